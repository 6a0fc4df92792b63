//! Compares outputs as testlib's standard checkers do, such as `wcmp`, without running testlib.

use std::hash::{BuildHasher, RandomState};
use std::io;

use super::Stock;
use super::compare::{Compared, Cursors, Difference, Flaw, SLACK};
use super::cursor::{Cursor, is_space};

/// testlib refuses a longer token.
const MAX_TOKEN: usize = 32 << 20;

/// What a token has to be.
#[derive(Clone, Copy)]
enum TokenType {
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

pub fn compare(pair: &mut Cursors, Stock(name): Stock) -> Compared {
    pair.output.skip_bom()?;
    let all = |kind| move |_: &[u8]| kind;
    match name {
        "acmp" | "rcmp" => one(pair, TokenType::Absolute(1.5e-6)),
        "dcmp" => one(pair, TokenType::Real(1e-6)),
        "icmp" => one(pair, TokenType::Int32),
        "hcmp" => one(pair, TokenType::Huge),
        "yesno" => one(pair, TokenType::YesNo),
        "ncmp" => many(pair, all(TokenType::Int64)),
        "nyesno" => many(pair, all(TokenType::YesNo)),
        "rcmp4" => many(pair, all(TokenType::Real(1e-4))),
        "rcmp6" => many(pair, all(TokenType::Real(1e-6))),
        "rcmp9" => many(pair, all(TokenType::Real(1e-9))),
        "rncmp" => many(pair, all(TokenType::Absolute(1.5e-5))),
        "caseicmp" => many(pair, label_or_integer),
        "casencmp" => cases(pair, label_or_integer),
        "casewcmp" => cases(pair, all(TokenType::Word)),
        "uncmp" => unordered(pair),
        "fcmp" => lines(pair, false),
        "lcmp" => lines(pair, true),
        _ if pair.exact()?.is_none() => Ok(None),
        _ => {
            pair.output.seek(0);
            pair.answer.seek(0);
            pair.output.skip_bom()?;
            many(pair, all(TokenType::Word))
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
    fn read(&mut self, pair: &mut Cursors) -> io::Result<Difference> {
        pair.output.skip(is_gap)?;
        pair.answer.skip(is_gap)?;
        let here = pair.here();
        pair.output
            .take(|byte| !is_gap(byte), MAX_TOKEN, &mut self.got)?;
        pair.answer
            .take(|byte| !is_gap(byte), MAX_TOKEN, &mut self.expected)?;
        Ok(here)
    }

    fn compare(&self, kind: TokenType, here: Difference) -> Option<Difference> {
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
fn one(pair: &mut Cursors, kind: TokenType) -> Compared {
    let mut tokens = Tokens::default();
    let here = tokens.read(pair)?;
    let answer_goes_on = pair.answer.skip(is_gap)?.is_some();
    if tokens.expected.is_empty() || answer_goes_on && matches!(kind, TokenType::Huge) {
        let flaw = Some(Flaw::Answer("the one token of the file"));
        return Ok(Some(Difference { flaw, ..here }));
    }
    match tokens.compare(kind, here) {
        None => output_ends(pair),
        found => Ok(found),
    }
}

fn many(pair: &mut Cursors, kind_of: impl Fn(&[u8]) -> TokenType) -> Compared {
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

fn label_or_integer(word: &[u8]) -> TokenType {
    match word == b"Case" || word.ends_with(b":") {
        true => TokenType::Word,
        false => TokenType::Int64,
    }
}

/// These read each case up to the next `Case`, so they overlook that word at the end.
fn cases(pair: &mut Cursors, kind_of: impl Fn(&[u8]) -> TokenType) -> Compared {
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
fn unordered(pair: &mut Cursors) -> Compared {
    let (keys, kind) = (RandomState::new(), TokenType::Int64);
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
            Flaw::Collection("numbers")
        } else {
            return Ok(None);
        };
        return Ok(Some(Difference {
            flaw: Some(flaw),
            ..here
        }));
    }
}

fn lines(pair: &mut Cursors, by_tokens: bool) -> Compared {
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

fn output_ends(pair: &mut Cursors) -> Compared {
    pair.answer.skip(|_| true)?;
    Ok(pair.output.skip(is_gap)?.map(|_| pair.here()))
}

impl TokenType {
    fn name(self) -> &'static str {
        match self {
            TokenType::Word => "a token",
            TokenType::Int32 => "a plain 32-bit integer",
            TokenType::Int64 => "a plain 64-bit integer",
            TokenType::Huge => "a plain integer",
            TokenType::YesNo => "YES or NO",
            TokenType::Absolute(_) | TokenType::Real(_) => "a number",
        }
    }

    fn read(self, token: &[u8]) -> Option<Value<'_>> {
        let text = || std::str::from_utf8(token).ok();
        let is_integer = || match token.strip_prefix(b"-").unwrap_or(token) {
            [b'1'..=b'9', rest @ ..] => rest.iter().all(u8::is_ascii_digit),
            _ => token == b"0",
        };
        let is_valid = match self {
            TokenType::Word => !token.is_empty(),
            TokenType::Int32 => is_integer() && text()?.parse::<i32>().is_ok(),
            TokenType::Int64 => is_integer() && text()?.parse::<i64>().is_ok(),
            TokenType::Huge => is_integer(),
            TokenType::YesNo => {
                let mut words = [&b"yes"[..], b"no"].into_iter();
                return words
                    .find(|word| word.eq_ignore_ascii_case(token))
                    .map(Value::Text);
            }
            TokenType::Absolute(_) | TokenType::Real(_) => {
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
            TokenType::Absolute(error) => {
                got == expected || (got - expected).abs() <= error + SLACK
            }
            TokenType::Real(error) if !is_infinite(got) && !is_infinite(expected) => {
                let error = error + SLACK;
                let (a, b) = (expected * (1.0 - error), expected * (1.0 + error));
                (got - expected).abs() <= error || (a.min(b)..=a.max(b)).contains(&got)
            }
            _ => is_infinite(got) && is_infinite(expected) && (got > 0.0) == (expected > 0.0),
        }
    }
}
