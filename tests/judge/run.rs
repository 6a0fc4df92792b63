//! `judge run`, `check` and `list`: scores, JSON, exit codes and what they print.

use serde_json::json;

use crate::support::{Desk, SUM, Said, column, expect_verdict};

/// Right but for the tests whose first number is in `wrong`.
fn wrong_on(wrong: &str) -> String {
    SUM.replace(
        "a + b",
        &format!("a + b + !!__builtin_strchr(\"{wrong}\", '0' + a)"),
    )
}

fn grouped() -> Desk {
    let desk = Desk::new();
    desk.sum_tests("p/tests", 7)
        .write("p/samples/1.in", "9 1\n")
        .write("p/samples/1.ans", "10\n");
    desk.write(
        "p/problem.toml",
        r#"
        group = [
          { name = "small", points = 20, scoring = "all", tests = ["1", "2", "3"] },
          { name = "shared", points = 20, scoring = "worst", tests = ["3", "4"] },
          { name = "each", points = 40, scoring = "each", tests = ["5", "6"] },
          { name = "last", tests = ["7"], requires = ["small"] },
        ]"#,
    );
    desk
}

#[test]
fn a_bare_folder_splits_a_hundred_points_evenly() {
    let desk = Desk::new();
    desk.sum_tests("p", 2)
        .write("p/10.IN", "3 1")
        .write("p/10.OUT", "4")
        .write("a.c", SUM)
        .write("b.c", wrong_on("2"));
    let said = desk.judge("run p a.c b.c --json");
    let reports = &said.expect(1, &[]).json()["submissions"];
    assert_eq!(column(reports, "source"), "a.c b.c");
    assert_eq!(column(reports, "verdict"), "AC WA");
    assert_eq!(column(reports, "score"), format!("100 {}", 200.0 / 3.0));
    assert_eq!(
        reports[0]["groups"],
        json!([{"name": "all", "verdict": "AC", "score": 100, "max_score": 100, "tests": ["1", "2", "10"]}])
    );
    let (report, test) = (&reports[1], &reports[1]["tests"][1]);
    assert_eq!(
        json!([
            report["problem"],
            report["language"],
            report["sandbox"],
            report["compile_log"]
        ]),
        json!(["p", "c", "namespaces", ""])
    );
    assert_eq!(
        json!([
            test["score"],
            test["time_limit_ms"],
            test["memory_limit_kib"]
        ]),
        json!([0, 1000.0, 262144])
    );
    assert!(
        ["cpu_ms", "wall_ms", "memory_kib"]
            .iter()
            .all(|field| test[field].as_f64().unwrap() > 0.0)
    );
    expect_verdict(test, "WA", &[r#"line 1, token 1: expected "12", got "13""#]);
    desk.judge("run p a.c").expect(0, &["AC 100/100"]);
}

#[test]
fn only_tests_that_cannot_change_the_score_are_skipped_for_any_number_of_jobs() {
    let desk = grouped();
    desk.write("a.c", wrong_on("15"));
    for jobs in [1, 2, 8] {
        let report = desk.run(&format!("p a.c --jobs {jobs}"));
        assert_eq!(
            column(&report["tests"], "verdict"),
            "AC WA SKIP AC AC WA AC SKIP"
        );
        assert_eq!(column(&report["groups"], "verdict"), "WA AC WA SKIP");
        assert_eq!(column(&report["groups"], "score"), "0 20 20 0");
        assert_eq!(report["score"], 40);
    }
    let all = desk.run("p a.c --all-tests");
    assert_eq!(column(&all["tests"], "verdict"), "AC WA AC AC AC WA AC AC");
    assert_eq!(
        (&all["score"], &all["groups"][3]["blocked_by"]),
        (&json!(40), &json!("small"))
    );
}

#[test]
fn a_failed_sample_costs_no_points_but_is_the_verdict() {
    let report = grouped().write("a.c", wrong_on("9")).run("p a.c");
    assert_eq!(
        (&report["verdict"], &report["score"]),
        (&json!("WA"), &json!(100))
    );
}

#[test]
fn text_is_plain_in_a_pipe_and_coloured_on_a_terminal() {
    let desk = grouped();
    desk.write("a.c", wrong_on("1"));
    let piped = desk.judge("run p a.c");
    piped.expect(
        1,
        &[
            "expected | 11\n       got | 12\n  (from line 1)\n",
            "needs group small",
            "WA 60/100",
            "of 1 s",
            "of 256 MiB",
        ],
    );
    assert!(
        !piped.stdout.contains('\x1b') && piped.stderr.is_empty(),
        "{piped:?}"
    );

    let on_a_terminal = |no_colour: &str| {
        let mut script = std::process::Command::new("script");
        script.args([
            "-qec",
            &format!("'{}' run p a.c", env!("CARGO_BIN_EXE_judge")),
            "/dev/null",
        ]);
        script
            .current_dir(desk.path(""))
            .env("JUDGE_CACHE", desk.path("cache"))
            .env("TERM", "xterm");
        match no_colour {
            "" => Said::by(script.env_remove("NO_COLOR")),
            value => Said::by(script.env("NO_COLOR", value)),
        }
    };
    on_a_terminal("").expect(1, &["\x1b[31m", "Judging"]);
    assert!(
        !on_a_terminal("1")
            .expect(1, &["WA 60/100"])
            .stdout
            .contains("\x1b[3")
    );
}

#[test]
fn test_data_from_windows_reads_like_clean_data() {
    let desk = Desk::new();
    desk.write("a.py", "import sys\nprint(len(sys.stdin.buffer.read()))");
    let long = "ab\r\n".repeat(100_000);
    for (input, answer) in [
        ("\u{feff}ab\r\nc\r\n", "\u{feff}5\r\n"),
        ("ab\rc\r\x1a", "5"),
        (&long, "300000"),
        ("\0\r\n", "3"),
    ] {
        expect_verdict(&desk.try_once("a.py", input, answer, ""), "AC", &[]);
    }
}

#[test]
fn file_io_says_what_was_expected_and_what_was_found() {
    let desk = Desk::new();
    desk.sum_tests("p", 1);
    let run = |last_line: &str| {
        desk.write(
            "a.py",
            format!("import os\ntotal = sum(map(int, open('sum.in').read().split()))\n{last_line}"),
        );
        desk.run("p a.py --file-io sum --output-limit 1MiB")["tests"][0].clone()
    };
    expect_verdict(&run("print(total, file=open('sum.out', 'w'))"), "AC", &[]);
    expect_verdict(&run("print(total)"), "WA", &["sum.out", "standard output"]);
    expect_verdict(
        &run("print(total, file=open('Sum.out', 'w'))"),
        "WA",
        &["sum.out", "Sum.out"],
    );
    expect_verdict(&run("os.mkfifo('sum.out')"), "WA", &["not a regular file"]);
    expect_verdict(
        &run(&format!(
            "os.symlink({:?}, 'sum.out')",
            desk.path("p/1.ans")
        )),
        "WA",
        &["symbolic link"],
    );
    expect_verdict(
        &run("open('sum.out', 'w').write('1' * 2_000_000)"),
        "OLE",
        &[],
    );
}

#[test]
fn a_file_written_in_place_of_standard_output_is_named() {
    let test = Desk::new()
        .write("a.py", "print(1, file=open('sum.out', 'w'))")
        .try_once("a.py", "", "1", "");
    expect_verdict(&test, "WA", &["standard output", "sum.out"]);
}

#[test]
fn check_runs_the_comparison_on_one_output() {
    let desk = Desk::new();
    desk.sum_tests("p", 1).write("near", "11.0000001\r\n");
    let strict = desk.judge("check p p/1.in near p/1.ans --json");
    expect_verdict(&strict.expect(1, &[]).json(), "WA", &["11.0000001"]);
    let tolerant = desk.judge("check p p/1.in near p/1.ans --tolerance 1e-6 --json");
    assert_eq!(
        tolerant.expect(0, &[]).json(),
        json!({"schema": 1, "verdict": "AC", "score": 1, "message": ""})
    );
}

#[test]
fn problem_toml_chooses_the_comparison() {
    let desk = Desk::new();
    desk.write("p/tests/1.in", "")
        .write("p/tests/1.ans", "1 2\n");
    for (setting, passing, failing) in [
        ("", "1\n2", "1 2.0"),
        ("compare = 'lines'", "1 2 \r\n", "1\n2"),
        ("compare = 'exact'", "1 2\n", "1 2"),
        ("tolerance = 0.1", "1.05 2", "1.2 2"),
    ] {
        desk.write("p/problem.toml", setting)
            .write("passing", passing)
            .write("failing", failing);
        desk.judge("check p p/tests/1.in passing p/tests/1.ans")
            .expect(0, &["AC"]);
        desk.judge("check p p/tests/1.in failing p/tests/1.ans")
            .expect(1, &["WA"]);
    }
}

#[test]
fn a_set_is_found_from_any_folder_in_it_and_lends_its_limits() {
    let desk = Desk::new();
    desk.write("judge.toml", "\u{feff}[limits]\r\ntime = '3s'\r\n")
        .write("deep/er/a.c", SUM);
    desk.sum_tests("problems/sum/tests", 2).write(
        "problems/sum/problem.toml",
        "title = '求和'\nmemory_limit = '32M'",
    );
    let inside = |arguments| Said::by(desk.command(arguments).current_dir(desk.path("deep/er")));
    inside("run sum a.c").expect(0, &["of 3 s", "of 32 MiB"]);
    inside("run sum a.c --time-limit 1500ms --memory-limit 1G")
        .expect(0, &["of 1.5 s", "of 1024 MiB"]);
    inside("list").expect(0, &["sum", "求和", "3 s", "32 MiB"]);
    let listed = &inside("list --json").json()["problems"][0];
    assert_eq!(
        json!([listed["id"], listed["tests"], listed["time_limit_ms"]]),
        json!(["sum", 2, 3000])
    );
}

#[test]
fn clean_empties_the_cache_and_nothing_else() {
    let desk = Desk::new();
    desk.sum_tests("p", 1)
        .write("a.c", SUM)
        .write("cache/mine", "kept");
    desk.judge("run p a.c").expect(0, &[]);
    let freed = || {
        desk.judge("clean --json").expect(0, &[]).json()["freed_bytes"]
            .as_u64()
            .unwrap()
    };
    assert!(freed() > 1000);
    assert_eq!((freed(), desk.read("cache/mine")), (0, "kept".to_owned()));
    desk.judge("run p a.c").expect(0, &[]);
}
