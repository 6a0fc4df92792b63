//! Compiles the [`policy`] to a seccomp filter, and installs it.
//!
//! The crates for this either need a C library or cannot test an argument of every call alike.

use std::io;
use std::os::fd::{FromRawFd, OwnedFd};

use libc::*;

use super::policy::{self, Action, Rule, Setup, Test};
use super::sys;

#[cfg(target_arch = "x86_64")]
const AUDIT_ARCH: u32 = 0xc000_003e;
#[cfg(target_arch = "aarch64")]
const AUDIT_ARCH: u32 = 0xc000_00b7;

// Offsets into `seccomp_data`. Both architectures are little-endian.
const NUMBER: u32 = 0;
const ARCH: u32 = 4;

const fn low(argument: u32) -> u32 {
    16 + 8 * argument
}

const fn high(argument: u32) -> u32 {
    low(argument) + 4
}

/// Installs the filter on this process and all that it will start. It returns whether the calls
/// that it refuses reach the guard, to be named.
///
/// Where two filters differ on a call, a listener's claim comes before a tracer's (seccomp(2)). So
/// under a listener, as WSL and some container managers have, the filter refuses calls by itself.
pub fn install(setup: Setup) -> io::Result<bool> {
    // Without the flag, older kernels slow every filtered program with speculation barriers.
    let flags = SECCOMP_FILTER_FLAG_SPEC_ALLOW;
    // A process can be under only one listener, so asking for one shows whether there is another.
    let with_listener = flags | SECCOMP_FILTER_FLAG_NEW_LISTENER;
    match load(&compile(setup, setup.is_traced), with_listener) {
        Ok(listener) => {
            // SAFETY: with that flag the call returns a new descriptor.
            drop(unsafe { OwnedFd::from_raw_fd(listener as c_int) });
            Ok(setup.is_traced)
        }
        Err(_) => load(&compile(setup, false), flags).map(|_| false),
    }
}

fn load(program: &[sock_filter], flags: c_ulong) -> io::Result<c_long> {
    let program = sock_fprog {
        len: program.len() as u16,
        filter: program.as_ptr().cast_mut(),
    };
    // SAFETY: the kernel only reads the program, which outlives the call.
    sys::check(unsafe { syscall(SYS_seccomp, SECCOMP_SET_MODE_FILTER, flags, &program) })
}

fn compile(setup: Setup, names_refusals: bool) -> Vec<sock_filter> {
    let act = |action| {
        statement(
            BPF_RET | BPF_K,
            match action {
                Action::Watch if setup.is_traced => SECCOMP_RET_TRACE,
                Action::Ask(_) if names_refusals => SECCOMP_RET_TRACE,
                Action::Allow | Action::Watch => SECCOMP_RET_ALLOW,
                Action::Fail(errno) | Action::Ask(errno) => SECCOMP_RET_ERRNO | errno as u32,
            },
        )
    };
    // Calls of another architecture have other numbers. Those of x32 match no number here.
    let mut program = vec![
        read(ARCH),
        jump(BPF_JEQ, AUDIT_ARCH, 1, 0),
        statement(BPF_RET | BPF_K, SECCOMP_RET_KILL_PROCESS),
        read(NUMBER),
    ];
    // These depend on no argument, so the kernel remembers the answer and never runs the filter.
    let mut allowed = [policy::HARMLESS, policy::POWERLESS].concat();
    allowed.sort_unstable();
    for run in allowed.chunk_by(|a, b| a + 1 == *b) {
        program.extend([
            jump(BPF_JGE, run[0] as u32, 0, 2),
            jump(BPF_JGT, run[run.len() - 1] as u32, 1, 0),
            act(Action::Allow),
        ]);
    }
    program.extend(skip_one_unless(Test::Pass(sys::PASS_ARGUMENT)));
    program.extend([act(Action::Allow), read(NUMBER)]);
    for Rule {
        call,
        cases,
        otherwise,
    } in policy::rules(setup)
    {
        let mut body = Vec::new();
        for (test, action) in cases {
            body.extend(skip_one_unless(test));
            body.push(act(action));
        }
        body.push(act(otherwise));
        program.push(jump(BPF_JEQ, call as u32, 0, body.len() as u8));
        program.extend(body);
    }
    program.push(act(Action::Ask(ENOSYS)));
    program
}

fn skip_one_unless(test: Test) -> Vec<sock_filter> {
    match test {
        Test::Is(at, value) => vec![read(low(at)), jump(BPF_JEQ, value as u32, 0, 1)],
        Test::Has(at, bits) => vec![read(low(at)), jump(BPF_JSET, bits as u32, 0, 1)],
        Test::Pass(at) => vec![
            read(low(at)),
            jump(BPF_JEQ, sys::pass() as u32, 0, 3),
            read(high(at)),
            jump(BPF_JEQ, (sys::pass() >> 32) as u32, 0, 1),
        ],
        Test::Huge(at) => vec![read(high(at)), jump(BPF_JEQ, 0, 1, 0)],
        Test::Masked(at, mask, value) => vec![
            read(low(at)),
            statement(BPF_ALU | BPF_AND | BPF_K, mask as u32),
            jump(BPF_JEQ, value as u32, 0, 1),
        ],
    }
}

fn read(offset: u32) -> sock_filter {
    statement(BPF_LD | BPF_W | BPF_ABS, offset)
}

fn statement(code: u32, k: u32) -> sock_filter {
    sock_filter {
        code: code as u16,
        jt: 0,
        jf: 0,
        k,
    }
}

/// Skips `jt` instructions if the comparison holds, and `jf` if it does not.
fn jump(comparison: u32, k: u32, jt: u8, jf: u8) -> sock_filter {
    sock_filter {
        jt,
        jf,
        ..statement(BPF_JMP | comparison | BPF_K, k)
    }
}
