//! Bringing two terms together: by their shape where that is enough, and otherwise by their first steps.

mod prefixes;
mod summands;

use super::expand::Expander;
use super::reorder;
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::redex::optional;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{Kind, Label, Op, Term};
use rustc_hash::FxHashMap;

type Found = Result<Option<Theorem>>;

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
}
