//! Writes the class's web pages: the index, two pages for each contestant, and one for each pair.
//!
//! The index holds no source and no message, so that it opens at once for any size of class.

mod contestant;
mod index;
mod pair;
mod problem;

use std::collections::BTreeSet;
use std::fs::Metadata;

use maud::{Markup, html};
use rayon::prelude::*;

use super::board::Row;
use super::spool::Spool;
use super::{GradedClass, Grading};
use crate::program::build::Source;
use crate::report::Report;
use crate::report::html::{self, PageAssets};
use crate::util::disk;
use crate::util::error::Result;
use crate::util::text::one_line;
use contestant::Audience;

pub const INDEX: &str = "index.html";
pub const FEEDBACK: &str = "feedback";
const DETAILS: &str = "details";
const SIMILAR: &str = "similar";

const EXTRAS: PageAssets = PageAssets {
    style: include_str!("style.css"),
    script: None,
};

/// One submission as the jury sees it, and as its owner does.
pub fn submission(
    grading: &Grading,
    problem: usize,
    report: &Report,
    source: &Source,
) -> [String; 2] {
    let title = &grading.problems[problem].title;
    let sources = html::sources(&source.files);
    let draw = |report| html::article(title, report, &sources).into_string();
    let details = draw(report);
    match grading.show_secret {
        true => [details.clone(), details],
        false => [details, draw(&report.without_secrets())],
    }
}

/// Writes all pages, removes those of `earlier` that are now stale, and returns the new ones.
pub fn write(
    grading: &Grading,
    graded: &GradedClass,
    spool: &Spool,
    earlier: &BTreeSet<String>,
) -> Result<BTreeSet<String>> {
    let write = |path: String, page: String| {
        // Reading a page is much cheaper than replacing it, which waits for the disk.
        let place = grading.out.join(&path);
        let is_as_long = |old: Metadata| old.is_file() && old.len() == page.len() as u64;
        let is_there = place.symlink_metadata().is_ok_and(is_as_long)
            && std::fs::read(&place).is_ok_and(|old| old == page.as_bytes());
        match is_there {
            true => Ok(path),
            false => disk::write(&place, page.as_bytes()).map(|()| path),
        }
    };
    let readers = [(DETAILS, Audience::Jury), (FEEDBACK, Audience::Owner)];
    let of_rows = graded.board.rows.par_iter().flat_map_iter(|row| {
        readers.map(|(folder, reader)| {
            let page = contestant::page(grading, &graded.board, row, spool, reader)?;
            write(format!("{folder}/{}", row.page), page)
        })
    });
    let of_pairs = graded
        .pairs
        .par_iter()
        .enumerate()
        .map(|(place, pair)| write(pair_path(place), pair::page(&graded.board, pair)));
    let written: BTreeSet<String> = of_rows.chain(of_pairs).collect::<Result<_>>()?;
    write(INDEX.to_owned(), index::page(grading, graded))?;
    for folder in [DETAILS, FEEDBACK, SIMILAR] {
        for entry in std::fs::read_dir(grading.out.join(folder))
            .into_iter()
            .flatten()
            .flatten()
        {
            let path = format!("{folder}/{}", entry.file_name().to_string_lossy());
            if earlier.contains(&path) && !written.contains(&path) {
                let _ = std::fs::remove_file(entry.path());
            }
        }
    }
    Ok(written)
}

fn pair_path(place: usize) -> String {
    format!("{SIMILAR}/{}.html", place + 1)
}

/// The id of a problem's section, on the index and on a contestant's page.
fn anchor(problem: usize) -> String {
    format!("p{}", problem + 1)
}

/// The link from the index to a contestant's submission.
fn link(row: &Row, problem: usize) -> String {
    format!("{DETAILS}/{}#{}", row.page, anchor(problem))
}

/// The real name if it is known, and otherwise that of the hand-in.
fn known_as(row: &Row) -> String {
    one_line(
        row.contestant
            .real_name
            .as_ref()
            .unwrap_or(&row.contestant.name),
    )
}

/// What is to be said of a contestant after [`known_as`].
fn aside(row: &Row) -> Markup {
    html! {
        @if row.contestant.real_name.is_some() { " " bdi.dim { (one_line(&row.contestant.name)) } }
        @if row.contestant.absent { " " span.badge.SKIP { "absent" } }
    }
}

fn percent(share: f64) -> String {
    format!("{:.0}%", share * 100.0)
}
