//! The `ptrace` requests that the helper makes of a stopped thread.
//!
//! A thread can be killed at any moment, and a request then fails. Its death is reported next, so
//! callers have nothing to do about such a failure.

use std::io;

use libc::{c_int, c_long, c_uint, pid_t};

use super::sys;

pub const IS_X86: bool = cfg!(target_arch = "x86_64");

// Places in the kernel's `user_regs_struct` on x86-64, and in `user_pt_regs` on AArch64.
const WORDS: usize = if IS_X86 { 27 } else { 34 };
const NUMBER: usize = if IS_X86 { 15 } else { 8 };
const RESULT: usize = if IS_X86 { 10 } else { 0 };
const STACK_POINTER: usize = if IS_X86 { 19 } else { 31 };
const ARGUMENTS: [usize; 6] = if IS_X86 {
    [14, 13, 12, 7, 9, 8]
} else {
    [0, 1, 2, 3, 4, 5]
};

const GENERAL_REGISTERS: usize = libc::NT_PRSTATUS as usize;
/// AArch64 keeps the number of the call under way in a register set of its own.
const ARM_SYSTEM_CALL: usize = 0x404;

/// A thread's general registers.
#[derive(Clone, Copy)]
pub struct Registers([u64; WORDS]);

impl Registers {
    pub fn call(&self) -> c_long {
        // The kernel looks at the low half alone.
        c_long::from(self.0[NUMBER] as c_int)
    }

    pub fn arguments(&self) -> [u64; 6] {
        ARGUMENTS.map(|place| self.0[place])
    }

    pub fn set_argument(&mut self, position: usize, value: u64) {
        self.0[ARGUMENTS[position]] = value;
    }

    /// What the call returned: a negated `errno` if it failed.
    pub fn result(&self) -> i64 {
        self.0[RESULT] as i64
    }

    pub fn with_result(mut self, result: i64) -> Self {
        self.0[RESULT] = result as u64;
        self
    }

    pub fn stack_pointer(&self) -> u64 {
        self.0[STACK_POINTER]
    }
}

/// A traced thread, by its id.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Tracee(pub pid_t);

impl Tracee {
    /// Begins to trace it, with these `PTRACE_O_` options. It is not stopped.
    pub fn seize(self, options: c_int) -> io::Result<()> {
        self.order(libc::PTRACE_SEIZE, options)
    }

    pub fn set_options(self, options: c_int) {
        let _ = self.order(libc::PTRACE_SETOPTIONS, options);
    }

    /// Lets it run, and delivers `signal` unless that is 0.
    pub fn resume(self, signal: c_int) {
        let _ = self.order(libc::PTRACE_CONT, signal);
    }

    /// Lets it run until it enters or leaves a call.
    pub fn resume_to_call(self) {
        let _ = self.order(libc::PTRACE_SYSCALL, 0);
    }

    /// Leaves it stopped until SIGCONT, as it would be if it were not traced.
    pub fn listen(self) {
        let _ = self.order(libc::PTRACE_LISTEN, 0);
    }

    /// The thread id that goes with the event at which it is stopped.
    pub fn event_id(self) -> Option<pid_t> {
        let mut id = 0u64;
        // SAFETY: the kernel writes one word.
        unsafe { self.request(libc::PTRACE_GETEVENTMSG, 0, (&raw mut id) as usize) }.ok()?;
        Some(id as pid_t)
    }

    /// The address whose use raised the signal at which it is stopped.
    pub fn fault_address(self) -> Option<u64> {
        // SAFETY: all zeroes is a valid `siginfo_t`, and the kernel writes one.
        unsafe {
            let mut info: libc::siginfo_t = std::mem::zeroed();
            (self.request(libc::PTRACE_GETSIGINFO, 0, (&raw mut info) as usize)).ok()?;
            (info.si_code > 0).then(|| info.si_addr() as u64)
        }
    }

    pub fn registers(self) -> Option<Registers> {
        let mut words = [0; WORDS];
        (self.transfer(libc::PTRACE_GETREGSET, GENERAL_REGISTERS, &mut words)).ok()?;
        Some(Registers(words))
    }

    pub fn set_registers(self, Registers(mut words): Registers) -> io::Result<()> {
        self.transfer(libc::PTRACE_SETREGSET, GENERAL_REGISTERS, &mut words)
    }

    /// Has the call at which it is stopped return `result` without being made.
    pub fn skip_call(self, registers: Registers, result: i64) -> io::Result<()> {
        let mut registers = registers.with_result(result);
        match IS_X86 {
            true => registers.0[NUMBER] = u64::MAX,
            false => self.transfer(libc::PTRACE_SETREGSET, ARM_SYSTEM_CALL, &mut [-1 as c_int])?,
        }
        self.set_registers(registers)
    }

    /// The start of the C string at `address`. The program may change it, so it proves nothing.
    pub fn read_text(self, address: u64, most: usize) -> Vec<u8> {
        // Whole words, so that none reaches into a page past the string.
        let skipped = (address % 8) as usize;
        let words = (address as usize - skipped..=usize::MAX).step_by(8);
        let read = |place| self.read_word(place as u64).map(u64::to_ne_bytes);
        let bytes = words.map_while(read).flatten().skip(skipped);
        bytes.take_while(|&byte| byte != 0).take(most).collect()
    }

    pub fn read_word(self, address: u64) -> Option<u64> {
        let mut word = 0u64;
        // SAFETY: the bare call, unlike the C function, writes the word to its last argument.
        unsafe { self.request(libc::PTRACE_PEEKDATA, address as _, (&raw mut word) as _) }.ok()?;
        Some(word)
    }

    pub fn write_word(self, address: u64, word: u64) -> io::Result<()> {
        // SAFETY: the address is in the other process, and the word is passed by value.
        unsafe { self.request(libc::PTRACE_POKEDATA, address as usize, word as usize) }
    }

    fn transfer<T: Copy>(self, request: c_uint, set: usize, values: &mut [T]) -> io::Result<()> {
        let mut place = libc::iovec {
            iov_base: values.as_mut_ptr().cast(),
            iov_len: size_of_val(values),
        };
        // SAFETY: the kernel reads or writes no more than `place` describes, which is integers.
        unsafe { self.request(request, set, (&raw mut place) as usize) }
    }

    /// A request that takes a number.
    fn order(self, request: c_uint, number: c_int) -> io::Result<()> {
        // SAFETY: no pointer is passed.
        unsafe { self.request(request, 0, number as usize) }
    }

    /// # Safety
    ///
    /// `data` must be valid for the request.
    unsafe fn request(self, request: c_uint, address: usize, data: usize) -> io::Result<()> {
        let arguments = [request as usize, self.0 as usize, address, data];
        // SAFETY: the caller vouches for `data`.
        unsafe { sys::with_pass(libc::SYS_ptrace, arguments) }.map(drop)
    }
}
