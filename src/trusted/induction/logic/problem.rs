//! Closed formulas that are said to contradict each other.

use super::store::Logic;
use super::term::{Flaw, Sort, Term};
use rustc_hash::FxHashMap;

/// Its store holds only what the assertions need, and all of that is well sorted.
pub struct Problem {
    logic: Logic,
    assertions: Vec<Term>,
}

impl Problem {
    pub fn new(source: &Logic, formulas: &[Term]) -> Result<Problem, Flaw> {
        let (mut logic, mut done) = (source.with_same_symbols(), FxHashMap::default());
        let mut assertions = Vec::new();
        for &formula in formulas {
            let assertion = logic.copy(source, formula, &mut done)?;
            if logic.sort(assertion) != Sort::Bool || !logic.is_closed(assertion) {
                return Err(Flaw::IllFormed);
            }
            assertions.push(assertion);
        }
        Ok(Problem { logic, assertions })
    }

    pub fn logic(&self) -> &Logic {
        &self.logic
    }

    pub fn assertions(&self) -> &[Term] {
        &self.assertions
    }
}
