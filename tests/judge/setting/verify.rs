//! `judge verify` on a sound package, and on one broken in each way.

use std::fs;

use super::{Findings, saved};
use crate::support::{Desk, SUM, column};

const VALIDATOR: &str = r#"
#include <stdio.h>
#include <string.h>
int main(int argc, char **argv) {
    char text[200] = "", plain[200];
    const char *overview = "";
    int a, b, most = 1000;
    for (int i = 1; i + 1 < argc; i += 2) {
        if (!strcmp(argv[i], "--group") && !strcmp(argv[i + 1], "small")) most = 10;
        if (!strcmp(argv[i], "--testOverviewLogFileName")) overview = argv[i + 1];
    }
    fread(text, 1, 199, stdin);
    if (sscanf(text, "%d %d", &a, &b) != 2) return 3;
    sprintf(plain, "%d %d\n", a, b);
    if (strcmp(plain, text)) return 3;
    if (a < 0 || b < 0 || a > most || b > most) return fputs("too large", stderr), 3;
    FILE *file = fopen(overview, "w");
    if (file) fprintf(file, "\"a\":%s%s\n", a == 0 ? " min-value-hit" : "", a == most ? " max-value-hit" : "");
}"#;

const MANIFEST: &str = "
generator = 'generator.c'
validator = 'validator.c'
reference = 'sum.c'
[tests]
small-1 = '0 1'
small-2 = '10 10'
large-1 = '1000 999'
large-2 = '500 0'
[[group]]
name = 'small'
points = 30
tests = ['small-*']
[[group]]
name = 'large'
points = 70
tests = ['small-*', 'large-*']
";

/// "Add two numbers" as `p`, with `rest` after its manifest.
fn package(rest: &str) -> Desk {
    let desk = Desk::new();
    let generator = "#include <stdio.h>\n#include <time.h>\nint main(int c, char **v) { printf(\"%s %s\\n\", v[1], v[2]); }";
    desk.write("p/generator.c", generator)
        .write("p/validator.c", VALIDATOR)
        .write("p/sum.c", SUM);
    desk.write("p/samples/1.in", "2 3\n")
        .write("p/samples/1.ans", "5\n");
    desk.write("p/problem.toml", format!("{MANIFEST}{rest}"));
    desk
}

fn verify(desk: &Desk) -> Findings {
    desk.judge("verify p --json --out found").into()
}

/// Adds a solution that does `what` before it prints `a + b`.
fn solution(desk: &Desk, name: &str, what: &str, entry: &str) {
    let source = SUM.replace("printf", &format!("{what}; printf"));
    desk.write(
        &format!("p/{name}.c"),
        format!("#include <time.h>\n{source}"),
    );
    let manifest = desk.read("p/problem.toml");
    desk.write(
        "p/problem.toml",
        format!("{manifest}\n[[solution]]\nfile = '{name}.c'\n{entry}\n"),
    );
}

#[test]
fn a_sound_package_has_only_notes_and_a_table_of_solutions_by_groups() {
    let desk = package("");
    solution(&desk, "narrow", "a %= 256", "must = 'WA'\nscore = 30");
    desk.judge("generate p --update").expect(0, &[]);
    let findings = verify(&desk);
    findings.expect_no("error").expect_no("warning");
    findings.expect("note", "trivial", &["nothing", "sample-1"]);
    findings.expect(
        "note",
        "time-margins",
        &["suggested: 1 s", "slowest accepted: p/sum.c"],
    );
    let said = desk.judge("verify p");
    let rows: Vec<String> = said
        .stdout
        .lines()
        .map(|it| Vec::from_iter(it.split_whitespace()).join(" "))
        .collect();
    assert_eq!(
        rows[2..5],
        [
            "Solution small large Score Verdict Expected",
            "p/sum.c AC AC 100 AC AC ok",
            "p/narrow.c AC WA 30 WA must WA, 30 points ok"
        ]
    );
}

#[test]
fn each_solution_is_held_to_what_it_must_and_may_get() {
    let desk = package("");
    solution(&desk, "wrong", "a %= 256", "");
    solution(&desk, "lucky", "a %= 2000", "must = 'WA'");
    solution(
        &desk,
        "crashes",
        "if (a == 10) return 1; a %= 256",
        "must = 'WA'",
    );
    solution(&desk, "high", "a %= 256", "must = 'WA'\nscore = [0, 29]");
    solution(&desk, "low", "a %= 256", "must = 'WA'\nscore = 31");
    solution(&desk, "broken", "no C", "must = 'WA'");
    // Its wrong answer is on a test that the crash makes needless.
    solution(
        &desk,
        "hidden",
        "if (a == 10) return 1; a %= 256",
        "must = 'WA'\nmay = ['RE']\nscore = 0",
    );
    let said = desk.judge("verify p --json --out found");
    assert_eq!(
        column(&said.json()["solutions"], "as_expected"),
        "true false false false false false false true"
    );
    let findings = Findings::from(said);
    let fault = |name, words| findings.expect("error", &format!("solution:p/{name}.c"), &[words]);
    let wrong = fault("wrong", "gets WA on test `large-1`, but is listed as AC");
    assert_eq!(
        ["input.txt", "answer.txt", "output.txt"].map(|it| desk.read(saved(wrong, it))),
        ["1000 999\n", "1999\n", "1231\n"]
    );
    fault("lucky", "must get WA, but no test gives it that");
    fault("crashes", "gets RE on test `small-2`");
    fault("high", "scores 30, but must score 0 to 29 points");
    fault("low", "scores 30, but must score 31 points");
    fault("broken", "does not compile");
}

#[test]
fn the_margins_of_the_time_limit_are_reported() {
    let desk = package("");
    let busy = |share| format!("while (a == 500 && clock() < {share} * CLOCKS_PER_SEC)");
    solution(&desk, "steady", &busy("0.6"), "");
    solution(&desk, "barely", &busy("1.25"), "must = 'TLE'");
    let findings = verify(&desk);
    findings.expect("warning", "time-tight", &["p/steady.c", "`large-2`"]);
    findings.expect("warning", "time-loose", &["p/barely.c takes 1."]);
    findings
        .expect_no("error")
        .expect("note", "time-margins", &["does not safely stop"]);
}

#[test]
fn faults_of_the_tests_are_all_told_in_one_run() {
    let desk = package("");
    desk.judge("generate p --update").expect(0, &[]);
    desk.edit("p/problem.toml", "'10 10'", "'11 10'").edit(
        "p/problem.toml",
        "'1000 999'",
        "'500 0'",
    );
    desk.write("p/samples/1.ans", "6\n");
    let findings = verify(&desk);
    let invalid = findings.expect(
        "error",
        "invalid:small-2",
        &["for group `small`", "too large"],
    );
    assert_eq!(desk.read(saved(invalid, "input.txt")), "11 10\n");
    findings.expect(
        "error",
        "hashes",
        &["input of test `small-2`", "answer of test `sample-1`"],
    );
    findings.expect("error", "solution:p/sum.c", &["WA on test `sample-1`"]);
    findings.expect("warning", "duplicate:large-2", &["`large-1`, `large-2`"]);
    findings.expect("warning", "bound:greatest-a", &["the greatest `a`"]);
    findings.expect("note", "group-bounds", &["group `small`: `a`"]);
    assert!(!findings.ids("warning").contains(&"bound:least-a"));
}

#[test]
fn the_validator_is_told_of_a_group_only_if_the_package_names_it() {
    let desk = package("");
    let ungrouped = MANIFEST.split("[[group]]").next().unwrap();
    desk.edit("p/validator.c", "\"small\"", "\"all\"");
    desk.write("p/problem.toml", ungrouped)
        .judge("generate p")
        .expect(0, &[]);
    desk.write(
        "p/problem.toml",
        format!("{ungrouped}[[group]]\nname = 'all'\ntests = ['*']"),
    );
    desk.judge("generate p")
        .expect(2, &["not valid for group `all`"]);
}

#[test]
fn a_generator_that_reads_the_clock_is_caught() {
    let desk = package("");
    desk.edit(
        "p/generator.c",
        "%s\\n\", v[1], v[2]",
        "%d\\n\", v[1], (int)(time(0) % (__builtin_strlen(v[1]) > 2 ? 1000 : 1))",
    );
    let findings = verify(&desk);
    let finding = findings.expect("error", "not-deterministic", &["generator.c", "2 tests"]);
    assert_ne!(
        desk.read(saved(finding, "input.txt")),
        desk.read(saved(finding, "again.txt"))
    );
}

#[test]
fn a_jury_program_that_fails_is_a_finding() {
    let desk = package("");
    desk.edit("p/sum.c", "printf", "if (a > 600) return 1; printf");
    verify(&desk).expect(
        "error",
        "generate",
        &["large-1", "the reference solution", "exit code 1"],
    );
    desk.edit("p/problem.toml", "1000 999", "1001 999");
    verify(&desk).expect("error", "generate", &["large-1", "not valid"]);
    desk.edit("p/problem.toml", "1001 999", "600 999")
        .edit("p/validator.c", "int a", "no C");
    verify(&desk).expect("error", "validator", &["does not compile"]);
    desk.edit("p/problem.toml", "reference", "referee");
    desk.judge("verify p").expect(2, &["unknown key"]);
}

#[test]
fn spoilt_inputs_that_the_validator_accepts_are_reported() {
    let desk = package("");
    desk.edit("p/validator.c", "a > most", "a > most + 1");
    let findings = verify(&desk);
    let past = findings.expect("warning", "lax:past-bound", &["1001 on line 1"]);
    assert_eq!(desk.read(saved(past, "input.txt")), "1001 999\n");
    assert!(!findings.ids("warning").contains(&"lax:extra-text"));
    desk.edit("p/validator.c", "if (strcmp(plain, text)) return 3;", "");
    desk.edit("p/validator.c", "!= 2) return 3;", "!= 2) return !!*text;");
    let findings = verify(&desk);
    for id in [
        "lax:extra-text",
        "lax:extra-token",
        "lax:whitespace",
        "lax:missing-line",
    ] {
        findings.expect("warning", id, &["the validator accepts"]);
    }
    desk.write("p/validator.c", "int main(void) {}");
    let findings = verify(&desk);
    findings.expect("error", "lax:everything", &["all"]);
    findings.expect("note", "skipped:bounds", &[]);
}

#[test]
fn what_a_trivial_program_scores_is_reported() {
    let desk = package("");
    desk.edit("p/problem.toml", "'0 1'", "'0 5'")
        .edit("p/problem.toml", "'10 10'", "'4 1'");
    verify(&desk).expect("warning", "trivial:sample-1", &["scores 30/100"]);
    desk.edit("p/problem.toml", "'1000 999'", "'1 4'")
        .edit("p/problem.toml", "'500 0'", "'5 0'");
    verify(&desk).expect("error", "trivial:sample-1", &["scores 100/100"]);
    desk.write("p/samples/1.in", "1 1\n")
        .write("p/samples/1.ans", "2\n");
    verify(&desk).expect("error", "trivial:commonest", &["`small-1`"]);
    desk.edit("p/sum.c", "printf", "if (a + b != 5) printf");
    verify(&desk).expect("error", "trivial:empty", &["prints nothing"]);
}

#[test]
fn waivers_name_a_rule_or_a_pattern_and_an_idle_one_is_reported() {
    let waive = |id| format!("[[waive]]\nfinding = '{id}'\nreason = 'meant'\n");
    let desk = package(
        &["no-hashes", "duplicate", "bound:*-a", "lax:huge"]
            .map(waive)
            .concat(),
    );
    desk.edit("p/problem.toml", "'1000 999'", "'500 0'");
    let findings = verify(&desk);
    findings.expect("warning", "idle-waiver", &["lax:huge"]);
    for id in ["no-hashes", "duplicate:large-2", "bound:greatest-a"] {
        assert_eq!(findings.expect("note", id, &[])["waived"], "meant");
    }
}

#[test]
fn a_bare_folder_is_verified_as_far_as_it_goes_and_not_written_to() {
    let desk = Desk::new();
    desk.sum_tests("p", 3);
    let findings = Findings::from(desk.judge("verify p --json"));
    assert_eq!(
        findings.expect_no("error").ids("warning"),
        ["no-validator", "trivial:commonest", "no-accepted"]
    );
    assert!(
        saved(
            findings.expect("warning", "trivial:commonest", &[]),
            "output.txt"
        )
        .contains("cache")
    );
    assert_eq!(fs::read_dir(desk.path("p")).unwrap().count(), 6);
}

#[test]
fn a_reference_that_does_not_build_is_one_finding_and_a_flag_waives_it() {
    let desk = package("");
    solution(&desk, "other", "", "");
    solution(&desk, "wrong", "a += a == 500", "must = 'WA'");
    desk.write("p/sum.c", "int main(");
    let said = desk.judge("verify p --json");
    assert_eq!(column(&said.json()["solutions"], "verdict"), "CE AC WA");
    let findings = Findings::from(said);
    assert_eq!(findings.ids("error"), ["solution:p/sum.c"]);
    findings.expect("note", "stand-in", &["other.c makes the answers"]);
    desk.judge("verify p --waive 'solution:*sum.c=being rewritten' --waive typo")
        .expect(
            0,
            &["waived: being rewritten", "--waive typo matches no finding"],
        );
    desk.write("q/problem.toml", "[")
        .judge("verify q p")
        .expect(2, &["error[load:q]", "p: 1 error"]);
}
