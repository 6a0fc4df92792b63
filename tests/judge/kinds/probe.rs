//! A checker whose protocol nobody stated is tried before it counts.

use crate::support::{Desk, SUM};

/// A checker that compares the two things in `files`, and then does `answer`.
fn checker(files: &str, answer: &str) -> String {
    format!(
        "import sys\nread = lambda name: open(name).read().split()\nv = sys.argv\n\
         got, want = {files}\nok = got == want\n{answer}\n"
    )
}

#[test]
fn another_protocol_stops_the_run_with_the_flag_that_fixes_it() {
    let desk = Desk::new();
    desk.sum_tests("p", 2)
        .write("wrong.c", SUM.replace("a + b", "7"));
    let by_name = "read('user_out'), read('answer')";
    for (name, files, answer) in [
        ("cms", "read(v[3]), read(v[2])", "print(float(ok))"),
        (
            "cms",
            "int(*read(v[3])), int(*read(v[2]))",
            "print(float(ok))",
        ),
        (
            "kattis",
            "sys.stdin.read().split(), read(v[2])",
            "exit(43 - ok)",
        ),
        (
            "lemon",
            "read(v[2]), read(v[3])",
            "print(int(v[4]) * ok, file=open(v[5], 'w'))",
        ),
        ("syzoj", by_name, "print(100 * ok)"),
        (
            "hustoj",
            "read(v[3]), [str(sum(map(int, read(v[1]))))]",
            "exit(not ok)",
        ),
    ] {
        desk.write("check.py", checker(files, answer));
        let flag = format!("--checker-protocol {name}");
        desk.judge("run p wrong.c --checker check.py")
            .expect(2, &["check.py speaks", &flag]);
        let report = desk.run(&format!("p wrong.c --checker check.py {flag}"));
        assert_eq!(report["verdict"], "WA", "{name}");
    }
    desk.judge("check p p/1.in p/2.ans p/1.ans --checker check.py")
        .expect(2, &["--checker-protocol hustoj"]);
    desk.judge("verify p --checker check.py")
        .expect(1, &["error[protocol]", "--checker-protocol hustoj"]);
}

#[test]
fn garbage_must_fail_somewhere_and_a_rejected_answer_is_only_a_warning() {
    let desk = Desk::new();
    desk.sum_tests("p", 2).write("a.c", SUM);
    // A file of this name is taken for testlib's, as on Luogu.
    desk.write("p/checker.cpp", "int main() {}");
    desk.judge("run p a.c").expect(
        2,
        &["gives garbage full marks", "--checker-protocol testlib"],
    );
    desk.judge("run p a.c --checker-protocol testlib")
        .expect(0, &[]);
    let files = "read(v[2]), read(v[3])";
    desk.sum_tests("q/tests", 2)
        .write("q/problem.toml", "checker = 'check.py'");
    desk.write(
        "q/check.py",
        checker(files, "exit(not ok and want != ['11'])"),
    );
    assert_eq!(desk.judge("run q a.c").expect(0, &[]).stderr, "");
    desk.write("q/check.py", checker(files, "exit(1)"))
        .judge("run q a.c")
        .expect(
            1,
            &[
                "rejects the jury's own answer",
                "checker_protocol = \"testlib\"",
            ],
        );
}

#[test]
fn check_finds_the_test_by_its_input_or_asks_for_it() {
    let desk = Desk::new();
    let manifest = "checker = 'check.py'\nchecker_protocol = 'testlib'\n\
        [[setup]]\ntests = ['1']\nchecker_arguments = 'strict'";
    desk.sum_tests("p/tests", 2)
        .write("p/problem.toml", manifest)
        .write("p/check.py", "import sys; exit(sys.argv[1] == 'strict')");
    desk.write("copy", "1 10\r\n").write("new", "5 5\n");
    for (arguments, code) in [
        ("copy new new", 1),
        ("p/tests/2.in new new", 0),
        ("new new new", 2),
        ("new new new --test 1", 1),
        ("new new new --test 3", 2),
    ] {
        desk.judge(&format!("check p {arguments}"))
            .expect(code, &[]);
    }
}
