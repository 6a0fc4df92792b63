//! Finds a run's processes through `/proc`, measures them, and ends them.
//!
//! The helper adopts orphans, so a run is exactly the helper's descendants. Processes come and go
//! during a walk: what cannot be read is left out, and no figure comes out too high.

use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::time::Duration;

use libc::pid_t;

use super::policy;
use super::sys::{self, Reaped};
use crate::sandbox::Activity;
use crate::util::error::{Doing, Result};

pub struct Process {
    pub pid: pid_t,
    parent: pid_t,
    threads: Vec<pid_t>,
}

/// The processes of a run at one moment, parents before their children.
pub struct ProcessTree(pub Vec<Process>);

/// Fails unless this kernel lists a process's children.
pub fn require_support() -> Result<()> {
    let children = File::open("/proc/thread-self/children");
    children
        .map(drop)
        .doing("list child processes (the kernel needs CONFIG_PROC_CHILDREN)")
}

pub fn count_tasks() -> usize {
    ProcessTree::take().tasks()
}

/// The resident peak of the program that a process is running now.
pub fn peak_of(pid: pid_t) -> Option<u64> {
    size(&read(&format!("/proc/{pid}/status")), "VmHWM:")
}

/// How long one thread has been ready to run while others had the cores.
pub fn waited_for_a_core(thread: pid_t) -> Duration {
    let stat = read(&format!("/proc/{thread}/schedstat"));
    Duration::from_nanos(
        stat.split(' ')
            .nth(1)
            .and_then(|nanos| nanos.parse().ok())
            .unwrap_or(0),
    )
}

/// Kills and reaps every descendant of this process. Orphans become its children, so it is done
/// when it has none.
pub fn end_descendants(mut reaped: impl FnMut(Reaped)) {
    loop {
        match sys::reap(false) {
            Ok(Some(child)) => reaped(child),
            Ok(None) => {
                ProcessTree::take()
                    .0
                    .iter()
                    .for_each(|process| sys::kill(process.pid));
                std::thread::sleep(Duration::from_micros(200));
            }
            Err(_) => return,
        }
    }
}

impl ProcessTree {
    pub fn take() -> Self {
        let own = rustix::process::getpid().as_raw_nonzero().get();
        let mut found = Vec::new();
        let mut waiting: Vec<_> = children(own, own).map(|pid| (own, pid)).collect();
        while let Some((parent, pid)) = waiting.pop() {
            let threads = numbered_entries(&format!("/proc/{pid}/task"));
            for &thread in &threads {
                waiting.extend(children(pid, thread).map(|child| (pid, child)));
            }
            found.push(Process {
                pid,
                parent,
                threads,
            });
        }
        ProcessTree(found)
    }

    pub fn tasks(&self) -> usize {
        self.0.iter().map(|process| process.threads.len()).sum()
    }

    /// CPU time of these processes and of the children that they have waited for.
    pub fn cpu(&self) -> Duration {
        let ticks = self.0.iter().map(|process| {
            let stat = read(&format!("/proc/{}/stat", process.pid));
            // The name, which may hold anything, ends at the last parenthesis.
            let fields = stat.rsplit(')').next().unwrap_or("").split_whitespace();
            fields
                .skip(11)
                .take(4)
                .flat_map(str::parse::<u64>)
                .sum::<u64>()
        });
        Duration::from_millis(ticks.sum::<u64>() * 1000 / rustix::param::clock_ticks_per_second())
    }

    /// How long these threads have been ready to run while others had the cores.
    pub fn waited_for_a_core(&self) -> Duration {
        let threads = self.0.iter().flat_map(|process| &process.threads);
        threads.map(|&thread| waited_for_a_core(thread)).sum()
    }

    /// A run waits for a pipe if all its threads sleep, and one of them in a call that reads or
    /// writes.
    pub fn activity(&self) -> Activity {
        let of_threads = |name| {
            self.0
                .iter()
                .flat_map(move |process| process.thread_files(name))
        };
        let sleeps = |stat: String| {
            let state = stat.rsplit(')').next().unwrap_or("").trim_start();
            state.starts_with(['S', 'Z'])
        };
        if !of_threads("stat").all(sleeps) {
            return Activity::Busy;
        }
        let calls: Vec<String> = of_threads("syscall").collect();
        let is_in = |kind: &[libc::c_long]| {
            let numbers = calls
                .iter()
                .filter_map(|call| call.split(' ').next()?.parse().ok());
            numbers.into_iter().any(|number| kind.contains(&number))
        };
        // Some hosts let nobody see another process's calls.
        let are_hidden = !calls.is_empty() && calls.iter().all(String::is_empty);
        if calls.iter().any(|call| call.starts_with("running")) {
            Activity::Busy
        } else if is_in(policy::WRITES) {
            Activity::Writing
        } else if is_in(policy::READS) || are_hidden {
            Activity::Reading
        } else {
            Activity::Busy
        }
    }

    /// Resident bytes, without shared memory: the guard and the work folder account for that.
    /// Pages that several processes share count once, which is slow to work out; so a total that
    /// cannot pass `known_peak` is not refined.
    pub fn memory(&self, known_peak: u64, mapped_input: u64) -> u64 {
        let own_space = |p: &&Process| self.0.len() == 1 || !sys::share_memory(p.pid, p.parent);
        let processes: Vec<_> = self
            .0
            .iter()
            .filter(own_space)
            .map(|p| (p, p.status()))
            .collect();
        let each = |name| {
            processes
                .iter()
                .map(move |(_, status)| size(status, name).unwrap_or(0))
        };
        let overhead = each("RssFile:")
            .max()
            .unwrap_or(0)
            .saturating_sub(mapped_input)
            + each("VmPTE:").sum::<u64>();
        let at_most = overhead + each("RssAnon:").sum::<u64>();
        if processes.len() == 1 || at_most <= known_peak {
            return at_most;
        }
        let shares = || -> u64 {
            let share = |p: &Process| {
                p.thread_files("smaps_rollup")
                    .find_map(|text| size(&text, "Pss_Anon:"))
            };
            let share_or_all = |p: &Process| share(p).or_else(|| size(&p.status(), "RssAnon:"));
            processes
                .iter()
                .filter_map(|(process, _)| share_or_all(process))
                .sum()
        };
        // Shares grow when a process exits in mid-count, so a new peak must show twice.
        match overhead + shares() {
            first if first <= known_peak => first,
            first => first.min(overhead + shares()),
        }
    }

    /// The inode of each pipe that these processes have open.
    pub fn open_pipes(&self) -> Vec<u64> {
        self.open_files()
            .filter(|file| file.file_type().is_fifo())
            .map(|pipe| pipe.ino())
            .collect()
    }

    fn open_files(&self) -> impl Iterator<Item = fs::Metadata> {
        self.0.iter().flat_map(|process| {
            let folder = format!("/proc/{}/fd", process.pid);
            numbered_entries(&folder)
                .into_iter()
                .flat_map(move |fd| fs::metadata(format!("{folder}/{fd}")))
        })
    }

    /// Bytes in files on `device` that are open but have no name any more.
    pub fn nameless_files(&self, device: u64) -> u64 {
        let nameless = self
            .open_files()
            .filter(|file| file.nlink() == 0 && file.dev() == device);
        let mut files: Vec<_> = nameless
            .map(|file| (file.ino(), file.blocks() * 512))
            .collect();
        files.sort_unstable();
        files.dedup_by_key(|(inode, _)| *inode);
        files.iter().map(|(_, bytes)| bytes).sum()
    }
}

impl Process {
    fn thread_files(&self, name: &str) -> impl Iterator<Item = String> {
        (self.threads.iter())
            .map(move |thread| read(&format!("/proc/{}/task/{thread}/{name}", self.pid)))
    }

    /// The first thread may have exited, and then shows no memory.
    fn status(&self) -> String {
        let status = self
            .thread_files("status")
            .find(|status| status.contains("\nRssAnon:"));
        status.unwrap_or_default()
    }
}

fn children(pid: pid_t, thread: pid_t) -> impl Iterator<Item = pid_t> {
    let list = read(&format!("/proc/{pid}/task/{thread}/children"));
    let pids: Vec<pid_t> = list.split_whitespace().flat_map(str::parse).collect();
    pids.into_iter()
}

fn numbered_entries(folder: &str) -> Vec<i32> {
    let entries = fs::read_dir(folder).into_iter().flatten().flatten();
    entries
        .filter_map(|entry| entry.file_name().to_str()?.parse().ok())
        .collect()
}

/// A process names itself, so these files need not be UTF-8.
fn read(path: &str) -> String {
    let mut bytes = Vec::with_capacity(2048);
    let _ = File::open(path).and_then(|file| file.take(1 << 20).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The value, in bytes, of a line such as `RssAnon:   12 kB`.
fn size(text: &str, name: &str) -> Option<u64> {
    let value = text.split('\n').find_map(|line| line.strip_prefix(name))?;
    Some(value.trim().strip_suffix(" kB")?.parse::<u64>().ok()? << 10)
}
