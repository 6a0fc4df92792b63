//! What testlib's own checkers accept, without testlib.

use std::hash::{BuildHasher, RandomState};
use std::io;

use super::Stock;
use super::compare::{Difference, Flaw, Found, Pair, SLACK};
use super::cursor::{Cursor, is_space};

/// testlib refuses a longer token.
const MAX_TOKEN: usize = 32 << 20;

/// What a token has to be.
#[derive(Clone, Copy)]
enum Kind {
    Word,
    Int32,
    Int64,
    Huge,
    YesNo,
    /// A number with this absolute error.
    Absolute(f64),
    /// A number with this absolute or relative error.
    Real(f64),
}

#[derive(Clone, Copy, PartialEq)]
enum Value<'a> {
    Text(&'a [u8]),
    Number(f64),
}

pub fn compare(pair: &mut Pair, Stock(name): Stock) -> Found {
    pair.output.skip_bom()?;
    let all = |kind| move |_: &[u8]| kind;
    match name {
        "acmp" | "rcmp" => one(pair, Kind::Absolute(1.5e-6)),
        "dcmp" => one(pair, Kind::Real(1e-6)),
        "icmp" => one(pair, Kind::Int32),
        "hcmp" => one(pair, Kind::Huge),
        "yesno" => one(pair, Kind::YesNo),
        "ncmp" => many(pair, all(Kind::Int64)),
        "nyesno" => many(pair, all(Kind::YesNo)),
        "rcmp4" => many(pair, all(Kind::Real(1e-4))),
        "rcmp6" => many(pair, all(Kind::Real(1e-6))),
        "rcmp9" => many(pair, all(Kind::Real(1e-9))),
        "rncmp" => many(pair, all(Kind::Absolute(1.5e-5))),
        "caseicmp" => many(pair, label_or_integer),
        "casencmp" => cases(pair, label_or_integer),
        "casewcmp" => cases(pair, all(Kind::Word)),
        "uncmp" => unordered(pair),
        "fcmp" => lines(pair, false),
        "lcmp" => lines(pair, true),
        _ if pair.exact()?.is_none() => Ok(None),
        _ => {
            pair.output.seek(0);
            pair.answer.seek(0);
            pair.output.skip_bom()?;
            many(pair, all(Kind::Word))
        }
    }
}

/// Whitespace, as testlib has it.
fn is_gap(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t' | b'\r' | b'\n')
}

/// The next token of each file. It is empty at the end.
#[derive(Default)]
struct Tokens {
    got: Vec<u8>,
    expected: Vec<u8>,
}

impl Tokens {
    /// Returns where they begin.
    fn read(&mut self, pair: &mut Pair) -> io::Result<Difference> {
        pair.output.skip(is_gap)?;
        pair.answer.skip(is_gap)?;
        let here = pair.here();
        pair.output
            .take(|byte| !is_gap(byte), MAX_TOKEN, &mut self.got)?;
        pair.answer
            .take(|byte| !is_gap(byte), MAX_TOKEN, &mut self.expected)?;
        Ok(here)
    }

    fn compare(&self, kind: Kind, here: Difference) -> Option<Difference> {
        let flaw = match (kind.read(&self.got), kind.read(&self.expected)) {
            (_, None) if !self.expected.is_empty() => Some(Flaw::Answer(kind.name())),
            (None, Some(_)) if !self.got.is_empty() => Some(Flaw::Output(kind.name())),
            (Some(got), Some(expected)) if kind.accepts(got, expected) => return None,
            _ => None,
        };
        Some(Difference { flaw, ..here })
    }
}

/// One token. What follows it in the answer is not read.
fn one(pair: &mut Pair, kind: Kind) -> Found {
    let mut tokens = Tokens::default();
    let here = tokens.read(pair)?;
    let answer_goes_on = pair.answer.skip(is_gap)?.is_some();
    if tokens.expected.is_empty() || answer_goes_on && matches!(kind, Kind::Huge) {
        let flaw = Some(Flaw::Answer("the one token of the file"));
        return Ok(Some(Difference { flaw, ..here }));
    }
    match tokens.compare(kind, here) {
        None => output_ends(pair),
        found => Ok(found),
    }
}

fn many(pair: &mut Pair, kind_of: impl Fn(&[u8]) -> Kind) -> Found {
    let mut tokens = Tokens::default();
    loop {
        let here = tokens.read(pair)?;
        if tokens.got.is_empty() && tokens.expected.is_empty() {
            return Ok(None);
        }
        if let Some(found) = tokens.compare(kind_of(&tokens.expected), here) {
            return Ok(Some(found));
        }
    }
}

fn label_or_integer(word: &[u8]) -> Kind {
    match word == b"Case" || word.ends_with(b":") {
        true => Kind::Word,
        false => Kind::Int64,
    }
}

/// These read each case up to the next `Case`, so they overlook that word at the end.
fn cases(pair: &mut Pair, kind_of: impl Fn(&[u8]) -> Kind) -> Found {
    let has_cases = pair.answer.skip(is_gap)?.is_some();
    let Some(found) = many(pair, kind_of)? else {
        return Ok(None);
    };
    pair.output.seek(found.output);
    pair.answer.seek(found.answer);
    let mut last = Tokens::default();
    last.read(pair)?;
    match has_cases && last.expected.is_empty() && last.got == b"Case" {
        true => output_ends(pair),
        false => Ok(Some(found)),
    }
}

/// Sums of randomly keyed hashes stand for the numbers, so that none has to be kept.
fn unordered(pair: &mut Pair) -> Found {
    let (keys, kind) = (RandomState::new(), Kind::Int64);
    let (mut tokens, mut balance) = (Tokens::default(), 0u64);
    loop {
        let here = tokens.read(pair)?;
        let is_malformed = |token: &[u8]| !token.is_empty() && kind.read(token).is_none();
        let flaw = if is_malformed(&tokens.expected) {
            Flaw::Answer(kind.name())
        } else if is_malformed(&tokens.got) {
            Flaw::Output(kind.name())
        } else if !tokens.got.is_empty() || !tokens.expected.is_empty() {
            balance = balance.wrapping_add(keys.hash_one(&tokens.got));
            balance = balance.wrapping_sub(keys.hash_one(&tokens.expected));
            continue;
        } else if balance != 0 {
            Flaw::Collection
        } else {
            return Ok(None);
        };
        return Ok(Some(Difference {
            flaw: Some(flaw),
            ..here
        }));
    }
}

fn lines(pair: &mut Pair, by_tokens: bool) -> Found {
    loop {
        let start = pair.answer.position();
        if line_byte(&mut pair.answer)?.is_none() && pair.answer.peek()?.is_none() {
            return output_ends(pair);
        }
        pair.answer.seek(start);
        let mut is_first = true;
        loop {
            let here = pair.here();
            let next = |cursor: &mut Cursor| {
                let (mut byte, mut after_a_gap) = (line_byte(cursor)?, false);
                while by_tokens && byte.is_some_and(is_space) {
                    (byte, after_a_gap) = (line_byte(cursor)?, !is_first);
                }
                io::Result::Ok(byte.map(|byte| (byte, after_a_gap)))
            };
            match (next(&mut pair.output)?, next(&mut pair.answer)?) {
                (None, None) => break,
                (got, expected) if got != expected => return Ok(Some(here)),
                _ => is_first = false,
            }
        }
    }
}

/// The next byte of a line, or else it moves over the line's end. As in testlib, a carriage return
/// is dropped, and the end of the file right after one reads as the byte 255.
fn line_byte(cursor: &mut Cursor) -> io::Result<Option<u8>> {
    let after_a_return = cursor.eat(b'\r')?;
    let Some(byte) = cursor.peek()? else {
        return Ok(after_a_return.then_some(u8::MAX));
    };
    cursor.advance(1);
    Ok((byte != b'\n').then_some(byte))
}

fn output_ends(pair: &mut Pair) -> Found {
    pair.answer.skip(|_| true)?;
    Ok(pair.output.skip(is_gap)?.map(|_| pair.here()))
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Kind::Word => "a token",
            Kind::Int32 => "a plain 32-bit integer",
            Kind::Int64 => "a plain 64-bit integer",
            Kind::Huge => "a plain integer",
            Kind::YesNo => "YES or NO",
            Kind::Absolute(_) | Kind::Real(_) => "a number",
        }
    }

    fn read(self, token: &[u8]) -> Option<Value<'_>> {
        let text = || std::str::from_utf8(token).ok();
        let is_integer = || match token.strip_prefix(b"-").unwrap_or(token) {
            [b'1'..=b'9', rest @ ..] => rest.iter().all(u8::is_ascii_digit),
            _ => token == b"0",
        };
        let is_valid = match self {
            Kind::Word => !token.is_empty(),
            Kind::Int32 => is_integer() && text()?.parse::<i32>().is_ok(),
            Kind::Int64 => is_integer() && text()?.parse::<i64>().is_ok(),
            Kind::Huge => is_integer(),
            Kind::YesNo => {
                let mut words = [&b"yes"[..], b"no"].into_iter();
                return words
                    .find(|word| word.eq_ignore_ascii_case(token))
                    .map(Value::Text);
            }
            Kind::Absolute(_) | Kind::Real(_) => {
                let digits = text().filter(|_| token.iter().any(u8::is_ascii_digit));
                return digits?.parse().ok().map(Value::Number);
            }
        };
        is_valid.then_some(Value::Text(token))
    }

    fn accepts(self, got: Value, expected: Value) -> bool {
        let (Value::Number(got), Value::Number(expected)) = (got, expected) else {
            return got == expected;
        };
        let is_infinite = |number: f64| number.abs() > 1e300;
        match self {
            Kind::Absolute(error) => got == expected || (got - expected).abs() <= error + SLACK,
            Kind::Real(error) if !is_infinite(got) && !is_infinite(expected) => {
                let error = error + SLACK;
                let (a, b) = (expected * (1.0 - error), expected * (1.0 + error));
                (got - expected).abs() <= error || (a.min(b)..=a.max(b)).contains(&got)
            }
            _ => is_infinite(got) && is_infinite(expected) && (got > 0.0) == (expected > 0.0),
        }
    }
}
