//! `judge generate`: what it makes, what it makes again, and what it refuses.

use serde_json::json;

use crate::support::{Desk, SUM, Said};

fn set() -> Desk {
    let desk = Desk::new();
    desk.write("judge.toml", "")
        .write("sum.c", SUM)
        .write("jury/second.h", "#define SECOND 10\n");
    desk.write("jury/generators/g.c", "#include <stdio.h>\n#include \"../second.h\"
        int main(int n, char **a) { if (*a[1] == 'x') return fputs(\"no such shape\", stderr), 4; printf(\"%s %d\\n\", a[1], SECOND); }");
    desk.write("jury/validator.c", "#include <stdio.h>
        int main(int n, char **a) { int x; scanf(\"%d\", &x); if (x > (n > 2 && *a[2] == 's' ? 9 : 99)) return fputs(\"FAIL too large\", stderr), 3; }");
    desk.write("problems/sum/samples/1.in", "1 1\n")
        .write("problems/sum/samples/1.ans", "2\n");
    desk.write("problems/sum/tests/by-hand.in", "0 0\n");
    desk.write(
        "problems/sum/problem.toml",
        r#"
        generator = "jury/generators/g.c"
        validator = "jury/validator.c"
        reference = "sum.c"
        group = [{ name = "small", tests = ["low", "by-hand"] }, { name = "large", tests = ["*"] }]
        [tests]
        low = "3"
        high = "50"
    "#,
    );
    desk
}

fn rebuilt(said: &Said) -> u64 {
    said.json()["problems"][0]["rebuilt"].as_u64().unwrap()
}

fn files_in(desk: &Desk, folder: &str) -> Vec<std::path::PathBuf> {
    let entries = walkdir::WalkDir::new(desk.path(folder))
        .sort_by_file_name()
        .into_iter()
        .flatten();
    entries
        .filter(|entry| entry.file_type().is_file())
        .map(walkdir::DirEntry::into_path)
        .collect()
}

#[test]
fn it_writes_tests_and_hashes() {
    let desk = set();
    desk.judge("generate --update --out data")
        .expect(0, &["sum: 4 tests, 4 rebuilt, hashes updated"]);
    assert_eq!(files_in(&desk, "data").len(), 8);
    let written = ["high.in", "high.ans", "by-hand.ans", "sample-1.in"]
        .map(|name| desk.read(&format!("data/sum/{name}")));
    assert_eq!(written, ["50 10\n", "60\n", "0\n", "1 1\n"]);
    assert!(
        desk.read("problems/sum/hashes.toml")
            .contains(blake3::hash(b"50 10\n").to_hex().as_str())
    );
    desk.judge("generate sum --force")
        .expect(0, &["4 rebuilt, hashes match"]);
}

#[test]
fn it_makes_again_only_what_a_change_affects() {
    let desk = set();
    let update = || rebuilt(desk.judge("generate --update --json").expect(0, &[]));
    assert_eq!((update(), update()), (4, 0));
    desk.edit("problems/sum/problem.toml", "\"50\"", "\"51\"");
    assert_eq!(update(), 1);
    desk.edit("jury/second.h", "10", "11");
    assert_eq!(update(), 2);
    desk.edit("sum.c", "a + b", "b + a");
    assert_eq!(update(), 3);
    desk.edit("problems/sum/tests/by-hand.in", "0 0", "0 1");
    assert_eq!(update(), 1);
    // No program can run when the sandbox has nowhere to work.
    let mut cannot_run = desk.command("generate --sandbox landlock");
    Said::by(cannot_run.env("TMPDIR", "/nonexistent")).expect(0, &["0 rebuilt"]);
    Said::by(cannot_run.arg("--force")).expect(3, &["sandbox does not work"]);
}

#[test]
fn a_hash_that_differs_names_its_test_and_stops_judging() {
    let desk = set();
    desk.judge("generate --update").expect(0, &[]);
    let committed = desk.read("problems/sum/hashes.toml");
    desk.write("problems/sum/samples/1.in", "\u{feff}1 1\r\n")
        .judge("generate")
        .expect(0, &["hashes match"]);
    desk.edit("problems/sum/problem.toml", "\"50\"", "\"51\"");
    desk.judge("generate")
        .expect(1, &["the input of test `high` differs", "--update"]);
    desk.judge("run sum sum.c")
        .expect(2, &["the input of test `high` differs"]);
    desk.edit(
        "problems/sum/problem.toml",
        "high = \"51\"",
        "other = \"50\"",
    )
    .edit("sum.c", "a + b", "a + b + (a == 3)");
    let mismatches =
        &desk.judge("generate --json").expect(1, &[]).json()["problems"][0]["mismatches"];
    assert_eq!(
        *mismatches,
        json!([{"test": "low", "kind": "answer"}, {"test": "other", "kind": "new"}, {"test": "high", "kind": "gone"}])
    );
    assert_eq!(desk.read("problems/sum/hashes.toml"), committed);
}

#[test]
fn a_failing_jury_program_is_named_with_its_test() {
    for (file, from, to, code, words) in [
        (
            "problems/sum/problem.toml",
            "\"3\"",
            "\"30\"",
            2,
            ["test `low`", "group `small`", "too large"],
        ),
        (
            "problems/sum/problem.toml",
            "\"50\"",
            "\"x\"",
            3,
            ["test `high`", "g.c failed", "no such shape"],
        ),
        (
            "sum.c",
            "printf",
            "if (a == 50) return 9; printf",
            3,
            ["test `high`", "reference", "exit code 9"],
        ),
        (
            "jury/second.h",
            "#define",
            "#error oops",
            3,
            ["generator", "does not compile", "oops"],
        ),
    ] {
        let desk = set();
        desk.edit(file, from, to)
            .judge("generate --update")
            .expect(code, &words)
            .expect(code, &["help:"]);
        assert!(
            !desk.path("problems/sum/hashes.toml").exists()
                && files_in(&desk, "cache/v1/tmp").is_empty()
        );
        desk.edit(file, to, from)
            .judge("run sum sum.c")
            .expect(0, &["100/100"]);
    }
}

#[test]
fn a_damaged_cache_is_mended() {
    let desk = set();
    desk.judge("generate --update").expect(0, &[]);
    for kind in ["blobs", "programs", "notes"] {
        for path in files_in(&desk, &format!("cache/v1/{kind}")) {
            let length = path.metadata().unwrap().len();
            std::fs::write(path, vec![b'1'; length as usize]).unwrap();
        }
        desk.judge("run sum sum.c").expect(0, &["100/100"]);
    }
}

#[test]
fn several_judges_share_a_cold_cache() {
    let desk = set();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| desk.judge("run sum sum.c").expect(0, &["100/100"]).code);
        }
    });
}
