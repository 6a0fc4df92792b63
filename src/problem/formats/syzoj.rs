//! Loads the test data of SYZOJ and LibreOJ: a `data.yml`, or tests beside an `spj_LANGUAGE` checker.

use std::path::{Path, PathBuf};

use super::document::Field;
use super::package::Entry;
use super::{Package, Tests, bare, usual_limits};
use crate::check::{Comparison, Protocol, Scale};
use crate::problem::{CheckerKind, Included, Input, Interactor, JurySource, Kind, Problem, Test};
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;

const CONFIG: &str = "data.yml";

const KEYS: &str =
    "subtasks inputFile outputFile userOutput specialJudge interactor extraSourceFiles fullScore";

pub fn is_one(package: &Package) -> bool {
    (package.has(CONFIG) || named_checker(package).is_some()) && !super::hydro::has_config(package)
}

pub fn load(package: &Package) -> Result<Problem> {
    let document = package.yaml(&package.path(CONFIG))?;
    let config = document.top();
    package.warn_unknown_keys(&config, KEYS)?;
    let (tests, groups, checker) = match named_checker(package) {
        Some(checker) if !package.has(CONFIG) => {
            let tests = bare::tests(package)?;
            let all = Group::implicit(Score::whole(100), Scoring::Each, bare::scored(&tests));
            (tests, vec![all], Some(package.program(checker.path)?))
        }
        _ => {
            let (tests, groups) = subtasks(package, &config)?;
            let checker = program(package, &config.get("specialJudge"))?;
            (tests, groups, checker)
        }
    };
    let kind = match program(package, &config.get("interactor"))? {
        Some(source) => Kind::Interactive(Interactor {
            source,
            protocol: Protocol::SyzojInteractor,
            then_checker: false,
        }),
        None if config.get("userOutput").is_there() => Kind::OutputOnly,
        None => Kind::Batch,
    };
    if !matches!(kind, Kind::OutputOnly) {
        package.warn_of_unstated_limits("SYZOJ");
    }
    if matches!(kind, Kind::Batch) && checker.is_none() && package.has(CONFIG) {
        config.get("outputFile").required_text()?;
    }
    let protocol = checker.as_ref().map(|it| protocol(package, it));
    let included = extra_sources(package, &config.get("extraSourceFiles"))?;
    let scheme = Scheme::new(groups).map_err(|error| error.within(config.place()))?;
    let mut problem = package.problem(tests, scheme, Comparison::Syzoj);
    (problem.task.kind, problem.task.included) = (kind, included);
    if let Some((source, protocol)) = checker.zip(protocol) {
        problem.checker = CheckerKind::program(source, protocol);
    }
    Ok(problem)
}

/// LibreOJ also takes checkers that use testlib as it is, with points out of 100. SYZOJ's own
/// edition of it reads the file `user_out`.
fn protocol(package: &Package, checker: &JurySource) -> Protocol {
    let holds = |path: &Path, words| package.text(path).is_ok_and(|text| text.contains(words));
    let (own, header) = (&checker.path, checker.path.with_file_name("testlib.h"));
    let reads_files = holds(own, "user_out") || holds(&header, "user_out");
    match holds(own, "registerTestlibCmd") && !reads_files {
        true => Protocol::Testlib(Scale::Percent),
        false => Protocol::Syzoj,
    }
}

/// A checker such as `spj_cpp.cpp`, which SYZOJ looks for when there is no `data.yml`.
fn named_checker(package: &Package) -> Option<Entry> {
    let mut entries = package.entries(&package.path("")).ok()?.into_iter();
    entries.find(|entry| {
        let named = entry.stem().strip_prefix("spj_").map(language);
        let of_file = package.settings.languages.of_file(&entry.path).ok();
        named
            .zip(of_file)
            .is_some_and(|(name, it)| it.answers_to(&name))
    })
}

fn subtasks(package: &Package, config: &Field) -> Result<(Vec<Test>, Vec<Group>)> {
    let kinds = [
        ("sum", Scoring::Each),
        ("min", Scoring::Worst),
        ("mul", Scoring::Product),
    ];
    let (mut tests, mut groups) = (Tests::default(), Vec::new());
    for (subtask, number) in config.get("subtasks").list().iter().zip(1..) {
        package.warn_unknown_keys(subtask, "score type cases")?;
        let (score, kind) = (subtask.get("score"), subtask.get("type"));
        let points = score.points()?.ok_or_else(|| score.expected("points"))?;
        let scoring = kind.choice(&kinds)?;
        let scoring = scoring.ok_or_else(|| kind.expected("one of sum, min, mul"))?;
        let mut members = Vec::new();
        for name in subtask.get("cases").list() {
            members.push(tests.add(case(package, config, name.required_text()?)?)?);
        }
        groups.push(Group::new(&format!("{number}"), points, scoring, members));
    }
    match groups.is_empty() {
        true => Err(config.get("subtasks").expected("a list of subtasks")),
        false => Ok((tests.list, groups)),
    }
}

fn case(package: &Package, config: &Field, name: String) -> Result<Test> {
    let named = |key| {
        let pattern = config.get(key).text()?;
        let pattern = pattern.filter(|pattern| !["", "-"].contains(&pattern.as_str()));
        Result::<_>::Ok(pattern.map(|pattern| pattern.replacen('#', &name, 1)))
    };
    let file = |key| -> Result<Option<PathBuf>> {
        let file = named(key)?.map(|name| package.file(&name)).transpose();
        file.map_err(|error| error.within(config.get(key).place()))
    };
    let (input, answer) = (file("inputFile")?, file("outputFile")?);
    if input.is_none() && answer.is_none() && !config.get("userOutput").is_there() {
        let what = "a name such as '#.in', in quotes";
        return Err(config.get("inputFile").expected(what));
    }
    let input = input.map_or(Input::Text(String::new()), Input::File);
    let mut test = super::made_test(name.clone(), input, answer, usual_limits());
    test.extras.output_name = named("userOutput")?;
    test.extras.recipe.answer = test.answer.is_none().then(String::new);
    // Without files, only its name tells one test from another.
    if matches!(test.input, Input::Text(_)) && test.answer.is_none() {
        test.extras.output_name.get_or_insert(name);
    }
    Ok(test)
}

/// From `{language, fileName}`.
fn program(package: &Package, field: &Field) -> Result<Option<JurySource>> {
    if !field.is_there() {
        return Ok(None);
    }
    package.warn_unknown_keys(field, "language fileName")?;
    let path = package.named_by("", &field.get("fileName"))?;
    let stated = field.get("language").text()?.map(|name| language(&name));
    Ok(Some(JurySource {
        language: stated.filter(|name| name == "python2" || !package.is_source(&path)),
        ..package.program(path)?
    }))
}

/// They lie beside a submission for it to include. Of a language's versions, the first is taken.
fn extra_sources(package: &Package, list: &Field) -> Result<Vec<Included>> {
    let mut included = Vec::new();
    for entry in list.list() {
        package.warn_unknown_keys(&entry, "language files")?;
        let attach = |file: &Field| {
            let (path, name) = (package.named_by("", &file.get("name"))?, file.get("dest"));
            let plain = name.parsed("a file's name", |name| {
                crate::problem::is_plain_name(name).then(|| name.to_owned())
            })?;
            package.attach(plain.ok_or_else(|| name.expected("a file's name"))?, path)
        };
        let files = entry.get("files").list();
        included.push(Included {
            languages: vec![language(&entry.get("language").required_text()?)],
            files: files.iter().map(attach).collect::<Result<_>>()?,
            ..Included::default()
        });
    }
    Ok(included)
}

/// Our name for one of SYZOJ's, such as `cpp11-noilinux`.
fn language(name: &str) -> String {
    let name = match name.split('-').next().unwrap_or(name) {
        name if name.starts_with("cpp") => "cpp",
        "python3" => "py",
        "nodejs" => "js",
        "pascal" => "pas",
        other => other,
    };
    name.to_owned()
}
