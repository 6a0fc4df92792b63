//! The scheduler. Its unit of work is one test run, so one slow submission idles no core.
//!
//! A worker builds a submission and takes its tests in order, which wastes no run on a test that
//! turns out to be needless. When no submission is left to begin, it helps with those of others.

mod arrival;
mod progress;

use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};

use super::run::attempt::{Attempt, Repeats};
use super::store::{Built, Log, ProblemResults};
use super::{Judge, Prepared};
use crate::cache::undisturbed;
use crate::program::build::{Build, Program, Source};
use crate::report::Report;
use crate::sandbox::{Limits, SandboxMode};
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};
use crate::util::progress::{Progress, Stage};
use crate::util::sync::lock;
pub use arrival::{Step, Tested};
use progress::SubmissionProgress;
pub use progress::unbuilt;

/// A source to judge on a problem.
pub struct Submission<'a> {
    pub prepared: &'a Prepared,
    pub source: Source,
    /// Run even the tests that cannot change the score.
    pub all_tests: bool,
    /// Where its results are kept, and are taken from if they are there already.
    pub shelf: Option<&'a ProblemResults<'a>>,
}

impl<'a> Submission<'a> {
    pub fn new(prepared: &'a Prepared, source: Source) -> Self {
        Submission {
            prepared,
            source,
            all_tests: false,
            shelf: None,
        }
    }

    /// The limits of a test, for this submission's language.
    pub fn limits(&self, test: usize) -> Limits {
        let problem = &self.prepared.problem;
        problem.limits_for(problem.tests[test].limits, &self.source.language)
    }

    fn tests(&self) -> usize {
        self.prepared.problem.tests.len()
    }
}

impl Judge {
    /// Judges submissions on all workers, and returns their reports in the same order.
    pub(crate) fn judge_all(&self, submissions: &[Submission]) -> Result<Vec<Report>> {
        Ok(self.judge_all_noting_faults(submissions)?.0)
    }

    /// [`Judge::judge_all`], with the first fault of the host that spoilt a report.
    pub(super) fn judge_all_noting_faults(
        &self,
        submissions: &[Submission],
    ) -> Result<(Vec<Report>, Option<Error>)> {
        let reports = Mutex::new(Vec::new());
        let done = |index, report| lock(&reports).push((index, report));
        let schedule = Schedule::new(self, submissions, &done, &self.progress)?;
        self.workers.each(|| schedule.work());
        let mut reports = std::mem::take(&mut *lock(&reports));
        reports.sort_by_key(|(index, _)| *index);
        let reports = reports.into_iter().map(|(_, report)| report).collect();
        Ok((reports, schedule.fault.get().cloned()))
    }

    /// Judges submissions on all workers, and hands over each report with its index as it is done.
    /// It fails only if there is no sandbox; any other failure is a `JE` in a report.
    pub(crate) fn judge_each(
        &self,
        submissions: &[Submission],
        done: &(dyn Fn(usize, Report) + Sync),
    ) -> Result<()> {
        let schedule = Schedule::new(self, submissions, done, &self.progress)?;
        self.workers.each(|| schedule.work());
        Ok(())
    }
}

pub(super) struct Schedule<'a> {
    judge: &'a Judge,
    sandbox: SandboxMode,
    submissions: &'a [Submission<'a>],
    done: &'a (dyn Fn(usize, Report) + Sync),
    /// Told of each test that has run.
    pub tell: Option<&'a (dyn Fn(Step) + Sync)>,
    stage: Stage<'a>,
    board: Mutex<Board<'a>>,
    built: Condvar,
    /// The first failure of the host or of a toolchain, as opposed to one of a checker.
    fault: OnceLock<Error>,
}

#[derive(Default)]
struct Board<'a> {
    /// The first submission that nobody has begun.
    next: usize,
    /// How many are being built.
    building: usize,
    /// Those that are built and may have tests left to take.
    open: Vec<Arc<Open<'a>>>,
}

/// A submission whose tests are being run.
pub(super) struct Open<'a> {
    index: usize,
    /// Where the log has the build, the program is got only once a test has to run.
    program: OnceLock<Result<Arc<Program>>>,
    log: Option<Log<'a>>,
    compile_log: String,
    repeats: Repeats,
    tests: Mutex<Tests<'a>>,
}

struct Tests<'a> {
    tally: SubmissionProgress<'a>,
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
        lock(&self.0.board).building -= 1;
        self.0.built.notify_all();
    }
}

impl<'a> Schedule<'a> {
    pub fn new(
        judge: &'a Judge,
        submissions: &'a [Submission<'a>],
        done: &'a (dyn Fn(usize, Report) + Sync),
        progress: &'a Progress,
    ) -> Result<Self> {
        Ok(Schedule {
            judge,
            sandbox: judge.sandbox.mode()?,
            submissions,
            done,
            tell: None,
            stage: progress.stage("Judging", submissions.iter().map(Submission::tests).sum()),
            board: Mutex::default(),
            built: Condvar::new(),
            fault: OnceLock::new(),
        })
    }

    fn work(&self) {
        while let Some(open) = self.find_work() {
            self.run_tests(&open, || true);
            lock(&self.board)
                .open
                .retain(|other| other.index != open.index);
        }
    }

    /// A newly built submission, or else one to help with.
    fn find_work(&self) -> Option<Arc<Open<'a>>> {
        let mut board = lock(&self.board);
        loop {
            if board.next < self.submissions.len() {
                let index = board.next;
                board.next += 1;
                board.building += 1;
                drop(board);
                let building = Building(self);
                if let Some(open) = self.build(index) {
                    lock(&self.board).open.push(Arc::clone(&open));
                    return Some(open);
                }
                drop(building);
                board = lock(&self.board);
            } else if let Some(open) = board.open.first() {
                return Some(Arc::clone(open));
            } else if board.building > 0 {
                board = self
                    .built
                    .wait(board)
                    .unwrap_or_else(PoisonError::into_inner);
            } else {
                return None;
            }
        }
    }

    /// Builds a submission, or else reports why not.
    pub fn build(&self, index: usize) -> Option<Arc<Open<'a>>> {
        let submission = &self.submissions[index];
        let (verdict, words) = match self.open(index) {
            Ok((open, true)) => return Some(Arc::new(open)),
            Ok((open, false)) => (Verdict::CompileError, open.compile_log),
            Err(error) => (Verdict::JudgeError, self.note_fault(error)),
        };
        self.stage.advance(submission.tests());
        self.hand_over(index, unbuilt(submission, self.sandbox, verdict, words));
        None
    }

    /// A submission with no test taken, and whether it compiles.
    fn open(&self, index: usize) -> Result<(Open<'a>, bool)> {
        let submission = &self.submissions[index];
        submission.prepared.problem.repair_included()?;
        let log = Log::of(self.judge, submission, self.sandbox)?;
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
        let tests = Tests {
            tally: SubmissionProgress::new(submission),
            next: 0,
            workers: 0,
            reported: false,
        };
        let open = Open {
            index,
            program,
            log,
            compile_log: built.log,
            repeats: Repeats::default(),
            tests: Mutex::new(tests),
        };
        Ok((open, built.compiled))
    }

    fn hand_over(&self, index: usize, report: Report) {
        let warnings = self.judge.sandbox.shortcomings().warnings;
        (self.done)(index, Report { warnings, ..report });
    }

    fn compile(&self, submission: &Submission) -> Result<Build> {
        let problem = &submission.prepared.problem;
        let build = || self.judge.build_submission(problem, &submission.source);
        undisturbed(|| problem.repair_included(), build)
    }

    /// Remembers a failure, and returns its words.
    fn note_fault(&self, error: Error) -> String {
        let words = error.to_string();
        let _ = self.fault.set(error);
        words
    }

    /// Takes a submission's tests until none is left. Only a worker that is not the first on the
    /// submission may leave sooner, by answering no to `goes_on`.
    pub fn run_tests(&self, open: &Open, goes_on: impl Fn() -> bool) {
        let submission = &self.submissions[open.index];
        let mut tests = lock(&open.tests);
        tests.workers += 1;
        while tests.next < submission.tests() && goes_on() {
            let test = tests.next;
            tests.next += 1;
            if tests.tally.needs(test) {
                drop(tests);
                let attempt = self.attempt(open, test);
                if let Some(tell) = self.tell {
                    let name = submission.prepared.problem.tests[test].name.clone();
                    let verdict = attempt.verdict;
                    tell(Step::Tested(Tested { name, verdict }));
                }
                tests = lock(&open.tests);
                tests.tally.record(test, attempt);
            }
            self.stage.advance(1);
        }
        tests.workers -= 1;
        if tests.workers == 0 && !std::mem::replace(&mut tests.reported, true) {
            let report = tests.tally.report(self.sandbox, open.compile_log.clone());
            drop(tests);
            self.hand_over(open.index, report);
        }
    }

    fn attempt(&self, open: &Open, test: usize) -> Attempt {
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
                (self.judge).attempt(prepared, &program, &case, limits, &open.repeats)
            };
            undisturbed(|| self.judge.repair_test(prepared, &program, test), attempt)
        };
        (open
            .log
            .as_ref()
            .map_or_else(run, |log| log.test(test, run)))
        .unwrap_or_else(|error| Attempt::none(Verdict::JudgeError, self.note_fault(error)))
    }
}
