//! The flags that override a package, which several commands share.

use std::path::PathBuf;
use std::time::Duration;

use crate::check::{CheckerProtocol, Comparison};
use crate::problem::{Io, Overrides, Problem};
use crate::util::error::Result;
use crate::util::units::{Bytes, parse_size, parse_time};

#[derive(clap::Args)]
#[command(next_help_heading = "Overriding the package")]
pub struct OverrideFlags {
    /// CPU time for each test, such as 1.5s or 500ms
    #[arg(long, value_name = "TIME", value_parser = parse_time)]
    time_limit: Option<Duration>,
    /// Resident memory for each test, such as 256MiB; all sizes are binary
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    memory_limit: Option<Bytes>,
    /// Output for each test, such as 64MiB
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    output_limit: Option<Bytes>,
    /// A special checker's source, in any supported language; or a testlib checker's name, as wcmp
    #[arg(long, value_name = "FILE")]
    checker: Option<PathBuf>,
    /// The source of a program that talks to the submission and judges it
    #[arg(long, value_name = "FILE", conflicts_with = "file_io")]
    interactor: Option<PathBuf>,
    /// How the checker or the interactor is called, and answers [default: testlib]
    #[arg(long, value_name = "NAME", value_enum, conflicts_with = "tolerance")]
    checker_protocol: Option<CheckerProtocol>,
    /// Compare numbers with this absolute or relative error, such as 1e-6
    #[arg(long, value_name = "ERROR", value_parser = parse_tolerance, conflicts_with = "checker")]
    tolerance: Option<f64>,
    /// The submission reads NAME.in and writes NAME.out
    #[arg(long, value_name = "NAME", value_parser = parse_file_io)]
    file_io: Option<String>,
}

impl OverrideFlags {
    pub fn apply(&self, problem: Problem) -> Result<Problem> {
        let overrides = Overrides {
            time_limit: self.time_limit,
            memory_limit: self.memory_limit.map(|size| size.0),
            output_limit: self.output_limit.map(|size| size.0),
            checker: self.checker.clone(),
            interactor: self.interactor.clone(),
            checker_protocol: self.checker_protocol,
            tolerance: self.tolerance,
            file_io: self.file_io.clone(),
        };
        overrides.apply(problem)
    }
}

fn parse_tolerance(text: &str) -> Result<f64, String> {
    let tolerance = text.parse().unwrap_or(f64::NAN);
    Comparison::numbers(tolerance).map(|_| tolerance)
}

fn parse_file_io(name: &str) -> Result<String, String> {
    Io::files(name).map(|_| name.to_owned())
}
