//! `index.html`: the scoreboard, and the other results for the whole class.

use maud::{Markup, html};

use super::{DETAILS, EXTRAS, anchor, aside, known_as, link, pair_path, percent, problem};
use crate::grade::board::{Board, Row};
use crate::grade::find::Unmatched;
use crate::grade::history::Move;
use crate::grade::similar::{MAX_PAIRS, MIN_LIKENESS, SimilarPair};
use crate::grade::{CSV, GradedClass, Grading, RESULTS, XLSX};
use crate::report::html::{self, PageAssets, badge, fill};
use crate::sandbox::SandboxMode;
use crate::score::Score;
use crate::score::verdict::Verdict;
use crate::util::text::{count, one_line, printable};

/// How many rows a list of files or of judge errors may have. `results.json` has them all.
const MAX_LISTED: usize = 2000;

pub fn page(grading: &Grading, graded: &GradedClass) -> String {
    let (board, title) = (&graded.board, one_line(grading.title));
    let files = board.unmatched();
    let moved = graded.moves.as_deref().unwrap_or_default();
    let body = html! {
        header.top {
            h1 { (title) }
            p.downloads { @for file in [XLSX, CSV, RESULTS] { a href=(file) { (file) } " " } }
        }
        nav {
            @for (index, problem) in board.problems.iter().enumerate() {
                a href={ "#" (anchor(index)) } { (one_line(&problem.title)) }
            }
            a href="#similar" { "Similar sources " b { (graded.pairs.len()) } }
            @if !files.is_empty() { a href="#unmatched" { "Unmatched files " b { (files.len()) } } }
            @if !moved.is_empty() { a href="#moved" { "Moved scores " b { (moved.len()) } } }
        }
        main {
            (notices(board))
            (tiles(board))
            (scoreboard(board))
            @for index in 0..board.problems.len() { (problem::section(board, index)) }
            (similar(board, &graded.pairs))
            (unmatched(&files))
            (moves(moved))
            (faults(board))
        }
    };
    let script = Some(include_str!("script.js"));
    html::page(&title, PageAssets { script, ..EXTRAS }, body)
}

fn notices(board: &Board) -> Markup {
    let mut outcomes = board
        .rows
        .iter()
        .flat_map(|row| row.outcomes.iter().flatten());
    html! {
        @if let faults @ 1.. = board.faults().count() {
            p.notice.JE role="alert" {
                b { "These results are not final. " }
                "The judge or a jury program failed on " a href="#faults" { (count(faults, "submission")) } "."
            }
        }
        @if outcomes.any(|outcome| outcome.sandbox == SandboxMode::None) {
            p.notice.PC { "The sandbox was off, so the programs were not confined." }
        }
    }
}

/// The median of `scores`, which are in order.
pub fn median(scores: &[&Score]) -> String {
    let middle = |at: usize| scores.get(at / 2).copied();
    match middle(scores.len().saturating_sub(1)).zip(middle(scores.len())) {
        Some((low, high)) => (&(low + high) / &Score::whole(2)).to_string(),
        None => "–".to_owned(),
    }
}

fn tiles(board: &Board) -> Markup {
    let present = || board.rows.iter().filter(|row| !row.contestant.absent);
    let totals: Vec<&Score> = present().filter_map(|row| row.total.as_ref()).collect();
    let outcomes = || {
        board
            .rows
            .iter()
            .flat_map(|row| row.outcomes.iter().flatten())
    };
    let accepted = outcomes()
        .filter(|o| o.verdict == Verdict::Accepted)
        .count();
    let absent = board.rows.len() - present().count();
    let absent = if absent > 0 {
        format!("and {absent} absent")
    } else {
        String::new()
    };
    let out_of = format!("/ {}", board.max_total());
    let tiles = [
        ("Contestants", present().count().to_string(), absent),
        (
            "Submissions",
            outcomes().count().to_string(),
            format!("of which {accepted} accepted"),
        ),
        ("Median total", median(&totals), out_of.clone()),
        ("Best total", median(&totals[..totals.len().min(1)]), out_of),
    ];
    html! {
        div.tiles {
            @for (label, figure, note) in tiles {
                div.tile { span.dim { (label) } span.points { b { (figure) } " " (note) } }
            }
        }
    }
}

fn scoreboard(board: &Board) -> Markup {
    let maxima: Vec<Score> = board.problems.iter().map(|p| p.max_score()).collect();
    let most = board.max_total();
    html! {
        section.card #scoreboard {
            header.top {
                h2 { "Scoreboard" }
                p.dim #shown role="status" {}
                input #search type="search" placeholder="Search names" aria-label="Search names" hidden;
            }
            div.scroll {
                table.board {
                    thead { tr {
                        th.number aria-sort="ascending" data-first="ascending" { button { "Rank" } }
                        th data-first="ascending" { button { "Name" } }
                        th { button { "Total" } small { "of " (most) } }
                        @for (problem, most) in board.problems.iter().zip(&maxima) {
                            th { button { (one_line(&problem.title)) } small { "of " (most) } }
                        }
                    } }
                    tbody { @for row in &board.rows { (board_row(row, &maxima, most.to_f64())) } }
                }
            }
        }
    }
}

fn board_row(row: &Row, maxima: &[Score], most: f64) -> Markup {
    html! {
        tr {
            td.number data-value=[row.rank] { @if let Some(rank) = row.rank { (rank) } @else { "?" } }
            th scope="row" { a href={ (DETAILS) "/" (row.page) } { bdi { (known_as(row)) } } (aside(row)) }
            td data-value=[row.total.as_ref().map(Score::to_f64)] {
                @match &row.total {
                    Some(total) => b.gauge.total style=(fill(total.to_f64(), most)) { (total) }
                    None => (badge(Verdict::JudgeError))
                }
            }
            @for (index, most) in maxima.iter().enumerate() {
                @if let Some(outcome) = &row.outcomes[index] {
                    @let points = outcome.score.as_ref().map(Score::to_f64);
                    @let is_whole = outcome.score.as_ref() == Some(most);
                    td data-value=[points] {
                        a.score.whole[is_whole] href=(link(row, index)) style=(fill(points.unwrap_or(0.0), most.to_f64())) {
                            @if let Some(score) = &outcome.score { (score) } @else { "?" }
                            " " small class=(outcome.verdict) { (outcome.verdict) }
                        }
                    }
                } @else {
                    td.none title="Nothing to judge" { "–" }
                }
            }
        }
    }
}

/// A card with a table of `rows`, if there are any.
fn listed(
    id: &str,
    title: &str,
    about: &str,
    headings: &[&str],
    rows: impl Iterator<Item = Markup>,
) -> Markup {
    let mut rows = rows.peekable();
    html! {
        @if rows.peek().is_some() {
            section.card id=(id) {
                h2 { (title) }
                p.dim { (about) }
                div.scroll { table.list {
                    thead { tr { @for heading in headings { th { (heading) } } } }
                    tbody { @for row in rows.by_ref().take(MAX_LISTED) { tr { (row) } } }
                } }
                @if let more @ 1.. = rows.count() { p.dim { "And " (more) " more." } }
            }
        }
    }
}

fn similar(board: &Board, pairs: &[SimilarPair]) -> Markup {
    let least = percent(MIN_LIKENESS);
    let about = format!(
        "A lead for a person to follow, not proof; it changes no score. Names, comments, layout, the \
         order of functions and code that many share do not count. Listed from {least}, and up to \
         {MAX_PAIRS} pairs for each problem."
    );
    let row = |(place, pair): (usize, &SimilarPair)| {
        html! {
            td { b.gauge.total style=(fill(pair.likeness, 1.0)) { (percent(pair.likeness)) } }
            td { (one_line(&board.problems[pair.problem].title)) }
            @for row in pair.rows { td { bdi { (known_as(&board.rows[row])) } } }
            td { a href=(pair_path(place)) { "Side by side" } }
        }
    };
    let headings = ["Likeness", "Problem", "First", "Second", "Sources"];
    html! {
        (listed("similar", "Similar sources", &about, &headings, pairs.iter().enumerate().map(row)))
        @if pairs.is_empty() {
            section.card #similar { h2 { "Similar sources" } p.dim { "No two sources are " (least) " alike." } }
        }
    }
}

pub fn unmatched(files: &[&Unmatched]) -> Markup {
    let row = |file: &&Unmatched| {
        html! { td.path { (one_line(&file.path)) } td { (one_line(&file.reason)) } }
    };
    let about = "These were handed in, but not judged.";
    listed(
        "unmatched",
        "Unmatched files",
        about,
        &["File", "Reason"],
        files.iter().map(row),
    )
}

fn moves(moves: &[Move]) -> Markup {
    let row = |moved: &Move| {
        html! {
            td { (one_line(&moved.name)) } td { (one_line(&moved.problem)) }
            @for score in moved.in_words() { td { (score) } }
        }
    };
    let headings = ["Name", "Problem", "Before", "Now"];
    listed(
        "moved",
        "Moved scores",
        "Since the last grading.",
        &headings,
        moves.iter().map(row),
    )
}

fn faults(board: &Board) -> Markup {
    let row = |(row, problem, words): (&Row, usize, &str)| {
        html! {
            td { a href=(link(row, problem)) { (known_as(row)) } }
            td { (one_line(&board.problems[problem].title)) }
            td { pre.words { (printable(words)) } }
        }
    };
    let about = "These have no score yet. Mend the cause and grade again; only they will be run.";
    listed(
        "faults",
        "Judge errors",
        about,
        &["Name", "Problem", "Cause"],
        board.faults().map(row),
    )
}
