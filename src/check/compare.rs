//! The built-in comparisons.
//!
//! Each skips what the two files have in common, block by block, and looks at whitespace, tokens
//! or numbers only where they part. So equal files cost as little as `cmp`, at any size.

use std::fs::File;
use std::io;

use super::Comparison;
use super::cursor::{Cursor, is_blank, is_space};

/// A longer token is not taken for a number.
const MAX_NUMBER: usize = 64 << 10;

/// Added to the tolerance, so that an error of exactly the tolerance passes despite rounding.
const SLACK: f64 = 1e-15;

/// Where an output first goes wrong: an offset in each file. For tokens, where they begin.
#[derive(Debug, PartialEq, Eq)]
pub struct Difference {
    pub output: u64,
    pub answer: u64,
}

impl Comparison {
    pub(super) fn first_difference(
        self,
        output: &File,
        answer: &File,
    ) -> io::Result<Option<Difference>> {
        let mut pair = Pair {
            output: Cursor::new(output)?,
            answer: Cursor::new(answer)?,
        };
        if self != Comparison::Exact {
            pair.output.skip_bom()?;
            pair.answer.skip_bom()?;
        }
        match self {
            Comparison::Tokens => pair.tokens(None),
            Comparison::Numbers(tolerance) => pair.tokens(Some(tolerance)),
            Comparison::Lines => pair.lines(),
            Comparison::Exact => pair.exact(),
            _ => Err(io::ErrorKind::Unsupported.into()),
        }
    }
}

struct Pair<'a> {
    output: Cursor<'a>,
    answer: Cursor<'a>,
}

impl Pair<'_> {
    fn exact(&mut self) -> io::Result<Option<Difference>> {
        self.skip_common()?;
        Ok((self.output.peek()? != self.answer.peek()?).then(|| self.here()))
    }

    fn lines(&mut self) -> io::Result<Option<Difference>> {
        loop {
            self.skip_common()?;
            let parted = self.here();
            match (self.output.skip(is_blank)?, self.answer.skip(is_blank)?) {
                (Some(b'\n'), Some(b'\n')) => {}
                (None | Some(b'\n'), None | Some(b'\n')) => {
                    let rests = (self.output.skip(is_space)?, self.answer.skip(is_space)?);
                    return Ok((rests != (None, None)).then(|| self.here()));
                }
                _ => return Ok(Some(parted)),
            }
        }
    }

    fn tokens(&mut self, tolerance: Option<f64>) -> io::Result<Option<Difference>> {
        let (mut got, mut expected) = (Vec::new(), Vec::new());
        loop {
            let begun = self.skip_common()?;
            let next = [self.output.peek()?, self.answer.peek()?];
            let at_a_gap = next.map(|byte| byte.is_none_or(is_space));
            if at_a_gap == [true; 2] || begun == 0 && next.into_iter().flatten().any(is_space) {
                match (self.output.skip(is_space)?, self.answer.skip(is_space)?) {
                    (None, None) => return Ok(None),
                    _ => continue,
                }
            }
            self.output.seek(self.output.position() - begun);
            self.answer.seek(self.answer.position() - begun);
            let parted = self.here();
            let Some(tolerance) = tolerance else {
                return Ok(Some(parted));
            };
            self.output
                .take(|byte| !is_space(byte), MAX_NUMBER + 1, &mut got)?;
            self.answer
                .take(|byte| !is_space(byte), MAX_NUMBER + 1, &mut expected)?;
            let close = |(got, expected): (f64, f64)| {
                (got - expected).abs() <= (tolerance + SLACK) * expected.abs().max(1.0)
            };
            if !number(&got).zip(number(&expected)).is_some_and(close) {
                return Ok(Some(parted));
            }
        }
    }

    /// Moves to the first byte that differs, and returns how far into a token that is.
    #[inline]
    fn skip_common(&mut self) -> io::Result<u64> {
        let mut begun = 0;
        loop {
            let (output, answer) = (self.output.ahead()?, self.answer.ahead()?);
            let comparable = output.len().min(answer.len());
            let common = common_prefix(&output[..comparable], &answer[..comparable]);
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

    fn here(&self) -> Difference {
        Difference {
            output: self.output.position(),
            answer: self.answer.position(),
        }
    }
}

/// A finite number in decimal or exponent notation.
pub fn number(token: &[u8]) -> Option<f64> {
    let value: f64 = std::str::from_utf8(token).ok()?.parse().ok()?;
    (value.is_finite() && token.len() <= MAX_NUMBER).then_some(value)
}

/// How many leading bytes two slices of one length share.
#[inline]
fn common_prefix(a: &[u8], b: &[u8]) -> usize {
    const BLOCK: usize = 1024;
    let mut at = 0;
    // Files that differ in their line ends part within a few words, so words come before blocks.
    while let (Some(x), Some(y)) = (a[at..].first_chunk(), b[at..].first_chunk()) {
        match u64::from_le_bytes(*x) ^ u64::from_le_bytes(*y) {
            0 => at += 8,
            different => return at + different.trailing_zeros() as usize / 8,
        }
        while at % BLOCK == 128 && at + BLOCK <= a.len() && a[at..at + BLOCK] == b[at..at + BLOCK] {
            at += BLOCK;
        }
    }
    at + a[at..]
        .iter()
        .zip(&b[at..])
        .take_while(|(x, y)| x == y)
        .count()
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
