//! Which tests a CMS task has and how they are scored: from `gen/GEN`, `task.yaml` and `input/`.

use std::collections::BTreeSet;

use regex_lite::Regex;

use crate::problem::formats::document::{self, Field};
use crate::problem::formats::{Package, unsupported};
use crate::problem::{MAX_TESTS, too_many_tests};
use crate::score::{Group, MAX_GROUPS, Scheme, Score, Scoring};
use crate::util::error::{Error, Result};

pub const GEN: &str = "gen/GEN";

/// How a test's input is made, if it is not in `input/`.
#[derive(Clone)]
pub enum Origin {
    Unknown,
    Copied(String),
    Generated(Vec<String>),
}

pub struct Plan {
    pub tests: Vec<Origin>,
    /// For each test, the index of the subtask that it was written for.
    pub subtask_of: Vec<usize>,
    pub scheme: Scheme,
}

/// What `gen/GEN` says.
#[derive(Default)]
struct Gen {
    tests: Vec<Origin>,
    subtask_of: Vec<usize>,
    subtasks: Vec<Group>,
    /// Each is a subtask's index, and the name of one whose tests it has too.
    dependencies: Vec<(usize, String)>,
}

impl Plan {
    pub fn read(package: &Package, config: &Field, is_original: bool) -> Result<Self> {
        let mut listed = match package.optional(GEN)? {
            Some(path) => {
                Gen::parse(&package.text(&path)?).map_err(|e| e.within(path.display()))?
            }
            None => Gen::default(),
        };
        let stated = config.get("n_input").whole()?;
        let (kind, parameters) = (
            config.get("score_type"),
            config.get("score_type_parameters"),
        );
        let is_overridden = parameters.is_there() && (stated.is_some() || listed.tests.is_empty());
        if parameters.is_there() && !(is_overridden && kind.is_there()) {
            let place = parameters.place();
            package.warn(format!(
                "{place} is not used without both `score_type` and `n_input`"
            ));
        }
        let count = match stated {
            Some(count) if is_overridden || listed.tests.is_empty() => count,
            Some(count) if count != listed.tests.len() => {
                let message = format!("{GEN} lists {} tests, not {count}", listed.tests.len());
                return Err(config.get("n_input").error(message));
            }
            _ if !listed.tests.is_empty() => listed.tests.len(),
            _ => saved_tests(package)?,
        };
        if count > MAX_TESTS {
            return Err(too_many_tests());
        } else if count == 0 {
            return Err(
                package.lacks_tests("put input0.txt and so on in input/, or list them in gen/GEN")
            );
        }
        listed.tests.resize(count, Origin::Unknown);
        listed.subtask_of.resize(count, 0);
        let groups = if is_overridden && kind.is_there() {
            stated_groups(config, count)?
        } else if listed.subtasks.is_empty() {
            let total = config.get("total_value").points()?;
            let total = total.unwrap_or(Score::whole(100));
            vec![Group::implicit(total, Scoring::Each, 0..count)]
        } else {
            // These two spellings, and a sum for a lone subtask, are task-maker's.
            let is_sum = match kind.text()?.as_deref() {
                Some("sum") => true,
                Some("min") => false,
                _ => is_original && listed.subtasks.len() == 1,
            };
            let scoring = if is_sum {
                Scoring::Each
            } else {
                Scoring::Worst
            };
            let subtasks = listed.subtasks.into_iter();
            let kept = subtasks.filter(|group| !group.tests.is_empty() || !group.points.is_zero());
            kept.map(|group| Group { scoring, ..group }).collect()
        };
        if groups
            .iter()
            .flat_map(|group| &group.tests)
            .any(|test| test.0 >= count)
        {
            return Err(config
                .get("n_input")
                .error("the subtasks have more tests than this"));
        }
        Ok(Plan {
            tests: listed.tests,
            subtask_of: listed.subtask_of,
            scheme: Scheme::new(groups).map_err(|error| error.within(config.place()))?,
        })
    }
}

/// How many tests `input/` holds, where nothing lists them.
fn saved_tests(package: &Package) -> Result<usize> {
    if let Some(name) = ["gen/cases.gen", "gen/gen.toml"]
        .into_iter()
        .find(|name| package.has(name))
    {
        return Err(unsupported("making the tests from this file")
            .within(package.path(name).display())
            .help("run task-maker in the task once; it writes the tests and their list"));
    }
    let entries = package.entries(&package.path("input"))?;
    let number = |name: String| {
        name.strip_prefix("input")?
            .strip_suffix(".txt")?
            .parse::<u32>()
            .ok()
    };
    let last = entries
        .iter()
        .filter_map(|entry| number(entry.name.to_lowercase()))
        .max();
    Ok(last.map_or(0, |last| last as usize + 1))
}

impl Gen {
    fn parse(text: &str) -> Result<Self> {
        let mut listed = Gen::default();
        for (index, line) in text.lines().enumerate() {
            listed.add(line).map_err(|message| {
                Error::usage(format!("line {}: {message}", index + 1)).help("correct this line")
            })?;
            if listed.tests.len() > MAX_TESTS {
                return Err(too_many_tests());
            }
        }
        listed.share_tests()?;
        Ok(listed)
    }

    fn add(&mut self, line: &str) -> Result<(), &'static str> {
        let (call, comment) = line.split_once('#').unwrap_or((line, ""));
        let (command, rest) = comment.trim().split_once(':').unwrap_or_default();
        let rest = rest.split('#').next().unwrap_or_default().trim();
        let last = self.subtasks.len().checked_sub(1);
        let origin = match command {
            _ if call.contains('\0') => return Err("it holds a NUL character"),
            "ST" | "COPY" if !call.trim().is_empty() => {
                return Err("a test and a command cannot share a line");
            }
            _ if !call.trim().is_empty() => {
                Origin::Generated(call.split_whitespace().map(str::to_owned).collect())
            }
            "COPY" => Origin::Copied(rest.to_owned()),
            "ST" if last.is_none() && !self.tests.is_empty() => {
                return Err("tests come before the first #ST");
            }
            "ST" if self.subtasks.len() == MAX_GROUPS => return Err("there are too many subtasks"),
            "ST" => {
                let points = document::points(rest).ok_or("#ST needs the subtask's points")?;
                let name = (self.subtasks.len() + 1).to_string();
                self.subtasks
                    .push(Group::new(&name, points, Scoring::Worst, []));
                return Ok(());
            }
            "STNAME" => {
                self.subtasks[last.ok_or("#STNAME must follow #ST")?].name = rest.to_owned();
                return Ok(());
            }
            "STDEP" => {
                let subtask = last.ok_or("#STDEP must follow #ST")?;
                let names = rest
                    .split_whitespace()
                    .map(|name| (subtask, name.to_owned()));
                self.dependencies.extend(names);
                return Ok(());
            }
            _ => return Ok(()),
        };
        if let Some(subtask) = self.subtasks.last_mut() {
            subtask.tests.push((self.tests.len(), Score::one()));
        }
        self.subtask_of.push(last.unwrap_or(0));
        self.tests.push(origin);
        Ok(())
    }

    /// Gives each subtask the tests of those that it depends on, directly or not.
    fn share_tests(&mut self) -> Result<()> {
        let mut needs = vec![BTreeSet::new(); self.subtasks.len()];
        for (subtask, name) in &self.dependencies {
            match self.subtasks.iter().position(|other| other.name == *name) {
                Some(other) => drop(needs[*subtask].insert(other)),
                None if name == "*" => needs[*subtask].extend(0..*subtask),
                None => {
                    let error = Error::usage(format!("#STDEP: there is no subtask `{name}`"));
                    return Err(error.help("name one with #STNAME"));
                }
            }
        }
        for (index, subtask) in self.subtasks.iter_mut().enumerate() {
            let (mut reached, mut open) = (BTreeSet::from([index]), vec![index]);
            while let Some(next) = open.pop() {
                open.extend(needs[next].iter().filter(|&&other| reached.insert(other)));
            }
            let tests = (0..self.tests.len()).filter(|&t| reached.contains(&self.subtask_of[t]));
            subtask.tests = tests.map(|test| (test, Score::one())).collect();
        }
        Ok(())
    }
}

/// From `score_type` and `score_type_parameters`.
fn stated_groups(config: &Field, count: usize) -> Result<Vec<Group>> {
    let (kind, parameters) = (
        config.get("score_type"),
        config.get("score_type_parameters"),
    );
    let scoring = match kind.required_text()?.as_str() {
        "Sum" | "sum" if !parameters.is_list() => {
            let each = parameters.points()?.unwrap_or_else(Score::zero);
            return Ok(vec![Group::summed(
                "all",
                (0..count).map(|test| (test, each.clone())),
            )]);
        }
        "Sum" | "sum" => Scoring::Each,
        "GroupMin" | "min" => Scoring::Worst,
        "GroupMul" => Scoring::Product,
        other => return Err(kind.unsupported(&format!("the score type `{other}`"))),
    };
    let (mut groups, mut next) = (Vec::new(), 0usize);
    for subtask in parameters.list().into_iter().take(MAX_GROUPS + 1) {
        let (points, tests) = match &subtask.list()[..] {
            _ if subtask.is_map() => (subtask.get("max_score"), subtask.get("testcases")),
            [points, tests, ..] => (points.clone(), tests.clone()),
            _ => return Err(subtask.expected("[points, tests]")),
        };
        let members: Vec<usize> = match tests.whole() {
            Ok(Some(size)) if tests.is_number() && size <= count - next => {
                next += size;
                (next - size..next).collect()
            }
            _ if tests.is_number() => return Err(tests.error("there are not so many tests")),
            _ => matching(&tests, count)?,
        };
        let points = points.points()?.ok_or_else(|| points.expected("points"))?;
        groups.push(Group::new(
            &(groups.len() + 1).to_string(),
            points,
            scoring,
            members,
        ));
    }
    match groups.is_empty() {
        true => Err(parameters.expected("a list of subtasks")),
        false => Ok(groups),
    }
}

/// The tests whose code names are in a list, or begin as a regular expression says.
fn matching(tests: &Field, count: usize) -> Result<Vec<usize>> {
    let pattern = match tests.is_list() {
        true => format!("0*(?:{})$", tests.texts()?.join("|")),
        false => tests.required_text()?,
    };
    let pattern = Regex::new(&format!("^(?:{pattern})"));
    let pattern =
        pattern.map_err(|_| tests.expected("a number of tests, or a regular expression"))?;
    Ok((0..count)
        .filter(|test| pattern.is_match(&format!("{test:03}")))
        .collect())
}
