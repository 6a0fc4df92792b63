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

#![warn(missing_docs)]

mod cache;
mod check;
mod cli;
mod grade;
mod judging;
mod problem;
mod program;
mod report;
mod sandbox;
mod score;
mod service;
mod setter;
mod util;

#[doc(hidden)]
pub use cli::main as command_line;
pub use judging::{Judge, Options};
pub use problem::Problem;
pub use report::{GroupReport, Report, TestReport};
pub use sandbox::SandboxMode;
pub use score::Score;
pub use score::verdict::Verdict;
pub use util::error::{Error, Fault};
