//! The progress bar and warnings, both on standard error.

use std::io::Write;
use std::time::Duration;

use console::style;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use crate::util::text::{one_line, printable};

/// Where long work says how far it is. The bar shows only on a terminal.
pub struct Progress {
    /// None in the library, which prints nothing.
    bar: Option<ProgressBar>,
}

/// One stretch of work. The bar is cleared when it is dropped.
pub struct Stage<'a>(Option<&'a ProgressBar>);

impl Progress {
    pub fn silent() -> Self {
        Progress { bar: None }
    }

    pub fn on_stderr() -> Self {
        let template = "{msg} [{bar:30.cyan/blue}] {pos}/{len}, {eta} left";
        let style = ProgressStyle::with_template(template).expect("the template is valid");
        let bar = ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr());
        bar.set_style(style.progress_chars("=> "));
        Progress { bar: Some(bar) }
    }

    /// Starts a stretch of `steps` steps.
    pub fn stage(&self, what: &str, steps: usize) -> Stage<'_> {
        let bar = self.bar.as_ref().filter(|bar| !bar.is_hidden());
        if let Some(bar) = bar {
            bar.set_length(steps as u64);
            bar.set_message(one_line(what));
            bar.reset();
            bar.enable_steady_tick(Duration::from_millis(200));
        }
        Stage(bar)
    }

    pub fn warn(&self, message: &str) {
        let label = style("warning:").for_stderr().yellow().bold();
        self.print(&format!("{label} {}", printable(message)));
    }

    /// A line of a server's log.
    pub fn note(&self, message: &str) {
        self.print(&printable(message));
    }

    fn print(&self, line: &str) {
        if let Some(bar) = &self.bar {
            let _ = bar.suspend(|| writeln!(std::io::stderr(), "{line}"));
        }
    }
}

impl Stage<'_> {
    pub fn advance(&self, steps: usize) {
        if let Some(bar) = self.0 {
            bar.inc(steps as u64);
        }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        if let Some(bar) = self.0 {
            bar.disable_steady_tick();
            bar.finish_and_clear();
        }
    }
}
