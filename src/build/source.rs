//! Sources, as a compiler is given them: in UTF-8, under plain names, with what they include.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::Serialize;

use super::java;
use crate::error::{Error, Result};
use crate::language::{Language, Languages};
use crate::text;
use crate::units::Bytes;

/// The largest source file. Solutions that carry a table of answers stay well below it.
pub const MAX_SIZE: Bytes = Bytes::mib(16);

/// The most files that a jury program may include.
const MAX_FILES: usize = 200;

/// One file of a source, under its name in the compiler's work folder.
#[derive(Clone, Debug, Serialize)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

/// A program's source, ready to build.
#[derive(Clone, Debug)]
pub struct Source {
    /// What to call it in reports and messages.
    pub label: String,
    pub language: Arc<Language>,
    /// The first is the one to compile.
    pub files: Vec<SourceFile>,
    /// The class to start, in a language that has them.
    pub class: String,
}

impl Source {
    /// A submission. It is one file under a fixed name, so equal texts build once, and it can
    /// include none of its neighbours.
    pub fn submission(label: &str, bytes: &[u8], language: Arc<Language>) -> Self {
        Self::single(label, "main", bytes, language)
    }

    /// Reads a submission, in the language of this id or else of its extension.
    pub fn read_submission(path: &Path, languages: &Languages, id: Option<&str>) -> Result<Self> {
        let bytes = text::read_bytes(path, MAX_SIZE)?;
        let language = id.map_or_else(|| languages.of_file(path), |id| languages.by_id(id))?;
        Ok(Self::submission(&path.to_string_lossy(), &bytes, language))
    }

    /// Reads a jury program with the files that it includes, all of which must lie under `base`.
    pub fn read_jury(path: &Path, base: &Path, languages: &Languages) -> Result<Self> {
        let bytes = text::read_bytes(path, MAX_SIZE)?;
        let stem = path.file_stem().unwrap_or_default().to_string_lossy();
        let stem = stem.replace(|c: char| !c.is_ascii_alphanumeric(), "_");
        let mut source = Self::single(
            &path.to_string_lossy(),
            &stem,
            &bytes,
            languages.of_file(path)?,
        );
        let canonical = |path: &Path| {
            path.canonicalize()
                .map_err(|cause| Error::unreadable(path, cause))
        };
        source.add_includes(canonical(path)?, &canonical(base)?)?;
        Ok(source)
    }

    fn single(label: &str, stem: &str, bytes: &[u8], language: Arc<Language>) -> Self {
        let text = decode(bytes, &language);
        let (stem, class) = match language.classes {
            true => java::file_and_main_class(&text),
            false => (stem.to_owned(), String::new()),
        };
        let name = format!("{stem}.{}", language.suffix);
        Source {
            label: label.to_owned(),
            language,
            files: vec![SourceFile { name, text }],
            class,
        }
    }

    /// Adds what the first file includes, and names all files from the folder that holds them all.
    fn add_includes(&mut self, first: PathBuf, base: &Path) -> Result<()> {
        let mut paths = vec![first];
        let mut next = 0;
        while let Some(path) = paths.get(next).cloned() {
            for included in named_in(&self.files[next].text, &path, &self.language) {
                let is_inside = included
                    .canonicalize()
                    .is_ok_and(|real| real.starts_with(base) && real.is_file());
                if is_inside && included.starts_with(base) && !paths.contains(&included) {
                    let text = decode(&text::read_bytes(&included, MAX_SIZE)?, &self.language);
                    self.files.push(SourceFile {
                        name: String::new(),
                        text,
                    });
                    paths.push(included);
                }
            }
            if paths.len() > MAX_FILES {
                let message = format!("{} includes more than {MAX_FILES} files", self.label);
                return Err(Error::usage(message).help("join some of them"));
            }
            next += 1;
        }
        paths[0].set_file_name(&self.files[0].name);
        let holds_all = |folder: &&Path| paths.iter().all(|path| path.starts_with(folder));
        let top = paths[0].ancestors().skip(1).find(holds_all).unwrap_or(base);
        for (file, path) in self.files.iter_mut().zip(&paths) {
            file.name = path
                .strip_prefix(top)
                .unwrap_or(path)
                .to_string_lossy()
                .into_owned();
        }
        Ok(())
    }
}

/// The text is UTF-8 from here on, so a declaration that says otherwise is corrected.
fn decode(bytes: &[u8], language: &Language) -> String {
    let text = text::decode(bytes);
    match &language.declared_encoding {
        Some(declaration) => declaration.0.replace(&text, "${1}utf-8").into_owned(),
        None => text,
    }
}

/// The paths that the file at `path` may mean to include, without `.` or `..` in them.
fn named_in(text: &str, path: &Path, language: &Language) -> Vec<PathBuf> {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let mut named = Vec::new();
    for include in &language.includes {
        for found in include.pattern.0.captures_iter(text) {
            for template in &include.files {
                let name = template
                    .replace("{stem}", &stem)
                    .replace("$1", found.get(1).map_or("", |m| m.as_str()));
                let mut full = path.with_file_name("");
                for part in Path::new(&name).components() {
                    match part {
                        std::path::Component::ParentDir => drop(full.pop()),
                        std::path::Component::CurDir => {}
                        other => full.push(other),
                    }
                }
                named.push(full);
            }
        }
    }
    named
}
