//! A progress bar for long work, on a terminal only.

use std::io::IsTerminal;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressStyle};

use super::console::Console;
use crate::Progress;

/// Work that ends sooner shows no bar at all.
const PATIENCE: Duration = Duration::from_millis(300);
const FRAME: Duration = Duration::from_millis(80);

impl Console {
    /// Runs `job`, whose options may hold the console's progress, and leaves no trace of the bar.
    pub fn with_bar<T>(&self, job: impl FnOnce() -> T) -> T {
        if self.is_quiet() || !std::io::stderr().is_terminal() {
            return job();
        }
        std::thread::scope(|scope| {
            let (_running, finished) = mpsc::channel::<()>();
            scope.spawn(|| draw(&self.progress, finished));
            job()
        })
    }
}

fn draw(progress: &Progress, finished: mpsc::Receiver<()>) {
    let is_running = |wait| finished.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
    if !is_running(PATIENCE) {
        return;
    }
    let bar = ProgressBar::no_length();
    loop {
        let stage = progress.stage();
        let (done, total) = (stage.done, stage.total.unwrap_or(0));
        let template = if total > 0 {
            "{msg} {bar:30} {percent:>3}% {elapsed}"
        } else {
            "{msg} {spinner} {elapsed}"
        };
        if let Ok(style) = ProgressStyle::with_template(template) {
            bar.set_style(style);
        }
        bar.update(|state| {
            state.set_len(total);
            state.set_pos(done.min(total));
        });
        bar.set_message(if stage.name.is_empty() {
            "working"
        } else {
            stage.name
        });
        if !is_running(FRAME) {
            return bar.finish_and_clear();
        }
    }
}
