//! The HTTP service: it stores submissions, has them judged here or by workers, and shows results.

mod api;
mod catalog;
pub mod cluster;
mod drain;
mod judges;
mod metrics;
mod page;
mod queue;
mod runtime;
mod step;
mod store;

use std::net::SocketAddr;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use axum::serve::ListenerExt;
use tokio::net::{TcpListener, TcpSocket};
use tokio::sync::Semaphore;

pub use api::BearerTokens;
pub use drain::Drain;
pub use runtime::block_on;

use crate::judging::Judge;
use crate::problem::ProblemSet;
use crate::sandbox::SandboxMode;
use crate::service::cluster::{Cluster, Dispatching};
use crate::service::runtime::blocking;
use crate::util::error::{Doing, Error, Result};
use crate::util::units::Bytes;
use catalog::Catalog;
use queue::SubmissionQueue;

/// How long requests under way may take, once judging has drained.
const LAST_REQUESTS: Duration = Duration::from_secs(5);

pub struct ServiceSettings {
    pub listen: SocketAddr,
    pub data: PathBuf,
    pub tokens: BearerTokens,
    pub max_body: Bytes,
    /// The most new submissions that may be without a result.
    pub max_queue: usize,
    pub nats: Option<Dispatching>,
}

/// What all requests share.
struct Service {
    judge: Arc<Judge>,
    sandbox: SandboxMode,
    settings: ServiceSettings,
    catalog: Catalog,
    queue: Arc<SubmissionQueue>,
    cluster: Option<Cluster>,
    drain: Drain,
    /// Few sources are read at once, because a small zip of outputs can unpack to much.
    readers: Semaphore,
}

/// Serves `set` until a signal has drained it. `ready` is told the address before the first request.
pub async fn run(
    judge: Judge,
    set: ProblemSet,
    settings: ServiceSettings,
    ready: impl FnOnce(SocketAddr) -> Result<()>,
) -> Result<()> {
    let (sandbox, judge) = (judge.sandbox.mode()?, Arc::new(judge));
    let queue = SubmissionQueue::open(&settings.data)?;
    judge.builder.hide(&settings.data);
    let listener = listen(settings.listen)?;
    let cluster = match &settings.nats {
        Some(nats) => Some(Cluster::connect(&nats.access).await?),
        None => None,
    };
    let (maker, packs) = (Arc::clone(&judge), cluster.is_some());
    let service = Arc::new(Service {
        catalog: blocking(move || Catalog::open(maker, &set, packs)).await?,
        drain: Drain::on_signal(),
        readers: Semaphore::new(4),
        judge,
        sandbox,
        settings,
        queue,
        cluster,
    });
    ready(listener.local_addr().doing("find the address")?)?;

    let (stop, stopped) = tokio::sync::oneshot::channel::<()>();
    let listener = listener.tap_io(|connection| drop(connection.set_nodelay(true)));
    let server = axum::serve(listener, api::router(Arc::clone(&service)))
        .with_graceful_shutdown(async { drop(stopped.await) });
    let server = tokio::spawn(server.into_future());
    let judged = judges::run(&service).await;
    drop(stop);
    let _ = tokio::time::timeout(LAST_REQUESTS, server).await;
    judged
}

fn listen(address: SocketAddr) -> Result<TcpListener> {
    /// A whole class may connect in the same second.
    const BACKLOG: u32 = 4096;
    let bind = || {
        let socket = match address {
            SocketAddr::V4(_) => TcpSocket::new_v4(),
            SocketAddr::V6(_) => TcpSocket::new_v6(),
        }?;
        socket.set_reuseaddr(true)?;
        socket.bind(address)?;
        socket.listen(BACKLOG)
    };
    bind().map_err(|cause| {
        Error::usage(format!("cannot listen on {address}: {cause}"))
            .help("give another address with --listen; port 0 takes any that is free")
    })
}
