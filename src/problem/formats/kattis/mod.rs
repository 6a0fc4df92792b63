//! Loads a Kattis or ICPC package: legacy, 2023-07-draft or 2025-09, with DOMjudge's additions.

mod about;
mod data;
mod generators;
mod grading;
mod groups;
mod keys;
mod rule;
mod submissions;
mod validators;

use std::sync::Arc;

use super::package::Entry;
use super::{Package, unsupported};
use crate::check::{Comparison, Protocol, ScoreFiles};
use crate::problem::{CheckerKind, Included, Interactor, Jury, JurySource, Kind, Problem, Task};
use crate::util::error::{Error, Result};
use about::About;

/// The legacy version's folder, which holds programs. The later one is itself the program.
const OLD: &str = "output_validators";

pub fn is_one(package: &Package) -> bool {
    [about::MANIFEST, about::DOMJUDGE, "data/secret"]
        .iter()
        .any(|name| package.has(name))
}

pub fn load(package: &Package) -> Result<Problem> {
    package.share_files(&["contest.yaml", "problems.yaml"]);
    package.mark_used(&package.path("data/testing_tool_test"));
    let about = About::read(package)?;
    let plan = generators::read(package, &about)?;
    let mut checkers = output_validators(package, &about)?;
    let data = data::read(package, &about, &plan)?;
    keys::require_heeded(package, &about, &data)?;
    let mut graded = grading::grade(package, &about, &data, !checkers.is_empty())?;
    let mut jury = Jury::foreign();
    let timed = submissions::load(package, &about, &graded, &mut jury)?;
    jury.declared.time_rule = about.time_rule(timed);
    jury.declared.safety_margin = about.safety_margin;
    jury.declared.too_slow_factor = about.too_slow_factor;
    validators::load(package, &about, &plan, &graded, &mut jury);
    submissions::choose_solvers(package, &about, &mut graded.tests, &mut jury)?;
    if data.folders().all(|folder| folder.name != "secret") {
        let fault = Error::usage(format!(
            "{} has only samples, and no secret test",
            package.id
        ));
        let help = "put NAME.in and NAME.ans in data/secret";
        package.warn(format!("{} has only samples; {help}", package.id));
        jury.declared
            .faults
            .push(("no-secret-tests", fault.help(help)));
    }
    if graded.has_custom_grader {
        let mut graders = programs(package, "graders", "grader")?;
        if graders.len() > 1 {
            let folder = package.path("graders");
            return Err(unsupported("more than one grader").within(folder.display()));
        }
        jury.declared.grader = graders.pop();
    }
    let protocol = Protocol::Kattis(match (about.is_legacy, about.validator_scores) {
        (_, false) => ScoreFiles::Ignored,
        (true, true) => ScoreFiles::Required,
        (false, true) => ScoreFiles::Optional,
    });
    let mut task = Task {
        passes: about.passes,
        included: included(package)?,
        languages: about.languages.iter().map(|code| language(code)).collect(),
        constants: about.constants.clone(),
        code_limit: about.code_limit,
        ..Task::default()
    };
    let last = graded.tests.last().and_then(|t| t.extras.terms.comparison);
    let comparison = last.unwrap_or(Comparison::Kattis(Default::default()));
    let mut problem = package.problem(graded.tests, graded.scheme, comparison);
    match checkers.len() {
        0 => {}
        1 if about.is_interactive => {
            task.kind = Kind::Interactive(Interactor {
                source: checkers.remove(0),
                protocol,
                then_checker: false,
            });
        }
        2.. if about.is_interactive || about.passes.is_some() => {
            let what = "more than one output validator in an interactive or multi-pass problem";
            return Err(unsupported(what).within(package.path(OLD).display()));
        }
        _ => problem.checker = CheckerKind::Programs(checkers, protocol),
    }
    Ok(Problem {
        title: about.title.unwrap_or(problem.title),
        aliases: about.aliases,
        credit: about.credit,
        statement: package.optional("statement/problem.en.md").unwrap_or(None),
        settings: Arc::new(about.settings),
        task,
        jury,
        ..problem
    })
}

fn output_validators(package: &Package, about: &About) -> Result<Vec<JurySource>> {
    let (folder, has_old) = (package.path("output_validator"), package.has(OLD));
    let entries = package.entries(&folder)?;
    let is_needed = about.is_custom || about.is_interactive || about.passes.is_some();
    match &entries[..] {
        _ if about.is_legacy && !is_needed => {
            if !entries.is_empty() || !package.entries(&package.path(OLD))?.is_empty() {
                let file = package.path(about::MANIFEST);
                package.warn(format!(
                    "{} does not say `validation: custom`, so the output validator is not used",
                    file.display()
                ));
            }
            Ok(Vec::new())
        }
        [] if is_needed || has_old && !package.entries(&package.path(OLD))?.is_empty() => {
            let name = if has_old || about.is_legacy {
                OLD
            } else {
                "output_validator"
            };
            programs(package, name, "output validator")
        }
        [] => Ok(Vec::new()),
        [only] if only.is_folder => Ok(vec![package.program(only.path.clone())?]),
        _ => Ok(vec![package.program(folder)?]),
    }
}

/// The programs in the folder `name`, which must hold one. A header or a note does not count.
fn programs(package: &Package, name: &str, role: &str) -> Result<Vec<JurySource>> {
    let folder = package.path(name);
    let mut entries = package.entries(&folder)?;
    if entries
        .iter()
        .any(|entry| ["build", "run"].contains(&&*entry.name))
    {
        return Ok(vec![package.program(folder)?]);
    }
    entries.retain(may_be_program);
    if entries
        .iter()
        .any(|entry| entry.is_folder || package.is_source(&entry.path))
    {
        entries.retain(|entry| entry.is_folder || !entry.extension().is_empty());
    }
    if entries.is_empty() {
        return Err(
            Error::usage(format!("{} holds no {role}", folder.display()))
                .help("put it there; the package's settings ask for one"),
        );
    }
    let paths = entries.into_iter().map(|entry| entry.path);
    paths.map(|path| package.program(path)).collect()
}

fn may_be_program(entry: &Entry) -> bool {
    !["h", "hpp", "md", "txt"].contains(&&*entry.extension())
}

fn included(package: &Package) -> Result<Vec<Included>> {
    let mut included = Vec::new();
    for entry in package.entries(&package.path("include"))? {
        let languages = (entry.name != "default").then(|| language(&entry.name));
        included.extend(entry.is_folder.then_some(Included {
            languages: languages.into_iter().collect(),
            files: package.attachments(&entry.path)?,
            linked: true,
            ..Included::default()
        }));
    }
    Ok(included)
}

/// Our name for the language that has this code in the format.
fn language(code: &str) -> String {
    let name = match code {
        "python3" | "python3numpy" => "py",
        "cppgmp" => "cpp",
        "cgmp" => "c",
        other => other,
    };
    name.to_owned()
}
