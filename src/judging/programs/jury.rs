//! A jury program, such as a checker or a generator. Its source is read at once, but it is compiled
//! only when it has to run.

use std::sync::{Arc, OnceLock};

use super::Programs;
use super::sources::TESTLIB;
use crate::cache::{Digest, undisturbed};
use crate::problem::{JurySource, Problem};
use crate::program::build::{Program, Source};
use crate::sandbox::{Limits, Outcome};
use crate::util::error::{Error, Result};

pub struct JuryProgram<'a> {
    programs: &'a Programs,
    /// What it is for, as in "the generator".
    role: &'static str,
    pub(super) source: Source,
    compile_limits: Limits,
    /// Changes whenever the program's behaviour may.
    pub key: Digest,
    program: OnceLock<Result<Arc<Program>>>,
}

impl<'a> JuryProgram<'a> {
    pub fn read(
        programs: &'a Programs,
        problem: &Problem,
        role: &'static str,
        source: &JurySource,
    ) -> Result<Self> {
        Self::of(programs, problem, role, problem.read_jury(source)?)
    }

    /// The solution that makes the answers, with the graders that any submission gets.
    pub fn reference(
        programs: &'a Programs,
        problem: &Problem,
        source: &JurySource,
    ) -> Result<Self> {
        let source = problem.complete(&problem.read_jury(source)?)?;
        Self::of(programs, problem, "reference solution", source)
    }

    fn of(
        programs: &'a Programs,
        problem: &Problem,
        role: &'static str,
        source: Source,
    ) -> Result<Self> {
        Ok(JuryProgram {
            programs,
            role,
            key: programs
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
                .programs
                .builder
                .build(&self.source, self.compile_limits)?;
            build.program.ok_or_else(|| self.compile_error(&build.log))
        };
        self.program.get_or_init(build).clone()
    }

    /// Does `work` with the built program, and again if that was damaged in the cache meanwhile.
    pub fn using<T>(&self, work: impl Fn(&Program) -> Result<T>) -> Result<T> {
        let program = self.built()?;
        undisturbed(|| self.programs.builder.repair(&program), || work(&program))
    }

    /// Whether its source, or a file that it includes, holds `words`.
    pub fn mentions(&self, words: &str) -> bool {
        let mut files = self.source.files.iter();
        files.any(|file| file.text.contains(words))
    }

    pub fn has_domjudges_testlib(&self) -> bool {
        self.source.has_domjudges_testlib()
    }

    /// The error for a run that did not end well.
    pub fn failure(&self, outcome: &Outcome) -> Error {
        self.error(format!("failed: {}", outcome.cause_with_stderr()))
    }

    fn compile_error(&self, log: &str) -> Error {
        let is_missed = |line: &str| line.contains(TESTLIB) && line.contains("error");
        if self.source.has(TESTLIB) || !log.lines().any(is_missed) {
            return self.error(format!("does not compile:\n{log}"));
        }
        let (role, label) = (self.role, &self.source.label);
        Error::usage(format!("the {role} {label} includes {TESTLIB}, and the package has no copy of it")).help(format!(
            "put {TESTLIB} beside it, or give its path as `testlib` in judge.toml or in JUDGE_TESTLIB"
        ))
    }

    pub fn error(&self, what: String) -> Error {
        let (role, label) = (self.role, &self.source.label);
        Error::judge(format!("the {role} {label} {what}")).help(format!(
            "correct the {role}; if it needs more time or memory, raise the limits in judge.toml"
        ))
    }
}
