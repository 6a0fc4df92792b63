//! A package's input and answer validators, and the folders of `data/` that test its validators.

use super::about::About;
use super::data::{self, Case, Config, Folder};
use super::generators::Plan;
use super::grading::Graded;
use crate::problem::formats::Package;
use crate::problem::formats::package::Entry;
use crate::problem::{CheckerCase, Input, Jury, Validator, ValidatorStyle};
use crate::program::build::checktestdata;
use crate::score::Score;
use crate::util::error::{Error, Result};

/// One kind of validator. Older packages have the later of the names.
struct Role {
    folders: [&'static str; 2],
    keys: [&'static str; 2],
    /// The folders of `data/` whose files it must refuse.
    invalid: [&'static str; 3],
    is_for_answers: bool,
}

const INPUT: Role = Role {
    folders: ["input_validators", "input_format_validators"],
    keys: ["input_validator_args", "input_validator_flags"],
    invalid: ["invalid_input", "invalid_inputs", "bad"],
    is_for_answers: false,
};

const ANSWER: Role = Role {
    folders: ["answer_validators", "answer_format_validators"],
    keys: ["answer_validator_args", "answer_validator_flags"],
    invalid: ["invalid_answer", "invalid_answers", "bad"],
    is_for_answers: true,
};

pub fn load(package: &Package, about: &About, plan: &Plan, graded: &Graded, jury: &mut Jury) {
    let read = |name: &str| data::read_other(package, about, plan, name);
    for role in [INPUT, ANSWER] {
        let folders = role.invalid.map(|name| jury.note(read(name)));
        let mut invalid: Vec<&Case> = folders.iter().flatten().flat_map(Folder::cases).collect();
        // In `bad`, it is the answer that is at fault if there is one.
        invalid.retain(|case| {
            !case.name.starts_with("bad/")
                || case.specimen().answer.is_some() == role.is_for_answers
        });
        let validators = validators(package, &role, graded, &invalid, jury);
        if let Some(case) = invalid
            .first()
            .filter(|_| validators.iter().all(|it| it.invalid.is_empty()))
        {
            let why = "not every validator that might refuse it is run";
            let message = format!("{} and its kind are not tried: {why}", case.place);
            jury.declared.unchecked.push(Error::usage(message));
        }
        match role.is_for_answers {
            true => jury.declared.answer_validators = validators,
            false => jury.validators = validators,
        }
    }
    for (name, expect) in [
        ("invalid_output", Score::zero()),
        ("invalid_outputs", Score::zero()),
        ("valid_output", Score::one()),
        ("valid_outputs", Score::one()),
    ] {
        let folder = jury.note(read(name));
        for case in folder.iter().flat_map(Folder::cases) {
            let case = jury.note(checker_case(package, case, &expect));
            jury.checker_cases.extend(case);
        }
    }
}

fn validators(
    package: &Package,
    role: &Role,
    graded: &Graded,
    invalid: &[&Case],
    jury: &mut Jury,
) -> Vec<Validator> {
    let (mut validators, mut is_complete) = (Vec::new(), true);
    for folder in role.folders {
        let entries = jury.note(package.entries(&package.path(folder)));
        for entry in entries
            .iter()
            .flatten()
            .filter(|e| super::may_be_program(e))
        {
            let validator = jury.note(validator(package, role, entry, graded, invalid));
            is_complete &= validator.is_some();
            validators.extend(validator);
        }
    }
    // A validator that does not run may be the one to refuse a file.
    for validator in validators.iter_mut().filter(|_| !is_complete) {
        validator.invalid.clear();
    }
    validators
}

fn validator(
    package: &Package,
    role: &Role,
    entry: &Entry,
    graded: &Graded,
    invalid: &[&Case],
) -> Result<Validator> {
    let not_run = |why: &str| Error::usage(format!("{} is not run: {why}", entry.path.display()));
    // A folder that holds one script stands for it.
    let inner = package.entries(&entry.path)?;
    let file = match &inner[..] {
        [only] if ["ctd", "viva"].contains(&&*only.extension()) => only,
        _ => entry,
    };
    let has_shebang = || (package.text(&file.path)).is_ok_and(|text| text.starts_with("#!"));
    let style = match file.extension().as_str() {
        "ctd" if checktestdata::is_installed() => ValidatorStyle::Checktestdata,
        "ctd" => return Err(not_run("`pyctd` is not on PATH").help(checktestdata::ADVICE)),
        "viva" => return Err(not_run("VIVA scripts are not supported")),
        "" => ValidatorStyle::Kattis,
        _ if file.is_folder || package.can_run(&file.path) || has_shebang() => {
            ValidatorStyle::Kattis
        }
        _ => {
            return Err(not_run(
                "it is in no language of the table that this host has",
            ));
        }
    };
    let arguments = |case: &Case| match style {
        ValidatorStyle::Checktestdata => Ok(Vec::new()),
        _ => arguments(&case.config, role, entry),
    };
    let mut calls = Vec::new();
    for (case, test) in &graded.cases {
        calls.push((*test, arguments(case)?));
    }
    let mut refusals = Vec::new();
    for case in invalid {
        refusals.push((case.specimen(), arguments(case)?));
    }
    Ok(Validator {
        invalid: refusals,
        ..Validator::called(package.program(file.path.clone())?, style, calls)
    })
}

fn arguments(config: &Config, role: &Role, validator: &Entry) -> Result<Vec<String>> {
    let field = config.get(&role.keys);
    let is_other = |name: String| name != validator.name && name != validator.stem();
    let own = match field.is_map() {
        true if field
            .get("name")
            .text()
            .ok()
            .flatten()
            .is_some_and(is_other) =>
        {
            return Ok(Vec::new());
        }
        true => field
            .get("flags")
            .or(field.get(&validator.name))
            .or(field.get(validator.stem())),
        false => field,
    };
    match role.is_for_answers {
        true => own.words(),
        false => Ok([own.words()?, config.get(&["args"]).words()?].concat()),
    }
}

fn checker_case(package: &Package, case: &Case, expect: &Score) -> Result<CheckerCase> {
    let not_tried = || {
        let why = "it needs an .ans and an .out, no generator, and no arguments of its own";
        Error::usage(format!("{} is not tried: {why}", case.place))
    };
    let text = |file: Option<&Input>| match file {
        Some(Input::File(path)) => package.text(path),
        Some(Input::Text(text)) => Ok(text.clone()),
        _ => Err(not_tried()),
    };
    if case.config.get(&["output_validator_args"]).is_there() {
        return Err(not_tried());
    }
    Ok(CheckerCase {
        name: case.name.clone(),
        test: None,
        input: Some(text(Some(&case.input))?),
        answer: Some(text(case.specimen().answer.as_ref())?),
        output: text(case.output.as_ref())?,
        expect: Some(expect.clone()),
    })
}
