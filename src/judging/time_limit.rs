//! Derives a time limit from the jury's solutions, for a package that states none.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::store::keys;
use super::{Judge, Prepared, Submission};
use crate::cache::Digest;
use crate::problem::TimeRule;
use crate::program::build::Source;
use crate::report::{Report, TestReport};
use crate::sandbox::Limits;
use crate::score::verdict::Verdict;
use crate::util::error::Result;
use crate::util::units::show_time;

/// The time limit while the solutions are timed.
const PATIENCE: Duration = Duration::from_secs(30);

/// A solution to time, and the tests that count. With none, all do.
type TimedSolution<'a> = (Source, Option<&'a [usize]>);

/// The slowest run. It is cached, so that the limit stays the same from one command to the next.
#[derive(Clone, Serialize, Deserialize)]
struct Slowest {
    time: Duration,
    run: usize,
    test: String,
}

/// Sets the time limit of every test, if the package has a rule for it.
pub fn derive(judge: &Judge, prepared: &mut Prepared) -> Result<()> {
    let Some(rule) = prepared.problem.jury.declared.time_rule.take() else {
        return Ok(());
    };
    set_limit(prepared, PATIENCE);
    // A solution in a language that this host lacks is left out.
    let mut runs: Vec<TimedSolution> = Vec::new();
    for (source, tests) in &rule.runs {
        let source = judge
            .programs
            .read_runnable(&prepared.problem, source)?
            .ok();
        runs.extend(source.map(|source| (source, tests.as_deref())));
    }
    let (slowest, reports) = slowest(judge, prepared, &runs)?;
    let (limit, why) = match slowest {
        Some(Slowest { time, run, test }) => {
            let (factor, label, shown) = (rule.multiplier, &runs[run].0.label, show_time(time));
            let why = format!("{factor} times the {shown} of {label} on `{test}`, rounded up");
            (limit(&rule, time), why)
        }
        None => {
            let why = "no accepted solution runs here to derive one from".to_owned();
            (TimeRule::OTHERWISE, why)
        }
    };
    let (id, shown) = (&prepared.problem.id, show_time(limit));
    judge.progress.warn(&format!(
        "{id} states no time limit, so it is {shown}: {why}; --time-limit sets another"
    ));
    set_limit(prepared, limit);
    let still_true = reports.into_iter().filter_map(|it| under(limit, it));
    prepared.timed = still_true.collect();
    Ok(())
}

/// With the solutions' reports, if they had to be run.
fn slowest(
    judge: &Judge,
    prepared: &Prepared,
    runs: &[TimedSolution],
) -> Result<(Option<Slowest>, Vec<Report>)> {
    let submit =
        |(source, _): &TimedSolution| Submission::of(prepared, source.clone()).all_tests(true);
    let submissions: Vec<Submission> = runs.iter().map(submit).collect();
    let mode = judge.sandbox.mode()?;
    let programs = submissions
        .iter()
        .map(|it| keys::of_program(&judge.programs, it, mode));
    let programs: Vec<Digest> = programs.collect::<Result<_>>()?;
    let tests = keys::of_tests(&judge.programs, &judge.cache, prepared)?;
    let tests: Vec<_> = tests
        .iter()
        .map(|it| it.under(prepared.problem.limits))
        .collect();
    let counted: Vec<_> = runs.iter().map(|run| run.1).collect();
    let key = Digest::key("slowest", &(programs, tests, counted));
    if let Some(known) = judge
        .cache
        .note::<Slowest>(key)
        .filter(|it| it.run < runs.len())
    {
        return Ok((Some(known), Vec::new()));
    }
    let reports: Vec<_> = judge
        .judge_all(&submissions)
        .into_iter()
        .collect::<Result<_>>()?;
    if let Some(fault) = reports.iter().find_map(Report::host_fault) {
        // The run that failed may be the slowest, and the limit would be too short.
        let id = &prepared.problem.id;
        return Err(fault.clone().within(format_args!(
            "{id} states no time limit, and none can be derived"
        )));
    }
    let slowest = (reports.iter().zip(runs).enumerate())
        .filter_map(|(index, (report, run))| slowest_of(report, index, run.1))
        .max_by_key(|slowest| slowest.time);
    let is_sound = reports.iter().all(|it| it.verdict != Verdict::JudgeError);
    if let Some(slowest) = slowest.as_ref().filter(|_| is_sound) {
        judge.cache.put_note(key, slowest)?;
    }
    Ok((slowest, reports))
}

/// A timed solution's report as it is under `limit`, if every test is accepted well within that.
fn under(limit: Duration, mut report: Report) -> Option<Report> {
    for test in &mut report.tests {
        test.time_limit_ms = (test.time_limit_ms * limit.div_duration_f64(PATIENCE)).round();
    }
    let is_safe = |test: &TestReport| {
        test.cpu_ms < test.time_limit_ms * (1.0 - Limits::CLOSE)
            && test.wall_ms < test.time_limit_ms * 2.0
    };
    (report.verdict == Verdict::Accepted && report.tests.iter().all(is_safe)).then_some(report)
}

/// A run that did not end says nothing of how long a solution needs.
fn slowest_of(report: &Report, run: usize, counted: Option<&[usize]>) -> Option<Slowest> {
    use Verdict::{JudgeError, Skipped, TimeLimit};
    (report.tests.iter().enumerate())
        .filter(|(index, _)| counted.is_none_or(|tests| tests.contains(index)))
        .filter(|(_, test)| !matches!(test.verdict, JudgeError | Skipped | TimeLimit))
        .map(|(_, test)| Slowest {
            // As a share of the limit, so that a language's own multiplier is not applied twice.
            time: PATIENCE.mul_f64(test.cpu_ms / test.time_limit_ms),
            run,
            test: test.name.clone(),
        })
        .max_by_key(|slowest| slowest.time)
}

fn limit(rule: &TimeRule, slowest: Duration) -> Duration {
    let needed = slowest.mul_f64(rule.multiplier).as_micros();
    let steps = needed.div_ceil(rule.step.as_micros()).max(1);
    rule.step * u32::try_from(steps).unwrap_or(u32::MAX)
}

fn set_limit(prepared: &mut Prepared, time: Duration) {
    let of_tests = prepared
        .problem
        .tests
        .iter_mut()
        .map(|test| &mut test.limits);
    for limits in of_tests.chain([&mut prepared.problem.limits]) {
        limits.time = time;
    }
}

#[cfg(test)]
#[test]
fn the_limit_is_rounded_up_to_a_step() {
    let millis = |multiplier, step, slowest| {
        let rule = TimeRule {
            multiplier,
            step: Duration::from_millis(step),
            runs: Vec::new(),
        };
        limit(&rule, Duration::from_millis(slowest)).as_millis()
    };
    assert_eq!(millis(5.0, 1000, 0), 1000);
    assert_eq!(millis(5.0, 1000, 400), 2000);
    assert_eq!(millis(5.0, 1000, 401), 3000);
    assert_eq!(millis(2.0, 250, 130), 500);
}
