//! Problem sets and packages: one loader for each format, into the one [`Problem`].

mod bare;
mod declared;
mod files;
mod jury;
mod model;
mod native;
mod overrides;
mod set;
mod task;

use std::path::Path;
use std::sync::Arc;

pub use declared::*;
pub use jury::*;
pub use model::*;
pub use native::MANIFEST;
pub use overrides::Overrides;
pub use set::{PROBLEMS, ProblemSet, Settings};
pub use task::*;

use crate::error::{Error, Result, suggest};

/// The most tests that a problem may have.
const MAX_TESTS: usize = 100_000;

impl Problem {
    /// Loads a problem: an id from the nearest `judge.toml`, or the path of a package.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        find(name.as_ref(), ProblemSet::nearest()?.as_ref())
    }
}

/// Loads the problem that `name` stands for: an id in `set`, or else a path.
pub fn find(name: &Path, set: Option<&ProblemSet>) -> Result<Problem> {
    let id = name.to_string_lossy();
    if let Some(loaded) = set.and_then(|set| set.load(&id)) {
        return loaded;
    }
    if name.exists() {
        return load(name, set);
    }
    Err(match set {
        Some(set) => Error::usage(format!("`{id}` is no problem of {}, and no folder", set.file().display()))
            .help(suggest(&id, set.ids())),
        None => Error::usage(format!("there is no folder `{id}`, and no judge.toml here or above to look it up in"))
            .help("give the path of a package or of a folder of .in and .ans files, or run this in a problem set"),
    })
}

/// Loads the package at `path`. `set` lends its settings to a package that is in no set itself.
fn load(path: &Path, set: Option<&ProblemSet>) -> Result<Problem> {
    if path.ends_with(native::MANIFEST) {
        return load(&path.with_file_name("."), set);
    }
    let folder = path
        .canonicalize()
        .map_err(|cause| Error::unreadable(path, cause))?;
    if !folder.is_dir() {
        let message = format!("{} is a file, not a problem", path.display());
        return Err(
            Error::usage(message).help("name the problem first: an id, or the folder of a package")
        );
    }
    let settings = |set: Option<&ProblemSet>| set.map_or_else(Arc::default, ProblemSet::settings);
    let id = folder
        .file_name()
        .unwrap_or_default()
        .to_string_lossy()
        .into_owned();
    let problem = if folder.join(native::MANIFEST).exists() {
        let around = match set.filter(|set| folder.starts_with(set.root())) {
            Some(set) => Some(set.clone()),
            None => ProblemSet::above(&folder)?,
        };
        let base = around.as_ref().map_or(&*folder, ProblemSet::root);
        native::load(id, &folder, base, settings(around.as_ref().or(set)))?
    } else {
        bare::load(id, &folder, settings(set))?
    };
    if problem.tests.len() > MAX_TESTS {
        let message = format!(
            "{} has more than the limit of {MAX_TESTS} tests",
            path.display()
        );
        return Err(Error::usage(message).help("put several cases in each test"));
    }
    Ok(problem)
}
