//! The part of the model that says how a submission is built and run.
//!
//! A *language name* here is a language's id or an extension of its files: `cpp` stands for every
//! C++, `py` for Python and PyPy, `cpp17` and `pypy` for one each. An id wins over an extension.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{JurySource, Recipe, is_plain_name};
use crate::check::{CheckerProtocol, Protocol, Terms};
use crate::util::units::Bytes;

/// How a problem's submissions are built and run. The default is an ordinary task.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Task {
    pub kind: Kind,
    /// The most passes of a multi-pass task. A checker or interactor that accepts and writes
    /// `nextpass.in` has the submission run again, on that input.
    pub passes: Option<usize>,
    /// The first entry that names the submission's language applies, else the first that names none.
    pub included: Vec<Included>,
    /// The names of the languages that may be used. With none, all may.
    pub languages: Vec<String>,
    /// By language name. They replace the language's own multiplier.
    pub time_multipliers: Vec<(String, f64)>,
    /// By language name.
    pub memory_multipliers: Vec<(String, f64)>,
    /// `{{name}}` becomes its value in included files, jury programs and the jury's solutions.
    pub constants: Vec<(String, String)>,
    /// Defined when a submission in C, C++ or Pascal is compiled.
    #[serde(default)]
    pub macros: Vec<String>,
    /// The most that the files of a submission may hold together.
    pub code_limit: Option<Bytes>,
    /// A line that every output must begin with, and that the checker does not see. A grader
    /// prints it, to show that the output is its own.
    pub output_token: Option<String>,
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub enum Kind {
    /// The submission reads an input and writes an output, which the checker judges.
    #[default]
    Batch,
    Interactive(Interactor),
    Communication(Manager),
    /// The submission is the outputs themselves. See [`Extras::output_name`].
    OutputOnly,
}

/// A program whose standard input and output are joined to the submission's.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Interactor {
    pub source: JurySource,
    /// One that has interactors.
    pub protocol: Protocol,
    /// Once it accepts, the file that it wrote (testlib's `tout`) goes to the problem's checker,
    /// as on Polygon. Otherwise its word is final, and the checker is not used.
    pub then_checker: bool,
}

/// A program that reads the test, talks to several runs of the submission through a pair of pipes
/// each, and reports as a CMS checker does. The problem's checker is not used.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Manager {
    pub source: JurySource,
    /// How many runs of the submission there are at once, from 1 to [`Manager::MAX_PROCESSES`].
    pub processes: usize,
    pub wiring: Wiring,
}

/// How the runs of a submission reach their [`Manager`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Wiring {
    /// CMS's `std_io`. Each of several runs gets its index; the time limit is for all together.
    Streams,
    /// CMS's `fifo_io`: the same, but the pipes' paths are the first two arguments.
    Fifos,
    /// Standard streams, and always an index. Each run has the whole time limit, and the score is
    /// rounded down to whole points.
    Separate,
}

/// Graders, headers and other files that are put beside a submission before it is built.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Included {
    /// Language names. With none, it is for every language that no other entry names.
    pub languages: Vec<String>,
    /// They replace the submission's files of the same names.
    pub files: Vec<Attachment>,
    /// Whether the sources among `files` are part of the program: compiled with the submission in
    /// C, C++, Java and Go, and elsewhere started in its place if one is named `grader`, `stub`,
    /// `main` or `__main__`. Otherwise they only lie there for the submission to include.
    pub linked: bool,
    /// The name, without an extension, that a submission of one file is given, so that a grader
    /// can import it. With none, it keeps its own.
    pub submission_name: Option<String>,
    /// Put before the text of the submission's first file.
    pub preamble: String,
}

/// A file of the package, and the relative name under which a program finds it.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub struct Attachment {
    pub name: String,
    pub path: PathBuf,
}

/// What one test may have beside its input, answer and limits.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Extras {
    /// The submission's arguments.
    pub arguments: Vec<String>,
    /// Copied into the submission's work folder.
    pub files: Vec<Attachment>,
    /// What the checker or interactor is told.
    pub terms: Terms,
    /// In an output-only task, the file that is handed in for this test. The default is the test's
    /// name with `.out`.
    pub output_name: Option<String>,
    pub recipe: Recipe,
}

/// The files in its work folder that a submission reads and writes. With none, a standard stream.
#[derive(Clone, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub struct Io {
    pub input: Option<String>,
    pub output: Option<String>,
}

impl Task {
    /// Whether a test means nothing without an answer. A jury program that plays along may need none.
    pub fn needs_answers(&self) -> bool {
        self.passes.is_none() && matches!(self.kind, Kind::Batch | Kind::OutputOnly)
    }
}

impl Interactor {
    /// One that a user has named. The error is a message and its help.
    pub fn new(
        source: JurySource,
        name: CheckerProtocol,
        then_checker: bool,
    ) -> Result<Self, (&'static str, &'static str)> {
        match name {
            CheckerProtocol::Kattis if then_checker => Err((
                "a Kattis interactor writes nothing for a checker",
                "let the interactor alone decide, or use testlib's protocol",
            )),
            CheckerProtocol::Testlib | CheckerProtocol::Kattis => Ok(Interactor {
                source,
                protocol: name.into(),
                then_checker,
            }),
            _ => Err((
                "this protocol has no interactors",
                "use `testlib` or `kattis`",
            )),
        }
    }
}

impl Manager {
    pub const MAX_PROCESSES: usize = 32;
}

impl Io {
    /// `NAME.in` and `NAME.out`.
    pub fn files(name: &str) -> Result<Self, String> {
        require_plain(name)?;
        if let Some(stem) = name.strip_suffix(".in").or(name.strip_suffix(".out")) {
            return Err(format!(
                "`.in` and `.out` are added to the name; give just `{stem}`"
            ));
        }
        Ok(Io {
            input: Some(format!("{name}.in")),
            output: Some(format!("{name}.out")),
        })
    }

    /// Files of any names. An empty name stands for the standard stream.
    pub fn named(input: &str, output: &str) -> Result<Self, String> {
        let file = |name: &str| match name {
            "" => Ok(None),
            _ => require_plain(name).map(|()| Some(name.to_owned())),
        };
        Ok(Io {
            input: file(input)?,
            output: file(output)?,
        })
    }
}

fn require_plain(name: &str) -> Result<(), String> {
    match is_plain_name(name) {
        true => Ok(()),
        false => Err(format!(
            "`{name}` cannot name a file; use letters, digits, `-`, `_` and `.`"
        )),
    }
}
