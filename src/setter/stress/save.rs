//! Adds a counterexample to a package of our own format.

use std::path::PathBuf;

use toml_edit::Item;
use wildmatch::WildMatch;

use super::Failure;
use crate::cache::Digest;
use crate::judging::{Judge, Maker, hashes};
use crate::problem::{self, Problem};
use crate::sandbox::memory_file;
use crate::util::config::Editable;
use crate::util::disk;
use crate::util::error::{Error, Result};

/// A package that tests can be added to.
pub struct EditablePackage {
    problem: Problem,
    manifest: PathBuf,
}

impl EditablePackage {
    /// `problem` must be as it was loaded, with nothing overridden.
    pub fn of(problem: &Problem) -> Result<Self> {
        problem.require_writable("--save")?;
        let manifest = problem
            .jury
            .hashes
            .as_ref()
            .map(|it| it.with_file_name(problem::MANIFEST));
        let manifest = manifest.ok_or_else(|| {
            Error::usage(format!(
                "--save writes only into a folder with a {}",
                problem::MANIFEST
            ))
            .help("leave it out, and copy input.txt and expected.txt into the package yourself")
        })?;
        Ok(EditablePackage {
            problem: problem.clone(),
            manifest,
        })
    }

    /// Adds the test to each group whose constraints it meets, updates the hashes, and says so.
    pub fn add(&self, judge: &Judge, failure: &Failure) -> Result<String> {
        let problem = &self.problem;
        // This also refuses a package whose tests have changed, which new hashes would bless.
        let before = judge.prepare(problem.clone())?;
        let digest = Digest::of_bytes(&failure.input);
        for (test, data) in problem.tests.iter().zip(&before.data) {
            if data.input.digest(&judge.cache)? == digest {
                return Ok(format!(
                    "not saved: the package has this input already, as test `{}`",
                    test.name
                ));
            }
        }
        let name = format!("stress-{digest:.8}");
        let (manifest, groups) =
            self.with_test(&name, &Maker::new(&judge.tests, problem)?, &failure.input)?;
        let path = self
            .manifest
            .with_file_name("tests")
            .join(format!("{name}.in"));
        if problem.jury.reference.is_none() {
            disk::write(&path.with_extension("ans"), failure.expected.as_slice())?;
        }
        disk::write(&path, failure.input.as_slice())?;
        if let Some(manifest) = manifest {
            manifest.write()?;
        }
        let after = Problem::load(&self.manifest)?;
        if let Some(hashes) = after.jury.hashes.as_ref().filter(|it| it.exists()) {
            hashes::update(
                &judge.cache,
                &after,
                &judge.tests.generate(&after, false)?.tests,
                hashes,
            )?;
        }
        let groups = match groups.as_slice() {
            [] => String::new(),
            [one] => format!(", in group {one}"),
            several => format!(", in groups {}", several.join(", ")),
        };
        Ok(format!(
            "saved as {}{groups}; run `judge verify`, since solutions may now score less",
            path.display()
        ))
    }

    /// The manifest with the test in its groups, if it has any, and the names of those.
    fn with_test(
        &self,
        name: &str,
        maker: &Maker,
        input: &[u8],
    ) -> Result<(Option<Editable>, Vec<String>)> {
        let mut file = Editable::read(&self.manifest)?;
        let tables: Vec<&mut dyn toml_edit::TableLike> = match file.document.get_mut("group") {
            Some(Item::ArrayOfTables(tables)) => tables.iter_mut().map(|it| it as _).collect(),
            Some(Item::Value(toml_edit::Value::Array(tables))) => tables
                .iter_mut()
                .filter_map(|it| Some(it.as_inline_table_mut()? as _))
                .collect(),
            _ => return Ok((None, Vec::new())),
        };
        let (input, last, mut groups) = (
            memory_file(input)?,
            tables.len().saturating_sub(1),
            Vec::new(),
        );
        for (index, (table, group)) in tables
            .into_iter()
            .zip(self.problem.scheme.groups())
            .enumerate()
        {
            // With no validator to ask, the last group is the one with no constraints of its own.
            let fits = match self.problem.jury.validators.is_empty() {
                true => index == last,
                false => maker
                    .objection(&input, &maker.calls(None, &[index]))?
                    .is_none(),
            };
            let Some(patterns) = table.get_mut("tests").and_then(Item::as_array_mut) else {
                continue;
            };
            let is_named = patterns
                .iter()
                .filter_map(|it| it.as_str())
                .any(|it| WildMatch::new(it).matches(name));
            if is_named && !fits {
                let message = format!(
                    "group `{}` would take in the test `{name}`, which breaks its constraints",
                    group.name
                );
                return Err(Error::usage(message)
                    .help("narrow the group's `tests`, or stress with --group"));
            }
            if fits && !is_named {
                Editable::append(patterns, name);
            }
            groups.extend(fits.then(|| format!("`{}`", group.name)));
        }
        if groups.is_empty() {
            let error = Error::usage(
                "the counterexample meets the constraints of no group, so it is not saved",
            );
            return Err(error.help("stress with --group NAME"));
        }
        Ok((Some(file), groups))
    }
}
