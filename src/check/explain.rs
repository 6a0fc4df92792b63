//! Says where an output went wrong: the line, the token, both values, and a short diff.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

use super::compare::{Difference, Flaw, number};
use super::cursor::{Cursor, is_space};
use super::{Check, Comparison, DmojComparison};
use crate::util::text::{self, cut, one_line, without_cut_end, without_cut_start};

/// Lines of the diff on each side of the difference.
const CONTEXT: usize = 2;
/// Bytes shown of a line or a token, and how many of them come before the difference.
const WIDTH: usize = 72;
const LEAD: u64 = 32;

/// One file at the place of a difference.
struct Side<'a> {
    cursor: Cursor<'a>,
    offset: u64,
    line: usize,
    /// Where the lines of the diff begin, up to the one with the difference.
    line_starts: Vec<u64>,
}

/// What is shown of the place where two files part.
#[derive(PartialEq)]
enum Excerpting {
    Tokens,
    Lines,
    /// Lines with their ends.
    Bytes,
}

fn view(comparison: Comparison) -> Excerpting {
    use Comparison::*;
    match comparison {
        Kattis(flags) if flags.space_change_sensitive => Excerpting::Bytes,
        Dmoj(DmojComparison::Identical) => Excerpting::Bytes,
        Dmoj(DmojComparison::Floats(..)) => Excerpting::Tokens,
        Dmoj(_) | Syzoj => Excerpting::Lines,
        Exact | HydroStrict | LemonLines => Excerpting::Bytes,
        Lines | Cms | Hydro | LemonDiff | Stock(super::Stock("fcmp" | "lcmp")) => Excerpting::Lines,
        Tokens | Numbers(_) | Kattis(_) | Stock(_) | LemonTokens | LemonReals(_) => {
            Excerpting::Tokens
        }
    }
}

pub fn explain(
    comparison: Comparison,
    difference: &Difference,
    output: &File,
    answer: &File,
) -> io::Result<Check> {
    // Two characters may begin with the same bytes.
    let back =
        into_character(answer, difference.answer)?.min(into_character(output, difference.output)?);
    let mut got = Side::new(output, difference.output - back)?;
    let mut expected = Side::new(answer, difference.answer - back)?;
    let mut message = match (&difference.flaw, view(comparison)) {
        (Some(Flaw::Collection(things)), _) => {
            return Ok(Check::wrong(format!(
                "the {things} are not those of the answer, in any order"
            )));
        }
        (Some(Flaw::Answer(kind)), _) => {
            let (token, line) = (cut(&one_line(expected.token()?), WIDTH), expected.line);
            return Ok(Check::failed(format!(
                "the jury's answer does not suit `{comparison}`: \"{token}\" on line {line} is not {kind}"
            )));
        }
        (Some(Flaw::Output(kind)), _) => {
            let about = about_tokens(comparison, &mut got, &mut expected)?;
            format!("{about}, which is not {kind}")
        }
        (None, Excerpting::Tokens) if got.token()? != expected.token()? => {
            about_tokens(comparison, &mut got, &mut expected)?
        }
        (None, view) => {
            let (line, column) = (got.line, got.offset - got.line_start() + 1);
            let exact = view == Excerpting::Bytes;
            let (wanted, found) = (expected.line_around(exact)?, got.line_around(exact)?);
            let about = expected_and_got(&wanted, &found);
            match wanted == found {
                true => format!("line {line}: expected this on line {}", expected.line),
                false => format!("line {line}, column {column}: {about}"),
            }
        }
    };
    let (wanted, found) = (expected.token()?, got.token()?);
    if text::is_legacy_form_of(&wanted, &found) && !expected.is_utf8_around()? {
        return Ok(Check::failed(format!(
            "{message}: that is the same text, but the jury's answer is not in UTF-8; save the tests as UTF-8"
        )));
    }
    if answer.metadata()?.len() == 0 {
        message += "; the jury's answer is an empty file";
    }
    got.cursor.seek(0);
    if text::utf16_of(got.cursor.ahead()?).is_some() {
        message += "; the output is in UTF-16, and must be in UTF-8";
    }
    let (wanted, found) = (expected.window()?, got.window()?);
    let mut diff = vec![
        format!("--- expected, from line {}", expected.first_line()),
        format!("+++ got, from line {}", got.first_line()),
    ];
    let changes = similar::capture_diff_slices(similar::Algorithm::Myers, &wanted, &found);
    let changes = changes
        .iter()
        .flat_map(|it| it.iter_changes(&wanted, &found));
    diff.extend(changes.map(|change| format!("{}{}", change.tag(), change.value_ref())));
    Ok(Check {
        diff: Some(diff.join("\n")),
        ..Check::wrong(message)
    })
}

/// How many bytes of an unfinished character come before `offset`.
fn into_character(file: &File, offset: u64) -> io::Result<u64> {
    let mut before = [0; 3];
    let before = &mut before[..offset.min(3) as usize];
    let read = file.read_at(before, offset - before.len() as u64)?;
    Ok((read - without_cut_end(&before[..read]).len()) as u64)
}

fn about_tokens<'a>(
    comparison: Comparison,
    got: &mut Side<'a>,
    expected: &mut Side<'a>,
) -> io::Result<String> {
    let (mut wanted, mut found) = (expected.token()?, got.token()?);
    // A missing token has a place only in the answer.
    let placed = if found.is_empty() {
        &mut *expected
    } else {
        &mut *got
    };
    let token = placed.token_number()?;
    let place = format!("line {}, token {token}", placed.line);
    let error = match (comparison, number(&wanted), number(&found)) {
        (Comparison::Numbers(tolerance), Some(wanted), Some(found)) => {
            let error = (found - wanted).abs() / wanted.abs().max(1.0);
            format!(": the error is {error:.2e}, and {tolerance:e} is allowed")
        }
        _ => String::new(),
    };
    // Long tokens are shown from a little before they part.
    let common = wanted
        .iter()
        .zip(&found)
        .take_while(|(a, b)| a == b)
        .count();
    let common = without_cut_end(&wanted[..common]).len();
    if common > WIDTH - 8 {
        for token in [&mut wanted, &mut found] {
            let rest = without_cut_start(&token[common - LEAD as usize..]);
            *token = [b"...", rest].concat();
        }
        got.offset += common as u64;
        expected.offset += common as u64;
    }
    Ok(format!(
        "{place}: {}{error}",
        expected_and_got(&wanted, &found)
    ))
}

fn expected_and_got(wanted: &[u8], found: &[u8]) -> String {
    let [wanted, found] = [wanted, found].map(|bytes| match bytes {
        [] => "the end of the output".to_owned(),
        [b'\n'] => "an empty line".to_owned(),
        _ => format!("\"{}\"", cut(&one_line(bytes), WIDTH)),
    });
    format!("expected {wanted}, got {found}")
}

impl<'a> Side<'a> {
    fn new(file: &'a File, offset: u64) -> io::Result<Self> {
        let mut cursor = Cursor::new(file)?;
        let (mut line, mut line_starts) = (1, vec![0]);
        while cursor.position() < offset {
            let start = cursor.position();
            let ahead = cursor.ahead()?;
            let chunk = &ahead[..ahead.len().min((offset - start) as usize)];
            line += memchr::memchr_iter(b'\n', chunk).count();
            let last = memchr::memrchr_iter(b'\n', chunk).take(CONTEXT + 1);
            line_starts.extend(last.map(|at| start + at as u64 + 1));
            line_starts.sort_unstable();
            line_starts.drain(..line_starts.len().saturating_sub(CONTEXT + 1));
            match chunk.len() {
                0 => break,
                length => cursor.advance(length),
            }
        }
        Ok(Side {
            cursor,
            offset,
            line,
            line_starts,
        })
    }

    fn line_start(&self) -> u64 {
        self.line_starts.last().copied().unwrap_or(0)
    }

    fn first_line(&self) -> usize {
        self.line + 1 - self.line_starts.len()
    }

    fn token(&mut self) -> io::Result<Vec<u8>> {
        const MOST: usize = 4 << 20;
        let mut token = Vec::new();
        self.cursor.seek(self.offset);
        self.cursor.take(|byte| !is_space(byte), MOST, &mut token)?;
        if token.len() == MOST {
            token.truncate(without_cut_end(&token).len());
        }
        Ok(token)
    }

    /// Whether the token is UTF-8 with the bytes just before it, so that only the offset splits a
    /// character. An output must not bring about a judge error that way.
    fn is_utf8_around(&mut self) -> io::Result<bool> {
        let (token, start) = (self.token()?, self.offset.saturating_sub(3));
        let mut before = Vec::new();
        self.cursor.seek(start);
        (self.cursor).take(|_| true, (self.offset - start) as usize, &mut before)?;
        Ok((0..=before.len()).any(|at| str::from_utf8(&[&before[at..], &token].concat()).is_ok()))
    }

    /// Which token of its line begins at the offset.
    fn token_number(&mut self) -> io::Result<usize> {
        self.cursor.seek(self.line_start());
        let mut number = 1;
        while self.cursor.skip(is_space)?.is_some() && self.cursor.position() < self.offset {
            self.cursor.skip(|byte| !is_space(byte))?;
            number += usize::from(self.cursor.position() <= self.offset);
        }
        Ok(number)
    }

    /// The line of the difference, or the part of it near that. An empty line keeps its line feed.
    fn line_around(&mut self, with_its_end: bool) -> io::Result<Vec<u8>> {
        let mut line = self.part_of_line(self.line_start())?;
        if self.cursor.peek()? == Some(b'\n') && (with_its_end || line.is_empty()) {
            // `one_line` would take CR LF for one line end, and this may be the very difference.
            if line.pop_if(|last| *last == b'\r').is_some() {
                line.extend(b"\\r");
            }
            line.push(b'\n');
        }
        Ok(line)
    }

    /// The lines around the difference, each cut to fit a terminal.
    fn window(&mut self) -> io::Result<Vec<String>> {
        let mut lines = Vec::new();
        self.cursor.seek(self.line_starts[0]);
        while lines.len() < self.line_starts.len() + CONTEXT && self.cursor.peek()?.is_some() {
            lines.push(one_line(
                self.part_of_line(self.cursor.position())?.trim_ascii_end(),
            ));
            if self.cursor.skip(|byte| byte != b'\n')?.is_some() {
                self.cursor.advance(1);
            }
        }
        Ok(lines)
    }

    fn part_of_line(&mut self, start: u64) -> io::Result<Vec<u8>> {
        let is_far_in =
            start == self.line_start() && self.offset.saturating_sub(start) > WIDTH as u64 - 16;
        self.cursor
            .seek(if is_far_in { self.offset - LEAD } else { start });
        let mut part = Vec::new();
        self.cursor
            .take(|byte| byte != b'\n', WIDTH - 6, &mut part)?;
        let goes_on = self.cursor.peek()?.is_some_and(|byte| byte != b'\n');
        let dots = |cut: bool| if cut { &b"..."[..] } else { &[] };
        let part = if is_far_in {
            without_cut_start(&part)
        } else {
            &part
        };
        let part = if goes_on { without_cut_end(part) } else { part };
        Ok([dots(is_far_in), part, dots(goes_on)].concat())
    }
}
