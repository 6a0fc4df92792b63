//! Draws a source with its lines numbered and its tokens coloured.

use maud::{Markup, Render, html};

use crate::report::lexer::{Kind, Syntax, Token};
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
    marked_listing(name, text, |_, line| html! { span.line { (line) } })
}

/// A listing whose lines are each put in a `span.line` by `draw`, which gets their index from 0.
pub fn marked_listing(name: &str, text: &str, draw: impl Fn(usize, Markup) -> Markup) -> Markup {
    let part = shown(text);
    html! {
        pre.code tabindex="0" { code {
            @for (index, line) in lines(Syntax::of(name), &printable(part)).into_iter().enumerate() {
                (draw(index, line))
            }
        } }
        @if part.len() < text.len() { p.dim { "The rest of this long file is not shown." } }
    }
}

fn lines(syntax: Syntax, text: &str) -> Vec<Markup> {
    let mut lines = Vec::new();
    let mut line = Markup::default();
    for (class, stretch) in stretches(syntax, text) {
        for piece in stretch.split_inclusive('\n') {
            match class {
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

/// Each coloured token with its class, and the plain text between them.
fn stretches(syntax: Syntax, text: &str) -> Vec<(Option<&'static str>, &str)> {
    let (mut stretches, mut plain_from) = (Vec::new(), 0);
    for Token { kind, span } in syntax.tokens(text) {
        let class = match kind {
            Kind::Comment => "c",
            Kind::Keyword => "k",
            Kind::Number => "n",
            Kind::Text => "s",
            Kind::Space | Kind::Name | Kind::Symbol => continue,
        };
        stretches.push((None, &text[plain_from..span.start]));
        plain_from = span.end;
        stretches.push((Some(class), &text[span]));
    }
    stretches.push((None, &text[plain_from..]));
    stretches
}
