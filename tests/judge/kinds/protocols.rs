//! Checkers of each protocol: what they are given, and what their answers mean.

use super::{ECHO, tests_of};
use crate::support::{Desk, Said, expect_verdict, tools};

/// Runs a checker that is `prelude` and then each case's code, which the submission prints.
fn expect(protocol: &str, prelude: &str, cases: &[(&str, &str, f64, &str)]) {
    let desk = Desk::new();
    let checker = format!(
        "import sys\nread = lambda name: open(name).read()\nwrite = lambda name, text: print(text, file=open(name, 'w'))\n\
         say = lambda text: print(text, file=sys.stderr)\n{prelude}\nassert IN == '#' + OUT and ANS == 'answer'\nexec(OUT)"
    );
    desk.write("checker.py", checker)
        .write("a.c", ECHO.replace("for (", "getchar(); for ("));
    let inputs: Vec<_> = cases.iter().map(|case| format!("#{}", case.0)).collect();
    let flags = format!("--checker checker.py --checker-protocol {protocol}");
    for (test, (_, verdict, score, words)) in desk
        .try_each("a.c", &inputs, "answer", &flags)
        .iter()
        .zip(cases)
    {
        expect_verdict(test, verdict, &[words]);
        assert_eq!(test["score"].as_f64(), Some(*score), "{test:#}");
    }
}

#[test]
fn kattis() {
    let prelude =
        "IN, ANS, OUT, to = read(sys.argv[1]), read(sys.argv[2]), sys.stdin.read(), sys.argv[3]";
    let cases = [
        ("exit(42)", "AC", 1.0, ""),
        (
            "write(to + 'judgemessage.txt', 'a step\\n' * 999 + 'too long'); exit(43)",
            "WA",
            0.0,
            "too long",
        ),
        ("write(to + 'score.txt', 0.25); exit(42)", "PC", 0.25, ""),
        (
            "write(to + 'score_multiplier.txt', 0.5); exit(42)",
            "PC",
            0.5,
            "",
        ),
        ("write(to + 'score.txt', 2); exit(42)", "JE", 0.0, "`2`"),
        (
            "write(to + 'score.txt', 1); exit(43)",
            "JE",
            0.0,
            "rejected, but wrote a score",
        ),
        (
            "write(to + 'nextpass.in', 1); exit(42)",
            "JE",
            0.0,
            "another pass",
        ),
        (
            "write(to + 'judgeerror.txt', 'bad test'); exit(1)",
            "JE",
            0.0,
            "bad test",
        ),
        ("exit(0)", "JE", 0.0, "neither 42 nor 43"),
    ];
    expect("kattis", prelude, &cases);
}

#[test]
fn cms() {
    let cases = [
        (
            "print(1.0); say('translate:success')",
            "AC",
            1.0,
            "is correct",
        ),
        ("print(0.4); say('close')", "PC", 0.4, "close"),
        ("print(0); say('translate:wrong')", "WA", 0.0, "not correct"),
        ("print(1); exit(1)", "JE", 0.0, "exit code 1"),
        ("print('nan')", "JE", 0.0, "nan"),
        ("pass", "JE", 0.0, "no score"),
    ];
    expect("cms", "IN, ANS, OUT = map(read, sys.argv[1:])", &cases);
}

#[test]
fn lemon() {
    let prelude = "IN, OUT, ANS = map(read, sys.argv[1:4])\nfull, score, message = sys.argv[4:]";
    let cases = [
        ("write(score, full)", "AC", 1.0, ""),
        ("write(score, 1000)", "AC", 1.0, "gave 1000"),
        (
            "write(score, 30); write(message, 'a third')",
            "PC",
            0.3,
            "a third",
        ),
        (
            "write(score, 0); open(message, 'wb').write('答案错误，请检查输出格式'.encode('gbk'))",
            "WA",
            0.0,
            "答案错误",
        ),
        ("write(score, -1)", "JE", 0.0, "`-1`"),
        ("write(score, full); exit(1)", "JE", 0.0, "exit code 1"),
        ("pass", "JE", 0.0, "no score file"),
    ];
    expect("lemon", prelude, &cases);
}

#[test]
fn hustoj_qduoj_and_syzoj() {
    let cases = [
        ("exit(0)", "AC", 1.0, ""),
        ("print('no'); exit(3)", "WA", 0.0, "no"),
        ("1 / 0", "JE", 0.0, "ZeroDivisionError"),
    ];
    expect("hustoj", "IN, ANS, OUT = map(read, sys.argv[1:])", &cases);
    expect(
        "qduoj",
        "IN, OUT = map(read, sys.argv[1:]); ANS = 'answer'",
        &cases,
    );
    let cases = [
        ("print(100); say(read('code'))", "AC", 1.0, "getchar"),
        ("print(35)", "PC", 0.35, ""),
        ("print(101)", "JE", 0.0, "`101`"),
    ];
    expect(
        "syzoj",
        "IN, OUT, ANS = map(read, ['input', 'user_out', 'answer'])",
        &cases,
    );
}

#[test]
fn testlib_is_the_packages_or_else_the_one_that_is_named() {
    let desk = Desk::new();
    let header = |words: &str| format!("#include <stdio.h>\n#define WORDS \"ok {words}\"");
    desk.sum_tests("p/tests", 1).write("a.c", ECHO).write(
        "p/problem.toml",
        "checker = 'jury/check.c'\nchecker_protocol = 'testlib'",
    );
    desk.write(
        "p/jury/check.c",
        "#include \"testlib.h\"\nint main(void) { fputs(WORDS, stderr); }",
    );
    let run = |variable: &str| {
        Said::by(
            desk.command("run p a.c --json")
                .env("JUDGE_TESTLIB", variable),
        )
    };
    run("").expect(
        2,
        &["check.c includes testlib.h", "judge.toml", "JUDGE_TESTLIB"],
    );
    run("nowhere").expect(2, &["no testlib.h at nowhere"]);
    desk.write("one/testlib.h", header("from the environment"));
    run("one").expect(0, &["from the environment"]);
    desk.write("two.h", header("from the set"))
        .write("judge.toml", "testlib = 'two.h'");
    run("one").expect(0, &["from the set"]);
    desk.write("p/testlib.h", header("from the package"));
    run("one").expect(0, &["from the package"]);
}

#[test]
fn a_checker_that_uses_testlib_gives_partial_credit_and_reports_faults() {
    let desk = Desk::new();
    desk.write("p/testlib.h", std::fs::read(tools::testlib()).unwrap())
        .write("a.c", ECHO);
    desk.write("p/problem.toml", "checker = 'check.cpp'").write(
        "p/check.cpp",
        r#"#include "testlib.h"
int main(int argc, char **argv) {
    registerTestlibCmd(argc, argv);
    int got = ouf.readInt(), best = ans.readInt();
    if (got > best) quitf(_fail, "better than the jury");
    if (got == 1) quitp(0.25, "a quarter");
    if (got == 2) quitf(_pc(42), "a part");
    quitf(got == best ? _ok : _wa, "got %d", got);
}"#,
    );
    let cases = [
        ("5", "AC", "got 5"),
        ("4", "WA", "got 4"),
        ("x", "WA", "integer"),
        ("5 5", "WA", "Extra"),
        ("1", "PC", "a quarter"),
        ("2", "PC", "a part"),
        ("6", "JE", "better than the jury"),
    ];
    for (n, (output, ..)) in cases.iter().enumerate() {
        desk.write(&format!("p/tests/{n}.in"), output)
            .write(&format!("p/tests/{n}.ans"), "5");
    }
    for (test, (_, verdict, words)) in tests_of(&desk, "a.c").iter().zip(cases) {
        expect_verdict(test, verdict, &[words]);
    }
}
