//! Kattis packages.

use std::os::unix::fs::symlink;

use super::{desk, reports, scores, sum_test, wrong_on};
use crate::support::{Desk, SUM, column, expect_verdict};

/// Accepts a right sum with the points of its first argument, and one too many with half of them.
/// It writes a score even if it rejects.
const SCORING_VALIDATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
int main(int argc, char **argv) {
    int got = 0, expected; char path[999];
    fscanf(fopen(argv[2], "r"), "%d", &expected);
    scanf("%d", &got);
    sprintf(path, "%s/%s", argv[3], argv[5]);
    fprintf(fopen(path, "w"), "%g", atof(argv[4]) / (got == expected ? 1 : 2));
    return got == expected || got == expected + 1 ? 42 : 43;
}"#;

fn case(desk: &Desk, n: usize, name: &str) {
    sum_test(
        desk,
        n,
        &format!("p/data/{name}.in"),
        &format!("p/data/{name}.ans"),
    );
}

/// The usual subtasks: 30 points for test 1, and 70 for tests 1 to 3. Test 4 is the sample.
fn subtasks() -> Desk {
    let desk = desk();
    for (n, name) in [
        (4, "sample/s"),
        (1, "secret/g1/a"),
        (2, "secret/g2/b"),
        (3, "secret/g2/c"),
    ] {
        case(&desk, n, name);
    }
    for file in ["a.in", "a.ans"] {
        symlink(
            format!("../g1/{file}"),
            desk.path(&format!("p/data/secret/g2/{file}")),
        )
        .unwrap();
    }
    desk.write("p/problem.yaml", "type: scoring\n")
        .write("p/.timelimit", "2\n");
    desk.write(
        "p/data/testdata.yaml",
        "on_reject: continue\ngrader_flags: ignore_sample\nrange: 0 100\n",
    );
    desk.write(
        "p/data/secret/testdata.yaml",
        "grader_flags: first_error accept_if_any_accepted\n",
    );
    for (group, points) in [("g1", 30), ("g2", 70)] {
        let settings = format!("on_reject: break\ngrader_flags: min\naccept_score: {points}\n");
        desk.write(&format!("p/data/secret/{group}/testdata.yaml"), settings);
    }
    desk
}

#[test]
fn legacy_subtasks_share_linked_tests_and_stop_at_a_failure() {
    let reports = reports(&subtasks(), "p sum.c bad1.c bad2.c bad4.c");
    assert_eq!(column(&reports, "score"), "100 0 30 100");
    assert_eq!(column(&reports, "graded"), "AC WA AC AC");
    assert_eq!(column(&reports[2]["tests"], "verdict"), "AC AC WA SKIP");
    assert_eq!(
        column(&reports[2]["groups"], "name"),
        "sample secret/g1 secret/g2"
    );
    assert_eq!(column(&reports[2]["groups"], "max_score"), "0 30 70");
    assert_eq!(reports[0]["tests"][0]["time_limit_ms"], 2000.0);
}

#[test]
fn without_ignore_sample_the_samples_count_and_a_rejection_earns_nothing() {
    let desk = subtasks();
    desk.edit("p/data/testdata.yaml", "ignore_sample\nrange: 0 100", "sum");
    assert_eq!(scores(&desk, "p sum.c bad2.c bad4.c"), "101 31 0");
}

#[test]
fn a_custom_grader_gets_the_validators_points() {
    let desk = subtasks();
    desk.write(
        "p/problem.yaml",
        "type: scoring\nvalidation: custom score\nvalidator_flags: 30 score.txt\n",
    );
    desk.write("p/output_validators/v/v.c", SCORING_VALIDATOR);
    desk.write(
        "p/data/secret/testdata.yaml",
        "grading: custom\ngrader_flags: 2\n",
    );
    for group in ["g1", "g2"] {
        desk.edit(
            &format!("p/data/secret/{group}/testdata.yaml"),
            "on_",
            "grading: default\non_",
        );
    }
    let grader =
        "import sys\nprint('AC', sum(float(l.split()[1]) for l in sys.stdin) / int(sys.argv[1]))\n";
    desk.write("p/graders/grader.py", grader);
    assert_eq!(scores(&desk, "p sum.c bad1.c bad2.c"), "30 15 22.5");
    desk.write("mute.py", "pass\n");
    expect_verdict(&desk.run("p mute.py"), "WA", &[]);
    desk.write("p/submissions/accepted/half.c", wrong_on(1));
    let said = desk.judge("verify p");
    assert!(!said.expect(1, &["half.c"]).stdout.contains("no-accepted"));
    desk.write("p/graders/grader.py", "print('fine')\n");
    expect_verdict(&desk.run("p sum.c"), "JE", &["the grader printed `fine`"]);
}

#[test]
fn pass_fail_runs_in_lexicographic_order_with_the_default_validators_flags() {
    let desk = desk();
    for (n, name) in [(1, "secret/1"), (2, "secret/2"), (3, "secret/10")] {
        case(&desk, n, name);
    }
    desk.write(
        "p/problem.yaml",
        "name: Sum\nlimits:\n  memory: 64\n  colour: 1\n",
    );
    desk.write("p/domjudge-problem.ini", "timelimit = '1.5'\n");
    let said = desk.judge("run p bad3.c --json");
    let report = said.expect(1, &["`limits.colour` is unknown"]).submission();
    assert_eq!(
        column(&report["tests"], "name"),
        "secret/1 secret/10 secret/2"
    );
    assert_eq!(column(&report["tests"], "verdict"), "AC WA SKIP");
    assert_eq!(
        column(&report["tests"], "time_limit_ms"),
        "1500.0 1500.0 1500.0"
    );
    assert_eq!(report["tests"][0]["memory_limit_kib"], 65536);
    desk.write(
        "p/problem.yaml",
        "validator_flags: float_absolute_tolerance 1\n",
    );
    assert_eq!(scores(&desk, "p bad3.c"), "100");
    let memory = || desk.run("p sum.c")["tests"][0]["memory_limit_kib"].clone();
    assert_eq!(memory(), 2048 << 10);
    desk.write("p/domjudge-problem.ini", "");
    assert_eq!(memory(), 1024 << 10);
}

#[test]
fn the_later_version_scores_by_aggregation_and_requirement() {
    let desk = desk();
    for (n, name) in [
        (4, "sample/s"),
        (1, "secret/a/1"),
        (2, "secret/b/1"),
        (3, "secret/b/deep/2"),
    ] {
        case(&desk, n, name);
    }
    let about = "problem_format_version: 2025-09\ntype: scoring\nlimits: {time_limit: 1}\nconstants: {most: 80}\n";
    desk.write("p/problem.yaml", about);
    desk.write("p/data/secret/a/test_group.yaml", "max_score: 20\n");
    let b = "max_score: {{most}}\nscore_aggregation: sum\nrequire_pass: secret/a\n";
    desk.write("p/data/secret/b/test_group.yaml", b);
    let judged = reports(&desk, "p sum.c bad1.c bad2.c bad4.c");
    assert_eq!(column(&judged, "score"), "100 0 60 100");
    assert_eq!(judged[1]["groups"][2]["blocked_by"], "secret/a");
    desk.write("p/output_validator/v.c", SCORING_VALIDATOR);
    for folder in ["sample", "secret"] {
        let arguments = "output_validator_args: ['1', score_multiplier.txt]\n";
        desk.write(&format!("p/data/{folder}/test_group.yaml"), arguments);
    }
    assert_eq!(scores(&desk, "p bad2.c"), "80");
}

#[test]
fn a_missing_time_limit_is_derived_once_and_can_be_overridden() {
    let desk = desk();
    case(&desk, 1, "secret/1");
    let about = "problem_format_version: 2025-09\nlimits:\n  time_resolution: 25\n  time_multipliers: {ac_to_time_limit: 0.5}\n";
    desk.write("p/problem.yaml", about);
    desk.judge("run p sum.c")
        .expect(0, &["so it is 10 s", "no accepted solution"]);
    desk.write("p/submissions/accepted/sum.c", SUM);
    let first = desk.judge("run p sum.c --json");
    first.expect(0, &["so it is 25 s", "accepted/sum.c"]);
    assert_eq!(first.submission()["tests"][0]["time_limit_ms"], 25000.0);
    assert_eq!(desk.judge("run p sum.c").stderr, first.stderr);
    assert_eq!(
        desk.judge("run p sum.c --time-limit 3s")
            .expect(0, &[])
            .stderr,
        ""
    );
}

#[test]
fn verify_holds_solutions_to_their_folders_and_run_needs_no_validator() {
    let desk = subtasks();
    desk.write("p/submissions/accepted/sum.c", SUM);
    desk.write("p/submissions/accepted/sum.zig", "pub fn main() void {}");
    desk.write("p/submissions/partially_accepted/second.c", wrong_on(2));
    desk.write("p/submissions/wrong_answer/first.c", wrong_on(1));
    desk.write("p/input_validators/v.viva", "<n>;");
    desk.judge("verify p")
        .expect(0, &["sum.zig is not run", "v.viva is not run: VIVA"]);
    desk.write("p/submissions/wrong_answer/second.c", wrong_on(2));
    desk.write("p/submissions/partially_accepted/all.c", SUM);
    desk.write("p/input_validators/v.c", "int main(void) { return 43; }");
    desk.judge("run p sum.c").expect(0, &["AC 100/100"]);
    let faults = [
        "second.c gets AC overall, but its folder `wrong_answer` demands WA",
        "all.c scores all 100 points",
        "is not valid",
    ];
    desk.judge("verify p").expect(1, &faults);
}

#[test]
fn submissions_yaml_adds_demands_by_pattern() {
    let desk = desk();
    case(&desk, 1, "secret/easy-1");
    case(&desk, 2, "secret/hard-1");
    desk.write(
        "p/problem.yaml",
        "problem_format_version: 2025-09\nlimits: {time_limit: 1}\n",
    );
    desk.write("p/submissions/accepted/sum.c", SUM);
    desk.write("p/submissions/wrong_answer/one.c", wrong_on(2));
    let rules = "wrong_answer/{one,two}.c:\n  secret/easy-*: {permitted: [AC]}\n";
    desk.write("p/submissions/submissions.yaml", rules);
    desk.judge("verify p").expect(0, &[]);
    desk.write("p/submissions/wrong_answer/two.c", wrong_on(1));
    desk.judge("verify p").expect(
        1,
        &["two.c gets WA on test `secret/easy-1`", "demands only AC"],
    );
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    let desk = subtasks();
    for (about, words) in [
        (
            "type: submit-answer",
            "`submit-answer` problem is not supported",
        ),
        (
            "type: scoring\ngrading: {objective: min}",
            "less is better is not supported",
        ),
        (
            "problem_format_version: 2031-01",
            "`2031-01` is not supported",
        ),
        ("validation: custom", "holds no output validator"),
        ("validator_flags: sloppy", "no flag `sloppy`"),
        ("limits: {memory: lots}", "`limits.memory`: expected a size"),
    ] {
        desk.write("p/problem.yaml", about);
        desk.judge("run p sum.c").expect(2, &[words]);
    }
}

#[test]
fn every_legacy_output_validator_must_accept() {
    let desk = subtasks();
    desk.write("p/problem.yaml", "type: scoring\nvalidation: custom\n");
    for (name, refused) in [("a", 12), ("b/main", 14)] {
        let check = format!("import sys\nsys.exit(43 if input() == '{refused}' else 42)\n");
        desk.write(&format!("p/output_validators/{name}.py"), check);
    }
    desk.write("p/data/secret/g2/b.in", "5 10\n");
    desk.write("p/data/sample/s.in", "5 10\n");
    assert_eq!(scores(&desk, "p sum.c bad1.c bad3.c"), "100 0 30");
    desk.edit("p/problem.yaml", "custom", "custom interactive");
    desk.judge("run p sum.c")
        .expect(2, &["more than one output validator", "not supported"]);
}

#[test]
fn verify_allows_a_legacy_solution_the_safety_margin_and_takes_a_flood_for_too_slow() {
    let desk = desk();
    case(&desk, 1, "secret/1");
    let slow = "#include <stdio.h>\n#include <time.h>\n\
                int main(void) { while (clock() < CLOCKS_PER_SEC / 4); puts(\"11\"); }";
    let flood = "#include <stdio.h>\nint main(void) { static char b[1 << 21]; fwrite(b, 1, sizeof b, stdout); }";
    desk.write(
        "p/problem.yaml",
        "limits: {output: 1, time_safety_margin: 9}\n",
    )
    .write("p/.timelimit", "0.1\n")
    .write("p/submissions/accepted/slow.c", slow)
    .write("p/submissions/time_limit_exceeded/flood.c", flood);
    desk.judge("verify p").expect(
        0,
        &["slow.c gets TLE", "as declared with 9 times the limit"],
    );
    desk.edit("p/problem.yaml", "9", "1.5");
    desk.judge("verify p").expect(1, &["slow.c gets TLE"]);
}

#[test]
fn verify_shows_timed_solutions_under_the_derived_limit() {
    let desk = desk();
    case(&desk, 1, "secret/1");
    let about = "problem_format_version: 2025-09\nlimits: {time_resolution: 7}\n";
    desk.write("p/problem.yaml", about)
        .write("p/submissions/accepted/one.c", wrong_on(1))
        .write("p/submissions/accepted/sum.c", SUM)
        .write("p/submissions/wrong_answer/one.c", wrong_on(1));
    let held = desk.judge("verify p --json").json()["solutions"].clone();
    assert_eq!(column(&held, "verdict"), "WA AC WA");
    assert_eq!(column(&held, "as_expected"), "false true true");
    assert_eq!(held[1]["tests"][0]["time_limit_ms"], 7000.0);
}

#[test]
fn a_link_that_was_checked_out_as_text_is_followed_inside_the_package() {
    let desk = subtasks();
    desk.write("p/data/secret/g2/d.in", "../../sample/s.in")
        .write("p/data/secret/g2/d.ans", "../../sample/s.ans");
    assert_eq!(scores(&desk, "p sum.c bad4.c"), "100 30");
    desk.write("outside.in", "4 10\n")
        .write("p/data/secret/g2/d.in", "../../../../outside.in");
    desk.judge("run p sum.c").expect(2, &["leads out of"]);
}
