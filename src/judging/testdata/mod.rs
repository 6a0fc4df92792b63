//! Generates a problem's tests, validates them, checks their hashes, and generates them again if
//! they go missing from the cache.

mod generate;
pub mod hashes;
mod inputs;
mod normalize;
mod validate;

use std::borrow::Cow;
use std::sync::Arc;

pub use generate::{Maker, TestData};
pub use normalize::Data;
pub use validate::{Call, Ruling};

use super::programs::Programs;
use super::run::TestRunner;
use crate::cache::{Cache, Stamp};
use crate::problem::Problem;
use crate::sandbox::Sandbox;
use crate::util::error::Result;
use crate::util::progress::Progress;
use crate::util::workers::Workers;

#[derive(Clone)]
pub struct TestProvider {
    programs: Arc<Programs>,
    /// Runs the reference solution of an interactive problem.
    runner: TestRunner,
    cache: Arc<Cache>,
    sandbox: Arc<Sandbox>,
    workers: Workers,
    progress: Progress,
}

impl TestProvider {
    pub fn new(
        programs: &Arc<Programs>,
        runner: &TestRunner,
        cache: &Arc<Cache>,
        sandbox: &Arc<Sandbox>,
        workers: &Workers,
        progress: &Progress,
    ) -> Self {
        TestProvider {
            programs: Arc::clone(programs),
            runner: runner.clone(),
            cache: Arc::clone(cache),
            sandbox: Arc::clone(sandbox),
            workers: workers.clone(),
            progress: progress.clone(),
        }
    }

    /// Makes whole all the files of one test, and returns their stamps.
    pub fn repair(&self, problem: &Problem, test: usize, data: &TestData) -> Result<Vec<Stamp>> {
        let own = [&data.input, &data.answer].into_iter();
        let own = own.filter(|it| !it.is_made()).map(|it| &it.path);
        let attached = problem.tests[test].extras.files.iter().map(|it| &it.path);
        let mut stamps = problem.settings.cached.repair(own.chain(attached))?;
        stamps.extend(self.repair_data(problem, data)?);
        Ok(stamps)
    }
}

impl Problem {
    /// Without the programs that judging can do without, so that none of them can stop it.
    fn for_judging(&self) -> Cow<'_, Problem> {
        if !self.jury.declared.is_validated {
            return Cow::Borrowed(self);
        }
        let mut problem = self.clone();
        problem.jury.validators.clear();
        if self.tests.iter().all(|test| test.answer.is_some()) {
            problem.jury.reference = None;
        }
        Cow::Owned(problem)
    }
}
