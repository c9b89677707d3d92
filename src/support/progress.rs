//! How long work tells the outside how far it is.

pub trait Progress {
    /// Called often, so it must be cheap.
    fn report(&self, _phase: &'static str, _states: usize, _transitions: usize) {}

    /// The same for a `by` step, with the number of terms that it has found.
    fn report_rewriting(&self, _terms: usize) {}

    /// The topologies are being taken in parts, for which `noun` is the plural.
    fn report_parts(&self, _noun: &'static str, _done: usize, _all: usize) {}

    /// The job has ended.
    fn finish(&self) {}
}

pub struct Quiet;

impl Progress for Quiet {}
