//! Watching the clock on behalf of work that only looks at a flag. No verdict waits on it.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::thread;
use std::time::Duration;

/// Runs `work`, while another thread calls `look` after each interval. No call outlasts this one.
pub fn watched<T>(interval: Duration, look: impl Fn() + Send, work: impl FnOnce() -> T) -> T {
    thread::scope(|scope| {
        let (_running, ended) = mpsc::channel::<()>();
        scope.spawn(move || {
            while ended.recv_timeout(interval) == Err(RecvTimeoutError::Timeout) {
                look();
            }
        });
        work()
    })
}
