//! `Verdict`: the outcome of a test or a submission, such as `AC` or `WA`.

use std::fmt;

use serde::{Deserialize, Serialize};

/// The result of a test, a group or a submission.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema))]
pub enum Verdict {
    /// `AC`: full marks.
    #[serde(rename = "AC")]
    Accepted,
    /// `PC`: some marks.
    #[serde(rename = "PC")]
    PartialCredit,
    /// `WA`: the output earns nothing.
    #[serde(rename = "WA")]
    WrongAnswer,
    /// `TLE`: too much CPU time or wall time.
    #[serde(rename = "TLE")]
    TimeLimit,
    /// `MLE`: too much memory.
    #[serde(rename = "MLE")]
    MemoryLimit,
    /// `OLE`: too much output.
    #[serde(rename = "OLE")]
    OutputLimit,
    /// `RE`: a signal, or an exit code other than 0.
    #[serde(rename = "RE")]
    RuntimeError,
    /// `CE`: the source does not compile.
    #[serde(rename = "CE")]
    CompileError,
    /// `JE`: the judge or a jury program failed. It is never the contestant's fault.
    #[serde(rename = "JE")]
    JudgeError,
    /// `SKIP`: not run, because it could not change the score.
    #[serde(rename = "SKIP")]
    Skipped,
}

impl fmt::Display for Verdict {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let code = serde_json::to_value(self).map_err(|_| fmt::Error)?;
        f.pad(code.as_str().unwrap_or_default())
    }
}
