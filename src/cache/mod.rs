//! The cache of builds and test data, keyed by content and safe for several judges at once.
//!
//! It holds three kinds of entry. *Blobs* are files and *folders* are programs or unpacked archives, named by the
//! hash of their content. *Notes* are small records that lead from the key of a piece of work to
//! its result. Every entry is written aside and renamed into place, and one that is damaged or
//! missing is simply made again.

mod digest;
mod unpacked;

use std::fs::{self, DirBuilder, File, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::time::{Duration, UNIX_EPOCH};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use tempfile::NamedTempFile;

pub use digest::{Digest, Stamp};

use crate::sandbox::reader;
use crate::util::error::{Error, Result};
use crate::util::interrupt;
use crate::util::units::Bytes;

/// The folder of this layout. Another layout takes another name.
const VERSION: &str = "v1";

/// The modification time of every stored file. Any other shows that it was written to since.
const SEALED: u64 = 1_000_000_000;

/// A stored file.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Blob {
    pub digest: Digest,
    size: u64,
}

/// A stored folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Folder {
    digest: Digest,
    files: Vec<(String, u64)>,
}

pub struct Cache {
    home: PathBuf,
    root: PathBuf,
    /// Locked shared for as long as the cache is in use, and whole by [`Cache::clean`].
    lock: File,
}

impl Cache {
    /// `JUDGE_CACHE`, or else a folder in the user's cache folder.
    pub fn default_folder() -> Result<PathBuf> {
        let chosen = std::env::var_os("JUDGE_CACHE").filter(|folder| !folder.is_empty());
        (chosen.map(PathBuf::from))
            .or_else(|| Some(dirs::cache_dir()?.join("judge")))
            .ok_or_else(|| {
                Error::judge("this user has no cache folder").help("set JUDGE_CACHE to a folder")
            })
    }

    pub fn open(folder: &Path) -> Result<Self> {
        let open = || {
            let root = folder.join(VERSION);
            fs::create_dir_all(folder)?;
            // Private, because it holds the answers.
            DirBuilder::new()
                .recursive(true)
                .mode(0o700)
                .create(root.join("tmp"))?;
            let lock = File::options()
                .append(true)
                .read(true)
                .create(true)
                .open(root.join("lock"))?;
            // Some network file systems have no locks, which only `clean` needs.
            let _ = lock.lock_shared();
            let home = folder.canonicalize()?;
            if home.to_str().is_none() {
                return Err(io::Error::other("its path is not UTF-8"));
            }
            Ok(Cache {
                root: home.join(VERSION),
                home,
                lock,
            })
        };
        open().map_err(|cause| failure(folder, cause))
    }

    /// Where the files that reproduce findings go, unless the user names a folder.
    pub fn findings(&self) -> PathBuf {
        self.root.join("findings")
    }

    /// The canonical path of the cache.
    pub fn folder(&self) -> &Path {
        &self.home
    }

    /// The result noted for `key`.
    pub fn note<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        serde_json::from_slice(&fs::read(self.place("notes", key)).ok()?).ok()
    }

    pub fn put_note(&self, key: Digest, result: &impl Serialize) -> Result<()> {
        self.write(|| {
            let aside = NamedTempFile::new_in(self.root.join("tmp"))?;
            fs::write(aside.path(), serde_json::to_vec(result)?)?;
            settle(aside, &self.place("notes", key))
        })
    }

    /// Where `blob` is, if it is there and whole.
    pub fn blob(&self, blob: &Blob) -> Option<PathBuf> {
        let path = self.place("blobs", blob.digest);
        is_whole(&path, blob.size).then_some(path)
    }

    pub fn put_blob(&self, content: impl Read) -> Result<(Blob, PathBuf)> {
        self.write(|| {
            let aside = NamedTempFile::new_in(self.root.join("tmp"))?;
            let blob = fill(aside.as_file(), content)?;
            let path = self.place("blobs", blob.digest);
            settle(aside, &path)?;
            Ok((blob, path))
        })
    }

    /// Where `folder` is, if it is there and whole.
    pub fn program(&self, folder: &Folder) -> Option<PathBuf> {
        let path = self.place("programs", folder.digest);
        (folder
            .files
            .iter()
            .all(|(name, size)| is_whole(&path.join(name), *size)))
        .then_some(path)
    }

    /// Stores files, by relative name, so that any user can read and run them.
    pub fn put_program(&self, files: &[(String, File)]) -> Result<(Folder, PathBuf)> {
        self.write(|| {
            let aside = tempfile::tempdir_in(self.root.join("tmp"))?;
            let mut stored = Vec::new();
            for (name, content) in files {
                let path = aside.path().join(name);
                fs::create_dir_all(path.parent().unwrap_or(&path))?;
                stored.push((
                    name.clone(),
                    fill(&File::create_new(&path)?, reader(content))?,
                ));
            }
            for entry in walkdir::WalkDir::new(aside.path()) {
                fs::set_permissions(entry?.path(), Permissions::from_mode(0o755))?;
            }
            let folder = Folder {
                digest: Digest::key("program", &stored),
                files: stored
                    .into_iter()
                    .map(|(name, blob)| (name, blob.size))
                    .collect(),
            };
            let path = self.place("programs", folder.digest);
            fs::create_dir_all(path.parent().unwrap_or(&path))?;
            // If the name is taken, another judge was quicker, or the entry is damaged.
            if fs::rename(aside.path(), &path).is_err() && self.program(&folder).is_none() {
                fs::remove_dir_all(&path)?;
                fs::rename(aside.path(), &path)?;
            }
            Ok((folder, path))
        })
    }

    /// What `derive` makes of a user's file, remembered for as long as the file does not change.
    pub fn derived<T: Serialize + DeserializeOwned>(
        &self,
        kind: &str,
        path: &Path,
        is_usable: impl FnOnce(&T) -> bool,
        derive: impl FnOnce(File) -> Result<T>,
    ) -> Result<T> {
        let stamp = Stamp::of(path).map_err(|cause| Error::unreadable(path, cause))?;
        let (key, settled) = (Digest::key(kind, &stamp), stamp.has_settled());
        if let Some(known) = self.note(key).filter(is_usable) {
            return Ok(known);
        }
        let result = derive(File::open(path).map_err(|cause| Error::unreadable(path, cause))?)?;
        if settled {
            self.put_note(key, &result)?;
        }
        Ok(result)
    }

    /// Removes every entry, and says how much that freed. It refuses while another judge runs.
    pub fn clean(self) -> Result<Bytes> {
        if let Err(fs::TryLockError::WouldBlock) = self.lock.try_lock() {
            let message = format!(
                "another judge is using the cache in {}",
                self.home.display()
            );
            return Err(Error::usage(message).help("let it finish, then clean again"));
        }
        self.write(|| {
            let entries = walkdir::WalkDir::new(&self.root)
                .min_depth(1)
                .contents_first(true);
            let mut freed = 0;
            for entry in entries {
                let entry = entry?;
                if entry.depth() == 1
                    && ["lock", "tmp"]
                        .iter()
                        .any(|kept| entry.file_name() == *kept)
                {
                    continue;
                }
                if entry.file_type().is_dir() {
                    fs::remove_dir(entry.path())?;
                } else {
                    freed += entry.metadata()?.len();
                    fs::remove_file(entry.path())?;
                }
            }
            Ok(Bytes(freed))
        })
    }

    fn place(&self, kind: &str, digest: Digest) -> PathBuf {
        let name = digest.to_string();
        self.root.join(kind).join(&name[..2]).join(&name[2..])
    }

    fn write<T>(&self, write: impl FnOnce() -> io::Result<T>) -> Result<T> {
        let _no_half_written_entry = interrupt::hold();
        write().map_err(|cause| failure(&self.home, cause))
    }
}

fn failure(folder: &Path, cause: io::Error) -> Error {
    Error::judge(format!(
        "cannot write to the cache in {}: {cause}",
        folder.display()
    ))
    .help("free some room there, or set JUDGE_CACHE to a folder that you may write to")
}

/// Writes `content` to a new file, and seals it.
fn fill(mut file: &File, content: impl Read) -> io::Result<Blob> {
    let size = io::copy(
        &mut io::BufReader::with_capacity(256 << 10, content),
        &mut file,
    )?;
    file.set_modified(UNIX_EPOCH + Duration::from_secs(SEALED))?;
    let digest = Digest::of(reader(file))?;
    Ok(Blob { digest, size })
}

fn settle(aside: NamedTempFile, path: &Path) -> io::Result<()> {
    fs::create_dir_all(path.parent().unwrap_or(path))?;
    aside
        .persist(path)
        .map(drop)
        .map_err(|failure| failure.error)
}

fn is_whole(path: &Path, size: u64) -> bool {
    Stamp::of(path).is_ok_and(|stamp| stamp.size == size && stamp.modified == (SEALED as i64, 0))
}
