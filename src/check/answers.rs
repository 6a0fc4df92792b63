//! Reads the results of CMS, Lemon, HUSTOJ, QDUOJ and SYZOJ checkers, and the numbers in them.
//!
//! Here and for the other protocols, the message of a failure completes "the checker ...".

use std::fs::File;

use super::{Check, Terms};
use crate::sandbox::{Outcome, read_text};
use crate::score::Score;
use crate::util::error::Result;
use crate::util::text::{cut, decode, first_lines, one_line};

pub const MESSAGE_LINES: usize = 8;

pub fn cms(code: i32, outcome: &Outcome) -> Result<Check> {
    if code != 0 {
        return Ok(failure(outcome));
    }
    let words = first_lines(&outcome.stderr, MESSAGE_LINES);
    let message = match words.lines().next().unwrap_or_default().trim() {
        "translate:success" => "the output is correct",
        "translate:partial" => "the output is partially correct",
        "translate:wrong" => "the output is not correct",
        own => own,
    };
    Ok(share(&first_word(&outcome.stdout)?, &Score::one(), message))
}

pub fn lemon(code: i32, outcome: &Outcome, terms: &Terms) -> Result<Check> {
    if code != 0 {
        return Ok(failure(outcome));
    }
    let Some(word) = outcome.file("score").map(first_word).transpose()? else {
        return Ok(Check::failed("wrote no score file"));
    };
    let worth = Score::whole(lemon_worth(terms));
    let message = outcome
        .file("message")
        .map(message)
        .transpose()?
        .unwrap_or_default();
    Ok(
        match Score::parse(&word).filter(|points| !points.is_negative()) {
            Some(points) if points > worth => capped(&word, &worth, &message),
            Some(points) => Check::credit(whole_points(points.to_f64(), &worth), message),
            None => share(&word, &worth, ""),
        },
    )
}

/// Lemon counts points above a test's worth. Here a test earns no more than it is worth.
pub fn capped(number: &str, full: &Score, message: &str) -> Check {
    let words = format!("the checker gave {number}, which counts as the full {full}");
    Check::credit(Score::one(), [message.trim(), &words].join("\n").trim())
}

/// Lemon checkers are told whole points, and could say nothing with none.
pub fn lemon_worth(terms: &Terms) -> usize {
    let worth = terms
        .worth
        .as_ref()
        .map(|worth| worth.to_f64().round() as usize);
    worth.filter(|&worth| worth > 0).unwrap_or(100)
}

pub fn exit_code(code: i32, outcome: &Outcome) -> Result<Check> {
    let words = [
        message(&outcome.stdout)?,
        first_lines(&outcome.stderr, MESSAGE_LINES),
    ];
    let words = words.into_iter().find(|words| !words.is_empty());
    Ok(match code {
        0 => Check::credit(Score::one(), words.unwrap_or_default()),
        _ => Check::wrong(words.unwrap_or_else(|| no_reason(code))),
    })
}

pub fn syzoj(code: i32, outcome: &Outcome, terms: &Terms) -> Result<Check> {
    if code != 0 {
        return Ok(failure(outcome));
    }
    let message = first_lines(&outcome.stderr, MESSAGE_LINES);
    let check = share(&first_word(&outcome.stdout)?, &Score::whole(100), &message);
    Ok(check.rounded(terms, |fraction, worth| (fraction * worth).to_f64()))
}

/// The file in which one of SYZOJ's interactors leaves its score.
pub const SYZOJ_SCORE: &str = "score.txt";

/// A score of -1 says that the submission broke the rules of the dialogue.
pub fn syzoj_interactor(outcome: &Outcome) -> Result<Check> {
    let message = first_lines(&outcome.stderr, MESSAGE_LINES);
    let word = outcome.file(SYZOJ_SCORE).map(first_word).transpose()?;
    Ok(match word.as_deref() {
        None => Check::failed(format!("wrote no {SYZOJ_SCORE}: {message}")),
        Some("-1") => Check::wrong(format!("the interaction is invalid: {message}")),
        Some(word) => share(word, &Score::whole(100), &message),
    })
}

/// The credit for `number` out of `full`.
pub fn share(number: &str, full: &Score, message: &str) -> Check {
    match Score::parse(number).filter(|score| !score.is_negative() && score <= full) {
        Some(_) if full.is_zero() => Check::credit(Score::one(), message.trim()),
        Some(score) => Check::credit(&score / full, message.trim()),
        None if number.is_empty() => Check::failed("gave no score"),
        None => Check::failed(format!(
            "gave the score `{number}`, which is not from 0 to {full}"
        )),
    }
}

/// The share of `worth` that `points` are, rounded down to whole ones.
pub fn whole_points(points: f64, worth: &Score) -> Score {
    (&Score::whole(points as usize) / worth).min(Score::one())
}

pub fn no_reason(code: i32) -> String {
    format!("no reason was given (exit code {code})")
}

pub fn first_word(file: &File) -> Result<String> {
    let text = decode(&read_text(file, 4096)?);
    Ok(cut(
        &one_line(text.split_whitespace().next().unwrap_or_default()),
        400,
    ))
}

/// A file of words for people. Of a log only both ends are kept, since the reason comes last.
pub fn message(file: &File) -> Result<String> {
    let mut bytes = read_text(file, 1 << 20)?;
    // Checkers from Windows write in a code page.
    if std::str::from_utf8(&bytes).is_err_and(|flaw| flaw.error_len().is_some()) {
        bytes = decode(&bytes[..bytes.len().min(64 << 10)]).into_bytes();
    }
    let lines: Vec<_> = bytes
        .trim_ascii_end()
        .split(|&byte| byte == b'\n')
        .collect();
    let half = MESSAGE_LINES / 2;
    let kept = match lines.len() > MESSAGE_LINES {
        true => [
            &lines[..half - 1],
            &[b"[...]"],
            &lines[lines.len() - half..],
        ]
        .concat(),
        false => lines,
    };
    Ok(first_lines(&kept.join(&b'\n'), MESSAGE_LINES))
}

fn failure(outcome: &Outcome) -> Check {
    Check::failed(format!("failed: {}", outcome.cause_with_stderr()))
}
