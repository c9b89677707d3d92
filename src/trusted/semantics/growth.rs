//! Ending the work once states keep outgrowing all earlier ones. This can only give a limit.

use super::skeleton::MOST_OPERATORS;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Term, Terms};

const RECORDS_BEFORE_SEARCH: usize = 5;
const STATES_BEFORE_SEARCH: usize = 10_000;

#[derive(Default)]
pub struct GrowthWatch {
    pub roots: Vec<Term>,
    most_operators: usize,
    records: usize,
    states: usize,
    has_searched: bool,
}

impl GrowthWatch {
    /// Takes note of a state with this many static operators.
    pub fn observe(&mut self, terms: &mut Terms, operators: usize) -> Result<()> {
        self.states += 1;
        if operators > self.most_operators {
            (self.most_operators, self.records) = (operators, self.records + 1);
        }
        let is_far = self.states >= STATES_BEFORE_SEARCH || operators >= MOST_OPERATORS;
        if is_far && self.records >= RECORDS_BEFORE_SEARCH && !self.has_searched {
            self.has_searched = true;
            return self.explanation(terms).map_or(Ok(()), Err);
        }
        Ok(())
    }

    /// A recursion through a static operator may be taken only a few times, so the states must be seen to grow.
    pub fn explanation(&self, terms: &mut Terms) -> Option<Stop> {
        if self.records < 2 && self.most_operators < MOST_OPERATORS {
            return None;
        }
        let growth = terms.commentary().growing_recursion(terms, &self.roots)?;
        Some(Stop::Growth(Box::new(growth)))
    }
}
