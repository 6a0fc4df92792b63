//! Calls the checkers and interactors that DMOJ calls bridged, and reads their opinions.

use super::answers::{self, MESSAGE_LINES, share};
use super::{Check, DmojDialect, Terms};
use crate::sandbox::Outcome;
use crate::score::Score;
use crate::util::error::Result;
use crate::util::text::first_lines;

/// The usual arguments, which those in `terms` replace.
pub fn arguments(dialect: DmojDialect, interacts: bool, terms: &Terms) -> &'static [&'static str] {
    match (dialect, interacts) {
        _ if !terms.arguments.is_empty() => &[],
        (DmojDialect::Peg, false) => &["answer", "output", "input"],
        (_, false) | (DmojDialect::Testlib, true) => &["input", "output", "answer"],
        (_, true) => &["input", "answer"],
    }
}

pub fn read(code: i32, outcome: &Outcome, dialect: DmojDialect, terms: &Terms) -> Result<Check> {
    use DmojDialect::*;
    let printed = answers::message(&outcome.stdout)?;
    let said = String::from_utf8_lossy(&outcome.stderr);
    let words = [printed.clone(), first_lines(&outcome.stderr, MESSAGE_LINES)];
    let words = words
        .into_iter()
        .find(|it| !it.is_empty())
        .unwrap_or_default();
    let after = |prefix| {
        let rest = said.lines().find_map(|line| line.strip_prefix(prefix));
        rest.and_then(|rest| rest.split_whitespace().next())
            .unwrap_or_default()
    };
    let is_free = terms.worth.as_ref().is_some_and(Score::is_zero);
    Ok(match (dialect, code) {
        (Peg, 0 | 1) if let Some((part, whole)) = ratio(&printed) => share(part, &whole, &words),
        (_, 0) => Check::credit(Score::one(), words),
        (_, 1) | (Testlib | Coci, 2) if words.is_empty() => Check::wrong(answers::no_reason(code)),
        (_, 1) | (Testlib | Coci, 2) => Check::wrong(words),
        (Testlib | Coci, 7) if is_free => Check::credit(Score::one(), words),
        (Testlib, 7) => {
            let hundred = Score::whole(100);
            share(
                after("points "),
                terms.worth.as_ref().unwrap_or(&hundred),
                &words,
            )
        }
        (Coci, 7)
            if let Some((part, whole)) = after("partial ").split_once('/')
                && let Some(whole) = Score::parse(whole).filter(|it| !it.is_zero()) =>
        {
            share(part, &whole, &words)
        }
        _ => Check::failed(format!("failed: {}", outcome.cause_with_stderr())),
    })
}

/// Two lines in a row that each hold a positive number: the points, and what they are out of.
fn ratio(printed: &str) -> Option<(&str, Score)> {
    let positive = |line: &str| Score::parse(line.trim()).filter(|it| *it > Score::zero());
    let mut pairs = printed.lines().zip(printed.lines().skip(1));
    pairs.find_map(|(part, whole)| positive(part).and(Some((part.trim(), positive(whole)?))))
}
