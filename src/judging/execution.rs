//! Builds a source and runs it once, without a `Problem`: nothing is checked or scored.

use std::collections::HashSet;
use std::fs::File;
use std::io::Read;
use std::sync::Arc;
use std::time::Duration;

use serde::{Serialize, Serializer};

use super::{CancelToken, SourceCode};
use crate::cache::undisturbed;
use crate::problem::{Settings, require_in_range};
use crate::program::build::{Build, Builder, Source};
use crate::sandbox::{Ending, Limits, Outcome, Sandbox, memory_file, reader};
use crate::util::error::{Doing, Error, Result};
use crate::util::text::{cut, one_line};
use crate::util::units::{Bytes, millis};

/// The most that the arguments may take together. Each also takes nine bytes of the kernel's.
const MAX_ARGUMENTS: Bytes = Bytes::kib(64);

/// The most files and folders that may be put into the work folder.
const MAX_FILES: usize = 1000;

/// One run of a source on one input, for [`Judge::execute`](crate::Judge::execute).
///
/// Unless others are set, the limits are 10 s of CPU time, 1 GiB of memory and 64 MiB of output.
/// They hold as they are given: no language's multiplier applies.
#[derive(Clone, Debug)]
#[must_use]
pub struct Execution {
    source: SourceCode,
    stdin: Vec<u8>,
    arguments: Vec<String>,
    files: Vec<(String, Vec<u8>)>,
    limits: Limits,
    cancel: CancelToken,
    /// The languages, and the limits of their compilers.
    pub(crate) settings: Arc<Settings>,
}

/// How an [`Execution`] ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize)]
#[non_exhaustive]
pub enum ExecutionVerdict {
    /// `OK`: exit code 0, within the limits.
    #[serde(rename = "OK")]
    Ok,
    /// `TLE`: too much CPU time or wall time.
    #[serde(rename = "TLE")]
    TimeLimit,
    /// `MLE`: too much memory.
    #[serde(rename = "MLE")]
    MemoryLimit,
    /// `OLE`: too much output.
    #[serde(rename = "OLE")]
    OutputLimit,
    /// `RE`: a signal, or an exit code other than 0.
    #[serde(rename = "RE")]
    RuntimeError,
    /// `CE`: the source does not compile.
    #[serde(rename = "CE")]
    CompileError,
    /// `JE`: the judge, its host or the toolchain failed. It is never the program's fault.
    #[serde(rename = "JE")]
    JudgeError,
}

/// What came of an [`Execution`]. In JSON, bytes that are not UTF-8 become U+FFFD.
#[derive(Clone, Debug, Serialize)]
#[non_exhaustive]
pub struct ExecutionReport {
    /// How it ended.
    pub verdict: ExecutionVerdict,
    /// The exit code, if the program exited by itself and within its limits.
    pub exit_code: Option<i32>,
    /// The signal that ended it, unless that was for a limit.
    pub signal: Option<i32>,
    /// Its standard output, up to the output limit.
    #[serde(serialize_with = "as_text")]
    pub stdout: Vec<u8>,
    /// Its standard error. Of more than 40 KiB, the middle is left out.
    #[serde(serialize_with = "as_text")]
    pub stderr: Vec<u8>,
    /// The compiler's words.
    pub compile_log: String,
    /// The cause of any verdict but `OK` and `CE`, in words.
    pub message: String,
    /// User plus system time, over all threads and children.
    pub cpu_ms: f64,
    /// From start to end.
    pub wall_ms: f64,
    /// The resident peak.
    pub memory_kib: u64,
}

impl Execution {
    /// A run of `source` with an empty input, no arguments and an empty work folder.
    pub fn new(source: SourceCode) -> Self {
        Execution {
            source,
            stdin: Vec::new(),
            arguments: Vec::new(),
            files: Vec::new(),
            limits: Limits {
                time: Duration::from_secs(10),
                memory: Bytes::mib(1024),
                output: Bytes::mib(64),
            },
            cancel: CancelToken::new(),
            settings: Arc::default(),
        }
    }

    /// Sets its standard input.
    pub fn stdin(mut self, content: impl Into<Vec<u8>>) -> Self {
        self.stdin = content.into();
        self
    }

    /// Adds arguments, of at most 64 KiB in all. No shell sees them.
    pub fn args(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Puts a file into the program's work folder, under a relative name such as `data/1.txt`.
    /// There may be 1000 files and folders. The compiler does not see them.
    pub fn file(mut self, name: impl Into<String>, content: impl Into<Vec<u8>>) -> Self {
        self.files.push((name.into(), content.into()));
        self
    }

    /// Sets the limit on CPU time. That on wall time is twice as much, plus a second.
    pub fn time_limit(mut self, time: Duration) -> Self {
        self.limits.time = time;
        self
    }

    /// Sets the limit on resident memory.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.limits.memory = Bytes(bytes);
        self
    }

    /// Sets the limit on standard output.
    pub fn output_limit(mut self, bytes: u64) -> Self {
        self.limits.output = Bytes(bytes);
        self
    }

    /// Lets `token` cancel it.
    pub fn cancel_with(mut self, token: &CancelToken) -> Self {
        self.cancel = token.clone();
        self
    }

    /// Its source, if all that it asks for makes sense.
    pub(super) fn read(&self) -> Result<Source> {
        let Limits {
            time,
            memory,
            output,
        } = self.limits;
        require_in_range(Some(time), Some(memory.0), Some(output.0))?;
        let size: usize = self.arguments.iter().map(|it| it.len() + 9).sum();
        if size as u64 > MAX_ARGUMENTS.0 {
            let message = format!("the arguments take more than the limit of {MAX_ARGUMENTS}");
            return Err(Error::usage(message).help("pass long data on standard input"));
        }
        if self.arguments.iter().any(|it| it.contains('\0')) {
            let message = "an argument holds a zero byte";
            return Err(Error::usage(message).help("pass such data on standard input"));
        }
        require_fit_names(self.files.iter().map(|(name, _)| name.as_str()))?;
        self.source.read(&self.settings.languages)
    }

    /// It fails only if it is cancelled.
    pub(super) fn run(
        &self,
        source: &Source,
        builder: &Builder,
        sandbox: &Sandbox,
    ) -> Result<ExecutionReport> {
        self.cancel.check()?;
        let report = self.build_and_run(source, builder, sandbox);
        self.cancel.check()?;
        Ok(report.unwrap_or_else(|error| ExecutionReport {
            message: error.to_string(),
            ..ExecutionReport::unrun(ExecutionVerdict::JudgeError, String::new())
        }))
    }

    fn build_and_run(
        &self,
        source: &Source,
        builder: &Builder,
        sandbox: &Sandbox,
    ) -> Result<ExecutionReport> {
        let Build { program, log } = builder.build(source, self.settings.compile_limits)?;
        let Some(program) = program else {
            return Ok(ExecutionReport::unrun(ExecutionVerdict::CompileError, log));
        };
        let stdin = memory_file(&self.stdin)?;
        let files = self.files.iter().map(|(_, content)| memory_file(content));
        let files: Vec<File> = files.collect::<Result<_>>()?;
        let run = || {
            let mut job = program.job(&self.arguments, self.limits);
            job.stdin = Some(&stdin);
            let names = self.files.iter().map(|(name, _)| name.clone());
            job.files.extend(names.zip(&files));
            self.cancel.run(&sandbox.turn(), &job)
        };
        let outcome = undisturbed(|| builder.repair(&program), run)?;
        let report = ExecutionReport::of(outcome, self.limits, log)?;
        if report.verdict == ExecutionVerdict::RuntimeError {
            builder.prove(&program.language)?;
        }
        Ok(report)
    }
}

impl ExecutionReport {
    fn unrun(verdict: ExecutionVerdict, compile_log: String) -> Self {
        ExecutionReport {
            verdict,
            exit_code: None,
            signal: None,
            stdout: Vec::new(),
            stderr: Vec::new(),
            compile_log,
            message: String::new(),
            cpu_ms: 0.0,
            wall_ms: 0.0,
            memory_kib: 0,
        }
    }

    fn of(outcome: Outcome, limits: Limits, compile_log: String) -> Result<Self> {
        use ExecutionVerdict::{MemoryLimit, OutputLimit, RuntimeError, TimeLimit};
        let (verdict, exit_code, signal) = match outcome.ending {
            Ending::Exited(0) => (ExecutionVerdict::Ok, Some(0), None),
            Ending::Exited(code) => (RuntimeError, Some(code), None),
            Ending::Signalled(signal) => (RuntimeError, None, Some(signal)),
            Ending::CpuLimit | Ending::WallLimit => (TimeLimit, None, None),
            Ending::MemoryLimit => (MemoryLimit, None, None),
            Ending::OutputLimit => (OutputLimit, None, None),
        };
        let mut stdout = Vec::new();
        let mut written = reader(&outcome.stdout).take(limits.output.0);
        (written.read_to_end(&mut stdout)).doing("read the program's output")?;
        Ok(ExecutionReport {
            verdict,
            exit_code,
            signal,
            stdout,
            stderr: outcome.stderr,
            compile_log,
            message: outcome.cause,
            cpu_ms: millis(outcome.usage.cpu),
            wall_ms: millis(outcome.usage.wall),
            memory_kib: outcome.usage.memory.as_kib(),
        })
    }
}

impl std::fmt::Display for ExecutionVerdict {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        let code = serde_json::to_value(self).map_err(|_| std::fmt::Error)?;
        f.pad(code.as_str().unwrap_or_default())
    }
}

fn as_text<S: Serializer>(bytes: &[u8], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_str(&String::from_utf8_lossy(bytes))
}

/// Fails unless files of these names can all lie in one folder, and none outside it.
fn require_fit_names<'a>(names: impl Iterator<Item = &'a str>) -> Result<()> {
    let (mut files, mut folders) = (HashSet::new(), HashSet::new());
    let unfit = |name: &str, why: &str| {
        let message = format!("the file name `{}` {why}", one_line(cut(name, 100)));
        Err(Error::usage(message)
            .help("give each file a relative name of its own, as `data/1.txt`"))
    };
    for name in names {
        let is_fit = |part: &str| !matches!(part, "" | "." | "..") && part.len() <= 255;
        if name.len() > 1000 || name.contains('\0') || !name.split('/').all(is_fit) {
            return unfit(name, "is too long, or no plain relative path");
        }
        if !files.insert(name) {
            return unfit(name, "is given twice");
        }
        folders.extend(name.match_indices('/').map(|(at, _)| &name[..at]));
        if files.len() + folders.len() > MAX_FILES {
            let message = format!("there are more than the limit of {MAX_FILES} files and folders");
            return Err(Error::usage(message).help("join some of them"));
        }
    }
    match files.intersection(&folders).min() {
        Some(name) => unfit(name, "is that of a folder too"),
        None => Ok(()),
    }
}
