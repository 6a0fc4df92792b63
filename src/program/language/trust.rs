//! The trust level of a language setting, which depends on where the setting came from.
//! `docs/trust.md` lists the settings.
//!
//! Any language's commands run in the sandbox, whoever wrote them. What needs trust is showing
//! them more of the host: by `reads`, or by naming a tool, whose folders come with it.

use std::path::Path;

use super::toolchain::which;
use super::{BUILT_IN, Language, Languages, SPECIAL};
use crate::sandbox::View;
use crate::util::error::{Error, Result};

/// Where a setting came from.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, serde::Serialize)]
pub enum Trust {
    BuiltIn,
    /// The `judge.toml` of the folder that the user works in.
    User,
    /// Any other `judge.toml`: one in a zip, or around a package that lies elsewhere.
    Package,
    /// What a server sent a worker. Whatever is deserialized gets this, whatever it was before.
    #[default]
    Server,
}

impl Trust {
    /// Whether it may show programs files of the host.
    pub fn may_expose(self) -> bool {
        matches!(self, Trust::BuiltIn | Trust::User)
    }
}

impl Language {
    /// Fails if it would show programs more than its origin may. Anyone may ask for what one of
    /// the user's `own` languages shows them.
    pub fn require_trusted(&self, own: &Languages) -> Result<()> {
        if self.trust.may_expose() {
            return Ok(());
        }
        let Some(wanted) = self.exposures(own).into_iter().next() else {
            return Ok(());
        };
        let (who, help) = match self.trust {
            Trust::Server => (
                "the server's judge.toml",
                "start the worker in a folder whose judge.toml asks for the same",
            ),
            _ => (
                "a judge.toml that is not the current folder's",
                "if you trust that file, run the judge in its folder",
            ),
        };
        let message = format!(
            "[languages.{}] of {who} may not show programs {wanted}",
            self.id
        );
        Err(Error::usage(message).help(help))
    }

    /// Leaves out the `reads` that its origin may not ask for, and returns them.
    pub(super) fn drop_untrusted_reads(&mut self) -> Vec<String> {
        let is_refused = |read: &mut String| !is_granted_read(read, &BUILT_IN.1);
        match self.trust.may_expose() {
            true => Vec::new(),
            false => self.reads.extract_if(.., is_refused).collect(),
        }
    }

    /// In words, what it shows programs beyond the system's folders and the toolchains of `known`.
    pub(super) fn exposures(&self, known: &Languages) -> Vec<String> {
        let reads = self.reads.iter().filter(|it| !is_granted_read(it, known));
        let is_known = |name: &&str| all(known).any(|it| it.tools().any(|tool| tool == *name));
        let tools = (self.tools().filter(|name| !is_known(name)))
            .filter_map(which)
            .filter(|tool| !is_system(tool))
            .map(|tool| format!("{} with its toolchain", tool.display()));
        reads.cloned().chain(tools).collect()
    }
}

fn all(known: &Languages) -> impl Iterator<Item = &Language> {
    let tables = [known, &BUILT_IN.1, &SPECIAL];
    let languages = tables.into_iter().flat_map(Languages::iter).map(|it| &**it);
    languages.filter(|it| it.trust.may_expose())
}

fn is_granted_read(read: &String, known: &Languages) -> bool {
    all(known).any(|it| it.reads.contains(read)) || !read.contains(['*', '?']) && is_system(read)
}

/// By where it really is, since `/usr/bin/../..` only seems to lie in a system folder.
fn is_system(path: impl AsRef<Path>) -> bool {
    let (path, real) = (path.as_ref(), path.as_ref().canonicalize());
    View::is_system(path)
        && !path.iter().any(|part| part == "..")
        && real.is_ok_and(|real| View::is_system(&real))
}
