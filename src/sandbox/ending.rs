//! Decides how a run ended, from the exit status and the measurements that the helper process
//! reports. No other code decides this.

use std::time::Duration;

use serde::{Deserialize, Serialize};

use super::job::{Limits, MAX_DEPTH, MAX_ENTRIES};
use crate::util::error::Error;
use crate::util::units::{Bytes, show_time};

/// What a run used. These are the figures that it is judged by.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Usage {
    pub cpu: Duration,
    pub wall: Duration,
    pub memory: Bytes,
}

impl Usage {
    /// The greater of each figure.
    pub fn max(self, other: Usage) -> Usage {
        Usage {
            cpu: self.cpu.max(other.cpu),
            wall: self.wall.max(other.wall),
            memory: self.memory.max(other.memory),
        }
    }
}

/// How a run ended. It has no idea of a right answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Ending {
    /// Within its limits, with this exit code.
    Exited(i32),
    /// Within its limits, by this signal.
    Signalled(i32),
    CpuLimit,
    WallLimit,
    MemoryLimit,
    OutputLimit,
}

/// How the first process of a run ended, as `wait4` told it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Status {
    Code(i32),
    Signal(i32),
}

impl Status {
    pub fn signal(self) -> Option<i32> {
        match self {
            Status::Code(_) => None,
            Status::Signal(signal) => Some(signal),
        }
    }
}

/// Something that the host did to a run, as the helper itself observed it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub enum HostFault {
    /// A process of the run got this signal, and none of them can have sent it.
    Signal(i32),
    DiskFull,
    /// The kernel refused a process or thread that was within the run's limit.
    NoTask,
    /// One of the host's hard limits, in words.
    Limit(String),
}

/// Why the helper ended a run.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Stop {
    /// CPU time, memory or output: the figures show which.
    Figures,
    Wall,
    /// It did something that could not be refused.
    Forbidden,
    Entries,
    /// The judge has no more use for it.
    Needless,
}

/// All that a helper knows about a finished run.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Evidence {
    pub status: Status,
    pub stop: Option<Stop>,
    pub usage: Usage,
    pub output: Bytes,
    /// The size of an allocation, or of static data, too large for the host to grant.
    pub refused_allocation: Option<Bytes>,
    /// The last thing that the sandbox refused, completing "it tried to ...".
    pub refused_act: Option<String>,
    /// What else may explain a failure.
    pub remarks: Vec<String>,
    pub was_paused: bool,
    pub host_fault: Option<HostFault>,
}

impl Evidence {
    pub fn refusal(&self) -> Option<String> {
        let act = self.refused_act.as_ref()?;
        Some(format!("it had tried to {act}, which is forbidden"))
    }
}

/// Fails if the host has spoilt the run, so that it has no ending of its own. A run that passed its
/// limit on memory or output keeps that ending: it may be why the disk or the memory ran out.
pub fn require_undisturbed(evidence: &Evidence, limits: &Limits) -> Result<(), Error> {
    let has_its_own_ending = evidence.output > limits.output
        || evidence.usage.memory > limits.memory
        || matches!(evidence.stop, Some(Stop::Entries | Stop::Needless));
    let (message, help) = match evidence.host_fault.as_ref().filter(|_| !has_its_own_ending) {
        None => return Ok(()),
        Some(HostFault::Signal(signal)) => (
            format!(
                "something outside the run sent it {}",
                signal_in_words(*signal)
            ),
            "the host may be out of memory; free some, or lower --jobs",
        ),
        Some(HostFault::DiskFull) => (
            format!(
                "the disk of the work folder, in {}, is full",
                std::env::temp_dir().display()
            ),
            "free some room there, or set TMPDIR to another folder",
        ),
        Some(HostFault::NoTask) => (
            "the host refused the program a process or a thread".to_owned(),
            "raise `ulimit -u` or the container's limit on processes, or lower --jobs",
        ),
        Some(HostFault::Limit(limit)) => (
            format!("the program failed, and could not reach its own limits: {limit}"),
            "start the judge from a shell without that limit",
        ),
    };
    Err(Error::disturbance(message).help(help))
}

/// The ending, and its cause in words. Limits come before the way that the process died, which is
/// often their effect. Memory and output come before time, because they are enforced at once.
pub fn decide(evidence: &Evidence, limits: &Limits, said_out_of_memory: bool) -> (Ending, String) {
    let Usage { cpu, wall, memory } = evidence.usage;
    let over_memory = |what: String| {
        let cause = format!("{what}; the memory limit is {}", limits.memory);
        (Ending::MemoryLimit, cause)
    };
    if evidence.output > limits.output {
        let cause = format!("wrote more than the output limit of {}", limits.output);
        return (Ending::OutputLimit, cause);
    }
    if memory > limits.memory {
        return over_memory(format!("reached {memory}"));
    }
    // No file may outgrow both limits. This one was not output, so it counts as memory, even if
    // it was gone before it was measured.
    if evidence.status == Status::Signal(libc::SIGXFSZ) {
        return over_memory("wrote too large a file".to_owned());
    }
    if evidence.stop == Some(Stop::Entries) {
        let cause = format!("made more than {MAX_ENTRIES} files, or folders {MAX_DEPTH} deep");
        return (Ending::OutputLimit, cause);
    }
    if cpu > limits.time {
        let used = match evidence.stop {
            Some(_) => "stopped after",
            None => "used",
        };
        let (cpu, limit) = (show_time(cpu), show_time(limits.time));
        let cause = format!("{used} {cpu} of CPU time; the limit is {limit}");
        return (Ending::CpuLimit, explained(cause, evidence));
    }
    if evidence.stop == Some(Stop::Wall) {
        let (wall, cpu) = (show_time(wall), show_time(cpu));
        let cause = format!(
            "stopped after {wall} of wall time, having used {cpu} of CPU time: it was asleep or waiting"
        );
        return (Ending::WallLimit, explained(cause, evidence));
    }
    match (evidence.status, evidence.refused_allocation) {
        // When memory runs out in a thread, Java and Python still exit with 0.
        (Status::Code(0), _) if !said_out_of_memory || evidence.output.0 > 0 => {
            (Ending::Exited(0), String::new())
        }
        (_, Some(size)) => over_memory(format!("asked for {size} at once")),
        _ if said_out_of_memory => over_memory("ran out of memory".to_owned()),
        (Status::Code(code), _) => {
            let cause = format!("ended with exit code {code}");
            (Ending::Exited(code), explained(cause, evidence))
        }
        (Status::Signal(signal), _) => {
            let cause = format!("killed by {}", signal_in_words(signal));
            (Ending::Signalled(signal), explained(cause, evidence))
        }
    }
}

fn explained(cause: String, evidence: &Evidence) -> String {
    let parts = [cause].into_iter().chain(evidence.refusal());
    let parts: Vec<_> = parts.chain(evidence.remarks.clone()).collect();
    parts.join("; ")
}

fn signal_in_words(signal: i32) -> String {
    let name = signal_hook::low_level::signal_name(signal);
    let name = name.map_or_else(|| format!("signal {signal}"), str::to_owned);
    match signal {
        libc::SIGSEGV | libc::SIGBUS => format!("{name} (invalid memory access)"),
        libc::SIGABRT => format!("{name} (abort, failed assertion or uncaught exception)"),
        libc::SIGFPE => format!("{name} (integer division by zero or overflow)"),
        libc::SIGILL | libc::SIGTRAP => format!("{name} (illegal instruction)"),
        libc::SIGPIPE => format!("{name} (wrote to a closed pipe)"),
        _ => name,
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const LIMITS: Limits = Limits {
        time: Duration::from_secs(1),
        memory: Bytes::mib(64),
        output: Bytes::mib(1),
    };

    fn ending(change: impl FnOnce(&mut Evidence), said_out_of_memory: bool) -> Ending {
        let mut at_the_limits = Evidence {
            status: Status::Code(0),
            stop: None,
            usage: Usage {
                cpu: LIMITS.time,
                wall: LIMITS.time,
                memory: LIMITS.memory,
            },
            output: LIMITS.output,
            refused_allocation: None,
            refused_act: None,
            remarks: Vec::new(),
            was_paused: false,
            host_fault: None,
        };
        change(&mut at_the_limits);
        decide(&at_the_limits, &LIMITS, said_out_of_memory).0
    }

    #[test]
    fn a_limit_may_be_reached_but_not_passed() {
        let tick = Duration::from_micros(1);
        assert_eq!(ending(|_| {}, false), Ending::Exited(0));
        assert_eq!(ending(|e| e.usage.cpu += tick, false), Ending::CpuLimit);
        assert_eq!(
            ending(|e| e.usage.memory.0 += 1, false),
            Ending::MemoryLimit
        );
        assert_eq!(ending(|e| e.output.0 += 1, false), Ending::OutputLimit);
    }

    #[test]
    fn too_large_a_file_is_memory_unless_it_is_the_output() {
        let overflow = |e: &mut Evidence| e.status = Status::Signal(libc::SIGXFSZ);
        assert_eq!(ending(overflow, false), Ending::MemoryLimit);
        let flood = |e: &mut Evidence| {
            overflow(e);
            e.output.0 += 1;
        };
        assert_eq!(ending(flood, false), Ending::OutputLimit);
    }

    #[test]
    fn a_refused_allocation_matters_only_if_the_program_then_fails() {
        let refuse = |e: &mut Evidence| e.refused_allocation = Some(Bytes::mib(1 << 20));
        assert_eq!(ending(refuse, true), Ending::Exited(0));
        let refuse_and_crash = |e: &mut Evidence| {
            refuse(e);
            e.status = Status::Signal(libc::SIGSEGV);
        };
        assert_eq!(ending(refuse_and_crash, false), Ending::MemoryLimit);
        let fail = |e: &mut Evidence| e.status = Status::Code(1);
        assert_eq!(ending(fail, true), Ending::MemoryLimit);
        assert_eq!(ending(fail, false), Ending::Exited(1));
    }
}
