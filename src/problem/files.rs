//! Finds a package's files, and refuses paths and links that lead outside it.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use walkdir::WalkDir;

use crate::util::error::{Error, Result};

/// An input file and its answer, if it has one.
pub struct Pair {
    pub name: String,
    pub input: PathBuf,
    pub answer: Option<PathBuf>,
}

/// `path` as the user would write it: relative to the current folder, if it is under that.
pub fn shown(path: &Path) -> PathBuf {
    let here = std::env::current_dir().unwrap_or_default();
    match path.strip_prefix(here) {
        Ok(inside) if inside.as_os_str().is_empty() => ".".into(),
        Ok(inside) => inside.to_owned(),
        Err(_) => path.to_owned(),
    }
}

/// The real path of `path`, which must be under the canonical folder `base`.
pub fn require_under(path: &Path, base: &Path) -> Result<PathBuf> {
    let real = path
        .canonicalize()
        .map_err(|cause| Error::unreadable(path, cause))?;
    if !real.starts_with(base) {
        let message = format!("{} leads out of {}", path.display(), base.display());
        return Err(Error::usage(message).help("copy the file into the package"));
    }
    Ok(real)
}

/// Fails unless `path` is a regular file under the canonical folder `base`, links followed.
pub fn require_inside(path: &Path, base: &Path) -> Result<()> {
    match require_under(path, base)?.is_file() {
        true => Ok(()),
        false => Err(
            Error::usage(format!("{} is not a regular file", path.display()))
                .help("replace it with one"),
        ),
    }
}

/// Pairs each `NAME.in` in `folder` with `NAME.ans` or else `NAME.out`, in any case, ordered so
/// that 2 comes before 10.
pub fn pairs(folder: &Path, base: &Path) -> Result<Vec<Pair>> {
    const KINDS: [&str; 3] = ["in", "ans", "out"];
    let kind_of = |extension: &str| {
        KINDS
            .iter()
            .position(|it| it.eq_ignore_ascii_case(extension))
    };
    let folder = shown(folder);
    // Most entries are plain files, which need no look of their own if their folder is inside.
    let is_inside = folder
        .canonicalize()
        .is_ok_and(|real| real.starts_with(base));
    let mut found: BTreeMap<String, [Option<PathBuf>; 3]> = BTreeMap::new();
    for entry in WalkDir::new(&folder).min_depth(1).max_depth(1) {
        let entry = entry.map_err(|cause| Error::unreadable(&folder, cause.into()))?;
        let file_name = entry.file_name().to_string_lossy();
        let Some((name, extension)) = file_name
            .rsplit_once('.')
            .filter(|_| !file_name.starts_with('.'))
        else {
            continue;
        };
        let Some(kind) = kind_of(extension) else {
            // Notepad adds `.txt` to any other extension, and Windows then hides it.
            let meant = name.rsplit_once('.').and_then(|(_, inner)| kind_of(inner));
            if meant.is_some()
                && extension.eq_ignore_ascii_case("txt")
                && !folder.join(name).exists()
            {
                return Err(hidden_extension(entry.path(), name));
            }
            continue;
        };
        if !(is_inside && entry.file_type().is_file()) {
            require_inside(entry.path(), base)?;
        }
        if let Some(twin) =
            found.entry(name.to_owned()).or_default()[kind].replace(entry.path().to_owned())
        {
            return Err(twins(&twin, entry.path(), name));
        }
    }
    let mut pairs = Vec::new();
    for (name, [input, ans, out]) in found {
        let answer = ans.or(out);
        pairs.extend(input.map(|input| Pair {
            name,
            input,
            answer,
        }));
    }
    pairs.sort_by(|a, b| natord::compare(&a.name, &b.name));
    Ok(pairs)
}

/// The error for a file that was meant to be named `meant`.
pub fn hidden_extension(path: &Path, meant: &str) -> Error {
    let message = format!("{} has `.txt` after its extension", path.display());
    Error::usage(message).help(format!("rename it to {meant}"))
}

/// The error for two files whose names differ only in the case of their extensions.
pub fn twins(one: &Path, other: &Path, test: &str) -> Error {
    let (one, other) = (one.display(), other.display());
    Error::usage(format!("{one} and {other} are both for test `{test}`"))
        .help("remove or rename one of them")
}

impl Pair {
    /// The error for an input that needs an answer file and has none.
    pub fn lacks_answer(&self) -> Error {
        let name = &self.name;
        Error::usage(format!("{} has no answer", self.input.display())).help(format!(
            "put {name}.ans or {name}.out beside it, or remove it"
        ))
    }
}
