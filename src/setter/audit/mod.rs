//! Tests a checker against the reference outputs and mutations of them, knowing nothing of the
//! problem. `docs/verifying.md` lists what it finds.

mod blind;
mod harness;
mod kind;
mod known_outputs;
mod malformed;
mod mutate;
mod place;
mod reference_output;
mod rules;
mod trials;
mod usage;

pub use harness::CheckerHarness;
pub use place::{LINES, TOKENS, picked};

use crate::check::Doubt;
use crate::judging::{Judge, Prepared};
use crate::problem::Problem;
use crate::setter::finding::{Finding, Level};
use crate::setter::solutions::judge_solutions;
use crate::util::error::{Fault, Result};
use crate::util::text::count;

/// Audits the problem's checker, with the outputs of its accepted solutions too.
pub fn audit(judge: &Judge, problem: &Problem) -> Result<Vec<Finding>> {
    judge.sandbox.mode()?;
    // Deriving a time limit would run solutions that the checker's audit has no use for.
    let mut untimed = problem.clone();
    untimed.jury.declared.time_rule = None;
    untimed.reading.is_protocol_assumed = false;
    let mut prepared = match (judge.prepare(untimed), judge.programs.checker(problem)) {
        (_, Err(failure)) if failure.fault() == Fault::Judge => {
            return Ok(vec![Finding::of_failure(
                Level::Error,
                "checker-build",
                failure,
            )]);
        }
        (prepared, _) => prepared?,
    };
    prepared.problem.reading = problem.reading.clone();
    protocol(judge, &prepared)?;
    let harness = CheckerHarness::new(judge, &prepared);
    let mut findings = checker(&harness)?;
    let mut accepted = problem.jury.all_solutions();
    accepted.retain(|solution| solution.is_accepted() && !harness.has_hung());
    let (judged, unrun) = judge_solutions(judge, &prepared, accepted, true)?;
    findings.extend(
        judged
            .iter()
            .filter_map(|it| known_outputs::accepted(&harness, it)),
    );
    findings.extend(unrun.into_iter().map(Finding::of_unrun));
    Ok(findings)
}

/// Fails if the checker speaks another protocol than was assumed, so that all else would mislead.
/// What else the probe may hold against it, the audit finds itself.
pub fn protocol(judge: &Judge, prepared: &Prepared) -> Result<()> {
    let doubt = judge.probe(prepared)?;
    let doubt = doubt.filter(|it| matches!(it, Doubt::Speaks(_)));
    judge.heed(&prepared.problem, &prepared.checker, doubt)
}

/// Why outputs cannot be put before the checker on their own, if they cannot.
pub fn has_no_outputs(problem: &Problem) -> Option<&'static str> {
    match (problem.is_interactive(), problem.task.passes) {
        (true, _) => Some("a submission talks to a jury program, and has no output of its own"),
        (_, Some(_)) => Some("a submission runs in several passes, and has no single output"),
        _ => None,
    }
}

/// All of the audit that needs no solution to be judged.
pub fn checker(harness: &CheckerHarness) -> Result<Vec<Finding>> {
    if let Some(reason) = has_no_outputs(&harness.prepared.problem) {
        let message = format!(
            "no output was mutated: {reason}; only the listed solutions try the jury's programs"
        );
        return Ok(vec![Finding::note("skipped:audit", message)]);
    }
    let mut findings = Vec::new();
    let rights = known_outputs::references(harness, &mut findings)?;
    let answers = rights.len();
    findings.extend(known_outputs::whitespace(harness, &rights)?);
    findings.extend(known_outputs::cases(harness)?);
    let originals = reference_output::choose(harness, rights)?;
    let trials = trials::run(harness, &originals)?;
    findings.extend(trials::failures(harness, &trials));
    findings.extend(trials::unsteadiness(harness, &trials)?);
    findings.extend(malformed::findings(harness, &originals, &trials));
    findings.extend(trials::constant(harness, &originals)?);
    if harness.has_hung() {
        let message = "the audit stopped early, because the checker ran out of time";
        findings.push(
            Finding::error("checker-hangs", message)
                .help("correct it, or raise [jury_limits] in judge.toml"),
        );
        return Ok(findings);
    }
    let (spots, explained) = blind::spots(harness, &trials, originals.len())?;
    findings.extend(spots);
    findings.extend(trials::survivors(harness, &trials, &explained));
    let message = format!(
        "the checker was tried on {}, {} and {}",
        count(answers, "right output"),
        count(
            harness.prepared.problem.jury.checker_cases.len(),
            "checker case"
        ),
        count(trials.len(), "mutation")
    );
    findings.push(Finding::note("audited", message));
    Ok(findings)
}
