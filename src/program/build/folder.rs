//! Programs that are more than one source file: folders, scripts and executables.

use std::path::Path;
use std::sync::Arc;

use walkdir::WalkDir;

use super::source::{MAX_FILES, Origin};
use super::{Source, SourceFile};
use crate::program::language::{Language, Languages, Special};
use crate::sandbox::View;
use crate::util::archive::is_litter;
use crate::util::error::{Error, Result};
use crate::util::text;
use crate::util::units::Bytes;

/// The most that the files of one program may hold together.
pub const MAX_TOTAL: Bytes = Bytes::mib(64);

const SCRIPTS: [&str; 2] = ["build", "run"];

/// Files by their relative names.
pub type Files = Vec<(String, Vec<u8>)>;

/// The names of the files under `folder`, without hidden ones and what tools leave behind. Links
/// are followed as long as they stay under `base`.
pub fn names_under(folder: &Path, base: &Path, most: usize) -> Result<Vec<String>> {
    let real = |path: &Path| {
        path.canonicalize()
            .map_err(|cause| Error::unreadable(path, cause))
    };
    let base = real(base)?;
    let is_wanted = |entry: &walkdir::DirEntry| {
        let name = entry.file_name().to_string_lossy();
        let is_built = name == "__pycache__" || name.ends_with(".class");
        entry.depth() == 0 || !(name.starts_with('.') || is_litter(&name) || is_built)
    };
    let walk = WalkDir::new(folder).follow_links(true).sort_by_file_name();
    let mut names = Vec::new();
    for (count, entry) in walk.into_iter().filter_entry(is_wanted).enumerate() {
        let entry = entry.map_err(|cause| Error::unreadable(folder, cause.into()))?;
        let path = entry.path();
        if entry.path_is_symlink() && !real(path)?.starts_with(&base) {
            let message = format!("{} leads out of {}", path.display(), base.display());
            return Err(Error::usage(message).help("replace the link with a copy of the file"));
        }
        if count > most {
            let message = format!(
                "{} holds more than {most} files and folders",
                folder.display()
            );
            return Err(Error::usage(message).help("leave out what is not needed"));
        }
        if entry.file_type().is_file() {
            names.push(
                path.strip_prefix(folder)
                    .unwrap_or(path)
                    .to_string_lossy()
                    .into_owned(),
            );
        }
    }
    Ok(names)
}

/// Reads the files of these names under `folder`.
pub fn read_all(folder: &Path, names: Vec<String>, most: Bytes) -> Result<Files> {
    let sizes = names.iter().flat_map(|name| folder.join(name).metadata());
    if sizes.map(|found| found.len()).sum::<u64>() > most.0 {
        let message = format!("{} holds more than the limit of {most}", folder.display());
        return Err(Error::usage(message).help("leave out what is not needed"));
    }
    let read = |name: String| Ok((name.clone(), text::read_bytes(&folder.join(name), most)?));
    names.into_iter().map(read).collect()
}

impl Source {
    /// Only the jury's folders may have scripts.
    pub(super) fn read_folder(
        origin: &Origin,
        languages: &Languages,
        is_jurys: bool,
    ) -> Result<Self> {
        let (path, label) = (origin.path, origin.path.to_string_lossy());
        let names = names_under(path, origin.base, MAX_FILES)?;
        let has = |script: &str| is_jurys && names.iter().any(|name| name == script);
        let script = has("build").then(|| text::read_bytes(&path.join("build"), MAX_TOTAL));
        let calls_rustc = script
            .transpose()?
            .is_some_and(|it| text::decode(&it).contains("rustc"));
        let language = match origin.language {
            _ if calls_rustc => Special::RustBuildScript.language(),
            _ if has("build") => Special::BuildScript.language(),
            _ if has("run") => Special::RunScript.language(),
            Some(id) => languages.by_id(id)?,
            None => commonest_language(&names, languages)
                .ok_or_else(|| no_source(&label, "a known language"))?,
        };
        let is_scripted = SCRIPTS.into_iter().any(has);
        let mut source = Source::empty(&label, Arc::clone(&language));
        for (name, bytes) in read_all(path, names, MAX_TOTAL)? {
            let is_script = SCRIPTS.contains(&name.as_str()) || bytes.starts_with(b"#!");
            match is_scripted && is_script && !is_executable(&bytes) {
                true => source.files.push(SourceFile {
                    name,
                    text: text::decode(&bytes),
                }),
                false => source.add(&name, bytes),
            }
        }
        if !is_scripted && !source.arrange(origin.entry) {
            let wanted = origin.entry.map_or(language.name.clone(), |entry| {
                format!("{} named `{entry}`", language.name)
            });
            return Err(no_source(&label, &wanted));
        }
        Ok(source)
    }

    /// A file that needs no compiler, if it is one.
    pub(super) fn runnable(path: &Path, bytes: &[u8], has_language: bool) -> Result<Option<Self>> {
        if bytes.starts_with(b"MZ") && bytes.contains(&0) {
            let message = format!(
                "{} is a Windows program, which cannot run here",
                path.display()
            );
            return Err(Error::usage(message)
                .help("give its source instead, in the package or with --checker"));
        }
        let content = match bytes {
            _ if is_executable(bytes) => bytes.to_vec(),
            _ if has_language => return Ok(None),
            _ => match text::decode(bytes) {
                script if script.starts_with("#!") => {
                    require_interpreter(path, &script)?;
                    script.into_bytes()
                }
                _ => return Ok(None),
            },
        };
        let mut source = Source::empty(&path.to_string_lossy(), Special::Executable.language());
        source.data.push(("program".to_owned(), content.into()));
        Ok(Some(source))
    }
}

/// Fails unless a sandbox can start the program that the script's `#!` line names.
fn require_interpreter(path: &Path, script: &str) -> Result<()> {
    let line = script.lines().next().unwrap_or_default();
    let interpreter = Path::new(line[2..].split_whitespace().next().unwrap_or_default());
    if View::is_system(interpreter) && interpreter.is_file() {
        return Ok(());
    }
    let (path, line) = (path.display(), text::cut(&text::one_line(line), 100));
    let message = format!("{path}:1: `{line}` names no program in this host's system folders");
    Err(Error::usage(message).help("correct the line, or give the file its language's extension"))
}

fn is_executable(bytes: &[u8]) -> bool {
    bytes.starts_with(b"\x7fELF")
}

fn commonest_language(names: &[String], languages: &Languages) -> Option<Arc<Language>> {
    let found: Vec<_> = names
        .iter()
        .flat_map(|name| languages.of_file(name.as_ref()))
        .collect();
    let count = |language: &Language| found.iter().filter(|other| other.id == language.id).count();
    found
        .iter()
        .rev()
        .max_by_key(|language| (!language.secondary, count(language)))
        .cloned()
}

fn no_source(label: &str, language: &str) -> Error {
    Error::usage(format!("the folder {label} holds no source in {language}"))
        .help("give a source file, or a folder with the sources of one program")
}
