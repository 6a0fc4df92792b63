//! `judge completions` and `judge man`, both generated from the `clap` definitions.

use std::path::PathBuf;

use clap::Command;
use serde_json::json;

use super::shared::{Exit, Shared};
use crate::util::error::{Doing, Result};

/// Print the completion script for a shell
#[derive(clap::Args)]
#[command(
    after_help = "Example:\n  judge completions bash > ~/.local/share/bash-completion/completions/judge"
)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

/// Print the manual page
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  judge man | man -l -\n  judge man --out ~/.local/share/man/man1"
)]
pub struct Man {
    /// Write judge.1 and a page for each command into this folder instead
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
}

impl Completions {
    pub fn execute(self, shared: &Shared, mut definition: Command) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition, "judge", &mut script);
        print(shared, &script)
    }
}

impl Man {
    pub fn execute(self, shared: &Shared, definition: Command) -> Result<Exit> {
        let mut definition = definition.disable_help_subcommand(true);
        definition.build();
        let Some(folder) = self.out else {
            return print(shared, &page(&definition)?.1);
        };
        let mut written = String::new();
        for command in [&definition]
            .into_iter()
            .chain(definition.get_subcommands())
        {
            let (name, text) = page(command)?;
            crate::util::disk::write(&folder.join(&name), &*text)?;
            written += &format!("{name}\n");
        }
        print(shared, written.as_bytes())
    }
}

/// A command's page, and the name of its file.
fn page(command: &Command) -> Result<(String, Vec<u8>)> {
    let (page, mut text) = (clap_mangen::Man::new(command.clone()), Vec::new());
    page.render(&mut text).doing("draw the manual page")?;
    Ok((page.get_filename(), text))
}

fn print(shared: &Shared, text: &[u8]) -> Result<Exit> {
    let text = String::from_utf8_lossy(text);
    shared.print(json!({ "text": text }), || text.to_string())?;
    Ok(Exit::Passed)
}
