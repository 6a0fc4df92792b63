//! DMOJ, UOJ, SYZOJ, TPS and Library Checker.

use super::{desk, reports, scores, sum_test, write_zip};
use crate::support::{Desk, SUM, column, expect_verdict};

/// Tests 1 to 4 in `p/`, as `PREFIX1.in` and `PREFIX1.out`.
fn with_tests(prefix: &str) -> Desk {
    let desk = desk();
    for n in 1..=4 {
        sum_test(
            &desk,
            n,
            &format!("p/{prefix}{n}.in"),
            &format!("p/{prefix}{n}.out"),
        );
    }
    desk
}

/// A program in Python that has the numbers `got` and `wanted` from these files, and goes on.
fn comparing(output: &str, answer: &str, rest: &str) -> String {
    format!(
        "import sys\ngot, wanted = int(open({output}).readline()), int(open({answer}).read())\n{rest}\n"
    )
}

const BATCHES: &str = "test_cases:
- {in: 1.in, out: 1.out, points: 0}
- points: 40
  batched: [{in: 2.in, out: 2.out}]
- points: 50
  dependencies: [1]
  batched: [{in: 3.in, out: 3.out}]
- {in: 4.in, out: 4.out, points: 10}
";

#[test]
fn dmoj_batches_depend_on_each_other_and_on_cases_without_points() {
    let desk = with_tests("");
    let with = |settings: &str| desk.write("p/init.yml", format!("{settings}\n{BATCHES}"));
    with("");
    assert_eq!(
        scores(&desk, "p sum.c bad1.c bad2.c bad3.c bad4.c"),
        "100 0 10 50 90"
    );
    desk.judge("run p sum.c")
        .expect(0, &["DMOJ keeps the limits on its site"]);

    // Part of a batch's points is enough for those that depend on it.
    let half = "if got != wanted: print('points 20', file=sys.stderr); sys.exit(7)";
    desk.write("p/half.py", comparing("sys.argv[2]", "sys.argv[3]", half));
    with("checker: {name: bridged, args: {files: half.py, lang: PY3, type: testlib}}");
    assert_eq!(scores(&desk, "p bad2.c bad3.c"), "80 70");
    let function = "from dmoj.result import CheckerResult\ndef check(output, answer, point_value, share, **rest):\n    return output == answer or CheckerResult(True, point_value * share, 'close')\n";
    desk.write("p/function.py", function);
    with("checker: {name: function.py, args: {share: 0.25}}");
    let judged = reports(&desk, "p sum.c bad2.c");
    assert_eq!(column(&judged, "score"), "100 70");
    assert_eq!(judged[1]["tests"][1]["message"], "close");

    for (settings, words) in [
        ("custom_judge: grader.py", "`custom_judge`"),
        ("points+: 1 + 1", "a value that Python computes"),
        ("checker: fuzzy", "the checker `fuzzy` is not supported"),
    ] {
        with(settings);
        desk.judge("run p sum.c").expect(2, &[words]);
    }
}

#[test]
fn dmoj_finds_cases_in_its_archive_and_makes_them_with_a_generator() {
    let desk = desk();
    desk.write(
        "p/init.yml",
        "archive: data.zip\ntest_cases: {case_points: [30, 70]}\n",
    );
    let files = [
        ("s.1.1.in", "1 10"),
        ("s.1.1.out", "11"),
        ("s.1.2.in", "2 10\n"),
        ("s.1.2.out", "12\n"),
        ("s.2.in", "3 10\n"),
        ("s.2.out", "13\n"),
    ];
    write_zip(&desk, "p/data.zip", &files);
    desk.write("line.py", "import sys\ntext = sys.stdin.read()\nassert text[-1] == '\\n'\nprint(sum(map(int, text.split())))\n");
    assert_eq!(scores(&desk, "p line.py bad2.c bad3.c"), "100 70 30");

    desk.write("g/make.py", "import sys\nn = int(sys.argv[1])\nprint(n, 10)\nprint(' ' * 99999, n + 10, ' ' * 99999, file=sys.stderr)\n");
    desk.write("g/init.yml", "generator: make.py\ntest_cases: [{generator_args: [1]}, {generator_args: [2], points: 3}]\n");
    assert_eq!(scores(&desk, "g sum.c bad1.c bad2.c"), "4 3 1");
}

#[test]
fn dmoj_links_a_signature_grader_and_unbuffers_a_dialogue() {
    let desk = with_tests("");
    desk.write("p/add.h", "long add(long, long);\n");
    desk.write("p/entry.c", "#include <stdio.h>\n#include \"add.h\"\nint main(void) { long a, b; scanf(\"%ld %ld\", &a, &b); printf(\"%ld\\n\", add(a, b)); }\n");
    desk.write(
        "p/init.yml",
        format!("signature_grader: {{entry: entry.c, header: add.h}}\n{BATCHES}"),
    );
    desk.write(
        "add.c",
        "long add(long a, long b) { return a + b + (a == 4); }\nint main(void) { return 1; }\n",
    );
    assert_eq!(scores(&desk, "p add.c"), "90");

    // Neither side flushes, and the submission waits for a last word.
    let interactor = "#include <stdio.h>\nint main(int n, char **v) { int a, b, c; fscanf(fopen(v[1], \"r\"), \"%d %d\", &a, &b); printf(\"%d %d\\n\", a, b); scanf(\"%d\", &c); puts(\"0\"); return c != a + b; }\n";
    desk.write("p/talk.c", interactor);
    desk.write(
        "p/init.yml",
        format!("unbuffered: true\ninteractive: {{files: talk.c}}\n{BATCHES}"),
    );
    desk.write("waits.c", "#include <stdio.h>\nint main(void) { int a, b; scanf(\"%d %d\", &a, &b); printf(\"%d\\n\", a + b + (a == 3)); scanf(\"%d\", &a); }\n");
    assert_eq!(scores(&desk, "p waits.c"), "50");
}

const CONF: &str =
    "use_builtin_judger on\ninput_pre t\ninput_suf in\noutput_pre t\noutput_suf out\n";

#[test]
fn uoj_gives_100_for_all_tests_and_takes_3_for_an_extra_one() {
    let desk = with_tests("t");
    sum_test(&desk, 4, "p/ex_t1.in", "p/ex_t1.out");
    let with = |settings: &str| desk.write("p/problem.conf", format!("{CONF}{settings}\n"));
    with("use_builtin_checker ncmp\nn_tests 3\nn_ex_tests 1\ntime_limit 3\ntime_limit_2 0.5");
    let judged = reports(&desk, "p sum.c bad1.c bad4.c");
    assert_eq!(column(&judged, "score"), "100 66 97");
    assert_eq!(
        column(&judged[0]["tests"], "time_limit_ms"),
        "3000.0 500.0 3000.0 3000.0"
    );

    let checker = "print('ok' if got == wanted else 'points 0.555', file=sys.stderr)";
    desk.write("p/chk.py", comparing("sys.argv[2]", "sys.argv[3]", checker));
    let subtasks = "n_tests 4\nn_subtasks 3\nsubtask_end_1 1\nsubtask_score_1 10\nsubtask_type_1 min\n\
        subtask_end_2 2\nsubtask_score_2 30\nsubtask_type_2 min\nsubtask_dependence_2 1\n\
        subtask_end_3 4\nsubtask_score_3 60\nsubtask_dependence_3 many\nsubtask_dependence_3_1 2";
    with(subtasks);
    assert_eq!(
        scores(&desk, "p sum.c bad1.c bad2.c bad3.c"),
        "100 21 26 40"
    );

    with("n_tests");
    desk.judge("run p sum.c").expect(
        2,
        &["problem.conf:6", "`n_tests` is not a key with one value"],
    );
    with("use_builtin_judger off");
    desk.judge("run p sum.c")
        .expect(2, &["a judger of the problem's own is not supported"]);
}

#[test]
fn uoj_has_implementers_with_tokens_interactors_and_outputs() {
    let desk = with_tests("t");
    let with = |settings: &str| {
        desk.write(
            "p/problem.conf",
            format!("{CONF}n_tests 4\nuse_builtin_checker wcmp\n{settings}\n"),
        )
    };
    with("with_implementer on\ntoken sesame");
    desk.write("p/require/implementer.c", "#include <stdio.h>\nint add(int, int);\nint main(void) { int a, b; scanf(\"%d %d\", &a, &b); printf(\"sesame\\n%d\\n\", add(a, b)); }\n");
    desk.write("add.c", "#include <stdio.h>\n#include <stdlib.h>\nint add(int a, int b) { if (a == 2) puts(\"12\"), exit(0); return a + b; }\n");
    let report = desk.run("p add.c");
    assert_eq!(report["score"], 75);
    expect_verdict(&report["tests"][1], "WA", &["token"]);

    with("interaction_mode on");
    let verdict = "print('ok' if got == wanted else 'wrong answer', file=sys.stderr)";
    let asks = "import sys\nprint(open(sys.argv[1]).read(), flush=True)\n".to_owned();
    desk.write(
        "p/interactor.py",
        asks + &comparing("sys.argv[2]", "sys.argv[3]", verdict),
    );
    assert_eq!(scores(&desk, "p sum.c bad3.c"), "100 75");

    with("submit_answer on");
    desk.write("mine/t1.out", "11\n")
        .write("mine/t2.out", "0\n");
    assert_eq!(scores(&desk, "p mine"), "25");
}

#[test]
fn syzoj_sums_multiplies_or_takes_the_least() {
    let desk = with_tests("t");
    let subtasks = "subtasks:\n- {score: 40, type: sum, cases: [1, 2]}\n- {score: 20, type: min, cases: [2, 3]}\n- {score: 40, type: mul, cases: [3, 4]}\ninputFile: 't#.in'\noutputFile: 't#.out'\n";
    desk.write("p/data.yml", subtasks);
    assert_eq!(scores(&desk, "p sum.c bad1.c bad3.c"), "100 80 40");
    let checker = comparing(
        "'user_out'",
        "'answer'",
        "print(50 if got == wanted else 0)",
    );
    desk.write("p/spj_python3.py", &checker);
    desk.write(
        "p/data.yml",
        format!("{subtasks}specialJudge: {{language: python3, fileName: spj_python3.py}}\n"),
    );
    assert_eq!(scores(&desk, "p sum.c"), "40");
    std::fs::remove_file(desk.path("p/data.yml")).unwrap();
    assert_eq!(scores(&desk, "p bad1.c"), "37.5");
    let testlib =
        "import sys  # registerTestlibCmd\nprint('points 20', file=sys.stderr)\nsys.exit(7)\n";
    desk.write("p/spj_python3.py", testlib);
    assert_eq!(scores(&desk, "p sum.c"), "20");

    let asks = "print(open('input').read(), flush=True)\n".to_owned();
    let score = "open('score.txt', 'w').write('100' if got == wanted else '-1')";
    desk.write("p/talk.py", asks + &comparing("0", "'answer'", score));
    desk.write(
        "p/data.yml",
        format!("{subtasks}interactor: {{language: python3, fileName: talk.py}}\n"),
    );
    assert_eq!(scores(&desk, "p sum.c bad4.c"), "100 60");
}

#[test]
fn tps_makes_its_tests_and_holds_solutions_to_their_verdicts() {
    let desk = desk();
    desk.write("p/problem.json", r#"{"name": "sum", "type": "Batch", "time_limit": 1.5, "memory_limit": 64, "has_checker": false}"#);
    desk.write("p/subtasks.json", r#"{"subtasks": {"full": {"index": 2, "score": 70}, "samples": {"index": 0, "score": 0}, "small": {"index": 1, "score": 30, "validators": ["most.py 2"]}}}"#);
    desk.write("p/gen/data", "@subtask samples\nmanual one.in\n@testset pool\nten 2\n# Small\n@subtask small\n@include pool\n@subtask full\n@include small\nten '3'\n");
    desk.write("p/gen/manual/one.in", "1 10\n");
    desk.write("p/gen/ten.py", "import sys\nprint(sys.argv[1], 10)\n");
    desk.write("p/gen/input.header", "secret\n");
    desk.write(
        "p/validator/most.py",
        "import sys\nsys.exit(int(sys.stdin.read().split()[1]) > int(sys.argv[1]))\n",
    );
    desk.write("p/grader/c/grader.c", "#include <stdio.h>\nint add(int, int);\nint main(void) { int a, b; scanf(\"secret %d %d\", &a, &b); printf(\"%d\\n\", add(a, b)); }\n");
    desk.write(
        "p/solution/model.c",
        "int add(int a, int b) { return a + b; }\n",
    );
    desk.write(
        "p/solution/small.c",
        "int add(int a, int b) { return a + b + (a > 2); }\n",
    );
    desk.write("p/solutions.json", r#"{"model.c": {"verdict": "model_solution"}, "small.c": {"verdict": "incorrect", "except": {"small": "correct"}}}"#);
    let report = desk.run("p p/solution/small.c");
    assert_eq!(report["score"], 30);
    assert_eq!(column(&report["tests"], "name"), "0-01 pool-01 2-01");
    desk.judge("verify p").expect(0, &[]);
    desk.edit("p/gen/data", "ten 2", "ten 4");
    desk.judge("verify p").expect(
        1,
        &[
            "the input of test `pool-01` is not valid",
            "small.c gets WA on test `pool-01`",
        ],
    );
    desk.edit("p/problem.json", "Batch", "TwoSteps");
    desk.judge("run p sum.c")
        .expect(2, &["`TwoSteps` is not supported"]);

    desk.write(
        "e/problem.json",
        r#"{"code": "sum", "task_type": "Batch", "time_limit": 1, "memory_limit": 67108864}"#,
    );
    for (n, score) in [(1, 40), (2, 60)] {
        sum_test(
            &desk,
            n,
            &format!("e/tests/{n}-01.in"),
            &format!("e/tests/{n}-01.out"),
        );
        desk.write(
            &format!("e/subtasks/0{n}-s{n}.json"),
            format!(r#"{{"score": {score}, "testcases": ["{n}-01"]}}"#),
        );
    }
    let report = desk.run("e bad2.c");
    assert_eq!(report["score"], 40);
    assert_eq!(report["tests"][0]["memory_limit_kib"], 65536);
}

#[test]
fn library_checker_tests_are_held_to_their_hashes() {
    use sha2::{Digest, Sha256};
    let desk = desk();
    desk.write("r/generate.py", "")
        .write("r/common/step.h", "#define STEP 2\n");
    let info = "timelimit = 2.0\n[[tests]]\nname = 'example.in'\nnumber = 1\n[[tests]]\nname = 'up.cpp'\nnumber = 2\n\
        [[solutions]]\nname = 'bad.c'\nexpect = 'WA'\n[params]\nB = 1_0\n";
    desk.write("r/math/p/info.toml", info);
    desk.write("r/math/p/gen/example_00.in", "1 10\n");
    desk.write("r/math/p/gen/up.cpp", "#include <stdio.h>\n#include \"step.h\"\n#include \"../params.h\"\nint main(int, char **v) { printf(\"%d %lld\\n\", v[1][0] - '0' + STEP, B); }\n");
    desk.write("r/math/p/sol/correct.cpp", SUM)
        .write("r/math/p/sol/bad.c", super::wrong_on(3));
    desk.write("r/math/p/checker.cpp", "#include <stdio.h>\nint main(int, char **v) { int a = 0, b; fscanf(fopen(v[2], \"r\"), \"%d\", &a); fscanf(fopen(v[3], \"r\"), \"%d\", &b); return a != b; }\n");
    let mut hashes = serde_json::json!({});
    for (name, n) in [("example_00", 1), ("up_00", 2), ("up_01", 3)] {
        hashes[format!("{name}.in")] = format!("{:x}", Sha256::digest(format!("{n} 10\n"))).into();
        hashes[format!("{name}.out")] =
            format!("{:x}", Sha256::digest(format!("{}\n", n + 10))).into();
    }
    desk.write("r/math/p/hash.json", hashes.to_string());
    assert_eq!(scores(&desk, "r/math/p sum.c r/math/p/sol/bad.c"), "100 0");
    desk.write("r/math/p/gen/example_00.in", "1  10\n");
    desk.judge("run r/math/p sum.c")
        .expect(2, &["test `example_00`", "the input differs from the hash"]);
}
