//! Bad input gets one message that says where, what and how to fix it.

use crate::support::{Desk, SUM, Said};

fn desk() -> Desk {
    let desk = Desk::new();
    desk.sum_tests("problems/sum/tests", 2)
        .write("problems/sum/problem.toml", "");
    desk.write("judge.toml", "").write("a.c", SUM);
    desk
}

#[track_caller]
fn is_refused(said: Said, words: &[&str]) {
    said.expect(2, words).expect(2, &["help:"]);
    assert!(
        said.stdout.is_empty() && said.stderr.matches("error:").count() == 1,
        "{said:?}"
    );
}

#[test]
fn a_wrong_call() {
    let desk = desk();
    desk.write("a.docx", "")
        .write("empty/notes.txt", "")
        .sum_tests("odd", 1)
        .write("odd/2.in", "");
    desk.sum_tests("notepad", 1).write("notepad/2.in.txt", "");
    desk.sum_tests("wide", 1)
        .write("wide/1.in", b"\xff\xfe1\0 \x002\0");
    std::os::unix::fs::symlink(
        desk.path("a.c"),
        desk.sum_tests("linked", 1).path("linked/2.in"),
    )
    .unwrap();
    for (arguments, words) in [
        ("run sun a.c", &["`sun`", "did you mean `sum`?"][..]),
        ("run notepad a.c", &["2.in.txt", "rename it to 2.in"]),
        ("run sum b.c", &["b.c", "No such file"]),
        ("run sum a.docx", &["a.docx", "unknown language", ".cpp"]),
        ("run sum a.c --lang pyton", &["did you mean `python`?"]),
        ("run sum /dev/zero --lang c", &["larger than the limit"]),
        ("run sum a.c --checker none.cpp", &["none.cpp"]),
        ("run a.c sum", &["a.c", "problem first"]),
        ("run empty a.c", &["no tests"]),
        ("run odd a.c", &["odd/2.in has no answer", "2.ans"]),
        ("run wide a.c", &["wide/1.in", "UTF-16"]),
        ("run linked a.c", &["linked/2.in leads out"]),
        ("check sum odd/1.in missing odd/1.ans", &["missing"]),
        ("generate sum --out a.c", &["cannot write a.c"]),
    ] {
        let said = desk.judge(arguments);
        is_refused(
            Said {
                stderr: said.stderr.replace("warning:", ""),
                ..said
            },
            words,
        );
    }
    for flag in [
        "--time-limit 2",
        "--memory-limit lots",
        "--tolerance nan",
        "--jobs 0",
        "--file-io ../x",
        "--file-io a.in",
    ] {
        desk.judge(&format!("run sum a.c {flag}"))
            .expect(2, &[flag.split(' ').next().unwrap()]);
    }
    is_refused(Desk::new().judge("list"), &["no judge.toml"]);
}

#[test]
fn a_wrong_problem_toml() {
    let desk = desk();
    let group = |name: &str, rest: &str| format!("[[group]]\nname = '{name}'\n{rest}\n");
    let cycle = group("a", "tests = ['1']\nrequires = ['b']")
        + &group("b", "tests = ['2']\nrequires = ['a']");
    for (text, words) in [
        (
            "title = 'x'\ntime_limt = '1s'".to_owned(),
            &[
                "problem.toml:2:1",
                "unknown key `time_limt`",
                "did you mean `time_limit`?",
            ][..],
        ),
        ("\n\ntitle = 'x".to_owned(), &["problem.toml:3:"]),
        ("title = “x”".to_owned(), &["curly quotes"]),
        (
            "time_limit = 2".to_owned(),
            &["problem.toml:1:14", "with a unit"],
        ),
        (
            "format = 2\nnovelty = 1".to_owned(),
            &["format 2", "newer judge"],
        ),
        (
            "checker = 'gone.cpp'".to_owned(),
            &["problem.toml:1:11", "no file `gone.cpp`"],
        ),
        ("checker = '/etc/hostname'".to_owned(), &["leads out"]),
        (
            "checker = 'a.c'\ntolerance = 0.1".to_owned(),
            &["only one of"],
        ),
        (
            "[tests]\nbig = '5'".to_owned(),
            &["problem.toml:2:", "no generator"],
        ),
        (
            "generator = 'a.c'\n[tests]\nbig = '5'".to_owned(),
            &["no answer", "reference"],
        ),
        (
            "generator = 'a.c'\nreference = 'a.c'\n[tests]\n'../x' = '5'".to_owned(),
            &["problem.toml:4:1", "name"],
        ),
        (
            "generator = 'a.c'\nreference = 'a.c'\n[tests]\n1 = '5'".to_owned(),
            &["two tests are named `1`"],
        ),
        (
            group("a", ""),
            &["problem.toml:2:", "group `a` has no test"],
        ),
        (
            group("a", "tests = ['big-*']"),
            &["problem.toml:3:", "`big-*`"],
        ),
        (group("a", "tests = ['1']"), &["test `2` is in no group"]),
        (
            group("a", "tests = ['*']\nscoring = 'wrost'"),
            &["did you mean `worst`?"],
        ),
        (
            group("a", "tests = ['*']\npoints = -1"),
            &["problem.toml:4:", "out of range"],
        ),
        (
            group("a", "tests = ['*']\nrequires = ['b']"),
            &["no group `b`"],
        ),
        (group("a", "tests = ['*']").repeat(2), &["two groups"]),
        (
            cycle,
            &["problem.toml", "cycle", "`a` requires `b` requires `a`"],
        ),
        (
            format!("title = {}", "[".repeat(100_000)),
            &["problem.toml:1:"],
        ),
    ] {
        is_refused(
            desk.write("problems/sum/problem.toml", text)
                .judge("run sum a.c"),
            words,
        );
    }
}

#[test]
fn a_wrong_judge_toml() {
    let desk = desk();
    for (text, words) in [
        (
            "problem = ['sum']",
            &["judge.toml:1:1", "did you mean `problems`?"][..],
        ),
        (
            "problems = ['sum', 'gone']",
            &["judge.toml:1:20", "problems/gone"],
        ),
        (
            "[languages.pyhton]\ntime_multiplier = 2",
            &["judge.toml:1:", "did you mean `python`?"],
        ),
        (
            "[languages.c]\ntime_multiplier = 0",
            &["judge.toml:2:", "out of range"],
        ),
        (
            "[languages.c]\ncompile = 'cc {sorce}'",
            &["judge.toml:2:", "did you mean `{source}`?"],
        ),
        ("[languages.c]\nrun = ''", &["judge.toml:2:", "a command"]),
        (
            "[languages.d]\nlike = 'e'",
            &["judge.toml:2:", "no language `e`"],
        ),
    ] {
        is_refused(desk.write("judge.toml", text).judge("run sum a.c"), words);
    }
}

#[test]
fn a_cache_that_cannot_be_written_is_the_judges_fault() {
    let desk = desk();
    desk.write("cache", "a file")
        .judge("run sum a.c")
        .expect(3, &["cache", "JUDGE_CACHE"]);
}
