//! `judge export`: writes a problem as a package for another judge.

use std::path::PathBuf;

use serde_json::json;

use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared};
use crate::problem::Problem;
use crate::setter::export::{Format, export};
use crate::util::error::Result;
use crate::util::text::{count, one_line};

/// Write a problem as a package for another judge
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  judge export manhattan --format kattis --out manhattan\n  \
    judge export ski-2 --format hydro --out ski-2.zip"
)]
pub struct Export {
    /// An id from the nearest judge.toml, or the path of a package
    problem: PathBuf,
    /// The judge that it is for
    #[arg(long, value_enum)]
    format: Format,
    /// A new folder, or a new file whose name ends in .zip
    #[arg(long, value_name = "PATH")]
    out: PathBuf,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Export {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problem = self.overrides.apply(Problem::load(&self.problem)?)?;
        let (id, tests) = (problem.id.clone(), problem.tests.len());
        export(&shared.judge()?, problem, self.format, &self.out)?;
        let out = self.out.to_string_lossy();
        let document = json!({ "problem": id, "format": self.format, "out": out, "tests": tests });
        shared.print(document, || {
            one_line(format!("{id}: wrote {} to {out}", count(tests, "test"))) + "\n"
        })?;
        Ok(Exit::Passed)
    }
}
