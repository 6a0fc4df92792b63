//! Ranks the pairs of sources that are most alike. It is a lead for a person, and no score
//! depends on it.

mod passages;
mod prints;

use std::borrow::Cow;
use std::collections::HashMap;

use rayon::prelude::*;

use super::board::Board;
use crate::build::{Source, SourceFile};
use passages::{Passage, passages};

/// How many pairs are kept for each problem.
pub const MAX_PAIRS: usize = 50;

/// Pairs that are less alike are not listed.
pub const MIN_LIKENESS: f64 = 0.25;

/// Fewer shared fingerprints than this, about three lines' worth, are chance.
const MIN_SHARED: u32 = 10;

/// Two contestants' sources for one problem.
pub struct Pair {
    pub problem: usize,
    /// Their places on the board.
    pub rows: [usize; 2],
    /// From 0 to 1.
    pub likeness: f64,
    pub passages: Vec<Passage>,
}

/// The likest pairs of all problems, the likest first.
pub fn pairs(board: &Board) -> Vec<Pair> {
    let mut pairs = Vec::new();
    for problem in 0..board.problems.len() {
        let works = board.rows.iter().enumerate().filter_map(|(place, row)| {
            let source = &row.contestant.work.get(&problem)?.source;
            (!source.language.is_outputs()).then(|| (place, compared(source)))
        });
        let (rows, files): (Vec<_>, Vec<_>) = works.unzip();
        let index = Index::new(&files);
        pairs.par_extend(
            index
                .pairs()
                .into_par_iter()
                .map(|(sources, likeness)| Pair {
                    problem,
                    rows: sources.map(|source| rows[source]),
                    likeness,
                    passages: passages(&index, sources.map(|source| &*files[source])),
                }),
        );
    }
    pairs.sort_by(|a, b| b.likeness.total_cmp(&a.likeness));
    pairs
}

/// What is compared of a source: its files as one.
pub fn compared(source: &Source) -> Cow<'_, SourceFile> {
    match &source.files[..] {
        [only] => Cow::Borrowed(only),
        files => Cow::Owned(SourceFile {
            name: format!("all.{}", source.language.suffix),
            text: files.iter().flat_map(|file| [&file.text, "\n"]).collect(),
        }),
    }
}

/// Who has each fingerprint, among the sources for one problem.
struct Index {
    prints: Vec<Vec<u64>>,
    holders: HashMap<u64, Vec<usize>>,
}

impl Index {
    fn new(files: &[Cow<SourceFile>]) -> Self {
        let prints: Vec<_> = files.par_iter().map(|f| prints::fingerprints(f)).collect();
        let mut holders: HashMap<u64, Vec<usize>> = HashMap::new();
        for (source, own) in prints.iter().enumerate() {
            for &print in own {
                holders.entry(print).or_default().push(source);
            }
        }
        Index { prints, holders }
    }

    /// The more sources have a fingerprint, the less it counts. What most of them have, or more
    /// than a hundred, is starter code or the obvious way, and does not count at all.
    fn weight(&self, print: u64) -> f64 {
        let (all, holders) = (
            self.prints.len(),
            self.holders.get(&print).map_or(0, Vec::len),
        );
        match holders == 0 || holders > (all / 2).clamp(5, 100) {
            true => 0.0,
            false => ((all as f64 + 0.5) / holders.max(2) as f64).ln().powi(2),
        }
    }

    /// The likest pairs of sources first, each with the cosine of their weighted fingerprints.
    fn pairs(&self) -> Vec<([usize; 2], f64)> {
        let total = |own: &Vec<u64>| own.iter().map(|&print| self.weight(print)).sum();
        let totals: Vec<f64> = self.prints.iter().map(total).collect();
        let with_later = |first: usize| {
            let mut shared: HashMap<usize, (u32, f64)> = HashMap::new();
            for &print in &self.prints[first] {
                let weight = self.weight(print);
                let holders = self.holders[&print].iter().rev();
                for &second in holders.take_while(|&&second| weight > 0.0 && second > first) {
                    let (count, sum) = shared.entry(second).or_default();
                    (*count, *sum) = (*count + 1, *sum + weight);
                }
            }
            let enough = shared
                .into_iter()
                .filter(|(_, (count, _))| *count >= MIN_SHARED);
            let cosine = |second: usize, sum: f64| sum / (totals[first] * totals[second]).sqrt();
            let pairs = enough.map(|(second, (_, sum))| ([first, second], cosine(second, sum)));
            pairs
                .filter(|pair| pair.1 >= MIN_LIKENESS)
                .collect::<Vec<_>>()
        };
        let sources = (0..self.prints.len()).into_par_iter();
        let mut pairs: Vec<_> = sources.flat_map_iter(with_later).collect();
        pairs.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        pairs.truncate(MAX_PAIRS);
        pairs
    }
}
