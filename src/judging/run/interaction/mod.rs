//! Runs a submission that talks to an interactor or a manager.
//!
//! # Which failure came first
//!
//! The order in which two programs end is a race, so it is never looked at. The judge holds the
//! pipes open instead. When the submission fails, the jury's program sees no end of input, and goes
//! on with what it has received. If it then rejects, the fault was in that output: a wrong answer.
//! If it blocks waiting for more, it had found no fault, and the submission's failure stands.
//!
//! The pipes connect the programs directly, so the judge does not see the data. A jury program that
//! fails is therefore run again with a transcript, which shows whether the submission caused that.
//!
//! # Pipes in the place of FIFOs
//!
//! CMS gives a manager and its stubs the paths of FIFOs. Here those are `/proc/self/fd/N`, where N
//! only names a pipe, so that a side which closes what it opened holds no end. A FIFO has no
//! direction: if the two sides use each pipe the other way, they start again with the two swapped.

mod session;
mod transcript;

use std::fs::File;
use std::time::Duration;

pub use transcript::Transcript;

use super::TestRunner;
use super::attempt::{PassResult, RunContext};
use crate::check::{Case, Check, CheckerProgram, Opinion, Pass, Review};
use crate::judging::CancelToken;
use crate::problem::{Kind, Wiring};
use crate::sandbox::{Ending, Job, Limits, Outcome, Turn, Usage, memory_file, repeat_if_disturbed};
use crate::util::error::{Doing, Error, Result};
use crate::util::units::show_time;
use session::{InteractionSession, Record};
use transcript::Speaker;

/// The first descriptor after the standard streams.
const EXTRA: i32 = 3;

pub struct Interaction<'a> {
    interactor: &'a CheckerProgram,
    pass: &'a Pass<'a>,
    jury: Job<'a>,
    runs: Vec<Job<'a>>,
    limits: Limits,
    /// With none, the jury's program is an interactor.
    wiring: Option<Wiring>,
    /// The descriptor of each side's first pipe.
    jury_descriptor: i32,
    own_descriptor: i32,
    /// The size of a pipe.
    capacity: usize,
}

impl TestRunner {
    /// Runs `job`, a submission's, in interaction with `interactor`.
    pub(super) fn interact<'a>(
        &self,
        (kind, interactor): (&Kind, &'a CheckerProgram),
        pass: &'a Pass,
        job: Job<'a>,
        is_transcribed: bool,
        context: &RunContext,
    ) -> Result<PassResult> {
        let interaction = Interaction::new(kind, interactor, pass, job, self.jobs)?;
        self.run_fairly(interaction.limits, context, |turn| {
            let mut record = interaction.run(turn, is_transcribed, &context.cancel)?;
            if !is_transcribed && is_in_doubt(&record) {
                record = interaction.run(turn, true, &context.cancel)?;
            }
            Ok(interaction.conclude(record))
        })
    }

    /// What an interactor writes for the checker, as it talks to the reference solution's `job`.
    pub fn interactor_output(
        &self,
        interactor: (&Kind, &CheckerProgram),
        input: &File,
        job: Job,
    ) -> Result<File> {
        let case = Case::new(
            input.try_clone().doing("open the input")?,
            memory_file(b"")?,
        );
        let result = self.interact(
            interactor,
            &Pass::first(&case, ""),
            job,
            false,
            &RunContext::default(),
        )?;
        let words = match result.review {
            Some(review) if review.check.earns_something() => {
                return review.output.map_or_else(|| memory_file(b""), Ok);
            }
            review => review.map_or(result.cause, |review| review.check.message),
        };
        Err(Error::judge(format!(
            "the reference solution does not pass the interactor: {words}"
        ))
        .help("correct the one or the other"))
    }
}

impl<'a> Interaction<'a> {
    fn new(
        kind: &Kind,
        interactor: &'a CheckerProgram,
        pass: &'a Pass,
        job: Job<'a>,
        workers: usize,
    ) -> Result<Self> {
        let path = |descriptor: i32| format!("/proc/self/fd/{descriptor}");
        let limits = job.limits;
        let (mut jury, runs, wiring) = match kind {
            Kind::Communication(manager) => {
                let paths: Vec<_> = (EXTRA..).take(2 * manager.processes).map(path).collect();
                let run = |index: usize| {
                    let mut job = job.clone();
                    if manager.wiring == Wiring::Fifos {
                        job.argv.extend([EXTRA, EXTRA + 1].map(path));
                    }
                    if manager.processes > 1 || manager.wiring == Wiring::Separate {
                        job.argv.push(index.to_string());
                    }
                    job
                };
                let runs = (0..manager.processes).map(run).collect();
                (
                    interactor.managing(pass, &paths)?,
                    runs,
                    Some(manager.wiring),
                )
            }
            _ => (interactor.interacting(pass)?, vec![job], None),
        };
        // No submission within its own limits should be able to use up the jury's.
        let runs_time = (limits.time + Duration::from_millis(500)) * runs.len() as u32;
        jury.limits.time = jury.limits.time.max(limits.time * 10).max(runs_time * 2);
        Ok(Interaction {
            // Kattis has pipes of 1 MiB, but an ordinary user gets only 64 MiB of them in all.
            capacity: ((8 << 20) / (workers * runs.len())).clamp(64 << 10, 1 << 20),
            jury_descriptor: if wiring.is_some() { EXTRA } else { 0 },
            own_descriptor: if wiring == Some(Wiring::Fifos) {
                EXTRA
            } else {
                0
            },
            interactor,
            pass,
            jury,
            runs,
            limits,
            wiring,
        })
    }

    fn run(&self, turn: &Turn, is_transcribed: bool, cancel: &CancelToken) -> Result<Record> {
        let run = |is_crossed| {
            let start = || InteractionSession::start(self, turn, is_transcribed, is_crossed);
            repeat_if_disturbed(|| start()?.follow(cancel), |record| record.was_paused)
        };
        match run(false)? {
            record if record.needs_crossing => run(true),
            record => Ok(record),
        }
    }

    /// Whether the jury's program opens its pipes by their paths, as it would open FIFOs.
    fn names_pipes(&self) -> bool {
        matches!(self.wiring, Some(Wiring::Streams | Wiring::Fifos))
    }

    fn review(&self, outcome: Outcome) -> Result<Review> {
        let mut review = self.interactor.review(self.pass, outcome)?;
        if self.wiring == Some(Wiring::Separate) {
            review.check = review.check.rounded_down(&self.pass.case.terms);
        }
        Ok(review)
    }

    fn conclude(&self, mut record: Record) -> PassResult {
        let limits = self.limits;
        let usage = self.usage(&record.runs);
        let failure = record
            .failed
            .map(|run| PassResult::ended(&record.runs[run]));
        let flood = || {
            let cause = format!("wrote more than the output limit of {}", limits.output);
            PassResult::stopped(Ending::OutputLimit, cause)
        };
        let result = match (record.review.take(), failure) {
            (Some(review), failure) if review.check.opinion == Opinion::Failed => match failure {
                Some(failure) if ran_out(&review) => failure,
                _ if record.most_written > limits.output.0 => flood(),
                _ => PassResult::reviewed(self.excuse(review, &record)),
            },
            (Some(review), _) if !review.check.earns_something() => PassResult::reviewed(review),
            (_, Some(failure)) => failure,
            _ if record.is_flooded => flood(),
            _ if usage.cpu > limits.time => {
                let (cpu, limit) = (show_time(usage.cpu), show_time(limits.time));
                let cause =
                    format!("its runs used {cpu} of CPU time together; the limit is {limit}");
                PassResult::stopped(Ending::CpuLimit, cause)
            }
            (review, None) => {
                let lost = || {
                    Check::failed(format!("the {} gave no opinion", self.interactor.role)).into()
                };
                PassResult::reviewed(review.unwrap_or_else(lost))
            }
        };
        PassResult {
            usage,
            transcript: record.transcript,
            ..result
        }
    }

    /// A jury program that fails at the end of its input is not to blame if the submission never
    /// spoke, or if it broke down waiting for an answer.
    fn excuse(&self, review: Review, record: &Record) -> Review {
        let last_speaker = record.transcript.as_ref().and_then(|it| it.last_speaker);
        let is_unanswered =
            matches!(last_speaker, Some(Speaker::Jury(_))) && review.breakdown.is_some();
        if !record.saw_the_end || record.most_written > 0 && !is_unanswered {
            return review;
        }
        let (role, words) = (self.interactor.role, review.check.message);
        Check::wrong(format!(
            "ended while the {role} was waiting for its output\nthen {words}"
        ))
        .into()
    }

    fn usage(&self, runs: &[Outcome]) -> Usage {
        let most = runs
            .iter()
            .fold(Usage::default(), |most, run| most.max(run.usage));
        match self.wiring {
            Some(Wiring::Streams | Wiring::Fifos) => Usage {
                cpu: runs.iter().map(|run| run.usage.cpu).sum(),
                ..most
            },
            _ => most,
        }
    }
}

/// Whether the jury's program failed in a way that the submission may have brought about.
fn is_in_doubt(record: &Record) -> bool {
    record.review.as_ref().is_some_and(|review| {
        let hung = matches!(review.breakdown, Some(Ending::CpuLimit | Ending::WallLimit));
        review.check.opinion == Opinion::Failed && (record.saw_the_end || !hung)
    })
}

fn ran_out(review: &Review) -> bool {
    matches!(
        review.breakdown,
        Some(Ending::CpuLimit | Ending::WallLimit | Ending::MemoryLimit)
    )
}
