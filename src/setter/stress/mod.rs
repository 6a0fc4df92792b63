//! Looks for an input on which a source fails, and shrinks it.

mod drop_uncounted;
mod lists;
mod lower;
mod renumber;
mod save;
mod search;
mod shrink;

use std::time::Duration;

pub use save::EditablePackage;

use crate::check::{Case, Terms};
use crate::judging::{Call, Judge, Maker, TestData};
use crate::problem::{Kind, Problem};
use crate::program::build::Source;
use crate::sandbox::{memory_file, read_start};
use crate::score::verdict::Verdict;
use crate::setter::case_runner::CaseRunner;
use crate::util::error::{Error, Result, suggest};

/// What to look for, and for how long.
pub struct StressPlan {
    pub seed: u64,
    /// The time for the search, and as much again for shrinking.
    pub budget: Duration,
    /// The most inputs to try.
    pub count: usize,
    /// The test to begin with, in place of a search.
    pub from: Option<String>,
    /// The group whose constraints every input has to meet.
    pub group: Option<String>,
}

/// An input on which the source loses credit.
pub struct Failure {
    pub input: Vec<u8>,
    pub expected: Vec<u8>,
    pub got: Vec<u8>,
    pub verdict: Verdict,
    pub message: String,
}

pub struct Counterexample {
    pub failure: Failure,
    /// Where the input came from, before it was shrunk.
    pub origin: String,
    pub original_lines: usize,
    pub original_bytes: usize,
    pub is_shrunk: bool,
}

#[derive(Default)]
pub struct Stressed {
    /// On how many inputs the source was run, up to the first that failed it.
    pub tried: usize,
    pub found: Option<Counterexample>,
    /// What was left out or cut short, and why.
    pub notes: Vec<String>,
}

/// Runs the source, the reference and the checker on one input.
struct StressTest<'a> {
    judge: &'a Judge,
    problem: &'a Problem,
    maker: Maker<'a>,
    runner: CaseRunner<'a>,
}

/// What an input is held to, and judged with.
struct Setting {
    calls: Vec<Call>,
    terms: Terms,
    /// The test whose limits, arguments and files go with it.
    test: Option<usize>,
}

pub fn stress(
    judge: &Judge,
    problem: Problem,
    source: Source,
    plan: &StressPlan,
) -> Result<Stressed> {
    let problem = with_a_reference(judge, problem)?;
    let from = plan
        .from
        .as_deref()
        .map(|name| position(name, "test", problem.tests.iter().map(|it| &it.name)));
    let names = problem.scheme.groups().iter().map(|it| &it.name);
    let group = plan
        .group
        .as_deref()
        .map(|name| position(name, "group", names));
    let (from, group) = (from.transpose()?, group.transpose()?);
    let generates = from.is_none() && !problem.jury.stress.is_empty();
    let prepared = match generates {
        true => judge.prepare_without_tests(problem)?,
        false => judge.prepare(problem)?,
    };
    let maker = Maker::new(&judge.tests, &prepared.problem)?;
    let (runner, ()) = judge.workers.join(
        || CaseRunner::new(judge, &prepared, source),
        || maker.build_all(),
    );
    let stress = StressTest {
        judge,
        problem: &prepared.problem,
        maker,
        runner: runner?,
    };
    let mut stressed = Stressed::default();
    let found = match generates {
        true => search::generated(&stress, plan, group, &mut stressed)?,
        false => search::tests(&stress, &prepared.data, plan, (from, group), &mut stressed)?,
    };
    let Some((failure, origin, setting)) = found else {
        return Ok(stressed);
    };
    let (original_lines, original) = (failure.lines(), failure.input.clone());
    let failure = match stress.why_not_shrink() {
        None => shrink::shrink(&stress, &setting, failure, plan.budget, &mut stressed.notes),
        Some(reason) => {
            stressed
                .notes
                .push(format!("the input is not shrunk: {reason}"));
            failure
        }
    };
    stressed.found = Some(Counterexample {
        is_shrunk: failure.input != original,
        failure,
        origin,
        original_lines,
        original_bytes: original.len(),
    });
    Ok(stressed)
}

/// Where a package names no reference, an accepted solution that this host can run stands in.
fn with_a_reference(judge: &Judge, mut problem: Problem) -> Result<Problem> {
    if matches!(problem.task.kind, Kind::OutputOnly) {
        let message = format!(
            "{} is an output-only task, so there is no program to stress",
            problem.id
        );
        return Err(Error::usage(message).help("judge the outputs with `judge run`"));
    }
    let accepted = problem.jury.solutions.iter().filter(|it| it.is_accepted());
    let mut sources = accepted.map(|it| &it.source);
    let stand_in = || {
        sources
            .find(|it| judge.programs.read_solution(&problem, it).is_ok())
            .cloned()
    };
    problem.jury.reference = problem.jury.reference.clone().or_else(stand_in);
    Ok(problem)
}

fn position<'a>(
    name: &str,
    noun: &str,
    names: impl Iterator<Item = &'a String> + Clone,
) -> Result<usize> {
    names.clone().position(|it| it == name).ok_or_else(|| {
        Error::usage(format!("there is no {noun} `{name}`"))
            .help(suggest(name, names.map(String::as_str)))
    })
}

impl Failure {
    pub fn lines(&self) -> usize {
        self.input.split_inclusive(|&byte| byte == b'\n').count()
    }
}

impl StressTest<'_> {
    fn why_not_shrink(&self) -> Option<&'static str> {
        let jury = &self.problem.jury;
        if jury.validators.is_empty() {
            return Some("there is no validator to tell which smaller inputs are legal");
        }
        (jury.reference.is_none() && self.problem.makes_answers())
            .then_some("there is no accepted solution to answer smaller inputs")
    }

    /// For an input that stands in for `test`, and has to meet the constraints of `group`.
    fn setting(&self, test: Option<&TestData>, group: Option<usize>) -> Setting {
        let index = test.map(|test| test.index);
        Setting {
            calls: self.maker.calls(index, group.as_slice()),
            terms: test.map(|test| test.terms.clone()).unwrap_or_default(),
            test: index,
        }
    }

    fn objection(&self, input: &[u8], setting: &Setting) -> Result<Option<String>> {
        self.maker.objection(&memory_file(input)?, &setting.calls)
    }

    /// How the source fails on a valid input, if it does.
    fn try_input(&self, input: &[u8], setting: &Setting) -> Result<Option<Failure>> {
        let input = memory_file(input)?;
        let answer = match self.problem.makes_answers() {
            true => self.maker.answer(&input, setting.test)?,
            false => memory_file(b"")?,
        };
        self.try_case(&Case {
            terms: setting.terms.clone(),
            test: setting.test,
            ..Case::new(input, answer)
        })
    }

    fn try_case(&self, case: &Case) -> Result<Option<Failure>> {
        let attempt = self.runner.run(case)?;
        if attempt.verdict == Verdict::Accepted {
            return Ok(None);
        }
        let whole = |file| read_start(file, usize::MAX);
        Ok(Some(Failure {
            input: whole(&case.input)?,
            expected: whole(&case.answer)?,
            got: attempt
                .output
                .as_ref()
                .map(whole)
                .transpose()?
                .unwrap_or_default(),
            verdict: attempt.verdict,
            message: attempt.message,
        }))
    }
}
