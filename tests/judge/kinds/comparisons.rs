//! The stock checkers give the verdicts that the real testlib gives.

use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use super::tests_of;
use crate::support::{Desk, column, program, tools};

const CASES: usize = 80;

/// Prints the bytes that its input spells in hexadecimal, so that none is cleaned away.
const UNHEX: &str =
    "#include <stdio.h>\nint main(void) { for (unsigned c; scanf(\"%2x\", &c) == 1;) putchar(c); }";

const INTEGERS: &[&str] = &[
    "0",
    "7",
    "-7",
    "2147483648",
    "-9223372036854775808",
    "+7",
    "07",
    "-0",
    "9223372036854775808",
    "7.0",
];
const REALS: &[&str] = &[
    "1",
    "1.000001",
    "1.0000015",
    "1.0001",
    "-1e301",
    "1e301",
    "1e999",
    "+.1E1",
    "1.",
    "nan",
    "0x1",
    "1,0",
];
const WORDS: &[&str] = &["YES", "yes", "No", "NO", "y", "YES\x0b", "\u{feff}YES"];

/// An output and an answer that differ in at most one token, and perhaps in their whitespace.
fn texts(tokens: &'static [&str], most: usize) -> impl Strategy<Value = (String, String)> {
    let gap = |gaps: &[&'static str]| prop::sample::select(gaps.to_vec());
    let piece = (0..5usize, gap(&[" ", "\n", "\n", " \n", "\n\n"]));
    let change = (
        0..most + 1,
        prop::option::of(0..tokens.len()),
        prop::option::of(gap(&["", "\r\n", "\t", "\r", "\n", "  "])),
    );
    (prop::collection::vec(piece, 1..=most), change).prop_map(move |(answer, (at, token, gap))| {
        let mut output = answer.clone();
        if at >= output.len() {
            output.extend(
                token
                    .filter(|token| token % 2 == 0)
                    .map(|token| (token, "\n")),
            );
        } else {
            output[at] = (token.unwrap_or(output[at].0), gap.unwrap_or(output[at].1));
        }
        let text = |pieces: Vec<(usize, &str)>| {
            pieces
                .iter()
                .flat_map(|&(token, gap)| [tokens[token], gap])
                .collect()
        };
        (text(output), text(answer))
    })
}

#[test]
fn stock_checkers_agree_with_testlib() {
    let (desk, mut runner) = (Desk::new(), TestRunner::deterministic());
    desk.write("a.c", UNHEX)
        .write("p/stock.cpp", program("stock.cpp"));
    desk.write("judge.toml", format!("testlib = {:?}", tools::testlib()));
    for (name, tokens, most) in [
        ("wcmp", WORDS, 3),
        ("fcmp", WORDS, 3),
        ("lcmp", WORDS, 3),
        ("yesno", WORDS, 1),
        ("nyesno", WORDS, 3),
        ("icmp", INTEGERS, 1),
        ("ncmp", INTEGERS, 3),
        ("rcmp", REALS, 1),
        ("dcmp", REALS, 1),
        ("rcmp4", REALS, 3),
        ("rcmp6", REALS, 3),
    ] {
        let cases: Vec<_> = (0..CASES)
            .map(|_| texts(tokens, most).new_tree(&mut runner).unwrap().current())
            .collect();
        for (n, (output, answer)) in cases.iter().enumerate() {
            let spelt: String = output.bytes().map(|byte| format!("{byte:02x}")).collect();
            desk.write(&format!("p/tests/{n}.in"), spelt)
                .write(&format!("p/tests/{n}.ans"), answer);
        }
        let verdicts = |manifest: String| {
            column(
                &tests_of(desk.write("p/problem.toml", manifest), "a.c").into(),
                "verdict",
            )
        };
        let ours = verdicts(format!("checker = '{name}'"));
        let theirs = verdicts(format!(
            "checker = 'stock.cpp'\n[[setup]]\ntests = ['*']\nchecker_arguments = '--group {name}'"
        ));
        assert!(
            theirs.contains("AC") && theirs.contains("WA"),
            "{name}: {theirs}"
        );
        for ((ours, theirs), case) in ours.split(' ').zip(theirs.split(' ')).zip(&cases) {
            assert_eq!(ours, theirs, "{name} on {case:?}");
        }
    }
}

#[test]
fn a_stock_checker_says_what_is_wrong_and_whose_fault_it_is() {
    let desk = Desk::new();
    desk.sum_tests("p", 1)
        .write("padded", "011\n")
        .write("word", "eleven\n");
    desk.judge("check p p/1.in padded p/1.ans --checker ncmp")
        .expect(
            1,
            &[
                "line 1, token 1",
                "\"011\", which is not a plain 64-bit integer",
            ],
        );
    desk.judge("check p p/1.in p/1.ans word --checker std::ncmp.cpp")
        .expect(3, &["JE", "the jury's answer", "eleven"]);
}
