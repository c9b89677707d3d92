//! Replaying a formula on both sides of an equation.

use super::modal::{Evaluator, Formula};
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::{StoreId, Term, Terms};

/// That exactly one of two terms satisfies a formula. Nothing else can make one.
pub struct Difference {
    store: StoreId,
    sides: [Term; 2],
    formula: Formula,
    left_passes: bool,
}

impl Difference {
    /// The sides are closed network terms.
    pub fn replay(terms: &mut Terms, formula: Formula, sides: [Term; 2]) -> Result<Difference> {
        let tests = &formula.tests;
        let is_ordered = tests
            .iter()
            .enumerate()
            .all(|(index, test)| test.before.iter().chain(&test.after).all(|part| part.test < index));
        let last = tests.len().checked_sub(1).filter(|_| is_ordered).ok_or(Rejection::WitnessFails)?;
        let mut evaluator = Evaluator::new(terms, formula.medium);
        let mut passes = |side: Term| match formula.rooted {
            true => evaluator.last_step(tests, last, side, true).map(|step| step.is_some()),
            false => evaluator.passes(tests, last, side),
        };
        let (left_passes, right_passes) = (passes(sides[0])?, passes(sides[1])?);
        if left_passes == right_passes {
            return Err(Rejection::WitnessFails.into());
        }
        Ok(Difference { store: terms.id(), sides, formula, left_passes })
    }

    pub fn store(&self) -> StoreId {
        self.store
    }

    pub fn sides(&self) -> [Term; 2] {
        self.sides
    }

    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    pub fn left_passes(&self) -> bool {
        self.left_passes
    }
}
