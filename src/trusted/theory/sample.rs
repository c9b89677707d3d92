//! A few numbers in the place of `Nat` and `Int`, so that a failed induction has something to show.

use crate::support::diagnostic::Span;

/// The variables that are bound at these places range over these numbers only. No verdict rests on such a script.
#[derive(Clone)]
pub struct Sample {
    pub variables: Vec<Span>,
    pub numbers: Vec<i64>,
}
