//! A grading harness for programming contests and courses.
//!
//! It runs untrusted submissions under limits, in a sandbox that needs no root, and reports
//! verdicts and scores. The library does what `judge run` does: load a problem, judge a source,
//! read the report.
//!
//! ```
//! use judge::{Judge, Options, Problem, Verdict};
//!
//! let folder = tempfile::tempdir()?;
//! std::fs::write(folder.path().join("1.in"), "2 3\n")?;
//! std::fs::write(folder.path().join("1.ans"), "5\n")?;
//! let source = folder.path().join("sum.py");
//! std::fs::write(&source, "print(sum(map(int, input().split())))")?;
//!
//! let problem = Problem::load(folder.path())?;
//! let mut options = Options::default();
//! options.cache = Some(folder.path().join("cache"));
//! let report = Judge::new(&options)?.run(&problem, &source)?;
//!
//! assert_eq!(report.verdict, Verdict::Accepted);
//! assert_eq!(report.score.to_f64(), 100.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! # Features
//!
//! The default feature, `cli`, builds the `judge` command. With `default-features = false` the
//! library is the same, and needs no argument parser, async runtime, database or web server.

#![warn(missing_docs)]
#![cfg_attr(
    not(feature = "cli"),
    allow(
        dead_code,
        unused_imports,
        reason = "only the command uses them; the default build finds what nothing uses"
    )
)]

mod cache;
mod check;
#[cfg(feature = "cli")]
mod cli;
#[cfg(feature = "cli")]
mod grade;
mod judging;
mod problem;
mod program;
mod report;
mod sandbox;
mod score;
#[cfg(feature = "cli")]
mod service;
#[cfg(feature = "cli")]
mod setter;
mod util;

#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use judging::{CancelToken, Event, Judge, Options, Prepared, Submission};
pub use problem::Problem;
pub use report::{GroupReport, Report, TestReport};
pub use sandbox::SandboxMode;
pub use score::Score;
pub use score::verdict::Verdict;
pub use util::error::{Error, Fault};
