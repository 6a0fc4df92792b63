//! Finds a checker's blind spots: positions in the output at which it accepts one kind of mutation
//! on every test. A mutation that the checker accepts is said to survive.
//!
//! A changed value can be another right answer, so one survivor proves nothing. A mutation that
//! always survives is an error, unless the audit sees why a sound checker would let it: each
//! [`AuditRule`] has its [`Proof`], and without that the survivors are only counted.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::harness::{CheckerHarness, credit};
use super::kind::MutationKind::*;
use super::mutate::Mutant;
use super::place::TokenPlace;
use super::rules::{AuditRule, Proof, RULES, STRINGS};
use super::trials::{Trial, number_of_tests, plainest};
use super::usage::Things;
use crate::check::Opinion;
use crate::sandbox::memory_file;
use crate::setter::finding::{Finding, Level};
use crate::util::error::Result;
use crate::util::text::count;

/// On fewer tests than this, "always" may be chance.
pub const ENOUGH: usize = 3;

/// The greatest odds of mere chance at which a blind spot is an error.
const CHANCE: f64 = 0.01;

/// How many places one rule reports.
const MOST_PLACES: usize = 4;

/// A place at which the trials so far show what a rule looks for.
pub struct Suspect {
    rule: &'static AuditRule,
    place: TokenPlace,
    /// The indices of the trials that show it.
    trials: Vec<usize>,
}

impl Suspect {
    pub fn covers(&self, mutant: &Mutant) -> bool {
        self.rule.kinds.contains(&mutant.kind) && self.place.holds(mutant.spot)
    }

    fn explains(&self, mutant: &Mutant) -> bool {
        self.covers(mutant)
            || self.rule.explains.contains(&mutant.kind) && self.place.holds(mutant.spot)
    }

    /// The indices of those of its trials that speak against the checker.
    fn survivors(&self, trials: &[Trial]) -> Vec<usize> {
        let counts =
            |trial: &Trial| trial.survived || self.rule.proof == Proof::Length && trial.earns();
        self.trials
            .iter()
            .copied()
            .filter(|&at| counts(&trials[at]))
            .collect()
    }
}

/// In the order of the rules, and for each the widest place first.
pub fn suspects(trials: &[Trial]) -> Vec<Suspect> {
    let of_rule = |rule: &'static AuditRule| {
        let of_its_kinds =
            (0..trials.len()).filter(|&at| rule.kinds.contains(&trials[at].mutant.kind));
        let of_its_kinds: Vec<usize> = of_its_kinds.collect();
        let at_place = |place: TokenPlace| {
            let here = of_its_kinds
                .iter()
                .filter(|&&at| place.holds(trials[at].mutant.spot));
            let here: Vec<usize> = here.copied().collect();
            let shown = (rule.shows)(&Vec::from_iter(here.iter().map(|&at| &trials[at])));
            shown.then_some(Suspect {
                rule,
                place,
                trials: here,
            })
        };
        let mut found: Vec<Suspect> = TokenPlace::all().filter_map(at_place).collect();
        found.sort_by_key(|suspect| Reverse(suspect.trials.len()));
        found
    };
    RULES.iter().flat_map(of_rule).collect()
}

/// The blind spots, and the indices of the trials that they explain.
pub fn spots(
    harness: &CheckerHarness,
    trials: &[Trial],
    tests: usize,
) -> Result<(Vec<Finding>, HashSet<usize>)> {
    let suspects = suspects(trials);
    let (mut findings, mut told, mut settled) = (Vec::new(), HashSet::new(), HashSet::new());
    for of_one_rule in suspects.chunk_by(|a, b| std::ptr::eq(a.rule, b.rule)) {
        let most = findings.len() + MOST_PLACES;
        for suspect in of_one_rule {
            let proof = suspect.rule.proof;
            let survivors = suspect.survivors(trials);
            // A place that mostly overlaps a reported one is another name for it.
            let is_new = |known: &HashSet<usize>| {
                let new = survivors.iter().filter(|at| !known.contains(at)).count();
                new * 2 > survivors.len() || new > 0 && proof == Proof::Permutation
            };
            if !is_new(&settled) {
                continue;
            }
            let is_sure = is_sure(harness, suspect, of_one_rule, trials)?;
            let explained = || (0..trials.len()).filter(|&at| suspect.explains(&trials[at].mutant));
            // What is in doubt may yet be proved under a later rule. But a number that may be
            // anything large, or any label, rightly lets much else survive.
            if is_sure || matches!(proof, Proof::OneSided | Proof::Permutation) {
                settled.extend(explained());
            }
            if is_sure || tests < ENOUGH && is_new(&told) {
                told.extend(explained());
                findings.extend(finding(harness, suspect, trials, is_sure));
                findings.truncate(most);
            }
        }
    }
    Ok((findings, told))
}

fn is_sure(
    harness: &CheckerHarness,
    suspect: &Suspect,
    peers: &[Suspect],
    trials: &[Trial],
) -> Result<bool> {
    let here: Vec<&Trial> = suspect.trials.iter().map(|&at| &trials[at]).collect();
    // How often such a change survives where the checker does look.
    let alike = trials
        .iter()
        .filter(|it| suspect.rule.kinds.contains(&it.mutant.kind));
    let elsewhere = alike.filter(|it| !peers.iter().any(|peer| peer.covers(&it.mutant)));
    let luck =
        elsewhere.clone().filter(|it| it.survived).count() as f64 / elsewhere.count().max(1) as f64;
    let tests = number_of_tests(&here);
    // Answers that are all built alike repeat one piece of luck.
    let is_alike = here
        .iter()
        .all(|it| it.mutant.replaced() == here[0].mutant.replaced());
    let tries = if is_alike { 1 } else { tests };
    let of_kind = |kind| trials.iter().filter(move |it| it.mutant.kind == kind);
    Ok(match suspect.rule.proof {
        Proof::Evident => luck.powi(here.len() as i32) <= CHANCE,
        Proof::Recurring => tests >= ENOUGH && luck.powi(tries as i32) <= CHANCE,
        Proof::OneSided => is_one_sided(harness, &here)?,
        Proof::Length => here.iter().any(|it| it.survived) || !of_kind(Padded).any(Trial::earns),
        Proof::Permutation => {
            !of_kind(Far).any(|it| it.survived && it.mutant.permutes == Some(Things::Indices))
        }
    })
}

fn is_one_sided(harness: &CheckerHarness, trials: &[&Trial]) -> Result<bool> {
    let swappable = trials
        .iter()
        .filter(|it| it.mutant.of.is_answer)
        .take(2 * ENOUGH);
    let refusals = harness.each(
        "Swapping outputs and answers",
        swappable.collect(),
        |trial| {
            let Mutant { of, kind, .. } = &trial.mutant;
            let mut case = harness.prepared.data[of.test].open()?;
            case.answer = memory_file(&trial.mutant.output())?;
            let check = harness.check_case(&case, &memory_file(&of.text.bytes)?)?;
            // A checker that allows a margin above the optimum rightly fails an answer that is beaten.
            Ok(match check.opinion {
                Opinion::Failed => matches!(kind, Far | Least),
                Opinion::Credit(_) => !credit(&check).is_one(),
            })
        },
    )?;
    Ok(number_of_tests(trials) >= ENOUGH
        && refusals.iter().filter(|&&it| it).count() * 2 > refusals.len())
}

fn finding(
    harness: &CheckerHarness,
    suspect: &Suspect,
    trials: &[Trial],
    is_sure: bool,
) -> Option<Finding> {
    let Suspect { rule, place, .. } = suspect;
    let survivors = Vec::from_iter(suspect.survivors(trials).into_iter().map(|at| &trials[at]));
    let example = plainest(survivors.iter().copied())?;
    let noun = match example.mutant.kind {
        Other => "output",
        kind if STRINGS.contains(&kind) => "string",
        _ => "number",
    };
    let message = format!(
        "{} {}: {} to it, on {}, kept {}marks",
        place.words(noun),
        rule.fault,
        count(survivors.len(), "change"),
        count(number_of_tests(&survivors), "test"),
        if survivors.iter().all(|it| it.survived) {
            "full "
        } else {
            ""
        }
    );
    let id = format!("{}:{}", rule.id, place.id());
    // Where no manifest of ours could have said that it is meant, a range check gets the benefit
    // of the doubt.
    let problem = &harness.prepared.problem;
    let level = match rule.may_be_spare && problem.has_foreign_checker() {
        true => Level::Warning,
        false => Level::Error,
    };
    let finding = match is_sure {
        true => Finding::new(level, id, message).help(format!(
            "{}; if these are right answers, waive this finding",
            rule.help
        )),
        false => Finding::warning(id, message)
            .help("add tests: there are too few to tell this from chance"),
    };
    Some(example.shown_in(finding, harness))
}
