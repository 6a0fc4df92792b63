//! Loads a bare folder of `NAME.in` with `NAME.ans` or `NAME.out`.

use std::path::Path;
use std::sync::Arc;

use super::{CheckerKind, Extras, Input, Io, Jury, Problem, Settings, Task, Test, files};
use crate::check::Comparison;
use crate::error::{Error, Result};
use crate::score::{Group, Scheme, Score, Scoring};

pub fn load(id: String, folder: &Path, settings: Arc<Settings>) -> Result<Problem> {
    // A bare folder means the same wherever it is judged from, so a set's defaults do not apply.
    let limits = Settings::default().limits;
    let mut warnings = Vec::new();
    let mut tests = Vec::new();
    let pairs = files::pairs(folder, folder, &mut warnings)?;
    // Inputs alone may be meant for --interactor.
    let has_answers = pairs.iter().any(|pair| pair.answer.is_some());
    for pair in pairs {
        if pair.answer.is_none() && has_answers {
            return Err(pair.lacks_answer());
        }
        tests.push(Test {
            name: pair.name,
            sample: false,
            input: Input::File(pair.input),
            answer: pair.answer,
            limits,
            extras: Extras::default(),
        });
    }
    if tests.is_empty() {
        let message = format!(
            "{} holds no tests and no problem.toml",
            files::shown(folder).display()
        );
        return Err(Error::usage(message)
            .help("give a folder with files NAME.in, each with NAME.ans or NAME.out"));
    }
    Ok(Problem {
        title: id.clone(),
        id,
        aliases: Vec::new(),
        statement: None,
        credit: None,
        base: folder.to_owned(),
        settings,
        limits,
        io: Io::default(),
        task: Task::default(),
        checker: CheckerKind::BuiltIn(Comparison::Tokens),
        scheme: Scheme::new(vec![Group::new(
            "all",
            Score::whole(100),
            Scoring::Each,
            0..tests.len(),
        )])?,
        tests,
        jury: Jury::default(),
        warnings,
    })
}
