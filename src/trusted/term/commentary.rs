//! What trusted code asks of the rest, to word an error or to end hopeless work. No answer can lead to a verdict.

use super::{Op, Term, Terms};
use crate::support::stop::{Growth, Stop};

pub trait Commentary: Sync {
    /// The calls that led to a name or a closure.
    fn calls_to(&self, terms: &Terms, defined: Op) -> Option<String>;

    /// What a process does next.
    fn describe(&self, terms: &Terms, process: Term) -> String;

    /// A name or a `rec`, reached from the roots, that calls itself through a static operator.
    fn growing_recursion(&self, terms: &mut Terms, roots: &[Term]) -> Option<Growth>;

    /// The part and the parameter with most values. `states` holds `width` terms for each state.
    fn what_grew(&self, terms: &Terms, states: &[Term], width: usize) -> Option<String>;

    /// A limit, if a parameter grows in these states so that the limit on states is all that could end it.
    fn runaway(&self, terms: &Terms, states: &[Term], width: usize) -> Option<Stop>;
}
