//! Shrinks an input by making its numbers smaller.

use std::collections::BTreeMap;

use super::renumber::{cells, runs};
use crate::setter::tokens::{Edit, Span, TokenizedText, put};

/// How many runs of lines have their columns lowered.
const RUNS: usize = 20;

/// Lines with more tokens than this are lowered as a whole, not by columns.
const FIELDS: usize = 8;

/// In an input of no more tokens than this, its first numbers are lowered along with each other.
const PAIRED: usize = 80;

/// A greater number is not lowered by one at a time, which could go on for millions of steps.
const STEPWISE: i128 = 20;

/// Plainer values for one token, the plainest first.
pub fn plainer(text: &TokenizedText, token: &Span) -> Vec<Edit> {
    let Some(value) = text.number(token) else {
        return Vec::new();
    };
    let sign = if value < 0.0 { "-" } else { "" };
    let powers = (1..19).map(|power| 10i128.pow(power));
    let sizes = [0, 1, 2, 3]
        .into_iter()
        .chain(powers)
        .filter(|&it| (it as f64) < value.abs());
    let mut values: Vec<String> = sizes
        .map(|size| format!("{}{size}", if size == 0 { "" } else { sign }))
        .collect();
    if text.integer(token).is_none() {
        values.extend([0, 1, 2].map(|decimals| format!("{value:.decimals$}")));
    }
    values
        .into_iter()
        .map(|value| vec![put(token, value)])
        .collect()
}

/// Lowers numbers that may hold each other up: whole columns, equal values, and a total with a part.
pub fn together(text: &TokenizedText) -> Vec<Edit> {
    let integers = |tokens: Vec<&Span>| -> Vec<(Span, i128)> {
        tokens
            .into_iter()
            .filter_map(|it| Some((it.clone(), text.integer(it)?)))
            .collect()
    };
    let mut sets = Vec::new();
    for lines in runs(text, text.lines.len().min(1)).take(RUNS) {
        let all: Vec<usize> = (0..text.lines[lines.start].tokens.len()).collect();
        let columns = all
            .chunks(1)
            .filter(|_| all.len() <= FIELDS && lines.len() > 1);
        sets.extend(
            columns
                .chain([&all[..]])
                .map(|it| integers(cells(text, lines.clone(), it).collect())),
        );
    }
    let all = integers(text.tokens().take(PAIRED).collect());
    let mut equal: BTreeMap<i128, Vec<_>> = BTreeMap::new();
    for it in all.iter().filter(|it| it.1.abs() > 1) {
        equal.entry(it.1).or_default().push(it.clone());
    }
    sets.extend(equal.into_values().rev());
    let mut large = integers(text.tokens().collect());
    large.retain(|it| it.1.abs() >= 100);
    sets.insert(0, large);
    let mut edits = Vec::new();
    for set in sets.iter().filter(|set| set.len() > 1) {
        let least = set.iter().map(|it| it.1).min().unwrap_or(0).max(1);
        let ways: [&dyn Fn(i128) -> i128; 7] = [
            &|_| 0,
            &|value| value.signum(),
            &|value| value - (least - 1),
            &|value| value / 1000 + (value % 1000).signum(),
            &|value| value / 10 + (value % 10).signum(),
            &|value| value - value / 2,
            &|value| value - i128::from((2..=STEPWISE).contains(&value)),
        ];
        edits.extend(ways.map(|way| {
            set.iter()
                .map(|(token, value)| put(token, way(*value)))
                .collect()
        }));
    }
    let on_first_line = text.lines.first().map_or(0, |line| line.tokens.len());
    for (at, (total, whole)) in all.iter().enumerate().take(on_first_line.min(FIELDS)) {
        for (part, share) in all[at + 1..]
            .iter()
            .filter(|it| (1..=*whole).contains(&it.1))
        {
            let less = |by: i128| vec![put(total, whole - by), put(part, share - by)];
            edits.extend([less(*share), less((share + 1) / 2)]);
            edits.extend((*share <= STEPWISE).then(|| less(1)));
        }
    }
    edits
}
