//! What the benchmarks share: a scratch folder, a stopwatch, and figures beside their targets.

// Each benchmark compiles its own copy of this module and uses a part of it.
#![allow(dead_code)]

use std::fmt;
use std::path::{Path, PathBuf};
use std::process::{Command, Output, Stdio};
use std::time::Instant;

pub const JUDGE: &str = env!("CARGO_BIN_EXE_judge");

/// A folder to work in, with a cache of its own.
pub struct Scratch(tempfile::TempDir);

impl Scratch {
    pub fn new() -> Self {
        Scratch(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) -> &Self {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
        self
    }

    /// `program`, about to run here with these arguments, which are split as a shell would.
    pub fn command(&self, program: impl AsRef<Path>, arguments: &str) -> Command {
        let mut command = Command::new(program.as_ref());
        command
            .args(shlex::split(arguments).unwrap())
            .stdin(Stdio::null());
        command
            .current_dir(self.0.path())
            .env("JUDGE_CACHE", self.path("cache"));
        // Cargo sets it, and it makes every dynamically linked program slower to start.
        command.env_remove("LD_LIBRARY_PATH");
        command
    }

    pub fn judge(&self, arguments: &str) -> Command {
        self.command(JUDGE, arguments)
    }
}

/// The wall time of `work` in seconds, and its result.
pub fn timed<T>(work: impl FnOnce() -> T) -> (f64, T) {
    let start = Instant::now();
    let result = work();
    (start.elapsed().as_secs_f64(), result)
}

/// Runs a command that must succeed, and returns its wall time and all that it printed.
pub fn succeed(command: &mut Command) -> (f64, String) {
    let (
        seconds,
        Output {
            status,
            stdout,
            stderr,
        },
    ) = timed(|| command.output().unwrap());
    let printed = String::from_utf8_lossy(&[stdout, stderr].concat()).into_owned();
    assert!(
        status.success(),
        "{command:?} ended with {status}:\n{printed}"
    );
    (seconds, printed)
}

/// The submissions that a `judge run --json` reports, whatever their verdicts.
pub fn submissions(command: &mut Command) -> Vec<serde_json::Value> {
    let output = command.arg("--json").output().unwrap();
    let document: serde_json::Value =
        serde_json::from_slice(&output.stdout).unwrap_or_else(|_| panic!("{output:?}"));
    document["submissions"].as_array().unwrap().clone()
}

/// Several measurements of one thing. It prints as their median and their range.
#[derive(Clone, Default)]
pub struct Figure(pub Vec<f64>);

impl Figure {
    pub fn median(&self) -> f64 {
        self.sorted()[self.0.len() / 2]
    }

    /// The ratio to `other`, round by round.
    pub fn over(&self, other: &Figure) -> Figure {
        Figure(self.0.iter().zip(&other.0).map(|(a, b)| a / b).collect())
    }

    pub fn times(&self, factor: f64) -> Figure {
        Figure(self.0.iter().map(|value| value * factor).collect())
    }

    pub fn at_most(&self, target: f64) -> String {
        format!(
            "{self}; target at most {target}: {}",
            outcome(self.median() <= target)
        )
    }

    pub fn at_least(&self, target: f64) -> String {
        format!(
            "{self}; target at least {target}: {}",
            outcome(self.median() >= target)
        )
    }

    fn sorted(&self) -> Vec<f64> {
        let mut sorted = self.0.clone();
        sorted.sort_by(f64::total_cmp);
        sorted
    }
}

impl fmt::Display for Figure {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        match self.sorted()[..] {
            [least, .., most] => write!(f, "{:.2} ({least:.2} to {most:.2})", self.median()),
            _ => write!(f, "{:.2}", self.median()),
        }
    }
}

pub fn outcome(met: bool) -> &'static str {
    if met { "met" } else { "MISSED" }
}

/// Takes turns among `contenders`, so that a drift of the host hits all alike. The first round
/// warms caches, and is not counted.
pub fn interleaved(rounds: usize, contenders: &[&dyn Fn() -> f64]) -> Vec<Figure> {
    let mut figures = vec![Figure::default(); contenders.len()];
    for round in 0..=rounds {
        for (figure, contender) in figures.iter_mut().zip(contenders) {
            figure.0.extend(Some(contender()).filter(|_| round > 0));
        }
    }
    figures
}
