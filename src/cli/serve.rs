//! `judge serve`: starts the HTTP service for a problem set.

use std::net::{SocketAddr, ToSocketAddrs};
use std::path::PathBuf;

use serde_json::json;

use super::shared::{Exit, Shared};
use super::worker::WorkerFlags;
use crate::problem::ProblemSet;
use crate::service::{self, BearerTokens, ServiceSettings, block_on};
use crate::util::error::Result;
use crate::util::units::{Bytes, parse_size};

/// Serve the nearest problem set over HTTP
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  judge serve\n  \
    JUDGE_TOKEN=secret judge serve --data /var/lib/judge --nats nats://queue:4222\n\n\
    JUDGE_TOKEN is the operator's token. JUDGE_SUBMIT_TOKEN can only hand in, and sees no secret \
    test data. With no JUDGE_TOKEN, they are made and printed.")]
pub struct Serve {
    /// Where to listen; port 0 takes any that is free
    #[arg(long, value_name = "ADDR", default_value = "127.0.0.1:8080", value_parser = parse_address)]
    listen: SocketAddr,
    /// The folder of the database [default: judge-data, beside judge.toml]
    #[arg(long, value_name = "DIR")]
    data: Option<PathBuf>,
    /// The largest request
    #[arg(long, value_name = "SIZE", default_value = "1MiB", value_parser = parse_size)]
    max_body: Bytes,
    /// The most new submissions that may be waiting for a result
    #[arg(long, value_name = "N", default_value = "10000", value_parser = clap::value_parser!(u32).range(1..=50_000))]
    max_queue: u32,
    #[command(flatten)]
    workers: WorkerFlags,
}

fn parse_address(text: &str) -> Result<SocketAddr, String> {
    let on_loopback = |port| SocketAddr::from(([127, 0, 0, 1], port));
    (text.parse().ok().map(on_loopback))
        .or_else(|| text.to_socket_addrs().ok()?.next())
        .ok_or_else(|| "write it as 127.0.0.1:8080, [::1]:8080 or 8080".to_owned())
}

impl Serve {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let set = ProblemSet::required(ProblemSet::nearest()?.as_ref())?.clone();
        let (tokens, judge) = (BearerTokens::from_environment()?, shared.judge()?);
        if !self.listen.ip().is_loopback() {
            let warning =
                "tokens and sources cross the network unencrypted; put a TLS proxy in front";
            judge.progress.warn(warning);
        }
        let settings = ServiceSettings {
            listen: self.listen,
            data: self.data.unwrap_or_else(|| set.root().join("judge-data")),
            tokens: tokens.clone(),
            max_body: self.max_body,
            max_queue: self.max_queue as usize,
            nats: self.workers.dispatching(),
        };
        let ready = |address| announce(shared, address, &tokens);
        block_on(service::run(judge, set, settings, ready))?;
        Ok(Exit::Passed)
    }
}

fn announce(shared: &Shared, address: SocketAddr, tokens: &BearerTokens) -> Result<()> {
    let (url, operator) = (format!("http://{address}"), tokens.operator.to_print());
    let submitter = tokens.submitter.as_ref().and_then(|token| token.to_print());
    let document = json!({ "url": url, "token": operator, "submit_token": submitter });
    shared.print(document, || {
        let mut text = format!("Listening on {url}\n");
        if let Some(token) = submitter {
            text += &format!("  Submit-only token: {token}\n");
        }
        if let Some(token) = operator {
            text += &format!("  Operator's token:  {token}\n");
            text += &format!("  Open {url}/#token={token}\n");
            text += "  Set JUDGE_TOKEN and JUDGE_SUBMIT_TOKEN to keep tokens across restarts.\n";
        }
        text
    })
}
