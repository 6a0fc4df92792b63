//! A one-way pipe between two programs, whose ends the judge holds too.
//!
//! Because it holds them, a reader sees the end of its input only when the judge says so, and a
//! writer never gets SIGPIPE. So neither program's death can cause the other's unnoticed.

use std::fs::File;
use std::io::{self, ErrorKind, Read, Write};
use std::os::fd::{AsFd, AsRawFd, BorrowedFd, OwnedFd};
use std::os::unix::fs::MetadataExt;

use rustix::event::{PollFd, PollFlags};
use rustix::fs::{Mode, OFlags, fchmod, fcntl_setfl, open};
use rustix::pipe::{PipeFlags, fcntl_setpipe_size, pipe_with};

use super::{OpenPipe, Probe};

const CHUNK: usize = 64 << 10;

pub struct Channel {
    writer: Option<File>,
    reader: File,
    /// With one, there are two pipes and the judge copies between them.
    relay: Option<Relay>,
    is_deserted: bool,
    is_exhausted: bool,
    /// What was taken from the writer, and is not yet with the reader.
    pending: Vec<u8>,
    /// How many bytes the judge has taken from the writer, and how many of them had no reader.
    pub taken: u64,
    pub thrown_away: u64,
}

struct Relay {
    source: File,
    sink: Option<File>,
}

impl Channel {
    /// A bare pipe, or else one whose bytes pass through [`Channel::pump`].
    pub fn new(is_relayed: bool, capacity: usize) -> io::Result<Self> {
        let (mut reader, writer) = pipe(capacity)?;
        let mut relay = None;
        if is_relayed {
            let (far_reader, sink) = pipe(CHUNK)?;
            let source = std::mem::replace(&mut reader, far_reader);
            fcntl_setfl(&source, OFlags::NONBLOCK)?;
            fcntl_setfl(&sink, OFlags::NONBLOCK)?;
            let sink = Some(sink);
            relay = Some(Relay { source, sink });
        }
        Ok(Channel {
            writer: Some(writer),
            reader,
            relay,
            is_deserted: false,
            is_exhausted: false,
            pending: Vec::new(),
            taken: 0,
            thrown_away: 0,
        })
    }

    pub fn reader(&self) -> BorrowedFd<'_> {
        self.reader.as_fd()
    }

    /// The end to write to, until [`Channel::close`].
    pub fn writer(&self) -> Option<BorrowedFd<'_>> {
        self.writer.as_ref().map(AsFd::as_fd)
    }

    /// Whether the probed program has either end open.
    pub fn is_held_by(&self, program: &Probe) -> bool {
        self.is_read_by(program) || self.is_written_by(program)
    }

    pub fn is_read_by(&self, program: &Probe) -> bool {
        self.descriptors_of(program).any(|it| it.reads)
    }

    pub fn is_written_by(&self, program: &Probe) -> bool {
        self.descriptors_of(program).any(|it| it.writes)
    }

    fn descriptors_of<'a>(&self, program: &'a Probe) -> impl Iterator<Item = &'a OpenPipe> {
        let ends = self.writer.iter().chain([&self.reader]);
        let inodes = Vec::from_iter(ends.flat_map(File::metadata).map(|end| end.ino()));
        (program.open_pipes.iter()).filter(move |it| inodes.contains(&it.inode))
    }

    /// A descriptor that only names `end`, for a program that opens it as `/proc/self/fd/N`. As
    /// with a FIFO, the program then holds no end but those that it opens.
    pub fn name_of(end: BorrowedFd) -> io::Result<OwnedFd> {
        let path = format!("/proc/self/fd/{}", end.as_raw_fd());
        Ok(open(path, OFlags::PATH | OFlags::CLOEXEC, Mode::empty())?)
    }

    /// Lets the reader see the end of its input. The writer must have ended, or closed its end.
    pub fn close(&mut self) {
        self.writer = None;
    }

    /// Throws away whatever is written from now on. The reader must have ended.
    pub fn desert(&mut self) -> io::Result<()> {
        self.is_deserted = true;
        self.pending.clear();
        Ok(fcntl_setfl(&self.reader, OFlags::NONBLOCK)?)
    }

    /// What to wait for before the next [`Channel::pump`].
    pub fn awaited(&self) -> Option<PollFd<'_>> {
        match self.relay.as_ref().and_then(|relay| relay.sink.as_ref()) {
            Some(sink) if !self.pending.is_empty() => Some(PollFd::new(sink, PollFlags::OUT)),
            _ => Some(PollFd::new(self.source()?, PollFlags::IN)),
        }
    }

    /// Moves some bytes on, without waiting, and shows the new ones to `see`. Returns whether
    /// nothing was left to move.
    pub fn pump(&mut self, see: impl FnOnce(&[u8])) -> io::Result<bool> {
        if let Some(mut source) = self.source().filter(|_| self.pending.is_empty()) {
            let mut chunk = vec![0; CHUNK];
            let Some(length) = unless_blocked(source.read(&mut chunk))? else {
                return Ok(true);
            };
            chunk.truncate(length);
            see(&chunk);
            self.taken += length as u64;
            self.is_exhausted = length == 0;
            match self.is_deserted {
                true => self.thrown_away += length as u64,
                false => self.pending = chunk,
            }
        } else if self.pending.is_empty() {
            return Ok(true);
        }
        if let Some(Relay { sink, .. }) = &mut self.relay {
            if let Some(sink) = sink {
                let written = unless_blocked(sink.write(&self.pending))?;
                self.pending.drain(..written.unwrap_or(0));
            }
            sink.take_if(|_| self.is_exhausted);
        }
        Ok(false)
    }

    /// Where the judge reads from, if it has to.
    fn source(&self) -> Option<&File> {
        match &self.relay {
            _ if self.is_exhausted => None,
            Some(relay) => Some(&relay.source),
            None => self.is_deserted.then_some(&self.reader),
        }
    }
}

fn pipe(capacity: usize) -> io::Result<(File, File)> {
    let (reader, writer) = pipe_with(PipeFlags::CLOEXEC)?;
    // So that a program under another user id can open it again, as /dev/stdin or /proc/self/fd/N.
    fchmod(&reader, Mode::from_raw_mode(0o666))?;
    // The kernel refuses a user who has too many large pipes.
    let _ = fcntl_setpipe_size(&reader, capacity);
    Ok((reader.into(), writer.into()))
}

fn unless_blocked(result: io::Result<usize>) -> io::Result<Option<usize>> {
    match result {
        Err(cause) if cause.kind() == ErrorKind::WouldBlock => Ok(None),
        result => result.map(Some),
    }
}
