//! Progress on a terminal.

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};
use xtc_common::progress::Progress;

use crate::notices;

/// A bar on standard error. It is drawn only on a terminal, and erased when it is dropped.
pub(crate) struct TerminalProgress {
    bar: ProgressBar,
}

impl TerminalProgress {
    pub(crate) fn new(label: &'static str) -> Self {
        let style = ProgressStyle::with_template("{prefix} {wide_bar} {percent:>3}%  {eta} left")
            .expect("the template is valid");
        let bar = ProgressBar::new(0)
            .with_style(style)
            .with_prefix(label)
            .with_finish(ProgressFinish::AndClear);
        Self { bar }
    }
}

impl Progress for TerminalProgress {
    fn update(&self, done: u64, total: u64) {
        self.bar.set_length(total);
        self.bar.set_position(done);
    }

    fn warn(&self, warning: &str) {
        self.bar.suspend(|| notices::warn(warning));
    }
}
