//! Runs a language's compiler on a source, in the sandbox.

use std::fs::File;
use std::path::PathBuf;

use super::{Builder, Source, program};
use crate::program::language::{Language, Retry, Shortcut, Toolchain};
use crate::sandbox::{Ending, Job, Limits, Outcome, Role, memory_file};
use crate::util::error::{Error, Result};
use crate::util::text::first_lines;

/// How many lines of a compiler's words are kept.
const LOG_LINES: usize = 100;

/// What a compiler made.
pub struct Compiled {
    /// None if it failed.
    pub files: Option<Vec<(String, File)>>,
    pub log: String,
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

/// A language's compiler on this host.
pub struct Compiler<'a> {
    pub builder: &'a Builder,
    pub language: &'a Language,
    pub toolchain: &'a Toolchain,
    pub limits: Limits,
}

impl Compiler<'_> {
    pub fn compile(&self, source: &Source) -> Result<Compiled> {
        let Some(command) = &self.language.compile else {
            return Ok(Compiled {
                files: Some(files_of(source)?),
                log: String::new(),
            });
        };
        let mut outcome = self.run_with_retries(self.toolchain.resolve(command), source)?;
        let mut log = vec![first_lines(&outcome.stderr, LOG_LINES)];
        let built = outcome.succeeded() && !outcome.files.is_empty();
        if outcome.succeeded() && !built {
            log.push("the compiler made no program of this source".to_owned());
        } else if !built && (!matches!(outcome.ending, Ending::Exited(_)) || log[0].is_empty()) {
            log.push(format!("the compiler failed: {}", outcome.cause));
        }
        if self.language.is_interpreted() {
            let data = files_of(source)?.into_iter().skip(source.files.len());
            let data: Vec<_> = data
                .filter(|(name, _)| outcome.file(name).is_none())
                .collect();
            outcome.files.extend(data);
        }
        let log = log.join("\n").trim_start_matches('\n').to_owned();
        Ok(Compiled {
            files: built.then_some(outcome.files),
            log,
        })
    }

    /// The try that succeeded, or else the one with the least to complain of, which is likely the
    /// one that the author meant.
    fn run_with_retries(&self, mut command: Vec<String>, source: &Source) -> Result<Outcome> {
        let mut untried: Vec<&Retry> = self.language.retry.iter().collect();
        let mut best: Option<Outcome> = None;
        loop {
            let outcome = self.run_quickly(&command, source)?;
            require_sound_host(&outcome, source)?;
            let retry = take_retry(&mut untried, &outcome);

            let is_better = |earlier: &Outcome| earlier.stderr.len() <= outcome.stderr.len();
            let kept = best.filter(|earlier| !outcome.succeeded() && is_better(earlier));
            let kept = kept.unwrap_or(outcome);
            let Some(retry) = retry else {
                return Ok(kept);
            };
            best = Some(kept);
            command.retain(|word| Some(word) != retry.drop.as_ref());
            command.extend(retry.add.clone());
        }
    }

    /// Runs `command` with what makes it quicker, and again without what may be why it failed.
    fn run_quickly(&self, command: &[String], source: &Source) -> Result<Outcome> {
        let run = |more: Option<&String>| {
            let mut argv = fill(command, source);
            argv.extend(more.cloned());
            match self.run_with_prelude(command, argv.clone(), source)? {
                Some(outcome) => Ok(outcome),
                None => self.run(&argv, &files_of(source)?, None),
            }
        };
        if let Some(Shortcut { add, unless, .. }) = &self.toolchain.shortcut {
            let outcome = run(Some(add))?;
            if outcome.succeeded() || !unless.0.is_match(&String::from_utf8_lossy(&outcome.stderr))
            {
                return Ok(outcome);
            }
        }
        run(None)
    }

    /// One run, which may also read the cached folder `aid`.
    pub(super) fn run(
        &self,
        argv: &[String],
        files: &[(String, File)],
        aid: Option<PathBuf>,
    ) -> Result<Outcome> {
        let view = self.builder.view(self.toolchain, aid);
        self.builder.sandbox.run(&Job {
            role: Role::Compiler,
            files: files
                .iter()
                .map(|(name, file)| (name.clone(), file))
                .collect(),
            collect: self.language.keep.clone(),
            out_of_memory: None,
            ..program::job(self.language, argv, &view, self.limits)
        })
    }
}

/// A source's texts and then its data, by name.
pub fn files_of(source: &Source) -> Result<Vec<(String, File)>> {
    let texts = source
        .files
        .iter()
        .map(|file| (&file.name, file.text.as_bytes()));
    let data = source.data.iter().map(|(name, bytes)| (name, &**bytes));
    texts
        .chain(data)
        .map(|(name, bytes)| Ok((name.clone(), memory_file(bytes)?)))
        .collect()
}

/// Fails if the compiler was let down by the host: a full disk, or one of its parts being killed.
fn require_sound_host(outcome: &Outcome, source: &Source) -> Result<()> {
    const SIGNS: [&str; 4] = [
        "No space left on device",
        "Disk quota exceeded",
        "Killed signal terminated program",
        "signal: 9, SIGKILL",
    ];
    let words = String::from_utf8_lossy(&outcome.stderr);
    let is_quoted = |sign: &str| source.files.iter().any(|file| file.text.contains(sign));
    match SIGNS
        .into_iter()
        .find(|sign| words.contains(sign) && !is_quoted(sign))
    {
        Some(sign) if matches!(outcome.ending, Ending::Exited(1..)) => Err(Error::judge(format!(
            "the host let the compiler down: {sign}"
        ))
        .help("free some memory, and some room in TMPDIR, and judge again")),
        _ => Ok(()),
    }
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
