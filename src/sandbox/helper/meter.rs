//! Records a run's peak use of CPU time, memory and output.

use std::time::Duration;

use super::folder::Contents;
use super::process_tree::ProcessTree;
use super::sys;
use super::tasks::Tasks;
use super::tracer::Tracer;
use crate::sandbox::{Limits, Role};
use crate::util::units::Bytes;

/// A run at one moment.
pub struct Sample<'a> {
    pub tree: &'a ProcessTree,
    pub folder: Contents,
    /// The bytes printed so far.
    pub printed: u64,
}

pub struct Meter {
    limits: Limits,
    role: Role,
    /// What the work folder held before the program started.
    given: Contents,
    pub cpu: Duration,
    pub memory: u64,
    pub output: u64,
}

impl Meter {
    pub fn new(limits: Limits, role: Role, given: Contents) -> Self {
        Meter {
            limits,
            role,
            given,
            cpu: Duration::ZERO,
            memory: 0,
            output: 0,
        }
    }

    pub fn record(&mut self, sample: Sample, tasks: &Tasks, tracer: &mut Tracer) {
        let Sample { tree, folder, .. } = sample;
        let given = self.given.bytes.saturating_sub(self.given.output_bytes);
        let held = tracer.guard.buffers.measure(tree);
        let in_files = held.files + folder.bytes.saturating_sub(given + folder.output_bytes);
        // Nobody reads a compiler's figure, so it need be exact only past the limit.
        let known_peak = match self.role {
            Role::Program => self.memory,
            Role::Compiler => self.limits.memory.0,
        };
        let mut resident = tree.memory(
            known_peak.saturating_sub(in_files.saturating_add(held.mappings)),
            tracer.guard.mapped_input(),
            |process| tracer.is_in_vfork(process),
        );
        if held.mappings > 0 {
            // A program can drop the pages of a shared mapping from its resident set and keep their
            // contents. But it cannot have more pages than it has had page faults.
            let touched = tasks.faults(tree) * rustix::param::page_size() as u64;
            resident = touched.clamp(resident, resident.saturating_add(held.mappings));
        }
        self.memory = self.memory.max(in_files.saturating_add(resident));
        self.cpu = self.cpu.max(tasks.cpu(tree));
        self.output = self.output.max(sample.printed + folder.output);
    }

    /// Whether the run has gone far enough past a limit to be stopped.
    pub fn is_past_a_limit(&self) -> bool {
        self.cpu > self.limits.time_to_stop()
            || self.memory > self.limits.memory.0
            || self.output > self.limits.output.0
    }

    /// The peak of an ended run. The kernel knows that of each process, even between samples.
    pub fn peak(&self, tasks: &Tasks, tracer: &Tracer) -> Bytes {
        let reaped = tasks.first.as_ref().map_or(0, |first| first.peak.0);
        // For the first process the kernel's figure is never below the helper's own size, which it
        // has until `execve`. Down there, the one that was read as it exited is the true one.
        let is_the_helpers = reaped <= sys::own_peak().0 + Bytes::kib(512).0;
        let of_the_first = match tracer.peak_at_exit {
            _ if !is_the_helpers => reaped,
            Some(peak) => peak,
            None if self.memory > 0 => 0,
            // No more than this is known of an untraced program that ended at once.
            None => reaped.min(self.limits.memory.0),
        };
        let of_one = of_the_first.max(tasks.peak_of_the_others);
        Bytes((self.memory).max(of_one.saturating_sub(tracer.guard.mapped_input())))
    }
}
