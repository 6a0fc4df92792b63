//! Runs one source on cases of the caller's choosing, and keeps what it writes.

use std::sync::Arc;

use crate::check::Case;
use crate::judging::{Attempt, Judge, Prepared, RunContext, Submission};
use crate::program::build::{Program, Source};
use crate::util::error::{Error, Result};

pub struct CaseRunner<'a> {
    judge: &'a Judge,
    submission: Submission<'a>,
    program: Arc<Program>,
    context: RunContext,
}

impl<'a> CaseRunner<'a> {
    /// Builds `source`. Here a source that does not compile is the caller's fault.
    pub fn new(judge: &'a Judge, prepared: &'a Prepared, source: Source) -> Result<Self> {
        let submission = Submission::of(prepared, source);
        let build = judge
            .programs
            .build_submission(&prepared.problem, &submission.source)?;
        let program = build.program.ok_or_else(|| {
            let (label, log) = (&submission.source.label, build.log);
            Error::usage(format!("{label} does not compile:\n{log}")).help("correct it")
        })?;
        Ok(CaseRunner {
            judge,
            submission,
            program,
            context: RunContext::default(),
        })
    }

    /// The first of the problem's accepted solutions that builds on this host.
    pub fn of_accepted(judge: &'a Judge, prepared: &'a Prepared) -> Option<Self> {
        let solutions = prepared.problem.jury.all_solutions();
        let mut accepted = solutions.iter().filter(|it| it.is_accepted());
        accepted.find_map(|solution| {
            let source = judge
                .programs
                .read_solution(&prepared.problem, &solution.source);
            Self::new(judge, prepared, source.ok()?).ok()
        })
    }

    pub fn label(&self) -> &str {
        &self.submission.source.label
    }

    /// A case that is none of the problem's tests has the limits of the most generous.
    pub fn run(&self, case: &Case) -> Result<Attempt> {
        let prepared = self.submission.prepared;
        let tests = prepared.problem.tests.iter().enumerate();
        let most_generous = || tests.max_by_key(|(_, it)| (it.limits.time, it.limits.memory));
        let test = case.test.or_else(|| Some(most_generous()?.0));
        let limits = self.submission.limits(test.unwrap_or_default());
        (self.judge.runner).attempt(prepared, &self.program, case, limits, &self.context)
    }
}
