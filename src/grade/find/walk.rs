//! Lists the files in a folder of hand-ins. It unpacks zips, and skips what file managers leave,
//! such as `__MACOSX`.

use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;
use walkdir::{DirEntry, WalkDir};

use super::layout::{Names, without_zip};
use crate::util::archive::{self, Bounds};
use crate::util::error::{Doing, Error, Fault, Result, is_host_fault};
use crate::util::interrupt::TemporaryFolder;
use crate::util::text;
use crate::util::units::Bytes;

const MAX_ENTRIES: usize = 500_000;
const MAX_DEPTH: usize = 16;

/// What a zip may hold: that of a whole class, that of one person, and one inside the latter.
const BOUNDS: [Bounds; 3] = [bounds(200_000, 4096), bounds(2000, 256), bounds(500, 32)];

/// How many zips one person's zip may hold.
const MAX_INNER_ZIPS: usize = 16;

const fn bounds(entries: usize, mib: u64) -> Bounds {
    let size = Bytes::mib(mib);
    Bounds { entries, size }
}

/// A file or folder among the hand-ins. A zip counts as a folder.
pub struct FoundEntry {
    /// Its path from the top, as people see it.
    pub parts: Vec<String>,
    pub real: PathBuf,
    pub is_folder: bool,
    /// Why it cannot be read.
    pub refusal: Option<String>,
    /// Whether it is a link to a file that is not its owner's.
    pub is_anothers: bool,
}

/// The entries in the order of their paths, and the folder that the unpacked ones lie in.
pub struct FoundEntries {
    pub entries: Vec<FoundEntry>,
    pub unpacked: TemporaryFolder,
}

struct Walker<'a> {
    listing: FoundEntries,
    names: &'a Names<'a>,
    skipped: &'a [PathBuf],
    zips: usize,
}

/// Lists the folder or zip `top`, but for the canonical paths `skipped`.
pub fn list(top: &Path, names: &Names, skipped: &[PathBuf]) -> Result<FoundEntries> {
    let real = (top.canonicalize()).map_err(|cause| Error::unreadable(top, cause))?;
    let mut walker = Walker {
        listing: FoundEntries {
            entries: Vec::new(),
            unpacked: TemporaryFolder::new().doing("make a temporary folder")?,
        },
        names,
        skipped,
        zips: 0,
    };
    if real.is_dir() {
        std::fs::read_dir(&real).map_err(|cause| Error::unreadable(top, cause))?;
        walker.walk(&real, &[], 0)?;
    } else if archive::is_zip(&real) {
        let folder = walker.unpack(top, 0)?;
        walker.walk(&folder, &[], 0)?;
    } else {
        let message = format!("{} is neither a folder nor a zip", top.display());
        return Err(Error::usage(message)
            .help("give the folder that holds the hand-ins; `judge run` judges one file"));
    }
    let mut listing = walker.listing;
    listing.entries.sort_by(|a, b| a.parts.cmp(&b.parts));
    Ok(listing)
}

impl Walker<'_> {
    /// Adds what is under `folder`, whose own path is `above`. Its zips get `BOUNDS[level]` at most.
    fn walk(&mut self, folder: &Path, above: &[String], level: usize) -> Result<()> {
        let is_wanted = |found: &DirEntry| {
            !is_litter(&found.file_name().to_string_lossy())
                && !self.skipped.iter().any(|path| path == found.path())
        };
        let walk = WalkDir::new(folder).min_depth(1).max_depth(MAX_DEPTH);
        let mut entries = Vec::new();
        for found in walk.sort_by_file_name().into_iter().filter_entry(is_wanted) {
            let (real, is_folder, refusal) = match found {
                Ok(found) => (
                    found.path().to_owned(),
                    found.file_type().is_dir(),
                    refusal(&found),
                ),
                Err(cause) => {
                    let real = cause.path().unwrap_or(folder).to_owned();
                    let cause = std::io::Error::from(cause);
                    if is_host_fault(&cause) {
                        return Err(Error::unreadable(&real, cause));
                    }
                    let cause = cause.kind();
                    (real, true, Some(format!("it cannot be read: {cause}")))
                }
            };
            let below = real.strip_prefix(folder).unwrap_or(&real).iter();
            let parts = below.map(|part| name_of(part.as_bytes()));
            entries.push(FoundEntry {
                parts: above.iter().cloned().chain(parts).collect(),
                real,
                is_folder,
                refusal,
                is_anothers: false,
            });
            if self.listing.entries.len() + entries.len() > MAX_ENTRIES {
                let message =
                    format!("the hand-ins are more than the limit of {MAX_ENTRIES} files");
                return Err(Error::usage(message).help("check that this is the right folder"));
            }
        }
        self.add(entries, level)
    }

    fn add(&mut self, entries: Vec<FoundEntry>, level: usize) -> Result<()> {
        let holders = entries.iter().filter(|e| e.is_folder || e.is_zip()).count();
        let mut zips = 0;
        for mut entry in entries {
            if entry.is_zip() {
                zips += 1;
                let is_named = || self.names.of(without_zip(&entry.parts[0])).is_some();
                let is_whole = level == 0 && entry.parts.len() == 1 && (holders == 1 || is_named());
                let level = if is_whole { 0 } else { level.max(1) };
                entry.is_folder = true;
                entry.refusal = match level >= BOUNDS.len() || level == 2 && zips > MAX_INNER_ZIPS {
                    true => Some("there are too many zips inside zips; unpack it".to_owned()),
                    false => self.enter(&mut entry, level)?,
                };
            }
            self.listing.entries.push(entry);
        }
        Ok(())
    }

    /// Adds what is in a zip, or else says why not. Only a fault of the host is an error.
    fn enter(&mut self, zip: &mut FoundEntry, level: usize) -> Result<Option<String>> {
        match self.unpack(&zip.real, level) {
            Ok(folder) => {
                self.walk(&folder, &zip.parts, level + 1)?;
                zip.real = folder;
                Ok(None)
            }
            Err(error) if error.fault() == Fault::Usage => Ok(Some(reason(&error, zip))),
            Err(error) => Err(error),
        }
    }

    fn unpack(&mut self, zip: &Path, level: usize) -> Result<PathBuf> {
        self.zips += 1;
        let folder = self.listing.unpacked.path().join(self.zips.to_string());
        archive::unpack(zip, &folder, BOUNDS[level])
            .inspect_err(|_| drop(std::fs::remove_dir_all(&folder)))?;
        folder.canonicalize().doing("find an unpacked zip")
    }
}

impl FoundEntry {
    pub fn path(&self) -> String {
        self.parts.join("/")
    }

    pub fn name(&self) -> &str {
        self.parts.last().map_or("", String::as_str)
    }

    fn is_zip(&self) -> bool {
        !self.is_folder && self.refusal.is_none() && without_zip(self.name()) != self.name()
    }
}

/// An error about `entry` or its folder, on one line and without the host's paths.
pub fn reason(error: &Error, entry: &FoundEntry) -> String {
    let mut words = error.to_string().replace("\nhelp: ", "; ");
    for (real, name) in entry.real.ancestors().zip(entry.parts.iter().rev()) {
        if real.parent().and_then(Path::parent).is_some() {
            words = words.replace(&*real.to_string_lossy(), name);
        }
    }
    let own = format!("{}: ", entry.name());
    words.strip_prefix(&own).unwrap_or(&words).to_owned()
}

/// A file's name in one spelling, whichever system wrote it.
fn name_of(bytes: &[u8]) -> String {
    match str::from_utf8(bytes) {
        Ok(name) => name.nfc().collect(),
        Err(_) => text::decode(bytes),
    }
}

fn refusal(found: &DirEntry) -> Option<String> {
    // A link may lead no further than its own folder. `links` sees to folders that people share.
    let leads_to_own_file = || {
        let (real, folder) = (found.path().canonicalize(), found.path().with_file_name(""));
        // A zip is unpacked before it is known whose it is.
        let name = found.file_name().to_string_lossy();
        found.depth() > 1
            && without_zip(&name) == name
            && real.is_ok_and(|real| real.starts_with(folder) && real.is_file())
    };
    let kind = found.file_type();
    if kind.is_symlink() {
        let why =
            "it is a symbolic link, and not to a file in its own folder; hand in the file itself";
        (!leads_to_own_file()).then(|| why.to_owned())
    } else if kind.is_dir() {
        (found.depth() == MAX_DEPTH).then(|| format!("it lies {MAX_DEPTH} folders deep"))
    } else if !kind.is_file() {
        Some("it is not a regular file".to_owned())
    } else {
        let extension = found.path().extension()?.to_str()?.to_lowercase();
        let is_archive = archive::OTHER_EXTENSIONS.contains(&&*extension);
        is_archive.then(|| "it is an archive, but not a zip; unpack it".to_owned())
    }
}

/// Whether an editor or an operating system left a file or folder of this name.
fn is_litter(name: &str) -> bool {
    const NAMES: &str = ".git .gitignore .gitattributes .gitkeep .svn .hg .vscode .vs .idea .cph \
        __pycache__ .ipynb_checkpoints .directory .localized .Trashes .Spotlight-V100 .fseventsd \
        $RECYCLE.BIN .venv ehthumbs.db Icon\r";
    const STARTS: [&str; 5] = [".#", "~$", ".~lock.", ".Trash-", "cmake-build-"];
    const ENDS: [&str; 6] = [
        "~",
        ".dSYM",
        ".swp",
        ".swo",
        ".kate-swp",
        ":Zone.Identifier",
    ];
    archive::is_litter(name)
        || NAMES.split(' ').any(|known| known == name)
        || STARTS.iter().any(|start| name.starts_with(start))
        || ENDS.iter().any(|end| name.ends_with(end))
        || name.starts_with('#') && name.ends_with('#')
}
