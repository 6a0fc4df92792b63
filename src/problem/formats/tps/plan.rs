//! A TPS task's tests and subtasks: from `gen/data`, from `tests/mapping`, or from an export.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

use super::{command, json};
use crate::problem::formats::{Package, made_test, split_words, test};
use crate::problem::{Generation, Input, MAX_TESTS, Test, too_many_tests};
use crate::sandbox::Limits;
use crate::score::{Group, MAX_GROUPS, Scheme, Score, Scoring};
use crate::util::error::{Error, Result};
use crate::util::text::one_line;

pub struct Plan {
    pub tests: Vec<Test>,
    /// A group for each subtask.
    pub scheme: Scheme,
}

/// The names of each test set's tests.
type Sets = IndexMap<String, IndexSet<String>>;

/// A line of `gen/data` that makes a test: its place, and its words.
type Line = (String, Vec<String>);

pub fn written(package: &Package, limits: Limits, is_output_only: bool) -> Result<Plan> {
    let (mut sets, mut lines) = read_data(package, is_output_only)?;
    let mapping = read_mapping(package)?;
    // A task may name its tests in a way of its own, and then only `tests/` knows them.
    if (mapping.values().flatten()).any(|name| !lines.contains_key(name)) {
        (sets, lines) = (mapping, IndexMap::new());
    }
    if sets.is_empty() {
        return Err(package.lacks_tests("list them in gen/data"));
    }
    let document = json(package, "subtasks.json")?;
    let known = "subtasks global_validators subtask_sensitive_validators";
    package.warn_unknown_keys(&document.top(), known)?;
    let mut subtasks = Vec::new();
    for (name, field) in document.top().get("subtasks").entries()? {
        package.warn_unknown_keys(&field, "index score validators")?;
        let (score, members) = (field.get("score"), sets.get(name));
        let points = score.points()?.ok_or_else(|| score.expected("points"))?;
        let members = members.ok_or_else(|| field.error("gen/data has no such subtask"))?;
        let subtask = (name.to_owned(), points, members.clone());
        subtasks.push((field.get("index").whole()?, subtask));
    }
    subtasks.sort_by_key(|(index, _)| *index);
    let subtasks: Vec<_> = subtasks.into_iter().map(|it| it.1).collect();
    let is_idle = |name: &&String| !subtasks.iter().any(|it| it.2.contains(*name));
    if let Some(name) = sets.values().flatten().find(is_idle) {
        let place = document.top().place();
        package.warn(format!(
            "test `{name}` is in no subtask of {place}, and is not run"
        ));
    }
    assemble(subtasks, |name| {
        let made = lines.get(name).map(|line| input(package, line));
        let Some(made) = made.filter(|_| !package.has(&format!("tests/{name}.in"))) else {
            let mut test = saved(package, name, limits)?;
            test.extras.recipe.saved_from = lines.get(name).and_then(|it| input(package, it).ok());
            return Ok(test);
        };
        Ok(made_test(name.to_owned(), made?, None, limits))
    })
}

pub fn exported(package: &Package, limits: Limits) -> Result<Plan> {
    let mut subtasks = Vec::new();
    for entry in package.entries(&package.path("subtasks"))? {
        let document = json(package, &format!("subtasks/{}", entry.name))?;
        package.warn_unknown_keys(&document.top(), "score testcases")?;
        let score = document.top().get("score");
        let points = score.points()?.ok_or_else(|| score.expected("points"))?;
        let name = entry.stem().split_once('-').map_or(entry.stem(), |it| it.1);
        let members = document.top().get("testcases").texts()?;
        subtasks.push((name.to_owned(), points, members.into_iter().collect()));
    }
    if subtasks.is_empty() {
        return Err(package.lacks_tests("list them in the files of subtasks/"));
    }
    assemble(subtasks, |name| saved(package, name, limits))
}

fn assemble(
    subtasks: Vec<(String, Score, IndexSet<String>)>,
    test_named: impl Fn(&str) -> Result<Test>,
) -> Result<Plan> {
    let (mut tests, mut groups) = (Vec::new(), Vec::new());
    let mut places: HashMap<String, usize> = HashMap::new();
    for (name, points, names) in subtasks {
        let mut members = Vec::new();
        for test in names {
            if !places.contains_key(&test) {
                places.insert(test.clone(), tests.len());
                tests.push(test_named(&test)?);
            }
            members.push(places[&test]);
            tests[places[&test]].sample |= name == "samples";
        }
        groups.push(Group::new(&name, points, Scoring::Worst, members));
    }
    let scheme = Scheme::new(groups)?;
    Ok(Plan { tests, scheme })
}

fn saved(package: &Package, name: &str, limits: Limits) -> Result<Test> {
    let input = package.file(&format!("tests/{name}.in"))?;
    let answer = package.optional(&format!("tests/{name}.out"))?;
    Ok(test(name.to_owned(), input, answer, limits))
}

/// `tests/mapping`: a subtask and a test on each line.
fn read_mapping(package: &Package) -> Result<Sets> {
    let mut sets = Sets::new();
    let Some(path) = package.optional("tests/mapping")? else {
        return Ok(sets);
    };
    for (line, number) in package.text(&path)?.lines().zip(1..) {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [] => {}
            [set, test] => drop(
                sets.entry(set.to_owned())
                    .or_default()
                    .insert(test.to_owned()),
            ),
            _ => {
                let message = format!("{}:{number}: expected a subtask and a test", path.display());
                return Err(Error::usage(message).help("correct the file"));
            }
        }
    }
    Ok(sets)
}

fn read_data(package: &Package, is_output_only: bool) -> Result<(Sets, IndexMap<String, Line>)> {
    let (mut sets, mut lines) = (Sets::new(), IndexMap::new());
    let Some(path) = package.optional("gen/data")? else {
        return Ok((sets, lines));
    };
    // The open set, the start of its tests' names, and how many of its own it has.
    let (mut open, mut subtasks) = (None::<(String, String, usize)>, 0);
    for (line, number) in package.text(&path)?.lines().zip(1..) {
        let place = format!("{}:{number}", path.display());
        let wrong = |what: &str| Error::usage(format!("{place}: {what}")).help("correct the file");
        if lines.len() > MAX_TESTS || sets.len() > MAX_GROUPS {
            return Err(too_many_tests().within(place));
        }
        let words: Vec<&str> = line.split_whitespace().collect();
        match (&words[..], &mut open) {
            ([], _) => {}
            ([first, ..], _) if first.starts_with('#') => {}
            (["@subtask", name, ..], _) => {
                open = Some((name.to_string(), subtasks.to_string(), 0));
                sets.entry(name.to_string()).or_default();
                subtasks += 1;
            }
            (["@testset", name, ..], _) => {
                open = Some((name.to_string(), name.to_string(), 0));
                sets.entry(name.to_string()).or_default();
            }
            (_, None) => return Err(wrong("no @subtask or @testset comes before this line")),
            (["@include", names @ ..], Some((set, ..))) => {
                for name in names {
                    let unknown = || wrong(&format!("`{}` is no earlier set", one_line(name)));
                    let tests = sets.get(*name).ok_or_else(unknown)?.clone();
                    sets[&*set].extend(tests);
                }
            }
            ([first, ..], _) if first.starts_with('@') => {
                return Err(wrong(
                    "expected @subtask, @testset or @include, with a name",
                ));
            }
            (_, Some((set, prefix, count))) => {
                *count += 1;
                let name = match is_output_only {
                    true => format!("{:02}", lines.len() + 1),
                    false => format!("{prefix}-{count:02}"),
                };
                let words = split_words(line).ok_or_else(|| wrong("a quote is not closed"))?;
                sets[&*set].insert(name.clone());
                if lines.insert(name, (place.clone(), words)).is_some() {
                    return Err(wrong("an earlier test has the same name"));
                }
            }
        }
    }
    Ok((sets, lines))
}

/// What a line makes, between `gen/input.header` and `gen/input.footer`.
fn input(package: &Package, (place, words): &Line) -> Result<Input> {
    let body = || match &words[..] {
        [how, name] if how == "manual" => {
            package.file(&format!("gen/manual/{name}")).map(Input::File)
        }
        [how, name] if how == "copy" => package.file(&format!("gen/{name}")).map(Input::File),
        _ => {
            let generator = command(package, "gen", &words[0])?;
            let mut generation = Generation::new(generator, words[1..].to_vec());
            // It runs in gen/, so an argument may name a file there.
            for name in words[1..].iter().map(|name| name.trim_start_matches("./")) {
                let path = package.path(&format!("gen/{name}"));
                if !name.contains("..") && !name.starts_with('/') && path.is_file() {
                    (generation.call.files).push(package.attach(name.to_owned(), path)?);
                }
            }
            Ok(Input::Generated(generation))
        }
    };
    let body = body().map_err(|error| error.within(place))?;
    let end = |name| Result::<_>::Ok(package.optional(name)?.map(Input::File));
    Ok(match (end("gen/input.header")?, end("gen/input.footer")?) {
        (None, None) => body,
        (header, footer) => Input::Joined(header.into_iter().chain([body]).chain(footer).collect()),
    })
}
