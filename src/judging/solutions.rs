//! Judges the jury's own solutions.

use super::{Judge, Prepared, Submission};
use crate::problem::{JurySource, Problem, Solution};
use crate::program::build::Source;
use crate::report::Report;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Fault, Result};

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

impl Judge {
    /// Reads one of the jury's solutions. It fails if this host lacks its language.
    pub(crate) fn read_solution(&self, problem: &Problem, source: &JurySource) -> Result<Source> {
        self.read_runnable(problem, source)?
    }

    /// [`Judge::read_solution`], where the inner error is a reason to leave the solution out, and the
    /// outer one a fault of the host.
    pub(super) fn read_runnable(
        &self,
        problem: &Problem,
        source: &JurySource,
    ) -> Result<Result<Source>> {
        let source = match problem.read_solution(source) {
            Err(unfit) if unfit.fault() == Fault::Usage => return Ok(Err(unfit)),
            source => source?,
        };
        match self.builder.key(&source) {
            Err(fault) if self.is_short_of_room() => Err(fault),
            key => Ok(key.map(|_| source)),
        }
    }

    /// Judges `solutions` as submissions are. One that has yet to show the verdict that it must
    /// get is then run on the tests that were skipped, too.
    pub(crate) fn judge_solutions(
        &self,
        prepared: &Prepared,
        solutions: Vec<Solution>,
        all_tests: bool,
    ) -> Result<(Vec<Judged>, Vec<Unrun>)> {
        let (mut read, mut unrun) = (Vec::new(), Vec::new());
        for solution in solutions {
            match self.read_runnable(&prepared.problem, &solution.source)? {
                Ok(source) => read.push((solution, source)),
                Err(cause) => unrun.push((solution, cause)),
            }
        }
        let submit = |source: &Source, all_tests| Submission {
            all_tests,
            ..Submission::new(prepared, source.clone())
        };
        let timed = |source: &Source| prepared.timed.iter().find(|it| it.source == source.label);
        let untimed = read.iter().filter(|it| timed(&it.1).is_none());
        let first: Vec<_> = untimed.map(|it| submit(&it.1, all_tests)).collect();
        let mut reports = self.judge_all(&first)?.into_iter();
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
        for (it, report) in open.into_iter().zip(self.judge_all(&second)?) {
            it.report = report;
        }
        Ok((judged, unrun))
    }
}
