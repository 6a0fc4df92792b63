//! Gets a test's input from wherever it is: a file, a text or a generator.

use std::fs::File;
use std::io::Read;

use super::{Data, Maker};
use crate::cache::Digest;
use crate::judging::programs::JuryProgram;
use crate::judging::run::open_all;
use crate::problem::{Channel, Generation, Input};
use crate::sandbox::{Ending, Outcome, reader};
use crate::util::error::{Error, Result};

/// Where standard error goes if it is the answer, since the sandbox keeps only its ends.
const ERRORS: &str = ".standard-error";

/// What one call of a generator made.
pub(super) struct Made {
    pub input: File,
    pub answer: Option<File>,
}

impl Maker<'_> {
    /// Runs a generator for its input.
    pub fn input(&self, generation: &Generation) -> Result<File> {
        Ok(self.generate(generation)?.input)
    }

    /// Makes `input` anew, whether or not it is a test's.
    pub fn data(&self, input: &Input) -> Result<Data> {
        let cache = &self.provider.cache;
        let blob = match input {
            Input::File(path) => return Data::saved(path, self.problem, cache),
            Input::Text(text) => cache.put_blob(text.as_bytes()),
            Input::Generated(generation) => cache.put_blob(reader(&self.input(generation)?)),
            Input::Joined(parts) => {
                let parts = parts.iter().map(|part| self.data(part));
                cache.put_blob(joined(&parts.collect::<Result<Vec<_>>>()?)?)
            }
        };
        blob.map(Data::cached)
    }

    /// Changes whenever what one of the tests' generators makes may.
    pub(super) fn input_key(&self, generation: &Generation) -> Result<Digest> {
        let (call, cache) = (&generation.call, &self.provider.cache);
        let paths = call
            .stdin
            .iter()
            .chain(call.files.iter().map(|it| &it.path));
        let given = paths.map(|path| Data::at(path).digest(cache));
        let given: Vec<Digest> = given.collect::<Result<_>>()?;
        let program = self.generators[&generation.generator].key;
        let manner = (
            call.may_print,
            &call.retries,
            &call.answer,
            &call.forbidden,
            given,
        );
        let key = (program, &generation.arguments, &generation.file, manner);
        Ok(Digest::key("input", &key))
    }

    pub(super) fn generate(&self, generation: &Generation) -> Result<Made> {
        let (source, call, read) = (&generation.generator, &generation.call, &mut None);
        let generator = match self.generators.get(source) {
            Some(known) => known,
            None => read.insert(self.read("generator", source)?),
        };
        let mut tries = call.retries.iter();
        let mut arguments = &generation.arguments;
        loop {
            let outcome = self.call(generator, generation, arguments)?;
            let is_late = matches!(outcome.ending, Ending::CpuLimit | Ending::WallLimit);
            match (harvest(generator, generation, outcome), tries.next()) {
                (Ok(made), _) => return Ok(made),
                (Err(_), Some(next)) if !is_late => arguments = next,
                (Err(error), _) => {
                    let arguments = arguments.join(" ");
                    return Err(error.within(format_args!("with the arguments `{arguments}`")));
                }
            }
        }
    }

    fn call(
        &self,
        generator: &JuryProgram,
        generation: &Generation,
        arguments: &[String],
    ) -> Result<Outcome> {
        let call = &generation.call;
        let stdin = call.stdin.as_ref().map(|path| Data::at(path).open());
        let (stdin, files) = (stdin.transpose()?, open_all(&call.files)?);
        generator.using(|program| {
            let mut job = program.job(arguments, self.limits());
            job.stdin = stdin.as_ref();
            (job.files).extend(files.iter().map(|(name, file)| (name.clone(), file)));
            let wanted = [
                generation.file.as_deref(),
                call.forbidden.as_deref(),
                answer_file(generation),
            ];
            job.collect
                .extend(wanted.into_iter().flatten().map(str::to_owned));
            if let Some(Channel::StandardError) = call.answer {
                let shell = ["/bin/sh", "-c", &format!("exec \"$0\" \"$@\" 2>{ERRORS}")];
                job.argv.splice(..0, shell.map(str::to_owned));
            }
            self.provider.sandbox.run(&job)
        })
    }
}

fn answer_file(generation: &Generation) -> Option<&str> {
    generation
        .call
        .answer
        .as_ref()
        .map(|channel| match channel {
            Channel::StandardError => ERRORS,
            Channel::File(name) => name.as_str(),
        })
}

fn harvest(generator: &JuryProgram, generation: &Generation, mut outcome: Outcome) -> Result<Made> {
    if !outcome.succeeded() {
        let help = "correct the arguments or the generator; if it needs more time or memory, raise [jury_limits] in judge.toml";
        return Err(generator.failure(&outcome).help(help));
    }
    let mut take = |name: Option<&str>| {
        let at = (outcome.files.iter()).position(|(found, _)| Some(found.as_str()) == name)?;
        Some(outcome.files.remove(at))
    };
    if let Some((name, _)) = take(generation.call.forbidden.as_deref()) {
        let message = format!("a generator that writes {name} is not supported");
        return Err(Error::usage(message).help("state what it says in the package instead"));
    }
    let answer = take(answer_file(generation)).map(|(_, file)| file);
    let written = take(generation.file.as_deref());
    let has_printed = outcome.stdout.metadata().is_ok_and(|it| it.len() > 0);
    let input = match (&generation.file, written) {
        (_, Some((_, file))) => file,
        (None, None) => outcome.stdout,
        (Some(_), None) if generation.call.may_print && has_printed => outcome.stdout,
        (Some(name), None) => return Err(generator.error(format!("wrote no file `{name}`"))),
    };
    Ok(Made { input, answer })
}

/// Reads `parts` one after another.
pub(super) fn joined(parts: &[Data]) -> Result<impl Read + use<>> {
    let start: Box<dyn Read> = Box::new(std::io::empty());
    (parts.iter()).try_fold(start, |before, part| {
        Ok(Box::new(before.chain(part.open()?)) as _)
    })
}
