//! The pool of helper processes: starts, reuses and stops them.

use std::fs::File;
use std::io;
use std::net::Shutdown;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};
use std::os::unix::net::UnixStream;
use std::process::{Child, Stdio};
use std::sync::{Arc, Mutex, Weak};
use std::time::Duration;

use rustix::process::{Resource, getrlimit, setrlimit};

use super::wire::{self, Answer, News, Order, Reply, Request, Shortcomings};
use super::{Job, Outcome, Probe, SandboxMode, Stop, View, ending, helper, memfile};
use crate::util::error::{Doing, Error, Result};
use crate::util::sync::lock;

/// Changing a helper's view costs about as much as a run, so a few are kept with theirs intact.
const SPARE_HELPERS: usize = 2;

/// How long a helper may take over its own work, before it counts as hung.
const PATIENCE: Duration = Duration::from_secs(120);

/// Every helper of this process, for [`shut_down_all`].
static HELPERS: Mutex<Vec<Weak<Helper>>> = Mutex::new(Vec::new());

struct Helper {
    socket: UnixStream,
    keeper: Mutex<Child>,
}

/// The helpers of one mode.
pub struct Pool {
    mode: SandboxMode,
    pub shortcomings: Shortcomings,
    /// Each with the view that it last ran, the longest unused first.
    idle: Mutex<Vec<(Arc<Helper>, Option<View>)>>,
}

/// A program that has been started. Dropping it ends the program.
pub struct Running<'a> {
    pool: &'a Pool,
    helper: Arc<Helper>,
    job: &'a Job<'a>,
    stdout: File,
    /// The reply, if it came in the place of a probe.
    reply: Option<(Reply, Vec<OwnedFd>)>,
}

impl Pool {
    /// Starts the first helper, which proves that the mode works on this host.
    pub fn open(mode: SandboxMode) -> Result<Self> {
        // Collected files arrive as descriptors, and a Java build can have hundreds.
        let mut open_files = getrlimit(Resource::Nofile);
        open_files.current = open_files.maximum;
        let _ = setrlimit(Resource::Nofile, open_files);
        let (helper, shortcomings) = Helper::start(mode)?;
        let idle = Mutex::new(vec![(helper, None)]);
        Ok(Pool {
            mode,
            shortcomings,
            idle,
        })
    }

    pub fn mode(&self) -> SandboxMode {
        self.mode
    }

    pub fn start<'a>(&'a self, job: &'a Job, pipes: &[(i32, BorrowedFd)]) -> Result<Running<'a>> {
        let stdin = memfile::sealed_copy(job.stdin).doing("copy the input")?;
        let stdout = memfile::empty().doing("make room for the output")?;
        let request = Request {
            argv: job.argv.clone(),
            env: job.env.clone(),
            view: job.view.clone(),
            limits: job.limits,
            role: job.role,
            pipes: pipes.iter().map(|(number, _)| *number).collect(),
            files: job.files.iter().map(|(name, _)| name.clone()).collect(),
            collect: job.collect.clone(),
        };
        let mut fds = vec![stdin.as_fd(), stdout.as_fd()];
        fds.extend(pipes.iter().map(|(_, pipe)| pipe.as_fd()));
        fds.extend(job.files.iter().map(|(_, file)| file.as_fd()));
        let helper = self.take(job.view)?;
        let timeout = job.limits.wall_at_most() + PATIENCE;
        let socket = &helper.socket;
        (socket.set_read_timeout(Some(timeout)))
            .and_then(|()| wire::send(socket, &Order::Run(Box::new(request)), &fds))
            .map_err(lost)?;
        Ok(Running {
            pool: self,
            helper,
            job,
            stdout,
            reply: None,
        })
    }

    fn take(&self, view: &View) -> Result<Arc<Helper>> {
        let mut idle = lock(&self.idle);
        let fits = |last: &Option<View>| last.as_ref().is_none_or(|last| last == view);
        let fitting = idle.iter().rposition(|(_, last)| fits(last));
        match fitting.or((idle.len() > SPARE_HELPERS).then_some(0)) {
            Some(at) => Ok(idle.remove(at).0),
            None => {
                drop(idle);
                Ok(Helper::start(self.mode)?.0)
            }
        }
    }
}

impl Drop for Pool {
    fn drop(&mut self) {
        // Told all at once, they exit side by side.
        lock(&self.idle).iter().for_each(|(h, _)| h.hang_up());
    }
}

impl Running<'_> {
    /// What becomes readable when the program ends.
    pub fn end(&self) -> BorrowedFd<'_> {
        self.helper.socket.as_fd()
    }

    /// What the program is doing. If it has ended there is none, and only `finish` is left to call.
    pub fn probe(&mut self) -> Result<Option<Probe>> {
        wire::send(&self.helper.socket, &Order::Probe, &[]).map_err(lost)?;
        self.receive()
    }

    /// Ends the program, unless it has ended.
    pub fn stop(self, why: Stop) -> Result<Outcome> {
        wire::send(&self.helper.socket, &Order::Stop(why), &[]).map_err(lost)?;
        self.finish()
    }

    fn receive(&mut self) -> Result<Option<Probe>> {
        let (news, fds): (Answer<News>, _) = wire::receive(&self.helper.socket).map_err(lost)?;
        match news.map_err(|cause| Error::disturbance(format!("the sandbox failed: {cause}")))? {
            News::Probed(probe) => return Ok(Some(probe)),
            News::Ended(reply) => self.reply = Some((reply, fds)),
        }
        Ok(None)
    }

    /// Waits for the end of the program and of all that it started.
    pub fn finish(mut self) -> Result<Outcome> {
        let (reply, fds) = loop {
            match self.reply.take() {
                Some(reply) => break reply,
                None => self.receive()?,
            };
        };
        lock(&self.pool.idle).push((self.helper, Some(self.job.view.clone())));
        ending::require_undisturbed(&reply.evidence, &self.job.limits)?;
        let said =
            |words: &regex_lite::Regex| words.is_match(&String::from_utf8_lossy(&reply.stderr));
        let out_of_memory = !reply.stderr.is_empty() && self.job.out_of_memory.is_some_and(said);
        let (ending, cause) = ending::decide(&reply.evidence, &self.job.limits, out_of_memory);
        let files = reply.files.into_iter().zip(fds.into_iter().map(File::from));
        Ok(Outcome {
            ending,
            cause,
            usage: reply.evidence.usage,
            refusal: reply.evidence.refusal(),
            was_paused: reply.evidence.was_paused,
            stdout: self.stdout,
            stderr: reply.stderr,
            files: files.collect(),
            listing: reply.listing,
        })
    }
}

impl Helper {
    fn start(mode: SandboxMode) -> Result<(Arc<Self>, Shortcomings)> {
        let (socket, theirs) = UnixStream::pair().doing("make a socket pair")?;
        socket.set_read_timeout(Some(PATIENCE)).map_err(lost)?;
        let mut all = lock(&HELPERS);
        let keeper = helper::command(mode)
            .stdin(OwnedFd::from(theirs))
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .spawn()
            .doing("start the sandbox's helper")?;
        let keeper = Mutex::new(keeper);
        let helper = Arc::new(Helper { socket, keeper });
        all.retain(|helper| helper.strong_count() > 0);
        all.push(Arc::downgrade(&helper));
        drop(all);
        let (ready, _): (Answer<_>, _) = wire::receive(&helper.socket).map_err(lost)?;
        ready.map(|found| (helper, found)).map_err(Error::judge)
    }

    fn hang_up(&self) {
        let _ = self.socket.shutdown(Shutdown::Both);
    }

    /// Returns once the helper, its run and its work folder are gone.
    fn end(&self) {
        self.hang_up();
        let _ = lock(&self.keeper).wait();
    }
}

impl Drop for Helper {
    fn drop(&mut self) {
        self.end();
    }
}

fn lost(cause: io::Error) -> Error {
    // If the process is being shut down this never returns, so no judge error is made of it.
    drop(lock(&HELPERS));
    Error::disturbance(format!("the sandbox's helper stopped answering: {cause}"))
        .help("something killed it or the host ran out of memory; run the command again")
}

/// Ends every run and helper, for a process that is about to die. Later runs never return.
pub fn shut_down_all() {
    let all = lock(&HELPERS);
    let helpers: Vec<_> = all.iter().filter_map(Weak::upgrade).collect();
    helpers.iter().for_each(|helper| helper.hang_up());
    helpers.iter().for_each(|helper| helper.end());
    std::mem::forget(all);
}
