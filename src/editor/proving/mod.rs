//! Work for the prover. It runs off the main thread, on a snapshot, and can be cancelled.

mod check;
pub mod edits;
mod salvage;
pub mod verdicts;
pub mod worker;

pub use check::{Outcome, Standing};

use crate::script::Settings;
use std::time::Duration;

#[derive(Clone, Copy)]
pub struct Options {
    pub settings: Settings,
    /// In the background. Work that the user asks for has no limit on its time.
    pub time_for_lemma: Duration,
}
