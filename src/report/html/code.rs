//! Renders a source as HTML, with line numbers and syntax highlighting.

use std::collections::HashSet;

use maud::{Markup, Render, html};

use crate::report::lexer::{Syntax, Token, TokenKind};
use crate::util::text::printable;

/// How much of a source is shown.
const MAX_BYTES: usize = 128 << 10;
const MAX_LINES: usize = 4000;

/// The part of a source that is shown.
pub fn shown(text: &str) -> &str {
    let text = &text[..text.floor_char_boundary(MAX_BYTES)];
    let last = memchr::memchr_iter(b'\n', text.as_bytes()).nth(MAX_LINES - 1);
    last.map_or(text, |at| &text[..=at])
}

/// The file `name`, whose extension tells its language.
pub fn listing(name: &str, text: &str) -> Markup {
    marked_listing(
        name,
        text,
        &HashSet::new(),
        |_, line| html! { span.line { (line) } },
    )
}

/// A listing whose lines are each put in a `span.line` by `draw`, which gets their index from 0.
/// The tokens that begin at the offsets in `marked` are marked. Offsets are into the text as it is
/// drawn: [`printable`] of [`shown`].
pub fn marked_listing(
    name: &str,
    text: &str,
    marked: &HashSet<usize>,
    draw: impl Fn(usize, Markup) -> Markup,
) -> Markup {
    let part = shown(text);
    html! {
        pre.code tabindex="0" { code {
            @for (index, line) in lines(Syntax::of(name), &printable(part), marked).into_iter().enumerate() {
                (draw(index, line))
            }
        } }
        @if part.len() < text.len() { p.dim { "The rest of this long file is not shown." } }
    }
}

fn lines(syntax: Syntax, text: &str, marked: &HashSet<usize>) -> Vec<Markup> {
    let mut lines = Vec::new();
    let mut line = Markup::default();
    for (class, is_marked, stretch) in stretches(syntax, text, marked) {
        for piece in stretch.split_inclusive('\n') {
            match class {
                _ if is_marked => html! { mark class=[class] { (piece) } }.render_to(&mut line.0),
                Some(class) => html! { span class=(class) { (piece) } }.render_to(&mut line.0),
                None => piece.render_to(&mut line.0),
            }
            if piece.ends_with('\n') {
                lines.push(std::mem::take(&mut line));
            }
        }
    }
    lines.extend((!line.0.is_empty()).then_some(line));
    lines
}

/// Each coloured or marked token, with its class and its mark, and the plain text between them.
fn stretches<'a>(
    syntax: Syntax,
    text: &'a str,
    marked: &HashSet<usize>,
) -> Vec<(Option<&'static str>, bool, &'a str)> {
    let (mut stretches, mut plain_from) = (Vec::new(), 0);
    for Token { kind, span } in syntax.tokens(text) {
        let is_marked = marked.contains(&span.start);
        let class = match kind {
            TokenKind::Comment => Some("c"),
            TokenKind::Keyword => Some("k"),
            TokenKind::Number => Some("n"),
            TokenKind::Text => Some("s"),
            TokenKind::Space | TokenKind::Name | TokenKind::Symbol if is_marked => None,
            TokenKind::Space | TokenKind::Name | TokenKind::Symbol => continue,
        };
        stretches.push((None, false, &text[plain_from..span.start]));
        plain_from = span.end;
        stretches.push((class, is_marked, &text[span]));
    }
    stretches.push((None, false, &text[plain_from..]));
    stretches
}
