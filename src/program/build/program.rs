//! A built program, and the jobs that run it.

use std::path::Path;
use std::sync::{Arc, OnceLock};

use super::Source;
use crate::cache::{Digest, SealedFolder};
use crate::program::language::{Language, Toolchain};
use crate::sandbox::{Job, Limits, Outcome, View};
use crate::util::units::Bytes;

/// A program that is ready to run.
#[derive(Debug)]
pub struct Program {
    pub language: Arc<Language>,
    /// Changes whenever the program's behaviour may.
    pub key: Digest,
    /// Its source's label, and the text of its first file.
    pub label: String,
    pub text: String,
    /// The command, with the placeholders that depend on the limits still in it.
    pub(super) argv: Vec<String>,
    pub(super) toolchain: Arc<Toolchain>,
    pub(super) stored: Stored,
    /// What to build it from again, and the compiler's limits.
    pub(super) recipe: (Source, Limits),
}

/// A program's files in the cache, and all that it may read.
#[derive(Debug)]
pub(super) struct Stored {
    pub files: SealedFolder,
    pub view: View,
    /// What took its place once it was damaged.
    pub next: OnceLock<Box<Stored>>,
}

impl Program {
    pub(super) fn current(&self) -> &Stored {
        let all = std::iter::successors(Some(&self.stored), |it| it.next.get().map(|it| &**it));
        all.last().unwrap_or(&self.stored)
    }

    /// A job that runs the program with `arguments` and an empty input.
    pub fn job(&self, arguments: &[String], limits: Limits) -> Job<'_> {
        let mut job = job(
            &self.language,
            &self.toolchain,
            &self.argv,
            &self.current().view,
            limits,
        );
        job.argv.extend_from_slice(arguments);
        job
    }

    /// The folder of its files.
    pub fn folder(&self) -> &Path {
        &self.current().files.path
    }

    /// Whether the program's runtime reported a crash. Its exit code may look like a verdict, and is
    /// 0 if only one of its threads crashed.
    pub fn crashed(&self, outcome: &Outcome) -> bool {
        let stderr = String::from_utf8_lossy(&outcome.stderr);
        self.language
            .crashed
            .as_ref()
            .is_some_and(|words| words.0.is_match(&stderr))
    }
}

/// A job that runs one of a language's commands, with its sizes filled in from `limits`.
pub(super) fn job<'a>(
    language: &'a Language,
    toolchain: &Toolchain,
    argv: &[String],
    view: &'a View,
    limits: Limits,
) -> Job<'a> {
    /// The largest stack that the JVM accepts.
    const MAX_STACK: Bytes = Bytes::mib(1024);
    let memory = limits.memory.as_mib().max(1);
    let heap = memory
        .saturating_sub(language.runtime_memory.as_mib())
        .max(memory.div_ceil(2));
    let fill = |word: &String| {
        word.replace("{memory}", &memory.to_string())
            .replace("{heap}", &heap.to_string())
            .replace("{stack}", &memory.min(MAX_STACK.as_mib()).to_string())
    };
    Job {
        env: toolchain.env.iter().map(fill).collect(),
        out_of_memory: language.out_of_memory.as_ref().map(|words| &words.0),
        ..Job::new(argv.iter().map(fill).collect(), view, limits)
    }
}
