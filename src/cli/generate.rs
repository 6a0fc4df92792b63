//! `judge generate`: builds the tests, and compares them with the committed hashes.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use console::style;
use serde::Serialize;
use serde_json::json;

use super::shared::{Exit, Shared, named_or_all};
use crate::judging::hashes::{self, Mismatch};
use crate::judging::{Judge, TestData};
use crate::problem::{Input, Problem};
use crate::report::terminal::indented;
use crate::util::error::{Error, Result};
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
        for problem in problems
            .iter()
            .filter(|it| self.update && it.jury.hashes.is_some())
        {
            problem.require_writable("--update")?;
        }
        if let Some(out) = &self.out {
            require_room(&problems, out)?;
        }
        let judge = shared.judge()?;
        let summaries: Vec<Summary> = problems
            .iter()
            .map(|it| {
                self.generate(&judge, it)
                    .map_err(|error| it.reading.explain(error))
            })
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
        let is_writable = problem.jury.hashes.is_some() && problem.reading.renamings.is_empty();
        if hashes == HashStatus::None && is_writable {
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

/// The name of each test's files. A `/` becomes `-`, and a name that is then taken gets a number.
/// Case does not tell names apart, since on some disks it would not.
fn file_names(problem: &Problem) -> Vec<String> {
    let flat = |name: &str| name.replace('/', "-");
    let all = problem.tests.iter().map(|test| &test.name);
    let wanted: HashSet<_> = all.clone().map(|name| flat(name).to_lowercase()).collect();
    let own: HashSet<_> = all.clone().map(|name| name.to_lowercase()).collect();
    let mut taken = HashSet::new();
    let name = |test: &String| {
        let mut names = (1..).map(|number| match number {
            1 => flat(test),
            _ => format!("{}-{number}", flat(test)),
        });
        let is_free = |name: &String| {
            let lower = name.to_lowercase();
            let is_anothers = match *name == flat(test) {
                true => name != test && own.contains(&lower),
                false => wanted.contains(&lower),
            };
            !is_anothers && taken.insert(lower)
        };
        names.find(is_free).unwrap_or_default()
    };
    all.map(name).collect()
}

/// Fails if two problems would share a folder, or a file would replace one of a package's tests.
fn require_room(problems: &[Problem], out: &Path) -> Result<()> {
    let mut ids = HashSet::new();
    if let Some(twin) = problems.iter().find(|it| !ids.insert(it.id.to_lowercase())) {
        let message = format!(
            "two problems are named `{}`, and would share a folder",
            twin.id
        );
        return Err(
            Error::usage(message).help("write them out one by one, each with its own --out")
        );
    }
    let tests = problems.iter().flat_map(|problem| &problem.tests);
    let files = tests.flat_map(|test| {
        let input = match &test.input {
            Input::File(path) => Some(path),
            _ => None,
        };
        input.into_iter().chain(&test.answer)
    });
    let homes: HashSet<_> = files.filter_map(|path| path.parent()).collect();
    let real = |folder: &Path| Path::new(".").join(folder).canonicalize().ok();
    let homes: HashSet<_> = homes.into_iter().filter_map(real).collect();
    let mut folders = problems.iter().map(|problem| out.join(&problem.id));
    match folders.find(|folder| real(folder).is_some_and(|it| homes.contains(&it))) {
        None => Ok(()),
        Some(folder) => Err(Error::usage(format!(
            "{} holds the package's own tests, which --out would write over",
            folder.display()
        ))
        .help("choose another folder")),
    }
}

fn write_out(problem: &Problem, data: &[TestData], folder: &Path) -> Result<()> {
    for (name, data) in file_names(problem).iter().zip(data) {
        for (extension, file) in [("in", &data.input), ("ans", &data.answer)] {
            crate::util::disk::write(&folder.join(format!("{name}.{extension}")), file.open()?)?;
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
