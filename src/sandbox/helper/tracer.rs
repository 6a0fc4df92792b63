//! Handles the stops of a traced run: the calls that the seccomp filter hands over, signals, and the
//! starts and ends of threads.
//!
//! A seccomp listener could hear of those calls too. But a signal interrupts the wait for a
//! listener, so `fork` and `kill` would fail with EINTR; and a process can have only one listener,
//! which WSL and some container managers take. No signal but SIGKILL ends the wait for a tracer.

use std::collections::HashMap;

use libc::*;

use super::guard::{Answer, Followed, Guard};
use super::interrupted::{self, ContinuedWrite};
use super::sys::{self, Signals};
use super::tasks::{Stopped, Tasks};
use super::tracee::{Registers, Tracee};
use super::{policy, process_tree};

/// What every thread is traced with.
const OPTIONS: c_int = PTRACE_O_EXITKILL
    | PTRACE_O_TRACESYSGOOD
    | PTRACE_O_TRACESECCOMP
    | PTRACE_O_TRACEFORK
    | PTRACE_O_TRACEVFORK
    | PTRACE_O_TRACEVFORKDONE
    | PTRACE_O_TRACECLONE;

/// The first thread also stops as it exits. For most programs that is the only stop.
pub const OPTIONS_OF_THE_FIRST: c_int = OPTIONS | PTRACE_O_TRACEEXIT;

/// The signal that is reported as a thread enters or leaves a call.
const AT_A_CALL: c_int = SIGTRAP | 0x80;

/// How far from the stack pointer a fault counts as an overflow of the stack.
const NEAR_THE_STACK: u64 = 16 << 20;

/// A call whose end the tracer waits for.
enum Pending {
    Followed(Followed),
    /// It was given another path. These are the registers that the program expects back.
    Redirected(Registers),
    Write(ContinuedWrite),
}

/// A stop at which what the run holds should be measured, because it is about to change.
#[derive(Clone, Copy)]
pub enum Moment {
    /// The first thread exits.
    Exit,
    /// A file is removed.
    Removal,
}

pub struct Tracer {
    leader: Tracee,
    pub guard: Guard,
    pending: HashMap<Tracee, Pending>,
    /// Each thread that sleeps in `vfork`, with the child that uses its memory meanwhile.
    vforks: HashMap<Tracee, pid_t>,
    /// How often a thread has waited for the helper.
    pub stops: u32,
    pub delivered: Signals,
    /// The resident peak of the first process as it exited.
    pub peak_at_exit: Option<u64>,
    pub overflowed_its_stack: bool,
}

impl Tracer {
    pub fn new(leader: pid_t, guard: Guard) -> Self {
        Tracer {
            leader: Tracee(leader),
            guard,
            pending: HashMap::new(),
            vforks: HashMap::new(),
            stops: 0,
            delivered: Signals::default(),
            peak_at_exit: None,
            overflowed_its_stack: false,
        }
    }

    /// Whether this process runs in its parent's memory until it calls `execve`.
    pub fn is_in_vfork(&self, process: pid_t) -> bool {
        self.vforks.values().any(|&child| child == process)
    }

    pub fn ended(&mut self, thread: Tracee) {
        self.pending.remove(&thread);
        self.vforks.remove(&thread);
        self.guard.task_ended();
    }

    /// What this stop is a moment for, if anything. The thread stays stopped.
    pub fn moment(stop: &Stopped) -> Option<Moment> {
        match stop.status >> 8 {
            PTRACE_EVENT_EXIT => Some(Moment::Exit),
            PTRACE_EVENT_SECCOMP => {
                let call = stop.thread.registers()?.call();
                policy::REMOVALS.contains(&call).then_some(Moment::Removal)
            }
            _ => None,
        }
    }

    /// Deals with a stop, and lets the thread go on.
    pub fn handle(&mut self, stop: &Stopped, tasks: &mut Tasks) {
        let (thread, signal) = (stop.thread, stop.status & 0xff);
        self.stops = self.stops.saturating_add(1);
        if stop.is_new {
            thread.set_options(OPTIONS);
        }
        let pending = self.pending.remove(&thread);
        match (stop.status >> 8, pending) {
            (0, Some(pending)) if signal == AT_A_CALL => return self.at_a_call(thread, pending),
            (0, _) if signal == AT_A_CALL => {}
            (0, pending) => return self.deliver(thread, signal, pending),
            (PTRACE_EVENT_SECCOMP, pending) => return self.answer(thread, pending),
            (PTRACE_EVENT_STOP, pending) => {
                if let Some(Pending::Write(write)) = pending {
                    write.give_up(thread);
                }
                if signal != SIGTRAP {
                    return thread.listen();
                }
            }
            (
                PTRACE_EVENT_VFORK,
                Some(Pending::Followed(Followed::Fork {
                    shares_memory: true,
                })),
            ) => self.vforks.extend(thread.event_id().map(|id| (thread, id))),
            (PTRACE_EVENT_VFORK_DONE, _) => drop(self.vforks.remove(&thread)),
            (PTRACE_EVENT_EXEC, _) => {
                if let Some(former) = thread.event_id().filter(|&id| id != thread.0) {
                    tasks.forget(Tracee(former));
                    self.ended(Tracee(former));
                }
                self.vforks.remove(&thread);
                self.guard.executed(thread);
            }
            (PTRACE_EVENT_EXIT, _) if thread == self.leader => {
                self.peak_at_exit = process_tree::peak_of(thread.0);
            }
            _ => {}
        }
        thread.resume(0);
    }

    /// Has the guard decide on the call that `thread` is about to make.
    fn answer(&mut self, thread: Tracee, pending: Option<Pending>) {
        // Only a filter of the program's own hands over a write.
        if let Some(Pending::Write(write)) = pending {
            write.give_up(thread);
        }
        let Some(registers) = thread.registers() else {
            return sys::kill(thread.0);
        };
        if policy::EXECUTIONS.contains(&registers.call()) {
            let options = match thread == self.leader {
                true => OPTIONS_OF_THE_FIRST,
                false => OPTIONS,
            };
            thread.set_options(options | PTRACE_O_TRACEEXEC);
        }
        match self.guard.decide(thread, registers) {
            Answer::Proceed => thread.resume(0),
            Answer::Follow(followed) => self.follow(thread, Pending::Followed(followed)),
            Answer::Redirect(changed) => {
                let _ = thread.set_registers(changed);
                self.follow(thread, Pending::Redirected(registers));
            }
            Answer::Fail(errno) => match thread.skip_call(registers, -i64::from(errno)) {
                Ok(()) => thread.resume(0),
                // Resumed as it is, it would make the call.
                Err(_) => sys::kill(thread.0),
            },
        }
    }

    fn follow(&mut self, thread: Tracee, pending: Pending) {
        self.pending.insert(thread, pending);
        thread.resume_to_call();
    }

    fn at_a_call(&mut self, thread: Tracee, pending: Pending) {
        let Some(result) = thread.registers().map(|registers| registers.result()) else {
            return;
        };
        match pending {
            Pending::Followed(followed) => self.guard.returned(thread, followed, result),
            Pending::Redirected(original) => {
                let _ = thread.set_registers(original.with_result(result));
            }
            Pending::Write(write) => {
                if let Some(write) = write.at_a_call(thread, result) {
                    return self.follow(thread, Pending::Write(write));
                }
            }
        }
        thread.resume(0);
    }

    fn deliver(&mut self, thread: Tracee, signal: c_int, pending: Option<Pending>) {
        if let Some(Pending::Write(write)) = pending {
            write.give_up(thread);
        }
        self.delivered.extend([signal]);
        if signal == SIGSEGV
            && let (Some(address), Some(registers)) = (thread.fault_address(), thread.registers())
        {
            self.overflowed_its_stack |=
                address.abs_diff(registers.stack_pointer()) < NEAR_THE_STACK;
        }
        match interrupted::undo(thread, signal) {
            Some(write) => self.follow(thread, Pending::Write(write)),
            None => thread.resume(signal),
        }
    }
}
