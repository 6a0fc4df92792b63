//! Takes submissions from the queue, and judges them in this process or sends them to workers.

use std::sync::Arc;
use std::time::Duration;

use tokio::task::JoinSet;

use super::Service;
use super::catalog::Served;
use super::store::Ticket;
use crate::judging::Submission;
use crate::program::build::Source;
use crate::report::Report;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::service::cluster::{Backlog, Bundle, ClusterJob};
use crate::service::runtime::{blocking, contained};
use crate::service::step::Step;
use crate::util::error::{Error, Fault, Result};

/// How long to wait before trying a database or a host that failed again.
const RETRY: Duration = Duration::from_secs(2);

/// How often a submission is begun before a failure of the host or a toolchain is its result.
const TRIES: usize = 3;

/// Returns once the service has drained.
pub async fn run(service: &Arc<Service>) -> Result<()> {
    let Some((cluster, nats)) = service.cluster.as_ref().zip(service.settings.nats.as_ref()) else {
        here(service).await;
        return Ok(());
    };
    let owner = service.queue.read(|store| store.name()).await?;
    let dispatch = cluster.dispatch(&owner, nats.redeliver_after, service);
    // NATS keeps the jobs and their results for the next start.
    tokio::select! {
        () = service.drain.begun() => Ok(()),
        never = dispatch => match never {},
    }
}

async fn here(service: &Arc<Service>) {
    // One more than can run, so that no thread waits for the database.
    let most = service.judge.workers.count() + 1;
    let mut under_way = JoinSet::new();
    loop {
        while under_way.len() < most
            && let Some(ticket) = service.queue.next()
        {
            under_way.spawn(judge(Arc::clone(service), ticket));
        }
        tokio::select! {
            biased;
            () = service.drain.begun() => break,
            () = service.queue.more.notified() => {}
            Some(_) = under_way.join_next() => {}
        }
    }
    under_way.join_all().await;
}

async fn judge(service: Arc<Service>, ticket: Ticket) {
    let mut tries = 0;
    let outcome = loop {
        let (outcome, fault) = match judge_once(&service, &ticket).await {
            Ok(report) => (Ok(report.clone()), report.host_fault().cloned()),
            Err(error) => (
                Err(error.clone()),
                Some(error).filter(|it| it.fault() == Fault::Judge),
            ),
        };
        let Some(fault) = fault.filter(|_| service.queue.is_open(&ticket)) else {
            break outcome;
        };
        // While the host is short of room, the submission waits for as long as it takes.
        let judge = Arc::clone(&service.judge);
        tries += usize::from(!blocking(move || judge.cache.is_short_of_room()).await);
        if tries == TRIES {
            break outcome;
        }
        let warning = format!("submission {} is tried again: {fault}", ticket.id);
        service.judge.progress.warn(&warning);
        // After a drain it is still queued in the database.
        if tokio::time::timeout(RETRY, service.drain.begun())
            .await
            .is_ok()
        {
            return;
        }
    };
    while let Err(error) = service.finish(&ticket, outcome.clone()).await {
        tracing::warn!("{error}");
        if tokio::time::timeout(RETRY, service.drain.begun())
            .await
            .is_ok()
        {
            return;
        }
    }
}

async fn judge_once(service: &Arc<Service>, ticket: &Ticket) -> Result<Report> {
    let ((served, source), followed) = (service.source_of(&ticket.id).await?, ticket.clone());
    let (judge, queue) = (Arc::clone(&service.judge), Arc::clone(&service.queue));
    let judged = contained(move || {
        let submission = Submission::of(&served.prepared, source);
        judge.judge(&submission.on_event(Step::listener(|step| queue.step(&followed, step))))
    });
    judged.await
}

impl Service {
    /// The problem and the source of the submission `id`.
    pub(super) async fn source_of(self: &Arc<Self>, id: &str) -> Result<(Served, Source)> {
        let (service, id) = (Arc::clone(self), id.to_owned());
        let stored = self.queue.read(move |store| store.hand_in(&id)).await?;
        let stored = stored.ok_or_else(|| Error::judge("the submission is not in the database"))?;
        let _turn = self.readers.acquire().await;
        blocking(move || service.catalog.recall(&stored)).await
    }

    /// The report of a submission that could not be judged at all.
    async fn failure(&self, id: &str, error: &Error) -> Result<Report> {
        let id = id.to_owned();
        let found = self.queue.read(move |store| store.get(&id)).await?;
        let (stored, _) = found.ok_or_else(|| error.clone())?;
        let served = self.catalog.get(&stored.problem);
        Ok(Report {
            max_score: served.map_or(Score::zero(), |served| served.prepared.problem.max_score()),
            problem: stored.problem,
            source: stored.filename,
            language: stored.language,
            sandbox: self.sandbox,
            verdict: Verdict::JudgeError,
            graded: None,
            score: Score::zero(),
            compile_log: String::new(),
            message: error.to_string(),
            warnings: Vec::new(),
            host_fault: None,
            groups: Vec::new(),
            tests: Vec::new(),
        })
    }
}

impl Backlog for Arc<Service> {
    type Ticket = Ticket;

    fn next(&self) -> Option<Ticket> {
        self.queue.next()
    }

    async fn more(&self) {
        self.queue.more.notified().await;
    }

    async fn job(&self, ticket: &Ticket) -> Result<(ClusterJob, Arc<Bundle>)> {
        let (served, source) = self.source_of(&ticket.id).await?;
        let bundle = served
            .bundle
            .ok_or_else(|| Error::judge("the problem was not packed"))?;
        let job = ClusterJob {
            package: bundle.digest,
            source,
            all_tests: false,
        };
        Ok((job, bundle))
    }

    fn step(&self, ticket: &Ticket, step: Step) {
        self.queue.step(ticket, step);
    }

    fn set_waiting(&self, ticket: &Ticket, why: Option<&str>) {
        self.queue.set_waiting(ticket, why);
    }

    async fn finish(&self, ticket: &Ticket, outcome: Result<Report>) -> Result<()> {
        let report = match outcome {
            Ok(report) => report,
            Err(_) if !self.queue.is_open(ticket) => return Ok(()),
            Err(error) => self.failure(&ticket.id, &error).await?,
        };
        if report.verdict == Verdict::JudgeError {
            let (id, problem) = (&ticket.id, &report.problem);
            tracing::error!("submission {id} to {problem} got a judge error");
        }
        self.queue.finish(ticket.clone(), report).await
    }
}

impl std::fmt::Display for Ticket {
    fn fmt(&self, f: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(f, "{}-{}", self.id, self.round)
    }
}

impl std::str::FromStr for Ticket {
    type Err = ();

    fn from_str(text: &str) -> Result<Self, ()> {
        let (id, round) = text.split_once('-').ok_or(())?;
        Ok(Ticket {
            id: id.to_owned(),
            round: round.parse().map_err(drop)?,
        })
    }
}
