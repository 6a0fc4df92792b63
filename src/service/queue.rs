//! The submissions: on disk, and for those without a result, how far they are.
//!
//! The database alone says what is left to judge, so a restart needs no recovery. What is in
//! memory changes under the writer's lock, on a thread that no closed connection can cancel.

use std::collections::{HashMap, HashSet, VecDeque};
use std::path::Path;
use std::sync::{Arc, Mutex};
use std::time::Instant;

use tokio::sync::{Notify, watch};

use super::metrics::Metrics;
use super::store::{Claim, HandIn, Store, Ticket};
use crate::judging::{Step, Tested};
use crate::report::Report;
use crate::util::error::{Doing, Result};
use crate::util::sync::lock;

/// How many rejudgings are handed out at once, so that new submissions do not queue behind all.
const REJUDGED_AT_ONCE: usize = 256;

type Shared = Arc<tokio::sync::Mutex<Store>>;

pub struct SubmissionQueue {
    writer: Shared,
    reader: Shared,
    queue: Mutex<Queue>,
    /// Told when [`SubmissionQueue::next`] may have more.
    pub more: Notify,
    pub metrics: Metrics,
    _claim: Claim,
}

/// How far a submission without a result is.
#[derive(Clone, Default)]
pub struct Progress {
    pub running: bool,
    /// Why no worker takes it.
    pub waiting: Option<String>,
    pub tests: Vec<Tested>,
    /// How often its judging has begun.
    pub starts: u32,
}

#[derive(Default)]
struct Queue {
    open: HashMap<String, Open>,
    /// Those not handed out yet. Void tickets are dropped when their turn comes.
    new: VecDeque<Ticket>,
    again: VecDeque<Ticket>,
    rejudging: HashSet<String>,
}

struct Open {
    round: u32,
    since: Instant,
    progress: watch::Sender<Progress>,
}

pub enum Admission {
    Stored(String),
    /// The same was handed in before with this key.
    Repeated(String),
    /// Something else was.
    KeyTaken,
    Full,
}

impl Queue {
    fn add(&mut self, ticket: Ticket) {
        let open = Open {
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
        let is_new = |open: &&Open| open.round == 0;
        self.open.len() >= count && self.open.values().filter(is_new).count() >= count
    }

    fn find(&self, ticket: &Ticket) -> Option<&Open> {
        (self.open.get(&ticket.id)).filter(|open| open.round == ticket.round)
    }
}

impl SubmissionQueue {
    pub fn open(folder: &Path) -> Result<Arc<Self>> {
        let (claim, writer, reader) = Store::open(folder)?;
        let mut queue = Queue::default();
        for ticket in writer.unfinished().doing("read the database")? {
            queue.add(ticket);
        }
        Ok(Arc::new(SubmissionQueue {
            writer: Arc::new(writer.into()),
            reader: Arc::new(reader.into()),
            queue: Mutex::new(queue),
            more: Notify::new(),
            metrics: Metrics::default(),
            _claim: claim,
        }))
    }

    /// Reads the database, without waiting for any write.
    pub async fn read<T: Send + 'static>(
        &self,
        read: impl FnOnce(&Store) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let store = Arc::clone(&self.reader).lock_owned().await;
        let read = crate::util::sync::blocking(move || read(&store)).await;
        read.doing("read the database")
    }

    async fn write<T: Send + 'static>(
        self: &Arc<Self>,
        write: impl FnOnce(&Self, &mut Store) -> rusqlite::Result<T> + Send + 'static,
    ) -> Result<T> {
        let (ledger, mut store) = (
            Arc::clone(self),
            Arc::clone(&self.writer).lock_owned().await,
        );
        let written = crate::util::sync::blocking(move || {
            let written = write(&ledger, &mut store);
            ledger.more.notify_one();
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
        self.write(move |ledger, store| {
            let earlier = key.as_ref().map(|key| store.keyed(key)).transpose()?;
            if let Some(earlier) = earlier.flatten() {
                return Ok(
                    match store.hand_in(&earlier)?.is_some_and(|old| old == new) {
                        true => Admission::Repeated(earlier),
                        false => Admission::KeyTaken,
                    },
                );
            }
            if lock(&ledger.queue).has_new(most) {
                return Ok(Admission::Full);
            }
            store.add(&id, key.as_deref(), &new)?;
            lock(&ledger.queue).add(Ticket {
                id: id.clone(),
                round: 0,
            });
            ledger.metrics.count_submission();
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
        self.write(move |ledger, store| {
            let tickets = store.reopen(id.as_deref(), problem.as_deref())?;
            let (count, mut queue) = (tickets.len(), lock(&ledger.queue));
            tickets.into_iter().for_each(|ticket| queue.add(ticket));
            Ok(count)
        })
        .await
    }

    /// Stores a ticket's first result. Any later one changes nothing.
    pub async fn finish(self: &Arc<Self>, ticket: Ticket, report: Report) -> Result<()> {
        self.write(move |ledger, store| {
            if !store.finish(&ticket, &report)? {
                ledger.metrics.count_late_result();
                return Ok(());
            }
            let mut queue = lock(&ledger.queue);
            queue.rejudging.remove(&ticket.id);
            if let Some(open) = queue.open.remove(&ticket.id) {
                (ledger.metrics).count_result(report.verdict, open.since.elapsed());
            }
            Ok(())
        })
        .await
    }

    /// The next ticket to judge. Each is handed out once.
    pub fn next(&self) -> Option<Ticket> {
        let mut queue = lock(&self.queue);
        loop {
            let ticket = match queue.new.pop_front() {
                None if queue.rejudging.len() < REJUDGED_AT_ONCE => queue.again.pop_front(),
                new => new,
            }?;
            if queue.find(&ticket).is_some() {
                if ticket.round > 0 {
                    queue.rejudging.insert(ticket.id.clone());
                }
                return Some(ticket);
            }
        }
    }

    /// Whether a ticket still lacks its result, and is not void.
    pub fn is_open(&self, ticket: &Ticket) -> bool {
        lock(&self.queue).find(ticket).is_some()
    }

    pub fn step(&self, ticket: &Ticket, step: Step) {
        if let Some(open) = lock(&self.queue).find(ticket) {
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
        if let Some(open) = lock(&self.queue).find(ticket) {
            open.progress.send_if_modified(|progress| {
                let is_news = progress.waiting.as_deref() != why;
                progress.waiting = why.map(str::to_owned);
                progress.running &= why.is_none();
                is_news
            });
        }
    }

    /// The progress of a submission. It closes when the result is stored, or a rejudge begins.
    pub fn follow(&self, id: &str) -> Option<watch::Receiver<Progress>> {
        Some(lock(&self.queue).open.get(id)?.progress.subscribe())
    }

    /// The ids of the submissions without a result whose progress `is_wanted`.
    pub fn open_ids(&self, is_wanted: impl Fn(&Progress) -> bool) -> Vec<String> {
        let queue = lock(&self.queue);
        let wanted = (queue.open.iter()).filter(|(_, open)| is_wanted(&open.progress.borrow()));
        wanted.map(|(id, _)| id.clone()).collect()
    }
}
