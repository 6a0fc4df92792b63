//! Loads a Kattis or ICPC package: legacy, 2023-07-draft or 2025-09, with DOMjudge's additions.

mod about;
mod data;
mod grading;
mod groups;
mod submissions;
mod validators;

use std::sync::Arc;

use super::{Package, unsupported};
use crate::check::{Comparison, Protocol, ScoreFiles};
use crate::error::{Error, Result};
use crate::package::{CheckerKind, Included, Interactor, Jury, JurySource, Kind, Problem, Task};
use about::About;

pub fn is_one(package: &Package) -> bool {
    [about::MANIFEST, about::DOMJUDGE, "data/secret"]
        .iter()
        .any(|name| package.has(name))
}

pub fn load(package: &Package) -> Result<Problem> {
    let about = About::read(package)?;
    let validator = output_validator(package, &about)?;
    let data = data::read(package, &about)?;
    let graded = grading::grade(package, &about, &data, validator.is_some())?;
    let mut jury = Jury::foreign();
    let timed = submissions::load(package, &about, &graded, &mut jury)?;
    jury.declared.time_rule = about.time_rule(timed);
    validators::load(package, &about, &graded, &mut jury);
    if graded.has_custom_grader {
        jury.declared.grader = Some(only_program(package, "graders", "grader")?);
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
        ..Task::default()
    };
    let last = graded.tests.last().and_then(|t| t.extras.terms.comparison);
    let comparison = last.unwrap_or(Comparison::Kattis(Default::default()));
    let mut problem = package.problem(graded.tests, graded.scheme, comparison);
    match validator {
        Some(source) if about.is_interactive => {
            task.kind = Kind::Interactive(Interactor {
                source,
                protocol,
                then_checker: false,
            });
        }
        Some(source) => problem.checker = CheckerKind::Program(source, protocol),
        None => {}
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

fn output_validator(package: &Package, about: &About) -> Result<Option<JurySource>> {
    const OLD: &str = "output_validators";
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
            Ok(None)
        }
        [] if is_needed || has_old && !package.entries(&package.path(OLD))?.is_empty() => {
            let name = if has_old || about.is_legacy {
                OLD
            } else {
                "output_validator"
            };
            only_program(package, name, "output validator").map(Some)
        }
        [] => Ok(None),
        [only] if only.is_folder => package.program(only.path.clone()).map(Some),
        _ => package.program(folder).map(Some),
    }
}

/// The one program in the folder `name`. A header or a note beside it does not count.
fn only_program(package: &Package, name: &str, role: &str) -> Result<JurySource> {
    let folder = package.path(name);
    let mut entries = package.entries(&folder)?;
    if entries
        .iter()
        .any(|entry| ["build", "run"].contains(&&*entry.name))
    {
        return package.program(folder);
    }
    entries.retain(|entry| !["h", "hpp", "md", "txt"].contains(&&*entry.extension()));
    if entries
        .iter()
        .any(|entry| entry.is_folder || package.is_source(&entry.path))
    {
        entries.retain(|entry| entry.is_folder || !entry.extension().is_empty());
    }
    match &entries[..] {
        [only] => package.program(only.path.clone()),
        [] => Err(
            Error::usage(format!("{} holds no {role}", folder.display()))
                .help("put it there; the package's settings ask for one"),
        ),
        _ => Err(unsupported(&format!("more than one {role}")).within(folder.display())),
    }
}

fn included(package: &Package) -> Result<Vec<Included>> {
    let mut included = Vec::new();
    for entry in package.entries(&package.path("include"))? {
        let languages = (entry.name != "default").then(|| language(&entry.name));
        included.extend(entry.is_folder.then_some(Included {
            languages: languages.into_iter().collect(),
            files: package.attachments(&entry.path)?,
            linked: true,
            submission_name: None,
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
