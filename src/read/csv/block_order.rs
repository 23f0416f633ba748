//! A value that numbered blocks use in order, whichever threads hold them.

use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

/// Most waits are shorter than putting a thread to sleep and waking it.
const SPINS: usize = 2000;

pub(super) struct Turns<T> {
    next: AtomicUsize,
    sleepers: AtomicUsize,
    value: Mutex<T>,
    passed: Condvar,
}

impl<T> Turns<T> {
    pub fn new(value: T) -> Self {
        Self {
            next: AtomicUsize::new(0),
            sleepers: AtomicUsize::new(0),
            value: Mutex::new(value),
            passed: Condvar::new(),
        }
    }

    /// Waits until all earlier blocks have had their turn, unless the work is `abandoned` first.
    pub fn take<R>(
        &self,
        block: usize,
        abandoned: &AtomicBool,
        use_value: impl FnOnce(&mut T) -> R,
    ) -> Option<R> {
        let is_ours = || self.next.load(Ordering::Acquire) == block;
        (0..SPINS)
            .take_while(|_| !is_ours())
            .for_each(|_| std::hint::spin_loop());
        let mut value = self.value.lock().ok()?;
        while !is_ours() {
            if abandoned.load(Ordering::Relaxed) {
                return None;
            }
            self.sleepers.fetch_add(1, Ordering::Relaxed);
            value = self
                .passed
                .wait_timeout(value, Duration::from_millis(100))
                .ok()?
                .0;
            self.sleepers.fetch_sub(1, Ordering::Relaxed);
        }
        let result = use_value(&mut value);
        self.next.store(block + 1, Ordering::Release);
        if self.sleepers.load(Ordering::Relaxed) > 0 {
            self.passed.notify_all();
        }
        Some(result)
    }

    pub fn into_inner(self) -> T {
        self.value
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
    }
}

/// Sets a flag if its thread panics, so that no other waits for a turn that will never pass.
pub(super) struct AbandonOnPanic<'a>(pub &'a AtomicBool);

impl Drop for AbandonOnPanic<'_> {
    fn drop(&mut self) {
        self.0.fetch_or(std::thread::panicking(), Ordering::Relaxed);
    }
}
