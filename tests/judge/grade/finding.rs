//! Which file is judged for whom.

use std::os::unix::fs::symlink;

use serde_json::Value;

use super::{GRADE, contest, totals, with_hand_ins, zip};
use crate::support::{Desk, SUM, column};

fn dry_run(desk: &Desk, arguments: &str) -> Value {
    desk.judge(&format!("grade {arguments} --dry-run --json"))
        .expect(0, &[])
        .json()
}

/// `name: problem problem` for each contestant.
fn matched(found: &Value) -> String {
    let line = |c: &Value| {
        format!(
            "{}: {}",
            c["name"].as_str().unwrap(),
            column(&c["submissions"], "problem")
        )
    };
    let lines: Vec<_> = found["contestants"]
        .as_array()
        .unwrap()
        .iter()
        .map(line)
        .collect();
    lines.join("; ")
}

/// Requires that exactly these files are unmatched, each with these words in its reason.
#[track_caller]
fn expect_unmatched(found: &Value, expected: &[(&str, &str)]) {
    let unmatched = found["unmatched"].as_array().unwrap();
    assert_eq!(unmatched.len(), expected.len(), "{unmatched:#?}");
    for (path, words) in expected {
        let is_it = |file: &Value| {
            file["path"] == *path && file["reason"].as_str().unwrap().contains(words)
        };
        assert!(
            unmatched.iter().any(is_it),
            "no {path} with {words:?} in {unmatched:#?}"
        );
    }
}

#[test]
fn every_layout_gives_the_same_class_as_a_folder_and_as_a_zip() {
    for layout in [
        ["s1/add-up.c", "s1/ski-2.c", "s2/ski-2.c"],
        ["s1/AddUp.C", "s1/SKI_2.cpp", "s2/slope.py"],
        ["s1/addup/addup.c", "s1/ski2/main.c", "s2/work/Ski 2.c"],
        ["add_up/s1.c", "ski2/s1.c", "ski2/s2/main.c"],
        [
            "week 3/all/s1/addup.c",
            "week 3/all/s1/ski2.c",
            "week 3/all/s2/ski2.c",
        ],
        [
            "s1_7_assignsubmission_file_/addup.c",
            "s1_7_assignsubmission_file_/ski2.c",
            "s2_8_assignsubmission_file/ski2.c",
        ],
        [
            "s1_7_assignsubmission_file_addup.c",
            "s1_7_assignsubmission_file_ski2.c",
            "s2_8_assignsubmission_file_ski2.c",
        ],
        [
            "addup/s1_3_assignsubmission_file/a.c",
            "ski2/s1_7_assignsubmission_file/b.c",
            "ski2/s2_8_assignsubmission_file/b.c",
        ],
        [
            "s1_41_900_add_up.c",
            "s1_41_901_ski-2-1.c",
            "s2_LATE_42_902_ski-2-0b6c1f6e-6c1d-4c0e-9a55-0f1e2d3c4b5a.c",
        ],
        [
            "section a/s1_7_assignsubmission_file/addup.c",
            "section a/s1_7_assignsubmission_file/ski2.c",
            "section b/s2_assignsubmission_file/ski2.c",
        ],
        [
            "CS1-Week 1-90/s1_3_assignsubmission_file/addup.c",
            "CS1-Week 2-91/s1_7_assignsubmission_file/ski2.c",
            "CS1-Week 2-91/s2_8_assignsubmission_file/ski2.c",
        ],
        [
            "addup/submissions/s1_41_900_a.c",
            "ski2/submissions/s1_41_901_b.c",
            "ski2/submissions/s2_42_902_b.c",
        ],
    ] {
        let desk = with_hand_ins(&layout);
        let whole = zip(&layout.map(|path| (path, SUM.as_bytes())));
        desk.write("class.zip", &whole)
            .write("download/class.zip", &whole);
        for top in ["class", "class.zip", "download"] {
            let found = dry_run(&desk, top);
            assert_eq!(
                matched(&found),
                "s1: add-up ski-2; s2: ski-2",
                "{top} of {layout:?}"
            );
            expect_unmatched(&found, &[]);
        }
        assert!(!desk.path("out").exists());
        assert_eq!(desk.path("tmp").read_dir().unwrap().count(), 0);
    }
}

#[test]
fn a_class_of_one_is_not_taken_for_a_wrapper() {
    for path in [
        "s1/ski2.c",
        "s1/src/ski2.c",
        "s1/ski2/ski2.c",
        "s1/ski2/main.c",
        "ski2/s1.c",
    ] {
        assert_eq!(
            matched(&dry_run(&with_hand_ins(&[path]), "class")),
            "s1: ski-2",
            "{path}"
        );
    }
}

#[test]
fn names_are_kept_as_they_are_and_namesakes_apart() {
    let desk = with_hand_ins(&[
        "e\u{301}le\u{300}ve 1/ski2.c",
        "学生二/ski2.c",
        "Twin_1_assignsubmission_file/ski2.c",
        "Twin_2_assignsubmission_file/ski2.c",
    ]);
    desk.write(
        "class/élève 1.zip",
        zip(&[("mine/addup.c", SUM.as_bytes())]),
    );
    let expected = "Twin (1): ski-2; Twin (2): ski-2; élève 1: add-up ski-2; 学生二: ski-2";
    assert_eq!(matched(&dry_run(&desk, "class")), expected);
}

#[test]
fn two_people_are_never_taken_for_one() {
    for (paths, expected) in [
        (
            ["anon_aB3xZ_501_ski2.c", "LATE_anon_12345_502_ski2.c"],
            "anon_12345: ski-2; anon_aB3xZ: ski-2",
        ),
        (
            ["addup/twin_1_5_a.c", "ski2/twin_2_6_a.c"],
            "twin (1): add-up; twin (2): ski-2",
        ),
        (["s1_4_text.html", "s2_LATE_5_link.html"], "s1: ; s2: "),
        (
            ["s1/ski2.c", "s2/s1_7_assignsubmission_file/addup.c"],
            "s1: ski-2; s2: add-up",
        ),
    ] {
        assert_eq!(matched(&dry_run(&with_hand_ins(&paths), "class")), expected);
    }
    let desk = with_hand_ins(&["cs_2024_01_s1.c", "cs_2024_02_s2.c"]);
    assert_eq!(
        matched(&dry_run(&desk, "class --problem ski-2")),
        "cs_2024_01_s1: ski-2; cs_2024_02_s2: ski-2"
    );
}

#[test]
fn one_person_under_two_names_is_pointed_out() {
    let desk = with_hand_ins(&[
        "ski2/Student 1.c",
        "addup/student1.c",
        "ski2/S2.c",
        "ski2/s2.c",
    ]);
    let said = desk.judge("grade class --dry-run");
    said.expect(0, &["`Student 1` and `student1` are graded as two people"]);
    assert_eq!(said.stderr.lines().count(), 1, "{said:?}");
}

#[test]
fn litter_is_ignored_and_everything_else_is_accounted_for() {
    let litter = [
        "s1/.DS_Store",
        "s1/ski2.c~",
        "s1/.ski2.c.swp",
        "s1/.vscode/a.json",
        "__MACOSX/s1/._ski2.c",
        "s1/ski2/cmake-build-debug/CMakeFiles/CMakeCCompilerId.c",
    ];
    let misses = [
        ("s1/ski2.cpp.txt", "rename it to ski2.cpp"),
        ("s1/adup.c", "if it is for add-up"),
        ("s1/ski2.exe", ".exe is not"),
        ("s1/notes.c", "no problem is called `notes`"),
        ("s4.rar", "not a zip; unpack it"),
        ("ski2.c", "nobody's folder"),
        (
            "s2/old/ski2.c",
            "s2/ski2.c is judged for ski-2 instead, because it lies fewer",
        ),
        ("s2/ski2.py", "alphabetical"),
        ("s2/ski2/x.c", "named after the problem"),
        ("s3_1_2_ski2.c", "handed in later"),
    ];
    let judged = ["s2/ski2.c", "s3_1_3_ski2-1.c"];
    let desk = with_hand_ins(&[&litter[..], &misses.map(|miss| miss.0), &judged].concat());
    let found = dry_run(&desk, "class");
    assert_eq!(matched(&found), "s1: ; s2: ski-2; s3: ski-2");
    expect_unmatched(&found, &misses);
    desk.judge("grade class --dry-run").expect(
        0,
        &["one of several", "10 files unmatched", "nothing was judged"],
    );
}

#[test]
fn one_problem_may_be_graded_alone() {
    let desk = with_hand_ins(&["ski2/s1.c", "addup/s1.c", "addup/s2.c", "adup/s3.c"]);
    let found = dry_run(&desk, "class --problem ski-2");
    assert_eq!(matched(&found), "s1: ski-2");
    let other = "add-up, which is not being graded";
    expect_unmatched(
        &found,
        &[
            ("addup/s1.c", other),
            ("addup/s2.c", other),
            ("adup/s3.c", "no problem is called `adup`"),
        ],
    );

    let desk = with_hand_ins(&["s1.c", "s2_5_assignsubmission_file/hw.c", "notes.pdf"]);
    let found = dry_run(&desk, "class --problem problems/ski-2");
    assert_eq!(matched(&found), "s1: ski-2; s2: ski-2");
    expect_unmatched(&found, &[("notes.pdf", ".pdf")]);
}

#[test]
fn a_hostile_or_broken_hand_in_costs_only_its_owner() {
    let desk = with_hand_ins(&["good/ski2.c", "own-link/final.c"]);
    desk.write("elsewhere/ski2.c", SUM)
        .write("class/broken.zip", "PK\x03\x04 cut short")
        .write("class/slip.zip", zip(&[("../../ski2.c", SUM.as_bytes())]))
        .write("class/huge/ski2.c", vec![b' '; 17 << 20])
        .write("class/binary/ski2.c", b"\x7fELF\0\x01\xff")
        .write(
            "class/crash/ski2.c",
            "int main(void) { return *(volatile int *)0; }",
        )
        .write(
            "class/peek/ski2.c",
            format!("#include \"{}\"", desk.path("class/good/ski2.c").display()),
        )
        .write("class/links/.DS_Store", "");
    for (target, link) in [
        ("../../elsewhere/ski2.c", "links/ski2.c"),
        ("../good/ski2.c", "links/addup.c"),
        ("../elsewhere", "away"),
        ("final.c", "own-link/ski2.c"),
    ] {
        symlink(target, desk.path("class").join(link)).unwrap();
    }
    let (pipe, mode) = (desk.path("class/huge/addup.c"), rustix::fs::Mode::RUSR);
    rustix::fs::mkfifoat(rustix::fs::CWD, pipe, mode).unwrap();
    let said = desk.judge(&format!("{GRADE} --json"));
    let expected = "good=100 own-link=100 binary=0 broken=0 crash=0 huge=0 links=0 peek=0 slip=0";
    assert_eq!((said.code, &*totals(&desk)), (0, expected));
    expect_unmatched(
        &said.json(),
        &[
            ("away", "symbolic link"),
            ("broken.zip", "cannot unpack"),
            ("huge/addup.c", "not a regular file"),
            ("huge/ski2.c", "ski2.c is larger than the limit of 16 MiB"),
            ("links/addup.c", "symbolic link"),
            ("links/ski2.c", "symbolic link"),
            ("own-link/final.c", "no problem"),
            ("slip.zip", "leads out"),
        ],
    );
}

#[test]
fn a_problem_s_folder_may_hold_a_program_of_several_files() {
    let desk = with_hand_ins(&["scraps/ski2/ski2.c", "scraps/ski2/brute.c"]);
    let main = format!("#include \"add.h\"\n{}", SUM.replace("a + b", "add(a, b)"));
    desk.write("class/units/ski2/ski2.c", &main)
        .write("class/units/ski2/add.h", "int add(int, int);")
        .write(
            "class/units/ski2/add.c",
            "int add(int a, int b) { return a + b; }",
        )
        .write("class/header/ski2/ski2.c", &main)
        .write("class/header/ski2/add.h", "#define add(a, b) a + b")
        .write("class/header/ski2/scrap.c", "not C")
        .write(
            "class/module/ski2/solve.py",
            "import helper\nprint(helper.add(input()))",
        )
        .write(
            "class/module/ski2/helper.py",
            "def add(s): return sum(map(int, s.split()))",
        );
    let found = desk.judge(&format!("{GRADE} --json")).json();
    assert_eq!(totals(&desk), "header=100 module=100 scraps=100 units=100");
    expect_unmatched(
        &found,
        &[
            ("header/ski2/scrap.c", "instead"),
            ("scraps/ski2/brute.c", "instead"),
        ],
    );
}

#[test]
fn a_source_may_include_its_owner_s_files_that_are_for_no_problem() {
    let desk = contest();
    let main = format!("#include \"add.h\"\n{}", SUM.replace("a + b", "add(a, b)"));
    let python = "import queue\nqueue.Queue()\nprint(sum(map(int, input().split())))";
    desk.edit("problems/ski-2/problem.toml", "slope", "queue")
        .write("class/s1/ski2.c", &main)
        .write("class/s1/addup.c", &main)
        .write("class/s1/add.h", "#define add(a, b) a + b")
        .write("class/s2/ski2.c", main.replace("add.h", "../s1/add.h"))
        .write("class/s3/addup.py", python)
        .write("class/s3/queue.py", "print(0)")
        .write("class/s2/notes.txt", "")
        .write("class/s3/notes.txt", "");
    let found = desk.judge(&format!("{GRADE} --json")).json();
    assert_eq!(totals(&desk), "s1=200 s3=100 s2=0");
    assert_eq!(
        column(&found["unmatched"], "path"),
        "s2/notes.txt s3/notes.txt"
    );
    let sources = column(&found["contestants"][0]["submissions"], "source");
    assert_eq!(sources, "s1/addup.c s1/ski2.c");

    let queue = format!("#include <queue>\n#include <math.h>\nstd::queue<int> q;\n{SUM}");
    let both = "import util\nx, addup = map(int, input().split())\nprint(util.add(x, addup))";
    desk.write("stray/s1/ski2.cpp", &queue)
        .write("stray/s1/queue", b"\x7fELF")
        .write("stray/s1/math.h", "a scrap")
        .write("stray/s2/ski2.py", both)
        .write("stray/s2/addup.py", "print(0)")
        .write("stray/s2/util.py", "add = lambda a, b: a + b")
        .write("stray/s3/ski2/ski2.c", main.replace("add.h", "../add.h"))
        .write("stray/s3/add.h", "#define add(a, b) a + b")
        .write("stray/s4/ski2.c", &main)
        .write("stray/s4/old/ski2.c", "")
        .write("stray/s4/add.h", "#define add(a, b) a + b");
    desk.edit("problems/ski-2/problem.toml", "queue", "slope");
    let found = desk.judge("grade stray --out out --json").json();
    assert_eq!(totals(&desk), "s1=100 s2=100 s3=100 s4=100");
    assert_eq!(
        column(&found["unmatched"], "path"),
        "s1/queue s4/old/ski2.c"
    );
    assert_eq!(
        column(&found["contestants"][2]["submissions"], "source"),
        "s3/ski2/ski2.c"
    );

    let home = "moodle/s1_7_assignsubmission_file";
    desk.write(&format!("{home}/ski2.c"), &main)
        .write(&format!("{home}/add.h"), "int add(int, int);")
        .write(
            &format!("{home}/add.c"),
            "int add(int a, int b) { return a + b; }",
        )
        .judge("grade moodle --out out --problem ski-2");
    assert_eq!(totals(&desk), "s1=100");
}

#[test]
fn outputs_are_handed_in_as_a_folder_or_a_zip() {
    let desk = contest();
    desk.edit(
        "problems/ski-2/problem.toml",
        "format = 1",
        "format = 1\noutput_only = true",
    )
    .write("class/s1/ski2/2.out", "12\n")
    .write("class/s1/ski2/3.out", "0\n")
    .write(
        "class/s2/ski2.zip",
        zip(&[("3.out", b"13"), ("4.out", b"14")]),
    );
    expect_unmatched(
        &desk.judge(&format!("{GRADE} --json")).expect(0, &[]).json(),
        &[],
    );
    assert_eq!(totals(&desk), "s2=60 s1=40");
    desk.write("class/s1/ski2/3.out", "13\n")
        .judge(GRADE)
        .expect(0, &["s1, ski-2: 40 -> 70"]);
}

#[test]
fn a_wrong_call_says_what_to_do() {
    let desk = with_hand_ins(&["s1/ski2.c"]);
    desk.write("other/s1/x.c", SUM)
        .write("book.xlsx", zip(&[("a", b"")]));
    for (arguments, words) in [
        ("missing --out out", "cannot read missing"),
        ("class/s1/ski2.c --out out", "neither a folder nor a zip"),
        ("other --out out", "--dry-run says"),
        ("class --out class", "a folder of its own"),
        ("class --out judge.toml", "cannot write"),
        ("class --out out --problem ski", "did you mean `ski-2`"),
        (
            "class --out out --problem ski-2 --problem ski-2",
            "name each problem once",
        ),
        ("class --out out --roster book.xlsx", "save it as CSV"),
        ("class", "--out"),
    ] {
        desk.judge(&format!("grade {arguments}"))
            .expect(2, &[words]);
        assert!(!desk.path("out").exists(), "{arguments}");
    }
}
