//! Ending a survey at its first failure.

use crate::support::progress::Progress;
use std::cell::Cell;

/// Passes on what a search reports, and wants no more once it has found a failure. A search that is still small may
/// finish, since its count then comes at no cost.
pub struct UntilFailure<'a> {
    progress: &'a dyn Progress,
    most_states: usize,
    has_failed: Cell<bool>,
    is_large: Cell<bool>,
}

const STEPS_PER_STATE: usize = 32;

impl<'a> UntilFailure<'a> {
    /// A search is small up to `most_states`.
    pub fn new(progress: &'a dyn Progress, most_states: usize) -> UntilFailure<'a> {
        UntilFailure { progress, most_states, has_failed: Cell::new(false), is_large: Cell::new(false) }
    }
}

impl Progress for UntilFailure<'_> {
    fn report(&self, phase: &'static str, states: usize, transitions: usize) {
        self.is_large.update(|is_large| is_large || states.max(transitions / STEPS_PER_STATE) >= self.most_states);
        self.progress.report(phase, states, transitions);
    }

    fn report_parts(&self, noun: &'static str, done: usize, all: usize) {
        self.is_large.set(true);
        self.progress.report_parts(noun, done, all);
    }

    fn report_diagrams(&self, nodes: u64) {
        self.progress.report_diagrams(nodes);
    }

    fn report_failure(&self) {
        self.has_failed.set(true);
        self.progress.report_failure();
    }

    fn knows_failure(&self) -> bool {
        self.progress.knows_failure()
    }

    fn is_wanted(&self) -> bool {
        !(self.has_failed.get() && self.is_large.get()) && self.progress.is_wanted()
    }
}
