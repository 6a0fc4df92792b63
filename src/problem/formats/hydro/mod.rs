//! Loads Hydro's test data: a folder of tests, with or without a `config.yaml`.

mod names;
mod subtasks;

use std::path::Path;

use serde_json::json;

use super::Package;
use super::document::{Document, Field};
use crate::check::{Comparison, Protocol, Scale, ScoreFiles};
use crate::problem::{
    Attachment, CheckerKind, Included, Input, Interactor, Io, JurySource, Kind, Manager, Problem,
    Task, Validator, ValidatorStyle, Wiring,
};
use crate::util::error::{Error, Result};

const CONFIGS: [&str; 3] = ["config.yaml", "config.yml", "config.ini"];

/// The folder of the tests, in a problem that was exported from a site.
const TESTDATA: &str = "testdata";

const KEYS: &str = "type subType target score time memory filename checker_type checker \
    interactor manager validator num_processes multi_pass user_extra_files judge_extra_files \
    detail answers redirect cases subtasks langs key time_limit_rate memory_limit_rate outputs count";

const TESTLIB: Protocol = Protocol::Testlib(Scale::Hydro);

pub fn has_config(package: &Package) -> bool {
    CONFIGS.iter().any(|name| package.has(name))
}

/// Without a configuration, only names that a bare folder does not have show the format.
pub fn is_one(package: &Package) -> bool {
    has_config(package) || names::are_its_own(package)
}

pub fn is_exported(package: &Package) -> bool {
    package.has("problem.yaml") && package.has(TESTDATA) && !package.has("data")
}

pub fn load_exported(package: &Package) -> Result<Problem> {
    let about = package.yaml(&package.path("problem.yaml"))?;
    let problem = load(&package.inner(TESTDATA)?)?;
    Ok(Problem {
        title: about.top().get("title").text()?.unwrap_or(problem.title),
        aliases: about.top().get("pid").texts()?,
        base: package.folder.clone(),
        reading: Default::default(),
        ..problem
    })
}

pub fn load(package: &Package) -> Result<Problem> {
    let name = CONFIGS.into_iter().find(|name| package.has(name));
    let path = package.path(name.unwrap_or(CONFIGS[0]));
    let document = match name {
        Some("config.ini") => old_config(&path, &package.text(&path)?)?,
        _ => package.yaml(&path)?,
    };
    let config = document.top();
    package.warn_unknown_keys(&config, KEYS)?;
    let loader = Loader {
        package,
        resources: extra_files(package, &config.get("judge_extra_files"), &["execute.sh"])?,
        config,
    };
    let (task, checker) = (loader.task()?, loader.checker()?);
    let has_program = matches!(checker, CheckerKind::Programs(..))
        || matches!(task.kind, Kind::Interactive(_) | Kind::Communication(_));
    let (mut tests, scheme) = subtasks::load(package, &loader.config, has_program)?;
    // A submission has its extra files when it is built, and when it runs.
    for included in &task.included {
        for test in &mut tests {
            test.extras.files.clone_from(&included.files);
        }
    }
    let validator = loader.config.get("validator");
    let validator = validator.is_there().then(|| loader.program(&validator));
    let mut problem = Problem {
        io: loader.io(&task)?,
        task,
        checker,
        ..package.problem(tests, scheme, Comparison::Hydro)
    };
    if name.is_none() {
        problem.reading.format = "plain folder, read as Hydro reads one";
    }
    let calls = (0..problem.tests.len()).map(|test| (test, Vec::new()));
    let source = validator.and_then(|source| problem.jury.note(source));
    let validator = source.map(|source| Validator::called(source, ValidatorStyle::Testlib, calls));
    problem.jury.validators.extend(validator);
    if matches!(problem.task.kind, Kind::OutputOnly) {
        loader.name_outputs(&mut problem)?;
    }
    Ok(problem)
}

struct Loader<'a> {
    package: &'a Package,
    config: Field<'a>,
    /// What the jury's programs find beside them.
    resources: Vec<Attachment>,
}

impl Loader<'_> {
    fn task(&self) -> Result<Task> {
        let config = &self.config;
        let files = config.get("user_extra_files");
        let files = extra_files(self.package, &files, &["compile.sh", "execute.sh"])?;
        let included = (!files.is_empty()).then(|| Included {
            files,
            ..Included::default()
        });
        let passes = |text: &str| text.parse().ok().filter(|passes| *passes <= 20);
        let passes = config.get("multi_pass").parsed("2 to 20", passes)?;
        let langs = config.get("langs").texts()?;
        Ok(Task {
            kind: self.kind()?,
            passes: passes.filter(|passes| *passes > 1),
            included: included.into_iter().collect(),
            languages: langs.iter().map(|name| family(name)).collect(),
            time_multipliers: rates(&config.get("time_limit_rate"))?,
            memory_multipliers: rates(&config.get("memory_limit_rate"))?,
            ..Task::default()
        })
    }

    fn kind(&self) -> Result<Kind> {
        let (config, field) = (&self.config, self.config.get("type"));
        Ok(match field.text()?.as_deref().unwrap_or("default") {
            "default" => Kind::Batch,
            "submit_answer" => Kind::OutputOnly,
            "interactive" => Kind::Interactive(Interactor {
                source: self.program(&config.get("interactor"))?,
                protocol: TESTLIB,
                then_checker: false,
            }),
            "communication" => Kind::Communication(Manager {
                source: self.program(&config.get("manager"))?,
                processes: super::processes(&config.get("num_processes"), 2)?,
                wiring: Wiring::Separate,
            }),
            other @ ("objective" | "remote_judge") => {
                return Err(field.unsupported(&format!("a problem of the type `{other}`")));
            }
            _ => return Err(field.expected("default, interactive, communication or submit_answer")),
        })
    }

    fn checker(&self) -> Result<CheckerKind> {
        let (field, checker) = (self.config.get("checker_type"), self.config.get("checker"));
        let protocol = match field.text()?.as_deref().unwrap_or("default") {
            "default" => return Ok(self.built_in(Comparison::Hydro)),
            "strict" => return Ok(self.built_in(Comparison::HydroStrict)),
            "testlib" => TESTLIB,
            "lemon" => Protocol::Lemon,
            "kattis" => Protocol::Kattis(ScoreFiles::Hydro),
            "hustoj" => Protocol::Hustoj,
            "qduoj" => Protocol::Qduoj,
            "syzoj" => Protocol::Syzoj,
            other => return Err(field.unsupported(&format!("the checker type `{other}`"))),
        };
        let name = checker.get("file").or(checker.clone()).required_text()?;
        match Comparison::stock(&name).filter(|_| !name.contains('.')) {
            Some(stock) => Ok(CheckerKind::BuiltIn(stock)),
            None => Ok(CheckerKind::program(self.program(&checker)?, protocol)),
        }
    }

    fn built_in(&self, comparison: Comparison) -> CheckerKind {
        let checker = self.config.get("checker");
        if checker.required_text().is_ok() || checker.is_map() {
            let place = checker.place();
            (self.package).warn(format!("{place} is not used, because of the checker_type"));
        }
        CheckerKind::BuiltIn(comparison)
    }

    /// From a file's name, or from `{file, lang}`.
    fn program(&self, field: &Field) -> Result<JurySource> {
        let path = self
            .package
            .named_by("", &field.get("file").or(field.clone()))?;
        let lang = field.get("lang").text()?.filter(|lang| lang != "auto");
        Ok(JurySource {
            language: lang
                .filter(|_| !self.package.is_source(&path))
                .map(|lang| family(&lang)),
            resources: self.resources.clone(),
            ..self.package.program(path)?
        })
    }

    fn io(&self, task: &Task) -> Result<Io> {
        let field = self.config.get("filename");
        match field.text()?.filter(|name| !name.is_empty()) {
            Some(name) if matches!(task.kind, Kind::Batch) => {
                Io::files(&name).map_err(|e| field.error(e))
            }
            _ => Ok(Io::default()),
        }
    }

    /// With several outputs, `filename` or each test's input names the file to hand in.
    fn name_outputs(&self, problem: &mut Problem) -> Result<()> {
        let field = self.config.get("subType");
        if field.text()?.as_deref() != Some("multi") {
            return match problem.tests.len() {
                1 => Ok(()),
                _ => Err(field.unsupported("one answer for several tests")),
            };
        }
        let pattern = self.config.get("filename");
        let template = pattern.text()?.filter(|template| !template.is_empty());
        if template.is_some() && problem.scheme.groups().len() > 1 {
            return Err(pattern.unsupported("numbering the outputs of several subtasks"));
        }
        for (number, test) in (1..).zip(&mut problem.tests) {
            test.extras.output_name = match (&template, &test.input) {
                (Some(template), _) => Some(template.replace('#', &number.to_string())),
                (None, Input::File(path)) => Some(self.package.text(path)?.trim().to_owned()),
                (None, _) => None,
            };
        }
        Ok(())
    }
}

/// `scripts` would replace the commands of a language, which the judge does not allow a package.
fn extra_files(package: &Package, list: &Field, scripts: &[&str]) -> Result<Vec<Attachment>> {
    let attach = |field: &Field| {
        let file = package.attach_as_named(package.named_by("", field)?)?;
        match scripts.contains(&file.name.as_str()) {
            true => Err(field.unsupported(&format!("a `{}` of the package's own", file.name))),
            false => Ok(file),
        }
    };
    list.list().iter().map(attach).collect()
}

/// Our name for the languages that one of Hydro's, such as `cc.cc17o2`, is among.
fn family(name: &str) -> String {
    match name.split('.').next().unwrap_or(name) {
        "cc" => "cpp".to_owned(),
        other => other.to_owned(),
    }
}

/// A rate for a whole family comes before those of its versions, and so wins.
fn rates(map: &Field) -> Result<Vec<(String, f64)>> {
    let mut entries = map.entries()?;
    entries.sort_by_key(|(name, _)| name.contains('.'));
    let rate = |(name, rate): &(&str, Field)| {
        let name = if name.contains("pypy") {
            "pypy".to_owned()
        } else {
            family(name)
        };
        Ok((name, rate.factor()?.unwrap_or(1.0)))
    };
    entries.iter().map(rate).collect()
}

/// `config.ini`: the number of tests, then `input|output|seconds|points|KiB` for each.
fn old_config(path: &Path, text: &str) -> Result<Document> {
    let mut lines = text.lines().map(str::trim).filter(|line| !line.is_empty());
    let count = lines.next().and_then(|line| line.parse::<usize>().ok());
    let subtask = |line: &str| {
        let cells: Vec<&str> = line.split('|').map(str::trim).collect();
        let [input, output, time, score, rest @ ..] = &cells[..] else {
            return None;
        };
        let memory = rest.first().and_then(|kib| kib.parse::<u64>().ok());
        Some(json!({
            "cases": [{"input": input, "output": output}],
            "score": score,
            "time": format!("{time}s"),
            "memory": memory.map(|kib| kib / 1024),
        }))
    };
    let subtasks: Option<Vec<_>> = lines.take(count.unwrap_or(0)).map(subtask).collect();
    match subtasks.filter(|subtasks| Some(subtasks.len()) == count) {
        Some(subtasks) => Ok(Document::new(path, json!({ "subtasks": subtasks }))),
        None => Err(
            Error::usage(format!("{} is not a list of tests", path.display()))
                .help("write their number, then a line input|output|seconds|points for each"),
        ),
    }
}
