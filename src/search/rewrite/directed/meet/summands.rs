//! Bringing two sums together, by pairing off their summands.

use super::{Found, Meeting};
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::directed::constraints;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::Rule;
use crate::trusted::term::{Action, Address, Label, Op, Term};
use rustc_hash::FxHashMap;

/// What two summands must share to be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    /// A prefix whose constraint may be cut up differently on the other side.
    Action(Action),
    Operator(Op),
}

impl Meeting<'_> {
    pub(super) fn by_summands(&mut self, sides: [Term; 2]) -> Found {
        if sides[0] == sides[1] {
            return self.meet(sides);
        }
        let Some(aligned) = self.aligned(sides, false)? else { return Ok(None) };
        if let Some(theorem) = self.between(aligned, Self::by_constraints)? {
            return Ok(Some(theorem));
        }
        if !self.permits(Rule::Ch6) && !self.permits(Rule::Ch7) {
            return Ok(None);
        }
        let mut targets = FxHashMap::default();
        let right = self.with_first_equal_targets(sides[1], &mut targets)?;
        let left = self.with_first_equal_targets(sides[0], &mut targets)?;
        self.between([left, right], Self::by_constraints)
    }

    fn by_constraints(&mut self, sides: [Term; 2]) -> Found {
        constraints::equate(&mut self.expander.tools, sides)
    }

    /// A step may be covered by several whose targets are equal but written differently. So each summand gets the
    /// first of the `known` targets of its action that it can. This compares more pairs than `aligned` does.
    fn with_first_equal_targets(&mut self, sum: Term, known: &mut FxHashMap<Shape, Vec<Term>>) -> Result<Theorem> {
        let mut parts = Vec::new();
        for summand in self.kernel().terms.summands(sum) {
            let earlier = known.entry(self.shape(summand)).or_default();
            let terms = &mut self.kernel().terms;
            let (candidates, own) = match terms.step(summand) {
                Some((label, target)) => (earlier.iter().map(|&other| terms.prefix(label, other)).collect(), target),
                None => (earlier.clone(), summand),
            };
            let found = self.first_partner(summand, candidates, Self::meet)?;
            // Without work left, the list would only make each later summand slower.
            if found.is_none() && self.expander.tools.spend(1) {
                earlier.push(own);
            }
            parts.push(match found {
                Some(theorem) => theorem,
                None => self.kernel().reflexivity(summand)?,
            });
        }
        self.kernel().sum(&parts)
    }

    /// Rewrites each summand to fit one of the other side. One that fits none ends the attempt, unless `goes_on`.
    pub fn aligned(&mut self, sides: [Term; 2], goes_on: bool) -> Result<Option<[Theorem; 2]>> {
        let mut moved = [self.kernel().reflexivity(sides[0])?, self.kernel().reflexivity(sides[1])?];
        let is_affordable = self.expander.tools.visit(sides[0]) && self.expander.tools.visit(sides[1]);
        let fits = is_affordable && self.has_shapes_of(sides[0], sides[1]) && self.has_shapes_of(sides[1], sides[0]);
        if !fits && !goes_on {
            return Ok(None);
        }
        for side in [0, 1] {
            let others = self.by_shapes(moved[1 - side].right());
            let mut parts = Vec::new();
            for summand in self.kernel().terms.summands(sides[side]) {
                let rivals = others.get(&self.shape(summand)).map_or(&[][..], Vec::as_slice);
                parts.push(match self.fitted(summand, rivals)? {
                    Some(part) => part,
                    None if goes_on || self.may_be_disguised(summand) => self.kernel().reflexivity(summand)?,
                    None => return Ok(None),
                });
            }
            moved[side] = self.kernel().sum(&parts)?;
        }
        Ok(Some(moved))
    }

    fn shape(&self, summand: Term) -> Shape {
        match self.op(summand) {
            Op::Prefix(label) if self.permits(Rule::Ch6) || self.permits(Rule::Ch7) => {
                Shape::Action(self.expander.tools.kernel.terms.labels.action(label))
            }
            op => Shape::Operator(op),
        }
    }

    fn by_shapes(&self, sum: Term) -> FxHashMap<Shape, Vec<Term>> {
        let mut shapes: FxHashMap<Shape, Vec<Term>> = FxHashMap::default();
        for summand in self.expander.tools.kernel.terms.summands(sum) {
            shapes.entry(self.shape(summand)).or_default().push(summand);
        }
        shapes
    }

    fn has_shapes_of(&self, sum: Term, other: Term) -> bool {
        let shapes = self.by_shapes(sum);
        let summands = self.expander.tools.kernel.terms.summands(other);
        summands.into_iter().all(|summand| shapes.contains_key(&self.shape(summand)) || self.may_be_disguised(summand))
    }

    /// Whether Ch5 may cover the summand by a send of a known node.
    fn may_be_disguised(&self, summand: Term) -> bool {
        let terms = &self.expander.tools.kernel.terms;
        let action = terms.step(summand).map(|(label, _)| terms.labels.action(label));
        self.permits(Rule::Ch5) && matches!(action, Some(Action::Send(_, Address::UNKNOWN)))
    }

    /// Makes `summand` into one of `rivals`, which are ascending, or gives a prefix the target of one of them.
    fn fitted(&mut self, summand: Term, rivals: &[Term]) -> Found {
        if rivals.binary_search(&summand).is_ok() {
            return self.kernel().reflexivity(summand).map(Some);
        }
        self.expander.tools.spend(rivals.len() / 32);
        let terms = &mut self.kernel().terms;
        let Some((label, target)) = terms.step(summand) else {
            return self.first_partner(summand, rivals.to_vec(), Self::meet);
        };
        let links = terms.labels.parts(label).0;
        let mut steps: Vec<(Label, Term)> = rivals.iter().filter_map(|&rival| terms.step(rival)).collect();
        steps.retain(|&(other, _)| !terms.labels.clash(links, terms.labels.parts(other).0));
        if steps.iter().any(|&(_, other)| other == target) {
            return self.kernel().reflexivity(summand).map(Some);
        }
        steps.sort_by_key(|&(other, _)| other != label);
        let candidates = steps.into_iter().map(|(_, other)| terms.prefix(label, other)).collect();
        self.first_partner(summand, candidates, Self::by_operands)
    }
}
