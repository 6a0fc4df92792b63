//! Every file that looks as if it mattered is used or named, whatever the format.

use std::os::unix::fs::symlink;

use super::{desk, listed, touch, write_zip};
use crate::support::column;

#[test]
fn a_file_left_out_is_an_error_where_no_manifest_says_so() {
    let desk = desk();
    let cms = "n_input: 1\ntime_limit: 1\nmemory_limit: 64\n";
    let packages = [
        (("1.in", ""), "1.ans chk.cpp", "chk.cpp error"),
        (("1.in", ""), "1.ans interactor.py", "interactor.py error"),
        (("1.in", ""), "1.ans spj.exe", "spj.exe error"),
        (("1.in", ""), "1.ans Settings.cfg", "Settings.cfg error"),
        (("1.in", ""), "1.ans 2.in.gz", "2.in.gz error"),
        (
            ("check.py", "import subprocess"),
            "1.in 1.ans",
            "check.py warning",
        ),
        (("1.in", ""), "1.ans grader.cpp", "grader.cpp warning"),
        (("config.yaml", ""), "1.in 1.out chk.cpp", "chk.cpp warning"),
        (
            ("config.yaml", ""),
            "1.in 1.out big.in big.out",
            "big.in warning",
        ),
        (
            ("problem.toml", ""),
            "tests/1.in tests/1.ans tests/big/2.in tests/big/2.ans",
            "tests/big/2.in error",
        ),
        (
            ("problem.toml", ""),
            "tests/1.in tests/1.ans tests/in2.txt tests/out2.txt",
            "tests/in2.txt error",
        ),
        (
            ("problem.toml", ""),
            "tests/1.in tests/1.ans tests/_big/2.in",
            "tests/_big/2.in note",
        ),
        (
            ("problem.toml", ""),
            "tests/1.in tests/1.ans task.yaml",
            "task.yaml warning",
        ),
        (
            ("task.yaml", cms),
            "input/input0.txt output/output0.txt input/input1.txt",
            "input/input1.txt warning",
        ),
        (
            ("task.yaml", cms),
            "input/input0.txt output/output0.txt att/input0.txt",
            "att/input0.txt note",
        ),
        (
            ("problem.yaml", ""),
            "data/secret/1.in data/secret/1.ans data/2.in data/2.ans",
            "data/2.in warning",
        ),
    ];
    for (n, ((first, text), files, expected)) in packages.into_iter().enumerate() {
        desk.write(&format!("p{n}/{first}"), text);
        touch(&desk, &format!("p{n}"), files);
        let unused = &listed(&desk, &format!("p{n}"))["unused"];
        let found = format!("{} {}", column(unused, "file"), column(unused, "level"));
        assert_eq!(found, format!("p{n}/{expected}"));
        if let Some(file) = expected.strip_suffix(" error") {
            desk.judge(&format!("run p{n} sum.c"))
                .expect(2, &[file, "is not used", "help:"]);
        }
    }
}

#[test]
fn a_flag_settles_a_checker_and_a_link_hides_no_tests() {
    let desk = desk();
    desk.sum_tests("p", 1).write("p/chk.py", "exit(1)");
    desk.judge("run p sum.c").expect(2, &["--checker p/chk.py"]);
    desk.judge("run p sum.c --checker wcmp")
        .expect(0, &["warning: p/chk.py is used only if"]);
    let problem = listed(&desk, "p --checker p/chk.py");
    assert_eq!(column(&problem["unused"], "file"), "");
    assert_eq!(column(&problem["programs"], "protocol_assumed"), "true");
    desk.sum_tests("q", 1);
    symlink("../p", desk.path("q/more")).unwrap();
    desk.judge("run q sum.c")
        .expect(2, &["q/more looks like more tests"]);
}

#[test]
fn list_shows_what_was_understood_of_a_zip_by_the_users_names() {
    let desk = desk();
    let config = "checker_type: lemon\nchecker: marks.cpp\ntime: 2s\nsubtasks:\n\
        - {score: 30, cases: [{input: 1.in, output: 1.out}]}\n\
        - {score: 70, if: [1], cases: [{input: 2.in, output: 1.out, time: 1s}]}\n";
    let files = ["1.in", "1.out", "2.in", "3.in", "marks.cpp"].map(|name| (name, ""));
    write_zip(
        &desk,
        "p.zip",
        &[&files[..], &[("config.yaml", config)]].concat(),
    );
    let said = desk.judge("list p.zip");
    let words = [
        "Hydro",
        "p.zip/marks.cpp, protocol lemon\n",
        "the worst test  1",
        "p.zip/3.in  a test",
    ];
    assert!(!said.expect(0, &words).stdout.contains("cache"));
    let problem = listed(&desk, "p.zip");
    assert_eq!(column(&problem["group_list"], "points"), "30 70");
    assert_eq!(column(&problem["test_list"], "time_limit_ms"), "2000 1000");
    assert_eq!(
        column(&problem["test_list"], "input"),
        "p.zip/1.in p.zip/2.in"
    );
}

#[test]
fn a_broken_set_above_does_not_stop_a_package_outside_it() {
    let desk = desk();
    desk.sum_tests("p", 1).sum_tests("home/own", 1);
    desk.write("home/judge.toml", "problems = [")
        .write("home/notes/a", "");
    let list = |name: &str| {
        let mut command = desk.command(&format!("list {name}"));
        crate::support::Said::by(command.current_dir(desk.path("home/notes")))
    };
    list("../../p").expect(0, &["judge.toml above this folder is not used"]);
    list("../own").expect(2, &["judge.toml"]);
}
