//! Prepares a test's diff for display: labels its lines, and marks the words that differ. The
//! labels are words, because a sign before a number would look like part of it.

use similar::{ChangeTag, TextDiff};

use crate::score::verdict::Verdict;
use crate::util::text::printable;

/// Longer lines get no marks, since finding them takes quadratic time. In bytes.
const MAX_MARKED: usize = 1024;

pub struct Diff {
    /// At which line the answer and the output are quoted from, in words.
    pub starts: String,
    pub lines: Vec<DiffLine>,
}

pub struct DiffLine {
    pub label: &'static str,
    /// The verdict whose colour it has.
    pub colour: Option<Verdict>,
    /// Its text in stretches, each with whether it differs from the line that it is compared with.
    pub parts: Vec<(bool, String)>,
}

/// Marks the words in which two lines differ, unless they share none.
fn mark(expected: &mut DiffLine, got: &mut DiffLine) {
    let (old, new) = (expected.parts[0].1.as_str(), got.parts[0].1.as_str());
    if old.len().max(new.len()) > MAX_MARKED {
        return;
    }
    let (mut sides, mut share_a_word) = ([Vec::new(), Vec::<(bool, String)>::new()], false);
    for change in TextDiff::from_words(old, new).iter_all_changes() {
        let (differs, word) = (change.tag() != ChangeTag::Equal, change.value());
        share_a_word |= !differs && !word.trim().is_empty();
        for (parts, index) in sides
            .iter_mut()
            .zip([change.old_index(), change.new_index()])
        {
            match parts.last_mut() {
                _ if index.is_none() => {}
                Some((last_differs, text)) if *last_differs == differs => text.push_str(word),
                _ => parts.push((differs, word.to_owned())),
            }
        }
    }
    if share_a_word {
        [expected.parts, got.parts] = sides;
    }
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
            DiffLine {
                label,
                colour,
                parts: vec![(false, text.to_owned())],
            }
        };
        let mut lines: Vec<DiffLine> = lines.map(line).collect();
        // In each run of changed lines, those expected and those got are paired in order.
        for changed in lines.split_mut(|line| line.colour.is_none()) {
            let (expected, got): (Vec<_>, Vec<_>) =
                (changed.iter_mut()).partition(|line| line.colour == Some(Verdict::Accepted));
            std::iter::zip(expected, got).for_each(|(expected, got)| mark(expected, got));
        }
        Diff {
            starts: match starts[..] {
                [expected, got] if place(expected) == place(got) => place(got).to_owned(),
                _ => starts.join("; "),
            },
            lines,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The lines of a diff, with marks in brackets.
    fn marked(lines: &str) -> Vec<String> {
        let diff = Diff::read(&format!(
            "--- expected, from line 1\n+++ got, from line 1\n{lines}"
        ));
        let part =
            |(differs, text): (bool, String)| if differs { format!("[{text}]") } else { text };
        let line = |line: DiffLine| line.parts.into_iter().map(part).collect();
        diff.lines.into_iter().map(line).collect()
    }

    #[test]
    fn only_the_words_that_differ_are_marked() {
        assert_eq!(
            marked(" 3\n-1 20 3\n-中文 甲\n+1 21 3\n+中文 乙\n+9 9\n end\n-a\n+a b"),
            [
                "3",
                "1 [20] 3",
                "中文 [甲]",
                "1 [21] 3",
                "中文 [乙]",
                "9 9",
                "end",
                "a",
                "a[ b]"
            ]
        );
    }

    #[test]
    fn lines_that_share_no_word_or_are_very_long_get_no_marks() {
        assert_eq!(marked("-1 2\n+3 4"), ["1 2", "3 4"]);
        let [old, new] = ["0 1 ", "1 2 "].map(|words| words.repeat(MAX_MARKED));
        assert_eq!(marked(&format!("-{old}\n+{new}")), [old, new]);
    }
}
