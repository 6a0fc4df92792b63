//! Blind spots: places at which a kind of mutation survives on every test.
//!
//! A changed value can be another right answer, so one survivor proves nothing. Even a mutation
//! that always survives is an error only where a sound checker could hardly let it: each [`Rule`]
//! says what makes it sure, and without that it is a warning.

use std::cmp::Reverse;
use std::collections::HashSet;

use super::bench::{Bench, credit};
use super::mutate::Kind::{self, *};
use super::mutate::Mutant;
use super::place::Place;
use super::specimen::are_announced;
use super::trials::{Trial, number_of_tests, plainest};
use crate::check::Opinion;
use crate::error::Result;
use crate::finding::{Finding, Level};
use crate::sandbox::memory_file;
use crate::text::count;

/// On fewer tests than this, "always" may be chance.
pub const ENOUGH: usize = 3;

/// The greatest odds of mere chance at which a blind spot is an error.
const CHANCE: f64 = 0.01;

/// How many places one rule reports.
const MOST_PLACES: usize = 4;

struct Rule {
    id: &'static str,
    kinds: &'static [Kind],
    /// Whether the trials of these kinds at one place show it.
    shows: fn(&[&Trial]) -> bool,
    proof: Proof,
    /// Kinds that survive at the place for the same reason, and need no finding of their own.
    explains: &'static [Kind],
    /// Follows the name of the place.
    fault: &'static str,
    help: &'static str,
}

/// What makes an error of a blind spot.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    /// No right answer looks like that.
    Evident,
    /// It is on too many tests to be chance.
    Repeated,
    /// That, and the checker refuses this kind of change nowhere.
    Everywhere,
    /// That, and the answers show that the string's length is prescribed.
    SetLength,
    /// With the mutant for an answer, the checker refuses the jury's own. Two right answers would
    /// pass either way round.
    OneSided,
    Never,
}

const NUMBERS: &[Kind] = &[Above, Below, Far, Least, Negated, Huge, Wrapped];
const STRINGS: &[Kind] = &[Flipped, Shortened, Lengthened, Padded];

const UNREAD: Rule = Rule {
    id: "blind",
    kinds: &[Above, Below, Far, Negated],
    shows: all_survive,
    proof: Proof::Evident,
    explains: NUMBERS,
    fault: "is never looked at",
    help: "hold it to the input, to the answer or to the rest of the output",
};

const ONE_SIDED: Rule = Rule {
    id: "one-sided",
    proof: Proof::OneSided,
    fault: "may be higher than the jury's",
    help: "compare it in both directions",
    ..UNREAD
};

const LENGTH: Rule = Rule {
    id: "length",
    kinds: &[Lengthened, Padded],
    explains: &[],
    fault: "may be longer than it should",
    help: "check its length, and compare the whole of it",
    ..UNREAD
};

/// An earlier rule explains a survivor before a later one does.
const RULES: &[Rule] = &[
    UNREAD,
    Rule {
        kinds: &[Above, Below, Least],
        shows: is_only_held_in_range,
        proof: Proof::Repeated,
        ..UNREAD
    },
    Rule {
        kinds: &[Flipped],
        proof: Proof::Repeated,
        explains: STRINGS,
        ..UNREAD
    },
    Rule {
        id: "nan",
        kinds: &[Nan],
        explains: &[],
        fault: "may be `nan`",
        help: "refuse what is no finite number; every comparison with `nan` is false",
        ..UNREAD
    },
    Rule {
        id: "off-by-one",
        kinds: &[Above, Below],
        shows: small_ones_survive,
        proof: Proof::Repeated,
        fault: "may be off by one",
        help: "compare it exactly, or with a smaller tolerance",
        ..UNREAD
    },
    Rule {
        kinds: &[Far],
        ..ONE_SIDED
    },
    Rule {
        kinds: &[Above],
        shows: small_ones_survive,
        ..ONE_SIDED
    },
    Rule {
        kinds: &[Least],
        fault: "may be lower than the jury's",
        ..ONE_SIDED
    },
    Rule {
        kinds: &[Below],
        shows: small_ones_survive,
        fault: "may be lower than the jury's",
        ..ONE_SIDED
    },
    Rule {
        id: "sign",
        kinds: &[Negated],
        proof: Proof::Everywhere,
        explains: &[],
        fault: "may have either sign",
        help: "compare it with its sign",
        ..UNREAD
    },
    Rule {
        id: "huge",
        kinds: &[Huge],
        proof: Proof::Everywhere,
        explains: &[],
        fault: "may be huge",
        help: "hold it to its range as it is read",
        ..UNREAD
    },
    Rule {
        id: "overflow",
        kinds: &[Wrapped],
        proof: Proof::Never,
        explains: &[],
        fault: "is looked at only modulo 2^32",
        help: "read it into 64 bits, and hold it to its range",
        ..UNREAD
    },
    LENGTH,
    Rule {
        kinds: &[Lengthened],
        proof: Proof::SetLength,
        ..LENGTH
    },
    Rule {
        id: "short",
        kinds: &[Shortened],
        proof: Proof::Repeated,
        fault: "may lack its last letter",
        ..LENGTH
    },
    Rule {
        id: "other-answer",
        kinds: &[Other],
        proof: Proof::Repeated,
        explains: &[],
        fault: "may be that of another test",
        ..UNREAD
    },
];

fn all_survive(trials: &[&Trial]) -> bool {
    !trials.is_empty() && trials.iter().all(|it| it.survived)
}

/// Large numbers may be off by one within a sound tolerance.
fn small_ones_survive(trials: &[&Trial]) -> bool {
    all_survive(trials) && trials.iter().any(|it| it.mutant.is_small)
}

/// A range check refuses some changes to a number that is otherwise not looked at: those below
/// all that the answers have there, and a step up from the top.
fn is_only_held_in_range(trials: &[&Trial]) -> bool {
    let (up, mut down): (Vec<&Trial>, Vec<_>) =
        trials.iter().partition(|it| it.mutant.kind == Above);
    down.retain(|it| !it.mutant.is_unusual);
    let is_past_tolerance = |it: &&Trial| it.mutant.kind == Least || it.mutant.is_small;
    all_survive(&down)
        && down.iter().any(is_past_tolerance)
        && up.iter().filter(|it| it.survived).count() * 2 >= up.len()
}

/// A place at which the trials so far show what a rule looks for.
pub struct Suspect {
    rule: &'static Rule,
    place: Place,
    /// The indices of the trials that show it.
    trials: Vec<usize>,
}

impl Suspect {
    pub fn covers(&self, mutant: &Mutant) -> bool {
        self.rule.kinds.contains(&mutant.kind) && self.place.holds(mutant.spot)
    }
}

/// In the order of the rules, and for each the widest place first.
pub fn suspects(trials: &[Trial]) -> Vec<Suspect> {
    let of_rule = |rule: &'static Rule| {
        let of_its_kinds =
            (0..trials.len()).filter(|&at| rule.kinds.contains(&trials[at].mutant.kind));
        let of_its_kinds: Vec<usize> = of_its_kinds.collect();
        let at_place = |place: Place| {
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
        let mut found: Vec<Suspect> = Place::all().filter_map(at_place).collect();
        found.sort_by_key(|suspect| Reverse(suspect.trials.len()));
        found
    };
    RULES.iter().flat_map(of_rule).collect()
}

/// The blind spots, and the indices of the trials that they explain.
pub fn spots(bench: &Bench, trials: &[Trial]) -> Result<(Vec<Finding>, HashSet<usize>)> {
    let suspects = suspects(trials);
    let (mut findings, mut explained) = (Vec::<Finding>::new(), HashSet::new());
    for of_one_rule in suspects.chunk_by(|a, b| std::ptr::eq(a.rule, b.rule)) {
        let mut reported = 0;
        for suspect @ Suspect { rule, place, .. } in of_one_rule {
            let is_new = |at: &&usize| trials[**at].survived && !explained.contains(*at);
            // A place that mostly overlaps a reported one is another name for it.
            if suspect.trials.iter().filter(is_new).count() * 2 <= suspect.trials.len() {
                continue;
            }
            let is_explained = |mutant: &Mutant| {
                suspect.covers(mutant)
                    || rule.explains.contains(&mutant.kind) && place.holds(mutant.spot)
            };
            let is_sure = is_sure(bench, suspect, of_one_rule, trials)?;
            // What is in doubt under one rule may yet be proved under a later one.
            let explains = |at: &usize| {
                if is_sure || rule.proof == Proof::OneSided {
                    is_explained(&trials[*at].mutant)
                } else {
                    suspect.covers(&trials[*at].mutant)
                }
            };
            explained.extend((0..trials.len()).filter(explains));
            reported += 1;
            if reported <= MOST_PLACES {
                findings.extend(finding(bench, suspect, trials, is_sure));
            }
        }
    }
    Ok((findings, explained))
}

fn is_sure(bench: &Bench, suspect: &Suspect, peers: &[Suspect], trials: &[Trial]) -> Result<bool> {
    let here: Vec<&Trial> = suspect.trials.iter().map(|&at| &trials[at]).collect();
    let of_its_kinds = || {
        trials
            .iter()
            .filter(|it| suspect.rule.kinds.contains(&it.mutant.kind))
    };
    // How often such a change survives where the checker does look.
    let elsewhere =
        || of_its_kinds().filter(|it| !peers.iter().any(|peer| peer.covers(&it.mutant)));
    let luck =
        elsewhere().filter(|it| it.survived).count() as f64 / elsewhere().count().max(1) as f64;
    let tests = number_of_tests(&here);
    let is_repeated = tests >= ENOUGH && luck.powi(tests as i32) <= CHANCE;
    Ok(match suspect.rule.proof {
        Proof::Evident => luck.powi(here.len() as i32) <= CHANCE,
        Proof::Repeated => is_repeated,
        Proof::Everywhere => is_repeated && of_its_kinds().count() == here.len(),
        Proof::SetLength => {
            let lengths = here
                .iter()
                .filter_map(|it| Some((it.mutant.of, it.mutant.token()?.len())));
            is_repeated && are_announced(&lengths.collect::<Vec<_>>())
        }
        Proof::OneSided => is_one_sided(bench, &here)?,
        Proof::Never => false,
    })
}

fn is_one_sided(bench: &Bench, trials: &[&Trial]) -> Result<bool> {
    let swappable = trials
        .iter()
        .filter(|it| it.mutant.of.is_answer)
        .take(2 * ENOUGH);
    let refusals = bench.each(
        "Swapping outputs and answers",
        swappable.collect(),
        |trial| {
            let Mutant { of, kind, .. } = &trial.mutant;
            let mut case = bench.prepared.data[of.test].open()?;
            case.answer = memory_file(&trial.mutant.output())?;
            let check = bench.check_case(&case, &memory_file(&of.text.bytes)?)?;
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

fn finding(bench: &Bench, suspect: &Suspect, trials: &[Trial], is_sure: bool) -> Option<Finding> {
    let Suspect { rule, place, .. } = suspect;
    let here = suspect.trials.iter().map(|&at| &trials[at]);
    let survivors: Vec<&Trial> = here.filter(|it| it.survived).collect();
    let example = plainest(survivors.iter().copied())?;
    let noun = match example.mutant.kind {
        Other => "output",
        kind if STRINGS.contains(&kind) => "string",
        _ => "number",
    };
    let message = format!(
        "{} {}: {} to it, on {}, kept full marks",
        place.words(noun),
        rule.fault,
        count(survivors.len(), "change"),
        count(number_of_tests(&survivors), "test")
    );
    let level = if is_sure {
        Level::Error
    } else {
        Level::Warning
    };
    let finding = Finding::new(level, format!("{}:{}", rule.id, place.id()), message);
    let help = format!(
        "{}; if these are right answers, waive this finding",
        rule.help
    );
    Some(example.shown_in(finding.help(help), bench))
}
