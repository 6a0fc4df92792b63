//! Builds a source into a program: once, in the sandbox, cached by content.

pub mod checktestdata;
mod compile;
mod executable;
mod folder;
mod installed;
mod java;
mod link;
mod main_class;
mod prelude;
mod program;
mod shared;
mod source;
mod static_link;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

pub use compile::fill;
pub use folder::{MAX_TOTAL, names_under, read_all};
pub use program::Program;
pub use source::{MAX_SIZE, Origin, Source, SourceFile};

use crate::cache::{Cache, Digest, Folder, SealedFolder, Stamp, keeps_changing, undisturbed};
use crate::program::language::{Language, Languages, Toolchain};
use crate::sandbox::{Limits, Sandbox, View, read_text};
use crate::util::error::{Error, Result};
use crate::util::sync::{Once, lock};
use crate::util::text::{first_lines, one_line};
use crate::util::units::Bytes;
use compile::{Compiled, Compiler};
use program::Stored;

/// The limits of a compiler, unless `judge.toml` sets others.
pub const COMPILE_LIMITS: Limits = Limits {
    time: Duration::from_secs(30),
    memory: Bytes::mib(1536),
    output: Bytes::mib(256),
};

/// What came of building a source. With no program, it is a compilation error.
#[derive(Clone, Debug)]
pub struct Build {
    pub program: Option<Arc<Program>>,
    /// The compiler's words, printable and cut.
    pub log: String,
}

/// A [`Build`] as the cache notes it.
#[derive(Clone, Serialize, Deserialize)]
struct Noted {
    folder: Option<Folder>,
    log: String,
}

/// Builds programs, from any number of threads.
pub struct Builder {
    cache: Arc<Cache>,
    sandbox: Arc<Sandbox>,
    /// The user's own languages. Those that a server sends may show programs no more than these.
    own_languages: Mutex<Arc<Languages>>,
    secrets: Mutex<BTreeSet<PathBuf>>,
    /// Folders that are hidden inside a readable one, but that `reads` may name themselves.
    private: Vec<PathBuf>,
    toolchains: Once<Digest, Result<Arc<Toolchain>>>,
    under_way: Once<Digest, Result<Noted>>,
    shared: Once<Digest, Result<Option<Arc<SealedFolder>>>>,
    /// Until when each proof of a toolchain holds.
    proven: Once<Digest, Result<Instant>>,
}

impl Builder {
    pub fn new(cache: Arc<Cache>, sandbox: Arc<Sandbox>) -> Self {
        let private = dirs::home_dir().into_iter().chain([std::env::temp_dir()]);
        Builder {
            own_languages: Mutex::new(Languages::built_in()),
            secrets: Mutex::new([cache.folder().to_owned()].into()),
            private: private.flat_map(std::fs::canonicalize).collect(),
            cache,
            sandbox,
            toolchains: Once::default(),
            under_way: Once::default(),
            shared: Once::default(),
            proven: Once::default(),
        }
    }

    /// Lets the languages that a server sends show programs what the user's `own` do.
    pub fn allow(&self, own: Arc<Languages>) {
        *lock(&self.own_languages) = own;
    }

    /// Keeps `path` from compilers and programs built later, even if it is in a system folder.
    pub fn hide(&self, path: &Path) {
        lock(&self.secrets).extend(path.canonicalize());
    }

    /// The key of the program that `source` builds to. It runs no compiler.
    pub fn key(&self, source: &Source) -> Result<Digest> {
        let language = &source.language;
        let commands = (
            &language.compile,
            &language.retry,
            &language.shortcut,
            &language.keep,
            &language.run,
            &language.env,
            (&language.support, language.relink),
        );
        let identity = self.toolchain(language)?.identity;
        let data = source
            .data
            .iter()
            .map(|(name, bytes)| (name, Digest::of_bytes(bytes)));
        let contents = (
            &source.files,
            &source.units,
            &source.class,
            data.collect::<Vec<_>>(),
        );
        let key = Digest::key(
            "build",
            &(identity, commands, language.runtime_memory, contents),
        );
        Ok(match source.flags.is_empty() {
            true => key,
            false => Digest::key("flags", &(key, &source.flags)),
        })
    }

    /// Builds `source`. An error means that the toolchain or the judge is at fault, not the source.
    pub fn build(&self, source: &Source, limits: Limits) -> Result<Build> {
        let (key, toolchain) = (self.key(source)?, self.toolchain(&source.language)?);
        let (stored, log) = self.stored(source, key, limits)?;
        let run = toolchain.resolve(&source.language.run);
        let class = |stored: &Stored| match source.language.starts_a_class() {
            true => main_class::choose(&stored.files.path, source),
            false => String::new(),
        };
        let program = stored.map(|stored| Program {
            language: Arc::clone(&source.language),
            key,
            label: source.label.clone(),
            text: source
                .files
                .first()
                .map(|file| file.text.clone())
                .unwrap_or_default(),
            argv: compile::fill_with_class(&run, source, &class(&stored)),
            toolchain: Arc::clone(&toolchain),
            stored,
            recipe: (source.clone(), limits),
        });
        Ok(Build {
            program: program.map(Arc::new),
            log,
        })
    }

    /// Builds `program` again if its files are damaged or gone, and returns their stamps.
    pub fn repair(&self, program: &Program) -> Result<Vec<Stamp>> {
        let current = program.current();
        if let Some(stamps) = current.files.stamps()? {
            return Ok(stamps);
        }
        let (source, limits) = &program.recipe;
        let (stored, log) = self.stored(source, program.key, *limits)?;
        let failed = || {
            Error::judge(format!(
                "{} was lost from the cache, and now does not compile:\n{log}",
                source.label
            ))
        };
        // Another thread may have been quicker.
        let _ = current.next.set(Box::new(stored.ok_or_else(failed)?));
        program.current().files.stamps()?.ok_or_else(keeps_changing)
    }

    /// Changes when a header or a library that `language` may read is installed or removed.
    pub fn installed(&self, language: &Language) -> Result<Digest> {
        installed::installed(&self.view(&*self.toolchain(language)?, None))
    }

    /// The whole files of the program of `source`, unless it does not compile, and the compiler's words.
    fn stored(
        &self,
        source: &Source,
        key: Digest,
        limits: Limits,
    ) -> Result<(Option<Stored>, String)> {
        const TRIES: usize = 3;
        if let Some(flaw) = source.flaw() {
            return Ok((None, flaw));
        }
        let toolchain = self.toolchain(&source.language)?;
        // A build holds what its compiler could read, so it serves none that may read less.
        let note = Digest::key(
            "built",
            &(key, self.sandbox.is_off(), &source.language.reads),
        );
        let whole = |noted: &Noted| {
            let folder = noted.folder.as_ref();
            let files = folder.map_or(Ok(None), |folder| self.cache.program(folder))?;
            Ok::<_, Error>(files.map(|files| Stored {
                view: self.view(&toolchain, Some(files.path.clone())),
                files,
                next: OnceLock::new(),
            }))
        };
        for _ in 0..TRIES {
            let mut found = None;
            let noted = self.under_way.get(note, || {
                if let Some(noted) = self.cache.note(note) {
                    found = whole(&noted)?;
                    if found.is_some() {
                        return Ok(noted);
                    }
                }
                let Compiled { files, log } = self.compile(source, &toolchain, limits)?;
                let Some(files) = files else {
                    // Not noted: installing a header or a library may cure it.
                    self.prove_compiler(&source.language)?;
                    return Ok(Noted { folder: None, log });
                };
                let noted = Noted {
                    folder: Some(self.cache.put_program(&files)?.0),
                    log,
                };
                self.cache.put_note(note, &noted)?;
                Ok(noted)
            });
            self.under_way.forget(&note);
            let noted = noted?;
            let stored = found.map_or_else(|| whole(&noted), |found| Ok(Some(found)))?;
            if stored.is_some() || noted.folder.is_none() {
                return Ok((stored, noted.log));
            }
        }
        Err(keeps_changing())
    }

    /// Fails unless the language's example builds and runs. A broken toolchain fails every source,
    /// so this is asked before a failure is laid to a contestant.
    pub fn prove(&self, language: &Arc<Language>) -> Result<()> {
        self.once_with_example(&"runs", language, |example| {
            let Build { program, log } = self.build(example, COMPILE_LIMITS)?;
            let program = program.ok_or_else(|| broken(language, "build", &log))?;
            let run = || self.sandbox.run(&program.job(&[], COMPILE_LIMITS));
            let outcome = undisturbed(|| self.repair(&program), run)?;
            let printed = read_text(&outcome.stdout, 1024)?;
            let words = match outcome.succeeded() {
                true if printed.trim_ascii() == b"ok" => return Ok(()),
                true => format!("it printed `{}`, not `ok`", first_lines(&printed, 4)),
                false => outcome.cause_with_stderr(),
            };
            Err(broken(language, "run", &words))
        })
    }

    /// The first line of what the language's main tool says of its version.
    pub fn version(&self, language: &Arc<Language>) -> Result<String> {
        let toolchain = self.toolchain(language)?;
        let view = self.view(&toolchain, None);
        let job = program::job(
            language,
            &toolchain,
            &toolchain.resolve(&language.version),
            &view,
            COMPILE_LIMITS,
        );
        let outcome = self.sandbox.run(&job)?;
        let words = [read_text(&outcome.stdout, 1024)?, outcome.stderr].concat();
        let words = language.without_noise(&words);
        Ok(one_line(
            words
                .split(|&byte| byte == b'\n')
                .next()
                .unwrap_or_default(),
        ))
    }

    fn compile(&self, source: &Source, toolchain: &Toolchain, limits: Limits) -> Result<Compiled> {
        Compiler {
            builder: self,
            language: &source.language,
            toolchain,
            limits,
        }
        .compile(source)
    }

    /// Fails unless the compiler builds the language's example now, whatever the cache holds.
    fn prove_compiler(&self, language: &Arc<Language>) -> Result<()> {
        self.once_with_example(
            &("compiles", self.installed(language)?),
            language,
            |example| {
                let compiled =
                    self.compile(example, &*self.toolchain(language)?, COMPILE_LIMITS)?;
                compiled
                    .files
                    .map(drop)
                    .ok_or_else(|| broken(language, "build", &compiled.log))
            },
        )
    }

    /// Tries something with the language's example, unless that has just worked. A toolchain can
    /// break while a server runs, so a proof holds only ten times as long as it took.
    fn once_with_example(
        &self,
        claim: &impl Serialize,
        language: &Arc<Language>,
        attempt: impl Fn(&Source) -> Result<()>,
    ) -> Result<()> {
        let Some(text) = &language.example else {
            return Ok(());
        };
        let example = Source::submission("example", text.as_bytes(), Arc::clone(language));
        let key = Digest::key("proof", &(claim, self.key(&example)?));
        let prove = || {
            let start = Instant::now();
            attempt(&example).map(|()| Instant::now() + start.elapsed() * 10)
        };
        if self.proven.get(key, prove)? < Instant::now() {
            self.proven.forget(&key);
            self.proven.get(key, prove)?;
        }
        Ok(())
    }

    fn toolchain(&self, language: &Language) -> Result<Arc<Toolchain>> {
        let key = Digest::key(
            "tools",
            &(
                &language.compile,
                &language.shortcut,
                &language.run,
                &language.reads,
                &language.env,
                language.trust,
            ),
        );
        let own = Arc::clone(&lock(&self.own_languages));
        let find = || Toolchain::find(language, &own, &self.cache);
        self.toolchains.get(key, || find().map(Arc::new))
    }

    fn view(&self, toolchain: &Toolchain, program: Option<PathBuf>) -> View {
        let secrets = lock(&self.secrets).clone();
        // A problem set may be read for the files beside its packages, which stay hidden.
        let holds_others =
            |path: &Path| secrets.iter().any(|it| it != path && it.starts_with(path));
        let (mut reads, mut real_reads) = (Vec::new(), Vec::new());
        for read in &toolchain.reads {
            let real = read.canonicalize().unwrap_or_else(|_| read.clone());
            if !secrets.contains(&real) || holds_others(&real) {
                reads.push(read.clone());
                real_reads.push(real);
            }
        }
        let real = View {
            reads: real_reads,
            ..View::default()
        };
        let hidden = secrets.iter().chain(&self.private);
        View {
            program,
            reads,
            secrets: hidden.filter(|it| real.would_show(it)).cloned().collect(),
        }
    }
}

fn broken(language: &Language, what: &str, words: &str) -> Error {
    let Language { name, id, .. } = language;
    Error::judge(format!(
        "the {name} toolchain cannot {what} even the simplest program:\n{words}"
    ))
    .help(format!(
        "repair or upgrade it, or change [languages.{id}] in judge.toml"
    ))
}
