//! Checks that a solution gets the result that another judge's package declares for it.

use crate::problem::{Claim, Demand};
use crate::report::{Report, TestReport};
use crate::score::verdict::Verdict;
use crate::setter::finding::tests_named;

use super::solutions::{either, points};

/// What the claims about a whole solution demand, in a few words.
pub fn summary(claims: &[Claim]) -> String {
    let words = |claim: &Claim| match &claim.demand {
        _ if claim.tests.is_some() => "by group".to_owned(),
        Demand::Permitted(verdicts) => format!("only {}", either(verdicts)),
        Demand::Required(verdicts) if verdicts.len() > 4 => "must fail".to_owned(),
        Demand::Required(verdicts) => format!("must {}", either(verdicts)),
        Demand::Overall(verdicts) => format!("{} overall", either(verdicts)),
        Demand::Message(_) => "a message".to_owned(),
        Demand::Points(_, least, most) => points(&(least.clone(), most.clone())),
        Demand::Partial => "not all points".to_owned(),
    };
    let mut parts: Vec<String> = claims.iter().map(words).collect();
    parts.dedup();
    parts.join(", ")
}

/// Whether `claim` can be met only by a test that may be skipped.
pub fn needs_all_tests(claim: &Claim) -> bool {
    match claim.demand {
        Demand::Required(_) => claim.tests.is_some(),
        Demand::Message(_) => true,
        _ => false,
    }
}

/// How `report` breaks `claim`, in words that follow the solution's name.
pub fn breach(claim: &Claim, report: &Report) -> Option<String> {
    let tests: Vec<&TestReport> = match &claim.tests {
        Some(tests) => tests.iter().map(|&test| &report.tests[test]).collect(),
        None => report.tests.iter().collect(),
    };
    let (got, demanded) = match &claim.demand {
        Demand::Permitted(verdicts) => {
            let is_stray = |verdict| verdict != Verdict::Skipped && !verdicts.contains(&verdict);
            let first = tests.iter().find(|test| is_stray(test.verdict))?;
            let alike = tests.iter().filter(|test| test.verdict == first.verdict);
            let names = tests_named(alike.map(|test| test.name.as_str()));
            (
                format!("gets {} on {names}", first.verdict),
                format!("only {}", either(verdicts)),
            )
        }
        Demand::Required(verdicts) if !tests.iter().any(|t| verdicts.contains(&t.verdict)) => (
            format!("gets no {}", either(verdicts)),
            "that on some test".to_owned(),
        ),
        Demand::Overall(verdicts) => {
            let got = report.graded.unwrap_or(report.verdict);
            let failed = tests
                .iter()
                .find(|test| got != Verdict::Accepted && test.verdict == got);
            let place = failed.map_or(String::new(), |test| format!(" (on test `{}`)", test.name));
            (!verdicts.contains(&got))
                .then(|| (format!("gets {got} overall{place}"), either(verdicts)))?
        }
        Demand::Message(text) if !tests.iter().any(|test| test.message.contains(text)) => {
            (format!("gets no message with `{text}`"), "one".to_owned())
        }
        Demand::Points(group, least, most) => {
            let mut groups = report.groups.iter();
            let group = groups.find(|it| Some(&it.name) == group.as_ref());
            let score = group.map_or(&report.score, |group| &group.score);
            let range = points(&(least.clone(), most.clone()));
            (score < least || score > most).then(|| (format!("scores {score}"), range))?
        }
        Demand::Partial if report.score >= report.max_score => (
            format!("scores all {} points", report.max_score),
            "fewer".to_owned(),
        ),
        _ => return None,
    };
    Some(format!("{got}, but {} demands {demanded}", claim.origin))
}
