//! Unpacks archives into the cache. Archives with the same content are unpacked only once.

use std::collections::HashMap;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use super::sealed::hash_of;
use super::{Cache, Digest, SealedFile, failure, replace};
use crate::util::error::{Error, Result};
use crate::util::interrupt;

/// The name of each entry of a folder, which comes after its parent, and its hash if it is a file.
type Listing = Vec<(PathBuf, Option<Digest>)>;

/// An archive's folder in the cache.
pub struct Unpacked {
    pub folder: PathBuf,
    /// By their paths.
    pub files: HashMap<PathBuf, SealedFile>,
}

impl Cache {
    /// The folder that `unpack` fills from the archive at `path`. It is asked to only if the folder
    /// is missing or damaged.
    pub fn unpacked(
        &self,
        path: &Path,
        unpack: impl FnOnce(&Path) -> Result<()>,
    ) -> Result<Unpacked> {
        let hash = |file| Digest::of(file).map_err(|cause| Error::unreadable(path, cause));
        let key = Digest::key("unpacked", &self.derived("hash", path, |_| true, hash)?);
        let folder = self.place("packages", key);
        if let Some(listing) = self.note::<Listing>(key) {
            let unpacked = Unpacked::new(&folder, &listing, SealedFile::new);
            if unpacked.damaged(&listing)?.is_empty() {
                return Ok(unpacked);
            }
        }
        let listing = {
            let _no_half_written_entry = interrupt::hold();
            let failed = |cause| failure(&self.home, cause);
            let aside = self
                .aside()
                .and_then(tempfile::tempdir_in)
                .map_err(failed)?;
            unpack(aside.path())?;
            let listing = list(aside.path()).map_err(failed)?;
            fs::create_dir_all(folder.parent().unwrap_or(&folder)).map_err(failed)?;
            // If the name is taken, another judge was quicker, or the entry is damaged. Others may
            // be reading it, so only what is damaged is replaced.
            if fs::rename(aside.path(), &folder).is_err() {
                let there = Unpacked::new(&folder, &listing, SealedFile::new);
                for name in there.damaged(&listing)? {
                    // It is gone if it has moved with its folder.
                    let whole = aside.path().join(&name);
                    if whole.symlink_metadata().is_ok() {
                        replace(&whole, &folder.join(name)).map_err(failed)?;
                    }
                }
            }
            listing
        };
        self.put_note(key, &listing)?;
        Ok(Unpacked::new(&folder, &listing, SealedFile::written))
    }
}

impl Unpacked {
    fn new(folder: &Path, listing: &Listing, seal: fn(PathBuf, Digest) -> SealedFile) -> Self {
        let file = |(name, digest): &(PathBuf, Option<Digest>)| {
            let path = folder.join(name);
            Some((path.clone(), seal(path, (*digest)?)))
        };
        Unpacked {
            folder: folder.to_owned(),
            files: listing.iter().filter_map(file).collect(),
        }
    }

    /// The names of the entries that are damaged or gone.
    fn damaged(&self, listing: &Listing) -> Result<Vec<PathBuf>> {
        let mut damaged = Vec::new();
        for name in listing.iter().map(|(name, _)| name.clone()) {
            let path = self.folder.join(&name);
            let is_whole = match self.files.get(&path) {
                Some(file) => file.stamp()?.is_some(),
                None => path.symlink_metadata().is_ok_and(|found| !found.is_file()),
            };
            damaged.extend((!is_whole).then_some(name));
        }
        Ok(damaged)
    }
}

fn list(folder: &Path) -> io::Result<Listing> {
    let mut listing = Vec::new();
    for entry in walkdir::WalkDir::new(folder).min_depth(1) {
        let entry = entry?;
        let digest = entry.file_type().is_file().then(|| hash_of(entry.path()));
        let name = entry.path().strip_prefix(folder).unwrap_or(entry.path());
        listing.push((name.to_owned(), digest.transpose()?));
    }
    Ok(listing)
}
