//! The one judging path: from a problem and a source to a report.

mod grader;
mod jury;
mod repair;
mod run;
mod schedule;
mod solutions;
mod sources;
mod store;
mod testdata;
mod time_limit;

use std::borrow::Cow;
use std::collections::HashSet;
use std::num::NonZero;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Mutex};

pub use run::CaseRunner;
pub use schedule::{Step, Submission, Tested, unbuilt};
pub use solutions::{Judged, Unrun};
pub use store::{ProblemResults, Store};
pub use testdata::{Call, Data, Maker, Ruling, TestData, hashes};

use crate::cache::Cache;
use crate::check::{Case, Check, Checker, CheckerProgram};
use crate::problem::{CheckerKind, Problem, Settings};
use crate::program::build::Builder;
use crate::report::Report;
use crate::sandbox::{Ending, Sandbox, SandboxMode};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};
use crate::util::progress::Progress;
use crate::util::sync::lock;
use crate::util::workers::Workers;

/// How to set up a [`Judge`].
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Options {
    /// How many programs run at once. The default is the number of usable cores.
    pub jobs: Option<NonZero<usize>>,
    /// The default is the strongest that works, and never [`SandboxMode::None`].
    pub sandbox: Option<SandboxMode>,
    /// The default is `JUDGE_CACHE`, or else a folder in the user's cache folder.
    pub cache: Option<PathBuf>,
}

/// Judges sources. It owns the sandbox, the cache and the worker threads; make one and share it.
pub struct Judge {
    pub(crate) cache: Arc<Cache>,
    pub(crate) sandbox: Arc<Sandbox>,
    pub(crate) builder: Arc<Builder>,
    pub(crate) workers: Workers,
    pub(crate) progress: Progress,
    /// How many submissions have arrived that no worker has begun.
    pub(crate) waiting: AtomicUsize,
    /// The notices that the user has been given.
    pub(crate) told: Mutex<HashSet<String>>,
}

/// A problem with its tests made and its checker built.
#[derive(Clone)]
pub struct Prepared {
    pub problem: Problem,
    /// One for each of the problem's tests.
    pub data: Vec<TestData>,
    pub checker: Checker,
    /// The interactor or the manager.
    pub referee: Option<CheckerProgram>,
    /// What the scheme's custom graders call.
    pub grader: Option<grader::GraderProgram>,
    /// The folder to save the transcripts of dialogues in.
    pub transcripts: Option<PathBuf>,
    /// The reports of accepted solutions that have just been run to derive the time limit.
    pub timed: Arc<[Report]>,
}

impl Judge {
    /// Opens the cache. The sandbox starts with the first program that runs.
    pub fn new(options: &Options) -> Result<Self> {
        let cache = Arc::new(Cache::open(
            &options
                .cache
                .clone()
                .map_or_else(Cache::default_folder, Ok)?,
        )?);
        let sandbox = Arc::new(Sandbox::new(options.sandbox));
        Ok(Judge {
            builder: Arc::new(Builder::new(Arc::clone(&cache), Arc::clone(&sandbox))),
            cache,
            sandbox,
            workers: Workers::new(options.jobs)?,
            progress: Progress::silent(),
            waiting: AtomicUsize::new(0),
            told: Mutex::default(),
        })
    }

    /// Judges the file or folder at `source`, whose extensions tell its language. The problem's
    /// tests and checker are made first, unless the cache has them.
    pub fn run(&self, problem: &Problem, source: impl AsRef<Path>) -> Result<Report> {
        let source = problem.read_submission(source.as_ref(), None)?;
        let prepared = self.prepare(problem.clone())?;
        let mut reports = self.judge_all(&[Submission::new(&prepared, source)])?;
        reports
            .pop()
            .ok_or_else(|| Error::judge("the submission got no report"))
    }

    /// Makes the tests, holds them to their hashes, and builds the checker.
    pub(crate) fn prepare(&self, problem: Problem) -> Result<Prepared> {
        self.prepare_with(problem, |problem| {
            Ok(self.generate(&problem.for_judging(), false)?.tests)
        })
    }

    /// [`Judge::prepare`], with the tests that `tests` gives.
    pub(crate) fn prepare_with(
        &self,
        problem: Problem,
        tests: impl FnOnce(&Problem) -> Result<Vec<TestData>> + Send,
    ) -> Result<Prepared> {
        problem
            .warnings
            .iter()
            .for_each(|warning| self.progress.warn(warning));
        let referees = || {
            self.workers
                .join(|| self.checker(&problem), || self.partner(&problem))
        };
        let (data, (checker, referee)) = self.workers.join(|| tests(&problem), referees);
        let (data, checker, referee) = (data?, checker?, referee?);
        hashes::require_same(self, &problem, &data)?;
        let mut prepared = Prepared {
            grader: self.grader(&problem)?,
            problem,
            data,
            checker,
            referee,
            transcripts: None,
            timed: Arc::default(),
        };
        self.derive_time_limit(&mut prepared)?;
        Ok(prepared)
    }

    /// Tells the user, once, which of the host's files `settings` show to programs.
    pub(crate) fn announce(&self, settings: &Settings) {
        for notice in &settings.notices {
            if lock(&self.told).insert(notice.clone()) {
                self.progress.warn(notice);
            }
        }
    }

    /// Comes before any program is built for `problem`: it hides the packages from them.
    pub(crate) fn protect(&self, problem: &Problem) {
        self.announce(&problem.settings);
        let packages = problem.settings.packages.iter().chain([&problem.base]);
        packages.for_each(|path| self.builder.hide(path));
    }

    /// Builds a problem's checker.
    pub(crate) fn checker(&self, problem: &Problem) -> Result<Checker> {
        self.protect(problem);
        Ok(match &problem.checker {
            CheckerKind::BuiltIn(comparison) => Checker::BuiltIn(*comparison),
            CheckerKind::Program(source, protocol) => {
                Checker::Program(self.referee(problem, "checker", source, *protocol)?)
            }
            CheckerKind::Programs(sources, protocol) => {
                let build = |source| self.referee(problem, "checker", source, *protocol);
                Checker::Programs(sources.iter().map(build).collect::<Result<_>>()?)
            }
        })
    }
}

impl Problem {
    /// Without the programs that judging can do without, so that none of them can stop it.
    fn for_judging(&self) -> Cow<'_, Problem> {
        if !self.jury.declared.is_validated {
            return Cow::Borrowed(self);
        }
        let mut problem = self.clone();
        problem.jury.validators.clear();
        if self.tests.iter().all(|test| test.answer.is_some()) {
            problem.jury.reference = None;
        }
        Cow::Owned(problem)
    }
}

impl TestData {
    pub fn open(&self) -> Result<Case> {
        Ok(Case {
            input: self.input.open()?,
            answer: self.answer.open()?,
            terms: self.terms.clone(),
            test: Some(self.index),
        })
    }
}

/// The verdict and the fraction earned, from how the program ended and what the checker said. The
/// checker is asked only after a clean exit.
pub fn verdict(ending: Ending, check: Option<&Check>) -> (Verdict, Score) {
    use crate::check::Opinion::{Credit, Failed};
    let verdict = match (ending, check.map(|check| &check.opinion)) {
        (_, Some(Failed)) | (Ending::Exited(0), None) => Verdict::JudgeError,
        (Ending::Exited(0), Some(Credit(fraction))) if fraction.is_one() => {
            return (Verdict::Accepted, Score::one());
        }
        (Ending::Exited(0), Some(Credit(fraction))) if fraction.is_zero() => Verdict::WrongAnswer,
        (Ending::Exited(0), Some(Credit(fraction))) => {
            return (Verdict::PartialCredit, fraction.clone());
        }
        (Ending::Exited(_) | Ending::Signalled(_), _) => Verdict::RuntimeError,
        (Ending::CpuLimit | Ending::WallLimit, _) => Verdict::TimeLimit,
        (Ending::MemoryLimit, _) => Verdict::MemoryLimit,
        (Ending::OutputLimit, _) => Verdict::OutputLimit,
    };
    (verdict, Score::zero())
}
