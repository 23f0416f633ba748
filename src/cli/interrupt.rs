//! Ctrl-C during a write: tidy up first, then end as the signal asked.

use super::console::Console;

impl Console {
    /// As [`with_bar`](Self::with_bar), for a job that leaves files behind if it is killed.
    pub fn writing<T>(&self, job: impl FnOnce() -> T) -> T {
        #[cfg(unix)]
        let _guard = unix::Guard::new(&self.progress);
        self.with_bar(job)
    }
}

#[cfg(unix)]
mod unix {
    use std::sync::{Mutex, MutexGuard, Once, PoisonError, mpsc};

    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    use signal_hook::iterator::Signals;
    use signal_hook::low_level::emulate_default_handler;

    use crate::Progress;

    enum State {
        Idle,
        Writing(Progress),
        Interrupted(i32),
    }

    fn state() -> MutexGuard<'static, State> {
        static STATE: Mutex<State> = Mutex::new(State::Idle);
        STATE.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// While it lives, a first signal cancels the job, and takes effect when the guard is dropped.
    pub struct Guard;

    impl Guard {
        pub fn new(progress: &Progress) -> Self {
            static LISTENING: Once = Once::new();
            LISTENING.call_once(listen);
            *state() = State::Writing(progress.clone());
            Self
        }
    }

    impl Drop for Guard {
        fn drop(&mut self) {
            if let State::Interrupted(signal) = std::mem::replace(&mut *state(), State::Idle) {
                let _ = emulate_default_handler(signal);
            }
        }
    }

    /// If this fails, a signal kills at once, and the next run tidies up.
    fn listen() {
        let (ready, registered) = mpsc::channel::<()>();
        let _ = std::thread::Builder::new().spawn(move || {
            let wanted = [SIGINT, SIGTERM, SIGHUP]
                .into_iter()
                .filter(|&signal| !is_ignored(signal));
            let signals = Signals::new(wanted);
            drop(ready);
            let Ok(mut signals) = signals else { return };
            for signal in signals.forever() {
                let mut state = state();
                match std::mem::replace(&mut *state, State::Interrupted(signal)) {
                    State::Writing(progress) => progress.cancel(),
                    _ => drop(emulate_default_handler(signal)),
                }
            }
        });
        let _ = registered.recv();
    }

    /// A signal that `nohup` or a shell has turned off must stay off. Only Linux says which those
    /// are; elsewhere a hang-up is left alone.
    fn is_ignored(signal: i32) -> bool {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
        match mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok()) {
            Some(mask) => mask >> (signal - 1) & 1 == 1,
            None => signal == SIGHUP,
        }
    }
}
