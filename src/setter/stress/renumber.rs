//! Guesses which numbers of an input are indices into a list, and keeps them right when it shrinks.

use std::ops::Range;

use super::lists::Count;
use crate::setter::tokens::{Edit, Line, Span, TokenizedText, put};

/// How many guesses are made for one count.
const GUESSES: usize = 12;

/// Lines with more tokens than this are rows, not records.
const FIELDS: usize = 8;

/// Some columns of a run of lines.
#[derive(Clone)]
pub struct Indices {
    lines: Range<usize>,
    columns: Vec<usize>,
    /// Whether the first element is 0 or 1.
    first: i128,
}

/// The runs of lines from `start` on that are of one width, or of nearly one if they are long.
pub fn runs(text: &TokenizedText, start: usize) -> impl Iterator<Item = Range<usize>> {
    let alike = |a: usize, b: usize| a == b || a.min(b) > 3 && a.abs_diff(b) == 1;
    let runs = text.lines[start..].chunk_by(move |a, b| alike(a.tokens.len(), b.tokens.len()));
    runs.scan(start, |at, run| {
        *at += run.len();
        Some(*at - run.len()..*at)
    })
}

/// The tokens of some columns of some lines.
pub fn cells<'a>(
    text: &'a TokenizedText,
    lines: Range<usize>,
    columns: &'a [usize],
) -> impl Iterator<Item = &'a Span> {
    let of_line = move |line: usize| {
        columns
            .iter()
            .filter_map(move |&at| text.lines[line].tokens.get(at))
    };
    lines.flat_map(of_line)
}

/// Sets of columns that may be indices into the list of `length` that `count` announces.
pub fn candidates(text: &TokenizedText, count: Count, length: usize) -> Vec<Indices> {
    let mut runs: Vec<_> = runs(text, count.line + 1).collect();
    // Indices come soon after their list, or at the end among the queries.
    if runs.len() > 4 {
        runs.drain(3..runs.len() - 1);
    }
    // The records that a neighbouring count announces may be as wide as what follows them.
    for (offset, size) in count.siblings(text).flat_map(|size| [(2, size), (1, size)]) {
        let lines = count.line + offset..count.line + offset + size;
        let is_even = |lines: &[Line]| {
            lines
                .iter()
                .all(|it| it.tokens.len() == lines[0].tokens.len())
        };
        if text.lines.get(lines.clone()).is_some_and(is_even) && !runs.contains(&lines) {
            runs.push(lines);
        }
    }
    let (mut likely, mut others) = (Vec::new(), Vec::new());
    for lines in runs.into_iter().rev() {
        let width = text.lines[lines.start].tokens.len();
        let values = |columns: &[usize]| -> Vec<_> {
            cells(text, lines.clone(), columns)
                .map(|it| text.integer(it))
                .collect()
        };
        let is_index =
            |value: &Option<i128>| value.is_some_and(|it| (0..=length as i128).contains(&it));
        let guess = |columns: Vec<usize>| Indices {
            first: i128::from(!values(&columns).contains(&Some(0))),
            lines: lines.clone(),
            columns,
        };
        let fit: Vec<usize> = (0..width)
            .filter(|&at| values(&[at]).iter().all(is_index))
            .collect();
        if fit.len() == width || width <= FIELDS && !fit.is_empty() {
            likely.push(guess(fit.clone()));
        }
        // The two ends of an edge, or one coordinate of two points.
        let pairs = (0..width).flat_map(|at| [vec![at, at + 2], vec![at, at + 1], vec![at]]);
        for columns in
            pairs.filter(|it| width <= FIELDS && *it != fit && it.iter().all(|&at| at < width))
        {
            match columns.iter().all(|at| fit.contains(at)) {
                true if columns.len() == 2 => likely.push(guess(columns)),
                // A column may also hold indices into other lists.
                _ if width > 3 && values(&columns).iter().any(is_index) => {
                    others.push(guess(columns))
                }
                true => others.push(guess(columns)),
                false => {}
            }
        }
    }
    others.sort_by_key(|it| {
        (
            it.columns.len() != 2,
            it.columns.last().map(|last| last - it.columns[0] != 2),
        )
    });
    likely.into_iter().chain(others).take(GUESSES).collect()
}

impl Indices {
    /// Moves those past the `gone` elements down, and those among them to a neighbour.
    pub fn after_dropping(&self, text: &TokenizedText, gone: &Range<usize>, length: usize) -> Edit {
        let moved = |token: &Span| {
            let at = usize::try_from(text.integer(token)? - self.first).ok()?;
            let new = match at {
                _ if at < gone.start || at >= length => return None,
                _ if at < gone.end => gone.start.saturating_sub(1),
                _ => at - gone.len(),
            };
            (new != at).then(|| put(token, new as i128 + self.first))
        };
        cells(text, self.lines.clone(), &self.columns)
            .filter_map(moved)
            .collect()
    }
}

/// Drops the vertices `gone` from the tree whose edges are `lines`, each by merging it into a
/// neighbour along an edge that goes too.
pub fn contract(text: &TokenizedText, lines: Range<usize>, gone: &Range<usize>) -> Option<Edit> {
    let ends: Vec<i128> = cells(text, lines.clone(), &[0, 1])
        .map(|it| text.integer(it))
        .collect::<Option<_>>()?;
    let (first, vertices) = (i128::from(!ends.contains(&0)), lines.len() + 1);
    let vertex = |end: &i128| {
        usize::try_from(end - first)
            .ok()
            .filter(|&it| it < vertices)
    };
    let ends: Vec<usize> = ends.iter().map(vertex).collect::<Option<_>>()?;
    let mut merged_into: Vec<usize> = (0..vertices).collect();
    let mut edit = Vec::new();
    for (line, ends) in lines.clone().zip(ends.chunks(2)) {
        let [a, b] = [ends[0], ends[1]].map(|end| root(&mut merged_into, end));
        if let Some((from, to)) = [(a, b), (b, a)]
            .into_iter()
            .find(|it| a != b && gone.contains(&it.0))
        {
            merged_into[from] = to;
            edit.push(put(&text.lines[line].span, ""));
        }
    }
    if edit.len() != gone.len() {
        return None;
    }
    for (token, &end) in cells(text, lines, &[0, 1]).zip(&ends) {
        let kept = root(&mut merged_into, end);
        let moved = if kept >= gone.end {
            kept - gone.len()
        } else {
            kept
        };
        edit.push(put(token, moved as i128 + first));
    }
    Some(edit)
}

fn root(parents: &mut [usize], mut vertex: usize) -> usize {
    while parents[vertex] != vertex {
        parents[vertex] = parents[parents[vertex]];
        vertex = parents[vertex];
    }
    vertex
}
