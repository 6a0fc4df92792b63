//! Keeps the start and the end of a program's standard error, and drops the middle.

use std::collections::VecDeque;
use std::io;
use std::os::fd::{AsFd, BorrowedFd, OwnedFd};

use rustix::fs::OFlags;
use rustix::io::Errno;

use super::sys;
use crate::util::text::{without_cut_end, without_cut_start};

const HEAD: usize = 32 << 10;
const TAIL: usize = 8 << 10;
const CHUNK: usize = 64 << 10;

pub struct Stderr {
    reader: OwnedFd,
    /// Held open, so that the reader never reports an end that would keep `poll` awake.
    writer: OwnedFd,
    head: Vec<u8>,
    tail: VecDeque<u8>,
    chunk: Vec<u8>,
    /// How many bytes the program has written.
    pub total: u64,
}

impl Stderr {
    pub fn new() -> io::Result<Self> {
        let (reader, writer) = rustix::pipe::pipe_with(rustix::pipe::PipeFlags::CLOEXEC)?;
        rustix::fs::fcntl_setfl(&reader, OFlags::NONBLOCK)?;
        // So that a program under another user id can open /dev/stderr.
        sys::chmod(writer.as_fd(), 0o622)?;
        Ok(Stderr {
            reader,
            writer,
            head: Vec::new(),
            tail: VecDeque::new(),
            chunk: Vec::with_capacity(CHUNK),
            total: 0,
        })
    }

    pub fn reader(&self) -> BorrowedFd<'_> {
        self.reader.as_fd()
    }

    pub fn writer(&self) -> BorrowedFd<'_> {
        self.writer.as_fd()
    }

    /// Reads what is waiting, and returns how much that was.
    pub fn drain(&mut self) -> io::Result<usize> {
        self.chunk.clear();
        match rustix::io::read(
            &self.reader,
            rustix::buffer::spare_capacity(&mut self.chunk),
        ) {
            Ok(_) | Err(Errno::AGAIN) => {}
            Err(cause) => return Err(cause.into()),
        }
        let room = (HEAD - self.head.len()).min(self.chunk.len());
        let (start, rest) = self.chunk.split_at(room);
        self.head.extend(start);
        self.tail.extend(&rest[rest.len().saturating_sub(TAIL)..]);
        self.tail.drain(..self.tail.len().saturating_sub(TAIL));
        self.total += self.chunk.len() as u64;
        Ok(self.chunk.len())
    }

    /// What was kept. The run must have ended.
    pub fn finish(&mut self) -> io::Result<Vec<u8>> {
        while self.drain()? > 0 {}
        let mut kept = std::mem::take(&mut self.head);
        let dropped = self.total - (kept.len() + self.tail.len()) as u64;
        let mut tail = &*self.tail.make_contiguous();
        if dropped > 0 {
            kept.truncate(without_cut_end(&kept).len());
            tail = without_cut_start(tail);
            let dropped = self.total - (kept.len() + tail.len()) as u64;
            kept.extend(format!("\n[{dropped} bytes are cut]\n").bytes());
        }
        kept.extend(tail);
        Ok(kept)
    }
}
