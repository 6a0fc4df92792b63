//! `Job`, a program to run in the sandbox with its limits and files, and `Outcome`, its result.

use std::fs::File;
use std::time::Duration;

use regex_lite::Regex;
use serde::{Deserialize, Serialize};

use super::{Ending, Usage, View};
use crate::util::units::Bytes;

/// In an argument, stands for the folder [`View::program`] as the program sees it.
pub const PROGRAM: &str = "{dir}";

/// The `PATH` of a job that sets none.
pub const SEARCH_PATH: &str = "/usr/local/bin:/usr/bin:/bin";

/// The most processes and threads that a run may have at once.
pub const MAX_TASKS: usize = 128;

/// The most files and folders that a work folder may hold.
pub const MAX_ENTRIES: u64 = 4096;

/// How deep in a work folder the sandbox looks.
pub const MAX_DEPTH: usize = 200;

/// The limits that a run is judged at.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Limits {
    /// User plus system time, over all threads and children.
    pub time: Duration,
    /// The resident peak over all processes, with what they park in files.
    pub memory: Bytes,
    /// Standard output and the collected files together.
    pub output: Bytes,
}

impl Limits {
    /// How far from the time limit, as a share of it, a run counts as close.
    pub const CLOSE: f64 = 0.15;

    /// The wall time after which a run is stopped, not counting waits for a core.
    pub fn wall(&self) -> Duration {
        self.time * 2 + Duration::from_secs(1)
    }

    /// The wall time after which a run is stopped however busy the host is.
    pub fn wall_at_most(&self) -> Duration {
        self.wall() * 20
    }

    /// The CPU time at which a run is stopped: late enough to know that it was not close.
    pub(super) fn time_to_stop(&self) -> Duration {
        self.time.mul_f64(1.0 + Self::CLOSE) + Duration::from_millis(1)
    }
}

/// What kind of program a job runs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Role {
    /// A submission or a jury program.
    Program,
    /// Its standard output joins its standard error, which counts against the output limit. Its
    /// changes to a file's mode or times seem to succeed, because linkers insist on them.
    Compiler,
}

/// One run of one program, in a fresh work folder.
#[derive(Clone)]
pub struct Job<'a> {
    /// The program's path and its arguments. [`PROGRAM`] is replaced in each.
    pub argv: Vec<String>,
    /// `NAME=value` pairs, on top of `PATH`, `HOME`, `TMPDIR` and `LANG`. [`PROGRAM`] is replaced.
    pub env: Vec<String>,
    pub view: &'a View,
    pub limits: Limits,
    pub role: Role,
    /// The program reads a sealed copy of this, or else an empty input.
    pub stdin: Option<&'a File>,
    /// Copied into the work folder under these relative names. One that ends in `/` is a folder.
    pub files: Vec<(String, &'a File)>,
    /// Names, or patterns with `*`, of the regular files to bring back from the work folder.
    pub collect: Vec<String>,
    /// What the program's runtime writes on standard error when it runs out of memory.
    pub out_of_memory: Option<&'a Regex>,
}

impl<'a> Job<'a> {
    /// A job with an empty input and an empty work folder.
    pub fn new(argv: Vec<String>, view: &'a View, limits: Limits) -> Self {
        Job {
            argv,
            env: Vec::new(),
            view,
            limits,
            role: Role::Program,
            stdin: None,
            files: Vec::new(),
            collect: Vec::new(),
            out_of_memory: None,
        }
    }
}

/// A descriptor of a pipe.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct OpenPipe {
    pub inode: u64,
    pub reads: bool,
    pub writes: bool,
}

/// A running program at one moment.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Probe {
    pub open_pipes: Vec<OpenPipe>,
    pub activity: Activity,
    pub cpu: Duration,
    /// How long it has been paused, or has waited for a core or for the sandbox.
    pub excused: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Activity {
    /// It can go on by itself.
    Busy,
    /// It waits for input.
    Reading,
    /// It waits for room in a pipe.
    Writing,
}

/// What came of a [`Job`].
#[derive(Debug)]
pub struct Outcome {
    pub ending: Ending,
    /// The ending in words, for any but a clean exit.
    pub cause: String,
    pub usage: Usage,
    pub stdout: File,
    /// The start and the end of standard error.
    pub stderr: Vec<u8>,
    /// The collected files, by name.
    pub files: Vec<(String, File)>,
    /// If the program gave no output where it was expected: some of what the work folder held.
    pub listing: Vec<String>,
    /// The last thing that the sandbox refused it, in words.
    pub refusal: Option<String>,
    /// Whether the host stood still for a while during the run.
    pub was_paused: bool,
}

impl Outcome {
    /// Whether the program exited with code 0, within its limits.
    pub fn succeeded(&self) -> bool {
        self.ending == Ending::Exited(0)
    }

    /// The collected file of this name.
    pub fn file(&self, name: &str) -> Option<&File> {
        self.files
            .iter()
            .find(|(found, _)| found == name)
            .map(|(_, file)| file)
    }

    /// The last lines of standard error. Only the top of a stack trace is kept, so that the error
    /// above it shows.
    pub fn last_words(&self) -> String {
        let lines: Vec<&[u8]> = self.stderr.split_inclusive(|&byte| byte == b'\n').collect();
        let is_frame = |line: &[u8]| line.starts_with(b"\tat ") || line.starts_with(b"    at ");
        let runs = lines.chunk_by(|a, b| is_frame(a) && is_frame(b));
        let kept: Vec<&[u8]> = runs.flat_map(|run| run.iter().take(3)).copied().collect();
        crate::util::text::last_lines(&kept.concat(), 8)
    }

    /// The cause, followed by the last lines of standard error.
    pub fn cause_with_stderr(&self) -> String {
        match self.last_words() {
            tail if tail.is_empty() => self.cause.clone(),
            tail => format!("{}\n{tail}", self.cause),
        }
    }
}
