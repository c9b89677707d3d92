//! Short sequences of kernel rules that several provers use.

use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::{Constraint, Label, Op, Term};

pub trait Tactics {
    /// Transitivity over a chain, which is not empty.
    fn chain(&mut self, links: &[Theorem]) -> Result<Theorem>;
    /// `Σ ti = Σ ui`, from `ti = ui`.
    fn sum(&mut self, parts: &[Theorem]) -> Result<Theorem>;
    /// `t + rest = u + rest`, from `t = u`.
    fn beside(&mut self, premise: Theorem, rest: Term) -> Result<Theorem>;
    /// Rewrites one operand of `term`, which is no sum.
    fn inside(&mut self, term: Term, operand: usize, premise: Theorem) -> Result<Theorem>;
    fn then_axiom(&mut self, start: Theorem, rule: Rule, arguments: &[Argument]) -> Result<Theorem>;
    fn axiom_reversed(&mut self, rule: Rule, arguments: &[Argument]) -> Result<Theorem>;
    /// `(C, η).t = (C, η).u`, from `({}, tau).t = ({}, tau).u`.
    fn with_prefix(&mut self, label: Label, premise: Theorem) -> Result<Theorem>;
    /// `t || u = u || t`, by Br and S1.
    fn commuted(&mut self, first: Term, second: Term) -> Result<Theorem>;
}

impl Tactics for Kernel {
    fn chain(&mut self, links: &[Theorem]) -> Result<Theorem> {
        let (&first, rest) = links.split_first().ok_or(Rejection::Mismatch)?;
        rest.iter().try_fold(first, |so_far, &next| self.transitivity(so_far, next))
    }

    fn sum(&mut self, parts: &[Theorem]) -> Result<Theorem> {
        match parts {
            [only] => Ok(*only),
            _ => self.congruence(Op::Sum, parts),
        }
    }

    fn beside(&mut self, premise: Theorem, rest: Term) -> Result<Theorem> {
        if rest == Term::ZERO {
            return Ok(premise);
        }
        let rest = self.reflexivity(rest)?;
        self.sum(&[premise, rest])
    }

    fn inside(&mut self, term: Term, operand: usize, premise: Theorem) -> Result<Theorem> {
        let children = self.terms.children(term).to_vec();
        let part = |(index, child): (usize, Term)| if index == operand { Ok(premise) } else { self.reflexivity(child) };
        let parts = children.into_iter().enumerate().map(part).collect::<Result<Vec<Theorem>>>()?;
        self.congruence(self.terms.op(term), &parts)
    }

    fn then_axiom(&mut self, start: Theorem, rule: Rule, arguments: &[Argument]) -> Result<Theorem> {
        let next = self.axiom(rule, arguments)?;
        self.transitivity(start, next)
    }

    fn axiom_reversed(&mut self, rule: Rule, arguments: &[Argument]) -> Result<Theorem> {
        let forward = self.axiom(rule, arguments)?;
        self.symmetry(forward)
    }

    fn commuted(&mut self, first: Term, second: Term) -> Result<Theorem> {
        let left_merges = [[first, second], [second, first]].map(|pair| self.terms.make(Op::LeftMerge, &pair));
        let left_merges = self.terms.sum(left_merges);
        let turned = self.axiom(Rule::S1, &[first.into(), second.into()])?;
        let links = [
            self.axiom(Rule::Br, &[first.into(), second.into()])?,
            self.beside(turned, left_merges)?,
            self.axiom_reversed(Rule::Br, &[second.into(), first.into()])?,
        ];
        self.chain(&links)
    }

    fn with_prefix(&mut self, label: Label, premise: Theorem) -> Result<Theorem> {
        if label == Label::TAU {
            return Ok(premise);
        }
        let (links, action) = self.terms.labels.parts(label);
        let t2 = |side: Term| -> Result<[Argument; 5]> {
            let (_, target) = self.terms.step(side).ok_or(Rejection::Mismatch)?;
            Ok([links.into(), action.into(), Constraint::EMPTY.into(), target.into(), Term::ZERO.into()])
        };
        let (left, right) = (t2(premise.left())?, t2(premise.right())?);
        let links = [
            self.axiom_reversed(Rule::T2, &left)?,
            self.congruence(Op::Prefix(label), &[premise])?,
            self.axiom(Rule::T2, &right)?,
        ];
        self.chain(&links)
    }
}
