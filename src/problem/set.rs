//! A problem set: the folder of a `judge.toml`, its problems and the settings that they share.

use std::collections::HashMap;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use super::{CachedFiles, Problem, files, locate};
use crate::program::build::{COMPILE_LIMITS, Source};
use crate::program::language::{Entries, Languages, Trust};
use crate::sandbox::Limits;
use crate::util::archive::is_zip;
use crate::util::config::ConfigFile;
use crate::util::error::{Doing, Error, Fault, Result};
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
    /// The folders and zips of packages, which no program may see.
    pub packages: Vec<PathBuf>,
    /// What the user is to be told of the host's files that `judge.toml` shows, or may not.
    pub notices: Vec<String>,
    /// The files of the one package that these settings are for, if it lies in the cache.
    pub cached: Arc<CachedFiles>,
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
            packages: Vec::new(),
            notices: Vec::new(),
            cached: Arc::default(),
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
    trust: Trust,
    /// The package of each id.
    problems: IndexMap<String, PathBuf>,
    settings: Arc<Settings>,
}

impl ProblemSet {
    /// The set that the current folder is in, which alone can be trusted.
    pub fn nearest() -> Result<Option<Self>> {
        let here = std::env::current_dir().doing("find the current folder")?;
        let open = |root| Self::open(root, trust_from(&here, root));
        root_above(&here).map(open).transpose()
    }

    /// [`ProblemSet::nearest`], for a command that names these problems. A broken `judge.toml`
    /// further up is only a warning if they all lie outside its folder.
    pub fn nearest_for(names: &[PathBuf]) -> Result<(Option<Self>, Option<String>)> {
        let error = match Self::nearest() {
            Ok(set) => return Ok((set, None)),
            Err(error) => error,
        };
        let here = std::env::current_dir().doing("find the current folder")?;
        let root = root_above(&here).filter(|root| *root != here);
        let is_outside = |name: &PathBuf| {
            let real = name.ancestors().find_map(|it| it.canonicalize().ok());
            locate::exists(name) && real.zip(root).is_some_and(|it| !it.0.starts_with(it.1))
        };
        if error.fault() != Fault::Usage || names.is_empty() || !names.iter().all(is_outside) {
            return Err(error);
        }
        let (message, _) = error.into_parts();
        let cause = message.lines().next().unwrap_or_default();
        let warning = format!("the {MANIFEST} above this folder is not used: {cause}");
        Ok((None, Some(warning)))
    }

    /// The set that the package at the canonical path `folder` came with, no further up than `top`.
    pub(super) fn around(folder: &Path, top: &Path) -> Result<Option<Self>> {
        let root = root_above(folder).filter(|root| root.starts_with(top));
        root.map(|root| Self::open(root, Trust::Package))
            .transpose()
    }

    /// The set as it is on the disk now.
    pub fn read_again(&self) -> Result<Self> {
        Self::open(&self.root, self.trust)
    }

    /// `set`, for a command that cannot do without one.
    pub fn required(set: Option<&Self>) -> Result<&Self> {
        set.ok_or_else(|| {
            Error::usage("there is no judge.toml in this folder or above it")
                .help("go to the folder of a problem set, or make one with `judge init DIR`")
        })
    }

    fn open(root: &Path, trust: Trust) -> Result<Self> {
        let path = files::shown(&root.join(MANIFEST));
        if !trust.may_expose() {
            // An error would quote the file that a link leads to.
            files::require_inside(&path, root)?;
        }
        let file = ConfigFile::read(&path)?;
        let manifest: Manifest = file.parse()?;
        let (defaults, mut notices) = (Settings::default(), Vec::new());
        let languages = Languages::with(manifest.languages, &file, trust, &mut notices)?;
        let mut problems = match manifest.problems {
            Some(entries) => listed(&entries, root, &file)?,
            None => all_in(&root.join(PROBLEMS))?,
        };
        // Whether the file may name `named`. If that lies outside the set, the user is told.
        let mut allows = |key: &str, named: &Path| {
            let real = named.ancestors().find_map(|it| it.canonicalize().ok());
            if real.is_some_and(|real| real.starts_with(root)) {
                return true;
            }
            let (file, named) = (path.display(), named.display());
            notices.push(match trust.may_expose() {
                true => format!("{file} lets programs read {named}, by `{key}`"),
                false => format!(
                    "{file} is not the current folder's judge.toml, so {named} in `{key}` is ignored"
                ),
            });
            trust.may_expose()
        };
        let testlib = manifest
            .testlib
            .map(|path| root.join(path.replace('\\', "/")));
        let testlib = testlib.map(|path| match path.is_dir() {
            true => path.join("testlib.h"),
            false => path,
        });
        let testlib = testlib.filter(|path| allows("testlib", path));
        problems.retain(|_, path| allows("problems", path));
        let settings = Settings {
            languages,
            limits: manifest.limits.over(defaults.limits),
            compile_limits: manifest.compile_limits.over(defaults.compile_limits),
            jury_limits: manifest.jury_limits.over(defaults.jury_limits),
            read_elsewhere: HashMap::new(),
            testlib,
            packages: (problems.values().cloned().chain([root.join(PROBLEMS)])).collect(),
            notices,
            cached: Arc::default(),
        };
        Ok(ProblemSet {
            root: root.to_owned(),
            trust,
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
        self.load_with(id, None)
    }

    pub(super) fn load_with(&self, id: &str, cache: Option<&Path>) -> Option<Result<Problem>> {
        let loaded = super::load(self.problems.get(id)?, Some(self), cache);
        Some(loaded.map(|problem| Problem {
            id: id.to_owned(),
            ..problem
        }))
    }

    pub fn load_all(&self) -> Result<Vec<Problem>> {
        self.ids().filter_map(|id| self.load(id)).collect()
    }
}

fn root_above(folder: &Path) -> Option<&Path> {
    folder.ancestors().find(|it| it.join(MANIFEST).exists())
}

/// The trust in the `judge.toml` of `root`, for a user who works in `here`. One that a stranger put
/// into a shared folder further up, such as `/tmp`, is not the user's.
fn trust_from(here: &Path, root: &Path) -> Trust {
    let owner = |path: &Path| path.symlink_metadata().ok().map(|found| found.uid());
    let ours = [
        Some(0),
        Some(rustix::process::geteuid().as_raw()),
        owner(here),
    ];
    match here == root || ours.contains(&owner(&root.join(MANIFEST))) {
        true => Trust::User,
        false => Trust::Package,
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

fn all_in(folder: &Path) -> Result<IndexMap<String, PathBuf>> {
    let entries: Vec<_> = match std::fs::read_dir(folder).and_then(Iterator::collect) {
        Err(_) if !folder.is_dir() => Vec::new(),
        listed => listed.map_err(|cause| Error::unreadable(folder, cause))?,
    };
    // A zip beside the folder that it was unpacked to is no second problem.
    let is_loose_zip = |path: &Path| is_zip(path) && !path.with_extension("").exists();
    let named = entries
        .iter()
        .filter_map(|entry| Some((id_of(&entry.path())?, entry.path())));
    let mut problems: IndexMap<_, _> = named
        .filter(|(id, path)| !id.starts_with(['.', '_']) && (path.is_dir() || is_loose_zip(path)))
        .collect();
    problems.sort_by(|a, _, b, _| natord::compare(a, b));
    Ok(problems)
}
