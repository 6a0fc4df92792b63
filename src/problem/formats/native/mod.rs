//! Loads a package of our own format: a folder with a `problem.toml`.

mod groups;
mod manifest;
mod task;

use std::collections::HashSet;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::Package;
use crate::problem::set::LimitsTable;
use crate::problem::{
    CheckerCase, Extras, Generation, Input, Jury, JurySource, Kind, Problem, Reading, Settings,
    Solution, Task, Test, Validator, ValidatorStyle, files, is_plain_name,
};
use crate::sandbox::Limits;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::config::ConfigFile;
use crate::util::error::{Error, Result, suggest};
use crate::util::units::{parse_size, parse_time};
use manifest::{CaseTable, Expect, Manifest, Points, SolutionTable, Text};

pub const MANIFEST: &str = "problem.toml";

struct Loader<'a> {
    manifest: &'a Manifest,
    file: &'a ConfigFile,
    folder: &'a Path,
    /// The root of its problem set, or else its own folder.
    base: &'a Path,
}

pub const FORMAT: &str = "problem.toml";

/// `base` is the root of its problem set, or else its own folder.
pub fn load(package: &Package, base: &Path, settings: Arc<Settings>) -> Result<Problem> {
    let (id, folder) = (package.id.clone(), &*package.folder);
    package.mark_used(&folder.join(MANIFEST));
    package.expect_tests_in("samples");
    package.expect_tests_in("tests");
    let path = files::shown(&folder.join(MANIFEST));
    files::require_inside(&path, base)?;
    let file = &ConfigFile::read(&path)?;
    let manifest: &Manifest = &file.parse()?;
    let loader = Loader {
        manifest,
        file,
        folder,
        base,
    };
    let stated = LimitsTable {
        time: manifest.time_limit,
        memory: manifest.memory_limit,
        output: manifest.output_limit,
    };
    let limits = stated.over(settings.limits);
    let task = loader.task(&settings.languages)?;
    let mut tests = loader.tests(&task, limits)?;
    loader.set_up(&mut tests)?;
    if matches!(task.kind, Kind::OutputOnly) {
        package.mark_used(&folder.join("samples"));
    }
    Ok(Problem {
        title: manifest.title.clone().unwrap_or_else(|| id.clone()),
        id,
        aliases: manifest.aliases.clone(),
        statement: Some(folder.join("statement.md"))
            .filter(|path| files::require_inside(path, base).is_ok()),
        credit: manifest.source.clone(),
        base: base.to_owned(),
        settings,
        limits,
        io: loader.io()?,
        task,
        checker: loader.checker()?,
        scheme: groups::scheme(&manifest.group, &tests, file)?,
        jury: loader.jury(&tests)?,
        tests,
        warnings: Vec::new(),
        reading: Reading {
            is_protocol_assumed: manifest.checker_protocol.is_none(),
            ..Reading::default()
        },
    })
}

/// Whether a line under `[tests]` was meant for the top of the file.
fn is_misplaced(key: &str, value: &str) -> bool {
    match key {
        "time_limit" => parse_time(value).is_ok(),
        "memory_limit" => parse_size(value).is_ok(),
        _ => ["checker", "interactor", "validator"].contains(&key),
    }
}

impl Loader<'_> {
    /// Samples, then written tests, then generated ones.
    fn tests(&self, task: &Task, limits: Limits) -> Result<Vec<Test>> {
        let gets_answers = self.manifest.reference.is_some() || !task.needs_answers();
        let mut tests = Vec::new();
        for (folder, sample) in [("samples", true), ("tests", false)] {
            let folder = self.folder.join(folder);
            // Nobody hands in outputs for the samples.
            if !folder.is_dir() || sample && matches!(task.kind, Kind::OutputOnly) {
                continue;
            }
            for pair in files::pairs(&folder, self.base)? {
                if pair.answer.is_none() && !gets_answers {
                    return Err(pair.lacks_answer());
                }
                let name = if sample {
                    format!("sample-{}", pair.name)
                } else {
                    pair.name
                };
                tests.push(Test {
                    name,
                    sample,
                    input: Input::File(pair.input),
                    answer: pair.answer,
                    limits,
                    extras: Extras::default(),
                });
            }
        }
        let generator = self.optional_source(&self.manifest.generator)?;
        for (name, line) in &self.manifest.tests {
            if !is_plain_name(name.get_ref()) {
                let help = "use at most 100 letters, digits, `-`, `_` and `.`";
                return Err(self
                    .file
                    .error(name.span(), "a test's name must be fit for a file")
                    .help(help));
            }
            if is_misplaced(name.get_ref(), line.get_ref()) {
                let error = self
                    .file
                    .error(name.span(), "under [tests], this would be a test's name");
                return Err(error.help(crate::util::config::MISPLACED));
            }
            let input = Input::Generated(self.generation(line, generator.as_ref())?);
            if !gets_answers {
                let help = "add reference = \"FILE\", the solution that makes the answers";
                return Err(self
                    .file
                    .error(name.span(), "this test would have no answer")
                    .help(help));
            }
            tests.push(Test {
                name: name.get_ref().clone(),
                sample: false,
                input,
                answer: None,
                limits,
                extras: Extras::default(),
            });
        }
        let mut names = HashSet::new();
        if let Some(twin) = tests.iter().find(|test| !names.insert(&test.name)) {
            let error = Error::usage(format!("two tests are named `{}`", twin.name));
            return Err(self
                .file
                .whole(error)
                .help("rename one; files in samples/ and tests/ are tests too"));
        }
        if tests.is_empty() {
            let help =
                "put NAME.in and NAME.ans in tests/, or list a generator's arguments under [tests]";
            return Err(self
                .file
                .whole(Error::usage("the problem has no tests"))
                .help(help));
        }
        Ok(tests)
    }

    fn generation(&self, line: &Text, generator: Option<&JurySource>) -> Result<Generation> {
        let generator = generator.ok_or_else(|| {
            let message = "there is no generator for these arguments";
            self.file
                .error(line.span(), message)
                .help("add generator = \"FILE\"")
        })?;
        Ok(Generation::new(generator.clone(), self.words(line)?))
    }

    /// Arguments, split as a shell would.
    fn words(&self, line: &Text) -> Result<Vec<String>> {
        let words = shlex::split(line.get_ref()).filter(|_| !line.get_ref().contains('\0'));
        words.ok_or_else(|| {
            self.file
                .error(line.span(), "these arguments cannot be split")
                .help("close every quote in them")
        })
    }

    fn jury(&self, tests: &[Test]) -> Result<Jury> {
        let manifest = self.manifest;
        let generator = self.optional_source(&manifest.generator)?;
        Ok(Jury {
            reference: self.optional_source(&manifest.reference)?,
            validators: Vec::from_iter(
                self.optional_source(&manifest.validator)?
                    .map(|source| Validator::new(source, ValidatorStyle::Testlib)),
            ),
            waivers: manifest.waive.clone(),
            declared: Default::default(),
            hashes: Some(files::shown(&self.folder.join("hashes.toml"))),
            manifest_folder: Some(files::shown(self.folder)),
            solutions: manifest
                .solution
                .iter()
                .map(|table| self.solution(table))
                .collect::<Result<_>>()?,
            checker_cases: manifest
                .checker_case
                .iter()
                .map(|table| self.case(table, tests))
                .collect::<Result<_>>()?,
            stress: manifest
                .stress
                .iter()
                .map(|line| self.generation(line, generator.as_ref()))
                .collect::<Result<_>>()?,
        })
    }

    fn solution(&self, table: &SolutionTable) -> Result<Solution> {
        let score = table.score.as_ref().map(|score| match score.get_ref() {
            Points::Exactly(points) => Ok((points.clone(), points.clone())),
            Points::Between(least, most) if least <= most => Ok((least.clone(), most.clone())),
            Points::Between(..) => Err(self
                .file
                .error(score.span(), "this range is empty")
                .help("put the lower score first")),
        });
        Ok(Solution {
            source: self.source(&table.file)?,
            score: score.transpose()?,
            must: Vec::from_iter(table.must),
            may: table.may.clone(),
            claims: Vec::new(),
        })
    }

    fn case(&self, table: &CaseTable, tests: &[Test]) -> Result<CheckerCase> {
        let test = table.test.as_ref().map(|name| {
            tests
                .iter()
                .position(|test| test.name == *name.get_ref())
                .ok_or_else(|| {
                    let help = suggest(name.get_ref(), tests.iter().map(|test| test.name.as_str()));
                    self.file
                        .error(
                            name.span(),
                            format!("there is no test `{}`", name.get_ref()),
                        )
                        .help(help)
                })
        });
        let is_complete = match table.input {
            Some(_) => test.is_none() && table.answer.is_some(),
            None => test.is_some(),
        };
        if !is_complete {
            let message = "a checker case needs either `test`, or `input` and `answer`";
            return Err(self
                .file
                .error(table.name.span(), message)
                .help("give it one or the other"));
        }
        let expect = match table.expect.get_ref() {
            Expect::Fraction(fraction) if !fraction.is_negative() && *fraction <= Score::one() => {
                Some(fraction.clone())
            }
            Expect::Verdict(Verdict::JudgeError) => None,
            _ => {
                return Err(self
                    .file
                    .error(table.expect.span(), "no checker gives this")
                    .help("give a fraction from 0 to 1, or \"JE\""));
            }
        };
        Ok(CheckerCase {
            name: table.name.get_ref().clone(),
            test: test.transpose()?,
            input: table.input.clone(),
            answer: table.answer.clone(),
            output: table.output.clone(),
            expect,
        })
    }

    fn optional_source(&self, name: &Option<Text>) -> Result<Option<JurySource>> {
        name.as_ref().map(|name| self.source(name)).transpose()
    }

    /// A file or a folder is looked for beside `problem.toml`, and then at the root of the set.
    fn source(&self, name: &Text) -> Result<JurySource> {
        let relative = name.get_ref().replace('\\', "/");
        let places = [self.folder, self.base].map(|folder| files::shown(&folder.join(&relative)));
        let Some(path) = places.into_iter().find(|path| path.exists()) else {
            let help = "give its path from the folder of problem.toml, or from that of judge.toml";
            return Err(self
                .file
                .error(name.span(), format!("there is no file `{relative}`"))
                .help(help));
        };
        let is_own_folder = |real: PathBuf| {
            real.is_dir() && real.starts_with(self.base) && !self.folder.starts_with(real)
        };
        if !path.canonicalize().is_ok_and(is_own_folder) {
            files::require_inside(&path, self.base).map_err(|error| self.file.whole(error))?;
        }
        Ok(JurySource::new(path, self.base))
    }
}
