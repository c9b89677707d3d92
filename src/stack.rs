//! Recursion that follows the depth of the user's input.

/// Runs `work`, on a new stack segment if the current one is nearly full.
pub fn deep<R>(work: impl FnOnce() -> R) -> R {
    stacker::maybe_grow(256 << 10, 8 << 20, work)
}
