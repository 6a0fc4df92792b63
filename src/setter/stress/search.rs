//! Runs the source on inputs in a fixed order, and gives the first that fails it.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::time::Instant;

use super::{Failure, Setting, StressPlan, StressTest, Stressed};
use crate::judging::TestData;
use crate::problem::Generation;
use crate::sandbox::read_start;
use crate::util::error::{Error, Result};

/// How many inputs in a row come from one stress line.
const IN_A_ROW: usize = 20;

/// A failure, where its input came from, and how it was judged.
type FoundFailure = Option<(Failure, String, Setting)>;

/// Tries inputs from the package's stress lines: some of each, smallest first, and round again.
pub fn generated(
    stress: &StressTest,
    plan: &StressPlan,
    group: Option<usize>,
    stressed: &mut Stressed,
) -> Result<FoundFailure> {
    let lines = &stress.problem.jury.stress;
    let (general, narrow) = (stress.setting(None, None), stress.setting(None, group));
    let is_seeded = lines
        .iter()
        .flat_map(|it| &it.arguments)
        .any(|it| it.contains("{seed}"));
    let (in_a_row, count) = match is_seeded {
        true => (IN_A_ROW, plan.count),
        false => {
            stressed
                .notes
                .push("no `stress` line has {seed}, so each gives only one input".to_owned());
            (1, plan.count.min(lines.len()))
        }
    };
    let call = |index: usize| seeded(&lines[index / in_a_row % lines.len()], plan.seed, index);
    let outside = AtomicUsize::new(0);
    let try_one = |index| {
        let generation = call(index);
        let within = |error: Error| {
            error.within(format_args!(
                "the input of `{}`",
                generation.arguments.join(" ")
            ))
        };
        let input = read_start(&stress.maker.input(&generation)?, usize::MAX)?;
        if let Some(reason) = stress.objection(&input, &general).map_err(within)? {
            let error = Error::usage(format!("it is not valid: {reason}"));
            return Err(
                within(error).help("correct the `stress` line, the generator or the validator")
            );
        }
        if group.is_some() && stress.objection(&input, &narrow)?.is_some() {
            outside.fetch_add(1, Relaxed);
            return Ok(None);
        }
        stress.try_input(&input, &narrow).map_err(within)
    };
    let found = first(stress, plan, count, stressed, try_one)?;
    if found.is_none() && outside.load(Relaxed) > 0 {
        stressed.tried = stressed.tried.saturating_sub(outside.load(Relaxed));
        stressed.notes.push(format!(
            "{} more inputs were outside the group",
            outside.load(Relaxed)
        ));
    }
    if found.is_none() {
        stressed.notes.push("a fault may show only on large inputs; if the source fails a test, `--from TEST` shrinks that".to_owned());
    }
    let origin = |index| format!("the generator's `{}`", call(index).arguments.join(" "));
    Ok(found.map(|(index, failure)| (failure, origin(index), narrow)))
}

/// `line` with a number for `{seed}` that depends on `seed` and `index` alone.
fn seeded(line: &Generation, seed: u64, index: usize) -> Generation {
    let hash = blake3::hash(&[seed.to_le_bytes(), (index as u64).to_le_bytes()].concat());
    let [a, b, c, d, ..] = *hash.as_bytes();
    // It fits the signed 32 bits that generators tend to read it into.
    let number = (u32::from_le_bytes([a, b, c, d]) >> 1).to_string();
    Generation {
        generator: line.generator.clone(),
        file: line.file.clone(),
        call: line.call.clone(),
        arguments: line
            .arguments
            .iter()
            .map(|it| it.replace("{seed}", &number))
            .collect(),
    }
}

/// Tries the one test that is named, or else the package's tests, shortest first.
pub fn tests(
    stress: &StressTest,
    data: &[TestData],
    plan: &StressPlan,
    (from, group): (Option<usize>, Option<usize>),
    stressed: &mut Stressed,
) -> Result<FoundFailure> {
    let mut tests = match (from, group) {
        (Some(test), _) => vec![test],
        (None, Some(group)) => stress.problem.scheme.tests_of(group),
        (None, None) => (0..data.len()).collect(),
    };
    if from.is_none() {
        stressed.notes.push("the package has no `stress` lines to generate inputs with, so only its own tests were tried".to_owned());
    }
    tests.sort_by_cached_key(|&test| data[test].input.size());
    let try_one = |index: usize| stress.try_case(&data[tests[index]].open()?);
    let found = first(stress, plan, tests.len().min(plan.count), stressed, try_one)?;
    Ok(found.map(|(index, failure)| {
        let test = tests[index];
        let origin = format!("test `{}`", stress.problem.tests[test].name);
        (failure, origin, stress.setting(Some(&data[test]), group))
    }))
}

/// The failure with the lowest index below `count`, whichever worker comes to one first.
fn first(
    stress: &StressTest,
    plan: &StressPlan,
    count: usize,
    stressed: &mut Stressed,
    try_one: impl Fn(usize) -> Result<Option<Failure>> + Sync,
) -> Result<Option<(usize, Failure)>> {
    let seconds = plan.budget.as_secs() as usize;
    let stage = stress.judge.progress.stage("Searching", seconds);
    // The first input is tried whatever the budget.
    let began = std::sync::OnceLock::new();
    let shown = AtomicUsize::new(0);
    let is_late = || {
        let spent = began.get().map(Instant::elapsed).unwrap_or_default();
        let now = spent.as_secs() as usize;
        stage.advance(now.saturating_sub(shown.fetch_max(now, Relaxed)));
        spent >= plan.budget
    };
    let (tried, found) = first_hit(stress, 0..count, is_late, |index| {
        let failure = try_one(index);
        began.get_or_init(Instant::now);
        failure.transpose()
    });
    stressed.tried = tried;
    found.map(|failure| Ok((tried - 1, failure?))).transpose()
}

/// See `Workers::first_hit`. No item is begun once it is late.
pub fn first_hit<T: Send, R: Send>(
    stress: &StressTest,
    items: impl Iterator<Item = T> + Send,
    is_late: impl Fn() -> bool + Sync,
    work: impl Fn(T) -> Option<R> + Sync,
) -> (usize, Option<R>) {
    let in_time = items.take_while(|_| !is_late());
    stress.judge.workers.first_hit(in_time, work)
}
