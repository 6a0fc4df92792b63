//! The side of the owner (`judge serve` or `judge grade`): sends jobs, receives results, and
//! resends the jobs that NATS has lost.

use std::cell::{Cell, RefCell};
use std::collections::{HashMap, HashSet, VecDeque};
use std::convert::Infallible;
use std::fmt::Display;
use std::str::FromStr;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, pull};
use futures_util::{StreamExt, TryStreamExt, future};
use tokio::time::{Instant, sleep, timeout, timeout_at};

use super::files::FileStore;
use super::toolchain_queue::{self, Needs};
use super::{
    Bundle, Cluster, ClusterJob, JOB, JOBS, JobResult, RESULT, RESULTS, STEP, TAKERS, WAKE, encode,
    jobs_of, part, results_of,
};
use crate::cache::Digest;
use crate::report::Report;
use crate::service::step::Step;
use crate::util::error::{Doing, Error, Fault, Result};

/// How often the unfinished jobs are compared with what NATS holds.
const AUDIT: Duration = Duration::from_secs(5);

/// How often each toolchain queue is asked for a worker, and how long the answer may take.
const ROLL_CALL: Duration = Duration::from_secs(1);

/// After this many unanswered calls in a row, a queue has no worker.
const MISSED_CALLS: u32 = 3;

/// What an owner has to have judged.
pub trait Backlog {
    /// Names one job. Its text has only letters, digits and `-`.
    type Ticket: Display + FromStr;

    /// A ticket that has not been handed out yet.
    fn next(&self) -> Option<Self::Ticket>;
    /// Returns when there may be another.
    async fn more(&self);
    async fn job(&self, ticket: &Self::Ticket) -> Result<(ClusterJob, Arc<Bundle>)>;
    fn step(&self, ticket: &Self::Ticket, step: Step);
    /// Says why no worker takes a job, or that one may.
    fn set_waiting(&self, ticket: &Self::Ticket, why: Option<&str>);
    /// Keeps a result for good, or else fails. It may be called again for the same ticket.
    async fn finish(&self, ticket: &Self::Ticket, outcome: Result<Report>) -> Result<()>;
}

struct Dispatcher<'a, B> {
    cluster: &'a Cluster,
    owner: &'a str,
    redeliver_after: Duration,
    backlog: &'a B,
    /// The tickets without a result, with their toolchain queue once NATS holds them.
    open: RefCell<HashMap<String, Option<String>>>,
    unsent: RefCell<VecDeque<String>>,
    /// Set when NATS may have lost a package or a toolchain queue.
    in_doubt: Cell<bool>,
    last_warning: RefCell<String>,
}

/// What one connection has put into NATS.
struct Uploaded {
    files: FileStore,
    packages: HashSet<Digest>,
    queues: HashSet<String>,
}

impl Cluster {
    /// Has `backlog` judged by workers, through any outage, until it is dropped.
    pub async fn dispatch(
        &self,
        owner: &str,
        redeliver_after: Duration,
        backlog: &impl Backlog,
    ) -> Infallible {
        let it = Dispatcher {
            cluster: self,
            owner,
            redeliver_after,
            backlog,
            open: RefCell::default(),
            unsent: RefCell::default(),
            in_doubt: Cell::new(false),
            last_warning: RefCell::default(),
        };
        // In this order, so that it listens for steps before it sends a job.
        tokio::select! {
            biased;
            never = it.for_ever(async || it.relay_steps().await) => never,
            never = it.for_ever(async || it.receive().await) => never,
            never = it.for_ever(async || it.feed().await) => never,
            never = it.call_the_roll() => never,
        }
    }
}

impl<B: Backlog> Dispatcher<'_, B> {
    async fn for_ever(&self, task: impl AsyncFn() -> Result<()>) -> Infallible {
        loop {
            if let Err(error) = task().await {
                let warning = format!("{error}; trying again");
                if self.last_warning.replace(warning.clone()) != warning {
                    tracing::warn!("{warning}");
                }
                self.cluster.pause().await;
            }
        }
    }

    /// Sends jobs. It returns to start afresh, whenever NATS may have lost what it was given.
    async fn feed(&self) -> Result<()> {
        let connections = || self.cluster.client.statistics().connects.load(Relaxed);
        let connection = connections();
        self.audit().await?;
        self.in_doubt.set(false);
        let mut next_audit = Instant::now() + AUDIT;
        let mut stock = Uploaded {
            files: self.cluster.files().await?,
            packages: HashSet::new(),
            queues: HashSet::new(),
        };
        while !self.in_doubt.get() && connections() == connection {
            self.take_new();
            let unsent = self.unsent.borrow().front().cloned();
            if Instant::now() >= next_audit {
                self.audit().await?;
                next_audit = Instant::now() + AUDIT;
            } else if let Some(name) = unsent {
                self.send(&name, &mut stock).await?;
                self.unsent.borrow_mut().pop_front();
            } else {
                let _ = timeout_at(next_audit, self.backlog.more()).await;
            }
        }
        Ok(())
    }

    fn take_new(&self) {
        while let Some(ticket) = self.backlog.next() {
            self.open.borrow_mut().insert(ticket.to_string(), None);
            self.unsent.borrow_mut().push_back(ticket.to_string());
        }
    }

    /// Learns which jobs NATS holds. A job is in one stream or the other until its result is kept,
    /// so they are read in that order.
    async fn audit(&self) -> Result<()> {
        self.take_new();
        let (owner, mut held) = (self.owner, HashMap::new());
        for (queue, root, ours) in [
            (JOBS, JOB, jobs_of(owner)),
            (RESULTS, RESULT, results_of(owner)),
        ] {
            let queue = self.cluster.stream(queue, root).await?;
            let listed = async { queue.info_with_subjects(ours).await?.try_collect().await };
            let listed: Vec<(String, usize)> = listed.await.doing("list what NATS holds")?;
            for (subject, _) in listed {
                let queue = (root == JOB).then(|| part(&subject, 2).to_owned());
                held.insert(part(&subject, 0).to_owned(), queue.unwrap_or_default());
            }
        }
        for (name, queue) in self.open.borrow_mut().iter_mut() {
            let was_sent = queue.is_some();
            *queue = held.remove(name);
            if was_sent && queue.is_none() {
                self.unsent.borrow_mut().push_front(name.clone());
                self.in_doubt.set(true);
            }
        }
        Ok(())
    }

    async fn send(&self, name: &str, stock: &mut Uploaded) -> Result<()> {
        let is_unsent = self.open.borrow().get(name) == Some(&None);
        let Some(ticket) = name.parse().ok().filter(|_| is_unsent) else {
            return Ok(());
        };
        let (job, bundle) = match self.backlog.job(&ticket).await {
            Ok(job) => job,
            Err(error) => return self.finish(name, Err(error)).await,
        };
        if !stock.packages.contains(&bundle.digest) {
            match bundle.send(&stock.files).await {
                // A file is gone. Waiting would not bring it back, and would hold up all others.
                Err(gone) if gone.fault() == Fault::Usage => {
                    return self.finish(name, Err(gone)).await;
                }
                sent => sent?,
            }
            stock.packages.insert(bundle.digest);
        }
        let needs = Needs::of(&job.source, &bundle, self.redeliver_after);
        let queue = needs.queue_name()?;
        if !stock.queues.contains(&queue) {
            needs.open(self.cluster, &stock.files).await?;
            stock.queues.insert(queue.clone());
        }
        let subject = format!("{JOB}.{queue}.{}.{name}", self.owner);
        // The name makes a large body this job's own, to be deleted with it.
        let body = encode(&(&job, &subject))?;
        self.cluster.store(subject, body).await?;
        let _ = (self.cluster.client)
            .publish(format!("{WAKE}.{queue}"), "".into())
            .await;
        if let Some(unsent) = self.open.borrow_mut().get_mut(name) {
            *unsent = Some(queue);
        }
        Ok(())
    }

    async fn finish(&self, name: &str, outcome: Result<Report>) -> Result<()> {
        if let Ok(ticket) = name.parse() {
            self.backlog.finish(&ticket, outcome).await?;
        }
        self.open.borrow_mut().remove(name);
        Ok(())
    }

    /// Takes results. It returns after a quiet second, so that a lost consumer is made again.
    async fn receive(&self) -> Result<()> {
        let config = pull::Config {
            durable_name: Some(self.owner.to_owned()),
            filter_subject: results_of(self.owner),
            ack_policy: AckPolicy::Explicit,
            ack_wait: Duration::from_secs(5),
            ..Default::default()
        };
        let results = self.cluster.stream(RESULTS, RESULT).await?;
        let consumer = results.get_or_create_consumer(self.owner, config).await;
        let consumer = consumer.doing("ask NATS for results")?;
        let batch = consumer
            .batch()
            .max_messages(32)
            .expires(Duration::from_secs(1));
        let mut batch = batch.messages().await.doing("ask NATS for results")?;
        while let Some(message) = batch.next().await {
            let message = message.doing("take a result from NATS")?;
            let read =
                |body: Vec<u8>| serde_json::from_slice::<JobResult>(&body).doing("read a result");
            match self.cluster.body(&message).await.and_then(read) {
                Ok(outcome) => {
                    self.in_doubt.set(self.in_doubt.get() || outcome.is_err());
                    let name = part(&message.subject, 0);
                    self.finish(name, outcome.map_err(Error::judge)).await?;
                }
                // The next audit misses the job, and sends it again.
                Err(error) => tracing::warn!("{error}"),
            }
            self.cluster.acknowledge(&message).await;
        }
        Ok(())
    }

    async fn relay_steps(&self) -> Result<()> {
        let ours = format!("{STEP}.{}.*", self.owner);
        let mut steps = self
            .cluster
            .client
            .subscribe(ours)
            .await
            .doing("listen to NATS")?;
        while let Some(message) = steps.next().await {
            if let Ok(ticket) = part(&message.subject, 0).parse()
                && let Ok(told) = serde_json::from_slice::<Vec<Step>>(&message.payload)
            {
                (told.into_iter()).for_each(|step| self.backlog.step(&ticket, step));
            }
        }
        Err(Error::judge("the connection to NATS was closed"))
    }

    /// Tells the backlog which jobs no worker takes.
    async fn call_the_roll(&self) -> Infallible {
        let mut missed: HashMap<String, u32> = HashMap::new();
        loop {
            sleep(ROLL_CALL).await;
            let queues: HashSet<String> = self.open.borrow().values().flatten().cloned().collect();
            let call = async |queue: String| {
                let asked = self
                    .cluster
                    .client
                    .request(format!("{TAKERS}.{queue}"), "".into());
                let misses = match timeout(ROLL_CALL, asked).await {
                    Ok(Ok(_)) => 0,
                    _ => missed.get(&queue).unwrap_or(&0).saturating_add(1),
                };
                (queue, misses)
            };
            let calls = queues
                .into_iter()
                .filter(|queue| !queue.is_empty())
                .map(call);
            missed = future::join_all(calls).await.into_iter().collect();
            let is_connected = self.cluster.is_connected();
            for (name, queue) in self.open.borrow().iter() {
                let is_deserted = |queue: &&String| missed.get(*queue) >= Some(&MISSED_CALLS);
                let why = match queue.as_ref().filter(is_deserted) {
                    _ if !is_connected => Some("the queue cannot be reached".to_owned()),
                    Some(queue) => Some(format!(
                        "no running worker has {}",
                        toolchain_queue::languages(queue)
                    )),
                    None => None,
                };
                if let Ok(ticket) = name.parse() {
                    self.backlog.set_waiting(&ticket, why.as_deref());
                }
            }
        }
    }
}
