//! Long work without the GIL, and within reach of Ctrl-C.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use tabdecomp::Progress;

use crate::error::{Failure, Result};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

#[derive(Default)]
pub struct Job {
    pub progress: Progress,
    is_stopped: AtomicBool,
}

impl Job {
    /// For loops that the library's `Progress` does not reach.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }
}

/// Each job has a pool of its own, since a global one would hang in a forked process.
fn pool(threads: Option<usize>) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(STACK_BYTES)
        .build()
        .map_err(|error| Failure::Usage(format!("cannot start threads: {error}")))
}

/// The work's answer, or what a signal's handler raised before it came.
fn wait<T>(answer: &Receiver<Result<T>>) -> PyResult<T> {
    loop {
        match answer.recv_timeout(SIGNAL_INTERVAL) {
            Ok(outcome) => return Ok(outcome?),
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
            Err(RecvTimeoutError::Disconnected) => panic!("internal fault in tabdecomp"),
        }
    }
}

/// Runs `work` while this thread watches for signals. If a handler raises, the work is cancelled,
/// and has tidied up before the exception goes on.
pub fn run<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Job) -> Result<T> + Send,
) -> PyResult<T> {
    let (pool, job) = (pool(threads)?, &Job::default());
    py.detach(|| {
        let (sender, answer) = channel();
        pool.in_place_scope(|scope| {
            scope.spawn(move |_| drop(sender.send(work(job))));
            wait(&answer).inspect_err(|_| {
                job.is_stopped.store(true, Relaxed);
                job.progress.cancel();
            })
        })
    })
}

/// As [`run`], for work that cannot be cancelled: after Ctrl-C it runs out on its own thread.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (pool, (sender, answer)) = (pool(None)?, channel());
    std::thread::Builder::new().spawn(move || drop(sender.send(pool.install(work))))?;
    py.detach(move || wait(&answer))
}
