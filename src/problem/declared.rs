//! The parts of the model that only other judges' packages fill in, such as what they expect of
//! their solutions.

use std::time::Duration;

use super::{Attachment, Input, JurySource, Validator};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::error::Error;

#[derive(Clone, Debug, Default)]
pub struct Declared {
    /// Whether the tests were validated where the package was made, so that judging need not.
    pub is_validated: bool,
    /// How the time limit follows from the solutions, in a package that states none.
    pub time_rule: Option<TimeRule>,
    /// A solution is as declared if it is so with this many times the time limit.
    pub safety_margin: Option<f64>,
    /// The program that the scheme's custom graders call.
    pub grader: Option<JurySource>,
    /// What is wrong with, or beyond the judge in, the parts that only `judge verify` needs.
    pub unchecked: Vec<Error>,
    /// What makes it unfit for a contest, though it can be judged with. Each has a finding's id.
    pub faults: Vec<(&'static str, Error)>,
    /// A solution that is too slow must take this many times the time limit.
    pub too_slow_factor: Option<f64>,
    /// Whether line ends and byte-order marks in its tests are data, whatever the checker.
    pub is_binary: bool,
    /// Each must accept each answer. They read it on standard input, and all but Checktestdata
    /// scripts get the input's file first.
    pub answer_validators: Vec<Validator>,
}

/// Files that are there to try a validator on.
#[derive(Clone, Debug)]
pub struct Specimen {
    /// What messages call it.
    pub name: String,
    pub input: Input,
    pub answer: Option<Input>,
    /// What a validator finds in its work folder.
    pub files: Vec<Attachment>,
}

impl Specimen {
    /// An input in a file.
    pub fn at(path: std::path::PathBuf) -> Self {
        Specimen {
            name: path.display().to_string(),
            input: Input::File(path),
            answer: None,
            files: Vec::new(),
        }
    }
}

/// One thing that a package says of one of its solutions.
#[derive(Clone, Debug)]
pub struct Claim {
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

/// The limit is the slowest run times `multiplier`, rounded up to a multiple of `step`.
#[derive(Clone, Debug)]
pub struct TimeRule {
    pub multiplier: f64,
    pub step: Duration,
    /// The solutions that are timed, each with the tests that count. With none, all do.
    pub runs: Vec<(JurySource, Option<Vec<usize>>)>,
}

impl TimeRule {
    /// The limit until it is derived, and if no solution can be timed. It is DOMjudge's default.
    pub const OTHERWISE: Duration = Duration::from_secs(10);
}

impl Claim {
    pub fn new(origin: &str, tests: Option<Vec<usize>>, demand: Demand) -> Self {
        Claim {
            origin: origin.to_owned(),
            tests,
            demand,
        }
    }
}
