//! Finds files in a package that nothing uses.

use std::path::{Path, PathBuf};

use crate::problem::{CheckerKind, Concern, MANIFEST, Problem};
use crate::setter::finding::{Finding, Level};

/// What would stop `judge run`, as a finding. `problem` is then let through, to verify the rest.
pub fn grave(problem: &mut Problem) -> Option<Finding> {
    let error = problem.require_accounted().err()?;
    let unused = &mut problem.reading.unused;
    let id = format!("unused:{}", unused.first()?.shown);
    unused.retain(|it| it.level != Concern::Error);
    Some(Finding::of_failure(Level::Error, id, error))
}

/// The programs in a package of our own format that its manifest does not name.
pub fn files(problem: &Problem) -> Vec<Finding> {
    let Some(folder) = problem.jury.manifest_folder.as_deref() else {
        return Vec::new();
    };
    let warn = |path: &Path, help: String| {
        let name = path.strip_prefix(folder).unwrap_or(path).display();
        let message = format!("{name} is never run, since {MANIFEST} does not name it");
        Finding::warning(format!("unused:{name}"), message).help(help)
    };
    let mut findings = Vec::new();
    if matches!(problem.checker, CheckerKind::BuiltIn(_)) && !problem.is_interactive() {
        for path in sources(problem, folder)
            .iter()
            .filter(|it| it.file_stem().is_some_and(|it| it == "checker"))
        {
            let name = path.file_name().unwrap_or_default();
            findings.push(warn(
                path,
                format!("add `checker = {name:?}` above the first table"),
            ));
        }
    }
    let listed = problem.jury.all_solutions();
    let listed = Vec::from_iter(listed.iter().map(|it| it.source.path.canonicalize().ok()));
    for path in sources(problem, &folder.join("solutions")) {
        if !listed.contains(&path.canonicalize().ok()) {
            findings.push(warn(&path, "give it a [[solution]] table".to_owned()));
        }
    }
    findings
}

/// The files in `folder` that have a language's extension, by name.
fn sources(problem: &Problem, folder: &Path) -> Vec<PathBuf> {
    let entries = Path::new(".")
        .join(folder)
        .read_dir()
        .into_iter()
        .flatten()
        .flatten();
    let mut paths: Vec<PathBuf> = entries.map(|it| folder.join(it.file_name())).collect();
    paths.retain(|path| path.is_file() && problem.settings.languages.is_source(path));
    paths.sort();
    paths
}
