//! `problem.toml` as it is written. `docs/configuration.md` describes each key.

use std::time::Duration;

use indexmap::IndexMap;
use serde::Deserialize;
use toml::Spanned;

use crate::check::CheckerProtocol;
use crate::problem::Waiver;
use crate::score::verdict::Verdict;
use crate::score::{Score, Scoring};
use crate::util::units::{Bytes, Spelt};

pub type Text = Spanned<String>;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Manifest {
    #[serde(rename = "format")]
    _format: Option<u32>,
    pub title: Option<String>,
    pub source: Option<String>,
    #[serde(default)]
    pub aliases: Vec<String>,
    pub time_limit: Option<Spelt<Duration>>,
    pub memory_limit: Option<Spelt<Bytes>>,
    pub output_limit: Option<Spelt<Bytes>>,
    pub file_io: Option<Text>,
    pub input_file: Option<Text>,
    pub output_file: Option<Text>,
    pub compare: Option<Spanned<Compare>>,
    pub tolerance: Option<Spanned<f64>>,
    pub checker: Option<Text>,
    pub checker_protocol: Option<Spanned<CheckerProtocol>>,
    pub interactor: Option<Text>,
    pub interactor_protocol: Option<Spanned<CheckerProtocol>>,
    pub manager: Option<Text>,
    pub processes: Option<Spanned<usize>>,
    pub pipes: Option<Spanned<Pipes>>,
    pub passes: Option<Spanned<usize>>,
    pub output_only: Option<Spanned<bool>>,
    #[serde(default)]
    pub languages: Vec<Text>,
    #[serde(default)]
    pub time_multipliers: IndexMap<Text, Spanned<f64>>,
    #[serde(default)]
    pub grader: Vec<GraderTable>,
    #[serde(default)]
    pub setup: Vec<SetupTable>,
    pub generator: Option<Text>,
    pub validator: Option<Text>,
    pub reference: Option<Text>,
    #[serde(default)]
    pub stress: Vec<Text>,
    #[serde(default)]
    pub tests: IndexMap<Text, Text>,
    #[serde(default)]
    pub group: Vec<GroupTable>,
    #[serde(default)]
    pub solution: Vec<SolutionTable>,
    #[serde(default)]
    pub checker_case: Vec<CaseTable>,
    #[serde(default)]
    pub waive: Vec<Waiver>,
}

#[derive(Clone, Copy, Default, PartialEq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Compare {
    #[default]
    Tokens,
    Lines,
    Exact,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Pipes {
    #[default]
    Streams,
    Arguments,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GraderTable {
    #[serde(default)]
    pub languages: Vec<Text>,
    pub files: Vec<Text>,
    pub linked: Option<bool>,
    pub submission_name: Option<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SetupTable {
    pub tests: Vec<Text>,
    pub arguments: Option<Text>,
    pub checker_arguments: Option<Text>,
    #[serde(default)]
    pub files: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct GroupTable {
    pub name: Text,
    pub points: Option<Spanned<Score>>,
    pub scoring: Option<Scoring>,
    #[serde(default)]
    pub tests: Vec<Text>,
    #[serde(default)]
    pub requires: Vec<Text>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct SolutionTable {
    pub file: Text,
    pub score: Option<Spanned<Points>>,
    pub must: Option<Verdict>,
    #[serde(default)]
    pub may: Vec<Verdict>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected points, or a range such as [10, 30]")]
pub enum Points {
    Exactly(Score),
    Between(Score, Score),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct CaseTable {
    pub name: Text,
    pub test: Option<Text>,
    pub input: Option<String>,
    pub answer: Option<String>,
    pub output: String,
    pub expect: Spanned<Expect>,
}

#[derive(Deserialize)]
#[serde(untagged, expecting = "expected a fraction from 0 to 1, or \"JE\"")]
pub enum Expect {
    Fraction(Score),
    Verdict(Verdict),
}
