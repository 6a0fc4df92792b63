//! Runs the user's own tools to ask where they are installed. They are the only programs that run
//! outside the sandbox.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;

use wait_timeout::ChildExt;

use crate::util::text::last_lines;

/// A program that lies directly in a folder of the user's `PATH`. No `judge.toml` can make one,
/// not even the current folder's, which may have come with a package.
pub struct UserTool(PathBuf);

/// The folders of `PATH`, without relative ones: those would be a package's once the user has
/// changed into it.
pub fn search_path() -> Vec<PathBuf> {
    let folders = std::env::var_os("PATH").unwrap_or_else(|| "/usr/local/bin:/usr/bin:/bin".into());
    let folders = std::env::split_paths(&folders);
    folders.filter(|folder| folder.is_absolute()).collect()
}

impl UserTool {
    pub fn at(path: &Path) -> Option<Self> {
        let (folder, name) = (path.parent()?, path.file_name()?);
        let on_path = search_path().into_iter().find(|known| known == folder)?;
        Some(UserTool(on_path.join(name)))
    }

    /// Runs it unconfined, and returns what it prints. The question is a constant, so it holds
    /// nobody's text.
    pub fn ask(&self, question: &'static [&'static str]) -> std::io::Result<String> {
        let path = std::env::join_paths(search_path()).map_err(std::io::Error::other)?;
        let mut command = Command::new(&self.0);
        // From the root folder, so that no package's `rust-toolchain.toml` or the like has a say.
        command.current_dir("/").env("PWD", "/").env("PATH", path);
        command.env_remove("OLDPWD").env_remove("PYENV_DIR");
        let mut child = command
            .args(question)
            .stdin(Stdio::null())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()?;
        if child.wait_timeout(Duration::from_secs(60))?.is_none() {
            child.kill()?;
        }
        let output = child.wait_with_output()?;
        match output.status.success() {
            true => Ok(String::from_utf8_lossy(&output.stdout).into_owned()),
            false => Err(std::io::Error::other(format!(
                "{}\n{}",
                output.status,
                last_lines(&output.stderr, 4)
            ))),
        }
    }
}
