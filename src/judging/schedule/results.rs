//! Collects one submission's test results, in whatever order they finish, into its report.

use crate::judging::{Attempt, Submission};
use crate::report::{GroupReport, Report, TestReport, first_failure};
use crate::sandbox::{SandboxMode, Usage};
use crate::score::tree::Mark;
use crate::score::verdict::Verdict;
use crate::score::{Score, Skipper};
use crate::util::units::millis;

impl Attempt {
    /// A test that the program did not get to run on.
    pub(crate) fn none(verdict: Verdict, message: String) -> Self {
        Attempt {
            verdict,
            fraction: Score::zero(),
            points: None,
            message,
            diff: None,
            usage: Usage::default(),
            repeated: false,
            output: None,
        }
    }

    fn mark(&self) -> Mark {
        Mark {
            verdict: self.verdict,
            fraction: self.fraction.clone(),
            points: self.points.clone(),
        }
    }
}

/// Decides which of a submission's tests run, taking them in package order.
pub struct SubmissionProgress<'a> {
    submission: &'a Submission<'a>,
    skipper: Skipper<'a>,
    attempts: Vec<Option<Attempt>>,
}

impl<'a> SubmissionProgress<'a> {
    pub fn new(submission: &'a Submission<'a>) -> Self {
        let problem = &submission.prepared.problem;
        SubmissionProgress {
            submission,
            skipper: Skipper::new(&problem.scheme, problem.tests.len()),
            attempts: problem.tests.iter().map(|_| None).collect(),
        }
    }

    pub fn needs(&self, test: usize) -> bool {
        self.submission.all_tests
            || self.submission.prepared.problem.tests[test].sample
            || self.skipper.needs(test)
    }

    pub fn record(&mut self, test: usize, mut attempt: Attempt) {
        // Reports have no outputs, and each would hold memory and a descriptor.
        attempt.output = None;
        // A judge error says nothing of the submission, so it is no reason to skip.
        if attempt.verdict != Verdict::JudgeError {
            self.skipper.record(test, &attempt.mark());
        }
        self.attempts[test] = Some(attempt);
    }

    /// The report that one worker would have made: tests that it would have skipped are left out,
    /// even if another worker had begun them.
    pub fn report(&mut self, sandbox: SandboxMode, compile_log: String) -> Report {
        let mut in_order = SubmissionProgress::new(self.submission);
        for (test, attempt) in std::mem::take(&mut self.attempts).into_iter().enumerate() {
            if let Some(attempt) = attempt.filter(|_| in_order.needs(test)) {
                in_order.record(test, attempt);
            }
        }
        Report {
            compile_log,
            ..assemble(self.submission, sandbox, in_order.attempts)
        }
    }
}

/// The report of a submission that was not built: `CE`, or `JE` if the fault is not its own.
pub fn unbuilt(
    submission: &Submission,
    sandbox: SandboxMode,
    verdict: Verdict,
    words: String,
) -> Report {
    let no_attempts = submission
        .prepared
        .problem
        .tests
        .iter()
        .map(|_| None)
        .collect();
    let report = Report {
        verdict,
        ..assemble(submission, sandbox, no_attempts)
    };
    match verdict {
        Verdict::CompileError => Report {
            compile_log: words,
            ..report
        },
        _ => Report {
            message: words,
            ..report
        },
    }
}

fn assemble(
    submission: &Submission,
    sandbox: SandboxMode,
    attempts: Vec<Option<Attempt>>,
) -> Report {
    let problem = &submission.prepared.problem;
    let skipped = || Attempt::none(Verdict::Skipped, String::new());
    let attempts: Vec<Attempt> = attempts
        .into_iter()
        .map(|it| it.unwrap_or_else(skipped))
        .collect();
    let marks: Vec<Mark> = attempts.iter().map(Attempt::mark).collect();
    let tests: Vec<TestReport> = attempts
        .iter()
        .enumerate()
        .map(|(test, attempt)| test_report(submission, test, attempt))
        .collect();
    let (scored, failure) = match submission.prepared.score_with(&marks, submission.stored) {
        Ok(scored) => (scored, None),
        Err(error) => (problem.scheme.nothing(), Some(error.to_string())),
    };
    let verdicts = tests.iter().map(|test| test.verdict);
    let verdicts = verdicts.chain(failure.is_some().then_some(Verdict::JudgeError));
    let groups = problem.scheme.groups();
    let group_reports =
        groups
            .iter()
            .zip(scored.groups)
            .enumerate()
            .map(|(index, (group, earned))| {
                let members = problem.scheme.tests_of(index);
                let verdicts = members.iter().map(|&test| tests[test].verdict);
                let is_whole =
                    earned.blocked_by.is_none() && verdicts.clone().all(|v| v == Verdict::Accepted);
                GroupReport {
                    name: group.name.clone(),
                    verdict: first_failure(verdicts).unwrap_or(if is_whole {
                        Verdict::Accepted
                    } else {
                        Verdict::Skipped
                    }),
                    score: earned.points,
                    max_score: group.points.clone(),
                    tests: members
                        .iter()
                        .map(|&test| tests[test].name.clone())
                        .collect(),
                    parent: group.parent.map(|parent| groups[parent].name.clone()),
                    blocked_by: earned
                        .blocked_by
                        .map(|required| groups[required].name.clone()),
                }
            });
    Report {
        problem: problem.id.clone(),
        source: submission.source.label.clone(),
        language: submission.source.language.id.clone(),
        sandbox,
        verdict: first_failure(verdicts).unwrap_or(Verdict::Accepted),
        graded: scored
            .verdict
            .filter(|verdict| *verdict != Verdict::Skipped),
        score: scored.total,
        max_score: problem.max_score(),
        compile_log: String::new(),
        message: failure.unwrap_or_default(),
        warnings: Vec::new(),
        host_fault: None,
        groups: group_reports.collect(),
        tests,
    }
}

pub fn test_report(submission: &Submission, index: usize, attempt: &Attempt) -> TestReport {
    let (test, limits) = (
        &submission.prepared.problem.tests[index],
        submission.limits(index),
    );
    TestReport {
        name: test.name.clone(),
        sample: test.sample,
        verdict: attempt.verdict,
        score: attempt.fraction.clone(),
        cpu_ms: millis(attempt.usage.cpu),
        wall_ms: millis(attempt.usage.wall),
        memory_kib: attempt.usage.memory.as_kib(),
        time_limit_ms: millis(limits.time),
        memory_limit_kib: limits.memory.as_kib(),
        message: attempt.message.clone(),
        diff: attempt.diff.clone(),
        repeated: attempt.repeated,
    }
}
