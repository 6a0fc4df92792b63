//! Tests that use the library as an embedding program would. They need no feature.

use std::io::Write;
use std::num::NonZero;
use std::sync::{Mutex, mpsc};
use std::time::{Duration, Instant};

use judge::{
    CancelToken, CheckerProtocol, Error, Event, Execution, ExecutionReport, Fault, Judge, Options,
    Overrides, Prepared, Problem, ProblemBuilder, Report, Scoring, SourceCode, Submission, Verdict,
};
use tempfile::TempDir;

const SUM: &str = "print(sum(map(int, input().split())))";

/// A judge with two workers, and the folder that holds its cache.
fn judge() -> (Judge, TempDir) {
    let folder = tempfile::tempdir().unwrap();
    let mut options = Options::default();
    options.cache = Some(folder.path().join("cache"));
    options.jobs = NonZero::new(2);
    (Judge::new(&options).unwrap(), folder)
}

fn sum() -> ProblemBuilder {
    let problem = Problem::builder("sum").time_limit(Duration::from_secs(30));
    problem
        .sample("1", "1 2\r\n", "3\r\n")
        .test("2", "10 20\n", "30\n")
}

fn python(text: &str) -> SourceCode {
    SourceCode::new("a.py", text)
}

fn report(judge: &Judge, problem: Problem, source: &SourceCode) -> Report {
    let problem = judge.prepare(problem).unwrap();
    judge
        .judge(&Submission::new(&problem, source).unwrap())
        .unwrap()
}

#[track_caller]
fn expect_refusal<T>(result: Result<T, Error>, words: &str) {
    let error = result.err().expect("it is refused");
    assert_eq!(error.fault(), Fault::Usage, "{error}");
    assert!(error.to_string().contains(words), "{error}");
}

#[test]
fn its_types_cross_threads() {
    fn shared<T: Send + Sync>() {}
    shared::<(Judge, Problem, ProblemBuilder, Prepared, Overrides, Error)>();
    shared::<(SourceCode, Submission, Event, Report, CancelToken)>();
    shared::<(Execution, ExecutionReport)>();
}

/// Plain `cargo test` builds the examples. With `--test`, run `cargo build --examples` first.
#[test]
fn the_examples_print_what_they_should() {
    let cache = tempfile::tempdir().unwrap();
    let run = |name: &str| {
        let test = std::env::current_exe().unwrap();
        let example = test.ancestors().nth(2).unwrap().join("examples").join(name);
        let mut command = std::process::Command::new(example);
        let output = command.env("JUDGE_CACHE", cache.path()).output();
        let output = output.expect("the examples are built");
        assert!(output.status.success(), "{output:?}");
        String::from_utf8(output.stdout).unwrap()
    };
    let contest = run("contest");
    assert!(contest.contains("bob, test large: WA\n"), "{contest}");
    let end = "ada gets AC and 100 points\nbob gets WA and 30 points\neve gets RE and 0 points\n";
    assert!(contest.ends_with(end), "{contest}");
    assert_eq!(run("playground"), "OK: Hello, Ada Lovelace\nstopped\n");
}

#[test]
fn a_submission_tells_of_its_start_its_tests_and_its_end() {
    let (judge, _folder) = judge();
    let problem = sum()
        .test("3", "5 5", "10")
        .group("all", 7.5, Scoring::All, ["2", "3"]);
    let problem = judge.prepare(problem.build().unwrap()).unwrap();
    let events = Mutex::new(Vec::new());
    let listener = |event: Event| {
        events.lock().unwrap().push(match event {
            Event::Started => "started".to_owned(),
            Event::Tested(test) => format!("{} {}", test.name, test.verdict),
            Event::Finished(report) => format!("finished {}", report.score),
            other => panic!("{other:?}"),
        });
    };
    let wrong = Submission::new(&problem, &python("print(3)")).unwrap();
    let right = SourceCode::new("../no such/file", SUM).language("python");
    let right = Submission::new(&problem, &right).unwrap();
    let reports = judge.judge_all(&[wrong.all_tests(true).on_event(listener), right]);
    let mut events = events.into_inner().unwrap();
    events[1..4].sort();
    assert_eq!(events, ["started", "1 AC", "2 WA", "3 WA", "finished 0"]);
    let [wrong, right] = [0, 1].map(|index| reports[index].as_ref().unwrap());
    assert_eq!(
        (&*right.source, right.score.to_f64()),
        ("../no such/file", 7.5)
    );
    assert!(wrong.tests[1].diff.is_some() && wrong.without_secrets().tests[1].diff.is_none());

    let submit = |source: SourceCode| Submission::new(&problem, &source);
    expect_refusal(submit(SourceCode::new("a.what", "")), "unknown language");
    expect_refusal(submit(python("").language("pyton")), "pyton");
    expect_refusal(submit(python(&" ".repeat(17 << 20))), "16 MiB");
}

#[test]
fn a_problem_takes_a_checker_and_overrides() {
    let (judge, _folder) = judge();
    let checked = (sum().checker("check.py", "print(0.25)")).checker_protocol(CheckerProtocol::Cms);
    let partial = report(&judge, checked.build().unwrap(), &python(SUM));
    assert_eq!(partial.score.to_f64(), 25.0, "{partial:?}");

    let mut overrides = Overrides::default();
    overrides.tolerance = Some(0.01);
    overrides.memory_limit = Some(100 << 20);
    overrides.file_io = Some("sum".to_owned());
    let near =
        "open('sum.out', 'w').write(str(sum(map(int, open('sum.in').read().split())) + .001))";
    let near = report(
        &judge,
        overrides.apply(sum().build().unwrap()).unwrap(),
        &python(near),
    );
    assert_eq!(near.verdict, Verdict::Accepted, "{near:?}");
    assert_eq!(near.tests[0].memory_limit_kib, 100 << 10);
}

#[test]
fn a_problem_that_makes_no_sense_is_refused() {
    let group = |points, test| sum().group("g", points, Scoring::Each, [test]);
    for (problem, words) in [
        (Problem::builder("none"), "there is no test"),
        (sum().test("2", "", ""), "the test `2` is given twice"),
        (group(1.0, "3"), "group `g`: there is no test `3`"),
        (group(1.0, "1"), "test `2` is in no group"),
        (group(-1.0, "2"), "0 or more"),
        (group(f64::NAN, "2"), "0 or more"),
        (
            sum().time_limit(Duration::ZERO),
            "time limit is out of range",
        ),
        (
            sum().time_limit(Duration::MAX),
            "time limit is out of range",
        ),
        (sum().memory_limit(0), "memory limit is out of range"),
        (sum().tolerance(-1.0), "tolerance"),
        (sum().checker("../c.py", ""), "cannot name a file"),
        (sum().checker("c.py", "").tolerance(0.1), "no checker"),
    ] {
        expect_refusal(problem.build(), words);
    }
}

#[test]
fn a_source_runs_with_no_problem() {
    let (judge, _folder) = judge();
    let json =
        |execution: Execution| serde_json::to_value(judge.execute(&execution).unwrap()).unwrap();
    let echo = "import sys; print(open('a/b.txt').read(), sys.argv[1:], input()); sys.exit('no')";
    let echo = json(
        Execution::new(python(echo))
            .file("a/b.txt", "B")
            .args(["$x y"])
            .stdin("in"),
    );
    assert_eq!(echo["stdout"], "B ['$x y'] in\n", "{echo}");
    assert_eq!(
        (&echo["stderr"], &echo["exit_code"]),
        (&"no\n".into(), &1.into())
    );
    assert!(echo["verdict"] == "RE" && echo["signal"].is_null());

    let run = |text: &str| Execution::new(python(text));
    assert_eq!(json(run("import os; os.abort()"))["signal"], 6);
    let spin = run("import time\nwhile time.process_time() < 10: pass");
    assert_eq!(
        json(spin.time_limit(Duration::from_millis(200)))["verdict"],
        "TLE"
    );
    let hog = run("a = b'x' * (200 << 20)").memory_limit(64 << 20);
    assert_eq!(json(hog)["verdict"], "MLE");
    let flood = json(run("print('x' * 100000)").output_limit(1000));
    assert!(flood["verdict"] == "OLE" && flood["stdout"].as_str().unwrap().len() <= 1000);
    let broken = json(Execution::new(SourceCode::new(
        "a.c",
        "int main() { oops }",
    )));
    assert!(broken["verdict"] == "CE" && broken["compile_log"].as_str().unwrap().contains("oops"));

    for (execution, words) in [
        (run("").file("../a", ""), "no plain relative path"),
        (run("").file("/a", ""), "no plain relative path"),
        (run("").file("a", "").file("a", ""), "twice"),
        (run("").file("a", "").file("a/b", ""), "folder too"),
        (run("").args(["a\0"]), "zero byte"),
        (run("").args(["a".repeat(70_000)]), "64 KiB"),
        (run("").output_limit(0), "out of range"),
    ] {
        expect_refusal(judge.execute(&execution), words);
    }
}

#[test]
fn cancelling_stops_a_program_that_is_running() {
    /// How long each program would take if it were left alone.
    const SLEEP: Duration = Duration::from_secs(20);
    const SLEEPER: &str = "import time; time.sleep(20)";
    let (judge, _folder) = judge();
    let batch = (sum(), SLEEPER);
    let checked = sum().checker("check.py", SLEEPER);
    let checked = (
        checked.checker_protocol(judge::CheckerProtocol::Testlib),
        SUM,
    );
    let interactive = (sum().interactor("talk.py", "input()"), SLEEPER);
    for (problem, text) in [batch, checked, interactive] {
        let problem = judge.prepare(problem.build().unwrap()).unwrap();
        // Built now, so that the time until the cancelling goes to the run.
        judge
            .execute(&Execution::new(python(text)).time_limit(Duration::from_millis(1)))
            .unwrap();
        let (token, (tell, told)) = (CancelToken::new(), mpsc::channel());
        let submission = Submission::new(&problem, &python(text)).unwrap();
        let submission = (submission.cancel_with(&token))
            .on_event(move |event| tell.send(matches!(event, Event::Started)).unwrap());
        std::thread::scope(|scope| {
            let judged = scope.spawn(|| judge.judge(&submission));
            assert!(told.recv().unwrap());
            let start = Instant::now();
            std::thread::sleep(Duration::from_millis(700));
            token.cancel();
            assert_eq!(
                judged.join().unwrap().unwrap_err().fault(),
                Fault::Cancelled
            );
            assert!(start.elapsed() < SLEEP);
        });
        assert_eq!(told.try_iter().count(), 0, "a stopped run has no result");
    }

    let problem = judge.prepare(sum().build().unwrap()).unwrap();
    let token = CancelToken::new();
    token.cancel();
    let submit = || Submission::new(&problem, &python(SUM)).unwrap();
    let reports = judge.judge_all(&[submit().cancel_with(&token), submit()]);
    assert_eq!(reports[0].as_ref().unwrap_err().fault(), Fault::Cancelled);
    assert_eq!(reports[1].as_ref().unwrap().verdict, Verdict::Accepted);
}

#[test]
fn a_zip_is_unpacked_and_mended_in_the_judges_cache() {
    let (judge, folder) = judge();
    let path = folder.path().join("sum.zip");
    let mut zip = zip::ZipWriter::new(std::fs::File::create(&path).unwrap());
    for (name, content) in [("only.in", "2 3\n"), ("only.ans", "5\n")] {
        zip.start_file(name, zip::write::SimpleFileOptions::default())
            .unwrap();
        zip.write_all(content.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    let problem = judge.prepare(judge.load(&path).unwrap()).unwrap();
    let mut cached = walkdir::WalkDir::new(folder.path().join("cache"))
        .into_iter()
        .flatten();
    let input = cached.find(|entry| entry.file_name() == "only.in").unwrap();
    std::fs::remove_file(input.path()).unwrap();
    let report = judge
        .judge(&Submission::new(&problem, &python(SUM)).unwrap())
        .unwrap();
    assert_eq!(report.verdict, Verdict::Accepted, "{report:?}");
}
