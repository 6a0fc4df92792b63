//! Reads a file of any size through one small buffer, forwards and sometimes back.

use std::fs::File;
use std::io;
use std::os::unix::fs::FileExt;

/// Small enough that two fit in a core's cache. Tests use a tiny one, to meet its edges.
const BUFFER: usize = if cfg!(test) { 7 } else { 128 << 10 };

pub struct Cursor<'a> {
    file: &'a File,
    buffer: Vec<u8>,
    /// The offset in the file of the buffer's first byte.
    start: u64,
    at: usize,
    end: usize,
}

/// Whitespace, as C's `isspace` has it.
#[inline]
pub fn is_space(byte: u8) -> bool {
    matches!(byte, b' ' | b'\t'..=b'\r')
}

/// Whitespace that does not end a line.
#[inline]
pub fn is_blank(byte: u8) -> bool {
    byte != b'\n' && is_space(byte)
}

impl<'a> Cursor<'a> {
    pub fn new(file: &'a File) -> io::Result<Self> {
        let size = file.metadata()?.len().clamp(1, BUFFER as u64);
        Ok(Cursor {
            file,
            buffer: vec![0; size as usize],
            start: 0,
            at: 0,
            end: 0,
        })
    }

    pub fn position(&self) -> u64 {
        self.start + self.at as u64
    }

    pub fn seek(&mut self, position: u64) {
        match position.checked_sub(self.start) {
            Some(at) if at <= self.end as u64 => self.at = at as usize,
            _ => (self.start, self.at, self.end) = (position, 0, 0),
        }
    }

    /// The next bytes. It is empty only at the end of the file.
    #[inline]
    pub fn ahead(&mut self) -> io::Result<&[u8]> {
        if self.at == self.end {
            self.refill()?;
        }
        Ok(&self.buffer[self.at..self.end])
    }

    #[cold]
    fn refill(&mut self) -> io::Result<()> {
        (self.start, self.at) = (self.position(), 0);
        self.end = self.file.read_at(&mut self.buffer, self.start)?;
        Ok(())
    }

    /// Moves over bytes that [`Cursor::ahead`] returned.
    #[inline]
    pub fn advance(&mut self, count: usize) {
        self.at += count;
    }

    #[inline]
    pub fn peek(&mut self) -> io::Result<Option<u8>> {
        Ok(self.ahead()?.first().copied())
    }

    /// Moves over bytes of one kind, and returns the first that is not.
    #[inline]
    pub fn skip(&mut self, kind: impl Fn(u8) -> bool) -> io::Result<Option<u8>> {
        loop {
            match self.peek()? {
                Some(byte) if kind(byte) => self.advance(1),
                other => return Ok(other),
            }
        }
    }

    /// Replaces `taken` with the next bytes of one kind, at most `most` of them.
    pub fn take(
        &mut self,
        kind: impl Fn(u8) -> bool,
        most: usize,
        taken: &mut Vec<u8>,
    ) -> io::Result<()> {
        taken.clear();
        while let Some(byte) = self
            .peek()?
            .filter(|&byte| kind(byte) && taken.len() < most)
        {
            taken.push(byte);
            self.advance(1);
        }
        Ok(())
    }

    /// Moves over a token, or `most` bytes of it, and returns what `read` makes of that.
    #[inline]
    pub fn word<T>(&mut self, most: usize, read: impl FnOnce(&[u8]) -> T) -> io::Result<T> {
        let ahead = self.ahead()?;
        if let Some(length) = ahead.iter().take(most).position(|&byte| is_space(byte)) {
            let made = read(&ahead[..length]);
            self.advance(length);
            return Ok(made);
        }
        let mut word = Vec::new();
        self.take(|byte| !is_space(byte), most, &mut word)?;
        Ok(read(&word))
    }

    /// Moves over the next byte if it is this one.
    pub fn eat(&mut self, byte: u8) -> io::Result<bool> {
        let is_next = self.peek()? == Some(byte);
        self.advance(usize::from(is_next));
        Ok(is_next)
    }

    /// Moves over a UTF-8 byte-order mark at the start of the file.
    pub fn skip_bom(&mut self) -> io::Result<()> {
        if self.ahead()?.starts_with(crate::util::text::UTF8_BOM) {
            self.advance(crate::util::text::UTF8_BOM.len());
        }
        Ok(())
    }
}
