//! The rules for finding a checker's blind spots: which accepted mutations suggest each kind, and
//! what proves that it is a fault.

use super::kind::MutationKind::{self, *};
use super::reference_output::are_stated;
use super::trials::{Trial, number_of_tests};

pub struct AuditRule {
    pub id: &'static str,
    pub kinds: &'static [MutationKind],
    /// Whether the trials of these kinds at one place show it.
    pub shows: fn(&[&Trial]) -> bool,
    pub proof: Proof,
    /// Whether a sound checker shows it too, where an output may hold more than is needed.
    pub may_be_spare: bool,
    /// Kinds that survive at the place for the same reason, and need no finding of their own.
    pub explains: &'static [MutationKind],
    /// Follows the name of the place.
    pub fault: &'static str,
    pub help: &'static str,
}

/// What tells a blind spot from other right answers.
#[derive(Clone, Copy, PartialEq)]
pub enum Proof {
    /// No right answer looks like that.
    Evident,
    /// It is on too many tests to be chance.
    Recurring,
    /// With the mutant for an answer, the checker refuses the jury's own. Two right answers would
    /// pass either way round.
    OneSided,
    /// A string of the wrong length earns full marks, or more than one with a stray character.
    Length,
    /// The list may not leave the range of indices, so it is not just any labels that will do.
    Permutation,
}

const NUMBERS: &[MutationKind] = &[
    Above, Below, Far, Least, Fraction, Unused, Repeated, Swapped, Negated, Huge, Wrapped,
];
pub const STRINGS: &[MutationKind] = &[Flipped, Shortened, Lengthened, Padded];

const UNREAD: AuditRule = AuditRule {
    id: "blind",
    kinds: &[Above, Below, Far, Negated],
    shows: all_survive,
    proof: Proof::Evident,
    may_be_spare: false,
    explains: NUMBERS,
    fault: "is never looked at",
    help: "hold it to the input, to the answer or to the rest of the output",
};

const ONE_SIDED: AuditRule = AuditRule {
    id: "one-sided",
    proof: Proof::OneSided,
    explains: &[Above, Far, Fraction, Unused, Huge, Wrapped],
    fault: "may be higher than the jury's",
    help: "compare it in both directions",
    ..UNREAD
};

const LOWER: AuditRule = AuditRule {
    explains: &[Below, Least, Fraction, Unused, Negated],
    fault: "may be lower than the jury's",
    ..ONE_SIDED
};

const LENGTH: AuditRule = AuditRule {
    id: "length",
    kinds: &[Lengthened, Padded],
    explains: &[],
    fault: "may be longer than it should",
    help: "check its length, and compare the whole of it",
    ..UNREAD
};

/// An earlier rule explains a survivor before a later one does.
pub const RULES: &[AuditRule] = &[
    UNREAD,
    AuditRule {
        kinds: &[Above, Below, Least],
        shows: is_only_held_in_range,
        may_be_spare: true,
        proof: Proof::Recurring,
        ..UNREAD
    },
    AuditRule {
        kinds: &[Flipped],
        proof: Proof::Recurring,
        explains: STRINGS,
        ..UNREAD
    },
    AuditRule {
        id: "nan",
        kinds: &[Nan],
        explains: &[],
        fault: "may be `nan`",
        help: "refuse what is no finite number; every comparison with `nan` is false",
        ..UNREAD
    },
    AuditRule {
        id: "inf",
        kinds: &[Infinite],
        explains: &[],
        fault: "may be `inf`",
        help: "refuse what is no finite number, and take a relative error from the jury's number",
        ..UNREAD
    },
    AuditRule {
        id: "permutation",
        kinds: &[Above, Below, Repeated, Flipped],
        shows: |trials| {
            trials.iter().all(|it| it.mutant.permutes.is_some())
                && trials.iter().any(|it| it.survived)
        },
        proof: Proof::Permutation,
        may_be_spare: false,
        explains: &[Least],
        fault: "may be any other, though every answer has a permutation there",
        help: "require each element exactly once",
    },
    AuditRule {
        id: "order",
        kinds: &[Swapped],
        shows: |trials| all_survive(trials) && spans_a_line(trials),
        proof: Proof::Recurring,
        explains: &[],
        fault: "may change places with another: the order of the permutation is never looked at",
        ..UNREAD
    },
    AuditRule {
        id: "off-by-one",
        kinds: &[Above, Below],
        shows: small_ones_survive,
        proof: Proof::Recurring,
        fault: "may be off by one",
        help: "compare it exactly, or with a smaller tolerance",
        ..UNREAD
    },
    AuditRule {
        kinds: &[Far],
        ..ONE_SIDED
    },
    AuditRule {
        kinds: &[Above],
        shows: small_ones_survive,
        ..ONE_SIDED
    },
    AuditRule {
        kinds: &[Least],
        ..LOWER
    },
    AuditRule {
        kinds: &[Below],
        shows: small_ones_survive,
        ..LOWER
    },
    AuditRule {
        kinds: &[Unused],
        proof: Proof::Recurring,
        fault: "need only differ from the others",
        ..UNREAD
    },
    AuditRule {
        id: "fraction",
        kinds: &[Fraction],
        proof: Proof::Recurring,
        explains: &[],
        fault: "may be off by 0.2",
        help: "read it as a real number, and compare it with a smaller tolerance",
        ..UNREAD
    },
    AuditRule {
        id: "sign",
        kinds: &[Negated],
        proof: Proof::Recurring,
        explains: &[],
        fault: "may have either sign",
        help: "compare it with its sign",
        ..UNREAD
    },
    AuditRule {
        id: "huge",
        kinds: &[Huge],
        proof: Proof::Recurring,
        explains: &[],
        fault: "may be huge",
        help: "hold it to its range as it is read",
        ..UNREAD
    },
    AuditRule {
        id: "overflow",
        kinds: &[Wrapped],
        explains: &[],
        fault: "is looked at only modulo 2^32",
        help: "read it into 64 bits, and hold it to its range",
        ..UNREAD
    },
    LENGTH,
    AuditRule {
        kinds: &[Lengthened],
        shows: some_earn_at_a_stated_length,
        proof: Proof::Length,
        ..LENGTH
    },
    AuditRule {
        id: "short",
        kinds: &[Shortened],
        shows: some_earn_at_a_stated_length,
        proof: Proof::Length,
        fault: "may be shorter than it should",
        ..LENGTH
    },
    AuditRule {
        id: "short",
        kinds: &[Shortened],
        proof: Proof::Recurring,
        fault: "may lack its last letter",
        ..LENGTH
    },
    AuditRule {
        id: "other-answer",
        kinds: &[Other],
        proof: Proof::Recurring,
        explains: &[],
        fault: "may be that of another test",
        ..UNREAD
    },
];

fn all_survive(trials: &[&Trial]) -> bool {
    !trials.is_empty() && trials.iter().all(|it| it.survived)
}

fn spans_a_line(trials: &[&Trial]) -> bool {
    let mut tokens = trials.iter().filter_map(|it| Some(it.mutant.spot?.token));
    tokens.clone().any(|it| it.at == 0) && tokens.any(|it| it.at + 1 == it.of)
}

/// A string whose length the input gives is wrong at any other, so one survivor is enough.
fn some_earn_at_a_stated_length(trials: &[&Trial]) -> bool {
    let lengths = trials
        .iter()
        .filter_map(|it| Some((it.mutant.of, it.mutant.token()?.len())));
    trials.iter().any(|it| it.earns())
        && number_of_tests(trials) > 1
        && are_stated(&Vec::from_iter(lengths))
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
