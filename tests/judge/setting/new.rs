//! `judge new`, and the walk from it that `docs/setting.md` describes.

use super::Findings;
use crate::support::{Desk, repository};

fn expect_sound(desk: &Desk, id: &str) -> Findings {
    let findings = Findings::from(desk.judge(&format!("verify {id} --json")));
    findings.expect_no("error").expect_no("warning");
    findings
}

#[test]
fn a_new_problem_joins_the_set_and_verifies_at_once() {
    let desk = Desk::new();
    desk.sum_tests("problems/old", 1)
        .write("judge.toml", "\u{feff}# Ours.\r\nproblems = ['old']\r\n");
    desk.judge("new pair")
        .expect(0, &["problems/pair", "judge verify pair"]);
    assert_eq!(
        desk.read("judge.toml"),
        "# Ours.\r\nproblems = ['old', \"pair\"]\r\n"
    );
    expect_sound(&desk, "pair");
    desk.judge("stress pair problems/pair/solutions/distinct.cpp --out found --budget 5min")
        .expect(1, &["WA"]);
    assert_eq!(desk.read("found/input.txt"), "2\n1 1\n");
    for taken in ["pair", "old"] {
        desk.judge(&format!("new {taken}"))
            .expect(2, &["there already"]);
    }
    for unfit in ["../up", "'a b'", ".hidden", "''"] {
        desk.judge(&format!("new {unfit}"))
            .expect(2, &["cannot be a problem's id"]);
    }
}

#[test]
fn a_newcomers_mistakes_are_told_with_what_to_do() {
    let desk = Desk::new();
    desk.judge("new pair").expect(0, &[]);
    let (manifest, key) = (desk.read("pair/problem.toml"), "checker = 'checker.c'\n");
    desk.write("pair/checker.c", "int main(void) {}")
        .write("pair/solutions/mine.py", "");
    for misplaced in [
        format!("{manifest}{key}"),
        manifest.replace("[tests]\n", &format!("[tests]\n{key}")),
    ] {
        desk.write("pair/problem.toml", misplaced)
            .judge("verify pair")
            .expect(2, &["above the first [table]"]);
    }
    desk.write(
        "pair/problem.toml",
        manifest.replace("100 1 200 1", "100 1"),
    );
    desk.judge("generate pair").expect(
        3,
        &["usage: generator", "correct the arguments or the generator"],
    );
    desk.write("pair/problem.toml", manifest.replace("{seed}", "1"));
    desk.judge("stress pair pair/solutions/reference.cpp --out found --budget 5min")
        .expect(0, &["in 3 inputs", "has {seed}"]);
    let findings = Findings::from(desk.judge("verify pair --json"));
    assert_eq!(
        findings.ids("warning"),
        ["unused:checker.c", "unused:solutions/mine.py"]
    );
}

/// The block of code in the guide that begins with `first`.
fn block(first: &str) -> String {
    let guide = std::fs::read_to_string(repository().join("docs/setting.md")).unwrap();
    let blocks = guide.split("```").skip(1).step_by(2);
    let mut code = blocks.map(|block| block.split_once('\n').unwrap().1);
    code.find(|it| it.starts_with(first))
        .unwrap_or_else(|| panic!("no block begins with {first}"))
        .to_owned()
}

#[test]
fn the_guide_leads_to_a_verified_problem_with_either_checker() {
    let desk = Desk::new();
    desk.judge("new pair").expect(0, &[]);
    for file in [
        "checker.cpp",
        "checker.rs",
        "validator.cpp",
        "solutions/hasty.cpp",
    ] {
        desk.write(&format!("pair/{file}"), block(&format!("// {file}")));
    }
    std::fs::copy(
        crate::support::tools::testlib(),
        desk.path("pair/testlib.h"),
    )
    .unwrap();
    let (top, end) = (block("checker = "), block("[[solution]]"));
    desk.write(
        "pair/problem.toml",
        format!("{top}{}\n{end}", desk.read("pair/problem.toml")),
    );
    desk.edit(
        "pair/problem.toml",
        "must = \"WA\"\nscore = 0",
        &block("must = "),
    );
    expect_sound(&desk, "pair").expect("note", "audited", &["3 checker cases"]);
    desk.edit("pair/problem.toml", "checker.cpp", "checker.rs");
    expect_sound(&desk, "pair");
    // The bounds come from testlib's own overview.
    desk.edit(
        "pair/problem.toml",
        "small-least = \"2 ",
        "small-least = \"3 ",
    );
    Findings::from(desk.judge("verify pair --json")).expect("warning", "bound:least-n", &[]);
}
