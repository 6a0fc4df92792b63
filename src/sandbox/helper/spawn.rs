//! Starts a program: a clone, the last steps of confinement, and `execve`.
//!
//! Until `execve` the child shares the helper's memory, which spares copying it, while the helper
//! goes on. So the child does not allocate or touch `errno`, and writes only to atomics.

use std::ffi::{CString, c_char, c_int, c_void};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::RawFd;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU32, Ordering::SeqCst};

use libc::*;
use rustix::process::Resource;
use rustix::thread::futex;

use super::identity::Identity;
use super::tracee::Tracee;
use super::{landlock, sys, tracer};
use crate::util::error::{Doing, Result};

/// How to start one program. Its descriptors need to be open only until [`spawn`] returns.
pub struct Plan {
    pub argv: Vec<String>,
    pub env: Vec<String>,
    /// Standard input, output and error. None of them is itself descriptor 0, 1 or 2.
    pub streams: [RawFd; 3],
    /// Each after the number that it is to have, which none of them has now.
    pub pipes: Vec<(RawFd, RawFd)>,
    pub root: Option<&'static str>,
    pub work: RawFd,
    pub ruleset: Option<RawFd>,
    pub identity: Identity,
    /// The soft and the hard limit of each.
    pub rlimits: Vec<(Resource, [u64; 2])>,
    pub is_traced: bool,
}

/// What the child works from: a [`Plan`] in the forms that the kernel takes.
struct Child {
    plan: Plan,
    argv: Vec<*const c_char>,
    env: Vec<*const c_char>,
    root: Option<CString>,
    _strings: [Vec<CString>; 2],
    /// Set once the child is traced, if it is to be.
    may_begin: AtomicU32,
    /// The kernel clears this when the child leaves the helper's memory.
    is_inside: AtomicU32,
    is_confined: AtomicBool,
    errno: AtomicI32,
}

/// A started program. It holds what the child runs on, so keep it until the child has been reaped.
pub struct Spawned {
    /// Its process id, which is also that of its process group.
    pub pid: pid_t,
    child: Box<Child>,
    _stack: Box<[MaybeUninit<u128>]>,
}

/// Why a program never began.
pub enum Failure {
    Confining(io::Error),
    Executing(io::Error),
}

impl Spawned {
    /// Whether the process has memory of its own yet.
    pub fn has_begun(&self) -> bool {
        self.child.is_inside.load(SeqCst) == 0
    }

    pub fn failure(&self) -> Option<Failure> {
        let errno = Some(self.child.errno.load(SeqCst)).filter(|&errno| errno != 0)?;
        Some(match self.child.is_confined.load(SeqCst) {
            true => Failure::Executing(io::Error::from_raw_os_error(errno)),
            false => Failure::Confining(io::Error::from_raw_os_error(errno)),
        })
    }
}

pub fn spawn(plan: Plan) -> Result<Spawned> {
    let strings = [c_strings(&plan.argv)?, c_strings(&plan.env)?];
    let pointers = |strings: &[CString]| {
        let pointers = strings.iter().map(|string| string.as_ptr());
        pointers.chain([std::ptr::null()]).collect()
    };
    let root = plan.root.map(CString::new).transpose();
    let child = Box::new(Child {
        argv: pointers(&strings[0]),
        env: pointers(&strings[1]),
        root: root.doing("name the root")?,
        _strings: strings,
        may_begin: AtomicU32::new(0),
        is_inside: AtomicU32::new(1),
        is_confined: AtomicBool::new(false),
        errno: AtomicI32::new(0),
        plan,
    });
    let mut stack = Box::new_uninit_slice(2048);
    let flags = CLONE_VM | CLONE_CHILD_CLEARTID | SIGCHLD;
    // These flags leave the place for the parent's copy of the id unused, so it carries the pass.
    let (pass, cleared) = (sys::pass(), child.is_inside.as_ptr());
    // SAFETY: the child runs on its own stack and shares only `child`, which it changes through
    // atomics alone. `Spawned` keeps both alive.
    let pid = unsafe {
        let (top, shared) = (stack.as_mut_ptr_range().end, &raw const *child);
        clone(
            child_main,
            top.cast(),
            flags,
            shared.cast_mut().cast(),
            pass,
            0usize,
            cleared,
        )
    };
    let pid = sys::check(pid).doing("start a process")?;
    if child.plan.is_traced {
        trace(pid).doing("trace the program")?;
    }
    child.may_begin.store(1, SeqCst);
    let _ = futex::wake(&child.may_begin, futex::Flags::PRIVATE, 1);
    Ok(Spawned {
        pid,
        child,
        _stack: stack,
    })
}

/// Whether this host lets the helper trace its children. Yama, SELinux, an outer seccomp filter
/// and an outer tracer can all forbid it.
pub fn can_trace() -> Result<bool> {
    let pid = sys::fork(SIGCHLD).doing("start a process")?;
    if pid == 0 {
        loop {
            std::thread::sleep(std::time::Duration::MAX);
        }
    }
    let is_traced = Tracee(pid).seize(0).is_ok();
    end(pid);
    Ok(is_traced)
}

/// Begins to trace a child that waits to begin, or else ends it.
fn trace(child: pid_t) -> io::Result<()> {
    // The helper hides its memory, and so that of the child. No program is running to see it now.
    let traced = sys::set_dumpable(true)
        .and_then(|()| Tracee(child).seize(tracer::OPTIONS_OF_THE_FIRST))
        .and(sys::set_dumpable(false));
    traced.inspect_err(|_| end(child))
}

fn end(child: pid_t) {
    sys::kill(child);
    let _ = sys::reap(child, true);
}

fn c_strings(strings: &[String]) -> Result<Vec<CString>> {
    (strings.iter())
        .map(|string| CString::new(string.as_str()).doing("pass an argument"))
        .collect()
}

extern "C" fn child_main(child: *mut c_void) -> c_int {
    // SAFETY: `spawn` passes its `Child`, which outlives this process's use of it.
    let child = unsafe { &*child.cast::<Child>() };
    while child.may_begin.load(SeqCst) == 0 {
        let _ = futex::wait(&child.may_begin, futex::Flags::PRIVATE, 0, None);
    }
    if let Err(cause) = child.become_program() {
        child
            .errno
            .store(cause.raw_os_error().unwrap_or(EIO), SeqCst);
    }
    sys::exit(127)
}

impl Child {
    /// Returns only if a step fails.
    fn become_program(&self) -> io::Result<()> {
        let plan = &self.plan;
        let no_signals = 0u64;
        // SAFETY: every pointer is to a C string, to a list of them that ends with a null, or to
        // the numbers that the call reads. The child has a descriptor table of its own, and gives up
        // the descriptors that it replaces.
        unsafe {
            let call = |call, arguments| sys::with_pass(call, arguments).map(drop);
            let duplicate = |fd, number| call(SYS_dup3, [fd as _, number as _, 0, 0]);
            for (number, &stream) in (0..).zip(&plan.streams) {
                duplicate(stream, number)?;
            }
            if let Some(root) = &self.root {
                call(SYS_chroot, [root.as_ptr() as _, 0, 0, 0])?;
            }
            call(SYS_fchdir, [plan.work as _, 0, 0, 0])?;
            if let Some(ruleset) = plan.ruleset {
                landlock::enter(ruleset)?;
            }
            // Before the limits, which may leave no room for these numbers. They may be those of the
            // descriptors used above.
            for &(number, pipe) in &plan.pipes {
                duplicate(pipe, number)?;
            }
            call(SYS_setpgid, [0; 4])?;
            if let Identity::Other(id) = plan.identity {
                let id = id as usize;
                call(SYS_setgroups, [0; 4])?;
                call(SYS_setresgid, [id, id, id, 0])?;
                call(SYS_setresuid, [id, id, id, 0])?;
            }
            for (resource, limits) in &plan.rlimits {
                call(SYS_prlimit64, [0, *resource as _, limits.as_ptr() as _, 0])?;
            }
            call(SYS_prctl, [PR_SET_PDEATHSIG as _, SIGKILL as _, 0, 0])?;
            let mask = (&raw const no_signals) as usize;
            call(SYS_rt_sigprocmask, [SIG_SETMASK as _, mask, 0, 8])?;
            self.is_confined.store(true, SeqCst);
            let lists = [self.argv.as_ptr(), self.env.as_ptr()].map(|list| list as usize);
            call(SYS_execve, [self.argv[0] as _, lists[0], lists[1], 0])
        }
    }
}
