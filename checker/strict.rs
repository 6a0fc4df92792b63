//! The byte-exact reader that all input validators share.
//!
//! It speaks testlib's validator protocol: the input is on standard input, `--group NAME` asks
//! for that group's constraints too, `--testOverviewLogFileName FILE` asks which bounds the
//! input reaches, and the exit code is 0 for a valid input and 3 for any other.

// Each validator compiles its own copy of this module and uses a part of it.
#![allow(dead_code)]

use std::io::Read;
use std::ops::RangeInclusive;

/// Whether some value of a variable was its least, and its greatest, allowed one.
struct Reached {
    name: &'static str,
    least: bool,
    greatest: bool,
}

/// A cursor over the input. Any departure from what is asked for ends the process.
pub struct Input {
    bytes: Vec<u8>,
    at: usize,
    reached: Vec<Reached>,
}

/// The group whose constraints apply on top of the general ones, if any.
pub fn group() -> Option<String> {
    option("--group")
}

fn option(name: &str) -> Option<String> {
    std::env::args().skip_while(|word| word != name).nth(1)
}

/// Refuses the input as a whole.
pub fn fail(message: &str) -> ! {
    eprintln!("FAIL {message}");
    std::process::exit(3)
}

impl Input {
    /// Reads all of standard input.
    pub fn from_stdin() -> Self {
        let mut bytes = Vec::new();
        if let Err(error) = std::io::stdin().read_to_end(&mut bytes) {
            fail(&format!("cannot read the input: {error}"));
        }
        Input {
            bytes,
            at: 0,
            reached: Vec::new(),
        }
    }

    /// Refuses the input, naming the current line.
    pub fn fail(&self, message: &str) -> ! {
        let line = self.bytes[..self.at].split(|&byte| byte == b'\n').count();
        fail(&format!("line {line}: {message}"))
    }

    /// Reads an integer in canonical form (no `+`, leading zero or `-0`) within `range`.
    pub fn int(&mut self, name: &'static str, range: RangeInclusive<i64>) -> i64 {
        let start = self.skip_token();
        let token = &self.bytes[start..self.at];
        let canonical = matches!(token, [b'0'] | [b'1'..=b'9', ..] | [b'-', b'1'..=b'9', ..]);
        let value = std::str::from_utf8(token).ok().and_then(|t| t.parse().ok());
        match value {
            Some(value) if canonical => self.bound(name, value, range),
            _ => self.fail(&format!("{name} must be an integer, not {}", quote(token))),
        }
    }

    /// Holds a value, read or derived, to `range`, and notes which of its ends the value reaches.
    pub fn bound(&mut self, name: &'static str, value: i64, range: RangeInclusive<i64>) -> i64 {
        let (low, high) = range.into_inner();
        if value < low || value > high {
            self.fail(&format!("{name} is {value}, outside {low}..={high}"));
        }
        let known = self.reached.iter().position(|entry| entry.name == name);
        let at = known.unwrap_or_else(|| {
            self.reached.push(Reached {
                name,
                least: false,
                greatest: false,
            });
            self.reached.len() - 1
        });
        self.reached[at].least |= value == low;
        self.reached[at].greatest |= value == high;
        value
    }

    /// Reads a word of exactly `length` letters, all from `alphabet`.
    pub fn letters(&mut self, name: &str, length: usize, alphabet: &str) -> Vec<u8> {
        let start = self.skip_token();
        let token = &self.bytes[start..self.at];
        if token.len() != length || !token.iter().all(|c| alphabet.as_bytes().contains(c)) {
            let found = quote(token);
            self.fail(&format!(
                "{name} must be {length} letters from {alphabet}, not {found}"
            ));
        }
        token.to_vec()
    }

    /// Reads exactly one space.
    pub fn space(&mut self) {
        self.expect(b' ', "a space");
    }

    /// Reads exactly one line feed.
    pub fn newline(&mut self) {
        self.expect(b'\n', "the end of the line");
    }

    /// Requires the end of the input, and writes the overview of bounds if it was asked for.
    pub fn finish(self) {
        if self.at < self.bytes.len() {
            let found = quote(&self.bytes[self.at..]);
            self.fail(&format!("expected the end of the input, found {found}"));
        }
        let Some(path) = option("--testOverviewLogFileName") else {
            return;
        };
        let mut overview = String::new();
        for entry in &self.reached {
            let least = if entry.least { " min-value-hit" } else { "" };
            let greatest = if entry.greatest { " max-value-hit" } else { "" };
            overview += &format!("\"{}\":{least}{greatest}\n", entry.name);
        }
        if let Err(error) = std::fs::write(&path, overview) {
            fail(&format!("cannot write {path}: {error}"));
        }
    }

    /// Moves past the next token and returns where it began.
    fn skip_token(&mut self) -> usize {
        let start = self.at;
        let rest = self.bytes[start..].iter();
        self.at += rest.take_while(|byte| !byte.is_ascii_whitespace()).count();
        start
    }

    fn expect(&mut self, byte: u8, what: &str) {
        if self.bytes.get(self.at) != Some(&byte) {
            let found = quote(&self.bytes[self.at..]);
            self.fail(&format!("expected {what}, found {found}"));
        }
        self.at += 1;
    }
}

fn quote(bytes: &[u8]) -> String {
    match bytes {
        [] => "nothing".to_owned(),
        _ => format!("\"{}\"", bytes[..bytes.len().min(20)].escape_ascii()),
    }
}
