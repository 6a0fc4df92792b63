//! The keys of stored results: everything that a build or a test's result depends on.
//!
//! The model's structs are destructured here without `..`, so that a new field does not compile
//! until it is either added to a key or explicitly ignored.

use crate::cache::{Cache, Digest};
use crate::check::Terms;
use crate::judging::programs::{JuryProgram, Programs};
use crate::judging::{Data, Prepared, Submission};
use crate::problem::{
    Attachment, CheckerKind, Extras, Interactor, Io, JurySource, Kind, Manager, Problem, Task,
    Wiring,
};
use crate::sandbox::{Limits, SandboxMode};
use crate::util::error::{Error, Result};

/// What one test's results depend on, beside the program and its limits.
pub(crate) struct TestKeys {
    /// For a run that did not end well, and so met neither the checker nor the answer.
    unchecked: Digest,
    checked: Digest,
}

impl TestKeys {
    /// The keys of an unchecked and of a checked result.
    pub fn under(&self, limits: Limits) -> [Digest; 2] {
        [self.unchecked, self.checked].map(|key| Digest::key("result", &(key, limits)))
    }
}

pub(crate) fn of_program(
    programs: &Programs,
    submission: &Submission,
    sandbox: SandboxMode,
) -> Result<Digest> {
    let source = &submission.prepared.problem.complete(&submission.source)?;
    let program = (
        programs.key(source)?,
        &source.class,
        &source.language.out_of_memory,
    );
    Ok(Digest::key(
        "log",
        &(env!("CARGO_PKG_VERSION"), sandbox, program),
    ))
}

pub(crate) fn of_build(submission: &Submission) -> Digest {
    Digest::key(
        "compilation",
        &submission.prepared.problem.settings.compile_limits,
    )
}

pub(crate) fn of_tests(
    programs: &Programs,
    cache: &Cache,
    prepared: &Prepared,
) -> Result<Vec<TestKeys>> {
    let problem = &prepared.problem;
    let (task, jury) = (of_task(problem), of_jury(programs, cache, problem)?);
    // In an interaction, and from one pass to the next, the jury has a say in how the run ends.
    let jury_takes_part = problem.is_interactive() || problem.task.passes.is_some();
    let mut keys = Vec::new();
    for (test, data) in problem.tests.iter().zip(&prepared.data) {
        let Extras {
            arguments,
            files,
            terms,
            output_name,
            // What it makes is in the data.
            recipe: _,
        } = &test.extras;
        let (input, answer) = (data.input.digest(cache)?, data.answer.digest(cache)?);
        // Outputs that are handed in go by their tests' places.
        let place = matches!(problem.task.kind, Kind::OutputOnly).then_some((
            data.index,
            &test.name,
            output_name,
        ));
        let run = (task, input, arguments, attached(cache, files)?, place);
        let run = Digest::key("run", &run);
        let Terms {
            arguments,
            comparison,
            worth,
        } = terms;
        let terms = (arguments, format!("{comparison:?} {worth:?}"));
        let checked = Digest::key("check", &(run, answer, jury, terms));
        let unchecked = if jury_takes_part { checked } else { run };
        keys.push(TestKeys { unchecked, checked });
    }
    Ok(keys)
}

/// How a submission is run.
fn of_task(problem: &Problem) -> Digest {
    let Task {
        kind,
        passes,
        // These are in the keys of the programs.
        included: _,
        constants: _,
        macros: _,
        // A source in another language is never looked up.
        languages: _,
        code_limit: _,
        output_token,
        // These are in the limits.
        time_multipliers: _,
        memory_multipliers: _,
    } = &problem.task;
    let Io { input, output } = &problem.io;
    let key = Digest::key(
        "task",
        &(matches!(kind, Kind::OutputOnly), passes, input, output),
    );
    // Results that were stored for tasks without one keep their keys.
    output_token
        .as_ref()
        .map_or(key, |token| Digest::key("task", &(key, token)))
}

/// The programs that judge it.
fn of_jury(programs: &Programs, cache: &Cache, problem: &Problem) -> Result<Digest> {
    let program = |role, source: &JurySource| {
        let key = JuryProgram::read(programs, problem, role, source)?.key;
        Ok::<_, Error>((key, attached(cache, &source.resources)?))
    };
    let checker = match &problem.checker {
        CheckerKind::BuiltIn(comparison) => (Vec::new(), format!("{comparison:?}")),
        CheckerKind::Programs(sources, protocol) => {
            let programs = sources.iter().map(|source| program("checker", source));
            (programs.collect::<Result<_>>()?, format!("{protocol:?}"))
        }
    };
    let interactor = match &problem.task.kind {
        Kind::Batch | Kind::OutputOnly => None,
        Kind::Interactive(Interactor {
            source,
            protocol,
            then_checker,
        }) => Some((
            program("interactor", source)?,
            format!("{protocol:?} {then_checker}"),
        )),
        Kind::Communication(Manager {
            source,
            processes,
            wiring,
        }) => Some((
            program("manager", source)?,
            format!("{} {processes}", stored_name(*wiring)),
        )),
    };
    Ok(Digest::key("jury", &(checker, interactor)))
}

/// What the keys of stored results call a wiring.
fn stored_name(wiring: Wiring) -> &'static str {
    match wiring {
        Wiring::Streams => "Streams",
        Wiring::Fifos => "Fifos",
        Wiring::Separate => "Hydro",
    }
}

fn attached(cache: &Cache, files: &[Attachment]) -> Result<Vec<(String, Digest)>> {
    let digest =
        |Attachment { name, path }: &Attachment| Ok((name.clone(), Data::at(path).digest(cache)?));
    files.iter().map(digest).collect()
}
