//! Prepares sources for a compiler: in UTF-8, with safe file names, and with the files they
//! include.

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::folder::MAX_TOTAL;
use super::java;
use crate::program::language::{Language, Languages};
use crate::util::error::{Error, Result};
use crate::util::text;
use crate::util::units::Bytes;

/// The largest source file. Solutions that carry a table of answers stay well below it.
pub const MAX_SIZE: Bytes = Bytes::mib(16);

/// The most files that a program may have.
pub const MAX_FILES: usize = 1000;

/// The most files and folders that a source may put into a compiler's work folder.
const MAX_ENTRIES: usize = 3000;

/// The longest path of a file in a source, and the longest name of its class, in bytes.
const MAX_PATH: usize = 1000;

/// The extensions of files that are text in any language.
const HEADERS: [&str; 6] = ["h", "hh", "hpp", "hxx", "inc", "inl"];

/// One file of a source, under its name in the compiler's work folder.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct SourceFile {
    pub name: String,
    pub text: String,
}

/// A program's source, ready to build.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Source {
    /// What to call it in reports and messages.
    pub label: String,
    pub language: Arc<Language>,
    /// The first is the one to compile.
    pub files: Vec<SourceFile>,
    /// The class to start, in a language that has them.
    pub class: String,
    /// The files that are not source text, as they are.
    pub data: Vec<(String, Arc<[u8]>)>,
    pub is_jurys: bool,
    /// The names of the files that are compiled with the first.
    pub(super) units: Vec<String>,
    /// Whether the first file's name is ours to choose.
    pub(super) is_one_file: bool,
    /// What the problem adds to the compiler's command.
    #[serde(default)]
    pub(super) flags: Vec<String>,
}

/// Where a program is, and what is stated of it.
pub struct Origin<'a> {
    pub path: &'a Path,
    /// All that it includes or links to must lie under this folder.
    pub base: &'a Path,
    pub language: Option<&'a str>,
    /// In a folder, the file or class that starts it.
    pub entry: Option<&'a str>,
}

impl Source {
    /// A submission of one file. It has a fixed name, so equal texts build once, and it can include
    /// none of its neighbours.
    pub fn submission(label: &str, bytes: &[u8], language: Arc<Language>) -> Self {
        Self::single(label, "main", bytes, language)
    }

    /// Reads a file or a folder, in the language of this id or else of the extensions.
    pub fn read_submission(path: &Path, languages: &Languages, id: Option<&str>) -> Result<Self> {
        if path.is_dir() {
            let origin = Origin {
                path,
                base: path,
                language: id,
                entry: None,
            };
            return Self::read_folder(&origin, languages, false);
        }
        let bytes = text::read_bytes(path, MAX_SIZE)?;
        let language = id.map_or_else(|| languages.of_file(path), |id| languages.by_id(id))?;
        Ok(Self::submission(&path.to_string_lossy(), &bytes, language))
    }

    /// Reads a jury program: a folder, an executable, or a source with the files that it includes.
    pub fn read_jury(origin: &Origin, languages: &Languages) -> Result<Self> {
        let source = match origin.path.is_dir() {
            true => Self::read_folder(origin, languages, true)?,
            false => Self::read_file(origin, languages)?,
        };
        Ok(Source {
            is_jurys: true,
            ..source
        })
    }

    /// A source with no file yet.
    pub fn empty(label: &str, language: Arc<Language>) -> Self {
        Source {
            label: label.to_owned(),
            language,
            files: Vec::new(),
            class: String::new(),
            data: Vec::new(),
            is_jurys: false,
            units: Vec::new(),
            is_one_file: false,
            flags: Vec::new(),
        }
    }

    /// Has it compiled with these macros defined, in a language that has any.
    pub fn define(&mut self, macros: &[String]) {
        let flag = match &*self.language.suffix {
            "c" | "cpp" => "-D",
            "pas" => "-d",
            _ => return,
        };
        self.flags = macros.iter().map(|name| format!("{flag}{name}")).collect();
    }

    pub fn has(&self, name: &str) -> bool {
        self.files.iter().any(|file| file.name == name)
            || self.data.iter().any(|(taken, _)| taken == name)
    }

    /// Why its files cannot be laid out for a compiler, if they cannot. That is no fault of ours.
    pub(super) fn flaw(&self) -> Option<String> {
        let texts = self.files.iter().map(|file| &file.name);
        let (mut files, mut folders) = (HashSet::new(), HashSet::new());
        let shown = |name: &str| text::cut(&text::one_line(name), 100);
        for name in texts.chain(self.data.iter().map(|(name, _)| name)) {
            if name.len() > MAX_PATH || name.split('/').any(|part| part.len() > 255) {
                return Some(format!("the file name `{}` is too long", shown(name)));
            }
            if !files.insert(name.as_str()) {
                return Some(format!("two files are named `{}`", shown(name)));
            }
            folders.extend(name.match_indices('/').map(|(at, _)| &name[..at]));
        }
        if let Some(name) = files.intersection(&folders).min() {
            let name = shown(name);
            return Some(format!(
                "`{name}` names both a file and a folder, of which one may be the jury's"
            ));
        }
        if self.class.len() > MAX_PATH {
            return Some(format!(
                "the class name `{}` is too long",
                shown(&self.class)
            ));
        }
        (files.len() + folders.len() > MAX_ENTRIES && !self.language.is_outputs())
            .then(|| format!("it has more than the limit of {MAX_ENTRIES} files and folders"))
    }

    /// Adds a file, in the place of one of the same name.
    pub fn add(&mut self, name: &str, bytes: Vec<u8>) {
        let extension = name.rsplit_once('.').map_or("", |(_, extension)| extension);
        let is_text = self.language.owns(name) || HEADERS.contains(&&*extension.to_lowercase());
        let name = name.to_owned();
        match self.files.iter_mut().find(|file| file.name == name) {
            Some(file) => file.text = decode(&bytes, &self.language),
            None if is_text => self.files.push(SourceFile {
                name,
                text: decode(&bytes, &self.language),
            }),
            None => {
                self.data.retain(|(taken, _)| *taken != name);
                self.data.push((name, bytes.into()));
            }
        }
    }

    fn read_file(origin: &Origin, languages: &Languages) -> Result<Self> {
        let path = origin.path;
        let bytes = text::read_bytes(path, MAX_TOTAL)?;
        if let Some(script) = super::checktestdata::read(path, &bytes)? {
            return Ok(script);
        }
        let language = origin
            .language
            .map_or_else(|| languages.of_file(path), |id| languages.by_id(id));
        let fits = |it: &Arc<Language>| origin.language.is_some() || !it.is_ruled_out_by(&bytes);
        if let Some(runnable) = Self::runnable(path, &bytes, language.as_ref().is_ok_and(fits))? {
            return Ok(runnable);
        }
        let mut source = Self::single(
            &path.to_string_lossy(),
            &plain_stem(path),
            &bytes,
            language?,
        );
        let canonical = |path: &Path| {
            path.canonicalize()
                .map_err(|cause| Error::unreadable(path, cause))
        };
        source.add_includes(canonical(path)?, &canonical(origin.base)?)?;
        Ok(source)
    }

    fn single(label: &str, stem: &str, bytes: &[u8], language: Arc<Language>) -> Self {
        let text = decode(bytes, &language);
        let saved_as = Path::new(label).file_stem().unwrap_or_default();
        let saved_as = saved_as.to_string_lossy();
        let (stem, class) = match language.classes {
            true => java::file_and_main_class(&text, &saved_as),
            false if language.starts_a_class() => {
                let class = java::declared_object(&text, &saved_as);
                (stem.to_owned(), class.unwrap_or_default())
            }
            false => (stem.to_owned(), String::new()),
        };
        let name = format!("{stem}.{}", language.suffix);
        Source {
            files: vec![SourceFile { name, text }],
            class,
            is_one_file: true,
            ..Source::empty(label, language)
        }
    }

    /// Adds what the first file includes, and names all files from the folder that holds them all.
    fn add_includes(&mut self, first: PathBuf, base: &Path) -> Result<()> {
        let mut paths = vec![first];
        let (mut next, mut size) = (0, 0);
        while let Some(path) = paths.get(next).cloned() {
            for included in named_in(&self.files[next].text, &path, &self.language) {
                let is_inside = included
                    .canonicalize()
                    .is_ok_and(|real| real.starts_with(base) && real.is_file());
                if is_inside && included.starts_with(base) && !paths.contains(&included) {
                    let text = decode(&text::read_bytes(&included, MAX_SIZE)?, &self.language);
                    size += text.len() as u64;
                    if size > MAX_TOTAL.0 {
                        let message =
                            format!("{} includes more than the limit of {MAX_TOTAL}", self.label);
                        return Err(Error::usage(message).help("leave out what is not needed"));
                    }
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
        // `sum.cc` keeps its name if it includes a `sum.cpp`.
        let plain = paths[0].with_file_name(&self.files[0].name);
        if !paths.iter().any(|path| path.starts_with(&plain)) {
            paths[0] = plain;
        }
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

/// A file's name without its extension, made fit for any compiler.
pub(super) fn plain_stem(path: &Path) -> String {
    let stem = path.file_stem().unwrap_or_default().to_string_lossy();
    let plain = |c: char| if c.is_ascii_alphanumeric() { c } else { '_' };
    stem.chars().map(plain).take(200).collect()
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
pub(super) fn named_in(text: &str, path: &Path, language: &Language) -> Vec<PathBuf> {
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
