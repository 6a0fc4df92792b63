//! CMS, Hydro, Luogu and Lemon.

use serde_json::{Value, json};

use super::{desk, reports, scores, sum_test, wrong_on};
use crate::support::{Desk, SUM, column, expect_verdict};

/// A CMS task with a generator: 30 points for tests 1 and 2, 70 for test 3.
fn cms() -> Desk {
    let desk = desk();
    desk.write(
        "p/task.yaml",
        "nome_breve: sum\ntimeout: 1\nmemlimit: 64\ninfile: ''\noutfile: ''\n",
    );
    desk.write(
        "p/gen/GEN",
        "# Sums\n#ST: 30\n#COPY: gen/first.txt\n2\n\n#ST: 70\n3 # large\n",
    );
    desk.write("p/gen/first.txt", "1 10\n");
    desk.write(
        "p/gen/generatore.py",
        "import sys\nprint(sys.argv[1], 10)\n",
    );
    desk.write("p/sol/soluzione.c", SUM);
    desk
}

#[test]
fn cms_subtasks_come_from_gen_unless_the_task_states_them() {
    let desk = cms();
    let judged = reports(&desk, "p sum.c bad2.c bad3.c");
    assert_eq!(column(&judged, "score"), "100 70 30");
    assert_eq!(column(&judged[0]["tests"], "name"), "000 001 002");
    let checker = "#include <stdio.h>\nint main(void) { puts(\"0.5\"); }";
    desk.write("p/check/checker.c", checker);
    let stated = "n_input: 3\nscore_type: GroupMul\nscore_type_parameters: [[40, '00[01]'], [60, '002']]\ntimeout";
    desk.edit("p/task.yaml", "timeout", stated);
    assert_eq!(scores(&desk, "p sum.c"), "40");
    desk.edit("p/task.yaml", "n_input: 3", "# n_input");
    desk.judge("run p sum.c")
        .expect(1, &["PC 50/100", "`score_type_parameters` is not used"]);
    desk.edit("p/task.yaml", "# n_input", "n_input: 3");
    desk.edit("p/task.yaml", "GroupMul", "GroupThreshold");
    desk.judge("run p sum.c")
        .expect(2, &["`GroupThreshold` is not supported"]);
}

#[test]
fn a_script_whose_interpreter_is_missing_is_named() {
    let desk = cms();
    desk.write("p/check/checker", "#!/opt/python -u\nprint(1)\n");
    desk.judge("run p sum.c")
        .expect(2, &["checker:1: `#!/opt/python -u` names no program"]);
}

#[test]
fn cms_reads_files_by_default_and_links_its_grader() {
    let desk = desk();
    desk.write(
        "p/task.yaml",
        "name: sum\ntime_limit: 1\nmemory_limit: 64\nn_input: 2\n",
    );
    (0..2).for_each(|n| {
        sum_test(
            &desk,
            n,
            &format!("p/input/input{n}.txt"),
            &format!("p/output/output{n}.txt"),
        )
    });
    expect_verdict(&desk.run("p sum.c")["tests"][0], "WA", &["output.txt"]);
    desk.edit("p/task.yaml", "n_input", "infile: ''\noutfile: ''\nn_input");
    desk.write("p/sol/sum.h", "int add(int, int);\n");
    desk.write(
        "p/sol/grader.c",
        format!("#include \"sum.h\"\n{}", SUM.replace("a + b", "add(a, b)")),
    );
    desk.write(
        "add.c",
        "#include \"sum.h\"\nint add(int a, int b) { return a ? a + b : 0; }\n",
    );
    assert_eq!(scores(&desk, "p add.c"), "50");
}

#[test]
fn task_maker_shares_tests_between_subtasks_and_checks_solutions() {
    let desk = cms();
    desk.write(
        "p/task.yaml.orig",
        "title: Sum\ntime_limit: 1\nmemory_limit: 64\n",
    );
    desk.edit("p/gen/GEN", "30\n", "30\n#STNAME: small\n").edit(
        "p/gen/GEN",
        "70\n",
        "70\n#STDEP: small\n",
    );
    assert_eq!(scores(&desk, "p bad2.c bad3.c"), "0 30");
    desk.write(
        "p/sol/other.c",
        format!("// @check-accepted: small\n{}", wrong_on(2)),
    );
    desk.judge("verify p")
        .expect(1, &["other.c gets WA", "`@check-accepted` for `small`"]);
}

#[test]
fn hydro_subtasks_have_types_shares_limits_and_conditions() {
    let desk = desk();
    desk.sum_tests("p", 4);
    let case = |n| format!("{{input: {n}.in, output: {n}.ans}}");
    let config = format!(
        "time: 2s\nmemory: 64m\nsubtasks:\n- {{score: 21, cases: [{}]}}\n\
         - {{type: sum, if: [1], time: 500ms, cases: [{}, {}]}}\n- {{type: max, cases: [{2}, {}]}}\n",
        case(1),
        case(2),
        case(3),
        case(4)
    );
    desk.write("p/config.yaml", config);
    let judged = reports(&desk, "p sum.c bad1.c bad2.c bad3.c bad4.c");
    assert_eq!(column(&judged[0]["groups"], "max_score"), "21 39 40");
    assert_eq!(column(&judged, "score"), "100 40 81 80 100");
    assert_eq!(judged[0]["tests"][1]["time_limit_ms"], 500.0);
    for (config, words) in [
        ("type: objective", "`objective`"),
        ("checker_type: cena", "`cena`"),
    ] {
        desk.write("p/config.yaml", config);
        desk.judge("run p sum.c")
            .expect(2, &[words, "not supported"]);
    }
}

#[test]
fn a_hydro_submission_finds_its_extra_files_when_it_runs() {
    let desk = desk();
    desk.sum_tests("p", 1)
        .write("p/config.yaml", "user_extra_files: [table.txt]\n")
        .write("p/table.txt", desk.read("p/1.ans"))
        .write("a.py", "print(open('table.txt').read().strip())\n");
    assert_eq!(scores(&desk, "p a.py"), "100");
}

#[test]
fn hydro_finds_tests_by_name() {
    let desk = desk();
    for (n, name) in [(1, "a1-1"), (2, "a1-10"), (3, "a1-2"), (4, "a2-1")] {
        sum_test(
            &desk,
            n,
            &format!("p/testdata/{name}.in"),
            &format!("p/testdata/{name}.out"),
        );
        sum_test(
            &desk,
            n,
            &format!("q/input{n}.txt"),
            &format!("q/output{n}.txt"),
        );
    }
    desk.write("p/problem.yaml", "title: Sum\n");
    let report = desk.run("p bad3.c");
    assert_eq!(column(&report["tests"], "name"), "a1-1 a1-2 a1-10 a2-1");
    assert_eq!(report["score"], 50);
    assert_eq!(scores(&desk, "q bad3.c"), "75");
}

#[test]
fn luogu_is_told_from_hydro_by_its_keys() {
    let desk = desk();
    desk.sum_tests("p", 3);
    let config = |a, b| {
        format!(
            "1.in: {{score: {a}, subtaskId: 1, timeLimit: 1500, memoryLimit: 65536}}\n\
         2.ans: {{score: {a}, subtaskId: 1}}\n3.in: {{score: {b}, subtaskId: 2}}\n"
        )
    };
    desk.write("p/config.yml", config(20, 60));
    let report = desk.run("p bad1.c");
    assert_eq!(report["score"], 80);
    assert_eq!(report["tests"][0]["time_limit_ms"], 1500.0);
    assert_eq!(report["tests"][0]["memory_limit_kib"], 65536);
    desk.write("p/config.yml", config(40, 60));
    desk.judge("run p bad1.c")
        .expect(1, &["WA 60/100", "by its worst test"]);
}

fn lemon_task(name: &str, cases: Value) -> Value {
    json!({
        "problemTitle": format!("The {name}"), "sourceFileName": name, "taskType": 0.0, "comparisonMode": 1,
        "standardInputCheck": true, "standardOutputCheck": true, "testCases": cases,
    })
}

fn lemon_case(points: usize, n: usize, needs: Option<usize>) -> Value {
    let needs = needs.map(|earlier| format!("{earlier}_lemon_SUbtaskDEPENDENCE_fLAg"));
    let inputs: Vec<String> = needs.into_iter().chain([format!("Sum\\{n}.in")]).collect();
    json!({
        "fullScore": points, "timeLimit": 1000, "memoryLimit": 64,
        "inputFiles": inputs, "outputFiles": [format!("sum/{n}.ans")],
    })
}

#[test]
fn a_lemon_contest_is_graded_whole_and_a_task_of_it_is_named_by_a_path() {
    let desk = desk();
    desk.sum_tests("day/data/sum", 3);
    let cases = json!([
        lemon_case(10, 1, None),
        lemon_case(30, 2, Some(1)),
        lemon_case(60, 3, None)
    ]);
    let tasks = [
        lemon_task("sum", cases),
        lemon_task("add", json!([lemon_case(50, 2, None)])),
    ];
    desk.write("day/day.cdf", json!({ "tasks": tasks }).to_string());
    assert_eq!(scores(&desk, "day/day.cdf/sum bad1.c bad2.c"), "60 70");
    assert_eq!(scores(&desk, "day/add sum.c"), "50");
    desk.judge("run day sum.c")
        .expect(2, &["holds 2 tasks", "day.cdf/TASK", "sum, add"]);
    desk.write("day/source/student-01/sum.c", wrong_on(2))
        .write("day/source/student-01/add/add.c", SUM);
    desk.judge("grade day --out results").expect(0, &[]);
    assert!(
        desk.read("results/scores.csv")
            .contains("1,student-01,120,70,50")
    );
    desk.write("day/day.cdf", b"\x20\x11\x11\x27\0\0\0\x08\x01\x02");
    desk.judge("run day sum.c")
        .expect(2, &["binary", "LemonLime"]);
}
