//! Reports malformed outputs that the checker gave points for. Even one is a fault.

use super::harness::CheckerHarness;
use super::kind::MutationKind::{self, *};
use super::reference_output::{ReferenceOutput, are_announced};
use super::trials::{Trial, plainest};
use crate::setter::finding::{Finding, Level};

const READS: &str = "give no marks if a read fails";
const ENDS: &str = "require the end of the file after the last token";

/// The id, the kinds, the words and the remedy of each.
#[rustfmt::skip]
const FORMS: [(&str, &[MutationKind], &str, &str); 6] = [
    ("empty", &[Empty], "an empty output", READS),
    ("noise", &[Noise], "binary noise", READS),
    ("junk", &[Junk], "an output with junk after it", ENDS),
    ("missing", &[Cut, Dropped], "an output with tokens missing", "check each read, and the number of tokens"),
    ("extra", &[Doubled, Appended], "an output with a token too many", ENDS),
    ("giving-up", &[GivenUp], "a false claim of no solution", "hold such a claim to the jury's answer, in every case"),
];

pub fn findings(
    harness: &CheckerHarness,
    originals: &[ReferenceOutput],
    trials: &[Trial],
) -> Vec<Finding> {
    let is_free = are_free_lists(originals);
    let mut findings = Vec::new();
    for (id, kinds, words, help) in FORMS {
        let tried = Vec::from_iter(trials.iter().filter(|it| kinds.contains(&it.mutant.kind)));
        // The other cases of an output that gives up on one may well earn their share.
        let is_full = kinds == [GivenUp] || tried.iter().any(|it| it.survived);
        let mut earning = tried.clone();
        earning.retain(|it| if is_full { it.survived } else { it.earns() });
        let Some(example) = plainest(earning.iter().copied()) else {
            continue;
        };
        // A list with no stated length may be right with a token more or less, but hardly always.
        let (level, doubt) =
            match is_free && tried.iter().any(|it| is_at_the_end(it) && !it.earns()) {
                true => (
                    Level::Note,
                    "; the answers are lists of no set length, so those may be right",
                ),
                false => (Level::Error, ""),
            };
        let (prefix, marks) = match is_full {
            true => ("accepts", "full"),
            false => ("rewards", "some"),
        };
        let (earned, tried) = (earning.len(), tried.len());
        let message = format!("{words} earns {marks} marks in {earned} of {tried} tries{doubt}");
        let finding = Finding::new(level, format!("{prefix}:{id}"), message);
        let help = format!("{help}; if the statement allows it, waive this finding");
        findings.push(example.shown_in(finding.help(help), harness));
    }
    findings
}

fn is_at_the_end(Trial { mutant, .. }: &Trial) -> bool {
    let is_last = || mutant.token() == mutant.of.text.tokens().next_back();
    mutant.kind == Appended || mutant.kind == Dropped && is_last()
}

/// Whether each answer is one list, perhaps after a word such as `YES`, whose length nothing states.
fn are_free_lists(originals: &[ReferenceOutput]) -> bool {
    let lengths = originals.iter().map(|it| (it, it.text.tokens().count()));
    // An answer such as `-1` or `NO` says nothing of the length of the others.
    let lengths: Vec<_> = lengths.filter(|(_, tokens)| *tokens > 1).collect();
    let is_list = |(original, _): &(&ReferenceOutput, usize)| {
        let text = &original.text;
        let opens_with_word = text.tokens().take(1).any(|it| text.number(it).is_none());
        let rest = &text.body()[usize::from(opens_with_word)..];
        rest.iter()
            .all(|it| it.tokens.len() == rest[0].tokens.len())
    };
    !lengths.is_empty() && lengths.iter().all(is_list) && !are_announced(&lengths)
}
