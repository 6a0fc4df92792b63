//! Runs one program on one test, and gives the verdict.

mod attempt;
mod files;
mod interaction;
mod outputs;

use std::fs::File;
use std::sync::Arc;

pub use attempt::{Attempt, RunContext};

use crate::check::Check;
use crate::problem::Attachment;
use crate::program::build::Builder;
use crate::sandbox::{Ending, Sandbox};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};

#[derive(Clone)]
pub struct TestRunner {
    sandbox: Arc<Sandbox>,
    /// Proves a toolchain before a crash is laid to a submission.
    builder: Arc<Builder>,
    /// How many tests may run at once.
    jobs: usize,
}

impl TestRunner {
    pub fn new(sandbox: &Arc<Sandbox>, builder: &Arc<Builder>, jobs: usize) -> Self {
        TestRunner {
            sandbox: Arc::clone(sandbox),
            builder: Arc::clone(builder),
            jobs,
        }
    }
}

/// The verdict and the fraction earned, from how the program ended and what the checker said. The
/// checker is asked only after a clean exit.
pub fn verdict(ending: Ending, check: Option<&Check>) -> (Verdict, Score) {
    use crate::check::Opinion::{Credit, Failed};
    let verdict = match (ending, check.map(|check| &check.opinion)) {
        (_, Some(Failed)) | (Ending::Exited(0), None) => Verdict::JudgeError,
        (Ending::Exited(0), Some(Credit(fraction))) if fraction.is_one() => {
            return (Verdict::Accepted, Score::one());
        }
        (Ending::Exited(0), Some(Credit(fraction))) if fraction.is_zero() => Verdict::WrongAnswer,
        (Ending::Exited(0), Some(Credit(fraction))) => {
            return (Verdict::PartialCredit, fraction.clone());
        }
        (Ending::Exited(_) | Ending::Signalled(_), _) => Verdict::RuntimeError,
        (Ending::CpuLimit | Ending::WallLimit, _) => Verdict::TimeLimit,
        (Ending::MemoryLimit, _) => Verdict::MemoryLimit,
        (Ending::OutputLimit, _) => Verdict::OutputLimit,
    };
    (verdict, Score::zero())
}

pub fn open_all(files: &[Attachment]) -> Result<Vec<(String, File)>> {
    let open = |Attachment { name, path }: &Attachment| match File::open(path) {
        Ok(file) => Ok((name.clone(), file)),
        Err(cause) => Err(Error::unreadable(path, cause)),
    };
    files.iter().map(open).collect()
}
