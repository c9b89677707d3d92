//! Head normal forms and linear specifications, by the axioms read from left to right.

pub mod absorb;
mod explore;
mod growth;
mod node;
mod operators;
mod packed;
pub mod tactics;
mod unfolding;

pub use explore::StateSpace;

use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{Op, Step, Term, Terms};
use rustc_hash::FxHashMap;
use tactics::Tactics;

/// A network is cut into parts below this many static operators.
const MOST_STATIC_OPERATORS: usize = 256;
/// The pairs of summands that one job merges axiom by axiom, before it turns to the expansion law.
const STEPWISE_PAIRS: usize = 3000;

pub struct Linearizer<'a> {
    pub kernel: &'a mut Kernel,
    pub progress: &'a dyn Progress,
    /// For each term met, a strong theorem that equates it with a sum of prefixes.
    heads: FxHashMap<Term, Theorem>,
    stepwise_pairs: usize,
    growth: growth::Watch,
    unfolding: unfolding::Unfolding,
}

impl<'a> Linearizer<'a> {
    pub fn new(kernel: &'a mut Kernel, progress: &'a dyn Progress) -> Linearizer<'a> {
        Linearizer {
            kernel,
            progress,
            heads: FxHashMap::default(),
            stepwise_pairs: STEPWISE_PAIRS,
            growth: growth::Watch::default(),
            unfolding: unfolding::Unfolding::default(),
        }
    }

    pub fn with_stepwise_pairs(self, stepwise_pairs: usize) -> Linearizer<'a> {
        Linearizer { stepwise_pairs, ..self }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.kernel.terms
    }

    /// `term = Σ (C, η).t'`, for a closed network term.
    pub fn head_normal_form(&mut self, term: Term) -> Result<Theorem> {
        self.remembered(term, Linearizer::derive)
    }

    /// The summands of the head normal form, found without the kernel where that saves time.
    pub fn steps(&mut self, term: Term, steps: &mut Vec<Step>) -> Result<()> {
        if self.kernel.terms.op(term).is_static() {
            let (parts, operators) = self.parts(term)?;
            self.growth.observe(&mut self.kernel.terms, operators)?;
            let composed = self.kernel.composer.compose(&mut self.kernel.terms, term, &parts, steps);
            composed.map_err(|stop| self.growth.explanation(&mut self.kernel.terms).unwrap_or(stop))?;
            steps.sort_unstable();
            steps.dedup();
        } else {
            let head = self.head_normal_form(term)?;
            *steps = self.kernel.terms.steps(head.right()).ok_or(Rejection::NotHeadNormal)?;
        }
        Ok(())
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
            Op::Sum => self.each_summand(term, Linearizer::head_normal_form),
            Op::Name(_) | Op::Generated(_) | Op::Local(_) => self.through_names(term),
            Op::Rec => {
                let unfolded = self.unfold(term)?;
                self.go_on(unfolded)
            }
            Op::Deploy(address) => self.node(term, address),

            Op::Restrict(_) | Op::LeftMerge | Op::CommunicationMerge => {
                self.by_axioms(term, Linearizer::head_normal_form)
            }
            Op::Parallel | Op::Hide(_) | Op::Abstract(_) | Op::Encap(_) => {
                let (parts, _) = self.parts(term)?;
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
        self.by_axioms(term, |linearizer, operand| match linearizer.kernel.terms.op(operand).is_static() {
            true => linearizer.remembered(operand, Linearizer::stepwise),
            false => linearizer.head_normal_form(operand),
        })
    }

    /// Takes the right side of `start` on to its head normal form.
    fn go_on(&mut self, start: Theorem) -> Result<Theorem> {
        let rest = self.head_normal_form(start.right())?;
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

    /// The head normal forms of the operands below the static operators of `term`, and how many those are.
    fn parts(&mut self, term: Term) -> Result<(Vec<Theorem>, usize)> {
        let (mut parts, mut operators) = (Vec::with_capacity(8), 0);
        let mut pending: smallvec::SmallVec<[Term; 16]> = smallvec::smallvec![term];
        while let Some(next) = pending.pop() {
            if self.kernel.terms.op(next).is_static() && operators < MOST_STATIC_OPERATORS {
                operators += 1;
                pending.extend(self.kernel.terms.children(next).iter().rev().copied());
            } else {
                parts.push(self.head_normal_form(next)?);
            }
        }
        Ok((parts, operators))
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
        self.each_summand(body, |linearizer, summand| {
            let terms = &linearizer.kernel.terms;
            if terms.op(summand) == Op::Rec && terms.openness(summand) > 0 {
                deep(|| linearizer.unfold(summand))
            } else {
                linearizer.kernel.reflexivity(summand)
            }
        })
    }
}
