//! `SourceCode`: a source that a caller supplies, as a path or in memory, before it is read.

use std::path::{Path, PathBuf};

use crate::problem::{Kind, Problem};
use crate::program::build::{MAX_SIZE, Source};
use crate::program::language::Languages;
use crate::util::error::{Doing, Error, Result};
use crate::util::interrupt::TemporaryFolder;
use crate::util::text::{cut, one_line};

/// The source of a program, or the outputs that are handed in for an output-only task.
///
/// ```
/// use judge::SourceCode;
///
/// let by_extension = SourceCode::new("sum.py", "print(2 + 3)");
/// let by_id = SourceCode::new("submission 17", "int main() {}").language("cpp17");
/// let on_disk = SourceCode::from_path("hand-ins/ada/sum");
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SourceCode {
    location: Location,
    language: Option<String>,
}

#[derive(Clone, Debug)]
enum Location {
    Disk(PathBuf),
    Memory { name: String, content: Vec<u8> },
}

impl SourceCode {
    /// One file in memory. Reports call it `name`, whose extension tells its language unless
    /// [`SourceCode::language`] does. The name is never opened as a path.
    pub fn new(name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        let (name, content) = (name.into(), content.into());
        SourceCode {
            location: Location::Memory { name, content },
            language: None,
        }
    }

    /// A file, or a folder of the files of one program.
    pub fn from_path(path: impl Into<PathBuf>) -> Self {
        SourceCode {
            location: Location::Disk(path.into()),
            language: None,
        }
    }

    /// States its language by an id, such as `cpp17` or `pypy`.
    pub fn language(self, id: impl Into<String>) -> Self {
        let language = Some(id.into());
        SourceCode { language, ..self }
    }

    /// Reads it as a submission to `problem`.
    pub(crate) fn read_for(&self, problem: &Problem) -> Result<Source> {
        match (&problem.task.kind, &self.location) {
            (_, Location::Disk(path)) => problem.read_submission(path, self.language.as_deref()),
            (Kind::OutputOnly, Location::Memory { name, content }) => {
                outputs(problem, name, content)
            }
            _ => self.read(&problem.settings.languages),
        }
    }

    /// Reads it as a program in one of `languages`.
    pub(super) fn read(&self, languages: &Languages) -> Result<Source> {
        let id = self.language.as_deref();
        let (name, content) = match &self.location {
            Location::Disk(path) => return Source::read_submission(path, languages, id),
            Location::Memory { name, content } => (name, content),
        };
        if content.len() as u64 > MAX_SIZE.0 {
            let name = one_line(cut(name, 100));
            let message = format!("{name} is larger than the limit of {MAX_SIZE}");
            return Err(Error::usage(message).help("check that it is a source"));
        }
        let by_extension = || {
            let language = languages.of_file(Path::new(name));
            language.map_err(|error| error.replace("--lang", "`language`"))
        };
        let language = id.map_or_else(by_extension, |id| languages.by_id(id))?;
        Ok(Source::submission(name, content, language))
    }
}

/// One output or a zip of them, which is read as a file of that name would be.
fn outputs(problem: &Problem, name: &str, content: &[u8]) -> Result<Source> {
    let file_name = Path::new(name).file_name();
    let Some(file_name) = file_name.filter(|it| it.len() <= 255 && !name.contains('\0')) else {
        let message = format!("`{}` cannot name a file", one_line(cut(name, 100)));
        return Err(Error::usage(message).help("give the name of the output, or of a zip"));
    };
    let folder = TemporaryFolder::new().doing("make a temporary folder")?;
    let path = folder.path().join(file_name);
    std::fs::write(&path, content).doing("write a temporary file")?;
    let read = problem.read_outputs(&path, &path);
    let prefix = format!("{}/", folder.path().display());
    let mut source = read.map_err(|error| error.replace(&prefix, ""))?;
    name.clone_into(&mut source.label);
    Ok(source)
}
