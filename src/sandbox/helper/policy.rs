//! Which system calls a program may make. Any call not named here is refused.

use libc::*;

/// What the rules depend on.
#[derive(Clone, Copy)]
pub struct Setup {
    /// Whether there is a tracer, and with it a guard.
    pub is_traced: bool,
    /// Whether the program sees the host's own folders, and works in one of them.
    pub is_on_the_host: bool,
    /// Whether `truncate` reaches only the files that the program may write.
    pub confines_truncation: bool,
}

/// What the filter does with a call.
#[derive(Clone, Copy)]
pub enum Action {
    Allow,
    /// Fails the call with this `errno`, or with 0 skips it and reports success.
    Fail(c_int),
    /// The guard decides. In a run that is not traced, the call is allowed.
    Watch,
    /// The guard refuses the call and names it. Where it cannot, the call fails with this `errno`.
    Ask(c_int),
}

/// A test of one argument, by its position.
#[derive(Clone, Copy)]
pub enum Test {
    /// Its low 32 bits are this value.
    Is(u32, c_int),
    /// Its low 32 bits, under the mask, are the value: `(position, mask, value)`.
    Masked(u32, c_int, c_int),
    /// It has one of these bits.
    Has(u32, c_int),
    /// It is 4 GiB or more.
    Huge(u32),
    /// It is the helper's pass.
    Pass(u32),
}

/// For `call`, the action of the first test that holds, or else `otherwise`.
pub struct Rule {
    pub call: c_long,
    pub cases: Vec<(Test, Action)>,
    pub otherwise: Action,
}

/// Expands to the calls named, and on x86-64 also to the older ones that only it has.
macro_rules! calls {
    ($($call:ident)* $(; $($old:ident)*)?) => {
        &[$($call,)* $($(#[cfg(target_arch = "x86_64")] $old,)*)?]
    };
}

// The `libc` crate lacks these numbers for AArch64.
#[cfg(target_arch = "aarch64")]
use missing::*;
#[cfg(target_arch = "aarch64")]
#[allow(non_upper_case_globals)]
mod missing {
    pub const SYS_renameat: libc::c_long = 38;
    pub const SYS_sync_file_range: libc::c_long = 84;
    pub const SYS_getrlimit: libc::c_long = 163;
    pub const SYS_setrlimit: libc::c_long = 164;
}

/// Calls that act only on the caller, or on files that it can reach.
pub const HARMLESS: &[c_long] = calls![
    SYS_read SYS_write SYS_readv SYS_writev SYS_pread64 SYS_pwrite64 SYS_preadv SYS_pwritev
    SYS_preadv2 SYS_pwritev2 SYS_lseek SYS_close SYS_dup SYS_dup3 SYS_pipe2
    SYS_copy_file_range SYS_tee SYS_ftruncate SYS_flock
    SYS_fstat SYS_newfstatat SYS_statx SYS_statfs SYS_fstatfs SYS_faccessat SYS_faccessat2
    SYS_readlinkat SYS_getdents64 SYS_getcwd SYS_chdir SYS_fchdir SYS_umask
    SYS_mkdirat SYS_mknodat SYS_renameat SYS_renameat2 SYS_symlinkat
    SYS_brk SYS_munmap SYS_mremap SYS_mprotect SYS_madvise SYS_msync SYS_mincore SYS_membarrier
    SYS_mlock SYS_mlock2 SYS_munlock SYS_mlockall SYS_munlockall SYS_getrlimit
    SYS_futex SYS_set_robust_list SYS_set_tid_address SYS_rseq SYS_sched_yield
    SYS_rt_sigaction SYS_rt_sigprocmask SYS_rt_sigreturn SYS_rt_sigpending SYS_rt_sigtimedwait SYS_rt_sigsuspend
    SYS_sigaltstack SYS_signalfd4 SYS_restart_syscall
    SYS_exit SYS_exit_group SYS_wait4 SYS_waitid SYS_pidfd_open
    SYS_ppoll SYS_pselect6 SYS_epoll_create1 SYS_epoll_ctl SYS_epoll_pwait SYS_epoll_pwait2
    SYS_eventfd2 SYS_sendto SYS_recvfrom SYS_sendmsg SYS_recvmsg SYS_sendmmsg SYS_recvmmsg
    SYS_shutdown
    SYS_getsockname SYS_getpeername SYS_getsockopt
    SYS_clock_gettime SYS_clock_getres SYS_clock_nanosleep SYS_nanosleep SYS_gettimeofday
    SYS_times SYS_getrusage SYS_getitimer
    SYS_timer_gettime SYS_timer_getoverrun SYS_timer_delete SYS_timerfd_create
    SYS_timerfd_settime SYS_timerfd_gettime
    SYS_getpid SYS_getppid SYS_gettid SYS_getpgid SYS_getsid SYS_getuid SYS_geteuid SYS_getgid
    SYS_getegid SYS_getresuid SYS_getresgid SYS_getgroups SYS_capget SYS_getpriority
    SYS_sched_getaffinity SYS_sched_getparam SYS_sched_getscheduler SYS_sched_get_priority_max
    SYS_sched_get_priority_min SYS_sched_rr_get_interval SYS_getcpu SYS_uname SYS_sysinfo SYS_getrandom
    ; SYS_creat SYS_stat SYS_lstat SYS_access SYS_readlink SYS_getdents SYS_mkdir SYS_mknod
    SYS_rmdir SYS_rename SYS_symlink SYS_dup2 SYS_pipe SYS_poll
    SYS_select SYS_epoll_create SYS_epoll_wait SYS_eventfd SYS_signalfd SYS_pause SYS_alarm SYS_time
    SYS_getpgrp SYS_arch_prctl
];

/// Calls that give a program nothing, because it has no capabilities.
pub const POWERLESS: &[c_long] = calls![
    SYS_mount SYS_umount2 SYS_mount_setattr
    SYS_landlock_create_ruleset SYS_landlock_add_rule SYS_landlock_restrict_self
    SYS_setuid SYS_setgid SYS_setreuid SYS_setregid SYS_setresuid SYS_setresgid
];

/// Calls that runtimes try and can do without, so their refusal explains no failure.
const OPTIONAL: &[c_long] = calls![
    SYS_clone3 SYS_openat2 SYS_io_uring_setup SYS_pidfd_send_signal SYS_pkey_alloc SYS_futex_waitv
    SYS_get_mempolicy SYS_set_mempolicy SYS_mbind SYS_readahead
    SYS_setsockopt SYS_sched_setparam SYS_sched_getattr
    SYS_getxattr SYS_lgetxattr SYS_fgetxattr SYS_listxattr SYS_llistxattr SYS_flistxattr
];

/// Calls that seem to succeed. They would only keep the host's disk busy, or change how a thread is
/// scheduled, which Mono insists on.
const NEEDLESS: &[c_long] = calls![
    SYS_fsync SYS_fdatasync SYS_sync SYS_syncfs SYS_sync_file_range SYS_sched_setscheduler
    SYS_fadvise64
];

/// Calls that start a process or a thread.
pub const FORKS: &[c_long] = calls![SYS_clone; SYS_fork SYS_vfork];

/// Calls that keep a pipe locked while they wait for a socket. The helper would wait for that lock.
pub const SPLICES: &[c_long] = calls![SYS_splice SYS_sendfile];

/// Calls that run another program.
pub const EXECUTIONS: &[c_long] = calls![SYS_execve SYS_execveat];

/// Calls that open a file. Its flags follow its path.
pub const OPENS: &[c_long] = calls![SYS_openat; SYS_open];

/// Calls that remove a file.
pub const REMOVALS: &[c_long] = calls![SYS_unlinkat; SYS_unlink];

/// The calls that the C library makes its semaphores with, and which of their arguments are paths.
const WITH_PATHS: &[(&[c_long], &[usize])] = &[
    (calls![SYS_openat SYS_unlinkat], &[1]),
    (calls![SYS_linkat], &[1, 3]),
    (calls![; SYS_open SYS_unlink], &[0]),
    (calls![; SYS_link], &[0, 1]),
];

/// Calls whose second and third arguments are the bytes to write.
pub const PLAIN_WRITES: &[c_long] = calls![SYS_write SYS_sendto];

/// Calls in which a program waits for input.
pub const READS: &[c_long] = calls![
    SYS_read SYS_readv SYS_ppoll SYS_pselect6 SYS_epoll_pwait SYS_epoll_pwait2
    ; SYS_poll SYS_select SYS_epoll_wait
];

/// Calls in which a program waits for room in a pipe.
pub const WRITES: &[c_long] = calls![SYS_write SYS_writev];

/// Calls that send a signal to the process or thread in their first argument.
pub const SIGNALS: &[c_long] =
    calls![SYS_kill SYS_tkill SYS_tgkill SYS_rt_sigqueueinfo SYS_rt_tgsigqueueinfo];

/// Calls that start a timer: which argument has its period, and how many units of that make a second.
pub const TIMERS: [(c_long, usize, u64); 2] = [
    (SYS_setitimer, 1, 1_000_000),
    (SYS_timer_settime, 2, 1_000_000_000),
];

/// Calls that set a limit of the kernel.
pub const LIMITS: &[c_long] = calls![SYS_prlimit64 SYS_setrlimit];

/// Calls that change a file's attributes. Landlock does not cover them.
pub const ATTRIBUTES: &[c_long] = calls![
    SYS_fchmod SYS_fchmodat SYS_fchown SYS_fchownat SYS_utimensat
    ; SYS_chmod SYS_chown SYS_lchown SYS_utime SYS_utimes SYS_futimesat
];

/// The flags of `clone` that make a namespace, or a task that is not traced.
const ESCAPING: c_int = CLONE_UNTRACED
    | CLONE_NEWUSER
    | CLONE_NEWNS
    | CLONE_NEWPID
    | CLONE_NEWNET
    | CLONE_NEWIPC
    | CLONE_NEWUTS
    | CLONE_NEWCGROUP;

/// The bits of a socket's type that are not flags.
const SOCKET_KIND: c_int = 0xf;

/// Which arguments of `call` are paths that the guard may redirect.
pub fn path_positions(call: c_long) -> &'static [usize] {
    let found = WITH_PATHS.iter().find(|(calls, _)| calls.contains(&call));
    found.map_or(&[], |(_, positions)| positions)
}

/// Whether `socketpair` with these arguments makes two sockets that reach only each other.
pub fn is_connected_pair(family: c_int, kind: c_int) -> bool {
    family == AF_UNIX && [SOCK_STREAM, SOCK_SEQPACKET].contains(&(kind & SOCKET_KIND))
}

/// Whether `clone` with these flags would make a task that the helper cannot confine or measure.
pub fn escapes(flags: c_int) -> bool {
    flags & ESCAPING != 0 || flags & (CLONE_THREAD | CLONE_FILES) == CLONE_THREAD
}

/// What a refused call was for, completing "it tried to ...".
pub fn purpose(call: c_long) -> String {
    const PURPOSES: &[(&[c_long], &str)] = &[
        (
            calls![SYS_socket SYS_socketpair SYS_connect SYS_bind SYS_listen],
            "open a network connection or a socket",
        ),
        (
            calls![SYS_ptrace SYS_process_vm_readv SYS_process_vm_writev SYS_pidfd_getfd],
            "trace another process",
        ),
        (SIGNALS, "signal a process outside its run"),
        (calls![SYS_setsid SYS_setpgid], "leave its process group"),
        (
            calls![SYS_clone SYS_unshare SYS_setns],
            "make or enter a namespace",
        ),
        (ATTRIBUTES, "change a file's mode, owner or times"),
        (
            calls![SYS_shmget SYS_semget SYS_msgget SYS_mq_open],
            "use System V or message-queue IPC",
        ),
        (calls![SYS_truncate], "cut a file short by its name"),
        (
            calls![SYS_prlimit64 SYS_sched_setaffinity],
            "reach another process's limits",
        ),
    ];
    match PURPOSES.iter().find(|(calls, _)| calls.contains(&call)) {
        Some((_, purpose)) => (*purpose).to_owned(),
        None => format!("make system call {call}"),
    }
}

/// Every call that is not simply allowed, and that is not left to the guard to refuse.
pub fn rules(setup: Setup) -> Vec<Rule> {
    use Action::{Allow, Ask, Fail, Watch};
    use Test::{Has, Huge, Is, Masked, Pass};

    let rule = |call, cases: &[(Test, Action)], otherwise| Rule {
        call,
        cases: cases.to_vec(),
        otherwise,
    };
    // A program with folders of its own needs no redirection, and has no disk to fill.
    let on_the_host = if setup.is_on_the_host { Watch } else { Allow };
    // Before Linux 6.2, Landlock lets a file be emptied by opening it this way.
    let open = |call, flags| {
        let truncates = |access| {
            (
                Masked(flags, O_TRUNC | O_ACCMODE, O_TRUNC | access),
                Fail(EACCES),
            )
        };
        let cases = [
            truncates(O_RDONLY),
            truncates(O_ACCMODE),
            (Masked(flags, O_TMPFILE, O_TMPFILE), on_the_host),
            (Has(flags, O_DIRECTORY | O_PATH), Allow),
            (Has(flags, O_CREAT | O_NOFOLLOW), on_the_host),
        ];
        rule(call, &cases, Allow)
    };
    let ioctls = [FIONREAD, FIONBIO, FIOCLEX, FIONCLEX];
    // These make the kernel signal another process, or hold up its opening of a file.
    const F_SETOWN_EX: c_int = 15;
    let fcntls = [F_SETOWN, F_SETOWN_EX, F_SETLEASE, F_NOTIFY];
    // These would hide a process or its pages from the helper, or let it outlive the helper.
    let prctls = [PR_SET_DUMPABLE, PR_SET_THP_DISABLE, PR_SET_PDEATHSIG];
    let mapping = [
        // Such pages are in no resident set.
        (Has(3, MAP_HUGETLB), Fail(ENOMEM)),
        (Has(3, MAP_SHARED), Watch),
        (Huge(1), Watch),
        (Has(3, MAP_ANONYMOUS), Allow),
        // The dynamic loader passes this flag, and makes nearly all mappings of files.
        (Has(3, MAP_DENYWRITE), Allow),
    ];
    // A datagram socket can send to any path, even when it was made as one of a pair.
    let connected = [SOCK_STREAM, SOCK_SEQPACKET].map(|kind| (Masked(1, SOCKET_KIND, kind), Watch));
    let pairs = [&[(Has(0, !AF_UNIX), Ask(EPERM))], &connected[..]].concat();
    let only_if_traced = |errno| if setup.is_traced { Watch } else { Fail(errno) };
    // A limit on CPU time has the kernel send SIGKILL, and one on tasks has it refuse them.
    let limits =
        |at| [RLIMIT_CPU, RLIMIT_NPROC, RLIMIT_CORE].map(|limit| (Is(at, limit as c_int), Watch));
    let of_another = (Has(0, !0), Ask(EPERM));
    let clones = [
        (Pass(2), Allow),
        (Has(0, ESCAPING), Ask(EPERM)),
        (
            Masked(0, CLONE_THREAD | CLONE_FILES, CLONE_THREAD),
            Ask(EPERM),
        ),
    ];
    // To ask, and to turn address randomisation off, as sanitizers do.
    let personalities = [-1, 0, ADDR_NO_RANDOMIZE].map(|kind| (Is(0, kind), Allow));

    let mut rules = vec![
        rule(SYS_mmap, &mapping, Watch),
        open(SYS_openat, 2),
        #[cfg(target_arch = "x86_64")]
        open(SYS_open, 1),
        rule(
            SYS_ioctl,
            &ioctls.map(|code| (Is(1, code as c_int), Allow)),
            Fail(ENOTTY),
        ),
        rule(
            SYS_fcntl,
            &fcntls.map(|code| (Is(1, code), Fail(EPERM))),
            Allow,
        ),
        rule(
            SYS_prctl,
            &prctls.map(|code| (Is(0, code), Fail(EPERM))),
            Allow,
        ),
        rule(
            SYS_prlimit64,
            &[&[of_another], &limits(1)[..]].concat(),
            Allow,
        ),
        rule(SYS_setrlimit, &limits(0), Allow),
        rule(
            SYS_sched_setaffinity,
            &[(Is(0, 0), Allow)],
            only_if_traced(EPERM),
        ),
        // Its first argument may name a user, whose other processes are no part of the run.
        rule(
            SYS_setpriority,
            &[(Has(0, !0), Fail(EPERM)), (Is(1, 0), Allow)],
            Fail(EPERM),
        ),
        rule(SYS_personality, &personalities, Ask(EPERM)),
        rule(SYS_socketpair, &pairs, Ask(EPERM)),
        rule(SYS_clone, &clones, Watch),
        // It could give a thread descriptors of its own, which the helper would not see.
        rule(
            SYS_close_range,
            &[(Has(2, CLOSE_RANGE_UNSHARE as c_int), Fail(EINVAL))],
            Allow,
        ),
        // It could reserve disk space past the limit on a file's size.
        rule(SYS_fallocate, &[(Is(1, 0), on_the_host)], Fail(EOPNOTSUPP)),
    ];
    let truncation = match setup.confines_truncation {
        true => Allow,
        false => Ask(EPERM),
    };
    // Namespaces keep every other file read-only, so there it is safe even if a listener of the host
    // takes the call from the guard.
    let attributes = match setup.is_traced && !setup.is_on_the_host {
        true => Watch,
        false => Ask(0),
    };
    let alike: [(&[c_long], Action); _] = [
        (&FORKS[1..], Watch),
        (EXECUTIONS, Watch),
        (SPLICES, only_if_traced(EINVAL)),
        (SIGNALS, Watch),
        // A timer can have the kernel send any signal.
        (calls![SYS_timer_create], Watch),
        (
            calls![SYS_setitimer SYS_timer_settime SYS_memfd_create],
            Watch,
        ),
        (REMOVALS, on_the_host),
        (calls![SYS_linkat; SYS_link], on_the_host),
        (calls![SYS_truncate], truncation),
        (ATTRIBUTES, attributes),
        (OPTIONAL, Fail(ENOSYS)),
        (NEEDLESS, Fail(0)),
    ];
    for (calls, action) in alike {
        rules.extend(calls.iter().map(|&call| rule(call, &[], action)));
    }
    rules
}
