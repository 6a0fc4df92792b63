//! `hashes.toml`: the expected hashes of a problem's tests, which are committed instead of the
//! tests.

use std::fmt;
use std::path::Path;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use sha2::Sha256;

use crate::cache::{Cache, Digest};
use crate::judging::TestData;
use crate::problem::{Problem, Test};
use crate::util::config::{ConfigFile, FORMAT};
use crate::util::error::{Doing, Error, Result};
use crate::util::progress::Progress;

const HEADING: &str =
    "# The BLAKE3 hash of every test. `judge generate --update` writes this file.\n";

#[derive(Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct Hashes {
    format: u32,
    #[serde(default)]
    tests: IndexMap<String, TestHashes>,
}

#[derive(PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
struct TestHashes {
    input: Digest,
    answer: Digest,
}

/// A test that is not as committed.
#[derive(Debug, Serialize)]
pub struct Mismatch {
    pub test: String,
    pub kind: MismatchKind,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum MismatchKind {
    Input,
    Answer,
    /// The test has no hashes.
    New,
    /// The hashes have no test.
    Gone,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let test = &self.test;
        match self.kind {
            MismatchKind::Input => write!(
                f,
                "the input of test `{test}` differs from its committed hash"
            ),
            MismatchKind::Answer => write!(
                f,
                "the answer of test `{test}` differs from its committed hash"
            ),
            MismatchKind::New => write!(f, "test `{test}` has no committed hash"),
            MismatchKind::Gone => write!(f, "test `{test}` has a committed hash, but is gone"),
        }
    }
}

/// How the tests differ from the committed hashes; `None` if the package has none.
pub fn compare(
    cache: &Cache,
    problem: &Problem,
    data: &[TestData],
) -> Result<Option<Vec<Mismatch>>> {
    let Some(path) = problem.jury.hashes.as_ref().filter(|path| path.exists()) else {
        return Ok(None);
    };
    let parsed = ConfigFile::read(path)?.parse::<Hashes>();
    let mut committed = parsed
        .map_err(|error| {
            error.help("restore it, or write it anew with `judge generate PROBLEM --update`")
        })?
        .tests;
    let mut mismatches = Vec::new();
    for (test, made) in of(cache, problem, data)?.tests {
        let kind = match committed.swap_remove(&test) {
            None => MismatchKind::New,
            Some(pair) if pair.input != made.input => MismatchKind::Input,
            Some(pair) if pair.answer != made.answer => MismatchKind::Answer,
            Some(_) => continue,
        };
        mismatches.push(Mismatch { test, kind });
    }
    mismatches.extend(committed.into_keys().map(|test| Mismatch {
        test,
        kind: MismatchKind::Gone,
    }));
    Ok(Some(mismatches))
}

/// Nobody is judged on tests other than the committed ones. Added or removed tests only warn.
pub fn require_same(
    cache: &Cache,
    problem: &Problem,
    data: &[TestData],
    progress: &Progress,
) -> Result<()> {
    let mismatches = compare(cache, problem, data)?.unwrap_or_default();
    if let Some(changed) = mismatches
        .iter()
        .find(|found| matches!(found.kind, MismatchKind::Input | MismatchKind::Answer))
    {
        return Err(Error::usage(changed.to_string())
            .within(&problem.id)
            .help(ADVICE));
    }
    if let Some(first) = mismatches.first() {
        progress.warn(&format!(
            "{}: {first}; `judge generate PROBLEM --update` rewrites the hashes",
            problem.id
        ));
    }
    Ok(())
}

/// Fails unless a test's files have the hashes that its package states, if it states any.
pub(super) fn require_sha256(cache: &Cache, test: &Test, data: &TestData) -> Result<()> {
    let files = [("input", &data.input), ("answer", &data.answer)];
    for (stated, (what, data)) in test.extras.recipe.sha256.iter().flatten().zip(files) {
        let key = Digest::key("sha256", &data.digest(cache)?);
        let found: String = match cache.note(key) {
            Some(known) => known,
            None => {
                let found = sha256(data.open()?).doing("read test data")?;
                cache.put_note(key, &found).map(|()| found)?
            }
        };
        if !found.eq_ignore_ascii_case(stated) {
            let message = format!("the {what} differs from the hash that the package states");
            let help = "if its programs were changed, renew the hashes; if not, they give other output when they are built here";
            return Err(Error::usage(message).help(help));
        }
    }
    Ok(())
}

fn sha256(mut file: std::fs::File) -> std::io::Result<String> {
    let (mut hasher, mut buffer) = (Sha256::default(), vec![0; 1 << 16]);
    while let length @ 1.. = std::io::Read::read(&mut file, &mut buffer)? {
        sha2::Digest::update(&mut hasher, &buffer[..length]);
    }
    Ok(format!("{:x}", sha2::Digest::finalize(hasher)))
}

/// What to do about a mismatch.
pub const ADVICE: &str = "if the change is meant, run `judge generate PROBLEM --update`; if not, a generator or the reference has changed or is not deterministic";

/// Writes the hashes of the tests to `path`.
pub fn update(cache: &Cache, problem: &Problem, data: &[TestData], path: &Path) -> Result<()> {
    let text = toml::to_string(&of(cache, problem, data)?)
        .map_err(|cause| Error::unwritable(path, std::io::Error::other(cause)))?;
    crate::util::disk::write(path, format!("{HEADING}{text}").as_bytes())
}

fn of(cache: &Cache, problem: &Problem, data: &[TestData]) -> Result<Hashes> {
    let pair = |data: &TestData| {
        Ok(TestHashes {
            input: data.input.digest(cache)?,
            answer: data.answer.digest(cache)?,
        })
    };
    let tests = problem
        .tests
        .iter()
        .zip(data)
        .map(|(test, data)| Ok((test.name.clone(), pair(data)?)));
    Ok(Hashes {
        format: FORMAT,
        tests: tests.collect::<Result<_>>()?,
    })
}
