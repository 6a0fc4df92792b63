//! A temporary file that holds the reports until the results are written, so that memory use does
//! not grow with their number.

use std::fs::File;
use std::io::{self, Read};
use std::os::unix::fs::FileExt;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::util::error::{Doing, Error, Result};

pub struct Spool {
    file: File,
    end: AtomicU64,
}

/// Where a text lies in a [`Spool`].
#[derive(Clone, Copy)]
pub struct SpoolRange {
    start: u64,
    length: usize,
}

impl Spool {
    pub fn new(folder: &Path) -> Result<Self> {
        Ok(Spool {
            file: tempfile::tempfile_in(folder)
                .map_err(|cause| Error::unwritable(folder, cause))?,
            end: AtomicU64::new(0),
        })
    }

    pub fn put(&self, text: &str) -> Result<SpoolRange> {
        let length = text.len();
        let start = self.end.fetch_add(length as u64, Relaxed);
        (self.file.write_all_at(text.as_bytes(), start))
            .doing("set a report aside in the output folder")?;
        Ok(SpoolRange { start, length })
    }

    pub fn get(&self, span: SpoolRange) -> Result<String> {
        let mut bytes = vec![0; span.length];
        (self.file.read_exact_at(&mut bytes, span.start)).doing("read a report back")?;
        String::from_utf8(bytes).doing("read a report back")
    }
}

/// Reads texts one after another, each made only when its turn comes.
pub struct Joined<I> {
    texts: I,
    current: io::Cursor<String>,
}

impl<I> Joined<I> {
    pub fn new(texts: I) -> Self {
        let current = io::Cursor::default();
        Joined { texts, current }
    }
}

impl<I: Iterator<Item = Result<String>>> Read for Joined<I> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        while self.current.position() == self.current.get_ref().len() as u64 {
            match self.texts.next() {
                Some(text) => self.current = io::Cursor::new(text.map_err(io::Error::other)?),
                None => break,
            }
        }
        self.current.read(buffer)
    }
}
