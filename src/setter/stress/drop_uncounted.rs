//! Shrinks an input by removing lines, tokens and letters whose number the input does not state.

use super::lists::{COUNT_LINES, FIELDS, chunks, width};
use crate::setter::tokens::{Edit, Span, TokenizedText, put};

pub fn dropped(text: &TokenizedText) -> Vec<Edit> {
    let every_size = |length: usize| {
        let sizes = std::iter::successors(Some(length.div_ceil(2)), |&size| {
            (size > 1).then(|| size.div_ceil(2))
        });
        let sizes = sizes.filter(move |&size| length > 1 && length / size <= 32);
        sizes.flat_map(move |size| chunks(length, size))
    };
    let mut spans: Vec<Span> = every_size(text.lines.len())
        .map(|lines| text.span_of(lines))
        .collect();
    for line in text.lines.iter().take(COUNT_LINES) {
        let is_alone = text
            .lines
            .iter()
            .take(COUNT_LINES)
            .filter(|it| width(it) == width(line))
            .count()
            == 1;
        if is_alone || width(line) > FIELDS {
            spans.extend(every_size(width(line)).map(|tokens| line.span_of(tokens)));
        }
        for word in line
            .tokens
            .iter()
            .filter(|it| text.number(it).is_none())
            .take(FIELDS)
        {
            spans.extend(
                every_size(word.len())
                    .map(|letters| word.start + letters.start..word.start + letters.end),
            );
        }
    }
    spans.iter().map(|span| vec![put(span, "")]).collect()
}
