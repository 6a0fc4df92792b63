//! Turns the `[[group]]` tables of `problem.toml` into a scoring scheme.

use wildmatch::WildMatch;

use super::manifest::{GroupTable, Text};
use crate::problem::Test;
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::config::ConfigFile;
use crate::util::error::{Error, Result, suggest};

pub fn scheme(tables: &[GroupTable], tests: &[Test], file: &ConfigFile) -> Result<Scheme> {
    if tables.is_empty() {
        let only_samples = tests.iter().all(|test| test.sample);
        let scored = (0..tests.len()).filter(|&test| only_samples || !tests[test].sample);
        return Scheme::new(vec![Group::implicit(
            Score::whole(100),
            Scoring::Each,
            scored,
        )]);
    }
    let share = share_of_the_rest(tables, file)?;
    let mut groups: Vec<Group> = Vec::new();
    for table in tables {
        let name = table.name.get_ref();
        if groups.iter().any(|earlier| earlier.name == *name) {
            return Err(file
                .error(table.name.span(), format!("two groups are named `{name}`"))
                .help("rename one"));
        }
        let points = table
            .points
            .as_ref()
            .map_or(&share, |points| points.get_ref());
        let scoring = table.scoring.unwrap_or(Scoring::Worst);
        let requires = table
            .requires
            .iter()
            .map(|required| position(required, tables, file));
        groups.push(Group {
            requires: requires.collect::<Result<_>>()?,
            ..Group::new(name, points.clone(), scoring, members(table, tests, file)?)
        });
    }
    let scheme = Scheme::new(groups).map_err(|error| file.whole(error))?;
    let holders = scheme.groups_by_test(tests.len());
    match tests
        .iter()
        .zip(holders)
        .find(|(test, groups)| !test.sample && groups.is_empty())
    {
        None => Ok(scheme),
        Some((test, _)) => {
            let error = Error::usage(format!("test `{}` is in no group", test.name));
            Err(file
                .whole(error)
                .help("add it to the `tests` of a group, or remove it"))
        }
    }
}

/// What each group that states no points gets: an equal part of what is left of 100.
fn share_of_the_rest(tables: &[GroupTable], file: &ConfigFile) -> Result<Score> {
    let stated = || tables.iter().filter_map(|table| table.points.as_ref());
    if let Some(points) = stated().find(|points| {
        points.get_ref().is_negative() || *points.get_ref() > Score::whole(1_000_000_000)
    }) {
        return Err(file
            .error(points.span(), "the points are out of range")
            .help("give 0 to 1000000000"));
    }
    let rest = &Score::whole(100) - &stated().map(|points| points.get_ref().clone()).sum();
    match tables.iter().find(|table| table.points.is_none()) {
        None => Ok(Score::zero()),
        Some(_) if rest > Score::zero() => {
            Ok(&rest / &Score::whole(tables.len() - stated().count()))
        }
        Some(table) => {
            let message = "this group states no points, and the others leave none of 100";
            Err(file
                .error(table.name.span(), message)
                .help("give it `points`"))
        }
    }
}

fn members(table: &GroupTable, tests: &[Test], file: &ConfigFile) -> Result<Vec<usize>> {
    let name = table.name.get_ref();
    if table.tests.is_empty() {
        let help = "list its tests, as in tests = [\"small-*\"], or remove it";
        return Err(file
            .error(table.name.span(), format!("group `{name}` has no test"))
            .help(help));
    }
    matching(&table.tests, tests, &format!("group `{name}`"), file)
}

/// The tests that match any of `patterns`, each of which has to match one. `owner` is for the error.
pub fn matching(
    patterns: &[Text],
    tests: &[Test],
    owner: &str,
    file: &ConfigFile,
) -> Result<Vec<usize>> {
    let mut members = Vec::new();
    for pattern in patterns {
        let (glob, before) = (WildMatch::new(pattern.get_ref()), members.len());
        members.extend((0..tests.len()).filter(|&test| glob.matches(&tests[test].name)));
        if members.len() == before {
            let message = format!("{owner} has no test that matches `{}`", pattern.get_ref());
            let help = suggest(
                pattern.get_ref(),
                tests.iter().map(|test| test.name.as_str()),
            );
            return Err(file.error(pattern.span(), message).help(help));
        }
    }
    members.sort_unstable();
    members.dedup();
    Ok(members)
}

fn position(name: &Text, tables: &[GroupTable], file: &ConfigFile) -> Result<usize> {
    tables
        .iter()
        .position(|table| table.name == *name)
        .ok_or_else(|| {
            let help = suggest(
                name.get_ref(),
                tables.iter().map(|table| table.name.get_ref().as_str()),
            );
            file.error(
                name.span(),
                format!("there is no group `{}`", name.get_ref()),
            )
            .help(help)
        })
}
