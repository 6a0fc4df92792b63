//! Loads the data of a problem on the Universal Online Judge: a `problem.conf` beside the tests.

mod scoring;

use serde_json::{Map, Value};

use super::document::{Document, Field};
use super::{Package, test};
use crate::check::{Comparison, Protocol, Scale};
use crate::problem::{
    CheckerKind, Claim, Demand, Included, Interactor, JurySource, Kind, MAX_TESTS, Problem, Task,
    Test, Validator, ValidatorStyle, too_many_tests,
};
use crate::sandbox::Limits;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Result};
use crate::util::text::{cut, one_line};

const CONFIG: &str = "problem.conf";

/// Without the numbers that some may end in.
const KEYS: &str = "use_builtin_judger use_builtin_checker n_tests n_ex_tests n_sample_tests \
    n_subtasks input_pre input_suf output_pre output_suf time_limit memory_limit output_limit \
    point_score subtask_end subtask_score subtask_type subtask_dependence subtask_used_time_type \
    score_type submit_answer with_implementer interaction_mode token validate_input_before_test \
    check_existence_only_in_sample_test show_in show_out show_res checker_time_limit \
    checker_memory_limit validator_time_limit validator_memory_limit interactor_time_limit \
    interactor_memory_limit standard_time_limit standard_memory_limit answer_unit_name";

const REFUSED: [(&str, &str); 5] = [
    ("output_gen", "an output that a submitted program generates"),
    ("output_file_id", "one output for several tests"),
    (
        "disable_program_input",
        "a test that a program may not read",
    ),
    ("readable", "showing programs files of the host"),
    ("writable", "showing programs files of the host"),
];

const PROTOCOL: Protocol = Protocol::Testlib(Scale::Uoj);

pub fn is_one(package: &Package) -> bool {
    package.has(CONFIG) && !super::hydro::has_config(package)
}

pub fn load(package: &Package) -> Result<Problem> {
    let document = read(package)?;
    let config = Config(document.top());
    if !config.is_on("use_builtin_judger") {
        let judger = config.0.get("use_builtin_judger");
        return Err(judger.unsupported("a judger of the problem's own"));
    }
    let task = task(package, &config)?;
    let is_batch = !matches!(task.kind, Kind::Interactive(_));
    let checker = is_batch.then(|| checker(package, &config)).transpose()?;
    let is_output_only = matches!(task.kind, Kind::OutputOnly);
    let main = config.0.get("n_tests").whole()?.unwrap_or(10);
    let extra = config.0.get("n_ex_tests").whole()?.unwrap_or(0);
    if main.saturating_add(extra) > MAX_TESTS {
        return Err(too_many_tests().within(config.0.place()));
    } else if main == 0 {
        return Err(config.0.get("n_tests").expected("at least 1"));
    }
    let extras = (1..=extra).filter(|_| !is_output_only).map(|n| (n, true));
    let numbers = (1..=main).map(|n| (n, false)).chain(extras);
    let tests = numbers.map(|(number, is_extra)| config.test(package, number, is_extra));
    let mut tests: Vec<Test> = tests.collect::<Result<_>>()?;
    let scheme = scoring::scheme(&config, &mut tests, main)?;
    let mut problem = package.problem(tests, scheme, Comparison::Tokens);
    problem.checker = checker.unwrap_or(problem.checker);
    problem.task = task;
    let jury = &mut problem.jury;
    if let Some(source) = jury.note(program(package, "std")).flatten() {
        let demand = Demand::Permitted(vec![Verdict::Accepted]);
        jury.declare(source, vec![Claim::new("its name", None, demand)]);
    }
    if let Some(source) = jury.note(program(package, "val")).flatten() {
        let calls = (0..problem.tests.len()).map(|test| (test, Vec::new()));
        let validator = Validator::called(source, ValidatorStyle::Testlib, calls);
        jury.validators.push(validator);
    }
    Ok(problem)
}

/// UOJ reads words in pairs, so that one stray word would shift all that follow it.
fn read(package: &Package) -> Result<Document> {
    let path = package.file(CONFIG)?;
    let (mut pairs, mut stems) = (Map::new(), Map::new());
    for (line, number) in package.text(&path)?.lines().zip(1..) {
        let is_setting = |word: &&str| !word.starts_with('#') && !word.starts_with("//");
        let words: Vec<&str> = line.split_whitespace().take_while(is_setting).collect();
        let (settings, []) = words.as_chunks::<2>() else {
            let (path, line) = (path.display(), cut(&one_line(line), 60));
            let message = format!("{path}:{number}: `{line}` is not a key with one value");
            return Err(Error::usage(message).help("write lines such as `time_limit 1`"));
        };
        for [key, value] in settings {
            let stem = key.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_' || c == '-');
            if let Some((_, feature)) = REFUSED.iter().find(|it| it.0 == stem && *value != "off") {
                let place = format!("{}: `{key}`", path.display());
                return Err(super::unsupported(feature).within(place));
            }
            stems.insert(stem.to_owned(), Value::Null);
            pairs.insert((*key).to_owned(), (*value).into());
        }
    }
    package.warn_unknown_keys(&Document::new(&path, stems.into()).top(), KEYS)?;
    Ok(Document::new(&path, pairs.into()))
}

struct Config<'a>(Field<'a>);

impl<'a> Config<'a> {
    fn is_on(&self, key: &str) -> bool {
        self.0.get(key).text().ok().flatten().as_deref() == Some("on")
    }

    /// `KEY_NUMBER`, or else `KEY`.
    fn numbered(&self, key: &str, number: impl std::fmt::Display) -> Field<'a> {
        self.0.get(&format!("{key}_{number}")).or(self.0.get(key))
    }

    fn test(&self, package: &Package, number: usize, is_extra: bool) -> Result<Test> {
        let (prefix, sign) = if is_extra { ("ex_", "-") } else { ("", "") };
        let name = |kind: &str| {
            let stem = self.0.get(&format!("{kind}_pre")).text()?;
            let extension = self.0.get(&format!("{kind}_suf")).text()?;
            let (stem, extension) = (stem.as_deref(), extension.as_deref());
            let (stem, extension) = (stem.unwrap_or(kind), extension.unwrap_or("txt"));
            Result::<_>::Ok(format!("{prefix}{stem}{number}.{extension}"))
        };
        let count = self.0.get(if is_extra { "n_ex_tests" } else { "n_tests" });
        let file = |kind| (package.file(&name(kind)?)).map_err(|it| it.within(count.place()));
        let limit = |key| self.numbered(key, format_args!("{sign}{number}"));
        let usual = super::usual_limits();
        let limits = Limits {
            time: limit("time_limit").time("s")?.unwrap_or(usual.time),
            memory: limit("memory_limit").size("MiB")?.unwrap_or(usual.memory),
            output: limit("output_limit").size("MiB")?.unwrap_or(usual.output),
        };
        let (input, answer) = (file("input")?, file("output")?);
        let mut test = test(super::name_of(&input), input, Some(answer), limits);
        test.sample = is_extra && number <= self.0.get("n_sample_tests").whole()?.unwrap_or(0);
        test.extras.output_name = self.is_on("submit_answer").then_some(name("output")?);
        Ok(test)
    }
}

fn task(package: &Package, config: &Config) -> Result<Task> {
    let mut task = Task::default();
    if config.is_on("submit_answer") {
        task.kind = Kind::OutputOnly;
        return Ok(task);
    }
    if config.is_on("interaction_mode") {
        task.kind = Kind::Interactive(Interactor {
            source: required(package, "interactor", &config.0.get("interaction_mode"))?,
            protocol: PROTOCOL,
            then_checker: false,
        });
    } else {
        task.output_token = config.0.get("token").text()?;
    }
    let files = package.attachments(&package.path("require"))?;
    let is_implementer = |name: &str| name.starts_with("implementer.");
    if !config.is_on("with_implementer") {
        task.included.extend((!files.is_empty()).then(|| Included {
            files,
            ..Included::default()
        }));
        return Ok(task);
    }
    for implementer in files.iter().filter(|file| is_implementer(&file.name)) {
        let language = implementer.name["implementer.".len()..].to_owned();
        let is_other = |name: &str| name != implementer.name && is_implementer(name);
        let unit = config.0.get("answer_unit_name").text()?;
        task.languages.push(language.clone());
        task.included.push(Included {
            languages: vec![language],
            files: (files.iter().filter(|it| !is_other(&it.name)).cloned()).collect(),
            linked: true,
            submission_name: unit.filter(|name| crate::problem::is_plain_name(name)),
            ..Included::default()
        });
    }
    match task.included.is_empty() {
        true => Err((config.0.get("with_implementer"))
            .error("there is no require/implementer.cpp")
            .help("put it into the package")),
        false => Ok(task),
    }
}

fn checker(package: &Package, config: &Config) -> Result<CheckerKind> {
    let field = config.0.get("use_builtin_checker");
    let built_in = |name: &str| match name {
        "bcmp" => Some(Comparison::Exact),
        name => Comparison::stock(name),
    };
    Ok(
        match field.parsed("a built-in checker, such as ncmp", built_in)? {
            Some(comparison) => CheckerKind::BuiltIn(comparison),
            None => CheckerKind::program(required(package, "chk", &field)?, PROTOCOL),
        },
    )
}

/// The source of this name, in any language.
fn program(package: &Package, stem: &str) -> Result<Option<JurySource>> {
    let mut entries = package.entries(&package.path(""))?.into_iter();
    let found = entries.find(|entry| entry.stem() == stem && package.is_source(&entry.path));
    found.map(|entry| package.program(entry.path)).transpose()
}

fn required(package: &Package, stem: &str, cause: &Field) -> Result<JurySource> {
    let missing = || cause.error(format_args!("this setting needs a {stem}.cpp"));
    program(package, stem)?.ok_or_else(|| missing().help("put it into the package"))
}
