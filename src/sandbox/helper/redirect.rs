//! Gives a program `tmpfile`, named semaphores and shared memory where it has no `/tmp` of its own.
//!
//! The C library makes these in `/tmp` and `/dev/shm`, whatever `TMPDIR` says. In the `landlock`
//! mode both are the host's, so such a call is given a path in the current folder instead. Landlock
//! still decides what opens: no more than convenience depends on the paths that are read here.

use libc::*;

use super::policy;
use super::tracee::{Registers, Tracee};

const SHARED_MEMORY: &[u8] = b"/dev/shm/";

/// How far below the stack pointer a word is free: past the 128 bytes that x86-64 code may use.
const BELOW_THE_STACK: u64 = 256;

pub enum Redirection {
    None,
    To(Registers),
    /// The call makes a file in a folder of the host, and will fail.
    Denied(&'static str),
}

/// What to do with a call that opens, links or removes a file. `work` is the work folder's path.
pub fn redirect(thread: Tracee, registers: Registers, work: &[u8]) -> Redirection {
    let (call, arguments) = (registers.call(), registers.arguments());
    let mut changed = None;
    for &position in policy::path_positions(call) {
        let path = thread.read_text(arguments[position], work.len().max(SHARED_MEMORY.len()) + 1);
        let has = |flags: c_int| {
            policy::OPENS.contains(&call) && arguments[position + 1] as c_int & flags == flags
        };
        let spare = registers.stack_pointer().wrapping_sub(BELOW_THE_STACK) & !7;
        let new_path = match path.as_slice() {
            _ if path.starts_with(work) => continue,
            _ if path.starts_with(SHARED_MEMORY) => {
                arguments[position] + SHARED_MEMORY.len() as u64
            }
            b"/tmp" if has(O_TMPFILE) && thread.write_word(spare, b'.'.into()).is_ok() => spare,
            _ if has(O_CREAT) && path.starts_with(b"/tmp/") => return Redirection::Denied("/tmp"),
            _ if has(O_CREAT) && path.starts_with(b"/var/tmp/") => {
                return Redirection::Denied("/var/tmp");
            }
            _ => continue,
        };
        (changed.get_or_insert(registers)).set_argument(position, new_path);
    }
    changed.map_or(Redirection::None, Redirection::To)
}
