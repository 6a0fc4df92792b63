//! Tests whether the host is short of disk space or file descriptors.

use std::fs::File;
use std::io::Write;

use super::Cache;
use crate::util::error::is_shortage;

impl Cache {
    /// Whether the host lacks descriptors just now, or room in the cache or for temporary files.
    pub fn is_short_of_room(&self) -> bool {
        const DESCRIPTORS: usize = 32;
        const ROOM: usize = 8 << 20;
        let try_all = || {
            let fill = |mut file: File| file.write_all(&vec![1; ROOM]).map(|()| file);
            fill(tempfile::tempfile()?)?;
            let file = fill(self.nameless_file()?)?;
            let copies = (0..DESCRIPTORS).map(|_| file.try_clone());
            copies.collect::<std::io::Result<Vec<_>>>()
        };
        try_all().is_err_and(|cause| is_shortage(&cause))
    }
}
