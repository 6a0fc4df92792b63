//! `Submission`, a source to judge on a problem, and `Event`, which reports its progress.

use super::{CancelToken, Prepared, ProblemResults, SourceCode};
use crate::program::build::Source;
use crate::report::{Report, TestReport};
use crate::sandbox::Limits;
use crate::util::error::Result;

/// A source to judge on a problem.
#[must_use]
pub struct Submission<'a> {
    pub(crate) prepared: &'a Prepared,
    pub(crate) source: Source,
    pub(crate) all_tests: bool,
    /// Where its results are kept, and are taken from if they are there already.
    pub(crate) stored: Option<&'a ProblemResults<'a>>,
    pub(super) cancel: CancelToken,
    pub(super) listener: Option<Box<Listener<'a>>>,
}

type Listener<'a> = dyn Fn(Event) + Send + Sync + 'a;

/// News of a submission that is being judged. See [`Submission::on_event`].
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Event<'a> {
    /// A worker has taken it up, and is about to compile it.
    Started,
    /// A test has run. With several workers, tests end in any order, and the report shows as
    /// skipped one that a single worker would not have begun.
    Tested(&'a TestReport),
    /// It is judged. This is the last event. A cancelled submission does not get it.
    Finished(&'a Report),
}

impl<'a> Submission<'a> {
    /// Reads `source` as a submission to `problem`. It fails if the source cannot be read, is too
    /// large, or is in no known language. One that does not compile gets the verdict `CE` later.
    pub fn new(problem: &'a Prepared, source: &SourceCode) -> Result<Self> {
        Ok(Self::of(problem, source.read_for(&problem.problem)?))
    }

    pub(crate) fn of(prepared: &'a Prepared, source: Source) -> Self {
        Submission {
            prepared,
            source,
            all_tests: false,
            stored: None,
            cancel: CancelToken::new(),
            listener: None,
        }
    }

    /// Whether to run even the tests that cannot change the score. By default they are skipped.
    pub fn all_tests(self, all_tests: bool) -> Self {
        Submission { all_tests, ..self }
    }

    /// Lets `token` cancel it.
    pub fn cancel_with(self, token: &CancelToken) -> Self {
        let cancel = token.clone();
        Submission { cancel, ..self }
    }

    /// Calls `listener` with each [`Event`]. The calls come from the judge's workers, perhaps two at
    /// once. A worker waits meanwhile, so the listener should be quick, and must not call the judge.
    pub fn on_event(mut self, listener: impl Fn(Event) + Send + Sync + 'a) -> Self {
        self.listener = Some(Box::new(listener));
        self
    }

    pub(crate) fn stored_in(self, results: &'a ProblemResults) -> Self {
        let stored = Some(results);
        Submission { stored, ..self }
    }

    /// The limits of a test, for this submission's language.
    pub(crate) fn limits(&self, test: usize) -> Limits {
        let problem = &self.prepared.problem;
        problem.limits_for(problem.tests[test].limits, &self.source.language)
    }

    pub(super) fn test_count(&self) -> usize {
        self.prepared.problem.tests.len()
    }

    pub(super) fn tell(&self, event: Event) {
        if let Some(listener) = &self.listener {
            listener(event);
        }
    }
}
