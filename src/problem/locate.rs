//! Finds the package that a path names, inside zips and wrapping folders, and calls the loader of
//! its format.

use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::formats::{self, Package, bare, cph, lemon, native};
use super::{CachedFiles, MAX_TESTS, Problem, ProblemSet, account, inventory, too_many_tests};
use crate::cache::{Cache, Unpacked};
use crate::util::archive::{self, Bounds};
use crate::util::error::{Error, Result};
use crate::util::units::Bytes;

/// The most that the zip of a package may hold.
const BOUNDS: Bounds = Bounds {
    entries: 250_000,
    size: Bytes::mib(4096),
};

/// The most folders that may wrap a package.
const MAX_WRAPPERS: usize = 4;

/// A folder that is to be loaded, and what the path said beside it.
struct Place {
    package: Package,
    /// The `.cdf` that was named, or that the folder holds.
    contest: Option<PathBuf>,
    /// One task of that contest.
    task: Option<String>,
    /// The zip that the folder is from, and the folder that it was unpacked to.
    zip: Option<(PathBuf, PathBuf)>,
    cached: Arc<CachedFiles>,
}

/// Whether `path` is there, or names something inside a zip or a contest that is.
pub fn exists(path: &Path) -> bool {
    let holds = |outer: &Path| {
        let mut entries = outer.read_dir().into_iter().flatten().flatten();
        let is_contest = entries.any(|entry| lemon::is_cdf(&entry.path()));
        archive::is_zip(outer) || outer.is_file() && lemon::is_cdf(outer) || is_contest
    };
    let outer = path.ancestors().find(|outer| outer.exists());
    outer.is_some_and(|outer| outer == path || holds(outer))
}

/// Loads the package at `path`. `set` lends its settings to a package that is in no set itself.
/// A zip is unpacked into `cache`, or else into the default one.
pub fn load(path: &Path, set: Option<&ProblemSet>, cache: Option<&Path>) -> Result<Problem> {
    let place = Place::find(path, set, cache)?;
    place
        .explain(place.load(set))
        .and_then(|(format, problem)| place.finish(format, problem))
}

/// If `path` is a Lemon contest: the folder of its hand-ins, and all its tasks.
pub fn contest(path: &Path, set: Option<&ProblemSet>) -> Result<Option<(PathBuf, Vec<Problem>)>> {
    // A .cdf file that somebody merely handed in must not take over the grading.
    let has_hand_ins = |path: &Path| path.iter().take(2).any(|part| part == "source");
    let is_contest = match archive::is_zip(path) {
        true => archive::holds(path, has_hand_ins)? && archive::holds(path, lemon::is_cdf)?,
        false if path.is_file() => lemon::is_cdf(path),
        false => path.join("source").is_dir(),
    };
    let place = is_contest
        .then(|| Place::find(path, set, None))
        .transpose()?;
    let Some((place, file)) = place.as_ref().and_then(|p| Some((p, p.contest.as_ref()?))) else {
        return Ok(None);
    };
    let tasks = lemon::Contest::read(&place.package, file).and_then(|it| it.load_all());
    let tasks = place
        .explain(tasks)?
        .into_iter()
        .map(|task| place.finish(lemon::FORMAT, task));
    Ok(Some((
        place.package.path("source"),
        tasks.collect::<Result<_>>()?,
    )))
}

impl Place {
    fn find(path: &Path, set: Option<&ProblemSet>, cache: Option<&Path>) -> Result<Self> {
        let settings = set.map_or_else(Arc::default, ProblemSet::settings);
        let outer = path
            .ancestors()
            .find(|outer| outer.exists())
            .unwrap_or(path);
        let rest = path.strip_prefix(outer).unwrap_or(Path::new(""));
        let mut real = (outer.canonicalize()).map_err(|cause| Error::unreadable(outer, cause))?;
        let (mut id, mut contest, mut zip) = (name_of(real.file_name()), None, None);
        let mut cached = CachedFiles {
            cache: cache.map(Path::to_owned),
            ..CachedFiles::default()
        };
        if archive::is_zip(&real) || cph::is_prob(&real) {
            id = match cph::is_prob(&real) {
                true => cph::id_of(outer),
                false => name_of(outer.file_stem()),
            };
            let Unpacked { folder, files } = unpacked(outer, cache)?;
            cached.files = (files.into_iter().map(|(path, it)| (path, Arc::new(it)))).collect();
            cached.zips.push(std::mem::replace(&mut real, folder));
            zip = Some((outer.to_owned(), real.clone()));
        } else if real.is_file()
            && inventory::format_of_manifest(&name_of(outer.file_name())).is_some()
        {
            contest = lemon::is_cdf(outer).then(|| outer.to_owned());
            let folder = outer.with_file_name(".").canonicalize();
            real = folder.map_err(|cause| Error::unreadable(outer, cause))?;
            id = name_of(real.file_name());
        } else if !real.is_dir() {
            return Err(not_a_package(outer));
        }
        let mut place = Place {
            package: Package::new(id, real, settings),
            contest,
            task: None,
            zip,
            cached: Arc::new(cached),
        };
        for part in rest.iter().map(|part| part.to_string_lossy()) {
            let went = place.go_to(&part);
            place.explain(went)?;
        }
        let went = place.enter_wrappers(|_| false);
        place.explain(went)?;
        let is_plain = place.zip.is_none() && place.contest.is_none() && !place.is_known();
        match is_plain.then(|| cph::file_in(&place.package)).flatten() {
            Some(saved) => Place::find(&saved, set, cache),
            None => Ok(place),
        }
    }

    /// Follows one more part of the path: a folder in a zip, a contest's file, or a task of it.
    fn go_to(&mut self, part: &str) -> Result<()> {
        self.enter_wrappers(|package| package.has(part))?;
        let inner = self.package.path(part);
        if inner.is_dir() {
            self.enter(&inner)?;
        } else if inner.is_file() && lemon::is_cdf(&inner) {
            self.contest = Some(inner);
        } else if self.contest.is_some() && self.task.is_none() {
            self.task = Some(part.to_owned());
        } else {
            return Err(
                Error::usage(format!("there is no folder {}", inner.display()))
                    .help("check the name"),
            );
        }
        Ok(())
    }

    /// Goes into the folders that wrap everything, until a package begins or `has_arrived`.
    fn enter_wrappers(&mut self, has_arrived: impl Fn(&Package) -> bool) -> Result<()> {
        for _ in 0..MAX_WRAPPERS {
            if self.contest.is_some() || self.is_known() || has_arrived(&self.package) {
                break;
            }
            self.contest = lemon::file_in(&self.package)?;
            match archive::wrapper(&self.package.folder) {
                Some(inner) => self.enter(&inner)?,
                None => break,
            }
        }
        Ok(())
    }

    fn is_known(&self) -> bool {
        self.package.folder.join(native::MANIFEST).exists()
            || formats::detect(&self.package).is_some()
    }

    fn enter(&mut self, inner: &Path) -> Result<()> {
        let real = super::files::require_under(inner, &self.package.folder)?;
        // Such a folder does not say which problem it is.
        let id = match name_of(real.file_name()) {
            name if ["data", "tests", "testdata"].contains(&&*name) => self.package.id.clone(),
            name => name,
        };
        self.package = Package::new(id, real, Arc::clone(&self.package.settings));
        self.contest = None;
        Ok(())
    }

    /// The problem, and the name of its format.
    fn load(&self, set: Option<&ProblemSet>) -> Result<(&'static str, Problem)> {
        let Package {
            folder, settings, ..
        } = &self.package;
        if let Some(file) = &self.contest {
            let contest = lemon::Contest::read(&self.package, file)?;
            return Ok((lemon::FORMAT, contest.load(self.task.as_deref())?));
        }
        if self.cached.zips.iter().any(|zip| cph::is_prob(zip)) {
            return Ok(("cph", cph::load(&self.package)?));
        }
        if !folder.join(native::MANIFEST).exists() {
            let set = set
                .map(ProblemSet::root)
                .filter(|it| folder.starts_with(it));
            let root = self.zip.as_ref().map(|zip| &*zip.1).or(set);
            self.package.lies_in(root, self.cached.cache.as_deref());
            let (format, load) =
                formats::detect(&self.package).unwrap_or((bare::FORMAT, bare::load));
            return Ok((format, load(&self.package)?));
        }
        let around = match set.filter(|set| self.zip.is_none() && folder.starts_with(set.root())) {
            Some(set) => Some(set.clone()),
            // What lies above the cache is no part of a zip.
            None => {
                ProblemSet::around(folder, self.zip.as_ref().map_or("/".as_ref(), |zip| &zip.1))?
            }
        };
        let base = around.as_ref().map_or(&**folder, ProblemSet::root);
        let settings = around
            .as_ref()
            .map_or_else(|| Arc::clone(settings), ProblemSet::settings);
        Ok((native::FORMAT, native::load(&self.package, base, settings)?))
    }

    fn finish(&self, format: &'static str, mut problem: Problem) -> Result<Problem> {
        if problem.tests.len() > MAX_TESTS {
            return Err(too_many_tests().within(&problem.id));
        }
        // A loader may have a more exact name for what it read.
        if problem.reading.format.is_empty() {
            problem.reading.format = format;
        }
        problem.reading.renamings = self.renamings().collect();
        problem.reading.unused = self.explain(account::unused(&self.package, &problem))?;
        problem.warnings.extend(self.package.take_warnings());
        let settings = Arc::make_mut(&mut problem.settings);
        // A loader may have unpacked a zip that lies in the package.
        let inner = std::mem::replace(&mut settings.cached, Arc::clone(&self.cached));
        if !inner.zips.is_empty() {
            let files = self.cached.files.iter().chain(&inner.files);
            settings.cached = Arc::new(CachedFiles {
                files: (files.map(|(path, file)| (path.clone(), Arc::clone(file)))).collect(),
                zips: [&self.cached.zips[..], &inner.zips].concat(),
                cache: self.cached.cache.clone(),
                ..CachedFiles::default()
            });
        }
        settings.packages.push(self.package.folder.clone());
        settings
            .packages
            .extend(self.zip.iter().map(|zip| zip.0.clone()));
        for (from, to) in self.renamings() {
            let unused = problem.reading.unused.iter_mut().map(|it| &mut it.shown);
            (problem
                .warnings
                .iter_mut()
                .chain(&mut settings.notices)
                .chain(unused))
            .for_each(|it| *it = it.replace(&from, &to));
        }
        Ok(problem)
    }

    fn explain<T>(&self, result: Result<T>) -> Result<T> {
        let rename = |error: Error, (from, to): (String, String)| error.replace(&from, &to);
        result.map_err(|error| self.renamings().fold(error, rename))
    }

    /// What makes paths in the cache into paths in the zip, for messages.
    fn renamings(&self) -> impl Iterator<Item = (String, String)> {
        self.zip.iter().flat_map(|(zip, folder)| {
            [folder.clone(), super::files::shown(folder)]
                .map(|form| (form.display().to_string(), zip.display().to_string()))
        })
    }
}

/// The folder in the cache that holds what is in the zip, or in cph's file, at `path`.
pub(super) fn unpacked(path: &Path, cache: Option<&Path>) -> Result<Unpacked> {
    let folder = cache.map_or_else(Cache::default_folder, |folder| Ok(folder.to_owned()))?;
    let cache = Cache::open(&folder)?;
    cache.unpacked(path, |into| match cph::is_prob(path) {
        true => cph::unpack(path, into),
        false => archive::unpack(path, into, BOUNDS),
    })
}

fn name_of(name: Option<&std::ffi::OsStr>) -> String {
    name.unwrap_or_default().to_string_lossy().into_owned()
}

fn not_a_package(path: &Path) -> Error {
    let extension = name_of(path.extension()).to_lowercase();
    let (what, help) = match extension.as_str() {
        "zip" | "kpp" => (
            "is not a zip",
            "copy it again; it may be cut short, or another kind of archive",
        ),
        other if archive::OTHER_EXTENSIONS.contains(&other) => (
            "is an archive, but no zip",
            "unpack it, and name the folder",
        ),
        _ => (
            "is a file, not a problem",
            "name the problem first: an id, or the folder or zip of a package",
        ),
    };
    Error::usage(format!("{} {what}", path.display())).help(help)
}
