//! The part of the model that only setters need.

use std::path::PathBuf;

use super::{Generation, JurySource};
use crate::score::Score;
use crate::verdict::Verdict;

/// What a setter has beside the tests. Judging needs it only to make them.
#[derive(Clone, Debug, Default)]
pub struct Jury {
    pub reference: Option<JurySource>,
    pub validator: Option<JurySource>,
    /// Where the hashes of the tests are committed, in a format that has them.
    pub hashes: Option<PathBuf>,
    pub solutions: Vec<Solution>,
    pub checker_cases: Vec<CheckerCase>,
    /// Calls that make small inputs, smallest first. `{seed}` in an argument stands for any number.
    pub stress: Vec<Generation>,
    pub waivers: Vec<Waiver>,
}

/// A solution, with what it must get.
#[derive(Clone, Debug)]
pub struct Solution {
    pub source: JurySource,
    /// The least and the most points.
    pub score: Option<(Score, Score)>,
    /// A verdict that has to occur. With none, every test must be accepted or get one of `may`.
    pub must: Option<Verdict>,
    /// Other verdicts that are tolerated. `AC` and `SKIP` always are.
    pub may: Vec<Verdict>,
}

/// An output, with what the checker must make of it.
#[derive(Clone, Debug)]
pub struct CheckerCase {
    pub name: String,
    /// The test whose input and answer are used where the case gives none.
    pub test: Option<usize>,
    pub input: Option<String>,
    pub answer: Option<String>,
    pub output: String,
    /// The fraction; with none, a judge error.
    pub expect: Option<Score>,
}

/// A finding of `verify` or `audit` that the setter accepts.
#[derive(Clone, Debug, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Waiver {
    /// The finding's id.
    pub finding: String,
    pub reason: String,
}
