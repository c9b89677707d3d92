//! How long work tells the outside how far it is.

pub trait Progress {
    /// Called often, so it must be cheap.
    fn report(&self, _phase: &'static str, _states: usize, _transitions: usize) {}

    /// The same for a `by` step, with the number of terms that it has found.
    fn report_rewriting(&self, _terms: usize) {}

    /// Topologies are being taken one by one.
    fn report_topologies(&self, _done: usize, _all: usize) {}

    /// The job has ended.
    fn finish(&self) {}
}

pub struct Quiet;

impl Progress for Quiet {}
