//! Long work without the GIL, within reach of Ctrl-C, and unable to take the interpreter with it
//! when memory runs out.
//!
//! An allocation cannot fail in Rust, so a thread that is refused memory cancels its job and waits.
//! The caller raises `MemoryError` meanwhile. That is why a job must own all that it works on.

use std::cell::OnceCell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, channel};
use std::time::Duration;

use pyo3::prelude::*;
use tabdecomp::Progress;

use crate::error::{Failure, Result};
use crate::{memory, out_of_memory};

const SIGNAL_INTERVAL: Duration = Duration::from_millis(50);

/// As much as the command's main thread has.
const STACK_BYTES: usize = 8 << 20;

/// A job is stopped when less memory is left, since the system is then about to kill the process.
const RESERVE_BYTES: u64 = 32 << 20;

const OUT_OF_MEMORY: &str = "out of memory: a table takes one to four bytes a cell plus its distinct values
  help: allow more memory, or pass fewer columns or rows; files and relations can stay in DuckDB, with `engine`";

thread_local! {
    /// The job that this thread works for.
    static CURRENT: OnceCell<Arc<Job>> = const { OnceCell::new() };
}

#[derive(Default)]
pub struct Job {
    pub progress: Progress,
    is_stopped: AtomicBool,
    /// Whether a thread was refused memory, and so may never finish.
    is_starved: AtomicBool,
}

impl Job {
    /// For loops that the library's `Progress` does not reach.
    pub fn is_stopped(&self) -> bool {
        self.is_stopped.load(Relaxed)
    }

    fn stop(&self) {
        self.is_stopped.store(true, Relaxed);
        self.progress.cancel();
    }

    fn is_starved(&self) -> bool {
        self.is_starved.load(Relaxed)
    }
}

/// What the allocator does before it tries again. Outside a job there is nobody to tell.
pub fn wait_for_memory() {
    let starve = |job: &Arc<Job>| {
        job.is_starved.store(true, Relaxed);
        job.stop();
    };
    match CURRENT.try_with(|current| current.get().map(starve)) {
        Ok(Some(())) => std::thread::sleep(SIGNAL_INTERVAL),
        _ => out_of_memory::give_up(),
    }
}

/// Each job has a pool of its own, since a global one would hang in a forked process.
fn start<T: Send + 'static>(
    threads: Option<usize>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> Result<(Arc<Job>, Receiver<Result<T>>)> {
    let (job, (sender, answer)) = (Arc::<Job>::default(), channel());
    let (owner, own) = (Arc::clone(&job), Arc::clone(&job));
    let pool = rayon::ThreadPoolBuilder::new()
        .num_threads(threads.unwrap_or(0))
        .stack_size(STACK_BYTES)
        .start_handler(move |_| CURRENT.with(|current| drop(current.set(Arc::clone(&owner)))))
        // The caller learns of a panic from the closed channel.
        .panic_handler(drop)
        .build()
        .map_err(|error| {
            Failure::OutOfMemory(format!(
                "cannot start threads: {error}\n  help: allow more memory, or fewer `threads`"
            ))
        })?;
    pool.spawn(move || drop(sender.send(work(&own))));
    Ok((job, answer))
}

/// The work's answer, or why it was stopped: a signal's handler raised, or memory ran out.
fn wait<T>(job: &Job, answer: &Receiver<Result<T>>) -> PyResult<Result<T>> {
    let out_of_memory = || Err(Failure::OutOfMemory(OUT_OF_MEMORY.into()).into());
    loop {
        match answer.recv_timeout(SIGNAL_INTERVAL) {
            Ok(outcome) if !job.is_starved() => return Ok(outcome),
            _ if job.is_starved() => return out_of_memory(),
            Err(RecvTimeoutError::Timeout) => Python::attach(|py| py.check_signals())?,
            _ => panic!("internal fault in tabdecomp"),
        }
        if memory::available().is_some_and(|left| left < RESERVE_BYTES) {
            job.stop();
            return out_of_memory();
        }
    }
}

/// Runs `work` while this thread watches for signals. If a handler raises, the work is cancelled,
/// and has tidied up before the exception goes on.
pub fn run<T: Send + 'static>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(&Job) -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (job, answer) = start(threads, work)?;
    let outcome = py.detach(move || {
        wait(&job, &answer).inspect_err(|_| {
            job.stop();
            let is_working = || {
                let outcome = answer.recv_timeout(4 * SIGNAL_INTERVAL);
                matches!(outcome, Err(RecvTimeoutError::Timeout))
            };
            while is_working() && !job.is_starved() {}
        })
    });
    Ok(outcome??)
}

/// As [`run`], for work that cannot be cancelled: after Ctrl-C it runs out on its own thread.
pub fn abandonable<T: Send + 'static>(
    py: Python<'_>,
    work: impl FnOnce() -> Result<T> + Send + 'static,
) -> PyResult<T> {
    let (job, answer) = start(None, |_| work())?;
    Ok(py.detach(move || wait(&job, &answer))??)
}
