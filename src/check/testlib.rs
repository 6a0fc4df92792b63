//! Runs a special checker that speaks testlib's protocol, and reads its result.
//!
//! It gets `INPUT OUTPUT ANSWER`, and answers with its exit code and a prefix on standard error.

use std::fs::File;

use super::{Case, Check};
use crate::build::Program;
use crate::error::Result;
use crate::sandbox::{Ending, Limits, Sandbox, read_start};
use crate::score::Score;
use crate::text::{first_lines, last_lines};

const MESSAGE_LINES: usize = 8;

pub fn check(
    checker: &Program,
    limits: Limits,
    sandbox: &Sandbox,
    case: &Case,
    output: &File,
) -> Result<Check> {
    let files = [
        ("input", &case.input),
        ("output", output),
        ("answer", &case.answer),
    ];
    let mut job = checker.job(&files.map(|(name, _)| name.to_owned()), limits);
    job.files = files.map(|(name, file)| (name.to_owned(), file)).into();
    let outcome = sandbox.run(&job)?;
    Ok(match outcome.ending {
        Ending::Exited(code) if !checker.crashed(&outcome) => {
            let mut check = interpret(code, &outcome.stderr);
            if check.message.is_empty() {
                check.message = first_lines(&read_start(&outcome.stdout, 4096)?, MESSAGE_LINES);
            }
            if check.message.is_empty() && code != 0 {
                check.message = format!("the checker gave no reason (exit code {code})");
            }
            check
        }
        _ => Check::failed(format!(
            "the checker failed: {}",
            outcome.cause_with_stderr()
        )),
    })
}

/// The prefix is read first, since macros can change every exit code and `_pc(n)` exits with n.
pub(super) fn interpret(code: i32, stderr: &[u8]) -> Check {
    let text = first_lines(stderr, MESSAGE_LINES);
    // A checker may log before it concludes.
    let last = last_lines(stderr, 1);
    let by_prefix = [&text, &last]
        .into_iter()
        .find_map(|words| by_prefix(code, words.trim_start()));
    by_prefix.unwrap_or_else(|| match code {
        0 => Check::credit(Score::one(), text),
        1 | 2 | 4 | 8 => Check::wrong(text),
        7 => Check::failed(format!(
            "the checker exited with 7, but did not begin with `points`: {text}"
        )),
        _ => Check::failed(
            format!("the checker failed with exit code {code}: {text}")
                .trim_end_matches([':', ' ']),
        ),
    })
}

fn by_prefix(code: i32, words: &str) -> Option<Check> {
    let after = |prefix: &str| {
        let rest = words.strip_prefix(prefix)?;
        (!rest.starts_with(char::is_alphanumeric))
            .then(|| rest.trim_start_matches([':', ' ', '\n']))
    };
    let contradiction =
        || Check::failed(format!("the checker exited with {code}, but said: {words}"));
    if let Some(rest) = after("points").filter(|_| code == 7 || code == 0) {
        let (number, reason) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        // After exit code 0 it may be just a message that begins with this word.
        return (code == 7 || Score::parse(number).is_some()).then(|| partial(number, 1, reason));
    }
    if let Some((number, reason)) =
        after("partially correct").and_then(|rest| rest.strip_prefix('(')?.split_once(')'))
    {
        return Some(partial(number, 100, reason));
    }
    if let Some(reason) = after("FAIL").filter(|_| !matches!(code, 1 | 2)) {
        return Some(Check::failed(format!(
            "the checker reports a fault of the jury: {reason}"
        )));
    }
    if let Some(reason) = ["wrong answer", "wrong output format", "unexpected eof"]
        .into_iter()
        .find_map(after)
    {
        return Some(match code {
            1 | 2 | 4 | 5 | 8 => Check::wrong(if reason.is_empty() { words } else { reason }),
            _ => contradiction(),
        });
    }
    after("ok")
        .filter(|_| code == 0)
        .map(|reason| Check::credit(Score::one(), reason))
}

fn partial(number: &str, full: usize, reason: &str) -> Check {
    match Score::parse(number).map(|score| &score / &Score::whole(full)) {
        Some(fraction) if !fraction.is_negative() && fraction <= Score::one() => {
            Check::credit(fraction, reason.trim())
        }
        _ => Check::failed(format!(
            "the checker gave the score `{number}`, which is not from 0 to {full}"
        )),
    }
}
