//! Loads a bare folder of `NAME.in` with `NAME.ans` or `NAME.out`.

use walkdir::WalkDir;

use super::{Package, test, usual_limits};
use crate::check::Comparison;
use crate::problem::Problem;
use crate::problem::files::{self, Pair};
use crate::problem::locate::MANIFESTS;
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::{Error, Result};

/// What other judges keep beside such tests, for their limits and subtasks.
const UNREAD: [(&str, &str); 3] = [
    ("problem.conf", "UOJ"),
    ("data.yml", "SYZOJ"),
    ("init.yml", "DMOJ"),
];

/// The names that setters give to a checker or an interactor.
const JURY: [&str; 6] = ["chk", "check", "checker", "spj", "spj_cpp", "interactor"];

pub fn load(package: &Package) -> Result<Problem> {
    warn_of_unused(package)?;
    // A bare folder means the same wherever it is judged from, so a set's defaults do not apply.
    let test = |pair: Pair| test(pair.name, pair.input, pair.answer, usual_limits());
    let tests: Vec<_> = pairs(package)?.into_iter().map(test).collect();
    let all = Group::implicit(Score::whole(100), Scoring::Each, 0..tests.len());
    Ok(package.problem(tests, Scheme::new(vec![all])?, Comparison::Tokens))
}

/// Tells of files which show that the tests were meant to be judged in another way.
fn warn_of_unused(package: &Package) -> Result<()> {
    for entry in package.entries(&package.path(""))? {
        let path = entry.path.display();
        if let Some((_, judge)) = UNREAD.iter().find(|it| it.0 == entry.name) {
            let what = "is not supported, so its limits, subtasks and checker do not apply";
            package.warn(format!("{path}: {judge}'s format {what}"));
        } else if JURY.contains(&&*entry.stem().to_lowercase()) && package.is_source(&entry.path) {
            let what = "is used only if --checker or --interactor names it";
            package.warn(format!("{path} {what}"));
        }
    }
    Ok(())
}

/// The tests in the package's own folder. There is at least one, and all or none have answers.
pub fn pairs(package: &Package) -> Result<Vec<Pair>> {
    let mut warnings = Vec::new();
    let pairs = files::pairs(&package.folder, &package.folder, &mut warnings)?;
    warnings
        .into_iter()
        .for_each(|warning| package.warn(warning));
    // Inputs alone may be meant for an interactor.
    let has_answers = pairs.iter().any(|pair| pair.answer.is_some());
    if let Some(pair) = pairs
        .iter()
        .find(|pair| pair.answer.is_none() && has_answers)
    {
        return Err(pair.lacks_answer());
    }
    match pairs.is_empty() {
        true => Err(holds_nothing(package)),
        false => Ok(pairs),
    }
}

/// A contest's folder or zip has its packages further down.
fn holds_nothing(package: &Package) -> Error {
    let folder = files::shown(&package.folder);
    let below = WalkDir::new(&folder).max_depth(3).sort_by_file_name();
    let mut below = below.into_iter().take(10_000).flatten();
    let inner = below.find(|it| MANIFESTS.iter().any(|name| it.file_name() == *name));
    let help = match inner.as_ref().and_then(|it| it.path().parent()) {
        Some(inner) => format!("name one problem in it, such as {}", inner.display()),
        None => "give a folder with files NAME.in, each with NAME.ans or NAME.out, or one \
                 problem's package; docs/formats.md lists the formats"
            .to_owned(),
    };
    let message = format!("{} holds no tests and no problem.toml", folder.display());
    Error::usage(message).help(help)
}
