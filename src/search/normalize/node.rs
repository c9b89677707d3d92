//! The head normal form of a node: Dep0 to Dep8.

use super::absorb::same_steps;
use super::tactics::Tactics;
use super::{DEP8_USES, DEP8_USES_WITHOUT_STEP, Normalizer};
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::{Action, Address, Constraint, FxIndexMap, Message, Op, Term};
use petgraph::unionfind::UnionFind;
use rustc_hash::FxHashMap;

impl Normalizer<'_> {
    pub(super) fn node(&mut self, node: Term, address: Address) -> Result<Theorem> {
        self.dep8_uses = 0;
        let kernel = &mut *self.kernel;
        let process = kernel.terms.child(node, 0);
        let as_recursion = kernel.axiom(Rule::Dep0, &[process.into(), address.into()])?;
        let body = kernel.terms.child(as_recursion.right(), 0);
        let unfolded = kernel.then_axiom(as_recursion, Rule::Unfold, &[body.into()])?;
        // Each summand has the `rec` as its first operand. Dep0, backwards, makes that the node again.
        let as_node = kernel.symmetry(as_recursion)?;
        let refolded =
            self.each_summand(unfolded.right(), |normalizer, summand| normalizer.kernel.inside(summand, 0, as_node))?;
        let start = self.kernel.transitivity(unfolded, refolded)?;
        let expanded = self.go_on(start)?;
        let merged = self.merge_labels(expanded.right())?;
        self.kernel.transitivity(expanded, merged)
    }

    /// One axiom, applied to `local(..)` itself.
    pub(super) fn local(&mut self, local: Term, address: Address) -> Result<Theorem> {
        let terms = &self.kernel.terms;
        let (fallback, process) = (terms.child(local, 0), terms.child(local, 1));
        let operand = |index: usize| Argument::from(terms.child(process, index));
        let (rule, rest): (Rule, Vec<Argument>) = match terms.op(process) {
            Op::Zero => (Rule::Dep4, vec![]),
            Op::Send(message) => (Rule::Dep1, vec![message.into(), operand(0)]),
            Op::Receive(message) => (Rule::Dep2, vec![message.into(), operand(0)]),
            Op::Do(internal) => (Rule::Dep6, vec![Action::Internal(internal).into(), operand(0)]),
            Op::Silent => (Rule::Dep6Prime, vec![operand(0)]),
            op if op.is_defined() => (Rule::Dep5, vec![process.into(), Term::ZERO.into()]),
            Op::Sense(other) => (Rule::Dep7, vec![other.into(), operand(0), operand(1)]),
            _ => self.rule_for_sum(process)?,
        };
        self.dep8_uses += usize::from(rule == Rule::Dep8);
        if self.dep8_uses > if self.explores_by_axioms { DEP8_USES_WITHOUT_STEP } else { DEP8_USES } {
            return Err(Stop::limit("a node has too many summands that sense for Dep8", "expand it with `by Step`"));
        }
        self.kernel.axiom(rule, &[&[address.into(), fallback.into()], &rest[..]].concat())
    }

    /// Dep3 where the sum can be split. Otherwise Dep5 or Dep8, which bring a `sense` to the top.
    fn rule_for_sum(&mut self, sum: Term) -> Result<(Rule, Vec<Argument>)> {
        let terms = &mut self.kernel.terms;
        let summands = terms.summands(sum);
        let mut groups: UnionFind<usize> = UnionFind::new(summands.len());
        if terms.head(sum)?.senses {
            let mut first_receiver: FxHashMap<Message, usize> = FxHashMap::default();
            for (index, &summand) in summands.iter().enumerate() {
                for &message in terms.head(summand)?.messages.iter() {
                    groups.union(index, *first_receiver.entry(message).or_insert(index));
                }
            }
        }
        let mut independent: FxIndexMap<usize, Vec<Term>> = FxIndexMap::default();
        for (index, &summand) in summands.iter().enumerate() {
            independent.entry(groups.find_mut(index)).or_default().push(summand);
        }
        if independent.len() > 1 {
            let half = independent.len() / 2;
            let first = terms.sum(independent.values().take(half).flatten().copied());
            let second = terms.sum(independent.values().skip(half).flatten().copied());
            return Ok((Rule::Dep3, vec![first.into(), second.into()]));
        }
        // The newest name first: it is the likeliest to hold the others.
        let name = summands.iter().rev().find(|&&summand| terms.op(summand).is_defined());
        let sense = summands.iter().find(|&&summand| matches!(terms.op(summand), Op::Sense(_)));
        let chosen = *name.or(sense).ok_or(Rejection::SideCondition)?;
        let rest = terms.sum(summands.iter().copied().filter(|&summand| summand != chosen));
        Ok(match (terms.op(chosen), terms.children(chosen)) {
            (Op::Sense(other), &[yes, no]) => (Rule::Dep8, vec![other.into(), yes.into(), no.into(), rest.into()]),
            _ => (Rule::Dep5, vec![chosen.into(), rest.into()]),
        })
    }

    /// Dep7 cuts up the points on which a message is dropped. Joining them again saves work in every merge.
    fn merge_labels(&mut self, sum: Term) -> Result<Theorem> {
        let terms = &mut self.kernel.terms;
        let mut groups: FxIndexMap<(Action, Term), Vec<Constraint>> = FxIndexMap::default();
        for (label, target) in terms.steps(sum).ok_or(Rejection::NotHeadNormal)? {
            let (links, action) = terms.labels.parts(label);
            groups.entry((action, target)).or_default().push(links);
        }
        let mut steps = Vec::new();
        for ((action, target), mut constraints) in groups {
            terms.labels.merge(&mut constraints);
            steps.extend(constraints.into_iter().map(|links| (terms.labels.label(links, action), target)));
        }
        let merged = terms.sum_of_steps(steps);
        same_steps(self.kernel, sum, merged, false)?.ok_or(Rejection::Mismatch.into())
    }
}
