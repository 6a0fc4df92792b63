//! Plain folders, as people and their tools keep them.

use serde_json::json;

use super::{desk, listed, reports, scores, sum_test, touch};
use crate::support::column;

#[test]
fn each_layout_gives_its_tests_and_names_what_it_leaves_out() {
    let desk = desk();
    let layouts = [
        (
            "1.in 1.ans big/10.in big/10.out big/2.in big/2.out",
            "1 big/2 big/10",
            "",
        ),
        (
            "tests/1.in tests/1.ans samples/1.in samples/1.ans a.cpp",
            "sample-1 1",
            "",
        ),
        ("in1.txt out1.txt in2.txt out2.txt", "in1 in2", ""),
        (
            "input/a.txt output/a.txt input/b.txt output/b.txt",
            "a b",
            "",
        ),
        (
            "tests/01 tests/01.a tests/02 tests/02.a notes.md",
            "01 02",
            "",
        ),
        ("input.txt output.txt", "input", ""),
        (
            "input.txt output.txt input1.txt output1.txt",
            "input input1",
            "",
        ),
        (
            "main.cpp a.out test/sample-1.in test/sample-1.out",
            "sample-1",
            "",
        ),
        ("input/input00.txt output/output00.txt", "input00", ""),
        (
            "1/input.txt 1/output.txt 2/input.txt 2/output.txt",
            "1 2",
            "",
        ),
        (
            "sub1/1.in sub1/1.out sub2/1.in sub2/1.out",
            "sub1/1 sub2/1",
            "",
        ),
        ("1.in 1.ans input.txt output.txt", "1", "input.txt"),
        (
            "1.in 1.ans found/input.txt found/expected.txt",
            "1",
            "found/input.txt",
        ),
        ("1.in 1.ans old/2.in old/2.ans", "1", "old/2.in"),
        ("1.in 1.ans 1.out 2.ans", "1", "1.out 2.ans"),
        ("1.in 1.ans b/b.cpp b/1.in b/1.ans", "1", "b/1.in"),
        ("1.in 1.ans b/task.yaml b/1.in b/1.ans", "1", "b/task.yaml"),
        ("1.in 1.ans .git/2.in tests.zip", "1", "tests.zip"),
    ];
    for (n, (files, tests, unused)) in layouts.into_iter().enumerate() {
        touch(&desk, &format!("p{n}"), files);
        let problem = listed(&desk, &format!("p{n}"));
        let left = column(&problem["unused"], "file").replace(&format!("p{n}/"), "");
        let found = (&*column(&problem["test_list"], "name"), &*left);
        assert_eq!(found, (tests, unused), "{files}");
        assert!(!column(&problem["unused"], "level").contains("error"));
    }
}

#[test]
fn what_cannot_be_one_problem_with_all_its_answers_is_refused() {
    let desk = desk();
    let layouts = [
        ("A/1.in A/1.out B/1.in B/1.out", "name one problem in it"),
        (
            "sum/test/1.in sum/test/1.out max/test/1.in max/test/1.out",
            "several problems",
        ),
        ("in1.txt out1.txt in2.txt", "in2.txt has no answer"),
        (
            "input1.txt output1.txt input2.txt",
            "input2.txt has no answer",
        ),
        ("01 01.a 02", "02 has no answer"),
        ("1.in 1.ans big/2.in", "big/2.in has no answer"),
        ("1.in 1.IN 1.ans", "are both for test `1`"),
    ];
    for (n, (files, words)) in layouts.into_iter().enumerate() {
        touch(&desk, &format!("p{n}"), files);
        desk.judge(&format!("list p{n}")).expect(2, &[words]);
    }
}

#[test]
fn tests_in_subfolders_count_and_samples_are_judged_for_no_points() {
    let desk = desk();
    sum_test(&desk, 1, "p/samples/in1.txt", "p/samples/out1.txt");
    sum_test(&desk, 2, "p/tests/01", "p/tests/01.a");
    sum_test(&desk, 3, "p/tests/big/01", "p/tests/big/01.a");
    let judged = reports(&desk, "p bad1.c bad3.c");
    assert_eq!(column(&judged, "score"), "100 50");
    assert_eq!(column(&judged, "verdict"), "WA WA");
}

#[test]
fn cph_keeps_tests_and_limits_in_one_file() {
    let desk = desk();
    let test = |n: usize| json!({"id": n, "input": format!("{n} 10\r\n"), "output": format!("{}", n + 10)});
    let mut saved = json!({
        "name": "A. Sum", "timeLimit": 2500, "memoryLimit": 64, "tests": [test(1), test(2)],
    });
    desk.write("p/.cph/.a.c_0f.prob", saved.to_string());
    assert_eq!(scores(&desk, "p bad2.c"), "50");
    desk.judge("list p")
        .expect(0, &["a: A. Sum", "cph", "2.5", "p/.cph/.a.c_0f.prob/2.in"]);
    saved["interactive"] = true.into();
    desk.write("p/.cph/.b.c_1e.prob", saved.to_string());
    desk.judge("list p")
        .expect(2, &["such as p/.cph/.a.c_0f.prob"]);
    desk.judge("list p/.cph/.b.c_1e.prob")
        .expect(2, &["`interactive`", "not supported"]);
}
