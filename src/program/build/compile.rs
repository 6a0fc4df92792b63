//! Runs a language's compiler on a source, in the sandbox.

use std::fs::File;
use std::path::{Component, Path, PathBuf};

use super::{Builder, Source, executable, program, static_link};
use crate::program::language::{Language, Retry, Shortcut, Toolchain};
use crate::sandbox::{Ending, Job, Limits, Outcome, PROGRAM, Role, memory_file};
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
    fill_with_class(command, source, &source.class)
}

pub fn fill_with_class(command: &[String], source: &Source, class: &str) -> Vec<String> {
    // No name may pass for an option.
    let path = |name: &String| match name.starts_with(['-', '@']) {
        true => format!("./{name}"),
        false => name.clone(),
    };
    let first = source.compiled().next().map(path).unwrap_or_default();
    let fill = |word: &String| match word.as_str() {
        "{source}" => source.compiled().map(path).collect(),
        _ => vec![word.replace("{source}", &first).replace("{class}", class)],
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
        let command = [self.toolchain.resolve(command), source.flags.clone()].concat();
        let mut outcome = self.run_with_retries(command, source)?;
        let words = self.language.without_noise(&outcome.stderr);
        let mut log = vec![first_lines(&words, LOG_LINES)];
        let built = outcome.succeeded() && self.made_a_program(&outcome);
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

    fn made_a_program(&self, outcome: &Outcome) -> bool {
        let started = self.language.run[0].strip_prefix(&format!("{PROGRAM}/"));
        match started.filter(|name| !name.contains('{')) {
            Some(name) => (outcome.file(name))
                .is_some_and(|file| executable::can_start(file, &self.toolchain.reads)),
            None => !outcome.files.is_empty(),
        }
    }

    /// The try that succeeded, or else the one with the least to complain of, which is likely the
    /// one that the author meant.
    fn run_with_retries(&self, mut command: Vec<String>, source: &Source) -> Result<Outcome> {
        let mut untried: Vec<&Retry> = self.language.retry.iter().collect();
        let mut best: Option<Outcome> = None;
        loop {
            let outcome = self.run_quickly(&command, source)?;
            untried.retain(|it| it.add.is_some() || it.drop.iter().any(|it| command.contains(it)));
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

    /// Runs `command` with what makes it or its program quicker, and again without that if it may
    /// be why the compiler failed, or may change what the program does.
    fn run_quickly(&self, command: &[String], source: &Source) -> Result<Outcome> {
        let run = |words: &[String], more: Vec<String>| {
            let argv = [fill(words, source), more].concat();
            if let Some(outcome) = self.run_with_prelude(command, argv.clone(), source)? {
                return Ok(outcome);
            }
            let warmed_up = self.run_warmed_up(&argv, source)?;
            warmed_up.map_or_else(|| self.run_on(&argv, source, None), Ok)
        };
        let mut plain = command.to_vec();
        plain.retain(|word| !self.language.relink || word != static_link::FLAG);
        // A compiler from elsewhere seldom has static libraries that work.
        let is_static = plain != command && self.toolchain.is_system();
        let quick = if is_static { command } else { &plain };
        let fits = |it: &&Shortcut| it.with.iter().all(|word| quick.contains(word));
        let shortcut = self.toolchain.shortcut.as_ref().filter(fits);
        let mut more = Vec::from_iter(shortcut.map(|it| it.add.clone()));
        more.extend(is_static.then(|| static_link::WRITE_MAP.to_owned()));
        if !more.is_empty() {
            let mut outcome = run(quick, more)?;
            let is_map = |file: &mut (String, File)| file.0 == static_link::MAP;
            let map = outcome.files.extract_if(.., is_map).last();
            let words = String::from_utf8_lossy(&outcome.stderr);
            let stands = match outcome.ending {
                Ending::Exited(0) if is_static => {
                    map.is_some_and(|(_, map)| static_link::is_faithful(&map))
                }
                Ending::Exited(0) => true,
                Ending::OutputLimit if is_static => false,
                _ if is_static && static_link::failed(&words) => false,
                _ => !shortcut.is_some_and(|it| it.unless.0.is_match(&words)),
            };
            if stands {
                return Ok(outcome);
            }
        }
        let libraries = (self.toolchain.own_libraries()).filter(|_| self.language.relink);
        let libraries = libraries.map(|folder| format!("-Wl,-rpath,{}", folder.display()));
        run(&plain, libraries.collect())
    }

    /// One run on the files of `source`.
    pub(super) fn run_on(
        &self,
        argv: &[String],
        source: &Source,
        aid: Option<PathBuf>,
    ) -> Result<Outcome> {
        let mut collect = self.language.keep.clone();
        collect.push(static_link::MAP.to_owned());
        self.run(argv, &files_of(source)?, aid, collect)
    }

    /// One run, which may also read the cached folder `aid`.
    pub(super) fn run(
        &self,
        argv: &[String],
        files: &[(String, File)],
        aid: Option<PathBuf>,
        collect: Vec<String>,
    ) -> Result<Outcome> {
        let view = self.builder.view(self.toolchain, aid);
        self.builder.sandbox.run(&Job {
            role: Role::Compiler,
            files: files
                .iter()
                .map(|(name, file)| (name.clone(), file))
                .collect(),
            collect,
            out_of_memory: None,
            ..program::job(self.language, self.toolchain, argv, &view, self.limits)
        })
    }
}

/// A source's texts, then its data, then its language's `support`, by name.
fn files_of(source: &Source) -> Result<Vec<(String, File)>> {
    let Language { id, support, .. } = &*source.language;
    let is_plain = |part: Component| matches!(part, Component::Normal(_));
    if let Some(name) = (support.keys()).find(|name| !Path::new(name).components().all(is_plain)) {
        let message = format!("[languages.{id}] has a support file outside its folder: {name:?}");
        return Err(Error::usage(message).help("give it a relative name without `..`"));
    }
    let texts = (source.files.iter()).map(|file| (&file.name, file.text.as_bytes()));
    let data = source.data.iter().map(|(name, bytes)| (name, &**bytes));
    let support = support.iter().filter(|(name, _)| !source.has(name));
    texts
        .chain(data)
        .chain(support.map(|(name, text)| (name, text.as_bytes())))
        .map(|(name, bytes)| Ok((name.clone(), memory_file(bytes)?)))
        .collect()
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
