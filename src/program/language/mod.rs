//! Language definitions: the built-in table, the overrides in `judge.toml`, and the host's
//! toolchains.

mod entry;
mod locate;
mod toolchain;
mod trust;
mod user_tool;

use std::path::Path;
use std::sync::{Arc, LazyLock};

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use toml::Spanned;

pub use entry::{Entry, Include, Pattern, Retry, Shortcut, WarmUp};
pub use toolchain::{Toolchain, which};
pub use trust::Trust;

use crate::util::config::ConfigFile;
use crate::util::error::{Error, Result, suggest};
use crate::util::units::Bytes;

/// `[languages]` tables, by id.
pub type Entries = IndexMap<Spanned<String>, Entry>;

/// `table.toml`, with Python's support files.
const TABLE: &str = concat!(
    include_str!("table.toml"),
    "\n[python.support]\n'.judge/sitecustomize.py' = '''\n",
    include_str!("python/sitecustomize.py"),
    "'''\n'.judge/fork_by_default.py' = '''\n",
    include_str!("python/fork_by_default.py"),
    "'''\n",
);

static BUILT_IN: LazyLock<(Entries, Arc<Languages>)> = LazyLock::new(|| table(TABLE));
static SPECIAL: LazyLock<Arc<Languages>> = LazyLock::new(|| table(include_str!("special.toml")).1);

fn table(text: &str) -> (Entries, Arc<Languages>) {
    let file = ConfigFile::from_text("table.toml".as_ref(), text.to_owned());
    let entries: Entries = file.parse().expect("the built-in table parses");
    let languages = Languages::resolve(&entries, &file, Trust::BuiltIn, &mut Vec::new());
    let languages = languages.expect("the built-in table is complete");
    (entries, Arc::new(languages))
}

/// The entries of `special.toml`, in its order.
#[derive(Clone, Copy)]
pub enum Special {
    RunScript,
    BuildScript,
    RustBuildScript,
    Executable,
    Outputs,
    Checktestdata,
}

impl Special {
    pub fn language(self) -> Arc<Language> {
        Arc::clone(&SPECIAL.0[self as usize])
    }
}

/// How to build and run sources of one kind. `docs/languages.md` describes each field.
#[derive(Debug, Serialize, Deserialize)]
pub struct Language {
    pub id: String,
    pub name: String,
    pub extensions: Vec<String>,
    pub suffix: String,
    /// The extensions of all languages with its suffix, such as `cc` for every C++.
    kin: Vec<String>,
    /// Whether its files give way to those of other languages, where the judge looks for a program.
    pub secondary: bool,
    pub classes: bool,
    /// Whether `{source}` in `compile` is all the sources of a program, not only the first.
    pub together: bool,
    pub compile: Option<Vec<String>>,
    pub retry: Vec<Retry>,
    pub shortcut: Option<Shortcut>,
    pub relink: bool,
    pub prelude: Option<String>,
    pub warm_up: Option<WarmUp>,
    pub support: IndexMap<String, String>,
    pub noise: Option<Pattern>,
    pub keep: Vec<String>,
    pub run: Vec<String>,
    pub version: Vec<String>,
    pub env: Vec<String>,
    pub reads: Vec<String>,
    pub time_multiplier: f64,
    pub runtime_memory: Bytes,
    pub includes: Vec<Include>,
    pub declared_encoding: Option<Pattern>,
    pub out_of_memory: Option<Pattern>,
    pub crashed: Option<Pattern>,
    pub example: Option<String>,
    #[serde(skip)]
    pub trust: Trust,
}

/// The languages of a problem set.
#[derive(Debug)]
pub struct Languages(
    Vec<Arc<Language>>,
    /// The id of a language, and another that has taken its extensions.
    Option<(String, Arc<Language>)>,
);

impl Languages {
    pub fn built_in() -> Arc<Self> {
        Arc::clone(&BUILT_IN.1)
    }

    /// The built-in languages, with what `file` overrides and adds. `notices` is told what the
    /// file shows programs of the host, or asks for in vain.
    pub fn with(
        changes: Entries,
        file: &ConfigFile,
        trust: Trust,
        notices: &mut Vec<String>,
    ) -> Result<Arc<Self>> {
        if changes.is_empty() {
            return Ok(Self::built_in());
        }
        let mut entries = BUILT_IN.0.clone();
        for (entry, language) in entries.values_mut().zip(BUILT_IN.1.iter()) {
            entry.suffix = Some(language.suffix.clone());
        }
        for (id, change) in changes {
            // An extension belongs to the language that the file gives it to.
            for taken in entries.values_mut().flat_map(|entry| &mut entry.extensions) {
                let claimed = || change.extensions.iter().flatten().map(|e| plain(e));
                taken.retain(|extension| !claimed().any(|claimed| claimed == *extension));
            }
            // Such a table was a whole definition before the language was built in, and still is.
            let is_whole = change.run.is_some() || change.like.is_some();
            if is_whole
                && entries
                    .get(&id)
                    .is_some_and(|it| it.secondary == Some(true))
            {
                entries.shift_remove(&id);
            }
            let merged = change.over(entries.get(&id).unwrap_or(&Entry::default()));
            entries.insert(id, merged);
        }
        let mut ignored = Vec::new();
        let languages = Self::resolve(&entries, file, trust, &mut ignored)?;
        let exposing = languages.iter().filter(|_| trust.may_expose());
        let exposed = exposing.flat_map(|it| it.exposures(&BUILT_IN.1)).collect();
        let listed = |mut all: Vec<String>| {
            all.sort();
            all.dedup();
            (!all.is_empty()).then(|| all.join(", "))
        };
        let name = file.path().display();
        notices.extend(listed(exposed).map(|all| format!("{name} lets programs read {all}")));
        notices.extend(listed(ignored).map(|all| {
            format!(
                "{name} is not the current folder's judge.toml, so its `reads` are ignored: {all}"
            )
        }));
        Ok(Arc::new(languages))
    }

    pub fn iter(&self) -> impl Iterator<Item = &Arc<Language>> {
        self.0.iter()
    }

    /// The same languages, in which the one of this `id`, if it is installed, gets the files of `other`.
    pub fn preferring(&self, id: &str, other: &str) -> Arc<Self> {
        let is_installed = |language: &Arc<Language>| toolchain::which(&language.run[0]).is_some();
        let heir = self.by_id(id).ok().filter(is_installed);
        Arc::new(Languages(
            self.0.clone(),
            heir.map(|heir| (other.to_owned(), heir)),
        ))
    }

    pub fn by_id(&self, id: &str) -> Result<Arc<Language>> {
        let found = self
            .iter()
            .find(|language| language.id.eq_ignore_ascii_case(id));
        let found = found.or_else(|| self.by_extension(id)).cloned();
        found.ok_or_else(|| {
            let help = suggest(id, self.iter().map(|language| language.id.as_str()));
            Error::usage(format!("unknown language `{id}`")).help(help)
        })
    }

    /// The language that a file's extension stands for, whatever its case.
    pub fn of_file(&self, path: &Path) -> Result<Arc<Language>> {
        let extension = path.extension().unwrap_or_default().to_string_lossy();
        self.by_extension(&extension).cloned().ok_or_else(|| {
            let known = self.iter().flat_map(|language| &language.extensions);
            let known: Vec<_> = known.map(|extension| format!(".{extension}")).collect();
            Error::usage(format!("{}: unknown language", path.display())).help(format!(
                "give it one of the extensions {}, or name its language with --lang",
                known.join(" ")
            ))
        })
    }

    /// Whether a file that nothing names is to be taken for a source, by its extension.
    pub fn is_source(&self, path: &Path) -> bool {
        self.of_file(path).is_ok_and(|language| !language.secondary)
    }

    /// Whether it is that, or else is in a secondary language that this host has.
    pub fn can_run(&self, path: &Path) -> bool {
        (self.of_file(path)).is_ok_and(|language| !language.secondary || language.is_installed())
    }

    fn by_extension(&self, extension: &str) -> Option<&Arc<Language>> {
        let found =
            (self.iter()).find(|language| language.extensions.contains(&plain(extension)))?;
        let heir = self.1.as_ref().filter(|(id, _)| *id == found.id);
        Some(heir.map_or(found, |(_, language)| language))
    }

    /// The `reads` that `trust` does not allow go to `ignored`.
    fn resolve(
        entries: &Entries,
        file: &ConfigFile,
        trust: Trust,
        ignored: &mut Vec<String>,
    ) -> Result<Self> {
        let mut complete: IndexMap<&str, Entry> = IndexMap::new();
        let mut languages = Vec::new();
        for (id, entry) in entries {
            let mut entry = entry.clone();
            let first_extension = entry.extensions.iter().flatten().next();
            entry.suffix = entry
                .suffix
                .take()
                .or_else(|| first_extension.map(|e| plain(e)));
            if let Some(like) = &entry.like {
                let base = complete.get(like.get_ref().as_str()).ok_or_else(|| {
                    let message = format!(
                        "no language `{}` is defined before this one",
                        like.get_ref()
                    );
                    file.error(like.span(), message)
                        .help(suggest(like.get_ref(), complete.keys().copied()))
                })?;
                entry = entry.over(&Entry {
                    name: None,
                    extensions: None,
                    secondary: None,
                    ..base.clone()
                });
            }
            let known = || complete.keys().copied();
            let mut language = Language::new(id, entry.clone(), file, trust, || {
                suggest(id.get_ref(), known())
            })?;
            ignored.extend(language.drop_untrusted_reads());
            languages.push(language);
            complete.insert(id.get_ref(), entry);
        }
        let mut kin: IndexMap<String, Vec<String>> = IndexMap::new();
        for language in &languages {
            let extensions = language.extensions.iter().chain([&language.suffix]);
            kin.entry(language.suffix.clone())
                .or_default()
                .extend(extensions.cloned());
        }
        let with_kin = |language: Language| {
            Arc::new(Language {
                kin: kin[&language.suffix].clone(),
                ..language
            })
        };
        Ok(Languages(
            languages.into_iter().map(with_kin).collect(),
            None,
        ))
    }
}

fn plain(extension: &str) -> String {
    extension.trim_start_matches('.').to_ascii_lowercase()
}

impl Language {
    /// Whether `name` is its id, or an extension of its files.
    pub fn answers_to(&self, name: &str) -> bool {
        self.id.eq_ignore_ascii_case(name) || self.kin.contains(&plain(name))
    }

    /// Whether the file of this name is one of its sources. GCC takes `.C` for C++.
    pub fn owns(&self, name: &str) -> bool {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        self.kin.contains(&plain(extension)) || extension == "C" && self.suffix == "cpp"
    }

    /// Whether it stands for the outputs of an output-only task, which are nothing to run.
    pub fn is_outputs(&self) -> bool {
        // By value, since a worker is sent a copy. No real language runs a folder.
        self.run == Special::Outputs.language().run
    }

    /// Whether a program is its sources, which find each other as it runs.
    pub fn is_interpreted(&self) -> bool {
        self.run.iter().any(|word| word.contains("{source}"))
    }

    /// What one of its tools printed, without its `noise`.
    pub fn without_noise(&self, words: &[u8]) -> Vec<u8> {
        let Some(noise) = &self.noise else {
            return words.to_vec();
        };
        let words = String::from_utf8_lossy(words);
        noise.0.replace_all(&words, "").into_owned().into()
    }

    /// Whether it is started by the name of a class, as on the JVM.
    pub fn starts_a_class(&self) -> bool {
        self.run.iter().any(|word| word.contains("{class}"))
    }

    /// Whether a file with its extension is something else, by its `#!` line.
    pub fn is_ruled_out_by(&self, content: &[u8]) -> bool {
        let line = content
            .split(|&byte| byte == b'\n')
            .next()
            .unwrap_or_default();
        self.secondary
            && line.starts_with(b"#!")
            && !String::from_utf8_lossy(line).contains(&self.run[0])
    }

    fn new(
        id: &Spanned<String>,
        entry: Entry,
        file: &ConfigFile,
        trust: Trust,
        nearest: impl Fn() -> String,
    ) -> Result<Self> {
        let Some(run) = entry.run else {
            let message = format!("the new language `{}` has no `run` command", id.get_ref());
            let help = format!(
                "give it `run` or `like`; to change a built-in language, {}",
                nearest()
            );
            return Err(file.error(id.span(), message).help(help));
        };
        let multiplier = entry.time_multiplier.as_ref();
        if let Some(wrong) = multiplier.filter(|m| !(0.01..=100.0).contains(m.get_ref())) {
            return Err(file
                .error(wrong.span(), "the time multiplier is out of range")
                .help("give 0.01 to 100"));
        }
        let compile = entry.compile.map(|command| command.0);
        let tool = compile.as_ref().unwrap_or(&run.0)[0].clone();
        let id = id.get_ref().clone();
        Ok(Language {
            name: entry.name.unwrap_or_else(|| id.clone()),
            extensions: entry
                .extensions
                .iter()
                .flatten()
                .map(|e| plain(e))
                .collect(),
            suffix: entry.suffix.unwrap_or_else(|| id.clone()),
            secondary: entry.secondary.unwrap_or(false),
            classes: entry.classes.unwrap_or(false),
            kin: Vec::new(),
            together: entry.together.unwrap_or(false),
            compile,
            retry: entry.retry.unwrap_or_default(),
            shortcut: entry.shortcut,
            relink: entry.relink.unwrap_or(false),
            warm_up: entry.warm_up,
            support: entry.support.unwrap_or_default(),
            noise: entry.noise,
            prelude: entry.prelude.filter(|header| !header.is_empty()),
            keep: entry.keep.unwrap_or_else(|| vec!["*".to_owned()]),
            run: run.0,
            version: entry
                .version
                .map_or_else(|| vec![tool, "--version".to_owned()], |command| command.0),
            env: entry.env.unwrap_or_default(),
            reads: entry.reads.unwrap_or_default(),
            time_multiplier: multiplier.map_or(1.0, |m| *m.get_ref()),
            runtime_memory: entry.runtime_memory.map_or(Bytes(0), |size| size.0),
            includes: entry.includes.unwrap_or_default(),
            declared_encoding: entry.declared_encoding,
            out_of_memory: entry.out_of_memory,
            crashed: entry.crashed,
            example: entry.example,
            trust,
            id,
        })
    }
}
