//! Resumes the calls that a signal interrupts only because the program is traced.
//!
//! The kernel drops a signal that a program ignores, such as the SIGCHLD of each child that ends.
//! For a traced program it must show the signal to the tracer, so it wakes the program. Most calls
//! then start again by themselves. But `epoll_wait` and a few others fail with EINTR, and a long
//! write to a pipe returns early (ptrace(2), "Signal injection and suppression" and "BUGS").
//!
//! This is for x86-64 alone: on AArch64 the result has overwritten the first argument by then.

use libc::c_int;

use super::tracee::{IS_X86, Registers, Tracee};
use super::{policy, process_tree};

/// The kernel's result for "make the call again, unless a handler runs".
const ERESTARTNOHAND: i64 = 514;

/// The rest of a write that returned early.
pub struct ContinuedWrite {
    /// As the program made the call, with what has been written so far as the result.
    original: Registers,
    is_under_way: bool,
}

/// Undoes what `signal` did to the call that `thread` was in, if the program ignores that signal.
/// The rest of a write has to be followed to its end.
pub fn undo(thread: Tracee, signal: c_int) -> Option<ContinuedWrite> {
    // These come from the write itself, which so ends for a reason of its own.
    let is_an_effect = [libc::SIGPIPE, libc::SIGXFSZ].contains(&signal);
    let original = (thread.registers()).filter(|it| IS_X86 && it.call() >= 0 && !is_an_effect)?;
    let ([_, buffer, length, ..], result) = (original.arguments(), original.result());
    let is_short = policy::PLAIN_WRITES.contains(&original.call())
        && (1..length).contains(&(result.max(0) as u64));
    let has_failed = result == -i64::from(libc::EINTR);
    if !(is_short || has_failed) || !process_tree::ignores(thread.0, signal) {
        return None;
    }
    let mut again = original.with_result(-ERESTARTNOHAND);
    if is_short {
        again.set_argument(1, buffer.wrapping_add(result as u64));
        again.set_argument(2, length - result as u64);
    }
    thread.set_registers(again).ok()?;
    is_short.then_some(ContinuedWrite {
        original,
        is_under_way: false,
    })
}

impl ContinuedWrite {
    /// For the stops as the thread enters the call and as it leaves it with `result`.
    pub fn at_a_call(mut self, thread: Tracee, result: i64) -> Option<Self> {
        if !std::mem::replace(&mut self.is_under_way, true) {
            return Some(self);
        }
        let written = self.original.result() + result.max(0);
        let _ = thread.set_registers(self.original.with_result(written));
        None
    }

    /// Puts the early return back, because something else has stopped the thread first.
    pub fn give_up(self, thread: Tracee) {
        let _ = thread.set_registers(self.original);
    }
}
