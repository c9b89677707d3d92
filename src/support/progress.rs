//! How long work tells the outside how far it is.

use super::memory::Shortage;
use super::stop::Result;

pub trait Progress {
    /// Called often, so it must be cheap.
    fn report(&self, _phase: &'static str, _states: usize, _transitions: usize) {}

    /// The same for a `by` step, with the number of terms that it has found.
    fn report_rewriting(&self, _terms: usize) {}

    /// The topologies are being taken in parts, for which `noun` is the plural.
    fn report_parts(&self, _noun: &'static str, _done: usize, _all: usize) {}

    /// How many decision nodes the operations on sets of topologies have gone through.
    fn report_diagrams(&self, _nodes: u64) {}

    fn report_hunt(&self, _runs: u64, _moves: u64) {}

    /// The claim is known to fail on some topology. What is left is to count them.
    fn report_failure(&self) {}

    /// Whether someone has reported a failure.
    fn knows_failure(&self) -> bool {
        false
    }

    /// Whether what the search has yet to find is of any use.
    fn is_wanted(&self) -> bool {
        true
    }

    /// Ends a search that is not wanted, as a limit would.
    fn require_wanted(&self) -> Result<()> {
        if self.is_wanted() { Ok(()) } else { Err(Shortage::Time.into()) }
    }

    /// The job has ended.
    fn finish(&self) {}
}

pub struct Quiet;

impl Progress for Quiet {}
