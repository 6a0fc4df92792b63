//! Loads a problem of Library Checker: an `info.toml` with generators, solutions and `hash.json`.

use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use super::document::{Document, Field};
use super::{FAILURES, Package, Tests, made_test};
use crate::check::{Comparison, Protocol, Scale};
use crate::problem::{
    Attachment, CheckerKind, Claim, Demand, Generation, Input, Jury, JurySource, Part, Problem,
    Test, Validator, ValidatorStyle, files,
};
use crate::sandbox::Limits;
use crate::score::verdict::Verdict::*;
use crate::score::{Group, Scheme, Score, Scoring};
use crate::util::error::Result;
use crate::util::units::Bytes;

const CONFIG: &str = "info.toml";
const HASHES: &str = "hash.json";

pub fn is_one(package: &Package) -> bool {
    package.has(CONFIG)
}

pub fn load(package: &Package) -> Result<Problem> {
    let path = package.file(CONFIG)?;
    let document = Document::toml(&path, &package.text(&path)?)?;
    let config = document.top();
    let known = "title timelimit forum tests solutions params checker verifier";
    package.warn_unknown_keys(&config, known)?;
    // The first two are what `generate.py` makes.
    for name in ["in", "out", "grader"] {
        package.mark_used(&package.path(name));
    }
    let loader = Loader {
        package,
        headers: common_headers(package)?,
        params: Part::Written("params.h".to_owned(), params(&config.get("params"))?),
    };
    let time = config.get("timelimit");
    let limits = Limits {
        time: time.time("s")?.ok_or_else(|| time.expected("seconds"))?,
        memory: Bytes::mib(1024),
        output: Bytes::mib(512),
    };
    let mut tests = loader.tests(&config.get("tests"), limits)?;
    add_hashes(package, &mut tests)?;
    let named = |key: &str| {
        let name = config.get(key).text()?;
        loader.program(&name.unwrap_or(format!("{key}.cpp")))
    };
    let mut jury = Jury::foreign();
    jury.reference = Some(loader.program("sol/correct.cpp")?);
    if let Some(source) = jury.note(named("verifier")) {
        let calls = (0..tests.len()).map(|test| (test, Vec::new()));
        let validator = Validator::called(source, ValidatorStyle::Testlib, calls);
        jury.validators.push(validator);
    }
    for entry in config.get("solutions").list() {
        if let Some((source, claims)) = jury.note(loader.solution(&entry)) {
            jury.declare(source, claims);
        }
    }
    let checker = CheckerKind::program(named("checker")?, Protocol::Testlib(Scale::Fraction));
    let all = Group::implicit(Score::whole(100), Scoring::All, 0..tests.len());
    let mut problem = package.problem(tests, Scheme::new(vec![all])?, Comparison::Tokens);
    // At home the jury's programs have no limits.
    let room = &mut Arc::make_mut(&mut problem.settings).jury_limits;
    room.time = room.time.max(Duration::from_secs(60));
    room.memory = room.memory.max(Bytes::mib(2048));
    Ok(Problem {
        title: config.get("title").text()?.unwrap_or(problem.title),
        checker,
        jury,
        ..problem
    })
}

struct Loader<'a> {
    package: &'a Package,
    headers: Vec<Attachment>,
    params: Part,
}

impl Loader<'_> {
    fn program(&self, name: &str) -> Result<JurySource> {
        let mut source = self.package.program(self.package.file(name)?)?;
        if name.ends_with(".cpp") {
            source.resources.clone_from(&self.headers);
            source.parts.push(self.params.clone());
        }
        Ok(source)
    }

    fn tests(&self, list: &Field, limits: Limits) -> Result<Vec<Test>> {
        let mut tests = Tests::default();
        for entry in list.list() {
            self.package.warn_unknown_keys(&entry, "name number")?;
            let (file, count) = (entry.get("name").required_text()?, entry.get("number"));
            let (stem, extension) = file.rsplit_once('.').unwrap_or((&file, ""));
            for number in 0..count.whole()?.ok_or_else(|| count.expected("a number"))? {
                let name = format!("{stem}_{number:02}");
                let input = match extension {
                    "in" => (self.package.file(&format!("gen/{name}.in"))).map(Input::File),
                    "cpp" | "py" => self.program(&format!("gen/{file}")).map(|generator| {
                        let arguments = (extension == "cpp").then(|| number.to_string());
                        Input::Generated(Generation::new(generator, Vec::from_iter(arguments)))
                    }),
                    _ => return Err(entry.get("name").expected("a .cpp, .py or .in file")),
                };
                let input = input.map_err(|error| error.within(entry.place()))?;
                let mut test = made_test(name, input, None, limits);
                test.sample = stem == "example";
                tests.add(test)?;
            }
        }
        match tests.list.is_empty() {
            true => Err(self
                .package
                .lacks_tests("list them under [[tests]] in info.toml")),
            false => Ok(tests.list),
        }
    }

    fn solution(&self, entry: &Field) -> Result<(JurySource, Vec<Claim>)> {
        let known = "name expect allow_wa allow_re allow_tle function wrong";
        self.package.warn_unknown_keys(entry, known)?;
        let mut source = self.program(&format!("sol/{}", entry.get("name").required_text()?))?;
        let is_on = |key: &str| Result::<_>::Ok(entry.get(key).flag()? == Some(true));
        if is_on("function")? {
            let grader = self.package.attachments(&self.package.path("grader"))?;
            source.parts.extend(grader.into_iter().map(Part::File));
        }
        let kinds: [(&str, &[_]); 3] = [
            ("WA", &[WrongAnswer, OutputLimit]),
            ("RE", &[RuntimeError, MemoryLimit]),
            ("TLE", &[TimeLimit]),
        ];
        let expected = entry.get("expect").choice(&kinds)?;
        let expected = expected.or(is_on("wrong")?.then_some(&FAILURES));
        let mut permitted = [&[Accepted], expected.unwrap_or_default()].concat();
        for (code, verdicts) in kinds {
            if is_on(&format!("allow_{}", code.to_lowercase()))? {
                permitted.extend(verdicts);
            }
        }
        let required = expected.map(|verdicts| Demand::Required(verdicts.to_vec()));
        let demands = required.into_iter().chain([Demand::Permitted(permitted)]);
        let claims = demands.map(|demand| Claim::new(CONFIG, None, demand));
        Ok((source, claims.collect()))
    }
}

/// The headers in `common/` of the repository, which `generate.py` marks.
fn common_headers(package: &Package) -> Result<Vec<Attachment>> {
    let mut roots = package.folder.ancestors().take(3);
    let Some(root) = roots.find(|it| it.join("generate.py").is_file()) else {
        return Ok(Vec::new());
    };
    let common = root.join("common");
    let entries = common.read_dir().into_iter().flatten().flatten();
    let mut paths: Vec<PathBuf> = entries.map(|entry| entry.path()).collect();
    paths.retain(|path| path.extension().is_some_and(|it| it == "h" || it == "hpp"));
    paths.sort();
    let attach = |path: PathBuf| {
        files::require_inside(&path, &common)?;
        let name = path.file_name().unwrap_or_default().to_string_lossy();
        let name = name.into_owned();
        Ok(Attachment { name, path })
    };
    paths.into_iter().map(attach).collect()
}

/// The text of `params.h`.
fn params(table: &Field) -> Result<String> {
    let mut header = String::new();
    for (name, field) in table.entries()? {
        let value = field.text()?.unwrap_or_default();
        let value = match field.exact_text() {
            Ok(text) => format!("\"{}\"", text.unwrap_or_default()),
            Err(_) if value.parse::<i128>().is_ok() => format!("(long long){value}"),
            Err(_) => value,
        };
        header += &format!("#define {name} {value}\n");
    }
    Ok(header)
}

fn add_hashes(package: &Package, tests: &mut [Test]) -> Result<()> {
    let Some(path) = package.optional(HASHES)? else {
        let path = package.path(HASHES);
        let what = "is missing, so nothing shows that the tests are those of Library Checker";
        package.warn(format!("{} {what}", path.display()));
        return Ok(());
    };
    let document = Document::json(&path, &package.text(&path)?)?;
    let (hashes, mut known) = (document.top(), std::collections::HashSet::new());
    for test in tests {
        let hash = |extension: &str| {
            let field = hashes.get(&format!("{}.{extension}", test.name));
            let is_hash =
                |text: &str| text.len() == 64 && text.chars().all(|c| c.is_ascii_hexdigit());
            let hash = field.text()?.filter(|text| is_hash(text));
            let help = "write the file anew with `generate.py --dev`";
            hash.ok_or_else(|| field.expected("a SHA-256 hash").help(help))
        };
        test.extras.recipe.sha256 = Some([hash("in")?, hash("out")?]);
        known.insert(test.name.clone());
    }
    let is_known = |name: &str| name.rsplit_once('.').is_some_and(|it| known.contains(it.0));
    match hashes.entries()?.iter().find(|(name, _)| !is_known(name)) {
        Some((_, field)) => Err(field
            .error(format_args!("{CONFIG} lists no such test"))
            .help("list it, or write the file anew with `generate.py --dev`")),
        None => Ok(()),
    }
}
