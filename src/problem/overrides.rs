//! What the command line may change of a package.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{CheckerKind, Interactor, Io, JurySource, Kind, Problem};
use crate::check::{Comparison, Protocol, ProtocolName, Terms};
use crate::util::error::{Error, Result};
use crate::util::units::{Bytes, parse_size, parse_time};

/// Flags that override the package.
#[derive(Clone, Debug, Default)]
#[cfg_attr(feature = "cli", derive(clap::Args))]
#[cfg_attr(feature = "cli", command(next_help_heading = "Overriding the package"))]
pub struct Overrides {
    /// CPU time for each test, such as 1.5s or 500ms
    #[cfg_attr(feature = "cli", arg(long, value_name = "TIME", value_parser = parse_time))]
    pub time_limit: Option<Duration>,
    /// Resident memory for each test, such as 256MiB; all sizes are binary
    #[cfg_attr(feature = "cli", arg(long, value_name = "SIZE", value_parser = parse_size))]
    pub memory_limit: Option<Bytes>,
    /// Output for each test, such as 64MiB
    #[cfg_attr(feature = "cli", arg(long, value_name = "SIZE", value_parser = parse_size))]
    pub output_limit: Option<Bytes>,
    /// A special checker's source, in any supported language; or a testlib checker's name, as wcmp
    #[cfg_attr(feature = "cli", arg(long, value_name = "FILE"))]
    pub checker: Option<PathBuf>,
    /// The source of a program that talks to the submission and judges it
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "FILE", conflicts_with = "file_io")
    )]
    pub interactor: Option<PathBuf>,
    /// How the checker or the interactor is called, and answers [default: testlib]
    #[cfg_attr(
        feature = "cli",
        arg(long, value_name = "NAME", value_enum, conflicts_with = "tolerance")
    )]
    pub checker_protocol: Option<ProtocolName>,
    /// Compare numbers with this absolute or relative error, such as 1e-6
    #[cfg_attr(feature = "cli", arg(long, value_name = "ERROR", value_parser = parse_tolerance, conflicts_with = "checker"))]
    pub tolerance: Option<Comparison>,
    /// The submission reads NAME.in and writes NAME.out
    #[cfg_attr(feature = "cli", arg(long, value_name = "NAME", value_parser = Io::files))]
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
        if self.time_limit.is_some() {
            problem.jury.declared.time_rule = None;
        }
        let checker = self.checker(&problem)?;
        self.set_kind(&mut problem, checker.is_some())?;
        if checker.is_some() || self.interactor.is_some() {
            let named = self.checker.iter().chain(&self.interactor);
            problem.reading.settle_programs(named);
        }
        if let Some(checker) = checker {
            problem.reading.is_protocol_assumed = self.checker_protocol.is_none();
            problem.checker = checker;
            for test in &mut problem.tests {
                test.extras.terms = Terms {
                    worth: test.extras.terms.worth.take(),
                    ..Terms::default()
                };
            }
        }
        if let Some(io) = &self.file_io {
            if problem.is_dialogue() {
                let message = format!(
                    "{} is interactive, so it has no files to read or write",
                    problem.id
                );
                return Err(Error::usage(message).help("leave out --file-io"));
            }
            problem.io = io.clone();
        }
        Ok(problem)
    }

    /// The checker that replaces the package's.
    fn checker(&self, problem: &Problem) -> Result<Option<CheckerKind>> {
        let protocol = self.checker_protocol.unwrap_or_default().into();
        let stock =
            |path: &Path| Comparison::stock(&path.to_string_lossy()).filter(|_| !path.exists());
        Ok(Some(
            match (&self.checker, self.tolerance, &problem.checker) {
                (Some(path), ..) => match stock(path) {
                    Some(stock) => CheckerKind::BuiltIn(stock),
                    None => CheckerKind::Program(jury_source(path, problem)?, protocol),
                },
                (_, Some(comparison), _) => CheckerKind::BuiltIn(comparison),
                _ if self.checker_protocol.is_none() || self.interactor.is_some() => {
                    return Ok(None);
                }
                (.., CheckerKind::Program(source, _)) => {
                    CheckerKind::Program(source.clone(), protocol)
                }
                (.., CheckerKind::Programs(sources, _)) => {
                    CheckerKind::Programs(sources.clone(), protocol)
                }
                _ => {
                    return Err(
                        Error::usage("--checker-protocol has no program to apply to")
                            .help("give --checker or --interactor too"),
                    );
                }
            },
        ))
    }

    fn set_kind(&self, problem: &mut Problem, has_new_checker: bool) -> Result<()> {
        if let Some(path) = &self.interactor {
            let had_checker =
                matches!(&problem.task.kind, Kind::Interactive(it) if it.then_checker);
            let name = self.checker_protocol.unwrap_or_default();
            let then_checker =
                has_new_checker || had_checker && matches!(name, ProtocolName::Testlib);
            let interactor = Interactor::new(jury_source(path, problem)?, name, then_checker);
            problem.task.kind = Kind::Interactive(
                interactor.map_err(|(message, help)| Error::usage(message).help(help))?,
            );
            problem.io = Io::default();
        }
        match &mut problem.task.kind {
            _ if !has_new_checker => {}
            Kind::Interactive(it) if matches!(it.protocol, Protocol::Testlib(_)) => {
                it.then_checker = true
            }
            Kind::Interactive(_) | Kind::Communication(_) => return Err(problem.lacks_checker()),
            Kind::Batch | Kind::OutputOnly => {}
        }
        Ok(())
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
