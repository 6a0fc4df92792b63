//! The data of the scoreboard: a summary of each report, and the ranking.

use std::collections::HashMap;

use super::find::{self, Class, Contestant, Unmatched};
use super::spool::SpoolRange;
use crate::cache::Digest;
use crate::problem::Problem;
use crate::report::Report;
use crate::sandbox::SandboxMode;
use crate::score::Score;
use crate::score::verdict::Verdict;

/// What stays in memory of one report. The rest waits in the spool.
pub struct ReportSummary {
    pub verdict: Verdict,
    /// None after a judge error, which is never a zero.
    pub score: Option<Score>,
    /// The words of its first judge error.
    pub fault: Option<String>,
    pub sandbox: SandboxMode,
    /// The points of each group.
    pub groups: Vec<f64>,
    pub tests: Vec<Verdict>,
    pub drawn: Drawn,
}

/// One report, as each output shows it.
pub struct Drawn {
    pub json: SpoolRange,
    pub details: SpoolRange,
    pub feedback: SpoolRange,
}

pub struct Board<'a> {
    pub problems: &'a [Problem],
    /// The best first, and last those with no rank.
    pub rows: Vec<Row>,
    strays: Vec<Unmatched>,
}

pub struct Row {
    pub contestant: Contestant,
    /// One for each problem; none where nothing was handed in.
    pub outcomes: Vec<Option<ReportSummary>>,
    /// Both are none after a judge error.
    pub total: Option<Score>,
    pub rank: Option<usize>,
    /// The name of the contestant's pages, safe as a file's name and in a link.
    pub page: String,
}

impl ReportSummary {
    pub fn new(report: &Report, drawn: Drawn) -> Self {
        let failed = report
            .tests
            .iter()
            .find(|test| test.verdict == Verdict::JudgeError);
        let fault = (report.verdict == Verdict::JudgeError).then(|| match failed {
            Some(test) => format!("test {}: {}", test.name, test.message),
            None => report.message.clone(),
        });
        ReportSummary {
            verdict: report.verdict,
            score: fault.is_none().then(|| report.score.clone()),
            fault,
            sandbox: report.sandbox,
            groups: report
                .groups
                .iter()
                .map(|group| group.score.to_f64())
                .collect(),
            tests: report.tests.iter().map(|test| test.verdict).collect(),
            drawn,
        }
    }
}

impl<'a> Board<'a> {
    /// `outcomes` has, for each contestant, one place for each problem.
    pub fn new(
        problems: &'a [Problem],
        class: Class,
        outcomes: Vec<Vec<Option<ReportSummary>>>,
    ) -> Self {
        let pages = page_names(&class.contestants);
        let row = |((contestant, outcomes), page): ((_, Vec<Option<ReportSummary>>), _)| Row {
            contestant,
            total: outcomes
                .iter()
                .flatten()
                .map(|outcome| outcome.score.clone())
                .sum(),
            outcomes,
            rank: None,
            page,
        };
        let rows = class.contestants.into_iter().zip(outcomes).zip(pages);
        let mut rows: Vec<Row> = rows.map(row).collect();
        rows.sort_by(|a, b| {
            (b.total.cmp(&a.total)).then(a.contestant.absent.cmp(&b.contestant.absent))
        });
        let mut rank = 1;
        for tied in rows.chunk_by_mut(|a, b| a.total == b.total) {
            tied.iter_mut()
                .for_each(|row| row.rank = row.total.as_ref().map(|_| rank));
            rank += tied.len();
        }
        let strays = class.strays;
        Board {
            problems,
            rows,
            strays,
        }
    }

    pub fn max_total(&self) -> Score {
        self.problems.iter().map(Problem::max_score).sum()
    }

    pub fn unmatched(&self) -> Vec<&Unmatched> {
        find::unmatched(self.rows.iter().map(|row| &row.contestant), &self.strays)
    }

    /// Those who handed in `problem`, with what came of it.
    pub fn outcomes_of(&self, problem: usize) -> impl Iterator<Item = (&Row, &ReportSummary)> {
        (self.rows.iter()).filter_map(move |row| Some((row, row.outcomes[problem].as_ref()?)))
    }

    /// Every judge error: whose, on which problem, and its words.
    pub fn faults(&self) -> impl Iterator<Item = (&Row, usize, &str)> {
        (0..self.problems.len()).flat_map(move |problem| {
            (self.outcomes_of(problem))
                .filter_map(move |(row, outcome)| Some((row, problem, outcome.fault.as_deref()?)))
        })
    }

    pub fn has_real_names(&self) -> bool {
        self.rows
            .iter()
            .any(|row| row.contestant.real_name.is_some())
    }
}

/// Names that would be the same on some file system get a hash of the true name.
fn page_names(contestants: &[Contestant]) -> Vec<String> {
    const MAX_LENGTH: usize = 50;
    let plain = |contestant: &Contestant| -> String {
        let safe = |c: char| {
            if c.is_alphanumeric() || c == '-' {
                c
            } else {
                '_'
            }
        };
        contestant.name.chars().map(safe).take(MAX_LENGTH).collect()
    };
    let mut uses: HashMap<String, usize> = HashMap::new();
    for contestant in contestants {
        *uses.entry(plain(contestant).to_uppercase()).or_default() += 1;
    }
    let name = |contestant: &Contestant| match plain(contestant) {
        name if uses[&name.to_uppercase()] == 1 && !name.is_empty() => format!("{name}.html"),
        name => format!(
            "{name}_.{:.12}.html",
            Digest::of_bytes(contestant.name.as_bytes())
        ),
    };
    contestants.iter().map(name).collect()
}
