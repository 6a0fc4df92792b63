//! Finds out what a program would score by printing one fixed output for every test.

use std::collections::HashSet;

use indexmap::IndexMap;

use crate::judging::{Data, TestData, verdict};
use crate::report::terminal::out_of;
use crate::sandbox::{Ending, memory_file};
use crate::score::tree::Mark;
use crate::score::verdict::Verdict;
use crate::setter::audit::{CheckerHarness, has_no_outputs};
use crate::setter::finding::{Content, Finding, Level};
use crate::util::error::Result;

/// The answers of this many samples are tried.
const SAMPLES: usize = 3;

pub fn programs(harness: &CheckerHarness) -> Result<Vec<Finding>> {
    let (problem, data) = (&harness.prepared.problem, &harness.prepared.data);
    if let Some(reason) = has_no_outputs(problem) {
        let message = format!("no trivial program was tried: {reason}");
        return Ok(vec![Finding::note("skipped:trivial", message)]);
    }
    let mut findings = Vec::new();
    let mut in_vain = Vec::new();
    for (id, words, answer) in outputs(harness)? {
        let output = answer.map_or_else(|| memory_file(b""), Data::open)?;
        let marks = harness.each("Trying a trivial program", data.iter().collect(), |test| {
            let check = harness.check_case(&test.open()?, &output)?;
            let (verdict, fraction) = verdict(Ending::Exited(0), Some(&check));
            Ok(Mark {
                // A checker that fails on such an output is for the audit to tell of.
                verdict: if verdict == Verdict::JudgeError {
                    Verdict::WrongAnswer
                } else {
                    verdict
                },
                fraction,
                points: check.points,
            })
        })?;
        if harness.has_hung() {
            return Ok(findings);
        }
        let (score, most) = (harness.prepared.score(&marks)?.total, problem.max_score());
        let level = match score {
            _ if score.is_zero() => {
                in_vain.push(words);
                continue;
            }
            // A problem of one test may well have one answer.
            _ if score >= most && data.len() > 1 => Level::Error,
            _ => Level::Warning,
        };
        let message = format!(
            "a program that always prints {words} scores {}",
            out_of(&score, &most)
        );
        let finding = Finding::new(level, format!("trivial:{id}"), message)
            .help("put a test that it fails in each group, and score the group by its worst test");
        findings.push(finding.file("output.txt", Content::File(output)));
    }
    if !in_vain.is_empty() {
        let message = format!(
            "no points go to a program that always prints {}",
            in_vain.join(", or ")
        );
        findings.push(Finding::note("trivial", message));
    }
    Ok(findings)
}

/// The id, the words and the content of each output to try.
fn outputs<'a>(harness: &CheckerHarness<'a>) -> Result<Vec<(String, String, Option<&'a Data>)>> {
    let (problem, data) = (&harness.prepared.problem, &harness.prepared.data);
    let digest = |test: &TestData| test.answer.digest(&harness.judge.cache);
    let mut outputs = vec![("empty".to_owned(), "nothing".to_owned(), None)];
    let mut tried = HashSet::new();
    for test in data
        .iter()
        .filter(|it| problem.tests[it.index].sample)
        .take(SAMPLES)
    {
        if tried.insert(digest(test)?) {
            let name = harness.name(test.index);
            outputs.push((
                name.to_owned(),
                format!("the answer to `{name}`"),
                Some(&test.answer),
            ));
        }
    }
    let mut counts = IndexMap::new();
    for test in data {
        counts.entry(digest(test)?).or_insert((0, test)).0 += 1;
    }
    let commonest = counts.iter().rev().max_by_key(|(_, (count, _))| *count);
    if let Some((_, (_, test))) = commonest.filter(|it| !tried.contains(it.0)) {
        let words = format!(
            "the commonest answer (that to `{}`)",
            harness.name(test.index)
        );
        outputs.push(("commonest".to_owned(), words, Some(&test.answer)));
    }
    Ok(outputs)
}
