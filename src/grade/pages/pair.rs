//! Two similar sources side by side, with the passages that they share marked and numbered.

use std::collections::HashSet;

use maud::{Markup, html};

use super::{EXTRAS, INDEX, aside, known_as, link, percent};
use crate::grade::board::Board;
use crate::grade::similar::{SimilarPair, changed_tokens, compared};
use crate::report::html::{self, code};
use crate::report::lexer::Syntax;
use crate::util::text::{count, one_line, printable};

pub fn page(board: &Board, pair: &SimilarPair) -> String {
    let [first, second] = pair.rows.map(|row| known_as(&board.rows[row]));
    let title = format!("{first} and {second}");
    let files = pair
        .rows
        .map(|row| compared(&board.rows[row].contestant.work[&pair.problem].source));
    let drawn = files
        .each_ref()
        .map(|file| printable(code::shown(&file.text)));
    let sources = [0, 1].map(|side| (Syntax::of(&files[side].name), &*drawn[side]));
    let changed = changed_tokens(sources, &pair.passages);
    let body = html! {
        nav { a href={ "../" (INDEX) "#similar" } { "← Similar sources" } }
        header.result {
            div {
                h1 { bdi { (first) } " and " bdi { (second) } }
                p.dim { (one_line(&board.problems[pair.problem].title)) " · " (count(pair.passages.len(), "shared passage")) }
            }
            p.outcome.points { b { (percent(pair.likeness)) } " alike" }
        }
        p.notice.SKIP {
            "A lead, not proof. Marked lines are the same but for names, comments and layout, "
            "and the words that differ in them are underlined. "
            "Code that much of the class has is not marked. A passage's number leads to its counterpart."
        }
        main.sides { (side(board, pair, 0, &changed[0])) (side(board, pair, 1, &changed[1])) }
    };
    html::page(&title, EXTRAS, body)
}

fn side(board: &Board, pair: &SimilarPair, side: usize, changed: &HashSet<usize>) -> Markup {
    let row = &board.rows[pair.rows[side]];
    let work = &row.contestant.work[&pair.problem];
    let file = compared(&work.source);
    let line = |line: usize, tokens: Markup| {
        let holding = || {
            (1..)
                .zip(&pair.passages)
                .filter(|(_, passage)| passage[side].contains(&line))
        };
        html! {
            span.line.shared[holding().next().is_some()] {
                span.tags {
                    @for (number, _) in holding().filter(|(_, passage)| *passage[side].start() == line) {
                        a id={ "s" (side) "-" (number) } href={ "#s" (1 - side) "-" (number) } { (number) }
                    }
                }
                (tokens)
            }
        }
    };
    html! {
        section.card {
            h2 { a href={ "../" (link(row, pair.problem)) } { bdi { (known_as(row)) } } (aside(row)) }
            p.dim { bdi { (one_line(&work.path)) } }
            (code::marked_listing(&file.name, &file.text, changed, line))
        }
    }
}
