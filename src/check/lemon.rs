//! LemonLime's comparisons.
//!
//! It reads lines and tokens in pieces of 32 bytes, and cannot tell the end of a full piece from a
//! break. That is kept, so that an output gets the verdict that it gets there.

use std::io;

use super::compare::{Compared, Cursors, Difference, Flaw, MAX_NUMBER, is_within};
use super::cursor::{Cursor, is_blank, is_space};

const PIECE: usize = 32;

/// One file, as it is read piece by piece.
#[derive(Default)]
struct Pieces {
    piece: Vec<u8>,
    start: u64,
    line: usize,
    met_the_end: bool,
}

impl Pieces {
    fn next_of_a_line(&mut self, cursor: &mut Cursor) -> io::Result<()> {
        self.pass_a_line_end(cursor)?;
        self.take(cursor, |byte| !matches!(byte, b'\r' | b'\n'))
    }

    fn next_of_a_token(&mut self, cursor: &mut Cursor) -> io::Result<()> {
        loop {
            cursor.skip(|byte| byte != b'\r' && is_blank(byte))?;
            if !self.pass_a_line_end(cursor)? {
                return self.take(cursor, |byte| !is_space(byte));
            }
        }
    }

    fn pass_a_line_end(&mut self, cursor: &mut Cursor) -> io::Result<bool> {
        let passed = cursor.eat(b'\r')? | cursor.eat(b'\n')?;
        self.line += usize::from(passed);
        Ok(passed)
    }

    fn take(&mut self, cursor: &mut Cursor, kind: impl Fn(u8) -> bool) -> io::Result<()> {
        self.start = cursor.position();
        cursor.take(kind, PIECE, &mut self.piece)?;
        self.met_the_end = self.piece.len() < PIECE && cursor.peek()?.is_none();
        Ok(())
    }
}

pub fn lines(pair: &mut Cursors) -> Compared {
    compare(pair, Pieces::next_of_a_line, |got, expected| {
        !got.met_the_end || expected.met_the_end
    })
}

pub fn tokens(pair: &mut Cursors) -> Compared {
    compare(pair, Pieces::next_of_a_token, |got, expected| {
        got.line == expected.line || got.piece.is_empty() || got.met_the_end && expected.met_the_end
    })
}

fn compare(
    pair: &mut Cursors,
    next: impl Fn(&mut Pieces, &mut Cursor) -> io::Result<()>,
    are_in_step: impl Fn(&Pieces, &Pieces) -> bool,
) -> Compared {
    if pair.exact()?.is_none() {
        return Ok(None);
    }
    pair.output.seek(0);
    pair.answer.seek(0);
    let (mut got, mut expected) = (Pieces::default(), Pieces::default());
    while !(got.met_the_end && expected.met_the_end) {
        next(&mut got, &mut pair.output)?;
        next(&mut expected, &mut pair.answer)?;
        if got.piece != expected.piece || !are_in_step(&got, &expected) {
            return Ok(Some(Difference {
                output: got.start,
                answer: expected.start,
                flaw: None,
            }));
        }
    }
    Ok(None)
}

pub fn reals(pair: &mut Cursors, decimals: u8) -> Compared {
    let tolerance = 0.1f64.powi(decimals.into());
    let real = |word: &[u8]| std::str::from_utf8(word).ok()?.parse::<f64>().ok();
    loop {
        let next = (pair.output.skip(is_space)?, pair.answer.skip(is_space)?);
        let here = pair.here();
        let got = pair.output.word(MAX_NUMBER, real)?;
        let flaw = match (next, got, pair.answer.word(MAX_NUMBER, real)?) {
            ((None, None), ..) => return Ok(None),
            ((_, Some(_)), _, None) => Some(Flaw::Answer("a number")),
            ((Some(_), _), None, _) => Some(Flaw::Output("a number")),
            (_, Some(got), Some(expected)) => match (got.is_finite(), expected.is_finite()) {
                (true, true) if is_within(tolerance, got, expected) => continue,
                (false, false) if got.is_nan() == expected.is_nan() => continue,
                _ => None,
            },
            _ => None,
        };
        return Ok(Some(Difference { flaw, ..here }));
    }
}
