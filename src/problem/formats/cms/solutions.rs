//! Reads the solutions in a CMS task's `sol/`, and the results that their `@check-` comments
//! expect.

use wildmatch::WildMatch;

use super::plan::Plan;
use crate::problem::formats::{FAILURES, Package};
use crate::problem::{Claim, Demand, Jury, JurySource};
use crate::score::verdict::Verdict::*;
use crate::util::error::{Error, Result};

pub fn load(package: &Package, reference: Option<JurySource>, plan: &Plan) -> Result<Jury> {
    let mut jury = Jury::foreign();
    for entry in package.entries(&package.path("sol"))? {
        let is_part =
            ["grader", "stub", "template"].contains(&entry.stem()) || super::is_header(&entry);
        if is_part || !package.can_run(&entry.path) && entry.extension() != "sh" {
            continue;
        }
        let checks = package
            .text(&entry.path)
            .and_then(|text| checks(&text, plan));
        let checks = checks.map_err(|error| error.within(entry.path.display()));
        let Some(mut claims) = jury.note(checks) else {
            continue;
        };
        if reference.as_ref().is_some_and(|r| r.path == entry.path) {
            claims.push(Claim::new(
                "its name",
                None,
                Demand::Permitted(vec![Accepted]),
            ));
        }
        jury.declare(super::program(package, entry.path)?, claims);
    }
    jury.reference = reference;
    Ok(jury)
}

/// From comments such as `@check-wrong-answer: large*`.
fn checks(text: &str, plan: &Plan) -> Result<Vec<Claim>> {
    let mut claims = Vec::new();
    let comments = text
        .lines()
        .filter_map(|line| line.split_once("@check-")?.1.split_once(':'));
    for (result, patterns) in comments {
        let demand = match result {
            "accepted" => Demand::Permitted(vec![Accepted]),
            "partial-score" => Demand::Required(vec![PartialCredit]),
            "wrong-answer" => Demand::Required(vec![WrongAnswer]),
            "time-limit-exceeded" | "wall-time-limit-exceeded" => Demand::Required(vec![TimeLimit]),
            "memory-limit-exceeded" => Demand::Required(vec![MemoryLimit]),
            "runtime-error" => Demand::Required(vec![RuntimeError]),
            "zero" => Demand::Required(FAILURES[1..].to_vec()),
            _ => return Err(Error::usage(format!("`@check-{result}` is unknown"))),
        };
        let patterns: Vec<WildMatch> = patterns.split_whitespace().map(WildMatch::new).collect();
        for (index, group) in plan.scheme.groups().iter().enumerate() {
            if patterns.iter().any(|pattern| pattern.matches(&group.name)) {
                let origin = format!("its `@check-{result}` for `{}`", group.name);
                claims.push(Claim::new(
                    &origin,
                    Some(plan.scheme.tests_of(index)),
                    demand.clone(),
                ));
            }
        }
    }
    Ok(claims)
}
