//! Runs one program on one test: runs each pass, repeats a pass whose measured time is in doubt,
//! and checks the output.

use std::fs::File;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::interaction::Transcript;
use super::{TestRunner, files, open_all, outputs, verdict};
use crate::check::{Case, Check, Opinion, Pass, Review};
use crate::judging::{CancelToken, Prepared};
use crate::problem::Kind;
use crate::program::build::Program;
use crate::sandbox::{Ending, Job, Limits, Outcome, Turn, Usage, memory_file};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::disk;
use crate::util::error::Result;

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

/// What the runs of one submission share.
#[derive(Default)]
pub struct RunContext {
    pub(super) cancel: CancelToken,
    /// The repeats that changed nothing. Those of runs that had passed are counted apart, so that
    /// they do not use up the chances of runs that had not.
    futile_passes: AtomicUsize,
    futile_failures: AtomicUsize,
}

impl RunContext {
    pub fn new(cancel: &CancelToken) -> Self {
        RunContext {
            cancel: cancel.clone(),
            ..RunContext::default()
        }
    }
}

/// What came of one pass.
pub(super) struct PassResult {
    /// The submission's ending, or a clean exit where the jury's opinion came first.
    pub ending: Ending,
    /// The ending in words.
    pub cause: String,
    pub usage: Usage,
    pub review: Option<Review>,
    /// The run itself, if there was no interaction.
    pub outcome: Option<Outcome>,
    pub transcript: Option<Transcript>,
    pub repeated: bool,
}

impl PassResult {
    pub fn stopped(ending: Ending, cause: String) -> Self {
        PassResult {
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
        PassResult {
            review: Some(review),
            ..PassResult::stopped(Ending::Exited(0), String::new())
        }
    }

    pub fn ended(outcome: &Outcome) -> Self {
        let cause = match outcome.ending {
            Ending::Exited(_) | Ending::Signalled(_) => outcome.cause_with_stderr(),
            _ => outcome.cause.clone(),
        };
        PassResult {
            usage: outcome.usage,
            ..PassResult::stopped(outcome.ending, cause)
        }
    }
}

impl TestRunner {
    /// Runs `program` on `case` under exactly `limits`, and checks its output.
    pub fn attempt(
        &self,
        prepared: &Prepared,
        program: &Program,
        case: &Case,
        limits: Limits,
        context: &RunContext,
    ) -> Result<Attempt> {
        let problem = &prepared.problem;
        let test = case.test.map(|test| &problem.tests[test]);
        let files = open_all(test.map_or(&[], |test| &test.extras.files))?;
        let mut pass = Pass::first(case, &program.text);
        pass.language = Some(&program.language);
        let (mut usage, mut repeated, mut transcripts) = (Usage::default(), false, Vec::new());
        let (result, check) = loop {
            let mut job = program.job(test.map_or(&[], |test| &test.extras.arguments), limits);
            job.files.extend(
                files
                    .iter()
                    .chain(pass.shared_files())
                    .map(|(name, file)| (name.clone(), file)),
            );
            let mut result = self.run_pass(prepared, program, &pass, job, context)?;
            (usage, repeated) = (usage.max(result.usage), repeated || result.repeated);
            transcripts.extend(
                result
                    .transcript
                    .as_ref()
                    .filter(|_| prepared.transcripts.is_some())
                    .map(Transcript::text),
            );
            let most = problem.task.passes.unwrap_or(1);
            match result.review.take() {
                Some(Review {
                    next: Some(next), ..
                }) if pass.number < most => pass = pass.next(next),
                Some(Review { next: Some(_), .. }) => {
                    let message = format!(
                        "the jury asks for another pass, but the problem has at most {most}"
                    );
                    break (result, Some(Check::failed(message)));
                }
                review => break (result, review.map(|review| review.check)),
            }
        };
        if let (Some(folder), Some(test), [_, ..]) = (&prepared.transcripts, test, &*transcripts) {
            let path = Transcript::place(folder, &program.label, &test.name);
            disk::write(&path, transcripts.join("---\n").as_bytes())?;
        }
        let (verdict, fraction) = verdict(result.ending, check.as_ref());
        if verdict == Verdict::RuntimeError {
            self.builder.prove(&program.language)?;
        }
        let output = result
            .outcome
            .and_then(|outcome| files::output(outcome, &problem.io));
        let Check {
            mut message,
            diff,
            points,
            ..
        } = check.unwrap_or_else(|| Check::wrong(result.cause));
        if !matches!(verdict, Verdict::Accepted | Verdict::JudgeError) && !problem.is_interactive()
        {
            message += files::line_feed_hint(&case.input, &program.text);
        }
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

    fn run_pass<'a>(
        &self,
        prepared: &'a Prepared,
        program: &Program,
        pass: &'a Pass,
        mut job: Job<'a>,
        context: &RunContext,
    ) -> Result<PassResult> {
        let Prepared {
            problem, checker, ..
        } = prepared;
        let run_checker = |job: &Job| context.cancel.run(&self.sandbox.turn(), job);
        let check = |output: &File| match &problem.task.output_token {
            None => checker.review(run_checker, pass, output),
            Some(token) => match files::after_token(output, token)? {
                Some(rest) => checker.review(run_checker, pass, &rest),
                None => {
                    Ok(Check::wrong("the output does not begin with the grader's token").into())
                }
            },
        };
        if program.language.is_outputs() {
            return Ok(PassResult::reviewed(
                match outputs::handed_in(program, problem, pass.case.test)? {
                    Ok(output) => check(&output)?,
                    Err(missing) => Check::wrong(missing).into(),
                },
            ));
        }
        if let Some(interactor) = &prepared.interactor {
            let (kind, is_transcribed) = (&problem.task.kind, prepared.transcripts.is_some());
            let mut result =
                self.interact((kind, interactor), pass, job, is_transcribed, context)?;
            let then_checker = matches!(kind, Kind::Interactive(it) if it.then_checker);
            let is_open = |review: &mut Review| {
                then_checker
                    && review.next.is_none()
                    && review.check.opinion == Opinion::Credit(Score::one())
            };
            if let Some(review) = result.review.take_if(is_open) {
                result.review = Some(check(&review.output.map_or_else(|| memory_file(b""), Ok)?)?);
            }
            return Ok(result);
        }
        files::wire(&mut job, &problem.io, pass.input());
        let mut result = self.run_fairly(job.limits, context, |turn| {
            let outcome = context.cancel.run(turn, &job)?;
            let ended = PassResult::ended(&outcome);
            Ok(PassResult {
                outcome: Some(outcome),
                ..ended
            })
        })?;
        pass.usage.set(result.usage);
        match &result.outcome {
            Some(outcome) if outcome.succeeded() => {
                let mut review = files::review(outcome, &problem.io, check)?;
                if review.check.opinion == Opinion::Credit(Score::zero()) {
                    let crash = program.crashed(outcome).then(|| outcome.last_words());
                    for line in outcome.refusal.iter().chain(&crash) {
                        review.check.message += &format!("\n{line}");
                    }
                }
                result.review = Some(review);
            }
            Some(outcome) => result.cause += &files::hint(outcome, &problem.io),
            None => {}
        }
        Ok(result)
    }

    /// Runs a pass, and again alone if other runs may have decided its verdict. Noise only ever
    /// slows a program, so the faster run counts.
    pub(super) fn run_fairly(
        &self,
        limits: Limits,
        context: &RunContext,
        run: impl Fn(&Turn) -> Result<PassResult>,
    ) -> Result<PassResult> {
        let turn = self.sandbox.turn();
        let first = run(&turn)?;
        let had_company = turn.had_company();
        drop(turn);
        let is_close = (first.usage.cpu.div_duration_f64(limits.time) - 1.0).abs() <= Limits::CLOSE;
        let futile = match first.ending {
            Ending::WallLimit if had_company => &context.futile_failures,
            Ending::CpuLimit if is_close => &context.futile_failures,
            Ending::Exited(_) | Ending::Signalled(_) if is_close => &context.futile_passes,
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
        let second = run(&turn)?;
        let is_late =
            |result: &PassResult| matches!(result.ending, Ending::CpuLimit | Ending::WallLimit);
        if is_late(&second) || !is_late(&first) {
            futile.fetch_add(1, Relaxed);
        }
        let faster =
            std::cmp::min_by_key(first, second, |result| (is_late(result), result.usage.cpu));
        Ok(PassResult {
            repeated: true,
            ..faster
        })
    }
}
