//! Checks the test files: their hashes, duplicates among them, and whether generating them again
//! gives the same bytes.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use indexmap::IndexMap;

use crate::cache::Digest;
use crate::judging::{Maker, hashes};
use crate::problem::Input;
use crate::sandbox::reader;
use crate::setter::audit::CheckerHarness;
use crate::setter::finding::{Finding, Level, tests_named};
use crate::util::error::{Doing, Result};

/// A generator that is seeded with the time repeats itself within a second.
const CLOCK_TICK: Duration = Duration::from_millis(1050);

pub fn hashes(harness: &CheckerHarness) -> Option<Finding> {
    const LISTED: usize = 5;
    let problem = &harness.prepared.problem;
    let path = problem.jury.hashes.as_ref()?;
    match hashes::compare(&harness.judge.cache, problem, &harness.prepared.data) {
        Err(failure) => Some(Finding::of_failure(Level::Error, "hashes", failure)),
        Ok(None) => {
            let message = format!(
                "{} is missing, so a changed test would go unnoticed",
                path.display()
            );
            Some(
                Finding::warning("no-hashes", message)
                    .help("run `judge generate PROBLEM --update`"),
            )
        }
        Ok(Some(mismatches)) => {
            let mut lines: Vec<_> = mismatches
                .iter()
                .take(LISTED)
                .map(|it| it.to_string())
                .collect();
            lines.extend(
                (mismatches.len() > LISTED)
                    .then(|| format!("and {} more", mismatches.len() - LISTED)),
            );
            (!lines.is_empty())
                .then(|| Finding::error("hashes", lines.join("\n")).help(hashes::ADVICE))
        }
    }
}

/// Tests with the same input. Copies in different groups are how some formats share a test.
pub fn duplicates(harness: &CheckerHarness) -> Result<Vec<Finding>> {
    let (problem, data) = (&harness.prepared.problem, &harness.prepared.data);
    let holders = problem.scheme.groups_by_test(data.len());
    let mut alike: IndexMap<_, Vec<usize>> = IndexMap::new();
    for (test, data) in data.iter().enumerate() {
        let extras = &problem.tests[test].extras;
        let given = (&extras.arguments, &extras.files, &extras.terms.arguments);
        let key = (data.input.digest(&harness.judge.cache)?, given);
        alike.entry(key).or_default().push(test);
    }
    let (mut findings, mut apart) = (Vec::new(), Vec::new());
    for twins in alike.into_values().filter(|tests| tests.len() > 1) {
        let mut seen = HashSet::new();
        let secret = twins.iter().filter(|&&test| !problem.tests[test].sample);
        if secret
            .flat_map(|&test| &holders[test])
            .all(|group| seen.insert(group))
        {
            apart.extend_from_slice(&twins[1..]);
            continue;
        }
        let names = tests_named(twins.iter().map(|&test| harness.name(test)));
        let id = format!("duplicate:{}", harness.name(twins[1]));
        let finding = Finding::warning(id, format!("{names} have the same input"));
        let finding = finding.help("remove all but one, or give each its own seed");
        findings.push(finding.file("input.txt", &data[twins[0]].input));
    }
    if !apart.is_empty() {
        let names = tests_named(apart.iter().map(|&test| harness.name(test)));
        let message = format!("a sample or a test of another group has the same input as {names}");
        findings.push(Finding::note("duplicate", message));
    }
    Ok(findings)
}

/// The inputs that lie in the package, and are not what the package says that they are made from.
pub fn stale(harness: &CheckerHarness, maker: &Maker) -> Result<Option<Finding>> {
    let (prepared, cache) = (harness.prepared, &harness.judge.cache);
    let tests = prepared.problem.tests.iter().zip(&prepared.data);
    let saved =
        tests.filter_map(|(test, data)| Some((test.extras.recipe.saved_from.as_ref()?, data)));
    let stale = harness.each(
        "Making the saved inputs",
        saved.collect(),
        |(recipe, data)| {
            let made = maker.data(recipe);
            let made =
                made.map_err(|it| it.within(format_args!("test `{}`", harness.name(data.index))))?;
            Ok((made.digest(cache)? != data.input.digest(cache)?).then_some((data, made)))
        },
    );
    // Judging does without these generators, so that one that cannot run here is no error.
    let stale: Vec<_> = match stale {
        Ok(stale) => stale.into_iter().flatten().collect(),
        Err(cause) => {
            return Ok(Some(Finding::of_failure(
                Level::Warning,
                "unchecked",
                cause,
            )));
        }
    };
    Ok(stale.first().map(|(first, made)| {
        let names = tests_named(stale.iter().map(|it| harness.name(it.0.index)));
        let message = format!("the saved input of {names} is not what the package now makes");
        Finding::warning("stale", message)
            .help("make the tests again, or remove the saved files; those are what is judged")
            .file("input.txt", &first.input)
            .file("made.txt", made)
    }))
}

/// Runs every generator again. `made` is when they last ran, at the latest.
pub fn determinism(
    harness: &CheckerHarness,
    maker: &Maker,
    made: Instant,
) -> Result<Option<Finding>> {
    let tests = harness
        .prepared
        .problem
        .tests
        .iter()
        .zip(&harness.prepared.data);
    let generated = tests.filter_map(|(test, data)| match &test.input {
        Input::Generated(generation) => Some((generation, data)),
        _ => None,
    });
    let generated: Vec<_> = generated.collect();
    if !generated.is_empty() {
        std::thread::sleep(CLOCK_TICK.saturating_sub(made.elapsed()));
    }
    let changed = harness.each(
        "Making the inputs again",
        generated,
        |(generation, data)| {
            let again = || {
                maker
                    .input(generation)
                    .map_err(|it| it.within(format_args!("test `{}`", harness.name(data.index))))
            };
            let digest = Digest::of(reader(&again()?)).doing("read a generated input")?;
            Ok((digest != data.input.digest(&harness.judge.cache)?).then_some((generation, data)))
        },
    )?;
    let changed: Vec<_> = changed.into_iter().flatten().collect();
    let Some((generation, first)) = changed.first() else {
        return Ok(None);
    };
    let message = format!(
        "the generator {} is not deterministic: a second run gives another input for {}",
        generation.generator.path.display(),
        tests_named(changed.iter().map(|it| harness.name(it.1.index)))
    );
    let finding = Finding::error("not-deterministic", message)
        .help("seed it from its arguments alone: not from the clock, an address or the order of a hash table");
    Ok(Some(
        finding
            .file("input.txt", &first.input)
            .file("again.txt", maker.input(generation)?),
    ))
}
