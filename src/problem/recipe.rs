//! The part of the model that says where a test's files come from.

use std::path::PathBuf;

use serde::{Deserialize, Serialize};

use super::{Attachment, JurySource};

#[derive(Clone, Debug, Serialize, Deserialize)]
#[expect(clippy::large_enum_variant, reason = "there is one for each test")]
pub enum Input {
    File(PathBuf),
    Generated(Generation),
    /// Written out in a configuration file.
    Text(String),
    /// These, one after another.
    Joined(Vec<Input>),
}

/// A call of a generator, which makes one input.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Generation {
    pub generator: JurySource,
    pub arguments: Vec<String>,
    /// The file that holds the input. With none, the generator prints it.
    pub file: Option<String>,
    pub call: GeneratorCall,
}

/// How a generator is called, where that is not with its arguments alone, for an input alone.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct GeneratorCall {
    /// Whether it may print the input instead of writing [`Generation::file`].
    pub may_print: bool,
    /// The arguments of further tries, for as long as it fails.
    pub retries: Vec<Vec<String>>,
    pub stdin: Option<PathBuf>,
    /// Copied into its work folder.
    pub files: Vec<Attachment>,
    /// Where it leaves the answer, if it makes one.
    pub answer: Option<Channel>,
    /// A file that it must not write, since what that would say cannot be obeyed.
    pub forbidden: Option<String>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Channel {
    StandardError,
    /// If it writes no such file, the answer is made as any other.
    File(String),
}

/// What a package says of the making of one test, beside its input.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Recipe {
    /// The answer, written out in a configuration file.
    pub answer: Option<String>,
    /// The solution that makes the answer, in the place of the reference.
    pub solution: Option<JurySource>,
    /// What an input that lies in the package was made from.
    pub saved_from: Option<Input>,
    /// The SHA-256 hashes that the input and the answer must have, in hexadecimal.
    pub sha256: Option<[String; 2]>,
}

/// A file that is built into a jury program.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Part {
    File(Attachment),
    /// One that the loader wrote: its name and its text.
    Written(String, String),
}

impl Input {
    /// The calls of generators that it takes to make it.
    pub fn generations(&self) -> Vec<&Generation> {
        match self {
            Input::Generated(generation) => vec![generation],
            Input::Joined(parts) => parts.iter().flat_map(Input::generations).collect(),
            Input::File(_) | Input::Text(_) => Vec::new(),
        }
    }
}

impl Generation {
    /// A call of a generator that prints the input.
    pub fn new(generator: JurySource, arguments: Vec<String>) -> Self {
        Generation {
            generator,
            arguments,
            ..Generation::default()
        }
    }
}
