//! Detects which format a folder is in, and holds what the loaders share.

pub(super) mod bare;
mod cms;
pub(super) mod cph;
mod dmoj;
mod document;
mod hydro;
mod kattis;
pub(super) mod lemon;
mod library_checker;
mod luogu;
pub(super) mod native;
mod package;
mod polygon;
mod syzoj;
#[cfg(test)]
mod tests;
mod tps;
mod uoj;

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};

pub use package::Package;

use super::{
    Claim, Demand, Extras, Input, Jury, JurySource, MAX_TESTS, Problem, Settings, Solution, Test,
    Validator, ValidatorStyle,
};
use crate::sandbox::Limits;
use crate::score::Score;
use crate::score::verdict::Verdict::{self, *};
use crate::util::error::{Error, Result};

type Detector = fn(&Package) -> bool;
type Loader = fn(&Package) -> Result<Problem>;

/// Every verdict of a submission that ran and was not accepted.
const FAILURES: [Verdict; 6] = [
    PartialCredit,
    WrongAnswer,
    TimeLimit,
    MemoryLimit,
    OutputLimit,
    RuntimeError,
];

/// The name and the loader of the format that the package's files show, if they show one.
pub fn detect(package: &Package) -> Option<(&'static str, Loader)> {
    let formats: &[(&str, Detector, Loader)] = &[
        ("Polygon", polygon::is_one, polygon::load),
        ("CMS", cms::is_one, cms::load),
        ("Hydro", hydro::is_exported, hydro::load_exported),
        ("Kattis", kattis::is_one, kattis::load),
        ("TPS", tps::is_one, tps::load),
        (
            "Library Checker",
            library_checker::is_one,
            library_checker::load,
        ),
        ("DMOJ", dmoj::is_one, dmoj::load),
        ("UOJ", uoj::is_one, uoj::load),
        ("SYZOJ", syzoj::is_one, syzoj::load),
        ("Luogu", luogu::is_one, luogu::load),
        ("Hydro", hydro::is_one, hydro::load),
    ];
    let found = formats.iter().find(|(_, is_one, _)| is_one(package));
    package.forget();
    found.map(|&(name, _, load)| (name, load))
}

/// The error for a feature that the judge lacks. `feature` is a noun phrase.
fn unsupported(feature: &str) -> Error {
    Error::usage(format!("{feature} is not supported"))
        .help("judge this problem where it was made; docs/formats.md lists what is supported")
}

/// The limits of a package that states none.
pub fn usual_limits() -> Limits {
    Settings::default().limits
}

/// A test in files, which is no sample.
pub fn test(name: String, input: PathBuf, answer: Option<PathBuf>, limits: Limits) -> Test {
    made_test(name, Input::File(input), answer, limits)
}

/// A test with any kind of input, which is no sample.
fn made_test(name: String, input: Input, answer: Option<PathBuf>, limits: Limits) -> Test {
    Test {
        name,
        sample: false,
        input,
        answer,
        limits,
        extras: Extras::default(),
    }
}

/// The name of the test whose input is at `path`.
fn name_of(path: &Path) -> String {
    let is_plain = |e| {
        ["in", "txt"]
            .iter()
            .any(|plain| std::ffi::OsStr::eq_ignore_ascii_case(e, plain))
    };
    let name = match path.extension().is_some_and(is_plain) {
        true => path.file_stem(),
        false => path.file_name(),
    };
    name.unwrap_or_default().to_string_lossy().into_owned()
}

/// `total` in `count` shares: whole ones if it is whole, the last getting what is left over.
fn shares(total: &Score, count: usize) -> impl Iterator<Item = Score> + use<> {
    let number = Score::whole(count.max(1));
    let exact = total / &number;
    let each = if *total == total.floor() {
        exact.floor()
    } else {
        exact
    };
    let left_over = total - &(&each * &number);
    (0..count).map(
        move |index| match Score::whole(count - index) <= left_over {
            true => &each + &Score::one(),
            false => each.clone(),
        },
    )
}

/// A problem's tests, in which one that several groups list is there once, and so runs once.
#[derive(Default)]
struct Tests {
    list: Vec<Test>,
    /// By all that a run depends on.
    known: HashMap<String, usize>,
    names: HashSet<String>,
    listed: usize,
}

impl Tests {
    /// The index of `test`, or of an earlier one that is the same but for its name.
    fn add(&mut self, mut test: Test) -> Result<usize> {
        self.listed += 1;
        if self.listed > MAX_TESTS {
            return Err(super::too_many_tests());
        }
        let real = |path: &PathBuf| path.canonicalize().unwrap_or_else(|_| path.clone());
        let input = match &test.input {
            Input::File(path) => Input::File(real(path)),
            generated => generated.clone(),
        };
        let answer = test.answer.as_ref().map(real);
        let mut extras = test.extras.clone();
        extras.recipe.saved_from = None;
        let key = format!("{:?}", (input, answer, test.limits, extras));
        if let Some(&index) = self.known.get(&key) {
            self.list[index].sample |= test.sample;
            return Ok(index);
        }
        while !self.names.insert(test.name.clone()) {
            test.name += &format!("-{}", self.listed);
        }
        self.known.insert(key, self.list.len());
        self.list.push(test);
        Ok(self.list.len() - 1)
    }
}

impl Jury {
    /// What only `judge verify` needs stops no other command: an error in it is kept for that one.
    fn note<T>(&mut self, result: Result<T>) -> Option<T> {
        result
            .map_err(|error| self.declared.unchecked.push(error))
            .ok()
    }

    /// A jury with nothing in it yet.
    fn foreign() -> Self {
        let mut jury = Jury::default();
        jury.declared.is_validated = true;
        jury
    }

    /// Adds a solution with what its package says of it.
    fn declare(&mut self, source: JurySource, claims: Vec<Claim>) {
        let of_all = || {
            claims
                .iter()
                .filter(|c| c.tests.is_none())
                .map(|c| &c.demand)
        };
        let permits = |only: &[Verdict]| of_all().any(|it| *it == Demand::Permitted(only.to_vec()));
        let must = of_all().find_map(|demand| match demand {
            Demand::Required(verdicts) | Demand::Overall(verdicts) => {
                Some(verdicts.clone()).filter(|verdicts| !verdicts.contains(&Accepted))
            }
            _ => None,
        });
        // A flood may stand in for too slow a run, but it is that which is timed.
        let must = must.map(|must| match must[..] {
            [TimeLimit, OutputLimit] => vec![TimeLimit],
            _ => must,
        });
        let may_not_build = claims.is_empty()
            || of_all()
                .any(|demand| matches!(demand, Demand::Overall(v) if v.contains(&CompileError)));
        let may = match () {
            _ if permits(&[Accepted]) => Vec::new(),
            _ if permits(&[Accepted, PartialCredit]) => vec![PartialCredit],
            _ if may_not_build => [&FAILURES[..], &[CompileError]].concat(),
            _ => FAILURES.to_vec(),
        };
        self.solutions.push(Solution {
            source,
            score: None,
            must: must.unwrap_or_default(),
            may,
            claims,
        });
    }
}

impl Validator {
    /// One that gets these arguments for these tests. A test may be there more than once.
    fn called(
        source: JurySource,
        style: ValidatorStyle,
        calls: impl IntoIterator<Item = (usize, Vec<String>)>,
    ) -> Self {
        let mut validator = Validator::new(source, style);
        for (test, arguments) in calls {
            let calls = validator.arguments.entry(test).or_default();
            calls.extend((!calls.contains(&arguments)).then_some(arguments));
        }
        validator
    }
}

/// How many runs of a submission a manager talks to.
fn processes(field: &document::Field, usual: usize) -> Result<usize> {
    let range = 1..=super::Manager::MAX_PROCESSES;
    let parse = |text: &str| text.parse().ok().filter(|count| range.contains(count));
    Ok((field.parsed(&format!("1 to {}", range.end()), parse)?).unwrap_or(usual))
}

/// The words of a command, as Python's `shlex.split` has them: `#`, `$` and backquotes are plain.
fn split_words(command: &str) -> Option<Vec<String>> {
    const STAND_INS: [(&str, &str); 3] = [("#", "\u{1}"), ("$", "\u{2}"), ("`", "\u{3}")];
    if command.contains(['\0', '\u{1}', '\u{2}', '\u{3}']) {
        return None;
    }
    let hidden = (STAND_INS.iter()).fold(command.to_owned(), |text, it| text.replace(it.0, it.1));
    let restore = |word| (STAND_INS.iter()).fold(word, |word: String, it| word.replace(it.1, it.0));
    Some(shlex::split(&hidden)?.into_iter().map(restore).collect())
}
