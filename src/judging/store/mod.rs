//! Results kept on disk as they arrive, so that nothing is run twice. Only `judge grade` uses them.
//!
//! Each program has a log, named by its key, with one line of JSON for its build and one for each
//! test. A line's key covers all that its result depends on. Logs are only added to, so a kill can
//! damage no more than a last line, which is then not read. A judge error is never kept.
//!
//! A compilation error or a crash may be due to a header or a library that the host lacks. Its line
//! says what was installed, and counts only while that is so.

pub(super) mod keys;

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::sync::Mutex;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::programs::Programs;
use super::{Attempt, Prepared, Submission};
use crate::cache::{Cache, Digest};
use crate::report::{Report, TestReport};
use crate::sandbox::{SandboxMode, Usage};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::error::{Doing, Error, Result};
use crate::util::sync::{Once, lock};
use keys::TestKeys;

/// The folder of this format. Another format takes another name.
const VERSION: &str = "v1";

/// A folder of results.
pub struct Store {
    folder: PathBuf,
    ran: AtomicUsize,
    reused: AtomicUsize,
    /// What was installed when each language was first needed.
    installed: Once<Digest, Result<Digest>>,
}

/// A [`Store`] as one problem sees it.
pub struct ProblemResults<'a> {
    store: &'a Store,
    tests: Vec<TestKeys>,
}

/// One program's results.
pub(super) struct Log<'a> {
    stored: &'a ProblemResults<'a>,
    programs: &'a Programs,
    submission: &'a Submission<'a>,
    path: PathBuf,
    lines: Mutex<Lines>,
}

#[derive(Default)]
struct Lines {
    known: HashMap<Digest, StoredResult>,
    /// Opened with the first new line.
    file: Option<File>,
}

#[derive(Clone, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
enum StoredResult {
    Build(Built),
    Test(StoredAttempt),
}

/// A result with its key, and what was installed if that matters.
#[derive(Serialize, Deserialize)]
struct LogLine(
    Digest,
    StoredResult,
    #[serde(default, skip_serializing_if = "Option::is_none")] Option<Digest>,
);

impl StoredResult {
    /// Whether it may be due to something that is not installed.
    fn depends_on_the_host(&self) -> bool {
        match self {
            StoredResult::Build(built) => !built.compiled,
            StoredResult::Test(tested) => tested.verdict == Verdict::RuntimeError,
        }
    }
}

/// Whether a source compiled, and the compiler's words.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Built {
    pub compiled: bool,
    pub log: String,
}

/// An [`Attempt`], with its numbers exact and without the program's output.
#[derive(Clone, Serialize, Deserialize)]
struct StoredAttempt {
    verdict: Verdict,
    #[serde(serialize_with = "Score::serialize_exactly")]
    fraction: Score,
    #[serde(serialize_with = "exactly")]
    points: Option<Score>,
    message: String,
    diff: Option<String>,
    usage: Usage,
    repeated: bool,
}

fn exactly<S: serde::Serializer>(points: &Option<Score>, serializer: S) -> Result<S::Ok, S::Error> {
    match points {
        Some(points) => points.serialize_exactly(serializer),
        None => serializer.serialize_none(),
    }
}

/// Converts between two structs that have these fields in common.
macro_rules! convert {
    ($from:ident => $to:ident { $($extra:tt)* }) => {
        impl From<$from> for $to {
            fn from(from: $from) -> Self {
                let $from { verdict, fraction, points, message, diff, usage, repeated, .. } = from;
                $to { verdict, fraction, points, message, diff, usage, repeated, $($extra)* }
            }
        }
    };
}

convert!(Attempt => StoredAttempt {});
convert!(StoredAttempt => Attempt { output: None });

impl Store {
    /// The store in `folder`, emptied first if `fresh`.
    pub fn open(folder: &Path, fresh: bool) -> Result<Self> {
        let folder = folder.join(VERSION);
        let emptied = match fresh && folder.exists() {
            true => fs::remove_dir_all(&folder),
            false => Ok(()),
        };
        (emptied.and_then(|()| fs::create_dir_all(&folder)))
            .map_err(|cause| Error::unwritable(&folder, cause))?;
        Ok(Store {
            folder,
            ran: AtomicUsize::new(0),
            reused: AtomicUsize::new(0),
            installed: Once::default(),
        })
    }

    pub fn for_problem(
        &self,
        programs: &Programs,
        cache: &Cache,
        prepared: &Prepared,
    ) -> Result<ProblemResults<'_>> {
        let tests = keys::of_tests(programs, cache, prepared)?;
        Ok(ProblemResults { store: self, tests })
    }

    /// How many tests have been run, and how many results have been taken from here instead.
    pub fn counts(&self) -> (usize, usize) {
        (self.ran.load(Relaxed), self.reused.load(Relaxed))
    }
}

impl ProblemResults<'_> {
    /// The whole report that a worker on another machine made for the job `key`.
    pub fn report(&self, key: Digest) -> Option<Report> {
        let report = self.read(key).filter(is_lasting)?;
        self.store.reused.fetch_add(tests_run(&report), Relaxed);
        Some(report)
    }

    pub fn keep_report(&self, key: Digest, report: &Report) -> Result<()> {
        self.store.ran.fetch_add(tests_run(report), Relaxed);
        if !is_lasting(report) {
            return Ok(());
        }
        self.keep(key, report)
    }

    /// What a package's grader said to the question `key`.
    pub(super) fn said(&self, key: Digest) -> Option<String> {
        self.read(key)
    }

    pub(super) fn keep_said(&self, key: Digest, said: &str) -> Result<()> {
        self.keep(key, &said)
    }

    fn read<T: DeserializeOwned>(&self, key: Digest) -> Option<T> {
        serde_json::from_slice(&fs::read(self.place_of(key)).ok()?).ok()
    }

    fn keep(&self, key: Digest, value: &impl Serialize) -> Result<()> {
        let json = serde_json::to_vec(value).doing("write JSON")?;
        crate::util::disk::write(&self.place_of(key), json.as_slice())
    }

    fn place_of(&self, key: Digest) -> PathBuf {
        self.store.folder.join(format!("{key}.json"))
    }
}

/// What a worker has installed is not known here, so a report that may be due to that is not kept.
fn is_lasting(report: &Report) -> bool {
    use Verdict::{CompileError, JudgeError, RuntimeError, Skipped};
    let never_started =
        || (report.tests.iter()).all(|it| matches!(it.verdict, RuntimeError | Skipped));
    !matches!(report.verdict, JudgeError | CompileError) && !never_started()
}

fn tests_run(report: &Report) -> usize {
    let was_run = |test: &&TestReport| test.verdict != Verdict::Skipped;
    report.tests.iter().filter(was_run).count()
}

impl<'a> Log<'a> {
    /// The log of `submission`, if its results are to be kept.
    pub fn of(
        programs: &'a Programs,
        submission: &'a Submission,
        sandbox: SandboxMode,
    ) -> Result<Option<Self>> {
        let is_refused = submission
            .prepared
            .problem
            .refusal(&submission.source)
            .is_some();
        let Some(stored) = submission.stored.filter(|_| !is_refused) else {
            return Ok(None);
        };
        let key = keys::of_program(programs, submission, sandbox)?;
        let path = stored.store.folder.join(format!("{key}.jsonl"));
        let bytes = match fs::read(&path) {
            Err(cause) if cause.kind() == ErrorKind::NotFound => Vec::new(),
            read => read.map_err(|cause| Error::unreadable(&path, cause))?,
        };
        let log = Log {
            stored,
            programs,
            submission,
            path,
            lines: Mutex::default(),
        };
        // Backwards, so that of two lines with one key the first stands.
        let lines = bytes.rsplit(|&byte| byte == b'\n');
        for LogLine(key, kept, then) in lines.filter_map(|line| serde_json::from_slice(line).ok()) {
            if !kept.depends_on_the_host() || then == Some(log.installed()?) {
                lock(&log.lines).known.insert(key, kept);
            }
        }
        Ok(Some(log))
    }

    fn installed(&self) -> Result<Digest> {
        let language = &self.submission.source.language;
        let key = Digest::key("language", &**language);
        (self.stored.store.installed).get(key, || self.programs.installed(language))
    }

    /// The kept build, or else that of `build`.
    pub fn build(&self, build: impl FnOnce() -> Result<Built>) -> Result<Built> {
        let key = keys::of_build(self.submission);
        if let Some(StoredResult::Build(built)) = self.get(key) {
            return Ok(built);
        }
        let (installed, built) = (self.installed()?, build()?);
        self.put(key, StoredResult::Build(built.clone()), installed)?;
        Ok(built)
    }

    /// The kept result of `test`, or else that of `run`.
    pub fn test(&self, test: usize, run: impl FnOnce() -> Result<Attempt>) -> Result<Attempt> {
        let [unchecked, checked] = self.stored.tests[test].under(self.submission.limits(test));
        if let Some(StoredResult::Test(kept)) = self.get(checked).or_else(|| self.get(unchecked)) {
            self.stored.store.reused.fetch_add(1, Relaxed);
            return Ok(kept.into());
        }
        let (installed, attempt) = (self.installed()?, run()?);
        self.stored.store.ran.fetch_add(1, Relaxed);
        let key = match attempt.verdict {
            Verdict::JudgeError => return Ok(attempt),
            Verdict::Accepted | Verdict::PartialCredit | Verdict::WrongAnswer => checked,
            _ => unchecked,
        };
        match self.put(key, StoredResult::Test(attempt.into()), installed)? {
            StoredResult::Test(standing) => Ok(standing.into()),
            StoredResult::Build(_) => {
                Err(Error::judge("a stored result is damaged").help("pass --fresh"))
            }
        }
    }

    fn get(&self, key: Digest) -> Option<StoredResult> {
        lock(&self.lines).known.get(&key).cloned()
    }

    /// Keeps a result unless another worker was quicker, and returns the one that stands.
    fn put(&self, key: Digest, kept: StoredResult, installed: Digest) -> Result<StoredResult> {
        let line = LogLine(
            key,
            kept.clone(),
            kept.depends_on_the_host().then_some(installed),
        );
        let Lines { known, file } = &mut *lock(&self.lines);
        let mut append = || {
            // The line feed comes first, to end a line that a kill cut short.
            let line = format!("\n{}", serde_json::to_string(&line)?);
            let file = match file {
                Some(file) => file,
                None => file.insert(File::options().append(true).create(true).open(&self.path)?),
            };
            file.write_all(line.as_bytes())
        };
        append().map_err(|cause| Error::unwritable(&self.path, cause))?;
        Ok(known.entry(key).or_insert(kept).clone())
    }
}
