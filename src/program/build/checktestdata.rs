//! Checktestdata scripts, which `pyctd` runs.
//!
//! `pyctd` is pure Python, so its modules are copied beside the script. That way the sandbox needs
//! to be shown neither a virtual environment nor a home folder.

use std::path::{Path, PathBuf};

use super::Source;
use super::folder::{MAX_TOTAL, names_under, read_all};
use super::source::MAX_FILES;
use crate::program::language::{Special, which};
use crate::util::error::{Error, Result};
use crate::util::text;

pub const ADVICE: &str = "install it from PyPI: `pipx install checktestdata`";

const MODULE: &str = "checktestdata";

pub fn is_installed() -> bool {
    module().is_some()
}

/// The script at `path`, if it is one. It reads the data on standard input.
pub(super) fn read(path: &Path, script: &[u8]) -> Result<Option<Source>> {
    if !(path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("ctd")) {
        return Ok(None);
    }
    let missing = || Error::usage(format!("{} needs `pyctd`", path.display())).help(ADVICE);
    let folder = module().ok_or_else(missing)?;
    let mut source = Source::empty(&path.to_string_lossy(), Special::Checktestdata.language());
    source.add("script.ctd", text::decode(script).into_bytes());
    for (name, bytes) in read_all(
        &folder,
        names_under(&folder, &folder, MAX_FILES)?,
        MAX_TOTAL,
    )? {
        match name.as_str() {
            "__main__.py" => source.add(&name, bytes),
            _ => source.add(&format!("{MODULE}/{name}"), bytes),
        }
    }
    Ok(Some(source))
}

/// The folder of the modules that belong to the `pyctd` on `PATH`.
fn module() -> Option<PathBuf> {
    let tool = which("pyctd")?.canonicalize().ok()?;
    let prefix = tool.parent()?.parent()?;
    let inside = |folder: PathBuf| {
        let entries = folder.read_dir().into_iter().flatten().flatten();
        let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
        paths.sort();
        paths
    };
    // Behind the shim of a version manager, each version has a prefix of its own.
    let versions = ["versions", "installs/python"].map(|name| inside(prefix.join(name)));
    let prefixes = [prefix.to_owned()].into_iter().chain(versions.concat());
    let pythons = prefixes.flat_map(|prefix| inside(prefix.join("lib")));
    pythons
        .flat_map(|it| ["site-packages", "dist-packages"].map(|name| it.join(name).join(MODULE)))
        .find(|folder| folder.join("__main__.py").is_file())
}
