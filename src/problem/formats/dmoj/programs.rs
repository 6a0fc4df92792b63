//! A DMOJ problem's checkers, interactor and generator.

use serde_json::json;

use crate::check::{Comparison, DmojComparison, DmojDialect, ErrorMode, Protocol, Terms};
use crate::problem::formats::document::Field;
use crate::problem::formats::{Package, split_words};
use crate::problem::{CheckerKind, Interactor, JurySource, Part};
use crate::score::Score;
use crate::util::error::Result;
use crate::util::text::cut;

/// Calls the `check` function of a checker in Python.
const CALLER: &str = include_str!("call_checker.py");

/// What a checker in Python may ask for at home, and does not get here.
const WITHHELD: [&str; 3] = ["execution_time", "submission_language", "run_on_error"];

const KEYS: &str = "lang language flags type args_format_string feedback time_limit memory_limit \
    compiler_time_limit preprocessing_time unbuffered cached";

/// What a checker is told of a case.
pub struct Checking<'a> {
    pub points: &'a Score,
    pub position: usize,
    pub batch: usize,
    pub is_binary: bool,
}

/// From a name, or from `{name, args}`.
pub fn checker(package: &Package, field: &Field, case: &Checking) -> Result<(CheckerKind, Terms)> {
    let (named, args) = (field.get("name").or(field.clone()), field.get("args"));
    let (name, mut terms) = (named.text()?, Terms::default());
    let name = name.as_deref().unwrap_or("standard");
    if name == "bridged" {
        package.warn_unknown_keys(&args, &format!("files {KEYS}"))?;
        (terms.arguments, terms.worth) = (arguments(&args)?, Some(case.points.clone()));
        let source = program(package, &args.get("files"), &args)?;
        return Ok((CheckerKind::program(source, protocol(&args)?), terms));
    }
    if name.contains('.') {
        let mut source = package.program(package.named_by("", &named)?)?;
        let text = package.text(&source.path)?;
        if let Some(word) = WITHHELD.iter().find(|word| text.contains(**word)) {
            return Err(field.unsupported(&format!("a checker that uses `{word}`")));
        }
        if let Some(line) = text.lines().find(|line| is_beyond_caller(line)) {
            return Err(field.unsupported(&format!("a checker with `{}`", cut(line.trim(), 80))));
        }
        source.parts = vec![Part::Written("__main__.py".to_owned(), CALLER.to_owned())];
        let mut keywords = json!({
            "point_value": case.points.to_f64(),
            "case_position": case.position,
            "batch": case.batch,
            "binary_data": case.is_binary,
            "problem_id": package.id,
        });
        for (key, value) in args.entries()? {
            keywords[key] = value.value().clone();
        }
        terms.arguments = vec![keywords.to_string()];
        return Ok((CheckerKind::program(source, Protocol::Syzoj), terms));
    }
    let comparison = match name {
        "identical" if case.is_binary => Comparison::Exact,
        _ => Comparison::Dmoj(built_in(package, name, field, &mut terms)?),
    };
    terms.comparison = Some(comparison);
    Ok((CheckerKind::BuiltIn(comparison), terms))
}

/// Whether `line` imports a part of DMOJ that [`CALLER`] does not stand in for.
fn is_beyond_caller(line: &str) -> bool {
    const PROVIDED: [&str; 4] = ["CheckerResult", "InternalError", "utf8bytes", "utf8text"];
    let imported = line.trim().strip_prefix("from dmoj");
    let names = imported.and_then(|rest| rest.split_once(" import "));
    let is_provided = |name: &str| PROVIDED.iter().any(|it| name.contains(it));
    names.is_some_and(|(_, names)| !names.split(',').all(is_provided))
}

fn built_in(
    package: &Package,
    name: &str,
    field: &Field,
    terms: &mut Terms,
) -> Result<DmojComparison> {
    let args = field.get("args");
    let known = "precision error_mode pe_allowed feedback filter_new_line split_on \
        point_distribution filler_lines_required";
    package.warn_unknown_keys(&args, known)?;
    let floats = |mode| {
        let decimals = |text: &str| text.parse().ok().filter(|it: &i32| it.abs() <= 300);
        let decimals = args
            .get("precision")
            .parsed("a number of decimals", decimals)?;
        Ok(DmojComparison::Floats(decimals.unwrap_or(6), mode))
    };
    Ok(match name {
        "standard" => DmojComparison::Standard,
        "floatsabs" => return floats(ErrorMode::Absolute),
        "floatsrel" => return floats(ErrorMode::Relative),
        "floats" => {
            let modes = [
                ("default", ErrorMode::Either),
                ("absolute", ErrorMode::Absolute),
                ("relative", ErrorMode::Relative),
            ];
            return floats(
                args.get("error_mode")
                    .choice(&modes)?
                    .unwrap_or(ErrorMode::Either),
            );
        }
        "identical" => DmojComparison::Identical,
        "rstripped" => DmojComparison::Stripped {
            skips_empty: args.get("filter_new_line").flag()? == Some(true),
        },
        "sorted" => {
            let kinds = [
                ("lines", DmojComparison::SortedLines),
                ("whitespace", DmojComparison::SortedTokens),
            ];
            args.get("split_on").choice(&kinds)?.unwrap_or(kinds[0].1)
        }
        "unordered" => DmojComparison::SortedTokens,
        "easy" => DmojComparison::Characters,
        "linecount" => DmojComparison::LineCount,
        "linematches" => {
            for weight in args.get("point_distribution").list() {
                terms
                    .arguments
                    .extend(weight.whole()?.map(|it| it.to_string()));
            }
            DmojComparison::LineMatches {
                needs_all_lines: args.get("filler_lines_required").flag()? != Some(false),
            }
        }
        other => return Err(field.unsupported(&format!("the checker `{other}`"))),
    })
}

pub fn interactor(package: &Package, field: &Field) -> Result<Interactor> {
    package.warn_unknown_keys(field, &format!("files {KEYS}"))?;
    let mut source = program(package, &field.get("files"), field)?;
    let language = package.settings.languages.of_file(&source.path).ok();
    let extension = ["c", "cpp"]
        .into_iter()
        .find(|it| language.iter().any(|own| own.answers_to(it)));
    if let Some(extension) =
        extension.filter(|_| field.get("unbuffered").flag().ok() != Some(Some(false)))
    {
        let name = format!("unbuffered.{extension}");
        (source.parts).push(Part::Written(name, super::UNBUFFERED.to_owned()));
    }
    Ok(Interactor {
        source,
        protocol: protocol(field)?,
        then_checker: false,
    })
}

/// From a name, a list of names, or `{source, args, flags}`.
pub fn generator(package: &Package, field: &Field) -> Result<JurySource> {
    if !field.is_map() {
        return program(package, field, field);
    }
    package.warn_unknown_keys(field, &format!("source args {KEYS}"))?;
    program(package, &field.get("source"), field)
}

fn program(package: &Package, files: &Field, settings: &Field) -> Result<JurySource> {
    let names = files.list();
    let (first, others) = names
        .split_first()
        .ok_or_else(|| files.expected("a file's name"))?;
    let mut source = package.program(package.named_by("", first)?)?;
    for other in others {
        source.add_file(package.attach_as_named(package.named_by("", other)?)?);
    }
    for flag in settings.get("flags").list() {
        let text = flag.required_text()?;
        if !["-O", "-W", "-std=", "-lm", "-g", "-march=", "-static"]
            .iter()
            .any(|it| text.starts_with(it))
        {
            return Err(flag.unsupported(&format!("the compiler flag `{text}`")));
        }
    }
    let language = settings.get("lang").or(settings.get("language"));
    if ["PY2", "PYPY"].contains(&&*language.text()?.unwrap_or_default()) {
        source.language = Some("python2".to_owned());
    }
    Ok(source)
}

fn protocol(settings: &Field) -> Result<Protocol> {
    let field = settings.get("type");
    Ok(Protocol::Dmoj(match field.text()?.as_deref() {
        None | Some("default") => DmojDialect::Plain,
        Some("testlib") => DmojDialect::Testlib,
        Some("coci") => DmojDialect::Coci,
        Some("peg") => DmojDialect::Peg,
        Some(other) => return Err(field.unsupported(&format!("a program of the type `{other}`"))),
    }))
}

/// Those of `args_format_string`. With none, the protocol has its own.
pub fn arguments(settings: &Field) -> Result<Vec<String>> {
    let words = settings
        .get("args_format_string")
        .parsed("arguments", split_words)?;
    let fill = |word: String| {
        let files = ["input", "output", "answer"].into_iter();
        files.fold(word, |word, file| {
            word.replace(&format!("{{{file}_file}}"), file)
        })
    };
    Ok(words.unwrap_or_default().into_iter().map(fill).collect())
}
