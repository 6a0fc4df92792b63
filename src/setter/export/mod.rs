//! Writes a problem as a package for another judge. A feature that the other judge lacks is an
//! error that names the feature.

mod checker;
mod hydro;
mod kattis;
mod subtasks;
mod writer;

use std::path::Path;

use crate::judging::Judge;
use crate::problem::{Kind, Problem};
use crate::util::error::{Error, Result};
use writer::PackageWriter;

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Format {
    /// The legacy version of the problem package format, for Kattis and DOMjudge
    Kattis,
    /// Test data with a config.yaml
    Hydro,
}

/// Makes the tests, and writes the package to `out`: a new folder, or a zip if its name says so.
pub fn export(judge: &Judge, problem: Problem, format: Format, out: &Path) -> Result<()> {
    writer::require_room(out)?;
    let id = problem.id.clone();
    let task = &problem.task;
    if !(task.languages.is_empty()
        && task.time_multipliers.is_empty()
        && task.memory_multipliers.is_empty())
    {
        let what = "its list of languages and its limits by language are left out";
        judge.progress.warn(&format!("{id}: {what}"));
    }
    let pack = || {
        require_plain_task(&problem)?;
        let subtasks = subtasks::of(&problem)?;
        let prepared = judge.prepare(problem)?;
        match format {
            Format::Kattis => kattis::pack(&prepared, &subtasks),
            Format::Hydro => hydro::pack(&prepared, &subtasks),
        }
    };
    let package: PackageWriter = pack().map_err(|error| error.within(&id))?;
    for note in &package.notes {
        judge.progress.warn(note);
    }
    package.write(out)
}

/// Fails on what neither format is written with.
fn require_plain_task(problem: &Problem) -> Result<()> {
    let task = &problem.task;
    let mut extras = problem.tests.iter().map(|test| &test.extras);
    let features = [
        (
            matches!(task.kind, Kind::Communication(_)),
            "a communication task",
        ),
        (matches!(task.kind, Kind::OutputOnly), "an output-only task"),
        (task.passes.is_some(), "a multi-pass task"),
        (task.output_token.is_some(), "a token before each output"),
        (
            !task.included.is_empty(),
            "a task with graders or headers for submissions",
        ),
        (
            extras.any(|it| !it.arguments.is_empty() || !it.files.is_empty()),
            "a test with arguments or files of its own",
        ),
    ];
    let found = features.into_iter().find(|(is_there, _)| *is_there);
    found.map_or(Ok(()), |(_, feature)| Err(refusal(feature)))
}

/// The error for a feature that cannot be written. `feature` is a noun phrase.
fn refusal(feature: &str) -> Error {
    Error::usage(format!("{feature} cannot be exported in this format"))
        .help("docs/formats.md lists what can; `judge generate --out DIR` writes the tests alone")
}

/// `name`, in the characters that every judge allows in a file's name.
fn plain(name: &str) -> String {
    let is_plain = |c: char| c.is_ascii_alphanumeric() || "-_".contains(c);
    let name: String = name
        .replace(|c| !is_plain(c), "-")
        .chars()
        .take(80)
        .collect();
    name.trim_matches(['-', '_']).to_owned()
}

/// `text` as a YAML string.
fn quoted(text: &str) -> String {
    serde_json::Value::from(text).to_string()
}
