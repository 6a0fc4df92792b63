//! `judge worker`, which judges jobs from NATS, and the flags of the commands that send such jobs.

use std::time::Duration;

use serde_json::json;

use super::shared::{Exit, Shared};
use crate::problem::ProblemSet;
use crate::service::cluster::{self, Access, Cluster, Dispatching};
use crate::service::{Drain, block_on};
use crate::util::error::Result;
use crate::util::text::count;
use crate::util::units::parse_time;

/// Judge what `judge serve --nats` and `judge grade --nats` hand out
#[derive(clap::Args)]
#[command(
    mut_arg("nats", |nats| nats.required(true)),
    after_help = "Example:\n  judge worker --nats nats://queue:4222 --jobs 8\n\n\
        A worker needs no problem set. It takes the jobs that it has the toolchains for."
)]
pub struct Worker {
    /// Take only submissions in these languages, such as cpp,python [default: all that work here]
    #[arg(long, value_name = "ID", value_delimiter = ',')]
    languages: Vec<String>,
    #[command(flatten)]
    access: Access,
}

#[derive(clap::Args)]
pub struct WorkerFlags {
    #[command(flatten)]
    access: Access,
    /// How long a worker may be silent before its job goes to another; at least 1s
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_lease, requires = "nats")]
    redeliver_after: Duration,
}

fn parse_lease(text: &str) -> Result<Duration, String> {
    let time = Some(parse_time(text)?).filter(|time| time.as_secs() >= 1);
    time.ok_or_else(|| "give at least 1s".to_owned())
}

impl WorkerFlags {
    /// None without `--nats`.
    pub fn dispatching(&self) -> Option<Dispatching> {
        self.access.nats.is_some().then(|| Dispatching {
            access: self.access.clone(),
            redeliver_after: self.redeliver_after,
        })
    }
}

impl Worker {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let judge = shared.judge()?;
        if let Some(set) = ProblemSet::nearest()? {
            let settings = set.settings();
            judge.programs.apply(&settings);
            judge.builder.allow(settings.languages.clone());
        }
        let (sandbox, jobs) = (judge.sandbox.mode()?, judge.workers.count());
        block_on(async {
            let cluster = Cluster::connect(&self.access).await?;
            let drain = Drain::on_signal();
            shared.print(json!({ "jobs": jobs, "sandbox": sandbox }), || {
                format!(
                    "Ready for {} at once; sandbox: {sandbox}\n",
                    count(jobs, "job")
                )
            })?;
            cluster::work(cluster, judge, self.languages, drain).await
        })?;
        Ok(Exit::Passed)
    }
}
