//! `judge new`: writes a small working problem, from the files in `template/`.

use std::path::{Path, PathBuf};

use serde_json::json;

use super::shared::{Exit, Shared};
use crate::judging::{Judge, hashes};
use crate::problem::{PROBLEMS, Problem, ProblemSet, is_plain_name};
use crate::util::config::Editable;
use crate::util::disk;
use crate::util::error::{Error, Result};
use crate::util::text::one_line;

macro_rules! template {
    ($($name:literal),*) => { [$(($name, include_str!(concat!("template/", $name)))),*] };
}

/// The manifest comes last, so that a call that is cut short leaves no package.
const FILES: [(&str, &str); 8] = template![
    "statement.md",
    "samples/1.in",
    "samples/1.ans",
    "generator.cpp",
    "validator.cpp",
    "solutions/reference.cpp",
    "solutions/distinct.cpp",
    "problem.toml"
];

/// Write a small working problem to start from
#[derive(clap::Args)]
#[command(after_help = "Example:\n  judge new best-pair && judge verify best-pair")]
pub struct New {
    /// Its id. It goes in problems/ID of the nearest problem set, or outside one in ./ID
    id: String,
}

impl New {
    pub fn execute(self, shared: &Shared) -> Result<Exit> {
        let id = &self.id;
        let set = ProblemSet::nearest()?;
        let folder = self.folder(set.as_ref())?;
        let judge = shared.judge()?;
        for (name, text) in FILES {
            disk::write(&folder.join(name), text.as_bytes())?;
        }
        if let Some(set) = &set {
            list(id, &set.file())?;
        }
        if let Err(error) = write_hashes(&judge, &folder) {
            let advice = format!(
                "the tests could not be made yet; run `judge generate {id} --update` once this is mended"
            );
            judge.progress.warn(&error.within(advice).to_string());
        }
        let shown = one_line(&*folder.to_string_lossy());
        shared.print(json!({ "problem": id, "folder": folder.to_string_lossy() }), || {
            format!("Made a problem in {shown}. Next:\n  judge verify {id}\n  judge stress {id} {shown}/solutions/distinct.cpp --out found\n")
        })?;
        Ok(Exit::Passed)
    }

    fn folder(&self, set: Option<&ProblemSet>) -> Result<PathBuf> {
        let id = &self.id;
        if !is_plain_name(id) || id.starts_with('_') {
            let help =
                "begin with a letter or a digit, and use at most 100 of those, `-`, `_` and `.`";
            return Err(Error::usage(format!("`{id}` cannot be a problem's id")).help(help));
        }
        let folder = set.map_or_else(
            || id.into(),
            |set| set.file().with_file_name(PROBLEMS).join(id),
        );
        if set.is_some_and(|set| set.ids().any(|taken| taken == id))
            || folder.symlink_metadata().is_ok()
        {
            let message = format!("`{id}` is there already, so nothing was written");
            return Err(Error::usage(message).help("choose another id"));
        }
        Ok(folder)
    }
}

/// A set that lists no problems has all those of its folder.
fn list(id: &str, manifest: &Path) -> Result<()> {
    let mut file = Editable::read(manifest)?;
    match file
        .document
        .get_mut("problems")
        .and_then(|it| it.as_array_mut())
    {
        Some(problems) => Editable::append(problems, id),
        None => return Ok(()),
    }
    file.write()
}

fn write_hashes(judge: &Judge, folder: &Path) -> Result<()> {
    let problem = Problem::load(Path::new(".").join(folder))?;
    let tests = judge.tests.generate(&problem, false)?.tests;
    let mut paths = problem.jury.hashes.iter();
    paths.try_for_each(|path| hashes::update(&judge.cache, &problem, &tests, path))
}
