//! What packages of other judges say of their own programs, where ours say less or say it otherwise.

use std::path::PathBuf;
use std::time::Duration;

use super::JurySource;
use crate::score::Score;
use crate::verdict::Verdict;

/// Only `judge verify` needs any of it, apart from the time rule.
#[derive(Clone, Debug, Default)]
pub struct Declared {
    /// A solution that has claims is held to them, and its `must` and `may` only sum them up.
    pub claims: Vec<Claim>,
    pub input_validators: Vec<InputValidator>,
    /// How the time limit follows from the solutions, in a package that states none.
    pub time_rule: Option<TimeRule>,
    /// What the package declares and the judge cannot check, each as a sentence.
    pub unchecked: Vec<String>,
}

/// One thing that a package says of one of its solutions.
#[derive(Clone, Debug)]
pub struct Claim {
    /// Its index in [`super::Jury::solutions`].
    pub solution: usize,
    /// Where it is said, as in "its folder `accepted`".
    pub origin: String,
    /// The tests that it is about. With none, all.
    pub tests: Option<Vec<usize>>,
    pub demand: Demand,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Demand {
    /// Every test gets one of these.
    Permitted(Vec<Verdict>),
    /// Some test gets one of these.
    Required(Vec<Verdict>),
    /// The whole submission gets one of these: from the package's graders, if it has any.
    Overall(Vec<Verdict>),
    /// Some test's message holds this text.
    Message(String),
    /// The least and the most points, of the group of this name or else in all.
    Points(Option<String>, Score, Score),
    /// Fewer points than the most.
    Partial,
}

/// A program that says whether an input is valid.
#[derive(Clone, Debug)]
pub struct InputValidator {
    pub source: JurySource,
    /// The exit code for a valid input.
    pub valid: i32,
    /// Whether its first argument names the input, which is on standard input either way.
    pub takes_file: bool,
    /// The tests to try, each with the arguments. A test may be there more than once.
    pub calls: Vec<(usize, Vec<String>)>,
    /// Inputs that at least one of the validators must refuse, each with the arguments.
    pub invalid: Vec<(PathBuf, Vec<String>)>,
}

/// The limit is the slowest run times `multiplier`, rounded up to a multiple of `step`.
#[derive(Clone, Debug)]
pub struct TimeRule {
    pub multiplier: f64,
    pub step: Duration,
    /// The solutions that are timed, by index, each with the tests that count. With none, all do.
    pub runs: Vec<(usize, Option<Vec<usize>>)>,
}
