//! Reads the folders of `data/`: their tests, and the settings that each inherits.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::about::About;
use crate::problem::files::{self, Pair};
use crate::problem::formats::Package;
use crate::problem::formats::document::{Document, Field};
use crate::problem::formats::package::{Entry, MAX_DEPTH};
use crate::problem::{Attachment, too_many_tests};
use crate::score::MAX_GROUPS;
use crate::util::error::{Error, Result};

const CONFIGS: [&str; 2] = ["test_group.yaml", "testdata.yaml"];

/// BAPCtools makes tests and their folders' settings from this file.
const GENERATORS: &str = "generators/generators.yaml";

const KEYS: &str = "on_reject grading grader_flags accept_score reject_score range \
    input_validator_flags output_validator_flags max_score score_aggregation require_pass \
    static_validation_score static_validator_args args input_validator_args \
    output_validator_args input_visualizer_args output_visualizer_args full_feedback hint \
    description scoring";

/// The settings of a test or a folder: its own file, and those of the folders above it.
pub struct Config {
    file: Document,
    above: Option<Rc<Config>>,
}

pub struct Folder {
    /// From `data/`, which itself has the empty name.
    pub name: String,
    pub config: Rc<Config>,
    pub has_config: bool,
    /// By name. None is an empty folder.
    pub items: Vec<Item>,
}

pub enum Item {
    Case(Case),
    Folder(Folder),
}

pub struct Case {
    pub name: String,
    pub input: PathBuf,
    pub answer: Option<PathBuf>,
    /// The example of an output.
    pub output: Option<PathBuf>,
    pub files: Vec<Attachment>,
    pub config: Rc<Config>,
}

impl Config {
    pub fn top(&self) -> Field<'_> {
        self.file.top()
    }

    pub fn own(&self, key: &str) -> Field<'_> {
        self.file.top().get(key)
    }

    /// The nearest that is set of a key, under any of its names.
    pub fn get(&self, names: &[&str]) -> Field<'_> {
        let own = names.iter().map(|name| self.own(name)).reduce(Field::or);
        let own = own.unwrap_or_else(|| self.file.top());
        match &self.above {
            Some(above) if !own.is_there() => own.or(above.get(names)),
            _ => own,
        }
    }
}

impl Folder {
    /// Its tests and those of the folders in it.
    pub fn cases(&self) -> Vec<&Case> {
        let cases = self.items.iter().flat_map(|item| match item {
            Item::Case(case) => vec![case],
            Item::Folder(folder) => folder.cases(),
        });
        cases.collect()
    }

    pub fn folders(&self) -> impl Iterator<Item = &Folder> {
        self.items.iter().filter_map(|item| match item {
            Item::Folder(folder) => Some(folder),
            Item::Case(_) => None,
        })
    }

    /// Whether it, or a folder in it, sets one of `keys`.
    pub fn sets(&self, keys: &[&str]) -> bool {
        keys.iter().any(|key| self.config.own(key).is_there())
            || self.folders().any(|f| f.sets(keys))
    }
}

/// `data/`, with the samples and the secret tests.
pub fn read(package: &Package, about: &About) -> Result<Folder> {
    let mut reader = Reader::new(package, about);
    let path = package.path("data");
    let (config, has_config) = reader.folder_config(&path, "", None)?;
    let mut items = Vec::new();
    for name in ["sample", "secret"] {
        let path = package.path(&format!("data/{name}"));
        let folder = reader.folder(&path, name.to_owned(), Some(&config))?;
        items.extend((!folder.items.is_empty()).then_some(Item::Folder(folder)));
    }
    let data = Folder {
        name: String::new(),
        config,
        has_config,
        items,
    };
    let needs_answers = !about.is_interactive;
    if let Some(case) = data
        .cases()
        .iter()
        .find(|c| c.answer.is_none() && needs_answers)
    {
        let name = case.input.with_extension("ans");
        let name = name.file_name().unwrap_or_default().display();
        return Err(
            Error::usage(format!("{} has no answer", case.input.display()))
                .help(format!("put {name} beside it, or remove it")),
        );
    }
    let is_unmade = package.has(GENERATORS);
    let help = match is_unmade {
        true => "its generators.yaml is for BAPCtools; run `bt generate` to make the tests",
        false => "put NAME.in and NAME.ans in data/secret",
    };
    match data.folders().last().map(|folder| folder.name.as_str()) {
        None => return Err(package.lacks_tests(help)),
        Some("sample") => package.warn(format!("{} has only samples; {help}", package.id)),
        Some(_) => {}
    }
    Ok(data)
}

/// One of the folders of `data/` that are for testing the validators.
pub fn read_other(package: &Package, about: &About, name: &str) -> Result<Folder> {
    let path = package.path(&format!("data/{name}"));
    Reader::new(package, about).folder(&path, name.to_owned(), None)
}

struct Reader<'a> {
    package: &'a Package,
    about: &'a About,
    generators: Document,
    folders: usize,
    cases: usize,
}

impl<'a> Reader<'a> {
    fn new(package: &'a Package, about: &'a About) -> Self {
        Reader {
            package,
            about,
            generators: package.yaml(&package.path(GENERATORS)).unwrap_or_default(),
            folders: 0,
            cases: 0,
        }
    }

    fn folder(&mut self, path: &Path, name: String, above: Option<&Rc<Config>>) -> Result<Folder> {
        self.folders += 1;
        if self.folders > MAX_GROUPS || name.matches('/').count() > MAX_DEPTH {
            let limits = format!("{MAX_GROUPS} folders of tests, {MAX_DEPTH} deep");
            return Err(
                Error::usage(format!("{} is past the limit of {limits}", path.display()))
                    .help("look for a link that leads to a folder above it"),
            );
        }
        let (config, has_config) = self.folder_config(path, &name, above)?;
        let mut entries = self.package.entries(path)?;
        entries.retain(|entry| !entry.name.starts_with('-'));
        let by_name: HashMap<(&str, String), &Entry> = entries
            .iter()
            .map(|e| ((e.stem(), e.extension()), e))
            .collect();
        let mut items = Vec::new();
        for entry in &entries {
            let beside =
                |extension: &str| by_name.get(&(entry.stem(), extension.to_owned())).copied();
            match entry.extension().as_str() {
                "files" if beside("in").is_some() => {}
                _ if entry.is_folder => {
                    let folder =
                        self.folder(&entry.path, format!("{name}/{}", entry.name), Some(&config))?;
                    items.extend((!folder.items.is_empty()).then_some(Item::Folder(folder)));
                }
                "in" => {
                    let name = format!("{name}/{}", entry.stem());
                    items.push(Item::Case(self.case(name, entry, beside, &config)?));
                }
                "ans" if beside("in").is_none() && beside("interaction").is_none() => {
                    self.package
                        .warn(Pair::lacks_input(&entry.path, entry.stem()));
                }
                _ => {}
            }
        }
        Ok(Folder {
            name,
            config,
            has_config,
            items,
        })
    }

    fn case<'e>(
        &mut self,
        name: String,
        input: &Entry,
        beside: impl Fn(&str) -> Option<&'e Entry>,
        config: &Rc<Config>,
    ) -> Result<Case> {
        self.cases += 1;
        if self.cases > crate::problem::MAX_TESTS {
            return Err(too_many_tests());
        }
        let inside = |entry: &Entry| {
            files::require_inside(&entry.path, &self.package.folder)?;
            self.package.set_aside(&entry.path);
            let path = linked_by_text(&entry.path).unwrap_or_else(|| entry.path.clone());
            files::require_inside(&path, &self.package.folder).map(|()| path)
        };
        let later = |extension| beside(extension).filter(|_| !self.about.is_legacy);
        let files = later("files").map(|entry| self.package.attachments(&entry.path));
        let own = later("yaml").filter(|entry| !CONFIGS.contains(&&*entry.name));
        Ok(Case {
            name,
            input: inside(input)?,
            answer: beside("ans").map(inside).transpose()?,
            output: beside("out").map(|entry| entry.path.clone()),
            files: files.transpose()?.unwrap_or_default(),
            config: match own {
                Some(entry) => self.config(&entry.path, Some(config))?,
                None => Rc::clone(config),
            },
        })
    }

    /// The settings of a folder, and whether it has a file of them.
    fn folder_config(
        &self,
        folder: &Path,
        name: &str,
        above: Option<&Rc<Config>>,
    ) -> Result<(Rc<Config>, bool)> {
        let entries = self.package.entries(folder)?;
        let named = |name: &&str| entries.iter().find(|e| e.name.eq_ignore_ascii_case(name));
        match CONFIGS.iter().find_map(named) {
            Some(entry) => Ok((self.config(&entry.path, above)?, true)),
            None => {
                let parts = name.split('/').filter(|part| !part.is_empty());
                let unmade = parts.fold(self.generators.top(), |at, part| at.get("data").get(part));
                let unmade = unmade.get(CONFIGS[0]).or(unmade.get(CONFIGS[1]));
                let name = CONFIGS[usize::from(self.about.is_legacy)];
                let file = match unmade.is_map() {
                    true => unmade.alone(),
                    false => Document::new(&folder.join(name), Default::default()),
                };
                let above = above.cloned();
                Ok((Rc::new(Config { file, above }), false))
            }
        }
    }

    fn config(&self, path: &Path, above: Option<&Rc<Config>>) -> Result<Rc<Config>> {
        let file = Document::yaml(path, &self.about.fill(self.package.text(path)?))?;
        self.package.know(&file.top(), KEYS)?;
        let above = above.cloned();
        Ok(Rc::new(Config { file, above }))
    }
}

/// Git on Windows checks out a link as a file that holds the target's path, with no line end.
fn linked_by_text(path: &Path) -> Option<PathBuf> {
    let is_short = path.metadata().ok()?.len() < 256;
    let text = is_short.then(|| std::fs::read_to_string(path).ok())??;
    let target = path.with_file_name(&text);
    (text.starts_with("../") && target.extension() == path.extension() && target.is_file())
        .then_some(target)
}
