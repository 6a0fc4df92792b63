//! Supervises the programs of one interaction as they run: their pipes, their exits and the time.

mod clock;

use std::os::fd::{AsFd, BorrowedFd};
use std::time::{Duration, Instant};

use rustix::event::{PollFd, PollFlags, Timespec, poll};

use super::Interaction;
use super::transcript::{Speaker, Transcript};
use crate::check::Review;
use crate::judging::CancelToken;
use crate::problem::Wiring;
use crate::sandbox::{Activity, Channel, Job, Outcome, PauseDetector, Probe, Running, Stop, Turn};
use crate::util::error::{Doing, Result};

/// How often a jury program is looked at while the end of its input is held back.
const GLANCE: Duration = Duration::from_millis(1);
/// How long that is done after a clean exit, for one that polls and so is never seen to wait.
const MAX_HOLD: Duration = Duration::from_secs(1);
/// How often a jury program is looked at, to see whether it has closed its output.
const LOOK: Duration = Duration::from_millis(100);
/// What a submission has left to answer in, when the jury has used up the wall time.
const GRACE: Duration = Duration::from_millis(500);

/// One run of the submission.
struct Participant<'a> {
    running: Option<Running<'a>>,
    to_jury: Channel,
    from_jury: Channel,
}

pub struct InteractionSession<'a> {
    interaction: &'a Interaction<'a>,
    jury: Option<Running<'a>>,
    participants: Vec<Participant<'a>>,
    started: Instant,
    /// The wall time that is not the submission's doing.
    excused: Duration,
    /// The wall time that is the doing of neither side.
    excused_for_the_jury: Duration,
    /// The programs go on while the judge is stopped, but may be waiting for it to close a pipe.
    pauses: PauseDetector,
    /// Since when the jury is kept from seeing that a run has ended.
    held_since: Option<Instant>,
    was_still: bool,
    last_look: Instant,
    /// Whether the two pipes of each run may yet turn out to be used the other way.
    may_cross: bool,
    record: Record,
}

/// What came of an interaction.
#[derive(Default)]
pub struct Record {
    /// None if the jury's program was stopped, because the submission had failed.
    pub review: Option<Review>,
    /// The runs in the order in which they ended.
    pub runs: Vec<Outcome>,
    /// The first of `runs` that failed by itself.
    pub failed: Option<usize>,
    /// Whether the jury's program was shown the end of its input.
    pub saw_the_end: bool,
    /// The most bytes that the judge took from one run.
    pub most_written: u64,
    /// Whether one wrote more than the output limit after the jury had accepted.
    pub is_flooded: bool,
    pub transcript: Option<Transcript>,
    /// Whether the judge or any of the programs stood still for a while.
    pub was_paused: bool,
    /// Whether it was given up, because each pipe is used in the other direction.
    pub needs_crossing: bool,
}

impl<'a> InteractionSession<'a> {
    /// Starts the programs. With a transcript, all that they say passes through the judge.
    pub fn start(
        interaction: &'a Interaction,
        turn: &'a Turn,
        is_transcribed: bool,
        is_crossed: bool,
    ) -> Result<Self> {
        let has_fifos = interaction.wiring == Some(Wiring::Fifos);
        let channel = || Channel::new(is_transcribed, interaction.capacity).doing("make a pipe");
        let pauses = PauseDetector::start();
        let mut participants = Vec::new();
        for job in &interaction.runs {
            let (to_jury, from_jury) = (channel()?, channel()?);
            let pipes = ends(interaction.own_descriptor, &from_jury, &to_jury, is_crossed);
            let running = Some(start(turn, job, pipes.collect(), has_fifos)?);
            participants.push(Participant {
                running,
                to_jury,
                from_jury,
            });
        }
        let numbers = (interaction.jury_descriptor..).step_by(2);
        let pipes = participants.iter().zip(numbers);
        let pipes: Vec<_> = pipes
            .flat_map(|(participant, at)| {
                ends(at, &participant.to_jury, &participant.from_jury, is_crossed)
            })
            .collect();
        let jury = Some(start(
            turn,
            &interaction.jury,
            pipes,
            interaction.names_pipes(),
        )?);
        Ok(InteractionSession {
            record: Record {
                transcript: is_transcribed.then(|| Transcript::new(participants.len())),
                ..Record::default()
            },
            interaction,
            jury,
            participants,
            started: Instant::now(),
            excused: Duration::ZERO,
            excused_for_the_jury: Duration::ZERO,
            pauses,
            held_since: None,
            was_still: false,
            last_look: Instant::now(),
            may_cross: has_fifos && !is_crossed,
        })
    }

    /// Follows the programs until the result is certain, and stops what is left of them.
    pub fn follow(mut self, cancel: &CancelToken) -> Result<Record> {
        while !self.is_decided() {
            // Dropping the programs ends them.
            cancel.check()?;
            self.wait()?;
            let is_quiet = self.pump()?;
            if self.held_since.is_some() && self.jury.is_some() {
                self.glance(is_quiet)?;
            }
            if (self.is_any_run_going() || self.may_cross) && self.last_look.elapsed() >= LOOK {
                self.look_at_the_pipes()?;
            }
            if self.is_any_run_going() && self.time_left().is_zero() {
                self.mind_the_clock()?;
            }
            if self.jury.is_some() && self.is_the_jury_late() {
                self.mind_the_jurys_clock()?;
            }
        }
        self.record.was_paused |= self.pauses.was_disturbed();
        self.stop_jury()?;
        for running in self
            .participants
            .iter_mut()
            .filter_map(|participant| participant.running.take())
        {
            self.record.runs.push(running.stop(Stop::Needless)?);
        }
        self.participants
            .iter_mut()
            .try_for_each(|participant| participant.desert())?;
        // The last words may still be in the pipes.
        while self.record.transcript.is_some() && !self.pump()? {}
        Ok(self.record)
    }

    fn is_decided(&self) -> bool {
        let Record {
            review,
            failed,
            is_flooded,
            ..
        } = &self.record;
        match review {
            _ if self.record.needs_crossing => true,
            None => self.jury.is_none(),
            Some(review) if !review.check.earns_something() => true,
            Some(_) => failed.is_some() || *is_flooded || !self.is_any_run_going(),
        }
    }

    fn is_any_run_going(&self) -> bool {
        self.participants
            .iter()
            .any(|participant| participant.running.is_some())
    }

    /// Waits for something to do, and takes in the programs that have ended.
    fn wait(&mut self) -> Result<()> {
        let programs = || {
            self.participants
                .iter()
                .map(|participant| &participant.running)
                .chain([&self.jury])
        };
        let ends = programs()
            .flatten()
            .map(|running| PollFd::from_borrowed_fd(running.end(), PollFlags::IN));
        let channels = self
            .participants
            .iter()
            .flat_map(|participant| [&participant.to_jury, &participant.from_jury]);
        let mut sources: Vec<_> = ends.chain(channels.filter_map(Channel::awaited)).collect();
        let timeout = match self.held_since {
            Some(_) if self.jury.is_some() => GLANCE,
            _ if self.is_any_run_going() => self.time_left().min(LOOK),
            _ => LOOK,
        };
        let timespec = Timespec::try_from(timeout).doing("set a timeout")?;
        let wait = || rustix::io::retry_on_intr(|| poll(&mut sources, Some(&timespec)));
        (self.pauses.sleep(timeout, wait)).doing("wait for the programs")?;
        let mut ready = sources.iter().map(|source| !source.revents().is_empty());
        let ended: Vec<bool> = programs()
            .map(|it| it.is_some() && ready.next() == Some(true))
            .collect();
        for index in (0..self.participants.len()).filter(|&index| ended[index]) {
            self.end_run(index, None)?;
        }
        match ended.last() {
            Some(true) => self.end_jury(None),
            _ => Ok(()),
        }
    }

    /// Returns whether nothing is on its way through the judge.
    fn pump(&mut self) -> Result<bool> {
        let (record, mut is_quiet) = (&mut self.record, true);
        for (index, participant) in self.participants.iter_mut().enumerate() {
            let speakers = [Speaker::Jury(index), Speaker::Submission(index)];
            for (speaker, channel) in speakers
                .into_iter()
                .zip([&mut participant.from_jury, &mut participant.to_jury])
            {
                let hear = |words: &[u8]| {
                    record
                        .transcript
                        .iter_mut()
                        .for_each(|it| it.hear(speaker, words))
                };
                is_quiet &= channel.pump(hear).doing("pass on what a program wrote")?;
            }
            record.most_written = record.most_written.max(participant.to_jury.taken);
            record.is_flooded |= participant.to_jury.thrown_away > self.interaction.limits.output.0;
        }
        Ok(is_quiet)
    }

    fn end_run(&mut self, index: usize, why: Option<Stop>) -> Result<()> {
        let participant = &mut self.participants[index];
        let Some(outcome) = end(&mut participant.running, why)? else {
            return Ok(());
        };
        self.record.was_paused |= outcome.was_paused;
        participant.from_jury.desert().doing("drain a pipe")?;
        if !outcome.succeeded() {
            self.record.failed.get_or_insert(self.record.runs.len());
        }
        self.record.runs.push(outcome);
        self.held_since.get_or_insert_with(Instant::now);
        self.was_still = false;
        // Only a transcribed interaction has to know whether the jury was waiting for a clean exit.
        if self.record.transcript.is_none() {
            self.show_the_end();
        }
        Ok(())
    }

    /// Lets the jury see which runs have ended, unless one failed.
    fn show_the_end(&mut self) {
        if self.record.failed.is_none() && self.jury.is_some() {
            let ended = self
                .participants
                .iter_mut()
                .filter(|participant| participant.running.is_none());
            ended.for_each(|participant| participant.to_jury.close());
            self.record.saw_the_end = true;
            self.held_since = None;
        }
    }

    fn end_jury(&mut self, why: Option<Stop>) -> Result<()> {
        let Some(outcome) = end(&mut self.jury, why)? else {
            return Ok(());
        };
        self.record.was_paused |= outcome.was_paused;
        self.excused = self.excused.max(outcome.usage.cpu);
        self.excused += GRACE.saturating_sub(self.time_left());
        let review = self.interaction.review(outcome)?;
        // After a rejection the runs are stopped as they are, and get no cause to fail.
        if review.check.earns_something() {
            for participant in &mut self.participants {
                participant.from_jury.close();
                participant.to_jury.desert().doing("drain a pipe")?;
            }
        }
        self.record.review = Some(review);
        Ok(())
    }

    fn stop_jury(&mut self) -> Result<()> {
        end(&mut self.jury, Some(Stop::Needless)).map(drop)
    }

    /// Finds out whether the jury has dealt with all that was said before a run ended.
    fn glance(&mut self, is_quiet: bool) -> Result<()> {
        let (jury, runs) = self.probe()?;
        let is_still = is_quiet
            && jury.is_some_and(|jury| jury.activity == Activity::Reading)
            && runs.iter().all(|run| run.activity != Activity::Busy)
            && self.pump()?;
        // Threads are looked at one by one, so it has to show twice.
        let is_certain = std::mem::replace(&mut self.was_still, is_still) && is_still;
        if is_certain && self.record.failed.is_some() {
            return self.stop_jury();
        }
        if is_certain
            || self
                .held_since
                .is_some_and(|since| since.elapsed() > MAX_HOLD)
        {
            self.show_the_end();
        }
        Ok(())
    }

    /// Finds out which ends of the pipes the programs hold.
    fn look_at_the_pipes(&mut self) -> Result<()> {
        self.last_look = Instant::now();
        let (jury, runs) = self.probe()?;
        let is_crossed = |it: &Participant| match &jury {
            Some(jury) => it.from_jury.is_read_by(jury) && !it.to_jury.is_read_by(jury),
            None => {
                (runs.iter()).any(|run| it.to_jury.is_read_by(run) && !it.from_jury.is_read_by(run))
            }
        };
        self.record.needs_crossing = self.may_cross && self.participants.iter().any(is_crossed);
        if let Some(jury) = jury.filter(|jury| jury.activity == Activity::Reading) {
            self.pass_on_a_close(&jury, &runs);
        }
        Ok(())
    }

    /// A jury program that has closed its output and still listens means a run to see that end, and
    /// a stub may mean the same. A pipe that was only named may also not have been opened yet, so
    /// that is closed only when everyone is waiting.
    fn pass_on_a_close(&mut self, jury: &Probe, runs: &[Probe]) {
        if self.interaction.names_pipes() && runs.iter().any(|it| it.activity != Activity::Reading)
        {
            return;
        }
        let has_fifos = self.interaction.wiring == Some(Wiring::Fifos);
        for it in self
            .participants
            .iter_mut()
            .filter(|it| it.running.is_some())
        {
            let is_unwritten = !runs.iter().any(|run| it.to_jury.is_held_by(run));
            if !it.to_jury.is_held_by(jury) {
                continue;
            }
            if !it.from_jury.is_held_by(jury) {
                it.from_jury.close();
            } else if has_fifos && is_unwritten {
                it.to_jury.close();
            }
        }
    }

    /// What the jury and the runs are doing. Those that have ended are taken in.
    fn probe(&mut self) -> Result<(Option<Probe>, Vec<Probe>)> {
        let mut runs = Vec::new();
        for index in 0..self.participants.len() {
            match self.participants[index]
                .running
                .as_mut()
                .map(Running::probe)
                .transpose()?
                .flatten()
            {
                Some(probe) => runs.push(probe),
                None => self.end_run(index, None)?,
            }
        }
        let jury = self
            .jury
            .as_mut()
            .map(Running::probe)
            .transpose()?
            .flatten();
        if jury.is_none() {
            self.end_jury(None)?;
        }
        Ok((jury, runs))
    }
}

impl Participant<'_> {
    fn desert(&mut self) -> Result<()> {
        self.to_jury
            .desert()
            .and(self.from_jury.desert())
            .doing("drain a pipe")
    }
}

/// Takes in a program that has ended, or with `why` stops it first.
fn end(program: &mut Option<Running>, why: Option<Stop>) -> Result<Option<Outcome>> {
    let end = |running: Running| match why {
        Some(why) => running.stop(why),
        None => running.finish(),
    };
    program.take().map(end).transpose()
}

/// Starts a program with these ends of pipes, or with descriptors that only name them.
fn start<'a>(
    turn: &'a Turn,
    job: &'a Job,
    ends: Vec<(i32, BorrowedFd)>,
    are_named: bool,
) -> Result<Running<'a>> {
    if !are_named {
        return turn.start(job, &ends);
    }
    let name =
        |&(at, end): &(i32, BorrowedFd)| Ok((at, Channel::name_of(end).doing("name a pipe")?));
    let names: Vec<_> = ends.iter().map(name).collect::<Result<_>>()?;
    turn.start(
        job,
        &Vec::from_iter(names.iter().map(|(at, it)| (*at, it.as_fd()))),
    )
}

/// A program's ends of its two channels, as descriptors `first` and the next.
fn ends<'a>(
    first: i32,
    input: &'a Channel,
    output: &'a Channel,
    is_crossed: bool,
) -> impl Iterator<Item = (i32, BorrowedFd<'a>)> {
    let numbers = [
        first + i32::from(is_crossed),
        first + i32::from(!is_crossed),
    ];
    (numbers.into_iter()).zip([input.reader()].into_iter().chain(output.writer()))
}
