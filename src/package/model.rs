//! The one model of a problem. Code past the loaders never asks which format it came from.

use std::path::PathBuf;
use std::sync::Arc;

use super::{Jury, Settings};
use crate::check::Comparison;
use crate::sandbox::Limits;
use crate::score::{Scheme, Score};

/// A problem: its tests, how they are checked and how they are scored.
#[derive(Clone, Debug)]
pub struct Problem {
    pub(crate) id: String,
    pub(crate) title: String,
    /// Other names under which it may be handed in.
    pub(crate) aliases: Vec<String>,
    /// Its statement, in Markdown.
    pub(crate) statement: Option<PathBuf>,
    /// The contest that it is from.
    pub(crate) credit: Option<String>,
    /// The canonical folder that all its files lie under. Programs never see it.
    pub(crate) base: PathBuf,
    pub(crate) settings: Arc<Settings>,
    /// The limits to announce. Each test has its own.
    pub(crate) limits: Limits,
    pub(crate) io: Io,
    pub(crate) checker: CheckerKind,
    /// In package order.
    pub(crate) tests: Vec<Test>,
    pub(crate) scheme: Scheme,
    pub(crate) jury: Jury,
    /// What the loader found odd, but not wrong.
    pub(crate) warnings: Vec<String>,
}

/// How a submission gets its input and gives its output.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Io {
    Standard,
    /// Files in its work folder.
    Files {
        input: String,
        output: String,
    },
}

#[derive(Clone, Debug)]
pub enum CheckerKind {
    BuiltIn(Comparison),
    /// A program that speaks testlib's protocol.
    Testlib(JurySource),
}

/// The source of a jury program.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct JurySource {
    pub path: PathBuf,
    /// It may include files from under this folder.
    pub base: PathBuf,
}

#[derive(Clone, Debug)]
pub struct Test {
    pub name: String,
    /// Samples are public, and are never skipped.
    pub sample: bool,
    pub input: Input,
    /// With none, the reference solution makes it.
    pub answer: Option<PathBuf>,
    pub limits: Limits,
}

#[derive(Clone, Debug)]
pub enum Input {
    File(PathBuf),
    Generated(Generation),
}

/// A call of a generator, which prints one input.
#[derive(Clone, Debug)]
pub struct Generation {
    pub generator: JurySource,
    pub arguments: Vec<String>,
}

impl Io {
    /// `NAME.in` and `NAME.out`.
    pub fn files(name: &str) -> Result<Self, String> {
        match is_plain_name(name) {
            true => Ok(Io::Files {
                input: format!("{name}.in"),
                output: format!("{name}.out"),
            }),
            false => Err(format!(
                "`{name}` cannot name a file; use letters, digits, `-`, `_` and `.`"
            )),
        }
    }
}

/// Whether `name` is fit to be a file's name anywhere.
pub fn is_plain_name(name: &str) -> bool {
    let is_plain = |c: char| c.is_alphanumeric() || "-_.".contains(c);
    (1..=100).contains(&name.len()) && name.chars().all(is_plain) && !name.starts_with(['.', '-'])
}

impl Problem {
    /// Its id in its problem set, or else its folder's name.
    pub fn id(&self) -> &str {
        &self.id
    }

    /// Its title, or else its id.
    pub fn title(&self) -> &str {
        &self.title
    }

    /// The points for a perfect submission.
    pub fn max_score(&self) -> Score {
        self.scheme.max_score()
    }
}
