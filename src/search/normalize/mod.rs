//! Head normal forms and linear specifications, by the axioms read from left to right.

pub mod absorb;
mod explore;
mod node;
mod operators;
pub mod tactics;
mod unfolding;

pub use explore::StateSpace;

use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::semantics::Semantics;
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::term::{Op, Query, Term, Terms};
use rustc_hash::FxHashMap;
use tactics::Tactics;

/// The pairs of summands that one job merges axiom by axiom, before it turns to the expansion law.
const STEPWISE_PAIRS: usize = 3000;

/// Each use of Dep8 copies the other summands into both branches, also where they sense the same link, so n summands
/// take 2^n uses. Past this many for one node, Step takes over: its cost follows the links.
const DEP8_USES: usize = 128;
const DEP8_USES_WITHOUT_STEP: usize = 20_000;

pub struct Normalizer<'a> {
    pub kernel: &'a mut Kernel,
    pub progress: &'a dyn Progress,
    /// For each term met, a strong theorem that equates it with a sum of prefixes.
    heads: FxHashMap<Term, Theorem>,
    stepwise_pairs: usize,
    /// For the node in hand.
    dep8_uses: usize,
    /// States are explored through their head normal forms, and not by the operational rules.
    explores_by_axioms: bool,
    unfolding: unfolding::Unfolding,
}

impl<'a> Normalizer<'a> {
    pub fn new(kernel: &'a mut Kernel, progress: &'a dyn Progress) -> Normalizer<'a> {
        Normalizer {
            kernel,
            progress,
            heads: FxHashMap::default(),
            stepwise_pairs: STEPWISE_PAIRS,
            dep8_uses: 0,
            explores_by_axioms: false,
            unfolding: unfolding::Unfolding::default(),
        }
    }

    pub fn with_stepwise_pairs(self, stepwise_pairs: usize) -> Normalizer<'a> {
        Normalizer { stepwise_pairs, ..self }
    }

    /// Slower, but a linear specification then needs no Step, however large it is and however a `rec` unfolds.
    pub fn by_axioms_alone(self) -> Normalizer<'a> {
        Normalizer { explores_by_axioms: true, ..self }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.kernel.terms
    }

    /// `term = Σ (C, η).t'`, for a closed network term: by the axioms where they serve, and otherwise by Step.
    pub fn head_normal_form(&mut self, term: Term) -> Result<Theorem> {
        let is_closed = self.kernel.terms.openness(term) == 0 && !self.kernel.terms.has_variable(term);
        self.dep8_uses = 0;
        match self.head(term) {
            // The axioms list every message and every summand, also those that no step needs.
            Err(Stop::Invalid(_) | Stop::Limit(..)) if is_closed => self.kernel.step(term, None),
            result => result,
        }
    }

    /// The head normal form whose summands are just the steps that the operational rules give.
    pub fn first_steps(&mut self, term: Term) -> Result<Theorem> {
        let by_rules = self.kernel.step(term, None)?;
        if let Ok(head) = self.head(term)
            && let Some(tidied) = absorb::same_steps(self.kernel, head.right(), by_rules.right(), false)?
        {
            return self.kernel.transitivity(head, tidied);
        }
        // The axioms do not serve, or they unfold a `rec` to another term.
        Ok(by_rules)
    }

    /// Gives the error of a step of this sum that leads straight to one.
    pub fn require_evaluable_targets(&mut self, sum: Term) -> Result<()> {
        let terms = &mut self.kernel.terms;
        let steps = terms.steps(sum).ok_or(Rejection::NotHeadNormal)?;
        steps.into_iter().try_for_each(|(_, target)| require_evaluable(terms, target))
    }

    fn head(&mut self, term: Term) -> Result<Theorem> {
        self.remembered(term, Normalizer::derive)
    }

    fn remembered(&mut self, term: Term, derive: fn(&mut Self, Term) -> Result<Theorem>) -> Result<Theorem> {
        if let Some(&known) = self.heads.get(&term) {
            return Ok(known);
        }
        let theorem = deep(|| derive(self, term))?;
        self.heads.insert(term, theorem);
        Ok(theorem)
    }

    fn derive(&mut self, term: Term) -> Result<Theorem> {
        match self.kernel.terms.op(term) {
            Op::Zero | Op::Prefix(_) => self.kernel.reflexivity(term),
            Op::Sum => self.each_summand(term, Normalizer::head),
            Op::Deploy(_) | Op::Local(_)
                if !self.kernel.terms.signature.has_at_most_messages(self.kernel.terms.budget.most_listed.into()) =>
            {
                Err(Stop::limit("there are too many messages for the axioms of a node", "use smaller sorts"))
            }
            Op::Name(_) | Op::Generated(_) | Op::Deferred(_) | Op::Faulty(_) | Op::Local(_) => self.through_names(term),
            Op::Rec => {
                let unfolded = self.unfold(term)?;
                self.go_on(unfolded)
            }
            Op::Deploy(address) => self.node(term, address),

            Op::Restrict(_) | Op::LeftMerge | Op::CommunicationMerge => self.by_axioms(term, Normalizer::head),
            Op::Parallel | Op::Hide(_) | Op::Abstract(_) | Op::Encap(_) => {
                let parts = Skeleton::of(&self.kernel.terms, term).1.into_iter();
                let parts = parts.map(|part| self.head(part)).collect::<Result<Vec<Theorem>>>()?;
                let size = |part: &Theorem| self.kernel.terms.children(part.right()).len().max(1);
                let pairs = parts.iter().map(size).fold(parts.len(), usize::saturating_mul) / parts.len().clamp(1, 3);
                match self.stepwise_pairs.checked_sub(pairs) {
                    Some(left) => {
                        self.stepwise_pairs = left;
                        self.stepwise(term)
                    }
                    None => self.kernel.expansion(term, &parts),
                }
            }
            _ => Err(Rejection::NotHeadNormal.into()),
        }
    }

    fn stepwise(&mut self, term: Term) -> Result<Theorem> {
        self.by_axioms(term, |normalizer, operand| match normalizer.kernel.terms.op(operand).is_static() {
            true => normalizer.remembered(operand, Normalizer::stepwise),
            false => normalizer.head(operand),
        })
    }

    /// Takes the right side of `start` on to its head normal form.
    fn go_on(&mut self, start: Theorem) -> Result<Theorem> {
        let rest = self.head(start.right())?;
        self.kernel.transitivity(start, rest)
    }

    fn each_summand(
        &mut self,
        sum: Term,
        mut rewrite: impl FnMut(&mut Self, Term) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let summands = self.kernel.terms.summands(sum);
        let parts = summands.into_iter().map(|summand| rewrite(self, summand)).collect::<Result<Vec<Theorem>>>()?;
        self.kernel.sum(&parts)
    }

    /// Unfolds a `rec`, after Ung has removed its variable from among its summands.
    fn unfold(&mut self, recursion: Term) -> Result<Theorem> {
        let body = self.kernel.terms.child(recursion, 0);
        let exposed = self.expose(body)?;
        let mut theorem = self.kernel.congruence(Op::Rec, &[exposed])?;
        let terms = &mut self.kernel.terms;
        let (variable, summands) = (terms.make(Op::Bound(0), &[]), terms.summands(exposed.right()));
        let guarded = terms.sum(summands.iter().copied().filter(|&summand| summand != variable));
        if summands.contains(&variable) {
            theorem = self.kernel.then_axiom(theorem, Rule::Ung, &[guarded.into()])?;
        }
        self.kernel.then_axiom(theorem, Rule::Unfold, &[guarded.into()])
    }

    /// Unfolds each `rec` among the summands of an open term, so that unguarded variables stand bare.
    fn expose(&mut self, body: Term) -> Result<Theorem> {
        self.each_summand(body, |normalizer, summand| {
            let terms = &normalizer.kernel.terms;
            if terms.op(summand) == Op::Rec && terms.openness(summand) > 0 {
                deep(|| normalizer.unfold(summand))
            } else {
                normalizer.kernel.reflexivity(summand)
            }
        })
    }
}

/// Gives the error of a part of the state that is a faulty piece of the script.
pub fn require_evaluable(terms: &mut Terms, state: Term) -> Result<()> {
    for part in Skeleton::of(terms, state).1 {
        let inner = if let Op::Deploy(_) = terms.op(part) { terms.child(part, 0) } else { part };
        if let Op::Faulty(_) = terms.op(inner) {
            Semantics::default().certain_steps(terms, part, Query::Own)?;
        }
    }
    Ok(())
}
