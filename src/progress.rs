//! How far a long job has come. The library only counts; the command line draws.

use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

#[derive(Debug, Default)]
pub(crate) struct Progress {
    /// The stage's name and its total, which is zero when unknown.
    stage: Mutex<(&'static str, u64)>,
    done: AtomicU64,
}

impl Progress {
    pub fn start(&self, name: &'static str, total: u64) {
        if let Ok(mut stage) = self.stage.lock() {
            *stage = (name, total);
            self.done.store(0, Relaxed);
        }
    }

    pub fn advance(&self, amount: u64) {
        self.done.fetch_add(amount, Relaxed);
    }

    /// The stage's name, the amount done, and the total.
    pub fn snapshot(&self) -> (&'static str, u64, u64) {
        let (name, total) = self.stage.lock().map_or(("", 0), |stage| *stage);
        (name, self.done.load(Relaxed), total)
    }
}
