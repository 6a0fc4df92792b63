//! Chooses the right outputs to mutate, and learns from them what outputs look like.

use std::collections::{BTreeSet, HashMap, HashSet};

use super::bench::Bench;
use super::right::{MAX_CHANGED, Right};
use crate::error::Result;
use crate::sandbox::read_start;
use crate::text::read_bytes;
use crate::tokens::Text;
use crate::units::Bytes;

const MOST: usize = 100;

/// Tests up to this size are quick to check. Larger ones only make up the [`FEWEST`].
const QUICK: Bytes = Bytes::kib(256);
const FEWEST: usize = 6;

/// How many of an input's and an output's first tokens may announce a length.
const HEAD: usize = 4;

/// A right output to mutate.
pub struct Specimen {
    pub test: usize,
    pub text: Text,
    pub is_answer: bool,
    /// The integers that open its input, and then those that open it.
    heads: Vec<Option<i128>>,
}

/// Specimens of different inputs, in an order in which the first few differ in size and shape.
pub fn choose(bench: &Bench, mut rights: Vec<Right>) -> Result<Vec<Specimen>> {
    let input = |right: &Right| &bench.prepared.data[right.test].input;
    let size = |right: &Right| input(right).size().0 + right.output.size().0;
    rights.retain(|right| right.output.size() <= MAX_CHANGED);
    rights.sort_by_cached_key(|right| (size(right), right.test));
    let quick = rights.partition_point(|right| size(right) <= QUICK.0);
    let mut spread: Vec<_> = rights.iter().take(quick.max(FEWEST)).enumerate().collect();
    spread.sort_by_key(|(rank, _)| rank.reverse_bits());
    let (mut inputs, mut shapes, mut specimens) = (HashSet::new(), HashMap::new(), Vec::new());
    for (_, right) in spread.into_iter().take(MOST) {
        if !inputs.insert(input(right).digest(&bench.judge.cache)?) {
            continue;
        }
        let text = Text::new(read_bytes(&right.output.path, MAX_CHANGED)?);
        let opening = Text::new(read_start(&input(right).open()?, 256)?);
        let head = |text: &Text| -> Vec<_> {
            let integers = text.tokens().map(|token| text.integer(token));
            integers.chain([None; HEAD]).take(HEAD).collect()
        };
        let turn = shapes.entry(text.body().len().min(6)).or_insert(0);
        *turn += 1;
        let specimen = Specimen {
            test: right.test,
            heads: [head(&opening), head(&text)].concat(),
            text,
            is_answer: right.is_answer,
        };
        specimens.push((*turn, specimen));
    }
    specimens.sort_by_key(|(turn, _)| *turn);
    Ok(specimens.into_iter().map(|(_, it)| it).collect())
}

/// Whether lengths are prescribed: nearly all are the same, or follow from one opening number.
/// An output of another length can then be no right one.
pub fn are_announced(lengths: &[(&Specimen, usize)]) -> bool {
    let fits = |head: usize, factor: i128| {
        let mut rests = HashMap::new();
        for (specimen, length) in lengths {
            let value = specimen.heads[head].or((factor == 0).then_some(0));
            if let Some(value) = value {
                *rests.entry(*length as i128 - factor * value).or_insert(0) += 1;
            }
        }
        rests.values().any(|&alike| alike * 5 >= lengths.len() * 4)
    };
    (0..2 * HEAD).any(|head| (0..=4).any(|factor| fits(head, factor)))
}

/// What occurs where in the specimens. Lines and tokens past the first few count as one.
#[derive(Default)]
pub struct Usage {
    least: HashMap<(usize, usize), f64>,
    letters: HashMap<usize, BTreeSet<u8>>,
}

impl Usage {
    pub const APART: usize = 5;

    pub fn of(specimens: &[Specimen]) -> Self {
        let mut usage = Usage::default();
        for Specimen { text, .. } in specimens {
            for (line, tokens) in text
                .lines
                .iter()
                .map(|line| &line.tokens)
                .enumerate()
                .take(200)
            {
                let line = line.min(Self::APART);
                for (index, token) in tokens.iter().enumerate().take(200) {
                    if let Some(value) = text.number(token) {
                        let least = usage
                            .least
                            .entry((line, index.min(Self::APART)))
                            .or_insert(value);
                        *least = least.min(value);
                    } else {
                        let letters = text.get(token).iter().take(200).filter(|it| it.is_ascii());
                        usage.letters.entry(line).or_default().extend(letters);
                    }
                }
            }
        }
        usage
    }

    pub fn least(&self, line: usize, token: usize) -> Option<f64> {
        let place = (line.min(Self::APART), token.min(Self::APART));
        self.least.get(&place).copied()
    }

    /// The letters of this line, and then of all.
    pub fn letters(&self, line: usize) -> impl Iterator<Item = &u8> {
        let lines = [line.min(Self::APART)].into_iter().chain(0..=Self::APART);
        lines.filter_map(|line| self.letters.get(&line)).flatten()
    }
}
