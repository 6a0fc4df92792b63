//! A test's input or output as lines of tokens, and edits that leave the rest of it as it is.

use std::ops::Range;

/// Where something lies among a text's bytes.
pub type Span = Range<usize>;

/// Spans, each with what replaces it. Of two that overlap, the earlier is made.
pub type Edit = Vec<(Span, Vec<u8>)>;

/// More digits than this are taken for a string.
const MAX_DIGITS: usize = 19;

pub struct TokenizedText {
    pub bytes: Vec<u8>,
    pub lines: Vec<Line>,
}

pub struct Line {
    /// With its line feed.
    pub span: Span,
    pub tokens: Vec<Span>,
}

impl TokenizedText {
    pub fn new(bytes: Vec<u8>) -> Self {
        let (mut lines, mut at) = (Vec::new(), 0);
        for line in bytes.split_inclusive(|&byte| byte == b'\n') {
            let (mut tokens, mut start) = (Vec::new(), at);
            for token in line.split(u8::is_ascii_whitespace) {
                if !token.is_empty() {
                    tokens.push(start..start + token.len());
                }
                start += token.len() + 1;
            }
            let span = at..at + line.len();
            at = span.end;
            lines.push(Line { span, tokens });
        }
        TokenizedText { bytes, lines }
    }

    pub fn get(&self, span: &Span) -> &[u8] {
        &self.bytes[span.clone()]
    }

    pub fn tokens(&self) -> impl DoubleEndedIterator<Item = &Span> {
        self.lines.iter().flat_map(|line| &line.tokens)
    }

    /// Its lines, less the blank ones at the end.
    pub fn body(&self) -> &[Line] {
        let last = self.lines.iter().rposition(|line| !line.tokens.is_empty());
        &self.lines[..last.map_or(0, |last| last + 1)]
    }

    /// A token's value, if it is an integer as a program would print one. `007` is a string.
    pub fn integer(&self, token: &Span) -> Option<i128> {
        let digits = match self.get(token) {
            [b'-', digits @ ..] if digits != b"0" => digits,
            digits => digits,
        };
        let is_plain = matches!(digits, [b'0'] | [b'1'..=b'9', ..]) && digits.len() <= MAX_DIGITS;
        is_plain.then(|| str::from_utf8(self.get(token)).ok()?.parse().ok())?
    }

    /// A token's value, if it is an integer or a finite number with a point or a signed exponent.
    pub fn number(&self, token: &Span) -> Option<f64> {
        let text = str::from_utf8(self.get(token)).ok()?;
        let is_real = || {
            [".", "e-", "e+", "E-", "E+"]
                .iter()
                .any(|it| text.contains(it))
        };
        let value: f64 = text.parse().ok()?;
        (value.is_finite() && (self.integer(token).is_some() || is_real())).then_some(value)
    }

    /// The bytes of these lines.
    pub fn span_of(&self, lines: Range<usize>) -> Span {
        self.lines[lines.start].span.start..self.lines[lines.end - 1].span.end
    }

    pub fn edited(&self, edit: &Edit) -> Vec<u8> {
        let mut in_order: Vec<_> = edit.iter().collect();
        in_order.sort_by_key(|(span, _)| (span.start, usize::MAX - span.end));
        let (mut bytes, mut at) = (Vec::with_capacity(self.bytes.len()), 0);
        for (span, replacement) in in_order {
            if span.start >= at {
                bytes.extend_from_slice(&self.bytes[at..span.start]);
                bytes.extend_from_slice(replacement);
                at = span.end;
            }
        }
        bytes.extend_from_slice(&self.bytes[at..]);
        bytes
    }
}

impl Line {
    /// The bytes of these tokens, with the gap that goes when they do.
    pub fn span_of(&self, tokens: Range<usize>) -> Span {
        let (first, last) = (&self.tokens[tokens.start], &self.tokens[tokens.end - 1]);
        match (tokens.start.checked_sub(1), self.tokens.get(tokens.end)) {
            (_, Some(next)) => first.start..next.start,
            (Some(before), None) => self.tokens[before].end..last.end,
            (None, None) => first.start..last.end,
        }
    }
}

/// The part of an edit that puts `text` in the place of `span`.
pub fn put(span: &Span, text: impl ToString) -> (Span, Vec<u8>) {
    (span.clone(), text.to_string().into_bytes())
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn words(text: &TokenizedText) -> Vec<&[u8]> {
        text.tokens().map(|token| text.get(token)).collect()
    }

    #[test]
    fn only_what_a_program_prints_as_a_number_is_one() {
        let text =
            TokenizedText::new(b"0 -12 0.5 1e-9 007 -0 1e5 nan 1x 10101010101010101010101".into());
        let numbers: Vec<f64> = text.tokens().filter_map(|it| text.number(it)).collect();
        assert_eq!(numbers, [0.0, -12.0, 0.5, 1e-9]);
    }

    proptest! {
        #![proptest_config(crate::util::testing::seeded(256))]

        #[test]
        fn dropping_a_token_keeps_the_others(text in "[ab1 \t\r\n]{0,40}", pick: usize) {
            let text = TokenizedText::new(text.into_bytes());
            let mut expected: Vec<_> = text.bytes.split(u8::is_ascii_whitespace).collect();
            expected.retain(|token| !token.is_empty());
            prop_assert_eq!(&words(&text), &expected);
            let spans = text.lines.iter().flat_map(|line| {
                (0..line.tokens.len()).map(|token| line.span_of(token..token + 1))
            });
            if let Some((index, span)) = spans.enumerate().nth(pick % expected.len().max(1)) {
                expected.remove(index);
                let less = TokenizedText::new(text.edited(&vec![put(&span, "")]));
                prop_assert_eq!(words(&less), expected);
            }
        }
    }
}
