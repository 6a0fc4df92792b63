//! The Landlock rules: which files a program may open in the `landlock` mode.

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

/// The first version that covers `truncate`.
pub const COVERS_TRUNCATION: i64 = 3;

/// The first version that keeps signals inside a run.
pub const SCOPES_SIGNALS: i64 = 6;

/// The files of one view, opened once for all its runs.
pub struct Rules(Vec<(PathFd, BitFlags<AccessFs>)>);

/// The version of this kernel's Landlock. It fails if there is none.
pub fn version() -> Result<i64> {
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
    sys::check(version).doing("use Landlock")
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
/// now. It neither allocates nor sets `errno`, so a child may call it before `execve`.
pub fn enter(ruleset: RawFd) -> io::Result<()> {
    const RULE_PATH_BENEATH: usize = 1;
    #[repr(C, packed)]
    struct Rule {
        rights: u64,
        folder: RawFd,
    }
    // SAFETY: the path is a C string, and `Rule` is the kernel's `landlock_path_beneath_attr`.
    unsafe {
        let (own, flags) = (c"/proc/self".as_ptr(), libc::O_PATH | libc::O_CLOEXEC);
        let open = [libc::AT_FDCWD as _, own as _, flags as _, 0];
        let rule = Rule {
            rights: (AccessFs::ReadFile | AccessFs::ReadDir).bits(),
            folder: sys::with_pass(libc::SYS_openat, open)? as RawFd,
        };
        let add = [ruleset as _, RULE_PATH_BENEATH, (&raw const rule) as _, 0];
        sys::with_pass(libc::SYS_landlock_add_rule, add)?;
        sys::with_pass(libc::SYS_landlock_restrict_self, [ruleset as _, 0, 0, 0]).map(drop)
    }
}
