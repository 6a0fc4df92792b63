//! The folder of a package, with the helpers that a loader reads it through.

use std::cell::{OnceCell, RefCell};
use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::rc::Rc;
use std::sync::Arc;

use super::document::{Document, Field};
use crate::check::Comparison;
pub use crate::problem::inventory::MAX_DEPTH;
use crate::problem::inventory::{self, Inventory};
use crate::problem::{
    Attachment, CheckerKind, Io, Jury, JurySource, Problem, Reading, Settings, Task, Test, files,
};
use crate::sandbox::Limits;
use crate::score::Scheme;
use crate::util::archive::is_litter;
use crate::util::error::{Error, Result, suggest};
use crate::util::text::{self, cut, one_line};
use crate::util::units::Bytes;

/// The largest configuration file. A Lemon contest holds its results too.
const MAX_CONFIG: Bytes = Bytes::mib(64);

/// The most files that may be put beside a program.
const MAX_ATTACHMENTS: usize = 1000;

pub struct Package {
    pub id: String,
    /// Canonical.
    pub folder: PathBuf,
    pub settings: Arc<Settings>,
    /// `folder`, as messages show it.
    shown: PathBuf,
    /// The problem set or the zip that it lies in.
    around: OnceCell<PathBuf>,
    /// What its links may lead into, if that is more than `folder`.
    shared: OnceCell<PathBuf>,
    cache: OnceCell<PathBuf>,
    warnings: RefCell<Vec<String>>,
    /// For each folder in which a name was not found: its entries, by their names in lower case.
    listings: RefCell<HashMap<PathBuf, Rc<HashMap<String, PathBuf>>>>,
    inventory: OnceCell<Result<Rc<Inventory>>>,
    /// The files and folders that the loader has dealt with, whether or not the problem names them.
    accounted: Rc<RefCell<Vec<PathBuf>>>,
    /// The folders in which every test is meant to count.
    of_tests: RefCell<Vec<String>>,
}

/// A file or a folder.
pub struct Entry {
    pub name: String,
    pub path: PathBuf,
    pub is_folder: bool,
}

impl Entry {
    pub fn stem(&self) -> &str {
        self.name.rsplit_once('.').map_or(&self.name, |name| name.0)
    }

    /// In lower case.
    pub fn extension(&self) -> String {
        let extension = self.name.rsplit_once('.').map_or("", |name| name.1);
        extension.to_ascii_lowercase()
    }
}

impl Package {
    pub fn new(id: String, folder: PathBuf, settings: Arc<Settings>) -> Self {
        let shown = Some(files::shown(&folder)).filter(|shown| shown != Path::new("."));
        Package {
            id,
            shown: shown.unwrap_or_default(),
            folder,
            settings,
            around: OnceCell::new(),
            shared: OnceCell::new(),
            cache: OnceCell::new(),
            warnings: RefCell::default(),
            listings: RefCell::default(),
            inventory: OnceCell::new(),
            accounted: Rc::default(),
            of_tests: RefCell::default(),
        }
    }

    /// The folder `name` as a package. What is read through it is accounted for in this one.
    pub fn inner(&self, name: &str) -> Result<Package> {
        let folder = files::require_under(&self.path(name), &self.folder)?;
        Ok(Package {
            accounted: Rc::clone(&self.accounted),
            ..Package::new(self.id.clone(), folder, Arc::clone(&self.settings))
        })
    }

    /// All its files.
    pub fn inventory(&self) -> Result<Rc<Inventory>> {
        let list = || Inventory::of(&self.folder).map(Rc::new);
        self.inventory.get_or_init(list).clone()
    }

    /// Says that the format gives the file or folder at `path` a purpose which the problem does not
    /// show, so that it draws no warning. What [`Package::text`] and [`Package::program`] are given
    /// is set aside already.
    pub fn mark_used(&self, path: &Path) {
        self.accounted.borrow_mut().push(path.to_owned());
    }

    pub fn accounted(&self) -> Vec<PathBuf> {
        self.accounted.borrow().clone()
    }

    /// Says that a test under the folder `name` which the problem lacks is an error, not a warning.
    pub fn expect_tests_in(&self, name: &str) {
        self.of_tests.borrow_mut().push(name.to_owned());
    }

    /// Whether a test at `path`, from the package's folder, is meant to count.
    pub fn is_for_tests(&self, path: &str) -> bool {
        let folders = self.of_tests.borrow();
        folders.iter().any(|it| inventory::is_under(path, it))
            && !inventory::split(path)
                .0
                .split('/')
                .any(inventory::is_parked)
    }

    /// Forgets what was read, for one who only looked at which format this is.
    pub fn forget(&self) {
        self.accounted.take();
    }

    pub fn take_warnings(&self) -> Vec<String> {
        self.warnings.take()
    }

    /// The cache that a zip in it is unpacked into, unless that is the default one.
    pub fn cache(&self) -> Option<&Path> {
        self.cache.get().map(PathBuf::as_path)
    }

    /// Says which problem set or zip it lies in, and which cache it is loaded with.
    pub fn lies_in(&self, root: Option<&Path>, cache: Option<&Path>) {
        if let Some(cache) = cache {
            self.cache.get_or_init(|| cache.to_owned());
        }
        if let Some(root) = root {
            self.around.get_or_init(|| root.to_owned());
        }
    }

    /// Lets its links lead anywhere in its problem set or zip, or else in the folder above it, if
    /// one of the files `marks` shows that to be a contest's.
    pub fn share_files(&self, marks: &[&str]) {
        let is_contest = |it: &&Path| marks.iter().any(|mark| it.join(mark).is_file());
        let contest = self.folder.parent().filter(is_contest);
        if let Some(root) = self.around.get().map(PathBuf::as_path).or(contest) {
            self.shared.get_or_init(|| root.to_owned());
        }
    }

    /// The canonical folder that all its files must lie under.
    pub fn base(&self) -> &Path {
        self.shared.get().unwrap_or(&self.folder)
    }

    /// Where the file or folder of this name is, or would be.
    pub fn path(&self, name: &str) -> PathBuf {
        let name = name.replace('\\', "/");
        let exact = self.shown.join(&name);
        if exact.symlink_metadata().is_ok() {
            return exact;
        }
        // Where the package was made, case may not have mattered.
        let step = |folder: PathBuf, part: &str| self.listing(&folder).get(part).cloned();
        let lower = name.to_lowercase();
        let mut parts = lower.split('/').filter(|part| !["", "."].contains(part));
        parts.try_fold(self.shown.clone(), step).unwrap_or(exact)
    }

    pub fn has(&self, name: &str) -> bool {
        self.path(name).symlink_metadata().is_ok()
    }

    /// The file of this name, which must be there.
    pub fn file(&self, name: &str) -> Result<PathBuf> {
        self.optional(name)?.ok_or_else(|| {
            let name = cut(&one_line(name), 200);
            Error::usage(format!(
                "there is no file {}",
                self.shown.join(name).display()
            ))
            .help("put it into the package, or correct its name")
        })
    }

    pub fn optional(&self, name: &str) -> Result<Option<PathBuf>> {
        let path = self.path(name);
        match path.symlink_metadata() {
            Ok(_) => files::require_inside(&path, self.base()).map(|()| Some(path)),
            Err(_) => Ok(None),
        }
    }

    /// The file that `field` names, from the folder `under`, which is empty or ends in `/`.
    pub fn named_by(&self, under: &str, field: &Field) -> Result<PathBuf> {
        let file = self.file(&format!("{under}{}", field.required_text()?));
        file.map_err(|error| error.within(field.place()))
    }

    /// What the folder at `path` holds, by name, less hidden files. It need not be there.
    pub fn entries(&self, path: &Path) -> Result<Vec<Entry>> {
        let folder = Path::new(".").join(path);
        if !folder.is_dir() {
            return Ok(Vec::new());
        }
        files::require_under(&folder, self.base())?;
        let unreadable = |cause| Error::unreadable(path, cause);
        let mut entries = Vec::new();
        for entry in folder.read_dir().map_err(unreadable)? {
            let entry = entry.map_err(unreadable)?;
            let (name, kind) = (entry.file_name(), entry.file_type().map_err(unreadable)?);
            let (path, name) = (path.join(&name), name.to_string_lossy().into_owned());
            if !name.starts_with('.') && !is_litter(&name) {
                entries.push(Entry {
                    is_folder: kind.is_dir() || kind.is_symlink() && path.is_dir(),
                    name,
                    path,
                });
            }
        }
        entries.sort_by(|a, b| a.name.cmp(&b.name));
        Ok(entries)
    }

    /// Every file under the folder at `path`, by its name from there.
    pub fn attachments(&self, path: &Path) -> Result<Vec<Attachment>> {
        let (mut found, mut open, mut seen) = (Vec::new(), vec![(String::new(), path.into())], 0);
        while let Some::<(String, PathBuf)>((prefix, folder)) = open.pop() {
            for entry in self.entries(&folder)? {
                let name = format!("{prefix}{}", entry.name);
                seen += 1;
                if seen > MAX_ATTACHMENTS {
                    let what = format!("more than the limit of {MAX_ATTACHMENTS} files");
                    let error = Error::usage(format!("{} holds {what}", path.display()));
                    return Err(error.help("leave out what is not needed"));
                } else if entry.is_folder {
                    open.push((name + "/", entry.path));
                } else {
                    found.push(self.attach(name, entry.path)?);
                }
            }
        }
        Ok(found)
    }

    pub fn attach(&self, name: String, path: PathBuf) -> Result<Attachment> {
        files::require_inside(&path, self.base())?;
        Ok(Attachment { name, path })
    }

    /// The file at `path`, under its own name.
    pub fn attach_as_named(&self, path: PathBuf) -> Result<Attachment> {
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        self.attach(name.into_owned(), path)
    }

    pub fn text(&self, path: &Path) -> Result<String> {
        files::require_inside(path, self.base())?;
        self.mark_used(path);
        let bytes = text::read_bytes(path, MAX_CONFIG)?;
        // A detector takes a few Chinese words for Korean, and then no file has the names listed.
        let is_korean = |c: char| ('\u{ac00}'..='\u{d7a3}').contains(&c);
        Ok(match text::decode(&bytes) {
            guess
                if str::from_utf8(&bytes).is_err()
                    && guess.contains(is_korean)
                    && text::is_likely_gbk(&bytes) =>
            {
                text::decode(encoding_rs::GBK.decode(&bytes).0.as_bytes())
            }
            guess => guess,
        })
    }

    /// The YAML file at `path`. One that is not there is empty.
    pub fn yaml(&self, path: &Path) -> Result<Document> {
        match path.symlink_metadata() {
            Ok(_) => Document::yaml(path, &self.text(path)?),
            Err(_) => Ok(Document::new(path, Default::default())),
        }
    }

    /// The program in the file or folder at `path`.
    pub fn program(&self, path: PathBuf) -> Result<JurySource> {
        files::require_under(&path, self.base())?;
        self.mark_used(&path);
        Ok(JurySource::new(path, self.base()))
    }

    /// Whether the name of the file at `path` says that it is a source, in no secondary language.
    pub fn is_source(&self, path: &Path) -> bool {
        self.settings.languages.is_source(path)
    }

    /// Whether it is that, or else is in a secondary language that this host has.
    pub fn can_run(&self, path: &Path) -> bool {
        self.settings.languages.can_run(path)
    }

    pub fn warn(&self, warning: String) {
        const MOST: usize = 20;
        let mut warnings = self.warnings.borrow_mut();
        match warnings.len() {
            ..MOST if !warnings.contains(&warning) => warnings.push(warning),
            MOST => warnings.push(format!("{}: further warnings are left out", self.id)),
            _ => {}
        }
    }

    /// For a package of a judge that keeps the limits on its site.
    pub fn warn_of_unstated_limits(&self, judge: &str) {
        self.warn(format!(
            "{}: {judge} keeps the limits on its site; they are 1 s and 256 MiB here, unless \
             --time-limit and --memory-limit give them",
            self.id
        ));
    }

    /// Warns of each key of `map` that is not among the space-separated `known`.
    pub fn warn_unknown_keys(&self, map: &Field, known: &str) -> Result<()> {
        for (key, field) in map.entries()? {
            if !known.split_whitespace().any(|known| known == key) {
                let help = Some(suggest(key, known.split_whitespace()));
                let help = help.filter(|help| help.ends_with('?'));
                let help = help.map_or(String::new(), |help| format!("; {help}"));
                self.warn(format!("{} is unknown, and ignored{help}", field.place()));
            }
        }
        Ok(())
    }

    /// An ordinary problem with these tests. It takes the warnings, so it is made last.
    pub fn problem(&self, tests: Vec<Test>, scheme: Scheme, comparison: Comparison) -> Problem {
        let most = |a: Limits, b: Limits| Limits {
            time: a.time.max(b.time),
            memory: a.memory.max(b.memory),
            output: a.output.max(b.output),
        };
        let limits = tests.iter().map(|test| test.limits).reduce(most);
        Problem {
            id: self.id.clone(),
            title: self.id.clone(),
            aliases: Vec::new(),
            statement: None,
            credit: None,
            base: self.folder.clone(),
            settings: Arc::clone(&self.settings),
            limits: limits.unwrap_or(self.settings.limits),
            io: Io::default(),
            task: Task::default(),
            checker: CheckerKind::BuiltIn(comparison),
            tests,
            scheme,
            jury: Jury::foreign(),
            warnings: self.take_warnings(),
            reading: Reading::default(),
        }
    }

    /// The error for a package without tests.
    pub fn lacks_tests(&self, help: &str) -> Error {
        let folder = files::shown(&self.folder);
        Error::usage(format!("{} holds no tests", folder.display())).help(help)
    }

    fn listing(&self, folder: &Path) -> Rc<HashMap<String, PathBuf>> {
        let list = || {
            let entries = self.entries(folder).unwrap_or_default().into_iter();
            Rc::new(entries.map(|e| (e.name.to_lowercase(), e.path)).collect())
        };
        let mut listings = self.listings.borrow_mut();
        Rc::clone(listings.entry(folder.to_owned()).or_insert_with(list))
    }
}
