//! Takes secret test data out of a report, for a contestant's eyes.

use super::{Report, TestReport};
use crate::score::verdict::Verdict;

impl Report {
    /// The report without anything that could quote a secret test or a jury program: diffs,
    /// standard error, checkers' messages, exit codes and signals. Samples keep theirs.
    ///
    /// No field is copied by `..`, so that a new one does not compile until it is decided here.
    pub(crate) fn without_secrets(&self) -> Report {
        Report {
            problem: self.problem.clone(),
            source: self.source.clone(),
            language: self.language.clone(),
            sandbox: self.sandbox,
            verdict: self.verdict,
            graded: self.graded,
            score: self.score.clone(),
            max_score: self.max_score.clone(),
            compile_log: self.compile_log.clone(),
            message: match self.message.is_empty() {
                true => String::new(),
                false => "the judge or a jury program failed".to_owned(),
            },
            warnings: self.warnings.clone(),
            host_fault: None,
            groups: self.groups.clone(),
            tests: self.tests.iter().map(without_secrets).collect(),
        }
    }
}

fn without_secrets(test: &TestReport) -> TestReport {
    let is_public = test.sample && test.verdict != Verdict::JudgeError;
    TestReport {
        name: test.name.clone(),
        sample: test.sample,
        verdict: test.verdict,
        score: test.score.clone(),
        cpu_ms: test.cpu_ms,
        wall_ms: test.wall_ms,
        memory_kib: test.memory_kib,
        time_limit_ms: test.time_limit_ms,
        memory_limit_kib: test.memory_limit_kib,
        message: match is_public {
            true => test.message.clone(),
            false => String::new(),
        },
        diff: test.diff.clone().filter(|_| is_public),
        repeated: test.repeated,
    }
}
