//! [`Report`], the result of judging one submission. The modules beside it render it for a terminal
//! or as HTML, and its JSON form is derived with `serde`. A class's spreadsheets are in `grade`.

#[cfg(feature = "cli")]
mod diff;
#[cfg(feature = "cli")]
pub(crate) mod html;
#[cfg(feature = "cli")]
pub(crate) mod lexer;
mod redact;
#[cfg(feature = "cli")]
pub(crate) mod table;
#[cfg(feature = "cli")]
pub(crate) mod terminal;

use serde::{Deserialize, Serialize};

use crate::sandbox::SandboxMode;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::error::Error;

/// The version of every JSON document that the judge prints or stores for users.
pub(crate) const SCHEMA: u32 = 1;

/// A judged submission. Its JSON form is that of `judge run --json`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema))]
pub struct Report {
    /// The problem's id.
    pub problem: String,
    /// The source's path or name.
    pub source: String,
    /// The language's id.
    pub language: String,
    /// How the submission was confined.
    pub sandbox: SandboxMode,
    /// `JE` if any test's is, or else that of the first test that was run and is not `AC`.
    pub verdict: Verdict,
    /// In a Kattis package, what its graders make of the tests: `AC` if it earns its points.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "cli", schema(nullable = false))]
    pub graded: Option<Verdict>,
    /// In points. With the verdict `JE` it counts only what could be judged.
    pub score: Score,
    /// The points for a perfect submission.
    pub max_score: Score,
    /// The compiler's words.
    pub compile_log: String,
    /// Why the submission could not be judged at all; otherwise empty.
    pub message: String,
    /// What the host kept the judge from guaranteeing, such as exact use of CPU time and memory.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    /// The groups, in package order.
    pub groups: Vec<GroupReport>,
    /// The tests, in package order.
    pub tests: Vec<TestReport>,
    #[serde(skip)]
    pub(crate) host_fault: Option<Error>,
}

/// One group of a report.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema), schema(as = Group))]
pub struct GroupReport {
    /// Its name in the package.
    pub name: String,
    /// As for a submission; `SKIP` if none of its tests failed and it still earned nothing.
    pub verdict: Verdict,
    /// In points.
    pub score: Score,
    /// What it is worth.
    pub max_score: Score,
    /// The names of its tests.
    pub tests: Vec<String>,
    /// The group that it is part of. Only groups without one add up to the submission's score.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "cli", schema(nullable = false))]
    pub parent: Option<String>,
    /// A group that it requires, and that was not wholly accepted.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "cli", schema(nullable = false))]
    pub blocked_by: Option<String>,
}

/// One test of a report.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema), schema(as = Test))]
pub struct TestReport {
    /// Its name in the package.
    pub name: String,
    /// Whether it is a sample, which contestants may see.
    pub sample: bool,
    /// Its verdict.
    pub verdict: Verdict,
    /// A fraction from 0 to 1.
    pub score: Score,
    /// User plus system time, over all threads and children.
    pub cpu_ms: f64,
    /// From start to end.
    pub wall_ms: f64,
    /// The resident peak.
    pub memory_kib: u64,
    /// The limit on `cpu_ms`, with the language's multiplier.
    pub time_limit_ms: f64,
    /// The limit on `memory_kib`.
    pub memory_limit_kib: u64,
    /// The cause of the verdict. Lines after the first are a program's own words.
    pub message: String,
    /// The lines around the first difference, from a built-in comparison.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    #[cfg_attr(feature = "cli", schema(nullable = false))]
    pub diff: Option<String>,
    /// Whether it was run again alone, because its time was in doubt. The better run is shown.
    pub repeated: bool,
}

impl Report {
    /// With the verdict `JE`: the failure of the host or of a toolchain that caused it, if one did.
    /// Judging again may then succeed, which it will not if a checker is at fault. It is no part of
    /// the JSON form.
    pub fn host_fault(&self) -> Option<&Error> {
        self.host_fault.as_ref()
    }

    /// What the package's graders say, if that is news.
    fn graders_remark(&self) -> Option<String> {
        let was_tested = !matches!(self.verdict, Verdict::CompileError | Verdict::JudgeError);
        let graded = (self.graded).filter(|&graded| was_tested && graded != self.verdict)?;
        Some(format!(
            "The package's graders make the whole {graded}; {} is the verdict of the tests.",
            self.verdict
        ))
    }
}

/// The verdict of several tests: `JE` if any is, or else the first that was run and is not `AC`.
pub(crate) fn first_failure(verdicts: impl Iterator<Item = Verdict> + Clone) -> Option<Verdict> {
    let judge_error = verdicts
        .clone()
        .find(|&verdict| verdict == Verdict::JudgeError);
    judge_error.or_else(|| {
        verdicts
            .into_iter()
            .find(|v| !matches!(v, Verdict::Accepted | Verdict::Skipped))
    })
}
