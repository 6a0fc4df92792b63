//! Decides which of a program's files are compiled and which one starts it, graders included.

use std::collections::HashSet;
use std::path::{Path, PathBuf};

use super::folder::Files;
use super::source::{named_in, plain_stem};
use super::{Source, java};

/// The names, without extension, of files that start a program, the likeliest first.
const ENTRIES: [&str; 4] = ["grader", "stub", "__main__", "main"];

/// Signs of a file that starts a program, in languages other than Java.
const MAINS: [&str; 5] = [" main(", "__main__", "\nmain ", "@main ", " extends App"];

impl Source {
    /// Arranges the sources of a folder. It fails if there are none, or `entry` names none.
    pub(super) fn arrange(&mut self, entry: Option<&str>) -> bool {
        let sources = self.sources();
        let roots = self.not_included_by(&sources, &sources);
        let first = match entry {
            Some(entry) => self.named(&sources, entry),
            None => (ENTRIES[2..]
                .iter()
                .find_map(|entry| self.named(&sources, entry)))
            .or_else(|| self.with_main(&roots))
            .or_else(|| roots.first().or(sources.first()).cloned()),
        };
        let Some(first) = first else {
            return false;
        };
        self.start_from(
            &first,
            if self.language.is_interpreted() {
                sources
            } else {
                roots
            },
        );
        true
    }

    /// Puts the jury's files beside a submission. See `package::Included`.
    pub fn include(&mut self, files: Files, are_linked: bool, own_name: Option<&str>) {
        if self.is_one_file && !self.language.classes {
            let extension = self
                .language
                .extensions
                .first()
                .unwrap_or(&self.language.suffix);
            let named = |stem: &str| format!("{stem}.{extension}");
            let name = named(own_name.unwrap_or(&plain_stem(self.label.as_ref())));
            let is_taken = files.iter().any(|(taken, _)| *taken == name);
            let name = if is_taken { named("submission") } else { name };
            self.files[0].name = Path::new(&self.files[0].name)
                .with_file_name(name)
                .to_string_lossy()
                .into_owned();
        }
        let own: Vec<String> = self.compiled().cloned().collect();
        let mut theirs = Vec::new();
        for (name, bytes) in files {
            self.add(&name, bytes);
            theirs.extend(Some(name).filter(|name| are_linked && self.language.owns(name)));
        }
        if theirs.is_empty() {
            return;
        }
        let mut units = [theirs.clone(), own.clone()].concat();
        if !self.language.is_interpreted() {
            // A submission may include the grader only for tries at home, so its word is not taken.
            units = self.not_included_by(&units, &theirs);
        }
        let first = (ENTRIES.iter().find_map(|entry| self.named(&theirs, entry)))
            .or_else(|| self.with_main(&theirs))
            .or_else(|| {
                own.iter()
                    .chain(&units)
                    .find(|name| units.contains(name))
                    .cloned()
            });
        if let Some(first) = first {
            self.start_from(&first, units);
        }
    }

    /// The names that the compiler is given.
    pub fn compiled(&self) -> impl Iterator<Item = &String> {
        self.files
            .first()
            .map(|file| &file.name)
            .into_iter()
            .chain(&self.units)
    }

    fn start_from(&mut self, first: &str, mut units: Vec<String>) {
        if let Some(at) = self.files.iter().position(|file| file.name == first) {
            self.files[..=at].rotate_right(1);
        }
        let mut seen = HashSet::from([first.to_owned()]);
        units.retain(|name| self.language.together && seen.insert(name.clone()));
        self.units = units;
        if self.language.classes {
            let names = Vec::from_iter(self.compiled().cloned());
            let has_main = |name: &&String| {
                self.text_of(name)
                    .and_then(java::main_takes_words)
                    .is_some()
            };
            let starter =
                (names.first().filter(has_main).cloned()).or_else(|| self.with_main(&names));
            let starter = starter.as_deref().unwrap_or(first);
            let stem = Path::new(starter)
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy();
            let text = self.text_of(starter).unwrap_or_default();
            self.class = java::file_and_main_class(text, &stem).1;
        }
    }

    fn sources(&self) -> Vec<String> {
        let names = self.files.iter().map(|file| file.name.clone());
        names.filter(|name| self.language.owns(name)).collect()
    }

    /// The one of `names` that `entry` means: by its name, its stem in any case, or as a class.
    fn named(&self, names: &[String], entry: &str) -> Option<String> {
        let class = entry
            .rsplit('.')
            .next()
            .filter(|_| self.language.classes)
            .unwrap_or(entry);
        let fits = |name: &&String| {
            let stem = Path::new(name).file_stem().unwrap_or_default();
            *name == entry || stem.eq_ignore_ascii_case(class)
        };
        names
            .iter()
            .filter(fits)
            .min_by_key(|name| name.len())
            .cloned()
    }

    fn with_main(&self, names: &[String]) -> Option<String> {
        let rank = |text: &str| match self.language.classes {
            true => java::main_takes_words(text),
            false => MAINS.iter().any(|sign| text.contains(sign)).then_some(true),
        };
        let ranked = names
            .iter()
            .filter_map(|name| Some((rank(self.text_of(name)?)?, name)));
        ranked
            .rev()
            .max_by_key(|(rank, _)| *rank)
            .map(|(_, name)| name.clone())
    }

    fn not_included_by(&self, names: &[String], includers: &[String]) -> Vec<String> {
        let mut included: HashSet<PathBuf> = HashSet::new();
        for name in includers {
            let lines = self.text_of(name).unwrap_or_default().lines();
            let code: Vec<&str> = lines
                .filter(|line| !line.trim_start().starts_with("//"))
                .collect();
            included.extend(named_in(&code.join("\n"), name.as_ref(), &self.language));
        }
        names
            .iter()
            .filter(|name| !included.contains(Path::new(name)))
            .cloned()
            .collect()
    }

    fn text_of(&self, name: &str) -> Option<&str> {
        self.files
            .iter()
            .find(|file| file.name == name)
            .map(|file| file.text.as_str())
    }
}
