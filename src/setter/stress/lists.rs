//! Shrinks an input's lists: guesses which number is the length of which lists, then removes
//! elements and lowers that number to match.

use std::ops::Range;

use super::renumber::{self, Indices};
use crate::setter::tokens::{Edit, Line, Span, TokenizedText, put};

/// Counts are looked for on this many lines at the start, and as many where the width changes.
pub const COUNT_LINES: usize = 60;

/// On a longer line, only the first token can be a count.
pub const FIELDS: usize = 6;

/// A list is cut into no more chunks than this at a time, until it is shorter.
const MAX_CHUNKS: usize = 128;

/// With more lists of a count's length than this, they are not tried in every combination.
const COMBINED: usize = 4;

/// The place of a number that may announce lists.
#[derive(Clone, Copy)]
pub struct Count {
    pub line: usize,
    pub token: usize,
}

/// Something of as many elements as a count says.
#[derive(Clone)]
enum List {
    Letters(Span),
    /// The tokens of a line after the first `skip`, `each` to an element.
    Tokens {
        line: usize,
        skip: usize,
        each: usize,
    },
    /// The line at which each element begins, and that after the last.
    Records(Vec<usize>),
    /// One line fewer than the count: the edges of a tree. The elements are its vertices.
    Edges(Range<usize>),
}

/// A count, the lists that it may announce, and the numbers that may be indices into them.
pub struct Shape {
    count: Count,
    lists: Vec<List>,
    indices: Vec<Indices>,
}

impl Count {
    pub fn value(self, text: &TokenizedText) -> Option<usize> {
        let value = text.integer(text.lines.get(self.line)?.tokens.get(self.token)?)?;
        usize::try_from(value)
            .ok()
            .filter(|it| (1..=text.bytes.len()).contains(it))
    }

    /// The edit that adds `step` to it, and changes nothing else.
    pub fn moved(self, text: &TokenizedText, step: i128) -> Edit {
        let token = &text.lines[self.line].tokens[self.token];
        vec![put(token, text.integer(token).unwrap_or(0) + step)]
    }

    /// The values of the other numbers on its line that may be counts.
    pub fn siblings(self, text: &TokenizedText) -> impl Iterator<Item = usize> {
        let tokens = 0..width(&text.lines[self.line]);
        let is_record = tokens.len() <= FIELDS;
        let others = tokens.filter(move |&token| is_record && token != self.token);
        others.filter_map(move |token| Count { token, ..self }.value(text))
    }
}

pub fn width(line: &Line) -> usize {
    line.tokens.len()
}

pub fn counts(text: &TokenizedText) -> Vec<Count> {
    let lines = &text.lines;
    let changes = (COUNT_LINES..lines.len().saturating_sub(1))
        .filter(|&at| width(&lines[at]) != width(&lines[at + 1]));
    let chosen = (0..lines.len().min(COUNT_LINES)).chain(changes.take(COUNT_LINES));
    let on_line = |line: usize| {
        let tokens = if width(&lines[line]) > FIELDS {
            1
        } else {
            width(&lines[line])
        };
        (0..tokens).map(move |token| Count { line, token })
    };
    chosen
        .flat_map(on_line)
        .filter(|count| count.value(text).is_some())
        .collect()
}

/// Ranges of `size` among `length` things, from the end, where the fewest indices change.
pub fn chunks(length: usize, size: usize) -> impl Iterator<Item = Range<usize>> {
    let from_the_end = (1..=length).rev().step_by(size);
    from_the_end
        .map(move |end| end.saturating_sub(size)..end)
        .take(MAX_CHUNKS)
}

/// The likelier first.
pub fn shapes(text: &TokenizedText, count: Count) -> Vec<Shape> {
    let Some(length) = count.value(text) else {
        return Vec::new();
    };
    let (within, records) = (
        within_lines(text, count, length),
        records(text, count, length),
    );
    let mut sets: Vec<Vec<List>> = records.iter().map(|it| vec![it.clone()]).collect();
    if within.len() <= COMBINED {
        let mut masks: Vec<u32> = (1..1 << within.len()).collect();
        masks.sort_by_key(|mask| std::cmp::Reverse(mask.count_ones()));
        let of_mask = |mask: u32| {
            (0..within.len())
                .filter(|at| mask >> at & 1 == 1)
                .map(|at| within[at].clone())
                .collect()
        };
        sets.extend(masks.into_iter().map(of_mask));
    } else {
        // The rows of a grid, which may be told from a list beside them by coming first or last.
        sets.extend(
            [
                &within[..],
                &within[1..],
                &within[..within.len() - 1],
                &within[..1],
                &within[..2],
            ]
            .map(Vec::from),
        );
    }
    if !within.is_empty() {
        let with_each = records
            .iter()
            .take(2)
            .map(|it| [&within[..], std::slice::from_ref(it)].concat());
        sets.extend(with_each);
    }
    // The vertices of a graph are often in no list, and occur only as indices.
    sets.extend((count.line < 2).then(Vec::new));
    let indices = renumber::candidates(text, count, length);
    let shape = |lists| Shape {
        count,
        lists,
        indices: indices.clone(),
    };
    sets.into_iter().map(shape).collect()
}

/// Strings and rows of `length` that follow the count. Those of a count past the first line have to
/// follow it closely.
fn within_lines(text: &TokenizedText, count: Count, length: usize) -> Vec<List> {
    let mut lists = Vec::new();
    let reach = if count.line < 2 { usize::MAX } else { 3 };
    for (line, Line { tokens, .. }) in text.lines.iter().enumerate().skip(count.line).take(reach) {
        let skip = if line == count.line {
            count.token + 1
        } else {
            0
        };
        let rest = &tokens[skip..];
        let is_string = |token: &&Span| {
            token.len() == length && (rest.len() == 1 || text.number(token).is_none())
        };
        lists.extend(
            rest.iter()
                .filter(is_string)
                .filter(|_| length > 1)
                .cloned()
                .map(List::Letters),
        );
        // Rows as short as records are lists only if their neighbours are of another width.
        let each = [1, 2]
            .into_iter()
            .find(|each| rest.len() == each * length && (*each == 1 || line <= count.line + 1));
        lists.extend(each.map(|each| List::Tokens { line, skip, each }));
    }
    lists
}

/// Runs of `length` lines, or of `length` records of several lines, that the count may announce.
fn records(text: &TokenizedText, count: Count, length: usize) -> Vec<List> {
    let (lines, next) = (&text.lines, count.line + 1);
    // A list may also begin after those that the count's neighbours announce, or a line or two on.
    let mut starts = vec![next, next + 1];
    starts.extend(count.siblings(text).map(|size| next + size));
    if count.line == 0 {
        let changes = (2..lines.len()).filter(|&at| width(&lines[at]) != width(&lines[at - 1]));
        starts.extend(changes.take(4));
    }
    let mut found: Vec<Vec<usize>> = Vec::new();
    let mut lists = Vec::new();
    for start in starts.into_iter().filter(|&start| start < lines.len()) {
        // A record has some lines of its own, and as many as one of its first line's numbers says.
        let fields = (0..width(&lines[start]).min(3)).map(Some);
        let layouts = [None]
            .into_iter()
            .chain(fields)
            .flat_map(|field| (1..=3).map(move |own| (field, own)));
        for bounds in layouts.filter_map(|(field, own)| walk(text, start, length, field, own)) {
            let is_single = bounds[length] - start == length;
            let is_even = bounds[..length]
                .iter()
                .all(|&at| width(&lines[at]) == width(&lines[start]));
            let is_ended = lines
                .get(bounds[length])
                .is_none_or(|it| width(it) != width(&lines[start]));
            let fits = match start == next {
                true => is_single || is_even && (is_ended || count.line == 0),
                false => is_even && (is_ended || count.line == 0),
            };
            if fits && !found.contains(&bounds) {
                found.push(bounds);
            }
        }
        let edges = lines
            .get(start..start + length - 1)
            .filter(|_| length > 1 && count.line < 2);
        if edges.is_some_and(|edges| edges.iter().all(|it| (2..=3).contains(&width(it)))) {
            lists.push(List::Edges(start..start + length - 1));
        }
    }
    found
        .into_iter()
        .map(List::Records)
        .chain(lists.into_iter().take(2))
        .collect()
}

/// Where each of `length` records begins and the last ends, if they all fit.
fn walk(
    text: &TokenizedText,
    start: usize,
    length: usize,
    field: Option<usize>,
    own: usize,
) -> Option<Vec<usize>> {
    let mut bounds = vec![start];
    for record in 0..length {
        let first = text.lines.get(bounds[record])?;
        let announced = field.map_or(Some(0), |field| {
            usize::try_from(text.integer(first.tokens.get(field)?)?).ok()
        })?;
        bounds.push(
            Some(bounds[record].checked_add(announced)?.checked_add(own)?)
                .filter(|&end| end <= text.lines.len())?,
        );
    }
    Some(bounds)
}

impl List {
    /// The edit that drops these elements, if it can.
    fn without(&self, text: &TokenizedText, gone: &Range<usize>) -> Option<Edit> {
        let span = match self {
            List::Letters(word) => word.start + gone.start..word.start + gone.end,
            List::Tokens { line, skip, each } => {
                text.lines[*line].span_of(skip + gone.start * each..skip + gone.end * each)
            }
            List::Records(bounds) => text.span_of(bounds[gone.start]..bounds[gone.end]),
            List::Edges(lines) => return renumber::contract(text, lines.clone(), gone),
        };
        Some(vec![put(&span, "")])
    }

    /// The part of an edit that repeats its last element.
    fn grown(&self, text: &TokenizedText) -> Option<(Span, Vec<u8>)> {
        let last = match self {
            List::Letters(word) => word.end - 1..word.end,
            List::Tokens { line, each, .. } => {
                let tokens = &text.lines[*line].tokens;
                let last = tokens[tokens.len() - each].start..tokens[tokens.len() - 1].end;
                return Some((last.end..last.end, [b" ", text.get(&last)].concat()));
            }
            List::Records(bounds) => {
                text.span_of(bounds[bounds.len() - 2]..bounds[bounds.len() - 1])
            }
            List::Edges(_) => return None,
        };
        Some((last.end..last.end, text.get(&last).into()))
    }
}

impl Shape {
    pub fn has_lists(&self) -> bool {
        !self.lists.is_empty()
    }

    /// The edit that raises the count and repeats the last element. Unlike dropping one, it leaves
    /// every index right, so one run of the validator can confirm the shape.
    pub fn grown(&self, text: &TokenizedText) -> Option<Edit> {
        let copies = self.lists.iter().map(|list| list.grown(text));
        copies
            .chain(self.count.moved(text, 1).into_iter().map(Some))
            .collect()
    }

    /// The edits that drop these elements: one that only lowers the count, and then those that
    /// also mend what else may depend on them.
    pub fn without(&self, text: &TokenizedText, gone: Range<usize>) -> Vec<Edit> {
        let length = self.count.value(text).unwrap_or(gone.end);
        let cuts = self.lists.iter().map(|list| list.without(text, &gone));
        let Some(cuts) = cuts.collect::<Option<Vec<Edit>>>() else {
            return Vec::new();
        };
        let plain = [self.count.moved(text, -(gone.len() as i128)), cuts.concat()].concat();
        let renumbered = self
            .indices
            .iter()
            .map(|it| it.after_dropping(text, &gone, length));
        let mendings: Vec<Edit> = [Vec::new()]
            .into_iter()
            .chain(renumbered.filter(|it| !it.is_empty()))
            .collect();
        let totals = self.totals(text, &gone);
        let with_totals = totals.iter().flat_map(|total| {
            mendings
                .iter()
                .take(3)
                .map(|it| [&it[..], std::slice::from_ref(total)].concat())
        });
        let all = mendings.iter().cloned().chain(with_totals);
        all.map(|mending| [plain.clone(), mending].concat())
            .collect()
    }

    /// For each neighbour of the count that may be a total over the records: it, less their share.
    fn totals(&self, text: &TokenizedText, gone: &Range<usize>) -> Edit {
        let ([List::Records(bounds)], 0) = (&self.lists[..], self.count.line) else {
            return Vec::new();
        };
        let mut totals = Vec::new();
        let neighbours = text.lines[0]
            .tokens
            .iter()
            .enumerate()
            .filter(|it| it.0 != self.count.token);
        for (_, total) in neighbours.take(FIELDS) {
            for field in 0..width(&text.lines[bounds[0]]).min(3) {
                let sum = |records: Range<usize>| -> Option<i128> {
                    bounds[records]
                        .iter()
                        .map(|&at| text.integer(text.lines[at].tokens.get(field)?))
                        .sum()
                };
                if let (Some(value), Some(whole), Some(share @ 1..)) = (
                    text.integer(total),
                    sum(0..bounds.len() - 1),
                    sum(gone.clone()),
                ) {
                    totals.extend((value >= whole).then(|| put(total, value - share)));
                }
            }
        }
        totals
    }
}
