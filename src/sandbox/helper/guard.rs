//! Allows or refuses the system calls that the seccomp filter passes to the helper.
//!
//! It refuses what is forbidden and remembers it for the message. It also notes what `/proc` does
//! not show: the signals that a run sends, and what it maps. What it allows, it decides from
//! registers, which the caller cannot change meanwhile.

use std::fs;
use std::os::unix::fs::{FileTypeExt, MetadataExt};

use libc::*;

use super::buffers::Buffers;
use super::redirect::{Redirection, redirect};
use super::sys::{self, Signals};
use super::tracee::{Registers, Tracee};
use super::{policy, process_tree};
use crate::sandbox::Role;
use crate::sandbox::job::MAX_TASKS;
use crate::util::units::Bytes;

/// How many signals a second a timer may send. Each stops the program for a moment, so at a much
/// higher rate the next would be waiting by then, and the program would never get on.
const MAX_TIMER_RATE: u64 = 4000;

pub enum Answer {
    Proceed,
    /// Lets the call proceed, and has its result told to [`Guard::returned`].
    Follow(Followed),
    /// Lets the call proceed with other arguments.
    Redirect(Registers),
    /// Fails the call with this `errno`, or with 0 skips it and reports success.
    Fail(c_int),
}

/// A call whose result matters.
pub enum Followed {
    Fork {
        shares_memory: bool,
    },
    /// It may be of a file, and then needs no account, unless `is_anonymous`.
    SharedMapping {
        length: u64,
        is_anonymous: bool,
    },
    Allocation,
    MemoryFile,
    /// A timer whose period was changed, with the word that the program expects back.
    Timer {
        address: u64,
        word: u64,
    },
}

/// A file that the program was given, and how much of it the program has mapped.
struct Input {
    identity: (u64, u64),
    size: u64,
    mapped: u64,
}

/// What the guard knows about one run.
pub struct Guard {
    role: Role,
    /// The first process, whose id is also that of the run's process group.
    leader: pid_t,
    /// The work folder's path, as the program sees it.
    work: Vec<u8>,
    /// No fewer than the run has now.
    tasks: usize,
    /// Whether `tasks` was at the limit in a count, and no task is known to have ended since.
    full: bool,
    /// Whether the run has done something that can make the kernel refuse it a task.
    may_refuse_itself: bool,
    /// Whether the helper could look into the last process that called `execve`.
    was_inspectable: bool,
    has_sockets: bool,
    has_spliced: bool,
    inputs: Vec<Input>,
    pub buffers: Buffers,
    pub refused_allocation: Option<Bytes>,
    pub refused_act: Option<String>,
    /// Whether the run has done something forbidden that could not be refused.
    pub must_stop: bool,
    /// Whether the host refused a process or thread that the run had a right to.
    pub was_refused_a_task: bool,
    /// Whether the disk was too full to reserve room for a file.
    pub was_refused_room: bool,
    /// The signals that the run may have sent, or had the kernel send, to a process of its own.
    pub sent: Signals,
}

impl Guard {
    pub fn new(
        role: Role,
        leader: pid_t,
        work: Vec<u8>,
        inputs: &[fs::Metadata],
        buffers: Buffers,
    ) -> Self {
        let input = |file: &fs::Metadata| Input {
            identity: (file.dev(), file.ino()),
            size: file.len(),
            mapped: 0,
        };
        Guard {
            role,
            leader,
            work,
            tasks: 1,
            full: false,
            may_refuse_itself: false,
            was_inspectable: false,
            has_sockets: false,
            has_spliced: false,
            was_refused_room: false,
            inputs: inputs.iter().map(input).collect(),
            buffers,
            refused_allocation: None,
            refused_act: None,
            must_stop: false,
            was_refused_a_task: false,
            sent: Signals::default(),
        }
    }

    /// The kernel counts these pages as resident, but they are not the program's.
    pub fn mapped_input(&self) -> u64 {
        self.inputs.iter().map(|input| input.mapped).sum()
    }

    /// Lets the next fork at the limit count the tasks again.
    pub fn task_ended(&mut self) {
        self.full = false;
    }

    pub fn decide(&mut self, caller: Tracee, registers: Registers) -> Answer {
        let (call, args) = (registers.call(), registers.arguments());
        let int = |at: usize| args[at] as c_int;
        if let Some(&(_, position, units)) = policy::TIMERS.iter().find(|it| it.0 == call) {
            return round_up_period(caller, args[position], units / MAX_TIMER_RATE);
        }
        #[allow(non_upper_case_globals)]
        match call {
            SYS_mmap => self.map(caller.0, args[1], int(2), int(3), int(4)),
            SYS_memfd_create if self.buffers.has_room() => Answer::Follow(Followed::MemoryFile),
            SYS_memfd_create => Answer::Fail(EMFILE),
            SYS_fallocate => Answer::Follow(Followed::Allocation),
            // A run has sockets or splices, whichever it asks for first, but never both.
            SYS_socketpair if policy::is_connected_pair(int(0), int(1)) && !self.has_spliced => {
                self.has_sockets = true;
                Answer::Proceed
            }
            _ if policy::SPLICES.contains(&call) && self.has_sockets => Answer::Fail(EINVAL),
            _ if policy::SPLICES.contains(&call) => {
                self.has_spliced = true;
                Answer::Proceed
            }
            SYS_sched_setaffinity if int(0) > 0 => self.within_the_run(call, int(0)),
            SYS_clone if policy::escapes(int(0)) => self.refuse(call),
            SYS_clone => {
                self.sent.extend([int(0) & CSIGNAL]);
                self.fork(int(0) & CLONE_VM != 0)
            }
            _ if policy::FORKS.contains(&call) => self.fork(true),
            _ if policy::EXECUTIONS.contains(&call) => {
                // While one thread is in `execve`, the others cannot start a thread.
                self.may_refuse_itself |= self.role == Role::Program;
                self.was_inspectable = process_tree::is_inspectable(caller.0);
                Answer::Proceed
            }
            // This is how glibc asks the name service cache about a user; it does without.
            SYS_socket
                if [int(0), int(1)] == [AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK] =>
            {
                Answer::Fail(EPERM)
            }
            SYS_prlimit64 if int(0) != 0 => self.refuse(call),
            // It only reads a limit.
            SYS_prlimit64 if args[2] == 0 => Answer::Proceed,
            SYS_timer_create => {
                self.sent = Signals::ALL;
                Answer::Proceed
            }
            // The limit stays where it keeps dumps from the host.
            _ if policy::LIMITS.contains(&call)
                && int(usize::from(call == SYS_prlimit64)) == RLIMIT_CORE as c_int =>
            {
                Answer::Fail(0)
            }
            _ if policy::LIMITS.contains(&call) => {
                self.sent.extend([SIGKILL]);
                self.may_refuse_itself = true;
                Answer::Proceed
            }
            _ if policy::SIGNALS.contains(&call) => {
                let is_to_a_thread = [SYS_tgkill, SYS_rt_tgsigqueueinfo].contains(&call);
                self.sent.extend([int(1 + usize::from(is_to_a_thread))]);
                self.within_the_run(call, int(0))
            }
            _ if !policy::path_positions(call).is_empty() => self.name_a_file(caller, registers),
            _ if policy::ATTRIBUTES.contains(&call) && self.role == Role::Compiler => {
                Answer::Fail(0)
            }
            _ => self.refuse(call),
        }
    }

    /// Takes note of the `result` of a followed call.
    pub fn returned(&mut self, caller: Tracee, call: Followed, result: i64) {
        match call {
            Followed::Fork { .. } => {
                self.was_refused_a_task |= result == -i64::from(EAGAIN) && !self.may_refuse_itself;
            }
            Followed::Timer { address, word } => drop(caller.write_word(address, word)),
            Followed::Allocation => {
                self.was_refused_room |= [ENOSPC, EDQUOT].contains(&(-result as c_int));
            }
            _ if result < 0 => {}
            Followed::SharedMapping {
                length,
                is_anonymous,
            } => {
                (self.buffers).add_mapping(caller.0, result as u64, length, is_anonymous);
            }
            Followed::MemoryFile => {
                // A caller that has been killed meanwhile has no descriptors left to look at.
                if !self.buffers.add_memory_file(caller.0, result) && caller.registers().is_some() {
                    self.stop_for("hide a memory file from the sandbox".to_owned());
                }
            }
        }
    }

    /// The kernel hides a process that runs a file which it may not read, and with it its memory.
    pub fn executed(&mut self, process: Tracee) {
        if self.was_inspectable && !process_tree::is_inspectable(process.0) {
            self.stop_for("run a file that cannot be read".to_owned());
        }
    }

    /// Has the run stopped, because it has done `act`.
    pub fn stop_for(&mut self, act: String) {
        self.refused_act = Some(act);
        self.must_stop = true;
    }

    fn refuse(&mut self, call: c_long) -> Answer {
        // Calls from this number on are newer than the policy, and C libraries fall back from them.
        const FIRST_UNKNOWN: c_long = 451;
        if !(0..FIRST_UNKNOWN).contains(&call) {
            return Answer::Fail(ENOSYS);
        }
        self.refused_act = Some(policy::purpose(call));
        Answer::Fail(EPERM)
    }

    fn fork(&mut self, shares_memory: bool) -> Answer {
        if self.tasks >= MAX_TASKS && !self.full {
            self.tasks = process_tree::count_tasks();
            self.full = self.tasks >= MAX_TASKS;
        }
        if self.full {
            self.refused_act = Some(too_many_tasks());
            return Answer::Fail(EAGAIN);
        }
        self.tasks += 1;
        Answer::Follow(Followed::Fork { shares_memory })
    }

    /// No process can leave the run's process group, so the group is the run.
    fn within_the_run(&mut self, call: c_long, target: pid_t) -> Answer {
        let group = match target {
            0 => self.leader,
            ..0 => target.wrapping_neg(),
            // SAFETY: `getpgid` takes no pointers.
            _ => unsafe { getpgid(target) },
        };
        match group {
            -1 => Answer::Fail(ESRCH),
            _ if group == self.leader => Answer::Proceed,
            _ => self.refuse(call),
        }
    }

    fn name_a_file(&mut self, caller: Tracee, registers: Registers) -> Answer {
        match redirect(caller, registers, &self.work) {
            Redirection::None => Answer::Proceed,
            Redirection::To(registers) => Answer::Redirect(registers),
            Redirection::Denied(folder) => {
                self.refused_act = Some(format!(
                    "make a file in {folder}, not in TMPDIR, under the `landlock` sandbox"
                ));
                Answer::Proceed
            }
        }
    }

    fn map(
        &mut self,
        caller: pid_t,
        length: u64,
        protection: c_int,
        flags: c_int,
        fd: c_int,
    ) -> Answer {
        let is_anonymous = flags & MAP_ANONYMOUS != 0;
        let file = (!is_anonymous)
            .then(|| fs::metadata(format!("/proc/{caller}/fd/{fd}")).ok())
            .flatten();
        let maps_zeroes = is_anonymous
            || file
                .as_ref()
                .is_some_and(|file| file.file_type().is_char_device());
        let identity = file.map(|file| (file.dev(), file.ino()));
        let commits = protection & PROT_WRITE != 0 && flags & MAP_NORESERVE == 0;
        if commits && length > sys::host_memory().0 {
            self.refused_allocation = Some(Bytes(length));
        }
        let mut inputs = self.inputs.iter_mut();
        if let Some(input) = inputs.find(|input| Some(input.identity) == identity) {
            input.mapped = input.mapped.saturating_add(length).min(input.size);
        }
        match flags & MAP_SHARED {
            0 => Answer::Proceed,
            _ => Answer::Follow(Followed::SharedMapping {
                length,
                is_anonymous: maps_zeroes,
            }),
        }
    }
}

/// Makes the period at `address`, which is seconds and a fraction, at least that fraction `shortest`.
/// POSIX lets a system round a period up to its resolution.
fn round_up_period(caller: Tracee, address: u64, shortest: u64) -> Answer {
    let (seconds, address) = (caller.read_word(address), address.wrapping_add(8));
    match caller.read_word(address) {
        Some(word) if seconds == Some(0) && (1..shortest).contains(&word) => {
            let _ = caller.write_word(address, shortest);
            Answer::Follow(Followed::Timer { address, word })
        }
        _ => Answer::Proceed,
    }
}

pub fn too_many_tasks() -> String {
    format!("run more than {MAX_TASKS} processes and threads")
}
