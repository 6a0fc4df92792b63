//! Loads a plain folder: tests that are recognised by their names, at any depth, with no
//! configuration file.

use std::collections::{BTreeMap, HashSet};
use std::path::Path;

use super::{Package, name_of, test, usual_limits};
use crate::check::Comparison;
use crate::problem::files::{self, Pair};
use crate::problem::inventory::{
    Inventory, MAX_ENTRIES, extension, format_of_manifest, is_among, is_parked, is_under, split,
    stem,
};
use crate::problem::naming::{self, Named};
use crate::problem::{Problem, Test};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::{Error, Result};

pub const FORMAT: &str = "plain folder";

const SAMPLES: &str = "sample samples example examples";

/// Names of folders, less any number, that say that the tests in them are of one problem.
const USUAL: &str = "test tests testcase testcases test_cases test-cases case cases data testdata \
    test_data secret hidden private public pretest pretests subtask subtasks sub st group groups \
    batch set small medium large big huge easy hard extra more hack hacks edge corner random manual";

/// Folders in which a problem keeps its tests.
const HOMES: &str = "test tests testcases data testdata sample samples";

pub fn load(package: &Package) -> Result<Problem> {
    let tests = tests(package)?;
    let all = Group::implicit(Score::whole(100), Scoring::Each, scored(&tests));
    Ok(package.problem(tests, Scheme::new(vec![all])?, Comparison::Tokens))
}

/// The tests that earn points: all but the samples, unless there are no others.
pub fn scored(tests: &[Test]) -> Vec<usize> {
    let only_samples = tests.iter().all(|test| test.sample);
    Vec::from_iter((0..tests.len()).filter(|&test| only_samples || !tests[test].sample))
}

/// The tests, samples first. There is at least one, and all or none have answers.
pub fn tests(package: &Package) -> Result<Vec<Test>> {
    let inventory = package.inventory()?;
    if inventory.is_cut {
        let folder = files::shown(&package.folder);
        let what = format!("more than the limit of {MAX_ENTRIES} files");
        let error = Error::usage(format!("{} holds {what}", folder.display()));
        return Err(error.help("name the folder that holds the tests"));
    }
    let mut found = find(package, &inventory)?;
    found.sort_by_cached_key(|it| !is_sample(it));
    if found.is_empty() {
        return Err(holds_nothing(package, &inventory));
    }
    for folder in inventory.exits.iter().chain(&inventory.closed) {
        package.expect_tests_in(folder);
    }
    // No link to a folder was followed, so a regular file lies inside.
    let top = package.path("");
    let file = |name: &str| match top.join(name) {
        path if path.symlink_metadata().is_ok_and(|it| it.is_file()) => Ok(path),
        _ => package.file(name),
    };
    let mut tests = Vec::new();
    for (found, name) in found.iter().zip(names(&found)) {
        let answer = found.answer.map(file).transpose()?;
        // A plain folder means the same wherever it is judged from, so a set's defaults do not apply.
        tests.push(Test {
            sample: is_sample(found),
            ..test(name, file(found.input)?, answer, usual_limits())
        });
    }
    Ok(tests)
}

/// How many tests there are, if the folder can be read as a plain one.
pub fn count(package: &Package) -> Option<usize> {
    let inventory = package.inventory().ok()?;
    find(package, &inventory).ok().map(|found| found.len())
}

/// Those of the files that look like tests which are this problem's. The accounting names the rest.
fn find<'a>(package: &Package, inventory: &'a Inventory) -> Result<Vec<Named<'a>>> {
    let inner = inventory.inner_packages();
    let files = inventory.files.iter().map(String::as_str).filter(|file| {
        !split(file).0.split('/').any(is_parked) && !inner.iter().any(|it| is_under(file, it))
    });
    let mut found = naming::pair(files).tests;
    // A compiled `main2` beside `main2.out` is no test.
    found.retain(|it| !(it.style.is_empty() && is_compiled(&package.folder.join(it.input))));
    require_no_twins(package, inventory, &found)?;
    drop_scratch_files(&mut found);
    drop_unanswered(package, &mut found)?;
    drop_other_problems(package, inventory, &mut found)?;
    found.sort_by(|a, b| {
        let (a, b) = (split(a.input), split(b.input));
        natord::compare(a.0, b.0).then_with(|| natord::compare(stem(a.1), stem(b.1)))
    });
    Ok(found)
}

fn is_compiled(path: &Path) -> bool {
    use std::io::Read;
    let mut start = [0; 4];
    let file = path.is_file().then(|| std::fs::File::open(path).ok());
    (file.flatten()).is_some_and(|mut it| it.read_exact(&mut start).is_ok() && start == *b"\x7fELF")
}

/// Beside real tests, `input.txt` and `output.txt` are what someone's last run left, or what
/// `judge stress` saved. They count if they are named as the others are, or if there are no others.
fn drop_scratch_files(found: &mut Vec<Named>) {
    let place = |it: &Named| (split(it.input).0.to_owned(), it.style.clone());
    let is_real = |it: &&Named| !it.is_nameless() && (it.answer.is_some() || it.style == ".in");
    let real: HashSet<_> = found.iter().filter(is_real).map(place).collect();
    let has_secret = found.iter().filter(is_real).any(|it| !is_sample(it));
    // Folders such as `case1` and `case2` each hold one test.
    let is_numbered = |it: &Named| split(it.input).0.contains(|c: char| c.is_ascii_digit());
    let is_top = |it: &Named| !it.input.contains('/');
    let has_top = found.iter().any(|it| is_top(it) && it.answer.is_some());
    let has_numbered = found.iter().any(is_numbered);
    found.retain(|it| match () {
        _ if !it.is_nameless() || real.contains(&place(it)) || is_sample(it) => true,
        _ if is_numbered(it) => true,
        _ if has_secret => false,
        _ if is_top(it) => !has_numbered,
        _ => !has_top || has_numbered,
    });
}

/// An input without an answer is an error if it is named like the tests, and else is none.
fn drop_unanswered(package: &Package, found: &mut Vec<Named>) -> Result<()> {
    let answered = || found.iter().filter(|it| it.answer.is_some());
    let styles: HashSet<String> = answered().map(|it| it.style.clone()).collect();
    let folders: HashSet<&str> = answered().map(|it| split(it.input).0).collect();
    let is_at_home = |it: &Named| folders.contains(split(it.input).0) || !it.input.contains('/');
    let is_meant = |it: &Named| it.has_number() || it.style == ".in" && is_at_home(it);
    // Inputs alone may be meant for an interactor, whose samples still have answers.
    if answered().all(is_sample) {
        let is_sure = |it: &Named| is_meant(it) && !it.style.is_empty();
        let any_is_sure = found.iter().any(|it| it.answer.is_some() || is_sure(it));
        let has_top = found.iter().any(|it| is_sure(it) && it.style == ".in");
        found.retain(|it| match it.answer {
            Some(_) => true,
            None if has_top => is_sure(it) && it.style == ".in",
            None => is_sure(it) || !any_is_sure && it.is_nameless(),
        });
        return Ok(());
    }
    let lacks = |it: &&Named| it.answer.is_none() && is_meant(it) && styles.contains(&it.style);
    if let Some(test) = found.iter().find(lacks) {
        return Err(lacks_answer(package, test, found));
    }
    found.retain(|it| it.answer.is_some());
    Ok(())
}

fn lacks_answer(package: &Package, test: &Named, all: &[Named]) -> Error {
    let (input, name) = (package.path(test.input), split(test.input).1);
    if let Err(error) = package.file(test.input) {
        return error;
    } else if test.style == ".in" && extension(name).eq_ignore_ascii_case("txt") {
        return files::hidden_extension(&input, stem(name));
    } else if test.style == ".in" {
        let (name, answer) = (stem(name).to_owned(), None);
        return Pair {
            name,
            input,
            answer,
        }
        .lacks_answer();
    }
    let mut alike = all.iter().filter(|it| it.style == test.style);
    let example = alike.find_map(|it| Some(format!("{} has {}", it.input, it.answer?)));
    Error::usage(format!("{} has no answer", input.display())).help(format!(
        "give it one, as {}; or remove it",
        example.unwrap_or_default()
    ))
}

/// A contest's folder holds a folder for each problem, whose tests must not be mixed.
fn drop_other_problems(
    package: &Package,
    inventory: &Inventory,
    found: &mut Vec<Named>,
) -> Result<()> {
    let first = |it: &Named<'_>| {
        let folder = it.input.split_once('/').map(|parts| parts.0.to_owned());
        folder.filter(|name| !is_usual(name))
    };
    let has_own = found.iter().any(|it| first(it).is_none());
    let mut folders: Vec<String> = found.iter().filter_map(first).collect();
    folders.dedup();
    if !has_own && folders.len() < 2 {
        return Ok(());
    }
    let mut problems = HashSet::new();
    for (folder, rest) in inventory.files.iter().filter_map(|it| it.split_once('/')) {
        let is_sign = match rest.split_once('/') {
            Some((inner, _)) => is_among(HOMES, inner),
            None if package.is_source(Path::new(rest)) => !rest.to_lowercase().contains("gen"),
            None => is_among("statement problem", stem(rest)),
        };
        let name = folder.trim_end_matches(|c: char| !c.is_alphabetic());
        let is_label = name.len() == 1 || is_among("problem task hw lab ex exercise", name);
        if is_sign || is_label && !has_own && !found.iter().all(Named::is_nameless) {
            problems.insert(folder);
        }
    }
    folders.retain(|folder| problems.contains(&**folder));
    if let Some(inner) = folders.first().filter(|_| !has_own) {
        let (outer, inner) = (files::shown(&package.folder), package.path(inner));
        let message = format!("{} seems to hold several problems", outer.display());
        return Err(Error::usage(message).help(format!(
            "name one problem in it, such as {}\nif they are all tests of one problem, move these folders into one named `tests`",
            inner.display()
        )));
    }
    found.retain(|it| first(it).is_none_or(|folder| !problems.contains(&*folder)));
    Ok(())
}

fn is_usual(folder: &str) -> bool {
    let name = folder.trim_end_matches(|c: char| !c.is_alphabetic());
    is_among(USUAL, name) || is_among(SAMPLES, name) || naming::is_role_folder(folder)
}

fn is_sample(test: &Named) -> bool {
    let mut folders = split(test.input).0.split('/');
    folders.any(|folder| is_among(SAMPLES, folder))
}

/// `1.in` beside `1.IN` is a slip, and no telling which is meant.
fn require_no_twins(package: &Package, inventory: &Inventory, found: &[Named]) -> Result<()> {
    let key = |path: &str| (stem(path).to_owned(), extension(path).to_ascii_lowercase());
    let files = found.iter().flat_map(|it| [Some(it.input), it.answer]);
    let files: BTreeMap<_, _> = files.flatten().map(|path| (key(path), path)).collect();
    for other in &inventory.files {
        if let Some(twin) = files.get(&key(other)).filter(|twin| *twin != other) {
            let name = stem(split(other).1);
            return Err(files::twins(
                &package.path(twin),
                &package.path(other),
                name,
            ));
        }
    }
    Ok(())
}

/// A test is named by its input's path, without the folders that all tests but the samples share.
fn names(found: &[Named]) -> Vec<String> {
    let parts = |it: &Named| {
        let folders = split(it.input).0.split('/');
        let folders = folders.filter(|it| !it.is_empty() && !naming::is_role_folder(it));
        let mut parts: Vec<String> = folders.map(str::to_owned).collect();
        if parts.is_empty() || !it.is_nameless() {
            parts.push(name_of(Path::new(it.input)));
        }
        parts
    };
    let secret: Vec<_> = found
        .iter()
        .filter(|it| !is_sample(it))
        .map(parts)
        .collect();
    let is_shared = |at: &usize| {
        let mut all = secret.iter();
        all.all(|it| it.len() > at + 1 && it[*at] == secret[0][*at])
    };
    let depth = secret.first().map_or(0, Vec::len);
    let shared = (0..depth).take_while(is_shared).count();
    let name = |it: &Named| match parts(it) {
        parts if is_sample(it) => {
            let after = parts.rsplit(|part| is_among(SAMPLES, part)).next();
            match after.unwrap_or_default().join("/") {
                name if name.is_empty() => "sample".to_owned(),
                name if name.starts_with("sample") => name,
                name => format!("sample-{name}"),
            }
        }
        parts => parts[shared..].join("/"),
    };
    let names: Vec<String> = found.iter().map(name).collect();
    match names.iter().collect::<HashSet<_>>().len() == names.len() {
        true => names,
        false => found.iter().map(|it| it.input.to_owned()).collect(),
    }
}

/// A contest's folder or zip has its packages further down.
fn holds_nothing(package: &Package, inventory: &Inventory) -> Error {
    let inner = inventory.inner_packages();
    let of_cph = inventory.files.iter().filter(|it| it.ends_with(".prob"));
    let mut inner = inner.into_iter().chain(of_cph.map(String::as_str));
    let mut files = inventory.files.iter();
    let judge = files.find_map(|it| Some((it, format_of_manifest(it)?)));
    let help = match (inner.next(), judge, inventory.exits.first()) {
        (Some(inner), ..) => format!(
            "name one problem in it, such as {}",
            package.path(inner).display()
        ),
        (_, Some((file, judge)), _) => {
            format!("{file} is {judge}'s, but the folder is not read as a package of theirs")
        }
        (.., Some(link)) => format!("{link} leads out of it; name the folder that it leads to"),
        _ => "give a folder with files NAME.in, each with NAME.ans or NAME.out, or one \
              problem's package; docs/formats.md lists the formats"
            .to_owned(),
    };
    let folder = files::shown(&package.folder);
    let message = format!("{} holds no tests and no problem.toml", folder.display());
    Error::usage(message).help(help)
}
