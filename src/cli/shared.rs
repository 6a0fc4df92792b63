//! What all commands share: their common flags, their exit codes, and how they print.

use std::io::{ErrorKind, Read};
use std::num::NonZero;
use std::path::{Path, PathBuf};

use clap::{Args, ValueEnum};
use serde::Serialize;

use crate::judging::{Judge, Options};
use crate::problem::{self, Problem, ProblemSet};
use crate::report::SCHEMA;
use crate::sandbox::SandboxMode;
use crate::score::verdict::Verdict;
use crate::util::error::{Doing, Result};

/// The exit codes. Of several results, the greatest counts.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Exit {
    Passed,
    NotPassed,
    WrongCall,
    JudgeFailed,
}

impl From<Verdict> for Exit {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Accepted => Exit::Passed,
            Verdict::JudgeError => Exit::JudgeFailed,
            _ => Exit::NotPassed,
        }
    }
}

#[derive(Args)]
#[command(next_help_heading = "For every command")]
pub struct Shared {
    /// How many programs run at once [default: the number of usable cores]
    #[arg(long, short, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// How programs are confined; `auto` takes the strongest that works, and never `none`
    #[arg(
        long,
        global = true,
        value_enum,
        default_value = "auto",
        value_name = "MODE"
    )]
    sandbox: SandboxChoice,
    /// Print one JSON document on standard output
    #[arg(long, global = true)]
    json: bool,
}

#[derive(Clone, Copy, ValueEnum)]
enum SandboxChoice {
    Auto,
    Namespaces,
    Landlock,
    None,
}

impl Shared {
    pub fn options(&self) -> Options {
        Options {
            jobs: self.jobs.and_then(|jobs| NonZero::new(jobs.into())),
            sandbox: match self.sandbox {
                SandboxChoice::Auto => None,
                SandboxChoice::Namespaces => Some(SandboxMode::Namespaces),
                SandboxChoice::Landlock => Some(SandboxMode::Landlock),
                SandboxChoice::None => Some(SandboxMode::None),
            },
            cache: None,
        }
    }

    /// A judge that shows its progress and warnings.
    pub fn judge(&self) -> Result<Judge> {
        let judge = Judge::with_progress(&self.options(), super::stderr::progress())?;
        if judge.sandbox.is_off() {
            judge
                .progress
                .warn("the sandbox is off: programs can do whatever you can");
        }
        Ok(judge)
    }

    /// Prints a result: with `--json` the fields of `document`, and otherwise `text`.
    pub fn print(&self, document: impl Serialize, text: impl FnOnce() -> String) -> Result<()> {
        #[derive(Serialize)]
        struct WithSchema<T> {
            schema: u32,
            #[serde(flatten)]
            document: T,
        }
        let printed = match self.json {
            true => {
                serde_json::to_string(&WithSchema {
                    schema: SCHEMA,
                    document,
                })
                .doing("write JSON")?
                    + "\n"
            }
            false => text(),
        };
        write_out(printed.as_bytes())
    }

    /// As [`Shared::print`], for a document that is in a file already.
    pub fn print_file(&self, document: &Path, text: impl FnOnce() -> String) -> Result<()> {
        match self.json {
            true => write_out(std::fs::File::open(document).doing("read the results back")?),
            false => write_out(text().as_bytes()),
        }
    }
}

fn write_out(mut content: impl Read) -> Result<()> {
    match std::io::copy(&mut content, &mut std::io::stdout()) {
        // The reader has seen enough, as `head` does.
        Err(cause) if cause.kind() == ErrorKind::BrokenPipe => Ok(()),
        written => written.map(drop).doing("write to standard output"),
    }
}

/// The problems named, or with none all those of the nearest set.
pub fn named_or_all(names: &[PathBuf]) -> Result<Vec<Problem>> {
    match names {
        [] => ProblemSet::required(ProblemSet::nearest()?.as_ref())?.load_all(),
        _ => problem::find_all(names),
    }
}
