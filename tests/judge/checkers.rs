//! Special checkers that speak testlib's protocol, and those that fail.

use crate::support::{Desk, SUM, column, expect_verdict};

#[test]
fn a_checker_gets_input_output_and_answer_and_may_give_partial_credit() {
    let desk = Desk::new();
    desk.sum_tests("p", 2)
        .write("a.c", SUM.replace("a + b", "7"));
    desk.write(
        "jury/words.py",
        "def read(path): return open(path).read().strip()",
    );
    desk.write(
        "jury/checker.py",
        "import sys, words
print('points 0.25 got', *map(words.read, sys.argv[1:]), sep=' | ', file=sys.stderr)
sys.exit(7)",
    );
    let report = desk.run("p a.c --checker jury/checker.py");
    assert_eq!(
        (&report["verdict"], &report["score"]),
        (&"PC".into(), &25.into())
    );
    assert_eq!(column(&report["tests"], "score"), "0.25 0.25");
    expect_verdict(&report["tests"][1], "PC", &["got | 2 10 | 7 | 12"]);
}

#[test]
fn a_checker_that_fails_is_a_judge_error() {
    let desk = Desk::new();
    desk.sum_tests("p", 1).write("a.c", SUM).write(
        "judge.toml",
        "[jury_limits]\ntime = '400ms'\nmemory = '64MiB'",
    );
    let points =
        |points: &str| format!("import sys; sys.stderr.write('points {points}'); sys.exit(7)");
    for (checker, words) in [
        ("import os; os.abort()".to_owned(), "SIGABRT"),
        // Python exits with 1, which is testlib's code for a wrong answer.
        ("1 / 0".to_owned(), "ZeroDivisionError"),
        ("import time; time.sleep(19)".to_owned(), "wall time"),
        (
            "import time\nwhile time.process_time() < 19: pass".to_owned(),
            "CPU time",
        ),
        ("x = [1] * 50_000_000".to_owned(), "memory limit"),
        (
            "import threading; threading.Thread(target=lambda: 1 / 0).start()".to_owned(),
            "ZeroDivisionError",
        ),
        ("exit(3)".to_owned(), "exit code 3"),
        (points("-0.5"), "-0.5"),
        (points("nan"), "nan"),
        (points("1.5"), "1.5"),
    ] {
        let said = desk
            .write("checker.py", checker)
            .judge("run p a.c --checker checker.py --json");
        let report = said.expect(3, &[]).submission();
        expect_verdict(&report, "JE", &[]);
        expect_verdict(&report["tests"][0], "JE", &[words]);
    }
    desk.write("checker.java", "class WithoutMain {}")
        .judge("run p a.c --checker checker.java")
        .expect(3, &["JE"]);
    desk.write("checker.py", "def")
        .judge("run p a.c --checker checker.py")
        .expect(3, &["checker.py does not compile"]);
}

#[test]
fn a_judge_error_outranks_an_earlier_wrong_answer_and_shows_no_score() {
    let desk = Desk::new();
    desk.sum_tests("p", 3).write("a.c", SUM).write(
        "checker.py",
        "import sys; exit(int(open(sys.argv[1]).read()[0]))",
    );
    let report = desk.run("p a.c --checker checker.py");
    assert_eq!(column(&report["tests"], "verdict"), "WA WA JE");
    assert_eq!(report["verdict"], "JE");
    desk.judge("run p a.c --checker checker.py")
        .expect(3, &["JE no score"]);
}
