//! A package's input validators, and the folders of `data/` that test its validators.

use super::about::About;
use super::data::{self, Config};
use super::grading::Graded;
use crate::problem::formats::Package;
use crate::problem::formats::package::Entry;
use crate::problem::{CheckerCase, Jury, Validator, ValidatorStyle};
use crate::score::Score;
use crate::util::error::{Error, Result};

pub fn load(package: &Package, about: &About, graded: &Graded, jury: &mut Jury) {
    let invalid = jury.note(data::read_other(package, about, "invalid_input"));
    let invalid = invalid
        .as_ref()
        .map(data::Folder::cases)
        .unwrap_or_default();
    let mut is_complete = true;
    for folder in ["input_validators", "input_format_validators"] {
        let entries = jury.note(package.entries(&package.path(folder)));
        for entry in entries
            .iter()
            .flatten()
            .filter(|e| super::may_be_program(e))
        {
            let validator = jury.note(validator(package, entry, graded, &invalid));
            is_complete &= validator.is_some();
            jury.validators.extend(validator);
        }
    }
    // A validator that does not run may be the one to refuse an input.
    for validator in jury.validators.iter_mut().filter(|_| !is_complete) {
        validator.invalid.clear();
    }
    for (name, expect) in [
        ("invalid_output", Score::zero()),
        ("valid_output", Score::one()),
    ] {
        let cases = jury.note(checker_cases(package, about, name, expect));
        jury.checker_cases.extend(cases.unwrap_or_default());
    }
}

fn validator(
    package: &Package,
    entry: &Entry,
    graded: &Graded,
    invalid: &[&data::Case],
) -> Result<Validator> {
    let has_shebang = || (package.text(&entry.path)).is_ok_and(|text| text.starts_with("#!"));
    let is_script = entry.is_folder || entry.extension().is_empty() || has_shebang();
    if !is_script && !package.can_run(&entry.path) {
        let why = match entry.extension().as_str() {
            "ctd" => "Checktestdata scripts are not supported",
            "viva" => "VIVA scripts are not supported",
            _ => "it is in no language of the table that this host has",
        };
        let message = format!("{} is not run: {why}", entry.path.display());
        return Err(Error::usage(message));
    }
    let mut calls = Vec::new();
    for (case, test) in &graded.cases {
        calls.push((*test, arguments(&case.config, entry)?));
    }
    let mut refusals = Vec::new();
    for case in invalid {
        refusals.push((case.input.clone(), arguments(&case.config, entry)?));
    }
    Ok(Validator {
        invalid: refusals,
        ..Validator::called(
            package.program(entry.path.clone())?,
            ValidatorStyle::Kattis,
            calls,
        )
    })
}

fn arguments(config: &Config, validator: &Entry) -> Result<Vec<String>> {
    let field = config.get(&["input_validator_args", "input_validator_flags"]);
    let is_named = |name: String| name == validator.name || name == validator.stem();
    let own = match field.is_map() {
        true if field
            .get("name")
            .text()
            .ok()
            .flatten()
            .is_some_and(|name| !is_named(name)) =>
        {
            return Ok(Vec::new());
        }
        true => field
            .get("flags")
            .or(field.get(&validator.name))
            .or(field.get(validator.stem())),
        false => field,
    };
    Ok([own.words()?, config.get(&["args"]).words()?].concat())
}

fn checker_cases(
    package: &Package,
    about: &About,
    folder: &str,
    expect: Score,
) -> Result<Vec<CheckerCase>> {
    let mut cases = Vec::new();
    for case in data::read_other(package, about, folder)?.cases() {
        let has_arguments = case.config.get(&["output_validator_args"]).is_there();
        let (Some(answer), Some(output), false) = (&case.answer, &case.output, has_arguments)
        else {
            let why = "it needs an .ans and an .out, and no arguments of its own";
            return Err(Error::usage(format!(
                "{} is not tried: {why}",
                case.input.display()
            )));
        };
        cases.push(CheckerCase {
            name: case.name.clone(),
            test: None,
            input: Some(package.text(&case.input)?),
            answer: Some(package.text(answer)?),
            output: package.text(output)?,
            expect: Some(expect.clone()),
        });
    }
    Ok(cases)
}
