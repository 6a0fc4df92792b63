//! Writes the progress bar, warnings and the log of a server or a worker to standard error.

use std::fmt::Debug;
use std::io::Write;
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use console::style;
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};
use tracing::field::Field;
use tracing::{Event, Level, Subscriber};
use tracing_subscriber::filter::Targets;
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};

use crate::util::progress::{Progress, ProgressView};
use crate::util::text::{one_line, printable};

/// It shows only on a terminal.
static BAR: LazyLock<ProgressBar> = LazyLock::new(|| {
    let template = "{msg} [{bar:30.cyan/blue}] {pos}/{len}, {eta} left";
    let style = ProgressStyle::with_template(template).expect("the template is valid");
    ProgressBar::with_draw_target(None, ProgressDrawTarget::stderr())
        .with_style(style.progress_chars("=> "))
});

struct StandardError;

pub fn progress() -> Progress {
    Progress(Some(Arc::new(StandardError)))
}

/// From now on this crate's `tracing` events are printed. Those of its dependencies are not.
pub fn print_log() {
    let ours = Targets::new().with_target(env!("CARGO_CRATE_NAME"), Level::INFO);
    let log = tracing_subscriber::registry()
        .with(StandardError)
        .with(ours);
    let _ = tracing::subscriber::set_global_default(log);
}

fn print(line: &str) {
    let _ = BAR.suspend(|| writeln!(std::io::stderr(), "{line}"));
}

impl ProgressView for StandardError {
    fn begin(&self, what: &str, steps: usize) {
        if !BAR.is_hidden() {
            BAR.set_length(steps as u64);
            BAR.set_message(one_line(what));
            BAR.reset();
            BAR.enable_steady_tick(Duration::from_millis(200));
        }
    }

    fn advance(&self, steps: usize) {
        BAR.inc(steps as u64);
    }

    fn end(&self) {
        BAR.disable_steady_tick();
        BAR.finish_and_clear();
    }

    fn warn(&self, message: &str) {
        let label = style("warning:").for_stderr().yellow().bold();
        print(&format!("{label} {}", printable(message)));
    }
}

impl<S: Subscriber> Layer<S> for StandardError {
    fn on_event(&self, event: &Event, _: Context<S>) {
        let mut parts = Vec::new();
        event.record(&mut |field: &Field, value: &dyn Debug| {
            parts.push(match field.name() {
                "message" => format!("{value:?}"),
                name => format!("{name}={value:?}"),
            });
        });
        match *event.metadata().level() {
            Level::ERROR | Level::WARN => self.warn(&parts.join(" ")),
            _ => print(&printable(parts.join(" "))),
        }
    }
}
