//! Checks that every file of a package that looks like a test, a jury program or a judge's
//! configuration is either used or reported to the user.
//!
//! It runs after every loader, and works from the [`Problem`] that the loader made. A file is used
//! if the problem names it, or if the loader read it or set it aside through its [`Package`].
//!
//! Where a manifest says what counts, the package's own judge leaves the other files out too, so
//! they draw a warning. Where nothing says so, leaving one out may change a score: that is an error.

use std::collections::{HashMap, HashSet};
use std::io::Read;
use std::path::{Path, PathBuf};

use serde::Serialize;

use super::formats::Package;
use super::inventory::{self, Inventory, MAX_ENTRIES, extension, is_among, is_under, split, stem};
use super::{CheckerKind, Input, JurySource, Kind, Part, Problem, naming};
use crate::util::error::{Error, Result};
use crate::util::text::{count, one_line};

/// How a package was read.
#[derive(Clone, Debug, Default)]
pub struct Reading {
    /// The name of its format.
    pub format: &'static str,
    /// Whether neither the package nor the user said which protocol the checker speaks.
    pub is_protocol_assumed: bool,
    pub unused: Vec<Unused>,
    /// For a zip: its folder in the cache, in each spelling, with the name that the user gave it.
    pub renamings: Vec<(String, String)>,
}

/// A file that looks as if it mattered, and plays no part.
#[derive(Clone, Debug, Serialize)]
pub struct Unused {
    /// As the user would write it.
    #[serde(rename = "file")]
    pub shown: String,
    pub looks_like: Likeness,
    pub level: Concern,
    #[serde(skip)]
    real: PathBuf,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Likeness {
    Checker,
    Interactor,
    Grader,
    Configuration,
    Test,
    /// An answer that no test has.
    Answer,
    /// An archive, or a folder that was not looked into.
    Tests,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Concern {
    /// Nothing is judged until it is settled.
    Error,
    Warning,
    /// A copy, or a file among those for people. Only `judge list` shows it.
    Note,
}

const CHECKERS: &str = "checker check chk spj special_judge specialjudge output_validator \
    output_validators outputvalidator correttore scorer";
const INTERACTORS: &str = "interactor interactive_lib interact manager";
const GRADERS: &str = "grader stub";

/// Settings that are no manifest, or that many other programs have too.
const SETTINGS: &str = "testdata.yaml test_group.yaml subtasks.json config.json conf.json conf.yaml \
    problem.yml task.yml init.yaml data.yaml problem.ini problem.cfg problem.properties \
    timelimit timelimit.txt";

/// Folders of statements, hand-outs, solutions and the sources of tests.
const FOR_PEOPLE: &str = "statement statements statement-sections problem_statement problem_slide \
    testo att attachments additional_file down download public sol solution solutions submissions \
    source gen generators";

const ARCHIVES: &str = "zip gz tgz xz bz2 zst 7z rar tar";

/// The files of `package` that `problem` should use by their looks, and does not.
pub(super) fn unused(package: &Package, problem: &Problem) -> Result<Vec<Unused>> {
    let inventory = package.inventory()?;
    let mut named = problem.files();
    let mark_used = package.accounted();
    named.extend(mark_used.iter().map(PathBuf::as_path));
    let here = std::env::current_dir().unwrap_or_default();
    let mut account = Account {
        package,
        problem,
        inventory: &inventory,
        used: named.iter().map(|path| here.join(path)).collect(),
        has_manifest: false,
    };
    let mut found = account.look();
    // Resolving links takes a call for each file, which most packages can do without.
    if !found.is_empty() {
        let real = named.iter().filter_map(|path| path.canonicalize().ok());
        account.used.extend(real);
        found.retain(|it| !it.real.canonicalize().is_ok_and(|it| account.uses(&it)));
        account.excuse_copies(&mut found);
    }
    if inventory.is_cut {
        let limit = format!("only the first {MAX_ENTRIES} files");
        package.warn(format!("{}: {limit} were looked at", problem.id));
    }
    found.sort_by_key(|it| (it.level, it.looks_like));
    Ok(found)
}

struct Account<'a> {
    package: &'a Package,
    problem: &'a Problem,
    inventory: &'a Inventory,
    /// Absolute paths of files, and of folders that are used whole.
    used: HashSet<PathBuf>,
    has_manifest: bool,
}

impl Account<'_> {
    fn uses(&self, path: &Path) -> bool {
        let mut inside = path.ancestors().take_while(|it| *it != self.package.folder);
        inside.any(|path| self.used.contains(path))
    }

    fn look(&mut self) -> Vec<Unused> {
        let (inventory, folder) = (self.inventory, &self.package.folder);
        let files = inventory.files.iter().map(String::as_str);
        let (used, left): (Vec<_>, Vec<_>) = files.partition(|it| self.uses(&folder.join(it)));
        self.has_manifest = used
            .iter()
            .any(|it| inventory::format_of_manifest(it).is_some());
        let mut inner = inventory.inner_packages();
        inner.retain(|inner| !used.iter().any(|file| is_under(file, inner)));
        // The manifest of a package in this one stands for all of it.
        let (theirs, own): (Vec<_>, Vec<_>) =
            (left.into_iter()).partition(|file| inner.iter().any(|it| is_under(file, it)));
        let manifests = theirs
            .iter()
            .filter(|it| inventory::format_of_manifest(it).is_some());
        let lacks_tests = !self.has_manifest && self.problem.tests.iter().all(|it| it.sample);
        let mut found: Vec<_> = manifests
            .map(|file| (*file, Likeness::Configuration, lacks_tests))
            .collect();
        let paired = naming::pair(own.iter().copied());
        for test in &paired.tests {
            let is_sure = !test.is_nameless() && (test.answer.is_some() || test.has_number());
            let counts = is_sure && self.package.is_for_tests(test.input);
            found.push((test.input, Likeness::Test, counts));
        }
        found.extend((paired.strays.iter()).map(|it| (*it, Likeness::Answer, false)));
        found.extend(own.iter().filter_map(|file| {
            let (likeness, counts) = self.other(file)?;
            Some((*file, likeness, counts && !self.has_manifest))
        }));
        let closed = inventory
            .closed
            .iter()
            .filter(|it| !self.uses(&folder.join(it)));
        let exits = inventory.exits.iter().filter(|it| self.leads_to_tests(it));
        for path in closed.chain(exits) {
            found.push((path, Likeness::Tests, self.package.is_for_tests(path)));
        }
        let entry = |(file, looks_like, counts): (&str, _, bool)| Unused {
            shown: self.package.path(file).display().to_string(),
            looks_like,
            level: match split(file).0 {
                _ if counts => Concern::Error,
                folder if folder.split('/').any(is_for_people) => Concern::Note,
                _ => Concern::Warning,
            },
            real: folder.join(file),
        };
        found.into_iter().map(entry).collect()
    }

    /// What a file that is no test looks like, and whether it would decide results.
    fn other(&self, path: &str) -> Option<(Likeness, bool)> {
        let (folder, name) = split(path);
        if inventory::format_of_manifest(path).is_some() {
            return Some((Likeness::Configuration, true));
        } else if is_among(SETTINGS, name) {
            return Some((Likeness::Configuration, false));
        } else if name.ends_with(".prob") {
            return Some((Likeness::Tests, false));
        } else if is_among(ARCHIVES, extension(name)) {
            let is_one_test = is_among("in ans out", extension(stem(name)));
            let is_unpacked = self.package.folder.join(stem(path)).exists();
            let first = name.split('.').next().unwrap_or(name);
            let is_data = is_among("test tests data testdata testcases cases secret", first);
            return ((is_one_test || is_data) && !is_unpacked)
                .then_some((Likeness::Tests, is_one_test));
        }
        let likeness = self.program(path)?;
        let real = self.package.folder.join(path);
        let beside = real.parent().unwrap_or(&real);
        let is_at_hand = folder.is_empty()
            || is_among(CHECKERS, folder.split('/').next().unwrap_or(folder))
            || self.used.iter().any(|used| used.parent() == Some(beside));
        let has_one = self.problem.is_interactive()
            || likeness == Likeness::Checker
                && !matches!(self.problem.checker, CheckerKind::BuiltIn(_));
        let counts = likeness != Likeness::Grader && is_at_hand && !has_one && may_judge(&real);
        Some((likeness, counts))
    }

    /// What the name of a source or of a compiled program says that it is for.
    fn program(&self, path: &str) -> Option<Likeness> {
        let (folder, name) = split(path);
        let is_source = |path: &str| self.package.is_source(Path::new(path));
        let is_compiled = is_among("exe jar", extension(name)) || extension(name).is_empty();
        let word = stem(name).to_lowercase();
        let parts: Vec<&str> = word.split(['_', '-', '.']).collect();
        let has_part = |words| parts.iter().any(|part| is_among(words, part));
        let likeness = match () {
            _ if is_among(INTERACTORS, &word) || has_part("interactor") => Likeness::Interactor,
            _ if is_among(CHECKERS, &word) || has_part("checker spj chk") => Likeness::Checker,
            _ if is_among(GRADERS, &word) => Likeness::Grader,
            _ if folder.starts_with("output_validator") && !is_compiled => Likeness::Checker,
            _ => return None,
        };
        let mut files = self.inventory.files.iter();
        let is_own = |other: &String| other != path && stem(other) == stem(path);
        (is_source(path) || is_compiled && !files.any(|it| is_own(it) && is_source(it)))
            .then_some(likeness)
    }

    /// Whether a link that leaves the package leads to tests, none of which is used.
    fn leads_to_tests(&self, link: &str) -> bool {
        let link = self.package.folder.join(link);
        let entries = link.read_dir().into_iter().flatten().flatten().take(1000);
        let names: Vec<_> = entries.map(|entry| entry.file_name()).collect();
        let names = names.iter().filter_map(|name| name.to_str());
        !self.used.iter().any(|used| used.starts_with(&link))
            && !naming::pair(names).tests.is_empty()
    }

    /// A copy of a file that is used is no cause for a warning.
    fn excuse_copies(&self, found: &mut [Unused]) {
        const COMPARED: usize = 8;
        let size = |path: &Path| path.metadata().ok().map(|found| found.len());
        let mut by_size: HashMap<u64, Vec<&Path>> = HashMap::new();
        for (path, size) in self.used.iter().filter_map(|it| Some((it, size(it)?))) {
            by_size.entry(size).or_default().push(path);
        }
        // The original is most likely to have the same name, but for its extension.
        let mut by_stem: HashMap<_, Vec<&Path>> = HashMap::new();
        for path in &self.used {
            let key = (path.file_stem(), size(path));
            by_stem.entry(key).or_default().push(path);
        }
        by_size.values_mut().for_each(|paths| paths.sort());
        for unused in found.iter_mut().filter(|it| it.level == Concern::Warning) {
            let Some(size) = size(&unused.real).filter(|size| *size > 0) else {
                continue;
            };
            let namesakes = by_stem.get(&(unused.real.file_stem(), Some(size)));
            let others = namesakes.into_iter().chain(by_size.get(&size)).flatten();
            let own = start_of(&unused.real);
            if own.is_some() && others.take(COMPARED).any(|other| start_of(other) == own) {
                unused.level = Concern::Note;
            }
        }
    }
}

fn is_for_people(folder: &str) -> bool {
    folder.starts_with('_') || is_among(FOR_PEOPLE, folder)
}

/// The first 64 KiB of a regular file.
fn start_of(path: &Path) -> Option<Vec<u8>> {
    let file = path.is_file().then(|| std::fs::File::open(path).ok())??;
    let mut start = Vec::new();
    file.take(64 << 10).read_to_end(&mut start).ok()?;
    Some(start)
}

/// A script named `check.py` that starts programs is someone's own way to run the tests.
fn may_judge(path: &Path) -> bool {
    let start = start_of(path).unwrap_or_default();
    let text = String::from_utf8_lossy(&start);
    let has = |words: &[&str]| words.iter().any(|word| text.contains(word));
    let runs = [
        "subprocess",
        "system(",
        "popen",
        "ProcessBuilder",
        "#!/bin/",
    ];
    !text.trim().is_empty() && (has(&["testlib", "argv["]) && !has(&runs[..1]) || !has(&runs))
}

impl Problem {
    /// Every file and folder that it names.
    fn files(&self) -> Vec<&Path> {
        let jury = &self.jury;
        let mut programs: Vec<&JurySource> = match &self.checker {
            CheckerKind::BuiltIn(_) => Vec::new(),
            CheckerKind::Programs(sources, _) => sources.iter().collect(),
        };
        programs.extend(match &self.task.kind {
            Kind::Interactive(interactor) => Some(&interactor.source),
            Kind::Communication(manager) => Some(&manager.source),
            Kind::Batch | Kind::OutputOnly => None,
        });
        programs.extend(jury.reference.iter().chain(&jury.declared.grader));
        programs.extend(jury.validators.iter().map(|it| &it.source));
        programs.extend(jury.solutions.iter().map(|it| &it.source));
        programs.extend(jury.stress.iter().map(|it| &it.generator));
        let mut attached: Vec<_> = self.task.included.iter().flat_map(|it| &it.files).collect();
        let validators = jury
            .validators
            .iter()
            .chain(&jury.declared.answer_validators);
        let (mut files, mut inputs) = (Vec::new(), Vec::new());
        for (specimen, _) in validators.flat_map(|it| &it.invalid) {
            inputs.extend([&specimen.input].into_iter().chain(&specimen.answer));
        }
        for test in &self.tests {
            inputs.extend(
                [&test.input]
                    .into_iter()
                    .chain(&test.extras.recipe.saved_from),
            );
            files.extend(&test.answer);
            attached.extend(&test.extras.files);
        }
        while let Some(input) = inputs.pop() {
            match input {
                Input::File(path) => files.push(path),
                Input::Generated(generation) => {
                    programs.push(&generation.generator);
                    files.extend(&generation.call.stdin);
                    attached.extend(&generation.call.files);
                }
                Input::Joined(parts) => inputs.extend(parts),
                Input::Text(_) => {}
            }
        }
        attached.extend(
            programs
                .iter()
                .flat_map(|it| &it.parts)
                .filter_map(|part| match part {
                    Part::File(file) => Some(file),
                    Part::Written(..) => None,
                }),
        );
        attached.extend(programs.iter().flat_map(|it| &it.resources));
        files.extend(programs.iter().map(|it| &it.path));
        files.extend(attached.iter().map(|it| &it.path));
        files.into_iter().map(PathBuf::as_path).collect()
    }

    /// One of its files, as the user knows it.
    pub(crate) fn shown(&self, path: &Path) -> String {
        self.reading.renamed(&path.display().to_string())
    }

    /// Fails if its files are those of a zip. `flag` is what would write into them.
    pub(crate) fn require_writable(&self, flag: &str) -> Result<()> {
        match self.reading.renamings.first() {
            None => Ok(()),
            Some((_, zip)) => Err(Error::usage(format!("{flag} cannot write into {zip}"))
                .help("unpack it, and name the folder; a zip is never changed")),
        }
    }

    /// What the loader found odd, and the files that it left out.
    pub(crate) fn all_warnings(&self) -> Vec<String> {
        let is_told = |it: &Unused| self.warnings.iter().any(|told| told.contains(&it.shown));
        let unused = self.reading.unused.iter();
        let unused: Vec<_> = unused
            .filter(|it| it.level == Concern::Warning && !is_told(it))
            .collect();
        let kinds = unused.chunk_by(|a, b| a.looks_like == b.looks_like);
        let told = kinds.map(|files| match files[0].looks_like {
            Likeness::Checker | Likeness::Interactor if files.len() == 1 => {
                let what = "is used only if --checker, --interactor or a manifest names it";
                format!("{} {what}", one_line(&files[0].shown))
            }
            _ => describe(files),
        });
        self.warnings.iter().cloned().chain(told).collect()
    }

    /// Fails if a file was left out that could change a score.
    pub(crate) fn require_accounted(&self) -> Result<()> {
        let unused = self.reading.unused.iter();
        let grave: Vec<_> = unused.filter(|it| it.level == Concern::Error).collect();
        match grave.chunk_by(|a, b| a.looks_like == b.looks_like).next() {
            Some(files) => Err(Error::usage(describe(files)).help(files[0].help())),
            None => Ok(()),
        }
    }
}

impl Reading {
    /// `text`, with paths in the cache made into paths in the package's zip.
    pub fn renamed(&self, text: &str) -> String {
        let rename = |text: String, (from, to): &(String, String)| text.replace(from, to);
        self.renamings.iter().fold(text.to_owned(), rename)
    }

    /// [`Reading::renamed`], for an error.
    pub fn explain(&self, error: Error) -> Error {
        let rename = |error: Error, (from, to): &(String, String)| error.replace(from, to);
        self.renamings.iter().fold(error, rename)
    }

    /// The user has said how outputs are judged, perhaps by the programs at `paths`.
    pub(super) fn settle_programs<'a>(&mut self, paths: impl Iterator<Item = &'a PathBuf>) {
        let named: Vec<_> = paths.filter_map(|path| path.canonicalize().ok()).collect();
        (self.unused).retain(|it| !named.iter().any(|named| it.real.starts_with(named)));
        for unused in &mut self.unused {
            if matches!(unused.looks_like, Likeness::Checker | Likeness::Interactor) {
                unused.level = unused.level.max(Concern::Warning);
            }
        }
        self.unused.sort_by_key(|it| (it.level, it.looks_like));
    }
}

impl Likeness {
    pub fn noun(self) -> &'static str {
        match self {
            Likeness::Checker => "a checker",
            Likeness::Interactor => "an interactor",
            Likeness::Grader => "a grader",
            Likeness::Configuration => "a judge's configuration",
            Likeness::Test => "a test",
            Likeness::Answer => "an answer",
            Likeness::Tests => "more tests",
        }
    }
}

impl Unused {
    fn help(&self) -> String {
        let file = one_line(&self.shown);
        let word = shlex::try_quote(&file).unwrap_or_default();
        let park = "to leave it out, move it into a folder whose name begins with `_`";
        match self.looks_like {
            Likeness::Checker => format!(
                "pass --checker {word}, or name it in a problem.toml; to compare tokens instead, pass --checker wcmp"
            ),
            Likeness::Interactor => {
                format!("pass --interactor {word}, or name it in a problem.toml; {park}")
            }
            Likeness::Configuration => format!(
                "it is {}'s, but this folder is not read as their package; name the folder that is one, or state the limits, groups and checker in a problem.toml",
                inventory::format_of_manifest(&self.shown).unwrap_or("another judge")
            ),
            Likeness::Tests => format!("put readable, unpacked copies into the package; {park}"),
            Likeness::Test | Likeness::Answer | Likeness::Grader => {
                format!("put it beside the other tests, and name it as they are named; {park}")
            }
        }
    }
}

/// One sentence for files that look alike.
fn describe(files: &[&Unused]) -> String {
    const NAMED: usize = 5;
    let names = files.iter().take(NAMED).map(|it| one_line(&it.shown));
    let (names, noun) = (Vec::from_iter(names).join(", "), files[0].looks_like.noun());
    match files.len() {
        1 => format!("{names} looks like {noun}, but is not used"),
        ..=NAMED => format!("{names}: each looks like {noun}, but is not used"),
        all => format!(
            "{names} and {}: each looks like {noun}, but is not used; `judge list PROBLEM` names them all",
            count(all - NAMED, "other")
        ),
    }
}
