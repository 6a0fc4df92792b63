//! `judge audit`: tests a checker on the reference outputs and on mutations of them.

use std::path::PathBuf;

use serde_json::json;

use super::findings::{self, EvidenceFlags};
use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared};
use crate::problem::Problem;
use crate::setter::audit::audit;
use crate::util::error::Result;

/// Test a checker against the reference outputs and mutations of them
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  judge audit manhattan\n  judge audit tests/ --checker check.cpp --out findings"
)]
pub struct Audit {
    /// An id from the nearest judge.toml, or the path of a package or of a folder of tests
    problem: PathBuf,
    #[command(flatten)]
    evidence: EvidenceFlags,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Audit {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problem = self.overrides.apply(Problem::load(&self.problem)?)?;
        let judge = shared.judge()?;
        let mut found = audit(&judge, &problem)?;
        self.evidence.settle(&judge, &problem, &mut found)?;
        self.evidence.warn_of_idle(&judge, found.iter());
        shared.print(json!({ "findings": found }), || {
            findings::text(&problem, &found)
        })?;
        Ok(findings::exit(&found))
    }
}
