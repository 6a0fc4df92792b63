//! `judge list`: lists the problems of a problem set, or describes one problem.

use std::path::PathBuf;

use serde_json::{Value, json};

use super::describe;
use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared, named_or_all};
use crate::problem::{CheckerKind, Kind, Problem};
use crate::report::table::Table;
use crate::util::error::Result;
use crate::util::text::one_line;
use crate::util::units::show_time;

/// List the problems of the nearest problem set, or show how a package is understood
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  judge list --json\n  judge list downloads/sum.zip")]
pub struct ListCommand {
    /// Ids or package paths, to show their format, tests, groups, limits, checker and unused files
    #[arg(value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl ListCommand {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problems = named_or_all(&self.problems)?.into_iter();
        let problems: Vec<Problem> = problems
            .map(|problem| self.overrides.apply(problem))
            .collect::<Result<_>>()?;
        let is_detailed = !self.problems.is_empty();
        let described = problems.iter().map(|problem| {
            let mut fields = json!({
                "id": problem.id,
                "title": problem.title,
                "source": problem.credit,
                "time_limit_ms": stated_time(problem).map(|time| time.as_millis() as u64),
                "memory_limit_kib": problem.limits.memory.as_kib(),
                "tests": problem.tests.len(),
                "groups": problem.scheme.groups().len(),
                "max_score": problem.max_score(),
                "kind": kind(problem),
                "checker": checker(problem),
            });
            if let (Value::Object(fields), Some(Value::Object(more))) =
                (&mut fields, is_detailed.then(|| describe::fields(problem)))
            {
                fields.extend(more);
            }
            fields
        });
        shared.print(
            json!({ "problems": described.collect::<Vec<_>>() }),
            || match is_detailed {
                true => Vec::from_iter(problems.iter().map(describe::text)).join("\n"),
                false => text(&problems),
            },
        )?;
        let progress = super::stderr::progress();
        for problem in problems.iter().filter(|_| is_detailed) {
            problem.warnings.iter().for_each(|it| progress.warn(it));
            if let Err(error) = problem.require_accounted() {
                progress.warn(&format!("{} cannot be judged yet: {error}", problem.id));
            }
        }
        Ok(Exit::Passed)
    }
}

pub(super) fn kind(problem: &Problem) -> &'static str {
    match problem.task.kind {
        _ if problem.task.passes.is_some() => "multi-pass",
        Kind::Batch => "batch",
        Kind::Interactive(_) => "interactive",
        Kind::Communication(_) => "communication",
        Kind::OutputOnly => "output-only",
    }
}

/// None if it is derived from the solutions when the problem is judged.
pub(super) fn stated_time(problem: &Problem) -> Option<std::time::Duration> {
    (problem.jury.declared.time_rule.is_none()).then_some(problem.limits.time)
}

fn checker(problem: &Problem) -> String {
    match &problem.checker {
        _ if !problem.uses_checker() => "none".to_owned(),
        CheckerKind::BuiltIn(comparison) => comparison.to_string(),
        CheckerKind::Programs(..) => "special".to_owned(),
    }
}

fn text(problems: &[Problem]) -> String {
    let mut table = Table::new(&[
        "Problem", "Title", ">Time", ">Memory", ">Tests", ">Groups", ">Points", "Kind", "Checker",
    ]);
    for problem in problems {
        table.row([
            one_line(&problem.id),
            one_line(&problem.title),
            stated_time(problem).map_or("derived".to_owned(), show_time),
            problem.limits.memory.to_string(),
            problem.tests.len().to_string(),
            problem.scheme.groups().len().to_string(),
            problem.max_score().to_string(),
            kind(problem).to_owned(),
            checker(problem),
        ]);
    }
    table.render()
}
