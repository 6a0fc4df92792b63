//! What the command line may change of a package.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{CheckerKind, Io, JurySource, Problem};
use crate::check::{Comparison, Protocol, Scale};
use crate::error::{Error, Result};
use crate::units::{Bytes, parse_size, parse_time};

/// Flags that override the package.
#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Overriding the package")]
pub struct Overrides {
    /// CPU time for each test, such as 1.5s or 500ms
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    pub time_limit: Option<Duration>,
    /// Resident memory for each test, such as 256MiB; all sizes are binary
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub memory_limit: Option<Bytes>,
    /// Output for each test, such as 64MiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub output_limit: Option<Bytes>,
    /// The source of a special checker, in any supported language
    #[arg(long, value_name = "FILE")]
    pub checker: Option<PathBuf>,
    /// Compare numbers with this absolute or relative error, such as 1e-6
    #[arg(long, value_name = "ERROR", value_parser = parse_tolerance, conflicts_with = "checker")]
    pub tolerance: Option<Comparison>,
    /// The submission reads NAME.in and writes NAME.out
    #[arg(long, value_name = "NAME", value_parser = Io::files)]
    pub file_io: Option<Io>,
}

fn parse_tolerance(text: &str) -> Result<Comparison, String> {
    Comparison::numbers(text.parse().unwrap_or(f64::NAN))
}

impl Overrides {
    pub fn apply(&self, mut problem: Problem) -> Result<Problem> {
        let of_tests = problem.tests.iter_mut().map(|test| &mut test.limits);
        for limits in of_tests.chain([&mut problem.limits]) {
            limits.time = self.time_limit.unwrap_or(limits.time);
            limits.memory = self.memory_limit.unwrap_or(limits.memory);
            limits.output = self.output_limit.unwrap_or(limits.output);
        }
        if let Some(comparison) = self.tolerance {
            problem.checker = CheckerKind::BuiltIn(comparison);
        }
        if let Some(path) = &self.checker {
            problem.checker = CheckerKind::Program(
                jury_source(path, &problem)?,
                Protocol::Testlib(Scale::Fraction),
            );
        }
        if let Some(io) = &self.file_io {
            problem.io = io.clone();
        }
        Ok(problem)
    }
}

/// A jury program from outside the package may include what lies beside it.
fn jury_source(path: &Path, problem: &Problem) -> Result<JurySource> {
    let real = path
        .canonicalize()
        .map_err(|cause| Error::unreadable(path, cause))?;
    let base = match real.starts_with(&problem.base) {
        true => problem.base.clone(),
        false => real.with_file_name(""),
    };
    Ok(JurySource::new(path, base))
}
