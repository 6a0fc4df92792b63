//! The jury's own programs in the model: generators, validators and solutions.

use std::collections::HashMap;
use std::path::PathBuf;

use super::{Claim, Declared, Generation, JurySource, Specimen};
use crate::score::Score;
use crate::score::verdict::Verdict;

/// What a setter has beside the tests. Judging needs it only to make them.
#[derive(Clone, Debug, Default)]
pub struct Jury {
    pub reference: Option<JurySource>,
    /// Each of them must accept each input.
    pub validators: Vec<Validator>,
    /// Where the hashes of the tests are committed, in a format that has them.
    pub hashes: Option<PathBuf>,
    /// The package's folder, if a program in it is run only when `problem.toml` names it.
    pub manifest_folder: Option<PathBuf>,
    pub solutions: Vec<Solution>,
    pub checker_cases: Vec<CheckerCase>,
    /// Calls that make small inputs, smallest first. `{seed}` in an argument stands for any number.
    pub stress: Vec<Generation>,
    pub waivers: Vec<Waiver>,
    /// What a package of another judge says of itself.
    pub declared: Declared,
}

/// A program that says whether an input meets the constraints.
#[derive(Clone, Debug)]
pub struct Validator {
    pub source: JurySource,
    pub style: ValidatorStyle,
    /// The arguments of each call, by the test's index. A test that is not here gets its style's own.
    pub arguments: HashMap<usize, Vec<Vec<String>>>,
    /// Inputs that at least one of the validators must refuse, each with the arguments.
    pub invalid: Vec<(Specimen, Vec<String>)>,
}

/// How a validator is called. It always has the input on standard input.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ValidatorStyle {
    /// Once for each group that holds the test, with `--group NAME`. Exit code 0 accepts.
    Testlib,
    /// Exit code 42 accepts.
    Kattis,
    /// The input's file comes before the other arguments. Exit code 0 accepts.
    Cms,
    /// Exit code 0 accepts, and 1 refuses.
    Checktestdata,
}

impl Validator {
    pub fn new(source: JurySource, style: ValidatorStyle) -> Self {
        Validator {
            source,
            style,
            arguments: HashMap::new(),
            invalid: Vec::new(),
        }
    }
}

/// A solution, with what it must get.
#[derive(Clone, Debug)]
pub struct Solution {
    pub source: JurySource,
    /// The least and the most points.
    pub score: Option<(Score, Score)>,
    /// One of these verdicts has to occur. With none, every test must be accepted or get one of `may`.
    pub must: Vec<Verdict>,
    /// Other verdicts that are tolerated. `AC` and `SKIP` always are.
    pub may: Vec<Verdict>,
    /// What another judge's package says of it. If there are any, `must` and `may` only sum them up.
    pub claims: Vec<Claim>,
}

impl Solution {
    /// One that must be accepted on every test.
    pub fn accepted(source: JurySource) -> Self {
        Solution {
            source,
            score: None,
            must: Vec::new(),
            may: Vec::new(),
            claims: Vec::new(),
        }
    }

    /// Whether it must be accepted on every test.
    pub fn is_accepted(&self) -> bool {
        let mut verdicts = self.must.iter().chain(&self.may);
        verdicts.all(|&verdict| verdict == Verdict::Accepted)
    }

    /// Whether a test may get `verdict`.
    pub fn allows(&self, verdict: Verdict) -> bool {
        matches!(verdict, Verdict::Accepted | Verdict::Skipped)
            || self.must.contains(&verdict)
            || self.may.contains(&verdict)
    }
}

impl Jury {
    /// The listed solutions, after the reference if that is not among them.
    pub fn all_solutions(&self) -> Vec<Solution> {
        let is_listed = |source: &JurySource| {
            let mut listed = self.solutions.iter();
            listed.any(|solution| solution.source.path == source.path)
        };
        let reference = self.reference.clone().filter(|source| !is_listed(source));
        let reference = reference.map(Solution::accepted).into_iter();
        reference.chain(self.solutions.iter().cloned()).collect()
    }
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
