//! Makes a problem's tests: generator, validator, reference. Each step is cached by what it
//! depends on, so a change runs again only what it affects.

use std::collections::HashMap;
use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;

use crate::cache::{Blob, Digest};
use crate::check::Terms;
use crate::judging::jury::JuryProgram;
use crate::judging::run::attempt::open_all;
use crate::judging::{Call, Data, Judge, Ruling};
use crate::problem::{Attachment, Extras, Generation, Input, JurySource, Problem, Test};
use crate::sandbox::{Limits, reader};
use crate::util::error::{Error, Result};

/// The files of one test.
#[derive(Clone, Debug)]
pub struct TestData {
    pub input: Data,
    pub answer: Data,
    /// Its place among the problem's tests.
    pub index: usize,
    pub terms: Terms,
}

/// What [`Judge::generate`] made.
pub struct Generated {
    pub tests: Vec<TestData>,
    /// For how many tests a program had to run.
    pub rebuilt: usize,
}

/// Runs the programs that make a problem's tests, building each when it is first needed.
pub struct Maker<'a> {
    pub(crate) judge: &'a Judge,
    pub(crate) problem: &'a Problem,
    generators: HashMap<&'a JurySource, JuryProgram<'a>>,
    pub(crate) validators: Vec<JuryProgram<'a>>,
    reference: Option<JuryProgram<'a>>,
}

impl Judge {
    /// Makes every test. `force` runs every program again, whatever the cache holds.
    pub(crate) fn generate(&self, problem: &Problem, force: bool) -> Result<Generated> {
        let steps = Steps {
            maker: Maker::new(self, problem)?,
            force,
        };
        let stage = self.progress.stage(
            &format!("Making the tests of {}", problem.id),
            problem.tests.len(),
        );
        let groups = problem.scheme.groups_by_test(problem.tests.len());
        // Tests after a failed one are not begun, and the first failure is the one reported.
        let has_failed = AtomicBool::new(false);
        let make = |(index, test): (usize, &Test)| {
            let made = steps.test(index, test, &groups[index]);
            has_failed.fetch_or(made.is_err(), Relaxed);
            stage.advance(1);
            made.map_err(|error| error.within(format_args!("{}, test `{}`", problem.id, test.name)))
        };
        steps.build_ahead();
        let tests = problem.tests.iter().enumerate();
        let made =
            (self.workers).map_in_order(tests.take_while(|_| !has_failed.load(Relaxed)), make);
        let (tests, ran): (_, Vec<bool>) = made.into_iter().collect::<Result<_>>()?;
        Ok(Generated {
            tests,
            rebuilt: ran.into_iter().filter(|&ran| ran).count(),
        })
    }
}

impl<'a> Maker<'a> {
    pub fn new(judge: &'a Judge, problem: &'a Problem) -> Result<Self> {
        judge.protect(problem);
        let read = |role, source| JuryProgram::read(judge, problem, role, source);
        let mut generators = HashMap::new();
        for Generation { generator, .. } in generations(problem).chain(&problem.jury.stress) {
            if !generators.contains_key(generator) {
                generators.insert(generator, read("generator", generator)?);
            }
        }
        Ok(Maker {
            judge,
            problem,
            generators,
            validators: (problem.jury.validators.iter())
                .map(|validator| read("validator", &validator.source))
                .collect::<Result<_>>()?,
            reference: (problem.jury.reference.as_ref())
                .map(|source| JuryProgram::reference(judge, problem, source))
                .transpose()?,
        })
    }

    /// Runs one of the problem's generators.
    pub fn input(&self, generation: &Generation) -> Result<File> {
        let generator = &self.generators[&generation.generator];
        let program = generator.built()?;
        let mut job = program.job(&generation.arguments, self.limits());
        job.collect.extend(generation.file.clone());
        let mut outcome = self.judge.sandbox.run(&job)?;
        match outcome.succeeded() {
            true => match (&generation.file, outcome.files.pop()) {
                (None, _) => Ok(outcome.stdout),
                (Some(_), Some((_, file))) => Ok(file),
                (Some(name), None) => Err(generator.error(format!("wrote no file `{name}`"))),
            },
            false => Err(generator.failure(&outcome).within(format_args!(
                "with the arguments `{}`",
                generation.arguments.join(" ")
            )).help("correct the arguments or the generator; if it needs more time or memory, raise [jury_limits] in judge.toml")),
        }
    }

    /// Runs the reference solution on `input`.
    pub fn answer(&self, input: &File, test: Option<usize>) -> Result<File> {
        let extras = test.map(|test| &self.problem.tests[test].extras);
        self.answer_with(input, extras.unwrap_or(&Extras::default()))
    }

    /// Builds all programs side by side. A failure is kept until the program is needed.
    pub fn build_all(&self) {
        let programs = self.generators.values().chain(&self.validators);
        let programs = Vec::from_iter(programs.chain(&self.reference)).into_par_iter();
        (self.judge.workers).install(|| programs.for_each(|program| drop(program.built())));
    }

    fn answer_key(&self, input: &Data, extras: &Extras) -> Result<Digest> {
        let (problem, cache) = (self.problem, &self.judge.cache);
        let digest =
            |file: &Attachment| Ok((file.name.clone(), Data::at(&file.path).digest(cache)?));
        let files: Vec<_> = extras.files.iter().map(digest).collect::<Result<_>>()?;
        let partner = self.judge.partner(problem)?.map(|it| it.program.key);
        let setting = (&problem.io.output, &extras.arguments, files, partner);
        Ok(Digest::key(
            "answer",
            &(self.reference()?.key, input.digest(cache)?, setting),
        ))
    }

    fn answer_with(&self, input: &File, extras: &Extras) -> Result<File> {
        let reference = self.reference()?;
        let (program, files) = (reference.built()?, open_all(&extras.files)?);
        let mut job = program.job(&extras.arguments, self.limits());
        job.files
            .extend(files.iter().map(|(name, file)| (name.clone(), file)));
        if let Some(partner) = self.judge.partner(self.problem)? {
            return self
                .judge
                .account_of((&self.problem.task.kind, &partner), input, job);
        }
        job.stdin = Some(input);
        // Whichever way the reference does its input and output, `--file-io` leaves the tests as they are.
        let io = &self.problem.io;
        job.files.extend(io.input.clone().map(|name| (name, input)));
        job.collect.extend(io.output.clone());
        let mut outcome = self.judge.sandbox.run(&job)?;
        match outcome.succeeded() {
            true => Ok(outcome.files.pop().map_or(outcome.stdout, |(_, file)| file)),
            false => Err(reference.failure(&outcome)),
        }
    }

    fn reference(&self) -> Result<&JuryProgram<'a>> {
        let missing = || {
            Error::usage("there is no reference solution to make the answer")
                .help("name one in the package")
        };
        self.reference.as_ref().ok_or_else(missing)
    }

    /// The jury's limits, or more where the problem's own are near them.
    pub(crate) fn limits(&self) -> Limits {
        let (jury, own) = (self.problem.settings.jury_limits, self.problem.limits);
        Limits {
            time: jury.time.max(own.time * 3),
            memory: jury.memory.max(own.memory),
            output: jury.output.max(own.output),
        }
    }
}

fn generations(problem: &Problem) -> impl Iterator<Item = &Generation> {
    problem.tests.iter().filter_map(|test| match &test.input {
        Input::Generated(generation) => Some(generation),
        Input::File(_) => None,
    })
}

/// A [`Maker`]'s steps, each skipped if the cache has its result.
struct Steps<'a> {
    maker: Maker<'a>,
    force: bool,
}

impl Steps<'_> {
    /// With new inputs to make, all programs will be needed, so they are built side by side.
    fn build_ahead(&self) {
        let mut inputs = generations(self.maker.problem);
        if inputs.any(|generation| self.known(self.input_key(generation)).is_none()) {
            self.maker.build_all();
        }
    }

    /// The test's files, and whether any program ran.
    fn test(&self, index: usize, test: &Test, groups: &[usize]) -> Result<(TestData, bool)> {
        let (maker, cache) = (&self.maker, &self.maker.judge.cache);
        let mut ran = false;
        let input = match &test.input {
            Input::File(path) => Data::saved(path, maker.problem, cache)?,
            Input::Generated(generation) => {
                self.cached(self.input_key(generation), &mut ran, || {
                    maker.input(generation)
                })?
            }
        };
        for call in maker.calls(Some(index), groups) {
            self.validate(&input, &call, &mut ran)?;
        }
        let answer = match &test.answer {
            Some(path) => Data::saved(path, maker.problem, cache)?,
            None if !maker.problem.makes_answers() => {
                let (blob, path) = cache.put_blob(std::io::empty())?;
                Data::cached(blob, path)
            }
            None if maker.reference.is_none() => {
                let message = format!("{} has no answer", input.path.display());
                return Err(Error::usage(message).help("put its .ans or .out file beside it, or name a reference solution; an interactive task needs --interactor"));
            }
            None => {
                let key = maker.answer_key(&input, &test.extras)?;
                self.cached(key, &mut ran, || {
                    maker.answer_with(&input.open()?, &test.extras)
                })?
            }
        };
        let terms = test.extras.terms.clone();
        Ok((
            TestData {
                input,
                answer,
                index,
                terms,
            },
            ran,
        ))
    }

    fn validate(&self, input: &Data, call: &Call, ran: &mut bool) -> Result<()> {
        let (ruling, is_new) = self.maker.ruling_on(input, call, self.force)?;
        *ran |= is_new;
        let Ruling::Refused(reason) = ruling else {
            return Ok(());
        };
        let scope = call.scope();
        Err(
            Error::usage(format!("the input is not valid{scope}: {reason}")).help(format!(
                "correct the test or the validator; the input is in {}",
                input.path.display()
            )),
        )
    }

    fn input_key(&self, generation: &Generation) -> Digest {
        Digest::key(
            "input",
            &(
                self.maker.generators[&generation.generator].key,
                &generation.arguments,
                &generation.file,
            ),
        )
    }

    fn known(&self, key: Digest) -> Option<Data> {
        let cache = &self.maker.judge.cache;
        let blob: Blob = cache.note(key).filter(|_| !self.force)?;
        Some(Data::cached(blob, cache.blob(&blob)?))
    }

    fn cached(
        &self,
        key: Digest,
        ran: &mut bool,
        make: impl FnOnce() -> Result<File>,
    ) -> Result<Data> {
        if let Some(data) = self.known(key) {
            return Ok(data);
        }
        *ran = true;
        let cache = &self.maker.judge.cache;
        let (blob, path) = cache.put_blob(reader(&make()?))?;
        cache.put_note(key, &blob)?;
        Ok(Data::cached(blob, path))
    }
}
