//! The helper process: it confines itself once, then runs one program at a time.
//!
//! A helper is this same executable, started again with [`MARK`] in its environment. It takes
//! over before `main`, so it works alike in the `judge` command and in any program that links
//! the library.

#![allow(unsafe_code)]

mod buffers;
mod filter;
mod folder;
mod guard;
mod identity;
mod interrupted;
mod keeper;
mod landlock;
mod meter;
mod policy;
mod process_tree;
mod redirect;
mod rlimits;
mod root;
mod run;
mod spawn;
mod stderr;
mod sys;
mod tasks;
mod tracee;
mod tracer;
mod watch;

use std::os::fd::{AsFd, FromRawFd};
use std::os::unix::net::UnixStream;
use std::os::unix::process::CommandExt;
use std::process::Command;

use super::SandboxMode;
use super::wire::{self, Answer, News, Order};
use crate::util::error::{Doing, Result};
use run::Runner;
pub(super) use sys::copy_all;

/// The environment variable that makes a process a helper. Its value is the mode.
const MARK: &str = "JUDGE_SANDBOX_HELPER";

#[used]
#[unsafe(link_section = ".init_array")]
static BEFORE_MAIN: extern "C" fn() = take_over;

/// The command that starts a helper. Its standard input must be the socket.
pub fn command(mode: SandboxMode) -> Command {
    // Naming the hook keeps the linker from leaving it out.
    std::hint::black_box(&BEFORE_MAIN);
    let mut command = Command::new("/proc/self/exe");
    command.arg0("sandbox-helper").env_clear();
    command.env(MARK, mode.to_string());
    command.env("TMPDIR", std::env::temp_dir());
    command
}

extern "C" fn take_over() {
    let Ok(name) = std::env::var(MARK) else {
        return;
    };
    let modes = [
        SandboxMode::Namespaces,
        SandboxMode::Landlock,
        SandboxMode::None,
    ];
    let Some(mode) = modes.into_iter().find(|mode| mode.to_string() == name) else {
        return;
    };
    // An abort would signal this process, and its own filter forbids that.
    std::panic::set_hook(Box::new(|_| sys::exit(101)));
    // SAFETY: standard input is the socket, and nothing else in this process uses it.
    let socket = unsafe { UnixStream::from_raw_fd(0) };
    let served = keeper::split(mode).and_then(|kept| serve(&socket, Runner::new(mode, kept)?));
    if let Err(error) = served {
        let _ = wire::send(&socket, &Answer::<()>::Err(error.to_string()), &[]);
    }
    sys::exit(0)
}

/// Answers requests until the judge hangs up or something fails. After a failure the helper's
/// state is unknown, so it is never used again.
fn serve(socket: &UnixStream, mut runner: Runner) -> Result<()> {
    wire::send(socket, &Answer::Ok(runner.shortcomings()), &[]).doing("greet the judge")?;
    loop {
        let (Order::Run(request), fds) = wire::receive(socket).doing("read a request")? else {
            continue;
        };
        let (reply, files) = runner.run(&request, fds, socket)?;
        let fds: Vec<_> = files.iter().map(AsFd::as_fd).collect();
        wire::send(socket, &Answer::Ok(News::Ended(reply)), &fds).doing("reply")?;
        runner.tidy()?;
    }
}
