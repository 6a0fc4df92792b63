//! Judges three submissions at once on a problem that is built in code, and prints each test's
//! result as it arrives.
//!
//!     cargo run --example contest --no-default-features

use std::time::Duration;

use judge::{Error, Event, Judge, Options, Problem, Scoring, SourceCode, Submission};

const HANDED_IN: [(&str, &str); 3] = [
    ("ada", "print(sum(map(int, input().split())))"),
    ("bob", "print(sum(map(int, input().split())) % 2**31)"),
    ("eve", "print(1 // 0)"),
];

fn main() -> Result<(), Error> {
    let judge = Judge::new(&Options::default())?;

    let problem = Problem::builder("sum")
        .time_limit(Duration::from_secs(2))
        .sample("example", "2 3\n", "5\n")
        .test("small", "1 1\n", "2\n")
        .test("large", "2000000000 2000000000\n", "4000000000\n")
        .group("easy", 30.0, Scoring::All, ["small"])
        .group("hard", 70.0, Scoring::All, ["large"])
        .build()?;
    let problem = judge.prepare(problem)?;

    let mut submissions = Vec::new();
    for (name, text) in HANDED_IN {
        let source = SourceCode::new(name, text).language("python");
        submissions.push(Submission::new(&problem, &source)?.on_event(move |event| {
            if let Event::Tested(test) = event {
                println!("{name}, test {}: {}", test.name, test.verdict);
            }
        }));
    }

    for report in judge.judge_all(&submissions) {
        let report = report?;
        println!(
            "{} gets {} and {} points",
            report.source, report.verdict, report.score
        );
    }
    Ok(())
}
