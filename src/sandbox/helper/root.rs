//! The file system that a program sees in the `namespaces` mode.
//!
//! The helper keeps the host's tree, so that it can show another view later. It assembles a
//! read-only root on the side, and each program enters that with `chroot` before it loses its
//! capabilities.

use std::ffi::CString;
use std::fs;
use std::io;
use std::os::unix::fs::symlink;
use std::path::{Path, PathBuf};

use rustix::mount::{self, MountFlags, MountPropagationFlags, UnmountFlags};

use super::sys;
use crate::sandbox::job::MAX_ENTRIES;
use crate::sandbox::view::{DEVICES, Piece, View};
use crate::util::error::{Doing, Result};
use crate::util::units::Bytes;

/// Where the root is assembled. Any folder that no view needs would do.
pub const STAGE: &str = "/sys";
/// The work folder, as the program sees it.
pub const WORK: &str = "/box";
/// The program's own folder, as the program sees it.
pub const PROGRAM: &str = "/program";

const LINKS: &[(&str, &str)] = &[
    ("/dev/fd", "/proc/self/fd"),
    ("/dev/stdin", "/proc/self/fd/0"),
    ("/dev/stdout", "/proc/self/fd/1"),
    ("/dev/stderr", "/proc/self/fd/2"),
    ("/dev/shm", WORK),
    ("/tmp", WORK),
];

const PLAIN: MountFlags = MountFlags::NOSUID.union(MountFlags::NODEV);

/// Cuts the new mount namespace off from the host's, and gives it its own `/proc`.
pub fn isolate() -> Result<()> {
    let private = MountPropagationFlags::PRIVATE | MountPropagationFlags::REC;
    mount::mount_change("/", private).doing("make mounts private")?;
    let only_own_processes = c"hidepid=invisible,subset=pid";
    mount::mount(
        "proc",
        "/proc",
        "proc",
        PLAIN | MountFlags::NOEXEC,
        only_own_processes,
    )
    .doing("mount /proc")?;
    rustix::system::sethostname(b"sandbox").doing("set the host name")?;
    // Something to take down when the first root is built.
    mount_stage().doing("mount a tmpfs")
}

/// Replaces the root with one that shows `view`, and returns the work folder's path out here.
pub fn build(view: &View) -> Result<PathBuf> {
    mount::unmount(STAGE, UnmountFlags::DETACH).doing("take down the last root")?;
    mount_stage().doing("mount a tmpfs")?;
    for piece in view.pieces() {
        let (Piece::Tree(path) | Piece::Link(path, _)) = &piece;
        match &piece {
            Piece::Tree(path) => bind(path, path),
            Piece::Link(path, target) => link(path, target),
        }
        .doing(format_args!("expose {}", path.display()))?;
    }
    for path in DEVICES.iter().chain(&["/proc"]) {
        bind(path.as_ref(), path.as_ref()).doing(format_args!("expose {path}"))?;
    }
    if let Some(program) = &view.program {
        bind(program, PROGRAM.as_ref()).doing(format_args!("expose {}", program.display()))?;
    }
    // A toolchain that lives in /tmp has taken that name already.
    for (path, target) in LINKS.iter().filter(|(path, _)| !staged(path).exists()) {
        link(path.as_ref(), target.as_ref()).doing(format_args!("make {path}"))?;
    }
    let work = staged(WORK);
    fs::create_dir(&work).doing("make the work folder")?;
    make_read_only().doing("make the root read-only")?;
    // One more than is allowed, beside the folder itself, so that passing the limit shows.
    let options = CString::new(format!("mode=0700,nr_inodes={}", MAX_ENTRIES + 2));
    let options = options.doing("spell mount options")?;
    mount::mount(
        "work",
        &work,
        "tmpfs",
        PLAIN | MountFlags::NOATIME,
        &*options,
    )
    .doing("mount the work folder")?;
    Ok(work)
}

/// Sets how much the work folder can hold.
pub fn resize_work(size: Bytes) -> Result<()> {
    let options = format!("size={}", size.0);
    mount::mount_remount(staged(WORK), PLAIN | MountFlags::NOATIME, options)
        .doing("size the work folder")
}

fn mount_stage() -> rustix::io::Result<()> {
    mount::mount("root", STAGE, "tmpfs", PLAIN, c"mode=0755")
}

fn staged(path: impl AsRef<Path>) -> PathBuf {
    let path = path.as_ref();
    Path::new(STAGE).join(path.strip_prefix("/").unwrap_or(path))
}

fn staged_with_parents(path: &Path) -> io::Result<PathBuf> {
    let place = staged(path);
    fs::create_dir_all(place.parent().unwrap_or(&place))?;
    Ok(place)
}

fn bind(source: &Path, path: &Path) -> io::Result<()> {
    let place = staged_with_parents(path)?;
    match source.is_dir() {
        true => fs::create_dir(&place)?,
        false => drop(fs::File::create_new(&place)?),
    }
    Ok(mount::mount_bind_recursive(source, place)?)
}

fn link(path: &Path, target: &Path) -> io::Result<()> {
    symlink(target, staged_with_parents(path)?)
}

fn make_read_only() -> io::Result<()> {
    let stage = CString::new(STAGE)?;
    let change = libc::mount_attr {
        attr_set: libc::MOUNT_ATTR_RDONLY | libc::MOUNT_ATTR_NOSUID,
        attr_clr: 0,
        propagation: 0,
        userns_fd: 0,
    };
    // SAFETY: the path is a C string, and the size is that of the structure.
    let changed = unsafe {
        libc::syscall(
            libc::SYS_mount_setattr,
            libc::AT_FDCWD,
            stage.as_ptr(),
            libc::AT_RECURSIVE,
            &change,
            size_of_val(&change),
        )
    };
    sys::check(changed).map(drop)
}
