//! A TPS task's validators, and its solutions with the verdicts that they are to get.

use indexmap::IndexMap;

use super::plan::Plan;
use super::{command, json};
use crate::problem::formats::document::Field;
use crate::problem::formats::{FAILURES, Package, split_words};
use crate::problem::{Claim, Demand, Jury, JurySource, Validator, ValidatorStyle};
use crate::score::verdict::Verdict::{self, *};
use crate::util::error::{Error, Result};

const SOLUTIONS: &str = "solutions.json";
const MODEL: &str = "model_solution";

/// What some test must get. With nothing, all must be accepted.
const VERDICTS: [(&str, &[Verdict]); 9] = [
    (MODEL, &[]),
    ("correct", &[]),
    ("incorrect", &[WrongAnswer, OutputLimit]),
    ("time_limit", &[TimeLimit]),
    ("memory_limit", &[MemoryLimit, RuntimeError]),
    ("runtime_error", &[RuntimeError, MemoryLimit]),
    (
        "time_limit_and_runtime_error",
        &[TimeLimit, RuntimeError, MemoryLimit],
    ),
    ("partially_correct", &FAILURES),
    ("failed", &FAILURES),
];

pub fn load(package: &Package, plan: &Plan) -> Result<Jury> {
    let mut jury = Jury::foreign();
    if package.has(SOLUTIONS) {
        let document = json(package, SOLUTIONS)?;
        for (name, entry) in document.top().entries()? {
            let path = package.file(&format!("solution/{name}"));
            let source = path.and_then(|path| package.program(path));
            if entry.get("verdict").text()?.as_deref() == Some(MODEL) {
                jury.reference = source.clone().ok();
            }
            let read = source.and_then(|source| runnable(package, source));
            let read = read.and_then(|source| Ok((source, claims(&entry, plan)?)));
            if let Some((source, claims)) = jury.note(read) {
                jury.declare(source, claims);
            }
        }
    }
    // An export has a folder for each verdict, and no exceptions.
    for folder in package.entries(&package.path("solutions"))? {
        let verdicts = VERDICTS.iter().find(|it| it.0 == folder.name);
        for entry in package.entries(&folder.path)? {
            let source = package.program(entry.path);
            let source = jury.note(source.and_then(|source| runnable(package, source)));
            if let Some((source, (_, verdicts))) = source.zip(verdicts) {
                jury.declare(source, vec![claim("its folder", None, verdicts)]);
            }
        }
    }
    if package.has("subtasks.json") {
        validators(package, plan, &mut jury)?;
    }
    Ok(jury)
}

fn runnable(package: &Package, source: JurySource) -> Result<JurySource> {
    let why = "is not run: it is in no language of the table";
    match package.is_source(&source.path) {
        true => Ok(source),
        false => Err(Error::usage(format!("{} {why}", source.path.display()))),
    }
}

fn claim(origin: &str, tests: Option<Vec<usize>>, verdicts: &[Verdict]) -> Claim {
    let demand = match verdicts {
        [] => Demand::Permitted(vec![Accepted]),
        _ => Demand::Required(verdicts.to_vec()),
    };
    Claim::new(origin, tests, demand)
}

/// `except` speaks of some subtasks, and `verdict` of the others together.
fn claims(entry: &Field, plan: &Plan) -> Result<Vec<Claim>> {
    let verdicts = |field: &Field| {
        field
            .choice(&VERDICTS)?
            .ok_or_else(|| field.expected("a verdict"))
    };
    let (groups, exceptions) = (plan.scheme.groups(), entry.get("except"));
    let mut claims = Vec::new();
    for (name, field) in exceptions.entries()? {
        let group = groups.iter().position(|group| group.name == name);
        let group = group.ok_or_else(|| field.error("there is no such subtask"))?;
        let origin = format!("{SOLUTIONS}, for `{name}`,");
        claims.push(claim(
            &origin,
            Some(plan.scheme.tests_of(group)),
            verdicts(&field)?,
        ));
    }
    let others = (0..groups.len()).filter(|&group| !exceptions.has(&groups[group].name));
    let others: Vec<usize> = others.flat_map(|it| plan.scheme.tests_of(it)).collect();
    if !others.is_empty() {
        let tests = (!claims.is_empty()).then_some(others);
        claims.push(claim(SOLUTIONS, tests, verdicts(&entry.get("verdict"))?));
    }
    Ok(claims)
}

fn validators(package: &Package, plan: &Plan, jury: &mut Jury) -> Result<()> {
    let document = json(package, "subtasks.json")?;
    let top = document.top();
    let mut calls: IndexMap<String, Vec<(usize, Vec<String>)>> = IndexMap::new();
    for (index, group) in plan.scheme.groups().iter().enumerate() {
        let lists = [
            top.get("global_validators"),
            top.get("subtask_sensitive_validators"),
            top.get("subtasks").get(&group.name).get("validators"),
        ];
        for field in lists.iter().flat_map(Field::list) {
            let words = field.parsed("a command", |line| {
                split_words(line).filter(|it| !it.is_empty())
            });
            let Some(words) = jury.note(words).flatten() else {
                continue;
            };
            let arguments = words[1..]
                .iter()
                .map(|it| it.replace("{subtask}", &group.name));
            let arguments: Vec<String> = arguments.collect();
            let tests = plan.scheme.tests_of(index).into_iter();
            let calls = calls.entry(words[0].clone()).or_default();
            calls.extend(tests.map(|test| (test, arguments.clone())));
        }
    }
    for (name, calls) in calls {
        if let Some(source) = jury.note(command(package, "validator", &name)) {
            let mut validator = Validator::called(source, ValidatorStyle::Testlib, calls);
            for test in 0..plan.tests.len() {
                validator.arguments.entry(test).or_default();
            }
            jury.validators.push(validator);
        }
    }
    Ok(())
}
