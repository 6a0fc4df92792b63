//! Hashes the metadata of the installed headers and libraries that a language's programs can read.
//!
//! A compilation error or a crash may be due to a missing header or library. Such a result holds
//! only for as long as this hash stays the same.

use std::collections::VecDeque;
use std::path::{Path, PathBuf};

use crate::cache::{Digest, Stamp};
use crate::sandbox::View;
use crate::util::error::{Error, Result, is_host_fault};

/// Files that change whenever a package is installed or removed.
const RECORDS: [&str; 6] = [
    "/etc/ld.so.cache",
    "/var/lib/dpkg/status",
    "/var/lib/rpm/rpmdb.sqlite",
    "/usr/lib/sysimage/rpm/rpmdb.sqlite",
    "/var/lib/pacman/local",
    "/lib/apk/db/installed",
];

/// Where libraries are installed by hand or by `pip`, and how deep to look. `/usr/lib` is large,
/// and mostly covered by the records.
const FOLDERS: [(&str, usize); 6] = [
    ("/usr/bin", 0),
    ("/usr/include", 1),
    ("/usr/lib", 1),
    ("/usr/local/include", usize::MAX),
    ("/usr/local/lib", 2),
    ("/usr/local/lib64", 2),
];

/// How many entries of one folder are looked at, the shallowest first.
const MAX_ENTRIES: usize = 10_000;

pub fn installed(view: &View) -> Result<Digest> {
    let system = (RECORDS.map(|it| (it, 0)).into_iter().chain(FOLDERS))
        .map(|(path, depth)| (Path::new(path), depth));
    let mut stamps = Vec::new();
    for (top, depth) in system.chain(view.reads.iter().map(|it| (&**it, usize::MAX))) {
        if let Ok(top) = top.canonicalize() {
            stamps.push(stamps_under(top, depth, &view.secrets)?);
        }
    }
    Ok(Digest::key("installed", &stamps))
}

/// A folder's stamp changes when an entry is added to it or removed.
fn stamps_under(top: PathBuf, deepest: usize, secrets: &[PathBuf]) -> Result<Vec<Option<Stamp>>> {
    let (mut open, mut stamps) = (VecDeque::from([(top, 0)]), Vec::new());
    while let Some((path, depth)) = open.pop_front().filter(|_| stamps.len() < MAX_ENTRIES) {
        // The judge's own files come and go there.
        if !secrets.iter().any(|secret| secret.parent() == Some(&path)) {
            stamps.push(Stamp::of(&path).ok());
        }
        if depth == deepest || stamps.len() + open.len() > MAX_ENTRIES || path.is_symlink() {
            continue;
        }
        let entries = match path.read_dir() {
            Err(cause) if is_host_fault(&cause) => return Err(Error::unreadable(&path, cause)),
            entries => entries.into_iter().flatten().flatten(),
        };
        let is_counted = |path: &PathBuf| !path.ends_with("__pycache__") && !secrets.contains(path);
        let mut inner: Vec<_> = entries.map(|it| it.path()).filter(is_counted).collect();
        inner.sort();
        open.extend(inner.into_iter().map(|path| (path, depth + 1)));
    }
    Ok(stamps)
}
