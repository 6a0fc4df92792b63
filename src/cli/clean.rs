//! `judge clean`: empties the cache.

use serde_json::json;

use super::shared::{Exit, Shared};
use crate::cache::Cache;
use crate::util::error::Result;
use crate::util::text::one_line;

/// Empty the cache of builds and test data; all of it can be made again
#[derive(clap::Args)]
#[command(after_help = "Example:\n  JUDGE_CACHE=/var/cache/judge judge clean")]
pub struct Clean {}

impl Clean {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let cache = Cache::open(&Cache::default_folder()?)?;
        let folder = cache.folder().to_string_lossy().into_owned();
        let freed = cache.clean()?;
        shared.print(json!({ "cache": folder, "freed_bytes": freed }), || {
            format!("freed {freed} in {}\n", one_line(&folder))
        })?;
        Ok(Exit::Passed)
    }
}
