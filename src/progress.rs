//! Watching and stopping a long job. The library only counts; a front end draws.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::{Error, ErrorKind, Result};

/// A handle on the jobs whose options hold it. Clones share one state, so another thread can
/// watch a job or cancel it.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Progress(Arc<State>);

#[derive(Debug, Default)]
struct State {
    /// The stage's name and its total, which is zero when unknown.
    stage: Mutex<(&'static str, u64)>,
    done: AtomicU64,
    is_cancelled: AtomicBool,
}

/// How far a job has come.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Stage {
    /// A word for people, such as `reading`; empty before the job starts.
    pub name: &'static str,
    /// The bytes or rows done in this stage.
    pub done: u64,
    /// The amount at which the stage ends, if that is known.
    pub total: Option<u64>,
}

impl Progress {
    /// A handle that no job holds yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// The present stage.
    pub fn stage(&self) -> Stage {
        let (name, total) = self.0.stage.lock().map_or(("", 0), |stage| *stage);
        Stage {
            name,
            done: self.0.done.load(Relaxed),
            total: (total > 0).then_some(total),
        }
    }

    /// Makes running and later jobs stop soon with [`ErrorKind::Cancelled`], leaving no output.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Relaxed);
    }

    pub(crate) fn start(&self, name: &'static str, total: u64) {
        if let Ok(mut stage) = self.0.stage.lock() {
            *stage = (name, total);
            self.0.done.store(0, Relaxed);
        }
    }

    pub(crate) fn advance(&self, amount: u64) {
        self.0.done.fetch_add(amount, Relaxed);
    }

    /// Fails once the job is cancelled.
    pub(crate) fn check(&self) -> Result<()> {
        match self.0.is_cancelled.load(Relaxed) {
            true => Err(Error::new(ErrorKind::Cancelled, "cancelled")),
            false => Ok(()),
        }
    }

    /// Writers and readers can only fail with an I/O error, which hides that they were told to stop.
    pub(crate) fn or_cancelled(&self, error: Error) -> Error {
        self.check().err().unwrap_or(error)
    }

    /// Runs a stage. Whatever a cancelled one returns or reports, the answer is that it was cancelled.
    pub(crate) fn run<T>(
        &self,
        name: &'static str,
        total: u64,
        job: impl FnOnce() -> Result<T>,
    ) -> Result<T> {
        self.check()?;
        self.start(name, total);
        let outcome = job();
        self.check()?;
        outcome
    }
}
