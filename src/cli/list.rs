//! `judge list`.

use serde_json::json;

use super::shared::{Exit, Shared, named_or_all};
use crate::error::Result;
use crate::package::{CheckerKind, Problem};
use crate::report::table::Table;
use crate::text::one_line;
use crate::units::show_time;

/// List the problems of the nearest problem set
#[derive(clap::Args)]
#[command(after_help = "Example:\n  judge list --json")]
pub struct List {}

impl List {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problems = named_or_all(&[])?;
        let described = problems.iter().map(|problem| {
            json!({
                "id": problem.id,
                "title": problem.title,
                "source": problem.credit,
                "time_limit_ms": problem.limits.time.as_millis() as u64,
                "memory_limit_kib": problem.limits.memory.as_kib(),
                "tests": problem.tests.len(),
                "groups": problem.scheme.groups().len(),
                "max_score": problem.max_score(),
                "checker": checker(problem),
            })
        });
        shared.print(json!({ "problems": described.collect::<Vec<_>>() }), || {
            text(&problems)
        })?;
        Ok(Exit::Passed)
    }
}

fn checker(problem: &Problem) -> String {
    match &problem.checker {
        CheckerKind::BuiltIn(comparison) => comparison.to_string(),
        CheckerKind::Program(..) => "special".to_owned(),
    }
}

fn text(problems: &[Problem]) -> String {
    let mut table = Table::new(&[
        "Problem", "Title", ">Time", ">Memory", ">Tests", ">Groups", ">Points", "Checker",
    ]);
    for problem in problems {
        table.row([
            one_line(&problem.id),
            one_line(&problem.title),
            show_time(problem.limits.time),
            problem.limits.memory.to_string(),
            problem.tests.len().to_string(),
            problem.scheme.groups().len().to_string(),
            problem.max_score().to_string(),
            checker(problem),
        ]);
    }
    table.render()
}
