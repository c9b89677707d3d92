//! Recursion that follows the depth of the user's input.

use std::cell::Cell;

const RED_ZONE: usize = 256 << 10;
const SEGMENT: usize = 8 << 20;

thread_local! {
    static SEGMENTS: Cell<usize> = const { Cell::new(0) };
}

/// Runs `work`, on a new stack segment if the current one is nearly full.
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    if stacker::remaining_stack().is_some_and(|room| room >= RED_ZONE) {
        return work();
    }
    SEGMENTS.set(SEGMENTS.get() + 1);
    let result = stacker::grow(SEGMENT, work);
    SEGMENTS.set(SEGMENTS.get() - 1);
    result
}

/// The size of the segments that are in use.
pub fn bytes_in_use() -> usize {
    SEGMENTS.get() * SEGMENT
}
