//! Builds a problem's programs: submissions, with what the problem adds to them, and the jury's.

mod jury;
mod sources;

use std::collections::HashSet;
use std::sync::{Arc, Mutex};

pub use jury::JuryProgram;

use super::run::open_all;
use crate::cache::{Cache, Digest, Stamp};
use crate::check::{Checker, CheckerProgram, Protocol};
use crate::problem::{CheckerKind, JurySource, Kind, Problem, Settings};
use crate::program::build::{Build, Builder, Program, Source};
use crate::program::language::Language;
use crate::util::error::{Error, Fault, Result};
use crate::util::progress::Progress;
use crate::util::sync::lock;
use sources::TESTLIB;

pub struct Programs {
    builder: Arc<Builder>,
    cache: Arc<Cache>,
    progress: Progress,
    /// The notices that the user has been given.
    told: Mutex<HashSet<String>>,
}

impl Programs {
    pub fn new(builder: &Arc<Builder>, cache: &Arc<Cache>, progress: &Progress) -> Self {
        Programs {
            builder: Arc::clone(builder),
            cache: Arc::clone(cache),
            progress: progress.clone(),
            told: Mutex::default(),
        }
    }

    /// Tells the user, once, which of the host's files `settings` show to programs, and hides
    /// their packages from the programs that are built from now on.
    pub fn apply(&self, settings: &Settings) {
        for notice in &settings.notices {
            if lock(&self.told).insert(notice.clone()) {
                self.progress.warn(notice);
            }
        }
        (settings.packages.iter()).for_each(|path| self.builder.hide(path));
    }

    /// Comes before any program is built for `problem`: it hides the packages from them.
    pub fn protect(&self, problem: &Problem) {
        self.apply(&problem.settings);
        self.builder.hide(&problem.base);
    }

    /// Builds a submission, or one of the jury's solutions, with what the problem adds to it.
    pub fn build_submission(&self, problem: &Problem, source: &Source) -> Result<Build> {
        match problem.refusal(source) {
            Some(log) => Ok(Build { program: None, log }),
            None => {
                (self.builder).build(&problem.complete(source)?, problem.settings.compile_limits)
            }
        }
    }

    /// The key of the program that `source` builds to.
    pub fn key(&self, source: &Source) -> Result<Digest> {
        self.builder.key(source)
    }

    /// Changes when a header or a library that `language` may read is installed or removed.
    pub fn installed(&self, language: &Language) -> Result<Digest> {
        self.builder.installed(language)
    }

    /// Builds `program` again if its files are damaged or gone, and returns their stamps.
    pub fn repair(&self, program: &Program) -> Result<Vec<Stamp>> {
        self.builder.repair(program)
    }

    /// Reads one of the jury's solutions. It fails if this host lacks its language.
    pub fn read_solution(&self, problem: &Problem, source: &JurySource) -> Result<Source> {
        self.read_runnable(problem, source)?
    }

    /// [`Programs::read_solution`], where the inner error is a reason to leave the solution out, and
    /// the outer one a fault of the host.
    pub fn read_runnable(&self, problem: &Problem, source: &JurySource) -> Result<Result<Source>> {
        let source = match problem.read_solution(source) {
            Err(unfit) if unfit.fault() == Fault::Usage => return Ok(Err(unfit)),
            source => source?,
        };
        match self.key(&source) {
            Err(fault) if self.cache.is_short_of_room() => Err(fault),
            key => Ok(key.map(|_| source)),
        }
    }

    /// Builds a problem's checker.
    pub fn checker(&self, problem: &Problem) -> Result<Checker> {
        self.protect(problem);
        let (sources, protocol) = match &problem.checker {
            CheckerKind::BuiltIn(comparison) => return Ok(Checker::BuiltIn(*comparison)),
            CheckerKind::Programs(sources, protocol) => (sources, protocol),
        };
        let build = |source| self.jury_program(problem, "checker", source, *protocol);
        Ok(Checker::Programs(
            sources.iter().map(build).collect::<Result<_>>()?,
        ))
    }

    /// Builds the interactor or the manager, if the problem has one.
    pub fn interactor(&self, problem: &Problem) -> Result<Option<CheckerProgram>> {
        let (role, source, protocol) = match &problem.task.kind {
            Kind::Interactive(it) => ("interactor", &it.source, it.protocol),
            Kind::Communication(manager) => ("manager", &manager.source, Protocol::Cms),
            Kind::Batch | Kind::OutputOnly => return Ok(None),
        };
        let program = self.jury_program(problem, role, source, protocol)?;
        let has_arguments = (problem.tests.iter()).any(|it| !it.extras.terms.arguments.is_empty());
        if has_arguments && program.takes_only_files() && !problem.uses_checker() {
            let (label, why) = (
                &program.program.label,
                "a testlib interactor takes only files",
            );
            (self.progress).warn(&format!("{label} gets no `checker_arguments`: {why}"));
        }
        Ok(Some(program))
    }

    fn jury_program(
        &self,
        problem: &Problem,
        role: &'static str,
        source: &JurySource,
        protocol: Protocol,
    ) -> Result<CheckerProgram> {
        self.protect(problem);
        // A program named on the command line may lie outside the package.
        self.builder.hide(&source.path);
        let program = JuryProgram::read(self, problem, role, source)?;
        let has_domjudges_testlib = program.has_domjudges_testlib();
        let then_checker = matches!(&problem.task.kind, Kind::Interactive(it) if it.then_checker && it.source == *source);
        if has_domjudges_testlib && then_checker && program.source.files[0].text.contains("tout") {
            let message = format!(
                "the interactor {} writes to `tout`, which DOMjudge's edition of {TESTLIB} does not open",
                program.source.label
            );
            return Err(Error::usage(message).help(format!("use the original {TESTLIB}")));
        }
        Ok(CheckerProgram {
            role,
            program: program.built()?,
            protocol,
            has_domjudges_testlib,
            limits: problem.settings.jury_limits,
            resources: open_all(&source.resources)?.into(),
        })
    }
}
