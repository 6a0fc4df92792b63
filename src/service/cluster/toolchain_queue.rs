//! Names and opens toolchain queues: the jobs that need the same toolchains, behind one consumer.

use std::sync::Arc;
use std::time::Duration;

use async_nats::jetstream::consumer::{AckPolicy, pull};
use serde::{Deserialize, Serialize};

use super::files::FileStore;
use super::{Bundle, Cluster, JOB, JOBS, decode, encode};
use crate::cache::Digest;
use crate::judging::Judge;
use crate::program::build::Source;
use crate::program::language::Language;
use crate::util::error::{Doing, Error, Result};

const RELEASE: &str = env!("CARGO_PKG_VERSION");

/// What a worker needs for a queue's jobs. The consumer's description is its hash.
#[derive(Serialize, Deserialize)]
pub struct Needs {
    /// It comes first, so that any release can read it.
    release: String,
    redeliver_after: Duration,
    /// As the owner's `judge.toml` has them: the submission's, then the jury's others.
    languages: Vec<Arc<Language>>,
}

impl Needs {
    pub fn of(source: &Source, bundle: &Bundle, redeliver_after: Duration) -> Self {
        let mut languages: Vec<Arc<Language>> = Vec::new();
        for language in [&source.language].into_iter().chain(&bundle.languages) {
            if languages.iter().all(|known| known.id != language.id) {
                languages.push(Arc::clone(language));
            }
        }
        Needs {
            release: RELEASE.to_owned(),
            redeliver_after,
            languages,
        }
    }

    /// Such as `python_rust_1f0c9a7e55d2`.
    pub fn queue_name(&self) -> Result<String> {
        let ids = self.languages.iter().map(|language| {
            let id = language.id.chars().take(20);
            let id = id.map(|c| if c.is_ascii_alphanumeric() { c } else { '-' });
            id.chain(['_']).collect::<String>()
        });
        let digest = Digest::of_bytes(&encode(self)?);
        Ok(format!("{}{digest:.12}", ids.collect::<String>()))
    }

    /// Makes the queue's consumer, unless it is there.
    pub async fn open(&self, cluster: &Cluster, files: &FileStore) -> Result<()> {
        let (queue, digest) = (self.queue_name()?, files.put_bytes(&encode(self)?).await?);
        let config = pull::Config {
            durable_name: Some(queue.clone()),
            description: Some(digest.to_string()),
            filter_subject: format!("{JOB}.{queue}.>"),
            ack_policy: AckPolicy::Explicit,
            ack_wait: self.redeliver_after,
            // The default would let only 1,000 jobs run at once.
            max_ack_pending: -1,
            ..Default::default()
        };
        let jobs = cluster.stream(JOBS, JOB).await?;
        let opened = jobs.get_or_create_consumer(&queue, config).await;
        opened
            .map(drop)
            .doing(format_args!("open the queue {queue}"))
    }

    pub async fn fetch(description: Option<&str>, files: &FileStore) -> Result<Self> {
        let digest = description.and_then(Digest::parse);
        let bytes = files.bytes(digest.ok_or_else(|| Error::usage("no judge made it"))?);
        let bytes = bytes.await?;
        match decode::<String>(&bytes)? {
            release if release == RELEASE => decode(&bytes),
            other => Err(
                Error::usage(format!("it is for judge {other}, and this is {RELEASE}"))
                    .help("run the same release on every machine"),
            ),
        }
    }

    /// Fails unless this host builds and runs all its languages. If `only` names any, the
    /// submissions' must be one of those.
    pub fn check(&self, judge: &Judge, only: &[String]) -> Result<()> {
        let is_chosen = |own: &Arc<Language>| only.iter().any(|name| own.answers_to(name));
        if !only.is_empty() && !self.languages.first().is_some_and(is_chosen) {
            return Err(Error::usage("--languages leaves it out"));
        }
        self.languages.iter().try_for_each(|language| {
            (judge.builder).key(&Source::empty("", Arc::clone(language)))?;
            judge.builder.prove(language)
        })
    }
}

/// A queue's languages in words, such as `python and rust`.
pub fn languages(queue: &str) -> String {
    let ids = queue.rsplit_once('_').map_or(queue, |(ids, _)| ids);
    ids.replace('_', " and ")
}
