//! The scheduler. Its unit of work is one test run, so a slow submission leaves no core idle.
//!
//! A worker builds a submission and takes its tests in order, which wastes no run on a test that
//! turns out to be needless. When no submission is left to begin, it helps with those of others.

mod arrival;
mod results;

use std::sync::atomic::AtomicUsize;
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};

pub use results::unbuilt;

use super::programs::Programs;
use super::run::{Attempt, RunContext, TestRunner};
use super::store::{Built, Log};
use super::testdata::TestProvider;
use super::{Event, Prepared, Submission};
use crate::cache::{Stamp, undisturbed};
use crate::check::Checker;
use crate::program::build::{Build, Program};
use crate::report::Report;
use crate::sandbox::{Sandbox, SandboxMode};
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};
use crate::util::progress::{Progress, Stage};
use crate::util::sync::lock;
use crate::util::workers::Workers;
use results::{SubmissionProgress, test_report};

pub struct Scheduler {
    programs: Arc<Programs>,
    runner: TestRunner,
    tests: TestProvider,
    sandbox: Arc<Sandbox>,
    workers: Workers,
    progress: Progress,
    /// How many submissions have arrived one by one that no worker has begun.
    waiting: AtomicUsize,
}

impl Scheduler {
    pub fn new(
        programs: &Arc<Programs>,
        runner: &TestRunner,
        tests: &TestProvider,
        sandbox: &Arc<Sandbox>,
        workers: &Workers,
        progress: &Progress,
    ) -> Self {
        Scheduler {
            programs: Arc::clone(programs),
            runner: runner.clone(),
            tests: tests.clone(),
            sandbox: Arc::clone(sandbox),
            workers: workers.clone(),
            progress: progress.clone(),
            waiting: AtomicUsize::new(0),
        }
    }

    /// Judges submissions on all workers, and hands over each report with its index as it is done.
    /// A cancelled one has none. It fails only if there is no sandbox; any other failure is a `JE`
    /// in a report.
    pub fn judge_each(
        &self,
        submissions: &[Submission],
        done: &(dyn Fn(usize, Report) + Sync),
    ) -> Result<()> {
        let schedule = Schedule::new(self, submissions, done, &self.progress)?;
        self.workers.each(|| schedule.work());
        Ok(())
    }

    /// Makes whole all that `program` meets on `test`, and returns the stamps of those files. The
    /// test runs again if they change meanwhile, which keeps a damaged cache out of verdicts.
    fn repair(&self, prepared: &Prepared, program: &Program, test: usize) -> Result<Vec<Stamp>> {
        let mut stamps = (self.tests).repair(&prepared.problem, test, &prepared.data[test])?;
        let checkers = match &prepared.checker {
            Checker::BuiltIn(_) => &[],
            Checker::Programs(checkers) => checkers.as_slice(),
        };
        let jury = checkers.iter().chain(&prepared.interactor);
        for program in jury.map(|it| &*it.program).chain([program]) {
            stamps.extend(self.programs.repair(program)?);
        }
        Ok(stamps)
    }
}

/// The state of one call of the scheduler.
struct Schedule<'a> {
    scheduler: &'a Scheduler,
    sandbox: SandboxMode,
    submissions: &'a [Submission<'a>],
    done: &'a (dyn Fn(usize, Report) + Sync),
    stage: Stage<'a>,
    work_list: Mutex<WorkList<'a>>,
    built: Condvar,
}

#[derive(Default)]
struct WorkList<'a> {
    /// The first submission that nobody has begun.
    next: usize,
    /// How many are being built.
    building: usize,
    /// Those that are built and may have tests left to take.
    open: Vec<Arc<RunningSubmission<'a>>>,
}

/// A submission whose tests are being run.
struct RunningSubmission<'a> {
    index: usize,
    /// Where the log has the build, the program is got only once a test has to run.
    program: OnceLock<Result<Arc<Program>>>,
    log: Option<Log<'a>>,
    compile_log: String,
    context: RunContext,
    /// The first failure of the host or of a toolchain, as opposed to one of a checker.
    fault: OnceLock<Error>,
    tests: Mutex<TestQueue<'a>>,
}

struct TestQueue<'a> {
    progress: SubmissionProgress<'a>,
    /// The first test that nobody has taken or skipped.
    next: usize,
    /// How many workers are on this submission. The last to leave reports it.
    workers: usize,
    reported: bool,
}

/// Counts a build as under way until it ends, even by a panic, so that no worker waits for ever.
struct Building<'a, 'b>(&'b Schedule<'a>);

impl Drop for Building<'_, '_> {
    fn drop(&mut self) {
        lock(&self.0.work_list).building -= 1;
        self.0.built.notify_all();
    }
}

impl<'a> Schedule<'a> {
    fn new(
        scheduler: &'a Scheduler,
        submissions: &'a [Submission<'a>],
        done: &'a (dyn Fn(usize, Report) + Sync),
        progress: &'a Progress,
    ) -> Result<Self> {
        Ok(Schedule {
            scheduler,
            sandbox: scheduler.sandbox.mode()?,
            submissions,
            done,
            stage: progress.stage(
                "Judging",
                submissions.iter().map(Submission::test_count).sum(),
            ),
            work_list: Mutex::default(),
            built: Condvar::new(),
        })
    }

    fn work(&self) {
        while let Some(open) = self.find_work() {
            self.run_tests(&open, || true);
            lock(&self.work_list)
                .open
                .retain(|other| other.index != open.index);
        }
    }

    /// A newly built submission, or else one to help with.
    fn find_work(&self) -> Option<Arc<RunningSubmission<'a>>> {
        let mut work_list = lock(&self.work_list);
        loop {
            if work_list.next < self.submissions.len() {
                let index = work_list.next;
                work_list.next += 1;
                work_list.building += 1;
                drop(work_list);
                let building = Building(self);
                if let Some(open) = self.build(index) {
                    lock(&self.work_list).open.push(Arc::clone(&open));
                    return Some(open);
                }
                drop(building);
                work_list = lock(&self.work_list);
            } else if let Some(open) = work_list.open.first() {
                return Some(Arc::clone(open));
            } else if work_list.building > 0 {
                work_list = self
                    .built
                    .wait(work_list)
                    .unwrap_or_else(PoisonError::into_inner);
            } else {
                return None;
            }
        }
    }

    /// Builds a submission, or else reports why not.
    fn build(&self, index: usize) -> Option<Arc<RunningSubmission<'a>>> {
        let submission = &self.submissions[index];
        let opened = submission.cancel.check().and_then(|()| {
            submission.tell(Event::Started);
            self.open(index)
        });
        let (verdict, words, fault) = match opened {
            Ok((open, true)) => return Some(Arc::new(open)),
            Ok((open, false)) => (Verdict::CompileError, open.compile_log, None),
            Err(error) => (Verdict::JudgeError, error.to_string(), Some(error)),
        };
        self.stage.advance(submission.test_count());
        self.hand_over(
            index,
            unbuilt(submission, self.sandbox, verdict, words),
            fault,
        );
        None
    }

    /// A submission with no test taken, and whether it compiles.
    fn open(&self, index: usize) -> Result<(RunningSubmission<'a>, bool)> {
        let submission = &self.submissions[index];
        submission.prepared.problem.repair_included()?;
        let log = Log::of(&self.scheduler.programs, submission, self.sandbox)?;
        let program = OnceLock::new();
        let build = || {
            let build = self.compile(submission)?;
            let compiled = build.program.map(|built| program.set(Ok(built))).is_some();
            Ok(Built {
                compiled,
                log: build.log,
            })
        };
        let built = log.as_ref().map_or_else(build, |log| log.build(build))?;
        let tests = TestQueue {
            progress: SubmissionProgress::new(submission),
            next: 0,
            workers: 0,
            reported: false,
        };
        let open = RunningSubmission {
            index,
            program,
            log,
            compile_log: built.log,
            context: RunContext::new(&submission.cancel),
            fault: OnceLock::new(),
            tests: Mutex::new(tests),
        };
        Ok((open, built.compiled))
    }

    /// `fault` is the first failure of the host that the submission met.
    fn hand_over(&self, index: usize, mut report: Report, fault: Option<Error>) {
        let submission = &self.submissions[index];
        if submission.cancel.is_cancelled() {
            return;
        }
        report.warnings = self.scheduler.sandbox.shortcomings().warnings;
        report.host_fault = fault.filter(|_| report.verdict == Verdict::JudgeError);
        submission.tell(Event::Finished(&report));
        (self.done)(index, report);
    }

    fn compile(&self, submission: &Submission) -> Result<Build> {
        let problem = &submission.prepared.problem;
        let build = || {
            self.scheduler
                .programs
                .build_submission(problem, &submission.source)
        };
        undisturbed(|| problem.repair_included(), build)
    }

    /// Takes a submission's tests until none is left. Only a worker that is not the first on the
    /// submission may leave sooner, by answering no to `goes_on`.
    fn run_tests(&self, open: &RunningSubmission, goes_on: impl Fn() -> bool) {
        let submission = &self.submissions[open.index];
        let mut tests = lock(&open.tests);
        tests.workers += 1;
        while tests.next < submission.test_count() && goes_on() {
            let test = tests.next;
            tests.next += 1;
            if tests.progress.needs(test) && !submission.cancel.is_cancelled() {
                drop(tests);
                let attempt = self.attempt(open, test);
                if submission.listener.is_some() && !submission.cancel.is_cancelled() {
                    submission.tell(Event::Tested(&test_report(submission, test, &attempt)));
                }
                tests = lock(&open.tests);
                tests.progress.record(test, attempt);
            }
            self.stage.advance(1);
        }
        tests.workers -= 1;
        if tests.workers == 0 && !std::mem::replace(&mut tests.reported, true) {
            let report = tests
                .progress
                .report(self.sandbox, open.compile_log.clone());
            drop(tests);
            self.hand_over(open.index, report, open.fault.get().cloned());
        }
    }

    fn attempt(&self, open: &RunningSubmission, test: usize) -> Attempt {
        let submission = &self.submissions[open.index];
        let build_again = || {
            let Build { program, log } = self.compile(submission)?;
            let failed =
                || Error::judge(format!("the source compiled before, but not now:\n{log}"));
            program.ok_or_else(|| failed().help("repair the toolchain, or pass --fresh"))
        };
        let run = || {
            let program = open.program.get_or_init(build_again).clone()?;
            let (prepared, limits) = (submission.prepared, submission.limits(test));
            let attempt = || {
                let case = prepared.data[test].open()?;
                (self.scheduler.runner).attempt(prepared, &program, &case, limits, &open.context)
            };
            undisturbed(|| self.scheduler.repair(prepared, &program, test), attempt)
        };
        let attempt = (open.log.as_ref()).map_or_else(run, |log| log.test(test, run));
        attempt.unwrap_or_else(|error| {
            let attempt = Attempt::none(Verdict::JudgeError, error.to_string());
            let _ = open.fault.set(error);
            attempt
        })
    }
}
