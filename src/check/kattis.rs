//! Reads the result of a Kattis output validator: its exit code, and its feedback files.

use std::fs::File;

use super::answers::{self, MESSAGE_LINES, share};
use super::{Check, ScoreFiles, Terms};
use crate::sandbox::Outcome;
use crate::score::Score;
use crate::util::error::Result;
use crate::util::text::{first_lines, last_lines};

pub const FEEDBACK: &str = "feedback/";

const ACCEPTED: i32 = 42;
const REJECTED: i32 = 43;

pub fn read(code: i32, outcome: &Outcome, files: ScoreFiles, terms: &Terms) -> Result<Check> {
    if code != ACCEPTED && code != REJECTED {
        let words = [
            complaint(outcome)?,
            last_lines(&outcome.stderr, MESSAGE_LINES),
        ]
        .join("\n");
        let message = format!(
            "ended with exit code {code}, which is neither 42 nor 43\n{}",
            words.trim()
        );
        return Ok(Check::failed(message.trim_end()));
    }
    let mut message = words_in(outcome, &["teammessage.txt", "judgemessage.txt"])?;
    if message.is_empty() && code == REJECTED {
        message = first_lines(&outcome.stderr, MESSAGE_LINES);
    }
    let number = |name| feedback(outcome, name).map(answers::first_word).transpose();
    let (score, multiplier) = (number("score.txt")?, number("score_multiplier.txt")?);
    let goes_on = feedback(outcome, "nextpass.in").is_some();
    let worth = terms.worth.as_ref();
    Ok(match (files, code, score, multiplier) {
        (ScoreFiles::Hydro, REJECTED, Some(score), _) => {
            share(&score, worth.unwrap_or(&Score::whole(100)), &message)
        }
        (ScoreFiles::Hydro, REJECTED, ..) => Check::wrong(message),
        (_, REJECTED, ..) if goes_on => Check::failed("rejected, but wrote nextpass.in"),
        // The legacy version does not forbid a score here, and many validators write 0.
        (ScoreFiles::Ignored | ScoreFiles::Required, REJECTED, ..) | (_, REJECTED, None, None) => {
            Check::wrong(message)
        }
        (_, REJECTED, ..) => Check::failed("rejected, but wrote a score"),
        _ if goes_on => Check::credit(Score::one(), message),
        (ScoreFiles::Ignored | ScoreFiles::Hydro, ..) => Check::credit(Score::one(), message),
        // The samples of a scoring problem earn nothing, whatever is written.
        (ScoreFiles::Optional, ..) if worth.is_some_and(Score::is_zero) => {
            Check::credit(Score::one(), message)
        }
        (ScoreFiles::Required, _, Some(score), _) => any_points(&score, worth, message),
        (ScoreFiles::Required, ..) => Check::failed("accepted, but wrote no score.txt"),
        (ScoreFiles::Fraction, _, score, multiplier) => Check {
            points: None,
            ..bounded(score, multiplier, Some(&Score::one()), message)
        },
        (ScoreFiles::Optional, _, score, multiplier) => bounded(score, multiplier, worth, message),
    })
}

/// What a validator that failed had to say.
pub fn complaint(outcome: &Outcome) -> Result<String> {
    words_in(outcome, &["judgeerror.txt", "judgemessage.txt"])
}

fn any_points(score: &str, worth: Option<&Score>, message: String) -> Check {
    let Some(points) = Score::parse(score) else {
        return Check::failed(format!("gave the score `{score}`, which is no number"));
    };
    let worth = worth.filter(|worth| **worth > Score::zero());
    let fraction = worth.map_or_else(Score::one, |worth| &points / worth);
    Check {
        points: Some(points),
        ..Check::credit(fraction.clamp(Score::zero(), Score::one()), message)
    }
}

fn bounded(
    score: Option<String>,
    multiplier: Option<String>,
    worth: Option<&Score>,
    message: String,
) -> Check {
    match (score, multiplier, worth) {
        (Some(_), Some(_), _) => Check::failed("wrote both score.txt and score_multiplier.txt"),
        (Some(score), _, None) => any_points(&score, None, message),
        (None, _, None) => Check::failed("wrote no score.txt for a test whose score is unbounded"),
        (Some(score), _, Some(worth)) => Check {
            points: Score::parse(&score),
            ..share(&score, worth, &message)
        },
        (None, Some(multiplier), Some(worth)) => Check {
            points: Score::parse(&multiplier).map(|multiplier| &multiplier * worth),
            ..share(&multiplier, &Score::one(), &message)
        },
        (None, None, Some(_)) => Check::credit(Score::one(), message),
    }
}

fn words_in(outcome: &Outcome, names: &[&str]) -> Result<String> {
    let files = names.iter().filter_map(|name| feedback(outcome, name));
    let mut words = files.map(answers::message).collect::<Result<Vec<_>>>()?;
    words.dedup();
    Ok(words.join("\n").trim().to_owned())
}

fn feedback<'a>(outcome: &'a Outcome, name: &str) -> Option<&'a File> {
    outcome.file(&format!("{FEEDBACK}{name}"))
}
