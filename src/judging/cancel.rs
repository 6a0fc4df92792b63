//! Cancelling: a flag that judging looks at between its steps, and while it waits for a program.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use crate::sandbox::{Job, Outcome, Stop, Turn, repeat_if_disturbed};
use crate::util::error::{Doing, Error, Result};

/// How often the flag is looked at while a program runs.
const LOOK: Duration = Duration::from_millis(50);

/// Cancels the work that it, or a clone of it, was given to.
///
/// The running program is stopped, no other is begun, and the call fails with
/// [`Fault::Cancelled`](crate::Fault::Cancelled). A compiler is left to end first, because other
/// submissions may be waiting for the same build.
#[derive(Clone, Debug, Default)]
pub struct CancelToken(Arc<AtomicBool>);

impl CancelToken {
    /// A token that is not cancelled.
    pub fn new() -> Self {
        Self::default()
    }

    /// Cancels, for good. It returns at once, and may be called from any thread.
    pub fn cancel(&self) {
        self.0.store(true, Relaxed);
    }

    /// Whether [`CancelToken::cancel`] has been called.
    pub fn is_cancelled(&self) -> bool {
        self.0.load(Relaxed)
    }

    pub(super) fn check(&self) -> Result<()> {
        match self.is_cancelled() {
            true => Err(Error::cancelled()),
            false => Ok(()),
        }
    }

    /// As [`Turn::run`], but it stops the program and fails once this is cancelled.
    pub(super) fn run(&self, turn: &Turn, job: &Job) -> Result<Outcome> {
        let look = Timespec::try_from(LOOK).doing("set a timeout")?;
        let run = || {
            self.check()?;
            let (running, start) = (turn.start(job, &[])?, Instant::now());
            // After that the sandbox has hung, which `finish` finds out.
            while start.elapsed() < job.limits.wall_at_most() {
                let mut end = [PollFd::from_borrowed_fd(running.end(), PollFlags::IN)];
                let ended = rustix::io::retry_on_intr(|| poll(&mut end, Some(&look)));
                if ended.doing("wait for the program")? > 0 {
                    break;
                }
                if self.is_cancelled() {
                    let _ = running.stop(Stop::Needless);
                    return Err(Error::cancelled());
                }
            }
            running.finish()
        };
        repeat_if_disturbed(run, |outcome| outcome.was_paused)
    }
}
