//! Measures the memory that the kernel holds for a run outside its resident set: pipes, sockets,
//! files with no name, and shared anonymous mappings. Each counts for as long as the run has it.

use std::collections::{HashMap, HashSet};
use std::fs::{self, File, Metadata};
use std::os::unix::fs::{FileTypeExt, MetadataExt};
use std::path::Path;

use libc::pid_t;
use rustix::fs::CWD;

use super::process_tree::{self, Mapping, ProcessTree};
use super::sys;

/// The most memory files that a run may have at once. Each takes one of the helper's descriptors.
const MAX_MEMORY_FILES: usize = 256;

/// What a pipe holds by default, and so what one counts for if it cannot be asked.
const PIPE_CAPACITY: u64 = 64 << 10;

/// What each end of a socket pair counts for. It cannot be opened to ask, so this is the default
/// size of its buffer, which a program may not change.
const SOCKET_CAPACITY: u64 = 208 << 10;

/// A file's device and inode.
type FileId = (u64, u64);

/// The helper's own handle on a memory file, which shows its size when it is only mapped.
struct MemoryFile {
    handle: File,
    id: FileId,
    /// Whether the run no longer had it at the last measurement.
    was_missing: bool,
}

#[derive(Default)]
pub struct Buffers {
    /// The streams and pipes that the run was given.
    given: Vec<FileId>,
    /// Where a file that has no name is counted nowhere else. The first is that of memory files.
    devices: Vec<u64>,
    memory_files: Vec<MemoryFile>,
    /// The size of each shared anonymous mapping, by its inode. All its pages stay for as long as
    /// any part of it is mapped.
    mappings: HashMap<u64, u64>,
    /// Mappings whose inode could not be found, and which so count to the end.
    unidentified: u64,
}

/// What the buffers hold at one moment.
#[derive(Clone, Copy, Default)]
pub struct Held {
    pub files: u64,
    /// At their full size, however little of them has been touched.
    pub mappings: u64,
}

impl Buffers {
    pub fn new(given: Vec<FileId>, devices: Vec<u64>) -> Self {
        Buffers {
            given,
            devices,
            ..Buffers::default()
        }
    }

    pub fn has_room(&self) -> bool {
        self.memory_files.len() < MAX_MEMORY_FILES
    }

    /// Whether the run is known to have made any.
    pub fn are_in_use(&self) -> bool {
        !self.memory_files.is_empty() || !self.mappings.is_empty() || self.unidentified > 0
    }

    /// Takes note of the new memory file `fd`. It fails if another thread has already moved that.
    pub fn add_memory_file(&mut self, thread: pid_t, fd: i64) -> bool {
        let path = format!("/proc/{thread}/fd/{fd}");
        let found = sys::open_at(CWD, path.as_ref(), libc::O_PATH);
        let Ok((file, handle)) = found.and_then(|handle| Ok((handle.metadata()?, handle))) else {
            return false;
        };
        let id = id_of(&file);
        let is_new = self.is_counted_here(&file)
            && self.devices.first() == Some(&file.dev())
            && self.memory_files.iter().all(|known| known.id != id);
        self.memory_files.extend(is_new.then_some(MemoryFile {
            handle,
            id,
            was_missing: false,
        }));
        is_new
    }

    /// Takes note of a new shared mapping. Another thread may have moved it already, or have put
    /// `/dev/zero` in the place of the file that it seemed to be of.
    pub fn add_mapping(&mut self, thread: pid_t, address: u64, length: u64, is_anonymous: bool) {
        let mappings = process_tree::mappings_of(thread);
        let is_new = |it: &&Mapping| it.is_anonymous && !self.mappings.contains_key(&it.inode);
        let new: Vec<_> = mappings.iter().flatten().filter(is_new).collect();
        match (new.iter()).find(|it| it.start == address && it.length >= length) {
            Some(made) => drop(self.mappings.insert(made.inode, length)),
            None if !is_anonymous && mappings.is_some() && new.is_empty() => {}
            None => self.unidentified = self.unidentified.saturating_add(length),
        }
    }

    pub fn measure(&mut self, tree: &ProcessTree) -> Held {
        let (mut held, mut seen, mut has_sockets) = (Held::default(), HashSet::new(), false);
        for (link, file) in tree.open_files() {
            if self.given.contains(&id_of(&file)) || !seen.insert(id_of(&file)) {
                continue;
            }
            has_sockets |= file.file_type().is_socket();
            held.files += match file.file_type() {
                kind if kind.is_fifo() => unread(link.as_ref()).unwrap_or(PIPE_CAPACITY),
                kind if kind.is_socket() => SOCKET_CAPACITY,
                _ if self.is_counted_here(&file) => file.blocks() * 512,
                _ => 0,
            };
        }
        if !self.are_in_use() {
            return held;
        }
        let mapped = tree.mapped_inodes();
        let is_mapped = |inode| mapped.as_ref().is_none_or(|mapped| mapped.contains(&inode));
        let sizes = self
            .mappings
            .iter()
            .filter(|it| is_mapped(*it.0))
            .map(|it| it.1);
        held.mappings = sizes.fold(self.unidentified, |sum, size| sum.saturating_add(*size));
        self.memory_files.retain_mut(|file| {
            let is_open = seen.contains(&file.id);
            // A descriptor that is on its way through a socket shows nowhere.
            let is_missing = !is_open && !is_mapped(file.id.1) && !has_sockets;
            if !is_open && !is_missing {
                held.files += file.handle.metadata().map_or(0, |it| it.blocks() * 512);
            }
            // The run changes as it is looked at, so a file has to be missing twice.
            !(std::mem::replace(&mut file.was_missing, is_missing) && is_missing)
        });
        held
    }

    fn is_counted_here(&self, file: &Metadata) -> bool {
        file.nlink() == 0
            && self.devices.contains(&file.dev())
            && !self.given.contains(&id_of(file))
    }
}

fn id_of(file: &Metadata) -> FileId {
    (file.dev(), file.ino())
}

/// The bytes in the pipe that this link in `/proc` leads to.
fn unread(link: &Path) -> Option<u64> {
    // The link's mode tells which end the program has. Opening that same end changes nothing for it.
    let access = match fs::symlink_metadata(link).ok()?.mode() & libc::S_IRUSR {
        0 => libc::O_WRONLY,
        _ => libc::O_RDONLY,
    };
    let pipe = sys::open_at(CWD, link, access | libc::O_NONBLOCK).ok()?;
    rustix::io::ioctl_fionread(pipe).ok()
}
