//! The setter's commands on interactive, multi-pass and output-only tasks.

use super::{Findings, with_numbers};
use crate::support::{Desk, program};

/// A task `p` whose inputs are one number each, from 1 to 100.
fn task(manifest: &str, inputs: [u32; 2]) -> Desk {
    let desk = Desk::new();
    for (number, input) in (1..).zip(inputs) {
        desk.write(&format!("p/tests/{number}.in"), format!("{input}\n"));
    }
    let rule = "require(in.count == 1 && in.at[0] >= 1 && in.at[0] <= 100);";
    desk.write("p/validator.c", with_numbers(&[("in", "stdin")], rule));
    desk.write(
        "p/problem.toml",
        format!("validator = 'validator.c'\n{manifest}"),
    );
    desk
}

/// `p/wrong.c` is listed as accepted and fails test `2`. No output can be mutated, for `reason`.
fn expect_only_solutions_are_tried(desk: &Desk, reason: &str, fault: &str) {
    for command in ["verify", "audit"] {
        let findings = Findings::from(desk.judge(&format!("{command} p --json")));
        assert_eq!(findings.ids("error"), ["solution:p/wrong.c"]);
        findings.expect("error", "solution:p/wrong.c", &["test `2`", fault]);
        findings.expect("note", "skipped:audit", &[reason]);
        assert_eq!(
            findings.ids("note").contains(&"skipped:trivial"),
            command == "verify"
        );
    }
    desk.judge("stress p p/right.c --out found --budget 5min")
        .expect(0, &["in 2 inputs"]);
    desk.judge("stress p p/wrong.c --out found --budget 5min")
        .expect(1, &["WA", fault, "shrunk to"]);
}

const SOLUTIONS: &str = "reference = 'right.c'\n[[solution]]\nfile = 'wrong.c'\n";

#[test]
fn an_interactive_task_is_verified_and_stressed_through_its_interactor() {
    let desk = task(&format!("interactor = 'guess.c'\n{SOLUTIONS}"), [7, 93]);
    let player = program("guess_player.c");
    desk.write("p/guess.c", program("guess_interactor.c"))
        .write("p/right.c", &player);
    // Past 50 it counts up, so its ten guesses reach 59.
    desk.write(
        "p/wrong.c",
        player.replace("(low + high) / 2", "low > 50 ? low : (low + high) / 2"),
    );
    expect_only_solutions_are_tried(&desk, "talks to a jury program", "too many guesses");
    assert_eq!(desk.read("found/input.txt"), "60\n");
}

#[test]
fn a_multi_pass_task_is_verified_and_stressed_through_all_passes() {
    let desk = task(
        &format!("passes = 2\nchecker = 'checker.c'\n{SOLUTIONS}"),
        [7, 93],
    );
    let files = [
        ("in", "fopen(argv[1], \"r\")"),
        ("out", "fopen(argv[2], \"r\")"),
    ];
    let negates = r#"require(out.count == 1 && out.at[0] == in.at[0]);
        if (in.at[0] > 0) fprintf(fopen("nextpass.in", "w"), "%g", -in.at[0]);"#;
    let prints = |value| with_numbers(&[("in", "stdin")], &format!("printf(\"%g\", {value});"));
    desk.write("p/checker.c", with_numbers(&files, negates))
        .write("p/right.c", prints("in.at[0]"));
    desk.write("p/wrong.c", prints("fmax(in.at[0], -41)"));
    expect_only_solutions_are_tried(&desk, "several passes", "pass 2");
    assert_eq!(desk.read("found/input.txt"), "42\n");
}

#[test]
fn an_output_only_task_has_its_checker_audited_and_no_time_limit_or_stress() {
    let desk = task(
        "output_only = true\n[[solution]]\nfile = 'good'\n[[solution]]\nfile = 'bad'",
        [3, 4],
    );
    for (test, square) in [(1, "9\n"), (2, "16\n")] {
        desk.write(&format!("p/tests/{test}.ans"), square)
            .write(&format!("p/good/{test}.out"), square);
        desk.write(&format!("p/bad/{test}.out"), "9\n");
    }
    let findings = Findings::from(desk.judge("verify p --json"));
    assert_eq!(findings.ids("error"), ["solution:p/bad"]);
    findings.expect("note", "audited", &["2 right outputs"]);
    assert!(!findings.ids("note").contains(&"time-margins"));
    desk.write("lax.c", "int main(void) {}");
    Findings::from(desk.judge("audit p --checker lax.c --json")).expect(
        "error",
        "accepts:empty",
        &[],
    );
    desk.judge("stress p p/bad --out found")
        .expect(2, &["output-only"]);
}
