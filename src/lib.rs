//! A grading harness for programming contests and courses.
//!
//! It runs untrusted submissions under limits, in a sandbox that needs no root, and reports
//! verdicts and scores. Make one [`Judge`], have it prepare each [`Problem`] once, and give it
//! [`Submission`]s:
//!
//! ```
//! use judge::{Judge, Options, Problem, SourceCode, Submission, Verdict};
//!
//! # let folder = tempfile::tempdir()?;
//! let mut options = Options::default();
//! options.cache = Some(folder.path().join("cache"));
//! let judge = Judge::new(&options)?;
//!
//! let problem = Problem::builder("sum").test("1", "2 3\n", "5\n").build()?;
//! let problem = judge.prepare(problem)?;
//!
//! let source = SourceCode::new("sum.py", "print(sum(map(int, input().split())))");
//! let report = judge.judge(&Submission::new(&problem, &source)?)?;
//!
//! assert_eq!(report.verdict, Verdict::Accepted);
//! assert_eq!(report.score.to_f64(), 100.0);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! | To | Use |
//! | --- | --- |
//! | load a package, and change its limits or checker | [`Judge::load`], [`Overrides`] |
//! | judge one file in one call | [`Judge::run`] |
//! | judge many, and hear of each test | [`Judge::judge_all`], [`Submission::on_event`] |
//! | run a source on one input, with no problem | [`Judge::execute`] |
//! | stop work that is under way | [`CancelToken`] |
//! | show a report to a contestant | [`Report::without_secrets`] |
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

pub use check::CheckerProtocol;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::main as command_line;
pub use judging::{
    CancelToken, Event, Execution, ExecutionReport, ExecutionVerdict, Judge, Options, Prepared,
    SourceCode, Submission,
};
pub use problem::{Overrides, Problem, ProblemBuilder};
pub use report::{GroupReport, Report, TestReport};
pub use sandbox::SandboxMode;
pub use score::verdict::Verdict;
pub use score::{Score, Scoring};
pub use util::error::{Error, Fault};

#[cfg(doctest)]
#[doc = include_str!("../docs/embedding.md")]
struct EmbeddingPage;
