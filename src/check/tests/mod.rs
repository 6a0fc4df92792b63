//! Tests of the built-in comparisons.

mod by_lines;
mod foreign;

use proptest::prelude::*;

use super::Comparison::{Exact, Lines, Numbers, Tokens};
use super::cursor::is_space;
use super::*;
use crate::sandbox::memory_file;

fn check(comparison: Comparison, output: impl AsRef<[u8]>, answer: impl AsRef<[u8]>) -> Check {
    let file = |bytes: &[u8]| memory_file(bytes).unwrap();
    let case = Case::new(file(b""), file(answer.as_ref()));
    let unused = Sandbox::new(None);
    Checker::BuiltIn(comparison)
        .check(&unused, &case, &file(output.as_ref()))
        .unwrap()
}

fn passes(comparison: Comparison, output: impl AsRef<[u8]>, answer: impl AsRef<[u8]>) -> bool {
    check(comparison, output, answer).opinion == Opinion::Credit(Score::one())
}

#[test]
fn only_exact_minds_how_a_file_was_saved() {
    for output in [
        "\u{feff}1 2\n3\n",
        "1 2\r\n3\r\n",
        "1 2 \t\n3",
        "1 2\n3\n\n \n",
    ] {
        for comparison in [Tokens, Lines, Numbers(1e-6)] {
            assert!(passes(comparison, output, "1 2\n3\n"), "{output:?}");
            assert!(passes(comparison, "1 2\n3\n", output), "{output:?}");
        }
        assert!(!passes(Exact, output, "1 2\n3\n"), "{output:?}");
    }
}

#[test]
fn tolerance_is_absolute_or_relative_and_only_for_finite_numbers() {
    let close = |got, expected| passes(Numbers(1e-6), got, expected);
    assert!(close("0.000001", "0") && close("1000001", "1e6") && close("-0", "+0.0"));
    assert!(close("0.300001", "0.3") && close("nan YES", "nan YES"));
    assert!(!close("0.0000011", "0") && !close("1000002", "1e6") && !close("yes", "YES"));
    for odd in [
        "nan", "-nan", "inf", "-inf", "infinity", "1e999", "0x1", "1,0", "1x", "",
    ] {
        assert!(
            !passes(Numbers(1e300), odd, "1") && !passes(Numbers(1e300), "1", odd),
            "{odd}"
        );
    }
    assert!(!close("1e999", "inf"));
}

#[test]
fn a_wrong_answer_names_the_place_and_both_values() {
    let message = |comparison, output| check(comparison, output, "1\n2 34 5\n6\n").message;
    assert_eq!(
        message(Tokens, "1\n2 35 5\n6\n"),
        r#"line 2, token 2: expected "34", got "35""#
    );
    assert_eq!(
        message(Tokens, "1 2 34 5"),
        r#"line 3, token 1: expected "6", got the end of the output"#
    );
    assert_eq!(
        message(Tokens, "1 2 34 5 6 \x1b"),
        r#"line 1, token 6: expected the end of the output, got "\x1b""#
    );
    assert_eq!(
        message(Lines, "1\n2  34 5\n"),
        r#"line 2, column 3: expected "2 34 5", got "2  34 5""#
    );
    assert_eq!(
        message(Exact, "1\r\n"),
        r#"line 1, column 2: expected "1\n", got "1\r\n""#
    );
    let diff = check(Tokens, "1\n2 35 5\n6\n", "1\n2 34 5\n6\n")
        .diff
        .unwrap();
    assert_eq!(
        diff.lines().skip(2).collect::<Vec<_>>(),
        [" 1", "-2 34 5", "+2 35 5", " 6"]
    );
}

#[test]
fn a_difference_far_into_a_long_line_is_shown() {
    for separator in ["", " "] {
        let long = format!("7{separator}").repeat(5000);
        let check = check(Tokens, format!("{long}1{long}"), format!("{long}2{long}"));
        let shown = format!("7{separator}17");
        assert!(
            check.message.contains("17") && check.message.len() < 250,
            "{}",
            check.message
        );
        assert!(
            check
                .diff
                .is_some_and(|diff| diff.contains(&shown) && diff.len() < 300)
        );
    }
}

#[test]
fn testlib_results() {
    let failed = None;
    for (code, stderr, expected) in [
        (0, "ok 3 numbers", Some("1")),
        (0, "", Some("1")),
        (0, "points are in convex position", Some("1")),
        (1, "wrong answer 1st differs", Some("0")),
        (1, "", Some("0")),
        (2, "wrong output format Expected integer", Some("0")),
        (5, "wrong answer under EJUDGE", Some("0")),
        (7, "points 0.4 dear", Some("0.4")),
        (7, "reading...\npoints 1", Some("1")),
        (0, "partially correct (0) none", Some("0")),
        (3, "partially correct (3) a little", Some("0.03")),
        (3, "FAIL the jury is wrong", failed),
        (3, "wrong answer", failed),
        (0, "wrong answer", failed),
        (0, "FAIL", failed),
        (7, "", failed),
        (7, "points -0.1", failed),
        (7, "points 1.0001", failed),
        (7, "points nan", failed),
        (42, "ok", failed),
        (101, "thread 'main' panicked", failed),
    ] {
        let expected = expected.map_or(Opinion::Failed, |text| {
            Opinion::Credit(Score::parse(text).unwrap())
        });
        assert_eq!(
            testlib::interpret(code, stderr.as_bytes(), Scale::Fraction, &Terms::default()).opinion,
            expected,
            "{code} {stderr}"
        );
    }
}

fn tokens(bytes: &[u8]) -> Vec<&[u8]> {
    bytes
        .split(|&byte| is_space(byte))
        .filter(|token| !token.is_empty())
        .collect()
}

fn lines(bytes: &[u8]) -> Vec<&[u8]> {
    bytes
        .trim_ascii_end()
        .split(|&byte| byte == b'\n')
        .map(<[u8]>::trim_ascii_end)
        .collect()
}

/// Two texts that are much alike, so that both results are common.
fn pairs() -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    pairs_of(b"0112.\xff  \n\n\r\t")
}

fn pairs_of(alphabet: &'static [u8]) -> impl Strategy<Value = (Vec<u8>, Vec<u8>)> {
    let byte = || prop::sample::select(alphabet);
    let edits = prop::collection::vec((0..40usize, prop::option::of(byte())), 0..3);
    (prop::collection::vec(byte(), 0..40), edits).prop_map(|(answer, edits)| {
        let mut output = answer.clone();
        for (at, byte) in edits {
            match byte {
                Some(byte) => output.insert(at.min(output.len()), byte),
                None if at < output.len() => drop(output.remove(at)),
                None => {}
            }
        }
        (output, answer)
    })
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(3000))]

    #[test]
    fn streaming_agrees_with_the_plain_definitions((output, answer) in pairs()) {
        prop_assert_eq!(passes(Exact, &output, &answer), output == answer);
        prop_assert_eq!(passes(Lines, &output, &answer), lines(&output) == lines(&answer));
        let (got, expected) = (tokens(&output), tokens(&answer));
        prop_assert_eq!(passes(Tokens, &output, &answer), got == expected);
        let close = |(a, b): (&&[u8], &&[u8])| {
            let numbers = compare::number(a).zip(compare::number(b));
            a == b || numbers.is_some_and(|(a, b)| (a - b).abs() <= 0.123 * b.abs().max(1.0))
        };
        let all_close = got.len() == expected.len() && got.iter().zip(&expected).all(close);
        prop_assert_eq!(passes(Numbers(0.123), &output, &answer), all_close);
    }
}
