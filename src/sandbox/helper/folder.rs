//! A run's work folder: filling, measuring, collecting from and emptying it.
//!
//! The program controls what is inside, so nothing here follows a link, opens anything but a
//! regular file or a folder, or relies on the permissions that it finds.

use std::ffi::{CStr, OsStr};
use std::fs::{File, Metadata};
use std::io::{self, Write};
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::{Component, Path};

use rustix::fs::{self, AtFlags, CWD, Dir, FileType, Mode, OFlags, Stat};
use wildmatch::WildMatch;

use super::identity::Identity;
use super::sys::{self, copy_all};
use crate::sandbox::job::{MAX_DEPTH, MAX_ENTRIES};
use crate::util::text::{cut, one_line};

const DOTS: [&CStr; 2] = [c".", c".."];
const FOLDER: OFlags = OFlags::DIRECTORY
    .union(OFlags::NOFOLLOW)
    .union(OFlags::CLOEXEC);

/// One entry met on a [`walk`].
struct Entry<'a> {
    parent: BorrowedFd<'a>,
    name: &'a CStr,
    /// Relative to the work folder.
    path: &'a str,
    stat: Stat,
    /// Whether it is a folder that lies too deep to be entered.
    is_too_deep: bool,
}

/// What a work folder holds.
#[derive(Clone, Copy, Default)]
pub struct Contents {
    pub entries: u64,
    /// The room that it all takes.
    pub bytes: u64,
    /// The length of the files to collect, and the room that they take.
    pub output: u64,
    pub output_bytes: u64,
}

pub struct Folder {
    fd: OwnedFd,
    owner: Identity,
    /// Whether it is a file system of its own, which counts its contents by itself.
    mounted: bool,
}

impl Folder {
    /// Takes over the empty folder at `path`.
    pub fn open(path: &Path, owner: Identity, mounted: bool) -> io::Result<Self> {
        let fd = fs::open(path, FOLDER, Mode::empty())?;
        let folder = Folder { fd, owner, mounted };
        folder.hand_over(folder.fd.as_fd())?;
        sys::clear_times(folder.fd.as_fd())?;
        Ok(folder)
    }

    pub fn fd(&self) -> BorrowedFd<'_> {
        self.fd.as_fd()
    }

    /// The device on which to look for files that are open but deleted, unless they are counted.
    pub fn device_of_nameless_files(&self) -> Option<u64> {
        (!self.mounted).then(|| Some(fs::fstat(&self.fd).ok()?.st_dev))?
    }

    /// Copies `content` to the relative path `name`, before the program starts, and describes the copy.
    pub fn put(&self, name: &str, content: &File) -> io::Result<Option<Metadata>> {
        let path = Path::new(name);
        if !path
            .components()
            .all(|part| matches!(part, Component::Normal(_)))
        {
            return Err(io::Error::other("its name leads out of the work folder"));
        }
        let is_folder = name.ends_with('/');
        let parents: Vec<_> = path.ancestors().skip(usize::from(!is_folder)).collect();
        for parent in parents.into_iter().rev().skip(1) {
            if fs::mkdirat(&self.fd, parent, Mode::from_raw_mode(0o755)).is_ok() {
                self.hand_over(fs::openat(&self.fd, parent, FOLDER, Mode::empty())?.as_fd())?;
            }
        }
        if is_folder {
            return Ok(None);
        }
        let flags = libc::O_WRONLY | libc::O_CREAT | libc::O_EXCL;
        let copy = sys::open_at(self.fd(), path, flags)?;
        self.hand_over(copy.as_fd())?;
        copy_all(content, &copy)?;
        copy.metadata().map(Some)
    }

    pub fn measure(&self, collect: &[WildMatch]) -> Contents {
        let mut contents = Contents::default();
        if !self.mounted || !collect.is_empty() {
            // The program is changing the folder, so a walk may fail halfway.
            let _ = walk(self.fd(), ("", 1), &mut |entry| {
                let bytes = entry.stat.st_blocks as u64 * 512;
                contents.entries += if entry.is_too_deep {
                    MAX_ENTRIES + 1
                } else {
                    1
                };
                contents.bytes += bytes;
                if entry.is_among(collect) {
                    contents.output += entry.stat.st_size as u64;
                    contents.output_bytes += bytes;
                }
                match contents.entries > MAX_ENTRIES {
                    true => Err(io::ErrorKind::QuotaExceeded.into()),
                    false => Ok(()),
                }
            });
        }
        if let Some(Ok(whole)) = self.mounted.then(|| fs::fstatfs(&self.fd)) {
            contents.entries = contents.entries.max(whole.f_files - whole.f_ffree - 1);
            contents.bytes = (whole.f_blocks - whole.f_bfree) * whole.f_bsize as u64;
        }
        contents
    }

    /// Copies of the regular files that match, by name. The run must have ended.
    pub fn collect(&self, patterns: &[WildMatch]) -> io::Result<Vec<(String, File)>> {
        let mut files = Vec::new();
        if patterns.is_empty() {
            return Ok(files);
        }
        walk(self.fd(), ("", 1), &mut |entry| {
            if entry.is_among(patterns) {
                sys::chmod_at(entry.parent, entry.name, 0o600)?;
                let name = Path::new(OsStr::from_bytes(entry.name.to_bytes()));
                let file = sys::open_at(entry.parent, name, libc::O_NOFOLLOW | libc::O_NONBLOCK)?;
                let copy = sys::memory_file()?;
                copy_all(&file, &copy)?;
                files.push((entry.path.to_owned(), copy));
            }
            Ok(())
        })?;
        files.sort_by(|a, b| a.0.cmp(&b.0));
        Ok(files)
    }

    /// The first few names at the top of the folder, each marked if it is no regular file.
    pub fn listing(&self) -> io::Result<Vec<String>> {
        const LISTED: usize = 20;
        let mut names = Vec::new();
        let entries = Dir::read_from(&self.fd)?.flatten();
        for entry in entries
            .filter(|e| !DOTS.contains(&e.file_name()))
            .take(LISTED)
        {
            let mark = match entry.file_type() {
                FileType::RegularFile | FileType::Unknown => "",
                FileType::Directory => " (a folder)",
                FileType::Symlink => " (a symbolic link)",
                _ => " (not a regular file)",
            };
            names.push(format!("{}{mark}", one_line(entry.file_name().to_bytes())));
        }
        names.sort();
        Ok(names)
    }

    /// Whether any entry was made since it was emptied. A program cannot set times, so they tell.
    pub fn was_changed(&self) -> bool {
        !fs::fstat(&self.fd).is_ok_and(|folder| folder.st_mtime == 0)
    }

    /// Whether the host's disk under the folder is full.
    pub fn is_disk_full(&self) -> bool {
        /// A disk that refuses a write may still show a few free blocks.
        const AS_GOOD_AS_FULL: u64 = 256 << 10;
        let Some(Ok(disk)) = (!self.mounted).then(|| fs::fstatfs(&self.fd)) else {
            return false;
        };
        // A file system that does not count blocks or inodes says that it has none.
        let free = disk.f_bavail.saturating_mul(disk.f_bsize as u64);
        disk.f_blocks > 0 && free < AS_GOOD_AS_FULL || disk.f_files > 0 && disk.f_ffree == 0
    }

    /// Whether the host's disk under the folder takes no more. This also shows a quota.
    pub fn refuses_a_write(&self) -> bool {
        let write = || {
            let flags = libc::O_TMPFILE | libc::O_WRONLY;
            sys::open_at(self.fd(), ".".as_ref(), flags)?.write_all(&[0; 4096])
        };
        let refusals = [libc::ENOSPC, libc::EDQUOT, libc::EROFS, libc::EIO].map(Some);
        !self.mounted && write().is_err_and(|cause| refusals.contains(&cause.raw_os_error()))
    }

    /// Makes the folder as it was when opened. The run must have ended.
    pub fn empty(&self) -> io::Result<()> {
        if self.was_changed() {
            remove_within(self.fd())?;
            sys::clear_times(self.fd())?;
        }
        Ok(())
    }

    fn hand_over(&self, file: BorrowedFd) -> io::Result<()> {
        match self.owner {
            Identity::Same => Ok(()),
            Identity::Other(id) => sys::chown(file, id),
        }
    }
}

impl Entry<'_> {
    fn kind(&self) -> FileType {
        FileType::from_raw_mode(self.stat.st_mode)
    }

    fn is_among(&self, patterns: &[WildMatch]) -> bool {
        self.kind() == FileType::RegularFile && patterns.iter().any(|p| p.matches(self.path))
    }
}

/// Removes the folder at `path` with all that it holds.
pub fn remove(path: &Path) -> io::Result<()> {
    remove_within(fs::openat(CWD, path, FOLDER, Mode::empty())?.as_fd())?;
    std::fs::remove_dir(path)
}

fn remove_within(folder: BorrowedFd) -> io::Result<()> {
    let mut is_anything_left = true;
    while std::mem::take(&mut is_anything_left) {
        walk(folder, ("", 1), &mut |entry| match entry.kind() {
            // It moves to the top, for the next round.
            _ if entry.is_too_deep => {
                is_anything_left = true;
                let name = sys::random().to_string();
                Ok(fs::renameat(entry.parent, entry.name, folder, name)?)
            }
            FileType::Directory => sys::unlink_at(entry.parent, entry.name, libc::AT_REMOVEDIR),
            _ => sys::unlink_at(entry.parent, entry.name, 0),
        })?;
    }
    Ok(())
}

/// Visits what is below `folder`, down to [`MAX_DEPTH`], a folder after its contents.
fn walk(
    folder: BorrowedFd,
    (prefix, depth): (&str, usize),
    visit: &mut dyn FnMut(Entry) -> io::Result<()>,
) -> io::Result<()> {
    let names =
        Dir::read_from(folder)?.map(|entry| entry.map(|entry| entry.file_name().to_owned()));
    for name in names.collect::<Result<Vec<_>, _>>()? {
        if DOTS.contains(&&*name) {
            continue;
        }
        let Ok(stat) = fs::statat(folder, &name, AtFlags::SYMLINK_NOFOLLOW) else {
            continue;
        };
        // No pattern is this long, and the paths of a very deep tree would fill the memory.
        let path = cut(&format!("{prefix}{}", name.to_string_lossy()), 1024);
        let is_folder = FileType::from_raw_mode(stat.st_mode) == FileType::Directory;
        let is_too_deep = is_folder && depth == MAX_DEPTH;
        if is_folder
            && let Ok(inner) = open_any_folder(folder, &name, &stat)
            && !is_too_deep
        {
            walk(inner.as_fd(), (&format!("{path}/"), depth + 1), visit)?;
        }
        visit(Entry {
            parent: folder,
            name: &name,
            path: &path,
            stat,
            is_too_deep,
        })?;
    }
    Ok(())
}

/// Opens a folder that may have been made without permissions.
fn open_any_folder(parent: BorrowedFd, name: &CStr, stat: &Stat) -> io::Result<OwnedFd> {
    if stat.st_mode & 0o700 != 0o700 {
        // Through a handle, since the program may swap the name for a link at any moment.
        let handle = fs::openat(parent, name, FOLDER | OFlags::PATH, Mode::empty())?;
        let path = format!("/proc/self/fd/{}", std::os::fd::AsRawFd::as_raw_fd(&handle));
        sys::chmod_at(CWD, &std::ffi::CString::new(path)?, 0o700)?;
    }
    Ok(fs::openat(parent, name, FOLDER, Mode::empty())?)
}
