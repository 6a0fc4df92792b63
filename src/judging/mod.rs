//! Judges sources: the one path from a problem and a source to a report.
//!
//! [`Judge`] only holds its parts and calls them in order. Each part is given what it needs when it
//! is made, and none can reach the `Judge`:
//!
//! - [`Programs`] builds submissions and the jury's programs;
//! - [`TestRunner`] runs one program on one test;
//! - [`TestProvider`] makes a problem's tests;
//! - [`Scheduler`] spreads the tests of many submissions over the workers;
//! - a [`Store`] keeps results, for the submissions that name one.

mod cancel;
mod execution;
mod grader;
mod probe;
mod programs;
mod run;
mod schedule;
mod source_code;
mod store;
mod submission;
mod testdata;
mod time_limit;

use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::{Arc, OnceLock};

pub use cancel::CancelToken;
pub use execution::{Execution, ExecutionReport, ExecutionVerdict};
pub use run::{Attempt, RunContext, verdict};
pub use schedule::unbuilt;
pub use source_code::SourceCode;
pub use store::{ProblemResults, Store};
pub use submission::{Event, Submission};
pub use testdata::{Call, Data, Maker, Ruling, TestData, hashes};

use crate::cache::Cache;
use crate::check::{Checker, CheckerProgram};
use crate::problem::Problem;
use crate::program::build::Builder;
use crate::report::Report;
use crate::sandbox::{Sandbox, SandboxMode};
use crate::util::error::{Error, Result};
use crate::util::progress::Progress;
use crate::util::workers::Workers;
use programs::Programs;
use run::TestRunner;
use schedule::Scheduler;
use testdata::TestProvider;

/// How to set up a [`Judge`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How many programs run at once. The default is the number of usable cores.
    pub jobs: Option<NonZero<usize>>,
    /// The default is the strongest that works, and never [`SandboxMode::None`].
    pub sandbox: Option<SandboxMode>,
    /// The default is `JUDGE_CACHE`, or else a folder in the user's cache folder. A zip is
    /// unpacked here if [`Judge::load`] loads it.
    pub cache: Option<PathBuf>,
}

/// Judges sources. It owns the sandbox, the cache and the worker threads; make one and share it.
///
/// Its methods block, and may be called from any number of threads. Together they run no more
/// than [`Options::jobs`] tests at once.
pub struct Judge {
    pub(crate) cache: Arc<Cache>,
    pub(crate) sandbox: Arc<Sandbox>,
    pub(crate) builder: Arc<Builder>,
    pub(crate) workers: Workers,
    pub(crate) progress: Progress,
    pub(crate) programs: Arc<Programs>,
    pub(crate) runner: TestRunner,
    pub(crate) tests: TestProvider,
    pub(crate) scheduler: Scheduler,
}

/// A problem with its tests made and its checker built, from [`Judge::prepare`]. Keep it for as long
/// as submissions to the problem arrive.
#[derive(Clone)]
pub struct Prepared {
    pub(crate) problem: Problem,
    /// One for each of the problem's tests.
    pub(crate) data: Vec<TestData>,
    pub(crate) checker: Checker,
    /// The interactor or the manager.
    pub(crate) interactor: Option<CheckerProgram>,
    /// What the scheme's custom graders call.
    grader: Option<grader::GraderProgram>,
    /// The folder to save the transcripts of interactions in.
    pub(crate) transcripts: Option<PathBuf>,
    /// The reports of accepted solutions that have just been run to derive the time limit.
    pub(crate) timed: Arc<[Report]>,
}

impl Judge {
    /// Opens the cache. The sandbox starts with the first program that runs.
    pub fn new(options: &Options) -> Result<Self> {
        Self::with_progress(options, Progress::silent())
    }

    pub(crate) fn with_progress(options: &Options, progress: Progress) -> Result<Self> {
        let folder = (options.cache.clone()).map_or_else(Cache::default_folder, Ok)?;
        let cache = Arc::new(Cache::open(&folder)?);
        let sandbox = Arc::new(Sandbox::new(options.sandbox));
        let builder = Arc::new(Builder::new(cache.clone(), sandbox.clone()));
        let workers = Workers::new(options.jobs)?;
        let programs = Arc::new(Programs::new(&builder, &cache, &progress));
        let runner = TestRunner::new(&sandbox, &builder, workers.count());
        let tests = TestProvider::new(&programs, &runner, &cache, &sandbox, &workers, &progress);
        let scheduler = Scheduler::new(&programs, &runner, &tests, &sandbox, &workers, &progress);
        Ok(Judge {
            cache,
            sandbox,
            builder,
            workers,
            progress,
            programs,
            runner,
            tests,
            scheduler,
        })
    }

    /// As [`Problem::load`], but a zip is unpacked into this judge's cache.
    pub fn load(&self, name: impl AsRef<Path>) -> Result<Problem> {
        Problem::load_with(name.as_ref(), Some(self.cache.folder()))
    }

    /// Judges the file or folder at `source`, whose extensions tell its language. The problem's
    /// tests and checker are made first, unless the cache has them.
    pub fn run(&self, problem: &Problem, source: impl AsRef<Path>) -> Result<Report> {
        let source = SourceCode::from_path(source.as_ref()).read_for(problem)?;
        self.judge(&Submission::of(&self.prepare(problem.clone())?, source))
    }

    /// Makes a problem's tests, holds them to their hashes, and builds its checker. What the cache
    /// has is not made again.
    pub fn prepare(&self, problem: Problem) -> Result<Prepared> {
        self.prepare_with(problem, |problem| self.tests.for_judging(problem))
    }

    /// [`Judge::prepare`], with the tests that `tests` gives.
    pub(crate) fn prepare_with(
        &self,
        problem: Problem,
        tests: impl FnOnce(&Problem) -> Result<Vec<TestData>> + Send,
    ) -> Result<Prepared> {
        self.admit(&problem)?;
        let reading = problem.reading.clone();
        (self.assemble(problem, tests)).map_err(|error| reading.explain(error))
    }

    fn assemble(
        &self,
        problem: Problem,
        tests: impl FnOnce(&Problem) -> Result<Vec<TestData>> + Send,
    ) -> Result<Prepared> {
        let programs = &self.programs;
        let jury = || {
            (self.workers).join(
                || programs.checker(&problem),
                || programs.interactor(&problem),
            )
        };
        let (data, (checker, interactor)) = self.workers.join(|| tests(&problem), jury);
        let (data, checker, interactor) = (data?, checker?, interactor?);
        hashes::require_same(&self.cache, &problem, &data, &self.progress)?;
        let mut prepared = Prepared {
            grader: grader::GraderProgram::build(programs, &self.sandbox, &problem)?,
            problem,
            data,
            checker,
            interactor,
            transcripts: None,
            timed: Arc::default(),
        };
        self.heed(&prepared.problem, &prepared.checker, self.probe(&prepared)?)?;
        time_limit::derive(self, &mut prepared)?;
        Ok(prepared)
    }

    /// Passes on a problem's warnings, and refuses one that may have been misread.
    pub(crate) fn admit(&self, problem: &Problem) -> Result<()> {
        for warning in problem.all_warnings() {
            self.progress.warn(&warning);
        }
        problem.require_accounted()
    }

    /// Prepares a problem for cases that are none of its tests, which can take long to make.
    pub(crate) fn prepare_without_tests(&self, problem: Problem) -> Result<Prepared> {
        self.admit(&problem)?;
        Ok(Prepared {
            checker: self.programs.checker(&problem)?,
            interactor: self.programs.interactor(&problem)?,
            grader: None,
            data: Vec::new(),
            transcripts: None,
            timed: Arc::default(),
            problem,
        })
    }

    /// Judges one submission, beside whatever other threads are having judged. Submissions are
    /// begun in the order of the calls.
    ///
    /// It fails if the submission is cancelled, or if this host has no sandbox. Any other failure
    /// of the judge is the verdict `JE`.
    pub fn judge(&self, submission: &Submission) -> Result<Report> {
        self.scheduler.judge_one(submission)
    }

    /// Judges a batch on all workers, and returns what [`Judge::judge`] would for each submission,
    /// in the same order. Calls that come later wait until the batch leaves a worker free.
    pub fn judge_all(&self, submissions: &[Submission]) -> Vec<Result<Report>> {
        let reports: Vec<_> = submissions.iter().map(|_| OnceLock::new()).collect();
        let done = |index: usize, report| drop(reports[index].set(report));
        let failure = self.scheduler.judge_each(submissions, &done).err();
        let missing = || failure.clone().unwrap_or_else(Error::cancelled);
        let reports = reports.into_iter().map(OnceLock::into_inner);
        reports.map(|report| report.ok_or_else(missing)).collect()
    }

    /// Builds a source and runs it once, with no problem.
    ///
    /// It fails if the source cannot be read, if `execution` makes no sense or is cancelled, or if
    /// this host has no sandbox. Any other failure of the judge is the verdict `JE`.
    pub fn execute(&self, execution: &Execution) -> Result<ExecutionReport> {
        let source = execution.read()?;
        self.sandbox.mode()?;
        self.programs.apply(&execution.settings);
        (self.scheduler).in_turn(|| execution.run(&source, &self.builder, &self.sandbox))
    }
}

impl Prepared {
    /// The problem that was prepared.
    pub fn problem(&self) -> &Problem {
        &self.problem
    }
}
