//! A problem set: the folder of a `judge.toml`, its problems and the settings that they share.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use super::{Problem, files, locate};
use crate::program::build::{COMPILE_LIMITS, Source};
use crate::program::language::{Entries, Languages};
use crate::sandbox::Limits;
use crate::util::archive::is_zip;
use crate::util::config::ConfigFile;
use crate::util::error::{Doing, Error, Result};
use crate::util::units::{Bytes, Spelt};

const MANIFEST: &str = "judge.toml";

/// Where a problem that is listed by its id alone lives.
pub const PROBLEMS: &str = "problems";

/// What the problems of a set share.
#[derive(Clone, Debug)]
pub struct Settings {
    pub languages: Arc<Languages>,
    /// For a problem of our own format that states none.
    pub limits: Limits,
    pub compile_limits: Limits,
    /// For checkers, validators, generators, and the reference as it makes answers.
    pub jury_limits: Limits,
    /// For jury programs whose package has no `testlib.h`.
    pub testlib: Option<PathBuf>,
    /// On a worker, the jury's programs as the machine that has the package read them.
    pub read_elsewhere: HashMap<PathBuf, Source>,
}

impl Default for Settings {
    fn default() -> Self {
        Settings {
            languages: Languages::built_in(),
            limits: Limits {
                time: Duration::from_secs(1),
                memory: Bytes::mib(256),
                output: Bytes::mib(64),
            },
            compile_limits: COMPILE_LIMITS,
            testlib: None,
            read_elsewhere: HashMap::new(),
            jury_limits: Limits {
                time: Duration::from_secs(10),
                memory: Bytes::mib(1536),
                output: Bytes::mib(512),
            },
        }
    }
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Manifest {
    #[serde(rename = "format")]
    _format: Option<u32>,
    problems: Option<Vec<Spanned<String>>>,
    testlib: Option<String>,
    #[serde(default)]
    limits: LimitsTable,
    #[serde(default)]
    compile_limits: LimitsTable,
    #[serde(default)]
    jury_limits: LimitsTable,
    #[serde(default)]
    languages: Entries,
}

#[derive(Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct LimitsTable {
    pub time: Option<Spelt<Duration>>,
    pub memory: Option<Spelt<Bytes>>,
    pub output: Option<Spelt<Bytes>>,
}

impl LimitsTable {
    pub fn over(&self, defaults: Limits) -> Limits {
        Limits {
            time: self.time.map_or(defaults.time, |time| time.0),
            memory: self.memory.map_or(defaults.memory, |size| size.0),
            output: self.output.map_or(defaults.output, |size| size.0),
        }
    }
}

#[derive(Clone, Debug)]
pub struct ProblemSet {
    root: PathBuf,
    /// The package of each id.
    problems: IndexMap<String, PathBuf>,
    settings: Arc<Settings>,
}

impl ProblemSet {
    /// The set that the current folder is in.
    pub fn nearest() -> Result<Option<Self>> {
        Self::above(&std::env::current_dir().doing("find the current folder")?)
    }

    /// The set that the canonical path `folder` is in.
    pub fn above(folder: &Path) -> Result<Option<Self>> {
        let root = folder
            .ancestors()
            .find(|folder| folder.join(MANIFEST).exists());
        root.map(Self::open).transpose()
    }

    /// `set`, for a command that cannot do without one.
    pub fn required(set: Option<&Self>) -> Result<&Self> {
        set.ok_or_else(|| {
            Error::usage("there is no judge.toml in this folder or above it")
                .help("go to the folder of a problem set, or make one with `judge init DIR`")
        })
    }

    fn open(root: &Path) -> Result<Self> {
        let file = ConfigFile::read(&files::shown(&root.join(MANIFEST)))?;
        let manifest: Manifest = file.parse()?;
        let defaults = Settings::default();
        let settings = Settings {
            languages: Languages::with(manifest.languages, &file)?,
            limits: manifest.limits.over(defaults.limits),
            compile_limits: manifest.compile_limits.over(defaults.compile_limits),
            jury_limits: manifest.jury_limits.over(defaults.jury_limits),
            read_elsewhere: HashMap::new(),
            testlib: manifest
                .testlib
                .map(|path| root.join(path.replace('\\', "/"))),
        };
        let problems = match manifest.problems {
            Some(entries) => listed(&entries, root, &file)?,
            None => all_in(&root.join(PROBLEMS)),
        };
        Ok(ProblemSet {
            root: root.to_owned(),
            problems,
            settings: Arc::new(settings),
        })
    }

    /// The canonical path of its folder.
    pub fn root(&self) -> &Path {
        &self.root
    }

    pub fn file(&self) -> PathBuf {
        files::shown(&self.root.join(MANIFEST))
    }

    pub fn settings(&self) -> Arc<Settings> {
        Arc::clone(&self.settings)
    }

    pub fn ids(&self) -> impl Iterator<Item = &str> {
        self.problems.keys().map(String::as_str)
    }

    /// Loads the problem of this id, if the set has one.
    pub fn load(&self, id: &str) -> Option<Result<Problem>> {
        let loaded = super::load(self.problems.get(id)?, Some(self));
        Some(loaded.map(|problem| Problem {
            id: id.to_owned(),
            ..problem
        }))
    }

    pub fn load_all(&self) -> Result<Vec<Problem>> {
        self.ids().filter_map(|id| self.load(id)).collect()
    }
}

fn listed(
    entries: &[Spanned<String>],
    root: &Path,
    file: &ConfigFile,
) -> Result<IndexMap<String, PathBuf>> {
    let mut problems = IndexMap::new();
    for entry in entries {
        let name = entry.get_ref().replace('\\', "/");
        let path = match name.contains('/') {
            true => root.join(&name),
            false => root.join(PROBLEMS).join(&name),
        };
        let Some(id) = id_of(&path).filter(|_| !name.is_empty() && locate::exists(&path)) else {
            let message = format!("there is no package at {}", files::shown(&path).display());
            let help = format!(
                "list a folder of {PROBLEMS}/ by its name, or any other package by its path"
            );
            return Err(file.error(entry.span(), message).help(help));
        };
        if problems.insert(id.clone(), path).is_some() {
            return Err(file
                .error(entry.span(), format!("two problems have the id `{id}`"))
                .help("remove one, or rename its folder"));
        }
    }
    Ok(problems)
}

/// The name of a package's folder, or that of its zip without the extension.
fn id_of(path: &Path) -> Option<String> {
    let name = if is_zip(path) {
        path.file_stem()
    } else {
        path.file_name()
    };
    Some(name?.to_string_lossy().into_owned())
}

fn all_in(folder: &Path) -> IndexMap<String, PathBuf> {
    let entries = std::fs::read_dir(folder).into_iter().flatten().flatten();
    // A zip beside the folder that it was unpacked to is no second problem.
    let is_loose_zip = |path: &Path| is_zip(path) && !path.with_extension("").exists();
    let named = entries.filter_map(|entry| Some((id_of(&entry.path())?, entry.path())));
    let mut problems: IndexMap<_, _> = named
        .filter(|(id, path)| !id.starts_with(['.', '_']) && (path.is_dir() || is_loose_zip(path)))
        .collect();
    problems.sort_by(|a, _, b, _| natord::compare(a, b));
    problems
}
