//! Files that live in memory, and reading files that threads share.
//!
//! A shared [`File`] has one cursor, so everything here reads at explicit offsets.

use std::fs::File;
use std::io::{self, Write};
use std::os::unix::fs::FileExt;

use rustix::fs::{MemfdFlags, SealFlags, fcntl_add_seals, memfd_create};

use super::helper::copy_all;
use crate::util::error::{Doing, Result};

pub(super) fn empty() -> io::Result<File> {
    Ok(memfd_create(c"judge", MemfdFlags::CLOEXEC)?.into())
}

/// A nameless file that holds `bytes`.
pub fn memory_file(bytes: &[u8]) -> Result<File> {
    let filled = empty().and_then(|mut file| file.write_all(bytes).map(|()| file));
    filled.doing("make a file in memory")
}

/// A copy that nobody can change, and that shares no mode, lock or cursor with the original.
pub(super) fn sealed_copy(original: Option<&File>) -> io::Result<File> {
    let flags = MemfdFlags::CLOEXEC | MemfdFlags::ALLOW_SEALING;
    let copy = File::from(memfd_create(c"input", flags)?);
    if let Some(original) = original {
        copy_all(original, &copy)?;
        rustix::fs::seek(&copy, rustix::fs::SeekFrom::Start(0))?;
    }
    // Unlike WRITE, FUTURE_WRITE lets a program map its input shared and read-only on any kernel.
    let seals = SealFlags::FUTURE_WRITE | SealFlags::GROW | SealFlags::SHRINK | SealFlags::SEAL;
    fcntl_add_seals(&copy, seals)?;
    Ok(copy)
}

/// The first `most` bytes of `file`.
pub fn read_start(file: &File, most: usize) -> Result<Vec<u8>> {
    let size = file.metadata().doing("read a file's size")?.len();
    let mut bytes = vec![0; most.min(size as usize)];
    file.read_exact_at(&mut bytes, 0).doing("read a file")?;
    Ok(bytes)
}

/// [`read_start`], but never half of a character.
pub fn read_text(file: &File, most: usize) -> Result<Vec<u8>> {
    let mut bytes = read_start(file, most + 1)?;
    if bytes.len() > most {
        bytes.truncate(crate::util::text::without_cut_end(&bytes[..most]).len());
    }
    Ok(bytes)
}

/// Reads a shared file from its start, with a cursor of its own.
pub fn reader(file: &File) -> impl io::Read {
    struct Reader<'a>(&'a File, u64);
    impl io::Read for Reader<'_> {
        fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
            let read = self.0.read_at(buffer, self.1)?;
            self.1 += read as u64;
            Ok(read)
        }
    }
    Reader(file, 0)
}
