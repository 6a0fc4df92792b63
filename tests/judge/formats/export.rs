//! `judge export`: a package that is read back, here or by problemtools, gives the same scores.

use std::collections::BTreeMap;
use std::path::Path;
use std::process::Command;

use serde_json::Value;

use super::{desk, scores};
use crate::support::{Desk, Said, in_repository, repository, tools};

/// Gives 0.4 for a sum that is one too many.
const CHECKER: &str = r#"#include <stdio.h>
int main(int argc, char **argv) {
    int got = 0, expected;
    fscanf(fopen(argv[2], "r"), "%d", &got);
    fscanf(fopen(argv[3], "r"), "%d", &expected);
    if (got == expected + 1) return fputs("points 0.4", stderr), 7;
    return fputs(got == expected ? "ok" : "wrong answer", stderr), got != expected;
}"#;

const SOURCES: &str = "sum.c bad1.c bad2.c bad3.c bad4.c";

/// A problem `p` of four tests with these keys, exported as `out` and judged from there.
fn scores_as(desk: &Desk, format: &str, out: &str) -> String {
    desk.judge(&format!("export p --format {format} --out {out}"))
        .expect(0, &["wrote 4 tests"]);
    scores(desk, &format!("{out} {SOURCES}"))
}

fn problem(keys: &str) -> Desk {
    let desk = desk();
    desk.sum_tests("p/tests", 4)
        .write("p/check.c", CHECKER)
        .write("p/problem.toml", keys);
    desk
}

#[test]
fn every_way_of_scoring_survives() {
    let desk = problem(
        "checker = 'check.c'\n\
         [[group]]\nname = 'a'\npoints = 10\nscoring = 'worst'\ntests = ['1', '2']\n\
         [[group]]\nname = 'b'\npoints = 40\nscoring = 'each'\ntests = ['2', '3']\n\
         [[group]]\nname = 'c'\npoints = 50\nscoring = 'worst'\ntests = ['4']\nrequires = ['a']\n",
    );
    let expected = "100 44 32 88 70";
    assert_eq!(scores(&desk, &format!("p {SOURCES}")), expected);
    for (format, out) in [
        ("kattis", "k"),
        ("kattis", "k.zip"),
        ("hydro", "h"),
        ("hydro", "h.zip"),
    ] {
        assert_eq!(scores_as(&desk, format, out), expected, "{out}");
    }
    desk.edit("p/problem.toml", "'each'", "'all'");
    assert_eq!(scores_as(&desk, "kattis", "all"), "100 44 4 60 70");
}

#[test]
fn a_comparison_that_the_other_judge_lacks_is_written_as_a_checker() {
    assert_eq!(
        scores_as(&problem("compare = 'lines'"), "kattis", "k"),
        "100 75 75 75 75"
    );
    assert_eq!(
        scores_as(&problem("tolerance = 0.08"), "hydro", "h"),
        "100 75 75 100 100"
    );
}

#[test]
fn nothing_is_overwritten_and_what_cannot_be_written_is_named() {
    let desk = problem("file_io = 'sum'");
    desk.judge("export p --format hydro --out p")
        .expect(2, &["p is already there"]);
    desk.judge("export p --format kattis --out k")
        .expect(2, &["file I/O cannot be exported"]);
    assert!(!desk.path("k").exists());
}

/// Exports a bundled problem to `out`.
fn export_bundled(problem: &str, format: &str, out: &Path) {
    let arguments = format!("export {problem} --format {format} --out {}", out.display());
    Said::by(&mut in_repository(&arguments)).expect(0, &[]);
}

/// The solutions are graded as a class, three times into one folder, so that a run on the same
/// input and answer, under the same limits and checker, is made only once. Where tokens are
/// compared one checker therefore stands in for all three, and one solution tries the exported one.
fn bundled_solutions_keep_their_scores(problem: &str) {
    let manifest =
        std::fs::read_to_string(repository().join(format!("problems/{problem}/problem.toml")));
    let manifest: toml::Table = manifest.unwrap().parse().unwrap();
    let (solutions, desk) = (manifest["solution"].as_array().unwrap(), Desk::new());
    let file = |index: usize| repository().join(solutions[index]["file"].as_str().unwrap());
    for (index, file) in (0..solutions.len()).map(file).enumerate() {
        let name = format!("class/{index:02}.{}", file.extension().unwrap().display());
        desk.write(&name, std::fs::read(&file).unwrap());
    }
    let stand_in = match manifest.contains_key("checker") {
        true => "",
        false => "--checker wcmp",
    };
    let json = |arguments: String| Said::by(&mut in_repository(&arguments)).json();
    let totals = |package: &Path| {
        let (class, out) = (desk.path("class"), desk.path("results"));
        let graded = json(format!(
            "grade {class:?} --out {out:?} --problem {package:?} {stand_in} --json"
        ));
        let total = |it: &Value| {
            (
                it["name"].as_str().unwrap().parse().unwrap(),
                it["total"].clone(),
            )
        };
        let class = graded["contestants"].as_array().unwrap();
        class.iter().map(total).collect::<BTreeMap<usize, Value>>()
    };
    let at_home = totals(problem.as_ref());
    assert_eq!(
        (at_home.len(), &at_home[&0]),
        (solutions.len(), &100.into())
    );
    let is_wrong = |it: &toml::Value| it.get("must") == Some(&"WA".into());
    let wrong = solutions.iter().position(is_wrong).unwrap();
    for format in ["kattis", "hydro"] {
        let package = desk.path(format);
        export_bundled(problem, format, &package);
        assert_eq!(totals(&package), at_home, "{format}");
        let run = json(format!("run {package:?} {:?} --json", file(wrong)));
        assert_eq!(run["submissions"][0]["score"], at_home[&wrong], "{format}");
    }
}

#[test]
fn bundled_course_selection() {
    bundled_solutions_keep_their_scores("course-selection");
}

#[test]
fn bundled_city_planning() {
    bundled_solutions_keep_their_scores("city-planning");
}

#[test]
fn bundled_ski_2() {
    bundled_solutions_keep_their_scores("ski-2");
}

#[test]
fn bundled_manhattan() {
    bundled_solutions_keep_their_scores("manhattan");
}

#[test]
fn problemtools_gives_manhattans_solutions_the_same_scores() {
    let desk = Desk::new();
    export_bundled("manhattan", "kattis", &desk.path("manhattan"));
    let mut verify = Command::new(tools::program("verifyproblem"));
    verify
        .arg(desk.path("manhattan"))
        .args(["-p", "submissions", "-t", "2", "-s"]);
    let said = Said::by(verify.arg("/(accepted|dear|greedy_columns|half_open_range).cpp"));
    for (name, score) in [
        ("accepted", 100),
        ("dear", 40),
        ("greedy_columns", 24),
        ("half_open_range", 4),
    ] {
        said.expect(0, &[&format!("{name}.cpp (C++) OK: AC ({score})")]);
    }
}
