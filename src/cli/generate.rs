//! `judge generate`.

use std::path::{Path, PathBuf};

use console::style;
use serde::Serialize;
use serde_json::json;

use super::shared::{Exit, Shared, named_or_all};
use crate::judging::hashes::{self, Mismatch};
use crate::judging::{Judge, TestData};
use crate::problem::Problem;
use crate::report::terminal::indented;
use crate::util::error::Result;
use crate::util::text::{count, one_line};

/// Build the tests, and compare them with the committed hashes
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  judge generate\n  judge generate ski-2 --update --out data")]
pub struct Generate {
    /// Ids or package paths [default: every problem of the set]
    #[arg(value_name = "PROBLEM")]
    problems: Vec<PathBuf>,
    /// Run every generator, validator and reference again, whatever the cache holds
    #[arg(long)]
    force: bool,
    /// Rewrite the committed hashes
    #[arg(long)]
    update: bool,
    /// Also write DIR/<problem>/<test>.in and .ans
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

#[derive(Serialize)]
struct Summary {
    problem: String,
    tests: usize,
    /// For how many tests a program ran.
    rebuilt: usize,
    hashes: HashStatus,
    mismatches: Vec<Mismatch>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
enum HashStatus {
    Match,
    Differ,
    Updated,
    /// The package has none.
    None,
}

impl Generate {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problems = named_or_all(&self.problems)?;
        let judge = shared.judge()?;
        let summaries: Vec<Summary> = problems
            .iter()
            .map(|problem| self.generate(&judge, problem))
            .collect::<Result<_>>()?;
        let differ = summaries
            .iter()
            .any(|summary| summary.hashes == HashStatus::Differ);
        shared.print(json!({ "problems": summaries }), || {
            let advice = if differ {
                format!("help: {}\n", hashes::ADVICE)
            } else {
                String::new()
            };
            summaries
                .iter()
                .map(Summary::text)
                .chain([advice])
                .collect()
        })?;
        Ok(if differ {
            Exit::NotPassed
        } else {
            Exit::Passed
        })
    }

    fn generate(&self, judge: &Judge, problem: &Problem) -> Result<Summary> {
        judge.admit(problem)?;
        let made = judge.tests.generate(problem, self.force)?;
        let compared = hashes::compare(&judge.cache, problem, &made.tests);
        let (hashes, mismatches) = match (
            compared,
            problem.jury.hashes.as_ref().filter(|_| self.update),
        ) {
            (Ok(Some(mismatches)), _) if mismatches.is_empty() => (HashStatus::Match, mismatches),
            (compared, Some(path)) => {
                hashes::update(&judge.cache, problem, &made.tests, path)?;
                (
                    HashStatus::Updated,
                    compared.ok().flatten().unwrap_or_default(),
                )
            }
            (compared, None) => compared?.map_or((HashStatus::None, Vec::new()), |mismatches| {
                (HashStatus::Differ, mismatches)
            }),
        };
        if hashes == HashStatus::None && problem.jury.hashes.is_some() {
            judge.progress.warn(&format!(
                "{} has no hashes yet; `judge generate --update` writes them",
                problem.id
            ));
        }
        if let Some(out) = &self.out {
            write_out(problem, &made.tests, &out.join(&problem.id))?;
        }
        Ok(Summary {
            problem: problem.id.clone(),
            tests: made.tests.len(),
            rebuilt: made.rebuilt,
            hashes,
            mismatches,
        })
    }
}

fn write_out(problem: &Problem, data: &[TestData], folder: &Path) -> Result<()> {
    for (test, data) in problem.tests.iter().zip(data) {
        for (extension, file) in [("in", &data.input), ("ans", &data.answer)] {
            let name = format!("{}.{extension}", test.name.replace('/', "-"));
            crate::util::disk::write(&folder.join(name), file.open()?)?;
        }
    }
    Ok(())
}

impl Summary {
    fn text(&self) -> String {
        let hashes = match self.hashes {
            HashStatus::Match => style("hashes match").green(),
            HashStatus::Differ => style("hashes differ").red().bold(),
            HashStatus::Updated => style("hashes updated").yellow(),
            HashStatus::None => style("no hashes").dim(),
        };
        let listed = self
            .mismatches
            .iter()
            .filter(|_| self.hashes == HashStatus::Differ);
        let listed: String = listed
            .map(|mismatch| indented(&mismatch.to_string()))
            .collect();
        format!(
            "{}: {}, {} rebuilt, {hashes}\n{listed}",
            one_line(&self.problem),
            count(self.tests, "test"),
            self.rebuilt
        )
    }
}
