//! Reads a test's diff to draw it. Its lines get words, because a sign before a number would look
//! like part of it.

use crate::score::verdict::Verdict;
use crate::util::text::printable;

pub struct Diff {
    /// At which line the answer and the output are quoted from, in words.
    pub starts: String,
    pub lines: Vec<Line>,
}

pub struct Line {
    pub label: &'static str,
    /// The verdict whose colour it has.
    pub colour: Option<Verdict>,
    pub text: String,
}

/// The `from line 3` of `got, from line 3`.
fn place(start: &str) -> &str {
    start.split_once(", ").map_or(start, |(_, place)| place)
}

impl Diff {
    pub fn read(diff: &str) -> Self {
        let diff = printable(diff);
        let mut lines = diff.lines();
        let starts: Vec<_> = (lines.by_ref().take(2))
            .map(|line| line.trim_start_matches(['-', '+', ' ']))
            .collect();
        let line = |line: &str| {
            let (sign, text) = line.split_at_checked(1).unwrap_or(("", line));
            let (label, colour) = match sign {
                "-" => ("expected", Some(Verdict::Accepted)),
                "+" => ("got", Some(Verdict::WrongAnswer)),
                _ => ("both", None),
            };
            let text = text.to_owned();
            Line {
                label,
                colour,
                text,
            }
        };
        Diff {
            starts: match starts[..] {
                [expected, got] if place(expected) == place(got) => place(got).to_owned(),
                _ => starts.join("; "),
            },
            lines: lines.map(line).collect(),
        }
    }
}
