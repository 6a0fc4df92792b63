//! `judge audit` on the usual kinds of problem: each faulty checker is flagged, and no sound one.

use super::{Findings, with_numbers};
use crate::support::{Desk, program, tools};

fn write_tests(desk: &Desk, folder: &str, tests: &[(&str, &str)]) {
    for (number, (input, answer)) in tests.iter().enumerate() {
        desk.write(&format!("{folder}/{number}.in"), format!("{input}\n"));
        desk.write(&format!("{folder}/{number}.ans"), format!("{answer}\n"));
    }
}

fn audit_source(source: &str, tests: &[(&str, &str)]) -> Findings {
    let desk = Desk::new();
    write_tests(&desk, "p", tests);
    desk.write("checker.c", source);
    desk.judge("audit p --checker checker.c --json").into()
}

/// Audits a checker of numbers on a bare folder of these inputs and answers.
fn audit_numbers(body: &str, tests: &[(&str, &str)]) -> Findings {
    let files = [
        ("in", "fopen(argv[1], \"r\")"),
        ("out", "fopen(argv[2], \"r\")"),
        ("ans", "fopen(argv[3], \"r\")"),
    ];
    audit_source(&with_numbers(&files, body), tests)
}

/// The checker `sound` must pass, and with each text replaced it must get that error.
#[track_caller]
fn plant(audit: impl Fn(&str) -> Findings, sound: &str, faults: &[(&str, &str, &str)]) {
    audit(sound).expect_no("error").expect_no("warning");
    for (from, to, id) in faults {
        assert!(sound.contains(from), "{from}");
        audit(&sound.replace(from, to)).expect("error", id, &[]);
    }
}

#[test]
fn sound_checkers_that_accept_many_changes_raise_no_error() {
    // Any number from l to r; the jury prints l.
    let tests = [
        ("1 9", "1"),
        ("20 90", "20"),
        ("300 900", "300"),
        ("7 12", "7"),
    ];
    audit_numbers(
        "require(out.count == 1 && out.at[0] >= in.at[0] && out.at[0] <= in.at[1]);",
        &tests,
    )
    .expect_no("error");
    // At most twice the least cost. Less than the least is the jury's fault, if it is possible at all.
    let twice = "require(out.count == 1 && out.at[0] >= in.at[0] && out.at[0] <= 2 * ans.at[0]); return out.at[0] < ans.at[0] ? 3 : 0;";
    audit_numbers(
        twice,
        &[("3", "3"), ("10", "10"), ("41", "41"), ("200", "200")],
    )
    .expect_no("error");
    // A relative tolerance, on numbers so large that it is more than 1.
    let close = "require(out.count == 1 && fabs(out.at[0] - ans.at[0]) <= 1e-6 * ans.at[0]);";
    let tests = [
        ("1", "123456789.5"),
        ("2", "987654321.25"),
        ("3", "5555555555"),
        ("4", "77777777.125"),
    ];
    audit_numbers(close, &tests)
        .expect_no("error")
        .expect_no("warning");
    // Colours from 1 to 1000 for a path of n vertices; neighbours differ.
    let colours = "require(out.count == in.at[0]);
        for (int i = 0; i < out.count; i++) require(out.at[i] >= 1 && out.at[i] <= 1000 && (!i || out.at[i] != out.at[i - 1]));";
    let tests = [
        ("2", "1 2"),
        ("3", "1 2 1"),
        ("5", "1 2 1 2 1"),
        ("8", "1 2 1 2 1 2 1 2"),
    ];
    audit_numbers(colours, &tests).expect_no("error");
    // Any list, with no count, of numbers that are each in the input and add up to at least 10.
    let some = "double sum = 0;
        for (int i = 0; i < out.count; i++) {
            int at = 0;
            while (at < in.count && in.at[at] != out.at[i]) at++;
            require(at < in.count);
            sum += in.at[at];
            in.at[at] = NAN;
        }
        require(sum >= 10);";
    let tests = [
        ("1 20", "1 20"),
        ("4 4 4 7", "4 4 4"),
        ("2 3 1 9 5", "2 3 1 9"),
        ("6 5 3", "6 5"),
        ("1 1 1 1 8", "1 1 1 1 8"),
    ];
    audit_numbers(some, &tests).expect_no("error").expect(
        "note",
        "accepts:missing",
        &["no set length"],
    );
}

#[test]
fn labels_need_not_be_the_permutation_that_the_jury_prints() {
    // Any positive labels that rise and fall as the input does.
    let labels = "require(out.count == in.count);
        for (int i = 0; i < out.count; i++)
            require(out.at[i] >= 1 && out.at[i] <= 1e9 && (!i || (out.at[i] - out.at[i - 1]) * (in.at[i] - in.at[i - 1]) > 0));";
    let tests = [
        ("5 9 7", "1 3 2"),
        ("8 2 6 4 9", "4 1 3 2 5"),
        ("9 1 5 3", "4 1 3 2"),
        ("2 4 8 7 3 9", "1 3 5 4 2 6"),
    ];
    audit_numbers(labels, &tests)
        .expect_no("error")
        .expect_no("warning");
}

#[test]
fn a_testlib_checker_of_several_cases_with_a_word_and_a_witness() {
    let desk = Desk::new();
    let (yes, no, free) = ("5 3\n4 2\n2 1\n5 3\n", "2 2\n1 2\n2 1\n", "3 1\n3 1\n");
    let (order, any) = ("YES\n4 2 5 1 3\n", "YES\n2 3 1\n");
    write_tests(
        &desk,
        "p/tests",
        &[
            (&format!("1\n{yes}"), order.trim()),
            (&format!("2\n{free}{no}"), &format!("{any}NO")),
            (
                &format!("4\n{yes}{free}{free}{yes}"),
                format!("{order}{any}{any}{order}").trim(),
            ),
            (
                &format!("5\n{free}{no}{yes}{yes}{free}"),
                format!("{any}NO\n{order}{order}{any}").trim(),
            ),
            (
                &format!("4\n{free}{yes}{yes}{free}"),
                format!("{any}{order}{order}{any}").trim(),
            ),
        ],
    );
    desk.write("p/checker.cpp", program("setting/cases_checker.cpp"));
    std::fs::copy(tools::testlib(), desk.path("p/testlib.h")).unwrap();
    let audit = |fault: &str| {
        let setup = format!("[[setup]]\ntests = ['*']\nchecker_arguments = '--group {fault}'");
        desk.write(
            "p/problem.toml",
            format!("checker = 'checker.cpp'\n{setup}"),
        );
        Findings::from(desk.judge("audit p --json"))
    };
    audit("none").expect_no("error").expect_no("warning");
    for (fault, id) in [
        ("repeats", "permutation:line-2"),
        ("no-edges", "order:line-2"),
        ("trusts-no", "accepts:giving-up"),
        ("first-case", "blind:line-past-first-5"),
        ("last-case", "blind:line-before-last-5"),
    ] {
        audit(fault).expect("error", id, &[]);
    }
}

#[test]
fn a_shortest_path_or_minus_one() {
    let sound = "int k = out.at[0], n = in.at[0];
        require(out.count > 0);
        if (out.at[0] == -1) return out.count != 1 || ans.at[0] != -1;
        require(out.at[0] == ans.at[0] && out.count == k + 1 && out.at[1] == 1 && out.at[k] == n);
        for (int i = 2; i <= k; i++) {
            int joined = 0;
            for (int e = 1; e < in.count; e += 2) joined |= in.at[e] == out.at[i - 1] && in.at[e + 1] == out.at[i];
            require(out.at[i] >= 1 && out.at[i] <= n && joined);
        }";
    let tests = [
        ("4 1 2 1 3 2 4 3 4", "3\n1 3 4"),
        ("7 1 5 5 3 3 7 1 4 4 3", "4\n1 5 3 7"),
        ("9 1 6 6 2 2 8 8 9", "5\n1 6 2 8 9"),
        ("6 1 4 4 6 2 6", "3\n1 4 6"),
        ("3 1 2", "-1"),
    ];
    plant(
        |it| audit_numbers(it, &tests),
        sound,
        &[
            (" && joined", "", "blind:line-2-token-2"),
            (" || ans.at[0] != -1", "", "accepts:giving-up"),
            ("out.count == k + 1", "out.count > k", "accepts:extra"),
        ],
    );
}

#[test]
fn a_subset_with_a_given_sum() {
    let sound = "int seen[99] = {0}, sum = 0;
        require(out.count > 0 && out.at[0] == ans.at[0] && out.count == ans.count);
        for (int i = 1; i < out.count; i++) {
            require(out.at[i] >= 1 && out.at[i] < in.count && !seen[(int)out.at[i]]++);
            sum += in.at[(int)out.at[i]];
        }
        require(sum == in.at[0]);";
    let tests = [
        ("13 1 2 4 8", "3\n1 3 4"),
        ("19 9 5 1 7 2 4", "4\n1 2 3 6"),
        ("12 8 3 5 2 4", "3\n2 3 5"),
    ];
    plant(
        |it| audit_numbers(it, &tests),
        sound,
        &[("sum == in.at[0]", "1", "blind:line-2")],
    );
}

#[test]
fn a_derangement_and_a_colouring() {
    let sound = "int seen[999] = {0};
        require(out.count == in.at[0]);
        for (int i = 0; i < out.count; i++)
            require(out.at[i] >= 1 && out.at[i] <= out.count && out.at[i] != i + 1 && !seen[(int)out.at[i]]++);";
    let shifted = String::from_iter((1..=150).map(|it| format!("{} ", it % 150 + 1)));
    let tests = [("3", "2 3 1"), ("5", "2 3 4 5 1"), ("150", shifted.trim())];
    plant(
        |it| audit_numbers(it, &tests),
        sound,
        &[("!seen[(int)out.at[i]]++", "1", "permutation:line-1")],
    );
    let sound = "require(out.count == in.at[0]);
        for (int i = 0; i < out.count; i++)
            require((out.at[i] == 1 || out.at[i] == 2) && (!i || out.at[i] != out.at[i - 1]));";
    let tests = [("2", "1 2"), ("3", "2 1 2"), ("5", "1 2 1 2 1")];
    plant(
        |it| audit_numbers(it, &tests),
        sound,
        &[("(out.at[i] == 1 || out.at[i] == 2)", "1", "sign:line-1")],
    );
}

#[test]
fn real_numbers_within_a_tolerance() {
    let sound = r#"#include <math.h>
        #include <stdio.h>
        int main(int argc, char **argv) {
            FILE *out = fopen(argv[2], "r"), *ans = fopen(argv[3], "r");
            double own, jury;
            char rest;
            for (int line = 0; fscanf(ans, "%lf", &jury) == 1; line++) {
                if (fscanf(out, "%lf", &own) != 1 || isnan(own)) return 1;
                if (fabs(own - jury) / fmax(1, fabs(jury)) > 1e-6) return 1;
            }
            return fscanf(out, " %c", &rest) == 1;
        }"#;
    let long = "1.500000\n2.250000\n3.125000\n7.750000\n0.062500\n9.900000\n4.400000";
    let tests = [
        ("1", "0.333333"),
        ("2", "12.700000\n-4.125000"),
        ("3", "6.283185"),
        ("7", long),
    ];
    plant(
        |it| audit_source(it, &tests),
        sound,
        &[
            ("fabs(jury))", "fabs(own))", "inf:everywhere"),
            (
                "fabs(own - jury)",
                "fabs(trunc(own) - trunc(jury))",
                "fraction:everywhere",
            ),
            (
                "if (fabs(",
                "if (line < 5 && fabs(",
                "blind:line-past-first-5",
            ),
        ],
    );
}

#[test]
fn a_string_that_is_the_input_in_another_order() {
    // No two neighbours may be equal.
    let sound = r#"#include <stdio.h>
        #include <string.h>
        int main(int argc, char **argv) {
            char given[99], own[99], rest;
            int left[256] = {0};
            fscanf(fopen(argv[1], "r"), "%98s", given);
            if (fscanf(fopen(argv[2], "r"), "%98s %c", own, &rest) != 1) return 1;
            for (char *it = given; *it; it++) left[*it & 255]++;
            for (char *it = own; *it; it++) if (!left[*it & 255] || *it == it[1] || --left[*it & 255] < 0) return 1;
            return strlen(own) != strlen(given);
        }"#;
    let tests = [
        ("aab", "aba"),
        ("aabbc", "abcab"),
        ("cccabd", "cacbcd"),
        ("bbaa", "baba"),
    ];
    plant(
        |it| audit_source(it, &tests),
        sound,
        &[
            (" || --left[*it & 255] < 0", "", "permutation:line-1"),
            ("!= strlen", "> strlen", "short:line-1"),
        ],
    );
    // Strings of digits are no numbers.
    let bits = [
        ("011", "101"),
        ("0011", "0101"),
        ("00111", "10101"),
        ("000111", "101010"),
    ];
    plant(
        |it| audit_source(it, &bits),
        sound,
        &[("!= strlen", "> strlen", "short:line-1")],
    );
}
