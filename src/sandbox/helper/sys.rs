//! Thin wrappers for system calls that `rustix` lacks, or that must carry the [`pass`], a secret
//! number that lets the helper's own calls through the seccomp filter.

use std::arch::asm;
use std::ffi::{CStr, CString};
use std::fs::File;
use std::io;
use std::os::fd::{AsRawFd, BorrowedFd, FromRawFd, OwnedFd};
use std::os::unix::ffi::OsStrExt;
use std::path::Path;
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

/// Makes a call of at most four arguments, with the [`pass`]. It leaves `errno` alone, which a
/// child shares with the helper until `execve`.
///
/// # Safety
///
/// The arguments must be valid for the call.
pub unsafe fn with_pass(call: c_long, [a, b, c, d]: [usize; 4]) -> io::Result<c_long> {
    let result: c_long;
    // SAFETY: the caller vouches for the arguments, and the call ignores a fifth. The registers are
    // those of syscall(2). The pass is not left in one, where a later call would carry it unasked.
    unsafe {
        #[cfg(target_arch = "x86_64")]
        asm!(
            "syscall", "xor r8d, r8d",
            inlateout("rax") call => result,
            in("rdi") a, in("rsi") b, in("rdx") c, in("r10") d, inout("r8") pass() => _,
            lateout("rcx") _, lateout("r11") _,
            options(nostack),
        );
        #[cfg(target_arch = "aarch64")]
        asm!(
            "svc 0", "mov x4, xzr",
            in("x8") call,
            inlateout("x0") a => result,
            in("x1") b, in("x2") c, in("x3") d, inout("x4") pass() => _,
            options(nostack),
        );
    }
    match result {
        -4095..0 => Err(io::Error::from_raw_os_error(-result as c_int)),
        _ => Ok(result),
    }
}

pub fn exit(code: c_int) -> ! {
    // SAFETY: `_exit` takes no pointers.
    unsafe { libc::_exit(code) }
}

/// Forks with these flags of `clone`, and returns 0 in the child. The process must have one thread,
/// and no filter yet.
pub fn fork(flags: c_int) -> io::Result<pid_t> {
    // SAFETY: with no new stack this is a fork, and the helper never has a second thread.
    unsafe { with_pass(libc::SYS_clone, [flags as _, 0, 0, 0]).map(|pid| pid as pid_t) }
}

/// Says whether processes of the same user may look into this one's memory.
pub fn set_dumpable(is_dumpable: bool) -> io::Result<()> {
    let arguments = [libc::PR_SET_DUMPABLE as _, is_dumpable.into(), 0, 0];
    // SAFETY: this option takes no pointers.
    unsafe { with_pass(libc::SYS_prctl, arguments).map(drop) }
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

pub fn memory_file() -> io::Result<File> {
    let arguments = [c"memfd".as_ptr() as _, libc::MFD_CLOEXEC as _, 0, 0];
    // SAFETY: the name is a C string, and the new descriptor has no other owner.
    unsafe { Ok(OwnedFd::from_raw_fd(with_pass(libc::SYS_memfd_create, arguments)? as _).into()) }
}

/// Opens a file. One that it makes, anyone may read and run.
pub fn open_at(folder: BorrowedFd, path: &Path, flags: c_int) -> io::Result<File> {
    let (path, flags) = (
        CString::new(path.as_os_str().as_bytes())?,
        flags | libc::O_CLOEXEC,
    );
    let arguments = [
        folder.as_raw_fd() as _,
        path.as_ptr() as _,
        flags as _,
        0o755,
    ];
    // SAFETY: the path is a C string, and the new descriptor has no other owner.
    unsafe { Ok(OwnedFd::from_raw_fd(with_pass(libc::SYS_openat, arguments)? as _).into()) }
}

/// Appends the whole of `from` to `to`.
pub fn copy_all(from: &File, to: &File) -> io::Result<()> {
    let mut offset = 0u64;
    loop {
        let [from, to] = [from, to].map(|file| file.as_raw_fd() as usize);
        // SAFETY: the pointer is to a live 64-bit number.
        match unsafe {
            with_pass(
                libc::SYS_sendfile,
                [to, from, (&raw mut offset) as _, 1 << 30],
            )
        } {
            Ok(0) => return Ok(()),
            Err(cause) if cause.kind() != io::ErrorKind::Interrupted => return Err(cause),
            _ => {}
        }
    }
}

pub fn unlink_at(folder: BorrowedFd, name: &CStr, flags: c_int) -> io::Result<()> {
    let arguments = [folder.as_raw_fd() as _, name.as_ptr() as _, flags as _, 0];
    // SAFETY: the name is a C string.
    unsafe { with_pass(libc::SYS_unlinkat, arguments).map(drop) }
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

/// Whether two living threads have one address space. Not every host lets the helper ask.
pub fn share_memory(a: pid_t, b: pid_t) -> bool {
    const KCMP_VM: usize = 1;
    // SAFETY: `kcmp` of address spaces takes no pointers.
    let order = unsafe { with_pass(libc::SYS_kcmp, [a as _, b as _, KCMP_VM, 0]) };
    matches!(order, Ok(0))
}

/// The CPU time of a process's own threads, living and ended. A mere thread's id gives none.
pub fn process_cpu(pid: pid_t) -> Option<Duration> {
    // SAFETY: all zeroes is a valid `timespec`, and both pointers are to live locals.
    unsafe {
        let (mut clock, mut time) = (0, std::mem::zeroed::<libc::timespec>());
        (libc::clock_getcpuclockid(pid, &mut clock) == 0
            && libc::clock_gettime(clock, &mut time) == 0)
            .then(|| Duration::new(time.tv_sec as u64, time.tv_nsec as u32))
    }
}

/// A set of signals, as `/proc` writes it.
#[derive(Clone, Copy, Default)]
pub struct Signals(pub u64);

impl Signals {
    pub const ALL: Signals = Signals(u64::MAX);

    pub fn contains(self, signal: c_int) -> bool {
        self.0 & Self::bit(signal) != 0
    }

    pub fn extend(&mut self, signals: impl IntoIterator<Item = c_int>) {
        self.0 = (signals.into_iter()).fold(self.0, |set, signal| set | Self::bit(signal));
    }

    /// A number that is no signal has none.
    fn bit(signal: c_int) -> u64 {
        1u64.checked_shl(signal.wrapping_sub(1) as u32).unwrap_or(0)
    }
}

/// Blocks SIGCHLD, and returns a descriptor from which it can be read instead.
pub fn child_signals() -> io::Result<OwnedFd> {
    // SAFETY: all zeroes is the empty set, and the new descriptor has no other owner.
    unsafe {
        let mut set: libc::sigset_t = std::mem::zeroed();
        libc::sigaddset(&mut set, libc::SIGCHLD);
        libc::sigprocmask(libc::SIG_BLOCK, &set, std::ptr::null_mut());
        let fd = libc::signalfd(-1, &set, libc::SFD_CLOEXEC | libc::SFD_NONBLOCK);
        Ok(OwnedFd::from_raw_fd(check(fd)?))
    }
}

/// What has happened to a child or a traced thread.
pub enum Change {
    /// With the status that ptrace(2) describes, less its low eight bits.
    Stopped(pid_t, c_int),
    /// It is still there to be looked at, and is reported again until it is reaped.
    Ended(pid_t),
}

/// `None` if all are running. It fails if there are none.
pub fn next_change() -> io::Result<Option<Change>> {
    let wait = |kind, id: pid_t, flags| {
        // SAFETY: all zeroes is a valid `siginfo_t`, which the kernel fills as for SIGCHLD.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            let flags = flags | libc::WNOHANG | libc::__WALL;
            check(libc::waitid(kind, id as _, &mut info, flags))?;
            io::Result::Ok((info.si_pid(), info.si_code, info.si_status()))
        }
    };
    loop {
        match wait(libc::P_ALL, 0, libc::WEXITED | libc::WNOWAIT)? {
            (0, ..) => return Ok(None),
            // It may have been killed since, and then there is no stop to take.
            (id, libc::CLD_TRAPPED, _) => {
                if let Ok((1.., _, status)) = wait(libc::P_PID, id, libc::WSTOPPED) {
                    return Ok(Some(Change::Stopped(id, status)));
                }
            }
            (id, ..) => return Ok(Some(Change::Ended(id))),
        }
    }
}

/// A child that has ended, with its own use and that of the children that it waited for.
pub struct Reaped {
    pub pid: pid_t,
    pub status: Status,
    pub cpu: Duration,
    pub peak: Bytes,
}

/// For [`reap`], any child.
pub const ANY: pid_t = -1;

/// Reaps a child that has ended; `None` if it still runs. It fails if there is no such child.
pub fn reap(child: pid_t, wait: bool) -> io::Result<Option<Reaped>> {
    let flags = libc::__WALL | if wait { 0 } else { libc::WNOHANG };
    let mut status = 0;
    // SAFETY: all zeroes is a valid `rusage`, and both pointers are to live locals.
    let (pid, usage) = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        (
            check(libc::wait4(child, &mut status, flags, &mut usage))?,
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
