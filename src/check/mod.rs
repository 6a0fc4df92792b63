//! Checks one output: by a built-in comparison, or by a special checker.

mod compare;
mod comparison;
mod cursor;
mod explain;
mod protocol;
mod testlib;
#[cfg(test)]
mod tests;

use std::fs::File;
use std::sync::Arc;

pub use comparison::Comparison;
pub use protocol::{Protocol, Scale, ScoreFiles, Terms};

use crate::build::Program;
use crate::error::{Doing, Result};
use crate::sandbox::{Limits, Sandbox};
use crate::score::Score;

/// What a checker thinks of an output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Opinion {
    /// This fraction of the test's worth, from 0 to 1.
    Credit(Score),
    /// The checker failed, or found the jury at fault.
    Failed,
}

/// What a checker said.
#[derive(Clone, Debug)]
pub struct Check {
    pub opinion: Opinion,
    pub message: String,
    /// The lines around the first difference, from a built-in comparison.
    pub diff: Option<String>,
    /// The points that a Kattis validator gave an output that it accepted, whatever their range.
    pub points: Option<Score>,
}

/// A test's two files.
pub struct Case {
    pub input: File,
    pub answer: File,
    pub terms: Terms,
    /// Which of the problem's tests it is, if it is one.
    pub test: Option<usize>,
}

impl Case {
    /// A case that is none of the problem's tests.
    pub fn new(input: File, answer: File) -> Self {
        Case {
            input,
            answer,
            terms: Terms::default(),
            test: None,
        }
    }
}

/// A checker that is ready to use.
#[derive(Clone, Debug)]
pub enum Checker {
    BuiltIn(Comparison),
    Testlib(Arc<Program>, Limits),
}

impl Check {
    pub fn credit(fraction: Score, message: impl Into<String>) -> Self {
        Check {
            opinion: Opinion::Credit(fraction),
            message: message.into(),
            diff: None,
            points: None,
        }
    }

    pub fn wrong(message: impl Into<String>) -> Self {
        Self::credit(Score::zero(), message)
    }

    pub fn failed(message: impl Into<String>) -> Self {
        Check {
            opinion: Opinion::Failed,
            ..Self::wrong(message)
        }
    }
}

impl Checker {
    pub fn check(&self, sandbox: &Sandbox, case: &Case, output: &File) -> Result<Check> {
        match self {
            Checker::BuiltIn(comparison) => {
                let compare = || match comparison.first_difference(output, &case.answer)? {
                    None => Ok(Check::credit(Score::one(), "")),
                    Some(difference) => {
                        explain::explain(*comparison, &difference, output, &case.answer)
                    }
                };
                compare().doing("compare the output with the answer")
            }
            Checker::Testlib(program, limits) => {
                testlib::check(program, *limits, sandbox, case, output)
            }
        }
    }
}
