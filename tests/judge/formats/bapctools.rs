//! What BAPCtools adds to a Kattis package, and the keys and folders that might be passed over.

use std::collections::BTreeMap;
use std::os::unix::fs::symlink;
use std::path::Path;
use std::process::Command;

use super::{desk, reports, scores, sum_test};
use crate::support::{Desk, SUM, Said, column, expect_verdict, tools};

const LATER: &str = "problem_format_version: 2025-09\nname: Sum\nlimits: {time_limit: 2}\n";

/// Prints its arguments. Some of them make it write files, or fail on two seeds of three.
const GENERATOR: &str = r#"#include <stdio.h>
#include <stdlib.h>
#include <string.h>
int main(int n, char **word) {
    if (!strcmp(word[1], "picky") && atol(word[2]) % 3) return 1;
    if (!strcmp(word[1], "files")) {
        fputs("given\n", fopen(word[3], "w"));
        freopen(word[2], "w", stdout);
    }
    for (int i = 1; i < n; i++) printf("[%s]", word[i]);
    puts("");
}
"#;

const GENERATORS: &str = r#"solution: /submissions/accepted/first.c
random_salt: pepper
generators:
  pair: [pair_main.py, pair_words.py]
data:
  secret:
    data:
      - small:
          random_salt: ""
          data:
            - plain: say.c {seed}
            - spaced: say.c  {seed:7} 'two words' a#b
            - counted: {generate: "say.c {count} {seed}", count: 3}
            - ~: {generate: "say.c {count}", count: 8..=11}
            - listed: {generate: "say.c x{seed}x", count: [-2, 1, 30]}
      - large:
          include: [small, written]
          solution: /submissions/accepted/second.c
          data:
            - retried: {generate: "say.c picky {seed}", retries: 5}
            - files: say.c files {name}.in {name}.ans
            - constant: say.c {{most}} {seed}
            - parts: pair {seed}
            - twice: {in: same, count: 2}
      - named:
          data:
            b: {copy: manual/alone}
            a: {copy: manual/both}
  sample:
    data:
      - written: {in: " 1 2", ans: "three"}
"#;

/// Every input and answer under `folder`, by its name.
fn data(folder: &Path) -> BTreeMap<String, String> {
    let files = walkdir::WalkDir::new(folder).into_iter().flatten();
    let files = files.filter(|it| {
        it.path()
            .extension()
            .is_some_and(|it| it == "in" || it == "ans")
    });
    let read = |it: walkdir::DirEntry| {
        let name = it
            .path()
            .strip_prefix(folder)
            .unwrap()
            .display()
            .to_string();
        (name, std::fs::read_to_string(it.path()).unwrap())
    };
    files.map(read).collect()
}

#[test]
fn the_tests_of_generators_yaml_are_those_that_bapctools_makes() {
    let desk = Desk::new();
    let solution = |word: &str| {
        format!(
            "#include <stdio.h>\nint main(void) {{ int n = 0; while (getchar() > 0) n++; printf(\"{word} %d\\n\", n); }}\n"
        )
    };
    desk.write(
        "p/problem.yaml",
        format!("{LATER}uuid: 8ee7605a-26db-897d-15c8-b72d4e1bfcbb\nconstants: {{most: 77}}\n"),
    );
    desk.write("p/statement/problem.en.tex", "\\problemname{}\n");
    desk.write("p/submissions/accepted/first.c", solution("first"));
    desk.write("p/submissions/accepted/second.c", solution("second"));
    desk.write("p/generators/generators.yaml", GENERATORS);
    desk.write("p/generators/say.c", GENERATOR);
    desk.write(
        "p/generators/pair_main.py",
        "import sys, pair_words\nprint(pair_words.WORD, sys.argv[1])\n",
    );
    desk.write("p/generators/pair_words.py", "WORD = 'pair'\n");
    desk.write("p/generators/manual/alone.in", "alone\n");
    desk.write("p/generators/manual/both.in", "both\n");
    desk.write("p/generators/manual/both.ans", "copied\n");
    desk.judge("generate p --out ours").expect(0, &[]);
    assert!(!desk.path("p/data").exists());

    std::fs::create_dir(desk.path("scratch")).unwrap();
    let mut bt = Command::new(tools::program("bt"));
    bt.args(["generate", "--no-validators", "--no-visualizer", "--no-bar"]);
    bt.current_dir(desk.path("p"))
        .env("TMPDIR", desk.path("scratch"))
        .env("HOME", desk.path("scratch"));
    let said = Said::by(&mut bt);
    let mut theirs = data(&desk.path("p/data"));
    assert_eq!(theirs.len(), 2 * 34, "{}", said.stderr);
    // A test that is included or repeated is a link there, and runs once here.
    theirs.retain(|name, _| !desk.path("p/data").join(name).is_symlink());
    let flat = |(name, text): (String, String)| (name.replace('/', "-"), text);
    assert_eq!(
        data(&desk.path("ours/p")),
        theirs.into_iter().map(flat).collect()
    );
}

#[test]
fn tests_that_data_lacks_are_made_and_included_ones_count_in_both_groups() {
    let desk = desk();
    desk.write("p/problem.yaml", format!("{LATER}type: scoring\n"));
    desk.write("p/submissions/accepted/sum.c", SUM);
    desk.write(
        "p/generators/ten.py",
        "import sys\nprint(sys.argv[1], 10)\n",
    );
    let rules = "data:\n  secret:\n    data:\n      a:\n        test_group.yaml: {max_score: 30}\n        data: {one: {in: 1 10}, two: ten.py 2}\n      b:\n        test_group.yaml: {max_score: 70}\n        include: [one]\n        data: {three: ten.py 3}\n";
    desk.write("p/generators/generators.yaml", rules);
    sum_test(
        &desk,
        1,
        "p/data/secret/a/one.in",
        "p/data/secret/a/one.ans",
    );
    let judged = reports(&desk, "p sum.c bad1.c bad2.c bad3.c");
    assert_eq!(column(&judged, "score"), "100 0 70 30");
    assert_eq!(
        column(&judged[0]["tests"], "name"),
        "secret/a/one secret/a/two secret/b/three"
    );
    desk.write("p/data/secret/a/one.in", "1  10\n");
    desk.judge("verify p")
        .expect(0, &["the saved input of test `secret/a/one` is not what"]);
    for (from, to, words) in [
        ("[one]", "[four]", "the key of one earlier test or folder"),
        ("ten.py 3", "eleven.py 3", "eleven.py"),
        (
            "ten.py 3",
            "{generate: ten.py 3, count: 101}",
            "expected 1 to 100",
        ),
        ("ten.py 3", "", "there is no data/secret/b/three.in"),
    ] {
        desk.write("p/generators/generators.yaml", rules.replace(from, to));
        desk.judge("run p sum.c")
            .expect(2, &["generators.yaml", words]);
    }
}

fn verify_with_pyctd(desk: &Desk) -> Said {
    let path = std::env::var("PATH").unwrap();
    let bin = tools::program("pyctd").with_file_name("");
    Said::by(
        desk.command("verify p")
            .env("PATH", format!("{path}:{}", bin.display())),
    )
}

#[test]
fn answer_validators_and_checktestdata_scripts_are_run() {
    let desk = Desk::new();
    desk.write("p/problem.yaml", LATER);
    desk.write("p/submissions/accepted/sum.c", SUM);
    sum_test(&desk, 1, "p/data/secret/1.in", "p/data/secret/1.ans");
    desk.write("p/data/secret/1.files/most", "50\n");
    desk.write(
        "p/input_validators/two.ctd",
        "INT(1, 100) SPACE INT(1, 100) NEWLINE\n",
    );
    let with_file = "import os, sys\nsys.exit(43 if len(sys.stdin.read().split()) != 2 or os.path.exists('most') and int(open('most').read()) > 99 else 42)\n";
    desk.write("p/input_validators/file.py", with_file);
    let plain =
        "import sys\nopen(sys.argv[1])\nsys.exit(42 if sys.stdin.read()[:-1].isdigit() else 43)\n";
    desk.write("p/answer_validators/plain.py", plain);
    desk.write("p/data/invalid_inputs/zero.in", "0 1\n");
    desk.write("p/data/bad/word.in", "1 1\n")
        .write("p/data/bad/word.ans", "two\n");
    verify_with_pyctd(&desk).expect(0, &[]);
    let without = Said::by(desk.command("verify p").env("PATH", "/usr/bin:/bin"));
    without.expect(0, &["two.ctd is not run", "pipx install checktestdata"]);

    sum_test(&desk, 101, "p/data/secret/big.in", "p/data/secret/big.ans");
    desk.write("p/data/secret/1.files/most", "500\n");
    desk.write("p/data/secret/1.ans", " 11\n");
    desk.write("p/data/invalid_inputs/zero.in", "7 1\n");
    desk.write("p/data/bad/word.ans", "2\n");
    let faults = [
        "(`secret/1`, `secret/big`) is not valid",
        "the answer of test `secret/1` is not valid",
        "zero.in is listed as invalid",
        "the answer of p/data/bad/word.in is listed as invalid",
    ];
    verify_with_pyctd(&desk).expect(1, &faults);
}

#[test]
fn a_key_is_obeyed_or_named() {
    let desk = desk();
    desk.write(
        "p/problem.yaml",
        LATER.replace("2}", "2, code: 1}") + "allow_file_writing: false\n",
    );
    sum_test(&desk, 1, "p/data/sample/1.in", "p/data/sample/1.ans");
    desk.judge("verify p").expect(1, &["no secret test"]);
    sum_test(
        &desk,
        2,
        "p/data/secret/a/big.in",
        "p/data/secret/a/big.ans",
    );
    sum_test(
        &desk,
        3,
        "p/data/secret/a/big-2.in",
        "p/data/secret/a/big-2.ans",
    );
    desk.write("long.c", format!("{SUM}/*{}*/", "x".repeat(1024)));
    let judged = reports(&desk, "p sum.c long.c");
    assert_eq!(
        column(&judged[0]["tests"], "name"),
        "sample/1 secret/a/big secret/a/big-2"
    );
    expect_verdict(&judged[1], "CE", &[]);
    desk.judge("run p long.c").expect(
        1,
        &["at most 1 KiB", "`allow_file_writing` is not enforced"],
    );

    desk.write("p/data/secret/a/test_group.yaml", "max_score: 100\n");
    desk.judge("run p sum.c")
        .expect(0, &["`max_score` is not used"]);
    desk.write("p/problem.yaml", "type: scoring\n");
    desk.judge("run p sum.c")
        .expect(2, &["`max_score`", "problem_format_version"]);
    desk.write(
        "p/problem.yaml",
        "type: scoring\ngrading: {accept_score: 25}\n",
    );
    desk.judge("run p sum.c")
        .expect(2, &["`grading.accept_score`", "testdata.yaml"]);
    desk.write("p/problem.yaml", format!("{LATER}type: scoring\n"));
    assert_eq!(scores(&desk, "p sum.c"), "100");
    desk.write("p/data/secret/a/big.yaml", "max_score: 5\n");
    desk.judge("run p sum.c")
        .expect(2, &["big.yaml: `max_score`", "no effect here"]);
    desk.write("p/data/secret/test_group.yaml", "on_reject: continue\n");
    desk.judge("run p sum.c")
        .expect(2, &["`on_reject`", "`max_score`"]);
}

#[test]
fn a_link_may_lead_anywhere_in_the_contest_and_no_further() {
    let desk = desk();
    let validator = "#include \"codes.h\"\nint main(void) { return RIGHT; }\n";
    desk.write(
        "c/p/problem.yaml",
        "validation: custom\nlimits: {time_limit: 2}\n",
    );
    desk.write("c/p/output_validators/v/v.c", validator);
    sum_test(&desk, 1, "c/p/data/secret/1.in", "c/p/data/secret/1.ans");
    desk.write("c/codes.h", "enum { RIGHT = 42 };\n")
        .write("codes.h", "enum { RIGHT = 42 };\n");
    let link = desk.path("c/p/output_validators/v/codes.h");
    symlink("../../../codes.h", &link).unwrap();
    desk.judge("run c/p sum.c").expect(2, &["leads out of"]);
    desk.write("c/contest.yaml", "name: Practice\n");
    assert_eq!(scores(&desk, "c/p sum.c"), "100");
    std::fs::remove_file(&link).unwrap();
    symlink("../../../../codes.h", &link).unwrap();
    desk.judge("run c/p sum.c").expect(2, &["leads out of"]);
    desk.write("judge.toml", "problems = [\"./c/p\"]\n");
    assert_eq!(scores(&desk, "c/p sum.c"), "100");
}
