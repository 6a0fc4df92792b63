//! `judge export`: a package that is read back, here or by problemtools, gives the same scores.

use std::process::Command;

use super::{desk, scores};
use crate::support::{Desk, Said, column, in_repository, repository, tools};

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
fn export_bundled(problem: &str, format: &str, out: &std::path::Path) {
    let arguments = format!("export {problem} --format {format} --out {}", out.display());
    Said::by(&mut in_repository(&arguments)).expect(0, &[]);
}

fn bundled_solutions_keep_their_scores(problem: &str) {
    let manifest =
        std::fs::read_to_string(repository().join(format!("problems/{problem}/problem.toml")));
    let manifest: toml::Table = manifest.unwrap().parse().unwrap();
    let solutions = manifest["solution"].as_array().unwrap();
    let file = |solution: &toml::Value| solution["file"].as_str().unwrap().to_owned();
    let files: Vec<String> = solutions.iter().map(file).collect();
    let scores = |package: &str| {
        let arguments = format!("run {package} {} --json", files.join(" "));
        let reports = Said::by(&mut in_repository(&arguments)).json();
        let scores = column(&reports["submissions"], "score");
        let scores = scores.split(' ').map(|score| score.parse().unwrap());
        scores.collect::<Vec<f64>>()
    };
    let (at_home, desk) = (scores(problem), Desk::new());
    for format in ["kattis", "hydro"] {
        export_bundled(problem, format, &desk.path(format));
        let exported = scores(desk.path(format).to_str().unwrap());
        for (index, solution) in solutions.iter().enumerate() {
            // What a slow solution scores within its range depends on the machine.
            let is_slow = solution.get("must").and_then(|it| it.as_str()) == Some("TLE");
            let range = solution.get("score").filter(|it| is_slow && it.is_array());
            let [least, most] =
                range.map_or([at_home[index]; 2], |it| it.clone().try_into().unwrap());
            let (score, file) = (exported[index], &files[index]);
            assert!(
                (least..=most).contains(&score),
                "{format}: {file} scores {score}, not {least}"
            );
        }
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
