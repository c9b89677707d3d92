//! Proofs by induction, for any number of nodes. `docs/theory.md` has the argument.
//!
//! `Obligations::new` turns a lemma into problems of the logic. `check` takes a refutation of one, or `ask` the word
//! of a solver, and gives a `Discharged`. `conclude` turns one of those for each into an `Invariant`, for the judge.
//!
//! | Part | Job |
//! |---|---|
//! | `logic` | Terms and problems |
//! | `translation` | Values, expressions, states and steps as terms |
//! | `claim` | The form of the claim, and of those that it cites |
//! | `rule` | What has to be shown |
//! | `checker` | Refutations |
//! | `smtlib`, `external` | Problems as text, and the solvers that read it |

pub mod checker;
mod claim;
mod external;
pub mod logic;
mod rule;
pub mod smtlib;
mod translation;

pub use claim::Conjunct;
pub use external::{Solver, Unanswered};
pub use rule::{Demand, Obligation, Occasion, Unknowns};
pub use translation::{Layout, Premise, Vocabulary};

use super::theory::Theory;
use crate::support::limits::Budget;
use crate::support::stop::{Rejection, Result};
use checker::Refutation;
use logic::{Logic, Op, Problem, Term};
use rule::Stated;
use rustc_hash::{FxHashMap, FxHashSet};
use std::sync::Arc;

/// All that the rule asks for one lemma. Threads can share it.
pub struct Obligations {
    theory: Arc<Theory>,
    lemma: usize,
    stated: Stated,
}

/// One obligation holds.
pub struct Discharged<'a> {
    of: &'a Obligations,
    index: usize,
    trusts: Option<Solver>,
}

/// The lemma holds, for all values of its variables, if those that it cites do.
#[derive(Clone)]
pub struct Invariant {
    theory: Arc<Theory>,
    lemma: usize,
    trusts: Option<Solver>,
}

impl Obligations {
    pub fn new(theory: &Arc<Theory>, lemma: usize, budget: Budget) -> Result<Obligations> {
        Ok(Obligations { theory: Arc::clone(theory), lemma, stated: rule::state(theory, lemma, budget)? })
    }

    pub fn list(&self) -> &[Obligation] {
        &self.stated.obligations
    }

    pub fn occasions(&self) -> &[Occasion] {
        &self.stated.occasions
    }

    pub fn conjuncts(&self) -> &[Conjunct] {
        &self.stated.conjuncts
    }

    pub fn unknowns(&self) -> &Unknowns {
        &self.stated.unknowns
    }

    /// Those that were asked of the state after an occasion, or with `None` of the state before.
    pub fn premises(&self, after: Option<usize>) -> &[Premise] {
        self.stated.premises.get(&after).map_or(&[], Vec::as_slice)
    }

    pub fn vocabulary(&self) -> &Vocabulary {
        &self.stated.vocabulary
    }

    /// The store of the terms in all of the above.
    pub fn logic(&self) -> &Logic {
        &self.stated.logic
    }

    /// The obligation holds if this has no model.
    pub fn problem(&self, index: usize) -> Result<Problem> {
        let Obligation { hypotheses, goal, .. } = &self.list()[index];
        // Most steps leave most conjuncts as they are.
        let is_plain = *goal == Term::TRUE || hypotheses.contains(goal);
        self.problem_of(if is_plain { vec![Term::FALSE] } else { [&[!*goal], &hypotheses[..]].concat() })
    }

    /// The formulas, with the axioms of the symbols that occur.
    pub fn problem_of(&self, formulas: Vec<Term>) -> Result<Problem> {
        self.problem_in(self.logic(), formulas)
    }

    /// The same, from a copy of the store that has gained terms.
    pub fn problem_in(&self, logic: &Logic, mut formulas: Vec<Term>) -> Result<Problem> {
        let mut axioms: FxHashMap<_, Vec<Term>> = FxHashMap::default();
        for &(symbol, axiom) in &self.vocabulary().axioms {
            axioms.entry(symbol).or_default().push(axiom);
        }
        let (mut pending, mut seen) = (formulas.clone(), FxHashSet::default());
        while let Some(term) = pending.pop() {
            if !seen.insert(term.positive()) {
                continue;
            }
            pending.extend(logic.operands(term));
            if let Op::Apply(symbol) = logic.op(term)
                && let Some(own) = axioms.remove(symbol)
            {
                pending.extend(&own);
                formulas.extend(own);
            }
        }
        Ok(Problem::new(logic, &formulas)?)
    }

    pub fn check(&self, index: usize, refutation: &Refutation) -> Result<Discharged<'_>> {
        checker::check(&self.problem(index)?, refutation)?;
        Ok(Discharged { of: self, index, trusts: None })
    }

    pub fn ask(
        &self,
        index: usize,
        solver: Solver,
        budget: Budget,
    ) -> Result<std::result::Result<Discharged<'_>, Unanswered>> {
        let answer = solver.refute(&self.problem(index)?, budget);
        Ok(answer.map(|()| Discharged { of: self, index, trusts: Some(solver) }))
    }

    /// There must be one for each obligation, in order.
    pub fn conclude(&self, all: &[Discharged<'_>]) -> Result<Invariant> {
        let is_in_place = |(index, own): (usize, &Discharged<'_>)| std::ptr::eq(own.of, self) && own.index == index;
        if all.len() != self.list().len() || !all.iter().enumerate().all(is_in_place) {
            return Err(Rejection::OpenObligation.into());
        }
        let trusts = all.iter().find_map(|own| own.trusts);
        Ok(Invariant { theory: Arc::clone(&self.theory), lemma: self.lemma, trusts })
    }
}

impl Invariant {
    pub fn is_about(&self, theory: &Arc<Theory>, lemma: usize) -> bool {
        Arc::ptr_eq(&self.theory, theory) && self.lemma == lemma
    }

    /// The solver whose word was taken, if any.
    pub fn trusts(&self) -> Option<Solver> {
        self.trusts
    }
}

#[cfg(test)]
mod tests;
