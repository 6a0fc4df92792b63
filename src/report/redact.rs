//! Removes secret test data from a report, so that a contestant may see it.

use super::{Report, TestReport};
use crate::score::verdict::Verdict;

impl Report {
    /// The report without anything that could quote a secret test or a jury program: diffs,
    /// standard error, checkers' messages, exit codes and signals. Samples keep theirs.
    pub fn without_secrets(&self) -> Report {
        // No field is copied by `..`, so that a new one does not compile until it is decided here.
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
            tests: self.tests.iter().map(TestReport::without_secrets).collect(),
        }
    }
}

impl TestReport {
    /// The test as [`Report::without_secrets`] has it.
    pub fn without_secrets(&self) -> TestReport {
        let is_public = self.sample && self.verdict != Verdict::JudgeError;
        TestReport {
            name: self.name.clone(),
            sample: self.sample,
            verdict: self.verdict,
            score: self.score.clone(),
            cpu_ms: self.cpu_ms,
            wall_ms: self.wall_ms,
            memory_kib: self.memory_kib,
            time_limit_ms: self.time_limit_ms,
            memory_limit_kib: self.memory_limit_kib,
            message: match is_public {
                true => self.message.clone(),
                false => String::new(),
            },
            diff: self.diff.clone().filter(|_| is_public),
            repeated: self.repeated,
        }
    }
}
