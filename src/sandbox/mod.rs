//! Runs one untrusted program under limits and says how it ended. It knows nothing of problems.
//!
//! # Design
//!
//! The judge has many threads and much memory, so it never starts a program itself: a fork would
//! be slow, and the kernel would charge the program with the judge's resident size. It keeps a
//! pool of small single-threaded [`helper`] processes. Each pays once for what is costly
//! (namespaces, the seccomp filter) and then runs one program at a time:
//!
//! ```text
//! judge ── socket ──▶ keeper ─▶ helper ─▶ program ─▶ its threads and children
//! ```
//!
//! The judge sends a request with open descriptors for the input, the output and the files of the
//! work folder. The helper starts the program, traces and samples it, ends everything that it
//! started, and replies with the exit status and its measurements. [`ending::decide`] alone turns
//! those into an [`Ending`].
//!
//! Tracing is what makes the figures exact, since the helper sees every process end. A program that
//! starts no thread and sends no signal is stopped once, as it exits.
//!
//! When the socket closes, for whatever reason, the helper ends its run and exits. The keeper,
//! which does nothing but wait for that, then removes what is left.

mod channel;
mod ending;
mod helper;
mod job;
mod memfile;
mod pause;
mod pool;
mod view;
mod wire;

use std::fmt;
use std::os::fd::BorrowedFd;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{OnceLock, PoisonError, RwLock, RwLockReadGuard, RwLockWriteGuard};
use std::time::Duration;

use serde::{Deserialize, Serialize};

pub use channel::Channel;
pub use ending::{Ending, Stop, Usage};
pub use job::{Activity, Job, Limits, OpenPipe, Outcome, PROGRAM, Probe, Role, SEARCH_PATH};
pub use memfile::{memory_file, read_start, read_text, reader};
pub use pause::PauseDetector;
pub use pool::{Running, shut_down_all};
pub use view::View;
pub use wire::Shortcomings;

use crate::util::error::{Error, Result};
use pool::Pool;

/// How programs are confined.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
#[cfg_attr(feature = "cli", derive(utoipa::ToSchema))]
pub enum SandboxMode {
    /// User, mount, network, PID and IPC namespaces, with seccomp.
    Namespaces,
    /// Landlock with seccomp, for hosts that forbid user namespaces.
    Landlock,
    /// Limits only. Programs can do whatever the user can.
    None,
}

impl fmt::Display for SandboxMode {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(match self {
            SandboxMode::Namespaces => "namespaces",
            SandboxMode::Landlock => "landlock",
            SandboxMode::None => "none",
        })
    }
}

/// Runs programs, from any number of threads. It starts no process before the first run.
pub struct Sandbox {
    wanted: Option<SandboxMode>,
    pool: OnceLock<Result<Pool>>,
    /// Runs share this lock, and a run that must be alone takes it whole.
    machine: RwLock<()>,
    turns_begun: AtomicU64,
    turns_ended: AtomicU64,
}

/// Leave to run programs, beside others or alone. A thread holds one turn at a time.
pub struct Turn<'a> {
    sandbox: &'a Sandbox,
    /// How many turns had ended when this one began.
    ended_before: u64,
    _shared: Option<RwLockReadGuard<'a, ()>>,
    _alone: Option<RwLockWriteGuard<'a, ()>>,
}

impl Sandbox {
    /// With no mode it takes the strongest that works, and never [`SandboxMode::None`].
    pub fn new(wanted: Option<SandboxMode>) -> Self {
        Sandbox {
            wanted,
            pool: OnceLock::new(),
            machine: RwLock::new(()),
            turns_begun: AtomicU64::new(0),
            turns_ended: AtomicU64::new(0),
        }
    }

    /// The mode in use, or why this host has none.
    pub fn mode(&self) -> Result<SandboxMode> {
        Ok(self.pool()?.mode())
    }

    /// What the mode in use cannot do on this host.
    pub fn shortcomings(&self) -> Shortcomings {
        let pool = self.pool().ok();
        pool.map(|it| it.shortcomings.clone()).unwrap_or_default()
    }

    /// Whether programs are not confined. It starts no process to find out.
    pub fn is_off(&self) -> bool {
        self.wanted == Some(SandboxMode::None)
    }

    /// Runs one program beside whatever else is running.
    pub fn run(&self, job: &Job) -> Result<Outcome> {
        self.turn().run(job)
    }

    /// A turn beside other runs.
    pub fn turn(&self) -> Turn<'_> {
        let shared = self.machine.read().unwrap_or_else(PoisonError::into_inner);
        self.begin(Some(shared), None)
    }

    /// Waits for all other runs to end, and keeps new ones waiting.
    pub fn turn_alone(&self) -> Turn<'_> {
        let alone = self.machine.write().unwrap_or_else(PoisonError::into_inner);
        self.begin(None, Some(alone))
    }

    fn begin<'a>(
        &'a self,
        shared: Option<RwLockReadGuard<'a, ()>>,
        alone: Option<RwLockWriteGuard<'a, ()>>,
    ) -> Turn<'a> {
        self.turns_begun.fetch_add(1, SeqCst);
        Turn {
            sandbox: self,
            ended_before: self.turns_ended.load(SeqCst),
            _shared: shared,
            _alone: alone,
        }
    }

    fn pool(&self) -> Result<&Pool> {
        let pool = self.pool.get_or_init(|| open_pool(self.wanted));
        pool.as_ref().map_err(Error::clone)
    }
}

impl Turn<'_> {
    /// Runs one program to its end, and again if the host disturbs it.
    pub fn run(&self, job: &Job) -> Result<Outcome> {
        repeat_if_disturbed(|| self.start(job, &[])?.finish(), |it| it.was_paused)
    }

    /// Starts a program with each of `pipes` as the descriptor of that number; 0 and 1 replace the
    /// job's streams. A program with pipes also waits for others, so the caller has to keep its
    /// wall time: the sandbox stops it only far beyond the limit.
    pub fn start<'a>(&'a self, job: &'a Job, pipes: &[(i32, BorrowedFd)]) -> Result<Running<'a>> {
        self.sandbox.pool()?.start(job, pipes)
    }

    /// Whether any other turn has overlapped this one so far.
    pub fn had_company(&self) -> bool {
        self.sandbox.turns_begun.load(SeqCst) - self.ended_before > 1
    }
}

impl Drop for Turn<'_> {
    fn drop(&mut self) {
        self.sandbox.turns_ended.fetch_add(1, SeqCst);
    }
}

/// Tries `run` until the host leaves it alone, a few times at most. If the last try was only paused,
/// it stands: pauses do not count as its wall time.
pub fn repeat_if_disturbed<T>(
    run: impl Fn() -> Result<T>,
    was_paused: impl Fn(&T) -> bool,
) -> Result<T> {
    /// For another run to end, and give back what it holds.
    const WAITS: [Duration; 2] = [Duration::from_millis(50), Duration::from_millis(500)];
    for wait in WAITS {
        match run() {
            Ok(result) if was_paused(&result) => {}
            Err(error) if error.is_disturbance() => std::thread::sleep(wait),
            result => return result,
        }
    }
    run()
}

fn open_pool(wanted: Option<SandboxMode>) -> Result<Pool> {
    let candidates = match wanted {
        Some(mode) => vec![mode],
        None => vec![SandboxMode::Namespaces, SandboxMode::Landlock],
    };
    let mut failures = Vec::new();
    let mut fixes = Vec::new();
    for mode in candidates {
        match Pool::open(mode) {
            Ok(pool) => return Ok(pool),
            Err(cause) => failures.push(format!("the `{mode}` sandbox does not work: {cause}")),
        }
        fixes.push(match mode {
            SandboxMode::Namespaces => {
                "for `namespaces`, allow unprivileged user namespaces (on Ubuntu, set the sysctl \
                 kernel.apparmor_restrict_unprivileged_userns to 0)"
            }
            SandboxMode::Landlock => {
                "for `landlock`, use Linux 5.14 or later with `landlock` in its `lsm=` boot option"
            }
            SandboxMode::None => "make sure that /proc is mounted and TMPDIR is writable",
        });
    }
    if wanted != Some(SandboxMode::None) {
        fixes.push("or, only for code that you trust, pass `--sandbox none`");
    }
    Err(Error::judge(failures.join("\n")).help(fixes.join(";\n      ")))
}
