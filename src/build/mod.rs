//! Builds a source into a program: once, in the sandbox, cached by content.

mod compile;
mod folder;
mod java;
mod link;
mod prelude;
mod program;
mod source;

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use compile::fill;
pub use folder::{MAX_TOTAL, names_under, read_all};
pub use program::Program;
pub use source::{Origin, Source, SourceFile};

use crate::cache::{Cache, Digest, Folder};
use crate::error::{Error, Result};
use crate::language::{Language, Toolchain};
use crate::sandbox::{Limits, Sandbox, View, read_start};
use crate::sync::{Once, lock};
use crate::text::{first_lines, one_line};
use crate::units::Bytes;
use compile::{Compiled, Compiler};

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
    secrets: Mutex<BTreeSet<PathBuf>>,
    toolchains: Once<Digest, Result<Arc<Toolchain>>>,
    under_way: Once<Digest, Result<Noted>>,
    preludes: Once<Digest, Result<Option<Folder>>>,
    proven: Once<Digest, Result<()>>,
}

impl Builder {
    pub fn new(cache: Arc<Cache>, sandbox: Arc<Sandbox>) -> Self {
        let secrets = dirs::home_dir()
            .into_iter()
            .chain([cache.folder().to_owned()]);
        Builder {
            secrets: Mutex::new(secrets.collect()),
            cache,
            sandbox,
            toolchains: Once::default(),
            under_way: Once::default(),
            preludes: Once::default(),
            proven: Once::default(),
        }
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
            &language.keep,
            &language.run,
            &language.env,
        );
        let identity = self.toolchain(language)?.identity;
        let data = source
            .data
            .iter()
            .map(|(name, bytes)| (name, Digest::of_bytes(bytes)));
        let contents = (&source.files, &source.units, data.collect::<Vec<_>>());
        Ok(Digest::key(
            "build",
            &(identity, commands, language.runtime_memory, contents),
        ))
    }

    /// Builds `source`. An error means that the toolchain or the judge is at fault, not the source.
    pub fn build(&self, source: &Source, limits: Limits) -> Result<Build> {
        let (key, toolchain) = (self.key(source)?, self.toolchain(&source.language)?);
        // A build made with no sandbox may have read anything, so it serves no other.
        let note = Digest::key("built", &(key, self.sandbox.is_off()));
        let is_whole = |noted: &Noted| {
            noted
                .folder
                .as_ref()
                .is_none_or(|f| self.cache.program(f).is_some())
        };
        let noted = self.under_way.get(note, || {
            if let Some(noted) = self.cache.note(note).filter(is_whole) {
                return Ok(noted);
            }
            let Compiled {
                files,
                log,
                repeatable,
            } = self.compile(source, &toolchain, limits)?;
            let folder = match files {
                Some(files) => Some(self.cache.put_program(&files)?.0),
                None => self.prove(&source.language).map(|()| None)?,
            };
            let noted = Noted { folder, log };
            if repeatable {
                self.cache.put_note(note, &noted)?;
            }
            Ok(noted)
        });
        self.under_way.forget(&note);
        let Noted { folder, log } = noted?;
        let program = folder.map(|folder| {
            let gone =
                || Error::judge("a program vanished from the cache").help("run the command again");
            let folder = self.cache.program(&folder).ok_or_else(gone)?;
            Ok(Arc::new(Program {
                language: Arc::clone(&source.language),
                key,
                label: source.label.clone(),
                text: source
                    .files
                    .first()
                    .map(|file| file.text.clone())
                    .unwrap_or_default(),
                argv: compile::fill(&toolchain.resolve(&source.language.run), source),
                view: self.view(&toolchain, Some(folder)),
            }))
        });
        Ok(Build {
            program: program.transpose()?,
            log,
        })
    }

    /// Fails unless the language's example builds and runs. A broken toolchain fails every source,
    /// so this is asked before a failure is laid to a contestant.
    pub fn prove(&self, language: &Arc<Language>) -> Result<()> {
        let Some(example) = &language.example else {
            return Ok(());
        };
        let source = Source::submission("example", example.as_bytes(), Arc::clone(language));
        let key = Digest::key("proof", &(self.key(&source)?, self.sandbox.mode()?));
        self.proven.get(key, || {
            if self.cache.note::<()>(key).is_none() {
                self.run_example(&source)?;
                self.cache.put_note(key, &())?;
            }
            Ok(())
        })
    }

    /// The first line of what the language's main tool says of its version.
    pub fn version(&self, language: &Arc<Language>) -> Result<String> {
        let toolchain = self.toolchain(language)?;
        let view = self.view(&toolchain, None);
        let job = program::job(
            language,
            &toolchain.resolve(&language.version),
            &view,
            COMPILE_LIMITS,
        );
        let outcome = self.sandbox.run(&job)?;
        let words = [read_start(&outcome.stdout, 1024)?, outcome.stderr].concat();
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

    fn run_example(&self, source: &Source) -> Result<()> {
        let language = &source.language;
        let broken = |what: &str, words: &str| {
            let message = format!(
                "the {} toolchain cannot {what} even the simplest program:\n{words}",
                language.name
            );
            Error::judge(message).help(format!(
                "repair or upgrade it, or change [languages.{}] in judge.toml",
                language.id
            ))
        };
        let toolchain = self.toolchain(language)?;
        let compiled = self.compile(source, &toolchain, COMPILE_LIMITS)?;
        let files = compiled
            .files
            .ok_or_else(|| broken("build", &compiled.log))?;
        let view = self.view(&toolchain, Some(self.cache.put_program(&files)?.1));
        let argv = compile::fill(&toolchain.resolve(&language.run), source);
        let outcome = self
            .sandbox
            .run(&program::job(language, &argv, &view, COMPILE_LIMITS))?;
        let printed = read_start(&outcome.stdout, 1024)?;
        match outcome.succeeded() {
            true if printed.trim_ascii() == b"ok" => Ok(()),
            true => Err(broken(
                "run",
                &format!("it printed `{}`, not `ok`", first_lines(&printed, 4)),
            )),
            false => Err(broken("run", &outcome.cause_with_stderr())),
        }
    }

    fn toolchain(&self, language: &Language) -> Result<Arc<Toolchain>> {
        let key = Digest::key(
            "tools",
            &(&language.compile, &language.run, &language.reads),
        );
        self.toolchains
            .get(key, || Toolchain::find(language, &self.cache).map(Arc::new))
    }

    fn view(&self, toolchain: &Toolchain, program: Option<PathBuf>) -> View {
        let mut view = View {
            program,
            reads: toolchain.reads.clone(),
            secrets: Vec::new(),
        };
        view.secrets = lock(&self.secrets)
            .iter()
            .filter(|secret| view.would_show(secret))
            .cloned()
            .collect();
        view
    }
}
