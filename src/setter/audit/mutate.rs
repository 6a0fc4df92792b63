//! Generates the mutants of a correct output: copies of it with a change, to test the checker on.

use super::kind::MutationKind;
use super::place::{LETTERS, LINES, Position, Spot, TOKENS, picked};
use super::reference_output::ReferenceOutput;
use super::usage::{APART, Occurrences, Things, is_refusal, statement, unused};
use crate::setter::tokens::{Edit, Span, put};

/// In an output of no more tokens than this, every one is changed.
const FEW_TOKENS: usize = 16;

/// A line with more tokens than this is taken for a list.
const FIELDS: usize = 3;

/// No sound tolerance lets a number up to this be off by one.
const SMALL: f64 = 50.0;

#[derive(Clone)]
pub struct Mutant<'a> {
    pub of: &'a ReferenceOutput,
    pub kind: MutationKind,
    /// None for a change to the whole.
    pub spot: Option<Spot>,
    /// Whether a number fell below all that the answers have there, so that a checker might
    /// refuse it for its range alone.
    pub is_unusual: bool,
    /// Whether the number that changed was a small one.
    pub is_small: bool,
    /// What every answer permutes on the line that changed.
    pub permutes: Option<Things>,
    edit: Edit,
}

impl Mutant<'_> {
    /// A change can be refused merely because it breaks a total that the output states. If the
    /// checker's `message` has that total and other numbers, these mutants state those instead.
    pub fn restated(&self, message: &str) -> Vec<Self> {
        let words = message.split(|it: char| !it.is_ascii_digit() && it != '-');
        let told: Vec<i128> = words.filter_map(|it| it.parse().ok()).take(4).collect();
        let (text, changed) = (&self.of.text, self.token());
        let length = changed.map(|it| it.len() as i128);
        let alone = text
            .lines
            .iter()
            .take(APART)
            .filter(|it| it.tokens.len() == 1);
        let totals = alone.filter_map(|it| Some((&it.tokens[0], text.integer(&it.tokens[0])?)));
        let mut totals = totals.filter(|it| told.contains(&it.1) && Some(it.1) != length);
        let Some((total, stated)) = totals.next() else {
            return Vec::new();
        };
        let restate = |value: &i128| {
            let mut mutant = self.clone();
            mutant.edit.push(put(total, value));
            mutant
        };
        told.iter()
            .filter(|&&it| it != stated)
            .map(restate)
            .collect()
    }

    pub fn is_restated(&self) -> bool {
        self.kind != MutationKind::Swapped && self.edit.len() > 1
    }

    pub fn output(&self) -> Vec<u8> {
        self.of.text.edited(&self.edit)
    }

    /// What the change took out.
    pub fn replaced(&self) -> &[u8] {
        self.of.text.get(&self.edit[0].0)
    }

    /// The token that was changed.
    pub fn token(&self) -> Option<&Span> {
        let spot = self.spot?;
        Some(&self.of.text.lines[spot.line.at].tokens[spot.token.at])
    }
}

/// Every mutant of `of`, which is one of `originals`.
pub fn mutants<'a>(
    of: &'a ReferenceOutput,
    originals: &[ReferenceOutput],
    usage: &Occurrences,
) -> Vec<Mutant<'a>> {
    let mut made = Mutants {
        of,
        usage,
        unused: unused(&of.text),
        list: Vec::new(),
    };
    made.of_the_whole(originals);
    let body = of.text.body();
    let all = of.text.tokens().nth(FEW_TOKENS).is_none();
    let among = |picks, of| -> Vec<Position> {
        match all {
            true => (0..of).map(|at| Position { at, of }).collect(),
            false => picked(picks, of).collect(),
        }
    };
    for line in among(LINES, body.len()) {
        made.of_a_line(line.at);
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
    of: &'a ReferenceOutput,
    usage: &'b Occurrences,
    unused: Option<i128>,
    list: Vec<Mutant<'a>>,
}

impl<'a> Mutants<'a, '_> {
    fn add(
        &mut self,
        kind: MutationKind,
        spot: Option<Spot>,
        change: (Span, Vec<u8>),
    ) -> &mut Mutant<'a> {
        let index = self.list.len();
        self.list.push(Mutant {
            of: self.of,
            kind,
            spot,
            is_unusual: false,
            is_small: false,
            permutes: spot.and_then(|it| *self.usage.permutes.get(it.line.at)?),
            edit: vec![change],
        });
        &mut self.list[index]
    }

    fn of_the_whole(&mut self, originals: &[ReferenceOutput]) {
        let text = &self.of.text;
        let (whole, tokens) = (0..text.bytes.len(), Vec::from_iter(text.tokens()));
        self.add(MutationKind::Unchanged, None, put(&(0..0), ""));
        let mut noise = vec![0; 256];
        let mut source = blake3::Hasher::new();
        source
            .update(&(self.of.test as u64).to_le_bytes())
            .finalize_xof()
            .fill(&mut noise);
        self.add(MutationKind::Noise, None, (whole.clone(), noise));
        self.add(
            MutationKind::Noise,
            None,
            (whole.clone(), b"\0\xff\xfe\x80".repeat(1 << 12)),
        );
        let end = whole.end..whole.end;
        let gap = if text.bytes.last().is_none_or(|&it| it == b'\n') {
            ""
        } else {
            "\n"
        };
        self.add(
            MutationKind::Junk,
            None,
            put(&end, format!("{gap}junk?!\n")),
        );
        let differs = |other: &&ReferenceOutput| {
            let theirs = other.text.tokens().map(|token| other.text.get(token));
            !theirs.eq(text.tokens().map(|token| text.get(token)))
        };
        let onwards = originals.iter().skip_while(|it| it.test != self.of.test);
        if let Some(other) = onwards.chain(originals).find(differs) {
            self.add(
                MutationKind::Other,
                None,
                (whole.clone(), other.text.bytes.clone()),
            );
        }
        let Some(last) = tokens.last() else { return };
        self.add(MutationKind::Empty, None, put(&whole, ""));
        self.add(MutationKind::Empty, None, put(&whole, " \n"));
        self.add(
            MutationKind::Appended,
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
                MutationKind::Cut,
                None,
                put(&(tokens[kept - 1].end..whole.end), "\n"),
            );
        }
    }

    /// Gives up on the case that begins at line `at`, wherever that may end.
    fn of_a_line(&mut self, at: usize) {
        let (text, lines) = (&self.of.text, self.of.text.body());
        let said = |at: usize| statement(text, &lines[at]);
        let (Some(refusal), Some(first)) = (&self.usage.refusal, said(at)) else {
            return;
        };
        let refuses = |at: usize| said(at).is_some_and(|it| is_refusal(text.get(&it)));
        let begins = |at: &usize| {
            refuses(*at) || said(*at).is_some_and(|it| text.get(&it) == text.get(&first))
        };
        let next = (at + 1..lines.len()).find(begins).unwrap_or(lines.len());
        let mut ends = vec![at + 1, next.min(at + 2), next];
        ends.dedup();
        for end in ends.into_iter().filter(|_| !refuses(at)) {
            let span = first.start..lines[end - 1].span.end;
            self.add(
                MutationKind::GivenUp,
                None,
                (span, [refusal, &b"\n"[..]].concat()),
            );
        }
    }

    fn of_a_token(&mut self, spot: Spot) {
        let text = &self.of.text;
        let (line, at) = (&text.lines[spot.line.at], spot.token.at);
        let token = &line.tokens[at];
        if text.tokens().nth(1).is_some() {
            self.add(
                MutationKind::Dropped,
                Some(spot),
                put(&line.span_of(at..at + 1), ""),
            );
        }
        self.add(
            MutationKind::Doubled,
            Some(spot),
            (token.clone(), [text.get(token); 2].join(&b' ')),
        );
        if let Some(Some(_)) = self.usage.permutes.get(spot.line.at) {
            self.of_an_element(spot, &line.tokens);
        }
        let is_string = self.usage.is_string(spot.line.at, text.get(token));
        match text.number(token).filter(|_| !is_string) {
            Some(value) => self.of_a_number(spot, token, value),
            None => self.of_a_string(spot, token),
        }
    }

    /// Changes a permutation of `tokens`.
    fn of_an_element(&mut self, spot: Spot, tokens: &[Span]) {
        let (text, at) = (&self.of.text, spot.token.at);
        let token = &tokens[at];
        let other = |at: usize| tokens.get(at).filter(|it| text.get(it) != text.get(token));
        for beside in [at + 1, at.wrapping_sub(1)].into_iter().filter_map(other) {
            self.add(
                MutationKind::Repeated,
                Some(spot),
                (token.clone(), text.get(beside).into()),
            );
        }
        if let Some(far) = other((at + tokens.len() / 2) % tokens.len()) {
            let mutant = self.add(
                MutationKind::Swapped,
                Some(spot),
                (token.clone(), text.get(far).into()),
            );
            mutant.edit.push((far.clone(), text.get(token).into()));
        }
    }

    /// The least number that the answers have at `spot`. The numbers of a list share a range.
    fn least(&self, spot: Spot) -> Option<f64> {
        let tokens = match spot.token.of > FIELDS {
            true => 0..APART + 1,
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
        // The digit stays in its half, so the number is still cut or rounded to the same integer.
        let tenths = (value.abs() * 10.0) as i128 % 10;
        let step = ((tenths + 2) % 5 - tenths % 5) * sign;
        let unused = self.unused.filter(|_| spot.token.of > 1);
        let changes = [
            (
                MutationKind::Unused,
                unused.is_some(),
                changed(0, unused.unwrap_or(0)),
            ),
            (
                MutationKind::Fraction,
                decimals > 2 && value.abs() <= SMALL,
                format!("{:.decimals$}", value + step as f64 / 10.0),
            ),
            (MutationKind::Infinite, integer.is_none(), "inf".to_owned()),
            (
                MutationKind::Above,
                value.abs() < 1e14 || integer.is_some(),
                changed(1, 1),
            ),
            (
                MutationKind::Below,
                value.abs() < 1e14 || integer.is_some(),
                changed(1, -1),
            ),
            (
                MutationKind::Far,
                true,
                changed(10 * sign, 100 + spot.token.of as i128),
            ),
            (
                MutationKind::Least,
                value - least > (value.abs() / 4.0).max(1.0),
                changed(0, least.ceil() as i128),
            ),
            (MutationKind::Negated, value.abs() >= 0.1, changed(-1, 0)),
            (
                MutationKind::Huge,
                value.abs() < 1e20,
                changed(0, 10i128.pow(30)),
            ),
            (
                MutationKind::Wrapped,
                integer.is_some() && value.abs() < 1e9,
                changed(1, 1 << 32),
            ),
            (MutationKind::Nan, true, "nan".to_owned()),
        ];
        for (kind, _, text) in changes.into_iter().filter(|change| change.1) {
            let mutant = self.add(kind, Some(spot), put(token, text));
            mutant.is_small = value.abs() <= SMALL;
            mutant.is_unusual = kind == MutationKind::Below && value - 1.0 < least;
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
            let mut seen = vec![word[at].to_ascii_lowercase()];
            let others = beside.chain(usage.letters(spot.line.at)).filter(|it| {
                let is_new = !seen.contains(&it.to_ascii_lowercase());
                seen.push(it.to_ascii_lowercase());
                is_new && it.is_ascii() && word[at].is_ascii()
            });
            let is_permuted = matches!(usage.permutes.get(spot.line.at), Some(Some(_)));
            let spot = Spot {
                letter: Some(letter),
                ..spot
            };
            for &other in others.take(if is_permuted { 4 } else { 1 }) {
                let span = token.start + at..token.start + at + 1;
                self.add(MutationKind::Flipped, Some(spot), (span, vec![other]));
            }
        }
        let (end, last) = (token.end..token.end, word[word.len() - 1]);
        if last.is_ascii() {
            self.add(
                MutationKind::Lengthened,
                Some(spot),
                (end.clone(), vec![last]),
            );
            if word.len() > 1 {
                self.add(
                    MutationKind::Shortened,
                    Some(spot),
                    put(&(token.end - 1..token.end), ""),
                );
            }
        }
        self.add(MutationKind::Padded, Some(spot), put(&end, '~'));
    }
}
