//! Which user a program runs as.
//!
//! The kernel does not hold real root to its limits, and root owns the system's files. So when
//! the judge is root, programs run under a user id that nothing else on the host has.

use std::fs;

use rustix::process::{getegid, geteuid};
use rustix::thread::{self, CapabilitiesSecureBits, CapabilitySet};

use super::sys;
use crate::sandbox::SandboxMode;
use crate::util::error::{Doing, Error, Result};

const NOBODY: u32 = 65534;

/// The id that an ordinary user has inside a user namespace. It is not 0, so that `execve` drops
/// the capabilities that the helper has there.
const INNER_ID: u32 = 1000;

#[derive(Clone, Copy)]
pub enum Identity {
    /// The user who started the judge.
    Same,
    /// This user and group id.
    Other(u32),
}

impl Identity {
    pub fn choose(mode: SandboxMode) -> Result<Self> {
        if mode == SandboxMode::None || !geteuid().is_root() {
            return Ok(Identity::Same);
        }
        let (users, groups) = (id_ranges("uid_map")?, id_ranges("gid_map")?);
        let has = |ranges: &[[u32; 3]], id: u32| {
            (ranges.iter()).any(|&[first, _, count]| id >= first && id - first < count)
        };
        // Above the ranges that distributions and container managers hand out.
        let unused = 0x7100_0000 + (sys::random() as u32 >> 8);
        let usable = |&id: &u32| has(&users, id) && has(&groups, id);
        match [unused, NOBODY].into_iter().find(usable) {
            Some(id) => Ok(Identity::Other(id)),
            // Root of a one-user namespace, and an ordinary user outside it.
            None if users.iter().all(|&[_, outside, _]| outside != 0) => Ok(Identity::Same),
            None => Err(Error::judge(
                "the judge is root, and there is no unprivileged user id to run programs under",
            )),
        }
    }

    /// Writes the id maps of `child`'s new user namespace.
    pub fn map_into(&self, child: libc::pid_t) -> Result<()> {
        let write = |file: &str, text: &str| {
            fs::write(format!("/proc/{child}/{file}"), text)
                .doing(format_args!("write a user namespace's {file}"))
        };
        match self {
            Identity::Same => {
                write("setgroups", "deny")?;
                write("uid_map", &format!("{INNER_ID} {} 1", geteuid().as_raw()))?;
                write("gid_map", &format!("{INNER_ID} {} 1", getegid().as_raw()))
            }
            // Every id stands for itself, so the helper can still reach any user's toolchain.
            Identity::Other(_) => ["uid_map", "gid_map"].into_iter().try_for_each(|file| {
                let line = |[first, _, count]: [u32; 3]| format!("{first} {first} {count}\n");
                write(
                    file,
                    &id_ranges(file)?.into_iter().map(line).collect::<String>(),
                )
            }),
        }
    }

    /// Readies a helper that has no namespaces to start programs without its capabilities.
    ///
    /// Under another user id they keep one, which lets them pass through folders such as root's
    /// home on the way to a toolchain or to their own binary. Landlock still decides what opens.
    pub fn limit_capabilities(&self) -> Result<()> {
        let mut sets = thread::capabilities(None).doing("read capabilities")?;
        let &Identity::Other(id) = self else {
            sets.effective = CapabilitySet::empty();
            sets.permitted = CapabilitySet::empty();
            sets.inheritable = CapabilitySet::empty();
            return thread::set_capabilities(None, sets).doing("drop capabilities");
        };
        sets.inheritable = match sets.permitted.contains(CapabilitySet::DAC_READ_SEARCH) {
            true => CapabilitySet::DAC_READ_SEARCH,
            false => CapabilitySet::DAC_OVERRIDE,
        };
        thread::set_capabilities(None, sets)
            .and_then(|()| thread::configure_capability_in_ambient_set(sets.inheritable, true))
            .and_then(|()| {
                thread::set_capabilities_secure_bits(CapabilitiesSecureBits::NO_SETUID_FIXUP)
            })
            .doing("prepare to leave root")?;
        // A container's root may not look into other users' processes in /proc. What counts there
        // is the id for file access, so the helper takes that of its programs.
        if !sets.effective.contains(CapabilitySet::SYS_PTRACE) {
            // SAFETY: these calls take no pointers.
            unsafe { (libc::setfsgid(id), libc::setfsuid(id)) };
        }
        Ok(())
    }
}

/// The lines of one of this process's id maps: first id, first id outside, count.
fn id_ranges(file: &str) -> Result<Vec<[u32; 3]>> {
    let text = match fs::read_to_string(format!("/proc/self/{file}")) {
        // A kernel without user namespaces has every id.
        Err(cause) if cause.kind() == std::io::ErrorKind::NotFound => {
            return Ok(vec![[0, 0, u32::MAX]]);
        }
        read => read.doing("read the id map")?,
    };
    let numbers: Vec<u32> = text.split_whitespace().flat_map(str::parse).collect();
    Ok(numbers.as_chunks().0.to_vec())
}
