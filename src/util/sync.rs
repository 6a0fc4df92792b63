//! Locks, and values that are computed once however many threads ask for them.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

/// Locks `mutex`. A panic elsewhere reaches the user by itself, so poisoning adds nothing.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A map whose values are each computed once, while others who want the same one wait.
///
/// The computation must not use the worker threads. A thread that waits for them takes on other
/// work meanwhile, and that work might ask for the very value that the thread is computing.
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
