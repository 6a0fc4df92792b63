//! Keeps the wall time of both sides of an interaction. Neither is charged for waiting on the other.

use std::time::Duration;

use super::{GLANCE, GRACE, InteractionSession};
use crate::sandbox::{Activity, Ending, Stop};
use crate::util::error::Result;

impl InteractionSession<'_> {
    pub(super) fn time_left(&self) -> Duration {
        let wall = self.interaction.limits.wall() * self.participants.len() as u32;
        (wall + self.excused + self.pauses.paused).saturating_sub(self.started.elapsed())
    }

    pub(super) fn is_the_jury_late(&self) -> bool {
        let wall = self.interaction.jury.limits.wall();
        self.started.elapsed() > wall + self.excused_for_the_jury + self.pauses.paused
    }

    /// Stops the submission, unless the wall time went to the jury or to a busy host.
    pub(super) fn mind_the_clock(&mut self) -> Result<()> {
        let (jury, runs) = self.probe()?;
        let all_are = |activity| runs.iter().all(|run| run.activity == activity);
        let mut excused: Duration = runs.iter().chain(&jury).map(|it| it.excused).sum();
        match &jury {
            Some(jury) if jury.activity == Activity::Busy && all_are(Activity::Reading) => {
                excused = self.excused + GRACE;
            }
            // The jury's time is the submission's doing if it writes faster than can be read.
            Some(jury) if !all_are(Activity::Writing) => excused += jury.cpu,
            _ => {}
        }
        self.excused = self.excused.max(excused);
        self.pauses.look();
        if self.time_left() > GLANCE {
            return Ok(());
        }
        let is_deadlock =
            all_are(Activity::Reading) && jury.is_some_and(|it| it.activity == Activity::Reading);
        let first = self.record.runs.len();
        (0..self.participants.len()).try_for_each(|index| self.end_run(index, Some(Stop::Wall)))?;
        let mut stopped = self.record.runs[first..].iter_mut();
        let Some(late) = stopped.find(|run| run.ending == Ending::WallLimit) else {
            return Ok(());
        };
        if is_deadlock {
            let role = self.interaction.interactor.role;
            late.cause += &format!(
                "; the {role} was waiting for it too, so it may not have flushed its output"
            );
        }
        self.stop_jury()
    }

    /// Stops the jury's program, unless its wall time went to a busy host.
    pub(super) fn mind_the_jurys_clock(&mut self) -> Result<()> {
        let (jury, runs) = self.probe()?;
        let of_the_living: Duration = runs.iter().chain(&jury).map(|it| it.excused).sum();
        let of_the_ended = self.record.runs.iter().map(|run| run.usage.wall).max();
        // While a run is under way, its own clock decides first.
        let of_the_runs = match runs.iter().any(|run| run.activity != Activity::Reading) {
            true => self.started.elapsed(),
            false => of_the_ended.unwrap_or_default(),
        };
        self.excused_for_the_jury = self.excused_for_the_jury.max(of_the_living + of_the_runs);
        self.pauses.look();
        match self.is_the_jury_late() {
            true => self.end_jury(Some(Stop::Wall)),
            false => Ok(()),
        }
    }
}
