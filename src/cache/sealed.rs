//! Detects corrupt files in the cache, by comparing their content with their hashes.
//!
//! A power cut can zero a block and leave a file's size and times as they were, so each process
//! reads a file once before it trusts it. After that, for a limited time, it compares only the
//! file's metadata (its `Stamp`).

use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use super::{Digest, Stamp};
use crate::util::error::{Error, Result, is_shortage};
use crate::util::sync::lock;

/// How long a file whose stamp has not changed is trusted without being read again.
const TRUSTED_FOR: Duration = Duration::from_secs(600);

/// How often work is begun while the cache changes under it.
const TRIES: usize = 4;

/// A file of the cache, with the hash that its content must have.
#[derive(Debug)]
pub struct SealedFile {
    pub path: PathBuf,
    pub digest: Digest,
    /// When it was last found whole, and its stamp then.
    verified: Mutex<Option<(Instant, Stamp)>>,
}

/// A folder of the cache, with its files.
#[derive(Debug)]
pub struct SealedFolder {
    pub path: PathBuf,
    pub(super) files: Vec<SealedFile>,
}

impl SealedFile {
    pub(super) fn new(path: PathBuf, digest: Digest) -> Self {
        SealedFile {
            path,
            digest,
            verified: Mutex::default(),
        }
    }

    /// For a file that was hashed as it was written, just now.
    pub(super) fn written(path: PathBuf, digest: Digest) -> Self {
        let verified = Stamp::of(&path).ok().map(|stamp| (Instant::now(), stamp));
        SealedFile {
            path,
            digest,
            verified: Mutex::new(verified),
        }
    }

    /// Its stamp if it is whole, and none if it is damaged or gone.
    pub fn stamp(&self) -> Result<Option<Stamp>> {
        let check = || {
            let stamp = Stamp::of(&self.path)?;
            let mut verified = lock(&self.verified);
            if verified.is_some_and(|(when, then)| then == stamp && when.elapsed() < TRUSTED_FOR) {
                return Ok(Some(stamp));
            }
            let is_whole = self.path.is_file() && hash_of(&self.path)? == self.digest;
            *verified = is_whole.then(|| (Instant::now(), stamp));
            Ok(is_whole.then_some(stamp))
        };
        check().or_else(|cause| match is_shortage(&cause) {
            true => Err(Error::unreadable(&self.path, cause)),
            false => Ok(None),
        })
    }
}

impl SealedFolder {
    /// The stamps of its files, if all are whole.
    pub fn stamps(&self) -> Result<Option<Vec<Stamp>>> {
        self.files.iter().map(SealedFile::stamp).collect()
    }
}

pub(super) fn hash_of(path: &Path) -> io::Result<Digest> {
    Digest::of(File::open(path)?)
}

/// Does `work`, and again if an entry that it uses changed meanwhile. `repair` makes those entries
/// whole, and returns their stamps.
pub fn undisturbed<T>(
    repair: impl Fn() -> Result<Vec<Stamp>>,
    work: impl Fn() -> Result<T>,
) -> Result<T> {
    // A cache that is being deleted can take a repair with it.
    let repair = || repair().or_else(|_| repair());
    let mut before = repair()?;
    for _ in 0..TRIES {
        let (result, after) = (work(), repair()?);
        if after == before {
            return result;
        }
        before = after;
    }
    Err(keeps_changing())
}

/// The error for an entry that is damaged again as soon as it is made.
pub fn keeps_changing() -> Error {
    Error::judge("something keeps changing or deleting the files in the cache")
        .help("check its disk, or set JUDGE_CACHE to another folder")
}
