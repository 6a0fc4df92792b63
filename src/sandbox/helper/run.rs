//! One request from start to finish: the view, the work folder, the program, the reply.

use std::fs::File;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::FileExt;
use std::os::unix::net::UnixStream;
use std::path::{Path, PathBuf};
use std::time::Instant;

use rustix::process::{DumpableBehavior, getpid, set_child_subreaper, set_dumpable_behavior};
use rustix::thread::{disable_transparent_huge_pages, set_no_new_privs};
use wildmatch::WildMatch;

use super::folder::Folder;
use super::identity::Identity;
use super::keeper::Kept;
use super::spawn::{Plan, spawn};
use super::stderr::Stderr;
use super::watch::{Scene, Watch};
use super::{filter, landlock, process_tree, root, sys};
use crate::sandbox::ending::Status;
use crate::sandbox::wire::{Reply, Request};
use crate::sandbox::{PROGRAM, Role, SEARCH_PATH, SandboxMode, View};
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
    listener: Option<OwnedFd>,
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
        let mut keeps_signals_in = true;
        match mode {
            SandboxMode::Namespaces => root::isolate()?,
            SandboxMode::Landlock => {
                keeps_signals_in = landlock::scopes_signals()?;
                kept.identity.limit_capabilities()?;
            }
            SandboxMode::None => {}
        }
        process_tree::require_support()?;
        let mut listener = None;
        if mode != SandboxMode::None {
            set_dumpable_behavior(DumpableBehavior::NotDumpable).doing("hide the helper")?;
            set_no_new_privs(true).doing("give up new privileges")?;
            listener = filter::install().doing("install the seccomp filter")?;
        }
        if listener.is_none() && !keeps_signals_in {
            return Err(Error::judge(
                "under another seccomp listener, it needs Linux 6.12 or later",
            ));
        }
        Ok(Runner {
            mode,
            kept,
            listener,
            stage: None,
        })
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
        let scene = Scene {
            request,
            judge,
            listener: self.listener.as_ref().map(AsFd::as_fd),
            inputs,
            stdout,
            folder: &stage.folder,
            given: stage.folder.measure(&collect),
            collect: &collect,
        };
        let mut stderr = Stderr::new().doing("make a pipe")?;
        let printed = match request.role {
            Role::Program => stdout.as_fd(),
            Role::Compiler => stderr.writer(),
        };
        let started = Instant::now();
        let streams = [stdin.as_fd(), printed, stderr.writer()];
        let leader = self.start(request, &stage, streams, &pipes)?;
        // The judge holds them too, and decides when a reader sees their end.
        drop(pipes);
        let mut evidence = Watch::new(scene, &mut stderr, leader, started).finish()?;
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
        let stderr = stderr.finish().doing("read standard error")?;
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
    ) -> Result<libc::pid_t> {
        let (work, program) = (stage.work.display(), stage.program.to_string_lossy());
        let env = request.env.iter();
        let mut env = Vec::from_iter(env.map(|pair| pair.replace(PROGRAM, &program)));
        env.extend([
            format!("PATH={SEARCH_PATH}"),
            "LANG=C.UTF-8".to_owned(),
            format!("HOME={work}"),
            format!("TMPDIR={work}"),
        ]);
        // The first of two settings of a name counts, though a shell would take the last.
        let mut names = std::collections::HashSet::new();
        env.retain(|pair| names.insert(pair.split('=').next().map(str::to_owned)));
        let above_all = request.pipes.iter().max().map_or(0, |last| last + 3);
        let pipes = (request.pipes.iter().zip(pipes))
            .map(|(&number, pipe)| Ok((number, rustix::io::fcntl_dupfd_cloexec(pipe, above_all)?)))
            .collect::<std::io::Result<_>>();
        let isolated = self.mode == SandboxMode::Namespaces;
        spawn(&Plan {
            argv: request
                .argv
                .iter()
                .map(|word| word.replace(PROGRAM, &program))
                .collect(),
            env,
            streams,
            pipes: pipes.doing("pass the pipes")?,
            root: isolated.then_some(root::STAGE),
            work: stage.folder.fd(),
            ruleset: stage.ruleset.as_ref().map(AsFd::as_fd),
            identity: self.kept.identity,
            own_task_count: isolated || matches!(self.kept.identity, Identity::Other(_)),
            limits: &request.limits,
            role: request.role,
        })
    }
}

/// The size of the program's static data, if the kernel would not grant it. `execve` has gone too
/// far by then to return an error, and kills the process with SIGSEGV.
fn oversized_static_data(request: &Request) -> Option<Bytes> {
    const LOADED: u64 = 1;
    let path = request.argv[0].replace(PROGRAM, request.view.program.as_ref()?.to_str()?);
    let file = File::open(Path::new(&path)).ok()?;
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
