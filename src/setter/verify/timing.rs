//! Checks that accepted solutions are well within the time limit, and slow ones well beyond it.

use std::time::Duration;

use crate::judging::{Judge, Prepared, Submission};
use crate::report::{Report, TestReport};
use crate::score::verdict::Verdict;
use crate::score::{Group, Scheme, Score, Scoring};
use crate::setter::finding::Finding;
use crate::setter::solutions::Judged;
use crate::util::error::Result;
use crate::util::units::show_time;

/// The limit should be this many times what an accepted solution takes.
const ROOM: f64 = 2.0;

/// A solution that is too slow should take this many times the limit.
fn gap(prepared: &Prepared) -> f64 {
    let stated = prepared.problem.jury.declared.too_slow_factor;
    stated.unwrap_or(1.5)
}

/// Those that are too slow are timed up to this many times the limit.
fn patience(prepared: &Prepared) -> u32 {
    (gap(prepared).ceil() as u32).max(2)
}

/// A solution's slowest test.
struct SlowestTest<'a> {
    source: &'a str,
    test: &'a TestReport,
    /// Its time as a multiple of its limit, which is what makes languages and tests comparable.
    share: f64,
}

impl<'a> SlowestTest<'a> {
    /// `report` was made under `factor` times the limits.
    fn of(report: &'a Report, factor: u32) -> Option<Self> {
        let timed = report.tests.iter().map(|test| SlowestTest {
            source: &report.source,
            test,
            share: f64::from(factor)
                * match test.verdict {
                    Verdict::TimeLimit => 1.0,
                    _ => test.cpu_ms / test.time_limit_ms,
                },
        });
        timed.max_by(SlowestTest::order)
    }

    fn order(&self, other: &Self) -> std::cmp::Ordering {
        self.share.total_cmp(&other.share)
    }

    fn words(&self) -> String {
        let (time, bound) = match self.test.verdict {
            Verdict::TimeLimit => (self.test.time_limit_ms, "over "),
            _ => (self.test.cpu_ms, ""),
        };
        format!(
            "{} takes {bound}{} on test `{}`, {bound}{:.0}% of the limit",
            self.source,
            show_time(Duration::from_secs_f64(time / 1e3)),
            self.test.name,
            self.share * 100.0
        )
    }
}

pub fn margins(judge: &Judge, prepared: &Prepared, judged: &[Judged]) -> Result<Vec<Finding>> {
    let accepted = judged.iter().filter(|it| it.solution.is_accepted());
    let accepted = accepted.filter(|it| it.report.verdict == Verdict::Accepted);
    let slowest = accepted.filter_map(|it| SlowestTest::of(&it.report, 1));
    let Some(slowest) = slowest.max_by(SlowestTest::order) else {
        return Ok(Vec::new());
    };
    let patient = time_the_slow(judge, prepared, judged)?;
    let fastest = patient
        .iter()
        .filter_map(|it| SlowestTest::of(it, patience(prepared)));
    let fastest = fastest.min_by(SlowestTest::order);
    let limit = prepared.problem.limits.time;
    let most = fastest.as_ref().map(|it| it.share / gap(prepared));
    let advice = advice(limit, slowest.share, most);
    let too_slow = match &fastest {
        Some(fastest) => format!("fastest too slow: {}", fastest.words()),
        None => "no solution is listed as too slow".to_owned(),
    };
    let message = format!(
        "the time limit is {}; {advice}\nslowest accepted: {}\n{too_slow}",
        show_time(limit),
        slowest.words()
    );
    let mut findings = vec![Finding::note("time-margins", message)];
    if slowest.share * ROOM > 1.0 {
        let message = format!("the time limit is tight: {}", slowest.words());
        findings.push(Finding::warning("time-tight", message).help(&advice));
    }
    if let Some(fastest) = fastest.filter(|fastest| fastest.share < gap(prepared)) {
        let message = format!(
            "a faster machine may accept what is too slow: {}, and not {} times it",
            fastest.words(),
            gap(prepared)
        );
        let help = format!("add a test on which it is slower, or change the limit: {advice}");
        findings.push(Finding::warning("time-loose", message).help(help));
    }
    Ok(findings)
}

/// Runs the solutions that must be too slow again, with more time, each until a test fails it.
fn time_the_slow(judge: &Judge, prepared: &Prepared, judged: &[Judged]) -> Result<Vec<Report>> {
    let is_slow = |it: &&Judged| {
        let mut tests = it.report.tests.iter();
        it.solution.must == [Verdict::TimeLimit] && tests.any(|t| t.verdict == Verdict::TimeLimit)
    };
    let slow: Vec<&Judged> = judged.iter().filter(is_slow).collect();
    let problems = slow.iter().map(|it| with_patience(prepared, &it.report));
    let problems: Vec<Prepared> = problems.collect::<Result<_>>()?;
    let submissions =
        (slow.iter().zip(&problems)).map(|(it, p)| Submission::of(p, it.source.clone()));
    judge
        .judge_all(&submissions.collect::<Vec<_>>())
        .into_iter()
        .collect()
}

/// The problem with more time, and only the tests that were too slow, followed by those not run.
fn with_patience(prepared: &Prepared, report: &Report) -> Result<Prepared> {
    let with =
        |verdict| (0..report.tests.len()).filter(move |&i| report.tests[i].verdict == verdict);
    let mut patient = prepared.clone();
    patient.problem.tests.clear();
    patient.data.clear();
    for index in with(Verdict::TimeLimit).chain(with(Verdict::Skipped)) {
        let (mut test, mut data) = (
            prepared.problem.tests[index].clone(),
            prepared.data[index].clone(),
        );
        (test.sample, data.index) = (false, patient.data.len());
        test.limits.time *= patience(prepared);
        patient.problem.tests.push(test);
        patient.data.push(data);
    }
    let all = Group::implicit(Score::one(), Scoring::All, 0..patient.data.len());
    patient.problem.scheme = Scheme::new(vec![all])?;
    Ok(patient)
}

/// The times are multiples of `limit`. `most` is the highest that safely stops the slow solutions.
fn advice(limit: Duration, accepted: f64, most: Option<f64>) -> String {
    let least = limit.mul_f64(accepted * ROOM);
    let most = most.map_or(Duration::MAX, |share| limit.mul_f64(share));
    // Whole seconds if any fit, and else finer steps.
    let round = [1000, 500, 100, 10].into_iter().map(|step| {
        Duration::from_millis(least.as_micros().div_ceil(step * 1000).max(1) as u64 * step as u64)
    });
    match round.into_iter().find(|&suggested| suggested <= most) {
        Some(suggested) => format!("suggested: {}", show_time(suggested)),
        None => format!(
            "accepted solutions need {}, which does not safely stop the slow ones",
            show_time(least)
        ),
    }
}

#[cfg(test)]
#[test]
fn the_suggested_limit_is_round_and_lies_between_the_two_kinds() {
    let advice = |accepted, too_slow: Option<f64>| {
        advice(
            Duration::from_secs(2),
            accepted,
            too_slow.map(|it| it / 1.5),
        )
    };
    assert_eq!(advice(0.01, None), "suggested: 1 s");
    assert_eq!(advice(0.6, Some(2.5)), "suggested: 3 s");
    assert_eq!(advice(0.6, Some(2.0)), "suggested: 2.5 s");
    assert!(advice(0.9, Some(1.2)).contains("need 3.6 s"));
}
