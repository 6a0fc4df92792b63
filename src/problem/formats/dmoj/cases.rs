//! Turns DMOJ's cases and batches into tests and groups.
//!
//! A batch earns the points of its worst case. Failing a case that has no points ends the judging,
//! so every later group requires the group of that case.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::path::PathBuf;

use super::files::Files;
use super::programs::{self, Checking};
use crate::check::{Comparison, DmojComparison};
use crate::problem::formats::document::Field;
use crate::problem::formats::{Tests, made_test, name_of, usual_limits};
use crate::problem::{Channel, CheckerKind, Generation, Input, Kind, Test};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;
use crate::util::units::Bytes;

pub struct Cases {
    pub tests: Vec<Test>,
    pub scheme: Scheme,
    pub checker: Option<CheckerKind>,
    pub is_binary: bool,
}

/// A case, then its batch, then the top of the file.
struct Case<'a>(Vec<Field<'a>>);

impl<'a> Case<'a> {
    fn get(&self, key: &str) -> Field<'a> {
        let spelt = |at: &Field<'a>| at.get(key).or(at.get(&key.replace('_', "-")));
        self.0.iter().map(spelt).fold(self.0[0].get(key), Field::or)
    }

    fn points(&self) -> Result<Score> {
        Ok(self.get("points").points()?.unwrap_or_else(Score::one))
    }
}

struct Builder<'a> {
    files: &'a Files<'a>,
    /// The arguments of the interactor, if there is one.
    interactor: Option<Vec<String>>,
    tests: Tests,
    groups: Vec<Group>,
    /// The group of each batch.
    batches: Vec<usize>,
    /// The last group without points.
    gate: Option<usize>,
    checker: Option<CheckerKind>,
    is_binary: Option<bool>,
}

pub fn load(files: &Files, config: &Field, kind: &Kind) -> Result<Cases> {
    let (stated, found) = (config.get("test_cases"), std::cell::OnceCell::new());
    let list = match stated.is_list() {
        true => stated,
        false => {
            let document = super::names::find(files, &stated)?;
            found.get_or_init(|| document).top().get("test_cases")
        }
    };
    let interactor = matches!(kind, Kind::Interactive(_)).then(|| config.get("interactive"));
    let mut builder = Builder {
        files,
        interactor: interactor.map(|it| programs::arguments(&it)).transpose()?,
        tests: Tests::default(),
        groups: Vec::new(),
        batches: Vec::new(),
        gate: None,
        checker: None,
        is_binary: None,
    };
    for (list, has_points) in [(config.get("pretest_test_cases"), false), (list, true)] {
        for entry in list.list() {
            super::warn_unknown_keys(files.package, &entry, "batched")?;
            let case = Case(vec![entry.clone(), config.clone()]);
            match entry.has("batched") {
                true => builder.batch(&case, has_points)?,
                false => builder.lone(&case, has_points)?,
            }
        }
    }
    if builder.tests.list.is_empty() {
        return Err(files
            .package
            .lacks_tests("list them under `test_cases` in init.yml"));
    }
    Ok(Cases {
        scheme: Scheme::new(builder.groups).map_err(|error| error.within(config.place()))?,
        tests: builder.tests.list,
        checker: builder.checker,
        is_binary: builder.is_binary == Some(true),
    })
}

impl Builder<'_> {
    fn lone(&mut self, case: &Case, has_points: bool) -> Result<()> {
        let points = if has_points {
            case.points()?
        } else {
            Score::zero()
        };
        let test = self.add(case, &points, 0)?;
        let is_open = self.batches.last().map(|last| last + 1) != Some(self.groups.len());
        match self.groups.last_mut() {
            Some(last) if is_open && last.points.is_zero() == points.is_zero() => {
                last.points = &last.points + &points;
                last.tests.push((test, points));
            }
            _ => {
                let name = format!("cases-from-{}", self.tests.listed);
                self.push(Group::summed(&name, [(test, points)]));
            }
        }
        Ok(())
    }

    fn batch(&mut self, batch: &Case, has_points: bool) -> Result<()> {
        let (number, list) = (self.batches.len() + 1, batch.0[0].get("batched"));
        let (entries, mut members, mut worth) = (list.list(), Vec::new(), None);
        for entry in &entries {
            if entry.has("batched") {
                return Err(entry.error("a batch cannot hold a batch"));
            }
            super::warn_unknown_keys(self.files.package, entry, "")?;
            let case = Case([std::slice::from_ref(entry), &batch.0].concat());
            let points = if has_points {
                case.points()?
            } else {
                Score::zero()
            };
            if *worth.get_or_insert(points.clone()) != points {
                return Err(entry.unsupported("a batch whose cases differ in points"));
            }
            let test = self.add(&case, &points, number)?;
            let counting = Some(Comparison::Dmoj(DmojComparison::LineCount));
            if self.tests.list[test].extras.terms.comparison == counting && entries.len() > 1 {
                return Err(case.get("checker").unsupported("`linecount` in a batch"));
            }
            members.push(test);
        }
        let points = worth.ok_or_else(|| list.expected("a list of cases"))?;
        let mut group = Group::new(&format!("batch-{number}"), points, Scoring::Worst, members);
        for field in batch.get("dependencies").list() {
            let earlier = field
                .whole()?
                .and_then(|it| self.batches.get(it.checked_sub(1)?));
            let earlier =
                earlier.ok_or_else(|| field.expected("the number of an earlier batch"))?;
            if group.points.is_zero() && !self.groups[*earlier].points.is_zero() {
                return Err(
                    field.unsupported("a batch without points that depends on one with them")
                );
            }
            group.requires.push(*earlier);
        }
        self.batches.push(self.groups.len());
        self.push(group);
        Ok(())
    }

    fn push(&mut self, mut group: Group) {
        group
            .requires
            .extend(self.gate.filter(|gate| !group.requires.contains(gate)));
        group.passes_with_any_credit = true;
        if group.points.is_zero() {
            group.scoring = Scoring::Worst;
            self.gate = Some(self.groups.len());
        }
        self.groups.push(group);
    }

    /// Adds the test of a case, which is in the batch of this number or else in 0.
    fn add(&mut self, case: &Case, points: &Score, batch: usize) -> Result<usize> {
        let is_binary = case.get("binary_data").flag()? == Some(true);
        if *self.is_binary.get_or_insert(is_binary) != is_binary {
            return Err(case
                .get("binary_data")
                .unsupported("binary data in only some cases"));
        }
        let file = |key| {
            let field = case.get(key);
            let is_named = field.text()?.is_some_and(|name| !name.is_empty());
            is_named.then(|| self.files.find(&field)).transpose()
        };
        let (path, answer, generator) = (file("in")?, file("out")?, case.get("generator"));
        let name = path.as_ref().or(answer.as_ref()).map(|path| name_of(path));
        let input = match path {
            Some(path) if is_binary => Input::File(path),
            Some(path) => with_last_line_feed(path),
            None if generator.is_there() => {
                let stated = case.get("generator_args");
                let arguments = match stated.list().is_empty() {
                    true => generator.get("args").texts()?,
                    false => stated.texts()?,
                };
                let source = programs::generator(self.files.package, &generator)?;
                let mut generation = Generation::new(source, arguments);
                generation.call.stdin = file("generator_in")?;
                generation.call.answer = answer.is_none().then_some(Channel::StandardError);
                Input::Generated(generation)
            }
            None => Input::Text(String::new()),
        };
        let is_answered = answer.is_some() || matches!(input, Input::Generated(_));
        if !is_answered && generator.is_there() {
            return Err(case
                .get("out")
                .unsupported("a generated answer to an input in a file"));
        }
        let mut limits = usual_limits();
        limits.output = (case.get("output_limit_length").size("B")?).unwrap_or(Bytes::mib(24));
        let position = self.tests.listed;
        let name = name.unwrap_or_else(|| format!("{}", position + 1));
        let mut test = made_test(name, input, answer, limits);
        test.extras.recipe.answer = (!is_answered).then(String::new);
        if let Some(arguments) = &self.interactor {
            test.extras.terms.arguments.clone_from(arguments);
            test.extras.terms.worth = Some(points.clone());
            return self.tests.add(test);
        }
        let field = case.get("checker");
        let checking = Checking {
            points,
            position,
            batch,
            is_binary,
        };
        let checker;
        (checker, test.extras.terms) = programs::checker(self.files.package, &field, &checking)?;
        match (self.checker.get_or_insert(checker.clone()), checker) {
            (CheckerKind::BuiltIn(_), CheckerKind::BuiltIn(_)) if !is_answered => {
                return Err(case.get("out").expected("the file of the answer"));
            }
            (CheckerKind::BuiltIn(_), CheckerKind::BuiltIn(_)) => {}
            (CheckerKind::Programs(first, a), CheckerKind::Programs(own, b))
                if *first == own && *a == b => {}
            _ => return Err(field.unsupported("a checker program for only some cases")),
        }
        self.tests.add(test)
    }
}

/// DMOJ ends an input with a line feed if its file does not.
fn with_last_line_feed(path: PathBuf) -> Input {
    let last = || {
        let (file, mut last) = (File::open(&path).ok()?, [0]);
        let place = file.metadata().ok()?.len().checked_sub(1)?;
        file.read_exact_at(&mut last, place).ok().map(|()| last[0])
    };
    match last() {
        None | Some(b'\n' | b'\r') => Input::File(path),
        Some(_) => Input::Joined(vec![Input::File(path), Input::Text("\n".to_owned())]),
    }
}
