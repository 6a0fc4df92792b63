//! Makes a problem's tests: generator, validator, reference. Each step is cached by what it
//! depends on, so a change runs again only what it affects.

use std::cell::Cell;
use std::collections::HashMap;
use std::fs::File;
use std::io::Read;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use rayon::prelude::*;
use serde::de::DeserializeOwned;

use super::inputs::joined;
use super::{Call, Data, Ruling, TestProvider, hashes};
use crate::cache::{Digest, Stamp, keeps_changing};
use crate::check::{Case, Terms};
use crate::judging::programs::JuryProgram;
use crate::judging::run::open_all;
use crate::problem::{Attachment, Extras, Generation, Input, JurySource, Problem, Test};
use crate::program::build::Program;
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

impl TestData {
    pub fn open(&self) -> Result<Case> {
        Ok(Case {
            input: self.input.open()?,
            answer: self.answer.open()?,
            terms: self.terms.clone(),
            test: Some(self.index),
        })
    }
}

/// What [`TestProvider::generate`] made.
pub struct Generated {
    pub tests: Vec<TestData>,
    /// For how many tests a program had to run.
    pub rebuilt: usize,
}

/// Runs the programs that make a problem's tests, building each when it is first needed.
pub struct Maker<'a> {
    pub(super) provider: &'a TestProvider,
    pub(super) problem: &'a Problem,
    pub(super) generators: HashMap<&'a JurySource, JuryProgram<'a>>,
    pub(super) validators: Vec<JuryProgram<'a>>,
    /// The reference, and the other solutions that make answers.
    solvers: HashMap<&'a JurySource, JuryProgram<'a>>,
}

impl TestProvider {
    /// Makes every test, with only the programs that judging cannot do without.
    pub fn for_judging(&self, problem: &Problem) -> Result<Vec<TestData>> {
        Ok(self.generate(&problem.for_judging(), false)?.tests)
    }

    /// Makes every test. `force` runs every program again, whatever the cache holds.
    pub fn generate(&self, problem: &Problem, force: bool) -> Result<Generated> {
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

    /// Makes a test's files again if they are damaged or gone, and returns their stamps.
    pub(super) fn repair_data(&self, problem: &Problem, data: &TestData) -> Result<Vec<Stamp>> {
        let stamps = || Data::stamps(&[&data.input, &data.answer]);
        if let Some(stamps) = stamps()? {
            return Ok(stamps);
        }
        problem.settings.cached.repair_all()?;
        let (problem, test) = (problem.for_judging(), &problem.tests[data.index]);
        let steps = Steps {
            maker: Maker::new(self, &problem)?,
            force: false,
        };
        let groups = problem.scheme.groups_by_test(problem.tests.len());
        // A file is named by its content, so the same content comes back under the same name.
        steps.test(data.index, test, &groups[data.index])?;
        stamps()?.ok_or_else(|| {
            let name = &test.name;
            Error::judge(format!("test `{name}` was lost from the cache, and came out differently when it was made again"))
                .help("judge again; the package has changed, or its programs are not deterministic")
        })
    }
}

impl<'a> Maker<'a> {
    pub fn new(provider: &'a TestProvider, problem: &'a Problem) -> Result<Self> {
        provider.programs.protect(problem);
        let read = |role, source| JuryProgram::read(&provider.programs, problem, role, source);
        let mut generators = HashMap::new();
        for Generation { generator, .. } in generations(problem).chain(&problem.jury.stress) {
            if !generators.contains_key(generator) {
                generators.insert(generator, read("generator", generator)?);
            }
        }
        let mut solvers = HashMap::new();
        let named = problem
            .tests
            .iter()
            .flat_map(|it| &it.extras.recipe.solution);
        for source in named.chain(&problem.jury.reference) {
            if !solvers.contains_key(source) {
                solvers.insert(
                    source,
                    JuryProgram::reference(&provider.programs, problem, source)?,
                );
            }
        }
        Ok(Maker {
            provider,
            problem,
            generators,
            validators: (problem.jury.validators.iter())
                .map(|validator| read("validator", &validator.source))
                .collect::<Result<_>>()?,
            solvers,
        })
    }

    /// Reads one more of the problem's programs.
    pub fn read(&self, role: &'static str, source: &JurySource) -> Result<JuryProgram<'a>> {
        JuryProgram::read(&self.provider.programs, self.problem, role, source)
    }

    /// Runs the reference solution on `input`.
    pub fn answer(&self, input: &File, test: Option<usize>) -> Result<File> {
        let extras = test.map(|test| &self.problem.tests[test].extras);
        self.answer_with(input, extras.unwrap_or(&Extras::default()))
    }

    /// Builds all programs side by side. A failure is kept until the program is needed.
    pub fn build_all(&self) {
        let programs = self.generators.values().chain(&self.validators);
        let programs = Vec::from_iter(programs.chain(self.solvers.values())).into_par_iter();
        (self.provider.workers).install(|| programs.for_each(|program| drop(program.built())));
    }

    fn answer_key(&self, input: &Data, extras: &Extras) -> Result<Digest> {
        let (problem, cache) = (self.problem, &self.provider.cache);
        let digest =
            |file: &Attachment| Ok((file.name.clone(), Data::at(&file.path).digest(cache)?));
        let files: Vec<_> = extras.files.iter().map(digest).collect::<Result<_>>()?;
        let interactor = self
            .provider
            .programs
            .interactor(problem)?
            .map(|it| it.program.key);
        let setting = (&problem.io.output, &extras.arguments, files, interactor);
        Ok(Digest::key(
            "answer",
            &(self.solver(extras)?.key, input.digest(cache)?, setting),
        ))
    }

    fn answer_with(&self, input: &File, extras: &Extras) -> Result<File> {
        (self.solver(extras)?).using(|program| self.answer_by(program, input, extras))
    }

    fn answer_by(&self, program: &Program, input: &File, extras: &Extras) -> Result<File> {
        let (reference, files) = (self.solver(extras)?, open_all(&extras.files)?);
        let mut job = program.job(&extras.arguments, self.limits());
        job.files
            .extend(files.iter().map(|(name, file)| (name.clone(), file)));
        if let Some(interactor) = self.provider.programs.interactor(self.problem)? {
            return self.provider.runner.interactor_output(
                (&self.problem.task.kind, &interactor),
                input,
                job,
            );
        }
        job.stdin = Some(input);
        // Whichever way the reference does its input and output, `--file-io` leaves the tests as they are.
        let io = &self.problem.io;
        job.files.extend(io.input.clone().map(|name| (name, input)));
        job.collect.extend(io.output.clone());
        let mut outcome = self.provider.sandbox.run(&job)?;
        match outcome.succeeded() {
            true => Ok(outcome.files.pop().map_or(outcome.stdout, |(_, file)| file)),
            false => Err(reference.failure(&outcome)),
        }
    }

    fn solver(&self, extras: &Extras) -> Result<&JuryProgram<'a>> {
        let missing = || {
            Error::usage("there is no reference solution to make the answer")
                .help("name one in the package")
        };
        let source = extras
            .recipe
            .solution
            .as_ref()
            .or(self.problem.jury.reference.as_ref());
        source
            .and_then(|it| self.solvers.get(it))
            .ok_or_else(missing)
    }

    /// The jury's limits, or more where the problem's own are near them.
    pub(super) fn limits(&self) -> Limits {
        let (jury, own) = (self.problem.settings.jury_limits, self.problem.limits);
        Limits {
            time: jury.time.max(own.time * 3),
            memory: jury.memory.max(own.memory),
            output: jury.output.max(own.output),
        }
    }
}

fn generations(problem: &Problem) -> impl Iterator<Item = &Generation> {
    problem
        .tests
        .iter()
        .flat_map(|test| test.input.generations())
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
        let is_new = |key| self.noted::<Digest>(key).is_none();
        if inputs.any(|generation| self.maker.input_key(generation).is_ok_and(is_new)) {
            self.maker.build_all();
        }
    }

    /// The test's files, and whether any program ran.
    fn test(&self, index: usize, test: &Test, groups: &[usize]) -> Result<(TestData, bool)> {
        let ran = Cell::new(false);
        let first = self.input(&test.input, &ran)?;
        let made = match self.with_answer(first.clone(), index, groups, &ran) {
            Err(_) if Data::stamps(&[&first.0])?.is_none() => {
                self.with_answer(self.input(&test.input, &ran)?, index, groups, &ran)
            }
            made => made,
        }?;
        hashes::require_sha256(&self.maker.provider.cache, test, &made)?;
        Ok((made, ran.get()))
    }

    /// The input, and the answer if its generator made one.
    fn input(&self, input: &Input, ran: &Cell<bool>) -> Result<(Data, Option<Data>)> {
        let cache = &self.maker.provider.cache;
        match input {
            Input::Generated(generation) => self.generated(generation, ran),
            Input::Joined(parts) => {
                let parts = parts.iter().map(|part| Ok(self.input(part, ran)?.0));
                let parts: Vec<Data> = parts.collect::<Result<_>>()?;
                let digests = parts.iter().map(|part| part.digest(cache));
                let key = Digest::key("joined", &digests.collect::<Result<Vec<_>>>()?);
                let known = self.kept(self.noted(key))?;
                Ok((
                    known.map_or_else(|| self.keep(key, joined(&parts)?), Ok)?,
                    None,
                ))
            }
            Input::File(_) | Input::Text(_) => Ok((self.maker.data(input)?, None)),
        }
    }

    fn generated(&self, generation: &Generation, ran: &Cell<bool>) -> Result<(Data, Option<Data>)> {
        let (key, cache) = (
            self.maker.input_key(generation)?,
            &self.maker.provider.cache,
        );
        let answer_key = Digest::key("generated answer", &key);
        let noted: Option<Option<Digest>> = match generation.call.answer {
            Some(_) => self.noted(answer_key),
            None => Some(None),
        };
        if let (Some(input), Some(digest)) = (self.kept(self.noted(key))?, noted) {
            let answer = self.kept(digest)?;
            if answer.is_some() == digest.is_some() {
                return Ok((input, answer));
            }
        }
        ran.set(true);
        let made = self.maker.generate(generation)?;
        let answer = made
            .answer
            .map(|file| cache.put_blob(reader(&file)))
            .transpose()?;
        if generation.call.answer.is_some() {
            cache.put_note(answer_key, &answer.as_ref().map(|blob| blob.digest))?;
        }
        Ok((
            self.keep(key, reader(&made.input))?,
            answer.map(Data::cached),
        ))
    }

    /// Validates a test's input, and adds its answer.
    fn with_answer(
        &self,
        (input, generated): (Data, Option<Data>),
        index: usize,
        groups: &[usize],
        ran: &Cell<bool>,
    ) -> Result<TestData> {
        let (maker, cache) = (&self.maker, &self.maker.provider.cache);
        let test = &maker.problem.tests[index];
        for call in maker.calls(Some(index), groups) {
            self.validate(&input, &call, ran)?;
        }
        let answer = match &test.answer {
            Some(path) => Data::saved(path, maker.problem, cache)?,
            None if let Some(text) = &test.extras.recipe.answer => {
                Data::cached(cache.put_blob(text.as_bytes())?)
            }
            None if let Some(answer) = generated => answer,
            None if !maker.problem.makes_answers() => {
                Data::cached(cache.put_blob(std::io::empty())?)
            }
            None if maker.solver(&test.extras).is_err() => {
                // What is judged may be a clean copy in the cache.
                let message = match &test.input {
                    Input::File(path) => format!("{} has no answer", path.display()),
                    _ => "it has no answer".to_owned(),
                };
                return Err(Error::usage(message).help("put its .ans or .out file beside it, or name a reference solution; an interactive task needs --interactor"));
            }
            None => {
                let key = maker.answer_key(&input, &test.extras)?;
                self.cached(key, ran, || {
                    let answer = maker.answer_with(&input.open()?, &test.extras)?;
                    // The answer to an input that was damaged meanwhile must not be kept.
                    Data::stamps(&[&input])?
                        .map(|_| answer)
                        .ok_or_else(keeps_changing)
                })?
            }
        };
        let terms = test.extras.terms.clone();
        Ok(TestData {
            input,
            answer,
            index,
            terms,
        })
    }

    fn validate(&self, input: &Data, call: &Call, ran: &Cell<bool>) -> Result<()> {
        let (ruling, is_new) = self.maker.ruling_on(input, call, self.force)?;
        ran.set(ran.get() || is_new);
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

    fn noted<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        self.maker.provider.cache.note(key).filter(|_| !self.force)
    }

    fn kept(&self, digest: Option<Digest>) -> Result<Option<Data>> {
        let blob = digest.map(|digest| self.maker.provider.cache.blob(digest));
        Ok(blob.transpose()?.flatten().map(Data::cached))
    }

    fn keep(&self, key: Digest, content: impl Read) -> Result<Data> {
        let cache = &self.maker.provider.cache;
        let blob = cache.put_blob(content)?;
        cache.put_note(key, &blob.digest)?;
        Ok(Data::cached(blob))
    }

    fn cached(
        &self,
        key: Digest,
        ran: &Cell<bool>,
        make: impl FnOnce() -> Result<File>,
    ) -> Result<Data> {
        if let Some(known) = self.kept(self.noted(key))? {
            return Ok(known);
        }
        ran.set(true);
        self.keep(key, reader(&make()?))
    }
}
