//! The scheduler's way in for submissions that arrive one by one, from any number of threads.
//!
//! As in a batch, one worker builds a submission and takes its tests in order. Others help it only
//! while no submission is waiting to be begun, and they decide that anew before each test.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};

use serde::{Deserialize, Serialize};

use super::Schedule;
use crate::judging::{Judge, Submission};
use crate::report::Report;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};
use crate::util::progress::Progress;

/// News of a submission that is being judged.
#[derive(Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Step {
    Begun,
    Tested(Tested),
}

/// A test that has run. The report still skips it if one worker alone would have.
#[derive(Clone, Serialize, Deserialize)]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema), schema(as = TestEvent))]
pub struct Tested {
    pub name: String,
    pub verdict: Verdict,
}

impl Judge {
    /// Judges one submission beside whatever else is being judged. Call it from no worker thread.
    /// With the report comes the fault of the host that spoilt it, if one did.
    pub(crate) fn judge_arrival(
        &self,
        submission: &Submission,
        tell: &(dyn Fn(Step) + Sync),
    ) -> Result<(Report, Option<Error>)> {
        let (report, silent) = (OnceLock::new(), Progress::silent());
        let done = |_, made| drop(report.set(made));
        let submissions = std::slice::from_ref(submission);
        let mut schedule = Schedule::new(self, submissions, &done, &silent)?;
        schedule.tell = Some(tell);
        let (open, helpers) = (OnceLock::new(), AtomicUsize::new(0));
        let is_nobody_waiting = || self.waiting.load(SeqCst) == 0;
        self.waiting.fetch_add(1, SeqCst);
        self.workers.scope(|scope| {
            scope.spawn(|scope| {
                self.waiting.fetch_sub(1, SeqCst);
                tell(Step::Begun);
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
        let lost = || Error::judge("the submission got no report");
        let report = report.get().cloned().ok_or_else(lost)?;
        let fault = schedule
            .fault
            .get()
            .filter(|_| report.verdict == Verdict::JudgeError);
        Ok((report, fault.cloned()))
    }
}
