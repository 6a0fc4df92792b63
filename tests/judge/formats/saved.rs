//! Packages as people really save them.

use std::os::unix::fs::symlink;

use super::{desk, scores, write_zip};
use crate::support::column;

#[test]
fn a_zip_from_windows_or_a_mac_is_as_good_as_its_folder() {
    let desk = desk();
    let files = [
        ("题目\\CONFIG.YAML", "\u{feff}time: 2s\r\n"),
        ("题目\\1.IN", "\u{feff}1 10\r\n"),
        ("题目\\1.OUT", "11\r\n"),
        ("题目\\10.in", "3 10"),
        ("题目\\10.ANS", "13"),
        ("题目\\2.in", "2 10"),
        ("题目\\2.out", "12"),
        ("__MACOSX/题目/._1.IN", "\0\u{5}"),
    ];
    write_zip(&desk, "p.zip", &files);
    let report = desk.run("p.zip bad3.c");
    assert_eq!(report["problem"], "题目");
    assert_eq!(column(&report["tests"], "name"), "1 2 10");
    assert_eq!(report["score"], 66);
    assert_eq!(report["tests"][0]["time_limit_ms"], 2000.0);
}

#[test]
fn a_zip_is_unpacked_once_for_each_content_and_again_if_that_is_damaged() {
    let desk = desk();
    write_zip(
        &desk,
        "a.zip",
        &[
            ("set/p/1.in", "1 10"),
            ("set/p/1.ans", "11"),
            ("set/q/1.in", ""),
        ],
    );
    std::fs::copy(desk.path("a.zip"), desk.path("b.kpp")).unwrap();
    assert_eq!(
        [
            scores(&desk, "a.zip/p sum.c"),
            scores(&desk, "b.kpp/set/p sum.c")
        ],
        ["100", "100"]
    );
    let all = walkdir::WalkDir::new(desk.path("cache"))
        .into_iter()
        .flatten();
    let answers: Vec<_> = all.filter(|entry| entry.file_name() == "1.ans").collect();
    assert_eq!(answers.len(), 1);
    std::fs::write(answers[0].path(), "12").unwrap();
    assert_eq!(scores(&desk, "a.zip/p sum.c"), "100");
    desk.judge("run a.zip/r sum.c")
        .expect(2, &["no folder a.zip/set/r"]);
}

#[test]
fn a_configuration_in_gbk_names_its_files() {
    let desk = desk();
    desk.write("p/红卉岗钞红.in", "1 10").write("p/1.ans", "11");
    let config = "cases: [{input: 红卉岗钞红.in, output: 1.ans}]";
    desk.write("p/config.yaml", encoding_rs::GBK.encode(config).0);
    assert_eq!(scores(&desk, "p sum.c"), "100");
}

#[test]
fn nothing_leads_out_of_a_package() {
    let desk = desk();
    desk.sum_tests("outside", 1).sum_tests("p/data/secret", 1);
    for entry in [("../1.in", "1 10"), ("1.in", "->../outside/1.in")] {
        write_zip(&desk, "p.zip", &[entry, ("1.ans", "11")]);
        desk.judge("run p.zip sum.c")
            .expect(2, &["p.zip", "leads out"]);
    }
    symlink(desk.path("outside"), desk.path("p/data/secret/more")).unwrap();
    desk.judge("run p sum.c").expect(2, &["more leads out"]);
    desk.write(
        "h/config.yaml",
        "cases: [{input: ../outside/1.in, output: ../outside/1.ans}]",
    );
    desk.judge("run h sum.c")
        .expect(2, &["`cases[1].input`", "leads out"]);
    desk.sum_tests("loop/data/secret", 1);
    symlink(".", desk.path("loop/data/secret/again")).unwrap();
    desk.judge("run loop sum.c").expect(2, &["past the limit"]);
}

#[test]
fn what_cannot_be_read_is_named() {
    let desk = desk();
    desk.write("p.zip", "<html>").write("p.rar", "Rar!");
    desk.judge("run p.zip sum.c")
        .expect(2, &["p.zip is not a zip"]);
    desk.judge("run p.rar sum.c").expect(2, &["unpack it"]);
    desk.sum_tests("p", 1)
        .write("p/config.yaml", "subtasks:\n\t- score: 100\n");
    desk.judge("run p sum.c")
        .expect(2, &["config.yaml", "line 2", "not tabs"]);
    desk.write("p/config.yaml", "")
        .write("p/1.in", b"\xff\xfe1\0 \x001\x000\0");
    desk.judge("run p sum.c").expect(2, &["1.in is in UTF-16"]);
}

#[test]
fn a_contests_zip_tells_how_to_name_one_of_its_problems() {
    let desk = desk();
    let files = [("contest.xml", ""), ("problems/sum/problem.xml", "")];
    write_zip(&desk, "contest.zip", &files);
    desk.judge("run contest.zip sum.c")
        .expect(2, &["such as contest.zip/problems/sum\n"]);
}

#[test]
fn nothing_writes_into_a_zip_or_names_its_copy() {
    let desk = desk();
    let manifest = "reference = 'sum.c'\n[[solution]]\nfile = 'broken.c'";
    let files = [
        ("problem.toml", manifest),
        ("sum.c", crate::support::SUM),
        ("broken.c", "int main("),
        ("tests/1.in", "1 10\n"),
    ];
    write_zip(&desk, "p.zip", &files);
    for command in [
        "generate p.zip --update",
        "stress p.zip bad1.c --out found --save",
    ] {
        desk.judge(command).expect(2, &["cannot write into p.zip"]);
    }
    let said = desk.judge("verify p.zip --out found");
    said.expect(1, &["error[solution:p.zip/broken.c]"]);
    assert!(!said.stdout.contains("cache"), "{said:?}");
    desk.write("q/first.in", "1 2\r\n")
        .judge("run q sum.c")
        .expect(2, &["q/first.in has no answer"]);
}

#[test]
fn generate_writes_no_test_over_another() {
    let desk = desk();
    for (n, name) in ["big/1", "big-1", "big-1-2", "BIG-1"].iter().enumerate() {
        super::sum_test(&desk, n, &format!("p/{name}.in"), &format!("p/{name}.ans"));
    }
    desk.judge("generate p --out out").expect(0, &["4 tests"]);
    let written =
        ["big-1-4", "big-1-3", "big-1-2", "BIG-1"].map(|it| desk.read(&format!("out/p/{it}.ans")));
    assert_eq!(written.concat(), "10\n11\n12\n13\n");
    desk.judge("generate p --out .")
        .expect(2, &["the package's own tests"]);
    desk.sum_tests("other/p", 1)
        .judge("generate p other/p --out out")
        .expect(2, &["two problems are named `p`"]);
}
