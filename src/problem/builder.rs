//! Builds a problem from tests and limits that a caller has in memory.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::formats::{Package, test, usual_limits};
use super::{
    CachedFiles, MAX_TESTS, Overrides, Problem, Settings, Test, is_plain_name, too_many_tests,
};
use crate::check::{CheckerProtocol, Comparison};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::{Doing, Error, Result, suggest};
use crate::util::interrupt::TemporaryFolder;
use crate::util::text::{cut, one_line};

/// A problem that is being put together in code. [`Problem::builder`] starts one.
///
/// Unless something else is set, a test has 1 s, 256 MiB of memory and 64 MiB of output, an output
/// is right if it has the tokens of the answer, and the tests share 100 points equally.
///
/// ```
/// use judge::{Problem, Scoring};
///
/// let problem = Problem::builder("sum")
///     .time_limit(std::time::Duration::from_secs(2))
///     .sample("example", "2 3\n", "5\n")
///     .test("small", "1 1\n", "2\n")
///     .test("large", "2000000000 2000000000\n", "4000000000\n")
///     .group("easy", 30.0, Scoring::All, ["small"])
///     .group("hard", 70.0, Scoring::All, ["small", "large"])
///     .build()?;
/// assert_eq!(problem.max_score().to_f64(), 100.0);
/// # Ok::<(), judge::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct ProblemBuilder {
    id: String,
    title: Option<String>,
    tests: Vec<GivenTest>,
    groups: Vec<GivenGroup>,
    /// The jury's programs and what they include, by name.
    files: Vec<(String, Vec<u8>)>,
    /// Its paths are names in `files`.
    overrides: Overrides,
}

#[derive(Clone, Debug)]
struct GivenTest {
    name: String,
    sample: bool,
    input: Vec<u8>,
    answer: Vec<u8>,
}

#[derive(Clone, Debug)]
struct GivenGroup {
    name: String,
    points: f64,
    scoring: Scoring,
    tests: Vec<String>,
}

impl Problem {
    /// Starts a problem with no package. Reports call it `id`.
    pub fn builder(id: impl Into<String>) -> ProblemBuilder {
        ProblemBuilder {
            id: id.into(),
            ..ProblemBuilder::default()
        }
    }
}

impl ProblemBuilder {
    /// Sets its title.
    pub fn title(mut self, title: impl Into<String>) -> Self {
        self.title = Some(title.into());
        self
    }

    /// Adds a secret test. Tests run in the order in which they are added.
    pub fn test(
        self,
        name: impl Into<String>,
        input: impl Into<Vec<u8>>,
        answer: impl Into<Vec<u8>>,
    ) -> Self {
        self.add(name.into(), false, input.into(), answer.into())
    }

    /// Adds a test that contestants may see. It is never skipped, and need be in no group.
    pub fn sample(
        self,
        name: impl Into<String>,
        input: impl Into<Vec<u8>>,
        answer: impl Into<Vec<u8>>,
    ) -> Self {
        self.add(name.into(), true, input.into(), answer.into())
    }

    /// Adds a group of the tests of these names. Once there is a group, only groups earn points,
    /// and every secret test must be in at least one.
    pub fn group(
        mut self,
        name: impl Into<String>,
        points: f64,
        scoring: Scoring,
        tests: impl IntoIterator<Item = impl Into<String>>,
    ) -> Self {
        self.groups.push(GivenGroup {
            name: name.into(),
            points,
            scoring,
            tests: tests.into_iter().map(Into::into).collect(),
        });
        self
    }

    /// Sets each test's limit on CPU time.
    pub fn time_limit(mut self, time: Duration) -> Self {
        self.overrides.time_limit = Some(time);
        self
    }

    /// Sets each test's limit on resident memory.
    pub fn memory_limit(mut self, bytes: u64) -> Self {
        self.overrides.memory_limit = Some(bytes);
        self
    }

    /// Sets each test's limit on output.
    pub fn output_limit(mut self, bytes: u64) -> Self {
        self.overrides.output_limit = Some(bytes);
        self
    }

    /// Compares numbers with this absolute or relative error.
    pub fn tolerance(mut self, error: f64) -> Self {
        self.overrides.tolerance = Some(error);
        self
    }

    /// Has outputs judged by a checker. The extension of `file_name` tells its language.
    pub fn checker(mut self, file_name: &str, source: impl Into<Vec<u8>>) -> Self {
        self.overrides.checker = Some(file_name.into());
        self.jury_file(file_name, source)
    }

    /// Has submissions talk to an interactor. The extension of `file_name` tells its language.
    pub fn interactor(mut self, file_name: &str, source: impl Into<Vec<u8>>) -> Self {
        self.overrides.interactor = Some(file_name.into());
        self.jury_file(file_name, source)
    }

    /// Sets how the checker or the interactor is called. The default is testlib's way.
    pub fn checker_protocol(mut self, protocol: CheckerProtocol) -> Self {
        self.overrides.checker_protocol = Some(protocol);
        self
    }

    /// Adds a file that the checker or the interactor includes, such as `testlib.h`.
    pub fn jury_file(mut self, file_name: &str, content: impl Into<Vec<u8>>) -> Self {
        self.files.push((file_name.to_owned(), content.into()));
        self
    }

    /// Makes the problem. Its files are written to a private temporary folder, which is removed
    /// when the last clone of the problem is dropped.
    ///
    /// It fails if there is no test, if a name is taken twice or is unknown, or if a value is out
    /// of range.
    pub fn build(self) -> Result<Problem> {
        let id = self.id.clone();
        self.write().map_err(|error| error.within(shown(&id)))
    }

    fn add(mut self, name: String, sample: bool, input: Vec<u8>, answer: Vec<u8>) -> Self {
        self.tests.push(GivenTest {
            name,
            sample,
            input,
            answer,
        });
        self
    }

    fn write(mut self) -> Result<Problem> {
        let scheme = self.scheme()?;
        require_distinct("file", self.files.iter().map(|(name, _)| name))?;
        let temporary = TemporaryFolder::new().doing("make a temporary folder")?;
        let folder = (temporary.path().canonicalize()).doing("find a temporary folder")?;
        let jury = folder.join("jury");
        std::fs::create_dir(&jury).doing("make a temporary folder")?;
        for (name, content) in &self.files {
            if !is_plain_name(name) {
                let message = format!("`{}` cannot name a file", shown(name));
                return Err(Error::usage(message).help("use letters, digits, `-`, `_` and `.`"));
            }
            write(&jury, name, content)?;
        }
        let mut tests = Vec::new();
        for (index, given) in self.tests.into_iter().enumerate() {
            let input = write(&folder, &format!("{index}.in"), &given.input)?;
            let answer = write(&folder, &format!("{index}.ans"), &given.answer)?;
            tests.push(Test {
                sample: given.sample,
                ..test(given.name, input, Some(answer), usual_limits())
            });
        }
        let settings = Settings {
            cached: Arc::new(CachedFiles {
                _temporary: Some(temporary),
                ..CachedFiles::default()
            }),
            ..Settings::default()
        };
        let package = Package::new(self.id, folder, Arc::new(settings));
        let mut problem = package.problem(tests, scheme, Comparison::Tokens);
        problem.title = self.title.unwrap_or(problem.title);
        let programs = [&mut self.overrides.checker, &mut self.overrides.interactor];
        for name in programs.into_iter().flatten() {
            *name = jury.join(&*name);
        }
        self.overrides.apply(problem)
    }

    fn scheme(&self) -> Result<Scheme> {
        match self.tests.len() {
            0 => return Err(Error::usage("there is no test").help("add one with `test`")),
            count if count > MAX_TESTS => return Err(too_many_tests()),
            _ => require_distinct("test", self.tests.iter().map(|test| &test.name))?,
        }
        if self.groups.is_empty() {
            let all = Group::implicit(Score::whole(100), Scoring::Each, 0..self.tests.len());
            return Scheme::new(vec![all]);
        }
        require_distinct("group", self.groups.iter().map(|group| &group.name))?;
        let names = || self.tests.iter().map(|test| test.name.as_str());
        let indices: HashMap<&str, usize> = names().zip(0..).collect();
        let group = |given: &GivenGroup| {
            let points = Score::from_f64(given.points).filter(|points| !points.is_negative());
            let points =
                points.ok_or_else(|| Error::usage("its points are no number of 0 or more"))?;
            require_distinct("test", given.tests.iter())?;
            let index = |name: &String| {
                let message = || format!("there is no test `{}`", shown(name));
                let unknown = || Error::usage(message()).help(suggest(name, names()));
                indices.get(name.as_str()).copied().ok_or_else(unknown)
            };
            let tests: Vec<usize> = given.tests.iter().map(index).collect::<Result<_>>()?;
            Ok::<_, Error>(Group::new(&given.name, points, given.scoring, tests))
        };
        let groups = self.groups.iter().map(|given| {
            group(given)
                .map_err(|error| error.within(format_args!("group `{}`", shown(&given.name))))
        });
        let scheme = Scheme::new(groups.collect::<Result<_>>()?)?;
        let mut memberships = self
            .tests
            .iter()
            .zip(scheme.groups_by_test(self.tests.len()));
        match memberships.find(|(test, groups)| !test.sample && groups.is_empty()) {
            Some((test, _)) => {
                let message = format!("test `{}` is in no group", shown(&test.name));
                Err(Error::usage(message).help("put it into one, or it would never be run"))
            }
            None => Ok(scheme),
        }
    }
}

fn require_distinct<'a>(what: &str, mut names: impl Iterator<Item = &'a String>) -> Result<()> {
    let mut seen = HashSet::new();
    match names.find(|name| !seen.insert(*name)) {
        Some(name) => Err(Error::usage(format!(
            "the {what} `{}` is given twice",
            shown(name)
        ))),
        None => Ok(()),
    }
}

fn write(folder: &Path, name: &str, content: &[u8]) -> Result<PathBuf> {
    let path = folder.join(name);
    std::fs::write(&path, content).doing("write a temporary file")?;
    Ok(path)
}

fn shown(name: &str) -> String {
    one_line(cut(name, 100))
}
