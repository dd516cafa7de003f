//! A progress bar on standard error, drawn only if that is a terminal.

use std::io::IsTerminal;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// It clears itself when its last clone is dropped.
#[derive(Clone)]
pub struct Bar(ProgressBar);

impl Bar {
    pub fn new() -> Self {
        let bar = ProgressBar::no_length().with_finish(ProgressFinish::AndClear);
        if !bar.is_hidden() {
            bar.enable_steady_tick(std::time::Duration::from_millis(200));
        }
        Self(bar)
    }

    /// A bar that stays hidden if the command `prints` its answers on the same terminal.
    pub fn beside(prints: bool) -> Self {
        if prints && std::io::stdout().is_terminal() {
            Self(ProgressBar::hidden())
        } else {
            Self::new()
        }
    }

    /// A `total` of 0 is not known.
    pub fn show(&self, stage: &str, done: u64, total: u64) {
        if self.0.message() != stage {
            let template = if total > 0 {
                "{elapsed_precise} {msg:20} {bar:30} {percent}%"
            } else {
                "{elapsed_precise} {msg:20} {spinner}"
            };
            self.0.set_style(
                ProgressStyle::with_template(template)
                    .unwrap_or_else(|_| ProgressStyle::default_bar()),
            );
            self.0.set_message(stage.to_owned());
        }
        self.0.set_length(total);
        self.0.set_position(done);
    }

    pub fn clear(&self) {
        self.0.finish_and_clear();
    }
}
