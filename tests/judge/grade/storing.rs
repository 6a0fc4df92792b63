//! Stored results: what runs again, and what does not.

use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;

use rustix::process::{Pid, Signal, kill_process};

use super::{GRADE, HALF, results, totals, with_hand_ins};
use crate::support::{Desk, SUM, wait_until};

const CHECKER: &str = "#include <stdio.h>\nint main(int n, char **v) { int got = 0, want = 1;\n\
    fscanf(fopen(v[2], \"r\"), \"%d\", &got); fscanf(fopen(v[3], \"r\"), \"%d\", &want);\n\
    if (got == want) return 0;\n return 1; }\n";

/// A right, a half-right and a crashing solution, and one that does not compile.
fn class() -> Desk {
    let desk = with_hand_ins(&["s1/ski2.c"]);
    desk.write("class/s2/ski2.c", HALF)
        .write("class/s3/ski2.c", "int main(void) { return 9; }")
        .write("class/s4/ski2.c", "not C");
    desk
}

/// Every stored line.
fn stored(desk: &Desk) -> String {
    let logs = desk
        .path("out/.results/v1")
        .read_dir()
        .into_iter()
        .flatten();
    logs.map(|log| std::fs::read_to_string(log.unwrap().path()).unwrap())
        .collect()
}

#[test]
fn an_unchanged_class_is_neither_built_nor_run_again() {
    let desk = class();
    desk.write("class/twin/ski2.c", SUM.replace('\n', "\r\n"));
    desk.judge(GRADE)
        .expect(0, &["5 submissions; 12 tests run, 0 stored"]);
    let first = desk.read("out/results.json");
    desk.judge("clean").expect(0, &[]);
    desk.judge(GRADE).expect(
        0,
        &["0 tests run, 12 stored results reused", "No score moved"],
    );
    assert_eq!(desk.read("out/results.json"), first);
    assert!(!desk.path("cache/v1/programs").exists());
    desk.judge(&format!("{GRADE} --fresh"))
        .expect(0, &["12 tests run, 0 stored"]);
}

#[test]
fn only_what_depends_on_a_change_runs_again() {
    let desk = class();
    desk.judge(GRADE).expect(0, &[]);
    // A crash does not depend on the answer or on the checker.
    desk.write("problems/ski-2/tests/4.ans", "777004\n");
    let moved = [
        "; 2 tests run",
        "2 scores moved",
        "s1, ski-2: 100 -> 70",
        "s2, ski-2: 40 -> 70",
    ];
    desk.judge(GRADE).expect(0, &moved);
    assert_eq!(results(&desk)["moved"][0]["before"], 100);
    desk.write("problems/ski-2/tests/2.in", "1 11\n")
        .judge(GRADE)
        .expect(0, &["; 3 tests run"]);
    desk.edit("problems/ski-2/problem.toml", "points = 40", "points = 10");
    desk.judge(GRADE).expect(0, &["; 0 tests run", "70 -> 40"]);

    let checked = format!("{GRADE} --checker check.c --checker-protocol testlib");
    desk.write("check.c", CHECKER)
        .judge(&checked)
        .expect(0, &["; 8 tests run", "No score moved"]);
    desk.edit("check.c", "got == want", "1")
        .judge(&checked)
        .expect(0, &["; 8 tests run", "40 -> 70"]);
    desk.write("class/s4/ski2.c", format!("{SUM} "))
        .judge(&checked)
        .expect(0, &["; 4 tests run", "s4, ski-2: 0 -> 70"]);
    desk.judge(&format!("{checked} --time-limit 3s"))
        .expect(0, &["16 tests run, 0 stored"]);
}

#[test]
fn a_changed_interactor_or_grader_runs_everything_again() {
    let desk = with_hand_ins(&["s1/ski2.c"]);
    let interactor = "#include <stdio.h>\nint main(void) { int sum = 0; puts(\"2 3\"); fflush(stdout); scanf(\"%d\", &sum); return sum != 5; }";
    let talk = format!("{GRADE} --interactor talk.c");
    desk.write("talk.c", interactor).judge(&talk).expect(0, &[]);
    desk.judge(&talk).expect(0, &["; 0 tests run"]);
    desk.edit("talk.c", "!= 5", "!= 6")
        .judge(&talk)
        .expect(0, &["100 -> 0"]);

    desk.edit(
        "problems/ski-2/problem.toml",
        "format = 1",
        "format = 1\ngrader = [{ files = [\"grader.c\"], linked = true }]",
    )
    .write(
        "problems/ski-2/grader.c",
        format!("int add(int, int);\n{}", SUM.replace("a + b", "add(a, b)")),
    )
    .write("class/s1/ski2.c", "int add(int a, int b) { return a + b; }");
    desk.judge(GRADE).expect(0, &["0 -> 100"]);
    desk.edit("problems/ski-2/grader.c", "add(a, b)", "add(a, a)")
        .judge(GRADE)
        .expect(0, &["100 -> 0"]);
}

#[test]
fn a_kattis_grader_is_asked_once_and_its_verdict_is_shown() {
    let desk = Desk::new();
    // It never answers the same twice.
    let grader = "import random\nprint('AC', random.randrange(10**12))\n";
    desk.write("p/problem.yaml", "name: Sum\ntype: scoring\n")
        .write("p/domjudge-problem.ini", "timelimit = 2\n")
        .write(
            "p/data/secret/testdata.yaml",
            "grading: custom\nrange: 0 1e12\n",
        )
        .write("p/graders/grader.py", grader)
        .sum_tests("p/data/secret", 3)
        .write("class/s1/p.c", HALF);
    let grade = format!("{GRADE} --problem p");
    desk.judge(&grade).expect(0, &[]);
    desk.judge(&grade).expect(0, &["No score moved"]);
    desk.judge(&format!("{grade} --fresh"))
        .expect(0, &["1 score moved"]);
    desk.edit("p/graders/grader.py", "10**12", "7, 8")
        .judge(&grade)
        .expect(0, &["; 0 tests run", "-> 7\n"]);

    let remark = "graders make the whole AC; WA is the verdict of the tests";
    assert!(desk.read("out/feedback/s1.html").contains(remark));
    desk.judge("run p class/s1/p.c").expect(1, &[remark]);
}

#[test]
fn partial_credit_is_stored_exactly() {
    let desk = with_hand_ins(&["s1/ski2.c"]);
    let almost = "#include <stdio.h>\nint main(void) { fputs(\"points 0.99999999999999999999\", stderr); return 7; }";
    desk.write("check.c", almost).edit(
        "problems/ski-2/problem.toml",
        "points = 40",
        "points = 40\nscoring = \"all\"",
    );
    for _ in 0..2 {
        desk.judge(&format!("{GRADE} --checker check.c"))
            .expect(0, &[]);
        assert_eq!(
            results(&desk)["contestants"][0]["submissions"][0]["groups"][0]["score"],
            0
        );
    }
}

#[test]
fn a_judge_error_is_loud_and_is_neither_stored_nor_a_zero() {
    let desk = class();
    let checked = format!("{GRADE} --checker check.c");
    desk.write("check.c", CHECKER.replace("return 1", "return 3"));
    desk.judge(&checked).expect(
        3,
        &["1 submission left without a score", "ski-2 (s2)", "test 3"],
    );
    assert_eq!(totals(&desk), "s1=100 s3=0 s4=0 s2=null");
    assert!(desk.read("out/scores.csv").ends_with("\r\n,s2,JE,,JE\r\n"));
    assert!(
        desk.read("out/index.html")
            .contains("These results are not final")
    );
    assert!(stored(&desk).contains("\"AC\"") && !stored(&desk).contains("\"JE\""));
    desk.judge(&checked).expect(3, &["; 2 tests run"]);
    desk.write("check.c", CHECKER)
        .judge(&checked)
        .expect(0, &["No score moved"]);
    assert_eq!(totals(&desk), "s1=100 s2=40 s3=0 s4=0");
}

#[test]
fn a_grading_that_was_stopped_goes_on() {
    for signal in [Signal::INT, Signal::KILL] {
        let desk = with_hand_ins(&[]);
        // Test 4 sleeps into its wall limit, which leaves time to stop the judge.
        let sleeper = SUM.replace("printf", "if (a == 4) sleep(15); printf");
        desk.write("class/s1/ski2.c", format!("#include <unistd.h>\n{sleeper}"));
        let grade = format!("{GRADE} --jobs 1 --time-limit 1s");
        let mut judge = desk.command(&grade).stdout(Stdio::null()).spawn().unwrap();
        wait_until("three results are stored", || {
            stored(&desk).matches("\"AC\"").count() == 3
        });
        kill_process(Pid::from_child(&judge), signal).unwrap();
        assert_eq!(judge.wait().unwrap().signal(), Some(signal.as_raw()));
        assert!(!desk.path("out/results.json").exists());
        desk.judge(&grade)
            .expect(0, &["1 test run, 3 stored results reused"]);
        assert_eq!(totals(&desk), "s1=70");
    }
}

#[test]
fn a_torn_line_is_run_again_and_a_newer_format_is_refused() {
    let desk = with_hand_ins(&["s1/ski2.c"]);
    desk.judge(GRADE).expect(0, &[]);
    let log = desk
        .path("out/.results/v1")
        .read_dir()
        .unwrap()
        .next()
        .unwrap()
        .unwrap();
    let lines = stored(&desk);
    std::fs::write(log.path(), &lines[..lines.len() - 9]).unwrap();
    desk.judge(GRADE).expect(0, &["; 1 test run"]);
    desk.judge(GRADE).expect(0, &["; 0 tests run"]);

    desk.edit("out/.results/last.json", "\"format\":1", "\"format\":2");
    let lines = stored(&desk);
    desk.judge(&format!("{GRADE} --fresh"))
        .expect(2, &["format 2", "newer judge"]);
    assert_eq!(stored(&desk), lines);
}
