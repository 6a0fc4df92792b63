//! Checks that the kernel will start what a compiler made.
//!
//! A source can have its compiler make a library, or name a loader that is not there. The run would
//! then fail before the program began, which looks like the judge's fault.

use std::fs::File;
use std::os::unix::fs::{FileExt, PermissionsExt};
use std::path::{Component, Path, PathBuf};

use crate::sandbox::View;

/// Whether `file` is a script or a program, whose loader is the system's or lies in `reads`.
pub fn can_start(file: &File, reads: &[PathBuf]) -> bool {
    bytes(file, 0, 2).is_some_and(|start| start == b"#!") || check_elf(file, reads).is_some()
}

/// Offsets are those of an ELF file's header, and of a 64-bit file's program headers.
fn check_elf(file: &File, reads: &[PathBuf]) -> Option<()> {
    const EXECUTABLE_TYPES: [u64; 2] = [2, 3];
    const LOADER: u64 = 3;
    const MOST_HEADERS: u64 = 4096 / 56;
    let number = |offset: u64, size: usize| {
        let mut wide = [0; 8];
        wide[..size].copy_from_slice(&bytes(file, offset, size)?);
        Some(u64::from_le_bytes(wide))
    };
    let header = bytes(file, 0, 20).filter(|header| header.starts_with(b"\x7fELF"))?;
    EXECUTABLE_TYPES.contains(&number(16, 2)?).then_some(())?;
    if header[4] != 2 {
        return Some(());
    }
    let (table, entries) = (number(32, 8)?, number(56, 2)?);
    (1..=MOST_HEADERS).contains(&entries).then_some(())?;
    let mut entries = (0..entries).map(|index| table.saturating_add(index * 56));
    let Some(entry) = entries.find(|&entry| number(entry, 4) == Some(LOADER)) else {
        return Some(());
    };
    let size = number(entry + 32, 8).filter(|size| *size <= 4096)?;
    let name = bytes(file, number(entry + 8, 8)?, size as usize)?;
    let name = str::from_utf8(name.strip_suffix(b"\0")?).ok()?;
    let path = Path::new(name.split('\0').next()?);
    let is_visible = |path: &Path| {
        !path.components().any(|part| part == Component::ParentDir)
            && (View::is_system(path) || reads.iter().any(|read| path.starts_with(read)))
    };
    (is_visible(path) && is_visible(&path.canonicalize().ok()?)).then_some(())?;
    let found = path.metadata().ok()?;
    (found.is_file() && found.permissions().mode() & 0o001 != 0).then_some(())?;
    let loader = bytes(&File::open(path).ok()?, 0, 20)?;
    (loader[..5] == header[..5] && loader[18..] == header[18..]).then_some(())
}

fn bytes(file: &File, offset: u64, size: usize) -> Option<Vec<u8>> {
    let mut bytes = vec![0; size];
    file.read_exact_at(&mut bytes, offset).ok()?;
    Some(bytes)
}
