//! The files of a package that lie in the cache: those of a zip, and those that a worker fetched.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cache::{SealedFile, Stamp};
use crate::util::error::{Error, Result};
use crate::util::interrupt::TemporaryFolder;

#[derive(Debug, Default)]
pub struct CachedFiles {
    /// By their canonical paths.
    pub files: HashMap<PathBuf, Arc<SealedFile>>,
    /// What they can be unpacked from again. A zip comes before those that lie in it.
    pub zips: Vec<PathBuf>,
    /// The cache that the zip is unpacked into, unless it is the default one.
    pub cache: Option<PathBuf>,
    /// The folder of a problem that was built in code. It lasts as long as the problem.
    pub _temporary: Option<TemporaryFolder>,
}

impl CachedFiles {
    /// Makes whole those of `paths` that lie in the cache, and returns their stamps.
    pub fn repair<'a>(&self, paths: impl Iterator<Item = &'a PathBuf>) -> Result<Vec<Stamp>> {
        let mut stamps = Vec::new();
        for path in paths.take_while(|_| !self.files.is_empty()) {
            let mut stamp = self.stamp(path)?;
            if stamp.is_none() {
                for zip in &self.zips {
                    super::locate::unpacked(zip, self.cache.as_deref())
                        .map_err(|error| lost(path, &error.to_string()))?;
                }
                stamp = self.stamp(path)?;
            }
            stamps.extend(stamp.ok_or_else(|| lost(path, "its package is not at hand as it was"))?);
        }
        Ok(stamps)
    }

    /// Makes all of them whole.
    pub fn repair_all(&self) -> Result<()> {
        self.repair(self.files.keys()).map(drop)
    }

    /// None if it is damaged or gone. A file of the user's has no stamp, and is never damaged.
    fn stamp(&self, path: &Path) -> Result<Option<Option<Stamp>>> {
        let Ok(real) = path.canonicalize() else {
            return Ok(None);
        };
        match self.files.get(&real) {
            Some(file) => Ok(file.stamp()?.map(Some)),
            None => Ok(Some(None)),
        }
    }
}

fn lost(path: &Path, why: &str) -> Error {
    let path = path.display();
    Error::judge(format!(
        "{path} is damaged or gone, and cannot be made again: {why}"
    ))
    .help("judge again")
}
