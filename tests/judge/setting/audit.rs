//! `judge audit` flags each planted fault, and passes sound checkers.

use super::{Findings, saved};
use crate::support::{Desk, program};

/// The problem of `order_checker.c`, as `p`, with two right solutions that break ties apart.
fn order_problem(rest: &str) -> Desk {
    let desk = Desk::new();
    let tests = [
        "3\n5 2 5\n",
        "4\n8 3 3 10\n",
        "5\n9 1 40 6 7\n",
        "6\n2 2 31 4 15 12\n",
        "4\n70 21 4 1\n",
    ];
    for (number, input) in tests.iter().enumerate() {
        desk.write(&format!("p/tests/{number}.in"), input);
    }
    for (name, ties) in [("first", "<"), ("last", "<=")] {
        desk.write(
            &format!("p/{name}.c"),
            format!("#define TIES {ties}\n{}", program("setting/order.c")),
        );
    }
    desk.write(
        "p/problem.toml",
        format!("reference = 'first.c'\n[[solution]]\nfile = 'last.c'\n{rest}"),
    );
    desk
}

fn audit_with(desk: &Desk, fault: &str) -> Findings {
    let source = program("setting/order_checker.c");
    desk.write("checker.c", format!("#define FAULT \"{fault}\"\n{source}"));
    desk.judge("audit p --checker checker.c --json --out found")
        .into()
}

#[test]
fn a_sound_checker_with_a_tolerance_and_many_right_answers_passes() {
    let findings = audit_with(&order_problem(""), "none");
    findings.expect_no("error").expect_no("warning");
    findings.expect("note", "audited", &["5 right outputs"]);
}

#[test]
fn each_planted_fault_is_an_error_with_files_that_reproduce_it() {
    let desk = order_problem("");
    for (fault, id, words, verdict) in [
        (
            "ignores the mean",
            "blind:line-1",
            "the number on line 1 is never looked at",
            "AC",
        ),
        (
            "skips the last index",
            "blind:line-2-last-token",
            "the last token of line 2",
            "AC",
        ),
        (
            "skips the last letter",
            "blind:line-3-last-letter",
            "the last letter of the string on line 3",
            "AC",
        ),
        ("lets nan pass", "nan:line-1", "may be `nan`", "AC"),
        (
            "forgets fabs",
            "one-sided:line-1",
            "higher than the jury's",
            "AC",
        ),
        ("is too tolerant", "off-by-one:line-1", "off by one", "AC"),
        ("compares a prefix", "length:line-3", "longer", "AC"),
        ("ignores the rest", "accepts:junk", "junk after it", "AC"),
        (
            "stops at the end",
            "accepts:missing",
            "tokens missing",
            "AC",
        ),
        ("stops at the end", "accepts:empty", "an empty output", "AC"),
        ("pays for a start", "rewards:missing", "some marks", "PC"),
        ("accepts all", "accepts:noise", "binary noise", "AC"),
        ("accepts all", "constant-output", "all 5 tests", "AC"),
        ("refuses all", "answer-refused", "5 tests", "WA"),
        ("trusts an index", "checker-fails", "a huge number", "JE"),
        ("wants a bare newline", "whitespace:crlf", "CRLF", "WA"),
        (
            "wants a bare newline",
            "whitespace:trailing-spaces",
            "a space",
            "WA",
        ),
        (
            "wants a bare newline",
            "whitespace:no-last-newline",
            "no last newline",
            "WA",
        ),
        (
            "wants the jury's order",
            "solution:p/last.c",
            "3 tests",
            "WA",
        ),
    ] {
        let findings = audit_with(&desk, fault);
        let finding = findings.expect("error", id, &[words]);
        let files = ["input.txt", "output.txt", "answer.txt"].map(|name| saved(finding, name));
        let check = desk.judge(&format!(
            "check p {} --checker checker.c --json",
            files.join(" ")
        ));
        assert_eq!(check.json()["verdict"], verdict, "{fault}");
    }
}

#[test]
fn one_blind_spot_is_one_finding() {
    let desk = order_problem("");
    assert_eq!(
        audit_with(&desk, "ignores the mean").ids("error"),
        ["blind:line-1"]
    );
    assert_eq!(
        audit_with(&desk, "ignores the sign").ids("error"),
        ["sign:line-1"]
    );
    assert_eq!(
        audit_with(&desk, "wraps around").ids("error"),
        ["overflow:line-2"]
    );
}

#[test]
fn a_checker_that_is_unsteady_hangs_or_does_not_compile_is_an_error() {
    let desk = order_problem("");
    audit_with(&desk, "looks at the clock").expect("error", "unsteady", &["two different results"]);
    audit_with(&desk, "\" no C").expect("error", "checker-build", &["does not compile"]);
    desk.write("judge.toml", "[jury_limits]\ntime = '300ms'");
    let hangs = audit_with(&desk, "waits for more");
    hangs.expect("error", "checker-fails", &["CPU time"]);
    hangs.expect("error", "checker-hangs", &["stopped early"]);
    desk.judge("audit p --checker absent.c")
        .expect(2, &["absent.c"]);
}

#[test]
fn a_listed_output_must_get_exactly_its_marks() {
    let case = |name, output, expect| {
        format!(
            "[[checker_case]]\nname = '{name}'\ntest = '0'\noutput = '{output}'\nexpect = {expect}\n"
        )
    };
    let cases = [
        case("other tie", "4 2 3 1 OEO", "1"),
        case("half", "4 2 1 3 EEE", "0.5"),
        case("jury", "3 2 1 3 OEO", "'JE'"),
    ];
    let findings = audit_with(&order_problem(&cases.concat()), "none");
    assert_eq!(findings.ids("error"), ["case:half", "case:jury"]);
    findings.expect(
        "error",
        "case:half",
        &["must get 0.5 of the marks, but gets no marks"],
    );
}

#[test]
fn a_waiver_makes_a_note_of_the_finding_that_it_names_and_of_no_other() {
    let desk = order_problem("[[waive]]\nfinding = 'blind:line-1'\nreason = 'the mean is for fun'");
    let findings = audit_with(&desk, "ignores the mean");
    let note = findings
        .expect_no("error")
        .expect("note", "blind:line-1", &[]);
    assert_eq!(note["waived"], "the mean is for fun");
    desk.judge("audit p --checker checker.c")
        .expect(0, &["waived: the mean is for fun", "no errors"]);
    audit_with(&desk, "skips the last letter").expect("error", "blind:line-3-last-letter", &[]);
}

#[test]
fn built_in_comparisons_pass_and_an_exact_one_is_warned_of() {
    let desk = Desk::new();
    desk.sum_tests("p/tests", 5)
        .write("p/tests/6.in", "0 0\n")
        .write("p/tests/6.ans", "");
    for flags in ["", "--tolerance 1e-6"] {
        Findings::from(desk.judge(&format!("audit p/tests --json {flags}")))
            .expect_no("error")
            .expect_no("warning");
    }
    desk.write("p/problem.toml", "compare = 'exact'");
    Findings::from(desk.judge("audit p --json"))
        .expect_no("error")
        .expect("warning", "whitespace:crlf", &[]);
}

#[test]
fn a_solution_stands_in_where_answers_are_only_hints_for_the_checker() {
    let desk = order_problem("");
    for (number, mean) in ["4", "6", "12.6", "11", "24"].iter().enumerate() {
        desk.write(&format!("p/tests/{number}.ans"), mean);
    }
    audit_with(&desk, "none").expect_no("error").expect(
        "note",
        "answer-not-output",
        &["5 tests", "first.c"],
    );
    audit_with(&desk, "ignores the rest").expect("error", "accepts:junk", &[]);
}
