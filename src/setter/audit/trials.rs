//! Runs the checker on the mutated outputs, and reports the faults that a single result proves.

use std::collections::{BTreeMap, BTreeSet, HashSet};

use super::blind;
use super::harness::{CheckerHarness, credit, result};
use super::kind::MutationKind;
use super::mutate::{Mutant, mutants};
use super::reference_output::ReferenceOutput;
use super::usage::Occurrences;
use crate::check::{Check, Opinion};
use crate::setter::finding::{Finding, Level, tests_named};
use crate::util::error::Result;
use crate::util::text::count;

/// Originals get all their mutants until there are this many, and at least [`FEWEST`] do.
const BUDGET: usize = 1500;
const FEWEST: usize = 4;

/// One survivor of these can prove a fault, but few survive. So the other originals get them too,
/// up to [`MORE`], and as many are tried again with their totals restated.
const TELLING: &[MutationKind] = &[
    MutationKind::GivenUp,
    MutationKind::Repeated,
    MutationKind::Shortened,
];
const MORE: usize = 200;

/// How many mutants are checked a second time, beside each output that is unchanged.
const REPEATED: usize = 100;

/// A mutant, and what the checker made of it.
pub struct Trial<'a> {
    pub mutant: Mutant<'a>,
    pub check: Check,
    /// Whether it earned full marks.
    pub survived: bool,
}

impl Trial<'_> {
    pub fn earns(&self) -> bool {
        !credit(&self.check).is_zero()
    }

    /// Adds this trial to a finding, as its example.
    pub fn shown_in(&self, mut finding: Finding, harness: &CheckerHarness) -> Finding {
        let Mutant { of, kind, spot, .. } = &self.mutant;
        let line = spot.map(|spot| format!(" on line {}", spot.line.at + 1));
        finding.message += &format!(
            "\non test `{}`, the output with {}{}{} gets {}",
            harness.name(of.test),
            kind.words(),
            line.unwrap_or_default(),
            if self.mutant.is_restated() {
                ", and a total to match,"
            } else {
                ""
            },
            result(&self.check)
        );
        let finding = finding.on(&harness.prepared.data[of.test]);
        finding.file("output.txt", self.mutant.output())
    }
}

/// Tries all mutants of the first originals, and of the others those that may yet show that a
/// blind spot is none.
pub fn run<'a>(
    harness: &CheckerHarness,
    originals: &'a [ReferenceOutput],
) -> Result<Vec<Trial<'a>>> {
    let usage = Occurrences::of(originals);
    let mut rest = originals
        .iter()
        .map(|it| mutants(it, originals, &usage))
        .enumerate();
    let mut first = Vec::new();
    for (index, mutants) in rest.by_ref() {
        first.extend(mutants);
        if first.len() >= BUDGET && index + 1 >= FEWEST {
            break;
        }
    }
    let try_one = |mutant: Mutant<'a>| {
        let check = harness.check(mutant.of.test, &mutant.output())?;
        let survived = credit(&check).is_one();
        Ok(Trial {
            mutant,
            check,
            survived,
        })
    };
    let (telling, mut others): (Vec<_>, Vec<_>) = rest
        .flat_map(|it| it.1)
        .partition(|it| TELLING.contains(&it.kind));
    first.extend(telling.into_iter().take(MORE));
    let mut trials = harness.each("Checking mutations", first, try_one)?;
    let suspects = blind::suspects(&trials);
    others.retain(|it| suspects.iter().any(|suspect| suspect.covers(it)));
    others.truncate(BUDGET);
    let refused = trials.iter().filter(|it| {
        !it.earns() && it.mutant.kind != MutationKind::GivenUp && TELLING.contains(&it.mutant.kind)
    });
    others.extend(
        refused
            .flat_map(|it| it.mutant.restated(&it.check.message))
            .take(MORE),
    );
    trials.extend(harness.each("Confirming blind spots", others, try_one)?);
    Ok(trials)
}

/// The trial with the shortest output.
pub fn plainest<'a, 'b>(trials: impl IntoIterator<Item = &'a Trial<'b>>) -> Option<&'a Trial<'b>> {
    trials
        .into_iter()
        .min_by_key(|it| it.mutant.of.text.bytes.len())
}

pub fn number_of_tests(trials: &[&Trial]) -> usize {
    HashSet::<usize>::from_iter(trials.iter().map(|it| it.mutant.of.test)).len()
}

pub fn failures(harness: &CheckerHarness, trials: &[Trial]) -> Option<Finding> {
    let failed = || {
        trials
            .iter()
            .filter(|it| it.check.opinion == Opinion::Failed)
    };
    let kinds = BTreeSet::from_iter(failed().map(|it| it.mutant.kind));
    let message = format!(
        "the checker crashes, hangs or blames the jury on {}, with: {}",
        count(failed().count(), "output"),
        Vec::from_iter(kinds.into_iter().map(MutationKind::words)).join("; ")
    );
    let help = "give no marks to an output that cannot be read; if this one beats the jury's, correct the answer";
    Some(plainest(failed())?.shown_in(Finding::error("checker-fails", message).help(help), harness))
}

/// Checks some outputs again, and requires the same result.
pub fn unsteadiness(harness: &CheckerHarness, trials: &[Trial]) -> Result<Option<Finding>> {
    let step = trials.len().div_ceil(REPEATED);
    let chosen = trials.iter().enumerate();
    let chosen =
        chosen.filter(|(at, it)| at % step == 0 || it.mutant.kind == MutationKind::Unchanged);
    let again = harness.each("Checking again", chosen.collect(), |(_, trial)| {
        let check = harness.check(trial.mutant.of.test, &trial.mutant.output())?;
        let earlier = match trial.mutant.kind {
            MutationKind::Unchanged if !trial.survived => Some("full marks".to_owned()),
            _ => (check.opinion != trial.check.opinion).then(|| result(&check)),
        };
        Ok(earlier.map(|other| (trial, other)))
    })?;
    Ok(again.into_iter().flatten().next().map(|(trial, other)| {
        let finding = Finding::error(
            "unsteady",
            "the checker gives one output two different results",
        );
        let mut finding = trial.shown_in(finding, harness);
        finding.message += &format!(", and another time {other}");
        finding.help("look for a clock, a random number or memory that is read before it is set")
    }))
}

/// Looks for one test's answer that earns marks on every test.
pub fn constant(
    harness: &CheckerHarness,
    originals: &[ReferenceOutput],
) -> Result<Option<Finding>> {
    let mut seen = HashSet::new();
    let distinct: Vec<_> = originals
        .iter()
        .filter(|it| seen.insert(&it.text.bytes))
        .collect();
    // If all answers are the same, that is no fault of the checker.
    if distinct.len() < 2 || harness.has_hung() {
        return Ok(None);
    }
    let tests = harness.prepared.data.len();
    let fits_all = |original: &&ReferenceOutput| {
        let likeliest_to_refuse = distinct.iter().map(|it| it.test);
        for test in likeliest_to_refuse.chain(0..tests) {
            if harness.has_hung() || credit(&harness.check(test, &original.text.bytes)?).is_zero() {
                return Ok(None);
            }
        }
        Ok(Some(original.test))
    };
    let (_, found): (_, Option<Result<usize>>) =
        (harness.judge.workers).first_hit(&distinct, |it| fits_all(it).transpose());
    let Some(test) = found.transpose()? else {
        return Ok(None);
    };
    let level = if originals.len() < blind::ENOUGH {
        Level::Warning
    } else {
        Level::Error
    };
    let message = format!(
        "one and the same output, the answer to {}, earns marks on all {tests} tests",
        tests_named([harness.name(test)])
    );
    let (own, others): (Vec<&ReferenceOutput>, Vec<_>) =
        distinct.iter().partition(|it| it.test == test);
    let finding = Finding::new(level, "constant-output", message)
        .help("have the checker hold the output to the input, or add a test that it does not fit");
    let finding = finding.on(&harness.prepared.data[others[0].test]);
    Ok(Some(finding.file("output.txt", own[0].text.bytes.clone())))
}

/// A note for each kind of mutation that sometimes earns marks and is in no other finding.
pub fn survivors(
    harness: &CheckerHarness,
    trials: &[Trial],
    explained: &HashSet<usize>,
) -> Vec<Finding> {
    let mut by_kind: BTreeMap<MutationKind, Vec<&Trial>> = BTreeMap::new();
    for (index, trial) in trials.iter().enumerate() {
        if trial.mutant.kind >= MutationKind::Above && !explained.contains(&index) {
            by_kind.entry(trial.mutant.kind).or_default().push(trial);
        }
    }
    let note = |(kind, tried): (MutationKind, Vec<&Trial>)| {
        let earning = || tried.iter().copied().filter(|it| it.earns());
        let example = plainest(earning().filter(|it| it.survived)).or(plainest(earning()))?;
        let full = earning().filter(|it| it.survived).count();
        let message = format!(
            "of {} with {}, {full} earn full marks and {} some; they may be other right answers",
            count(tried.len(), "output"),
            kind.words(),
            earning().count() - full
        );
        let id = format!("survivors:{kind:?}").to_lowercase();
        Some(example.shown_in(Finding::note(id, message), harness))
    };
    by_kind.into_iter().filter_map(note).collect()
}
