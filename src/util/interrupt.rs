//! Leaving nothing behind on Ctrl-C.
//!
//! A signal ends the process without unwinding, so no destructor runs. Work that leaves a
//! temporary file around holds a [`hold`] meanwhile, and [`on_signal`] waits for those.

use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError, RwLock, RwLockReadGuard};

use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
use tokio::sync::watch;

use crate::util::error::{Doing, Result};
use crate::util::sync::lock;

static HOLDS: RwLock<()> = RwLock::new(());
static FOLDERS: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());
static DRAIN: Mutex<Option<watch::Sender<bool>>> = Mutex::new(None);

/// A signal, taken as the wish that a server finish its work and stop.
pub struct Drain(watch::Receiver<bool>);

impl Drain {
    /// From now on the first signal only begins the drain. A second one ends the process.
    pub fn on_signal() -> Self {
        let (begin, begun) = watch::channel(false);
        *lock(&DRAIN) = Some(begin);
        Drain(begun)
    }

    pub fn has_begun(&self) -> bool {
        *self.0.borrow()
    }

    pub async fn begun(&self) {
        let _ = self.0.clone().wait_for(|begun| *begun).await;
    }
}

/// A private folder that is removed when dropped, and on a signal too.
#[derive(Debug)]
pub struct TemporaryFolder(tempfile::TempDir);

impl TemporaryFolder {
    pub fn new() -> std::io::Result<Self> {
        let mut folders = lock(&FOLDERS);
        let private = std::os::unix::fs::PermissionsExt::from_mode(0o700);
        let folder = tempfile::Builder::new()
            .prefix("judge-")
            .permissions(private)
            .tempdir()?;
        folders.retain(|folder| folder.exists());
        folders.push(folder.path().to_owned());
        Ok(TemporaryFolder(folder))
    }

    pub fn path(&self) -> &Path {
        self.0.path()
    }
}

/// Puts off the end of the process until the guard is dropped. Keep it short, and do not nest it.
pub fn hold() -> RwLockReadGuard<'static, ()> {
    HOLDS.read().unwrap_or_else(PoisonError::into_inner)
}

/// From now on SIGINT, SIGTERM and SIGHUP run `clean_up` before they end the process.
pub fn on_signal(clean_up: fn()) -> Result<()> {
    let wanted = [SIGINT, SIGTERM]
        .into_iter()
        .chain((!is_under_nohup()).then_some(SIGHUP));
    let mut signals = signal_hook::iterator::Signals::new(wanted).doing("handle signals")?;
    let wait = move || {
        let is_left_to_drain = || lock(&DRAIN).take().map(|it| it.send(true)).is_some();
        if let Some(signal) = signals.forever().find(|_| !is_left_to_drain()) {
            let _no_more_holds = HOLDS.write();
            clean_up();
            let folders = lock(&FOLDERS);
            folders
                .iter()
                .for_each(|folder| drop(std::fs::remove_dir_all(folder)));
            let _ = signal_hook::low_level::emulate_default_handler(signal);
        }
    };
    let thread = std::thread::Builder::new().spawn(wait);
    thread.map(drop).doing("start a thread")
}

fn is_under_nohup() -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let ignored = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    let ignored = ignored.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok());
    ignored.is_some_and(|mask| mask >> (SIGHUP - 1) & 1 == 1)
}
