//! The four bundled problems.

use std::fmt::Write;

use toml::Table;

use crate::support::{Desk, Said, expect_verdict, in_repository, repository};

const PROBLEMS: [&str; 4] = ["course-selection", "city-planning", "ski-2", "manhattan"];

fn manifest(problem: &str) -> Table {
    let text =
        std::fs::read_to_string(repository().join(format!("problems/{problem}/problem.toml")));
    text.unwrap().parse().unwrap()
}

/// A desk that holds the jury's programs, and a problem `p` with the same ones as `problem`.
fn with_the_jury_of(problem: &str, rest: &str) -> Desk {
    let desk = Desk::new();
    for folder in ["generators", "checker", "solutions"] {
        for entry in walkdir::WalkDir::new(repository().join(folder))
            .into_iter()
            .flatten()
        {
            if let Ok(content) = std::fs::read(entry.path()) {
                desk.write(
                    &format!(
                        "p/{}",
                        entry.path().strip_prefix(repository()).unwrap().display()
                    ),
                    content,
                );
            }
        }
    }
    let mut jury = manifest(problem);
    jury.retain(|key, _| ["generator", "validator", "reference", "checker"].contains(&key));
    desk.write(
        "p/problem.toml",
        format!("{jury}\ntime_limit = '10s'\n{rest}"),
    );
    desk
}

#[test]
fn the_tests_are_as_committed_and_each_reference_scores_a_hundred() {
    let generated = Said::by(&mut in_repository("generate"));
    assert_eq!(
        generated
            .expect(0, &PROBLEMS)
            .stdout
            .matches("hashes match")
            .count(),
        4
    );
    for problem in PROBLEMS {
        let arguments = format!("run {problem} solutions/{problem}/reference.rs");
        Said::by(&mut in_repository(&arguments)).expect(0, &["AC 100/100", "sample-1"]);
    }
}

#[test]
fn each_reference_agrees_with_its_brute_force_on_hundreds_of_small_inputs() {
    const INPUTS: usize = 400;
    for problem in PROBLEMS {
        let mut lines = manifest(problem)["stress"].as_array().unwrap().clone();
        // These have more courses than the brute force can try.
        lines.retain(|line| !line.as_str().unwrap().starts_with("layered"));
        let mut tests = String::from("[tests]\n");
        for (seed, line) in lines.iter().cycle().take(INPUTS).enumerate() {
            writeln!(
                tests,
                "t{seed} = {}",
                line.to_string().replace("{seed}", &seed.to_string())
            )
            .unwrap();
        }
        let report =
            with_the_jury_of(problem, &tests).run(&format!("p p/solutions/{problem}/brute.rs"));
        let tests = report["tests"].as_array().unwrap();
        assert_eq!(tests.len(), INPUTS);
        tests
            .iter()
            .for_each(|test| expect_verdict(test, "AC", &[]));
    }
}

#[test]
fn the_course_selection_reference_takes_a_total_below_the_categories_needs() {
    // Category 1 needs 3 credits, at least cost 5 + 4; category 2 needs 2, at cost 7, less 1 for a pair.
    let input = "2 1\n3 3\n1 5\n2 4\n3 20\n1 2\n2 7\n1\n1 1 1 2 1 1\n";
    let reference = repository().join("solutions/course-selection/reference.rs");
    expect_verdict(
        &Desk::new().try_once(&format!("{reference:?}"), input, "15", ""),
        "AC",
        &[],
    );
}

#[test]
fn the_manhattan_checker_gives_its_reasons() {
    let desk = Desk::new();
    let sample = "problems/manhattan/samples/1";
    for (output, code, words) in [
        ("possible 9 WW NNS", 0, &["AC 1"][..]),
        ("possible 11 WW NNN", 1, &["WA 0", "requirement"]),
        ("possible 10 WW SNS", 1, &["PC 0.4", "10", "9"]),
        ("impossible", 1, &["WA 0"]),
    ] {
        let output = desk.write("output", output).path("output");
        Said::by(&mut in_repository(&format!(
            "check manhattan {sample}.in {output:?} {sample}.ans"
        )))
        .expect(code, words);
    }
}
