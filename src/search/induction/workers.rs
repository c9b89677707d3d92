//! Sharing the obligations among threads.

use crate::support::progress::Progress;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;

/// The results for all indices below `count`, in order.
pub fn map<T: Send>(
    count: usize,
    threads: usize,
    progress: &dyn Progress,
    work: &(dyn Fn(usize) -> T + Sync),
) -> Vec<T> {
    let mut results = Vec::new();
    let mut take = |result: (usize, T)| {
        results.push(result);
        progress.report_parts("obligations", results.len(), count);
    };
    let threads = threads.min(count);
    match (threads > 1).then(|| rayon::ThreadPoolBuilder::new().num_threads(threads).build()) {
        Some(Ok(pool)) => {
            let (next, (sender, receiver)) = (&AtomicUsize::new(0), mpsc::channel());
            pool.in_place_scope(|scope| {
                for sender in vec![sender; threads] {
                    let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
                    let indices = indices.take_while(move |&index| index < count);
                    scope.spawn(move |_| indices.for_each(|index| _ = sender.send((index, work(index)))));
                }
                receiver.into_iter().for_each(&mut take);
            });
        }
        // The system may refuse more threads.
        _ => (0..count).for_each(|index| take((index, work(index)))),
    }
    results.sort_by_key(|&(index, _)| index);
    results.into_iter().map(|(_, result)| result).collect()
}
