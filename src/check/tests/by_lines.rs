//! The comparisons of DMOJ and SYZOJ.

use proptest::prelude::*;

use crate::check::DmojComparison::*;
use crate::check::{Comparison, ErrorMode, Terms};
use crate::sandbox::memory_file;
use crate::score::Score;

fn accepts(comparison: Comparison, output: &str, answer: &str) -> bool {
    let [output, answer] = [output, answer].map(|it| memory_file(it.as_bytes()).unwrap());
    let found = comparison.first_difference(&output, &answer).unwrap();
    if let Some(found) = &found {
        crate::check::explain::explain(comparison, found, &output, &answer).unwrap();
    }
    found.is_none()
}

#[test]
fn each_forgives_what_its_judge_forgives() {
    let dmoj = Comparison::Dmoj;
    let floats = |mode| dmoj(Floats(2, mode));
    // Each with an answer, an output that passes, and one that fails.
    for (comparison, answer, right, wrong) in [
        (
            Comparison::Syzoj,
            "a b\nc\n",
            "a \t b \n\n  \nc",
            " a b\nc\n",
        ),
        (dmoj(Standard), "a b\nc\n", " a  b\r\n\r\nc", "a\nb\nc\n"),
        (
            floats(ErrorMode::Either),
            "x 1000\n",
            "x 1009\n\n",
            "x\n1000\n",
        ),
        (floats(ErrorMode::Either), "0.001\n", "1e-2", "nan"),
        (floats(ErrorMode::Absolute), "1000\n", "1000.009", "1001"),
        (
            floats(ErrorMode::Relative),
            "-0.001\n",
            "-0.001009",
            "-0.002",
        ),
        (dmoj(Identical), "a", "a\n", "a"),
        (dmoj(Stripped { skips_empty: false }), "a\n", "a \n", "a"),
        (dmoj(Stripped { skips_empty: true }), "a\n", "\na ", " a"),
        (dmoj(SortedLines), "1 2\n3\n", "3\n1  2", "2 1\n3"),
        (dmoj(SortedTokens), "1 2\n3\n", "3 2 1", "3 2 1 1"),
        (dmoj(Characters), "Ab c\n", "CBA", "abd"),
        (dmoj(LineCount), "a\nb\n", " a\n\nb ", "a"),
    ] {
        assert!(
            accepts(comparison, right, answer),
            "{comparison}: {right:?}"
        );
        assert!(
            !accepts(comparison, wrong, answer),
            "{comparison}: {wrong:?}"
        );
    }
}

#[test]
fn right_lines_earn_their_shares() {
    let terms = Terms {
        arguments: ["1", "2", "5"].map(str::to_owned).into(),
        ..Terms::default()
    };
    let share = |kind, output: &str| {
        let [output, answer] = [output, "a\nb\nc\n"].map(|it| memory_file(it.as_bytes()).unwrap());
        Comparison::Dmoj(kind)
            .share(&output, &answer, &terms)
            .unwrap()
    };
    let of = |part, whole| Some(&Score::whole(part) / &Score::whole(whole));
    assert_eq!(share(LineCount, "a\nb\n"), of(2, 3));
    assert_eq!(share(LineCount, "a\nb\nc\nd\n"), None);
    assert_eq!(
        share(
            LineMatches {
                needs_all_lines: true
            },
            "a\nx\nc\n"
        ),
        of(6, 8)
    );
    assert_eq!(
        share(
            LineMatches {
                needs_all_lines: true
            },
            "a\nb\n"
        ),
        None
    );
    assert_eq!(
        share(
            LineMatches {
                needs_all_lines: false
            },
            "a\nb\n"
        ),
        of(3, 8)
    );
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(256))]

    #[test]
    fn the_standard_one_compares_the_tokens_of_lines_that_have_any(
        output in "[ab \r\n]{0,8}",
        answer in "[ab \r\n]{0,8}",
    ) {
        let table = |text: &str| -> Vec<Vec<String>> {
            let lines = text.split(['\r', '\n']).filter(|line| !line.trim().is_empty());
            lines.map(|line| line.split_whitespace().map(str::to_owned).collect()).collect()
        };
        let are_alike = table(&output) == table(&answer);
        prop_assert_eq!(accepts(Comparison::Dmoj(Standard), &output, &answer), are_alike);
    }
}
