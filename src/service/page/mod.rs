//! The web page at `/`. It gets all its data from the API, so it shows nothing without a token.

use maud::html;
use pulldown_cmark::{Event, Options, Parser, Tag, TagEnd};

use crate::report::html::{PageAssets, live_page};

pub fn shell() -> String {
    let body = html! {
        header.top {
            h1 { "Judge" }
            nav #problems aria-label="Problems" {}
        }
        p #trouble .notice.WA role="alert" hidden {}
        form #enter .card hidden {
            label { "Token" input #token type="password" required autocomplete="off"; }
            button { "Enter" }
        }
        main #desk hidden {
            form #hand-in .card {
                label { "File" input #file type="file" required; }
                label { "Language" select #language {} }
                button #submit { "Hand in" }
            }
            section #live .card hidden aria-live="polite" {
                p { b #status {} " " span #waiting .dim {} }
                p #ticks {}
            }
            div #result {}
            article.card {
                p #limits .dim {}
                div #statement {}
            }
        }
        noscript { p.notice.TLE { "This page needs JavaScript." } }
    };
    let extras = PageAssets {
        style: include_str!("page.css"),
        script: Some(include_str!("page.js")),
    };
    live_page("Judge", extras, body)
}

/// Markdown as HTML. Markup in it stays text, and only links to the web stay links.
pub fn statement(markdown: &str) -> String {
    let mut in_link = false;
    let events =
        Parser::new_ext(markdown, Options::ENABLE_TABLES).filter_map(|event| match event {
            Event::Html(text) | Event::InlineHtml(text) => Some(Event::Text(text)),
            Event::Start(Tag::Link { ref dest_url, .. }) => {
                in_link = dest_url.starts_with("https://") || dest_url.starts_with("http://");
                in_link.then_some(event)
            }
            Event::End(TagEnd::Link) => in_link.then_some(event),
            // No file of a package is served, so an image leaves its description.
            Event::Start(Tag::Image { .. }) | Event::End(TagEnd::Image) => None,
            other => Some(other),
        });
    let mut html = String::new();
    pulldown_cmark::html::push_html(&mut html, events);
    html
}

#[cfg(test)]
mod tests {
    use super::statement;

    #[test]
    fn a_statement_brings_no_markup_of_its_own() {
        assert_eq!(
            statement("<b onclick=x>*a* [b](javascript:x) [c](https://example.org) ![d](d.png)"),
            "<p>&lt;b onclick=x&gt;<em>a</em> b <a href=\"https://example.org\">c</a> d</p>\n"
        );
    }
}
