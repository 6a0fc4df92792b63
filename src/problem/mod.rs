//! Problem sets and packages: one loader for each format, into the one [`Problem`].

mod account;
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
mod set;
mod task;

use std::path::{Path, PathBuf};

pub use account::{Concern, Reading};
pub use cached::CachedFiles;
pub use declared::*;
pub use formats::native::MANIFEST;
pub use jury::*;
pub use locate::contest;
pub use model::*;
pub use overrides::Overrides;
pub use set::{PROBLEMS, ProblemSet, Settings};
pub use task::*;

use crate::util::error::{Error, Result, suggest};
use locate::load;

/// The most tests that a problem may have.
const MAX_TESTS: usize = 100_000;

impl Problem {
    /// Loads a problem: an id from the nearest `judge.toml`, or the path of a package.
    pub fn load(name: impl AsRef<Path>) -> Result<Self> {
        Ok(find_all(&[name.as_ref().to_owned()])?.remove(0))
    }
}

/// Loads the problems that `names` stand for, as [`Problem::load`] does.
pub fn find_all(names: &[PathBuf]) -> Result<Vec<Problem>> {
    let (set, warning) = ProblemSet::nearest_for(names)?;
    let load = |name: &PathBuf| {
        let mut problem = find(name, set.as_ref())?;
        problem.warnings.extend(warning.clone());
        Ok(problem)
    };
    names.iter().map(load).collect()
}

/// Loads the problem that `name` stands for: an id in `set`, or else a path.
pub fn find(name: &Path, set: Option<&ProblemSet>) -> Result<Problem> {
    let id = name.to_string_lossy();
    if let Some(loaded) = set.and_then(|set| set.load(&id)) {
        return loaded;
    }
    if locate::exists(name) {
        return load(name, set);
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
