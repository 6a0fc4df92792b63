//! What a caller or the command line may change of a package.

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::{CheckerKind, Interactor, Io, JurySource, Kind, Problem};
use crate::check::{CheckerProtocol, Comparison, Protocol, Terms};
use crate::util::error::{Error, Result};
use crate::util::units::{Bytes, size_in_range, time_in_range};

/// What to change of a problem, as the command's flags of the same names do. What is `None` stays
/// as the package has it.
///
/// ```
/// # use std::time::Duration;
/// let problem = judge::Problem::builder("half").test("1", "1\n", "0.5\n").build()?;
/// let mut overrides = judge::Overrides::default();
/// overrides.time_limit = Some(Duration::from_secs(2));
/// overrides.tolerance = Some(1e-6);
/// let problem = overrides.apply(problem)?;
/// # Ok::<(), judge::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Overrides {
    /// CPU time for each test.
    pub time_limit: Option<Duration>,
    /// Resident memory for each test, in bytes.
    pub memory_limit: Option<u64>,
    /// Output for each test, in bytes.
    pub output_limit: Option<u64>,
    /// A checker's source, or the name of one of testlib's own checkers, such as `wcmp`.
    pub checker: Option<PathBuf>,
    /// The source of a program that talks to the submission and judges it.
    pub interactor: Option<PathBuf>,
    /// How the checker or the interactor is called, and answers. The default is testlib's way.
    pub checker_protocol: Option<CheckerProtocol>,
    /// Numbers are compared with this absolute or relative error, in the place of any checker.
    pub tolerance: Option<f64>,
    /// With `NAME`, the submission reads `NAME.in` and writes `NAME.out`.
    pub file_io: Option<String>,
}

/// Fails on a limit that a caller gave, and that no configuration file could.
pub fn require_in_range(
    time: Option<Duration>,
    memory: Option<u64>,
    output: Option<u64>,
) -> Result<()> {
    let size = |bytes| size_in_range(Bytes(bytes)).err();
    let broken = [
        ("time", time.and_then(|time| time_in_range(time).err())),
        ("memory", memory.and_then(size)),
        ("output", output.and_then(size)),
    ];
    match broken
        .into_iter()
        .find_map(|(limit, rule)| Some((limit, rule?)))
    {
        Some((limit, rule)) => Err(Error::usage(format!("the {limit} limit is {rule}"))),
        None => Ok(()),
    }
}

impl Overrides {
    /// The problem with these changes. It fails on a value out of range, and on changes that
    /// contradict each other or the kind of task.
    pub fn apply(&self, mut problem: Problem) -> Result<Problem> {
        require_in_range(self.time_limit, self.memory_limit, self.output_limit)?;
        let of_tests = problem.tests.iter_mut().map(|test| &mut test.limits);
        for limits in of_tests.chain([&mut problem.limits]) {
            limits.time = self.time_limit.unwrap_or(limits.time);
            limits.memory = self.memory_limit.map_or(limits.memory, Bytes);
            limits.output = self.output_limit.map_or(limits.output, Bytes);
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
        if let Some(name) = &self.file_io {
            if problem.is_interactive() {
                let message = format!(
                    "{} is interactive, so it has no files to read or write",
                    problem.id
                );
                return Err(Error::usage(message).help("leave out --file-io"));
            }
            problem.io = Io::files(name).map_err(Error::usage)?;
        }
        Ok(problem)
    }

    /// The checker that replaces the package's.
    fn checker(&self, problem: &Problem) -> Result<Option<CheckerKind>> {
        if self.tolerance.is_some() && (self.checker.is_some() || self.checker_protocol.is_some()) {
            let message = "a tolerance goes with no checker and no checker protocol";
            return Err(Error::usage(message).help("leave out the one or the other"));
        }
        let protocol = self.checker_protocol.unwrap_or_default().into();
        let stock =
            |path: &Path| Comparison::stock(&path.to_string_lossy()).filter(|_| !path.exists());
        Ok(Some(
            match (&self.checker, self.tolerance, &problem.checker) {
                (Some(path), ..) => match stock(path) {
                    Some(stock) => CheckerKind::BuiltIn(stock),
                    None => CheckerKind::program(jury_source(path, problem)?, protocol),
                },
                (_, Some(error), _) => {
                    CheckerKind::BuiltIn(Comparison::numbers(error).map_err(Error::usage)?)
                }
                _ if self.checker_protocol.is_none() || self.interactor.is_some() => {
                    return Ok(None);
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
                has_new_checker || had_checker && matches!(name, CheckerProtocol::Testlib);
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
