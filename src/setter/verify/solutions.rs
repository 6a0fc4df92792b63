//! Checks that each listed solution gets the verdicts that it must, and no others than it may.

use super::claims;
use crate::judging::{Judge, Prepared};
use crate::problem::Solution;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::setter::finding::{Finding, Level, tests_named};
use crate::setter::solutions::{Judged, Unrun, judge_solutions};
use crate::util::error::Result;

/// What a solution is to get, in a few words.
pub fn expectation(solution: &Solution) -> String {
    if !solution.claims.is_empty() && !solution.is_accepted() {
        return claims::summary(&solution.claims);
    }
    let mut parts = Vec::new();
    if solution.is_accepted() {
        parts.push("AC".to_owned());
    } else if !solution.must.is_empty() {
        parts.push(format!("must {}", either(&solution.must)));
    }
    if !solution.is_accepted() && !solution.may.is_empty() {
        parts.push(format!("may {}", either(&solution.may)));
    }
    parts.extend(solution.score.as_ref().map(points));
    parts.join(", ")
}

pub fn either(verdicts: &[Verdict]) -> String {
    let codes: Vec<String> = verdicts.iter().map(Verdict::to_string).collect();
    codes.join(" or ")
}

pub fn points((least, most): &(Score, Score)) -> String {
    match least == most {
        true => format!("{least} points"),
        false => format!("{least} to {most} points"),
    }
}

/// How a solution falls short of what the package says of it, if it does.
pub fn fault(judge: &Judge, prepared: &Prepared, judged: &Judged) -> Option<Finding> {
    let Judged {
        solution, report, ..
    } = judged;
    let name = &report.source;
    let fault = |what: String, help: &str| {
        let finding = Finding::error(format!("solution:{name}"), format!("{name} {what}"));
        finding.help(help)
    };
    if report.verdict == Verdict::CompileError {
        let what = format!("does not compile:\n{}", report.compile_log);
        return (!solution.allows(report.verdict)).then(|| fault(what, "correct it"));
    }
    if !report.message.is_empty() {
        let what = format!("could not be judged: {}", report.message);
        return Some(fault(what, "`judge doctor` tries each toolchain"));
    }
    if let Some(index) = (report.tests.iter()).position(|test| !solution.allows(test.verdict)) {
        let first = &report.tests[index];
        let alike = report.tests.iter().filter(|t| t.verdict == first.verdict);
        let what = format!(
            "gets {} on {}, but is listed as {}: {}",
            first.verdict,
            tests_named(alike.map(|test| test.name.as_str())),
            expectation(solution),
            first.message
        );
        let help = match first.verdict {
            Verdict::JudgeError => "correct the checker, or the answer if this output is better",
            _ => {
                "correct the solution, the test or the limits; or list the verdict as one that it may get"
            }
        };
        return Some(fault(what, help).on_run(judge, prepared, &judged.source, index));
    }
    if !solution.claims.is_empty() {
        let mut breaches = solution
            .claims
            .iter()
            .filter_map(|it| claims::breach(it, report));
        let help = "correct the solution or the tests; if it is a matter of speed, try another --time-limit";
        return breaches.next().map(|what| fault(what, help));
    }
    const WEAK: &str =
        "add a test that defeats it (`judge stress --save` finds one), or correct its entry";
    if judged.lacks_its_verdict() {
        let what = format!(
            "must get {}, but no test gives it that",
            either(&solution.must)
        );
        return Some(fault(what, WEAK));
    }
    let range @ (least, most) = solution.score.as_ref()?;
    let what = format!("scores {}, but must score {}", report.score, points(range));
    match &report.score {
        score if score > most => Some(fault(what, WEAK)),
        score if score < least => Some(fault(
            what,
            "correct it or its entry; `judge run` shows each test",
        )),
        _ => None,
    }
}

/// `found`, made a warning if the package allows more time and the solution is as declared with it.
pub fn with_margin(
    judge: &Judge,
    prepared: &Prepared,
    judged: &Judged,
    mut found: Finding,
) -> Result<Finding> {
    let was_late = (judged.report.tests.iter()).any(|test| test.verdict == Verdict::TimeLimit);
    let Some(margin) = (prepared.problem.jury.declared.safety_margin).filter(|_| was_late) else {
        return Ok(found);
    };
    let mut patient = prepared.clone();
    for test in &mut patient.problem.tests {
        test.limits.time = test.limits.time.mul_f64(margin);
    }
    let (again, _) = judge_solutions(judge, &patient, vec![judged.solution.clone()], false)?;
    if again.iter().any(|it| fault(judge, &patient, it).is_some()) {
        return Ok(found);
    }
    found.level = Level::Warning;
    found.message += &format!(
        "\nit is as declared with {margin} times the limit, which `time_safety_margin` allows"
    );
    Ok(found)
}

/// What there is to say of the solutions as a whole.
pub fn gaps(judged: &[Judged], unrun: Vec<Unrun>) -> Vec<Finding> {
    let mut findings = Vec::new();
    // Where a checker gives points, even the best solution may fall short of them all.
    let is_good = |it: &Solution| it.must.is_empty() && it.may == [Verdict::PartialCredit];
    if !(judged.iter()).any(|it| it.solution.is_accepted() || is_good(&it.solution)) {
        let message = "no accepted solution was run, so nothing shows that the problem can be solved within its limits";
        findings.push(Finding::warning("no-accepted", message).help("list one in the package"));
    } else if judged.iter().all(|it| it.solution.is_accepted()) {
        let message =
            "no wrong or slow solution was run, so nothing shows that the tests are strong";
        findings.push(Finding::note("no-wrong", message).help("list some in the package"));
    }
    findings.extend(unrun.into_iter().map(Finding::of_unrun));
    findings
}
