//! Loads Luogu's test data: pairs of files, with a `config.yml` or a checker.

use std::collections::BTreeMap;

use super::bare;
use super::document::Field;
use super::{Package, shares};
use crate::check::{Comparison, Protocol, Scale};
use crate::problem::{CheckerKind, Included, Interactor, Kind, Problem};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;

const CONFIG: &str = "config.yml";
const CHECKER: &str = "checker.cpp";
const LIBRARY: &str = "interactive_lib.cpp";

/// Hydro reads a file of the same name, whose keys are no names of files.
pub fn is_one(package: &Package) -> bool {
    if !package.has(CONFIG) {
        let has_programs = package.has(CHECKER) || package.has(LIBRARY);
        return has_programs && !super::hydro::has_config(package);
    }
    package.yaml(&package.path(CONFIG)).is_ok_and(|config| {
        let entries = config.top().entries().unwrap_or_default();
        entries
            .iter()
            .any(|(key, field)| key.contains('.') && field.is_map())
    })
}

pub fn load(package: &Package) -> Result<Problem> {
    let config = package.yaml(&package.path(CONFIG))?;
    let mut entries: BTreeMap<String, Field> = BTreeMap::new();
    for (file, field) in config.top().entries()? {
        package.warn_unknown_keys(&field, "timeLimit memoryLimit score subtaskId isPretest")?;
        let name = file.rsplit_once('.').map_or(file, |name| name.0);
        entries.insert(name.to_lowercase(), field);
    }
    let (mut tests, mut stated) = (Vec::new(), Vec::new());
    let mut subtasks: BTreeMap<usize, Vec<usize>> = BTreeMap::new();
    for mut test in bare::tests(package)? {
        let entry = entries.remove(&test.name.to_lowercase());
        let entry = entry.unwrap_or_else(|| config.top().get(&test.name));
        let limits = &mut test.limits;
        limits.time = entry.get("timeLimit").time("ms")?.unwrap_or(limits.time);
        limits.memory = (entry.get("memoryLimit").size("KiB")?).unwrap_or(limits.memory);
        let subtask = entry.get("subtaskId").whole()?.unwrap_or(0);
        subtasks.entry(subtask).or_default().push(tests.len());
        stated.push(entry.get("score").points()?);
        tests.push(test);
    }
    if let Some(entry) = entries.values().next() {
        return Err(entry.error("there is no such test"));
    }
    let scored = bare::scored(&tests);
    let mut even = vec![Score::zero(); tests.len()];
    for (&test, share) in scored.iter().zip(shares(&Score::whole(100), scored.len())) {
        even[test] = share;
    }
    let points: Vec<Score> = (stated.into_iter().zip(even))
        .map(|(stated, even)| stated.unwrap_or(even))
        .collect();
    let scheme = scheme(package, &subtasks, &points)?;
    let mut problem = package.problem(tests, scheme, Comparison::Lines);
    add_programs(package, &mut problem)?;
    // Any folder of tests may have a file of the checker's name.
    problem.reading.is_protocol_assumed = true;
    Ok(problem)
}

/// How a subtask is scored is set on the site, not in the file. To score one by its worst test,
/// setters give each of its tests the points of the whole.
fn scheme(
    package: &Package,
    subtasks: &BTreeMap<usize, Vec<usize>>,
    points: &[Score],
) -> Result<Scheme> {
    let is_even = |tests: &Vec<usize>| tests.iter().all(|&t| points[t] == points[tests[0]]);
    let by_worst = subtasks.len() > 1
        && subtasks.values().all(is_even)
        && points.iter().cloned().sum::<Score>() != Score::whole(100);
    if subtasks.len() > 1 && subtasks.len() < points.len() {
        let reading = match by_worst {
            true => {
                "by its worst test, because its tests have equal points that do not add up to 100"
            }
            false => "as the sum of its tests",
        };
        let file = package.path(CONFIG);
        package.warn(format!(
            "{} cannot say how a subtask is scored; each is scored {reading}",
            file.display()
        ));
    }
    let group = |(id, tests): (&usize, &Vec<usize>)| match by_worst {
        true => Group::new(
            &id.to_string(),
            points[tests[0]].clone(),
            Scoring::Worst,
            tests.clone(),
        ),
        false => Group::summed(
            &id.to_string(),
            tests.iter().map(|&t| (t, points[t].clone())),
        ),
    };
    Scheme::new(subtasks.iter().map(group).collect())
}

fn add_programs(package: &Package, problem: &mut Problem) -> Result<()> {
    let protocol = Protocol::Testlib(Scale::Fraction);
    let checker = package.optional(CHECKER)?;
    let checker = checker.map(|path| package.program(path)).transpose()?;
    let library = package.optional(LIBRARY)?;
    match (checker, &library) {
        (Some(source), Some(_)) => {
            problem.task.kind = Kind::Interactive(Interactor {
                source,
                protocol,
                then_checker: false,
            });
        }
        (Some(source), None) => problem.checker = CheckerKind::program(source, protocol),
        (None, _) => {}
    }
    // An empty library only marks the problem as interactive.
    if let Some(library) = library
        && package.text(&library)?.contains('(')
    {
        problem.task.languages = vec!["cpp".to_owned()];
        problem.task.included.push(Included {
            files: vec![package.attach(LIBRARY.to_owned(), library)?],
            linked: true,
            ..Included::default()
        });
    }
    Ok(())
}
