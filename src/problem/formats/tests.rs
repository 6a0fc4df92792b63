//! Tries every loader on damaged files. Each must give a problem that can be scored, or a usage
//! error.

use std::fs;
use std::path::Path;

use proptest::prelude::*;

use super::shares;
use crate::problem::{Problem, locate};
use crate::score::Score;
use crate::score::tree::Mark;
use crate::score::verdict::Verdict;
use crate::util::error::{Error, Fault, Result};

type Files = &'static [(&'static str, &'static str)];

const LEGACY: Files = &[
    (
        "problem.yaml",
        "type: scoring\nvalidation: custom score\nlimits:\n  memory: 64\n  time_multiplier: 3\n",
    ),
    ("domjudge-problem.ini", "timelimit = 2\nname = 'Sum'\n"),
    (
        "data/testdata.yaml",
        "on_reject: continue\ngrader_flags: ignore_sample\nrange: 0 100\n",
    ),
    (
        "data/secret/g/testdata.yaml",
        "accept_score: 100\ngrader_flags: avg\ninput_validator_flags: n=5\n",
    ),
    ("data/secret/g/1.in", ""),
    ("data/secret/g/1.ans", ""),
    ("output_validators/v.c", ""),
    ("input_validators/v.c", ""),
    (
        "submissions/accepted/a.c",
        "// @EXPECTED_RESULTS@: CORRECT, TIMELIMIT",
    ),
];

const MODERN: Files = &[
    (
        "problem.yaml",
        "problem_format_version: 2025-09\ntype: [scoring]\nconstants: {n: {value: 40, m: 1}}\nlimits: {time_resolution: 0.5}\n",
    ),
    (
        "data/secret/a/test_group.yaml",
        "max_score: {{n}}\nargs: [x]\noutput_validator_args: [float_tolerance, 1e-6]\n",
    ),
    (
        "data/secret/b/test_group.yaml",
        "max_score: 60\nscore_aggregation: sum\nrequire_pass: [secret/a]\n",
    ),
    ("data/secret/a/1.in", ""),
    ("data/secret/a/1.ans", ""),
    ("data/secret/b/1.in", ""),
    ("data/secret/b/1.ans", ""),
    ("submissions/accepted/a.c", ""),
    (
        "submissions/submissions.yaml",
        "accepted/{a,b}.*:\n  score: [0, 100]\n  secret/a: {required: [AC], score: 40}\n",
    ),
];

const POLYGON: Files = &[
    (
        "problem.xml",
        r#"<problem><judging input-file="a.in" run-count="1"><testset name="tests"><time-limit>1000</time-limit>
        <memory-limit>67108864</memory-limit><test-count>2</test-count>
        <input-path-pattern>%02d</input-path-pattern><answer-path-pattern>%02d.a</answer-path-pattern>
        <tests><test group="1" points="40"/><test group="2" points="60" cmd="a 5"/></tests>
        <groups><group name="2" points-policy="complete-group"><dependencies><dependency group="1"/></dependencies></group></groups>
        </testset></judging><files><executables><executable><source path="a.c"/></executable></executables></files>
        <assets><solutions><solution tag="main"><source path="a.c" type="c.gcc"/></solution></solutions></assets></problem>"#,
    ),
    ("01", ""),
    ("a.c", ""),
];

const CMS: Files = &[
    (
        "task.yaml",
        "name: a\ntime_limit: 1\nmemory_limit: 64\nn_input: 2\nscore_type: GroupMin\nscore_type_parameters: [[40, 1], [60, '001']]\n",
    ),
    (
        "gen/GEN",
        "#ST: 40\n#STNAME: a\n#COPY: gen/GEN\n#ST: 60\n#STDEP: a\n5 6\n",
    ),
    ("gen/generator.c", ""),
    ("sol/solution.c", "// @check-accepted: *"),
];

const HYDRO: Files = &[
    (
        "config.yaml",
        "time: 1s\nmemory: 64m\nchecker_type: testlib\nchecker: {file: a.c}\ntime_limit_rate: {py: 2}\nsubtasks:\n- {id: 1, score: 40, cases: [{input: 1.in, output: 1.out}]}\n- {id: 2, type: sum, if: [1], cases: [{input: 1.in, score: 5}]}\n",
    ),
    ("1.in", ""),
    ("1.out", ""),
    ("a.c", ""),
];

const OLD_HYDRO: Files = &[
    ("config.ini", "1\n1.in|1.out|1|100|65536\n"),
    ("1.in", ""),
    ("1.out", ""),
];

const LUOGU: Files = &[
    (
        "config.yml",
        "1.in: {timeLimit: 1000, memoryLimit: 65536, score: 40, subtaskId: 1}\n2.in: {score: 60}\n",
    ),
    ("1.in", ""),
    ("1.out", ""),
    ("2.in", ""),
    ("2.out", ""),
];

const LEMON: Files = &[
    (
        "a.cdf",
        r#"{"tasks": [{"sourceFileName": "a", "taskType": 0, "comparisonMode": 3, "realPrecision": 4,
        "inputFileName": "a.in", "standardOutputCheck": true, "testCases": [
        {"fullScore": 40, "timeLimit": 1000, "memoryLimit": 64, "inputFiles": ["1"], "outputFiles": ["1"]},
        {"fullScore": 60, "inputFiles": ["1", "1_lemon_SUbtaskDEPENDENCE_fLAg"], "outputFiles": ["1"]}]}]}"#,
    ),
    ("data/1", ""),
];

const PACKAGES: [Files; 8] = [LEGACY, MODERN, POLYGON, CMS, HYDRO, OLD_HYDRO, LUOGU, LEMON];

/// What takes the place of a word.
const WORDS: [&str; 20] = [
    "",
    "0",
    "-1",
    "2",
    "0.5",
    "1e999",
    "18446744073709551615",
    "99999999999999999999",
    ".inf",
    "null",
    "[]",
    "{}",
    "[[1]]",
    "*a",
    "../..",
    "/",
    "\0",
    "题",
    "%999999d",
    "\"",
];

fn load(files: &[(&str, Vec<u8>)]) -> Result<Problem> {
    let folder = tempfile::tempdir().unwrap();
    for (name, content) in files {
        let path = folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, content).unwrap();
    }
    locate::load(Path::new(folder.path()), None, None)
}

fn whole(files: Files) -> Vec<(&'static str, Vec<u8>)> {
    let bytes = |&(name, text): &(&'static str, &str)| (name, text.as_bytes().to_vec());
    files.iter().map(bytes).collect()
}

fn full_marks(problem: &Problem) -> Result<Score> {
    let mark = |_| Mark {
        verdict: Verdict::Accepted,
        fraction: Score::one(),
        points: None,
    };
    let marks: Vec<Mark> = problem.tests.iter().map(mark).collect();
    Ok(problem
        .scheme
        .grade(&marks, &|_, _| Err(Error::judge("no grader")))?
        .total)
}

/// Cuts `bytes` short, changes one, or puts another word in the place of one.
fn damage(bytes: &mut Vec<u8>, (kind, at, choice): (u8, usize, usize)) {
    let at = at % bytes.len().max(1);
    let is_gap = |byte: &u8| !byte.is_ascii_alphanumeric();
    match kind % 8 {
        _ if bytes.is_empty() => {}
        0 => bytes.truncate(at),
        1 => bytes[at] = choice as u8,
        _ => {
            // Numbers are changed more often than other words.
            let digit = bytes[at..]
                .iter()
                .position(u8::is_ascii_digit)
                .filter(|_| kind % 2 == 0);
            let at = at + digit.unwrap_or(0);
            let start = bytes[..at]
                .iter()
                .rposition(is_gap)
                .map_or(0, |gap| gap + 1);
            let end = bytes[at..]
                .iter()
                .position(is_gap)
                .map_or(bytes.len(), |gap| at + gap);
            bytes.splice(start..end, WORDS[choice % WORDS.len()].bytes());
        }
    }
}

#[test]
fn the_undamaged_packages_load_without_a_word() {
    let points = PACKAGES.map(|files| {
        let problem = load(&whole(files)).unwrap();
        assert_eq!(problem.all_warnings(), [""; 0]);
        assert!(problem.jury.declared.unchecked.is_empty());
        assert_eq!(full_marks(&problem).unwrap(), problem.max_score());
        problem.max_score().to_string()
    });
    assert_eq!(
        points,
        ["100", "100", "100", "100", "45", "100", "100", "100"]
    );
}

#[test]
fn nesting_and_aliases_are_bounded() {
    let aliases = (1..30).map(|n| format!("a{n}: &a{n} [*a{0}, *a{0}, *a{0}]\n", n - 1));
    for (name, text) in [
        ("problem.xml", "<a>".repeat(20_000)),
        ("problem.xml", "<a b='\"/>'>".repeat(20_000)),
        ("problem.xml", "<a><!-- </a> -->".repeat(20_000)),
        ("problem.yaml", format!("a: {}", "[".repeat(20_000))),
        (
            "problem.yaml",
            format!("a0: &a0 x\n{}", aliases.collect::<String>()),
        ),
        ("a.cdf", format!("{{\"tasks\": {}", "[".repeat(20_000))),
    ] {
        let error = load(&[(name, text.into_bytes())]).unwrap_err();
        assert!(error.to_string().contains(name), "{error}");
    }
}

proptest! {
    #![proptest_config(crate::util::testing::seeded(1500))]

    #[test]
    fn damage_is_the_packages_fault(
        package in 0..PACKAGES.len(),
        changes in prop::collection::vec(any::<(usize, (u8, usize, usize))>(), 1..3),
    ) {
        let mut files = whole(PACKAGES[package]);
        for (file, change) in changes {
            let texts = files.iter().filter(|file| !file.1.is_empty()).count();
            match files.iter_mut().filter(|file| !file.1.is_empty()).nth(file % (texts + 1)) {
                Some(file) => damage(&mut file.1, change),
                None => drop(files.remove(change.1 % files.len())),
            }
        }
        match load(&files) {
            Ok(problem) => prop_assert!(!problem.tests.is_empty() && full_marks(&problem).is_ok()),
            Err(error) => prop_assert_eq!(error.fault(), Fault::Usage, "{}", error),
        }
    }

    #[test]
    fn shares_add_up(total in 0..200usize, tenths in 0..2usize, count in 1..30usize) {
        let total = &Score::whole(total * 10 + tenths) / &Score::whole(10);
        let shares: Vec<Score> = shares(&total, count).collect();
        prop_assert!(shares.is_sorted() && &shares[count - 1] - &shares[0] <= Score::one());
        prop_assert_eq!(shares.into_iter().sum::<Score>(), total);
    }
}
