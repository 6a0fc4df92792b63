//! Runs a language's compiler on a source, in the sandbox.

use std::fs::File;

use super::{Source, program};
use crate::error::Result;
use crate::language::{Retry, Toolchain};
use crate::sandbox::{Ending, Job, Limits, Outcome, Role, Sandbox, View, memory_file};
use crate::text::first_lines;

/// How many lines of a compiler's words are kept.
const LOG_LINES: usize = 100;

/// What a compiler made.
pub struct Compiled {
    /// None if it failed.
    pub files: Option<Vec<(String, File)>>,
    pub log: String,
    /// Whether it would end the same way under other limits, or on a less busy host.
    pub repeatable: bool,
}

/// `command`, with the placeholders that depend on the source filled in. A word that is only
/// `{source}` becomes all the files to compile.
pub fn fill(command: &[String], source: &Source) -> Vec<String> {
    // No name may pass for an option.
    let path = |name: &String| match name.starts_with(['-', '@']) {
        true => format!("./{name}"),
        false => name.clone(),
    };
    let first = source.compiled().next().map(path).unwrap_or_default();
    let fill = |word: &String| match word.as_str() {
        "{source}" => source.compiled().map(path).collect(),
        _ => vec![
            word.replace("{source}", &first)
                .replace("{class}", &source.class),
        ],
    };
    command.iter().flat_map(fill).collect()
}

pub fn compile(
    source: &Source,
    toolchain: &Toolchain,
    view: &View,
    limits: Limits,
    sandbox: &Sandbox,
) -> Result<Compiled> {
    let language = &source.language;
    let texts = source
        .files
        .iter()
        .map(|file| (&file.name, file.text.as_bytes()));
    let data = source.data.iter().map(|(name, bytes)| (name, &**bytes));
    let files = texts
        .chain(data)
        .map(|(name, bytes)| Ok((name.clone(), memory_file(bytes)?)));
    let files: Vec<(String, File)> = files.collect::<Result<_>>()?;
    let Some(command) = &language.compile else {
        return Ok(Compiled {
            files: Some(files),
            log: String::new(),
            repeatable: true,
        });
    };
    let run = |argv: &[String]| {
        sandbox.run(&Job {
            role: Role::Compiler,
            files: files
                .iter()
                .map(|(name, file)| (name.clone(), file))
                .collect(),
            collect: language.keep.clone(),
            out_of_memory: None,
            ..program::job(language, argv, view, limits)
        })
    };
    let mut argv = fill(&toolchain.resolve(command), source);
    let first = run(&argv)?;
    let mut untried: Vec<&Retry> = language.retry.iter().collect();
    let mut retried = None;
    while let Some(retry) = take_retry(&mut untried, retried.as_ref().unwrap_or(&first)) {
        argv.retain(|word| Some(word) != retry.drop.as_ref());
        argv.extend(retry.add.clone());
        retried = Some(run(&argv)?);
    }
    // A source that fails every way is told what was wrong with it the first way.
    let repeatable = matches!(retried.as_ref().unwrap_or(&first).ending, Ending::Exited(_));
    let mut outcome = retried.filter(Outcome::succeeded).unwrap_or(first);
    let mut log = vec![first_lines(&outcome.stderr, LOG_LINES)];
    let built = outcome.succeeded() && !outcome.files.is_empty();
    if outcome.succeeded() && !built {
        log.push("the compiler made no program of this source".to_owned());
    } else if !built && (!matches!(outcome.ending, Ending::Exited(_)) || log[0].is_empty()) {
        log.push(format!("the compiler failed: {}", outcome.cause));
    }
    if language.is_interpreted() {
        let data = files.into_iter().skip(source.files.len());
        let data: Vec<_> = data
            .filter(|(name, _)| outcome.file(name).is_none())
            .collect();
        outcome.files.extend(data);
    }
    let log = log.join("\n").trim_start_matches('\n').to_owned();
    Ok(Compiled {
        files: built.then_some(outcome.files),
        log,
        repeatable,
    })
}

/// The first retry that fits a compiler's refusal. A compiler that passed a limit gets none.
fn take_retry<'a>(untried: &mut Vec<&'a Retry>, outcome: &Outcome) -> Option<&'a Retry> {
    let Ending::Exited(1..) = outcome.ending else {
        return None;
    };
    let words = String::from_utf8_lossy(&outcome.stderr);
    let fitting = untried
        .iter()
        .position(|retry| retry.when.0.is_match(&words))?;
    Some(untried.remove(fitting))
}
