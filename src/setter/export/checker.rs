//! Converts a problem's checker or comparison to a form that both Kattis and Hydro exports can use.

use super::refusal;
use crate::check::{Comparison, KattisFlags, Protocol, Scale};
use crate::problem::{CheckerKind, Problem};
use crate::program::build::Source;
use crate::util::error::Result;

pub enum ExportedChecker {
    /// What Kattis's default validator does with these flags.
    Tokens(KattisFlags),
    /// The same lines, but for spaces at their ends and blank lines at the end.
    Lines,
    /// The same tokens on each line.
    LineTokens,
    Exact,
    Program(Source, Protocol),
}

/// The comparison of all tests, if the problem has no checker.
pub fn comparison_of(problem: &Problem) -> Result<Option<Comparison>> {
    let CheckerKind::BuiltIn(usual) = problem.checker else {
        return Ok(None);
    };
    let mut all = problem
        .tests
        .iter()
        .map(|test| test.extras.terms.comparison.unwrap_or(usual));
    match all.all(|comparison| comparison == usual) {
        true => Ok(Some(usual)),
        false => Err(refusal("a comparison that differs from test to test")),
    }
}

impl ExportedChecker {
    pub fn of(problem: &Problem) -> Result<Self> {
        if problem
            .tests
            .iter()
            .any(|test| !test.extras.terms.arguments.is_empty())
        {
            return Err(refusal("a checker that takes arguments"));
        }
        match (&problem.checker, comparison_of(problem)?) {
            (CheckerKind::Programs(sources, protocol), _) => match &sources[..] {
                [source] => Ok(ExportedChecker::Program(
                    problem.read_jury(source)?,
                    *protocol,
                )),
                _ => Err(refusal("more than one checker")),
            },
            (CheckerKind::BuiltIn(comparison), _) => Self::comparing(*comparison),
        }
    }

    fn comparing(comparison: Comparison) -> Result<Self> {
        let tokens = |case_sensitive, tolerance| {
            ExportedChecker::Tokens(KattisFlags {
                case_sensitive,
                space_change_sensitive: false,
                absolute: tolerance,
                relative: tolerance,
            })
        };
        Ok(match comparison {
            Comparison::Tokens => tokens(true, None),
            Comparison::Numbers(tolerance) => tokens(true, Some(tolerance)),
            Comparison::LemonReals(decimals) => tokens(true, Some(0.1f64.powi(decimals.into()))),
            Comparison::Kattis(flags) => ExportedChecker::Tokens(flags),
            Comparison::Lines | Comparison::Hydro => ExportedChecker::Lines,
            Comparison::Cms | Comparison::LemonTokens => ExportedChecker::LineTokens,
            Comparison::Exact => ExportedChecker::Exact,
            other => match other.to_string().as_str() {
                "wcmp" | "ncmp" | "hcmp" => tokens(true, None),
                "yesno" | "nyesno" => tokens(false, None),
                "rcmp4" => tokens(true, Some(1e-4)),
                "rcmp6" => tokens(true, Some(1e-6)),
                "rcmp9" => tokens(true, Some(1e-9)),
                "lcmp" => ExportedChecker::LineTokens,
                name => return Err(refusal(&format!("the comparison `{name}`"))),
            },
        })
    }

    /// As a program: its own, or one that is written here for a comparison.
    pub fn into_program(self, problem: &Problem) -> Result<(Source, Protocol)> {
        let exactly = KattisFlags {
            case_sensitive: true,
            ..KattisFlags::default()
        };
        let (flags, by_line, keeps_spaces) = match self {
            ExportedChecker::Program(source, protocol) => return Ok((source, protocol)),
            ExportedChecker::Tokens(flags) if !flags.space_change_sensitive => {
                (flags, false, false)
            }
            ExportedChecker::Lines => (exactly, true, true),
            ExportedChecker::LineTokens => (exactly, true, false),
            _ => return Err(refusal("a comparison of every space")),
        };
        let text = format!(
            "#define BY_LINE {by_line}\n#define KEEP_SPACES {keeps_spaces}\n#define IGNORE_CASE {}\n\
             #define ABSOLUTE {:e}\n#define RELATIVE {:e}\n{}",
            !flags.case_sensitive,
            flags.absolute.unwrap_or(-1.0),
            flags.relative.unwrap_or(-1.0),
            include_str!("compare.cpp")
        );
        let language = problem.settings.languages.by_id("cpp17")?;
        let source = Source::submission("compare", text.as_bytes(), language);
        Ok((source, Protocol::Testlib(Scale::Fraction)))
    }

    /// Whether it may give an output part of a test's points. A library's words do not count.
    pub fn gives_partial_credit(&self) -> bool {
        let ExportedChecker::Program(source, protocol) = self else {
            return false;
        };
        let mut own = source
            .files
            .iter()
            .filter(|file| !file.name.ends_with("testlib.h"));
        let words = ["points", "quitp", "_pc", "partially"];
        !matches!(protocol, Protocol::Testlib(_))
            || own.any(|file| words.iter().any(|word| file.text.contains(word)))
    }
}
