//! Reads the folders of `data/`: their tests, and the settings that each inherits.

use std::collections::{BTreeMap, HashMap};
use std::path::{Path, PathBuf};
use std::rc::Rc;

use super::about::About;
use super::generators::{GENERATORS, Plan};
use super::rule::{Rule, Solver};
use crate::problem::formats::Package;
use crate::problem::formats::document::{Document, Field};
use crate::problem::formats::package::{Entry, MAX_DEPTH};
use crate::problem::{Attachment, Input, Recipe, Specimen, files, too_many_tests};
use crate::score::MAX_GROUPS;
use crate::util::error::{Error, Result};

const CONFIGS: [&str; 2] = ["test_group.yaml", "testdata.yaml"];

const KEYS: &str = "on_reject grading grader_flags accept_score reject_score range \
    input_validator_flags output_validator_flags max_score score_aggregation require_pass \
    static_validation_score static_validator_args args input_validator_args \
    answer_validator_args output_validator_args input_visualizer_args output_visualizer_args \
    answer_validator_flags full_feedback hint description scoring";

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

#[expect(clippy::large_enum_variant, reason = "most items are cases")]
pub enum Item {
    Case(Case),
    Folder(Folder),
}

pub struct Case {
    pub name: String,
    /// Its input's file, or else its place in `generators.yaml`.
    pub place: String,
    pub input: Input,
    pub answer: Option<PathBuf>,
    /// The example of an output.
    pub output: Option<Input>,
    pub recipe: Recipe,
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

impl Case {
    pub fn specimen(&self) -> Specimen {
        let written = self.recipe.answer.clone().map(Input::Text);
        Specimen {
            name: self.place.clone(),
            input: self.input.clone(),
            answer: self.answer.clone().map(Input::File).or(written),
            files: self.files.clone(),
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
}

/// `data/`, with the samples and the secret tests: those that are there, and those of `plan`.
pub fn read(package: &Package, about: &About, plan: &Plan) -> Result<Folder> {
    let mut reader = Reader::new(package, about);
    let (config, has_config) = reader.folder_config(&package.path("data"), Some(plan), None)?;
    let mut items = Vec::new();
    for name in ["sample", "secret"] {
        let path = package.path(&format!("data/{name}"));
        let planned = plan.folders.get(name);
        let folder = reader.folder(&path, name.to_owned(), planned, Some(&config))?;
        items.extend((!folder.items.is_empty()).then_some(Item::Folder(folder)));
    }
    if items.is_empty() {
        return Err(package.lacks_tests("put NAME.in and NAME.ans in data/secret"));
    }
    Ok(Folder {
        name: String::new(),
        config,
        has_config,
        items,
    })
}

/// One of the folders of `data/` that are for testing the validators.
pub fn read_other(package: &Package, about: &About, plan: &Plan, name: &str) -> Result<Folder> {
    let path = package.path(&format!("data/{name}"));
    let mut reader = Reader::new(package, about);
    reader.is_judged = false;
    reader.folder(&path, name.to_owned(), plan.folders.get(name), None)
}

struct Reader<'a> {
    package: &'a Package,
    about: &'a About,
    /// Whether submissions are run on these tests.
    is_judged: bool,
    folders: usize,
    cases: usize,
}

impl<'a> Reader<'a> {
    fn new(package: &'a Package, about: &'a About) -> Self {
        Reader {
            package,
            about,
            is_judged: true,
            folders: 0,
            cases: 0,
        }
    }

    fn folder(
        &mut self,
        path: &Path,
        name: String,
        plan: Option<&Plan>,
        above: Option<&Rc<Config>>,
    ) -> Result<Folder> {
        self.folders += 1;
        if self.folders > MAX_GROUPS || name.matches('/').count() > MAX_DEPTH {
            let limits = format!("{MAX_GROUPS} folders of tests, {MAX_DEPTH} deep");
            return Err(
                Error::usage(format!("{} is past the limit of {limits}", path.display()))
                    .help("look for a link that leads to a folder above it"),
            );
        }
        let (config, has_config) = self.folder_config(path, plan, above)?;
        let mut entries = self.package.entries(path)?;
        entries.retain(|entry| !entry.name.starts_with('-'));
        let by_name: HashMap<(&str, String), &Entry> = entries
            .iter()
            .map(|e| ((e.stem(), e.extension()), e))
            .collect();
        let beside = |stem: &str, extension: &str| {
            let found = by_name.get(&(stem, extension.to_owned()));
            found.map(|entry| entry.path.clone())
        };
        // Each name, and whether it is a folder's, by what it is sorted by. problemtools sorts the
        // names of files, and the later versions those of tests.
        let mut names = BTreeMap::new();
        let end = if self.about.is_legacy { ".in" } else { "" };
        let planned = plan
            .iter()
            .flat_map(|plan| plan.cases.keys())
            .map(|it| &**it);
        let inputs = entries
            .iter()
            .filter(|it| !it.is_folder && it.extension() == "in");
        for stem in planned.chain(inputs.map(Entry::stem)) {
            names.insert((format!("{stem}{end}"), false), stem);
        }
        let is_attached = |it: &Entry| {
            it.extension() == "files" && names.contains_key(&(format!("{}{end}", it.stem()), false))
        };
        let folders = entries.iter().filter(|it| it.is_folder && !is_attached(it));
        let planned = plan.iter().flat_map(|plan| plan.folders.keys());
        let folders: Vec<&String> = folders.map(|it| &it.name).chain(planned).collect();
        names.extend(folders.into_iter().map(|it| ((it.clone(), true), &**it)));
        let mut items = Vec::new();
        for ((_, is_folder), own) in names {
            let inner = format!("{name}/{own}");
            if is_folder {
                let planned = plan.and_then(|plan| plan.folders.get(own));
                let folder = self.folder(&path.join(own), inner, planned, Some(&config))?;
                items.extend((!folder.items.is_empty()).then_some(Item::Folder(folder)));
                continue;
            }
            let rule = plan.and_then(|plan| plan.cases.get(own)).map(|it| &**it);
            if rule.is_none() && self.is_judged && plan.is_some_and(|it| !it.cases.is_empty()) {
                let what = "does not list it, so `bt generate` would remove it; it is judged";
                (self.package).warn(format!("test `{inner}`: {GENERATORS} {what}"));
            }
            let case = self.case(inner, rule, |extension| beside(own, extension), &config)?;
            items.extend(case.map(Item::Case));
        }
        Ok(Folder {
            name,
            config,
            has_config,
            items,
        })
    }

    /// A test from the files that lie `beside` each other, or else from its `rule`.
    fn case(
        &mut self,
        name: String,
        rule: Option<&Rule>,
        beside: impl Fn(&str) -> Option<PathBuf>,
        config: &Rc<Config>,
    ) -> Result<Option<Case>> {
        self.cases += 1;
        if self.cases > crate::problem::MAX_TESTS {
            return Err(too_many_tests());
        }
        let package = self.package;
        // A test that is included from another folder has the files that are there.
        let origin = rule.filter(|rule| rule.name != name && beside("in").is_none());
        let found = |extension: &str| match origin {
            Some(rule) => package.optional(&format!("data/{}.{extension}", rule.name)),
            None => Ok(beside(extension)),
        };
        let saved = |extension: &str| {
            let inside = |path: PathBuf| {
                files::require_inside(&path, package.base())?;
                package.mark_used(&path);
                let path = linked_by_text(&path).unwrap_or(path);
                files::require_inside(&path, package.base()).map(|()| path)
            };
            found(extension)?.map(inside).transpose()
        };
        let (mut recipe, mut answer) = (Recipe::default(), None);
        let mut output = saved("out")?.map(Input::File);
        let (place, input) = match (saved("in")?, rule) {
            (Some(path), _) => {
                answer = saved("ans")?;
                recipe.saved_from = rule.and_then(|rule| rule.input.clone().ok()?);
                (path.display().to_string(), Input::File(path))
            }
            (None, Some(rule)) => match rule.input.clone()? {
                Some(input) => (rule.place.clone(), input),
                None => return Ok(None),
            },
            (None, None) => return Ok(None),
        };
        output = output.or(rule.and_then(|rule| rule.output.clone()));
        let is_generated = matches!(input, Input::Generated(_));
        match rule.map(|rule| (&rule.answer, &rule.solution)) {
            _ if answer.is_some() => {}
            Some((Some(Input::File(path)), _)) => answer = Some(path.clone()),
            Some((Some(Input::Text(text)), _)) => recipe.answer = Some(text.clone()),
            _ if !self.is_judged || self.about.is_interactive => {}
            Some(_) if !self.about.needs_answers() => {}
            Some((_, Solver::Stated(source))) => recipe.solution = Some(source.clone()?),
            Some((_, Solver::Unstated)) => {}
            Some((_, Solver::Nothing)) if is_generated => {}
            _ => {
                let own = name.rsplit('/').next().unwrap_or(&name);
                return Err(Error::usage(format!("{place} has no answer"))
                    .help(format!("put {own}.ans beside it, or remove it")));
            }
        }
        let later = |extension| match beside(extension) {
            Some(path) if CONFIGS.iter().any(|it| path.ends_with(it)) => None,
            Some(path) if self.about.is_legacy => {
                let what = "is not used, since problem.yaml has no later `problem_format_version`";
                package.warn(format!("{} {what}", path.display()));
                None
            }
            path => path,
        };
        let files = later("files").map(|path| package.attachments(&path));
        let own = later("yaml").map(|path| self.document(&path)).transpose()?;
        Ok(Some(Case {
            name,
            place,
            input,
            answer,
            output,
            recipe,
            files: files.transpose()?.unwrap_or_default(),
            config: match own.or(rule.and_then(|rule| rule.config.clone())) {
                Some(file) => self.config(file, Some(config))?,
                None => Rc::clone(config),
            },
        }))
    }

    /// The settings of a folder, and whether it has any of its own.
    fn folder_config(
        &self,
        folder: &Path,
        plan: Option<&Plan>,
        above: Option<&Rc<Config>>,
    ) -> Result<(Rc<Config>, bool)> {
        let entries = self.package.entries(folder)?;
        let named = |name: &&str| entries.iter().find(|e| e.name.eq_ignore_ascii_case(name));
        let saved = CONFIGS.iter().filter_map(named);
        let mut stated: Vec<_> = saved
            .map(|it| self.document(&it.path))
            .collect::<Result<_>>()?;
        stated.extend(plan.and_then(|plan| plan.config.clone()));
        let Some((used, others)) = stated.split_first() else {
            let name = CONFIGS[usize::from(self.about.is_legacy)];
            let file = Document::new(&folder.join(name), Default::default());
            return Ok((self.config(file, above)?, false));
        };
        for other in others
            .iter()
            .filter(|it| it.top().value() != used.top().value())
        {
            let (unused, used) = (other.top().place(), used.top().place());
            (self.package).warn(format!("{unused} is not used: it differs from {used}"));
        }
        Ok((self.config(used.clone(), above)?, true))
    }

    fn document(&self, path: &Path) -> Result<Document> {
        Document::yaml(path, &self.about.fill(self.package.text(path)?))
    }

    fn config(&self, file: Document, above: Option<&Rc<Config>>) -> Result<Rc<Config>> {
        self.package.warn_unknown_keys(&file.top(), KEYS)?;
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
