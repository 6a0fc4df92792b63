//! Plagiarism detection: ranks the pairs of sources that are most alike. The result is for a person
//! to review, and no score depends on it.

mod changes;
mod fingerprints;
mod index;
mod passages;

use std::borrow::Cow;

use rayon::prelude::*;

use super::board::Board;
use crate::program::build::{Source, SourceFile};
pub use changes::changed_tokens;
use index::FingerprintIndex;
use passages::{Passage, passages};

/// How many pairs are kept for each problem.
pub const MAX_PAIRS: usize = 50;

/// Pairs that are less alike are not listed.
pub const MIN_LIKENESS: f64 = 0.25;

/// Two contestants' sources for one problem.
pub struct SimilarPair {
    pub problem: usize,
    /// Their places on the board.
    pub rows: [usize; 2],
    /// From 0 to 1.
    pub likeness: f64,
    pub passages: Vec<Passage>,
}

/// The likest pairs of all problems, the likest first.
pub fn pairs(board: &Board) -> Vec<SimilarPair> {
    let mut pairs = Vec::new();
    for problem in 0..board.problems.len() {
        let works = board.rows.iter().enumerate().filter_map(|(place, row)| {
            let source = &row.contestant.work.get(&problem)?.source;
            (!source.language.is_outputs()).then(|| (place, compared(source)))
        });
        let (rows, files): (Vec<_>, Vec<_>) = works.unzip();
        let index = FingerprintIndex::new(&files);
        pairs.par_extend(
            index
                .pairs()
                .into_par_iter()
                .map(|(sources, likeness)| SimilarPair {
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
