//! Independent pieces of work on all cores, with their results in order.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::thread;

pub fn cores() -> usize {
    thread::available_parallelism().map_or(1, usize::from)
}

/// Calls `work` with each item and its position. Each thread takes the next item when it is
/// free, since their costs differ widely. A single item starts no thread and asks for no count.
pub fn map<T: Sync, R: Send + Sync>(
    items: &[T],
    threads: impl Fn() -> usize,
    work: impl Fn(usize, &T) -> R + Sync,
) -> Vec<R> {
    if let [only] = items {
        return vec![work(0, only)];
    }
    let (next, results) = (AtomicUsize::new(0), items.iter().map(|_| OnceLock::new()).collect::<Vec<_>>());
    let take_turns = || {
        loop {
            let at = next.fetch_add(1, Ordering::Relaxed);
            let Some(item) = items.get(at) else { break };
            results[at].get_or_init(|| work(at, item));
        }
    };
    thread::scope(|scope| {
        let helpers = if items.is_empty() { 0 } else { threads().min(items.len()) - 1 };
        // A thread that cannot start leaves its share to the others.
        (0..helpers).for_each(|_| drop(thread::Builder::new().spawn_scoped(scope, take_turns)));
        take_turns();
    });
    results.into_iter().filter_map(OnceLock::into_inner).collect()
}
