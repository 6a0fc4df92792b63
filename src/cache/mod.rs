//! The cache of builds and test data, keyed by content and safe for several judges at once.
//!
//! It holds three kinds of entry. *Blobs* are files and *folders* are programs or unpacked archives, named by the
//! hash of their content. *Notes* are small records that lead from the key of a piece of work to
//! its result. Every entry is written to a temporary name and renamed into place. Each is checked
//! against its hash when it is looked up, and one that is damaged or missing is made again.

mod digest;
mod room;
mod sealed;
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
pub use sealed::{SealedFile, SealedFolder, keeps_changing, undisturbed};
pub use unpacked::Unpacked;

use crate::sandbox::reader;
use crate::util::error::{Error, Result};
use crate::util::interrupt;
use crate::util::units::Bytes;

/// The folder of this layout. Another layout takes another name.
const VERSION: &str = "v1";

/// A file that every cache has, by which one is known.
pub const MARK: &str = "v1/lock";

/// The modification time of every stored file, so that no program can tell when it was built.
const MODIFIED: u64 = 1_000_000_000;

/// A stored folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Folder {
    /// A folder that is made again gets another name, since a sandbox may have the old one mounted.
    copy: String,
    files: Vec<(String, Digest)>,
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
            make_aside(folder)?;
            let lock = File::options()
                .append(true)
                .read(true)
                .create(true)
                .open(folder.join(MARK))?;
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
        let bytes = fs::read(self.place("notes", key)).ok()?;
        let (sum, json) = str::from_utf8(&bytes).ok()?.split_once('\n')?;
        let is_whole = Digest::parse(sum)? == checksum(key, json);
        is_whole.then(|| serde_json::from_str(json).ok())?
    }

    pub fn put_note(&self, key: Digest, result: &impl Serialize) -> Result<()> {
        self.write_patiently(|| {
            let aside = NamedTempFile::new_in(self.aside()?)?;
            let json = serde_json::to_string(result)?;
            fs::write(aside.path(), format!("{}\n{json}", checksum(key, &json)))?;
            replace(aside.path(), &self.place("notes", key))
        })
    }

    /// The file of this hash, if it is there and whole.
    pub fn blob(&self, digest: Digest) -> Result<Option<SealedFile>> {
        let blob = SealedFile::new(self.place("blobs", digest), digest);
        Ok(blob.stamp()?.map(|_| blob))
    }

    pub fn put_blob(&self, content: impl Read) -> Result<SealedFile> {
        let _no_half_written_entry = interrupt::hold();
        let failed = |cause| failure(&self.home, cause);
        let mut aside = self
            .aside()
            .and_then(NamedTempFile::new_in)
            .map_err(failed)?;
        let digest = fill(aside.as_file(), content).map_err(failed)?;
        // Replacing a whole file would make those who use it run their tests again.
        if let Some(blob) = self.blob(digest)? {
            return Ok(blob);
        }
        let path = self.place("blobs", digest);
        let settle = || {
            if !aside.path().exists() {
                let again = NamedTempFile::new_in(self.aside()?)?;
                fill(again.as_file(), reader(aside.as_file()))?;
                aside = again;
            }
            replace(aside.path(), &path)
        };
        patiently(settle).map_err(failed)?;
        Ok(SealedFile::written(path, digest))
    }

    /// The files of `folder`, if they are there and whole.
    pub fn program(&self, folder: &Folder) -> Result<Option<SealedFolder>> {
        let sealed = self.sealed(folder);
        Ok(sealed.stamps()?.map(|_| sealed))
    }

    /// Stores files, by relative name, so that any user can read and run them.
    pub fn put_program(&self, files: &[(String, File)]) -> Result<(Folder, SealedFolder)> {
        let hash = |(name, file): &(String, File)| Ok((name.clone(), Digest::of(reader(file))?));
        let hashed: io::Result<_> = files.iter().map(hash).collect();
        let mut folder = Folder {
            copy: String::new(),
            files: hashed.map_err(|cause| failure(&self.home, cause))?,
        };
        let copies = self.copies_of(&folder);
        for copy in fs::read_dir(&copies).into_iter().flatten().flatten() {
            folder.copy = copy.file_name().to_string_lossy().into_owned();
            match self.program(&folder)? {
                Some(whole) => return Ok((folder, whole)),
                None => drop(fs::remove_dir_all(copy.path())),
            }
        }
        folder.copy = self.write_patiently(|| {
            let aside = tempfile::tempdir_in(self.aside()?)?;
            for (name, content) in files {
                let path = aside.path().join(name);
                fs::create_dir_all(path.parent().unwrap_or(&path))?;
                copy(&File::create_new(&path)?, reader(content))?;
            }
            for entry in walkdir::WalkDir::new(aside.path()) {
                fs::set_permissions(entry?.path(), Permissions::from_mode(0o755))?;
            }
            let name = aside
                .path()
                .file_name()
                .unwrap_or_default()
                .to_string_lossy();
            let name = name.trim_start_matches('.').to_owned();
            replace(aside.path(), &copies.join(&name)).map(|()| name)
        })?;
        let sealed = self.sealed(&folder);
        Ok((folder, sealed))
    }

    /// A file with no name, on the cache's disk.
    pub fn nameless_file(&self) -> io::Result<File> {
        tempfile::tempfile_in(self.aside()?)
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

    fn copies_of(&self, folder: &Folder) -> PathBuf {
        self.place("programs", Digest::key("copies", &folder.files))
    }

    fn sealed(&self, folder: &Folder) -> SealedFolder {
        let path = self.copies_of(folder).join(&folder.copy);
        let file = |(name, digest): &(String, Digest)| SealedFile::new(path.join(name), *digest);
        let files = folder.files.iter().map(file).collect();
        SealedFolder { path, files }
    }

    /// The folder in which entries are written, made again if the cache was deleted.
    fn aside(&self) -> io::Result<PathBuf> {
        make_aside(&self.home)
    }

    fn write_patiently<T>(&self, write: impl FnMut() -> io::Result<T>) -> Result<T> {
        self.write(|| patiently(write))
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
    .help(match cause.raw_os_error() {
        Some(libc::EMFILE) => "raise `ulimit -n`",
        _ => "free some room there, or set JUDGE_CACHE to a folder that you may write to",
    })
}

fn make_aside(home: &Path) -> io::Result<PathBuf> {
    let aside = home.join(VERSION).join("tmp");
    if !aside.is_dir() {
        fs::create_dir_all(home)?;
        // Private, because it holds the answers.
        DirBuilder::new()
            .recursive(true)
            .mode(0o700)
            .create(&aside)?;
    }
    Ok(aside)
}

/// Tries again if the cache is deleted under `write`.
fn patiently<T>(mut write: impl FnMut() -> io::Result<T>) -> io::Result<T> {
    const TRIES: usize = 3;
    let is_lost = |result: &io::Result<T>| {
        (result.as_ref()).is_err_and(|cause| cause.kind() == io::ErrorKind::NotFound)
    };
    let early = (1..TRIES).map(|_| write()).find(|result| !is_lost(result));
    early.unwrap_or_else(write)
}

/// Covers the key too, so that no note passes for another.
fn checksum(key: Digest, json: &str) -> Digest {
    Digest::key("note", &(key, Digest::of_bytes(json.as_bytes())))
}

fn copy(mut file: &File, content: impl Read) -> io::Result<()> {
    let mut content = io::BufReader::with_capacity(256 << 10, content);
    io::copy(&mut content, &mut file)?;
    file.set_modified(UNIX_EPOCH + Duration::from_secs(MODIFIED))
}

/// Writes `content` to a new file, and returns its hash.
fn fill(file: &File, content: impl Read) -> io::Result<Digest> {
    copy(file, content)?;
    Digest::of(reader(file))
}

/// Moves `from` to `to`, whatever is there.
fn replace(from: &Path, to: &Path) -> io::Result<()> {
    use io::ErrorKind::{IsADirectory, NotADirectory};
    // Looked at first, so that a deleted cache is not made again without its mode.
    from.symlink_metadata()?;
    fs::create_dir_all(to.parent().unwrap_or(to))?;
    match fs::rename(from, to) {
        Err(cause) if cause.kind() == IsADirectory => fs::remove_dir_all(to)?,
        Err(cause) if cause.kind() == NotADirectory => fs::remove_file(to)?,
        renamed => return renamed,
    }
    fs::rename(from, to)
}
