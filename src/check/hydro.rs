//! The environment that Hydro gives its checkers and interactors.

use super::Pass;
use crate::program::language::Language;

pub fn environment(pass: &Pass) -> Vec<String> {
    let usage = pass.usage.get();
    let mut variables = vec![
        format!("HYDRO_MULTI_PASS={}", pass.number),
        format!("HYDRO_LANG={}", pass.language.map_or("cc", key_of)),
        format!("HYDRO_TIME_USAGE={}", usage.cpu.as_millis()),
        format!("HYDRO_MEMORY_USAGE={}", usage.memory.0 >> 20),
    ];
    variables.extend((pass.case.test).map(|test| format!("HYDRO_TESTCASE={}", test + 1)));
    variables
}

/// Hydro's key for a language, which mostly is its extension.
fn key_of(language: &Language) -> &str {
    match (&*language.id, &*language.suffix) {
        ("cpp17", _) => "cc.cc17o2",
        ("cpp20", _) => "cc.cc20o2",
        ("pypy", _) => "py.pypy3",
        (_, "cpp") => "cc",
        (_, "py") => "py.py3",
        (_, "sh") => "bash",
        (_, suffix) => suffix,
    }
}
