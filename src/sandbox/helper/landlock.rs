//! What a program may open in the `landlock` mode.

use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd, RawFd};
use std::path::Path;

use ::landlock::{
    ABI, Access, AccessFs, AccessNet, BitFlags, PathBeneath, PathFd, Ruleset, RulesetAttr,
    RulesetCreatedAttr, RulesetError, Scope,
};

use super::sys;
use crate::sandbox::view::{DEVICES, Piece, View};
use crate::util::error::{Doing, Error, Result};

/// The newest version whose rights are asked for. Older kernels enforce those that they know, and
/// the seccomp filter covers the rest.
const VERSION: ABI = ABI::V6;

/// The first version that keeps signals inside a run.
const SCOPED_VERSION: i64 = 6;

/// The files of one view, opened once for all its runs.
pub struct Rules(Vec<(PathFd, BitFlags<AccessFs>)>);

/// Whether Landlock keeps signals inside a run by itself. It fails if there is no Landlock.
pub fn scopes_signals() -> Result<bool> {
    const ASK_VERSION: usize = 1;
    // SAFETY: asked for its version, the call takes no pointer.
    let version = unsafe {
        libc::syscall(
            libc::SYS_landlock_create_ruleset,
            0usize,
            0usize,
            ASK_VERSION,
        )
    };
    Ok(sys::check(version).doing("use Landlock")? >= SCOPED_VERSION)
}

impl Rules {
    pub fn open(view: &View) -> Result<Self> {
        let trees = view.pieces().into_iter().filter_map(|piece| match piece {
            Piece::Tree(path) => Some(path),
            Piece::Link(..) => None,
        });
        let rule = |path: &Path, rights| Ok((PathFd::new(path).doing("expose a file")?, rights));
        let mut rules = Vec::new();
        for path in trees.chain(view.program.clone()) {
            rules.push(match path.is_dir() {
                true => rule(&path, AccessFs::from_read(VERSION)),
                false => rule(&path, AccessFs::ReadFile | AccessFs::Execute),
            });
        }
        let read_write = AccessFs::ReadFile | AccessFs::WriteFile;
        rules.extend(DEVICES.iter().map(|path| rule(path.as_ref(), read_write)));
        rules.into_iter().collect::<Result<_>>().map(Rules)
    }

    /// A ruleset for one run, which may also do as it likes in `work`.
    pub fn ruleset(&self, work: BorrowedFd) -> Result<OwnedFd> {
        let in_work = AccessFs::from_all(VERSION) & !(AccessFs::MakeChar | AccessFs::MakeBlock);
        let rules = self.0.iter().map(|(fd, rights)| (fd.as_fd(), *rights));
        let rules = rules.chain([(work, in_work)]);
        let create = || {
            Ruleset::default()
                .handle_access(AccessFs::from_all(VERSION))?
                .handle_access(AccessNet::from_all(VERSION))?
                .scope(Scope::from_all(VERSION))?
                .create()?
                .add_rules(
                    rules.map(|(fd, rights)| Ok::<_, RulesetError>(PathBeneath::new(fd, rights))),
                )
        };
        let ruleset: Option<OwnedFd> = create().doing("make a Landlock ruleset")?.into();
        ruleset.ok_or_else(|| Error::judge("Landlock is not enforced"))
    }
}

/// Confines the calling process to `ruleset` and to its own folder in `/proc`, which exists only
/// now. It does not allocate, so it may run between `vfork` and `execve`.
pub fn enter(ruleset: RawFd) -> io::Result<()> {
    const RULE_PATH_BENEATH: usize = 1;
    #[repr(C, packed)]
    struct Rule {
        rights: u64,
        folder: RawFd,
    }
    // SAFETY: the path is a C string, and `Rule` is the kernel's `landlock_path_beneath_attr`.
    unsafe {
        let own = libc::open(c"/proc/self".as_ptr(), libc::O_PATH | libc::O_CLOEXEC);
        let rule = Rule {
            rights: (AccessFs::ReadFile | AccessFs::ReadDir).bits(),
            folder: sys::check(own)?,
        };
        sys::check(libc::syscall(
            libc::SYS_landlock_add_rule,
            ruleset,
            RULE_PATH_BENEATH,
            &rule,
            0usize,
        ))?;
        sys::check(libc::syscall(
            libc::SYS_landlock_restrict_self,
            ruleset,
            0usize,
        ))
        .map(drop)
    }
}
