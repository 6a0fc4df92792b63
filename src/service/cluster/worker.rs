//! A worker: joins the toolchain queues that it can serve, and takes a job whenever it has room.
//!
//! It never asks for a job before it can begin one, so no job waits behind a busy or frozen worker.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::convert::Infallible;
use std::sync::Arc;
use std::time::{Duration, Instant};

use async_nats::jetstream::Message;
use async_nats::jetstream::consumer::{self, PullConsumer};
use futures_util::{StreamExt, TryStreamExt};
use tokio::sync::{Notify, Semaphore};
use tokio::task::JoinSet;
use tokio::time::timeout;

use super::job::{ReceivedJob, WorkerState};
use super::toolchain_queue::{self, Needs};
use super::{Cluster, JOB, JOBS, TAKERS, WAKE, part};
use crate::judging::Judge;
use crate::service::Drain;
use crate::service::runtime::blocking;
use crate::util::error::{Doing, Result};

/// How often a queue that seemed empty is looked at. Nobody announces a job that is redelivered.
const LOOK: Duration = Duration::from_millis(500);

/// How often the queues are listed, and one that was refused is tried again.
const SURVEY: Duration = Duration::from_secs(2);
const RECONSIDER: Duration = Duration::from_secs(30);

/// How long NATS may take to say whether it has a job.
const ANSWER: Duration = Duration::from_secs(5);

struct ClusterWorker {
    state: Arc<WorkerState>,
    only: Vec<String>,
    queues: RefCell<HashMap<String, ToolchainQueue>>,
    /// When each was last refused, and why.
    refused: RefCell<HashMap<String, (Instant, String)>>,
    woken: Notify,
    new_queue: Notify,
}

struct ToolchainQueue {
    consumer: PullConsumer,
    looked: Instant,
    may_have_work: bool,
    /// Answers the owners' roll calls until it is dropped.
    _answering: JoinSet<()>,
}

/// Judges jobs until `drain` begins, and then finishes those that it has. If `only` names
/// languages, it takes submissions in no others.
pub async fn work(cluster: Cluster, judge: Judge, only: Vec<String>, drain: Drain) -> Result<()> {
    let wakes = cluster.client.subscribe(format!("{WAKE}.*")).await;
    let wakes = wakes.doing("listen to NATS")?;
    let worker = ClusterWorker {
        state: Arc::new(WorkerState::new(cluster, judge)),
        only,
        queues: RefCell::default(),
        refused: RefCell::default(),
        woken: Notify::new(),
        new_queue: Notify::new(),
    };
    let under_way = tokio::select! {
        under_way = worker.take_jobs(&drain) => under_way,
        never = worker.keep_surveying() => match never {},
        never = worker.heed(wakes) => match never {},
    };
    drop(worker);
    under_way.join_all().await;
    Ok(())
}

impl ClusterWorker {
    async fn take_jobs(&self, drain: &Drain) -> JoinSet<()> {
        let jobs = self.state.judge.workers.count();
        let (slots, mut under_way) = (Arc::new(Semaphore::new(jobs)), JoinSet::new());
        loop {
            while under_way.try_join_next().is_some() {}
            let room = async { (Arc::clone(&slots).acquire_owned().await, self.due().await) };
            let (slot, consumer) = tokio::select! {
                biased;
                () = drain.begun() => return under_way,
                room = room => room,
            };
            let Some(message) = self.take(&consumer).await else {
                continue;
            };
            let lease = consumer.cached_info().config.ack_wait;
            let job = ReceivedJob::new(Arc::clone(&self.state), message, lease);
            if job.is_suspect() {
                // Nothing else is taken meanwhile, so that no other job is blamed with it.
                drop(slot);
                job.see_through(slots.acquire_many(jobs as u32)).await;
            } else {
                under_way.spawn(job.see_through(std::future::ready(slot)));
            }
        }
    }

    /// Of the queues that are worth a look, the one that has waited longest.
    async fn due(&self) -> PullConsumer {
        loop {
            if self.state.cluster.is_connected() {
                let mut queues = self.queues.borrow_mut();
                let is_due = |queue: &&mut ToolchainQueue| {
                    queue.may_have_work || queue.looked.elapsed() >= LOOK
                };
                if let Some(queue) = queues
                    .values_mut()
                    .filter(is_due)
                    .min_by_key(|it| it.looked)
                {
                    (queue.looked, queue.may_have_work) = (Instant::now(), false);
                    return queue.consumer.clone();
                }
            }
            let _ = timeout(LOOK / 2, self.woken.notified()).await;
        }
    }

    async fn take(&self, consumer: &PullConsumer) -> Option<Message> {
        let fetch = async {
            let one = consumer.fetch().max_messages(1).messages().await;
            one.ok()?.next().await?.ok()
        };
        let message = timeout(ANSWER, fetch).await.ok()??;
        self.wake(&consumer.cached_info().name);
        Some(message)
    }

    fn wake(&self, name: &str) {
        if let Some(queue) = self.queues.borrow_mut().get_mut(name) {
            queue.may_have_work = true;
            self.woken.notify_one();
        } else if !self.refused.borrow().contains_key(name) {
            self.new_queue.notify_one();
        }
    }

    async fn heed(&self, mut wakes: async_nats::Subscriber) -> Infallible {
        while let Some(wake) = wakes.next().await {
            self.wake(part(&wake.subject, 0));
        }
        std::future::pending().await
    }

    async fn keep_surveying(&self) -> Infallible {
        let mut was_failing = false;
        loop {
            let surveyed = self.survey().await;
            match &surveyed {
                Err(error) if !was_failing => tracing::warn!("{error}; trying again"),
                _ => {}
            }
            was_failing = surveyed.is_err();
            let _ = timeout(SURVEY, self.new_queue.notified()).await;
        }
    }

    /// Joins the queues that it can, and leaves those that are gone.
    async fn survey(&self) -> Result<()> {
        let jobs = self.state.cluster.stream(JOBS, JOB).await?;
        let names: HashSet<String> =
            (jobs.consumer_names().try_collect().await).doing("list the queues")?;
        self.queues
            .borrow_mut()
            .retain(|name, _| names.contains(name));
        for name in names {
            let refusal = self.refused.borrow().get(&name).cloned();
            let is_settled = refusal
                .as_ref()
                .is_some_and(|(when, _)| when.elapsed() < RECONSIDER);
            if is_settled || self.queues.borrow().contains_key(&name) {
                continue;
            }
            let consumer: PullConsumer = jobs.get_consumer(&name).await.doing("read a queue")?;
            let languages = toolchain_queue::languages(&name);
            match self.can_take(consumer.cached_info()).await {
                Ok(()) => {
                    self.join(name, consumer).await?;
                    tracing::info!("taking jobs that need {languages}");
                }
                Err(_) if !self.state.cluster.is_connected() => {}
                Err(error) => {
                    let why = format!("leaving jobs that need {languages} to others: {error}");
                    if refusal.is_none_or(|(_, before)| before != why) {
                        tracing::warn!("{why}");
                    }
                    self.refused
                        .borrow_mut()
                        .insert(name, (Instant::now(), why));
                }
            }
        }
        Ok(())
    }

    async fn can_take(&self, queue: &consumer::Info) -> Result<()> {
        let files = self.state.cluster.files().await?;
        let needs = Needs::fetch(queue.config.description.as_deref(), &files).await?;
        let (judge, only) = (Arc::clone(&self.state.judge), self.only.clone());
        blocking(move || needs.check(&judge, &only)).await
    }

    async fn join(&self, name: String, consumer: PullConsumer) -> Result<()> {
        let client = self.state.cluster.client.clone();
        let calls = client.subscribe(format!("{TAKERS}.{name}")).await;
        let (mut calls, mut answering) = (calls.doing("listen to NATS")?, JoinSet::new());
        answering.spawn(async move {
            while let Some(call) = calls.next().await {
                if let Some(caller) = call.reply {
                    let _ = client.publish(caller, "".into()).await;
                }
            }
        });
        let queue = ToolchainQueue {
            consumer,
            looked: Instant::now(),
            may_have_work: true,
            _answering: answering,
        };
        self.queues.borrow_mut().insert(name, queue);
        self.woken.notify_one();
        Ok(())
    }
}
