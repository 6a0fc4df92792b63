//! Reports the progress of long work, and warnings, to a display such as the progress bar.

use std::sync::Arc;

/// Shows progress and warnings. The command's draws a bar on standard error.
pub trait ProgressView: Send + Sync {
    /// A stretch of `steps` steps begins.
    fn begin(&self, what: &str, steps: usize);
    fn advance(&self, steps: usize);
    /// The stretch is over, whether or not all its steps were done.
    fn end(&self);
    fn warn(&self, message: &str);
}

/// Where long work says how far it is.
#[derive(Clone)]
pub struct Progress(pub Option<Arc<dyn ProgressView>>);

/// One stretch of work. It ends when it is dropped.
pub struct Stage<'a>(Option<&'a dyn ProgressView>);

impl Progress {
    pub fn silent() -> Self {
        Progress(None)
    }

    /// Starts a stretch of `steps` steps.
    pub fn stage(&self, what: &str, steps: usize) -> Stage<'_> {
        Stage(self.0.as_deref().inspect(|view| view.begin(what, steps)))
    }

    pub fn warn(&self, message: &str) {
        if let Some(view) = &self.0 {
            view.warn(message);
        }
    }
}

impl Stage<'_> {
    pub fn advance(&self, steps: usize) {
        if let Some(view) = self.0 {
            view.advance(steps);
        }
    }
}

impl Drop for Stage<'_> {
    fn drop(&mut self) {
        if let Some(view) = self.0 {
            view.end();
        }
    }
}
