//! One step: automatically, or by the rules and lemmas that it names.

use super::failure::WITHOUT_INDUCTION;
use super::truth::Truth;
use super::{Attempt, recursion, small_terms};
use crate::script::goal::{Disproof, Goal};
use crate::script::{Prover, Status, Verdict};
use crate::search::equivalence::{self, Decision};
use crate::search::normalize::Normalizer;
use crate::search::recursion::{Argument, Outcome};
use crate::search::rewrite::{self, Citation, Derived, Permitted};
use crate::support::diagnostic::Span;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::rules::RuleSet;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::theory::Hints;
use std::rc::Rc;

impl Prover {
    pub(super) fn attempt(
        &mut self,
        goal: Goal,
        hints: Option<&Hints>,
        place: Span,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Attempt> {
        let is_closed = goal.sides.iter().all(|&side| !self.kernel.terms.has_variable(side));
        let permitted = match hints {
            Some(hints) => Permitted { rules: hints.rules, lemmas: self.citations(&hints.lemmas)? },
            None if is_closed => {
                let mut normalizer = Normalizer::new(&mut self.kernel, progress);
                return Ok(match equivalence::decide_readably(&mut normalizer, goal.sides, goal.rooted)? {
                    Decision::Equal(theorem) => Attempt::Done(Derived { theorem, lemmas: Vec::new() }),
                    Decision::Different(inequality) => {
                        Attempt::Failed(None, Some(Disproof { sides: goal.sides, inequality, instance: Vec::new() }))
                    }
                });
            }
            None => return self.attempt_with_all_axioms(goal, place, progress, verdict),
        };
        let equation = self.equation(goal.sides, goal.rooted);
        let is_unguarded = match self.by_recursion(equation, &permitted, progress)? {
            Outcome::Proved(derived) => return Ok(Attempt::Done(derived)),
            outcome => matches!(outcome, Outcome::Unguarded),
        };
        let is_hopeless = Argument::is_named_by(permitted.rules) && self.is_plainly_false(equation, progress)?;
        let search = if is_hopeless { rewrite::prove_quickly } else { rewrite::prove_with_progress };
        let stuck = match search(&mut self.kernel, equation, &permitted, progress)? {
            Ok(derived) => return Ok(Attempt::Done(derived)),
            Err(stuck) => stuck,
        };
        let truth = self.truth(goal, permitted.rules, progress)?;
        if let Truth::True(theorem) = truth
            && theorem.rules().without(permitted.rules).is_empty()
        {
            return Ok(Attempt::Done(Derived { theorem, lemmas: Vec::new() }));
        }
        let unguarded = is_unguarded.then(|| recursion::why_unguarded(&permitted));
        if let Some(hints) = hints
            && let Some(attempt) = self.mend_recursion(equation, (hints, &permitted), &truth, place, progress)?
        {
            return Ok(attempt.with_notes(unguarded.into_iter().chain(self.failed_citations(Some(hints)))));
        }
        let mut error = self.describe_stuck(&stuck, hints, place, verdict);
        error.notes.extend(unguarded);
        Ok(self.with_reason(error, truth, equation, &permitted, progress))
    }

    /// A `forall` step without `by`. The paper's axioms are tried before the general laws.
    fn attempt_with_all_axioms(
        &mut self,
        goal: Goal,
        place: Span,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Attempt> {
        let equation = self.equation(goal.sides, goal.rooted);
        let [basic, all] = [RuleSet::all().without(RuleSet::laws()), RuleSet::all()]
            .map(|rules| Permitted { rules, lemmas: Vec::new() });
        for permitted in [&basic, &all] {
            if let Ok(derived) = rewrite::prove_quickly(&mut self.kernel, equation, permitted, progress)? {
                return Ok(Attempt::Done(derived));
            }
        }
        if let Some(disproof) = small_terms::counterexample(&mut self.kernel, goal) {
            return Ok(Attempt::Failed(None, Some(disproof)));
        }
        let mut search = rewrite::prove_with_progress(&mut self.kernel, equation, &basic, progress)?;
        if search.is_err() {
            search = rewrite::prove_with_progress(&mut self.kernel, equation, &all, progress)?;
        }
        Ok(match search {
            Ok(derived) => Attempt::Done(derived),
            Err(stuck) => {
                Attempt::Failed(Some(self.describe_stuck(&stuck, None, place, verdict).help(WITHOUT_INDUCTION)), None)
            }
        })
    }

    /// Every instance of each of the lemmas that is proved.
    fn citations(&mut self, lemmas: &[usize]) -> Result<Vec<Citation>> {
        let mut citations = Vec::new();
        for &index in lemmas.iter().filter(|&&index| self.judge.status(index) == Status::Proved) {
            let lemma = &self.theory.lemmas[index];
            let (name, is_behind_prefix): (Rc<str>, bool) =
                ((*lemma.name).into(), lemma.relation == Relation::Branching);
            for values in self.theory.instances(lemma) {
                let theorem = self.judge.cite(&mut self.kernel, index, &values)?;
                citations.push(Citation { name: Rc::clone(&name), theorem, is_behind_prefix });
            }
        }
        Ok(citations)
    }
}
