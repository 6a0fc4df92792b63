//! An index from each fingerprint to the sources that have it, for one problem. Common fingerprints
//! get less weight.

use std::borrow::Cow;

use rayon::prelude::*;

use super::{MAX_PAIRS, MIN_LIKENESS, fingerprints};
use crate::program::build::SourceFile;

/// Fewer shared fingerprints than this, about three lines' worth, are chance.
const MIN_SHARED: u32 = 10;

pub struct FingerprintIndex {
    /// Each fingerprint with each source that has it, in order.
    held: Vec<(u64, usize)>,
    sources: Vec<Holder>,
}

#[derive(Clone, Default)]
struct Holder {
    /// The weight of all its fingerprints.
    total: f64,
    /// For those that later sources have too: the weight, and where those sources are in `held`.
    shared: Vec<(f64, std::ops::Range<usize>)>,
}

/// The more sources have a fingerprint, the less it counts. What most of them have, or more than a
/// hundred, is starter code or the obvious way, and does not count at all.
fn weight(holders: usize, all: usize) -> f64 {
    match holders == 0 || holders > (all / 2).clamp(5, 100) {
        true => 0.0,
        false => ((all as f64 + 0.5) / holders.max(2) as f64).ln().powi(2),
    }
}

impl FingerprintIndex {
    pub fn new(files: &[Cow<SourceFile>]) -> Self {
        let prints: Vec<_> = files
            .par_iter()
            .map(|file| fingerprints::fingerprints(file))
            .collect();
        let mut held = Vec::new();
        for (source, own) in prints.into_iter().enumerate() {
            held.extend(own.into_iter().map(|print| (print, source)));
        }
        held.sort_by_key(|&(print, _)| print);
        let (mut sources, mut start) = (vec![Holder::default(); files.len()], 0);
        for holders in held.chunk_by(|a, b| a.0 == b.0) {
            let (weight, end) = (weight(holders.len(), files.len()), start + holders.len());
            for &(_, source) in holders {
                start += 1;
                sources[source].total += weight;
                if weight > 0.0 && start < end {
                    sources[source].shared.push((weight, start..end));
                }
            }
        }
        FingerprintIndex { held, sources }
    }

    /// Whether a fingerprint weighs anything.
    pub fn counts(&self, print: u64) -> bool {
        let from = &self.held[self.held.partition_point(|held| held.0 < print)..];
        let holders = from.partition_point(|held| held.0 == print);
        weight(holders, self.sources.len()) > 0.0
    }

    /// The likest pairs of sources first, each with the cosine of their weighted fingerprints.
    pub fn pairs(&self) -> Vec<([usize; 2], f64)> {
        let sources = (0..self.sources.len()).into_par_iter();
        let mut pairs: Vec<_> = sources.flat_map_iter(|it| self.with_later(it)).collect();
        pairs.sort_by(|a, b| b.1.total_cmp(&a.1).then(a.0.cmp(&b.0)));
        pairs.truncate(MAX_PAIRS);
        pairs
    }

    fn with_later(&self, first: usize) -> Vec<([usize; 2], f64)> {
        let (mut sums, mut enough) = (vec![(0, 0.0); self.sources.len()], Vec::new());
        for (weight, later) in &self.sources[first].shared {
            for &(_, second) in &self.held[later.clone()] {
                let (count, sum) = &mut sums[second];
                (*count, *sum) = (*count + 1, *sum + weight);
                if *count == MIN_SHARED {
                    enough.push(second);
                }
            }
        }
        let pair = |second: usize| {
            let totals = self.sources[first].total * self.sources[second].total;
            ([first, second], sums[second].1 / totals.sqrt())
        };
        let pairs = enough.into_iter().map(pair);
        pairs.filter(|pair| pair.1 >= MIN_LIKENESS).collect()
    }
}
