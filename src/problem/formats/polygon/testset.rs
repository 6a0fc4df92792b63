//! The tests and groups of a Polygon package's main test set.

use indexmap::IndexMap;

use super::Loader;
use super::xml::Element;
use crate::problem::formats::{document, usual_limits};
use crate::problem::{Extras, Generation, Input, MAX_TESTS, Task, Test, too_many_tests};
use crate::sandbox::Limits;
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;

/// The group of tests that are in none.
const UNGROUPED: &str = "all";

pub struct Testset {
    pub name: String,
    pub tests: Vec<Test>,
    pub scheme: Scheme,
    /// For each test, the name of its group, if it has one.
    pub groups: Vec<Option<String>>,
    /// For each test, what tells a testlib program its test set and its group.
    pub arguments: Vec<Vec<String>>,
}

impl Testset {
    /// `gives_points` says whether the checker may give a test points that are not a share of its own.
    pub fn load(
        loader: &Loader,
        judging: Element,
        task: &Task,
        gives_points: bool,
    ) -> Result<Self> {
        let all = judging.all("testset");
        let main = all.iter().find(|set| set.get("name") == Some("tests"));
        let set = main.copied().map_or_else(|| judging.child("testset"), Ok)?;
        let name = set.get("name").unwrap_or("tests").to_owned();
        let (limits, elements) = (limits(set)?, set.all("tests/test"));
        let count = match set.first("test-count") {
            Some(count) => count.parsed(count.text(), "a number", |text| text.parse().ok())?,
            None => elements.len(),
        };
        if count > MAX_TESTS {
            return Err(too_many_tests());
        } else if count == 0 || !elements.is_empty() && count != elements.len() {
            let listed = elements.len();
            return Err(set.error(format_args!("it counts {count} tests and lists {listed}")));
        }
        let is_interactive = !matches!(task.kind, crate::problem::Kind::Batch);
        let has_main = super::jury::main_solution(loader).is_some();
        let mut tests = Vec::new();
        for number in 1..=count {
            let element = elements.get(number - 1).copied().unwrap_or(set);
            let answer = numbered(set.child("answer-path-pattern")?, number)?;
            tests.push(Test {
                name: number.to_string(),
                sample: element.get("sample") == Some("true"),
                input: input(
                    loader,
                    element,
                    &numbered(set.child("input-path-pattern")?, number)?,
                )?,
                answer: match has_main || is_interactive {
                    true => loader.package.optional(&answer)?,
                    false => Some(loader.package.file(&answer)?),
                },
                limits,
                extras: Extras::default(),
            });
        }
        let group_of = |test: usize| Some(elements.get(test)?.get("group")?.to_owned());
        let groups: Vec<Option<String>> = (0..count).map(group_of).collect();
        let arguments = groups.iter().map(|group| {
            let group = group.iter().flat_map(|group| ["--group", group]);
            let words = ["--testset", &name].into_iter().chain(group);
            words.map(str::to_owned).collect()
        });
        let scored = scored(loader, set, &mut tests, gives_points)?;
        Ok(Testset {
            scheme: Scheme::new(scored).map_err(|error| error.within(set.place()))?,
            arguments: arguments.collect(),
            name,
            tests,
            groups,
        })
    }
}

fn limits(set: Element) -> Result<Limits> {
    let (time, memory) = (set.child("time-limit")?, set.child("memory-limit")?);
    Ok(Limits {
        time: time.parsed(time.text(), "milliseconds", |text| {
            document::time(text, "ms")
        })?,
        memory: memory.parsed(memory.text(), "bytes", |text| document::size(text, "B"))?,
        ..usual_limits()
    })
}

/// A pattern such as `tests/%02d.a`, filled in.
pub fn numbered(pattern: Element, number: usize) -> Result<String> {
    pattern.parsed(pattern.text(), "a path with %d or %02d in it", |text| {
        let (before, rest) = text.split_once('%')?;
        let (width, after) = rest.split_once('d')?;
        let width = usize::from(format!("0{width}").parse::<u8>().ok()?);
        Some(format!("{before}{number:0width$}{after}"))
    })
}

/// The file of this name, or in a standard package the call that makes it.
fn input(loader: &Loader, test: Element, name: &str) -> Result<Input> {
    let Some(command) = test.get("cmd").filter(|_| !loader.package.has(name)) else {
        return loader.package.file(name).map(Input::File);
    };
    let words = test.parsed(command, "a generator's call", |text| {
        shlex::split(&text.replace('\\', "\\\\").replace('#', "\\#")).filter(|w| !w.is_empty())
    })?;
    let is_called = |executable: &Element| {
        let path = executable
            .first("source")
            .and_then(|source| source.get("path"));
        let name = path.and_then(|path| path.rsplit(['/', '\\']).next());
        name.is_some_and(|name| {
            name == words[0] || name.rsplit_once('.').is_some_and(|n| n.0 == words[0])
        })
    };
    let executables = loader.top.all("files/executables/executable");
    let executable = executables.into_iter().find(is_called);
    let executable = executable
        .ok_or_else(|| test.error(format_args!("there is no generator `{}`", words[0])))?;
    Ok(Input::Generated(Generation {
        generator: loader.program(executable, "generator")?,
        arguments: words[1..].to_vec(),
        file: test.get("from-file").map(str::to_owned),
        ..Generation::default()
    }))
}

fn points_of(element: Element) -> Result<Option<Score>> {
    let parse = |text| element.parsed(text, "points", document::points);
    element.get("points").map(parse).transpose()
}

/// The groups as they are scored, even if no test has points.
fn scored(
    loader: &Loader,
    set: Element,
    tests: &mut [Test],
    gives_points: bool,
) -> Result<Vec<Group>> {
    let elements = set.all("tests/test");
    let mut groups = groups_of(set, &elements)?;
    if groups.iter().all(|group| group.points.is_zero()) {
        if !gives_points || elements.iter().all(|test| test.get("points").is_none()) {
            let all = 0..tests.len();
            return Ok(vec![Group::implicit(Score::whole(100), Scoring::All, all)]);
        }
        let what = "its checker gives points and its tests are worth none, so they share 100";
        loader.package.warn(format!("{}: {what}", set.place()));
        groups = vec![shared_evenly(tests)];
    }
    tell_worths(&groups, tests);
    Ok(groups)
}

fn groups_of(set: Element, elements: &[Element]) -> Result<Vec<Group>> {
    let stated = set.all("groups/group");
    let mut members: IndexMap<&str, Vec<(usize, Score)>> = IndexMap::new();
    for (index, element) in elements.iter().enumerate() {
        let points = points_of(*element)?.unwrap_or_else(Score::zero);
        let name = element.get("group").unwrap_or(UNGROUPED);
        members.entry(name).or_default().push((index, points));
    }
    let mut groups = Vec::new();
    for (&name, own) in &members {
        let mut group = Group::summed(name, own.iter().cloned());
        if let Some(&element) = stated.iter().find(|g| g.get("name") == Some(name)) {
            apply_policy(element, &mut group)?;
            for dependency in element.all("dependencies/dependency") {
                let other = dependency.required("group")?;
                match members.get_index_of(other) {
                    Some(index) => group.requires.push(index),
                    // A group without tests cannot fail.
                    None if stated.iter().any(|g| g.get("name") == Some(other)) => {}
                    None => {
                        return Err(dependency.error(format_args!("there is no group `{other}`")));
                    }
                }
            }
        }
        groups.push(group);
    }
    Ok(groups)
}

/// 100 points among the tests that are no samples, or among all if they all are.
fn shared_evenly(tests: &[Test]) -> Group {
    let are_all_samples = tests.iter().all(|test| test.sample);
    let counts = |test: &Test| !test.sample || are_all_samples;
    let each = &Score::whole(100) / &Score::whole(tests.iter().filter(|it| counts(it)).count());
    let worths = tests.iter().map(|test| match counts(test) {
        true => each.clone(),
        false => Score::zero(),
    });
    Group::summed(UNGROUPED, worths.enumerate())
}

/// Tells each test what a checker's points are out of.
fn tell_worths(groups: &[Group], tests: &mut [Test]) {
    for group in groups {
        for (test, own) in &group.tests {
            let worth = match group.scoring {
                Scoring::Each => own,
                _ => &group.points,
            };
            tests[*test].extras.terms.worth = Some(worth.clone());
        }
    }
}

/// Changes `group`, which is the sum of its tests, as its element says.
fn apply_policy(element: Element, group: &mut Group) -> Result<()> {
    match element.get("points-policy").unwrap_or("each-test") {
        "each-test" => {}
        "complete-group" => {
            let points = points_of(element)?.filter(|points| !points.is_zero());
            group.points = points.unwrap_or_else(|| group.points.clone());
            group.scoring = Scoring::Worst;
        }
        other => return Err(element.unsupported(&format!("the points policy `{other}`"))),
    }
    Ok(())
}
