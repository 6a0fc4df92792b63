//! Graceful shutdown: lets a server or a worker finish its work before it stops.

use std::sync::Mutex;

use tokio::sync::watch;

use crate::util::sync::lock;

static WAITING: Mutex<Option<watch::Sender<bool>>> = Mutex::new(None);

/// Says whether the process has been asked to finish its work and stop.
pub struct Drain(watch::Receiver<bool>);

impl Drain {
    /// From now on the first signal only begins the drain. A second one ends the process.
    pub fn on_signal() -> Self {
        let (begin, begun) = watch::channel(false);
        *lock(&WAITING) = Some(begin);
        Drain(begun)
    }

    /// Begins the drain that waits for a signal. False if there is none, or it has begun already.
    pub fn begin() -> bool {
        lock(&WAITING)
            .take()
            .map(|begin| begin.send(true))
            .is_some()
    }

    pub fn has_begun(&self) -> bool {
        *self.0.borrow()
    }

    pub async fn begun(&self) {
        let _ = self.0.clone().wait_for(|begun| *begun).await;
    }
}
