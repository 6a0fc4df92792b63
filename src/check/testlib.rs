//! Reads the result of a testlib checker or interactor: its exit code, and a prefix on standard
//! error.

use super::answers::{self, MESSAGE_LINES, share};
use super::{Check, Opinion, Scale, Terms};
use crate::sandbox::Outcome;
use crate::score::Score;
use crate::util::error::Result;
use crate::util::text::{first_lines, last_lines};

pub fn read(code: i32, outcome: &Outcome, scale: Scale, terms: &Terms) -> Result<Check> {
    let mut check = interpret(code, &outcome.stderr, scale, terms);
    if check.message.is_empty() {
        check.message = answers::message(&outcome.stdout)?;
    }
    if check.message.is_empty() && code != 0 {
        check.message = answers::no_reason(code);
    }
    Ok(check)
}

/// The prefix is read first, since macros can change every exit code and `_pc(n)` exits with n.
pub(super) fn interpret(code: i32, stderr: &[u8], scale: Scale, terms: &Terms) -> Check {
    let text = first_lines(stderr, MESSAGE_LINES);
    if scale == Scale::Uoj {
        return by_first_word(&text, terms);
    }
    // A checker may log before it concludes.
    let last = last_lines(stderr, 1);
    let by_prefix = [&text, &last]
        .into_iter()
        .find_map(|words| by_prefix(code, words.trim_start(), scale, terms));
    let check = by_prefix.unwrap_or_else(|| match code {
        0 => Check::credit(Score::one(), text),
        1 | 2 | 4 | 8 => Check::wrong(text),
        7 => Check::failed(format!(
            "exited with 7, but did not begin with `points`: {text}"
        )),
        _ => Check::failed(
            format!("failed with exit code {code}: {text}").trim_end_matches([':', ' ']),
        ),
    });
    match scale {
        Scale::Hydro if code != 0 => hydros_score(&check, terms).unwrap_or(check),
        _ => check,
    }
}

fn by_first_word(text: &str, terms: &Terms) -> Check {
    let word = |text| str::split_once(text, char::is_whitespace).unwrap_or((text, ""));
    match word(text.trim_start()) {
        ("ok", reason) => Check::credit(Score::one(), reason),
        ("points", rest) => partial(word(rest).0, Scale::Uoj, terms, word(rest).1),
        ("FAIL", reason) => Check::failed(format!("reports a fault of the jury: {reason}")),
        ("", _) => Check::failed("wrote no verdict on standard error"),
        _ => Check::wrong(text.trim_start_matches("wrong answer ")),
    }
}

/// On Hydro a reason that begins with `score(N)`, perhaps after `status(N)`, earns N points.
fn hydros_score(check: &Check, terms: &Terms) -> Option<Check> {
    let words = check.message.trim_start();
    let after_status = words
        .strip_prefix("status(")
        .and_then(|it| it.split_once(')'));
    let words = after_status.map_or(words, |(_, rest)| rest.trim_start());
    let (points, reason) = words.strip_prefix("score(")?.split_once(')')?;
    let scored = share(
        points,
        terms.worth.as_ref().filter(|it| !it.is_zero())?,
        reason,
    );
    // A reason may quote the contestant, whose words must not bring about a judge error.
    (check.opinion != Opinion::Failed && scored.opinion != Opinion::Failed).then_some(scored)
}

fn by_prefix(code: i32, words: &str, scale: Scale, terms: &Terms) -> Option<Check> {
    let after = |prefix: &str| {
        let rest = words.strip_prefix(prefix)?;
        (!rest.starts_with(char::is_alphanumeric))
            .then(|| rest.trim_start_matches([':', ' ', '\n']))
    };
    let contradiction = || Check::failed(format!("exited with {code}, but said: {words}"));
    if let Some(rest) = after("points").filter(|_| code == 7 || code == 0) {
        let (number, reason) = rest.split_once(char::is_whitespace).unwrap_or((rest, ""));
        // This is how `quitpi` writes it.
        let number = number.strip_prefix("points_info=").unwrap_or(number);
        // After exit code 0 it may be just a message that begins with this word.
        return (code == 7 || Score::parse(number).is_some())
            .then(|| partial(number, scale, terms, reason));
    }
    if let Some((number, reason)) =
        after("partially correct").and_then(|rest| rest.strip_prefix('(')?.split_once(')'))
    {
        let check = share(number, &Score::whole(100), reason);
        return Some(match scale {
            Scale::Hydro => partial(number, scale, terms, reason),
            Scale::Lemon => check.rounded(terms, |fraction, worth| (fraction * worth).to_f64()),
            _ => check,
        });
    }
    if let Some(reason) = after("FAIL").filter(|_| !matches!(code, 1 | 2)) {
        return Some(Check::failed(format!(
            "reports a fault of the jury: {reason}"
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

fn partial(number: &str, scale: Scale, terms: &Terms, reason: &str) -> Check {
    let (one, hundred) = (Score::one(), Score::whole(100));
    let is_above_one = Score::parse(number).is_some_and(|score| score > one);
    match scale {
        Scale::Fraction => share(number, &one, reason),
        Scale::Uoj => {
            let percent = Score::parse(number).map(|it| (100.0 * it.to_f64() + 0.5).floor());
            let percent = percent.map_or(number.to_owned(), |it| it.to_string());
            share(&percent, &hundred, reason).rounded(terms, |it, worth| (it * worth).to_f64())
        }
        Scale::Percent => share(number, &hundred, reason),
        Scale::Absolute => match &terms.worth {
            // A sample is worth nothing, and the checker does not know that it is one.
            Some(worth) if worth.is_zero() && Score::parse(number).is_some() => {
                Check::credit(one, reason.trim())
            }
            worth => share(number, worth.as_ref().unwrap_or(&hundred), reason),
        },
        Scale::Hydro if is_above_one => share(number, &hundred, reason).rounded_down(terms),
        Scale::Lemon if is_above_one => answers::capped(number, &one, reason),
        Scale::Hydro | Scale::Lemon => share(number, &one, reason).rounded_down(terms),
    }
}
