//! One program on one test: the run, a second run if its time is in doubt, and the check.

use std::fs::File;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::{Judge, Prepared, verdict};
use crate::build::Program;
use crate::check::{Case, Check};
use crate::error::Result;
use crate::package::Io;
use crate::sandbox::{Ending, Job, Limits, Outcome, Usage};
use crate::score::Score;
use crate::verdict::Verdict;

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
        let io = &prepared.problem.io;
        let mut job = program.job(&[], limits);
        match &io.input {
            None => job.stdin = Some(&case.input),
            Some(name) => job.files.push((name.clone(), &case.input)),
        }
        job.collect.extend(io.output.clone());
        let (outcome, repeated) = self.run_fairly(&job, repeats)?;
        let check = match outcome.succeeded().then(|| output_of(&outcome, io)) {
            Some(Ok(output)) => Some(prepared.checker.check(&self.sandbox, case, output)?),
            Some(Err(missing)) => Some(Check::wrong(missing)),
            None => None,
        };
        let (verdict, fraction) = verdict(outcome.ending, check.as_ref());
        let points = check.as_ref().and_then(|check| check.points.clone());
        let output = output_of(&outcome, io).ok();
        let output = output.and_then(|file| file.try_clone().ok());
        let (message, diff) = match check {
            Some(check) => (check.message, check.diff),
            None if verdict == Verdict::RuntimeError => {
                self.builder.prove(&program.language)?;
                (outcome.cause_with_stderr(), None)
            }
            None => (outcome.cause, None),
        };
        Ok(Attempt {
            verdict,
            fraction,
            points,
            message,
            diff,
            usage: outcome.usage,
            repeated,
            output,
        })
    }

    /// Runs `job`, and again alone if other runs may have decided its verdict. Noise only ever
    /// slows a program, so the faster run counts. Also says whether there were two.
    fn run_fairly(&self, job: &Job, repeats: &Repeats) -> Result<(Outcome, bool)> {
        let turn = self.sandbox.turn();
        let first = turn.run(job)?;
        let had_company = turn.had_company();
        drop(turn);
        let is_close =
            (first.usage.cpu.div_duration_f64(job.limits.time) - 1.0).abs() <= Limits::CLOSE;
        let futile = match first.ending {
            Ending::WallLimit if had_company => &repeats.of_failures,
            Ending::CpuLimit if is_close => &repeats.of_failures,
            Ending::Exited(_) | Ending::Signalled(_) if is_close => &repeats.of_passes,
            _ => return Ok((first, false)),
        };
        // Checked before the wait for the machine, and after it.
        let has_chances = || futile.load(Relaxed) < FUTILE_REPEATS;
        let Some(turn) = has_chances()
            .then(|| self.sandbox.turn_alone())
            .filter(|_| has_chances())
        else {
            return Ok((first, false));
        };
        let second = turn.run(job)?;
        let is_late =
            |outcome: &Outcome| matches!(outcome.ending, Ending::CpuLimit | Ending::WallLimit);
        if is_late(&second) || !is_late(&first) {
            futile.fetch_add(1, Relaxed);
        }
        let rank = |outcome: &Outcome| (is_late(outcome), outcome.usage.cpu);
        Ok((
            if rank(&second) < rank(&first) {
                second
            } else {
                first
            },
            true,
        ))
    }
}

/// What the program gave as its output, or else what it left in its place.
fn output_of<'a>(outcome: &'a Outcome, io: &Io) -> Result<&'a File, String> {
    let Some(output) = &io.output else {
        return Ok(&outcome.stdout);
    };
    outcome.file(output).ok_or_else(|| {
        let mut found: Vec<String> = outcome
            .listing
            .iter()
            .filter(|name| Some(*name) != io.input.as_ref())
            .cloned()
            .collect();
        if outcome
            .stdout
            .metadata()
            .is_ok_and(|printed| printed.len() > 0)
        {
            found.push("text on standard output (stdout)".to_owned());
        }
        let found = if found.is_empty() {
            "nothing".to_owned()
        } else {
            found.join(", ")
        };
        let in_another_case = outcome
            .listing
            .iter()
            .any(|name| name.eq_ignore_ascii_case(output));
        let hint = if in_another_case {
            "; file names are case-sensitive"
        } else {
            ""
        };
        format!("expected the output in the file {output}, but found {found}{hint}")
    })
}
