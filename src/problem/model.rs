//! The one model of a problem. Code past the loaders never asks which format it came from.

use std::path::PathBuf;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{Attachment, Extras, Input, Io, Jury, Kind, Part, Reading, Settings, Task};
use crate::check::{Comparison, Protocol};
use crate::sandbox::Limits;
use crate::score::{Scheme, Score};
use crate::util::error::Error;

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
    pub(crate) task: Task,
    pub(crate) checker: CheckerKind,
    /// In package order.
    pub(crate) tests: Vec<Test>,
    pub(crate) scheme: Scheme,
    pub(crate) jury: Jury,
    /// What the loader found odd, but not wrong.
    pub(crate) warnings: Vec<String>,
    pub(crate) reading: Reading,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum CheckerKind {
    BuiltIn(Comparison),
    /// There is at least one. Each must accept, and the last gives the score.
    Programs(Vec<JurySource>, Protocol),
}

/// A jury program, or one of the jury's solutions.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct JurySource {
    /// A source file; a folder of sources; a folder with a `build` or `run` script; a Linux
    /// executable; or a script that begins with `#!`. Which of them is found out when it is read.
    pub path: PathBuf,
    /// It may include files from under this folder.
    pub base: PathBuf,
    /// A language's id or extension, where the package states one. Otherwise extensions decide.
    pub language: Option<String>,
    /// In a folder of sources, the file or class that starts it, where the package states one.
    pub entry: Option<String>,
    /// Put beside it when it is built. Checkers, interactors and managers find them in their work
    /// folder too.
    pub resources: Vec<Attachment>,
    /// Built with it as a grader is with a submission, under their names from `base`. A source of
    /// one file is then named `program`.
    pub parts: Vec<Part>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Test {
    pub name: String,
    /// Samples are public, and are never skipped.
    pub sample: bool,
    pub input: Input,
    /// With none, the reference solution makes it, if it can: see [`Problem::makes_answers`].
    pub answer: Option<PathBuf>,
    pub limits: Limits,
    pub extras: Extras,
}

impl CheckerKind {
    /// The usual special checker: a single program.
    pub fn program(source: JurySource, protocol: Protocol) -> Self {
        CheckerKind::Programs(vec![source], protocol)
    }
}

impl JurySource {
    /// A program of which the package states nothing but its place.
    pub fn new(path: impl Into<PathBuf>, base: impl Into<PathBuf>) -> Self {
        JurySource {
            path: path.into(),
            base: base.into(),
            ..JurySource::default()
        }
    }

    /// Adds a further file of its own: a source to compile with it, or else a file to find beside it.
    pub fn add_file(&mut self, file: Attachment) {
        let extension = file.name.rsplit('.').next().unwrap_or_default();
        match ["c", "cc", "cpp", "cxx", "java", "go"].contains(&extension) {
            true => self.parts.push(Part::File(file)),
            false => self.resources.push(file),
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

    /// What its loader found odd, but not wrong. The command prints these as warnings.
    pub fn warnings(&self) -> Vec<String> {
        self.all_warnings()
    }

    /// The points for a perfect submission.
    pub fn max_score(&self) -> Score {
        self.scheme.max_score()
    }

    /// Whether an answer can be made by running a solution: its output, or what an interactor
    /// writes for the checker. Otherwise a test without an answer has an empty one.
    pub(crate) fn makes_answers(&self) -> bool {
        match &self.task.kind {
            Kind::Interactive(interactor) if self.task.passes.is_none() => {
                interactor.then_checker && self.jury.reference.is_some()
            }
            _ => self.task.needs_answers(),
        }
    }

    /// Whether anything is ever given to its checker.
    pub(crate) fn uses_checker(&self) -> bool {
        !self.is_interactive()
            || matches!(&self.task.kind, Kind::Interactive(it) if it.then_checker)
    }

    /// The error for one who asks for the checker of a problem that uses none.
    pub(crate) fn lacks_checker(&self) -> Error {
        let message = format!(
            "{} has no output to check: the program that a submission talks to judges it",
            self.id
        );
        Error::usage(message)
            .help("judge a source with `judge run`, without --checker or --tolerance")
    }

    /// Whether its checker came with another judge's package.
    pub(crate) fn has_foreign_checker(&self) -> bool {
        self.jury.hashes.is_none() && !self.reading.is_protocol_assumed
    }

    /// Whether line ends and byte-order marks are data.
    pub(crate) fn compares_bytes(&self) -> bool {
        matches!(self.checker, CheckerKind::BuiltIn(Comparison::Exact))
            || self.jury.declared.is_binary
    }

    /// Whether a submission talks to a jury program, and so has no output of its own to check.
    pub(crate) fn is_interactive(&self) -> bool {
        matches!(
            self.task.kind,
            Kind::Interactive(_) | Kind::Communication(_)
        )
    }
}
