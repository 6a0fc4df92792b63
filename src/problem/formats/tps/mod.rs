//! Loads a task of TPS, the IOI's Task Preparation System: as it is written, or as it is exported
//! for CMS.

mod jury;
mod plan;

use super::document::{Document, Field};
use super::package::Entry;
use super::{Package, unsupported};
use crate::check::{Comparison, Protocol};
use crate::problem::{
    CheckerKind, Included, JurySource, Kind, Manager, Problem, Task, Wiring, is_plain_name,
};
use crate::sandbox::Limits;
use crate::util::error::{Error, Result};

const CONFIG: &str = "problem.json";

const KEYS: &str = "name code title type time_limit memory_limit description tps_web_url \
    has_grader grader_name has_checker has_manager num_processes user_io cpp_enabled java_enabled \
    pascal_enabled python_enabled go_enabled score_precision score_mode feedback_level type_params \
    protocol_version task_type task_type_params score_type max_submission_number \
    max_user_test_number min_submission_interval min_user_test_interval";

pub fn is_one(package: &Package) -> bool {
    let others = ["subtasks.json", "subtasks", "solutions.json"];
    package.has(CONFIG) && others.iter().any(|name| package.has(name))
}

pub fn load(package: &Package) -> Result<Problem> {
    let document = json(package, CONFIG)?;
    let config = document.top();
    package.warn_unknown_keys(&config, KEYS)?;
    let scoring = config.get("score_type");
    if let Some(other) = scoring.text()?.filter(|name| name != "GroupMin") {
        return Err(scoring.unsupported(&format!("the score type `{other}`")));
    }
    // These are TPS's own, and the same in every task.
    package.mark_used(&package.path("scripts"));
    let loader = Loader {
        package,
        is_exported: package.has("subtasks") && !package.has("subtasks.json"),
        config: config.clone(),
    };
    let task = loader.task()?;
    let has_checker = match (&task.kind, config.get("has_checker").flag()?) {
        (Kind::Communication(_), Some(true)) => {
            return Err(config
                .get("has_checker")
                .unsupported("a checker beside a manager"));
        }
        (Kind::Communication(_), _) => false,
        (_, stated) => stated.unwrap_or(!loader.is_exported || package.has("checker")),
    };
    let checker = has_checker.then(|| loader.program("checker/checker.cpp", "has_checker"));
    let checker = checker.transpose()?;
    let is_output_only = matches!(task.kind, Kind::OutputOnly);
    let limits = loader.limits(is_output_only)?;
    let mut plan = match loader.is_exported {
        true => plan::exported(package, limits)?,
        false => plan::written(package, limits, is_output_only)?,
    };
    for test in plan.tests.iter_mut().filter(|_| is_output_only) {
        test.extras.output_name = Some(format!("{}.out", test.name));
    }
    let jury = jury::load(package, &plan)?;
    let decimals = |text: &str| text.parse().ok().filter(|it| *it <= 20);
    let decimals = config.get("score_precision").parsed("0 to 20", decimals)?;
    let scheme = plan.scheme.rounded_to(decimals.or(Some(2)));
    let problem = package.problem(plan.tests, scheme, Comparison::Cms);
    let title = config.get("title").or(config.get("name")).text()?;
    Ok(Problem {
        title: title.unwrap_or(problem.title),
        aliases: [config.get("name").texts()?, config.get("code").texts()?].concat(),
        checker: checker.map_or(problem.checker, |it| {
            CheckerKind::program(it, Protocol::Cms)
        }),
        task,
        jury,
        ..problem
    })
}

fn json(package: &Package, name: &str) -> Result<Document> {
    let path = package.file(name)?;
    Document::json(&path, &package.text(&path)?)
}

struct Loader<'a> {
    package: &'a Package,
    config: Field<'a>,
    is_exported: bool,
}

impl Loader<'_> {
    fn limits(&self, is_output_only: bool) -> Result<Limits> {
        let mut limits = super::usual_limits();
        if !is_output_only {
            let (time, memory) = (
                self.config.get("time_limit"),
                self.config.get("memory_limit"),
            );
            let unit = if self.is_exported { "B" } else { "MiB" };
            limits.time = time.time("s")?.ok_or_else(|| time.expected("seconds"))?;
            limits.memory = memory.size(unit)?.ok_or_else(|| memory.expected(unit))?;
        }
        Ok(limits)
    }

    fn task(&self) -> Result<Task> {
        let (config, mut task) = (&self.config, Task::default());
        let field = config.get("type").or(config.get("task_type"));
        let has_manager = match field.required_text()?.as_str() {
            "Batch" => false,
            "Communication" => true,
            "OutputOnly" => {
                task.kind = Kind::OutputOnly;
                return Ok(task);
            }
            other => return Err(field.unsupported(&format!("a task of the type `{other}`"))),
        };
        if config.get("has_manager").flag()? == Some(!has_manager) {
            return Err(config
                .get("has_manager")
                .unsupported("this in a task of this type"));
        }
        task.macros.push("EVAL".to_owned());
        task.included = self.graders()?;
        task.languages = (task.included.iter().flat_map(|it| it.languages.clone())).collect();
        if has_manager {
            task.kind = Kind::Communication(self.manager()?);
        }
        Ok(task)
    }

    fn manager(&self) -> Result<Manager> {
        // An export holds them as JSON in a string: a map of long names, or a list.
        let stated = self
            .config
            .get("task_type_params")
            .or(self.config.get("type_params"));
        let params = stated.embedded_json()?;
        let param = |name: &str, place: usize| {
            let named = format!("task_type_parameters_Communication_{name}");
            let listed = params.top().list().into_iter().nth(place);
            let listed = listed.filter(|_| params.top().is_list());
            (self.config.get(name)).or(listed.unwrap_or_else(|| params.top().get(&named)))
        };
        let wirings = [("std_io", Wiring::Streams), ("fifo_io", Wiring::Fifos)];
        let name = format!("{}/manager.cpp", self.graders_folder());
        Ok(Manager {
            source: self.program(&name, "type")?,
            processes: super::processes(&param("num_processes", 0), 1)?,
            wiring: (param("user_io", 2).choice(&wirings)?).unwrap_or(Wiring::Fifos),
        })
    }

    fn graders_folder(&self) -> &'static str {
        if self.is_exported {
            "graders"
        } else {
            "grader"
        }
    }

    /// Each language's grader, with the headers beside it.
    fn graders(&self) -> Result<Vec<Included>> {
        let (package, switch) = (self.package, self.config.get("has_grader"));
        if switch.flag()? == Some(false) {
            return Ok(Vec::new());
        }
        let root = package.path(self.graders_folder());
        let folders = package
            .entries(&root)?
            .into_iter()
            .filter(|it| it.is_folder);
        let folders = folders.map(|entry| entry.path).chain([root.clone()]);
        let stated = self.config.get("grader_name").text()?;
        let is_grader = |entry: &&Entry| {
            let is_named = match &stated {
                Some(name) => entry.stem() == name,
                None => ["grader", "stub"].contains(&entry.stem()),
            };
            is_named && package.is_source(&entry.path)
        };
        let name = self
            .config
            .get(if self.is_exported { "code" } else { "name" });
        let name = name.text()?.filter(|name| is_plain_name(name));
        let mut included = Vec::new();
        for folder in folders {
            let entries = package.entries(&folder)?;
            let is_header = |it: &&Entry| {
                ["h", "hpp"].contains(&&*it.extension()) && it.name != "testlib.h"
                    || it.name.ends_with("lib.pas")
            };
            for grader in entries.iter().filter(is_grader) {
                let files = [grader].into_iter().chain(entries.iter().filter(is_header));
                let files = files.map(|file| package.attach_as_named(file.path.clone()));
                included.push(Included {
                    languages: vec![grader.extension()],
                    files: files.collect::<Result<_>>()?,
                    linked: true,
                    submission_name: name.clone(),
                    ..Included::default()
                });
            }
        }
        if included.is_empty() && !self.is_exported {
            let message = format!("{} holds no grader", root.display());
            let help = format!("put it there, or set {} to false", switch.place());
            return Err(Error::usage(message).help(help));
        }
        Ok(included)
    }

    /// The program that the key `cause` asks for.
    fn program(&self, name: &str, cause: &str) -> Result<JurySource> {
        let path = self.package.file(name);
        let path = path.map_err(|error| error.within(self.config.get(cause).place()))?;
        self.package.program(path)
    }
}

/// The program that a command of `gen/data` or `subtasks.json` names in `folder`.
fn command(package: &Package, folder: &str, name: &str) -> Result<JurySource> {
    let stem = name.strip_suffix(".exe").unwrap_or(name);
    for extension in [".sh", ".py", ".cpp", ".java", ""] {
        if let Some(path) = package.optional(&format!("{folder}/{stem}{extension}"))? {
            return package.program(path);
        }
    }
    let (name, folder) = (crate::util::text::one_line(name), package.path(folder));
    let what = format!("`{name}`, which is no source in {},", folder.display());
    Err(unsupported(&what))
}
