//! The output of `judge list PROBLEM`: a description of the problem as it was loaded.

use serde_json::{Value, json};

use super::list::{kind, stated_time};
use crate::check::Protocol;
use crate::problem::{CheckerKind, Concern, Input, JurySource, Kind, Problem};
use crate::report::table::Table;
use crate::score::{Group, Scoring};
use crate::util::text::{count, one_line};
use crate::util::units::show_time;

/// The fields that a problem has in `--json`, beside those of the short list.
pub fn fields(problem: &Problem) -> Value {
    let groups = problem.scheme.groups();
    let name_of = |test: usize| &problem.tests[test].name;
    let tests = problem.tests.iter().map(|test| {
        json!({
            "name": test.name,
            "sample": test.sample,
            "input": file(problem, &test.input),
            "answer": test.answer.as_deref().map(|path| problem.shown(path)),
            "time_limit_ms": stated_time(problem).map(|_| test.limits.time.as_millis() as u64),
            "memory_limit_kib": test.limits.memory.as_kib(),
        })
    });
    let described = groups.iter().enumerate().map(|(index, group)| {
        json!({
            "name": group.name,
            "points": group.points,
            "scoring": problem.scheme.tree().is_none().then_some(group.scoring),
            "tests": Vec::from_iter(problem.scheme.tests_of(index).into_iter().map(name_of)),
            "requires": Vec::from_iter(group.requires.iter().map(|&it| &groups[it].name)),
        })
    });
    let programs = programs(problem)
        .into_iter()
        .map(|(role, source, protocol)| {
            json!({
                "role": role,
                "file": problem.shown(&source.path),
                "protocol": protocol.name(),
                "protocol_assumed": role == "checker" && problem.reading.is_protocol_assumed,
            })
        });
    json!({
        "format": problem.reading.format,
        "output_limit_kib": problem.limits.output.as_kib(),
        "input_file": problem.io.input,
        "output_file": problem.io.output,
        "programs": Vec::from_iter(programs),
        "test_list": Vec::from_iter(tests),
        "group_list": Vec::from_iter(described),
        "unused": problem.reading.unused,
        "warnings": problem.warnings,
    })
}

pub fn text(problem: &Problem) -> String {
    let heading = match problem.title == problem.id {
        true => one_line(&problem.id),
        false => one_line(format!("{}: {}", problem.id, problem.title)),
    };
    let facts = facts(problem).into_iter();
    let facts: String = facts
        .map(|(name, value)| format!("  {name:<12}{}\n", one_line(value)))
        .collect();
    let mut parts = vec![
        format!("{heading}\n{facts}"),
        groups(problem),
        tests(problem),
    ];
    if !problem.reading.unused.is_empty() {
        let mut table = Table::new(&["Not used", "Looks like", ""]);
        for unused in &problem.reading.unused {
            let effect = match unused.level {
                Concern::Error => "error",
                Concern::Warning => "warning",
                Concern::Note => "",
            };
            let cells = [&unused.shown, unused.looks_like.noun(), effect];
            table.row(cells.map(one_line));
        }
        parts.push(table.render());
    }
    parts.join("\n")
}

fn facts(problem: &Problem) -> Vec<(&'static str, String)> {
    let (limits, io) = (problem.limits, &problem.io);
    let time = stated_time(problem).map_or("a time derived from the solutions".into(), show_time);
    let mut facts = vec![
        ("format", problem.reading.format.to_owned()),
        ("kind", kind(problem).to_owned()),
        (
            "limits",
            format!(
                "{time}, {} of memory, {} of output",
                limits.memory, limits.output
            ),
        ),
    ];
    facts.extend(io.input.clone().map(|name| ("reads", name)));
    facts.extend(io.output.clone().map(|name| ("writes", name)));
    if let (CheckerKind::BuiltIn(comparison), true) = (&problem.checker, problem.uses_checker()) {
        facts.push(("checker", format!("built in: {comparison}")));
    }
    for (role, source, protocol) in programs(problem) {
        let how = match role == "checker" && problem.reading.is_protocol_assumed {
            true => " (assumed)",
            false => "",
        };
        let file = problem.shown(&source.path);
        facts.push((role, format!("{file}, protocol {}{how}", protocol.name())));
    }
    let graders = problem.task.included.iter().flat_map(|it| &it.files);
    facts.extend(graders.map(|file| ("included", problem.shown(&file.path))));
    let (tests, points) = (count(problem.tests.len(), "test"), problem.max_score());
    facts.push(("worth", format!("{points} points in {tests}")));
    facts
}

/// The programs that judge a submission.
fn programs(problem: &Problem) -> Vec<(&'static str, &JurySource, Protocol)> {
    let mut programs = match &problem.task.kind {
        Kind::Interactive(it) => vec![("interactor", &it.source, it.protocol)],
        Kind::Communication(it) => vec![("manager", &it.source, Protocol::Cms)],
        Kind::Batch | Kind::OutputOnly => Vec::new(),
    };
    match &problem.checker {
        CheckerKind::Programs(sources, protocol) if problem.uses_checker() => {
            programs.extend(sources.iter().map(|source| ("checker", source, *protocol)));
        }
        _ => {}
    }
    programs
}

fn groups(problem: &Problem) -> String {
    let groups = problem.scheme.groups();
    let scoring = |group: &Group| match group.scoring {
        _ if problem.scheme.tree().is_some() => "the package's graders",
        Scoring::Each => "each test",
        Scoring::Worst => "the worst test",
        Scoring::All => "all or nothing",
        Scoring::Best => "the best test",
        Scoring::Product => "the product",
    };
    let has_needs = groups.iter().any(|group| !group.requires.is_empty());
    let needs = if has_needs { "Requires" } else { "" };
    let mut table = Table::new(&["Group", ">Points", ">Tests", "Scored by", needs]);
    for (index, group) in groups.iter().enumerate() {
        let requires = group.requires.iter().map(|&it| groups[it].name.as_str());
        table.row([
            one_line(&group.name),
            group.points.to_string(),
            problem.scheme.tests_of(index).len().to_string(),
            scoring(group).to_owned(),
            one_line(Vec::from_iter(requires).join(", ")),
        ]);
    }
    table.render()
}

fn tests(problem: &Problem) -> String {
    let mut table = Table::new(&["Test", "Input", "Answer", ""]);
    for test in &problem.tests {
        let answer = match &test.answer {
            Some(path) => problem.shown(path),
            None if problem.makes_answers() && problem.jury.reference.is_some() => "made".into(),
            None => "none".to_owned(),
        };
        let mut remarks = Vec::from_iter(test.sample.then(|| "sample".to_owned()));
        if test.limits != problem.limits {
            remarks.extend([show_time(test.limits.time), test.limits.memory.to_string()]);
        }
        let input = file(problem, &test.input).unwrap_or_else(|| "made".to_owned());
        table.row([&test.name, &input, &answer, &remarks.join(", ")].map(one_line));
    }
    table.render()
}

fn file(problem: &Problem, input: &Input) -> Option<String> {
    match input {
        Input::File(path) => Some(problem.shown(path)),
        _ => None,
    }
}
