//! Handles one request in the helper: sets up the readable files and the work folder, runs the
//! program, and replies.

use std::fs::File;
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::path::PathBuf;
use std::time::Instant;

use rustix::process::{getpid, set_child_subreaper};
use rustix::thread::{disable_transparent_huge_pages, set_no_new_privs};
use wildmatch::WildMatch;

use super::buffers::Buffers;
use super::folder::Folder;
use super::guard::Guard;
use super::identity::Identity;
use super::keeper::Kept;
use super::policy::Setup;
use super::rlimits::HostLimits;
use super::spawn::{Failure, Plan, Spawned, can_trace, spawn};
use super::stderr::Stderr;
use super::watch::{Surroundings, Watch};
use super::{filter, landlock, process_tree, root, sys};
use crate::sandbox::ending::Status;
use crate::sandbox::wire::{Reply, Request, Shortcomings};
use crate::sandbox::{PROGRAM, PauseDetector, Role, SEARCH_PATH, SandboxMode, View};
use crate::util::error::{Doing, Error, Result};
use crate::util::units::Bytes;

/// What stays ready from one run to the next with the same view.
struct Stage {
    view: View,
    folder: Folder,
    /// The work folder and the program's folder, as the program sees them.
    work: PathBuf,
    program: PathBuf,
    rules: Option<landlock::Rules>,
    /// For the next run, made while the judge is busy with the last.
    ruleset: Option<OwnedFd>,
    /// The size that the work folder is mounted with.
    room: Bytes,
}

impl Stage {
    /// A run adds to its ruleset, so each needs a new one.
    fn renew_ruleset(&mut self) -> Result<()> {
        let ruleset = self
            .rules
            .as_ref()
            .map(|rules| rules.ruleset(self.folder.fd()));
        self.ruleset = ruleset.transpose()?;
        Ok(())
    }
}

/// A helper's state.
pub struct Runner {
    mode: SandboxMode,
    kept: Kept,
    is_traced: bool,
    /// Whether the guard hears of the calls that are refused.
    names_refusals: bool,
    host_limits: HostLimits,
    child_signals: OwnedFd,
    pauses: PauseDetector,
    stage: Option<Stage>,
}

impl Runner {
    /// Does all the confinement that runs can share.
    pub fn new(mode: SandboxMode, kept: Kept) -> Result<Self> {
        set_child_subreaper(Some(getpid())).doing("adopt orphans")?;
        // Huge pages would make a sparse array's resident size depend on the host.
        let _ = disable_transparent_huge_pages(true);
        // If the host runs out of memory, programs are the first to go.
        let _ = std::fs::write("/proc/self/oom_score_adj", "1000");
        // No program leaves its own namespaces, whatever the version of Landlock.
        let mut landlock_version = i64::MAX;
        match mode {
            SandboxMode::Namespaces => root::isolate()?,
            SandboxMode::Landlock => {
                landlock_version = landlock::version()?;
                kept.identity.limit_capabilities()?;
            }
            SandboxMode::None => {}
        }
        process_tree::require_support()?;
        let mut runner = Runner {
            mode,
            kept,
            is_traced: false,
            names_refusals: false,
            host_limits: HostLimits::read(),
            child_signals: sys::child_signals().doing("watch for the ends of programs")?,
            pauses: PauseDetector::start(),
            stage: None,
        };
        if mode == SandboxMode::None {
            return Ok(runner);
        }
        sys::set_dumpable(true).doing("prepare to trace")?;
        runner.is_traced = can_trace()?;
        if !runner.is_traced && landlock_version < landlock::SCOPES_SIGNALS {
            return Err(Error::judge(
                "where ptrace is forbidden, it needs Linux 6.12 or later",
            ));
        }
        sys::set_dumpable(false).doing("hide the helper")?;
        set_no_new_privs(true).doing("give up new privileges")?;
        let setup = Setup {
            is_traced: runner.is_traced,
            is_on_the_host: mode == SandboxMode::Landlock,
            confines_truncation: landlock_version >= landlock::COVERS_TRUNCATION,
        };
        runner.names_refusals = filter::install(setup).doing("install the seccomp filter")?;
        Ok(runner)
    }

    pub fn shortcomings(&self) -> Shortcomings {
        let mut found = Shortcomings {
            warnings: self.host_limits.warnings(),
            notes: Vec::new(),
        };
        if self.mode != SandboxMode::None && !self.is_traced {
            found.warnings.push(
                "this host does not let the judge trace programs (ptrace), so their use is not exact: \
                 one can hide the CPU time of its children or shared memory, an input that it maps \
                 counts as its memory, and a kill from outside is taken for its own failure"
                    .to_owned(),
            );
        } else if self.is_traced && !self.names_refusals {
            found.notes.push(
                "under this host's own seccomp listener, forbidden calls fail but are not named"
                    .to_owned(),
            );
        }
        if !self.pauses.sees_waits() {
            found.warnings.push(
                "this kernel does not say how long a program waits for a core (CONFIG_SCHED_INFO), \
                 so on a busy host that time counts as its wall time"
                    .to_owned(),
            );
        }
        found
    }

    /// Runs a request, and returns the reply with the collected files.
    pub fn run(
        &mut self,
        request: &Request,
        fds: Vec<OwnedFd>,
        judge: &UnixStream,
    ) -> Result<(Reply, Vec<File>)> {
        let mut files: Vec<File> = fds.into_iter().map(File::from).collect();
        let pipes: Vec<File> = files.drain(2..2 + request.pipes.len()).collect();
        let [stdin, stdout, given @ ..] = files.as_slice() else {
            return Err(Error::judge("a request came without its streams"));
        };
        let stage = self.stage_for(request, given)?;
        let mut inputs = Vec::from_iter(stdin.metadata());
        for (name, content) in request.files.iter().zip(given) {
            let put = stage.folder.put(name, content);
            inputs.extend(put.doing(format_args!("put {name} in the work folder"))?);
        }
        let collect: Vec<_> = request.collect.iter().map(|p| WildMatch::new(p)).collect();
        let given = stage.folder.measure(&collect);
        let mut stderr = Stderr::new().doing("make a pipe")?;
        let printed = match request.role {
            Role::Program => stdout.as_fd(),
            Role::Compiler => stderr.writer(),
        };
        let streams = [stdin.as_fd(), printed, stderr.writer()];
        let buffers = buffers_of(streams, &pipes, &stage.folder).doing("look at the streams")?;
        self.pauses.restart();
        let started = Instant::now();
        let program = self.start(request, &stage, streams, &pipes)?;
        // The judge holds them too, and decides when a reader sees their end.
        drop(pipes);
        let work = stage.work.as_os_str().as_bytes().to_owned();
        let guard = Guard::new(request.role, program.pid, work, &inputs, buffers);
        let around = Surroundings {
            request,
            judge,
            child_signals: self.child_signals.as_fd(),
            is_traced: self.is_traced,
            host_limits: &self.host_limits,
            pauses: &mut self.pauses,
            stdout,
            stderr: &mut stderr,
            folder: &stage.folder,
            given,
            collect: &collect,
        };
        let mut evidence = Watch::new(around, &program, guard, started).finish()?;
        let never_began = program.failure().map(|it| blame_the_file(it, request));
        let never_began = never_began.transpose()?;
        if evidence.status == Status::Signal(libc::SIGSEGV) {
            evidence.refused_allocation = evidence
                .refused_allocation
                .or_else(|| oversized_static_data(request));
        }
        let collected = match evidence.stop.is_none() && evidence.output <= request.limits.output {
            true => stage
                .folder
                .collect(&collect)
                .doing("collect the program's files")?,
            false => Vec::new(),
        };
        let listing = match collected.is_empty() && (!collect.is_empty() || evidence.output.0 == 0)
        {
            true => stage.folder.listing().doing("list the work folder")?,
            false => Vec::new(),
        };
        self.stage = Some(stage);
        let (names, collected) = collected.into_iter().unzip();
        let mut stderr = stderr.finish().doing("read standard error")?;
        // As a shell would say it.
        stderr.extend(never_began.unwrap_or_default().bytes());
        Ok((
            Reply {
                evidence,
                stderr,
                files: names,
                listing,
            },
            collected,
        ))
    }

    /// Removes what the last run left, and gets ready for the next. The judge does not wait for this.
    pub fn tidy(&mut self) -> Result<()> {
        let Some(stage) = &mut self.stage else {
            return Ok(());
        };
        stage.folder.empty().doing("empty the work folder")?;
        stage.renew_ruleset()
    }

    /// The stage for `request`, with room for the `given` files in its work folder.
    fn stage_for(&mut self, request: &Request, given: &[File]) -> Result<Stage> {
        let mut stage = match self.stage.take() {
            Some(stage) if stage.view == request.view => stage,
            _ => self.build_stage(&request.view)?,
        };
        // Past the limits, so that a program that fills the folder is seen to have passed one.
        let sizes = given
            .iter()
            .flat_map(File::metadata)
            .map(|file| file.len().next_multiple_of(64 << 10));
        let room = Bytes(
            request.limits.memory.0 + request.limits.output.0 + sizes.sum::<u64>() + (1 << 20),
        );
        if self.mode == SandboxMode::Namespaces && stage.room != room {
            root::resize_work(room)?;
            stage.room = room;
        }
        Ok(stage)
    }

    fn build_stage(&self, view: &View) -> Result<Stage> {
        let (outside, work, program) = match &self.kept.scratch {
            Some(scratch) => (
                scratch.clone(),
                scratch.clone(),
                view.program.clone().unwrap_or_default(),
            ),
            None => (root::build(view)?, root::WORK.into(), root::PROGRAM.into()),
        };
        let mounted = self.kept.scratch.is_none();
        let rules = (self.mode == SandboxMode::Landlock).then(|| landlock::Rules::open(view));
        let mut stage = Stage {
            view: view.clone(),
            folder: Folder::open(&outside, self.kept.identity, mounted)
                .doing("open the work folder")?,
            work,
            program,
            rules: rules.transpose()?,
            ruleset: None,
            room: Bytes(0),
        };
        stage.renew_ruleset()?;
        Ok(stage)
    }

    fn start(
        &self,
        request: &Request,
        stage: &Stage,
        streams: [BorrowedFd; 3],
        pipes: &[File],
    ) -> Result<Spawned> {
        let (work, program) = (stage.work.display(), stage.program.to_string_lossy());
        let env = request.env.iter();
        let mut env = Vec::from_iter(env.map(|pair| pair.replace(PROGRAM, &program)));
        env.extend([
            format!("PATH={SEARCH_PATH}"),
            "LANG=C.UTF-8".to_owned(),
            format!("HOME={work}"),
            format!("TMPDIR={work}"),
        ]);
        if self.mode != SandboxMode::None {
            // A sanitizer's search for leaks traces the program, which is forbidden. This variable
            // is read after ASAN_OPTIONS.
            env.push("LSAN_OPTIONS=detect_leaks=0".to_owned());
        }
        // The first of two settings of a name counts, though a shell would take the last.
        let mut names = std::collections::HashSet::new();
        env.retain(|pair| names.insert(pair.split('=').next().map(str::to_owned)));
        let above_all = request.pipes.iter().max().map_or(0, |last| last + 3);
        let pipes = (request.pipes.iter().zip(pipes))
            .map(|(&number, pipe)| Ok((number, rustix::io::fcntl_dupfd_cloexec(pipe, above_all)?)))
            .collect::<std::io::Result<Vec<_>>>()
            .doing("pass the pipes")?;
        let isolated = self.mode == SandboxMode::Namespaces;
        let own_task_count = isolated || matches!(self.kept.identity, Identity::Other(_));
        let bounds_tasks = own_task_count && !self.is_traced;
        spawn(Plan {
            argv: request
                .argv
                .iter()
                .map(|word| word.replace(PROGRAM, &program))
                .collect(),
            env,
            streams: streams.map(|stream| stream.as_raw_fd()),
            pipes: (pipes.iter().map(|(at, pipe)| (*at, pipe.as_raw_fd()))).collect(),
            root: isolated.then_some(root::STAGE),
            work: stage.folder.fd().as_raw_fd(),
            ruleset: stage.ruleset.as_ref().map(AsRawFd::as_raw_fd),
            identity: self.kept.identity,
            rlimits: (self.host_limits).for_run(&request.limits, request.role, bounds_tasks),
            is_traced: self.is_traced,
        })
    }
}

/// The buffers of a run that is given these streams, of which the first is a memory file.
fn buffers_of(
    streams: [BorrowedFd; 3],
    pipes: &[File],
    folder: &Folder,
) -> std::io::Result<Buffers> {
    let given = streams.into_iter().chain(pipes.iter().map(AsFd::as_fd));
    let id_of = |fd| rustix::fs::fstat(fd).map(|file| (file.st_dev, file.st_ino));
    let given: Vec<_> = given.map(id_of).collect::<Result<_, _>>()?;
    let devices = [given[0].0]
        .into_iter()
        .chain(folder.device_of_nameless_files());
    Ok(Buffers::new(given, devices.collect()))
}

/// The path of what a request runs, if that is a file of the program's own.
fn own_file(request: &Request) -> Option<PathBuf> {
    let name = request.argv[0].strip_prefix(PROGRAM)?;
    Some(
        request
            .view
            .program
            .as_ref()?
            .join(name.trim_start_matches('/')),
    )
}

/// Why a program never began, if that lies with its own file: a source can tell the linker to name
/// a loader that does not exist. Any other failure is the host's.
fn blame_the_file(failure: Failure, request: &Request) -> Result<String> {
    use libc::{EAGAIN, EIO, EMFILE, ENFILE, ENOMEM, ETXTBSY};
    let of_the_host = [EAGAIN, EIO, EMFILE, ENFILE, ENOMEM, ETXTBSY].map(Some);
    let (step, cause) = match failure {
        Failure::Executing(cause)
            if !of_the_host.contains(&cause.raw_os_error())
                && own_file(request).is_some_and(|file| file.is_file()) =>
        {
            return Ok(format!("the kernel cannot start the program: {cause}"));
        }
        Failure::Executing(cause) => ("execute", cause),
        Failure::Confining(cause) => ("confine", cause),
    };
    Err(cause).doing(format_args!("{step} {}", request.argv[0]))
}

/// The size of the program's static data, if the kernel would not grant it. `execve` has gone too
/// far by then to return an error, and kills the process with SIGSEGV.
fn oversized_static_data(request: &Request) -> Option<Bytes> {
    const LOADED: u64 = 1;
    let file = File::open(own_file(request)?).ok()?;
    // Offsets are those of a 64-bit ELF file's header, and of its program headers.
    let number = |offset: u64, size: usize| {
        let mut bytes = [0; 8];
        file.read_exact_at(&mut bytes[..size], offset).ok()?;
        Some(u64::from_le_bytes(bytes))
    };
    let (table, entry_size, entries) = (number(32, 8)?, number(54, 2)?, number(56, 2)?);
    let loaded = (0..entries)
        .map(|index| table.saturating_add(index * entry_size))
        .filter(|&entry| number(entry, 4) == Some(LOADED));
    let largest = Bytes(loaded.filter_map(|entry| number(entry + 40, 8)).max()?);
    (largest > sys::host_memory()).then_some(largest)
}
