//! Locks, once-only work and values shared between threads, and the way to and from async code.

use std::any::Any;
use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use tokio::task::JoinError;

use crate::util::error::{Doing, Result};

/// Locks `mutex`. A panic elsewhere reaches the user by itself, so poisoning adds nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A map whose values are each computed once, while others who want the same one wait.
pub struct Once<K, V>(Mutex<HashMap<K, Arc<OnceLock<V>>>>);

impl<K, V> Default for Once<K, V> {
    fn default() -> Self {
        Once(Mutex::default())
    }
}

impl<K: Eq + Hash + Clone, V: Clone, E: Clone> Once<K, Result<V, E>> {
    /// The value for `key`. A failure is shared with those waiting, and then forgotten.
    pub fn get(&self, key: K, compute: impl FnOnce() -> Result<V, E>) -> Result<V, E> {
        let cell = Arc::clone(lock(&self.0).entry(key.clone()).or_default());
        let value = cell.get_or_init(compute).clone();
        if value.is_err() {
            self.forget(&key);
        }
        value
    }

    /// Lets go of a value that is kept elsewhere from now on.
    pub fn forget(&self, key: &K) {
        lock(&self.0).remove(key);
    }
}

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

/// All work has one type here, because tokio's tasks are compiled anew for each.
async fn spawn_blocking<T: Send + 'static>(
    work: impl FnOnce() -> T + Send + 'static,
) -> Result<T, JoinError> {
    type Value = Box<dyn Any + Send>;
    let work: Box<dyn FnOnce() -> Value + Send> = Box::new(|| Box::new(work()));
    let value = tokio::task::spawn_blocking(work).await?;
    Ok(*value.downcast().expect("it is what the work returned"))
}
