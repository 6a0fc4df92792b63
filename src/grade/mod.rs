//! Grades a class: finds the work, has it judged, and writes the results.

mod board;
mod find;
mod history;
pub mod json;
mod pages;
mod roster;
mod sheets;
mod similar;
mod spool;
pub mod terminal;

use std::collections::HashMap;
use std::path::Path;
use std::sync::OnceLock;

pub use find::{Class, Names};
pub use roster::Roster;

use crate::cache::Digest;
use crate::judging::{Judge, Prepared, ProblemResults, Store, Submission};
use crate::problem::Problem;
use crate::program::build::Source;
use crate::report::Report;
use crate::util::disk;
use crate::util::error::{Doing, Error, Result};
use board::{Board, Drawn, ReportSummary};
use find::Work;
use history::{History, Move};
use similar::SimilarPair;
use spool::Spool;

pub const RESULTS: &str = "results.json";
const CSV: &str = "scores.csv";
const XLSX: &str = "scores.xlsx";

/// The folder, in the output folder, of what one grading leaves to the next.
const KEPT: &str = ".results";

/// Judges submissions somewhere, and hands over each one's report with its index, once, in any
/// order and from any thread. The scheduler's `judge_each` is one.
pub type Judging<'a> = dyn Fn(&[Submission], &(dyn Fn(usize, Report) + Sync)) -> Result<()> + 'a;

/// One grading of a class.
pub struct Grading<'a> {
    pub title: &'a str,
    pub problems: &'a [Problem],
    pub out: &'a Path,
    pub fresh: bool,
    pub all_tests: bool,
    /// Whether feedback pages quote secret tests.
    pub show_secret: bool,
}

pub struct GradedClass<'a> {
    board: Board<'a>,
    /// The likest first.
    pairs: Vec<SimilarPair>,
    /// None at the first grading into a folder.
    moves: Option<Vec<Move>>,
    /// How many tests were run here, and how many stored results were used.
    counts: (usize, usize),
}

impl GradedClass<'_> {
    pub fn has_judge_errors(&self) -> bool {
        self.board.faults().next().is_some()
    }
}

/// The submissions to judge, and for each the contestants who handed it in, with its problem.
#[derive(Default)]
struct Queue<'a> {
    submissions: Vec<Submission<'a>>,
    owners: Vec<(usize, Vec<usize>)>,
}

/// What two sources have in common if they are the same work.
fn sameness(problem: &Problem, source: &Source) -> Digest {
    let data = source
        .data
        .iter()
        .map(|(name, bytes)| (name, Digest::of_bytes(bytes)));
    // A grader may find the source by its name.
    let name = (!problem.task.included.is_empty()).then_some(&source.label);
    let content = (&source.language.id, &source.files, data.collect::<Vec<_>>());
    Digest::key("work", &(&problem.id, name, content))
}

impl<'a> Grading<'a> {
    /// Has `class` judged by `judging`, and writes every output.
    pub fn run(&self, judge: &Judge, class: Class, judging: &Judging) -> Result<GradedClass<'a>> {
        let kept = self.out.join(KEPT);
        let history = History::read(&kept)?;
        let store = Store::open(&kept, self.fresh)?;
        judge.builder.hide(self.out);
        let spool = Spool::new(&kept)?;
        let prepare = |problem: &Problem| judge.prepare(problem.clone());
        let prepared: Vec<Prepared> = self.problems.iter().map(prepare).collect::<Result<_>>()?;
        let stored = prepared
            .iter()
            .map(|prepared| store.for_problem(&judge.programs, &judge.cache, prepared));
        let stored: Vec<ProblemResults> = stored.collect::<Result<_>>()?;
        let queue = self.queue(&class, &prepared, &stored);
        let outcomes = self.judge(&class, queue, &spool, judging)?;

        let board = Board::new(self.problems, class, outcomes);
        let is_first = history.is_none();
        let mut history = history.unwrap_or_default();
        let graded = GradedClass {
            pairs: judge.workers.install(|| similar::pairs(&board)),
            moves: Some(history.update(&board)).filter(|_| !is_first),
            counts: store.counts(),
            board,
        };
        let (tables, pages) = judge.workers.join(
            || self.write_tables(&graded, &spool),
            || pages::write(self, &graded, &spool, &history.pages),
        );
        history.pages = tables.and(pages)?;
        history.write(&kept)?;
        Ok(graded)
    }

    fn write_tables(&self, graded: &GradedClass, spool: &Spool) -> Result<()> {
        disk::write(&self.out.join(RESULTS), json::results(graded, spool))?;
        disk::write(&self.out.join(CSV), &*sheets::csv(&graded.board)?)?;
        disk::write(&self.out.join(XLSX), &*sheets::xlsx(&graded.board)?)
    }

    /// Equal sources are judged once, and so cannot score differently.
    fn queue<'q>(
        &self,
        class: &Class,
        prepared: &'q [Prepared],
        stored: &'q [ProblemResults],
    ) -> Queue<'q> {
        let mut queue = Queue::default();
        let mut places = HashMap::new();
        for (owner, contestant) in class.contestants.iter().enumerate() {
            for (&problem, work) in &contestant.work {
                let source = &work.source;
                let key = sameness(&self.problems[problem], source);
                let place = *places.entry(key).or_insert_with(|| {
                    let submission = Submission::of(&prepared[problem], source.clone());
                    let submission = submission.all_tests(self.all_tests);
                    queue
                        .submissions
                        .push(submission.stored_in(&stored[problem]));
                    queue.owners.push((problem, Vec::new()));
                    queue.owners.len() - 1
                });
                queue.owners[place].1.push(owner);
            }
        }
        queue
    }

    /// For each contestant, the outcome of each problem.
    fn judge(
        &self,
        class: &Class,
        queue: Queue,
        spool: &Spool,
        judging: &Judging,
    ) -> Result<Vec<Vec<Option<ReportSummary>>>> {
        let arrived: Vec<OnceLock<_>> = queue.owners.iter().map(|_| OnceLock::new()).collect();
        judging(&queue.submissions, &|index, mut report| {
            let (problem, owners) = &queue.owners[index];
            let outcome = |&owner: &usize| {
                let Work { path, source, .. } = &class.contestants[owner].work[problem];
                report.source.clone_from(path);
                let [details, feedback] = pages::submission(self, *problem, &report, source);
                let drawn = Drawn {
                    json: spool.put(&serde_json::to_string(&report).doing("write JSON")?)?,
                    details: spool.put(&details)?,
                    feedback: spool.put(&feedback)?,
                };
                Ok(ReportSummary::new(&report, drawn))
            };
            arrived[index].get_or_init(|| owners.iter().map(outcome).collect::<Result<Vec<_>>>());
        })?;
        let nothing = |_| self.problems.iter().map(|_| None).collect();
        let mut outcomes: Vec<Vec<_>> = class.contestants.iter().map(nothing).collect();
        for ((problem, owners), arrived) in queue.owners.iter().zip(arrived) {
            let lost = || Error::judge("a submission got no report").help("run the command again");
            for (&owner, outcome) in owners.iter().zip(arrived.into_inner().ok_or_else(lost)??) {
                outcomes[owner][*problem] = Some(outcome);
            }
        }
        Ok(outcomes)
    }
}
