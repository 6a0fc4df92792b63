//! Runs the checker under test on given outputs.

use std::fs::File;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Instant;

use crate::check::{Case, Check, Opinion};
use crate::judging::{Judge, Prepared};
use crate::sandbox::memory_file;
use crate::score::Score;
use crate::util::error::Result;
use crate::util::text::cut;

pub struct CheckerHarness<'a> {
    pub judge: &'a Judge,
    pub prepared: &'a Prepared,
    hung: AtomicBool,
}

impl<'a> CheckerHarness<'a> {
    pub fn new(judge: &'a Judge, prepared: &'a Prepared) -> Self {
        CheckerHarness {
            judge,
            prepared,
            hung: AtomicBool::new(false),
        }
    }

    /// Whether the checker has used up its time on some output. Since each such run costs the
    /// whole limit, [`CheckerHarness::each`] begins no more.
    pub fn has_hung(&self) -> bool {
        self.hung.load(Relaxed)
    }

    pub fn check(&self, test: usize, output: &[u8]) -> Result<Check> {
        self.check_case(&self.prepared.data[test].open()?, &memory_file(output)?)
    }

    pub fn check_case(&self, case: &Case, output: &File) -> Result<Check> {
        let began = Instant::now();
        let check = (self.prepared.checker).check(&self.judge.sandbox, case, output)?;
        let limit = self.prepared.problem.settings.jury_limits.time;
        if check.opinion == Opinion::Failed && began.elapsed() >= limit {
            self.hung.store(true, Relaxed);
        }
        Ok(check)
    }

    /// Does `work` on all workers, and gives the results in order.
    pub fn each<T: Send, R: Send>(
        &self,
        what: &str,
        items: Vec<T>,
        work: impl Fn(T) -> Result<R> + Sync,
    ) -> Result<Vec<R>> {
        let stage = self.judge.progress.stage(what, items.len());
        let step = |item| {
            stage.advance(1);
            (!self.has_hung()).then(|| work(item))
        };
        let results = self.judge.workers.map_in_order(items, step);
        results.into_iter().flatten().collect()
    }

    pub fn name(&self, test: usize) -> &str {
        &self.prepared.problem.tests[test].name
    }
}

/// The fraction that an output earned; none for a judge error.
pub fn credit(check: &Check) -> Score {
    match &check.opinion {
        Opinion::Credit(fraction) => fraction.clone(),
        Opinion::Failed => Score::zero(),
    }
}

/// As in "0.4 of the marks (it costs too much)".
pub fn result(check: &Check) -> String {
    let marks = marks(&check.opinion);
    match check.message.trim() {
        "" => marks,
        message => format!("{marks} ({})", cut(message, 400)),
    }
}

pub fn marks(opinion: &Opinion) -> String {
    match opinion {
        Opinion::Failed => "a judge error".to_owned(),
        Opinion::Credit(fraction) if fraction.is_one() => "full marks".to_owned(),
        Opinion::Credit(fraction) if fraction.is_zero() => "no marks".to_owned(),
        Opinion::Credit(fraction) => format!("{fraction} of the marks"),
    }
}
