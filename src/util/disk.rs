//! Writes the output files that a user names, such as that of `--html`.

use std::fs::{self, Permissions};
use std::io::{self, Read};
use std::os::unix::fs::PermissionsExt;
use std::path::Path;

use crate::util::error::{Error, Result};
use crate::util::interrupt;

/// Writes a file whole or not at all, making its folder if need be. A link in its place is
/// replaced, not followed.
pub fn write(path: &Path, mut content: impl Read) -> Result<()> {
    let _no_half_written_file = interrupt::hold();
    let mut write = || {
        let folder = path.with_file_name(".");
        fs::create_dir_all(path.parent().unwrap_or(&folder))?;
        let mut aside = tempfile::Builder::new()
            .permissions(Permissions::from_mode(0o666))
            .tempfile_in(folder)?;
        io::copy(&mut content, aside.as_file_mut())?;
        aside
            .persist(path)
            .map(drop)
            .map_err(|failure| failure.error)
    };
    write().map_err(|cause| Error::unwritable(path, cause))
}

/// Makes the folder that results will be written to, before the long work of getting them.
pub fn require_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(|cause| Error::unwritable(path, cause))
}
