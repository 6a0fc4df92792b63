//! Sets a program's resource limits (rlimits), and handles a host whose own limits are lower.

use std::time::Duration;

use rustix::process::{Resource, Rlimit, getrlimit, setrlimit};

use super::sys;
use crate::sandbox::ending::{Evidence, Status};
use crate::sandbox::job::MAX_TASKS;
use crate::sandbox::wire::Request;
use crate::sandbox::{Limits, Role};
use crate::util::units::{Bytes, show_time};

const MAX_OPEN_FILES: u64 = 1024;
const COMPILER_STACK: u64 = 64 << 20;

/// The limits that can stop a program, with the option of `ulimit` that sets each.
const KINDS: [(Resource, &str, char); 6] = [
    (Resource::Stack, "the stack", 's'),
    (Resource::As, "address space", 'v'),
    (Resource::Data, "data", 'd'),
    (Resource::Fsize, "the size of a file", 'f'),
    (Resource::Cpu, "CPU time", 't'),
    (Resource::Nofile, "open files", 'n'),
];

/// The hard limits that the judge was started with. It cannot give a program more.
pub struct HostLimits(Vec<(Resource, Option<u64>)>);

/// Lifts the limit on the stack, which `ulimit -s` lowers for good, if this user may.
pub fn lift_hard_limits() {
    let stack = Rlimit {
        maximum: None,
        ..getrlimit(Resource::Stack)
    };
    let _ = setrlimit(Resource::Stack, stack);
}

impl HostLimits {
    pub fn read() -> Self {
        let others = [Resource::Nproc, Resource::Sigpending, Resource::Core];
        let all = KINDS.iter().map(|kind| kind.0).chain(others);
        HostLimits(all.map(|it| (it, getrlimit(it).maximum)).collect())
    }

    /// The soft and the hard limits to start a program with. The helper enforces `limits` by
    /// sampling; these lie beyond them, in case it cannot. With `bounds_tasks`, the kernel counts
    /// this run's tasks apart from all others, and nothing else refuses them.
    pub fn for_run(
        &self,
        limits: &Limits,
        role: Role,
        bounds_tasks: bool,
    ) -> Vec<(Resource, [u64; 2])> {
        // Roomy, so that resident memory decides. But each thread reserves as much, and the kernel
        // refuses a reservation beyond the host's memory.
        let stack = match role {
            Role::Program => (limits.memory.0 * 4).min(sys::host_memory().0 / 2),
            Role::Compiler => COMPILER_STACK,
        };
        let within_the_hosts = |&(resource, hard): &(Resource, Option<u64>)| {
            let hard = hard.unwrap_or(u64::MAX);
            let wanted = match resource {
                // Solutions that recurse deeply often lift this one, and fail if they cannot.
                Resource::Stack => return (resource, [stack.min(hard), hard]),
                // With 0 the kernel would still pipe a dump to the host's crash reporter (core(5)).
                // It takes 1 to mean none at all.
                Resource::Core => 1,
                Resource::Cpu => limits.time.as_secs() * 2 + 5,
                Resource::Fsize => limits.memory.max(limits.output).0 + 4096,
                Resource::Nofile => MAX_OPEN_FILES,
                Resource::Sigpending => 1024,
                Resource::Nproc if bounds_tasks => 2 * MAX_TASKS as u64,
                _ => hard,
            };
            (resource, [wanted.min(hard); 2])
        };
        self.0.iter().map(within_the_hosts).collect()
    }

    /// A warning for each limit that a program may meet before those that it is judged by.
    pub fn warnings(&self) -> Vec<String> {
        let warn = |limit| {
            format!("{limit}, which the judge cannot lift; a program that needs more fails")
        };
        self.low_ones().map(warn).collect()
    }

    /// The host's limit that stopped a failed run short of its own, if one did.
    pub fn blame(&self, run: &Evidence, request: &Request, overflowed: bool) -> Option<String> {
        /// What a program maps beside the memory that it uses.
        const LIBRARIES: u64 = 64 << 20;
        let limits = &request.limits;
        let signal = run.status.signal().unwrap_or_default();
        let has_stopped_it = |resource, hard: u64| match resource {
            Resource::Stack => overflowed && hard < limits.memory.0,
            Resource::As | Resource::Data => {
                // A program may ask for all its memory at once. A compiler's grows by degrees.
                let came_near = request.role == Role::Program || run.usage.memory.0 > hard / 3;
                came_near && hard < limits.memory.0 + LIBRARIES
            }
            Resource::Fsize => {
                hard < limits.memory.max(limits.output).0
                    && (signal == libc::SIGXFSZ || run.output.0 >= hard)
            }
            Resource::Cpu => signal == libc::SIGKILL && Duration::from_secs(hard) <= limits.time,
            _ => false,
        };
        let mut kinds = KINDS.iter().filter(|_| run.status != Status::Code(0));
        kinds.find_map(|kind| {
            let hard = self.hard(kind.0).filter(|&it| has_stopped_it(kind.0, it))?;
            Some(in_words(kind, hard))
        })
    }

    /// The limits that may have had a part in any failure, each in words.
    pub fn low_ones(&self) -> impl Iterator<Item = String> {
        KINDS.iter().filter_map(|kind| {
            let enough = match kind.0 {
                Resource::Stack | Resource::Fsize => 2 << 30,
                Resource::Cpu => 600,
                Resource::Nofile => MAX_OPEN_FILES,
                // Runtimes and threads reserve far more than they use.
                _ => 1 << 40,
            };
            Some(in_words(kind, self.hard(kind.0).filter(|&it| it < enough)?))
        })
    }

    fn hard(&self, resource: Resource) -> Option<u64> {
        self.0.iter().find(|limit| limit.0 == resource)?.1
    }
}

fn in_words(&(resource, name, option): &(Resource, &str, char), hard: u64) -> String {
    let value = match resource {
        Resource::Cpu => show_time(Duration::from_secs(hard)),
        Resource::Nofile => hard.to_string(),
        _ => Bytes(hard).to_string(),
    };
    format!("the host has a hard limit of {value} on {name} (`ulimit -H -{option}`)")
}
