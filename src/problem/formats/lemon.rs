//! Loads the tasks of a Lemon or LemonLime contest: a `.cdf` in JSON, beside a folder `data`.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use super::document::{Document, Field};
use super::{Package, Tests, name_of, test, unsupported, usual_limits};
use crate::check::{Comparison, Protocol, Scale};
use crate::problem::{CheckerKind, Included, Io, JurySource, Kind, Problem, Task, is_plain_name};
use crate::score::{Group, Scheme, Scoring};
use crate::util::error::{Error, Result, suggest};
use crate::util::text::read_bytes;
use crate::util::units::Bytes;

pub const FORMAT: &str = "Lemon";

const DATA: &str = "data/";

/// Ends an entry of `inputFiles` that is the number of an earlier subtask.
const DEPENDENCY: &str = "_lemon_SUbtaskDEPENDENCE_fLAg";

const TASK_KEYS: &str = "problemTitle sourceFileName inputFileName outputFileName taskType \
    standardInputCheck standardOutputCheck subFolderCheck comparisonMode diffArguments \
    realPrecision specialJudge interactor interactorName grader sourceFilesPath sourceFilesName \
    graderFilesPath graderFilesName compilerConfiguration answerFileExtension testCases";

pub struct Contest<'a> {
    package: &'a Package,
    file: Document,
}

pub fn is_cdf(path: &Path) -> bool {
    (path.extension()).is_some_and(|extension| extension.eq_ignore_ascii_case("cdf"))
}

/// The contest's file, if the package's folder is that of a contest.
pub fn file_in(package: &Package) -> Result<Option<PathBuf>> {
    let entries = package.entries(&package.path(""))?.into_iter();
    let mut files = entries.filter(|entry| !entry.is_folder && is_cdf(&entry.path));
    match (files.next(), files.next()) {
        (Some(one), Some(other)) => {
            let (one, other) = (one.path.display(), other.path.display());
            Err(Error::usage(format!("{one} and {other} are both contests"))
                .help("name the .cdf file that you mean, or remove the other"))
        }
        (only, _) => Ok(only.map(|entry| entry.path)),
    }
}

impl<'a> Contest<'a> {
    pub fn read(package: &'a Package, path: &Path) -> Result<Self> {
        let text = package.text(path)?;
        if !text.trim_start().starts_with('{')
            && text.contains(|c: char| c.is_control() && !c.is_whitespace())
        {
            let error = unsupported("Lemon's older, binary kind of .cdf").within(path.display());
            return Err(error.help("open the contest in LemonLime and save it, which writes JSON"));
        }
        let file = Document::json(path, &text)?;
        let tasks = file.top().get("tasks");
        if tasks.list().is_empty() {
            return Err(tasks.expected("a list of tasks"));
        }
        // What one task uses is not left out of another.
        for task in tasks.list() {
            let cases = task.get("testCases").list().into_iter();
            let lists = cases.flat_map(|case| [case.get("inputFiles"), case.get("outputFiles")]);
            let lists =
                lists.chain(["specialJudge", "interactor", "grader"].map(|it| task.get(it)));
            let names = lists.flat_map(|list| list.texts().unwrap_or_default());
            for name in names.filter(|name| !name.is_empty()) {
                let path = package.path(&format!("{DATA}{name}"));
                package.mark_used(&path);
                package.mark_used(&path.with_extension("cpp"));
            }
        }
        package.mark_used(&package.path("source"));
        Ok(Contest { package, file })
    }

    pub fn load_all(&self) -> Result<Vec<Problem>> {
        let problems: Vec<Problem> = (self.tasks().iter())
            .map(|task| self.load_task(task))
            .collect::<Result<_>>()?;
        let mut ids = BTreeSet::new();
        match problems.iter().find(|problem| !ids.insert(&problem.id)) {
            Some(twin) => {
                Err((self.file.top()).error(format!("two tasks are named `{}`", twin.id)))
            }
            None => Ok(problems),
        }
    }

    /// The task of this name or title, or else the only one.
    pub fn load(&self, name: Option<&str>) -> Result<Problem> {
        let tasks = self.tasks();
        let is_named = |task: &&Field| {
            let has = |key| {
                task.get(key)
                    .text()
                    .is_ok_and(|text| text.as_deref() == name)
            };
            has("sourceFileName") || has("problemTitle")
        };
        let ids: Vec<String> = tasks.iter().filter_map(|task| id_of(task).ok()).collect();
        let (file, ids) = (self.file.top().place(), ids.iter().map(String::as_str));
        match (name, &tasks[..]) {
            (None, [only]) => self.load_task(only),
            (None, _) => Err(Error::usage(format!("{file} holds {} tasks", tasks.len()))
                .help(format!("name one, as in {file}/TASK; {}", suggest("", ids)))),
            (Some(name), _) => self.load_task(tasks.iter().find(is_named).ok_or_else(|| {
                Error::usage(format!("{file} has no task `{name}`")).help(suggest(name, ids))
            })?),
        }
    }

    fn tasks(&self) -> Vec<Field<'_>> {
        self.file.top().get("tasks").list()
    }

    fn load_task(&self, task: &Field) -> Result<Problem> {
        self.package.warn_unknown_keys(task, TASK_KEYS)?;
        let (id, checker, kind) = (id_of(task)?, self.checker(task)?, self.kind(task)?);
        let has_partial_credit = matches!(checker, CheckerKind::Programs(..));
        let mut tests = Tests::default();
        let mut groups: Vec<Group> = Vec::new();
        for case in task.get("testCases").list() {
            let mut group = self.subtask(task, &case, has_partial_credit, &mut tests)?;
            group.name = (groups.len() + 1).to_string();
            for earlier in dependencies(&case, groups.len())? {
                // It earns no greater share than the subtask that it depends on.
                match has_partial_credit {
                    true => group.tests.extend(groups[earlier].tests.clone()),
                    false => group.requires.push(earlier),
                }
                group.tests.sort();
                group.tests.dedup();
            }
            groups.push(group);
        }
        if groups.is_empty() {
            return Err(task.get("testCases").expected("a list of tests"));
        }
        let scheme = Scheme::new(groups).map_err(|error| error.within(task.place()))?;
        let title = task.get("problemTitle").text()?.filter(|t| !t.is_empty());
        Ok(Problem {
            title: title.clone().unwrap_or_else(|| id.clone()),
            aliases: title.into_iter().filter(|title| *title != id).collect(),
            id,
            credit: self.file.top().get("contestTitle").text()?,
            io: match kind.kind {
                Kind::OutputOnly => Io::default(),
                _ => io(task)?,
            },
            task: kind,
            checker,
            ..self
                .package
                .problem(tests.list, scheme, Comparison::LemonTokens)
        })
    }

    fn subtask(
        &self,
        task: &Field,
        case: &Field,
        needs_worth: bool,
        tests: &mut Tests,
    ) -> Result<Group> {
        let points = case.get("fullScore");
        let points = points.points()?.ok_or_else(|| points.expected("points"))?;
        let is_output_only = task.get("taskType").whole()? == Some(1);
        let mut limits = usual_limits();
        if !is_output_only {
            limits.time = case.get("timeLimit").time("ms")?.unwrap_or(limits.time);
            limits.memory = (case.get("memoryLimit").size("MiB")?).unwrap_or(limits.memory);
        }
        let mut inputs = case.get("inputFiles").list();
        inputs.retain(|input| {
            !input
                .required_text()
                .is_ok_and(|name| name.ends_with(DEPENDENCY))
        });
        let answers = case.get("outputFiles").list();
        if inputs.len() != answers.len() {
            return Err(case.error("it needs as many outputFiles as inputFiles"));
        }
        let mut members = Vec::new();
        for (input, answer) in inputs.iter().zip(&answers) {
            let input = self.package.named_by(DATA, input)?;
            let answer = self.package.named_by(DATA, answer)?;
            let stem = input
                .file_stem()
                .unwrap_or_default()
                .to_string_lossy()
                .into_owned();
            let mut test = test(name_of(&input), input, Some(answer), limits);
            test.extras.terms.worth = needs_worth.then(|| points.clone());
            if is_output_only {
                let extension = task.get("answerFileExtension").text()?;
                let extension = extension.as_deref().unwrap_or("out");
                test.extras.output_name = Some(format!("{stem}.{extension}"));
            }
            members.push(tests.add(test)?);
        }
        Ok(Group {
            rounds_down: true,
            ..Group::new("", points, Scoring::Worst, members)
        })
    }

    fn kind(&self, task: &Field) -> Result<Task> {
        let (field, package) = (task.get("taskType"), self.package);
        let mut kind = Task::default();
        match field.whole()?.unwrap_or(0) {
            0 => {}
            1 => kind.kind = Kind::OutputOnly,
            2 => {
                let name = task.get("interactorName");
                let header = name.required_text()?;
                if !is_plain_name(&header) {
                    return Err(name.expected("the name of a file"));
                }
                let attach =
                    |name, key| package.attach(name, package.named_by(DATA, &task.get(key))?);
                kind.languages = vec!["cpp".to_owned()];
                kind.included.push(Included {
                    files: vec![
                        attach(header, "interactor")?,
                        attach("grader.cpp".to_owned(), "grader")?,
                    ],
                    linked: true,
                    ..Included::default()
                });
            }
            3 | 4 => return Err(field.unsupported("a communication task of several sources")),
            _ => return Err(field.expected("0 to 4")),
        }
        Ok(kind)
    }

    fn checker(&self, task: &Field) -> Result<CheckerKind> {
        let program = |protocol| Ok(CheckerKind::program(self.special_judge(task)?, protocol));
        let mode = task.get("comparisonMode");
        Ok(CheckerKind::BuiltIn(match mode.whole()?.unwrap_or(1) {
            0 => Comparison::LemonLines,
            1 => Comparison::LemonTokens,
            2 => diff(&task.get("diffArguments"))?,
            3 => {
                let decimals = |text: &str| text.parse().ok().filter(|decimals| *decimals <= 30);
                let decimals = task.get("realPrecision").parsed("0 to 30", decimals)?;
                Comparison::LemonReals(decimals.unwrap_or(3))
            }
            4 => return program(Protocol::Lemon),
            5 => return program(Protocol::Testlib(Scale::Lemon)),
            _ => return Err(mode.expected("0 to 5")),
        }))
    }

    /// The package names a compiled program. If that cannot run here, its source beside it is used.
    fn special_judge(&self, task: &Field) -> Result<JurySource> {
        let (field, package) = (task.get("specialJudge"), self.package);
        let named = package.named_by(DATA, &field);
        let is_for_windows = |path: &PathBuf| {
            read_bytes(path, Bytes::mib(256)).is_ok_and(|bytes| bytes.starts_with(b"MZ"))
        };
        if let Ok(path) = &named
            && !is_for_windows(path)
        {
            return package.program(path.clone());
        }
        let wanted = package.path(&format!("{DATA}{}", field.required_text()?));
        let beside = package
            .entries(wanted.parent().unwrap_or(&wanted))?
            .into_iter();
        let mut sources = beside
            .map(|entry| entry.path)
            .filter(|path| package.is_source(path));
        match sources.find(|path| path.file_stem() == wanted.file_stem()) {
            Some(source) => package.program(source),
            None => Err(named.err().unwrap_or_else(|| {
                field
                    .unsupported("a checker that is compiled for Windows")
                    .help("put its source beside it, under the same name")
            })),
        }
    }
}

fn id_of(task: &Field) -> Result<String> {
    (task.get("sourceFileName").required_text())
        .or_else(|error| task.get("problemTitle").required_text().or(Err(error)))
}

/// The indices of the subtasks that `case` depends on, of which there are `before` to choose from.
fn dependencies(case: &Field, before: usize) -> Result<Vec<usize>> {
    let mut found = Vec::new();
    for input in case.get("inputFiles").list() {
        if let Some(number) = input.required_text()?.strip_suffix(DEPENDENCY) {
            let number = number.parse().ok().filter(|n| (1..=before).contains(n));
            found.push(number.ok_or_else(|| input.expected("an earlier subtask"))? - 1usize);
        }
    }
    Ok(found)
}

fn io(task: &Field) -> Result<Io> {
    let name = |is_standard, name| match task.get(is_standard).flag()? {
        Some(true) => Ok(String::new()),
        _ => task.get(name).required_text(),
    };
    let input = name("standardInputCheck", "inputFileName")?;
    Io::named(&input, &name("standardOutputCheck", "outputFileName")?).map_err(|e| task.error(e))
}

fn diff(arguments: &Field) -> Result<Comparison> {
    let mut words = arguments.words()?;
    words.retain(|word| !["--text", "-a", "--brief", "-q"].contains(&word.as_str()));
    match words.join(" ").as_str() {
        "" if arguments.is_there() => Ok(Comparison::Exact),
        "" | "--ignore-space-change" | "-b" => Ok(Comparison::LemonDiff),
        other => Err(arguments.unsupported(&format!("comparing by `diff {other}`"))),
    }
}
