//! Problem sets and packages: one loader for each format, into the one [`Problem`].

mod account;
mod builder;
mod cached;
mod declared;
mod files;
mod formats;
mod inventory;
mod jury;
mod locate;
mod model;
mod naming;
mod overrides;
mod recipe;
mod set;
mod task;

use std::path::{Path, PathBuf};

pub use account::{Concern, Reading};
pub use builder::ProblemBuilder;
pub use cached::CachedFiles;
pub use declared::*;
pub use formats::native::MANIFEST;
pub use jury::*;
pub use locate::contest;
pub use model::*;
pub use overrides::{Overrides, require_in_range};
pub use recipe::*;
pub use set::{PROBLEMS, ProblemSet, Settings};
pub use task::*;

use crate::util::error::{Error, Result, suggest};
use locate::load;

/// The most tests that a problem may have.
const MAX_TESTS: usize = 100_000;

impl Problem {
    /// Loads a problem: an id from the nearest `judge.toml`, or the path of a package.
    ///
    /// A zip is unpacked into the default cache. [`Judge::load`](crate::Judge::load) uses the judge's.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        Self::load_with(name.as_ref(), None)
    }

    /// A zip is unpacked into the cache in the folder `cache`, or else into the default one.
    pub(crate) fn load_with(name: &Path, cache: Option<&Path>) -> Result<Self> {
        Ok(find_all_with(&[name.to_owned()], cache)?.remove(0))
    }
}

/// Loads the problems that `names` stand for, as [`Problem::load`] does.
pub fn find_all(names: &[PathBuf]) -> Result<Vec<Problem>> {
    find_all_with(names, None)
}

fn find_all_with(names: &[PathBuf], cache: Option<&Path>) -> Result<Vec<Problem>> {
    let (set, warning) = ProblemSet::nearest_for(names)?;
    let load = |name: &PathBuf| {
        let mut problem = find_with(name, set.as_ref(), cache)?;
        problem.warnings.extend(warning.clone());
        Ok(problem)
    };
    names.iter().map(load).collect()
}

/// Loads the problem that `name` stands for: an id in `set`, or else a path.
pub fn find(name: &Path, set: Option<&ProblemSet>) -> Result<Problem> {
    find_with(name, set, None)
}

fn find_with(name: &Path, set: Option<&ProblemSet>, cache: Option<&Path>) -> Result<Problem> {
    let id = name.to_string_lossy();
    if let Some(loaded) = set.and_then(|set| set.load_with(&id, cache)) {
        return loaded;
    }
    if locate::exists(name) {
        return load(name, set, cache);
    }
    Err(match set {
        Some(set) => Error::usage(format!("`{id}` is no problem of {}, and no folder", set.file().display()))
            .help(suggest(&id, set.ids())),
        None => Error::usage(format!("there is no folder `{id}`, and no judge.toml here or above to look it up in"))
            .help("give the path of a package or of a folder of .in and .ans files, or run this in a problem set; `judge init DIR` makes one"),
    })
}

fn too_many_tests() -> Error {
    Error::usage(format!(
        "there are more than the limit of {MAX_TESTS} tests"
    ))
    .help("put several cases in each test")
}
