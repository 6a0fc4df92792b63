//! The keeper: the process that makes the helper, and cleans up after it however it ends.
//!
//! The fork is needed in every mode. A new PID namespace takes effect only in a child. And the
//! kernel charges a program with its parent's resident peak, which a fork sets back to the few
//! pages that the helper goes on to touch.

use std::io::{Read, Write};
use std::os::unix::fs::PermissionsExt;
use std::path::PathBuf;

use rustix::process::{self, Signal};

use super::identity::Identity;
use super::{folder, process_tree, rlimits, sys};
use crate::sandbox::SandboxMode;
use crate::util::error::{Doing, Result};

/// What the keeper hands to the helper.
pub struct Kept {
    pub identity: Identity,
    /// A private folder on the host, in the modes that cannot mount one.
    pub scratch: Option<PathBuf>,
}

/// Forks. It returns in the helper, and in the keeper only with an error.
pub fn split(mode: SandboxMode) -> Result<Kept> {
    leave_the_judge()?;
    rlimits::lift_hard_limits();
    let isolated = mode == SandboxMode::Namespaces;
    let kept = Kept {
        identity: Identity::choose(mode)?,
        scratch: if isolated { None } else { Some(scratch()?) },
    };
    let forked = fork(isolated, &kept.identity);
    if let Ok(0) = forked {
        return Ok(kept);
    }
    if let Ok(helper) = forked {
        // The judge learns of the helper's death when the socket closes, so let go of it.
        // SAFETY: from here the keeper only exits, so the socket is not used or closed again.
        unsafe { libc::close(0) };
        while sys::reap(sys::ANY, true).is_ok_and(|it| it.is_none_or(|it| it.pid != helper)) {}
        process_tree::end_descendants(|| {
            loop {
                match sys::reap(sys::ANY, false) {
                    Ok(Some(_)) => {}
                    none => break none.is_ok(),
                }
            }
        });
    }
    if let Some(scratch) = &kept.scratch {
        let _ = folder::remove(scratch);
    }
    forked?;
    sys::exit(0)
}

/// Sheds what was inherited from the judge: its process group, descriptors and signal settings.
fn leave_the_judge() -> Result<()> {
    // Out of reach of Ctrl-C. A session of its own would also get a scheduling group of its own,
    // which undoes `nice`.
    process::setpgid(None, None).doing("start a process group")?;
    process::set_child_subreaper(Some(process::getpid())).doing("adopt orphans")?;
    process::umask(rustix::fs::Mode::from_raw_mode(0o022));
    let _ = rustix::thread::set_name(c"sandbox-helper");
    let open = std::fs::read_dir("/proc/self/fd").doing("list open descriptors")?;
    let open = open.filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
    // SAFETY: nothing has run in this process that owns a descriptor above 2 or handles a signal.
    unsafe {
        for fd in open.collect::<Vec<i32>>().into_iter().filter(|&fd| fd > 2) {
            libc::close(fd);
        }
        for signal in 1..=libc::SIGRTMAX() {
            libc::signal(signal, libc::SIG_DFL);
        }
        let none: libc::sigset_t = std::mem::zeroed();
        libc::sigprocmask(libc::SIG_SETMASK, &none, std::ptr::null_mut());
    }
    Ok(())
}

fn scratch() -> Result<PathBuf> {
    let parent = std::env::temp_dir();
    let made = tempfile::Builder::new()
        .prefix("judge-work-")
        .permissions(std::fs::Permissions::from_mode(0o700))
        .tempdir_in(&parent)
        .and_then(|folder| folder.keep().canonicalize());
    made.doing(format_args!("make a work folder in {}", parent.display()))
}

/// Returns 0 in the child, once its user namespace, if it has one, is ready.
fn fork(isolated: bool, identity: &Identity) -> Result<libc::pid_t> {
    const NAMESPACES: libc::c_int = libc::CLONE_NEWUSER
        | libc::CLONE_NEWNS
        | libc::CLONE_NEWPID
        | libc::CLONE_NEWNET
        | libc::CLONE_NEWIPC
        | libc::CLONE_NEWUTS;
    let (flags, what) = match isolated {
        true => (NAMESPACES | libc::SIGCHLD, "create namespaces"),
        false => (libc::SIGCHLD, "fork"),
    };
    let (mut wait, mut go) = std::io::pipe().doing("make a pipe")?;
    let child = sys::fork(flags).doing(what)?;
    if child == 0 {
        drop(go);
        let tied = process::set_parent_process_death_signal(isolated.then_some(Signal::KILL));
        if tied.is_err() || wait.read_exact(&mut [0]).is_err() {
            sys::exit(1);
        }
        return Ok(0);
    }
    if isolated {
        identity.map_into(child)?;
    }
    go.write_all(&[0]).doing("release the helper")?;
    Ok(child)
}
