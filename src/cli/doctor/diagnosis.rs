//! Tries each sandbox and toolchain, to find out which work on this host.

use std::sync::Arc;
use std::time::Duration;

use rayon::prelude::*;
use serde::Serialize;

use super::timing;
use crate::judging::{Judge, Options};
use crate::program::language::{Language, Languages};
use crate::sandbox::{Job, Limits, Sandbox, SandboxMode, Shortcomings, View};
use crate::util::error::{Doing, Error, Result};
use crate::util::progress::Progress;
use crate::util::units::Bytes;

#[derive(Serialize)]
pub struct Diagnosis {
    /// The mode that other commands would use.
    pub sandbox: Option<SandboxMode>,
    pub sandboxes: Vec<HostCheck>,
    /// What that mode cannot do on this host.
    pub warnings: Vec<String>,
    pub toolchains: Vec<HostCheck>,
    /// What makes timing unsteady, each with its remedy.
    pub timing: Vec<String>,
}

/// One thing that was tried.
#[derive(Serialize)]
pub struct HostCheck {
    pub name: String,
    pub works: bool,
    /// What it is, or why it does not work.
    pub message: String,
}

impl HostCheck {
    fn new(name: String, result: Result<String>) -> Self {
        HostCheck {
            name,
            works: result.is_ok(),
            message: result.unwrap_or_else(|error| error.to_string()),
        }
    }
}

pub fn diagnose(options: &Options, languages: &Languages, progress: Progress) -> Result<Diagnosis> {
    // Looked at first, before the probes add their own load.
    let timing = timing::notes("/".as_ref());
    // A cache of its own: everything really runs, and nothing is left.
    let cache = crate::util::interrupt::TemporaryFolder::new().doing("make a temporary folder")?;
    let judge = Judge::new(&Options {
        cache: Some(cache.path().to_owned()),
        ..options.clone()
    })?;
    let modes = [SandboxMode::Namespaces, SandboxMode::Landlock];
    let sandboxes = modes
        .map(|mode| HostCheck::new(mode.to_string(), try_sandbox(mode, &judge)))
        .into();
    let sandbox = judge.sandbox.mode().ok();
    let languages: Vec<_> = languages.iter().collect();
    let stage = progress.stage("Trying the toolchains", languages.len());
    let probe = |language: &&Arc<Language>| {
        let result = match sandbox {
            Some(_) => judge
                .builder
                .prove(language)
                .and_then(|()| judge.builder.version(language)),
            None => Err(Error::judge("not tried without a sandbox")),
        };
        stage.advance(1);
        HostCheck::new(language.id.clone(), result)
    };
    let toolchains = judge
        .workers
        .install(|| languages.par_iter().map(probe).collect());
    let Shortcomings { warnings, notes } = judge.sandbox.shortcomings();
    Ok(Diagnosis {
        sandbox,
        warnings: [warnings, notes].concat(),
        sandboxes,
        toolchains,
        timing,
    })
}

/// Runs a shell that must start, and must fail to read a file that anyone may read.
fn try_sandbox(mode: SandboxMode, judge: &Judge) -> Result<String> {
    let bait = judge.cache.folder().join("bait");
    crate::util::disk::write(&bait, &b"bait\n"[..])?;
    let argv = [
        "/bin/sh",
        "-c",
        "! read line < \"$0\"",
        &bait.to_string_lossy(),
    ]
    .map(str::to_owned);
    let limits = Limits {
        time: Duration::from_secs(5),
        memory: Bytes::mib(64),
        output: Bytes::mib(1),
    };
    let outcome = Sandbox::new(Some(mode)).run(&Job::new(argv.into(), &View::default(), limits))?;
    match outcome.succeeded() {
        true => Ok("a program ran, and could not read a file outside its run".to_owned()),
        false => Err(Error::judge(format!(
            "a program did not run confined: {}",
            outcome.cause_with_stderr()
        ))),
    }
}
