//! Unpacks zips, with any usual encoding of names, and guards against path traversal and zip bombs.

use std::fs::{self, File, Permissions};
use std::io::{self, BufReader, Read};
use std::os::unix::fs::{PermissionsExt, symlink};
use std::path::{Path, PathBuf};

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, GBK, UTF_8};
use unicode_normalization::UnicodeNormalization;
use zip::ZipArchive;
use zip::result::ZipError;

use crate::util::error::{Error, Result, is_host_fault, unless_unfit};
use crate::util::text::{cut, is_likely_gbk, one_line};
use crate::util::units::Bytes;

/// The most folders that an entry may lie under.
const MAX_DEPTH: usize = 32;

/// The longest target of a symbolic link.
const MAX_LINK: u64 = 4096;

/// The most that an archive may hold.
#[derive(Clone, Copy, Debug)]
pub struct Bounds {
    pub entries: usize,
    /// Unpacked.
    pub size: Bytes,
}

/// The extensions of archives that are no zips, and so cannot be unpacked.
pub const OTHER_EXTENSIONS: [&str; 7] = ["rar", "7z", "tar", "gz", "tgz", "bz2", "xz"];

type Zip = ZipArchive<BufReader<File>>;

struct ZipEntry {
    index: usize,
    /// Relative, and free of `.` and `..`.
    path: PathBuf,
    size: u64,
    kind: EntryKind,
}

#[derive(Clone, Copy, PartialEq)]
enum EntryKind {
    Folder,
    File { mode: u32 },
    Link,
}

/// Whether the file at `path` begins as a zip does, whatever its name.
pub fn is_zip(path: &Path) -> bool {
    if !path.is_file() {
        return false;
    }
    let mut head = [0; 4];
    match File::open(path).and_then(|mut file| file.read_exact(&mut head)) {
        Ok(()) => matches!(&head, b"PK\x03\x04" | b"PK\x05\x06"),
        // Whatever reads it next reports the cause.
        Err(cause) => {
            is_host_fault(&cause)
                && path
                    .extension()
                    .is_some_and(|it| it.eq_ignore_ascii_case("zip"))
        }
    }
}

/// Whether the zip at `path` has an entry whose name `fits`. One that is damaged has none.
pub fn holds(path: &Path, fits: impl Fn(&Path) -> bool) -> Result<bool> {
    Ok(unless_unfit(open(path))?.is_some_and(|zip| {
        let mut names = zip.file_names_raw().map(String::from_utf8_lossy);
        names.any(|name| fits(Path::new(&*name)))
    }))
}

fn open(path: &Path) -> Result<Zip> {
    let file = File::open(path).map_err(|cause| Error::unreadable(path, cause))?;
    ZipArchive::new(BufReader::new(file)).map_err(|cause| match cause {
        ZipError::Io(cause) if is_host_fault(&cause) => Error::unreadable(path, cause),
        cause => damaged(cause).within(path.display()),
    })
}

/// Unpacks the zip at `path` into the folder `into`, which is new or empty. What file managers add,
/// such as `__MACOSX`, is left out. After an error the caller removes `into`.
pub fn unpack(path: &Path, into: &Path, bounds: Bounds) -> Result<()> {
    let mut zip = open(path)?;
    let mut unpack = || {
        let entries = list(&zip, bounds)?;
        make_folder(into)?;
        // Links are made last, so that nothing is written through one.
        let (links, others): (Vec<_>, Vec<_>) =
            entries.iter().partition(|e| e.kind == EntryKind::Link);
        for entry in &entries {
            let place = into.join(&entry.path);
            match entry.kind {
                EntryKind::Folder => make_folder(&place)?,
                _ => make_folder(place.parent().unwrap_or(into))?,
            }
        }
        for entry in others.iter().chain(&links) {
            write(&mut zip, entry, into)?;
        }
        links.iter().try_for_each(|link| require_inside(link, into))
    };
    unpack().map_err(|error| error.within(path.display()))
}

/// The folder that wraps everything in `folder`, if there is one. Hidden files do not count.
pub fn wrapper(folder: &Path) -> Option<PathBuf> {
    let mut entries = fs::read_dir(folder).ok()?.flatten().filter(|entry| {
        let name = entry.file_name().to_string_lossy().into_owned();
        !name.starts_with('.') && !is_litter(&name)
    });
    let only = entries.next().filter(|_| entries.next().is_none())?;
    only.file_type().ok()?.is_dir().then(|| only.path())
}

/// Whether a file or folder of this name is one that a file manager left.
pub fn is_litter(name: &str) -> bool {
    const NAMES: [&str; 4] = ["__MACOSX", ".DS_Store", "Thumbs.db", "desktop.ini"];
    name.starts_with("._") || NAMES.iter().any(|known| known.eq_ignore_ascii_case(name))
}

/// The entries to unpack. Whatever the directory alone shows to be wrong is refused here.
fn list(zip: &Zip, bounds: Bounds) -> Result<Vec<ZipEntry>> {
    let too_large = |what: String| {
        Err(Error::usage(what).help("leave out what is not needed, or unpack it yourself"))
    };
    if zip.len() > bounds.entries {
        let (count, most) = (zip.len(), bounds.entries);
        return too_large(format!(
            "its {count} entries are more than the limit of {most}"
        ));
    }
    let encoding = encoding_of(zip.file_names_raw());
    let (mut entries, mut total) = (Vec::new(), 0u64);
    for index in 0..zip.len() {
        const NAME_IS_UTF8: u16 = 1 << 11;
        let found = zip.by_index_data(index).map_err(damaged)?;
        let name = match encoding.filter(|_| found.flags().as_u16() & NAME_IS_UTF8 == 0) {
            Some(encoding) => encoding.decode_without_bom_handling(found.name_raw()).0,
            None => found.name().map_err(damaged)?,
        };
        // Only now: the second byte of a GBK character can be a backslash.
        let name: String = name.replace('\\', "/").nfc().collect();
        let Some(path) = relative(&name)? else {
            continue;
        };
        if found.encrypted() {
            return Err(Error::usage("it has a password").help("zip it again without one"));
        }
        total = total.saturating_add(found.size());
        if total > bounds.size.0 {
            return too_large(format!(
                "it unpacks to more than the limit of {}",
                bounds.size
            ));
        }
        let kind = match found.unix_mode().unwrap_or(0) & 0o100 {
            _ if name.ends_with('/') => EntryKind::Folder,
            _ if found.is_symlink() => EntryKind::Link,
            0 => EntryKind::File { mode: 0o644 },
            _ => EntryKind::File { mode: 0o755 },
        };
        entries.push(ZipEntry {
            index,
            path,
            size: found.size(),
            kind,
        });
    }
    Ok(entries)
}

/// The encoding of an archive's names. With none, they are in the format's own, code page 437.
fn encoding_of<'a>(names: impl Iterator<Item = &'a [u8]>) -> Option<&'static Encoding> {
    let foreign: Vec<&[u8]> = names.filter(|name| str::from_utf8(name).is_err()).collect();
    let bytes = foreign.join(&b'\n');
    if bytes.is_empty() {
        return Some(UTF_8);
    }
    if is_likely_gbk(&bytes) {
        return Some(GBK);
    }
    if !bytes.windows(2).any(|pair| pair[0] & pair[1] >= 0x80) {
        return None;
    }
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes, true);
    Some(detector.guess(None, Utf8Detection::Deny)).filter(|guess| !guess.is_single_byte())
}

/// Where an entry of this name goes, or `None` if it is left out.
fn relative(name: &str) -> Result<Option<PathBuf>> {
    let parts: Vec<&str> = name.split('/').filter(|p| !["", "."].contains(p)).collect();
    let has_drive = matches!(name.as_bytes(), [b'A'..=b'Z' | b'a'..=b'z', b':', b'/', ..]);
    if parts.is_empty() {
        return Ok(None);
    }
    if name.starts_with('/') || has_drive || parts.contains(&"..") {
        return Err(leads_out("entry", name));
    }
    if parts.len() > MAX_DEPTH || name.contains('\0') || parts.iter().any(|p| p.len() > 255) {
        let message = format!("the entry `{}` cannot name a file", shown(name));
        return Err(Error::usage(message).help(format!(
            "a name may have 255 bytes and lie {MAX_DEPTH} folders deep"
        )));
    }
    Ok((!parts.iter().any(|part| is_litter(part))).then(|| parts.iter().collect()))
}

fn write(zip: &mut Zip, entry: &ZipEntry, into: &Path) -> Result<()> {
    let place = into.join(&entry.path);
    let in_entry = |cause| damaged(format!("{}: {cause}", shown(entry.name())));
    let content = zip.by_index(entry.index);
    let mut content = content.map_err(|cause| match cause {
        ZipError::Io(cause) if is_host_fault(&cause) => Error::unreadable(&entry.path, cause),
        cause => in_entry(cause.to_string()),
    })?;
    let failed = |cause| unwritable(&place, cause);
    match entry.kind {
        EntryKind::Folder => Ok(()),
        EntryKind::Link => {
            let mut target = String::new();
            let read = content.take(MAX_LINK).read_to_string(&mut target);
            read.map_err(|cause| in_entry(cause.to_string()))?;
            let target = target.replace('\\', "/");
            let mut depth = entry.path.components().count() - 1;
            for part in target.split('/') {
                depth = match part {
                    "" if target.starts_with('/') => None,
                    "" | "." => Some(depth),
                    ".." => depth.checked_sub(1),
                    _ => Some(depth + 1),
                }
                .ok_or_else(|| leads_out("link", entry.name()))?;
            }
            symlink(target, &place).map_err(failed)
        }
        EntryKind::File { mode } => {
            let mut file = File::create_new(&place).map_err(failed)?;
            file.set_permissions(Permissions::from_mode(mode))
                .map_err(failed)?;
            // The stated size has passed the limit, so no more than that is believed.
            match io::copy(&mut content.by_ref().take(entry.size + 1), &mut file) {
                Ok(size) if size == entry.size => Ok(()),
                Ok(_) => Err(in_entry("its size is not the one stated".to_owned())),
                Err(cause) if cause.raw_os_error().is_some() => Err(failed(cause)),
                Err(cause) => Err(in_entry(cause.to_string())),
            }
        }
    }
}

/// Links that each seem to stay inside can lead out together. One that leads nowhere is removed.
fn require_inside(link: &ZipEntry, into: &Path) -> Result<()> {
    let place = into.join(&link.path);
    let top = into.canonicalize().map_err(|e| unwritable(into, e))?;
    match place.canonicalize() {
        Ok(real) if real.starts_with(top) => Ok(()),
        Ok(_) => Err(leads_out("link", link.name())),
        Err(_) => fs::remove_file(&place).map_err(|cause| unwritable(&place, cause)),
    }
}

impl ZipEntry {
    fn name(&self) -> &str {
        self.path.to_str().unwrap_or_default()
    }
}

fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| unwritable(path, cause))
}

fn shown(name: &str) -> String {
    cut(&one_line(name), 200)
}

fn leads_out(what: &str, name: &str) -> Error {
    let message = format!("the {what} `{}` leads out of the archive", shown(name));
    Error::usage(message).help("zip the files themselves, from the folder that holds them")
}

fn damaged(cause: impl std::fmt::Display) -> Error {
    Error::usage(format!("cannot unpack it: {cause}"))
        .help("copy it again, or zip it again with the usual compression (deflate)")
}

fn unwritable(path: &Path, cause: io::Error) -> Error {
    use io::ErrorKind::{AlreadyExists, InvalidFilename, InvalidInput, NotADirectory, NotFound};
    let name = shown(&path.file_name().unwrap_or_default().to_string_lossy());
    match cause.kind() {
        AlreadyExists => Error::usage(format!("it holds `{name}` twice")).help("zip it again"),
        InvalidFilename | InvalidInput | NotADirectory | NotFound => {
            damaged(format!("{name}: {cause}"))
        }
        _ => Error::judge(format!("cannot write {}: {cause}", path.display()))
            .help("free some room there"),
    }
}

#[cfg(test)]
mod tests;
