//! Loads a bare folder of `NAME.in` with `NAME.ans` or `NAME.out`.

use super::Problem;
use super::files::{self, Pair};
use super::foreign::{Package, test, usual_limits};
use crate::check::Comparison;
use crate::error::{Error, Result};
use crate::score::{Group, Scheme, Score, Scoring};

pub fn load(package: &Package) -> Result<Problem> {
    // A bare folder means the same wherever it is judged from, so a set's defaults do not apply.
    let test = |pair: Pair| test(pair.name, pair.input, pair.answer, usual_limits());
    let tests: Vec<_> = pairs(package)?.into_iter().map(test).collect();
    let all = Group::implicit(Score::whole(100), Scoring::Each, 0..tests.len());
    Ok(package.problem(tests, Scheme::new(vec![all])?, Comparison::Tokens))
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
    if pairs.is_empty() {
        let folder = files::shown(&package.folder);
        let message = format!("{} holds no tests and no problem.toml", folder.display());
        return Err(Error::usage(message).help(
            "give a folder with files NAME.in, each with NAME.ans or NAME.out, or one problem's package; docs/formats.md lists the formats",
        ));
    }
    Ok(pairs)
}
