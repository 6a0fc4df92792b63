//! The default comparisons of Kattis, CMS and Hydro, and that of `diff --ignore-space-change`.

use std::io;

use super::compare::{Compared, Cursors, Difference};
use super::comparison::KattisFlags;
use super::cursor::{Cursor, is_blank, is_space};

pub fn kattis(pair: &mut Cursors, flags: KattisFlags) -> Compared {
    let are_close = |got: f64, expected: f64| {
        let error = (got - expected).abs();
        flags.absolute.is_some_and(|most| error <= most)
            || flags
                .relative
                .is_some_and(|most| error <= most * expected.abs())
    };
    pair.tokens(flags.space_change_sensitive, |pair| {
        if flags.absolute.or(flags.relative).is_some()
            && let Some(are_close) = pair.numbers(are_close)?
        {
            return Ok(are_close);
        }
        Ok(!flags.case_sensitive && are_equal_but_for_case(pair)?)
    })
}

fn are_equal_but_for_case(pair: &mut Cursors) -> io::Result<bool> {
    let letter = |byte: Option<u8>| {
        byte.filter(|&b| !is_space(b))
            .map(|b| b.to_ascii_lowercase())
    };
    loop {
        match (letter(pair.output.peek()?), letter(pair.answer.peek()?)) {
            (None, None) => return Ok(true),
            (got, expected) if got != expected => return Ok(false),
            _ => {
                pair.output.advance(1);
                pair.answer.advance(1);
            }
        }
    }
}

/// The same tokens on each line, but for blank lines at the end.
pub fn tokens_by_line(pair: &mut Cursors, indents_matter: bool) -> Compared {
    loop {
        let begun = pair.skip_common()?;
        let parted = pair.here();
        let next = [pair.output.peek()?, pair.answer.peek()?];
        let in_a_token = next.map(|byte| byte.is_some_and(|byte| !is_space(byte)));
        if in_a_token == [true; 2] || begun > 0 && in_a_token.contains(&true) {
            return Ok(Some(parted));
        }
        let is_indent =
            indents_matter && in_a_token.contains(&true) && begins_a_line(&mut pair.output)?;
        match (pair.output.skip(is_blank)?, pair.answer.skip(is_blank)?) {
            (Some(b'\n'), Some(b'\n')) => pair.race_through_lines(is_blank)?,
            (None | Some(b'\n'), None | Some(b'\n')) => return pair.nothing_more(is_blank),
            (None | Some(b'\n'), _) | (_, None | Some(b'\n')) => return Ok(Some(parted)),
            _ if is_indent => return Ok(Some(parted)),
            _ => {}
        }
    }
}

fn begins_a_line(cursor: &mut Cursor) -> io::Result<bool> {
    let Some(before) = cursor.position().checked_sub(1) else {
        return Ok(true);
    };
    cursor.seek(before);
    let is_line_feed = cursor.peek()? == Some(b'\n');
    cursor.seek(before + 1);
    Ok(is_line_feed)
}

pub fn diff_but_for_spaces(pair: &mut Cursors) -> Compared {
    let found = tokens_by_line(pair, true)?;
    found.map_or_else(|| as_many_lines(pair, |_| true), |found| Ok(Some(found)))
}

/// Empty lines at the end are dropped, but one that holds a space counts.
pub fn hydro(pair: &mut Cursors) -> Compared {
    let found = pair.lines(|byte| matches!(byte, b' ' | b'\t' | b'\r'))?;
    let counts = |byte| !matches!(byte, b'\r' | b'\n');
    found.map_or_else(|| as_many_lines(pair, counts), |found| Ok(Some(found)))
}

pub fn hydro_strict(pair: &mut Cursors) -> Compared {
    let found = pair.lines(|byte| byte == b'\r')?;
    found.map_or_else(|| as_many_lines(pair, |_| true), |found| Ok(Some(found)))
}

/// In both files, the last byte that `counts` is on the same line.
fn as_many_lines(pair: &mut Cursors, counts: impl Fn(u8) -> bool + Copy) -> Compared {
    let (got, output) = last_line(&mut pair.output, counts)?;
    let (expected, answer) = last_line(&mut pair.answer, counts)?;
    let ends = pair.here();
    Ok((got != expected).then_some(match got > expected {
        true => Difference { output, ..ends },
        false => Difference { answer, ..ends },
    }))
}

/// The line, from 1, and the offset of the last byte that `counts`.
fn last_line(cursor: &mut Cursor, counts: impl Fn(u8) -> bool) -> io::Result<(usize, u64)> {
    let feeds = |bytes: &[u8]| memchr::memchr_iter(b'\n', bytes).count();
    let (mut line, mut last) = (1, (0, 0));
    cursor.seek(0);
    loop {
        let start = cursor.position();
        let ahead = cursor.ahead()?;
        if let Some(at) = ahead.iter().rposition(|&byte| counts(byte)) {
            last = (line + feeds(&ahead[..at]), start + at as u64);
        }
        line += feeds(ahead);
        match ahead.len() {
            0 => return Ok(last),
            length => cursor.advance(length),
        }
    }
}
