//! Archives, each unpacked into the cache once for each content.

use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use super::{Cache, Digest, SEALED, failure, is_whole};
use crate::util::error::{Error, Result};
use crate::util::interrupt;

/// Each file's name in the folder, and its size.
type Listing = Vec<(PathBuf, u64)>;

impl Cache {
    /// The folder that `unpack` fills from the archive at `path`, which it is asked to only once.
    pub fn unpacked(
        &self,
        path: &Path,
        unpack: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<PathBuf> {
        let hash = |file| Digest::of(file).map_err(|cause| Error::unreadable(path, cause));
        let key = Digest::key("unpacked", &self.derived("hash", path, |_| true, hash)?);
        let folder = self.place("packages", key);
        let is_intact = |files: &Listing| {
            folder.is_dir()
                && files
                    .iter()
                    .all(|(name, size)| is_whole(&folder.join(name), *size))
        };
        if self.note(key).as_ref().is_some_and(is_intact) {
            return Ok(folder);
        }
        let files = {
            let _no_half_written_entry = interrupt::hold();
            let failed = |cause| failure(&self.home, cause);
            let aside = tempfile::tempdir_in(self.root.join("tmp")).map_err(failed)?;
            unpack(aside.path())?;
            let settle = || {
                let files = seal(aside.path())?;
                fs::create_dir_all(folder.parent().unwrap_or(&folder))?;
                // If the name is taken, another judge was quicker, or the entry is damaged.
                if fs::rename(aside.path(), &folder).is_err() && !is_intact(&files) {
                    fs::remove_dir_all(&folder)?;
                    fs::rename(aside.path(), &folder)?;
                }
                Ok(files)
            };
            settle().map_err(failed)?
        };
        self.put_note(key, &files).map(|()| folder)
    }
}

fn seal(folder: &Path) -> io::Result<Listing> {
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(folder) {
        let entry = entry?;
        if entry.file_type().is_file() {
            let file = File::open(entry.path())?;
            file.set_modified(UNIX_EPOCH + Duration::from_secs(SEALED))?;
            let name = entry.path().strip_prefix(folder).unwrap_or(entry.path());
            files.push((name.to_owned(), file.metadata()?.len()));
        }
    }
    Ok(files)
}
