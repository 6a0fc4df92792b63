//! `judge check`.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::shared::{Exit, Shared};
use crate::check::{Case, Terms};
use crate::judging::{Data, verdict};
use crate::problem::{Input, Overrides, Problem, Test};
use crate::report::terminal;
use crate::sandbox::{Ending, memory_file};
use crate::util::error::{Error, Result};
use crate::util::text::read_bytes;
use crate::util::units::Bytes;

/// The most that is read from a pipe.
const MAX_PIPED: Bytes = Bytes::mib(1024);

/// Run a problem's checker on one output
#[derive(clap::Args)]
#[command(after_help = "Example:\n  judge check manhattan 1.in mine.out 1.ans")]
pub struct CheckCommand {
    /// An id from the nearest judge.toml, or the path of a package or of a folder of tests
    problem: PathBuf,
    /// The test's input
    input: PathBuf,
    /// The output to check
    output: PathBuf,
    /// The jury's answer
    answer: PathBuf,
    #[command(flatten)]
    overrides: Overrides,
}

impl CheckCommand {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problem = self.overrides.apply(Problem::load(&self.problem)?)?;
        if !problem.uses_checker() {
            return Err(problem.lacks_checker());
        }
        let judge = shared.judge()?;
        let test_data = |path: &Path| match path.is_file() {
            true => Data::saved(path, &problem, &judge.cache)?.open(),
            false => open(path),
        };
        let case = Case {
            terms: terms(&problem, &self.input),
            ..Case::new(test_data(&self.input)?, test_data(&self.answer)?)
        };
        let output = open(&self.output)?;
        let check = judge
            .programs
            .checker(&problem)?
            .check(&judge.sandbox, &case, &output)?;
        let (verdict, score) = verdict(Ending::Exited(0), Some(&check));
        let mut document = json!({ "verdict": verdict, "score": score, "message": check.message });
        if let Some(diff) = &check.diff {
            document["diff"] = json!(diff);
        }
        shared.print(document, || {
            let diff = check
                .diff
                .as_deref()
                .map(terminal::diff)
                .unwrap_or_default();
            let credit = if Exit::from(verdict) == Exit::JudgeFailed {
                String::new()
            } else {
                format!(" {score}")
            };
            format!(
                "{}{credit}\n{}{diff}",
                terminal::verdict(verdict),
                terminal::indented(&check.message)
            )
        })?;
        Ok(verdict.into())
    }
}

/// What the checker is told of the test whose input this is, or else of the last test.
fn terms(problem: &Problem, input: &Path) -> Terms {
    let real = input.canonicalize().ok();
    let is_it =
        |test: &&Test| matches!(&test.input, Input::File(path) if path.canonicalize().ok() == real);
    let test = problem.tests.iter().find(is_it).or(problem.tests.last());
    test.map(|test| test.extras.terms.clone())
        .unwrap_or_default()
}

/// Opens a file, or takes in what a pipe gives.
fn open(path: &Path) -> Result<File> {
    match path.is_file() {
        true => File::open(path).map_err(|cause| Error::unreadable(path, cause)),
        false => memory_file(&read_bytes(path, MAX_PIPED)?),
    }
}
