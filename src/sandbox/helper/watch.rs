//! Monitors one running program until it ends, and collects its exit status and resource use.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd};
use std::os::unix::net::UnixStream;
use std::time::{Duration, Instant};

use libc::c_int;
use rustix::event::{PollFd, PollFlags, Timespec, poll};
use wildmatch::WildMatch;

use super::folder::{Contents, Folder};
use super::guard::{self, Guard};
use super::meter::{Meter, Sample};
use super::process_tree::{self, ProcessTree};
use super::rlimits::HostLimits;
use super::spawn::Spawned;
use super::stderr::Stderr;
use super::sys::{self, Signals};
use super::tasks::Tasks;
use super::tracer::{Moment, Tracer};
use crate::sandbox::ending::{Evidence, HostFault, Status, Stop, Usage};
use crate::sandbox::job::{MAX_ENTRIES, MAX_TASKS};
use crate::sandbox::wire::{self, Answer, News, Order, Request};
use crate::sandbox::{PauseDetector, Probe, Role};
use crate::util::error::{Doing, Error, Result};
use crate::util::units::Bytes;

const SAMPLE_EVERY: Duration = Duration::from_millis(10);

/// Waking the helper costs the writer more than the write. So after reading less than this from
/// standard error the helper lets the pipe fill for a [`NAP`].
const TRICKLE: usize = 8 << 10;
const NAP: Duration = Duration::from_millis(1);

/// The wall time that a run is given for each stop of one of its threads.
const PER_STOP: Duration = Duration::from_micros(200);

/// So many stops slow a program noticeably.
const MANY_STOPS: u32 = 10_000;

/// What a run is watched through.
pub struct Surroundings<'a> {
    pub request: &'a Request,
    pub judge: &'a UnixStream,
    /// Readable when a task has stopped or ended.
    pub child_signals: BorrowedFd<'a>,
    pub is_traced: bool,
    pub host_limits: &'a HostLimits,
    pub pauses: &'a mut PauseDetector,
    pub stdout: &'a File,
    pub stderr: &'a mut Stderr,
    pub folder: &'a Folder,
    /// What the folder held before the program started.
    pub given: Contents,
    pub collect: &'a [WildMatch],
}

/// One run, from just after its start.
pub struct Watch<'a> {
    around: Surroundings<'a>,
    program: &'a Spawned,
    started: Instant,
    tasks: Tasks,
    tracer: Tracer,
    meter: Meter,
    /// When the first process ended.
    wall: Option<Duration>,
    stop: Option<Stop>,
    /// The wall time that is not the program's doing.
    excused: Duration,
    was_disk_full: bool,
}

impl<'a> Watch<'a> {
    pub fn new(
        around: Surroundings<'a>,
        program: &'a Spawned,
        guard: Guard,
        started: Instant,
    ) -> Self {
        Watch {
            tasks: Tasks::new(program.pid, around.is_traced),
            tracer: Tracer::new(program.pid, guard),
            meter: Meter::new(around.request.limits, around.request.role, around.given),
            around,
            program,
            started,
            wall: None,
            stop: None,
            excused: Duration::ZERO,
            was_disk_full: false,
        }
    }

    /// Returns once no process of the run is left.
    pub fn finish(mut self) -> Result<Evidence> {
        let followed = self.follow();
        self.around.pauses.look();
        // From here on the helper sends signals itself.
        let received = Signals(self.tasks.fatal_signals.0 | self.tracer.delivered.0);
        // The group's id is safe to use while its leader, or any other member, is unreaped.
        // In a traced run every process is a member.
        if self.wall.is_none() || self.around.is_traced && self.attend() {
            sys::kill(-self.program.pid);
        }
        process_tree::end_descendants(|| self.attend());
        followed?;
        self.measure(&ProcessTree::default());
        self.evidence(received)
    }

    /// Returns when the first process has ended, or when the run must be stopped.
    fn follow(&mut self) -> Result<()> {
        let mut next_sample = self.started + SAMPLE_EVERY;
        let mut nap_until = self.started;
        while self.stop.is_none() {
            let now = Instant::now();
            let napping = now < nap_until;
            let until = if napping {
                nap_until.min(next_sample)
            } else {
                next_sample
            };
            let sources = [
                Some(self.around.child_signals),
                Some(self.around.judge.as_fd()),
                (!napping).then(|| self.around.stderr.reader()),
            ];
            let timeout = until.saturating_duration_since(now);
            let pauses = &mut self.around.pauses;
            let [changed, ordered, wrote] = pauses.sleep(timeout, || wait_for(sources, timeout))?;
            if changed {
                let _ = rustix::io::read(self.around.child_signals, &mut [0; 256]);
                self.attend();
            }
            if self.wall.is_some() {
                break;
            }
            if ordered {
                self.obey()?;
            }
            if wrote && self.around.stderr.drain().doing("read standard error")? < TRICKLE {
                nap_until = Instant::now() + NAP;
            }
            if Instant::now() >= next_sample {
                self.sample();
                next_sample = Instant::now() + SAMPLE_EVERY;
            }
        }
        Ok(())
    }

    /// Deals with the tasks that have stopped or ended, and returns whether any is left.
    fn attend(&mut self) -> bool {
        let changes = self.tasks.collect();
        if self.tasks.first.is_some() {
            self.wall.get_or_insert_with(|| self.started.elapsed());
        }
        changes.ended.iter().for_each(|&it| self.tracer.ended(it));
        for stop in &changes.stopped {
            match Tracer::moment(stop) {
                Some(Moment::Exit) => {
                    self.look_at_the_disk();
                    if self.tracer.guard.buffers.are_in_use() {
                        self.measure(&ProcessTree::take());
                    }
                }
                Some(Moment::Removal) => self.look_at_the_disk(),
                None => {}
            }
            self.tracer.handle(stop, &mut self.tasks);
            if self.tracer.guard.must_stop && self.stop.is_none() && self.wall.is_none() {
                self.stop = Some(Stop::Forbidden);
                sys::kill(-self.program.pid);
            }
        }
        !changes.are_final
    }

    fn obey(&mut self) -> Result<()> {
        let judge = self.around.judge;
        match wire::receive(judge)
            .map_err(|_| Error::judge("the judge hung up"))?
            .0
        {
            Order::Run(_) => return Err(Error::judge("a request came during a run")),
            Order::Stop(why) => self.stop = Some(why),
            Order::Probe => {
                let tree = ProcessTree::take();
                let probe = Probe {
                    activity: tree.activity(),
                    open_pipes: tree.open_pipes(),
                    cpu: self.tasks.cpu(&tree),
                    excused: self.excuses(&tree),
                };
                wire::send(judge, &Answer::Ok(News::Probed(probe)), &[]).doing("reply")?;
            }
        }
        Ok(())
    }

    fn sample(&mut self) {
        let tree = ProcessTree::take();
        // A process that has ended counts as a task until its parent waits for it, unseen.
        self.tracer.guard.task_ended();
        if self.program.has_begun() {
            self.measure(&tree);
        }
        self.look_at_the_disk();
        let Request { limits, pipes, .. } = self.around.request;
        // In this order, so that no pause is in the wall time that has not been noticed.
        let wall = self.started.elapsed();
        self.around.pauses.look();
        if wall > limits.wall() {
            self.excused = self.excused.max(self.excuses(&tree));
        }
        let is_late = wall > limits.wall_at_most() + self.around.pauses.paused
            || pipes.is_empty() && wall > limits.wall() + self.excused;
        if self.meter.is_past_a_limit() {
            self.stop = Some(Stop::Figures);
        } else if is_late {
            self.stop = Some(Stop::Wall);
        } else if tree.tasks() > 2 * MAX_TASKS {
            // Only where the run is not traced, and so nothing refuses them.
            self.stop = Some(Stop::Forbidden);
            self.tracer.guard.stop_for(guard::too_many_tasks());
        }
    }

    /// How long the run has been paused, or has waited for a core or for the helper.
    fn excuses(&self, tree: &ProcessTree) -> Duration {
        let pauses = &self.around.pauses;
        let of_the_helper = pauses.paused + pauses.waited_for_a_core + PER_STOP * self.tracer.stops;
        tree.waited_for_a_core() + self.tasks.waits_of_the_ended + of_the_helper
    }

    fn measure(&mut self, tree: &ProcessTree) {
        let sample = Sample {
            tree,
            folder: self.around.folder.measure(self.around.collect),
            printed: match self.around.request.role {
                Role::Program => self.around.stdout.metadata().map_or(0, |file| file.len()),
                Role::Compiler => self.around.stderr.total,
            },
        };
        if sample.folder.entries > MAX_ENTRIES {
            self.stop = Some(Stop::Entries);
        }
        self.meter.record(sample, &self.tasks, &mut self.tracer);
    }

    /// Notes if the disk under the work folder is full.
    fn look_at_the_disk(&mut self) {
        let role = self.around.request.role;
        let folder = self.around.folder;
        // A compiler removes its files when it fails, so a quota has to be noticed before that.
        if !self.was_disk_full
            && (folder.is_disk_full() || role == Role::Compiler && folder.refuses_a_write())
        {
            self.was_disk_full = true;
            // The run may have filled it by passing its own limits.
            self.measure(&ProcessTree::take());
        }
    }

    /// `received` are the signals that reached the run before the helper ended it.
    fn evidence(self, received: Signals) -> Result<Evidence> {
        let ended = self.tasks.first.as_ref().zip(self.wall);
        let (first, wall) = ended.ok_or_else(|| Error::judge("the program vanished"))?;
        let guard = &self.tracer.guard;
        // Of an untraced run nothing is known to be sent from outside.
        let is_from_outside = |signal: &c_int| {
            self.around.is_traced && received.contains(*signal) && !guard.sent.contains(*signal)
        };
        let mut evidence = Evidence {
            status: first.status,
            stop: self.stop,
            usage: Usage {
                cpu: self.meter.cpu,
                wall,
                memory: self.meter.peak(&self.tasks, &self.tracer),
            },
            output: Bytes(self.meter.output),
            refused_allocation: guard.refused_allocation,
            refused_act: guard.refused_act.clone(),
            remarks: self.around.host_limits.low_ones().collect(),
            was_paused: self.around.pauses.was_disturbed()
                || [libc::SIGSTOP, libc::SIGTSTP].iter().any(is_from_outside),
            host_fault: None,
        };
        if self.tracer.stops >= MANY_STOPS {
            let stops = self.tracer.stops;
            evidence.remarks.push(format!(
                "the sandbox stopped it {stops} times to look at its signals, threads and processes, which slows it"
            ));
        }
        let signals = [libc::SIGKILL, libc::SIGTERM, libc::SIGINT];
        let signal = signals.into_iter().find(is_from_outside);
        evidence.host_fault = self.host_fault(&evidence, signal);
        Ok(evidence)
    }

    fn host_fault(&self, run: &Evidence, signal_from_outside: Option<c_int>) -> Option<HostFault> {
        let Surroundings {
            request,
            folder,
            host_limits,
            ..
        } = self.around;
        let has_failed = run.status != Status::Code(0);
        let overflowed = self.tracer.overflowed_its_stack;
        // A full disk means nothing to a program that writes no file.
        let needed_the_disk = folder.was_changed() || !request.collect.is_empty();
        let needed_the_disk = needed_the_disk || has_failed && run.stop.is_none();
        if let Some(limit) = host_limits.blame(run, request, overflowed)
            && run.stop.is_none()
        {
            Some(HostFault::Limit(limit))
        } else if self.tracer.guard.was_refused_room
            || needed_the_disk
                && (self.was_disk_full || folder.is_disk_full() || folder.refuses_a_write())
        {
            Some(HostFault::DiskFull)
        } else if self.tracer.guard.was_refused_a_task {
            Some(HostFault::NoTask)
        } else {
            // Far past the time limit, the kernel sends SIGKILL by itself.
            let is_in_time = run.usage.cpu <= request.limits.time;
            let signal = signal_from_outside.filter(|_| is_in_time && !self.tracer.guard.must_stop);
            signal.map(HostFault::Signal)
        }
    }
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
