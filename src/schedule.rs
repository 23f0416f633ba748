//! Spreading tasks of unequal size over the threads.

use std::cmp::Reverse;

use rayon::prelude::*;

/// Maps `tasks` in parallel and keeps their order. The largest start first, so that no thread is
/// left with one of them at the end.
pub(crate) fn largest_first<T: Send, R: Send>(
    tasks: impl IntoIterator<Item = T>,
    size: impl Fn(&T) -> u64,
    run: impl Fn(T) -> R + Sync,
) -> Vec<R> {
    let mut tasks = Vec::from_iter(tasks.into_iter().enumerate());
    tasks.sort_by_cached_key(|(_, task)| Reverse(size(task)));
    let results = tasks
        .into_iter()
        .par_bridge()
        .map(|(position, task)| (position, run(task)));
    let mut results: Vec<(usize, R)> = results.collect();
    results.sort_by_key(|(position, _)| *position);
    results.into_iter().map(|(_, result)| result).collect()
}
