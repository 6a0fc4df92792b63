//! One program on one test: its passes, a second run of each whose time is in doubt, and the check.

use std::fs::File;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::interaction::Transcript;
use super::{files, outputs};
use crate::check::{Case, Check, Opinion, Pass, Review};
use crate::judging::{Judge, Prepared, verdict};
use crate::problem::{Attachment, Kind};
use crate::program::build::Program;
use crate::sandbox::{Ending, Job, Limits, Outcome, Turn, Usage, memory_file};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::disk;
use crate::util::error::{Error, Result};

/// After this many repeats that changed nothing, a submission is plainly slow and gets no more.
const FUTILE_REPEATS: usize = 3;

/// The result of one program on one test.
pub struct Attempt {
    pub verdict: Verdict,
    pub fraction: Score,
    /// See [`Check::points`].
    pub points: Option<Score>,
    pub message: String,
    pub diff: Option<String>,
    pub usage: Usage,
    pub repeated: bool,
    /// What the program wrote, however it ended, where a task has one output.
    pub output: Option<File>,
}

/// Counts one submission's repeats that changed nothing. Those of runs that had passed are counted
/// apart, so that they do not use up the chances of runs that had not.
#[derive(Default)]
pub struct Repeats {
    of_passes: AtomicUsize,
    of_failures: AtomicUsize,
}

/// What came of one pass.
pub(crate) struct Played {
    /// The submission's ending, or a clean exit where the jury's opinion came first.
    pub ending: Ending,
    /// The ending in words.
    pub cause: String,
    pub usage: Usage,
    pub review: Option<Review>,
    /// The run itself, if there was no dialogue.
    pub outcome: Option<Outcome>,
    pub transcript: Option<Transcript>,
    pub repeated: bool,
}

impl Played {
    pub fn stopped(ending: Ending, cause: String) -> Self {
        Played {
            ending,
            cause,
            usage: Usage::default(),
            review: None,
            outcome: None,
            transcript: None,
            repeated: false,
        }
    }

    pub fn reviewed(review: Review) -> Self {
        Played {
            review: Some(review),
            ..Played::stopped(Ending::Exited(0), String::new())
        }
    }

    pub fn ended(outcome: &Outcome) -> Self {
        let cause = match outcome.ending {
            Ending::Exited(_) | Ending::Signalled(_) => outcome.cause_with_stderr(),
            _ => outcome.cause.clone(),
        };
        Played {
            usage: outcome.usage,
            ..Played::stopped(outcome.ending, cause)
        }
    }
}

impl Judge {
    /// Runs `program` on `case` under exactly `limits`, and checks its output.
    pub(crate) fn attempt(
        &self,
        prepared: &Prepared,
        program: &Program,
        case: &Case,
        limits: Limits,
        repeats: &Repeats,
    ) -> Result<Attempt> {
        let problem = &prepared.problem;
        let test = case.test.map(|test| &problem.tests[test]);
        let files = open_all(test.map_or(&[], |test| &test.extras.files))?;
        let mut pass = Pass::first(case, &program.text);
        let (mut usage, mut repeated, mut transcripts) = (Usage::default(), false, Vec::new());
        let (played, check) = loop {
            let mut job = program.job(test.map_or(&[], |test| &test.extras.arguments), limits);
            job.files.extend(
                files
                    .iter()
                    .chain(pass.shared_files())
                    .map(|(name, file)| (name.clone(), file)),
            );
            let mut played = self.play(prepared, program, &pass, job, repeats)?;
            (usage, repeated) = (usage.max(played.usage), repeated || played.repeated);
            transcripts.extend(
                played
                    .transcript
                    .as_ref()
                    .filter(|_| prepared.transcripts.is_some())
                    .map(Transcript::text),
            );
            let most = problem.task.passes.unwrap_or(1);
            match played.review.take() {
                Some(Review {
                    next: Some(next), ..
                }) if pass.number < most => pass = pass.next(next),
                Some(Review { next: Some(_), .. }) => {
                    let message = format!(
                        "the jury asks for another pass, but the problem has at most {most}"
                    );
                    break (played, Some(Check::failed(message)));
                }
                review => break (played, review.map(|review| review.check)),
            }
        };
        if let (Some(folder), Some(test), [_, ..]) = (&prepared.transcripts, test, &*transcripts) {
            let path = Transcript::place(folder, &program.label, &test.name);
            disk::write(&path, transcripts.join("---\n").as_bytes())?;
        }
        let (verdict, fraction) = verdict(played.ending, check.as_ref());
        if verdict == Verdict::RuntimeError {
            self.builder.prove(&program.language)?;
        }
        let output = played
            .outcome
            .and_then(|outcome| files::output(outcome, &problem.io));
        let Check {
            mut message,
            diff,
            points,
            ..
        } = check.unwrap_or_else(|| Check::wrong(played.cause));
        if problem.task.passes.is_some() && verdict != Verdict::Accepted {
            message = format!("pass {}: {message}", pass.number);
        }
        Ok(Attempt {
            verdict,
            fraction,
            points,
            message,
            diff,
            usage,
            repeated,
            output,
        })
    }

    fn play<'a>(
        &self,
        prepared: &'a Prepared,
        program: &Program,
        pass: &'a Pass,
        mut job: Job<'a>,
        repeats: &Repeats,
    ) -> Result<Played> {
        let Prepared {
            problem, checker, ..
        } = prepared;
        let check = |output: &File| checker.review(&self.sandbox, pass, output);
        if program.language.is_outputs() {
            return Ok(Played::reviewed(
                match outputs::handed_in(program, problem, pass.case.test)? {
                    Ok(output) => check(&output)?,
                    Err(missing) => Check::wrong(missing).into(),
                },
            ));
        }
        if let Some(referee) = &prepared.referee {
            let (kind, is_transcribed) = (&problem.task.kind, prepared.transcripts.is_some());
            let mut played = self.converse((kind, referee), pass, job, is_transcribed, repeats)?;
            let then_checker = matches!(kind, Kind::Interactive(it) if it.then_checker);
            let is_open = |review: &mut Review| {
                then_checker
                    && review.next.is_none()
                    && review.check.opinion == Opinion::Credit(Score::one())
            };
            if let Some(review) = played.review.take_if(is_open) {
                played.review = Some(check(&review.output.map_or_else(|| memory_file(b""), Ok)?)?);
            }
            return Ok(played);
        }
        files::wire(&mut job, &problem.io, pass.input());
        let mut played = self.fairly(job.limits, repeats, |turn| {
            let outcome = turn.run(&job)?;
            let ended = Played::ended(&outcome);
            Ok(Played {
                outcome: Some(outcome),
                ..ended
            })
        })?;
        match &played.outcome {
            Some(outcome) if outcome.succeeded() => {
                let mut review = files::review(outcome, &problem.io, check)?;
                if review.check.opinion == Opinion::Credit(Score::zero()) {
                    let crash = program.crashed(outcome).then(|| outcome.last_words());
                    for line in outcome.refusal.iter().chain(&crash) {
                        review.check.message += &format!("\n{line}");
                    }
                }
                played.review = Some(review);
            }
            Some(outcome) => played.cause += &files::hint(outcome, &problem.io),
            None => {}
        }
        Ok(played)
    }

    /// Plays a pass, and again alone if other runs may have decided its verdict. Noise only ever
    /// slows a program, so the faster run counts.
    pub(crate) fn fairly(
        &self,
        limits: Limits,
        repeats: &Repeats,
        play: impl Fn(&Turn) -> Result<Played>,
    ) -> Result<Played> {
        let turn = self.sandbox.turn();
        let first = play(&turn)?;
        let had_company = turn.had_company();
        drop(turn);
        let is_close = (first.usage.cpu.div_duration_f64(limits.time) - 1.0).abs() <= Limits::CLOSE;
        let futile = match first.ending {
            Ending::WallLimit if had_company => &repeats.of_failures,
            Ending::CpuLimit if is_close => &repeats.of_failures,
            Ending::Exited(_) | Ending::Signalled(_) if is_close => &repeats.of_passes,
            _ => return Ok(first),
        };
        // Checked before the wait for the machine, and after it.
        let has_chances = || futile.load(Relaxed) < FUTILE_REPEATS;
        let Some(turn) = has_chances()
            .then(|| self.sandbox.turn_alone())
            .filter(|_| has_chances())
        else {
            return Ok(first);
        };
        let second = play(&turn)?;
        let is_late =
            |played: &Played| matches!(played.ending, Ending::CpuLimit | Ending::WallLimit);
        if is_late(&second) || !is_late(&first) {
            futile.fetch_add(1, Relaxed);
        }
        let faster =
            std::cmp::min_by_key(first, second, |played| (is_late(played), played.usage.cpu));
        Ok(Played {
            repeated: true,
            ..faster
        })
    }
}

pub(crate) fn open_all(files: &[Attachment]) -> Result<Vec<(String, File)>> {
    let open = |Attachment { name, path }: &Attachment| match File::open(path) {
        Ok(file) => Ok((name.clone(), file)),
        Err(cause) => Err(Error::unreadable(path, cause)),
    };
    files.iter().map(open).collect()
}
