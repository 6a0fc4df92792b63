//! Content hashes (`Digest`), and the file metadata (`Stamp`) that shows when a file need not be
//! hashed again.

use std::fmt;
use std::io::{self, Read};
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

/// A BLAKE3 hash, written in hex.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Digest(blake3::Hash);

impl Digest {
    pub fn of(content: impl Read) -> io::Result<Self> {
        Ok(Digest(
            blake3::Hasher::new().update_reader(content)?.finalize(),
        ))
    }

    pub fn of_bytes(content: &[u8]) -> Self {
        Digest(blake3::hash(content))
    }

    pub fn parse(hex: &str) -> Option<Self> {
        blake3::Hash::from_hex(hex).ok().map(Digest)
    }

    /// The key of a piece of work: its kind, and everything that its result depends on.
    pub fn key(kind: &str, inputs: &impl Serialize) -> Self {
        let bytes = postcard::to_stdvec(&(kind, inputs));
        Self::of_bytes(&bytes.expect("keys are plain data"))
    }
}

impl fmt::Display for Digest {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.pad(&self.0.to_hex())
    }
}

impl Serialize for Digest {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(&self.0.to_hex())
    }
}

impl<'de> Deserialize<'de> for Digest {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let hash = blake3::Hash::from_hex(String::deserialize(deserializer)?);
        hash.map(Digest)
            .map_err(|_| de::Error::custom("a hash is 64 hexadecimal digits"))
    }
}

/// What tells that a file has not changed, without reading it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Stamp {
    file: (u64, u64),
    pub size: u64,
    pub modified: (i64, i64),
    changed: (i64, i64),
}

impl Stamp {
    pub fn of(path: &Path) -> io::Result<Self> {
        let found = path.metadata()?;
        Ok(Stamp {
            file: (found.dev(), found.ino()),
            size: found.len(),
            modified: (found.mtime(), found.mtime_nsec()),
            changed: (found.ctime(), found.ctime_nsec()),
        })
    }

    /// Whether another change would show. File systems keep time in ticks of up to two seconds.
    pub fn has_settled(&self) -> bool {
        let tick = if self.changed.1 == 0 { 2.0 } else { 0.05 };
        let now = std::time::UNIX_EPOCH.elapsed().unwrap_or_default();
        now.as_secs_f64() - (self.changed.0 as f64 + self.changed.1 as f64 / 1e9) > tick
    }
}
