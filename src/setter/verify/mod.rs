//! Every check that a setter wants before a contest. `docs/verifying.md` lists what it finds.

mod answers;
mod claims;
mod data;
mod inputs;
mod mutate_inputs;
mod reference;
mod solutions;
mod timing;
mod trivial;
mod unused;

use std::time::Instant;

use serde::Serialize;

use crate::judging::{Judge, Maker, Prepared};
use crate::problem::{Kind, Problem};
use crate::report::Report;
use crate::setter::audit::{self, CheckerHarness};
use crate::setter::finding::{Finding, Level};
use crate::setter::solutions::judge_solutions;
use crate::util::error::Result;

/// What came of verifying one problem.
#[derive(Default)]
pub struct Verification {
    pub findings: Vec<Finding>,
    pub solutions: Vec<Held>,
}

/// A solution's report, beside what it was to get.
#[derive(Serialize)]
pub struct Held {
    pub expected: String,
    pub as_expected: bool,
    #[serde(flatten)]
    pub report: Report,
}

/// `all_tests` runs the solutions even on tests that cannot change their scores. It fails only if
/// there is no sandbox: whatever else goes wrong is a finding.
pub fn verify(judge: &Judge, problem: &Problem, all_tests: bool) -> Result<Verification> {
    judge.sandbox.mode()?;
    let mut done = Verification::default();
    let mut problem = problem.clone();
    done.findings.extend(unused::grave(&mut problem));
    done.add(
        "generate",
        reference::replace_if_broken(judge, &mut problem),
    );
    let problem = &problem;
    let Some(prepared) = done.step("generate", prepare(judge, problem)) else {
        return Ok(done);
    };
    if done
        .step("protocol", audit::protocol(judge, &prepared))
        .is_none()
    {
        return Ok(done);
    }
    let unchecked = problem.jury.declared.unchecked.iter().cloned();
    let unchecked = unchecked.map(|cause| Finding::of_failure(Level::Warning, "unchecked", cause));
    done.findings.extend(unchecked);
    let faults = problem.jury.declared.faults.iter().cloned();
    (done.findings).extend(faults.map(|(id, cause)| Finding::of_failure(Level::Error, id, cause)));
    let made = Instant::now();
    let harness = &CheckerHarness::new(judge, &prepared);
    done.findings.extend(unused::files(problem));
    done.findings.extend(data::hashes(harness));
    done.add("duplicate", data::duplicates(harness));
    let maker = done.step("generate", Maker::new(&judge.tests, problem));
    if let Some(maker) = &maker {
        done.add("validator", validators(harness, maker));
        done.add("validator", answers::validate(harness, maker));
        done.add("generate", data::stale(harness, maker));
    }
    done.add("audit", audit::checker(harness));
    done.add("trivial", trivial::programs(harness));
    if !harness.has_hung() {
        let held = hold_solutions(harness, all_tests, &mut done.solutions);
        done.add("solutions", held);
    }
    if let Some(maker) = &maker {
        done.add("generate", data::determinism(harness, maker, made));
    }
    done.findings.extend(idle_waivers(problem, &done.findings));
    Ok(done)
}

impl Verification {
    /// The result of a step. Its failure becomes an error with this id.
    fn step<T>(&mut self, id: &str, result: Result<T>) -> Option<T> {
        let as_finding = |failure| {
            self.findings
                .push(Finding::of_failure(Level::Error, id, failure))
        };
        result.map_err(as_finding).ok()
    }

    fn add(&mut self, id: &str, found: Result<impl IntoIterator<Item = Finding>>) {
        let found = self.step(id, found);
        self.findings.extend(found.into_iter().flatten());
    }
}

/// Makes the tests whether or not they are valid and as committed, so that one run can tell of
/// every fault.
fn prepare(judge: &Judge, problem: &Problem) -> Result<Prepared> {
    let mut unchecked = problem.clone();
    (unchecked.jury.validators, unchecked.jury.hashes) = (Vec::new(), None);
    unchecked.reading.is_protocol_assumed = false;
    // An invalid input is the likelier cause of a reference that fails.
    let explain = |failure| {
        judge
            .tests
            .generate(problem, false)
            .err()
            .unwrap_or(failure)
    };
    let mut prepared = judge.prepare(unchecked).map_err(explain)?;
    prepared.problem.jury = problem.jury.clone();
    prepared.problem.reading = problem.reading.clone();
    Ok(prepared)
}

fn validators(harness: &CheckerHarness, maker: &Maker) -> Result<Vec<Finding>> {
    if harness.prepared.problem.jury.validators.is_empty() {
        let message = "no validator was run, so no input is held to the constraints";
        return Ok(vec![
            Finding::warning("no-validator", message).help("add one to the package"),
        ]);
    }
    let inputs::Validation {
        mut findings,
        valid,
    } = inputs::validate(harness, maker)?;
    findings.extend(inputs::invalid(maker)?);
    findings.extend(mutate_inputs::validators(harness, maker, &valid)?);
    Ok(findings)
}

fn hold_solutions(
    harness: &CheckerHarness,
    all_tests: bool,
    held: &mut Vec<Held>,
) -> Result<Vec<Finding>> {
    let (judge, prepared) = (harness.judge, harness.prepared);
    let listed = prepared.problem.jury.all_solutions();
    let mut all_claims = listed.iter().flat_map(|solution| &solution.claims);
    let all_tests = all_tests || all_claims.any(claims::needs_all_tests);
    let (judged, unrun) = judge_solutions(judge, prepared, listed, all_tests)?;
    let mut findings = solutions::gaps(&judged, unrun);
    if !matches!(prepared.problem.task.kind, Kind::OutputOnly) {
        let failed = |failure| vec![Finding::of_failure(Level::Error, "solutions", failure)];
        findings.extend(timing::margins(judge, prepared, &judged).unwrap_or_else(failed));
    }
    for judged in judged {
        let fault = solutions::fault(judge, prepared, &judged);
        let fault = fault.map(|it| solutions::with_margin(judge, prepared, &judged, it));
        let fault = fault.transpose()?;
        held.push(Held {
            expected: solutions::expectation(&judged.solution),
            as_expected: fault.as_ref().is_none_or(|it| it.level != Level::Error),
            report: judged.report,
        });
        findings.extend(fault);
    }
    Ok(findings)
}

/// A waiver that matches nothing is misspelt, or would hide a fault that comes back.
fn idle_waivers(problem: &Problem, findings: &[Finding]) -> Vec<Finding> {
    let waivers = problem.jury.waivers.iter();
    let idle = waivers.filter(|waiver| !findings.iter().any(|it| it.answers_to(waiver)));
    let warn = |id| {
        let message = format!("the waiver of `{id}` matches no finding");
        Finding::warning("idle-waiver", message)
            .help("remove it, or copy the id from between a finding's brackets")
    };
    idle.map(|waiver| warn(&waiver.finding)).collect()
}
