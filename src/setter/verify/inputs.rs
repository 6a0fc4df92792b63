//! Checks each test against the constraints of every group that it is in, and finds the bounds that
//! no test reaches.

use indexmap::IndexMap;

use crate::judging::{Call, Maker, Ruling};
use crate::setter::audit::CheckerHarness;
use crate::setter::finding::{Finding, tests_named};
use crate::util::error::Result;

/// What the validators made of the tests.
pub struct Validation {
    pub findings: Vec<Finding>,
    /// The tests that passed, each with the calls that it has to pass.
    pub valid: Vec<(usize, Vec<Call>)>,
}

pub fn validate(harness: &CheckerHarness, maker: &Maker) -> Result<Validation> {
    let (problem, data) = (&harness.prepared.problem, &harness.prepared.data);
    let holders = problem.scheme.groups_by_test(data.len());
    let has_groups = problem.scheme.groups().len() > 1;
    let ruled = harness.each("Validating", (0..data.len()).collect(), |test| {
        let rule = |call: Call| {
            let ruling = maker.ruling_on(&data[test].input, &call, false);
            Ok((
                call,
                ruling
                    .map_err(|it| it.within(format_args!("test `{}`", harness.name(test))))?
                    .0,
            ))
        };
        let calls = maker.calls(Some(test), &holders[test]).into_iter();
        let own: Vec<(Call, Ruling)> = calls.map(rule).collect::<Result<_>>()?;
        // A group's bounds are not the problem's, so those take a call of their own.
        let is_narrowed = has_groups
            && own
                .iter()
                .any(|it| it.0.group.is_some() && it.1.overview().is_some());
        let general = maker
            .calls(Some(test), &[])
            .into_iter()
            .filter(|_| is_narrowed);
        Ok((test, own, general.map(rule).collect::<Result<Vec<_>>>()?))
    })?;
    let mut bounds = BoundsReached::default();
    let mut refused: IndexMap<String, Vec<(usize, String)>> = IndexMap::new();
    let mut valid = Vec::new();
    for (test, own, general) in ruled {
        for (call, ruling) in own.iter().chain(&general) {
            let group = call.group.as_ref().filter(|_| has_groups);
            ruling
                .overview()
                .into_iter()
                .for_each(|it| bounds.add(group, it));
        }
        let refusal = own.iter().find_map(|(call, ruling)| match ruling {
            Ruling::Refused(reason) => Some((call.scope(), reason.clone())),
            Ruling::Valid(_) => None,
        });
        match refusal {
            Some((scope, reason)) => refused.entry(scope).or_default().push((test, reason)),
            None => valid.push((test, own.into_iter().map(|it| it.0).collect())),
        }
    }
    let invalid = refused.iter().map(|(scope, tests)| {
        let (first, reason) = &tests[0];
        let names = tests_named(tests.iter().map(|it| harness.name(it.0)));
        let message = format!("the input of {names} is not valid{scope}: {reason}");
        let finding = Finding::error(format!("invalid:{}", harness.name(*first)), message);
        let finding = finding.help("correct the test, the groups that it is in, or the validator");
        finding.file("input.txt", &data[*first].input)
    });
    let findings = invalid.chain(bounds.findings()).collect();
    Ok(Validation { findings, valid })
}

/// The inputs that the package lists as invalid, and that every validator accepts.
pub fn invalid(maker: &Maker) -> Result<Vec<Finding>> {
    let mut findings = Vec::new();
    for (specimen, calls) in maker.calls_to_refuse() {
        let (input, name) = (maker.as_it_is(&specimen.input)?, &specimen.name);
        if maker.objection(&input.open()?, &calls)?.is_none() {
            let message = format!("{name} is listed as invalid, but is accepted");
            let finding = Finding::error(format!("accepted:{name}"), message);
            findings.push(finding.help("correct the validator"));
        }
    }
    Ok(findings)
}

/// For the problem and for each group: its bounds and features, and whether a test has them.
#[derive(Default)]
struct BoundsReached(IndexMap<Option<String>, IndexMap<String, bool>>);

impl BoundsReached {
    /// Takes in testlib's lines `"n": min-value-hit max-value-hit` and `feature "cycle": hit`.
    fn add(&mut self, group: Option<&String>, overview: &str) {
        let known = self.0.entry(group.cloned()).or_default();
        let mut note = |what: String, hit: bool| *known.entry(what).or_default() |= hit;
        for (name, hits) in overview.lines().filter_map(|line| line.rsplit_once("\":")) {
            if let Some(name) = name.strip_prefix('"') {
                note(
                    format!("the least `{name}`"),
                    hits.contains("min-value-hit"),
                );
                note(
                    format!("the greatest `{name}`"),
                    hits.contains("max-value-hit"),
                );
            } else if let Some(name) = name.strip_prefix("feature \"") {
                note(format!("the feature `{name}`"), hits.contains("hit"));
            }
        }
    }

    fn findings(&self) -> Vec<Finding> {
        if self.0.is_empty() {
            let message = "the validator does not tell which bounds an input reaches, so they are not checked";
            let help = "give names to the values that it reads with testlib, or write the file of --testOverviewLogFileName";
            return vec![Finding::note("skipped:bounds", message).help(help)];
        }
        let mut findings = Vec::new();
        let mut of_groups = Vec::new();
        for (group, known) in &self.0 {
            let missed = known.iter().filter(|it| !it.1).map(|it| it.0.as_str());
            match group {
                None => findings.extend(missed.map(|what| {
                    let id = what
                        .trim_start_matches("the ")
                        .replace('`', "")
                        .replace(' ', "-");
                    let finding = Finding::warning(
                        format!("bound:{id}"),
                        format!("no test has {what} that the validator allows"),
                    );
                    finding.help("add such a test, or tighten the constraint")
                })),
                // Small cases matter less in a group, since the problem as a whole has them.
                Some(group) => {
                    let missed: Vec<_> = missed
                        .filter_map(|it| it.strip_prefix("the greatest "))
                        .collect();
                    of_groups.extend(
                        (!missed.is_empty())
                            .then(|| format!("group `{group}`: {}", missed.join(", "))),
                    );
                }
            }
        }
        if !of_groups.is_empty() {
            let message = format!(
                "in some groups no test has the greatest value that the group allows\n{}",
                of_groups.join("\n")
            );
            findings.push(Finding::note("group-bounds", message));
        }
        findings
    }
}
