//! Thin wrappers for system calls that `rustix` lacks, or that must carry the [`pass`].

use std::ffi::CStr;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::sync::OnceLock;
use std::time::Duration;

use libc::{c_int, c_long, pid_t};

use crate::sandbox::ending::Status;
use crate::util::units::Bytes;

/// Which argument of a call carries the [`pass`].
pub const PASS_ARGUMENT: u32 = 4;

/// A random number that lets a call through the seccomp filter.
///
/// Installing a filter costs as much as a whole run, so the helper installs one on itself and
/// programs inherit it. The few calls that the helper needs and programs must not have carry this
/// number in an argument that they do not use. A program can read neither the filter nor the
/// helper's memory, and `execve` clears its registers.
pub fn pass() -> u64 {
    static PASS: OnceLock<u64> = OnceLock::new();
    *PASS.get_or_init(random)
}

pub fn random() -> u64 {
    let mut bytes = [0u8; 8];
    let filled = rustix::rand::getrandom(&mut bytes, rustix::rand::GetRandomFlags::empty());
    assert_eq!(filled, Ok(8), "the kernel gives no random bytes");
    u64::from_ne_bytes(bytes)
}

/// Turns the C convention of -1 and `errno` into a result.
pub fn check<T: Into<i64> + Copy>(returned: T) -> io::Result<T> {
    match returned.into() {
        -1 => Err(io::Error::last_os_error()),
        _ => Ok(returned),
    }
}

/// Makes a call of at most four arguments, with the [`pass`].
///
/// # Safety
///
/// The arguments must be valid for the call.
pub unsafe fn with_pass(call: c_long, [a, b, c, d]: [usize; 4]) -> io::Result<c_long> {
    // SAFETY: the caller vouches for the arguments, and the call ignores a fifth.
    check(unsafe { libc::syscall(call, a, b, c, d, pass()) })
}

pub fn exit(code: c_int) -> ! {
    loop {
        // SAFETY: `exit_group` takes no pointers.
        let _ = unsafe { with_pass(libc::SYS_exit_group, [code as _, 0, 0, 0]) };
    }
}

/// This process's resident peak.
pub fn own_peak() -> Bytes {
    // SAFETY: all zeroes is a valid `rusage`, and the pointer is to a live local.
    unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        Bytes::kib(usage.ru_maxrss as u64)
    }
}

/// Sends SIGKILL. A target that is already gone is no error.
pub fn kill(target: pid_t) {
    // SAFETY: `kill` takes no pointers.
    let _ = unsafe { with_pass(libc::SYS_kill, [target as _, libc::SIGKILL as _, 0, 0]) };
}

pub fn memory_file() -> io::Result<std::fs::File> {
    let arguments = [c"memfd".as_ptr() as _, libc::MFD_CLOEXEC as _, 0, 0];
    // SAFETY: the name is a C string, and the new descriptor has no other owner.
    unsafe { Ok(OwnedFd::from_raw_fd(with_pass(libc::SYS_memfd_create, arguments)? as _).into()) }
}

pub fn chmod_at(folder: BorrowedFd, name: &CStr, mode: u32) -> io::Result<()> {
    let arguments = [folder.as_raw_fd() as _, name.as_ptr() as _, mode as _, 0];
    // SAFETY: the name is a C string.
    unsafe { with_pass(libc::SYS_fchmodat, arguments).map(drop) }
}

pub fn chmod(file: BorrowedFd, mode: u32) -> io::Result<()> {
    // SAFETY: `fchmod` takes no pointers.
    unsafe { with_pass(libc::SYS_fchmod, [file.as_raw_fd() as _, mode as _, 0, 0]).map(drop) }
}

pub fn chown(file: BorrowedFd, id: u32) -> io::Result<()> {
    let arguments = [file.as_raw_fd() as _, id as _, id as _, 0];
    // SAFETY: `fchown` takes no pointers.
    unsafe { with_pass(libc::SYS_fchown, arguments).map(drop) }
}

/// Sets a file's access and modification times to the epoch.
pub fn clear_times(file: BorrowedFd) -> io::Result<()> {
    let times = [0i64; 4];
    let arguments = [file.as_raw_fd() as _, 0, times.as_ptr() as _, 0];
    // SAFETY: with no path the call acts on the descriptor, and `times` is two `timespec`s.
    unsafe { with_pass(libc::SYS_utimensat, arguments).map(drop) }
}

/// Whether two processes have one address space, as between `vfork` and `execve`.
pub fn share_memory(a: pid_t, b: pid_t) -> bool {
    const KCMP_VM: usize = 1;
    // SAFETY: `kcmp` of address spaces takes no pointers.
    let order = unsafe { with_pass(libc::SYS_kcmp, [a as _, b as _, KCMP_VM, 0]) };
    matches!(order, Ok(0))
}

/// A child that has ended, with its own use and that of the children that it waited for.
pub struct Reaped {
    pub pid: pid_t,
    pub status: Status,
    pub cpu: Duration,
    pub peak: Bytes,
}

/// Reaps any child that has ended; `None` if all still run. It fails if there are no children.
pub fn reap(wait: bool) -> io::Result<Option<Reaped>> {
    let flags = libc::__WALL | if wait { 0 } else { libc::WNOHANG };
    let mut status = 0;
    // SAFETY: all zeroes is a valid `rusage`, and both pointers are to live locals.
    let (pid, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (
            check(libc::wait4(-1, &mut status, flags, &mut usage))?,
            usage,
        )
    };
    let time = |t: libc::timeval| Duration::new(t.tv_sec as u64, t.tv_usec as u32 * 1000);
    Ok((pid != 0).then(|| Reaped {
        pid,
        status: match libc::WIFEXITED(status) {
            true => Status::Code(libc::WEXITSTATUS(status)),
            false => Status::Signal(libc::WTERMSIG(status)),
        },
        cpu: time(usage.ru_utime) + time(usage.ru_stime),
        peak: Bytes::kib(usage.ru_maxrss as u64),
    }))
}

/// The host's memory and swap. By default the kernel refuses any one allocation beyond it.
pub fn host_memory() -> Bytes {
    let host = rustix::system::sysinfo();
    Bytes((host.totalram + host.totalswap) * u64::from(host.mem_unit))
}

/// The highest that this process can set a limit, if there is a highest.
pub fn hard_limit(resource: rustix::process::Resource) -> Option<u64> {
    let mut limit = [0u64; 2];
    // SAFETY: the kernel writes two 64-bit numbers.
    unsafe {
        with_pass(
            libc::SYS_prlimit64,
            [0, resource as _, 0, limit.as_mut_ptr() as _],
        )
        .ok()?
    };
    Some(limit[1]).filter(|&hard| hard != u64::MAX)
}
