//! Finds the passages that two sources share, to show them side by side.

use std::collections::HashMap;
use std::ops::RangeInclusive;

use super::FingerprintIndex;
use super::fingerprints::{Gram, grams};
use crate::program::build::SourceFile;

/// At how many places in the second source a passage is tried.
const MAX_STARTS: usize = 8;

/// The lines of a shared passage in each of two sources, from 0.
pub type Passage = [RangeInclusive<usize>; 2];

/// The shared passages that hold a fingerprint that counts, in the order of the first source.
pub(super) fn passages(index: &FingerprintIndex, files: [&SourceFile; 2]) -> Vec<Passage> {
    let [first, second] = files.map(grams);
    let mut starts: HashMap<u64, Vec<usize>> = HashMap::new();
    for (at, gram) in second.iter().enumerate() {
        starts.entry(gram.hash).or_default().push(at);
    }
    let lines = |run: &[Gram]| run[0].lines.0..=run[run.len() - 1].lines.1;
    let mut is_taken = vec![false; second.len()];
    let mut passages = Vec::new();
    let mut at = 0;
    while at < first.len() {
        let length_from = |&start: &usize| {
            let is_same = |(mine, theirs): &(&Gram, usize)| {
                !is_taken[*theirs] && mine.hash == second[*theirs].hash
            };
            let both = first[at..].iter().zip(start..second.len());
            (both.take_while(is_same).count(), start)
        };
        let candidates = starts.get(&first[at].hash).into_iter().flatten();
        let longest = candidates.take(MAX_STARTS).map(length_from).max();
        let (length, start) = longest.unwrap_or_default();
        let run = &first[at..at + length];
        if run.iter().any(|gram| index.counts(gram.hash)) {
            is_taken[start..start + length].fill(true);
            passages.push([lines(run), lines(&second[start..start + length])]);
        }
        at += length.max(1);
    }
    passages
}
