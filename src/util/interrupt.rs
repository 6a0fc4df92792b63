//! Keeps track of temporary files, so that Ctrl-C leaves none behind.
//!
//! A signal ends the process without unwinding, so no destructor runs. Work that leaves a
//! temporary file around holds a [`hold`] meanwhile, and the command's signal handler waits
//! for those.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use crate::util::sync::lock;

static HOLDS: RwLock<()> = RwLock::new(());
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// A private folder that is removed when dropped, and on a signal too.
#[derive(Debug)]
pub struct TemporaryFolder(tempfile::TempDir);

impl TemporaryFolder {
    pub fn new() -> std::io::Result<Self> {
        let mut folders = lock(&FOLDERS);
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let folder = tempfile::Builder::new()
            .prefix("judge-")
            .permissions(private)
            .tempdir()?;
        folders.retain(|folder| folder.exists());
        folders.push(folder.path().to_owned());
        Ok(TemporaryFolder(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

/// Puts off the end of the process until the guard is dropped. Keep it short, and do not nest it.
pub fn hold() -> RwLockReadGuard<'static, ()> {
    HOLDS.read().unwrap_or_else(PoisonError::into_inner)
}

/// Waits for every [`hold`], calls `stop`, removes the temporary folders and calls `end`, which
/// ends the process. No hold is given and no folder is made meanwhile.
#[cfg(feature = "cli")]
pub fn clean_up(stop: impl FnOnce(), end: impl FnOnce()) {
    let _no_more_holds = HOLDS.write();
    stop();
    let folders = lock(&FOLDERS);
    for folder in &*folders {
        let _ = std::fs::remove_dir_all(folder);
    }
    end();
}
