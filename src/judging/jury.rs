//! Jury programs: read at once, and built only if they have to run.

use std::sync::{Arc, OnceLock};

use super::Judge;
use crate::build::{Program, Source};
use crate::cache::Digest;
use crate::error::{Error, Result};
use crate::package::{JurySource, Problem};
use crate::sandbox::{Limits, Outcome};

pub struct JuryProgram<'a> {
    judge: &'a Judge,
    /// What it is for, as in "the generator".
    role: &'static str,
    source: Source,
    compile_limits: Limits,
    /// Changes whenever the program's behaviour may.
    pub key: Digest,
    program: OnceLock<Result<Arc<Program>>>,
}

impl<'a> JuryProgram<'a> {
    pub fn read(
        judge: &'a Judge,
        problem: &Problem,
        role: &'static str,
        source: &JurySource,
    ) -> Result<Self> {
        let source = Source::read_jury(&source.path, &source.base, &problem.settings.languages)?;
        Ok(JuryProgram {
            judge,
            role,
            key: judge
                .builder
                .key(&source)
                .map_err(|error| error.within(&source.label))?,
            source,
            compile_limits: problem.settings.compile_limits,
            program: OnceLock::new(),
        })
    }

    pub fn built(&self) -> Result<Arc<Program>> {
        let build = || {
            let build = self
                .judge
                .builder
                .build(&self.source, self.compile_limits)?;
            build
                .program
                .ok_or_else(|| self.error(format!("does not compile:\n{}", build.log)))
        };
        self.program.get_or_init(build).clone()
    }

    /// Whether its source, or a file that it includes, holds `words`.
    pub fn mentions(&self, words: &str) -> bool {
        let mut files = self.source.files.iter();
        files.any(|file| file.text.contains(words))
    }

    /// The error for a run that did not end well.
    pub fn failure(&self, outcome: &Outcome) -> Error {
        self.error(format!("failed: {}", outcome.cause_with_stderr()))
    }

    fn error(&self, what: String) -> Error {
        let (role, label) = (self.role, &self.source.label);
        Error::judge(format!("the {role} {label} {what}")).help(format!(
            "correct the {role}; if it needs more time or memory, raise the limits in judge.toml"
        ))
    }
}
