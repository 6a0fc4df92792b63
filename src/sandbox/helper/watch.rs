//! Follows one running program to its end, and gathers the evidence.

use std::fs::{File, Metadata};
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use libc::pid_t;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use rustix::process::{Pid, PidfdFlags, pidfd_open};
use wildmatch::WildMatch;

use super::folder::{Contents, Folder};
use super::guard::{self, Guard};
use super::process_tree::{self, ProcessTree};
use super::stderr::Stderr;
use super::sys::{self, Reaped};
use crate::sandbox::ending::{Evidence, Status, Stop, Usage};
use crate::sandbox::job::{MAX_ENTRIES, MAX_TASKS};
use crate::sandbox::wire::{self, Answer, News, Order, Request};
use crate::sandbox::{Probe, Role};
use crate::util::error::{Doing, Error, Result};
use crate::util::units::Bytes;

const SAMPLE_EVERY: Duration = Duration::from_millis(10);

/// Waking the helper costs the writer more than the write. So after reading less than this from
/// standard error the helper lets the pipe fill for a [`NAP`].
const TRICKLE: usize = 8 << 10;
const NAP: Duration = Duration::from_millis(1);

/// What a run is watched through.
pub struct Scene<'a> {
    pub request: &'a Request,
    pub judge: &'a UnixStream,
    pub listener: Option<BorrowedFd<'a>>,
    /// Standard input, and the files that were put in the work folder.
    pub inputs: Vec<Metadata>,
    pub stdout: &'a File,
    pub folder: &'a Folder,
    /// What the folder held before the program started.
    pub given: Contents,
    pub collect: &'a [WildMatch],
}

/// One run, from just after its start.
pub struct Watch<'a> {
    scene: Scene<'a>,
    stderr: &'a mut Stderr,
    leader: pid_t,
    started: Instant,
    guard: Guard,
    /// How the first process ended, and when.
    ended: Option<(Status, Duration)>,
    stop: Option<Stop>,
    /// CPU time of the processes reaped so far, and the highest total of any sample.
    reaped_cpu: Duration,
    sampled_cpu: Duration,
    /// The highest resident peak of one reaped process, and the highest total of any sample.
    reaped_peak: u64,
    sampled_peak: u64,
    output: u64,
    waited_for_a_core: Duration,
    own_waits_at_first_sample: Option<Duration>,
}

impl<'a> Watch<'a> {
    pub fn new(scene: Scene<'a>, stderr: &'a mut Stderr, leader: pid_t, started: Instant) -> Self {
        Watch {
            guard: Guard::new(scene.request.role, leader, &scene.inputs),
            scene,
            stderr,
            leader,
            started,
            ended: None,
            stop: None,
            reaped_cpu: Duration::ZERO,
            sampled_cpu: Duration::ZERO,
            reaped_peak: 0,
            sampled_peak: 0,
            output: 0,
            waited_for_a_core: Duration::ZERO,
            own_waits_at_first_sample: None,
        }
    }

    /// Returns once no process of the run is left.
    pub fn finish(mut self) -> Result<Evidence> {
        let followed = self.follow();
        // The group's id is safe to use while its leader, or any other member, is unreaped.
        if self.ended.is_none() {
            sys::kill(-self.leader);
        }
        process_tree::end_descendants(|child| self.account(child));
        followed?;
        self.measure(&ProcessTree(Vec::new()));
        self.evidence()
    }

    /// Returns when the first process has ended, or when the run must be stopped.
    fn follow(&mut self) -> Result<()> {
        let leader = Pid::from_raw(self.leader).ok_or_else(|| Error::judge("no process"))?;
        let exit = pidfd_open(leader, PidfdFlags::empty()).doing("watch the program")?;
        let mut next_sample = self.started + SAMPLE_EVERY;
        let mut nap_until = self.started;
        while self.stop.is_none() && self.ended.is_none() {
            let now = Instant::now();
            let napping = now < nap_until;
            let until = if napping {
                nap_until.min(next_sample)
            } else {
                next_sample
            };
            let sources = [
                Some(exit.as_fd()),
                Some(self.scene.judge.as_fd()),
                self.scene.listener,
                (!napping).then(|| self.stderr.reader()),
            ];
            let [exited, ordered, called, wrote] = wait_for(sources, until - now)?;
            if exited {
                break;
            }
            if ordered {
                self.obey()?;
            }
            if let Some(listener) = self.scene.listener.filter(|_| called) {
                self.guard.answer(listener);
            }
            if wrote && self.stderr.drain().doing("read standard error")? < TRICKLE {
                nap_until = Instant::now() + NAP;
            }
            if Instant::now() >= next_sample {
                self.sample();
                next_sample = Instant::now() + SAMPLE_EVERY;
            }
        }
        Ok(())
    }

    fn obey(&mut self) -> Result<()> {
        let judge = self.scene.judge;
        match wire::receive(judge)
            .map_err(|_| Error::judge("the judge hung up"))?
            .0
        {
            Order::Run(_) => return Err(Error::judge("a request came during a run")),
            Order::Stop(why) => self.stop = Some(why),
            Order::Probe => {
                let census = ProcessTree::take();
                let probe = Probe {
                    activity: census.activity(),
                    open_pipes: census.open_pipes(),
                    cpu: self.reaped_cpu + census.cpu(),
                    waited_for_a_core: self.waits(&census),
                };
                wire::send(judge, &Answer::Ok(News::Probed(probe)), &[]).doing("reply")?;
            }
        }
        Ok(())
    }

    fn sample(&mut self) {
        while let Ok(Some(child)) = sys::reap(false) {
            self.account(child);
        }
        if self.ended.is_some() {
            return;
        }
        let census = ProcessTree::take();
        self.guard.sampled();
        self.own_waits_at_first_sample.get_or_insert_with(own_waits);
        self.measure(&census);
        let limits = &self.scene.request.limits;
        let wall = self.started.elapsed();
        if wall > limits.wall() {
            self.waited_for_a_core = self.waited_for_a_core.max(self.waits(&census));
        }
        if self.sampled_cpu > limits.time_to_stop()
            || self.sampled_peak > limits.memory.0
            || self.output > limits.output.0
        {
            self.stop = Some(Stop::Figures);
        } else if wall > limits.wall_at_most()
            || self.scene.request.pipes.is_empty() && wall > limits.wall() + self.waited_for_a_core
        {
            self.stop = Some(Stop::Wall);
        } else if census.tasks() > 2 * MAX_TASKS {
            // Only where there is no guard to refuse them.
            self.stop = Some(Stop::Tasks);
            self.guard.refused_act = Some(guard::too_many_tasks());
        }
    }

    /// How long the run has waited for a core. It waits for the guard too, so the helper's own
    /// waits count.
    fn waits(&self, census: &ProcessTree) -> Duration {
        let of_the_helper =
            own_waits().saturating_sub(self.own_waits_at_first_sample.unwrap_or(Duration::MAX));
        census.waited_for_a_core() + self.guard.waits_of_the_exited + of_the_helper
    }

    fn measure(&mut self, census: &ProcessTree) {
        let Scene {
            folder,
            given,
            collect,
            stdout,
            request,
            ..
        } = self.scene;
        let contents = folder.measure(collect);
        let nameless = folder
            .device_of_nameless_files()
            .map_or(0, |device| census.nameless_files(device));
        let in_folder = (contents.bytes + nameless)
            .saturating_sub(given.bytes.saturating_sub(given.output_bytes) + contents.output_bytes);
        let parked = self.guard.parked().saturating_add(in_folder);
        // Nobody reads a compiler's figure, so it need be exact only past the limit.
        let known_peak = match request.role {
            Role::Program => self.sampled_peak,
            Role::Compiler => request.limits.memory.0,
        };
        let resident = census.memory(known_peak.saturating_sub(parked), self.guard.mapped_input());
        self.sampled_peak = self.sampled_peak.max(parked.saturating_add(resident));
        self.sampled_cpu = self.sampled_cpu.max(self.reaped_cpu + census.cpu());
        let printed = match request.role {
            Role::Program => length(stdout),
            Role::Compiler => self.stderr.total,
        };
        self.output = self.output.max(printed + contents.output);
        if contents.entries > MAX_ENTRIES {
            self.stop = Some(Stop::Entries);
        }
    }

    fn account(&mut self, child: Reaped) {
        self.reaped_cpu += child.cpu;
        // The kernel's figure is never below the helper's own size, which a process has until
        // `execve`. Down there, the one that the guard read is the true one.
        let is_the_helpers = child.peak.0 <= sys::own_peak().0 + Bytes::kib(512).0;
        let peak = match self.guard.peak_at_exit {
            _ if !is_the_helpers => child.peak.0,
            Some(peak) => peak,
            None if self.sampled_peak > 0 => 0,
            // No more than this is known of a program that was killed at once.
            None => child.peak.min(self.scene.request.limits.memory).0,
        };
        self.reaped_peak = self.reaped_peak.max(peak);
        if child.pid == self.leader {
            self.ended = Some((child.status, self.started.elapsed()));
        }
    }

    fn evidence(self) -> Result<Evidence> {
        let (status, wall) = self
            .ended
            .ok_or_else(|| Error::judge("the program vanished"))?;
        let limits = &self.scene.request.limits;
        let mapped_input = self.guard.mapped_input();
        let usage = Usage {
            cpu: self.reaped_cpu.max(self.sampled_cpu),
            wall,
            memory: Bytes(
                self.sampled_peak
                    .max(self.reaped_peak.saturating_sub(mapped_input)),
            ),
        };
        let own_doing =
            self.stop.is_some() || self.guard.sent_kill || self.scene.listener.is_none();
        let within_limits = usage.cpu <= limits.time && usage.memory <= limits.memory;
        if status == Status::Signal(libc::SIGKILL) && !own_doing && within_limits {
            return Err(Error::judge(
                "something outside the run killed the program; the host may be out of memory",
            ));
        }
        Ok(Evidence {
            status,
            stop: self.stop,
            usage,
            output: Bytes(self.output),
            refused_allocation: self.guard.refused_allocation,
            refused_act: self.guard.refused_act,
        })
    }
}

fn own_waits() -> Duration {
    process_tree::waited_for_a_core(std::process::id() as pid_t)
}

fn length(file: &File) -> u64 {
    file.metadata().map_or(0, |file| file.len())
}

/// Waits until one of `sources` is ready or `timeout` has passed, and says which are ready.
fn wait_for<const N: usize>(
    sources: [Option<BorrowedFd>; N],
    timeout: Duration,
) -> Result<[bool; N]> {
    let present = sources.iter().flatten();
    let mut fds: Vec<_> = present
        .map(|&fd| PollFd::from_borrowed_fd(fd, PollFlags::IN))
        .collect();
    let timeout = Timespec::try_from(timeout).doing("set a timeout")?;
    rustix::io::retry_on_intr(|| poll(&mut fds, Some(&timeout))).doing("wait for the program")?;
    let mut ready = fds.iter().map(|fd| !fd.revents().is_empty());
    Ok(sources.map(|source| source.is_some() && ready.next() == Some(true)))
}
