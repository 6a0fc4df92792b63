//! Runs a problem's validators, each with its own calling convention.

use std::fs::File;

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

use crate::cache::Digest;
use crate::judging::programs::JuryProgram;
use crate::judging::run::open_all;
use crate::judging::{Data, Maker};
use crate::problem::{Attachment, Input, Specimen, ValidatorStyle};
use crate::program::build::Program;
use crate::sandbox::{Ending, Outcome, read_text};
use crate::util::error::Result;
use crate::util::text::last_lines;

/// The file in which a testlib validator tells which bounds the input reaches.
const OVERVIEW: &str = "overview.txt";
const MAX_OVERVIEW: usize = 64 << 10;

/// The input's name, for a validator that is given a file.
const INPUT: &str = "input.txt";

/// One way to call one of a problem's validators.
#[derive(Clone, Debug)]
pub struct Call {
    validator: usize,
    /// The group whose constraints it is asked to add.
    pub group: Option<String>,
    arguments: Vec<String>,
    /// Copied into its work folder.
    files: Vec<Attachment>,
}

/// What a validator made of an input.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum Ruling {
    /// With testlib's overview of the bounds that it reaches, which may be empty.
    Valid(String),
    /// With the reason.
    Refused(String),
}

impl Ruling {
    /// The overview of a valid input, if the validator wrote one.
    pub fn overview(&self) -> Option<&str> {
        match self {
            Ruling::Valid(overview) if !overview.is_empty() => Some(overview),
            _ => None,
        }
    }
}

impl Call {
    /// Completes "not valid".
    pub fn scope(&self) -> String {
        let scope = |name| format!(" for group `{name}`");
        self.group.as_ref().map(scope).unwrap_or_default()
    }
}

impl Maker<'_> {
    /// The calls that an input has to pass to be in `groups`, and to stand in for `test`.
    pub fn calls(&self, test: Option<usize>, groups: &[usize]) -> Vec<Call> {
        let groups = groups.iter().map(|&it| &self.problem.scheme.groups()[it]);
        let names: Vec<&String> = groups
            .filter(|it| !it.is_implicit)
            .map(|it| &it.name)
            .collect();
        let files = test.map_or(&[][..], |test| &self.problem.tests[test].extras.files);
        let mut calls = Vec::new();
        for (index, validator) in self.problem.jury.validators.iter().enumerate() {
            let call = |group: Option<&String>, arguments| Call {
                validator: index,
                group: group.cloned(),
                arguments,
                files: files.to_vec(),
            };
            let for_group =
                |&name: &&String| call(Some(name), vec!["--group".to_owned(), name.clone()]);
            match test.and_then(|test| validator.arguments.get(&test)) {
                Some(stated) => calls.extend(stated.iter().map(|it| call(None, it.clone()))),
                None if validator.style == ValidatorStyle::Testlib && !names.is_empty() => {
                    calls.extend(names.iter().map(for_group));
                }
                None => calls.push(call(None, Vec::new())),
            }
        }
        calls
    }

    /// Each input that the package lists as invalid, with the calls of which one must refuse it.
    pub fn calls_to_refuse(&self) -> Vec<(&Specimen, Vec<Call>)> {
        let mut calls = IndexMap::new();
        for (index, validator) in self.problem.jury.validators.iter().enumerate() {
            for (specimen, arguments) in &validator.invalid {
                let entry = calls
                    .entry(&specimen.name)
                    .or_insert((specimen, Vec::new()));
                entry.1.push(Call {
                    validator: index,
                    group: None,
                    arguments: arguments.clone(),
                    files: specimen.files.clone(),
                });
            }
        }
        calls.into_values().collect()
    }

    /// Data whose line ends may be the very fault that it is to show.
    pub fn as_it_is(&self, input: &Input) -> Result<Data> {
        match input {
            Input::File(path) => Ok(Data::at(path)),
            made => self.data(made),
        }
    }

    /// Why an answer validator refuses the answer to an input, if it does.
    pub fn objection_to_answer(
        &self,
        validator: &JuryProgram,
        style: ValidatorStyle,
        [input, answer]: [&Data; 2],
        arguments: &[String],
    ) -> Result<Option<String>> {
        let (input, answer) = (input.open()?, answer.open()?);
        let outcome = validator.using(|program| {
            let mut job = program.job(&[], self.limits());
            job.stdin = Some(&answer);
            if style != ValidatorStyle::Checktestdata {
                job.argv.push(INPUT.to_owned());
                job.files.push((INPUT.to_owned(), &input));
            }
            job.argv.extend_from_slice(arguments);
            self.provider.sandbox.run(&job)
        })?;
        Ok(match read_ruling(validator, style, outcome)? {
            Ruling::Valid(_) => None,
            Ruling::Refused(reason) => Some(reason),
        })
    }

    /// The reason of the first of `calls` that refuses `input`.
    pub fn objection(&self, input: &File, calls: &[Call]) -> Result<Option<String>> {
        for call in calls {
            if let Ruling::Refused(reason) = self.ruling(input, call)? {
                return Ok(Some(reason));
            }
        }
        Ok(None)
    }

    /// The ruling on a test's input, from the cache unless `force`, and whether a program ran.
    pub fn ruling_on(&self, input: &Data, call: &Call, force: bool) -> Result<(Ruling, bool)> {
        let cache = &self.provider.cache;
        let style = self.problem.jury.validators[call.validator].style as u8;
        let program = self.validators[call.validator].key;
        let digest = |it: &Attachment| Ok((it.name.clone(), Data::at(&it.path).digest(cache)?));
        let files: Vec<_> = call.files.iter().map(digest).collect::<Result<_>>()?;
        let key = Digest::key(
            "ruling",
            &(program, style, input.digest(cache)?, &call.arguments, files),
        );
        if let Some(ruling) = cache.note(key).filter(|_| !force) {
            return Ok((ruling, false));
        }
        let ruling = self.ruling(&input.open()?, call)?;
        if matches!(ruling, Ruling::Valid(_)) {
            cache.put_note(key, &ruling)?;
        }
        Ok((ruling, true))
    }

    fn ruling(&self, input: &File, call: &Call) -> Result<Ruling> {
        self.validators[call.validator].using(|program| self.ruling_by(program, input, call))
    }

    fn ruling_by(&self, program: &Program, input: &File, call: &Call) -> Result<Ruling> {
        let validator = &self.validators[call.validator];
        let style = self.problem.jury.validators[call.validator].style;
        let files = open_all(&call.files)?;
        let mut job = program.job(&[], self.limits());
        job.stdin = Some(input);
        (job.files).extend(files.iter().map(|(name, file)| (name.clone(), file)));
        if style == ValidatorStyle::Cms {
            job.argv.push(INPUT.to_owned());
            job.files.push((INPUT.to_owned(), input));
        }
        job.argv.extend_from_slice(&call.arguments);
        // A validator that has never heard of this option might take it for something else.
        if style == ValidatorStyle::Testlib && validator.mentions("testOverviewLogFileName") {
            let option = ["--testOverviewLogFileName", OVERVIEW];
            job.argv.extend(option.map(str::to_owned));
            job.collect.push(OVERVIEW.to_owned());
        }
        read_ruling(validator, style, self.provider.sandbox.run(&job)?)
    }
}

fn read_ruling(validator: &JuryProgram, style: ValidatorStyle, outcome: Outcome) -> Result<Ruling> {
    let accepts = if style == ValidatorStyle::Kattis {
        42
    } else {
        0
    };
    // With DOMjudge's testlib, `quit(_ok)` exits with 42, and a return from `main` with 0.
    let is_ok = |code: i32| code == accepts || code == 42 && validator.has_domjudges_testlib();
    match outcome.ending {
        Ending::Exited(code) if is_ok(code) => {
            let read = |file| read_text(file, MAX_OVERVIEW);
            let overview = outcome.file(OVERVIEW).map(read).transpose()?;
            let overview = overview.unwrap_or_default();
            Ok(Ruling::Valid(String::from_utf8_lossy(&overview).into()))
        }
        // The fault is the script's.
        Ending::Exited(2..) if style == ValidatorStyle::Checktestdata => {
            Err(validator.failure(&outcome))
        }
        // A failed assertion is how many validators refuse.
        Ending::Exited(_) | Ending::Signalled(libc::SIGABRT) => {
            let said = [outcome.stderr, read_text(&outcome.stdout, 4096)?];
            let reason = (said.iter().map(|words| last_lines(words, 4)))
                .chain([outcome.cause])
                .find(|reason| !reason.is_empty())
                .unwrap_or_else(|| format!("ended with exit code 0, not {accepts}"));
            let reason = reason.trim_start_matches("FAIL ");
            Ok(Ruling::Refused(reason.to_owned()))
        }
        _ => Err(validator.failure(&outcome)),
    }
}
