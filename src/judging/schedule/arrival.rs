//! Schedules submissions that arrive one by one, from any number of threads.
//!
//! As in a batch, one worker builds a submission and takes its tests in order. Others help it only
//! while no submission is waiting to be begun, and they decide that anew before each test.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use super::{Schedule, Scheduler};
use crate::judging::Submission;
use crate::report::Report;
use crate::util::error::{Error, Result};
use crate::util::progress::Progress;

impl Scheduler {
    /// Does `work` on a worker, in its turn among the submissions that arrive.
    pub fn in_turn<R: Send>(&self, work: impl FnOnce() -> R + Send) -> R {
        self.waiting.fetch_add(1, SeqCst);
        self.workers.install(|| {
            self.waiting.fetch_sub(1, SeqCst);
            work()
        })
    }

    /// Judges one submission beside whatever else is being judged. Call it from no worker thread.
    pub fn judge_one(&self, submission: &Submission) -> Result<Report> {
        let (report, silent) = (OnceLock::new(), Progress::silent());
        let done = |_, made| drop(report.set(made));
        let schedule = Schedule::new(self, std::slice::from_ref(submission), &done, &silent)?;
        let (open, helpers) = (OnceLock::new(), AtomicUsize::new(0));
        let is_nobody_waiting = || self.waiting.load(SeqCst) == 0;
        self.waiting.fetch_add(1, SeqCst);
        self.workers.scope(|scope| {
            scope.spawn(|scope| {
                self.waiting.fetch_sub(1, SeqCst);
                let Some(open) = open.get_or_init(|| schedule.build(0)) else {
                    return;
                };
                schedule.run_tests(open, || {
                    let wanted = self.workers.count() - 1;
                    for _ in (helpers.load(SeqCst)..wanted).filter(|_| is_nobody_waiting()) {
                        helpers.fetch_add(1, SeqCst);
                        scope.spawn(|_| {
                            schedule.run_tests(open, is_nobody_waiting);
                            helpers.fetch_sub(1, SeqCst);
                        });
                    }
                    true
                });
            });
        });
        report.get().cloned().ok_or_else(Error::cancelled)
    }
}
