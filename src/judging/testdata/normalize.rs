//! Normalises the line ends and byte-order marks of test files.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read};
use std::os::unix::fs::FileExt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cache::{Cache, Digest, SealedFile, Stamp, keeps_changing};
use crate::problem::Problem;
use crate::util::error::{Doing, Error, Result};
use crate::util::text::{UTF8_BOM, utf16_of};
use crate::util::units::Bytes;

/// An input or an answer, in the package or in the cache.
#[derive(Clone, Debug)]
pub struct Data {
    pub path: PathBuf,
    /// For what was made and put into the cache.
    blob: Option<Arc<SealedFile>>,
}

impl Data {
    pub fn cached(blob: SealedFile) -> Self {
        Data {
            path: blob.path.clone(),
            blob: Some(Arc::new(blob)),
        }
    }

    /// A file as it is.
    pub fn at(path: &Path) -> Self {
        Data {
            path: path.to_owned(),
            blob: None,
        }
    }

    /// A file of test data, or a clean copy if it has a byte-order mark or CRLF line ends. Those
    /// would fail right programs that read by lines or characters. Where bytes are compared
    /// exactly, and in a binary file, they are data.
    pub fn saved(path: &Path, problem: &Problem, cache: &Cache) -> Result<Self> {
        let as_it_is = Data::at(path);
        if problem.compares_bytes() {
            return Ok(as_it_is);
        }
        let unreadable = |cause| Error::unreadable(path, cause);
        let has_marks = |file: File| is_from_windows(&file, path).map_err(unreadable)?;
        // Looking at a small file is cheaper than looking it up.
        let is_small = path.metadata().map_err(unreadable)?.len() <= ENDS as u64;
        let marked = match is_small && problem.jury.hashes.is_none() {
            true => has_marks(as_it_is.open()?)?,
            false => cache.derived("marks", path, |_| true, has_marks)?,
        };
        if !marked {
            return Ok(as_it_is);
        }
        let found = std::cell::Cell::new(None);
        let is_there = |digest: &Digest| {
            let blob = cache.blob(*digest).ok().flatten();
            blob.map(|blob| found.set(Some(blob))).is_some()
        };
        cache.derived("clean copy", path, is_there, |file| {
            let blob = cache.put_blob(WithoutMarks::new(file).map_err(unreadable)?)?;
            let digest = blob.digest;
            found.set(Some(blob));
            Ok(digest)
        })?;
        found.take().map(Data::cached).ok_or_else(keeps_changing)
    }

    pub fn open(&self) -> Result<File> {
        match File::open(&self.path) {
            opened if self.is_made() => opened.doing("read test data from the cache"),
            opened => opened.map_err(|cause| Error::unreadable(&self.path, cause)),
        }
    }

    /// Whether the judge made it, and so can make it again.
    pub fn is_made(&self) -> bool {
        self.blob.is_some()
    }

    /// The stamps of those of `all` that the judge made, if they are whole.
    pub fn stamps(all: &[&Data]) -> Result<Option<Vec<Stamp>>> {
        let blobs = all.iter().filter_map(|data| data.blob.as_deref());
        blobs.map(SealedFile::stamp).collect()
    }

    /// Its size, or nothing if it is gone, which opening it will tell.
    pub fn size(&self) -> Bytes {
        Bytes(self.path.metadata().map_or(0, |file| file.len()))
    }

    /// The hash of its content. A file is read only if it has changed.
    pub fn digest(&self, cache: &Cache) -> Result<Digest> {
        let hash = |file| Digest::of(file).map_err(|cause| Error::unreadable(&self.path, cause));
        (self.blob.as_ref().map(|blob| blob.digest))
            .map_or_else(|| cache.derived("hash", &self.path, |_| true, hash), Ok)
    }
}

/// How much of each end of a file is looked at.
const ENDS: usize = 4096;

/// The inner error is for UTF-16.
fn is_from_windows(file: &File, path: &Path) -> io::Result<Result<bool>> {
    let read_at = |offset| {
        let mut bytes = vec![0; ENDS];
        let read = file.read_at(&mut bytes, offset)?;
        bytes.truncate(read);
        io::Result::Ok(bytes)
    };
    let mut ends = read_at(0)?;
    if utf16_of(&ends).is_some() {
        let message = format!(
            "{} is in UTF-16, which no submission could read",
            path.display()
        );
        return Ok(Err(Error::usage(message).help(
            "save it as UTF-8; `>` in Windows PowerShell writes UTF-16",
        )));
    }
    if ends.len() == ENDS {
        ends.extend(read_at(file.metadata()?.len().saturating_sub(ENDS as u64))?);
    }
    let is_marked = ends.starts_with(UTF8_BOM) || ends.contains(&b'\r') || ends.ends_with(b"\x1a");
    let is_binary = ends.iter().any(|byte| matches!(byte, 0..=8));
    Ok(Ok(is_marked && !is_binary))
}

/// Reads a file without its byte-order mark or its last Ctrl-Z, with a line feed for each line end.
struct WithoutMarks {
    inner: BufReader<File>,
    after_return: bool,
}

impl WithoutMarks {
    fn new(file: File) -> io::Result<Self> {
        let mut inner = BufReader::with_capacity(256 << 10, file);
        if inner.fill_buf()?.starts_with(UTF8_BOM) {
            inner.consume(UTF8_BOM.len());
        }
        Ok(WithoutMarks {
            inner,
            after_return: false,
        })
    }
}

impl Read for WithoutMarks {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        loop {
            let read = self.inner.read(buffer)?;
            let ends_in_ctrl_z =
                buffer[..read].ends_with(b"\x1a") && self.inner.fill_buf()?.is_empty();
            let mut kept = 0;
            for at in 0..read - usize::from(ends_in_ctrl_z) {
                let byte = buffer[at];
                if !(byte == b'\n' && self.after_return) {
                    buffer[kept] = if byte == b'\r' { b'\n' } else { byte };
                    kept += 1;
                }
                self.after_return = byte == b'\r';
            }
            if kept > 0 || read == 0 {
                return Ok(kept);
            }
        }
    }
}
