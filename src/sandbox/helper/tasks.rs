//! Waits for a run's processes and threads, and adds up what those that have ended used.
//!
//! The kernel forgets the CPU time of a child whose parent ignores SIGCHLD. But it shows each
//! traced process to its tracer first, so in a traced run every process is counted here, by its own
//! clock. In an untraced run only the helper's children are, with those that they waited for.

use std::collections::HashSet;
use std::time::Duration;

use libc::{c_int, pid_t};

use super::process_tree::{self, ProcessTree};
use super::sys::{self, Change, Reaped, Signals};
use super::tracee::Tracee;

/// A thread that waits for the helper.
pub struct Stopped {
    pub thread: Tracee,
    /// The signal, and above its eight bits the `PTRACE_EVENT_`.
    pub status: c_int,
    /// Whether it has only just been created.
    pub is_new: bool,
}

/// What has happened since the last look.
#[derive(Default)]
pub struct Changes {
    pub stopped: Vec<Stopped>,
    pub ended: Vec<Tracee>,
    /// Whether nothing is left of the run.
    pub are_final: bool,
}

pub struct Tasks {
    leader: pid_t,
    /// The traced threads that have not ended; `None` if the run is not traced.
    live: Option<HashSet<pid_t>>,
    cpu_of_the_ended: Duration,
    faults_of_the_ended: u64,
    /// How long those that have ended had waited for a core.
    pub waits_of_the_ended: Duration,
    /// The highest resident peak of one ended process, other than the first.
    pub peak_of_the_others: u64,
    /// The signals that have killed a process.
    pub fatal_signals: Signals,
    /// The first process, once it has ended.
    pub first: Option<Reaped>,
}

impl Tasks {
    pub fn new(leader: pid_t, is_traced: bool) -> Self {
        Tasks {
            leader,
            live: is_traced.then(|| HashSet::from([leader])),
            cpu_of_the_ended: Duration::ZERO,
            faults_of_the_ended: 0,
            waits_of_the_ended: Duration::ZERO,
            peak_of_the_others: 0,
            fatal_signals: Signals::default(),
            first: None,
        }
    }

    /// Reaps all that has ended, and lists all that has stopped. None is resumed before the list
    /// is whole, so that a busy thread cannot keep the others waiting.
    pub fn collect(&mut self) -> Changes {
        let mut changes = Changes::default();
        loop {
            match sys::next_change() {
                Ok(Some(Change::Stopped(id, status))) => changes.stopped.push(Stopped {
                    thread: Tracee(id),
                    status,
                    is_new: self.live.as_mut().is_some_and(|live| live.insert(id)),
                }),
                Ok(Some(Change::Ended(id))) => {
                    self.reap(id);
                    changes.ended.push(Tracee(id));
                }
                last => {
                    changes.are_final = last.is_err();
                    return changes;
                }
            }
        }
    }

    /// Takes note that `execve` has given this thread the id of its process.
    pub fn forget(&mut self, thread: Tracee) {
        if let Some(live) = &mut self.live {
            live.remove(&thread.0);
        }
    }

    /// The CPU time of the whole run, of which `tree` is what is left.
    pub fn cpu(&self, tree: &ProcessTree) -> Duration {
        let of_the_living = match self.live {
            Some(_) => self.living(tree).filter_map(sys::process_cpu).sum(),
            None => tree.cpu(),
        };
        self.cpu_of_the_ended + of_the_living
    }

    /// How many page faults a traced run has had.
    pub fn faults(&self, tree: &ProcessTree) -> u64 {
        self.faults_of_the_ended + self.living(tree).map(process_tree::faults_of).sum::<u64>()
    }

    /// A process that has been counted stays in the tree until its parent waits for it.
    fn living(&self, tree: &ProcessTree) -> impl Iterator<Item = pid_t> {
        let is_live = |pid: &pid_t| self.live.as_ref().is_some_and(|live| live.contains(pid));
        tree.ids().filter(is_live)
    }

    fn reap(&mut self, id: pid_t) {
        // An orphan that nobody waited for is reported again, to the helper as its new parent.
        let is_news = self.live.as_mut().is_some_and(|live| live.remove(&id));
        // A thread's time is on the clock of its process, and it has no such clock of its own.
        let own_cpu = is_news.then(|| sys::process_cpu(id)).flatten();
        if is_news && id != self.leader {
            self.waits_of_the_ended += process_tree::waited_for_a_core(id);
            self.faults_of_the_ended += own_cpu.map_or(0, |_| process_tree::faults_of(id));
        }
        let Ok(Some(reaped)) = sys::reap(id, false) else {
            return;
        };
        let untraced_cpu = self.live.is_none().then_some(reaped.cpu);
        if let Some(cpu) = own_cpu.or(untraced_cpu) {
            self.cpu_of_the_ended += cpu;
            self.fatal_signals.extend(reaped.status.signal());
            if id != self.leader {
                self.peak_of_the_others = self.peak_of_the_others.max(reaped.peak.0);
            }
        }
        if id == self.leader && self.first.is_none() {
            self.first = Some(reaped);
        }
    }
}
