//! A Polygon package's solutions with their tags, its validators, and their own tests.

use super::Loader;
use super::testset::{Testset, numbered};
use super::xml::Element;
use crate::problem::formats::FAILURES;
use crate::problem::{CheckerCase, Claim, Demand, Jury, Validator, ValidatorStyle};
use crate::score::Score;
use crate::score::verdict::Verdict::*;
use crate::util::error::Result;

pub fn main_solution<'a>(loader: &Loader<'a>) -> Option<Element<'a>> {
    let solutions = loader.top.all("assets/solutions/solution");
    solutions.into_iter().find(|s| s.get("tag") == Some("main"))
}

pub fn load(loader: &Loader, testset: &Testset) -> Result<Jury> {
    let mut jury = Jury::foreign();
    let main = main_solution(loader).map(|main| loader.program(main, ""));
    jury.reference = match testset.tests.iter().any(|test| test.answer.is_none()) {
        true => main.transpose()?,
        false => main.and_then(Result::ok),
    };
    for solution in loader.top.all("assets/solutions/solution") {
        let added = add_solution(loader, solution, testset, &mut jury);
        jury.note(added);
    }
    for element in loader.top.all("assets/validators/validator") {
        let validator = jury.note(validator(loader, element, testset));
        jury.validators.extend(validator);
    }
    if let Some(set) = loader.top.first("assets/checker/testset") {
        jury.checker_cases = jury.note(checker_cases(loader, set)).unwrap_or_default();
    }
    Ok(jury)
}

fn add_solution(
    loader: &Loader,
    solution: Element,
    testset: &Testset,
    jury: &mut Jury,
) -> Result<()> {
    if solution.get("tag") == Some("do-not-run") {
        return Ok(());
    }
    let mut claims = said_by_tag(solution, None)?;
    for extra in solution.all("extra-tags/extra-tag") {
        let group = extra.get("group");
        let is_in = |&test: &usize| group.is_none() || testset.groups[test].as_deref() == group;
        if extra.get("testset").is_none_or(|name| name == testset.name) {
            let tests = (0..testset.tests.len()).filter(is_in).collect();
            claims.extend(said_by_tag(extra, Some(tests))?);
        }
    }
    jury.declare(loader.program(solution, "")?, claims);
    Ok(())
}

fn said_by_tag(element: Element, tests: Option<Vec<usize>>) -> Result<Vec<Claim>> {
    let tag = element.required("tag")?;
    let (verdicts, is_required) = match tag {
        "main" | "accepted" => (vec![], false),
        "wrong-answer" | "presentation-error" => (vec![WrongAnswer, PartialCredit], true),
        "time-limit-exceeded" => (vec![TimeLimit], true),
        "memory-limit-exceeded" => (vec![MemoryLimit], true),
        "time-limit-exceeded-or-accepted" => (vec![TimeLimit], false),
        "time-limit-exceeded-or-memory-limit-exceeded" => (vec![TimeLimit, MemoryLimit], true),
        "rejected" => (FAILURES.to_vec(), true),
        "do-not-run" => (FAILURES.to_vec(), false),
        other => return Err(element.unsupported(&format!("the tag `{other}`"))),
    };
    let permitted = Demand::Permitted([&[Accepted], &verdicts[..]].concat());
    let demands = (verdicts != FAILURES)
        .then_some(permitted)
        .into_iter()
        .chain(is_required.then_some(Demand::Required(verdicts)));
    Ok(demands
        .map(|demand| Claim::new(&format!("its tag `{tag}`"), tests.clone(), demand))
        .collect())
}

fn validator(loader: &Loader, element: Element, testset: &Testset) -> Result<Validator> {
    let mut invalid = Vec::new();
    for (index, test) in element.all("testset/tests/test").into_iter().enumerate() {
        if test.get("verdict") == Some("invalid") {
            let name = numbered(element.child("testset/input-path-pattern")?, index + 1)?;
            let flag = |name| Some([format!("--{name}"), test.get(name)?.to_owned()]);
            let arguments = ["testset", "group"].into_iter().filter_map(flag).flatten();
            invalid.push((
                crate::problem::Specimen::at(loader.package.file(&name)?),
                arguments.collect(),
            ));
        }
    }
    let calls = testset.arguments.iter().cloned().enumerate();
    Ok(Validator {
        invalid,
        ..Validator::called(
            loader.program(element, "validator")?,
            ValidatorStyle::Testlib,
            calls,
        )
    })
}

fn checker_cases(loader: &Loader, set: Element) -> Result<Vec<CheckerCase>> {
    let mut cases = Vec::new();
    for (index, test) in set.all("tests/test").into_iter().enumerate() {
        let text = |kind: &str| {
            let name = numbered(set.child(&format!("{kind}-path-pattern"))?, index + 1)?;
            loader.package.text(&loader.package.file(&name)?)
        };
        let expect = match test.get("verdict") {
            Some("ok") => Some(Score::one()),
            Some("wrong-answer" | "presentation-error") => Some(Score::zero()),
            Some("crashed") => None,
            _ => continue,
        };
        cases.push(CheckerCase {
            name: format!("checker test {}", index + 1),
            test: None,
            input: Some(text("input")?),
            answer: Some(text("answer")?),
            output: text("output")?,
            expect,
        });
    }
    Ok(cases)
}
