//! Bringing two terms together: by their shape where that is enough, and otherwise by their first steps.

use super::expand::Expander;
use super::{constraints, reorder};
use crate::search::linearize::tactics::Tactics;
use crate::search::rewrite::redex::optional;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{Action, Address, Kind, Label, Op, Term};
use rustc_hash::FxHashMap;

type Found = Result<Option<Theorem>>;

/// What two summands must share to be compared.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Shape {
    /// A prefix whose constraint may be cut up differently on the other side.
    Action(Action),
    Operator(Op),
}

pub struct Meeting<'a> {
    pub expander: Expander<'a>,
    /// How often two operands had to be swapped to fit the other side.
    pub swaps: usize,
    may_fold: bool,
    /// With `may_fold`, and the label of the prefix that the pair stands behind if T2 may use it. A pair in hand
    /// counts as having failed, which is what ends the search on a cycle.
    pairs: FxHashMap<(bool, Option<Label>, [Term; 2]), Option<Theorem>>,
    outlines: FxHashMap<Term, Term>,
}

impl<'a> Meeting<'a> {
    pub fn new(expander: Expander<'a>) -> Meeting<'a> {
        let may_fold = expander.tools.rules.has(Rule::Fold);
        Meeting { expander, swaps: 0, may_fold, pairs: FxHashMap::default(), outlines: FxHashMap::default() }
    }

    fn kernel(&mut self) -> &mut Kernel {
        self.expander.tools.kernel
    }

    fn op(&self, term: Term) -> Op {
        self.expander.tools.kernel.terms.op(term)
    }

    fn permits(&self, rule: Rule) -> bool {
        self.expander.tools.rules.has(rule)
    }

    pub fn meet(&mut self, sides: [Term; 2]) -> Found {
        if sides[0] == sides[1] {
            return self.kernel().reflexivity(sides[0]).map(Some);
        }
        if !sides.iter().all(|&side| self.expander.tools.kernel.terms.is(Kind::Network, side)) {
            return Ok(None);
        }
        self.remembered(None, sides, |meeting| {
            let ways = [Self::by_citation, Self::by_shape, Self::by_idle_nodes, Self::by_folding, Self::by_first_steps];
            for way in ways {
                if let Some(theorem) = way(meeting, sides)? {
                    return Ok(Some(theorem));
                }
            }
            Ok(None)
        })
    }

    fn remembered(&mut self, label: Option<Label>, sides: [Term; 2], find: impl FnOnce(&mut Self) -> Found) -> Found {
        let key = (self.may_fold, label, sides);
        if let Some(&known) = self.pairs.get(&key) {
            return Ok(known);
        }
        if !self.expander.tools.spend(2) {
            return Ok(None);
        }
        self.pairs.insert(key, None);
        let found = deep(|| find(self))?;
        self.pairs.insert(key, found);
        Ok(found)
    }

    /// From `t = t'` and `u = u'`, goes on to `t = u` if `close` finds `t' = u'`.
    fn between(&mut self, [left, right]: [Theorem; 2], close: fn(&mut Self, [Term; 2]) -> Found) -> Found {
        let Some(middle) = close(self, [left.right(), right.right()])? else { return Ok(None) };
        let back = self.kernel().symmetry(right)?;
        self.kernel().chain(&[left, middle, back]).map(Some)
    }

    /// The same, where only one side has moved.
    fn after(&mut self, moved: Theorem, sides: [Term; 2], close: fn(&mut Self, [Term; 2]) -> Found) -> Found {
        let is_left = moved.left() == sides[0];
        let stays = self.kernel().reflexivity(sides[usize::from(is_left)])?;
        self.between(if is_left { [moved, stays] } else { [stays, moved] }, close)
    }

    fn by_citation(&mut self, sides: [Term; 2]) -> Found {
        self.expander.tools.cite(sides)
    }

    fn by_shape(&mut self, sides: [Term; 2]) -> Found {
        for side in sides {
            if let Some(unfolded) = self.expander.abbreviation(side)? {
                return self.after(unfolded, sides, Self::meet);
            }
        }
        match sides.map(|side| self.op(side)) {
            [Op::Sum, _] | [_, Op::Sum] => self.by_summands(sides),
            [Op::Deploy(_), Op::Rec] | [Op::Rec, Op::Deploy(_)] => {
                let node = sides[usize::from(self.op(sides[0]) == Op::Rec)];
                let Some(as_recursion) = self.expander.tools.apply(Rule::Dep0, node)? else { return Ok(None) };
                self.after(as_recursion, sides, Self::by_operands)
            }
            [first, second] if first == second => self.by_operands(sides),
            _ => Ok(None),
        }
    }

    fn by_idle_nodes(&mut self, sides: [Term; 2]) -> Found {
        if !self.permits(Rule::Law6) {
            return Ok(None);
        }
        let tools = &mut self.expander.tools;
        let bare = [reorder::without_idle_nodes(tools, sides[0])?, reorder::without_idle_nodes(tools, sides[1])?];
        self.between(bare, Self::meet)
    }

    fn by_first_steps(&mut self, sides: [Term; 2]) -> Found {
        let near = self.expander.until_shared(sides)?;
        if near.iter().any(|side| !side.is_trivial())
            && let Some(theorem) = self.between(near, Self::by_summands)?
        {
            return Ok(Some(theorem));
        }
        let heads = [self.expander.head(sides[0])?, self.expander.head(sides[1])?];
        if heads.map(Theorem::right) == near.map(Theorem::right) {
            return Ok(None);
        }
        self.between(heads, Self::by_summands)
    }

    /// Fold is used only where unfolding is not enough, and then on the outermost `rec` that it fits.
    fn by_folding(&mut self, sides: [Term; 2]) -> Found {
        if !self.may_fold || sides.iter().all(|&side| self.op(side) != Op::Rec) {
            return Ok(None);
        }
        if let Some(unfolded) = self.without_fold(sides)? {
            return Ok(Some(unfolded));
        }
        for close in [Self::without_fold, Self::meet] {
            for [solution, recursion] in [sides, [sides[1], sides[0]]] {
                if self.op(recursion) != Op::Rec {
                    continue;
                }
                let terms = &mut self.kernel().terms;
                let before = terms.count();
                let unfolded = terms.substitute(terms.child(recursion, 0), solution);
                let made = terms.count() - before;
                self.expander.tools.spend(made);
                if let Some(premise) = close(self, [solution, unfolded])?
                    && let Some(folded) = optional(self.kernel().fold(premise, recursion))?
                {
                    return Ok(Some(if solution == sides[0] { folded } else { self.kernel().symmetry(folded)? }));
                }
            }
        }
        Ok(None)
    }

    fn without_fold(&mut self, sides: [Term; 2]) -> Found {
        let may_fold = std::mem::replace(&mut self.may_fold, false);
        let found = self.meet(sides);
        self.may_fold = may_fold;
        found
    }

    /// Both sides have one operator at their root.
    fn by_operands(&mut self, sides: [Term; 2]) -> Found {
        if sides[0] == sides[1] {
            return self.meet(sides);
        }
        let op = self.op(sides[0]);
        let [own, other] = sides.map(|side| self.kernel().terms.children(side).to_vec());
        match op {
            Op::Prefix(label) => self.behind(label, [own[0], other[0]]),
            Op::Parallel | Op::CommunicationMerge if self.expander.tools.associates(op)? => {
                let opened = [self.expander.opened(sides[0])?, self.expander.opened(sides[1])?];
                self.between(opened, Self::by_reordering)
            }
            Op::Parallel | Op::CommunicationMerge => {
                let straight = self.is_alike([own[0], other[0]])? || self.is_alike([own[1], other[1]])?;
                let crossed = self.is_alike([own[0], other[1]])? && self.is_alike([own[1], other[0]])?;
                if (straight || !crossed)
                    && let Some(theorem) = self.congruent(sides)?
                {
                    return Ok(Some(theorem));
                }
                let turned = self.kernel().terms.make(op, &[own[1], own[0]]);
                let Some(rest) = self.congruent([turned, sides[1]])? else { return Ok(None) };
                let Some(commuted) = self.expander.tools.commute(sides[0])? else { return Ok(None) };
                self.swaps += 1;
                self.kernel().transitivity(commuted, rest).map(Some)
            }
            _ => self.congruent(sides),
        }
    }

    fn congruent(&mut self, sides: [Term; 2]) -> Found {
        let [own, other] = sides.map(|side| self.kernel().terms.children(side).to_vec());
        let mut parts = Vec::new();
        for pair in own.into_iter().zip(other) {
            let Some(part) = self.meet(pair.into())? else { return Ok(None) };
            parts.push(part);
        }
        let op = self.op(sides[0]);
        optional(self.kernel().congruence(op, &parts))
    }

    /// Pairs off the operands of two nests of one associative operator, and then moves them into place.
    fn by_reordering(&mut self, sides: [Term; 2]) -> Found {
        let op = self.op(sides[0]);
        let [Some(own), Some(mut spare)] = sides.map(|side| reorder::operands(&self.kernel().terms, op, side)) else {
            return Ok(None);
        };
        if own.len() != spare.len() || !self.expander.tools.spend(own.len()) {
            return Ok(None);
        }
        let mut parts: Vec<Option<Theorem>> = vec![None; own.len()];
        for only_equal in [true, false] {
            for (part, &operand) in parts.iter_mut().zip(&own).filter(|(part, _)| part.is_none()) {
                let candidates = spare.iter().copied().filter(|&other| !only_equal || other == operand).collect();
                *part = self.first_partner(operand, candidates, Self::meet)?;
                let taken = part.and_then(|part| spare.iter().position(|&other| other == part.right()));
                match taken {
                    Some(index) => _ = spare.remove(index),
                    None if only_equal => {}
                    None => return Ok(None),
                }
            }
        }
        let tools = &mut self.expander.tools;
        let parts: Vec<Theorem> = parts.into_iter().flatten().collect();
        let Some(start) = optional(reorder::rewritten(tools, op, sides[0], &mut parts.into_iter()))? else {
            return Ok(None);
        };
        let Some(rest) = reorder::rearranged(tools, op, [start.right(), sides[1]])? else { return Ok(None) };
        tools.kernel.transitivity(start, rest).map(Some)
    }

    /// Tries the candidates that look like `term` before the others.
    fn first_partner(&mut self, term: Term, candidates: Vec<Term>, close: fn(&mut Self, [Term; 2]) -> Found) -> Found {
        for wants_alike in [true, false] {
            for &candidate in &candidates {
                if self.expander.tools.spend(1)
                    && self.is_alike([term, candidate])? == wants_alike
                    && let Some(theorem) = close(self, [term, candidate])?
                {
                    return Ok(Some(theorem));
                }
            }
        }
        Ok(None)
    }

    /// Whether the terms, or the targets of two prefixes, differ only by abbreviations and the order of nodes.
    fn is_alike(&mut self, pair: [Term; 2]) -> Result<bool> {
        let [first, second] = pair.map(|term| self.kernel().terms.step(term).map_or(term, |(_, target)| target));
        Ok(self.outline(first)? == self.outline(second)?)
    }

    /// A term that only serves for comparing: abbreviations are unfolded, and `||` and `|` forget their order.
    fn outline(&mut self, term: Term) -> Result<Term> {
        if let Some(&known) = self.outlines.get(&term) {
            return Ok(known);
        }
        let op = self.op(term);
        let outline = if !self.expander.tools.spend(1) {
            term
        } else if let Some(unfolded) = self.expander.abbreviation(term)? {
            deep(|| self.outline(unfolded.right()))?
        } else if op.is_static() || op == Op::CommunicationMerge {
            let mut parts = Vec::new();
            for operand in self.kernel().terms.children(term).to_vec() {
                parts.push(deep(|| self.outline(operand))?);
            }
            self.kernel().terms.make(if parts.len() == 2 { Op::Sum } else { op }, &parts)
        } else {
            term
        };
        self.outlines.insert(term, outline);
        Ok(outline)
    }

    fn by_summands(&mut self, sides: [Term; 2]) -> Found {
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
            earlier.extend((found.is_none() && self.expander.tools.spend(1)).then_some(own));
            parts.push(found.map_or_else(|| self.kernel().reflexivity(summand), Ok)?);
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

    /// Equates the targets behind one prefix, where T2 may remove silent steps from them.
    fn behind(&mut self, label: Label, targets: [Term; 2]) -> Found {
        if let Some(equal) = self.meet(targets)? {
            return self.kernel().congruence(Op::Prefix(label), &[equal]).map(Some);
        }
        if !self.permits(Rule::T2) {
            return Ok(None);
        }
        self.remembered(Some(label), targets, |meeting| {
            let sides = targets.map(|target| meeting.kernel().terms.prefix(label, target));
            for target in targets {
                if let Some(skipped) = meeting.without_inert_step(label, target)?
                    && let Some(theorem) = meeting.after(skipped, sides, Self::by_operands)?
                {
                    return Ok(Some(theorem));
                }
            }
            Ok(None)
        })
    }

    /// `label.t = label.u`, where `t` has a silent step to `u` that loses none of its other options.
    fn without_inert_step(&mut self, label: Label, term: Term) -> Found {
        let head = self.expander.head(term)?;
        let summands = self.kernel().terms.summands(head.right());
        for &summand in &summands {
            let terms = &mut self.kernel().terms;
            let step = terms.step(summand).filter(|&(silent, next)| terms.labels.is_tau(silent) && next != term);
            let Some((silent, next)) = step else { continue };
            let rest = terms.sum(summands.iter().copied().filter(|&other| other != summand));
            let widened = terms.sum([next, rest]);
            if !self.expander.tools.visit(widened) {
                break;
            }
            let Some(narrowing) = self.behind(label, [widened, next])? else { continue };
            let Some(inner) = self.behind(silent, [widened, next])? else { continue };
            let kernel = self.kernel();
            let widening = kernel.symmetry(inner)?;
            let widening = kernel.beside(widening, rest)?;
            let inside = kernel.transitivity(head, widening)?;
            let ((links, action), silent_links) =
                (kernel.terms.labels.parts(label), kernel.terms.labels.parts(silent).0);
            let arguments = [links.into(), action.into(), silent_links.into(), next.into(), rest.into()];
            let links =
                [kernel.congruence(Op::Prefix(label), &[inside])?, kernel.axiom(Rule::T2, &arguments)?, narrowing];
            return kernel.chain(&links).map(Some);
        }
        Ok(None)
    }
}
