//! `judge check`: runs a problem's checker on one output.

use std::fs::File;
use std::path::{Path, PathBuf};

use serde_json::json;

use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared};
use crate::cache::Digest;
use crate::check::Case;
use crate::judging::{Data, Judge, verdict};
use crate::problem::{Input, Problem, Test};
use crate::report::terminal;
use crate::sandbox::{Ending, memory_file, reader};
use crate::util::error::{Doing, Error, Result, suggest};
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
    /// Check as for this test, where tests are checked in different ways [default: the one with this input]
    #[arg(long, value_name = "NAME")]
    test: Option<String>,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl CheckCommand {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problem = self.overrides.apply(Problem::load(&self.problem)?)?;
        if !problem.uses_checker() {
            return Err(problem.lacks_checker());
        }
        let judge = shared.judge()?;
        judge.admit(&problem)?;
        let test_data = |path: &Path| match path.is_file() {
            true => Data::saved(path, &problem, &judge.cache)?.open(),
            false => open(path),
        };
        let mut case = Case::new(test_data(&self.input)?, test_data(&self.answer)?);
        let test = self.test(&judge, &problem, &case)?;
        case.terms = test.map(|it| it.extras.terms.clone()).unwrap_or_default();
        let output = open(&self.output)?;
        let checker = judge.programs.checker(&problem);
        let checker = checker.map_err(|error| problem.reading.explain(error))?;
        judge.probe_on(&problem, &checker, &case)?;
        let check = checker.check(&judge.sandbox, &case, &output)?;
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

    /// The test whose terms the checker is told.
    fn test<'a>(
        &self,
        judge: &Judge,
        problem: &'a Problem,
        case: &Case,
    ) -> Result<Option<&'a Test>> {
        let tests = &problem.tests;
        let names = || tests.iter().map(|test| test.name.as_str());
        if let Some(name) = &self.test {
            let unknown = || Error::usage(format!("there is no test `{name}`"));
            let named = tests.iter().find(|test| test.name == *name);
            return (named.map(Some)).ok_or_else(|| unknown().help(suggest(name, names())));
        }
        let real = self.input.canonicalize().ok();
        let is_it =
            |it: &&Test| matches!(&it.input, Input::File(path) if path.canonicalize().ok() == real);
        let mut fitting: Vec<&Test> = tests.iter().filter(is_it).collect();
        let are_alike = |tests: &[&Test]| {
            let terms = tests.iter().map(|test| &test.extras.terms);
            let terms = Vec::from_iter(terms.map(|it| (&it.arguments, it.comparison)));
            terms.windows(2).all(|pair| pair[0] == pair[1])
        };
        let differ_in_worth =
            (tests.iter()).any(|it| it.extras.terms.worth != tests[0].extras.terms.worth);
        if fitting.is_empty() && (differ_in_worth || !are_alike(&Vec::from_iter(tests))) {
            let digest = Digest::of(reader(&case.input)).doing("read the input")?;
            let made = judge.tests.for_judging(problem);
            for (test, data) in tests
                .iter()
                .zip(made.map_err(|it| problem.reading.explain(it))?)
            {
                fitting.extend((data.input.digest(&judge.cache)? == digest).then_some(test));
            }
        }
        if fitting.is_empty() {
            fitting.extend(tests);
        }
        match are_alike(&fitting) {
            true => Ok(fitting.pop()),
            false => Err(Error::usage(format!(
                "{} checks its tests in different ways, and {} does not tell which test this is",
                problem.id,
                self.input.display()
            ))
            .help(format!("name one with --test; {}", suggest("", names())))),
        }
    }
}

/// Opens a file, or takes in what a pipe gives.
fn open(path: &Path) -> Result<File> {
    match path.is_file() {
        true => File::open(path).map_err(|cause| Error::unreadable(path, cause)),
        false => memory_file(&read_bytes(path, MAX_PIPED)?),
    }
}
