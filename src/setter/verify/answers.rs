//! Runs a package's answer validators: on every answer, and on those that are listed as invalid.

use crate::judging::Maker;
use crate::setter::audit::CheckerHarness;
use crate::setter::finding::{Finding, tests_named};
use crate::util::error::Result;

pub fn validate(harness: &CheckerHarness, maker: &Maker) -> Result<Vec<Finding>> {
    let (problem, data) = (&harness.prepared.problem, &harness.prepared.data);
    let validators = &problem.jury.declared.answer_validators;
    if validators.is_empty() {
        return Ok(Vec::new());
    }
    let programs = validators
        .iter()
        .map(|it| maker.read("answer validator", &it.source));
    let programs: Vec<_> = programs.collect::<Result<_>>()?;
    let both = || validators.iter().zip(&programs);
    let refused = harness.each("Validating the answers", data.iter().collect(), |data| {
        for (validator, program) in both() {
            for arguments in validator.arguments.get(&data.index).into_iter().flatten() {
                let files = [&data.input, &data.answer];
                let objection =
                    maker.objection_to_answer(program, validator.style, files, arguments);
                let within = format_args!("test `{}`", harness.name(data.index));
                if let Some(reason) = objection.map_err(|error| error.within(within))? {
                    return Ok(Some((data, reason)));
                }
            }
        }
        Ok(None)
    })?;
    let refused: Vec<_> = refused.into_iter().flatten().collect();
    let mut findings = Vec::from_iter(refused.first().map(|(first, reason)| {
        let names = tests_named(refused.iter().map(|it| harness.name(it.0.index)));
        let id = format!("invalid-answer:{}", harness.name(first.index));
        Finding::error(id, format!("the answer of {names} is not valid: {reason}"))
            .help("correct the answer, or the answer validator")
            .file("input.txt", &first.input)
            .file("answer.txt", &first.answer)
    }));
    // Every validator has the same list, each with its own arguments.
    for (place, (specimen, _)) in validators[0].invalid.iter().enumerate() {
        let name = &specimen.name;
        let Some(answer) = &specimen.answer else {
            let message = format!("{name} is not tried: it has no answer");
            findings.push(Finding::warning("unchecked", message));
            continue;
        };
        let files = [&maker.data(&specimen.input)?, &maker.as_it_is(answer)?];
        let mut is_refused = false;
        for (validator, program) in both() {
            let arguments = &validator.invalid[place].1;
            is_refused |=
                (maker.objection_to_answer(program, validator.style, files, arguments)?).is_some();
        }
        // The output validator holds an answer to the rest.
        let (input, answer) = (files[0].open()?, files[1].open()?);
        let case = crate::check::Case {
            terms: data[0].terms.clone(),
            ..crate::check::Case::new(input, answer)
        };
        if !is_refused && harness.check_case(&case, &case.answer)?.earns_something() {
            let message = format!("the answer of {name} is listed as invalid, but is accepted");
            let finding = Finding::error(format!("accepted:{name}"), message);
            findings.push(finding.help("correct the answer validator"));
        }
    }
    Ok(findings)
}
