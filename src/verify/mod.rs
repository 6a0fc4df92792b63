//! Every check that a setter wants before a contest.

mod solutions;
mod timing;

use serde::Serialize;

use crate::error::Result;
use crate::finding::{Finding, Level};
use crate::judging::{Judge, Prepared};
use crate::package::Problem;
use crate::report::Report;

/// What came of verifying one problem.
#[derive(Default)]
pub struct Verification {
    pub findings: Vec<Finding>,
    pub solutions: Vec<Held>,
}

/// A solution's report, beside what it was to get.
#[derive(Serialize)]
pub struct Held {
    pub expected: String,
    pub as_expected: bool,
    #[serde(flatten)]
    pub report: Report,
}

/// `all_tests` runs the solutions even on tests that cannot change their scores.
pub fn verify(judge: &Judge, problem: &Problem, all_tests: bool) -> Result<Verification> {
    judge.sandbox.mode()?;
    let mut done = Verification::default();
    match judge.prepare(problem.clone()) {
        Ok(prepared) => done.hold_solutions(judge, &prepared, all_tests)?,
        Err(failure) => done
            .findings
            .push(Finding::of_failure(Level::Error, "generate", failure)),
    }
    Ok(done)
}

impl Verification {
    fn hold_solutions(
        &mut self,
        judge: &Judge,
        prepared: &Prepared,
        all_tests: bool,
    ) -> Result<()> {
        let listed = prepared.problem.jury.all_solutions();
        let (judged, unrun) = judge.judge_solutions(prepared, listed, all_tests)?;
        self.findings.extend(solutions::gaps(&judged, unrun));
        self.findings
            .extend(timing::margins(judge, prepared, &judged)?);
        for judged in judged {
            let fault = solutions::fault(prepared, &judged);
            self.solutions.push(Held {
                expected: solutions::expectation(&judged.solution),
                as_expected: fault.is_none(),
                report: judged.report,
            });
            self.findings.extend(fault);
        }
        Ok(())
    }
}
