//! Makes a failing input smaller, without knowing its format.
//!
//! Every step guesses at an edit. The validator says whether the guess was legal, and the source
//! whether it still fails. Guesses are tried in a fixed order and the first that holds is kept, so
//! the result depends on neither the workers nor the clock, unless the budget ends.

use std::collections::HashMap;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rayon::prelude::*;

use super::lists::{self, Count, Shape};
use super::search::first_hit;
use super::{Failure, Setting, StressTest, drop_uncounted, lower};
use crate::cache::Digest;
use crate::score::verdict::Verdict;
use crate::setter::tokens::{Edit, TokenizedText, put};
use crate::util::sync::lock;

/// Rounds in a row that may only lower numbers. Two that hold each other up could take for ever.
const IDLE_ROUNDS: usize = 3;

/// In an input of more tokens than this, numbers are not lowered one by one while lists still shrink.
const FEW_TOKENS: usize = 300;

/// In an input of more tokens than this, numbers are lowered only to two significant digits.
const EXACT_TOKENS: usize = 20;

struct Shrinker<'a> {
    stress: &'a StressTest<'a>,
    setting: &'a Setting,
    best: Failure,
    text: TokenizedText,
    /// What is known of the inputs that were not kept: whether they are valid, and whether the
    /// source was run on them and passed.
    known: Mutex<HashMap<Digest, Tried>>,
    deadline: Instant,
}

#[derive(Clone, Copy, PartialEq)]
enum Tried {
    Invalid,
    Valid,
    Passes,
}

pub fn shrink(
    stress: &StressTest,
    setting: &Setting,
    failure: Failure,
    budget: Duration,
    notes: &mut Vec<String>,
) -> Failure {
    let mut shrinker = Shrinker {
        stress,
        setting,
        text: TokenizedText::new(failure.input.clone()),
        best: failure,
        known: Mutex::default(),
        deadline: Instant::now() + budget,
    };
    let mut idle = 0;
    while idle < IDLE_ROUNDS && !shrinker.is_late() {
        let before = shrinker.text.bytes.clone();
        let tokens = shrinker.tokens();
        shrinker.round();
        idle = if shrinker.tokens() < tokens {
            0
        } else {
            idle + 1
        };
        if shrinker.text.bytes == before {
            break;
        }
    }
    if shrinker.is_late() {
        notes.push("the budget ended while the input was being shrunk; with a larger --budget it may get smaller".to_owned());
    }
    shrinker.best
}

impl Shrinker<'_> {
    fn round(&mut self) {
        let tokens = self.tokens();
        let stage = self
            .stress
            .judge
            .progress
            .stage(&format!("Shrinking {} lines", self.text.lines.len()), 3);
        let mut index = 0;
        while let Some(count) = lists::counts(&self.text)
            .get(index)
            .filter(|_| !self.is_late())
        {
            self.shorten_counted(*count);
            index += 1;
        }
        stage.advance(1);
        self.keep_each(drop_uncounted::dropped);
        stage.advance(1);
        // Dropping parts does more, so it goes on alone for as long as it gets anywhere.
        if self.tokens() < tokens {
            return;
        }
        self.keep_each(lower::together);
        let mut index = 0;
        while index < self.tokens().min(FEW_TOKENS) && !self.is_late() {
            self.lower(index);
            index += 1;
        }
    }

    /// Drops elements of the lists that `count` announces: halves first, and at last single ones.
    fn shorten_counted(&mut self, count: Count) {
        let mut size = usize::MAX;
        while let Some(length) = count.value(&self.text).filter(|_| !self.is_late()) {
            let shapes = self.shapes(count, length);
            size = size.min(length);
            let kept = loop {
                let edits = lists::chunks(length, size)
                    .flat_map(|chunk| shapes.iter().map(move |shape| (shape, chunk.clone())))
                    .flat_map(|(shape, chunk)| shape.without(&self.text, chunk));
                match self.first_that_fails(edits) {
                    (_, None) if size > 1 => size = size.div_ceil(2),
                    (_, kept) => break kept,
                }
            };
            let Some(kept) = kept else { return };
            self.keep(kept);
        }
    }

    /// The guesses at what `count` announces that the validator bears out. Most guesses are wrong,
    /// and this spares them from being tried in every way.
    fn shapes(&self, count: Count, length: usize) -> Vec<Shape> {
        let text = &self.text;
        let mut shapes = lists::shapes(text, count);
        let is_valid = |edit: Edit| {
            (self.warn_unknown_keys(&text.edited(&edit)) != Tried::Invalid).then_some(())
        };
        let is_free = |step| is_valid(count.moved(text, step)).is_some();
        if shapes.is_empty() || is_free(1) {
            shapes.retain(|shape| !shape.has_lists());
            return shapes;
        }
        let grows = |shape: &Shape| shape.grown(text).and_then(is_valid).is_some();
        let grown: Vec<bool> = self
            .stress
            .judge
            .workers
            .install(|| shapes.par_iter().map(grows).collect());
        if grown.contains(&true) {
            let kept = shapes.into_iter().zip(grown).filter(|it| it.1);
            return kept.map(|it| it.0).collect();
        }
        // It is at its bound, or its elements must differ, or it is no count.
        let has_lists = !is_free(-1);
        shapes.retain(|shape| {
            let probes = [length - 1, 0, length / 2].into_iter().take(length);
            let edits = probes.flat_map(|at| shape.without(text, at..at + 1));
            (has_lists || !shape.has_lists())
                && first_hit(self.stress, edits, || self.is_late(), is_valid)
                    .1
                    .is_some()
        });
        shapes
    }

    /// Keeps each of `edits` that holds, going on from the same place among the new text's.
    fn keep_each(&mut self, edits: fn(&TokenizedText) -> Vec<Edit>) {
        let mut done = 0;
        while let (tried, Some(kept)) =
            self.first_that_fails(edits(&self.text).into_iter().skip(done))
        {
            done += tried - 1;
            self.keep(kept);
        }
    }

    /// Lowers one number: to a plain value if that holds, and from there by bisection.
    fn lower(&mut self, index: usize) {
        let token = |text: &TokenizedText| text.tokens().nth(index).cloned().unwrap_or_default();
        let edits = lower::plainer(&self.text, &token(&self.text));
        if let (_, Some(kept)) = self.first_that_fails(edits.into_iter()) {
            self.keep(kept);
        }
        let Some(value) = self.text.integer(&token(&self.text)) else {
            return;
        };
        // Among many numbers, a round one reads better than the very least.
        let unit = match self.tokens() > EXACT_TOKENS {
            true => 10i128.pow(value.abs().max(10).ilog10() - 1),
            false => 1,
        };
        let (mut passes, mut fails) = (
            value / unit / 10,
            (value - value.signum()) / unit + value.signum(),
        );
        // If the next lower one passes, there is most likely nothing to find.
        let mut next = fails - value.signum();
        while (fails - passes).abs() > 1 && !self.is_late() {
            let edit = vec![put(&token(&self.text), next * unit)];
            match self.first_that_fails([edit].into_iter()).1 {
                Some(kept) => {
                    self.keep(kept);
                    fails = next;
                }
                None => passes = next,
            }
            next = passes + (fails - passes) / 2;
        }
    }

    fn first_that_fails(
        &self,
        edits: impl Iterator<Item = Edit> + Send,
    ) -> (usize, Option<Failure>) {
        first_hit(
            self.stress,
            edits,
            || self.is_late(),
            |edit| self.try_input(self.text.edited(&edit)),
        )
    }

    fn try_input(&self, input: Vec<u8>) -> Option<Failure> {
        let is_smaller = (input.len(), &input) < (self.text.bytes.len(), &self.text.bytes);
        if !is_smaller || self.warn_unknown_keys(&input) != Tried::Valid {
            return None;
        }
        // An input that the reference cannot answer shows nothing about the source.
        let failure = self.stress.try_input(&input, self.setting).ok().flatten();
        // A fault of the jury is not traded for one of the source, nor any fault for slowness.
        let is_alike = |failure: &Failure| {
            [Verdict::JudgeError, Verdict::TimeLimit]
                .iter()
                .all(|&it| (failure.verdict == it) == (self.best.verdict == it))
        };
        let failure = failure.filter(is_alike);
        if failure.is_none() {
            lock(&self.known).insert(Digest::of_bytes(&input), Tried::Passes);
        }
        failure
    }

    fn warn_unknown_keys(&self, input: &[u8]) -> Tried {
        let digest = Digest::of_bytes(input);
        if let Some(known) = lock(&self.known).get(&digest) {
            return *known;
        }
        let known = match self.stress.objection(input, self.setting) {
            Ok(None) => Tried::Valid,
            _ => Tried::Invalid,
        };
        *lock(&self.known).entry(digest).or_insert(known)
    }

    fn keep(&mut self, failure: Failure) {
        self.text = TokenizedText::new(failure.input.clone());
        self.best = failure;
    }

    fn tokens(&self) -> usize {
        self.text.tokens().count()
    }

    fn is_late(&self) -> bool {
        Instant::now() >= self.deadline
    }
}
