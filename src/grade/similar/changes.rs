//! Finds the tokens that differ within two sources' shared passages, such as renamed variables.

use std::collections::HashSet;

use similar::{Algorithm, DiffTag};

use super::passages::Passage;
use crate::report::lexer::{Syntax, TokenKind};

/// A diff takes quadratic time, so passages are compared only while the squares of their numbers of
/// tokens add up to less than this. Unlike a deadline, it gives the same page on every run.
const MAX_WORK: usize = 1 << 25;

struct Word<'a> {
    line: usize,
    offset: usize,
    text: &'a str,
}

fn words(syntax: Syntax, text: &str) -> Vec<Word<'_>> {
    let (mut words, mut line) = (Vec::new(), 0);
    for token in syntax.tokens(text) {
        let (offset, text) = (token.span.start, &text[token.span]);
        if !matches!(token.kind, TokenKind::Space) {
            words.push(Word { line, offset, text });
        }
        line += text.matches('\n').count();
    }
    words
}

/// For each source, the offsets of the tokens that the other does not have in the same passage.
pub fn changed_tokens(sources: [(Syntax, &str); 2], passages: &[Passage]) -> [HashSet<usize>; 2] {
    let words = sources.map(|(syntax, text)| words(syntax, text));
    let (mut changed, mut work_left) = ([HashSet::new(), HashSet::new()], MAX_WORK);
    for passage in passages {
        let [old, new] = [0, 1].map(|side| {
            let before = |line| words[side].partition_point(|word| word.line < line);
            &words[side][before(*passage[side].start())..before(passage[side].end() + 1)]
        });
        let Some(left) = work_left.checked_sub((old.len() + new.len()).pow(2)) else {
            continue;
        };
        work_left = left;
        let texts = [old, new].map(|words| Vec::from_iter(words.iter().map(|word| word.text)));
        let steps = similar::capture_diff_slices(Algorithm::Myers, &texts[0], &texts[1]);
        for step in steps.iter().filter(|step| step.tag() != DiffTag::Equal) {
            changed[0].extend(old[step.old_range()].iter().map(|word| word.offset));
            changed[1].extend(new[step.new_range()].iter().map(|word| word.offset));
        }
    }
    changed
}

#[cfg(test)]
#[test]
fn renamed_tokens_are_found_in_shared_passages_that_are_not_too_long() {
    let changed = |texts: [&str; 2], passage| {
        changed_tokens(texts.map(|text| (Syntax::of("a.c"), text)), &[passage])
    };
    let found = changed(["x;\nint a = 1;\ny;", "int  bc = 1;\nz;"], [1..=1, 0..=0]);
    assert_eq!(found, [HashSet::from([7]), HashSet::from([5])]);
    let [old, new] = ["a;", "b;"].map(|statement| statement.repeat(10_000));
    assert!(
        changed([&old, &new], [0..=0, 0..=0])
            .iter()
            .all(HashSet::is_empty)
    );
}
