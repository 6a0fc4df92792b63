//! The changes that are made to a right output.

use super::place::{Index, LETTERS, LINES, Spot, TOKENS, picked};
use super::specimen::{Specimen, Usage};
use crate::tokens::{Edit, Span, put};

/// In an output of no more tokens than this, every one is changed.
const FEW_TOKENS: usize = 16;

/// A line with more tokens than this is taken for a list.
const FIELDS: usize = 3;

/// No sound tolerance lets a number up to this be off by one.
const SMALL: f64 = 50.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Kind {
    Unchanged,
    Empty,
    Noise,
    Junk,
    Cut,
    Dropped,
    Doubled,
    Appended,
    Above,
    Below,
    Far,
    Least,
    Negated,
    Huge,
    Wrapped,
    Nan,
    Flipped,
    Shortened,
    Lengthened,
    Padded,
    Other,
}

impl Kind {
    /// Completes "the output with ...".
    pub fn words(self) -> &'static str {
        match self {
            Kind::Unchanged => "no change",
            Kind::Empty => "nothing in it",
            Kind::Noise => "binary noise in its place",
            Kind::Junk => "junk after it",
            Kind::Cut => "its end cut off",
            Kind::Dropped => "a token dropped",
            Kind::Doubled => "a token doubled",
            Kind::Appended => "a token appended",
            Kind::Above => "a number one higher",
            Kind::Below => "a number one lower",
            Kind::Far => "a number much higher",
            Kind::Least => "a number much lower",
            Kind::Negated => "a number negated",
            Kind::Huge => "a huge number",
            Kind::Wrapped => "a number 2^32 higher",
            Kind::Nan => "`nan` for a number",
            Kind::Flipped => "a letter flipped",
            Kind::Shortened => "a string shortened",
            Kind::Lengthened => "a string lengthened",
            Kind::Padded => "a stray character after a string",
            Kind::Other => "another test's answer in its place",
        }
    }
}

pub struct Mutant<'a> {
    pub of: &'a Specimen,
    pub kind: Kind,
    /// None for a change to the whole.
    pub spot: Option<Spot>,
    /// Whether a number fell below all that the answers have there, so that a checker might
    /// refuse it for its range alone.
    pub is_unusual: bool,
    /// Whether the number that changed was a small one.
    pub is_small: bool,
    edit: Edit,
}

impl Mutant<'_> {
    pub fn output(&self) -> Vec<u8> {
        self.of.text.edited(&self.edit)
    }

    /// The token that was changed.
    pub fn token(&self) -> Option<&Span> {
        let spot = self.spot?;
        Some(&self.of.text.lines[spot.line.at].tokens[spot.token.at])
    }
}

/// Every mutant of `of`, which is one of `specimens`.
pub fn mutants<'a>(of: &'a Specimen, specimens: &[Specimen], usage: &Usage) -> Vec<Mutant<'a>> {
    let mut made = Mutants {
        of,
        usage,
        list: Vec::new(),
    };
    made.of_the_whole(specimens);
    let body = of.text.body();
    let all = of.text.tokens().nth(FEW_TOKENS).is_none();
    let among = |picks, of| -> Vec<Index> {
        match all {
            true => (0..of).map(|at| Index { at, of }).collect(),
            false => picked(picks, of).collect(),
        }
    };
    for line in among(LINES, body.len()) {
        for token in among(TOKENS, body[line.at].tokens.len()) {
            made.of_a_token(Spot {
                line,
                token,
                letter: None,
            });
        }
    }
    made.list
}

struct Mutants<'a, 'b> {
    of: &'a Specimen,
    usage: &'b Usage,
    list: Vec<Mutant<'a>>,
}

impl<'a> Mutants<'a, '_> {
    fn add(&mut self, kind: Kind, spot: Option<Spot>, change: (Span, Vec<u8>)) -> &mut Mutant<'a> {
        let index = self.list.len();
        self.list.push(Mutant {
            of: self.of,
            kind,
            spot,
            is_unusual: false,
            is_small: false,
            edit: vec![change],
        });
        &mut self.list[index]
    }

    fn of_the_whole(&mut self, specimens: &[Specimen]) {
        let text = &self.of.text;
        let (whole, tokens) = (0..text.bytes.len(), Vec::from_iter(text.tokens()));
        self.add(Kind::Unchanged, None, put(&(0..0), ""));
        let mut noise = vec![0; 256];
        let mut source = blake3::Hasher::new();
        source
            .update(&(self.of.test as u64).to_le_bytes())
            .finalize_xof()
            .fill(&mut noise);
        self.add(Kind::Noise, None, (whole.clone(), noise));
        self.add(
            Kind::Noise,
            None,
            (whole.clone(), b"\0\xff\xfe\x80".repeat(1 << 12)),
        );
        let end = whole.end..whole.end;
        let gap = if text.bytes.last().is_none_or(|&it| it == b'\n') {
            ""
        } else {
            "\n"
        };
        self.add(Kind::Junk, None, put(&end, format!("{gap}junk?!\n")));
        let differs = |other: &&Specimen| {
            let theirs = other.text.tokens().map(|token| other.text.get(token));
            !theirs.eq(text.tokens().map(|token| text.get(token)))
        };
        let onwards = specimens.iter().skip_while(|it| it.test != self.of.test);
        if let Some(other) = onwards.chain(specimens).find(differs) {
            self.add(Kind::Other, None, (whole.clone(), other.text.bytes.clone()));
        }
        let Some(last) = tokens.last() else { return };
        self.add(Kind::Empty, None, put(&whole, ""));
        self.add(Kind::Empty, None, put(&whole, " \n"));
        self.add(
            Kind::Appended,
            None,
            (end, [gap.as_bytes(), text.get(last), b"\n"].concat()),
        );
        let on_last_line = text.body().last().map_or(0, |line| line.tokens.len());
        let mut kept = vec![1, tokens.len() / 2, tokens.len() - on_last_line];
        kept.retain(|kept| (1..tokens.len()).contains(kept));
        kept.sort_unstable();
        kept.dedup();
        for kept in kept {
            self.add(
                Kind::Cut,
                None,
                put(&(tokens[kept - 1].end..whole.end), "\n"),
            );
        }
    }

    fn of_a_token(&mut self, spot: Spot) {
        let text = &self.of.text;
        let (line, at) = (&text.lines[spot.line.at], spot.token.at);
        let token = &line.tokens[at];
        if text.tokens().nth(1).is_some() {
            self.add(
                Kind::Dropped,
                Some(spot),
                put(&line.span_of(at..at + 1), ""),
            );
        }
        self.add(
            Kind::Doubled,
            Some(spot),
            (token.clone(), [text.get(token); 2].join(&b' ')),
        );
        match text.number(token) {
            Some(value) => self.of_a_number(spot, token, value),
            None => self.of_a_string(spot, token),
        }
    }

    /// The least number that the answers have at `spot`. The numbers of a list share a range.
    fn least(&self, spot: Spot) -> Option<f64> {
        let tokens = match spot.token.of > FIELDS {
            true => 0..Usage::APART + 1,
            false => spot.token.at..spot.token.at + 1,
        };
        let least = tokens.filter_map(|token| self.usage.least(spot.line.at, token));
        least.reduce(f64::min)
    }

    fn of_a_number(&mut self, spot: Spot, token: &Span, value: f64) {
        let integer = self.of.text.integer(token);
        let mut written = self.of.text.get(token).iter();
        let decimals = written
            .by_ref()
            .skip_while(|&&it| it != b'.')
            .skip(1)
            .count();
        // `times` the number plus `plus`, written as it was.
        let changed = |times: i128, plus: i128| match integer {
            Some(integer) => (integer * times + plus).to_string(),
            None => format!("{:.decimals$}", value * times as f64 + plus as f64),
        };
        let least = self.least(spot).unwrap_or(value);
        let sign = if value < 0.0 { -1 } else { 1 };
        let changes = [
            (
                Kind::Above,
                value.abs() < 1e14 || integer.is_some(),
                changed(1, 1),
            ),
            (
                Kind::Below,
                value.abs() < 1e14 || integer.is_some(),
                changed(1, -1),
            ),
            (Kind::Far, true, changed(10 * sign, 100)),
            (
                Kind::Least,
                value - least > (value.abs() / 4.0).max(1.0),
                changed(0, least.ceil() as i128),
            ),
            (Kind::Negated, value.abs() >= 0.1, changed(-1, 0)),
            (Kind::Huge, value.abs() < 1e20, changed(0, 10i128.pow(30))),
            (
                Kind::Wrapped,
                integer.is_some() && value.abs() < 1e9,
                changed(1, 1 << 32),
            ),
            (Kind::Nan, true, "nan".to_owned()),
        ];
        for (kind, _, text) in changes.into_iter().filter(|change| change.1) {
            let mutant = self.add(kind, Some(spot), put(token, text));
            mutant.is_small = value.abs() <= SMALL;
            mutant.is_unusual = kind == Kind::Below && value - 1.0 < least;
        }
    }

    fn of_a_string(&mut self, spot: Spot, token: &Span) {
        let word = self.of.text.get(token);
        for letter in picked(LETTERS, word.len()) {
            let (at, usage) = (letter.at, self.usage);
            // A neighbour's letter is the likeliest to be well formed, and to break a rule.
            let beside = [at + 1, at.wrapping_sub(1)]
                .into_iter()
                .filter_map(|at| word.get(at));
            let mut others = beside.chain(usage.letters(spot.line.at));
            let other = others.find(|it| it.is_ascii() && !it.eq_ignore_ascii_case(&word[at]));
            if let Some(&other) = other.filter(|_| word[at].is_ascii()) {
                let spot = Spot {
                    letter: Some(letter),
                    ..spot
                };
                let span = token.start + at..token.start + at + 1;
                self.add(Kind::Flipped, Some(spot), (span, vec![other]));
            }
        }
        let (end, last) = (token.end..token.end, word[word.len() - 1]);
        if last.is_ascii() {
            self.add(Kind::Lengthened, Some(spot), (end.clone(), vec![last]));
            if word.len() > 1 {
                self.add(
                    Kind::Shortened,
                    Some(spot),
                    put(&(token.end - 1..token.end), ""),
                );
            }
        }
        self.add(Kind::Padded, Some(spot), put(&end, '~'));
    }
}
