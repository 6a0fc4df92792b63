//! One contestant's HTML page, in two versions: one for the jury, and one for the contestant.

use maud::{Markup, PreEscaped, html};

use super::{EXTRAS, FEEDBACK, INDEX, anchor, aside, index, known_as};
use crate::grade::Grading;
use crate::grade::board::{Board, ReportSummary, Row};
use crate::grade::spool::Spool;
use crate::problem::Problem;
use crate::report::html::{self, badge, fill};
use crate::util::error::Result;
use crate::util::text::one_line;

#[derive(Clone, Copy, PartialEq)]
pub enum Audience {
    Jury,
    /// The page has no rank, no link to another page, and nothing of anybody else.
    Owner,
}

pub fn page(
    grading: &Grading,
    board: &Board,
    row: &Row,
    spool: &Spool,
    reader: Audience,
) -> Result<String> {
    let title = one_line(grading.title);
    let unmatched: Vec<_> = row.contestant.unmatched.iter().collect();
    let body = html! {
        @if reader == Audience::Jury {
            nav {
                a href={ "../" (INDEX) } { "← Scoreboard" }
                a href={ "../" (FEEDBACK) "/" (row.page) } { "Feedback page to hand out" }
            }
        }
        header.result {
            div {
                h1 { bdi { (known_as(row)) } (aside(row)) }
                p.dim {
                    (title)
                    @if let (Audience::Jury, Some(rank)) = (reader, row.rank) {
                        " · rank " (rank) " of " (board.rows.len())
                    }
                }
            }
            p.outcome.points {
                @match &row.total {
                    Some(total) => { b { (total) } " / " (board.max_total()) }
                    None => b { "No total yet" }
                }
            }
        }
        main {
            div.tiles {
                @for (index, problem) in board.problems.iter().enumerate() {
                    (tile(index, problem, row.outcomes[index].as_ref()))
                }
            }
            (index::unmatched(&unmatched))
            @for (index, outcome) in row.outcomes.iter().enumerate() {
                @if let Some(ReportSummary { drawn, .. }) = outcome {
                    @let span = if reader == Audience::Jury { drawn.details } else { drawn.feedback };
                    div id=(anchor(index)) { (PreEscaped(spool.get(span)?)) }
                }
            }
            @if reader == Audience::Owner && !grading.show_secret {
                footer.dim { "Messages and output are shown for the sample tests only." }
            }
        }
    };
    Ok(html::page(
        &format!("{} · {title}", known_as(row)),
        EXTRAS,
        body,
    ))
}

fn tile(index: usize, problem: &Problem, outcome: Option<&ReportSummary>) -> Markup {
    let most = problem.max_score();
    html! {
        a.tile href=[outcome.map(|_| format!("#{}", anchor(index)))] {
            span.dim { (one_line(&problem.title)) }
            @match outcome {
                None => span.points { b.dim { "–" } " nothing to judge" }
                Some(ReportSummary { score: None, verdict, .. }) => span.points { b { "?" } " " (badge(*verdict)) }
                Some(ReportSummary { score: Some(score), verdict, .. }) => {
                    span.points.gauge.AC style=(fill(score.to_f64(), most.to_f64())) {
                        b { (score) } " / " (most) " " (badge(*verdict))
                    }
                }
            }
        }
    }
}
