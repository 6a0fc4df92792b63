//! Our own comparisons, and the steps that other judges' share with them.
//!
//! Each skips what the two files have in common, block by block, and looks at whitespace, tokens
//! or numbers only where they part. So equal files cost as little as `cmp`, at any size.

use std::fs::File;
use std::io;

use super::cursor::{Cursor, is_blank, is_space};
use super::{Comparison, DmojComparison, Terms, by_lines, foreign, lemon, stock};
use crate::score::Score;

/// A longer token is not taken for a number.
pub const MAX_NUMBER: usize = 64 << 10;

/// Added to the tolerance, so that an error of exactly the tolerance passes despite rounding.
pub const SLACK: f64 = 1e-15;

/// Where an output first goes wrong: an offset in each file. For tokens, where they begin.
#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    pub output: u64,
    pub answer: u64,
    pub flaw: Option<Flaw>,
}

/// A token that is not of the kind that the comparison reads, which completes "it is not ...".
#[derive(Debug, PartialEq, Eq)]
pub enum Flaw {
    Output(&'static str),
    Answer(&'static str),
    /// There is no one place: the files hold others of these things, in whatever order.
    Collection(&'static str),
}

pub type Compared = io::Result<Option<Difference>>;

impl Comparison {
    pub(super) fn first_difference(self, output: &File, answer: &File) -> Compared {
        let mut pair = Cursors {
            output: Cursor::new(output)?,
            answer: Cursor::new(answer)?,
        };
        if matches!(
            self,
            Comparison::Tokens | Comparison::Lines | Comparison::Numbers(_)
        ) {
            pair.output.skip_bom()?;
            pair.answer.skip_bom()?;
        }
        match self {
            Comparison::Tokens => pair.tokens(false, |_| Ok(false)),
            Comparison::Numbers(tolerance) => pair.tokens(false, |pair| {
                let close = |got: f64, expected: f64| is_within(tolerance, got, expected);
                Ok(pair.numbers(close)? == Some(true))
            }),
            Comparison::Lines => pair.lines(is_blank),
            Comparison::Exact => pair.exact(),
            Comparison::Kattis(flags) => foreign::kattis(&mut pair, flags),
            Comparison::Stock(name) => stock::compare(&mut pair, name),
            Comparison::Cms => foreign::tokens_by_line(&mut pair, false),
            Comparison::Hydro => foreign::hydro(&mut pair),
            Comparison::HydroStrict => foreign::hydro_strict(&mut pair),
            Comparison::Syzoj => by_lines::syzoj(&mut pair),
            Comparison::Dmoj(kind) => by_lines::dmoj(&mut pair, kind),
            Comparison::LemonLines => lemon::lines(&mut pair),
            Comparison::LemonTokens => lemon::tokens(&mut pair),
            Comparison::LemonDiff => foreign::diff_but_for_spaces(&mut pair),
            Comparison::LemonReals(decimals) => lemon::reals(&mut pair, decimals),
        }
    }
}

impl Comparison {
    /// What an output that differs from the answer still earns, if anything.
    pub(super) fn share(
        self,
        output: &File,
        answer: &File,
        terms: &Terms,
    ) -> io::Result<Option<Score>> {
        let Comparison::Dmoj(
            kind @ (DmojComparison::LineCount | DmojComparison::LineMatches { .. }),
        ) = self
        else {
            return Ok(None);
        };
        let mut pair = Cursors {
            output: Cursor::new(output)?,
            answer: Cursor::new(answer)?,
        };
        Ok(by_lines::Texts::read(&mut pair)?.share(kind, &terms.arguments))
    }
}

/// Whether the absolute or the relative error is at most `tolerance`.
pub fn is_within(tolerance: f64, got: f64, expected: f64) -> bool {
    (got - expected).abs() <= (tolerance + SLACK) * expected.abs().max(1.0)
}

/// A place in a block of the output, and one in a block of the answer.
type Offsets = [usize; 2];

pub struct Cursors<'a> {
    pub output: Cursor<'a>,
    pub answer: Cursor<'a>,
}

impl Cursors<'_> {
    pub fn exact(&mut self) -> Compared {
        self.skip_common()?;
        Ok((self.output.peek()? != self.answer.peek()?).then(|| self.here()))
    }

    /// The same lines, but for `padding` at their ends and lines of it at the end. A carriage
    /// return is always padding.
    pub fn lines(&mut self, padding: impl Fn(u8) -> bool + Copy) -> Compared {
        loop {
            self.skip_common()?;
            let parted = self.here();
            match (self.output.skip(padding)?, self.answer.skip(padding)?) {
                (Some(b'\n'), Some(b'\n')) => self.race_through_lines(padding)?,
                (None | Some(b'\n'), None | Some(b'\n')) => return self.nothing_more(padding),
                _ => return Ok(Some(parted)),
            }
        }
    }

    /// From a line feed in both files, moves over lines that are the same but for `padding` at
    /// their ends. It may stop at any line feed before the last such line.
    pub fn race_through_lines(&mut self, padding: impl Fn(u8) -> bool + Copy) -> io::Result<()> {
        self.race(|output, answer, at| {
            let ends = [
                after(output, at[0], padding)?,
                after(answer, at[1], padding)?,
            ];
            (output[ends[0]] == b'\n' && answer[ends[1]] == b'\n').then_some(ends)
        })
    }

    /// Both files have only `padding` and line feeds left.
    pub fn nothing_more(&mut self, padding: impl Fn(u8) -> bool + Copy) -> Compared {
        let is_empty = |byte| byte == b'\n' || padding(byte);
        let rests = (self.output.skip(is_empty)?, self.answer.skip(is_empty)?);
        Ok((rests != (None, None)).then(|| self.here()))
    }

    /// The same tokens. `are_alike` moves over two that differ as text, and may still pass them.
    pub fn tokens(
        &mut self,
        spaces_matter: bool,
        mut are_alike: impl FnMut(&mut Self) -> io::Result<bool>,
    ) -> Compared {
        loop {
            let begun = self.skip_common()?;
            let next = [self.output.peek()?, self.answer.peek()?];
            let at_a_gap = next.map(|byte| byte.is_none_or(is_space));
            if at_a_gap == [true; 2] || begun == 0 && next.into_iter().flatten().any(is_space) {
                if spaces_matter {
                    return self.exact();
                }
                match (self.output.skip(is_space)?, self.answer.skip(is_space)?) {
                    (None, None) => return Ok(None),
                    _ => self.race(next_tokens)?,
                }
                continue;
            }
            self.output.seek(self.output.position() - begun);
            self.answer.seek(self.answer.position() - begun);
            let parted = self.here();
            if !are_alike(self)? {
                return Ok(Some(parted));
            }
        }
    }

    /// Files that part once in their whitespace tend to do so on every line. This goes through what
    /// is buffered, for as long as they part only by CRLF, or `bridge` leads to where they agree again.
    fn race(
        &mut self,
        bridge: impl Fn(&[u8], &[u8], Offsets) -> Option<Offsets>,
    ) -> io::Result<()> {
        let (output, answer) = (self.output.ahead()?, self.answer.ahead()?);
        let mut at = [0, 0];
        while let common @ 1.. = common_prefix(&output[at[0]..], &answer[at[1]..]) {
            let parted = [at[0] + common, at[1] + common];
            at = match (&output[parted[0]..], &answer[parted[1]..]) {
                ([b'\r', b'\n', ..], [b'\n', ..]) => [parted[0] + 1, parted[1]],
                ([b'\n', ..], [b'\r', b'\n', ..]) => [parted[0], parted[1] + 1],
                _ if let Some(next) = bridge(output, answer, parted) => next,
                _ => break,
            };
        }
        self.output.advance(at[0]);
        self.answer.advance(at[1]);
        Ok(())
    }

    /// If the answer's next token is a number, moves over both and says whether they are close.
    pub fn numbers(&mut self, are_close: impl Fn(f64, f64) -> bool) -> io::Result<Option<bool>> {
        let start = self.answer.position();
        let Some(expected) = self.answer.word(MAX_NUMBER + 1, number)? else {
            self.answer.seek(start);
            return Ok(None);
        };
        let got = self.output.word(MAX_NUMBER + 1, number)?;
        Ok(Some(got.is_some_and(|got| are_close(got, expected))))
    }

    /// Moves to the first byte that differs, and returns how far into a token that is.
    #[inline]
    pub fn skip_common(&mut self) -> io::Result<u64> {
        let mut begun = 0;
        loop {
            let (output, answer) = (self.output.ahead()?, self.answer.ahead()?);
            let comparable = output.len().min(answer.len());
            let common = common_prefix(output, answer);
            begun = match output[..common]
                .iter()
                .rev()
                .position(|&byte| is_space(byte))
            {
                Some(since_a_gap) => since_a_gap as u64,
                None => begun + common as u64,
            };
            self.output.advance(common);
            self.answer.advance(common);
            if common < comparable || comparable == 0 {
                return Ok(begun);
            }
        }
    }

    pub fn here(&self) -> Difference {
        Difference {
            output: self.output.position(),
            answer: self.answer.position(),
            flaw: None,
        }
    }
}

/// Where the next tokens begin, if the blocks part at a gap. Some bytes before `at` are equal.
#[inline]
fn next_tokens(output: &[u8], answer: &[u8], at: Offsets) -> Option<Offsets> {
    let next = [
        after(output, at[0], is_space)?,
        after(answer, at[1], is_space)?,
    ];
    (next[0] > at[0] && next[1] > at[1] || is_space(output[at[0] - 1])).then_some(next)
}

/// The first offset from `at` on whose byte is not of one kind.
#[inline]
fn after(block: &[u8], mut at: usize, kind: impl Fn(u8) -> bool) -> Option<usize> {
    while kind(*block.get(at)?) {
        at += 1;
    }
    Some(at)
}

/// A finite number in decimal or exponent notation.
pub fn number(token: &[u8]) -> Option<f64> {
    let value: f64 = std::str::from_utf8(token).ok()?.parse().ok()?;
    (value.is_finite() && token.len() <= MAX_NUMBER).then_some(value)
}

/// How many leading bytes two slices share. Files that differ in their line ends part within the
/// first few, so that case is kept short.
#[inline(always)]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    match a
        .first_chunk()
        .zip(b.first_chunk())
        .and_then(|(x, y)| parting(x, y))
    {
        Some(common) => common,
        None => long_common_prefix(a, b),
    }
}

fn long_common_prefix(a: &[u8], b: &[u8]) -> usize {
    const BLOCK: usize = 1024;
    let (length, mut at) = (a.len().min(b.len()), 0);
    while let (Some(x), Some(y)) = (a[at..].first_chunk(), b[at..].first_chunk()) {
        match parting(x, y) {
            Some(common) => return at + common,
            None => at += x.len(),
        }
        while at % BLOCK == 128 && at + BLOCK <= length && a[at..at + BLOCK] == b[at..at + BLOCK] {
            at += BLOCK;
        }
    }
    at + a[at..]
        .iter()
        .zip(&b[at..])
        .take_while(|(x, y)| x == y)
        .count()
}

/// The first place at which two chunks differ.
#[inline(always)]
fn parting(a: &[u8; 16], b: &[u8; 16]) -> Option<usize> {
    let different = u128::from_le_bytes(*a) ^ u128::from_le_bytes(*b);
    (different != 0).then(|| different.trailing_zeros() as usize / 8)
}

#[cfg(test)]
#[test]
fn the_common_prefix_ends_at_the_first_difference() {
    let a = vec![7; 3500];
    assert_eq!(common_prefix(&a, &a), a.len());
    for at in 0..a.len() {
        let mut b = a.clone();
        b[at] = 8;
        assert_eq!(common_prefix(&a, &b), at);
    }
}
