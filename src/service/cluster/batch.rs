//! Sends the submissions of `judge grade` to workers, and collects the results.
//!
//! A job is named by its content, and its owner by the output folder. So after an interruption the
//! same command finds its results, whether they are on the disk or still in NATS.

use std::cell::RefCell;
use std::collections::{HashMap, HashSet};
use std::path::Path;
use std::sync::Arc;

use tokio::sync::Notify;

use super::{Backlog, Bundle, Cluster, ClusterJob, Dispatching};
use crate::cache::Digest;
use crate::judging::{Judge, Submission, unbuilt};
use crate::report::Report;
use crate::score::verdict::Verdict;
use crate::service::runtime::block_on;
use crate::service::step::Step;
use crate::util::error::{Error, Result};
use crate::util::progress::Stage;

type Done<'a> = &'a (dyn Fn(usize, Report) + Sync);

struct Batch<'a> {
    judge: &'a Judge,
    submissions: &'a [Submission<'a>],
    done: Done<'a>,
    stage: Stage<'a>,
    /// By ticket, those without a report.
    open: RefCell<HashMap<String, OpenJob>>,
    unsent: RefCell<std::vec::IntoIter<String>>,
    warned: RefCell<HashSet<String>>,
    all_done: Notify,
}

#[derive(Clone)]
struct OpenJob {
    key: Digest,
    bundle: Arc<Bundle>,
    /// The submissions that it stands for.
    indices: Vec<usize>,
}

/// As the scheduler's `judge_each`, by the workers of `nats`. With `fresh`, what an interrupted run into
/// the folder `out` left in NATS is not used.
pub fn judge_batch(
    judge: &Judge,
    nats: &Dispatching,
    out: &Path,
    fresh: bool,
    submissions: &[Submission],
    done: Done,
) -> Result<()> {
    let batch = Batch::new(judge, submissions, done)?;
    let out = out
        .canonicalize()
        .map_err(|cause| Error::unreadable(out, cause))?;
    let place = format!("{:?} {out:?}", rustix::system::uname().nodename());
    let owner = format!("{:.32}", Digest::of_bytes(place.as_bytes()));
    block_on(async {
        let cluster = Cluster::connect(&nats.access).await?;
        if fresh {
            cluster.forget(&owner).await?;
        }
        if !batch.open.borrow().is_empty() {
            tokio::select! {
                () = batch.all_done.notified() => {}
                never = cluster.dispatch(&owner, nats.redeliver_after, &batch) => match never {},
            }
        }
        if let Err(error) = cluster.forget(&owner).await {
            tracing::warn!("{error}");
        }
        Ok(())
    })
}

impl<'a> Batch<'a> {
    /// Hands over the reports that are stored, and queues the rest.
    fn new(judge: &'a Judge, submissions: &'a [Submission], done: Done<'a>) -> Result<Self> {
        let (mut bundles, mut open, mut order) = (HashMap::new(), HashMap::new(), Vec::new());
        for (index, submission) in submissions.iter().enumerate() {
            let problem = std::ptr::from_ref(submission.prepared);
            let bundle = match bundles.get(&problem) {
                Some(bundle) => Arc::clone(bundle),
                None => Arc::new(Bundle::pack(judge, submission.prepared)?),
            };
            bundles.insert(problem, Arc::clone(&bundle));
            let key = Digest::key(
                "job",
                &(env!("CARGO_PKG_VERSION"), job(submission, &bundle)),
            );
            if let Some(report) = submission.stored.and_then(|stored| stored.report(key)) {
                done(index, report);
                continue;
            }
            let entry = open.entry(key.to_string()).or_insert_with(|| {
                order.push(key.to_string());
                let indices = Vec::new();
                OpenJob {
                    key,
                    bundle,
                    indices,
                }
            });
            entry.indices.push(index);
        }
        Ok(Batch {
            judge,
            submissions,
            done,
            stage: judge.progress.stage("Judging", open.len()),
            open: open.into(),
            unsent: order.into_iter().into(),
            warned: RefCell::default(),
            all_done: Notify::new(),
        })
    }

    fn find(&self, ticket: &str) -> Option<OpenJob> {
        self.open.borrow().get(ticket).cloned()
    }
}

fn job(submission: &Submission, bundle: &Bundle) -> ClusterJob {
    ClusterJob {
        package: bundle.digest,
        source: submission.source.clone(),
        all_tests: submission.all_tests,
    }
}

impl Backlog for Batch<'_> {
    type Ticket = String;

    fn next(&self) -> Option<String> {
        let is_open = |ticket: &String| self.open.borrow().contains_key(ticket);
        self.unsent.borrow_mut().find(is_open)
    }

    async fn more(&self) {
        std::future::pending().await
    }

    async fn job(&self, ticket: &String) -> Result<(ClusterJob, Arc<Bundle>)> {
        let open = self
            .find(ticket)
            .ok_or_else(|| Error::judge("it has a report"))?;
        Ok((
            job(&self.submissions[open.indices[0]], &open.bundle),
            open.bundle,
        ))
    }

    fn step(&self, _: &String, _: Step) {}

    fn set_waiting(&self, _: &String, why: Option<&str>) {
        if let Some(why) = why.filter(|why| self.warned.borrow_mut().insert((*why).to_owned())) {
            tracing::warn!("{why}; waiting");
        }
    }

    async fn finish(&self, ticket: &String, outcome: Result<Report>) -> Result<()> {
        let Some(OpenJob { key, indices, .. }) = self.find(ticket) else {
            return Ok(());
        };
        let submission = &self.submissions[indices[0]];
        let failed = |error: Error| {
            let sandbox = self.judge.sandbox.mode();
            sandbox.map(|mode| unbuilt(submission, mode, Verdict::JudgeError, error.to_string()))
        };
        let report = outcome.or_else(failed)?;
        if let Some(stored) = submission.stored {
            stored.keep_report(key, &report)?;
        }
        indices
            .into_iter()
            .for_each(|index| (self.done)(index, report.clone()));
        self.stage.advance(1);
        let mut open = self.open.borrow_mut();
        open.remove(ticket);
        if open.is_empty() {
            self.all_done.notify_one();
        }
        Ok(())
    }
}
