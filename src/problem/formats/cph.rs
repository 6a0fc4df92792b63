//! Loads what the editor extension cph saves: a `.prob` file in JSON, with the tests in it.
//!
//! It is unpacked into the cache as a zip is, to a plain folder with the rest of the file beside.

use std::path::{Path, PathBuf};

use serde_json::Value;

use super::document::Document;
use super::{Package, bare};
use crate::check::Comparison;
use crate::problem::{CheckerKind, MAX_TESTS, Problem, too_many_tests};
use crate::util::error::{Doing, Error, Result};
use crate::util::text::{decode, read_bytes};
use crate::util::units::Bytes;

const SETTINGS: &str = "cph.json";

pub fn is_prob(path: &Path) -> bool {
    path.extension().is_some_and(|it| it == "prob") && path.is_file()
}

/// The one problem that cph has saved in a folder with no other tests.
pub fn file_in(package: &Package) -> Option<PathBuf> {
    let saved = |folder: &str| package.folder.join(folder).read_dir().into_iter().flatten();
    let saved = saved(".cph").chain(saved("")).flatten();
    let mut saved = saved.map(|it| it.path()).filter(|path| is_prob(path));
    let only = saved.next().filter(|_| saved.next().is_none())?;
    let is_inside = crate::problem::files::require_inside(&only, &package.folder).is_ok();
    (is_inside && bare::count(package) == Some(0)).then(|| crate::problem::files::shown(&only))
}

pub fn unpack(path: &Path, into: &Path) -> Result<()> {
    let text = decode(&read_bytes(path, Bytes::mib(64))?);
    let document = Document::json(path, &text)?;
    let top = document.top();
    let interactive = top.get("interactive");
    if interactive.flag()? == Some(true) {
        return Err(interactive.unsupported("an interactive problem of cph"));
    }
    let checker = top.get("customCheckerPath");
    if checker.text()?.is_some_and(|path| !path.is_empty()) {
        return Err(checker.unsupported("a checker of cph's"));
    }
    let mut settings: Value = serde_json::from_str(&text).doing("read the tests")?;
    let tests = settings.get_mut("tests").map(Value::take);
    let tests = match &tests {
        Some(Value::Array(tests)) if tests.len() > MAX_TESTS => return Err(too_many_tests()),
        Some(Value::Array(tests)) if !tests.is_empty() => tests,
        _ => return Err(top.get("tests").expected("a list of tests")),
    };
    let write = |name: String, text: &str| {
        let path = into.join(name);
        std::fs::write(&path, text).map_err(|cause| Error::unwritable(&path, cause))
    };
    for ((number, test), field) in (1..).zip(tests).zip(top.get("tests").list()) {
        for (key, extension) in [("input", "in"), ("output", "ans")] {
            let text = test[key].as_str();
            let text = text.ok_or_else(|| field.get(key).expected("text"))?;
            write(format!("{number}.{extension}"), text)?;
        }
    }
    write(SETTINGS.to_owned(), &settings.to_string())
}

pub fn load(package: &Package) -> Result<Problem> {
    let path = package.path(SETTINGS);
    let document = Document::json(&package.path(""), &package.text(&path)?)?;
    let (top, mut problem) = (document.top(), bare::load(package)?);
    let mut limits = problem.limits;
    limits.time = top.get("timeLimit").time("ms")?.unwrap_or(limits.time);
    limits.memory = (top.get("memoryLimit").size("MiB")?).unwrap_or(limits.memory);
    (problem.tests.iter_mut()).for_each(|test| test.limits = limits);
    Ok(Problem {
        title: top.get("name").text()?.unwrap_or(problem.title),
        credit: top.get("group").text()?,
        checker: CheckerKind::BuiltIn(Comparison::Lines),
        limits,
        ..problem
    })
}

/// The name of the source that `.NAME.cpp_HASH.prob` was saved for, without its extension.
pub fn id_of(path: &Path) -> String {
    let name = path.file_stem().unwrap_or_default().to_string_lossy();
    let name = name.trim_start_matches('.');
    name.split('.').next().unwrap_or(name).to_owned()
}
