//! `judge init`: makes a problem set that holds the bundled problems.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::shared::{Exit, Shared};
use crate::util::error::{Error, Result};
use crate::util::text::one_line;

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
            crate::util::disk::write(&path, content)?;
        }
        let document = json!({ "folder": self.dir.to_string_lossy(), "files": FILES.len() });
        shared.print(document, || next_steps(&self.dir))?;
        Ok(Exit::Passed)
    }
}

fn next_steps(dir: &Path) -> String {
    let folder = one_line(dir.to_string_lossy().as_bytes());
    let mut steps = Vec::new();
    if dir != Path::new(".") {
        steps.push(format!(
            "cd {}",
            shlex::try_quote(&folder).unwrap_or_default()
        ));
    }
    steps.push("judge list".to_owned());
    steps.extend(FILES.iter().find_map(|(name, _)| {
        let problem = name
            .strip_prefix("solutions/")?
            .strip_suffix("/reference.rs")?;
        Some(format!("judge run {problem} {name}"))
    }));
    format!("Made a problem set. Next:\n  {}\n", steps.join("\n  "))
}
