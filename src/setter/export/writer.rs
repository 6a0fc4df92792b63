//! Collects the files of an exported package, and writes them as a folder or a zip.

use std::fs::{self, File, Permissions};
use std::io::{self, Read, Seek};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use indexmap::IndexMap;
use zip::write::SimpleFileOptions;

use crate::program::build::Source;
use crate::util::error::{Error, Result};
use crate::util::{disk, interrupt};

#[derive(Default)]
pub struct PackageWriter {
    files: IndexMap<String, FileContent>,
    /// What the user should know about it.
    pub notes: Vec<String>,
}

enum FileContent {
    Bytes(Vec<u8>),
    Copy(PathBuf),
    /// The same as the entry of this name, which is a copy. A zip holds it twice, because not
    /// every judge follows links in one.
    Link(String),
}

fn is_zip(out: &Path) -> bool {
    let extension = out.extension().unwrap_or_default();
    ["zip", "kpp"]
        .iter()
        .any(|zip| extension.eq_ignore_ascii_case(zip))
}

/// Fails if writing to `out` would lose something, or mix old files with new.
pub fn require_room(out: &Path) -> Result<()> {
    let is_empty = out
        .read_dir()
        .is_ok_and(|mut entries| entries.next().is_none());
    match out.symlink_metadata().is_err() || is_empty && !is_zip(out) {
        true => Ok(()),
        false => Err(Error::usage(format!("{} is already there", out.display()))
            .help("remove it, or give --out a new folder or a new zip")),
    }
}

impl PackageWriter {
    /// A file that begins with `#!` is made executable.
    pub fn text(&mut self, name: &str, text: impl Into<Vec<u8>>) {
        self.files
            .insert(name.to_owned(), FileContent::Bytes(text.into()));
    }

    pub fn copy(&mut self, name: &str, from: &Path) {
        self.files
            .insert(name.to_owned(), FileContent::Copy(from.to_owned()));
    }

    pub fn link(&mut self, name: &str, to: &str) {
        self.files
            .insert(name.to_owned(), FileContent::Link(to.to_owned()));
    }

    /// Adds the files of `source`, with `prefix` before each name.
    pub fn source(&mut self, prefix: &str, source: &Source) {
        for file in &source.files {
            self.text(&format!("{prefix}{}", file.name), file.text.as_str());
        }
        for (name, bytes) in &source.data {
            self.text(&format!("{prefix}{name}"), &bytes[..]);
        }
    }

    /// Writes it whole or not at all.
    pub fn write(&self, out: &Path) -> Result<()> {
        let unwritable = |cause| Error::unwritable(out, cause);
        match is_zip(out) {
            true => disk::write(out, self.zipped().map_err(unwritable)?),
            false => self.write_folder(out).map_err(unwritable),
        }
    }

    fn zipped(&self) -> io::Result<File> {
        let mut zip = zip::ZipWriter::new(tempfile::tempfile()?);
        for (name, content) in &self.files {
            let options = SimpleFileOptions::default().unix_permissions(content.mode());
            zip.start_file(name.as_str(), options)?;
            io::copy(&mut self.open(content)?, &mut zip)?;
        }
        let mut file = zip.finish()?;
        file.rewind().map(|()| file)
    }

    fn write_folder(&self, out: &Path) -> io::Result<()> {
        let _no_half_written_folder = interrupt::hold();
        fs::create_dir_all(out)?;
        let aside = tempfile::Builder::new().prefix(".").tempdir_in(out)?;
        for (name, content) in &self.files {
            let path = aside.path().join(name);
            fs::create_dir_all(path.parent().unwrap_or(&path))?;
            if let FileContent::Link(to) = content {
                symlink("../".repeat(name.matches('/').count()) + to, path)?;
            } else {
                let mut file = File::create_new(path)?;
                file.set_permissions(Permissions::from_mode(content.mode()))?;
                io::copy(&mut self.open(content)?, &mut file)?;
            }
        }
        for entry in aside.path().read_dir()? {
            let entry = entry?;
            fs::rename(entry.path(), out.join(entry.file_name()))?;
        }
        Ok(())
    }

    fn open<'a>(&'a self, content: &'a FileContent) -> io::Result<Box<dyn Read + 'a>> {
        match content {
            FileContent::Bytes(bytes) => Ok(Box::new(&bytes[..])),
            FileContent::Copy(path) => Ok(Box::new(File::open(path)?)),
            FileContent::Link(to) => self.open(&self.files[to]),
        }
    }
}

impl FileContent {
    fn mode(&self) -> u32 {
        match self {
            FileContent::Bytes(bytes) if bytes.starts_with(b"#!") => 0o755,
            _ => 0o644,
        }
    }
}
