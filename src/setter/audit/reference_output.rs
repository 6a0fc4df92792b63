//! Chooses which correct outputs to mutate.

use std::collections::{HashMap, HashSet};

use super::harness::CheckerHarness;
use super::known_outputs::{KnownOutputs, MAX_CHANGED};
use crate::sandbox::read_start;
use crate::setter::tokens::TokenizedText;
use crate::util::error::Result;
use crate::util::text::read_bytes;
use crate::util::units::Bytes;

const MOST: usize = 100;

/// Tests up to this size are quick to check. Larger ones only make up the [`FEWEST`].
const QUICK: Bytes = Bytes::kib(256);
const FEWEST: usize = 6;

/// How many of an input's and an output's first tokens may announce a length.
const HEAD: usize = 4;

/// A right output to mutate.
pub struct ReferenceOutput {
    pub test: usize,
    pub text: TokenizedText,
    pub is_answer: bool,
    /// The start of its input.
    pub input: TokenizedText,
    /// The sizes that open its input, and then the integers that open it. A string's is its length.
    heads: Vec<Option<i128>>,
}

/// Originals of different inputs, in an order in which the first few differ in size and shape.
pub fn choose(
    harness: &CheckerHarness,
    mut rights: Vec<KnownOutputs>,
) -> Result<Vec<ReferenceOutput>> {
    let input = |right: &KnownOutputs| &harness.prepared.data[right.test].input;
    let size = |right: &KnownOutputs| input(right).size().0 + right.output.size().0;
    rights.retain(|right| right.output.size() <= MAX_CHANGED);
    rights.sort_by_cached_key(|right| (size(right), right.test));
    let quick = rights.partition_point(|right| size(right) <= QUICK.0);
    let mut spread: Vec<_> = rights.iter().take(quick.max(FEWEST)).enumerate().collect();
    spread.sort_by_key(|(rank, _)| rank.reverse_bits());
    let (mut inputs, mut shapes, mut originals) = (HashSet::new(), HashMap::new(), Vec::new());
    for (_, right) in spread.into_iter().take(MOST) {
        if !inputs.insert(input(right).digest(&harness.judge.cache)?) {
            continue;
        }
        let text = TokenizedText::new(read_bytes(&right.output.path, MAX_CHANGED)?);
        let input = TokenizedText::new(read_start(&input(right).open()?, QUICK.0 as usize)?);
        let sizes = input
            .tokens()
            .map(|it| input.integer(it).or(Some(it.len() as i128)));
        let mut heads: Vec<_> = sizes.chain([None; HEAD]).take(HEAD).collect();
        heads.extend(
            text.tokens()
                .map(|it| text.integer(it))
                .chain([None; HEAD])
                .take(HEAD),
        );
        let turn = shapes.entry(text.body().len().min(6)).or_insert(0);
        *turn += 1;
        let original = ReferenceOutput {
            test: right.test,
            input,
            heads,
            text,
            is_answer: right.is_answer,
        };
        originals.push((*turn, original));
    }
    originals.sort_by_key(|(turn, _)| *turn);
    Ok(originals.into_iter().map(|(_, it)| it).collect())
}

/// Whether lengths are prescribed: nearly all are the same, or follow from one opening number.
/// An output of another length can then be no right one.
pub fn are_announced(lengths: &[(&ReferenceOutput, usize)]) -> bool {
    let fits = |head: usize, factor: i128| {
        let mut rests = HashMap::new();
        for (original, length) in lengths {
            let value = original.heads[head].or((factor == 0).then_some(0));
            if let Some(value) = value {
                *rests.entry(*length as i128 - factor * value).or_insert(0) += 1;
            }
        }
        rests.values().any(|&alike| alike * 5 >= lengths.len() * 4)
    };
    (0..2 * HEAD).any(|head| (0..=4).any(|factor| fits(head, factor)))
}

/// Whether every length is one opening number, its double, or next to it. That is proof on fewer
/// tests than [`are_announced`] needs.
pub fn are_stated(lengths: &[(&ReferenceOutput, usize)]) -> bool {
    let fits = |head: usize, (factor, rest): (i128, i128)| {
        let stated = |original: &ReferenceOutput| Some(original.heads[head]? * factor + rest);
        lengths.iter().all(|it| stated(it.0) == Some(it.1 as i128))
    };
    let ways = [(1, 0), (1, -1), (1, 1), (2, 0)];
    (0..2 * HEAD).any(|head| ways.into_iter().any(|way| fits(head, way)))
}
