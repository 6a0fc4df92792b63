//! Bridges between threads and async tasks.

use tokio::task::spawn_blocking;

use crate::util::error::{Doing, Result};

/// Runs a command's async part, on this thread and two others.
pub fn block_on<T>(work: impl Future<Output = Result<T>>) -> Result<T> {
    let mut runtime = tokio::runtime::Builder::new_multi_thread();
    // Each job that a worker has holds a blocking thread, and `--jobs` goes up to 1024.
    let runtime = runtime.worker_threads(2).max_blocking_threads(2048);
    let runtime = runtime
        .enable_all()
        .build()
        .doing("start the async runtime")?;
    runtime.block_on(work)
}

/// Runs `work` where it may block. It runs to its end even if nobody waits for it any more.
pub async fn blocking<T: Send + 'static>(work: impl FnOnce() -> T + Send + 'static) -> T {
    match spawn_blocking(work).await {
        Ok(value) => value,
        Err(failure) if failure.is_panic() => std::panic::resume_unwind(failure.into_panic()),
        // The runtime is shutting down.
        Err(_) => std::future::pending().await,
    }
}

/// [`blocking`], where a panic must not end more than this piece of work.
pub async fn contained<T: Send + 'static>(
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> Result<T> {
    spawn_blocking(work).await.doing("go on")?
}
