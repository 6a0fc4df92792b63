//! Collects patterns from the correct outputs: which values and letters occur where, which lines
//! are permutations, and how "no solution" is written.

use std::collections::{BTreeSet, HashMap};

use super::reference_output::ReferenceOutput;
use crate::setter::tokens::{Line, Span, TokenizedText};

/// Lines and tokens past this many count as one.
pub const APART: usize = 5;

/// How many lines, tokens and letters of each are learnt from.
const READ: usize = 200;

/// How outputs say that there is no solution, in any case.
const REFUSALS: &[&str] = &["no", "impossible", "no solution", "none", "nie", "-1"];

/// Words whose opposite may be printed though no answer has it.
const OPPOSITES: &[(&str, &str)] = &[
    ("YES", "NO"),
    ("Yes", "No"),
    ("yes", "no"),
    ("POSSIBLE", "IMPOSSIBLE"),
    ("Possible", "Impossible"),
    ("possible", "impossible"),
];

/// What a line puts in another order.
#[derive(Clone, Copy, PartialEq)]
pub enum Things {
    /// The numbers from 0 or from 1 on.
    Indices,
    /// The tokens of a line of the input, or the letters of a string there.
    Given,
}

/// What occurs where in the originals.
#[derive(Default)]
pub struct Occurrences {
    least: HashMap<(usize, usize), f64>,
    letters: HashMap<usize, BTreeSet<u8>>,
    /// The digits of those strings of digits that are no numbers, such as `0110`.
    digits: HashMap<usize, BTreeSet<u8>>,
    /// For each of the first lines, what every answer permutes there.
    pub permutes: [Option<Things>; APART],
    /// How the answers say that there is no solution.
    pub refusal: Option<Vec<u8>>,
}

impl Occurrences {
    pub fn of(originals: &[ReferenceOutput]) -> Self {
        let mut usage = Occurrences {
            permutes: std::array::from_fn(|line| permuted(originals, line)),
            refusal: refusal(originals),
            ..Occurrences::default()
        };
        for ReferenceOutput { text, .. } in originals {
            for (line, Line { tokens, .. }) in text.lines.iter().enumerate().take(READ) {
                for (index, token) in tokens.iter().enumerate().take(READ) {
                    usage.learn(text, token, (line.min(APART), index.min(APART)));
                }
            }
        }
        usage
    }

    fn learn(&mut self, text: &TokenizedText, token: &Span, place: (usize, usize)) {
        if let Some(value) = text.number(token) {
            let least = self.least.entry(place).or_insert(value);
            *least = least.min(value);
            return;
        }
        let letters = || text.get(token).iter().take(READ).filter(|it| it.is_ascii());
        self.letters.entry(place.0).or_default().extend(letters());
        if text.get(token).iter().all(u8::is_ascii_digit) {
            self.digits.entry(place.0).or_default().extend(letters());
        }
    }

    pub fn least(&self, line: usize, token: usize) -> Option<f64> {
        let place = (line.min(APART), token.min(APART));
        self.least.get(&place).copied()
    }

    /// The letters of this line, and then of all.
    pub fn letters(&self, line: usize) -> impl Iterator<Item = &u8> {
        let lines = [line.min(APART)].into_iter().chain(0..=APART);
        lines.filter_map(|line| self.letters.get(&line)).flatten()
    }

    /// Whether `1011` is a string here, as `0110` is elsewhere. Long numbers use all ten digits.
    pub fn is_string(&self, line: usize, token: &[u8]) -> bool {
        let digits = self.digits.get(&line.min(APART)).filter(|it| it.len() <= 4);
        digits.is_some_and(|digits| token.iter().all(|it| digits.contains(it)))
    }
}

/// If the lists of an output hold each integer once, the first that lies between two of them.
pub fn unused(text: &TokenizedText) -> Option<i128> {
    let lists = text.lines.iter().filter(|line| line.tokens.len() > 1);
    let values = lists
        .flat_map(|line| &line.tokens)
        .map(|it| text.integer(it));
    let mut values: Vec<i128> = values.collect::<Option<_>>()?;
    values.sort_unstable();
    let is_distinct = values.windows(2).all(|it| it[0] != it[1]);
    let gap = values.windows(2).find(|it| it[0] + 1 < it[1])?;
    (is_distinct && values.len() > 2).then_some(gap[0] + 1)
}

/// What a line says, after any `Case #1:`.
pub fn statement(text: &TokenizedText, line: &Line) -> Option<Span> {
    let is_label = |token: &Span| text.get(token).ends_with(b":");
    let label = line.tokens.iter().take(2).position(is_label);
    let first = line.tokens.get(label.map_or(0, |at| at + 1))?;
    Some(first.start..line.tokens.last()?.end)
}

pub fn is_refusal(words: &[u8]) -> bool {
    REFUSALS
        .iter()
        .any(|it| it.as_bytes().eq_ignore_ascii_case(words))
}

fn refusal(originals: &[ReferenceOutput]) -> Option<Vec<u8>> {
    let said = || {
        originals.iter().flat_map(|ReferenceOutput { text, .. }| {
            let lines = text.lines.iter().take(READ);
            lines.filter_map(|line| Some(text.get(&statement(text, line)?)))
        })
    };
    // Among other negative numbers, -1 is just one more.
    let has_negatives = said().any(|it| it != b"-1" && it.contains(&b'-'));
    let seen = said().find(|it| is_refusal(it) && !(has_negatives && *it == b"-1"));
    let opposite = |words: &[u8]| OPPOSITES.iter().find(|it| it.0.as_bytes() == words);
    let unseen = || said().find_map(opposite).map(|it| it.1.as_bytes());
    seen.or_else(unseen).map(Vec::from)
}

/// The tokens of a list, or the letters of a string that is alone on its line.
fn elements<'a>(text: &'a TokenizedText, line: &Line) -> Vec<&'a [u8]> {
    match &line.tokens[..] {
        [word] if text.number(word).is_none() && !is_refusal(text.get(word)) => {
            text.get(word).chunks(1).collect()
        }
        tokens => tokens.iter().map(|it| text.get(it)).collect(),
    }
}

/// What all lists on this line permute, if they are enough to go by. A list that is only ever
/// copied, or in order, shows nothing.
fn permuted(originals: &[ReferenceOutput], line: usize) -> Option<Things> {
    let lists = originals
        .iter()
        .filter_map(|it| Some((it, elements(&it.text, it.text.lines.get(line)?))));
    let lists: Vec<_> = lists.filter(|it| it.1.len() > 2).collect();
    let is_proved = |things: &Things| {
        let moves = lists.iter().map(|(original, list)| match things {
            Things::Indices => moves_indices(list),
            Things::Given => moves_given(list, &original.input),
        });
        let moves: Option<Vec<bool>> = moves.collect();
        moves.is_some_and(|moves| moves.len() >= 3 && moves.contains(&true))
    };
    let is_long = lists.iter().any(|it| it.1.len() > 4);
    [Things::Indices, Things::Given]
        .into_iter()
        .filter(|_| is_long)
        .find(is_proved)
}

/// If `list` permutes indices, whether it moves any.
fn moves_indices(list: &[&[u8]]) -> Option<bool> {
    let index = |it: &&[u8]| str::from_utf8(it).ok()?.parse::<usize>().ok();
    let indices: Vec<usize> = list.iter().map(index).collect::<Option<_>>()?;
    let distinct = BTreeSet::from_iter(indices.iter().copied());
    let first = distinct.first().copied().filter(|&it| it <= 1)?;
    distinct
        .into_iter()
        .eq(first..first + list.len())
        .then(|| !indices.is_sorted())
}

/// If `list` permutes a line of `input`, whether it moves anything.
fn moves_given(list: &[&[u8]], input: &TokenizedText) -> Option<bool> {
    fn sorted<'a>(list: &[&'a [u8]]) -> Vec<&'a [u8]> {
        let mut list = list.to_vec();
        list.sort_unstable();
        list
    }
    let mut given = input
        .lines
        .iter()
        .take(READ)
        .map(|line| elements(input, line));
    let same = given.find(|it| it.len() == list.len() && sorted(it) == sorted(list))?;
    Some(same != list)
}
