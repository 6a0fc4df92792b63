//! `judge verify`: checks a problem's tests, validator, checker, solutions and limits.

use std::path::PathBuf;

use console::style;
use serde_json::json;

use super::findings::{self, EvidenceFlags};
use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared};
use crate::problem::{Problem, ProblemSet};
use crate::report::table::Table;
use crate::report::{GroupReport, Report, TestReport, terminal};
use crate::score::verdict::Verdict;
use crate::setter::finding::{Finding, Level};
use crate::setter::verify::{Held, Verification, verify};
use crate::util::error::{Fault, Result};
use crate::util::text::{cut, one_line};

/// With more groups than this, the table shows only each solution's total.
const MAX_COLUMNS: usize = 20;

/// Check all that a setter wants checked before a contest: tests, validator, checker, solutions, limits
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  judge verify\n  judge verify ski-2 --time-limit 1s --out findings"
)]
pub struct Verify {
    /// Ids or package paths [default: every problem of the set]
    #[arg(value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    /// Run the solutions even on the tests that cannot change their scores
    #[arg(long)]
    all_tests: bool,
    #[command(flatten)]
    evidence: EvidenceFlags,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Verify {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let (problems, unloaded) = self.load()?;
        let judge = shared.judge()?;
        let mut results = Vec::new();
        for problem in &problems {
            let mut done = verify(&judge, problem, self.all_tests)?;
            self.evidence.settle(&judge, problem, &mut done.findings)?;
            results.push(done);
        }
        let all = results.iter().flat_map(|done| &done.findings);
        let all: Vec<_> = all.chain(&unloaded).collect();
        self.evidence.warn_of_idle(&judge, all.iter().copied());
        let solutions: Vec<_> = results.iter().flat_map(|done| &done.solutions).collect();
        shared.print(json!({ "findings": all, "solutions": solutions }), || {
            let parts = problems.iter().zip(&results).map(text);
            Vec::from_iter(parts.chain(unloaded.iter().map(findings::describe))).join("\n")
        })?;
        Ok(match unloaded.is_empty() {
            true => findings::exit(all),
            false => Exit::WrongCall,
        })
    }

    /// The problems, and a finding for each that cannot be loaded while others can.
    fn load(&self) -> Result<(Vec<Problem>, Vec<Finding>)> {
        let loaded: Vec<(String, Result<Problem>)> = match &self.problems[..] {
            [] => {
                let set = ProblemSet::nearest()?;
                let set = ProblemSet::required(set.as_ref())?;
                let load = |id: &str| Some((id.to_owned(), set.load(id)?));
                set.ids().filter_map(load).collect()
            }
            names => Vec::from_iter(
                names
                    .iter()
                    .map(|it| (it.display().to_string(), Problem::load(it))),
            ),
        };
        let any_loads = loaded.iter().any(|it| it.1.is_ok());
        let (mut problems, mut unloaded) = (Vec::new(), Vec::new());
        for (name, problem) in loaded {
            match problem.and_then(|it| self.overrides.apply(it)) {
                Err(error)
                    if any_loads && error.fault() == Fault::Usage && self.problems.len() != 1 =>
                {
                    let mut finding =
                        Finding::of_failure(Level::Error, format!("load:{name}"), error);
                    finding.problem = name;
                    unloaded.push(finding);
                }
                problem => problems.push(problem?),
            }
        }
        Ok((problems, unloaded))
    }
}

fn text((problem, done): (&Problem, &Verification)) -> String {
    format!(
        "{}\n\n{}{}",
        style(one_line(&problem.id)).bold(),
        table(&done.solutions),
        findings::text(problem, &done.findings)
    )
}

/// Solutions by groups.
fn table(solutions: &[Held]) -> String {
    let Some(first) = solutions.first() else {
        return String::new();
    };
    let names = columns(&first.report).into_iter();
    let names: Vec<String> = names
        .map(|it| format!(">{}", cut(&one_line(&it.name), 20)))
        .collect();
    let headings = ["Solution"]
        .into_iter()
        .chain(names.iter().map(String::as_str));
    let headings: Vec<&str> = headings
        .chain([">Score", "Verdict", "Expected", ""])
        .collect();
    let mut table = Table::new(&headings);
    for held in solutions {
        let report = &held.report;
        let mark = match held.as_expected {
            true => style("ok").green(),
            false => style("NOT MET").red().bold(),
        };
        let ends = [
            report.score.to_string(),
            terminal::verdict(report.verdict),
            held.expected.clone(),
            mark.to_string(),
        ];
        let cells = columns(report).into_iter().map(|it| cell(report, it));
        table.row(
            [one_line(&report.source)]
                .into_iter()
                .chain(cells)
                .chain(ends),
        );
    }
    table.render() + "\n"
}

/// The innermost groups, unless they are too many or only one.
fn columns(report: &Report) -> Vec<&GroupReport> {
    let has_subgroups = |group: &GroupReport| {
        let mut groups = report.groups.iter();
        groups.any(|other| other.parent.as_ref() == Some(&group.name))
    };
    let leaves: Vec<_> = report
        .groups
        .iter()
        .filter(|it| !has_subgroups(it))
        .collect();
    match leaves.len() {
        2..=MAX_COLUMNS => leaves,
        _ => Vec::new(),
    }
}

/// The points and the verdict if the group earned a part of them, and else what cost it all.
fn cell(report: &Report, group: &GroupReport) -> String {
    if group.verdict != Verdict::Accepted && !group.score.is_zero() {
        return format!("{} {}", group.score, terminal::verdict(group.verdict));
    }
    let is_zero = |it: &&TestReport| it.score.is_zero() && it.verdict != Verdict::Skipped;
    let mut zeroes = report.tests.iter().filter(is_zero);
    terminal::verdict(match group.verdict {
        Verdict::PartialCredit => zeroes
            .find(|it| group.tests.contains(&it.name))
            .map_or(group.verdict, |it| it.verdict),
        verdict => verdict,
    })
}
