//! Lists the files of a package once, for finding tests and for reporting unused files. It also
//! knows the names of each judge's configuration files.

use std::path::Path;

use walkdir::WalkDir;

use crate::util::archive::is_litter;
use crate::util::error::{Error, Result, is_host_fault};

/// The most files and folders that are looked at.
pub const MAX_ENTRIES: usize = 500_000;

/// How deep folders of tests or of sources may lie in each other.
pub const MAX_DEPTH: usize = 16;

/// The files that make a folder a package of some judge, each with that judge.
pub const MANIFESTS: [(&str, &str); 15] = [
    ("problem.toml", "this judge"),
    ("problem.yaml", "Kattis"),
    ("domjudge-problem.ini", "DOMjudge"),
    ("problem.xml", "Polygon"),
    ("task.yaml", "CMS"),
    ("task.yaml.orig", "task-maker"),
    ("config.yaml", "Hydro"),
    ("config.yml", "Hydro or Luogu"),
    ("config.ini", "Hydro"),
    ("init.yml", "DMOJ"),
    ("problem.conf", "UOJ"),
    ("data.yml", "SYZOJ"),
    ("problem.json", "TPS"),
    ("info.toml", "Library Checker"),
    ("settings.cfg", "Themis"),
];

/// What a package's folder holds. Paths are from that folder, with `/` between their parts.
#[derive(Default)]
pub struct Inventory {
    /// Ordered so that 2 comes before 10. Hidden files, and what tools keep, are left out.
    pub files: Vec<String>,
    /// Links to folders that lie outside. Those that stay inside lead to files that are listed.
    pub exits: Vec<String>,
    /// Folders that may not be read, or that lie too deep.
    pub closed: Vec<String>,
    /// Whether there are more than [`MAX_ENTRIES`].
    pub is_cut: bool,
}

impl Inventory {
    /// `folder` is canonical.
    pub fn of(folder: &Path) -> Result<Self> {
        let mut found = Inventory::default();
        let name = |path: &Path| {
            let inside = path.strip_prefix(folder).unwrap_or(path);
            inside.to_string_lossy().into_owned()
        };
        let walk = WalkDir::new(folder).min_depth(1).max_depth(MAX_DEPTH + 4);
        let mut walk = walk.into_iter().filter_entry(is_the_users);
        for entry in walk.by_ref().take(MAX_ENTRIES) {
            let entry = match entry {
                Ok(entry) => entry,
                Err(cause) => {
                    let path = cause.path().unwrap_or(folder).to_owned();
                    if cause.depth() == 0 || cause.io_error().is_some_and(is_host_fault) {
                        return Err(Error::unreadable(&path, cause.into()));
                    }
                    found.closed.push(name(&path));
                    continue;
                }
            };
            let path = entry.path();
            if entry.file_type().is_dir() {
                (found.closed).extend((entry.depth() == MAX_DEPTH + 4).then(|| name(path)));
            } else if !entry.path_is_symlink() || !path.is_dir() {
                found.files.push(name(path));
            } else if !path.canonicalize().is_ok_and(|it| it.starts_with(folder)) {
                found.exits.push(name(path));
            }
        }
        found.is_cut = walk.next().is_some();
        (found.files).sort_by(|a, b| natord::compare(a, b).then_with(|| a.cmp(b)));
        Ok(found)
    }

    /// The folders below the top that are packages themselves.
    pub fn inner_packages(&self) -> Vec<&str> {
        let manifests = self
            .files
            .iter()
            .filter(|it| format_of_manifest(it).is_some());
        let mut folders: Vec<_> = manifests.map(|path| split(path).0).collect();
        folders.retain(|folder| !folder.is_empty());
        folders.dedup();
        folders
    }
}

fn is_the_users(entry: &walkdir::DirEntry) -> bool {
    let name = entry.file_name().to_string_lossy();
    if !entry.file_type().is_dir() {
        let is_of_cph = name.ends_with(".prob");
        return !is_litter(&name) && (!name.starts_with('.') || is_of_cph);
    }
    // The judge's own cache, a build folder of Cargo's, and a Python environment.
    let marks = [crate::cache::MARK, "CACHEDIR.TAG", "pyvenv.cfg"];
    (!name.starts_with('.') || name == ".cph")
        && !is_litter(&name)
        && !["node_modules", "__pycache__"].contains(&&*name)
        && !marks.iter().any(|mark| entry.path().join(mark).exists())
}

/// Whether a folder of this name holds what is no longer meant to count.
pub fn is_parked(name: &str) -> bool {
    name.starts_with('_') || is_among("old backup bak unused trash", name)
}

/// Whether `word`, in any case, is one of the space-separated `words`.
pub fn is_among(words: &str, word: &str) -> bool {
    (words.split_whitespace()).any(|known| known.eq_ignore_ascii_case(word))
}

/// The judge whose manifest has the name of the file at `path`.
pub fn format_of_manifest(path: &str) -> Option<&'static str> {
    let name = split(path).1;
    let known = MANIFESTS.iter().find(|it| it.0.eq_ignore_ascii_case(name));
    let is_cdf = extension(name).eq_ignore_ascii_case("cdf");
    known.map(|it| it.1).or(is_cdf.then_some("Lemon"))
}

/// The folder, which is empty at the top, and the name.
pub fn split(path: &str) -> (&str, &str) {
    path.rsplit_once('/').unwrap_or(("", path))
}

pub fn stem(name: &str) -> &str {
    name.rsplit_once('.').map_or(name, |parts| parts.0)
}

pub fn extension(name: &str) -> &str {
    name.rsplit_once('.').map_or("", |parts| parts.1)
}

/// Whether `path` is `folder`, or lies under it.
pub fn is_under(path: &str, folder: &str) -> bool {
    let rest = path.strip_prefix(folder);
    folder.is_empty() || rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('/'))
}
