//! Judges the jury's own solutions.

use crate::judging::{Judge, Prepared, Submission};
use crate::problem::Solution;
use crate::program::build::Source;
use crate::report::Report;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};

/// One of the jury's solutions, judged.
pub struct Judged {
    pub solution: Solution,
    pub source: Source,
    pub report: Report,
}

/// A solution that cannot be run on this host, and why.
pub type Unrun = (Solution, Error);

impl Judged {
    /// Whether a verdict that has to occur did not.
    pub fn lacks_its_verdict(&self) -> bool {
        let must = &self.solution.must;
        let got = self.report.tests.iter().map(|test| test.verdict);
        !must.is_empty() && !got.chain([self.report.verdict]).any(|v| must.contains(&v))
    }
}

/// Judges `solutions` as submissions are. One that has yet to show the verdict that it must
/// get is then run on the tests that were skipped, too.
pub fn judge_solutions(
    judge: &Judge,
    prepared: &Prepared,
    solutions: Vec<Solution>,
    all_tests: bool,
) -> Result<(Vec<Judged>, Vec<Unrun>)> {
    let (mut read, mut unrun) = (Vec::new(), Vec::new());
    for solution in solutions {
        match judge
            .programs
            .read_runnable(&prepared.problem, &solution.source)?
        {
            Ok(source) => read.push((solution, source)),
            Err(cause) => unrun.push((solution, cause)),
        }
    }
    let submit =
        |source: &Source, all_tests| Submission::of(prepared, source.clone()).all_tests(all_tests);
    let timed = |source: &Source| prepared.timed.iter().find(|it| it.source == source.label);
    let untimed = read.iter().filter(|it| timed(&it.1).is_none());
    let first: Vec<_> = untimed.map(|it| submit(&it.1, all_tests)).collect();
    let mut reports = judge
        .judge_all(&first)
        .into_iter()
        .collect::<Result<Vec<_>>>()?
        .into_iter();
    let with_report = |(solution, source)| {
        Some(Judged {
            report: timed(&source).cloned().or_else(|| reports.next())?,
            solution,
            source,
        })
    };
    let mut judged: Vec<Judged> = read.into_iter().filter_map(with_report).collect();
    let is_open = |it: &&mut Judged| {
        let mut tests = it.report.tests.iter();
        it.lacks_its_verdict() && tests.any(|test| test.verdict == Verdict::Skipped)
    };
    let open: Vec<_> = judged.iter_mut().filter(is_open).collect();
    let second: Vec<_> = open.iter().map(|it| submit(&it.source, true)).collect();
    for (it, report) in open.into_iter().zip(judge.judge_all(&second)) {
        it.report = report?;
    }
    Ok((judged, unrun))
}
