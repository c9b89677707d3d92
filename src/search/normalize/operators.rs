//! The head normal form of an operator over those of its operands, axiom by axiom.

use super::Normalizer;
use super::tactics::Tactics;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::{Action, Op, Step, Term};

impl Normalizer<'_> {
    /// For the merges, `|>`, `hide`, `abstract` and `encap`. `expand` gives an operand's head normal form.
    pub(super) fn by_axioms(&mut self, term: Term, expand: fn(&mut Self, Term) -> Result<Theorem>) -> Result<Theorem> {
        let op = self.kernel.terms.op(term);
        let operands = self.kernel.terms.children(term).to_vec();
        let first = expand(self, operands[0])?;
        match op {
            Op::Parallel => {
                let second = expand(self, operands[1])?;
                parallel(self.kernel, first, second)
            }
            Op::CommunicationMerge => {
                let second = expand(self, operands[1])?;
                let start = self.kernel.congruence(op, &[first, second])?;
                let rest = communication(self.kernel, first.right(), second.right())?;
                self.kernel.transitivity(start, rest)
            }
            _ => {
                let start = self.kernel.inside(term, 0, first)?;
                let rest = distribute(self.kernel, op, first.right(), operands.get(1).copied())?;
                self.kernel.transitivity(start, rest)
            }
        }
    }
}

/// Takes an operator through the sum of prefixes `sum`, its first operand. Only `||_` has a `second`.
fn distribute(kernel: &mut Kernel, op: Op, sum: Term, second: Option<Term>) -> Result<Theorem> {
    let (parameter, for_zero, for_sum): (Option<Argument>, Rule, Rule) = match op {
        Op::Restrict(links) => (Some(links.into()), Rule::TRes5, Rule::TRes2),
        Op::Hide(address) => (Some(address.into()), Rule::Res3, Rule::Res1),
        Op::Abstract(set) => (Some(set.into()), Rule::Abs4, Rule::Abs3),
        Op::Encap(set) => (Some(set.into()), Rule::Ecp4, Rule::Ecp3),
        _ => (None, Rule::LM3, Rule::LM2),
    };
    let apply = |kernel: &mut Kernel, rule: Rule, middle: &[Argument]| {
        let arguments: Vec<Argument> =
            parameter.into_iter().chain(middle.iter().copied()).chain(second.map(Argument::from)).collect();
        kernel.axiom(rule, &arguments)
    };
    if sum == Term::ZERO {
        return apply(kernel, for_zero, &[]);
    }
    let Some((label, target)) = kernel.terms.step(sum) else {
        let (low, high) = halves(kernel, sum)?;
        let split = apply(kernel, for_sum, &[low.into(), high.into()])?;
        let parts = [distribute(kernel, op, low, second)?, distribute(kernel, op, high, second)?];
        let rest = kernel.sum(&parts)?;
        return kernel.transitivity(split, rest);
    };
    let (links, action) = kernel.terms.labels.parts(label);
    let (rule, fields): (Rule, Vec<Argument>) = match (op, action) {
        (Op::Restrict(added), _) if kernel.terms.labels.clash(added, links) => (Rule::TRes6, vec![action.into()]),
        (Op::Restrict(_), _) => (Rule::TRes1, vec![action.into()]),
        (Op::Hide(_), _) => (Rule::Res2, vec![action.into()]),
        (Op::Abstract(_), Action::Receive(message)) => (Rule::Abs1, vec![message.into()]),
        (Op::Abstract(_), Action::Send(message, sender)) => (Rule::Abs2, vec![message.into(), sender.into()]),
        (Op::Abstract(set), _) if kernel.terms.selects(set, action) => (Rule::Abs6, vec![action.into()]),
        (Op::Abstract(_), _) => (Rule::Abs5, vec![action.into()]),
        (Op::Encap(_), Action::Send(message, sender)) => (Rule::Ecp1, vec![message.into(), sender.into()]),
        (Op::Encap(_), Action::Receive(message)) => (Rule::Ecp2, vec![message.into()]),
        (Op::Encap(_), _) => (Rule::Ecp5, vec![action.into()]),
        (_, Action::Send(..) | Action::Receive(_)) => (Rule::LM1Prime, vec![action.into()]),
        _ => (Rule::LM2Prime, vec![action.into()]),
    };
    apply(kernel, rule, &[&[links.into()], &fields[..], &[target.into()]].concat())
}

fn halves(kernel: &mut Kernel, sum: Term) -> Result<(Term, Term)> {
    if kernel.terms.op(sum) != Op::Sum {
        return Err(Rejection::NotHeadNormal.into());
    }
    Ok(kernel.terms.halves(sum))
}

/// Br, then each of its three summands. An operand that does not move stays as it was written.
fn parallel(kernel: &mut Kernel, left: Theorem, right: Theorem) -> Result<Theorem> {
    let start = kernel.axiom(Rule::Br, &[left.left().into(), right.left().into()])?;
    let (left_stays, right_stays) = (kernel.reflexivity(left.left())?, kernel.reflexivity(right.left())?);
    let operands = [
        kernel.congruence(Op::LeftMerge, &[left, right_stays])?,
        kernel.congruence(Op::LeftMerge, &[right, left_stays])?,
        kernel.congruence(Op::CommunicationMerge, &[left, right])?,
    ];
    let right_moves = distribute(kernel, Op::LeftMerge, right.right(), Some(left.left()))?;
    let merges = [
        distribute(kernel, Op::LeftMerge, left.right(), Some(right.left()))?,
        swap_targets(kernel, right_moves)?,
        communication(kernel, left.right(), right.right())?,
    ];
    let links = [start, kernel.sum(&operands)?, kernel.sum(&merges)?];
    kernel.chain(&links)
}

/// `left | right`, for two sums of prefixes.
fn communication(kernel: &mut Kernel, left: Term, right: Term) -> Result<Theorem> {
    if left == Term::ZERO {
        return kernel.axiom(Rule::S3, &[right.into()]);
    }
    let Some(own) = kernel.terms.step(left) else {
        let (low, high) = halves(kernel, left)?;
        let split = kernel.axiom(Rule::S2, &[low.into(), high.into(), right.into()])?;
        let parts = [communication(kernel, low, right)?, communication(kernel, high, right)?];
        let rest = kernel.sum(&parts)?;
        return kernel.transitivity(split, rest);
    };
    let (links, action) = kernel.terms.labels.parts(own.0);
    if action.message().is_none() {
        return kernel.axiom(Rule::S4, &[links.into(), action.into(), own.1.into(), right.into()]);
    }
    let other = kernel.terms.step(right);
    let rule = match (action, other.map(|(label, _)| kernel.terms.labels.action(label))) {
        (Action::Send(..), Some(Action::Receive(_))) => Some(Rule::Sync1),
        (Action::Receive(_), Some(Action::Receive(_))) => Some(Rule::Sync2),
        (Action::Send(..), Some(Action::Send(..))) => Some(Rule::Sync3),
        _ => None,
    };
    if let (Some(rule), Some(other)) = (rule, other) {
        return kernel.axiom(rule, &[fields(kernel, own), fields(kernel, other)].concat());
    }
    let swapped = kernel.axiom(Rule::S1, &[left.into(), right.into()])?;
    let rest = communication(kernel, right, left)?;
    let rest = swap_targets(kernel, rest)?;
    kernel.transitivity(swapped, rest)
}

/// A send or a receive, as Sync1 to Sync3 take it.
fn fields(kernel: &Kernel, (label, target): Step) -> Vec<Argument> {
    let (links, action) = kernel.terms.labels.parts(label);
    let sender = if let Action::Send(_, sender) = action { Some(sender.into()) } else { None };
    [Some(links.into()), action.message().map(Argument::from), sender, Some(target.into())]
        .into_iter()
        .flatten()
        .collect()
}

/// Goes on from `start`, whose right side is a sum of `(C, η).(t || u)`, to the sum of `(C, η).(u || t)`.
fn swap_targets(kernel: &mut Kernel, start: Theorem) -> Result<Theorem> {
    let mut parts = Vec::new();
    for (label, target) in kernel.terms.steps(start.right()).ok_or(Rejection::NotHeadNormal)? {
        let (first, second) = (kernel.terms.child(target, 0), kernel.terms.child(target, 1));
        let commuted = kernel.commuted(first, second)?;
        parts.push(kernel.congruence(Op::Prefix(label), &[commuted])?);
    }
    let swapped = kernel.sum(&parts)?;
    kernel.transitivity(start, swapped)
}
