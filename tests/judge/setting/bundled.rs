//! The setter's commands on the bundled problems.

use std::fs;

use super::Findings;
use crate::support::{Desk, Said, in_repository, repository};

/// This takes some minutes. It is also what holds each bundled solution to its score.
#[test]
fn the_four_problems_verify_with_no_error() {
    let said = Said::by(&mut in_repository("verify --json"));
    let solutions = said.json()["solutions"].as_array().unwrap().len();
    Findings::from(said).expect_no("error");
    let files = walkdir::WalkDir::new(repository().join("solutions")).min_depth(2);
    assert_eq!(
        solutions,
        files.into_iter().count(),
        "every solution is listed"
    );
}

/// Writes Manhattan's checker with `from` replaced by `to`, and gives the flag that names it.
fn planted(desk: &Desk, from: &str, to: &str) -> String {
    let source = fs::read(repository().join("checker/manhattan.rs")).unwrap();
    desk.write("faulty.rs", source).edit("faulty.rs", from, to);
    format!(
        "--json --checker {:?} --out {:?}",
        desk.path("faulty.rs"),
        desk.path("found")
    )
}

#[test]
fn faults_planted_in_the_manhattan_checker_are_found_from_a_few_tests_alone() {
    let desk = Desk::new();
    let generate = format!("generate manhattan --out {:?}", desk.path("all"));
    Said::by(&mut in_repository(&generate)).expect(0, &[]);
    let add = |tests: &[&str]| {
        for file in tests
            .iter()
            .flat_map(|it| [format!("{it}.in"), format!("{it}.ans")])
        {
            desk.write(
                &format!("few/{file}"),
                desk.read(&format!("all/manhattan/{file}")),
            );
        }
    };
    let audit =
        |from, to| Findings::from(desk.judge(&format!("audit few {}", planted(&desk, from, to))));
    // On these, every short string also spoils a route or the stated cost.
    add(&["sample-1", "corners", "detour"]);
    audit("token.len() != count", "token.len() > count").expect(
        "error",
        "short:line-3",
        &["a total to match"],
    );
    add(&["middle-row", "tiny-row-impossible", "g6-mixed", "g7-turns"]);
    audit("fn main", "fn main")
        .expect_no("error")
        .expect_no("warning");
    for (from, to, id) in [
        ("if cost != claim.cost =>", "if false =>", "blind:line-2"),
        (
            "if cost != claim.cost =>",
            "if cost > claim.cost =>",
            "one-sided:line-2",
        ),
        (
            "    tokens.finish()?;\n    Ok(claim)",
            "    Ok(claim)",
            "accepts:junk",
        ),
        (
            "token.len() != count",
            "token.len() < count",
            "length:line-4",
        ),
        (
            "=> Outcome::Malformed(reason),",
            "=> Outcome::JudgeError(reason),",
            "checker-fails",
        ),
        (
            "(None, Some(least)) => Outcome::Wrong",
            "(None, Some(least)) => Outcome::Right",
            "constant-output",
        ),
        (
            "(2, \"wrong output format\"",
            "(7, \"points 0.4\"",
            "rewards:noise",
        ),
        ("b' ' | b'\\t'..=b'\\r'", "b' ' | b'\\n'", "whitespace:crlf"),
    ] {
        audit(from, to).expect("error", id, &[]);
    }
}

#[test]
fn faults_in_the_manhattan_rules_are_found_by_its_checker_cases() {
    let desk = Desk::new();
    for (from, to, case) in [
        (
            "Some(length) if length == direct",
            "Some(length) if length >= direct",
            "a route that is a detour",
        ),
        (
            "(7, \"points 0.4\"",
            "(0, \"ok\"",
            "a feasible plan that is not the cheapest",
        ),
        (
            "if cost < least => Outcome::JudgeError",
            "if cost < least => Outcome::Right",
            "a plan cheaper than the jury's",
        ),
    ] {
        let said = Said::by(&mut in_repository(&format!(
            "audit manhattan {}",
            planted(&desk, from, to)
        )));
        Findings::from(said).expect("error", &format!("case:{case}"), &[]);
    }
}

#[test]
fn stress_ends_with_a_short_input_that_fails_the_source() {
    let desk = Desk::new();
    for (problem, source, flags) in [
        ("course-selection", "exact_credits.cpp", ""),
        ("city-planning", "parallel_railways.cpp", ""),
        ("ski-2", "greedy_connectors.cpp", ""),
        ("manhattan", "no_middle_row.cpp", ""),
        ("manhattan", "dear.cpp", "--from g6-mixed"),
    ] {
        let source = format!("solutions/{problem}/{source}");
        let arguments = format!(
            "stress {problem} {source} --budget 5min --out {:?} {flags}",
            desk.path("found")
        );
        Said::by(&mut in_repository(&arguments)).expect(1, &["input.txt"]);
        let input = desk.read("found/input.txt");
        assert!(
            input.lines().count() <= 15 && input.len() <= 100,
            "{source}:\n{input}"
        );
        let files = ["input", "got", "expected"]
            .map(|name| format!("{:?}", desk.path(&format!("found/{name}.txt"))));
        Said::by(&mut in_repository(&format!(
            "check {problem} {}",
            files.join(" ")
        )))
        .expect(1, &[]);
    }
}
