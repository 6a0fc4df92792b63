//! Loads a Polygon package, full or standard: a folder with a `problem.xml`.

mod jury;
mod testset;
mod xml;

use super::Package;
use crate::check::{Comparison, Protocol, Scale};
use crate::problem::{
    Attachment, CheckerKind, Included, Interactor, Io, JurySource, Kind, Problem, Task,
};
use crate::util::error::Result;
use testset::Testset;
use xml::Element;

const MANIFEST: &str = "problem.xml";

pub fn is_one(package: &Package) -> bool {
    package.has(MANIFEST)
}

pub fn load(package: &Package) -> Result<Problem> {
    let path = package.path(MANIFEST);
    let text = package.text(&path)?;
    let document = xml::parse(&path, &text)?;
    let top = Element::top(&path, &document);
    let judging = top.child("judging")?;
    if judging.get("run-count").is_some_and(|count| count != "1") {
        return Err(judging.unsupported("a run-twice problem (`run-count`)"));
    }
    let is_run_twice = |tag: &Element| tag.get("value") == Some("run-twice");
    if let Some(tag) = top.all("tags/tag").into_iter().find(is_run_twice) {
        return Err(tag.unsupported("a run-twice problem"));
    }
    if let Some(scorer) = top.first("assets/scorer") {
        return Err(scorer.unsupported("a scorer"));
    }
    let loader = Loader {
        package,
        top,
        protocol: Protocol::Testlib(match judging.get("treat-points-from-checker-as-percent") {
            Some("true") => Scale::Percent,
            _ => Scale::Absolute,
        }),
    };
    let (task, checker) = (loader.task()?, loader.checker()?);
    let code = match &checker {
        CheckerKind::Programs(sources, _) => package.text(&sources[0].path)?,
        _ => String::new(),
    };
    let gives_points =
        loader.protocol == Protocol::Testlib(Scale::Absolute) && code.contains("quitp");
    let mut testset = Testset::load(&loader, judging, &task, gives_points)?;
    // Older versions of testlib take `--group` for a file's name, so only those who ask are told.
    let asks = code.contains("checker.group(") || code.contains("checker.testset(");
    if asks && matches!(task.kind, Kind::Batch) {
        for (test, arguments) in testset.tests.iter_mut().zip(&testset.arguments) {
            test.extras.terms.arguments.clone_from(arguments);
        }
    }
    // The tests of the validator and the checker, and the copies that Polygon's scripts use.
    let copies = top.all("assets/checker/copy");
    for name in copies
        .iter()
        .filter_map(|it| it.get("path"))
        .chain(["files/tests"])
    {
        package.mark_used(&package.path(name));
    }
    let names = top.all("names/name");
    let english = names
        .iter()
        .find(|name| name.get("language") == Some("english"));
    let title = english.or(names.first()).and_then(|name| name.get("value"));
    let file = |name| {
        judging
            .get(name)
            .filter(|file| !["stdin", "stdout"].contains(file))
    };
    let io = Io::named(
        file("input-file").unwrap_or(""),
        file("output-file").unwrap_or(""),
    );
    Ok(Problem {
        title: title.unwrap_or(&package.id).to_owned(),
        aliases: top
            .get("short-name")
            .map(str::to_owned)
            .into_iter()
            .collect(),
        io: match task.kind {
            Kind::Batch => io.map_err(|message| judging.error(message))?,
            _ => Io::default(),
        },
        task,
        checker,
        jury: jury::load(&loader, &testset)?,
        ..package.problem(testset.tests, testset.scheme, Comparison::Tokens)
    })
}

struct Loader<'a> {
    package: &'a Package,
    top: Element<'a>,
    protocol: Protocol,
}

impl Loader<'_> {
    fn task(&self) -> Result<Task> {
        let interactor = self.top.first("assets/interactor");
        let interactor = interactor.map(|element| self.program(element, "interactor"));
        let kind = interactor.transpose()?.map(|source| {
            Kind::Interactive(Interactor {
                source,
                protocol: self.protocol,
                then_checker: self.top.first("assets/checker").is_some(),
            })
        });
        Ok(Task {
            kind: kind.unwrap_or_default(),
            included: self.graders()?,
            ..Task::default()
        })
    }

    fn checker(&self) -> Result<CheckerKind> {
        let Some(checker) = self.top.first("assets/checker") else {
            return Ok(CheckerKind::BuiltIn(Comparison::Tokens));
        };
        if let Some(kind) = checker.get("type").filter(|kind| *kind != "testlib") {
            return Err(checker.unsupported(&format!("a checker of the type `{kind}`")));
        }
        let stock = checker.get("name").filter(|name| name.starts_with("std::"));
        match stock.and_then(Comparison::stock) {
            Some(stock) => {
                let source = checker.first("source").and_then(|it| it.get("path"));
                source.inspect(|name| self.package.mark_used(&self.package.path(name)));
                Ok(CheckerKind::BuiltIn(stock))
            }
            None => Ok(CheckerKind::program(
                self.program(checker, "checker")?,
                self.protocol,
            )),
        }
    }

    /// The program whose `source` is in `element`, with the resources for an `asset` of its kind.
    fn program(&self, element: Element, asset: &str) -> Result<JurySource> {
        let source = element.child("source")?;
        let path = self.file(source)?;
        let kind = source.get("type").unwrap_or_default();
        let language = match kind {
            "python.2" => Some("python2"),
            _ if kind.starts_with("python.pypy3") => Some("pypy"),
            _ if self.package.is_source(&path) => None,
            _ => family(kind),
        };
        let resources = self.resources(asset).into_iter();
        let resources = resources.map(|file| self.attach(file));
        Ok(JurySource {
            language: language.map(str::to_owned),
            resources: resources.collect::<Result<_>>()?,
            ..self.package.program(path)?
        })
    }

    /// The resources that go with solutions, for each language that has any.
    fn graders(&self) -> Result<Vec<Included>> {
        let mut included: Vec<Included> = Vec::new();
        for file in self.resources("solution") {
            let mut languages: Vec<&str> = file
                .required("for-types")?
                .split(';')
                .filter_map(family)
                .collect();
            languages.dedup();
            for language in languages {
                if !included.iter().any(|entry| entry.languages == [language]) {
                    included.push(Included {
                        languages: vec![language.to_owned()],
                        linked: true,
                        submission_name: Some("solution".to_owned()).filter(|_| language == "py"),
                        ..Included::default()
                    });
                }
                for entry in included.iter_mut().filter(|e| e.languages == [language]) {
                    entry.files.push(self.attach(file)?);
                }
            }
        }
        Ok(included)
    }

    fn resources(&self, asset: &str) -> Vec<Element<'_>> {
        let mut files = self.top.all("files/resources/file");
        files
            .retain(|file| (file.all("assets/asset").iter()).any(|a| a.get("name") == Some(asset)));
        files
    }

    fn attach(&self, element: Element) -> Result<Attachment> {
        self.package.attach_as_named(self.file(element)?)
    }

    fn file(&self, element: Element) -> Result<std::path::PathBuf> {
        let file = self.package.file(element.required("path")?);
        file.map_err(|error| error.within(element.place()))
    }
}

/// Our name for the languages that one of Polygon's types, such as `cpp.g++17` or `java*`, is among.
fn family(kind: &str) -> Option<&'static str> {
    let families = [
        ("cpp", "cpp"),
        ("c.", "c"),
        ("python", "py"),
        ("javascript", "js"),
        ("java", "java"),
        ("pas", "pas"),
        ("rust", "rs"),
        ("go", "go"),
        ("kotlin", "kt"),
        ("csharp", "cs"),
        ("haskell", "hs"),
        ("ocaml", "ml"),
        ("ruby", "rb"),
        ("scala", "scala"),
        ("perl", "pl"),
    ];
    let found = families
        .iter()
        .find(|(start, _)| kind.trim().starts_with(start));
    found.map(|(_, name)| *name)
}
