//! The guard: it answers the calls that the seccomp filter hands to the helper.
//!
//! It refuses what is forbidden and remembers it for the message. It also keeps count of what
//! `/proc` does not show: memory that is parked outside any process, and tasks as they start.
//! What it allows, it decides from registers, which the caller cannot change meanwhile.

use std::fs::{self, File};
use std::os::fd::{AsRawFd, BorrowedFd};
use std::os::unix::fs::{FileExt, FileTypeExt, MetadataExt};
use std::time::Duration;

use libc::*;

use super::{policy, process_tree, sys};
use crate::sandbox::Role;
use crate::sandbox::job::MAX_TASKS;
use crate::util::units::Bytes;

/// The most memory files, and the most socket pairs, that a run may make. Their buffers are the
/// kernel's, so nothing else bounds them.
const MAX_BUFFERS: usize = 128;

enum Answer {
    Proceed,
    /// Fails the call with this `errno`, or with 0 skips it and reports success.
    Fail(c_int),
    /// Gives the caller a copy of the newest memory file.
    MemoryFile {
        close_on_exec: bool,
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
    /// No fewer than the run has now.
    tasks: usize,
    /// Whether `tasks` was at the limit in a count made since the last sample.
    full: bool,
    socket_pairs: usize,
    memory_files: Vec<File>,
    shared_mappings: u64,
    inputs: Vec<Input>,
    /// The highest resident peak of a process as it exited.
    pub peak_at_exit: Option<u64>,
    /// How long the children that have exited had waited for a core.
    pub waits_of_the_exited: Duration,
    pub refused_allocation: Option<Bytes>,
    pub refused_act: Option<String>,
    /// Whether the run may have sent SIGKILL to a process of its own.
    pub sent_kill: bool,
}

impl Guard {
    pub fn new(role: Role, leader: pid_t, inputs: &[fs::Metadata]) -> Self {
        Guard {
            role,
            leader,
            tasks: 1,
            full: false,
            socket_pairs: 0,
            memory_files: Vec::new(),
            shared_mappings: 0,
            inputs: inputs
                .iter()
                .map(|file| Input {
                    identity: (file.dev(), file.ino()),
                    size: file.len(),
                    mapped: 0,
                })
                .collect(),
            peak_at_exit: None,
            waits_of_the_exited: Duration::ZERO,
            refused_allocation: None,
            refused_act: None,
            sent_kill: false,
        }
    }

    /// Memory files as they are now, and shared anonymous mappings in full: a program can drop
    /// their pages from its resident set and keep their contents.
    pub fn parked(&self) -> u64 {
        let files = self.memory_files.iter().flat_map(File::metadata);
        let files: u64 = files.map(|file| file.blocks() * 512).sum();
        files.saturating_add(self.shared_mappings)
    }

    /// The kernel counts these pages as resident, but they are not the program's.
    pub fn mapped_input(&self) -> u64 {
        self.inputs.iter().map(|input| input.mapped).sum()
    }

    /// Lets the next fork at the limit count the tasks again.
    pub fn sampled(&mut self) {
        self.full = false;
    }

    /// Answers one waiting call. Its caller may have died meanwhile, so failures mean nothing.
    pub fn answer(&mut self, listener: BorrowedFd) {
        let listener = listener.as_raw_fd();
        // SAFETY: the kernel wants a zeroed `seccomp_notif`, and fills it.
        let call = unsafe {
            let mut call: seccomp_notif = std::mem::zeroed();
            if ioctl(listener, SECCOMP_IOCTL_NOTIF_RECV, &mut call) != 0 {
                return;
            }
            call
        };
        let (error, flags) =
            match self.decide(call.pid as pid_t, call.data.nr.into(), call.data.args) {
                Answer::Proceed => (0, SECCOMP_USER_NOTIF_FLAG_CONTINUE as u32),
                Answer::Fail(errno) => (-errno, 0),
                Answer::MemoryFile { close_on_exec } => {
                    let file = seccomp_notif_addfd {
                        id: call.id,
                        flags: SECCOMP_ADDFD_FLAG_SEND as u32,
                        srcfd: self.memory_files.last().map_or(-1, AsRawFd::as_raw_fd) as u32,
                        newfd: 0,
                        newfd_flags: if close_on_exec { O_CLOEXEC as u32 } else { 0 },
                    };
                    // SAFETY: the request takes this structure, and only reads it.
                    if unsafe { ioctl(listener, SECCOMP_IOCTL_NOTIF_ADDFD, &file) } >= 0 {
                        return;
                    }
                    (-EMFILE, 0)
                }
            };
        let response = seccomp_notif_resp {
            id: call.id,
            val: 0,
            error,
            flags,
        };
        // SAFETY: the request takes this structure, and only reads it.
        unsafe { ioctl(listener, SECCOMP_IOCTL_NOTIF_SEND, &response) };
    }

    fn decide(&mut self, caller: pid_t, call: c_long, args: [u64; 6]) -> Answer {
        let int = |at: usize| args[at] as c_int;
        let is_datagram =
            || ![SOCK_STREAM, SOCK_SEQPACKET].contains(&(int(1) & policy::SOCKET_KIND));
        #[allow(non_upper_case_globals)]
        match call {
            SYS_exit_group => {
                self.peak_at_exit = self.peak_at_exit.max(process_tree::peak_of(caller));
                if caller != self.leader {
                    self.waits_of_the_exited += process_tree::waited_for_a_core(caller);
                }
                Answer::Proceed
            }
            SYS_mmap => self.map(caller, args[1], int(2), int(3), int(4)),
            SYS_rt_sigaction if discards_children(caller, args[1]) => Answer::Fail(0),
            SYS_rt_sigaction => Answer::Proceed,
            SYS_memfd_create => self.memory_file(int(1) as c_uint),
            SYS_clone if int(0) & policy::NEW_NAMESPACE != 0 => self.refuse(call),
            SYS_socketpair if !is_datagram() && self.socket_pairs < MAX_BUFFERS => {
                self.socket_pairs += 1;
                Answer::Proceed
            }
            // This is how glibc asks the name service cache about a user; it does without.
            SYS_socket
                if [int(0), int(1)] == [AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK] =>
            {
                Answer::Fail(EPERM)
            }
            SYS_prlimit64 if int(0) != 0 => self.refuse(call),
            _ if policy::FUSES.contains(&call) => {
                self.sent_kill = true;
                Answer::Proceed
            }
            _ if policy::FORKS.contains(&call) => self.fork(),
            _ if policy::SIGNALS.contains(&call) => {
                self.sent_kill |= int(1) == SIGKILL || int(2) == SIGKILL;
                self.signal(call, int(0))
            }
            _ if policy::ATTRIBUTES.contains(&call) && self.role == Role::Compiler => {
                Answer::Fail(0)
            }
            _ => self.refuse(call),
        }
    }

    fn refuse(&mut self, call: c_long) -> Answer {
        // Calls from this number on are newer than the policy, and C libraries fall back from them.
        const FIRST_UNKNOWN: c_long = 451;
        if call >= FIRST_UNKNOWN {
            return Answer::Fail(ENOSYS);
        }
        self.refused_act = Some(policy::purpose(call));
        Answer::Fail(EPERM)
    }

    fn fork(&mut self) -> Answer {
        if self.tasks >= MAX_TASKS && !self.full {
            self.tasks = process_tree::count_tasks();
            self.full = self.tasks >= MAX_TASKS;
        }
        if self.full {
            self.refused_act = Some(too_many_tasks());
            return Answer::Fail(EAGAIN);
        }
        self.tasks += 1;
        Answer::Proceed
    }

    /// No process can leave the run's process group, so the group is the run.
    fn signal(&mut self, call: c_long, target: pid_t) -> Answer {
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

    fn memory_file(&mut self, flags: c_uint) -> Answer {
        match sys::memory_file() {
            Ok(file) if self.memory_files.len() < MAX_BUFFERS => {
                self.memory_files.push(file);
                Answer::MemoryFile {
                    close_on_exec: flags & MFD_CLOEXEC != 0,
                }
            }
            _ => Answer::Fail(EMFILE),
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
        } else if flags & MAP_SHARED != 0 && maps_zeroes {
            self.shared_mappings = self.shared_mappings.saturating_add(length);
        } else if let Some(input) = self
            .inputs
            .iter_mut()
            .find(|input| Some(input.identity) == identity)
        {
            input.mapped = input.mapped.saturating_add(length).min(input.size);
        }
        Answer::Proceed
    }
}

pub fn too_many_tasks() -> String {
    format!("run more than {MAX_TASKS} processes and threads")
}

/// Whether this action for SIGCHLD has the kernel reap children, and forget their CPU time.
fn discards_children(caller: pid_t, action: u64) -> bool {
    let mut words = [[0; 8]; 2];
    let read = |memory: File| memory.read_exact_at(words.as_flattened_mut(), action);
    if action == 0
        || File::open(format!("/proc/{caller}/mem"))
            .and_then(read)
            .is_err()
    {
        return false;
    }
    let [handler, flags] = words.map(usize::from_ne_bytes);
    handler == SIG_IGN || flags & SA_NOCLDWAIT as usize != 0
}
