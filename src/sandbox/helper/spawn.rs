//! Starts a program: a `vfork`-style clone, the last steps of confinement, and `execve`.
//!
//! Until `execve` the child shares the helper's memory while the helper sleeps. So it does not
//! allocate, and it makes no call that the guard would have to answer.

use std::ffi::{CStr, CString, c_char, c_int, c_void};
use std::io;
use std::mem::MaybeUninit;
use std::os::fd::{AsRawFd, BorrowedFd, OwnedFd};

use rustix::process::{Resource, Rlimit};

use super::identity::Identity;
use super::{landlock, sys};
use crate::sandbox::job::MAX_TASKS;
use crate::sandbox::{Limits, Role};
use crate::util::error::{Doing, Error, Result};

const MAX_OPEN_FILES: u64 = 1024;
const COMPILER_STACK: u64 = 64 << 20;

/// How to start one program.
pub struct Plan<'a> {
    pub argv: Vec<String>,
    pub env: Vec<String>,
    /// Standard input, output and error. None of them is itself descriptor 0, 1 or 2.
    pub streams: [BorrowedFd<'a>; 3],
    /// Each with the number that it is to have, which none of them has now.
    pub pipes: Vec<(c_int, OwnedFd)>,
    pub root: Option<&'a str>,
    pub work: BorrowedFd<'a>,
    pub ruleset: Option<BorrowedFd<'a>>,
    pub identity: Identity,
    /// Whether the kernel counts this run's tasks apart from all others.
    pub own_task_count: bool,
    pub limits: &'a Limits,
    pub role: Role,
}

/// A [`Plan`] in the forms that the kernel takes.
struct Child<'a> {
    plan: &'a Plan<'a>,
    argv: Vec<*const c_char>,
    env: Vec<*const c_char>,
    root: Option<&'a CStr>,
    rlimits: Vec<(Resource, Rlimit)>,
    step: &'static str,
    failure: Option<io::Error>,
}

/// Returns the program's process id, which is also that of its process group.
pub fn spawn(plan: &Plan) -> Result<libc::pid_t> {
    let (argv, env) = (c_strings(&plan.argv)?, c_strings(&plan.env)?);
    let root = plan
        .root
        .map(CString::new)
        .transpose()
        .doing("name the root")?;
    let pointers = |strings: &[CString]| {
        strings
            .iter()
            .map(|s| s.as_ptr())
            .chain([std::ptr::null()])
            .collect()
    };
    let mut child = Child {
        plan,
        argv: pointers(&argv),
        env: pointers(&env),
        root: root.as_deref(),
        rlimits: rlimits(plan),
        step: "",
        failure: None,
    };
    let mut stack = [MaybeUninit::<u128>::uninit(); 2048];
    let flags = libc::CLONE_VM | libc::CLONE_VFORK | libc::SIGCHLD;
    // The flags leave the last three arguments unused. Which of two reaches the kernel in the
    // place of the pass depends on the architecture.
    let pass = sys::pass();
    // SAFETY: the child runs on its own stack, and this thread, the only one, sleeps until the
    // child has called `execve` or exited. So `child` has one user at a time.
    let pid = unsafe {
        let top = stack.as_mut_ptr_range().end.cast();
        libc::clone(
            child_main,
            top,
            flags,
            (&raw mut child).cast(),
            0usize,
            pass,
            pass,
        )
    };
    let pid = sys::check(pid).doing("start a process")?;
    match child.failure {
        None => Ok(pid),
        Some(cause) => Err(Error::judge(format!(
            "cannot {} {}: {cause}",
            child.step, plan.argv[0]
        ))),
    }
}

fn c_strings(strings: &[String]) -> Result<Vec<CString>> {
    (strings.iter())
        .map(|string| CString::new(string.as_str()).doing("pass an argument"))
        .collect()
}

/// The helper enforces the limits by sampling. These are set beyond them, in case it cannot.
fn rlimits(plan: &Plan) -> Vec<(Resource, Rlimit)> {
    let Limits {
        time,
        memory,
        output,
    } = *plan.limits;
    // Roomy, so that resident memory decides. But each thread reserves as much, and the kernel
    // refuses a reservation beyond the host's memory.
    let stack = match plan.role {
        Role::Program => (memory.0 * 4).min(sys::host_memory().0 / 2),
        Role::Compiler => COMPILER_STACK,
    };
    let mut wanted = vec![
        (Resource::Core, 0),
        (Resource::Cpu, time.as_secs() * 2 + 5),
        (Resource::Fsize, memory.max(output).0 + 4096),
        (Resource::Nofile, MAX_OPEN_FILES),
        (Resource::Sigpending, 1024),
        (Resource::Stack, stack),
    ];
    if plan.own_task_count {
        wanted.push((Resource::Nproc, 2 * MAX_TASKS as u64));
    }
    let within_hard_limit = |(resource, value): (Resource, u64)| {
        let hard = sys::hard_limit(resource);
        let current = Some(hard.map_or(value, |hard| value.min(hard)));
        // Solutions that recurse deeply often lift the stack limit, and fail if they cannot.
        let maximum = if resource == Resource::Stack {
            hard
        } else {
            current
        };
        (resource, Rlimit { current, maximum })
    };
    wanted.into_iter().map(within_hard_limit).collect()
}

extern "C" fn child_main(child: *mut c_void) -> c_int {
    // SAFETY: `spawn` passes its `Child`, and does not touch it until this process is done with it.
    let child = unsafe { &mut *child.cast::<Child>() };
    child.failure = child.become_program().err();
    sys::exit(127)
}

impl Child<'_> {
    /// Returns only if a step fails.
    fn become_program(&mut self) -> io::Result<()> {
        self.step = "set up the streams and folders of";
        for (number, stream) in self.plan.streams.iter().enumerate() {
            // SAFETY: the child has its own descriptor table, and gives up what it replaces.
            sys::check(unsafe { libc::dup2(stream.as_raw_fd(), number as c_int) })?;
        }
        if let Some(root) = self.root {
            rustix::process::chroot(root)?;
        }
        rustix::process::fchdir(self.plan.work)?;
        self.step = "confine";
        if let Some(ruleset) = self.plan.ruleset {
            landlock::enter(ruleset.as_raw_fd())?;
        }
        for &(resource, limit) in &self.rlimits {
            let limit = [limit.current, limit.maximum].map(|value| value.unwrap_or(u64::MAX));
            // SAFETY: the kernel only reads the new limit, which is two 64-bit numbers.
            unsafe {
                sys::with_pass(
                    libc::SYS_prlimit64,
                    [0, resource as _, limit.as_ptr() as _, 0],
                )?
            };
        }
        // SAFETY: none of these calls is given a pointer, but for an empty list of groups.
        unsafe {
            sys::with_pass(libc::SYS_setpgid, [0; 4])?;
            if let Identity::Other(id) = self.plan.identity {
                let id = id as usize;
                sys::with_pass(libc::SYS_setgroups, [0; 4])?;
                sys::with_pass(libc::SYS_setresgid, [id, id, id, 0])?;
                sys::with_pass(libc::SYS_setresuid, [id, id, id, 0])?;
            }
            let die_with_helper = [libc::PR_SET_PDEATHSIG as _, libc::SIGKILL as _, 0, 0];
            sys::with_pass(libc::SYS_prctl, die_with_helper)?;
        }
        self.step = "execute";
        // Last, since the numbers may be those of descriptors used above.
        for (number, pipe) in &self.plan.pipes {
            // SAFETY: as for the streams.
            sys::check(unsafe { libc::dup2(pipe.as_raw_fd(), *number) })?;
        }
        // SAFETY: both lists are of C strings that `spawn` keeps alive, and end with a null.
        sys::check(unsafe { libc::execve(self.argv[0], self.argv.as_ptr(), self.env.as_ptr()) })
            .map(drop)
    }
}
