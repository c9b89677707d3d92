//! The checker of refutations. It searches for nothing.
//!
//! A refutation adds clauses to a problem's assertions, until unit propagation finds that they contradict each other.
//! A clause is a disjunction of closed formulas. Each one that is added holds in every model of the assertions.
//!
//! | File | Job |
//! |---|---|
//! | `rules` | The inferences, and the clauses that are true in every model |
//! | `clauses` | Unit propagation |

mod clauses;
mod rules;

pub use rules::{Inference, congruence, definition};

use super::logic::{Flaw, Logic, Op, Problem, Sort, Term};
use clauses::Clauses;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

/// Its terms are numbered on from the problem's: each `Inference::Term` takes the next number.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Refutation(pub Vec<Inference>);

/// Succeeds only if the assertions have no model.
pub fn check(problem: &Problem, refutation: &Refutation) -> Result<(), Flaw> {
    let logic = problem.logic().clone();
    let numbered = (0..logic.size()).map(Term::at).collect();
    let mut checker = Checker { logic, numbered, defined: FxHashSet::default(), clauses: Clauses::default() };
    for &assertion in problem.assertions() {
        checker.define(&[assertion])?;
        checker.clauses.add(vec![assertion]);
    }
    for inference in &refutation.0 {
        checker.infer(&inference.map_terms(|number| checker.term(number))?)?;
    }
    if checker.clauses.imply(&[]) { Ok(()) } else { Err(Flaw::Unfinished) }
}

struct Checker {
    logic: Logic,
    /// The term that each number of the refutation stands for.
    numbered: Vec<Term>,
    /// The terms whose definitions are among the clauses.
    defined: FxHashSet<Term>,
    clauses: Clauses,
}

impl Checker {
    fn term(&self, number: Term) -> Result<Term, Flaw> {
        let term = *self.numbered.get(number.node()).ok_or(Flaw::IllFormed)?;
        if number.is_negated() && self.logic.sort(term) != Sort::Bool {
            return Err(Flaw::IllFormed);
        }
        Ok(term.negated_if(number.is_negated()))
    }

    fn infer(&mut self, inference: &Inference) -> Result<(), Flaw> {
        let logic = &mut self.logic;
        let clause = match inference {
            Inference::Term(op, operands) => {
                self.numbered.push(logic.make(op, operands)?);
                return Ok(());
            }
            Inference::Propagation(clause) => {
                self.define(clause)?;
                if !self.clauses.imply(clause) {
                    return Err(Flaw::DoesNotFollow);
                }
                clause.clone()
            }
            Inference::Instance(forall, value) => rules::instance(logic, *forall, *value)?,
            Inference::Witness(forall) => rules::witness(logic, *forall)?,
            Inference::Congruence(left, right) => rules::congruence(logic, *left, *right)?,
            Inference::Transitivity(chain) => rules::transitivity(logic, chain)?,
            Inference::Arithmetic(multiples) => rules::arithmetic(logic, multiples)?,
        };
        self.define(&clause)?;
        self.clauses.add(clause);
        Ok(())
    }

    /// Requires a clause, and adds the definitions of all that it mentions outside quantifiers.
    fn define(&mut self, clause: &[Term]) -> Result<(), Flaw> {
        if !clause.iter().all(|&formula| self.logic.sort(formula) == Sort::Bool && self.logic.is_closed(formula)) {
            return Err(Flaw::IllFormed);
        }
        let mut pending = clause.to_vec();
        while let Some(term) = pending.pop().map(Term::positive) {
            if matches!(self.logic.op(term), Op::Forall(_) | Op::Witness) || !self.defined.insert(term) {
                continue;
            }
            pending.extend(self.logic.operands(term));
            for clause in definition(&mut self.logic, term)? {
                pending.extend(&clause);
                self.clauses.add(clause);
            }
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests;
