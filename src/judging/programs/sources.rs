//! Reads a source, and adds what the problem supplies for it: graders, constants and resources.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use crate::cache::Stamp;
use crate::problem::{Attachment, Included, JurySource, Kind, Part, Problem};
use crate::program::build::{MAX_TOTAL, Origin, Source};
use crate::program::language::Language;
use crate::sandbox::Limits;
use crate::util::error::{Error, Result};
use crate::util::text::read_bytes;
use crate::util::units::Bytes;

pub const TESTLIB: &str = "testlib.h";

impl Problem {
    /// Reads a submission: a source file or a folder of them, in the language of this id or else of
    /// their extensions. For an output-only task it is a folder or a zip of outputs, or one output.
    pub(crate) fn read_submission(&self, path: &Path, language: Option<&str>) -> Result<Source> {
        match self.task.kind {
            Kind::OutputOnly => self.read_outputs(path, path),
            _ => Source::read_submission(path, &self.settings.languages, language),
        }
    }

    /// Reads one of the jury's solutions. That of an output-only task may be a program too.
    pub(crate) fn read_solution(&self, source: &JurySource) -> Result<Source> {
        if let Kind::OutputOnly = self.task.kind {
            let outputs = self.read_outputs(&source.path, &source.base)?;
            if !outputs.data.is_empty() {
                return Ok(outputs);
            }
        }
        self.read_jury(source)
    }

    pub(crate) fn read_jury(&self, stated: &JurySource) -> Result<Source> {
        if let Some(source) = self.settings.read_elsewhere.get(&stated.path) {
            return Ok(source.clone());
        }
        let origin = Origin {
            path: &stated.path,
            base: &stated.base,
            language: stated.language.as_deref(),
            entry: stated.entry.as_deref(),
        };
        let mut source = Source::read_jury(&origin, &self.settings.languages)?;
        source.label = self.reading.renamed(&source.label);
        if !stated.parts.is_empty() {
            add_parts(&mut source, stated)?;
        }
        for (name, bytes) in read_all(&stated.resources)? {
            if !source.has(&name) {
                source.add(&name, bytes);
            }
        }
        let needs_testlib = source.files.iter().any(|file| file.text.contains(TESTLIB));
        if needs_testlib
            && !source.has(TESTLIB)
            && let Some(path) = self.testlib(stated)?
        {
            source.add(TESTLIB, read_bytes(&path, MAX_TOTAL)?);
        }
        for file in &mut source.files {
            file.text = self.with_constants(std::mem::take(&mut file.text));
        }
        Ok(source)
    }

    /// `source` with the graders and headers for its language.
    pub(crate) fn complete(&self, source: &Source) -> Result<Source> {
        let mut source = source.clone();
        source.define(&self.task.macros);
        let Some(included) = self
            .included(&source.language)
            .filter(|_| !source.language.is_outputs())
        else {
            return Ok(source);
        };
        let fill = |(name, bytes)| match String::from_utf8(bytes) {
            Ok(text) => (name, self.with_constants(text).into_bytes()),
            Err(other) => (name, other.into_bytes()),
        };
        let files = read_all(&included.files)?.into_iter().map(fill).collect();
        if let Some(first) = source.files.first_mut() {
            first.text.insert_str(0, &included.preamble);
        }
        source.include(files, included.linked, included.submission_name.as_deref());
        Ok(source)
    }

    /// Makes whole the files that are put beside a submission.
    pub(crate) fn repair_included(&self) -> Result<Vec<Stamp>> {
        let files = self.task.included.iter().flat_map(|it| &it.files);
        self.settings.cached.repair(files.map(|it| &it.path))
    }

    /// `limits`, for a submission in `language`.
    pub(crate) fn limits_for(&self, limits: Limits, language: &Language) -> Limits {
        let stated = |multipliers: &[(String, f64)]| {
            best_named(multipliers, language, |(name, _)| {
                std::slice::from_ref(name)
            })
            .map(|found| found.1)
        };
        let time = stated(&self.task.time_multipliers).unwrap_or(language.time_multiplier);
        let memory = stated(&self.task.memory_multipliers).unwrap_or(1.0);
        Limits {
            time: limits.time.mul_f64(time),
            memory: Bytes((limits.memory.0 as f64 * memory) as u64),
            ..limits
        }
    }

    fn included(&self, language: &Language) -> Option<&Included> {
        let all = &self.task.included;
        best_named(all, language, |included| &included.languages)
            .or_else(|| all.iter().find(|included| included.languages.is_empty()))
    }

    fn with_constants(&self, text: String) -> String {
        let constants = self.task.constants.iter();
        constants.fold(text, |text, (name, value)| {
            text.replace(&format!("{{{{{name}}}}}"), value)
        })
    }

    /// The package's copy, or else the one that `judge.toml` or the environment names.
    fn testlib(&self, program: &JurySource) -> Result<Option<PathBuf>> {
        let inside = |path: &Path| {
            path.canonicalize()
                .ok()
                .filter(|real| real.starts_with(&self.base))
        };
        let around = inside(&program.path).unwrap_or_else(|| self.base.clone());
        let places = around
            .ancestors()
            .flat_map(|folder| [folder.to_owned(), folder.join("files")]);
        let own = places
            .filter_map(|folder| inside(&folder.join(TESTLIB)))
            .find(|path| path.is_file());
        let variable = std::env::var_os("JUDGE_TESTLIB").filter(|path| !path.is_empty());
        match own
            .or_else(|| self.settings.testlib.clone())
            .or(variable.map(PathBuf::from))
        {
            Some(folder) if folder.join(TESTLIB).is_file() => Ok(Some(folder.join(TESTLIB))),
            Some(path) if !path.is_file() => Err(Error::usage(format!(
                "there is no {TESTLIB} at {}",
                path.display()
            ))
            .help("correct `testlib` in judge.toml, or JUDGE_TESTLIB")),
            found => Ok(found),
        }
    }

    /// Whether a submission may be in `language`.
    pub(crate) fn takes(&self, language: &Arc<Language>) -> bool {
        (self.refusal(&Source::empty("", Arc::clone(language)))).is_none()
    }

    /// Why the problem does not take `source`, if it does not.
    pub(crate) fn refusal(&self, source: &Source) -> Option<String> {
        let (allowed, language) = (&self.task.languages, &source.language);
        let texts = source.files.iter().map(|file| file.text.len());
        let size = texts
            .chain(source.data.iter().map(|it| it.1.len()))
            .sum::<usize>() as u64;
        match self.task.kind {
            _ if source.is_jurys || source.language.is_outputs() => None,
            Kind::OutputOnly => Some("this task takes output files, not a program".to_owned()),
            _ if let Some(limit) = self.task.code_limit.filter(|limit| size > limit.0) => Some(
                format!("the source has {size} bytes, and this task takes at most {limit} of code"),
            ),
            _ if allowed.is_empty() || allowed.iter().any(|name| language.answers_to(name)) => None,
            _ => Some(format!(
                "this task takes only {}, not {}",
                allowed.join(", "),
                language.name
            )),
        }
    }
}

impl Source {
    /// Whether it includes the `testlib.h` that was changed to exit with 42 and 43.
    pub(crate) fn has_domjudges_testlib(&self) -> bool {
        let (headers, own): (Vec<_>, Vec<_>) =
            (self.files.iter()).partition(|file| file.name.ends_with(TESTLIB));
        own.iter().any(|file| file.text.contains(TESTLIB))
            && (headers.iter()).any(|file| file.text.contains("OK_EXIT_CODE 42"))
    }
}

/// Parts are named from the program's base, so its own files are too.
fn add_parts(source: &mut Source, stated: &JurySource) -> Result<()> {
    let real = stated.path.canonicalize().unwrap_or_default();
    let depth = source
        .files
        .first()
        .map_or(1, |it| it.name.split('/').count());
    let top = real.ancestors().nth(depth);
    let top = top
        .and_then(|it| it.strip_prefix(&stated.base).ok())
        .unwrap_or("".as_ref());
    for file in &mut source.files {
        file.name = top.join(&file.name).to_string_lossy().into_owned();
    }
    let read = |part: &Part| match part {
        Part::File(file) => Ok((file.name.clone(), read_bytes(&file.path, MAX_TOTAL)?)),
        Part::Written(name, text) => Ok((name.clone(), text.clone().into_bytes())),
    };
    let parts = stated.parts.iter().map(read).collect::<Result<_>>()?;
    source.include(parts, true, Some("program"));
    Ok(())
}

/// The entry that names `language` by its id, or else by an extension.
fn best_named<'a, T>(
    entries: &'a [T],
    language: &Language,
    names: impl Fn(&T) -> &[String],
) -> Option<&'a T> {
    let by =
        |fits: &dyn Fn(&String) -> bool| entries.iter().find(|entry| names(entry).iter().any(fits));
    by(&|name| *name == language.id).or_else(|| by(&|name| language.answers_to(name)))
}

fn read_all(files: &[Attachment]) -> Result<Vec<(String, Vec<u8>)>> {
    let read = |file: &Attachment| Ok((file.name.clone(), read_bytes(&file.path, MAX_TOTAL)?));
    files.iter().map(read).collect()
}
