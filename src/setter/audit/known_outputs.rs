//! Tests the checker on outputs whose scores are known: the reference outputs, and the package's
//! checker cases.

use super::harness::{CheckerHarness, credit, marks, result};
use crate::check::{Case, Check, Opinion};
use crate::judging::Data;
use crate::problem::{CheckerCase, CheckerKind};
use crate::sandbox::{memory_file, reader};
use crate::score::verdict::Verdict;
use crate::setter::case_runner::CaseRunner;
use crate::setter::finding::{Finding, Level, tests_named};
use crate::setter::solutions::Judged;
use crate::util::error::Result;
use crate::util::text::read_bytes;
use crate::util::units::Bytes;

/// A longer output is checked only as it is.
pub const MAX_CHANGED: Bytes = Bytes::mib(16);

/// An output that earns full marks.
pub struct KnownOutputs {
    pub test: usize,
    pub output: Data,
    /// Whether it is the test's answer, and not a solution's output in its stead.
    pub is_answer: bool,
}

/// Requires full marks for every answer, and gives the outputs that have them.
pub fn references(
    harness: &CheckerHarness,
    findings: &mut Vec<Finding>,
) -> Result<Vec<KnownOutputs>> {
    let data = &harness.prepared.data;
    let checks = harness.each("Checking the answers", (0..data.len()).collect(), |test| {
        let case = data[test].open()?;
        Ok((test, harness.check_case(&case, &data[test].answer.open()?)?))
    })?;
    let (passed, mut refused): (Vec<_>, Vec<_>) =
        checks.into_iter().partition(|it| credit(&it.1).is_one());
    let mut rights = stand_ins(harness, &refused, findings)?;
    refused.retain(|(test, _)| rights.iter().all(|right| right.test != *test));
    if let Some((test, check)) = refused.first() {
        let message = format!(
            "the jury's own answer does not earn full marks on {}; the first gets {}",
            tests_named(refused.iter().map(|it| harness.name(it.0))),
            result(check)
        );
        // Some packages have a placeholder for each answer, and no solution to show that.
        let problem = &harness.prepared.problem;
        let may_be_hints = problem.has_foreign_checker()
            && !matches!(problem.checker, CheckerKind::BuiltIn(_))
            && !(problem.jury.all_solutions().iter()).any(|it| it.is_accepted())
            && refused.len() == data.len()
            && refused.iter().all(|it| it.1.opinion != Opinion::Failed);
        let (level, help) = match may_be_hints {
            true => (
                Level::Warning,
                "if the answers are no outputs, add an accepted solution; without one the checker cannot be tried",
            ),
            false => (
                Level::Error,
                "correct the checker, or the answer if that is what is wrong",
            ),
        };
        let finding = Finding::new(level, "answer-refused", message).on(&data[*test]);
        let finding = finding.file("output.txt", &data[*test].answer);
        findings.push(finding.help(help));
    }
    rights.extend(passed.into_iter().map(|(test, _)| KnownOutputs {
        test,
        output: data[test].answer.clone(),
        is_answer: true,
    }));
    Ok(rights)
}

/// A saved answer may hold only what the checker needs to know, such as the least cost. An
/// accepted solution's output then stands in for it.
fn stand_ins(
    harness: &CheckerHarness,
    refused: &[(usize, Check)],
    findings: &mut Vec<Finding>,
) -> Result<Vec<KnownOutputs>> {
    let (judge, prepared) = (harness.judge, harness.prepared);
    let tests = refused.iter().map(|it| it.0);
    let saved: Vec<_> = tests
        .filter(|&it| prepared.problem.tests[it].answer.is_some())
        .collect();
    let runner = (!saved.is_empty()).then(|| CaseRunner::of_accepted(judge, prepared));
    let Some(runner) = runner.flatten() else {
        return Ok(Vec::new());
    };
    let rights = harness.each("Running an accepted solution", saved, |test| {
        let attempt = runner.run(&prepared.data[test].open()?)?;
        let output = attempt
            .output
            .filter(|_| attempt.verdict == Verdict::Accepted);
        let kept = output.map(|file| judge.cache.put_blob(reader(&file)));
        Ok(kept.transpose()?.map(|blob| KnownOutputs {
            test,
            output: Data::cached(blob),
            is_answer: false,
        }))
    })?;
    let rights: Vec<KnownOutputs> = rights.into_iter().flatten().collect();
    // If only a few are refused, they are no such answers, but wrong ones.
    if rights.len() * 2 < prepared.data.len() {
        return Ok(Vec::new());
    }
    let message = format!(
        "the answer is not itself a right output on {}, so the outputs of {} stand in",
        tests_named(rights.iter().map(|right| harness.name(right.test))),
        runner.label()
    );
    findings.push(Finding::note("answer-not-output", message));
    Ok(rights)
}

/// The id, the words and the making of each way in which right programs differ.
type Habit = (&'static str, &'static str, fn(&[u8]) -> Vec<u8>);

const HABITS: [Habit; 3] = [
    ("crlf", "CRLF line ends", |text| {
        with_line_ends(text, b"\r\n")
    }),
    (
        "trailing-spaces",
        "a space at the end of each line",
        |text| with_line_ends(text, b" \n"),
    ),
    ("no-last-newline", "no last newline", |text| {
        text.strip_suffix(b"\n").unwrap_or(text).into()
    }),
];

fn with_line_ends(text: &[u8], end: &[u8]) -> Vec<u8> {
    let lines = text.split(|&byte| byte == b'\n');
    let lines: Vec<_> = lines
        .map(|line| line.strip_suffix(b"\r").unwrap_or(line))
        .collect();
    lines.join(end)
}

/// Requires full marks for right outputs whatever their whitespace.
pub fn whitespace(harness: &CheckerHarness, rights: &[KnownOutputs]) -> Result<Vec<Finding>> {
    // Whoever names a strict built-in comparison may well mean it.
    let (level, help) = match harness.prepared.problem.checker {
        CheckerKind::BuiltIn(_) => (
            Level::Warning,
            "compare tokens, or say in the statement that whitespace counts",
        ),
        _ => (Level::Error, "read the output as tokens, or trim each line"),
    };
    let mut findings = Vec::new();
    for (id, words, change) in HABITS {
        let changed =
            |right: &KnownOutputs| Ok(change(&read_bytes(&right.output.path, MAX_CHANGED)?));
        let short = rights.iter().filter(|it| it.output.size() <= MAX_CHANGED);
        let mut refused = harness.each("Changing whitespace", short.collect(), |right| {
            Ok((right, harness.check(right.test, &changed(right)?)?))
        })?;
        refused.retain(|it| !credit(&it.1).is_one());
        if let Some((right, check)) = refused.first() {
            let message = format!(
                "a right output with {words} loses marks on {}; the first gets {}",
                tests_named(refused.iter().map(|it| harness.name(it.0.test))),
                result(check)
            );
            let finding = Finding::new(level, format!("whitespace:{id}"), message).help(help);
            let finding = finding.on(&harness.prepared.data[right.test]);
            findings.push(finding.file("output.txt", changed(right)?));
        }
    }
    Ok(findings)
}

/// Requires of each checker case exactly the marks that it states.
pub fn cases(harness: &CheckerHarness) -> Result<Vec<Finding>> {
    let cases = harness.prepared.problem.jury.checker_cases.iter().collect();
    let faults = harness.each("Checking the listed outputs", cases, |it| case(harness, it))?;
    Ok(faults.into_iter().flatten().collect())
}

fn case(harness: &CheckerHarness, listed: &CheckerCase) -> Result<Option<Finding>> {
    let mut case = match listed.test {
        Some(test) => harness.prepared.data[test].open()?,
        None => Case::new(memory_file(b"")?, memory_file(b"")?),
    };
    for (file, text) in [
        (&mut case.input, &listed.input),
        (&mut case.answer, &listed.answer),
    ] {
        if let Some(text) = text {
            *file = memory_file(text.as_bytes())?;
        }
    }
    let output = memory_file(listed.output.as_bytes())?;
    let check = harness.check_case(&case, &output)?;
    let expected = listed
        .expect
        .clone()
        .map_or(Opinion::Failed, Opinion::Credit);
    if check.opinion == expected {
        return Ok(None);
    }
    let (name, expected, got) = (&listed.name, marks(&expected), result(&check));
    let message = format!("the checker case `{name}` must get {expected}, but gets {got}");
    let finding = Finding::error(format!("case:{name}"), message)
        .help("correct the checker, or the case's `expect`");
    Ok(Some(
        finding
            .file("input.txt", case.input)
            .file("answer.txt", case.answer)
            .file("output.txt", output),
    ))
}

/// Requires full marks for every output of an accepted solution. Its time and its crashes are no
/// matter for the checker.
pub fn accepted(harness: &CheckerHarness, judged: &Judged) -> Option<Finding> {
    let (name, tests) = (&judged.report.source, &judged.report.tests);
    let is_refused = |&test: &usize| {
        matches!(
            tests[test].verdict,
            Verdict::WrongAnswer | Verdict::PartialCredit | Verdict::JudgeError
        )
    };
    let refused: Vec<usize> = (0..tests.len()).filter(is_refused).collect();
    let Some(&first) = refused.first() else {
        let message = format!(
            "the accepted solution {name} gets {}, so not all its outputs were checked",
            judged.report.verdict
        );
        let finding =
            Finding::warning(format!("not-run:{name}"), message).help("`judge verify` tells more");
        return (judged.report.verdict != Verdict::Accepted).then_some(finding);
    };
    let message = format!(
        "the output of the accepted solution {name} loses marks on {}; the first gets {}: {}",
        tests_named(refused.iter().map(|&test| harness.name(test))),
        tests[first].verdict,
        tests[first].message
    );
    let finding = Finding::error(format!("solution:{name}"), message)
        .help("have the checker accept every right answer, or correct the solution");
    Some(finding.on_run(harness.judge, harness.prepared, &judged.source, first))
}
