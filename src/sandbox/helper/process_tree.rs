//! Finds a run's processes through `/proc`, measures them, and ends them.
//!
//! The helper adopts orphans, so a run is exactly the helper's descendants. Processes come and go
//! during a walk: what cannot be read is left out, and no figure comes out too high.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::Read;
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::time::Duration;

use libc::pid_t;

use super::policy;
use super::sys::{self, Signals};
use crate::sandbox::{Activity, OpenPipe, pause};
use crate::util::error::{Doing, Result};

/// How much of a file in `/proc` is read.
const MOST_READ: usize = 4 << 20;

struct Process {
    pid: pid_t,
    parent: pid_t,
    threads: Vec<pid_t>,
}

/// The processes of a run at one moment, parents before their children.
#[derive(Default)]
pub struct ProcessTree(Vec<Process>);

/// A mapping of one process.
pub struct Mapping {
    pub start: u64,
    pub length: u64,
    pub inode: u64,
    /// Whether it is shared memory with no file behind it.
    pub is_anonymous: bool,
}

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
    pause::waits_in(&read(&format!("/proc/{thread}/schedstat")))
}

/// The page faults of a process's own threads.
pub fn faults_of(pid: pid_t) -> u64 {
    let (minor, major) = (10, 12);
    stat_sum(pid, &[minor, major])
}

/// Whether `signal` would have no effect on this thread.
pub fn ignores(thread: pid_t, signal: libc::c_int) -> bool {
    const BY_DEFAULT: [libc::c_int; 4] =
        [libc::SIGCHLD, libc::SIGCONT, libc::SIGURG, libc::SIGWINCH];
    let status = read(&format!("/proc/{thread}/status"));
    let is_in = |name| {
        let set = value(&status, name).and_then(|hex| u64::from_str_radix(hex, 16).ok());
        set.is_some_and(|set| Signals(set).contains(signal))
    };
    is_in("SigIgn:") || BY_DEFAULT.contains(&signal) && !is_in("SigCgt:")
}

/// Whether the helper may see this thread's descriptors and mappings.
pub fn is_inspectable(thread: pid_t) -> bool {
    let folder = fs::read_link(format!("/proc/{thread}/cwd"));
    !folder.is_err_and(|cause| cause.kind() == std::io::ErrorKind::PermissionDenied)
}

/// The mappings of files and of shared memory that a thread has, unless they are too many to read.
pub fn mappings_of(thread: pid_t) -> Option<Vec<Mapping>> {
    // A line is `START-END PERMISSIONS OFFSET DEVICE INODE NAME`.
    let parse = |line: &str| {
        let mut fields = line.split(' ');
        let (start, end) = fields.next()?.split_once('-')?;
        let [start, end] = [start, end].map(|hex| u64::from_str_radix(hex, 16).ok());
        Some(Mapping {
            start: start?,
            length: end? - start?,
            inode: fields.nth(3)?.parse().ok().filter(|&inode| inode != 0)?,
            is_anonymous: fields
                .filter(|it| !it.is_empty())
                .eq(["/dev/zero", "(deleted)"]),
        })
    };
    let maps = read(&format!("/proc/{thread}/maps"));
    (maps.len() < MOST_READ).then(|| maps.lines().filter_map(parse).collect())
}

/// Kills every descendant of this process. `reap` takes in those that have ended, and says whether
/// any is left: orphans become this process's children, so it is done when it has none.
pub fn end_descendants(mut reap: impl FnMut() -> bool) {
    while reap() {
        ProcessTree::take().ids().for_each(sys::kill);
        std::thread::sleep(Duration::from_micros(200));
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

    pub fn ids(&self) -> impl Iterator<Item = pid_t> {
        self.0.iter().map(|process| process.pid)
    }

    pub fn tasks(&self) -> usize {
        self.0.iter().map(|process| process.threads.len()).sum()
    }

    /// CPU time of these processes and of the children that they have waited for.
    pub fn cpu(&self) -> Duration {
        let ticks = self.ids().map(|pid| stat_sum(pid, &[14, 15, 16, 17]));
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

    /// Resident and swapped bytes, without shared memory: the buffers and the work folder have that.
    /// Pages that several processes share count once, which is slow to work out; so a total that
    /// cannot pass `known_peak` is not refined.
    pub fn memory(
        &self,
        known_peak: u64,
        mapped_input: u64,
        is_in_vfork: impl Fn(pid_t) -> bool,
    ) -> u64 {
        let living: Vec<_> = self
            .0
            .iter()
            .filter_map(|p| Some((p, p.living_thread()?)))
            .collect();
        let has_own_space = |&&(process, (thread, _)): &&(&Process, (pid_t, String))| {
            let parent = living.iter().find(|(other, _)| other.pid == process.parent);
            parent.is_none_or(|&(_, (parent, _))| {
                !(is_in_vfork(process.pid) || sys::share_memory(thread, parent))
            })
        };
        let processes: Vec<_> = living.iter().filter(has_own_space).collect();
        let each = |name| {
            processes
                .iter()
                .map(move |(_, (_, status))| size(status, name).unwrap_or(0))
        };
        let overhead = each("RssFile:")
            .max()
            .unwrap_or(0)
            .saturating_sub(mapped_input)
            + each("VmPTE:").sum::<u64>();
        let at_most = overhead + each("RssAnon:").chain(each("VmSwap:")).sum::<u64>();
        if processes.len() == 1 || at_most <= known_peak {
            return at_most;
        }
        let shares = || -> u64 {
            let share = |p: &Process| {
                p.thread_files("smaps_rollup")
                    .find_map(|text| Some(size(&text, "Pss_Anon:")? + size(&text, "SwapPss:")?))
            };
            let share_or_all =
                |p: &Process| share(p).or_else(|| size(&p.living_thread()?.1, "RssAnon:"));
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

    /// The pipes that these processes have open.
    pub fn open_pipes(&self) -> Vec<OpenPipe> {
        let pipes = self.open_files().filter(|it| it.1.file_type().is_fifo());
        // The mode of a descriptor's link shows how it was opened.
        let open = |(link, pipe): (String, fs::Metadata)| {
            let mode = fs::symlink_metadata(link).ok()?.mode();
            Some(OpenPipe {
                inode: pipe.ino(),
                reads: mode & libc::S_IRUSR != 0,
                writes: mode & libc::S_IWUSR != 0,
            })
        };
        pipes.filter_map(open).collect()
    }

    /// Each descriptor's link in `/proc`, and the file that it leads to.
    pub fn open_files(&self) -> impl Iterator<Item = (String, fs::Metadata)> {
        let links = self.0.iter().flat_map(|process| {
            // A thread that has exited shows none.
            let mut lists = process.threads.iter().map(|thread| {
                let folder = format!("/proc/{thread}/fd");
                let numbers = numbered_entries(&folder).into_iter();
                Vec::from_iter(numbers.map(|fd| format!("{folder}/{fd}")))
            });
            lists.find(|list| !list.is_empty()).unwrap_or_default()
        });
        links.filter_map(|link| fs::metadata(&link).ok().map(|file| (link, file)))
    }

    /// The inodes that these processes have mapped, unless some have too many to read.
    pub fn mapped_inodes(&self) -> Option<HashSet<u64>> {
        let threads = self.0.iter().filter_map(|process| process.living_thread());
        let lists: Option<Vec<_>> = threads.map(|(thread, _)| mappings_of(thread)).collect();
        Some(lists?.iter().flatten().map(|it| it.inode).collect())
    }
}

impl Process {
    fn thread_files(&self, name: &str) -> impl Iterator<Item = String> {
        (self.threads.iter())
            .map(move |thread| read(&format!("/proc/{}/task/{thread}/{name}", self.pid)))
    }

    /// A thread that shows the process's memory, with its `status` file. The first may have exited.
    fn living_thread(&self) -> Option<(pid_t, String)> {
        let mut threads = self
            .threads
            .iter()
            .copied()
            .zip(self.thread_files("status"));
        threads.find(|(_, status)| status.contains("\nRssAnon:"))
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
    let _ = File::open(path).and_then(|file| file.take(MOST_READ as u64).read_to_end(&mut bytes));
    String::from_utf8_lossy(&bytes).into_owned()
}

/// The sum of these fields of a process's `stat` file, numbered as in proc_pid_stat(5).
fn stat_sum(pid: pid_t, wanted: &[usize]) -> u64 {
    let stat = read(&format!("/proc/{pid}/stat"));
    // The second field is the name, which may hold anything, and ends at the last parenthesis.
    let fields = (3..).zip(stat.rsplit(')').next().unwrap_or("").split_whitespace());
    let fields = fields.filter(|(number, _)| wanted.contains(number));
    fields.flat_map(|(_, field)| field.parse::<u64>()).sum()
}

/// The rest of the line that begins with `name`.
fn value<'a>(text: &'a str, name: &str) -> Option<&'a str> {
    let rest = text.split('\n').find_map(|line| line.strip_prefix(name));
    rest.map(str::trim)
}

/// The value, in bytes, of a line such as `RssAnon:   12 kB`.
fn size(text: &str, name: &str) -> Option<u64> {
    Some(
        value(text, name)?
            .strip_suffix(" kB")?
            .parse::<u64>()
            .ok()?
            << 10,
    )
}
