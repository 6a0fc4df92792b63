//! The built-in comparisons that there are: our own, and those of other judges.

use std::fmt;

use serde::{Deserialize, Serialize};

/// A way to compare an output with the answer.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub enum Comparison {
    /// The same tokens, whatever whitespace is between them.
    Tokens,
    /// The same lines, but for whitespace at their ends and blank lines at the end. Also Luogu's.
    Lines,
    /// The same bytes.
    Exact,
    /// As `Tokens`, and finite numbers may differ by this absolute or relative error.
    Numbers(f64),
    /// Kattis's default validator. See [`Comparison::kattis`].
    Kattis(KattisFlags),
    /// One of testlib's own checkers. See [`Comparison::stock`].
    Stock(Stock),
    /// CMS's white diff: the same tokens on each line, but for blank lines at the end.
    Cms,
    /// Hydro's `default`.
    Hydro,
    /// Hydro's `strict`.
    HydroStrict,
    /// Lemon's mode 0.
    LemonLines,
    /// Lemon's mode 1.
    LemonTokens,
    /// Lemon's mode 2 with its usual arguments: `diff --ignore-space-change`.
    LemonDiff,
    /// Lemon's mode 3, with this many decimals.
    LemonReals(u8),
    /// SYZOJ's `diff -Bb`.
    Syzoj,
    Dmoj(DmojComparison),
}

/// One of DMOJ's built-in checkers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum DmojComparison {
    /// The same tokens on each line that has any.
    Standard,
    /// With this many decimals.
    Floats(i32, ErrorMode),
    Identical,
    /// `rstripped`.
    Stripped {
        skips_empty: bool,
    },
    SortedLines,
    SortedTokens,
    /// `easy`: the same characters in any order and case.
    Characters,
    /// Each right line earns an equal share.
    LineCount,
    /// Each right line earns by its weight, which [`super::Terms::arguments`] holds.
    LineMatches {
        needs_all_lines: bool,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum ErrorMode {
    Either,
    Absolute,
    Relative,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct KattisFlags {
    pub case_sensitive: bool,
    pub space_change_sensitive: bool,
    pub absolute: Option<f64>,
    pub relative: Option<f64>,
}

/// The name of one of testlib's own checkers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
pub struct Stock(pub(super) &'static str);

impl Stock {
    pub const NAMES: [&str; 19] = [
        "acmp", "caseicmp", "casencmp", "casewcmp", "dcmp", "fcmp", "hcmp", "icmp", "lcmp", "ncmp",
        "nyesno", "rcmp", "rcmp4", "rcmp6", "rcmp9", "rncmp", "uncmp", "wcmp", "yesno",
    ];
}

impl<'de> Deserialize<'de> for Stock {
    fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        match Comparison::stock(&String::deserialize(deserializer)?) {
            Some(Comparison::Stock(stock)) => Ok(stock),
            _ => Err(serde::de::Error::custom(
                "no checker of testlib's has this name",
            )),
        }
    }
}

impl Comparison {
    /// `Numbers`, if `tolerance` makes sense.
    pub fn numbers(tolerance: f64) -> Result<Self, String> {
        require_tolerance(tolerance).map(Comparison::Numbers)
    }

    /// The testlib checker of this name, written as `wcmp`, `wcmp.cpp` or `std::wcmp.cpp`.
    pub fn stock(name: &str) -> Option<Self> {
        let name = name.trim_start_matches("std::").trim_end_matches(".cpp");
        let known = Stock::NAMES.into_iter().find(|known| *known == name);
        known.map(|name| Comparison::Stock(Stock(name)))
    }

    /// Kattis's default validator with these arguments. Of two tolerances, the last counts.
    pub fn kattis(arguments: &[String]) -> Result<Self, String> {
        let mut flags = KattisFlags::default();
        let mut words = arguments.iter();
        while let Some(flag) = words.next() {
            let mut tolerance = || {
                let number = words.next().and_then(|word| word.parse().ok());
                require_tolerance(number.unwrap_or(f64::NAN))
                    .map(Some)
                    .map_err(|rule| format!("`{flag}` needs a tolerance; {rule}"))
            };
            match flag.as_str() {
                "case_sensitive" => flags.case_sensitive = true,
                "space_change_sensitive" => flags.space_change_sensitive = true,
                "float_absolute_tolerance" => flags.absolute = tolerance()?,
                "float_relative_tolerance" => flags.relative = tolerance()?,
                "float_tolerance" => {
                    flags.absolute = tolerance()?;
                    flags.relative = flags.absolute;
                }
                _ => return Err(format!("the default validator has no flag `{flag}`")),
            }
        }
        Ok(Comparison::Kattis(flags))
    }
}

fn require_tolerance(tolerance: f64) -> Result<f64, String> {
    match tolerance.is_finite() && tolerance >= 0.0 {
        true => Ok(tolerance),
        false => Err("a tolerance is a number that is not negative, such as 1e-6".to_owned()),
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Comparison::Tokens => "tokens",
            Comparison::Lines => "lines",
            Comparison::Exact => "exact",
            Comparison::Numbers(tolerance) => return write!(f, "tolerance {tolerance:e}"),
            Comparison::Kattis(_) => "kattis",
            Comparison::Stock(Stock(name)) => name,
            Comparison::Cms => "cms",
            Comparison::Hydro => "hydro",
            Comparison::HydroStrict => "hydro-strict",
            Comparison::LemonLines => "lemon-lines",
            Comparison::LemonTokens => "lemon-tokens",
            Comparison::LemonDiff => "lemon-diff",
            Comparison::Syzoj => "syzoj",
            Comparison::Dmoj(DmojComparison::Standard) => "dmoj",
            Comparison::Dmoj(DmojComparison::Floats(decimals, _)) => {
                return write!(f, "dmoj-floats 1e{}", -decimals);
            }
            Comparison::Dmoj(DmojComparison::Identical) => "dmoj-identical",
            Comparison::Dmoj(DmojComparison::Stripped { .. }) => "dmoj-rstripped",
            Comparison::Dmoj(DmojComparison::SortedLines) => "dmoj-sorted",
            Comparison::Dmoj(DmojComparison::SortedTokens) => "dmoj-unordered",
            Comparison::Dmoj(DmojComparison::Characters) => "dmoj-easy",
            Comparison::Dmoj(DmojComparison::LineCount) => "dmoj-linecount",
            Comparison::Dmoj(DmojComparison::LineMatches { .. }) => "dmoj-linematches",
            Comparison::LemonReals(decimals) => return write!(f, "lemon-reals 1e-{decimals}"),
        })
    }
}
