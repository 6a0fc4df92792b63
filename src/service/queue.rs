//! The queue of submissions: stores them, and tracks the progress of those without a result.
//!
//! The database alone says what is left to judge, so a restart needs no recovery. What is in
//! memory changes under the writer's lock, on a thread that no closed connection can cancel.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tokio::sync::{Notify, watch};

use super::metrics::Metrics;
use super::store::{Database, FolderLock, HandIn, Ticket};
use crate::report::Report;
use crate::service::step::{Step, Tested};
use crate::util::error::{Doing, Result};
use crate::util::sync::lock;

/// How many rejudgings are handed out at once, so that new submissions do not queue behind all.
const REJUDGED_AT_ONCE: usize = 256;

type SharedDatabase = Arc<tokio::sync::Mutex<Database>>;

pub struct SubmissionQueue {
    writer: SharedDatabase,
    reader: SharedDatabase,
    unfinished: Mutex<Unfinished>,
    /// Told when [`SubmissionQueue::next`] may have more.
    pub more: Notify,
    pub metrics: Metrics,
    _claim: FolderLock,
}

/// How far a submission without a result is.
#[derive(Clone, Default)]
pub struct JudgingProgress {
    pub running: bool,
    /// Why no worker takes it.
    pub waiting: Option<String>,
    pub tests: Vec<Tested>,
    /// How often its judging has begun.
    pub starts: u32,
}

#[derive(Default)]
struct Unfinished {
    open: HashMap<String, OpenSubmission>,
    /// Those not handed out yet. Void tickets are dropped when their turn comes.
    new: VecDeque<Ticket>,
    again: VecDeque<Ticket>,
    rejudging: HashSet<String>,
}

struct OpenSubmission {
    round: u32,
    since: Instant,
    progress: watch::Sender<JudgingProgress>,
}

pub enum Admission {
    Stored(String),
    /// The same was handed in before with this key.
    Repeated(String),
    /// Something else was.
    KeyTaken,
    Full,
}

impl Unfinished {
    fn add(&mut self, ticket: Ticket) {
        let open = OpenSubmission {
            round: ticket.round,
            since: Instant::now(),
            progress: watch::Sender::default(),
        };
        self.rejudging.remove(&ticket.id);
        self.open.insert(ticket.id.clone(), open);
        match ticket.round {
            0 => self.new.push_back(ticket),
            _ => self.again.push_back(ticket),
        }
    }

    /// Whether at least `count` submissions have never had a result.
    fn has_new(&self, count: usize) -> bool {
        let is_new = |open: &&OpenSubmission| open.round == 0;
        self.open.len() >= count && self.open.values().filter(is_new).count() >= count
    }

    fn find(&self, ticket: &Ticket) -> Option<&OpenSubmission> {
        (self.open.get(&ticket.id)).filter(|open| open.round == ticket.round)
    }
}

impl SubmissionQueue {
    pub fn open(folder: &Path) -> Result<Arc<Self>> {
        let (claim, writer, reader) = Database::open(folder)?;
        let mut unfinished = Unfinished::default();
        for ticket in writer.unfinished().doing("read the database")? {
            unfinished.add(ticket);
        }
        Ok(Arc::new(SubmissionQueue {
            writer: Arc::new(writer.into()),
            reader: Arc::new(reader.into()),
            unfinished: Mutex::new(unfinished),
            more: Notify::new(),
            metrics: Metrics::default(),
            _claim: claim,
        }))
    }

    /// Reads the database, without waiting for any write.
    pub async fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Database) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let store = Arc::clone(&self.reader).lock_owned().await;
        let read = crate::service::runtime::blocking(move || read(&store)).await;
        read.doing("read the database")
    }

    async fn write<T: Send + 'static>(
        self: &Arc<Self>,
        write: impl FnOnce(&Self, &mut Database) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let (queue, mut store) = (
            Arc::clone(self),
            Arc::clone(&self.writer).lock_owned().await,
        );
        let written = crate::service::runtime::blocking(move || {
            let written = write(&queue, &mut store);
            queue.more.notify_one();
            written
        });
        written.await.doing("write to the database")
    }

    /// Stores and queues a submission, unless `most` new ones have no result yet.
    pub async fn admit(
        self: &Arc<Self>,
        new: HandIn,
        key: Option<String>,
        most: usize,
    ) -> Result<Admission> {
        let id = crate::service::cluster::random_name()?;
        self.write(move |queue, store| {
            let earlier = key.as_ref().map(|key| store.keyed(key)).transpose()?;
            if let Some(earlier) = earlier.flatten() {
                return Ok(
                    match store.hand_in(&earlier)?.is_some_and(|old| old == new) {
                        true => Admission::Repeated(earlier),
                        false => Admission::KeyTaken,
                    },
                );
            }
            if lock(&queue.unfinished).has_new(most) {
                return Ok(Admission::Full);
            }
            store.add(&id, key.as_deref(), &new)?;
            lock(&queue.unfinished).add(Ticket {
                id: id.clone(),
                round: 0,
            });
            queue.metrics.count_submission();
            Ok(Admission::Stored(id))
        })
        .await
    }

    /// Queues the submission `id`, or all those of `problem`, again. Returns how many that is.
    pub async fn rejudge(
        self: &Arc<Self>,
        id: Option<String>,
        problem: Option<String>,
    ) -> Result<usize> {
        self.write(move |queue, store| {
            let tickets = store.reopen(id.as_deref(), problem.as_deref())?;
            let (count, mut unfinished) = (tickets.len(), lock(&queue.unfinished));
            tickets
                .into_iter()
                .for_each(|ticket| unfinished.add(ticket));
            Ok(count)
        })
        .await
    }

    /// Stores a ticket's first result. Any later one changes nothing.
    pub async fn finish(self: &Arc<Self>, ticket: Ticket, report: Report) -> Result<()> {
        self.write(move |queue, store| {
            if !store.finish(&ticket, &report)? {
                queue.metrics.count_late_result();
                return Ok(());
            }
            let mut unfinished = lock(&queue.unfinished);
            unfinished.rejudging.remove(&ticket.id);
            if let Some(open) = unfinished.open.remove(&ticket.id) {
                (queue.metrics).count_result(report.verdict, open.since.elapsed());
            }
            Ok(())
        })
        .await
    }

    /// The next ticket to judge. Each is handed out once.
    pub fn next(&self) -> Option<Ticket> {
        let mut unfinished = lock(&self.unfinished);
        loop {
            let ticket = match unfinished.new.pop_front() {
                None if unfinished.rejudging.len() < REJUDGED_AT_ONCE => {
                    unfinished.again.pop_front()
                }
                new => new,
            }?;
            if unfinished.find(&ticket).is_some() {
                if ticket.round > 0 {
                    unfinished.rejudging.insert(ticket.id.clone());
                }
                return Some(ticket);
            }
        }
    }

    /// Whether a ticket still lacks its result, and is not void.
    pub fn is_open(&self, ticket: &Ticket) -> bool {
        lock(&self.unfinished).find(ticket).is_some()
    }

    pub fn step(&self, ticket: &Ticket, step: Step) {
        if let Some(open) = lock(&self.unfinished).find(ticket) {
            open.progress.send_modify(|progress| {
                (progress.running, progress.waiting) = (true, None);
                match step {
                    Step::Begun => {
                        (progress.tests, progress.starts) = (vec![], progress.starts + 1)
                    }
                    Step::Tested(test) => progress.tests.push(test),
                }
            });
        }
    }

    /// Says why no worker takes a ticket, or that one may.
    pub fn set_waiting(&self, ticket: &Ticket, why: Option<&str>) {
        if let Some(open) = lock(&self.unfinished).find(ticket) {
            open.progress.send_if_modified(|progress| {
                let is_news = progress.waiting.as_deref() != why;
                progress.waiting = why.map(str::to_owned);
                progress.running &= why.is_none();
                is_news
            });
        }
    }

    /// The progress of a submission. It closes when the result is stored, or a rejudge begins.
    pub fn follow(&self, id: &str) -> Option<watch::Receiver<JudgingProgress>> {
        Some(lock(&self.unfinished).open.get(id)?.progress.subscribe())
    }

    /// The ids of the submissions without a result whose progress `is_wanted`.
    pub fn open_ids(&self, is_wanted: impl Fn(&JudgingProgress) -> bool) -> Vec<String> {
        let unfinished = lock(&self.unfinished);
        let wanted =
            (unfinished.open.iter()).filter(|(_, open)| is_wanted(&open.progress.borrow()));
        wanted.map(|(id, _)| id.clone()).collect()
    }
}
