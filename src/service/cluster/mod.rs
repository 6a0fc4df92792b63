//! Judging on many machines, through NATS JetStream.
//!
//! # Design
//!
//! ```text
//! owner ─▶ jobs (work queue) ─▶ worker ─▶ results (work queue) ─▶ owner
//!   └────▶ files (object store) ──┘
//! ```
//!
//! An *owner* is a `judge serve` or a `judge grade`. It alone knows what is unfinished, and sends
//! again whatever NATS does not hold. A *toolchain queue* holds the jobs that need the same
//! toolchains; each has one consumer, which all workers that have those toolchains pull from. A
//! worker acknowledges a job only once its result is stored, and JetStream hands on a job whose
//! worker falls silent. So a job is judged at least once, and the owner keeps the first result.

mod access;
mod batch;
mod bundle;
mod dispatch;
mod files;
mod job;
mod toolchain_queue;
mod worker;

use std::time::Duration;

use async_nats::connection::State;
use async_nats::jetstream::stream::{self, RetentionPolicy};
use async_nats::{Client, jetstream};
use serde::{Deserialize, Serialize};

pub use access::Access;
pub use batch::judge_batch;
pub use bundle::Bundle;
pub use dispatch::Backlog;
pub use worker::work;

use crate::cache::Digest;
use crate::program::build::Source;
use crate::report::Report;
use crate::util::error::{Doing, Result};

/// Every name holds the version of the messages. Another version takes other names.
const JOBS: &str = "JUDGE_V1_JOBS";
const RESULTS: &str = "JUDGE_V1_RESULTS";
const FILES: &str = "JUDGE_V1_FILES";

/// Followed by `.QUEUE.OWNER.TICKET`.
const JOB: &str = "judge.v1.job";
/// Followed by `.OWNER.TICKET`.
const RESULT: &str = "judge.v1.result";
/// Followed by `.OWNER.TICKET`. Progress, which is not stored.
const STEP: &str = "judge.v1.step";
/// Followed by `.QUEUE`. Saves idle workers the wait for their next look.
const WAKE: &str = "judge.v1.wake";
/// Followed by `.QUEUE`. Workers that take the queue answer.
const TAKERS: &str = "judge.v1.takers";

/// How long to wait before trying again what NATS failed at.
const PAUSE: Duration = Duration::from_millis(500);

/// How an owner hands out its work.
pub struct Dispatching {
    pub access: Access,
    /// How long a worker may be silent before its job goes to another.
    pub redeliver_after: Duration,
}

/// A connection to NATS. It reconnects by itself.
pub struct Cluster {
    client: Client,
    jetstream: jetstream::Context,
}

/// A job, in postcard. Only a worker of the owner's release takes its queue.
#[derive(Serialize, Deserialize)]
pub struct ClusterJob {
    /// The hash of a [`Bundle`].
    pub package: Digest,
    pub source: Source,
    pub all_tests: bool,
}

/// A job's result, in JSON. The error says why there is no report.
type JobResult = Result<Report, String>;

impl Cluster {
    pub async fn connect(access: &Access) -> Result<Self> {
        let client = access.connect().await?;
        let jetstream = jetstream::new(client.clone());
        let help = "start it as `nats-server -js`, and let this user use JetStream";
        let cluster = Cluster { client, jetstream };
        // Not `query_account`, which cannot read the reply of nats-server 2.9.
        let opened = cluster.stream(JOBS, JOB).await;
        opened.map(|_| cluster).map_err(|error| error.help(help))
    }

    pub fn is_connected(&self) -> bool {
        self.client.connection_state() == State::Connected
    }

    /// Removes an owner's jobs, its results and their consumer.
    pub async fn forget(&self, owner: &str) -> Result<()> {
        let (jobs, results) = (
            self.stream(JOBS, JOB).await?,
            self.stream(RESULTS, RESULT).await?,
        );
        let _ = results.delete_consumer(owner).await;
        for (stream, ours) in [(jobs, jobs_of(owner)), (results, results_of(owner))] {
            stream.purge().filter(ours).await.doing("tidy up in NATS")?;
        }
        Ok(())
    }

    /// Pauses, and then waits for as long as NATS is out of reach.
    async fn pause(&self) {
        tokio::time::sleep(PAUSE).await;
        while !self.is_connected() {
            tokio::time::sleep(PAUSE / 5).await;
        }
    }

    /// The work queue `name`, made if need be. One that exists keeps its settings.
    async fn stream(&self, name: &str, subject: &str) -> Result<stream::Stream> {
        let config = stream::Config {
            name: name.to_owned(),
            subjects: vec![format!("{subject}.>")],
            retention: RetentionPolicy::WorkQueue,
            storage: stream::StorageType::File,
            discard: stream::DiscardPolicy::New,
            ..Default::default()
        };
        (self.jetstream.get_or_create_stream(config).await).doing(format_args!("open {name}"))
    }
}

/// 128 random bits, in hex.
pub fn random_name() -> Result<String> {
    let mut bytes = [0; 16];
    // Up to 256 bytes always come whole.
    rustix::rand::getrandom(&mut bytes, rustix::rand::GetRandomFlags::empty())
        .doing("get random bytes")?;
    Ok(format!("{:032x}", u128::from_le_bytes(bytes)))
}

fn jobs_of(owner: &str) -> String {
    format!("{JOB}.*.{owner}.*")
}

fn results_of(owner: &str) -> String {
    format!("{RESULT}.{owner}.*")
}

/// The part of a subject at `place`, counted from its end.
fn part(subject: &str, place: usize) -> &str {
    subject.rsplit('.').nth(place).unwrap_or_default()
}

fn encode(value: &impl Serialize) -> Result<Vec<u8>> {
    postcard::to_stdvec(value).doing("encode a message for workers")
}

fn decode<T: serde::de::DeserializeOwned>(bytes: &[u8]) -> Result<T> {
    postcard::from_bytes(bytes).doing("decode a message; are all judges of one build?")
}
