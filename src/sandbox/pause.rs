//! Detects periods in which the judge was paused: a suspended laptop, a frozen container or virtual
//! machine, Ctrl-Z.

use std::fs::File;
use std::os::unix::fs::FileExt;
use std::time::{Duration, Instant};

use rustix::time::{ClockId, clock_gettime};

/// A shorter gap is ordinary noise.
const SHORTEST_GAP: Duration = Duration::from_millis(50);

/// A run that has lost this much at once may have behaved otherwise for it, as by looking at a clock.
const DISTURBING: Duration = Duration::from_millis(500);

/// Watches the thread that made it.
pub struct PauseDetector {
    /// The scheduler's figures for the thread, if the kernel keeps them.
    statistics: Option<File>,
    /// At the last look: the time since boot, and how long the thread had run and waited for a core.
    last: [Duration; 3],
    /// How long it has meant to sleep since.
    slept: Duration,
    longest_gap: Duration,
    /// How long the thread has been paused.
    pub paused: Duration,
    /// How long it has been ready to run while others had the cores.
    pub waited_for_a_core: Duration,
}

impl PauseDetector {
    pub fn start() -> Self {
        let mut detector = PauseDetector {
            statistics: File::open("/proc/thread-self/schedstat").ok(),
            last: Default::default(),
            slept: Duration::ZERO,
            longest_gap: Duration::ZERO,
            paused: Duration::ZERO,
            waited_for_a_core: Duration::ZERO,
        };
        detector.restart();
        detector
    }

    /// Forgets all that was seen so far.
    pub fn restart(&mut self) {
        self.last = self.read();
        (self.slept, self.longest_gap) = Default::default();
        (self.paused, self.waited_for_a_core) = Default::default();
    }

    /// Whether the kernel tells how long a thread waits for a core.
    pub fn sees_waits(&self) -> bool {
        self.statistics.is_some()
    }

    /// Calls `wait`, which is meant to take no longer than `timeout`.
    pub fn sleep<T>(&mut self, timeout: Duration, wait: impl FnOnce() -> T) -> T {
        let began = Instant::now();
        let result = wait();
        self.slept += began.elapsed().min(timeout);
        self.look();
        result
    }

    /// Accounts for the time since the last look.
    pub fn look(&mut self) {
        if time(ClockId::Boottime) - self.last[0] < SHORTEST_GAP {
            return;
        }
        let now = self.read();
        let [passed, ran, waited] = [0, 1, 2].map(|at| now[at].saturating_sub(self.last[at]));
        let gap = passed.saturating_sub(ran + waited + std::mem::take(&mut self.slept));
        if gap >= SHORTEST_GAP {
            self.paused += gap;
            self.longest_gap = self.longest_gap.max(gap);
        }
        self.waited_for_a_core += waited;
        self.last = now;
    }

    pub fn was_disturbed(&self) -> bool {
        self.longest_gap >= DISTURBING
    }

    fn read(&self) -> [Duration; 3] {
        let mut line = [0; 64];
        let read = |file: &File| file.read_at(&mut line, 0).ok();
        let length = self.statistics.as_ref().and_then(read).unwrap_or(0);
        [
            // Unlike the monotonic clock, this one goes on while the host is suspended.
            time(ClockId::Boottime),
            time(ClockId::ThreadCPUTime),
            waits_in(&String::from_utf8_lossy(&line[..length])),
        ]
    }
}

/// How long a thread has waited for a core, by the text of its `schedstat` file.
pub(super) fn waits_in(schedstat: &str) -> Duration {
    let nanos = schedstat.split(' ').nth(1).and_then(|it| it.parse().ok());
    Duration::from_nanos(nanos.unwrap_or(0))
}

fn time(clock: ClockId) -> Duration {
    clock_gettime(clock).try_into().unwrap_or_default()
}
