//! `judge init`.

use std::path::PathBuf;

use serde_json::json;

use super::shared::{Exit, Shared};
use crate::error::{Error, Result};
use crate::text::one_line;

/// The bundled problem set: each file's path and content.
const FILES: &[(&str, &[u8])] = include!(concat!(env!("OUT_DIR"), "/bundled.rs"));

/// Make a problem set that holds the four bundled problems
#[derive(clap::Args)]
#[command(after_help = "Example:\n  judge init contest")]
pub struct Init {
    /// The folder to make it in; no file there is overwritten
    dir: PathBuf,
}

impl Init {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let files = FILES
            .iter()
            .map(|(name, content)| (self.dir.join(name), *content));
        // A file that is the same already is from a call that was cut short.
        let is_in_the_way = |(path, content): &(PathBuf, &[u8])| {
            path.symlink_metadata().is_ok()
                && !(path.is_file() && std::fs::read(path).is_ok_and(|found| found == *content))
        };
        if let Some((path, _)) = files.clone().find(is_in_the_way) {
            let message = format!(
                "{} is there already, so nothing was written",
                path.display()
            );
            return Err(Error::usage(message)
                .help("give a new folder, or add a problem to a set with `judge new ID`"));
        }
        for (path, content) in files {
            crate::disk::write(&path, content)?;
        }
        let folder = one_line(self.dir.to_string_lossy().as_bytes());
        shared.print(json!({ "folder": self.dir.to_string_lossy(), "files": FILES.len() }), || {
            let quoted = shlex::try_quote(&folder).unwrap_or_default();
            format!("Made a problem set in {folder}. Next:\n  cd {quoted}\n  judge list\n  judge run PROBLEM solutions/PROBLEM/reference.rs\n")
        })?;
        Ok(Exit::Passed)
    }
}
