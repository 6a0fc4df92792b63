//! Renders reports as HTML that can be read offline and without JavaScript.
//!
//! All markup is made by `maud`, which escapes whatever is not a literal of ours.

pub mod code;
mod submission;

use maud::{DOCTYPE, Markup, PreEscaped, html};

pub use submission::{article, sources, submission};

use crate::score::verdict::Verdict;

/// The style sheet for everything that this module draws. Gauges also use `style` attributes.
pub const STYLE: &str = include_str!("style.css");

/// What a page has beside [`STYLE`]. Both are our own files, never a user's text.
#[derive(Clone, Copy, Default)]
pub struct PageAssets {
    pub style: &'static str,
    pub script: Option<&'static str>,
}

/// A whole page in one file. Its policy lets it load nothing and send nothing.
pub fn page(title: &str, extras: PageAssets, body: Markup) -> String {
    page_allowing("", title, extras, body)
}

/// A page whose script may call the server that it came from.
pub fn live_page(title: &str, extras: PageAssets, body: Markup) -> String {
    page_allowing("connect-src 'self'; ", title, extras, body)
}

fn page_allowing(allowed: &str, title: &str, extras: PageAssets, body: Markup) -> String {
    let policy = format!(
        "default-src 'none'; {allowed}base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'{}",
        extras.script.map_or("", |_| "; script-src 'unsafe-inline'")
    );
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta http-equiv="Content-Security-Policy" content=(policy);
                meta name="viewport" content="width=device-width, initial-scale=1";
                title { (title) }
                style { (PreEscaped(STYLE)) (PreEscaped(extras.style)) }
            }
            body {
                (body)
                @if let Some(script) = extras.script { script { (PreEscaped(script)) } }
            }
        }
    };
    page.into_string()
}

/// A verdict's code in its colour.
pub fn badge(verdict: Verdict) -> Markup {
    html! { span class={ "badge " (verdict) } { (verdict) } }
}

/// A verdict in words.
pub fn meaning(verdict: Verdict) -> &'static str {
    match verdict {
        Verdict::Accepted => "Accepted",
        Verdict::PartialCredit => "Partial credit",
        Verdict::WrongAnswer => "Wrong answer",
        Verdict::TimeLimit => "Time limit exceeded",
        Verdict::MemoryLimit => "Memory limit exceeded",
        Verdict::OutputLimit => "Output limit exceeded",
        Verdict::RuntimeError => "Runtime error",
        Verdict::CompileError => "Compilation error",
        Verdict::JudgeError => "Judge error",
        Verdict::Skipped => "Skipped",
    }
}

/// The value of a `style` attribute that fills a bar to `part` of `whole`.
pub fn fill(part: f64, whole: f64) -> String {
    let share = if whole > 0.0 { part / whole } else { 0.0 };
    format!("--fill:{}%", (share.clamp(0.0, 1.0) * 100.0).round() as u32)
}
