//! `judge stress`: looks for an input on which a source fails, and shrinks it.

use std::path::{Path, PathBuf};
use std::time::Duration;

use console::style;
use serde_json::{Value, json};

use super::overrides::OverrideFlags;
use super::shared::{Exit, Shared};
use crate::problem::Problem;
use crate::report::terminal::{self, indented};
use crate::setter::stress::{Counterexample, EditablePackage, StressPlan, Stressed, stress};
use crate::util::disk;
use crate::util::error::Result;
use crate::util::text::{count, first_lines, one_line};
use crate::util::units::parse_time;

/// How many lines of each file are shown.
const SHOWN: usize = 20;

/// Look for an input on which a source fails, and shrink it
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  judge stress ski-2 a.cpp --out found\n  judge stress manhattan a.py --out found --from g6-mixed --save"
)]
pub struct Stress {
    /// An id from the nearest judge.toml, or the path of a package
    problem: PathBuf,
    /// The source to run against the reference
    source: PathBuf,
    /// Where input.txt, expected.txt and got.txt are written
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// The same seed gives the same result
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How long to search; shrinking may take as long again
    #[arg(long, value_name = "TIME", default_value = "30s", value_parser = parse_time)]
    budget: Duration,
    /// Try no more than this many inputs
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    count: Option<u32>,
    /// Shrink this failing test instead of searching
    #[arg(long, value_name = "TEST")]
    from: Option<String>,
    /// Keep to the constraints of this group
    #[arg(long, value_name = "NAME")]
    group: Option<String>,
    /// Add the counterexample to the package, as a test
    #[arg(long)]
    save: bool,
    /// The source's language, such as cpp17 or pypy [default: by extension]
    #[arg(long, value_name = "ID")]
    lang: Option<String>,
    #[command(flatten)]
    overrides: OverrideFlags,
}

impl Stress {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let problem = Problem::load(&self.problem)?;
        let package = self
            .save
            .then(|| EditablePackage::of(&problem))
            .transpose()?;
        let problem = self.overrides.apply(problem)?;
        let source = problem.read_submission(&self.source, self.lang.as_deref())?;
        disk::require_folder(&self.out)?;
        let judge = shared.judge()?;
        judge.builder.hide(&self.source);
        let plan = StressPlan {
            seed: self.seed,
            budget: self.budget,
            count: self.count.map_or(usize::MAX, |count| count as usize),
            from: self.from.clone(),
            group: self.group.clone(),
        };
        let mut stressed = stress(&judge, problem, source, &plan)?;
        let exit = stressed
            .found
            .as_ref()
            .map_or(Exit::Passed, |it| it.failure.verdict.into());
        if let Some(found) = &stressed.found {
            for (name, bytes) in files(found) {
                disk::write(&self.out.join(name), bytes)?;
            }
            if let Some(package) = package {
                stressed.notes.push(package.add(&judge, &found.failure)?);
            }
        }
        shared.print(self.document(&stressed), || text(&stressed, &self.out))?;
        Ok(exit)
    }

    fn document(&self, stressed: &Stressed) -> Value {
        let found = stressed.found.as_ref().map(|found| {
            json!({
                "verdict": found.failure.verdict,
                "message": found.failure.message,
                "origin": found.origin,
                "original_lines": found.original_lines,
                "original_bytes": found.original_bytes,
                "lines": found.failure.lines(),
                "bytes": found.failure.input.len(),
                "files": files(found).map(|(name, _)| self.out.join(name).to_string_lossy().into_owned()),
            })
        });
        json!({ "seed": self.seed, "tried": stressed.tried, "counterexample": found, "notes": stressed.notes })
    }
}

fn files(found: &Counterexample) -> [(&'static str, &[u8]); 3] {
    let failure = &found.failure;
    [
        ("input.txt", &failure.input),
        ("expected.txt", &failure.expected),
        ("got.txt", &failure.got),
    ]
}

fn text(stressed: &Stressed, out: &Path) -> String {
    let note = |note| format!("{} {}\n", style("note:").cyan(), one_line(note));
    let notes: String = stressed.notes.iter().map(note).collect();
    let Some(found) = &stressed.found else {
        return format!(
            "no counterexample in {}\n{notes}",
            count(stressed.tried, "input")
        );
    };
    let show = |(name, bytes)| {
        let path = style(one_line(&*out.join(name).to_string_lossy())).bold();
        format!("\n{path}\n{}", indented(&first_lines(bytes, SHOWN)))
    };
    let size = |lines, bytes| format!("{}, {}", count(lines, "line"), count(bytes, "byte"));
    let (before, after) = (
        size(found.original_lines, found.original_bytes),
        size(found.failure.lines(), found.failure.input.len()),
    );
    let shrunk = match found.is_shrunk {
        true => format!("{before}, shrunk to {after}"),
        false => after,
    };
    format!(
        "{} on input {}, {}: {shrunk}\n{}{}{notes}",
        terminal::verdict(found.failure.verdict),
        stressed.tried,
        one_line(&found.origin),
        indented(&found.failure.message),
        files(found).map(show).concat()
    )
}
