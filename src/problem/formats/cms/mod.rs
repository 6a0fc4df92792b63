//! Loads a task in CMS's `italy_yaml` format, with what task-maker adds to it.

mod plan;
mod solutions;

use std::path::{Path, PathBuf};
use std::time::Duration;

use super::document::Field;
use super::package::Entry;
use super::{Package, unsupported, usual_limits};
use crate::check::{Comparison, Protocol};
use crate::problem::{
    CheckerKind, Extras, Generation, Included, Input, Io, JurySource, Kind, Manager, Problem, Task,
    Test, Validator, ValidatorStyle, Wiring, is_plain_name,
};
use crate::sandbox::Limits;
use crate::util::error::{Error, Result};
use crate::util::units::Bytes;
use plan::{Origin, Plan};

const MANIFEST: &str = "task.yaml";

/// task-maker writes `task.yaml` from this file, in which some defaults differ.
const ORIGINAL: &str = "task.yaml.orig";

const PYTHON_2: &str = "python2";

const KEYS: &str = "name nome_breve title nome time_limit timeout memory_limit memlimit n_input \
    total_value public_testcases risultati output_only infile outfile score_type \
    score_type_parameters score_mode score_precision primary_language feedback_level version \
    num_processes user_io difficulty syllabuslevel output_only_testcases \
    output_optional_testcases max_submission_number max_user_test_number min_submission_interval \
    min_user_test_interval token_mode token_max_number token_min_interval token_gen_initial \
    token_gen_number token_gen_interval token_gen_max token_initial token_total token_gen_time \
    token_max";

pub fn is_one(package: &Package) -> bool {
    package.has(MANIFEST) || package.has(ORIGINAL)
}

pub fn load(package: &Package) -> Result<Problem> {
    let is_original = package.has(ORIGINAL) && (package.has(plan::GEN) || !package.has(MANIFEST));
    let document = package.yaml(&package.path(if is_original { ORIGINAL } else { MANIFEST }))?;
    let loader = Loader {
        package,
        config: document.top(),
        is_original,
    };
    let config = &loader.config;
    let name = config.get("name").or(config.get("nome_breve")).text()?;
    let task = loader.task(name.as_deref().unwrap_or(&package.id))?;
    package.warn_unknown_keys(config, KEYS)?;
    let plan = Plan::read(package, config, is_original)?;
    let reference = loader.program(&["sol/solution", "sol/soluzione"])?;
    let tests = loader.tests(&plan, &task, reference.is_some())?;
    let mut jury = solutions::load(package, reference, &plan)?;
    let validator = jury.note(loader.validator(&plan)).flatten();
    if let Some(validator) = &validator {
        jury.note(require_its_python(package, &validator.source));
    }
    jury.validators.extend(validator);
    let decimals = |text: &str| text.parse().ok().filter(|decimals| *decimals <= 15);
    let decimals = config.get("score_precision").parsed("0 to 15", decimals)?;
    let title = config.get("title").or(config.get("nome")).text()?;
    Ok(Problem {
        title: title.unwrap_or_else(|| package.id.clone()),
        aliases: name.into_iter().collect(),
        io: loader.io(&task)?,
        task,
        checker: match loader.program(&["check/checker", "cor/correttore"])? {
            Some(source) => CheckerKind::program(source, Protocol::Cms),
            None => CheckerKind::BuiltIn(Comparison::Cms),
        },
        jury,
        ..package.problem(tests, plan.scheme.rounded_to(decimals), Comparison::Cms)
    })
}

struct Loader<'a> {
    package: &'a Package,
    config: Field<'a>,
    is_original: bool,
}

impl Loader<'_> {
    fn task(&self, name: &str) -> Result<Task> {
        let config = &self.config;
        for key in ["output_only_testcases", "output_optional_testcases"] {
            if config.get(key).text()?.is_some_and(|list| !list.is_empty()) {
                return Err(config
                    .get(key)
                    .unsupported("a task that takes both outputs and a program"));
            }
        }
        if let Some(controller) = self.program(&["check/controller"])? {
            return Err(unsupported("an interactive task with a controller")
                .within(controller.path.display()));
        }
        let manager = self.program(&["check/manager", "cor/manager"])?;
        let included = self.graders(if manager.is_some() { "stub" } else { "grader" }, name)?;
        let kind = match manager {
            _ if config.get("output_only").flag()? == Some(true) => {
                return Ok(Task {
                    kind: Kind::OutputOnly,
                    ..Task::default()
                });
            }
            Some(source) => {
                let wirings = [("std_io", Wiring::Streams), ("fifo_io", Wiring::Fifos)];
                let usual = wirings[usize::from(!included.is_empty() && !self.is_original)].1;
                Kind::Communication(Manager {
                    source,
                    processes: super::processes(&config.get("num_processes"), 1)?,
                    wiring: config.get("user_io").choice(&wirings)?.unwrap_or(usual),
                })
            }
            None => Kind::Batch,
        };
        Ok(Task {
            kind,
            languages: included
                .iter()
                .flat_map(|entry| entry.languages.clone())
                .collect(),
            included,
            macros: vec!["EVAL".to_owned()],
            ..Task::default()
        })
    }

    /// For each `sol/STEM.EXTENSION`: that file and the headers, for the language of the extension.
    fn graders(&self, stem: &str, task: &str) -> Result<Vec<Included>> {
        let entries = self.package.entries(&self.package.path("sol"))?;
        let mut included = Vec::new();
        for grader in entries
            .iter()
            .filter(|e| e.stem() == stem && !is_header(e) && !e.extension().is_empty())
        {
            let files = [grader]
                .into_iter()
                .chain(entries.iter().filter(|e| is_header(e)));
            let files = files.map(|file| self.package.attach_as_named(file.path.clone()));
            included.push(Included {
                languages: vec![grader.extension()],
                files: files.collect::<Result<_>>()?,
                linked: true,
                submission_name: is_plain_name(task).then(|| task.to_owned()),
                ..Included::default()
            });
        }
        Ok(included)
    }

    /// The first of these programs that is there: its source, or else the compiled file.
    fn program(&self, names: &[&str]) -> Result<Option<JurySource>> {
        let package = self.package;
        for (folder, stem) in names.iter().filter_map(|name| name.split_once('/')) {
            let mut entries = package.entries(&package.path(folder))?;
            let is_program = |entry: &Entry| {
                package.is_source(&entry.path) || ["", "sh"].contains(&&*entry.extension())
            };
            entries.retain(|entry| entry.stem() == stem && !entry.is_folder && !is_header(entry));
            entries.sort_by_key(|entry| (!package.is_source(&entry.path), !is_program(entry)));
            if let Some(entry) = entries.into_iter().next() {
                return program(package, entry.path).map(Some);
            }
        }
        Ok(None)
    }

    fn tests(&self, plan: &Plan, task: &Task, has_reference: bool) -> Result<Vec<Test>> {
        let package = self.package;
        let (limits, generator) = (
            self.limits(task)?,
            self.program(&["gen/generator", "gen/generatore"])?,
        );
        let mut tests = Vec::new();
        for (index, origin) in plan.tests.iter().enumerate() {
            let saved = format!("input/input{index}.txt");
            let input = match (origin, &generator) {
                _ if package.has(&saved) => Input::File(package.file(&saved)?),
                (Origin::Copied(name), _) => Input::File(package.file(name)?),
                (Origin::Generated(arguments), Some(generator)) => {
                    Input::Generated(Generation::new(generator.clone(), arguments.clone()))
                }
                _ => Input::File(package.file(&saved)?),
            };
            let answer = format!("output/output{index}.txt");
            let answer: Option<PathBuf> = match task.kind {
                Kind::Communication(_) => None,
                _ if has_reference => package.optional(&answer)?,
                _ => Some(package.file(&answer)?),
            };
            tests.push(Test {
                name: format!("{index:03}"),
                sample: false,
                input,
                answer,
                limits,
                extras: Extras {
                    output_name: Some(format!("output_{index:03}.txt")),
                    ..Extras::default()
                },
            });
        }
        Ok(tests)
    }

    fn limits(&self, task: &Task) -> Result<Limits> {
        let config = &self.config;
        let time = config.get("time_limit").or(config.get("timeout"));
        let memory = config.get("memory_limit").or(config.get("memlimit"));
        let limits = Limits {
            time: time.time("s")?.unwrap_or(Duration::from_secs(10)),
            memory: memory.size("MiB")?.unwrap_or(Bytes::mib(1024)),
            ..usual_limits()
        };
        for (field, usual) in [(time, "10 s"), (memory, "1024 MiB")] {
            if !field.is_there() && !matches!(task.kind, Kind::OutputOnly) {
                (self.package).warn(format!("{} is missing, so it is {usual}", field.place()));
            }
        }
        Ok(limits)
    }

    fn io(&self, task: &Task) -> Result<Io> {
        let name = |key, usual: &str| {
            let usual = if self.is_original { "" } else { usual };
            Ok::<_, Error>(match self.config.has(key) {
                true => self.config.get(key).text()?.unwrap_or_default(),
                false => usual.to_owned(),
            })
        };
        let io = Io::named(
            &name("infile", "input.txt")?,
            &name("outfile", "output.txt")?,
        );
        match task.kind {
            Kind::Batch => io.map_err(|message| self.config.error(message)),
            _ => Ok(Io::default()),
        }
    }

    /// It is told the number of the subtask, from 1.
    fn validator(&self, plan: &Plan) -> Result<Option<Validator>> {
        let calls = plan
            .subtask_of
            .iter()
            .map(|subtask| vec![(subtask + 1).to_string()]);
        let source = self.program(&["gen/validator", "gen/valida"])?;
        Ok(source.map(|source| Validator::called(source, ValidatorStyle::Cms, calls.enumerate())))
    }
}

/// The program at `path`. One whose first line asks for Python 2 gets it, if the table has that.
fn program(package: &Package, path: PathBuf) -> Result<JurySource> {
    let has_it = package.settings.languages.by_id(PYTHON_2).is_ok();
    Ok(JurySource {
        language: (has_it && asks_for_python_2(package, &path)).then(|| PYTHON_2.to_owned()),
        ..package.program(path)?
    })
}

fn asks_for_python_2(package: &Package, path: &Path) -> bool {
    let text = package.text(path).unwrap_or_default();
    let line = text.lines().next().and_then(|it| it.strip_prefix("#!"));
    let mut words = line.unwrap_or_default().split(['/', ' ']);
    words.any(|word| word.starts_with(PYTHON_2) || ["pypy", "pypy2"].contains(&word))
}

/// Tells of a validator that is run by another Python than it asks for, and so may refuse anything.
fn require_its_python(package: &Package, source: &JurySource) -> Result<()> {
    if source.language.is_some() || !asks_for_python_2(package, &source.path) {
        return Ok(());
    }
    let path = source.path.display();
    Err(
        Error::usage(format!("{path} asks for Python 2, but is run as Python 3")).help(format!(
            "define [languages.{PYTHON_2}] in judge.toml; docs/formats.md shows how"
        )),
    )
}

fn is_header(entry: &Entry) -> bool {
    ["h", "hpp"].contains(&&*entry.extension()) || entry.name.ends_with("lib.pas")
}
