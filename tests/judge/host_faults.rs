//! No fault of the host becomes a contestant's verdict, and no contestant brings about a `JE`.

use std::fs::{self, File};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};

use crate::grade::{totals, zip};
use crate::support::{Desk, SUM, Said, column, expect_verdict};

/// A language that needs no compiler, so that these tests are cheap.
pub const SHELL: &str = "[languages.shell]\nextensions = ['sh']\nrun = 'sh {dir}/{source}'\n";

pub const ADD: &str = "read a b; echo $((a + b))";

/// A package with a generated test, a written one from Windows and a checker.
pub const PACKAGE: [(&str, &str); 6] = [
    (
        "problem.toml",
        "generator = 'make.sh'\nreference = 'add.sh'\nchecker = 'check.sh'\n[tests]\nmade = '20 22'",
    ),
    ("make.sh", "echo $1 $2"),
    ("add.sh", ADD),
    ("check.sh", "cmp -s $2 $3"),
    ("tests/1.in", "1 2\r\n"),
    ("tests/1.ans", "3\n"),
];

/// A set whose problem `sum` is [`PACKAGE`], as a zip.
pub fn zipped_set() -> Desk {
    let desk = Desk::new();
    let files = PACKAGE.map(|(name, text)| (name, text.as_bytes()));
    desk.write("judge.toml", SHELL)
        .write("problems/sum.zip", zip(&files));
    desk
}

pub fn files_under(folder: &Path) -> Vec<PathBuf> {
    let entries = walkdir::WalkDir::new(folder).into_iter().flatten();
    let files = entries.filter(|entry| entry.file_type().is_file());
    files.map(walkdir::DirEntry::into_path).collect()
}

/// Changes the last digit of a file, or else its middle, and keeps its size and its time.
pub fn damage(path: &Path) {
    let bytes = fs::read(path).unwrap();
    let at = bytes
        .iter()
        .rposition(u8::is_ascii_digit)
        .unwrap_or(bytes.len() / 2);
    let file = File::options().write(true).open(path).unwrap();
    let modified = file.metadata().unwrap().modified().unwrap();
    if let Some(byte) = bytes.get(at) {
        file.write_all_at(&[byte ^ 1], at as u64).unwrap();
    }
    file.set_modified(modified).unwrap();
}

#[test]
fn every_kind_of_cache_entry_is_made_again() {
    let desk = zipped_set();
    desk.write("right.sh", ADD).write("wrong.sh", "echo 2");
    let judge_both = || {
        let report = desk
            .judge("run sum right.sh wrong.sh --all-tests --json")
            .json();
        let verdicts = |index: usize| column(&report["submissions"][index]["tests"], "verdict");
        assert_eq!([verdicts(0), verdicts(1)], ["AC AC", "WA WA"], "{report:#}");
    };
    judge_both();
    for kind in ["blobs", "programs", "packages", "notes"] {
        let files = || files_under(&desk.path("cache/v1").join(kind));
        assert!(!files().is_empty(), "{kind}");
        files().iter().for_each(|file| damage(file));
        judge_both();
        for file in files() {
            fs::remove_file(&file).unwrap();
            fs::create_dir(file).unwrap();
        }
        judge_both();
    }
}

#[test]
fn a_damaged_precompiled_header_is_made_again() {
    let desk = Desk::new();
    let source = |name: &str| format!("#include <cstdio> // {name}\n{SUM}");
    desk.sum_tests("p", 1)
        .write("judge.toml", "[languages.cpp]\nprelude = 'cstdio'");
    expect_verdict(&desk.write("a.cpp", source("a")).run("p a.cpp"), "AC", &[]);
    let headers = || {
        let files = files_under(&desk.path("cache")).into_iter();
        files
            .filter(|file| file.ends_with("prelude.h.gch"))
            .collect::<Vec<_>>()
    };
    let before = headers();
    damage(&before[0]);
    expect_verdict(&desk.write("b.cpp", source("b")).run("p b.cpp"), "AC", &[]);
    assert!(headers().iter().any(|header| !before.contains(header)));
}

#[test]
fn a_cache_that_is_deleted_in_mid_run_changes_no_verdict() {
    let desk = zipped_set();
    let (cache, mark) = (desk.path("cache"), desk.path("mark"));
    // Unconfined, so that it can delete the cache at a known moment.
    desk.write(
        "a.sh",
        format!("test -e {mark:?} || {{ touch {mark:?}; rm -r {cache:?}; }}\n{ADD}"),
    );
    let report = desk.run("sum a.sh --sandbox none --jobs 1");
    assert_eq!(column(&report["tests"], "verdict"), "AC AC", "{report:#}");
    assert!(mark.exists());
}

#[test]
fn a_lack_of_descriptors_or_of_room_is_the_judges_failure() {
    let desk = zipped_set();
    desk.write("class/s1/sum.sh", ADD)
        .write("class/s2.zip", zip(&[("sum/sum.sh", ADD.as_bytes())]));
    let mut codes = Vec::new();
    for most in (5..=32).chain([256]) {
        let _ = fs::remove_dir_all(desk.path("cache"));
        let limit = format!("--nofile={most}");
        let said = Said::by(
            &mut desk.command_under(&["prlimit", &limit], "grade class --out out --jobs 2"),
        );
        assert!(matches!(said.code, 0 | 3), "{most}: {said:#?}");
        if desk.path("out/results.json").exists() {
            // With a judge error there is no total.
            let totals = totals(&desk).replace("null", "100");
            assert_eq!(totals.matches("=100").count(), 2, "{most}: {totals}");
        }
        codes.push(said.code);
    }
    assert_eq!((codes[0], codes[codes.len() - 1]), (3, 0));

    let unshare: &[&str] = match rustix::process::geteuid().is_root() {
        true => &["unshare", "--mount"],
        false => &["unshare", "--mount", "--map-current-user", "--keep-caps"],
    };
    for full in ["out", "cache"] {
        let mount = format!(
            "mount -t tmpfs -o size=4k none {full} && echo > {full}/filler && exec \"$0\" \"$@\""
        );
        let mut judge = desk.command_under(
            &[unshare, &["sh", "-c", &mount]].concat(),
            "grade class --out out --fresh",
        );
        Said::by(&mut judge).expect(3, &["No space left"]);
    }
    desk.judge("grade class --out out").expect(0, &[]);
    assert_eq!(totals(&desk), "s1=100 s2=100");
}

#[test]
fn a_stored_failure_does_not_outlive_a_missing_header_or_library() {
    let desk = Desk::new();
    let course = desk.path("course").display().to_string();
    let reads = format!("reads = ['{course}']");
    desk.sum_tests("problems/sum", 2)
        .write("course/deep/er/other", "")
        .write(
            "judge.toml",
            format!("{SHELL}{reads}\n[languages.c]\n{reads}\nenv = ['CPATH={course}']"),
        )
        .write(
            "class/s1/sum.c",
            format!("#include <deep/er/course.h>\n{SUM}"),
        )
        .write("class/s2/sum.sh", format!(". {course}/deep/er/add.sh"))
        .write("class/s3/sum.sh", ADD);
    let grade = |words: &str| {
        desk.judge("grade class --out out").expect(0, &[words]);
        totals(&desk)
    };
    assert_eq!(grade("4 tests run"), "s3=100 s1=0 s2=0");
    assert_eq!(grade("; 0 tests run"), "s3=100 s1=0 s2=0");

    // As the first release stored them, with no word of what was installed.
    for log in files_under(&desk.path("out/.results/v1")) {
        let old = |line: &str| {
            let parts: Vec<serde_json::Value> = serde_json::from_str(line).unwrap();
            format!("\n{}", serde_json::json!(parts[..2]))
        };
        let lines: String = fs::read_to_string(&log)
            .unwrap()
            .trim()
            .lines()
            .map(old)
            .collect();
        fs::write(log, lines).unwrap();
    }
    assert_eq!(grade("2 tests run, 2 stored"), "s3=100 s1=0 s2=0");

    desk.write("course/deep/er/course.h", "")
        .write("course/deep/er/add.sh", ADD);
    assert_eq!(grade("4 tests run, 2 stored"), "s1=100 s2=100 s3=100");
    assert_eq!(grade("; 0 tests run"), "s1=100 s2=100 s3=100");
}

#[test]
fn no_name_or_layout_of_a_hand_in_is_a_judge_error() {
    let desk = Desk::new();
    let long = format!("class/s3/sum/{}.cc", "n".repeat(252));
    desk.sum_tests("problems/sum/tests", 1)
        .write("judge.toml", "")
        .write(
            "problems/sum/problem.toml",
            "grader = [{ files = ['sum.h'] }]",
        )
        .write("problems/sum/sum.h", "")
        .write("class/s1/sum/sum.cc", "#include \"sum.cpp\"")
        .write("class/s1/sum/sum.cpp", SUM)
        .write("class/s2/sum/sum.c", "#include \"sum.h/inner.h\"")
        .write("class/s2/sum/sum.h/inner.h", SUM)
        .write(&long, SUM);
    desk.judge("grade class --out out").expect(0, &[]);
    assert_eq!(totals(&desk), "s1=100 s3=100 s2=0");
    assert!(
        desk.read("out/results.json")
            .contains("both a file and a folder")
    );
}

/// Compares the files `output` and `answer`.
fn check(desk: &Desk, compare: &str) -> Said {
    desk.sum_tests("p/tests", 1)
        .write("p/problem.toml", format!("compare = '{compare}'"))
        .judge("check p p/tests/1.in output answer")
}

#[test]
fn no_output_is_a_judge_error() {
    let desk = Desk::new();
    let words = "crashed = 'Traceback'\nout_of_memory = 'bad_alloc'";
    desk.write("judge.toml", format!("{SHELL}{words}"))
        .write("echo.sh", "cat")
        .write("quote.sh", "echo it printed >&2; cat $2 >&2; exit 1");
    let outputs = ["Traceback", "std::bad_alloc", "FAIL it", "ok"];
    for test in desk.try_each("echo.sh", &outputs, "1", "--checker quote.sh") {
        expect_verdict(&test, "WA", &["it printed"]);
    }
    // The end of `é`, read as Latin-1, is `©`.
    desk.write("answer", "é\n")
        .write("output", b"\xc3\xc2\xa9\n");
    for compare in ["exact", "lines", "tokens"] {
        check(&desk, compare).expect(1, &["WA"]);
    }
}

#[test]
fn no_message_splits_a_character() {
    let desk = Desk::new();
    for (compare, lead, letter) in [
        ("tokens", "", "中"),
        ("lines", "a", "😀"),
        ("exact", "ab", "中"),
        ("tokens", "a", "é"),
    ] {
        let long = format!("{lead}{}", letter.repeat(70));
        for (answer, output) in [
            (format!("1 {long}"), format!("2 {long}")),
            (format!("{long}丁{long}"), format!("{long}七{long}")),
        ] {
            desk.write("answer", answer).write("output", output);
            let said = check(&desk, compare);
            assert!(
                !said.expect(1, &[letter]).stdout.contains("\\x"),
                "{}",
                said.stdout
            );
        }
    }
    desk.write("judge.toml", SHELL)
        .write("loud.sh", "read lead; { echo $lead; yes 中中中 | head -c 100000 | tr -d '\\n'; echo $lead; } >&2; exit 1");
    for test in desk.try_each("loud.sh", &["a", "ab", "abc"], "", "") {
        expect_verdict(&test, "RE", &["bytes are cut"]);
        assert!(
            !test["message"].as_str().unwrap().contains("\\x"),
            "{test:#}"
        );
    }
}

#[test]
fn no_time_limit_is_derived_with_a_broken_toolchain() {
    let desk = Desk::new();
    desk.write("p/problem.yaml", "name: Sum")
        .sum_tests("p/data/secret", 1)
        .write("p/submissions/accepted/quick.sh", ADD)
        .write("p/submissions/accepted/slow.c", SUM)
        .write(
            "judge.toml",
            format!("{SHELL}[languages.c]\ncompile = 'false'"),
        )
        .write("a.sh", ADD);
    desk.judge("run p a.sh")
        .expect(3, &["none can be derived", "simplest program"]);
    desk.write("judge.toml", SHELL)
        .judge("run p a.sh")
        .expect(0, &["states no time limit"]);
}
