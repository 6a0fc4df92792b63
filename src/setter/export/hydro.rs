//! Writes Hydro's test data: the tests and the checker, beside a `config.yaml`.

use std::collections::HashSet;

use serde_json::{Value, json};

use super::checker::{ExportedChecker, comparison_of};
use super::{PackageWriter, plain, quoted, refusal};
use crate::check::{Comparison, Protocol, Scale, ScoreFiles};
use crate::judging::Prepared;
use crate::problem::{Io, Kind, Problem};
use crate::program::build::Source;
use crate::sandbox::Limits;
use crate::score::{Group, Score, Scoring};
use crate::util::error::Result;

/// Hydro's own command is for the first edition of Rust.
const COMPILE_RUST: &str =
    "#!/bin/bash\nrustc --edition 2021 -O -o foo foo.rs || rustc --edition 2024 -O -o foo foo.rs\n";

pub fn pack(prepared: &Prepared, groups: &[Group]) -> Result<PackageWriter> {
    let problem = &prepared.problem;
    let (mut package, names) = (PackageWriter::default(), names(problem));
    for (name, data) in names.iter().zip(&prepared.data) {
        package.copy(&format!("{name}.in"), &data.input.path);
        package.copy(&format!("{name}.out"), &data.answer.path);
    }
    let mut config = limits(problem.limits);
    config += &match &problem.task.kind {
        Kind::Interactive(it) if !it.then_checker && is_hydros(it.protocol) == Some("testlib") => {
            let source = problem.read_jury(&it.source)?;
            format!(
                "type: interactive\n{}",
                program("interactor", source, &mut package)?
            )
        }
        Kind::Batch => format!(
            "type: default\n{}{}",
            file_io(&problem.io)?,
            checker(problem, groups, &mut package)?
        ),
        _ => {
            return Err(refusal(
                "an interactor that is not Hydro's kind of testlib program",
            ));
        }
    };
    config += "subtasks:\n";
    for (index, group) in with_samples(problem, groups)?.iter().enumerate() {
        config += &subtask(problem, index, group, &names);
    }
    package.text("config.yaml", config);
    let seconds: f64 = problem
        .tests
        .iter()
        .map(|t| t.limits.time.as_secs_f64())
        .sum();
    if groups.iter().map(|group| group.tests.len()).sum::<usize>() > 100 || seconds > 60.0 {
        let what = "Hydro's judge takes at most 100 cases and 60 s of limits, unless";
        (package.notes).push(format!(
            "{what} its testcases_max and total_time_limit are raised"
        ));
    }
    Ok(package)
}

/// The tests' own names where those are fit for files, and otherwise their numbers.
fn names(problem: &Problem) -> Vec<String> {
    let names: Vec<String> = problem.tests.iter().map(|test| plain(&test.name)).collect();
    let distinct: HashSet<String> = names.iter().map(|name| name.to_lowercase()).collect();
    match distinct.len() == names.len() && !distinct.contains("") {
        true => names,
        false => (1..=names.len()).map(|number| number.to_string()).collect(),
    }
}

fn limits(limits: Limits) -> String {
    format!("time: {}\nmemory: {}\n", time(limits), memory(limits))
}

fn time(limits: Limits) -> String {
    format!("{}ms", limits.time.as_micros().div_ceil(1000))
}

fn memory(limits: Limits) -> String {
    format!("{}m", limits.memory.as_kib().div_ceil(1024))
}

fn file_io(io: &Io) -> Result<String> {
    let name = io
        .input
        .as_deref()
        .and_then(|name| name.strip_suffix(".in"));
    match name.filter(|name| Io::files(name).as_ref() == Ok(io)) {
        Some(name) => Ok(format!("filename: {}\n", quoted(name))),
        None if *io == Io::default() => Ok(String::new()),
        None => Err(refusal(
            "file I/O through other names than NAME.in and NAME.out",
        )),
    }
}

/// The `checker_type` of a protocol that means the same there.
fn is_hydros(protocol: Protocol) -> Option<&'static str> {
    match protocol {
        Protocol::Testlib(_) => Some("testlib"),
        Protocol::Kattis(ScoreFiles::Ignored | ScoreFiles::Hydro) => Some("kattis"),
        Protocol::Lemon => Some("lemon"),
        Protocol::Hustoj => Some("hustoj"),
        Protocol::Qduoj => Some("qduoj"),
        Protocol::Syzoj => Some("syzoj"),
        Protocol::Kattis(_) | Protocol::Cms | Protocol::SyzojInteractor | Protocol::Dmoj(_) => None,
    }
}

fn checker(problem: &Problem, groups: &[Group], package: &mut PackageWriter) -> Result<String> {
    let stock = |name: &str| Ok(format!("checker_type: testlib\nchecker: {name}\n"));
    let checker = match comparison_of(problem)? {
        Some(Comparison::Tokens) => return stock("wcmp"),
        Some(name @ Comparison::Stock(_)) => return stock(&name.to_string()),
        Some(Comparison::Lines | Comparison::Hydro) => return Ok("checker_type: default\n".into()),
        Some(Comparison::Exact | Comparison::HydroStrict | Comparison::LemonLines) => {
            return Ok("checker_type: strict\n".into());
        }
        _ => ExportedChecker::of(problem)?,
    };
    let is_partial = checker.gives_partial_credit();
    let (source, protocol) = checker.into_program(problem)?;
    let kind = is_hydros(protocol)
        .filter(|_| !(is_partial && protocol == Protocol::Testlib(Scale::Absolute)));
    let kind = kind.ok_or_else(|| refusal("a checker of this protocol"))?;
    if is_partial {
        let all = match groups.iter().any(|group| group.scoring == Scoring::All) {
            true => ", and scores an all-or-nothing group by its worst test",
            false => "",
        };
        (package.notes).push(format!(
            "Hydro rounds a test's partial credit down to whole points{all}"
        ));
    }
    Ok(format!(
        "checker_type: {kind}\n{}",
        program("checker", source, package)?
    ))
}

/// Adds a jury program, and returns the lines that name it and the files that it needs.
fn program(role: &str, mut source: Source, package: &mut PackageWriter) -> Result<String> {
    // Hydro has its own copy of the header, and calls programs as the original expects.
    if source.has_domjudges_testlib() {
        source
            .files
            .retain(|file| !file.name.ends_with("testlib.h"));
    }
    let suffix = source.language.suffix.clone();
    let is_flat = source.files.iter().all(|file| !file.name.contains('/'));
    let lang = match suffix.as_str() {
        _ if !is_flat || source.compiled().count() != 1 || !source.data.is_empty() => None,
        "cpp" => Some("cc.cc17o2"),
        "py" => Some("py.py3"),
        "c" | "rs" | "go" | "pas" | "js" => Some(suffix.as_str()),
        _ => None,
    };
    let lang = lang.ok_or_else(|| {
        refusal(&format!(
            "a {role} in this language, or in several folders,"
        ))
    })?;
    let file = format!("{role}.{suffix}");
    source.files[0].name.clone_from(&file);
    package.source("", &source);
    let mut extra: Vec<&str> = source.files[1..].iter().map(|file| &*file.name).collect();
    if suffix == "rs" {
        package.text("compile.sh", COMPILE_RUST);
        extra.push("compile.sh");
    }
    let program = json!({ "file": file, "lang": lang });
    Ok(format!(
        "{role}: {program}\njudge_extra_files: {}\n",
        Value::from(extra)
    ))
}

/// The groups, and one for the tests that are in none.
fn with_samples(problem: &Problem, groups: &[Group]) -> Result<Vec<Group>> {
    let mut groups = groups.to_vec();
    // Subtasks without points share what the others leave of 100.
    if problem.max_score() < Score::whole(100) {
        return match groups
            .iter()
            .any(|group| group.tests.iter().any(|test| test.1.is_zero()))
        {
            true => Err(refusal(
                "a test without points, in a problem of less than 100,",
            )),
            false => Ok(groups),
        };
    }
    let holders = problem.scheme.groups_by_test(problem.tests.len());
    let loose = (0..holders.len()).filter(|&test| holders[test].is_empty());
    let samples = Group::summed("samples", loose.map(|test| (test, Score::zero())));
    groups.extend((!samples.tests.is_empty()).then_some(samples));
    Ok(groups)
}

fn subtask(problem: &Problem, index: usize, group: &Group, names: &[String]) -> String {
    let kind = match group.scoring {
        // Hydro does not run a `min` subtask that has no points to lose.
        _ if group.points.is_zero() => "sum",
        Scoring::Each => "sum",
        Scoring::Best => "max",
        _ => "min",
    };
    let (id, points) = (index + 1, group.points.to_f64());
    let mut text = format!("  - id: {id}\n    score: {points}\n    type: {kind}\n");
    if !group.requires.is_empty() {
        let ids: Vec<usize> = group.requires.iter().map(|index| index + 1).collect();
        text += &format!("    if: {ids:?}\n");
    }
    text += "    cases:\n";
    for (test, worth) in &group.tests {
        let (name, own) = (&names[*test], problem.tests[*test].limits);
        text += &format!("      - {{input: {name}.in, output: {name}.out");
        if kind == "sum" {
            text += &format!(", score: {}", worth.to_f64());
        }
        if own != problem.limits {
            text += &format!(", time: {}, memory: {}", time(own), memory(own));
        }
        text += "}\n";
    }
    text
}
