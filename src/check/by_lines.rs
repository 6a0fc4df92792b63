//! The comparisons of DMOJ and SYZOJ, which pass over empty lines. Unlike the others they hold both
//! files in memory, since some of them sort.

use std::io;

use super::compare::{Compared, Cursors, Difference, Flaw};
use super::cursor::{Cursor, is_space};
use super::{DmojComparison, ErrorMode};
use crate::score::Score;

/// Both files, whole. Each line and token is a slice of one of them, which gives its offset.
pub struct Texts {
    output: Vec<u8>,
    answer: Vec<u8>,
}

impl Texts {
    pub fn read(pair: &mut Cursors) -> io::Result<Self> {
        let all = |cursor: &mut Cursor| {
            let mut bytes = Vec::new();
            cursor.seek(0);
            while let ahead @ [_, ..] = cursor.ahead()? {
                bytes.extend_from_slice(ahead);
                cursor.seek(bytes.len() as u64);
            }
            io::Result::Ok(bytes)
        };
        let (output, answer) = (all(&mut pair.output)?, all(&mut pair.answer)?);
        Ok(Texts { output, answer })
    }

    /// The first place at which two lists of pieces differ. A list that has ended is at `ends`.
    fn first_unlike<'a>(
        &'a self,
        mut got: impl Iterator<Item = &'a [u8]>,
        mut expected: impl Iterator<Item = &'a [u8]>,
        ends: [&'a [u8]; 2],
        compare: impl Fn(&'a [u8], &'a [u8]) -> Option<Difference>,
    ) -> Option<Difference> {
        loop {
            match (got.next(), expected.next()) {
                (None, None) => return None,
                (Some(got), Some(expected)) => match compare(got, expected) {
                    None => {}
                    difference => return difference,
                },
                (got, expected) => {
                    let [output, answer] = ends.map(|text| &text[text.len()..]);
                    return Some(self.at(got.unwrap_or(output), expected.unwrap_or(answer)));
                }
            }
        }
    }

    fn at(&self, got: &[u8], expected: &[u8]) -> Difference {
        let offset = |piece: &[u8], text: &[u8]| piece.as_ptr().addr() - text.as_ptr().addr();
        Difference {
            output: offset(got, &self.output) as u64,
            answer: offset(expected, &self.answer) as u64,
            flaw: None,
        }
    }

    fn by_lines<'a, Lines: Iterator<Item = &'a [u8]>>(
        &'a self,
        split: impl Fn(&'a [u8]) -> Lines,
        compare: impl Fn(&'a [u8], &'a [u8]) -> Option<Difference>,
    ) -> Option<Difference> {
        let (output, answer) = (&self.output[..], &self.answer[..]);
        self.first_unlike(split(output), split(answer), [output, answer], compare)
    }

    fn by_tokens<'a>(
        &'a self,
        got: &'a [u8],
        expected: &'a [u8],
        are_alike: impl Fn(&[u8], &[u8]) -> bool,
    ) -> Option<Difference> {
        let compare = |a, b| (!are_alike(a, b)).then(|| self.at(a, b));
        self.first_unlike(tokens(got), tokens(expected), [got, expected], compare)
    }

    fn unless(&self, are_alike: bool, got: &[u8], expected: &[u8]) -> Option<Difference> {
        let common = got.iter().zip(expected).take_while(|(a, b)| a == b).count();
        (!are_alike).then(|| self.at(&got[common..], &expected[common..]))
    }

    /// The share of a test's points that a wrong output still earns. `weights` has one for each line.
    pub fn share(&self, comparison: DmojComparison, weights: &[String]) -> Option<Score> {
        let got: Vec<_> = filled_lines(&self.output).collect();
        let expected: Vec<_> = filled_lines(&self.answer).collect();
        let pairs = got.iter().zip(&expected);
        let (earned, total) = match comparison {
            DmojComparison::LineCount if got.len() <= expected.len() => {
                let right = pairs.filter(|(a, b)| trim(a) == trim(b));
                (right.count(), expected.len())
            }
            DmojComparison::LineMatches { needs_all_lines }
                if got.len() == expected.len() || !needs_all_lines =>
            {
                let weight = |line: usize| weights.get(line).and_then(|it| it.parse().ok());
                let weight = |line| usize::from(weight(line).unwrap_or(1u16));
                let right = pairs.enumerate().filter(|(_, (a, b))| a == b);
                let earned = right.map(|(line, _)| weight(line)).sum();
                (earned, (0..expected.len()).map(weight).sum())
            }
            _ => return None,
        };
        (earned > 0).then(|| &Score::whole(earned) / &Score::whole(total))
    }
}

/// `diff -Bb`: lines of only whitespace do not count, and nor does the amount of it in a line.
pub fn syzoj(pair: &mut Cursors) -> Compared {
    if pair.exact()?.is_none() {
        return Ok(None);
    }
    let texts = Texts::read(pair)?;
    let split = |text| <[u8]>::split(text, |&byte| byte == b'\n').filter(|it| !trim(it).is_empty());
    Ok(texts.by_lines(split, |got, expected| {
        let indents = texts.unless(is_space(got[0]) == is_space(expected[0]), got, expected);
        indents.or_else(|| texts.by_tokens(got, expected, |a, b| a == b))
    }))
}

pub fn dmoj(pair: &mut Cursors, comparison: DmojComparison) -> Compared {
    use DmojComparison::*;
    if comparison == Standard && pair.exact()?.is_none() {
        return Ok(None);
    }
    let mut texts = Texts::read(pair)?;
    // DMOJ gives an answer its last line feed.
    let lacks_line_feed = texts.answer.last().is_some_and(|&last| last != b'\n');
    texts.answer.extend(lacks_line_feed.then_some(b'\n'));
    let (output, answer) = (&texts.output[..], &texts.answer[..]);
    let collection = |are_alike: bool, what| {
        (!are_alike).then(|| Difference {
            flaw: Some(Flaw::Collection(what)),
            ..texts.at(output, answer)
        })
    };
    let found = match comparison {
        Standard => texts.by_lines(
            |text| lines(text).filter(|line| !trim(line).is_empty()),
            |got, expected| texts.by_tokens(got, expected, |a, b| a == b),
        ),
        Floats(decimals, mode) => texts.by_lines(filled_lines, |got, expected| {
            texts.by_tokens(got, expected, |a, b| are_close(a, b, decimals, mode))
        }),
        Identical => texts.unless(output == answer, output, answer),
        Stripped { skips_empty } => texts.by_lines(
            |text| lines(text).filter(move |line| !(skips_empty && line.is_empty())),
            |got, expected| texts.unless(trim_end(got) == trim_end(expected), got, expected),
        ),
        LineCount => texts.by_lines(filled_lines, |got, expected| {
            texts.unless(trim(got) == trim(expected), got, expected)
        }),
        LineMatches { .. } => texts.by_lines(filled_lines, |got, expected| {
            texts.unless(got == expected, got, expected)
        }),
        SortedLines => {
            let of = |text| sorted(filled_lines(text).map(|it| Vec::from_iter(tokens(it))));
            collection(of(output) == of(answer), "lines")
        }
        SortedTokens => collection(sorted(tokens(output)) == sorted(tokens(answer)), "values"),
        Characters => {
            let of = |text| sorted(tokens(text).flatten().map(u8::to_ascii_lowercase));
            collection(of(output) == of(answer), "characters")
        }
    };
    // The line feed that was added is no place in the file.
    let end = (answer.len() - usize::from(lacks_line_feed)) as u64;
    Ok(found.map(|found| Difference {
        answer: found.answer.min(end),
        ..found
    }))
}

/// A token of the answer that is no number must be the same. `nan` and `inf` are numbers.
fn are_close(got: &[u8], expected: &[u8], decimals: i32, mode: ErrorMode) -> bool {
    let number = |token| std::str::from_utf8(token).ok()?.parse::<f64>().ok();
    let (got, expected) = match (number(got), number(expected)) {
        (_, None) => return got == expected,
        (None, _) => return false,
        (Some(got), Some(expected)) => (got, expected),
    };
    let error: f64 = format!("1e{}", -decimals).parse().unwrap_or_default();
    let is_near = (got - expected).abs() <= error;
    let ends = [expected * (1.0 - error), expected * (1.0 + error)];
    match mode {
        ErrorMode::Absolute => is_near,
        ErrorMode::Relative => (ends[0].min(ends[1])..=ends[0].max(ends[1])).contains(&got),
        ErrorMode::Either => {
            is_near || expected.abs() >= error && (1.0 - got / expected).abs() <= error
        }
    }
}

fn lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|byte| matches!(byte, b'\r' | b'\n'))
}

fn filled_lines(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    lines(text).filter(|line| !line.is_empty())
}

fn tokens(text: &[u8]) -> impl Iterator<Item = &[u8]> {
    text.split(|&byte| is_space(byte))
        .filter(|it| !it.is_empty())
}

fn trim_end(line: &[u8]) -> &[u8] {
    &line[..line
        .iter()
        .rposition(|&it| !is_space(it))
        .map_or(0, |last| last + 1)]
}

fn trim(line: &[u8]) -> &[u8] {
    trim_end(&line[line.iter().take_while(|&&it| is_space(it)).count()..])
}

fn sorted<T: Ord>(items: impl Iterator<Item = T>) -> Vec<T> {
    let mut items: Vec<T> = items.collect();
    items.sort_unstable();
    items
}
