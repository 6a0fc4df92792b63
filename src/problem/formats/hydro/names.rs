//! Finds tests by their names, as Hydro does when none is listed.

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::LazyLock;

use regex_lite::Regex;

use crate::problem::formats::{Package, bare};
use crate::util::error::Result;

/// A test that was found by its name.
pub struct Found {
    pub input: PathBuf,
    pub answer: PathBuf,
    /// From a name such as `a2-5.in`.
    pub subtask: Option<usize>,
}

/// `a5.in`, `a2-5.in`, `input5.txt`.
static NUMBERED: LazyLock<Regex> =
    LazyLock::new(|| pattern(r"^((?:.*?)(?:(\d*)[-_])?\d+)\.(?:in|txt|in\.txt)$"));

/// `a.in5`.
static SUFFIXED: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(\D*)\.in(\d+)$"));

/// `5-large.in`.
static DESCRIBED: LazyLock<Regex> = LazyLock::new(|| pattern(r"^(\d+[-_].*)\.in$"));

fn pattern(text: &str) -> Regex {
    Regex::new(text).expect("the pattern is valid")
}

/// Whether there are tests that are not named `.in`, and a plain folder would have no others.
pub fn are_its_own(package: &Package) -> bool {
    let entries = package.entries(&package.path("")).unwrap_or_default();
    if entries.iter().any(|entry| entry.extension() == "in") {
        return false;
    }
    let count = find(package).unwrap_or_default().len();
    count > 0 && bare::count(package).is_some_and(|plain| plain <= count)
}

/// The tests, ordered so that 2 comes before 10.
pub fn find(package: &Package) -> Result<Vec<Found>> {
    let mut files = Vec::new();
    for folder in ["", "input/", "output/"] {
        let entries = package.entries(&package.path(folder))?.into_iter();
        let named = |name: &str| format!("{folder}{}", name.to_lowercase());
        files.extend(
            entries
                .filter(|e| !e.is_folder)
                .map(|e| (named(&e.name), e.path)),
        );
    }
    files.sort_by(|a, b| natord::compare(&a.0, &b.0));
    let by_name: HashMap<&String, &PathBuf> = files.iter().map(|(n, path)| (n, path)).collect();
    let test = |(name, input): &(String, PathBuf)| {
        let (answers, subtask) = answers_to(name);
        let mut answers = answers.iter().filter(|answer| *answer != name);
        Some(Found {
            input: input.clone(),
            answer: answers
                .find_map(|answer| by_name.get(answer))?
                .to_path_buf(),
            subtask,
        })
    };
    Ok(files.iter().filter_map(test).collect())
}

/// The names that the answer to the input `name` may have, and the subtask that it names.
fn answers_to(name: &str) -> (Vec<String>, Option<usize>) {
    let mut subtask = None;
    let names = if let Some(parts) = NUMBERED.captures(name) {
        subtask = parts.get(2).and_then(|id| id.as_str().parse().ok());
        let endings = ["out", "out.txt", "ans", "ans.txt", "txt"];
        let endings = &endings[..4 + usize::from(name.contains("input"))];
        endings
            .iter()
            .map(|ending| format!("{}.{ending}", &parts[1]))
            .collect()
    } else if let Some(parts) = SUFFIXED.captures(name) {
        ["ou", "out"]
            .map(|ending| format!("{}.{ending}{}", &parts[1], &parts[2]))
            .to_vec()
    } else if let Some(parts) = DESCRIBED.captures(name) {
        ["out", "ans"]
            .map(|ending| format!("{}.{ending}", &parts[1]))
            .to_vec()
    } else {
        Vec::new()
    };
    let with_output = |name: String| [name.replace("input", "output"), name];
    (names.into_iter().flat_map(with_output).collect(), subtask)
}
