//! Judges one job that a worker has received, from its delivery to its acknowledgement.

use std::collections::HashMap;
use std::convert::Infallible;
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use async_nats::jetstream::{AckKind, Message};
use tokio::sync::OnceCell;

use super::{Cluster, ClusterJob, JobResult, PAUSE, RESULT, STEP, bundle, decode, part};
use crate::cache::Digest;
use crate::judging::{Judge, Prepared, Submission};
use crate::report::Report;
use crate::score::verdict::Verdict;
use crate::service::runtime::contained;
use crate::service::step::Step;
use crate::util::error::{Doing, Error, Result};
use crate::util::sync::lock;

/// How often a job is begun before it ends as a judge error.
const TRIES: i64 = 4;

/// From this try on, a job has its worker to itself.
const ALONE_FROM: i64 = 3;

/// How many packages are kept in memory. The files of all stay in the cache.
const PACKAGES: usize = 256;

/// How long a result is offered to a NATS that is down. After that the job is simply judged again.
const PATIENCE: Duration = Duration::from_secs(60);

/// How often a job's progress is told. A message for each test would cost as much as a quick test.
const TELLING: Duration = Duration::from_millis(200);

/// What a worker's jobs share.
pub struct WorkerState {
    pub cluster: Cluster,
    pub judge: Arc<Judge>,
    packages: Mutex<HashMap<Digest, Arc<OnceCell<Arc<Prepared>>>>>,
}

pub struct ReceivedJob {
    state: Arc<WorkerState>,
    message: Message,
    /// How long JetStream waits for a sign of life.
    lease: Duration,
    /// When the last one was given, and whether one ever came too late.
    pulse: Mutex<(Instant, bool)>,
    untold: Arc<Mutex<Vec<Step>>>,
}

impl WorkerState {
    pub fn new(cluster: Cluster, judge: Judge) -> Self {
        WorkerState {
            cluster,
            judge: Arc::new(judge),
            packages: Mutex::default(),
        }
    }

    async fn package(&self, digest: Digest) -> Result<Arc<Prepared>> {
        let cell = {
            let mut packages = lock(&self.packages);
            if packages.len() > PACKAGES {
                packages.clear();
            }
            Arc::clone(packages.entry(digest).or_default())
        };
        let fetch = || async {
            let files = self.cluster.files().await?;
            bundle::fetch(digest, &files, &self.judge)
                .await
                .map(Arc::new)
        };
        cell.get_or_try_init(fetch).await.cloned()
    }
}

impl ReceivedJob {
    pub fn new(state: Arc<WorkerState>, message: Message, lease: Duration) -> Self {
        ReceivedJob {
            state,
            message,
            lease,
            pulse: Mutex::new((Instant::now(), false)),
            untold: Arc::default(),
        }
    }

    /// Whether it may be what ended the workers that had it before.
    pub fn is_suspect(&self) -> bool {
        self.delivery() >= ALONE_FROM
    }

    /// Judges it while holding what `room` gives, and hands in the result.
    pub async fn see_through<Room>(self, room: impl Future<Output = Room>) {
        let whole = async {
            let room = room.await;
            let judged = tokio::select! {
                judged = self.judged() => judged,
                never = self.keep_telling() => match never {},
            };
            drop(room);
            self.conclude(judged).await;
        };
        tokio::select! {
            () = whole => {}
            never = self.keep_alive() => match never {},
        }
    }

    fn delivery(&self) -> i64 {
        self.message.info().map_or(1, |info| info.delivered)
    }

    /// `root`, followed by the owner and the ticket.
    fn subject(&self, root: &str) -> String {
        let job = &self.message.subject;
        format!("{root}.{}.{}", part(job, 1), part(job, 0))
    }

    async fn keep_alive(&self) -> Infallible {
        loop {
            tokio::time::sleep(self.lease / 5).await;
            *lock(&self.pulse) = (Instant::now(), self.was_frozen());
            let _ = self.message.ack_with(AckKind::Progress).await;
        }
    }

    /// Progress that cannot be sent is dropped.
    async fn keep_telling(&self) -> Infallible {
        loop {
            tokio::time::sleep(TELLING).await;
            let steps = std::mem::take(&mut *lock(&self.untold));
            if let Some(steps) = serde_json::to_vec(&steps)
                .ok()
                .filter(|_| !steps.is_empty())
            {
                let client = &self.state.cluster.client;
                let _ = client.publish(self.subject(STEP), steps.into()).await;
            }
        }
    }

    fn was_frozen(&self) -> bool {
        let (last, was_late) = *lock(&self.pulse);
        was_late || last.elapsed() > self.lease
    }

    async fn judged(&self) -> Result<Report> {
        if self.delivery() > TRIES {
            let message = format!("{TRIES} times a worker began this job and did not finish it");
            let help = "see whether their logs or the kernel's show a crash, then judge it again";
            return Err(Error::judge(message).help(help));
        }
        let job: ClusterJob = decode(&self.state.cluster.body(&self.message).await?)?;
        let prepared = self.state.package(job.package).await?;
        let (judge, untold) = (Arc::clone(&self.state.judge), Arc::clone(&self.untold));
        let judged = contained(move || {
            let submission = Submission::of(&prepared, job.source).all_tests(job.all_tests);
            judge.judge(&submission.on_event(Step::listener(|step| lock(&untold).push(step))))
        });
        let report = judged.await?;
        let fault = report.host_fault().cloned();
        // The package is fetched anew, since the fault may be a damaged file in the cache.
        let fault = fault.inspect(|_| lock(&self.state.packages).clear());
        fault.map_or(Ok(report), Err)
    }

    async fn conclude(&self, judged: Result<Report>) {
        let delivery = self.delivery();
        let ticket = part(&self.message.subject, 0);
        let is_slow =
            |report: &Report| (report.tests.iter()).any(|it| it.verdict == Verdict::TimeLimit);
        match &judged {
            // The freeze may be what took the time, and the job has gone to another worker.
            Ok(report) if self.was_frozen() && is_slow(report) => {
                return tracing::warn!("{ticket}: dropped, because this worker stood still");
            }
            // The jury's program may have failed only on this host.
            Ok(report) if report.verdict == Verdict::JudgeError && delivery == 1 => {
                return self.hand_back("it got a judge error", None).await;
            }
            Err(error) if delivery < TRIES => {
                return self
                    .hand_back(&error.to_string(), Some(PAUSE * delivery as u32))
                    .await;
            }
            _ => {}
        }
        let verdict = judged.as_ref().map_or(Verdict::JudgeError, |it| it.verdict);
        match self
            .hand_in(judged.map_err(|error| error.to_string()))
            .await
        {
            Ok(()) => tracing::info!("{ticket}: {verdict}"),
            Err(error) => tracing::warn!("{ticket}: {error}"),
        }
    }

    async fn hand_back(&self, why: &str, delay: Option<Duration>) {
        let ticket = part(&self.message.subject, 0);
        tracing::warn!("{ticket}: handed back: {why}");
        let _ = self.message.ack_with(AckKind::Nak(delay)).await;
    }

    async fn hand_in(&self, outcome: JobResult) -> Result<()> {
        let (cluster, start) = (&self.state.cluster, Instant::now());
        let body = serde_json::to_vec(&outcome).doing("write JSON")?;
        while let Err(error) = cluster.store(self.subject(RESULT), body.clone()).await {
            let left = PATIENCE.saturating_sub(start.elapsed());
            (tokio::time::timeout(left, cluster.pause()).await).map_err(|_| error)?;
        }
        cluster.acknowledge(&self.message).await;
        Ok(())
    }
}
