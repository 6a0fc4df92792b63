//! What reaches a worker of a package, and that it scores there as it does at home.

use std::path::Path;

use serde_json::{Value, json};

use super::rig::{Nats, Process};
use super::{
    Gate, OPERATOR, Server, UNCONFINED, Worker, id_in, right_on, sum_set, without_measurements,
};
use crate::support::{Desk, SUM, column};

/// Written into files that judging does not need.
const PRIVATE: &str = "for the setter's eyes only";

const ADD: &str = "print(sum(map(int, input().split())))";

/// One problem of each kind of task, each with a hand-in from `student-01`.
fn set_of_every_kind() -> Desk {
    let desk = Desk::new();
    let problem =
        |id: &str, manifest: &str, files: &[(&str, &str)], (name, source): (&str, &str)| {
            desk.sum_tests(&format!("problems/{id}/tests"), 3);
            desk.write(&format!("problems/{id}/problem.toml"), manifest);
            for (name, text) in files {
                desk.write(&format!("problems/{id}/{name}"), text);
            }
            desk.write(&format!("class/student-01/{id}{name}"), source);
        };
    desk.write(
        "judge.toml",
        "[limits]\ntime = '3s'\n\
        [languages.flagged]\nlike = 'c'\nextensions = ['fc']\nsuffix = 'c'\ntime_multiplier = 2\n\
        compile = 'gcc -DPLUS=+ -o program {source}'",
    );
    desk.write("notes.txt", PRIVATE)
        .write("shared/share.h", "#define SHARE \"0.123456789\"\n");
    problem(
        "custom",
        "",
        &[("statement.md", PRIVATE)],
        (".fc", &SUM.replace('+', "PLUS")),
    );
    let checker = "#include <stdio.h>\n#include \"../../shared/share.h\"\n\
        int main(void) { fputs(\"points \" SHARE, stderr); return 7; }";
    problem(
        "checked",
        "checker = 'check.c'",
        &[("check.c", checker), ("old.c", PRIVATE)],
        (".c", SUM),
    );
    // A generator's carriage returns are data, and must not be cleaned away on the worker.
    let measure = "import sys\nprint(len(sys.stdin.buffer.read()))";
    problem(
        "generated",
        "generator = 'make.py'\nreference = 'solve.py'\n[tests]\nmade = '1'",
        &[
            ("make.py", &format!("print('a\\r') # {PRIVATE}")),
            ("solve.py", &format!("{measure} # {PRIVATE}")),
        ],
        (".py", measure),
    );
    problem(
        "talk",
        "interactor = 'talk.py'",
        &[(
            "talk.py",
            "import sys\nprint(open(sys.argv[1]).read().strip(), flush=True)\nexit(input() == '12')",
        )],
        (".py", ADD),
    );
    let manager = "import sys\nto = open(sys.argv[2], 'w')\nback = open(sys.argv[1])\n\
        print(input(), file=to, flush=True)\nprint(0.5 if int(back.readline()) > 11 else 1)";
    problem(
        "managed",
        "manager = 'manage.py'\npipes = 'streams'",
        &[("manage.py", manager)],
        (".c", SUM),
    );
    problem(
        "linked",
        "[[grader]]\nfiles = ['grader.c']",
        &[(
            "grader.c",
            &format!("int add(int, int);\n{}", SUM.replace("a + b", "add(a, b)")),
        )],
        (".c", "int add(int a, int b) { return a + b; }"),
    );
    problem(
        "attached",
        "file_io = 'io'\n[[setup]]\ntests = ['1', '2']\narguments = 'ten.txt'\nfiles = ['ten.txt']",
        &[("ten.txt", "10")],
        (
            ".py",
            "import sys\na = int(open('io.in').read().split()[0])\n\
            print(a + sum(int(open(name).read()) for name in sys.argv[1:]), file=open('io.out', 'w'))",
        ),
    );
    problem("outputs", "output_only = true", &[], ("/2.out", "12"));
    desk
}

fn submissions(desk: &Desk, flags: &str) -> Vec<Value> {
    let said = desk.judge(&format!("grade class --json {flags}"));
    let mut results = said.expect(0, &[]).json();
    let contestants = results["contestants"].as_array_mut().unwrap().iter_mut();
    let all = contestants.flat_map(|it| it["submissions"].as_array().unwrap().clone());
    all.map(without_measurements).collect()
}

fn holds(folder: &Path, words: &str) -> bool {
    let files = walkdir::WalkDir::new(folder).into_iter().flatten();
    let mut contents = files.filter_map(|file| std::fs::read(file.path()).ok());
    contents.any(|bytes| memchr::memmem::find(&bytes, words.as_bytes()).is_some())
}

#[test]
fn every_kind_of_task_scores_on_a_worker_as_at_home() {
    let desk = set_of_every_kind();
    let nats = Nats::start(&desk.path("nats"), &[]);
    let worker = Worker::start(&nats, "");
    let at_home = submissions(&desk, "--out home");
    assert_eq!(
        submissions(&desk, &format!("--out away {}", nats.flag())),
        at_home
    );
    assert_eq!(desk.read("away/scores.csv"), desk.read("home/scores.csv"));
    let at_home = Value::from(at_home);
    assert_eq!(
        column(&at_home, "problem"),
        "attached checked custom generated linked managed outputs talk"
    );
    assert_eq!(column(&at_home, "verdict"), "WA PC AC WA AC PC WA WA");
    for place in [desk.path("nats"), worker.desk.path("cache")] {
        assert!(holds(&place, "#define SHARE") && !holds(&place, PRIVATE));
    }
}

/// One package of each other judge's format, with the tests of `sum`. Returns their paths.
fn packages_of_other_judges(desk: &Desk) -> [&'static str; 6] {
    for folder in [
        "kattis/data/secret",
        "polygon",
        "hydro",
        "luogu",
        "day/data",
    ] {
        desk.sum_tests(folder, 3);
    }
    // Its time limit is derived here, from a solution that the worker never sees.
    desk.write("kattis/problem.yaml", "type: scoring")
        .write(
            "kattis/data/secret/testdata.yaml",
            "grading: custom\non_reject: continue",
        )
        .write(
            "kattis/graders/count.py",
            "import sys\nprint('AC', 7 * sys.stdin.read().count('AC'))",
        )
        .write(
            "kattis/submissions/accepted/sum.c",
            format!("{SUM}// {PRIVATE}"),
        );
    let tests = [20, 30, 50].map(|points| format!("<test method='manual' points='{points}'/>"));
    desk.write("polygon/problem.xml", format!(
        "<problem><judging><testset name='tests'><time-limit>3000</time-limit>\
         <memory-limit>67108864</memory-limit><test-count>3</test-count>\
         <input-path-pattern>%d.in</input-path-pattern><answer-path-pattern>%d.ans</answer-path-pattern>\
         <tests>{}</tests></testset></judging>\
         <assets><checker name='std::icmp.cpp' type='testlib'/></assets></problem>",
        tests.concat()
    ));
    let cases = "[{input: 2.in, output: 2.ans}, {input: 3.in, output: 3.ans}]";
    desk.write(
        "hydro/config.yaml",
        format!("subtasks: [{{type: max, score: 45, cases: {cases}}}]"),
    );
    desk.write(
        "luogu/config.yml",
        "1.in: {score: 5}\n2.in: {score: 15}\n3.in: {score: 80}",
    );
    desk.write(
        "cms/task.yaml",
        "name: cms\ntime_limit: 3\nmemory_limit: 64\nn_input: 1\ninfile: ''\noutfile: ''",
    )
    .write("cms/input/input0.txt", "1 10")
    .write("cms/output/output0.txt", "11")
    .write("cms/check/checker.py", "print(0.25)");
    let task = json!({
        "problemTitle": "Lemon", "sourceFileName": "lemon", "taskType": 0, "comparisonMode": 3,
        "realPrecision": 2, "standardInputCheck": true, "standardOutputCheck": true,
        "testCases": [{ "fullScore": 9, "timeLimit": 3000, "memoryLimit": 64, "inputFiles": ["1.in"], "outputFiles": ["1.ans"] }],
    });
    desk.write("day/day.cdf", json!({ "tasks": [task] }).to_string());
    ["cms", "hydro", "kattis", "day/lemon", "luogu", "polygon"]
}

#[test]
fn every_format_scores_on_a_worker_as_at_home() {
    let desk = Desk::new();
    let mut problems = String::new();
    for path in packages_of_other_judges(&desk) {
        let id = path.rsplit('/').next().unwrap();
        desk.write(&format!("class/student-01/{id}.c"), right_on(2));
        problems += &format!("--problem {path} ");
    }
    let nats = Nats::start(&desk.path("nats"), &[]);
    let _worker = Worker::start(&nats, "");
    let at_home = submissions(&desk, &format!("{problems} --out home"));
    assert_eq!(
        submissions(&desk, &format!("{problems} --out away {}", nats.flag())),
        at_home
    );
    assert_eq!(column(&at_home.into(), "score"), "25 45 14 9 20 50");
    assert!(!holds(&desk.path("nats"), PRIVATE));
}

#[test]
fn a_served_set_may_hold_other_formats_and_take_a_zip_of_outputs() {
    let desk = Desk::new();
    packages_of_other_judges(&desk);
    desk.write("judge.toml", "problems = ['./kattis', './outputs']");
    desk.sum_tests("outputs/tests", 4)
        .write("outputs/problem.toml", "output_only = true");
    let nats = Nats::start(&desk.path("nats"), &[]);
    let (server, _worker) = (Server::start(&desk, &nats.flag()), Worker::start(&nats, ""));
    let post = |query: &str, body: &[u8]| {
        server.call(
            &format!("POST /api/v1/submissions?{query}"),
            &[OPERATOR],
            body,
        )
    };
    let graded = server.result(&id_in(&post("problem=kattis&filename=a.c", SUM.as_bytes())));
    assert_eq!(
        (&graded["score"], &graded["graded"]),
        (&json!(21), &json!("AC"))
    );

    let mut zip = zip::ZipWriter::new(std::io::Cursor::new(Vec::new()));
    zip.start_file("mine/3.out", zip::write::SimpleFileOptions::default())
        .unwrap();
    std::io::Write::write_all(&mut zip, b"13\r\n").unwrap();
    let (zip, query) = (
        zip.finish().unwrap().into_inner(),
        "problem=outputs&filename=a.zip",
    );
    assert_eq!(server.result(&id_in(&post(query, &zip)))["score"], 25);
    let cut_short = post(query, &zip[..40]).json();
    assert!(
        cut_short["error"]["message"]
            .as_str()
            .unwrap()
            .starts_with("a.zip: "),
        "{cut_short}"
    );
    assert_eq!(
        server.ask(OPERATOR, "GET problems/outputs").json()["languages"],
        json!([])
    );
}

#[test]
fn a_grading_by_workers_goes_on_where_it_was_killed() {
    let (desk, gate) = (sum_set(), Gate::new());
    for (n, source) in [right_on(1), gate.source(), right_on(3)].iter().enumerate() {
        desk.write(&format!("class/student-0{n}/sum.c"), source);
    }
    let nats = Nats::start(&desk.path("nats"), &[]);
    let flags = format!("--out out {}", nats.flag());
    let mut killed = Process::start(&mut desk.command(&format!("grade class {flags}")));
    killed.line_after("no running worker has c");
    let mut worker = Worker::start(&nats, &format!("{UNCONFINED} --jobs 1"));
    gate.wait_for(1);
    killed.kill();
    gate.open();
    let scores = |flags: &str| column(&submissions(&desk, flags).into(), "score");
    assert_eq!(scores(&flags), "100 75 25");
    assert_eq!(gate.runs(), 1);
    assert_eq!(scores(&format!("{flags} --fresh")), "100 75 25");
    assert_eq!(gate.runs(), 2);
    worker.process.kill();
    assert_eq!(scores(&flags), "100 75 25");
}
