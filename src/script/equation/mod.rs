//! Checking `=` and `~`: automatically, by named rules, or along a chain.

mod chain;
mod failure;
mod recursion;
mod small_terms;
mod step;
mod truth;

use super::goal::{Disproof, Goal};
use super::{Evidence, MissingEquations, Prover, Verdict};
use crate::search::equivalence;
use crate::search::normalize::Normalizer;
use crate::search::recursion::Completion;
use crate::search::rewrite::Derived;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::Budget;
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::Kernel;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::Value;
use crate::trusted::theory::{Hints, Lemma, Method};
use std::sync::Arc;

const MOST_LISTED_AFTER_ERROR: u32 = 4096;

/// How one step ended.
enum Attempt {
    Done(Derived),
    Failed(Option<Diagnostic>, Option<Disproof>),
    Lacking(Diagnostic, Completion),
}

impl Prover {
    pub(super) fn check_equation(
        &mut self,
        lemma: &Lemma,
        values: &[Value],
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let sides = self.theory.sides(&mut self.kernel.terms, lemma, values)?;
        let goal = Goal { sides, rooted: lemma.relation == Relation::Rooted };
        Ok(match &lemma.method {
            Method::Induction(_) => return Err(Rejection::OtherClaim.into()),
            Method::Chain(start, steps) => self.check_chain(lemma, goal, *start, steps, progress, verdict)?,
            Method::Step(hints) => match self.attempt(goal, hints.as_ref(), lemma.claim_span, progress, verdict)? {
                Attempt::Done(Derived { theorem, lemmas }) => {
                    verdict.lemmas.extend(lemmas);
                    Evidence::Equation { theorem, steps: vec![theorem], rooted: goal.rooted }
                }
                Attempt::Failed(diagnostic, disproof) => {
                    verdict.diagnostics.extend(diagnostic);
                    disproof.map_or(Evidence::None, |disproof| disproof.evidence(false))
                }
                Attempt::Lacking(error, completion) => {
                    verdict.diagnostics.push(error.help("put the lines that are printed in the place of this lemma"));
                    lacking(lemma, hints.as_ref(), completion)
                }
            },
        })
    }

    /// After an automatic proof has met an error. With their sums written out, the sides may meet before it, and
    /// whether they are must not decide the verdict.
    pub(super) fn equal_when_listed(
        &mut self,
        lemma: &Lemma,
        values: &[Value],
        progress: &dyn Progress,
    ) -> Option<Evidence> {
        let budget = Budget { most_listed: MOST_LISTED_AFTER_ERROR, ..self.settings.budget };
        let mut kernel = Kernel::new(self.theory.store(budget), self.settings.keeps_proofs);
        let sides = self.theory.sides(&mut kernel.terms, lemma, values).ok()?;
        let rooted = lemma.relation == Relation::Rooted;
        let theorem =
            equivalence::without_exploring(&mut Normalizer::new(&mut kernel, progress), sides, rooted).ok()??;
        self.kernel = kernel;
        Some(Evidence::Equation { theorem, steps: vec![theorem], rooted })
    }
}

/// `hints` are those of a lemma that has one step.
fn lacking(lemma: &Lemma, hints: Option<&Hints>, completion: Completion) -> Evidence {
    let claim_and_hints = hints.map(|hints| [lemma.claim_span, hints.span]);
    Evidence::MissingEquations(Box::new(MissingEquations {
        lemma: Arc::clone(&lemma.name),
        claim_and_hints,
        completion,
    }))
}
