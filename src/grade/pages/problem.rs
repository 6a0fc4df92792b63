//! One problem's section of `index.html`: a histogram of scores, its groups, and a grid of verdicts
//! by contestant and test (the "map").

use maud::{Markup, html};

use super::{anchor, index, known_as, link};
use crate::grade::board::{Board, ReportSummary, Row};
use crate::problem::Problem;
use crate::report::html::{fill, meaning};
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::text::{count, one_line};
use crate::util::units::show_time;

/// The histogram has this many bars, and one more for full marks.
const BINS: usize = 10;

/// The most tests on the map.
const MAX_COLUMNS: usize = 1000;

/// The rows of a map come in blocks. All but the first lie in a `noscript`, which costs a browser
/// with scripts next to nothing until `script.js` unwraps it.
const BLOCK: usize = 40;

/// The letter of each verdict on the map.
const MARKS: [(Verdict, &str); 9] = [
    (Verdict::Accepted, ""),
    (Verdict::PartialCredit, "P"),
    (Verdict::WrongAnswer, "W"),
    (Verdict::TimeLimit, "T"),
    (Verdict::MemoryLimit, "M"),
    (Verdict::OutputLimit, "O"),
    (Verdict::RuntimeError, "R"),
    (Verdict::JudgeError, "!"),
    (Verdict::Skipped, "·"),
];

type RankedRow<'a> = (&'a Row, &'a ReportSummary);

pub fn section(board: &Board, index: usize) -> Markup {
    let problem = &board.problems[index];
    let mut entries: Vec<RankedRow> = board.outcomes_of(index).collect();
    entries.sort_by(|a, b| b.1.score.cmp(&a.1.score));
    let scores: Vec<&Score> = entries
        .iter()
        .filter_map(|(_, o)| o.score.as_ref())
        .collect();
    html! {
        section.card id=(anchor(index)) {
            h2 { (one_line(&problem.title)) }
            p.dim {
                (one_line(&problem.id)) " · " (show_time(problem.limits.time)) " · " (problem.limits.memory)
                " · " (count(problem.tests.len(), "test")) " · " (count(entries.len(), "submission"))
                " · median " (index::median(&scores)) " of " (problem.max_score())
            }
            @if !entries.is_empty() {
                div.charts {
                    div { h3 { "Scores" } (histogram(&scores, &problem.max_score())) }
                    div { h3 { "Full marks by group" } (groups(problem, &entries)) }
                }
                h3 { "Contestants by tests" }
                (legend(&entries))
                (map(problem, index, &entries))
            }
        }
    }
}

fn histogram(scores: &[&Score], most: &Score) -> Markup {
    let floors: Vec<Score> = (0..=BINS)
        .map(|bin| &(most * &Score::whole(bin)) / &Score::whole(BINS))
        .collect();
    let mut counts = [0usize; BINS + 1];
    for &score in scores {
        counts[floors
            .partition_point(|floor| floor <= score)
            .saturating_sub(1)] += 1;
    }
    let tallest = counts.iter().copied().max().unwrap_or(0);
    html! {
        ol.histogram {
            @for (bin, (floor, number)) in floors.iter().zip(counts).enumerate() {
                @let range = floors.get(bin + 1).map_or_else(|| "full marks".to_owned(), |next| format!("{floor} to below {next}"));
                li title={ (count(number, "submission")) " with " (range) } {
                    span.column { b style=(fill(number as f64, tallest as f64)) { @if number > 0 { span { (number) } } } }
                    small { (floor) @if bin < BINS { "+" } }
                }
            }
        }
    }
}

fn groups(problem: &Problem, entries: &[RankedRow]) -> Markup {
    let scored = || {
        entries
            .iter()
            .filter(|(_, outcome)| outcome.score.is_some())
    };
    let groups = problem.scheme.groups().iter().enumerate();
    html! {
        div.shares {
            @for (at, group) in groups.filter(|(_, g)| g.parent.is_none() && !g.points.is_zero()) {
                @let points = group.points.to_f64();
                @let whole = scored().filter(|(_, outcome)| outcome.groups[at] >= points).count();
                span { (one_line(&group.name)) }
                span.dim.number { (group.points) " pts" }
                span.share style=(fill(whole as f64, scored().count() as f64)) {}
                span.number { (whole) span.dim { " of " (scored().count()) } }
            }
        }
    }
}

fn legend(entries: &[RankedRow]) -> Markup {
    let occurs = |verdict: &Verdict| {
        entries
            .iter()
            .any(|(_, outcome)| outcome.tests.contains(verdict))
    };
    html! {
        p.legend {
            @for (verdict, mark) in MARKS.iter().filter(|(verdict, _)| occurs(verdict)) {
                span { i class=(verdict) { (mark) } (meaning(*verdict)) }
            }
        }
    }
}

fn map(problem: &Problem, index: usize, entries: &[RankedRow]) -> Markup {
    let tests = &problem.tests[..problem.tests.len().min(MAX_COLUMNS)];
    let cell = (900 / tests.len().max(1)).clamp(10, 24);
    html! {
        div.scroll.map tabindex="0" style={ "--cell:" (cell) "px;--tests:" (tests.len()) } {
            div.names { span {} @for test in tests { span { (one_line(&test.name)) } } }
            @for (at, block) in entries.chunks(BLOCK).enumerate() {
                @let rows = rows(block, index, tests.len());
                div.block style={ "--rows:" (block.len()) } {
                    @if at == 0 { (rows) } @else { noscript { (rows) } }
                }
            }
        }
        @if tests.len() < problem.tests.len() { p.dim { "The map shows the first " (tests.len()) " tests." } }
    }
}

fn rows(entries: &[RankedRow], problem: usize, columns: usize) -> Markup {
    html! {
        @for (row, outcome) in entries {
            a href=(link(row, problem)) {
                span {
                    bdi { (known_as(row)) }
                    b { @if let Some(score) = &outcome.score { (score) } @else { "?" } }
                }
                (cells(outcome, columns))
            }
        }
    }
}

/// One element for each stretch of equal verdicts, which keeps a large map light.
fn cells(outcome: &ReportSummary, columns: usize) -> Markup {
    let mark = |verdict| {
        MARKS
            .iter()
            .find(|mark| mark.0 == verdict)
            .map_or("", |mark| mark.1)
    };
    html! {
        @if outcome.tests.iter().all(|&verdict| verdict == Verdict::Skipped) {
            em class=(outcome.verdict) { (meaning(outcome.verdict)) }
        } @else {
            @for stretch in outcome.tests[..columns].chunk_by(|a, b| a == b) {
                i class=(stretch[0]) style={ "--n:" (stretch.len()) } { (mark(stretch[0]).repeat(stretch.len())) }
            }
        }
    }
}
