//! One exploration for many instances of an automatic equation with `forall` over data.
//!
//! The instances often reach each other's states, and one by one they would take quadratic time. Batches double in
//! size, so little is wasted if an early instance is false.

use super::{Evidence, Prover};
use crate::search::equivalence::prove_together;
use crate::search::normalize::Normalizer;
use crate::support::limits::Budget;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::Value;
use crate::trusted::theory::Lemma;
use std::collections::VecDeque;

/// Until the instances have made this many terms, each is proved from the axioms on its own.
const TERMS_BEFORE_SHARING: usize = 200_000;

#[derive(Default)]
pub struct Sharing {
    /// The theorems of the next instances, in the prover's kernel.
    ready: VecDeque<Theorem>,
    /// Those made for the instances that were explored on their own, in all and at most.
    terms: usize,
    most_terms: usize,
    has_failed: bool,
}

impl Sharing {
    /// Takes note of an instance that was proved on its own.
    pub fn note(&mut self, kernel: &Kernel, evidence: &Evidence) {
        if matches!(evidence, Evidence::Equation { theorem, .. } if theorem.rules().has(Rule::Rsp)) {
            self.terms += kernel.terms.count();
            self.most_terms = self.most_terms.max(kernel.terms.count());
        }
    }

    /// Evidence for the first of `pending`, in the prover's kernel. `done` instances came before.
    pub fn next(
        &mut self,
        prover: &mut Prover,
        lemma: &Lemma,
        pending: &[Vec<Value>],
        done: usize,
        progress: &dyn Progress,
    ) -> Option<Evidence> {
        if self.ready.is_empty() && self.terms >= TERMS_BEFORE_SHARING && !self.has_failed && pending.len() > 1 {
            let batch = &pending[..pending.len().min(2 * done)];
            // Later instances may have far more states, and yet be equal by their first steps.
            let budget = prover.settings.budget.with_most_states(self.most_terms.saturating_mul(batch.len()));
            self.ready = prove(prover, lemma, batch, budget, progress).unwrap_or_default().into();
            self.has_failed = self.ready.is_empty();
        }
        let theorem = self.ready.pop_front()?;
        Some(Evidence::Equation { theorem, steps: vec![theorem], rooted: lemma.relation == Relation::Rooted })
    }
}

fn prove(
    prover: &mut Prover,
    lemma: &Lemma,
    batch: &[Vec<Value>],
    budget: Budget,
    progress: &dyn Progress,
) -> Result<Vec<Theorem>> {
    prover.kernel = Kernel::new(prover.theory.store(Budget { states_by_axioms: 0, ..budget }), false);
    let mut equations = Vec::new();
    for values in batch {
        equations.push(prover.theory.sides(&mut prover.kernel.terms, lemma, values)?);
    }
    prove_together(&mut Normalizer::new(&mut prover.kernel, progress), &equations, lemma.relation == Relation::Rooted)
}
