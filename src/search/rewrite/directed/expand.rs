//! Head normal forms, as far as the permitted axioms reach. Each term is expanded once, operands first.

use super::toolbox::Toolbox;
use super::{constraints, silent_cycles};
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::redex::optional;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::Rule;
use crate::trusted::term::{FxIndexSet, Op, Term};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// The laws that remove an operator, which are tried before its operand is expanded.
const CONTRACTIONS: [Rule; 8] =
    [Rule::Law4, Rule::Law5, Rule::Law7, Rule::Law8, Rule::Law11, Rule::Law12, Rule::Law13, Rule::Law15];

/// Whether the axiom, read from left to right, brings a term nearer to a sum of prefixes.
fn is_reduction(rule: Rule) -> bool {
    matches!(rule.family(), "Dep" | "TRes" | "LM" | "S" | "Sync" | "Res" | "Ecp" | "Abs")
        && !matches!(rule, Rule::Dep0 | Rule::TRes3 | Rule::TRes4 | Rule::S1)
}

pub struct Expander<'a> {
    pub tools: Toolbox<'a>,
    /// Behind a prefix, the operands of `||` are put back in the order that they had before the step.
    pub keeps_order: bool,
    /// A `rec` loses its cycles of silent steps before it is unfolded.
    pub is_fair: bool,
    reductions: Rc<[Rule]>,
    /// Head normal forms that are taken as given, by their opened term, each with its lemma.
    given: FxHashMap<Term, (Theorem, Option<Rc<str>>)>,
    opened: FxHashMap<Term, Theorem>,
    steps: FxHashMap<Term, Option<Theorem>>,
    heads: FxHashMap<Term, Theorem>,
}

impl<'a> Expander<'a> {
    /// `heads` are head normal forms that are already known. Cited lemmas of that shape count as such.
    pub fn new(tools: Toolbox<'a>, heads: &[Theorem]) -> Result<Expander<'a>> {
        let mut expander = Expander {
            reductions: tools.rules.iter().filter(|&rule| is_reduction(rule)).collect(),
            tools,
            keeps_order: true,
            is_fair: false,
            given: FxHashMap::default(),
            opened: FxHashMap::default(),
            steps: FxHashMap::default(),
            heads: FxHashMap::default(),
        };
        for &head in heads {
            expander.give(head, None)?;
        }
        for lemma in expander.tools.lemmas {
            let reversed = expander.tools.kernel.symmetry(lemma.theorem)?;
            expander.give(lemma.theorem, Some(&lemma.name))?;
            expander.give(reversed, Some(&lemma.name))?;
        }
        Ok(expander)
    }

    fn give(&mut self, head: Theorem, lemma: Option<&Rc<str>>) -> Result<()> {
        let terms = &self.tools.kernel.terms;
        if terms.steps(head.left()).is_none() && terms.steps(head.right()).is_some() {
            let opened = self.opened(head.left())?;
            let closed = self.tools.kernel.symmetry(opened)?;
            let theorem = self.tools.kernel.transitivity(closed, head)?;
            self.given.entry(theorem.left()).or_insert((theorem, lemma.cloned()));
        }
        Ok(())
    }

    /// The definition of a name that merely abbreviates a network, a node or a `rec`.
    pub fn abbreviation(&mut self, term: Term) -> Result<Option<Theorem>> {
        if !matches!(self.tools.kernel.terms.op(term), Op::Name(_)) {
            return Ok(None);
        }
        let unfolded = optional(self.tools.kernel.definition(term))?;
        let terms = &self.tools.kernel.terms;
        Ok(unfolded.filter(|unfolded| !matches!(terms.op(unfolded.right()), Op::Sum | Op::Prefix(_))))
    }

    /// Unfolds the abbreviations that stand under static operators alone.
    pub fn opened(&mut self, term: Term) -> Result<Theorem> {
        if let Some(&known) = self.opened.get(&term) {
            return Ok(known);
        }
        let op = self.tools.kernel.terms.op(term);
        let theorem = if !self.tools.spend(1) {
            self.tools.kernel.reflexivity(term)?
        } else if op.is_static() {
            let mut parts = Vec::new();
            for operand in self.tools.kernel.terms.children(term).to_vec() {
                parts.push(deep(|| self.opened(operand))?);
            }
            self.tools.kernel.congruence(op, &parts)?
        } else if let Some(unfolded) = self.abbreviation(term)? {
            let rest = deep(|| self.opened(unfolded.right()))?;
            self.tools.kernel.transitivity(unfolded, rest)?
        } else {
            self.tools.kernel.reflexivity(term)?
        };
        self.opened.insert(term, theorem);
        Ok(theorem)
    }

    pub fn head(&mut self, term: Term) -> Result<Theorem> {
        if let Some(&known) = self.heads.get(&term) {
            return Ok(known);
        }
        // A term that comes up again in its own expansion stays as it is.
        let mut theorem = self.tools.kernel.reflexivity(term)?;
        self.heads.insert(term, theorem);
        let op = self.tools.kernel.terms.op(term);
        if op == Op::Sum {
            theorem = self.each_summand(term, Expander::head)?;
        } else if let Some(step) = self.step(term)? {
            let rest = deep(|| self.head(step.right()))?;
            theorem = self.tools.kernel.transitivity(step, rest)?;
            // With both axioms, a merged step can be split again wherever the goal needs that.
            let may_merge = self.tools.rules.has(Rule::Ch6) && self.tools.rules.has(Rule::Ch7);
            if matches!(op, Op::Deploy(_)) && may_merge && !rest.is_trivial() {
                let merged = constraints::merged(&mut self.tools, theorem.right())?;
                theorem = self.tools.kernel.transitivity(theorem, merged)?;
            }
        }
        self.heads.insert(term, theorem);
        Ok(theorem)
    }

    /// Expands both sides, but no summand that the other side comes to as well.
    pub fn until_shared(&mut self, [left, right]: [Term; 2]) -> Result<[Theorem; 2]> {
        let (from_left, from_right) = (self.reducts(left, right)?, self.reducts(right, left)?);
        let mut done = FxHashMap::default();
        for &shared in from_left.intersection(&from_right) {
            if !matches!(self.tools.kernel.terms.op(shared), Op::Prefix(_)) {
                done.insert(shared, self.tools.kernel.reflexivity(shared)?);
            }
        }
        if done.is_empty() {
            return Ok([self.head(left)?, self.head(right)?]);
        }
        Ok([self.head_except(left, &mut done)?, self.head_except(right, &mut done)?])
    }

    /// The summands of `term`, and all that its expansion passes. Those that `other` has are not expanded.
    fn reducts(&mut self, term: Term, other: Term) -> Result<FxIndexSet<Term>> {
        let kept: FxHashSet<Term> = self.tools.kernel.terms.summands(other).into_iter().collect();
        let mut reducts: FxIndexSet<Term> = self.tools.kernel.terms.summands(term).into_iter().collect();
        let mut index = 0;
        while let Some(&summand) = reducts.get_index(index) {
            if !kept.contains(&summand)
                && let Some(step) = self.step(summand)?
            {
                self.tools.visit(step.right());
                reducts.extend(self.tools.kernel.terms.summands(step.right()));
            }
            index += 1;
        }
        Ok(reducts)
    }

    fn head_except(&mut self, sum: Term, done: &mut FxHashMap<Term, Theorem>) -> Result<Theorem> {
        self.each_summand(sum, |expander, summand| {
            if let Some(&known) = done.get(&summand) {
                return Ok(known);
            }
            let mut theorem = expander.tools.kernel.reflexivity(summand)?;
            done.insert(summand, theorem);
            if let Some(step) = expander.step(summand)? {
                let rest = expander.head_except(step.right(), done)?;
                theorem = expander.tools.kernel.transitivity(step, rest)?;
                done.insert(summand, theorem);
            }
            Ok(theorem)
        })
    }

    fn each_summand(
        &mut self,
        sum: Term,
        mut rewrite: impl FnMut(&mut Self, Term) -> Result<Theorem>,
    ) -> Result<Theorem> {
        let mut parts = Vec::new();
        for summand in self.tools.kernel.terms.summands(sum) {
            parts.push(deep(|| rewrite(self, summand))?);
        }
        let theorem = self.tools.kernel.sum(&parts)?;
        self.tools.visit(theorem.right());
        Ok(theorem)
    }

    /// The next move on a term that is no sum.
    fn step(&mut self, term: Term) -> Result<Option<Theorem>> {
        if matches!(self.tools.kernel.terms.op(term), Op::Prefix(_) | Op::Zero) || !self.tools.spend(1) {
            return Ok(None);
        }
        if let Some(&known) = self.steps.get(&term) {
            return Ok(known);
        }
        self.steps.insert(term, None);
        let step = deep(|| self.find_step(term))?.filter(|step| !step.is_trivial());
        self.steps.insert(term, step);
        Ok(step)
    }

    fn find_step(&mut self, term: Term) -> Result<Option<Theorem>> {
        if !self.given.is_empty() {
            let opened = self.opened(term)?;
            if let Some((head, lemma)) = self.given.get(&opened.right()).cloned() {
                self.tools.cited.extend(lemma);
                return self.tools.kernel.transitivity(opened, head).map(Some);
            }
        }
        for law in CONTRACTIONS {
            if let Some(contracted) = self.tools.apply(law, term)? {
                return Ok(Some(contracted));
            }
        }
        if self.is_fair && matches!(self.tools.kernel.terms.op(term), Op::Rec | Op::Abstract(_)) {
            let opened = self.opened(term)?;
            if let Some(removed) = silent_cycles::removed(&mut self.tools, opened.right())? {
                return self.tools.kernel.transitivity(opened, removed).map(Some);
            }
        }
        if let Some(vanished) = self.left_merge_in_front(term)? {
            return Ok(Some(vanished));
        }
        match self.tools.kernel.terms.op(term) {
            op if op.is_defined() => optional(self.tools.kernel.definition(term)),
            Op::Deploy(_) => self.node(term),
            Op::Rec => self.recursion(term),
            Op::Local(_) => self.reduction(term),
            Op::Parallel => self.parallel(term),
            Op::CommunicationMerge => self.operator(term, 2),
            Op::LeftMerge | Op::Restrict(_) | Op::Hide(_) | Op::Abstract(_) | Op::Encap(_) => self.operator(term, 1),
            _ => Ok(None),
        }
    }

    /// `(t ||_ u) | v = 0`, by S1 and Law5.
    fn left_merge_in_front(&mut self, term: Term) -> Result<Option<Theorem>> {
        let terms = &self.tools.kernel.terms;
        if terms.op(term) != Op::CommunicationMerge || terms.op(terms.child(term, 0)) != Op::LeftMerge {
            return Ok(None);
        }
        let Some(turned) = self.tools.apply(Rule::S1, term)? else { return Ok(None) };
        let Some(vanished) = self.tools.apply(Rule::Law5, turned.right())? else { return Ok(None) };
        self.tools.kernel.transitivity(turned, vanished).map(Some)
    }

    /// Dep0 and Unfold. Then Dep0, backwards, makes the `rec` in each summand the node again.
    fn node(&mut self, node: Term) -> Result<Option<Theorem>> {
        let Some(as_recursion) = self.tools.apply(Rule::Dep0, node)? else { return Ok(None) };
        if !self.tools.visit(self.tools.kernel.terms.child(as_recursion.right(), 0)) {
            return Ok(None);
        }
        let Some(unfolded) = self.tools.apply(Rule::Unfold, as_recursion.right())? else {
            return Ok(Some(as_recursion));
        };
        let as_node = self.tools.kernel.symmetry(as_recursion)?;
        let refolded =
            self.each_summand(unfolded.right(), |expander, summand| expander.tools.kernel.inside(summand, 0, as_node))?;
        self.tools.kernel.chain(&[as_recursion, unfolded, refolded]).map(Some)
    }

    /// Unfolds a guarded `rec`. Any other is expanded inside, which may bare its variable for Ung.
    fn recursion(&mut self, recursion: Term) -> Result<Option<Theorem>> {
        let terms = &mut self.tools.kernel.terms;
        let (body, variable) = (terms.child(recursion, 0), terms.make(Op::Bound(0), &[]));
        let mut summands = terms.summands(body);
        if self.tools.rules.has(Rule::Ung) && summands.contains(&variable) {
            summands.retain(|&summand| summand != variable);
            let guarded = terms.sum(summands);
            return optional(self.tools.kernel.axiom(Rule::Ung, &[guarded.into()]));
        }
        if self.tools.rules.has(Rule::Unfold) && !terms.occurs(body, |op| matches!(op, Op::Sum | Op::Rec)) {
            let before = terms.count();
            let unfolded = self.tools.apply(Rule::Unfold, recursion)?;
            self.tools.spend(self.tools.kernel.terms.count() - before);
            return Ok(unfolded);
        }
        let inside = self.head(body)?;
        optional(self.tools.kernel.congruence(Op::Rec, &[inside]))
    }

    fn parallel(&mut self, term: Term) -> Result<Option<Theorem>> {
        let Some(start) = self.tools.apply(Rule::Br, term)? else { return Ok(None) };
        let terms = &mut self.tools.kernel.terms;
        let (left, right) = (terms.child(term, 0), terms.child(term, 1));
        let merges = [
            terms.make(Op::LeftMerge, &[left, right]),
            terms.make(Op::LeftMerge, &[right, left]),
            terms.make(Op::CommunicationMerge, &[left, right]),
        ];
        let right_moves = self.head(merges[1])?;
        let parts = [self.head(merges[0])?, self.with_targets_turned(right_moves)?, self.head(merges[2])?];
        let rest = self.tools.kernel.sum(&parts)?;
        self.tools.kernel.transitivity(start, rest).map(Some)
    }

    /// Expands the first `active` operands, or if that is done, takes the operator through their summands.
    fn operator(&mut self, term: Term, active: usize) -> Result<Option<Theorem>> {
        let mut parts = Vec::new();
        for (index, operand) in self.tools.kernel.terms.children(term).to_vec().into_iter().enumerate() {
            parts.push(if index < active { self.head(operand)? } else { self.tools.kernel.reflexivity(operand)? });
        }
        if parts.iter().all(|part| part.is_trivial()) {
            return self.distribute(term, false).map(Some);
        }
        optional(self.tools.kernel.congruence(self.tools.kernel.terms.op(term), &parts))
    }

    /// `is_turned` says that S1 has swapped the operands of a `|` an odd number of times.
    fn distribute(&mut self, term: Term, mut is_turned: bool) -> Result<Theorem> {
        let op = self.tools.kernel.terms.op(term);
        let mut first = self.reduction(term)?;
        if first.is_none()
            && let Some(turned) = self.tools.apply(Rule::S1, term)?
            && let Some(reduced) = self.reduction(turned.right())?
        {
            first = Some(self.tools.kernel.transitivity(turned, reduced)?);
            is_turned = !is_turned;
        }
        let Some(first) = first else { return self.tools.kernel.reflexivity(term) };
        if self.tools.kernel.terms.step(first.right()).is_some() {
            return if is_turned { self.with_targets_turned(first) } else { Ok(first) };
        }
        let rest = self.each_summand(first.right(), |expander, summand| {
            if expander.tools.kernel.terms.op(summand) == op {
                expander.distribute(summand, is_turned)
            } else {
                expander.tools.kernel.reflexivity(summand)
            }
        })?;
        self.tools.kernel.transitivity(first, rest)
    }

    fn reduction(&mut self, term: Term) -> Result<Option<Theorem>> {
        if self.tools.spend(1) {
            for &rule in Rc::clone(&self.reductions).iter() {
                if let Some(reduced) = self.tools.apply(rule, term)? {
                    return Ok(Some(reduced));
                }
            }
        }
        Ok(None)
    }

    /// Goes on from `start`, and makes each summand `(C, η).(t || u)` into `(C, η).(u || t)`.
    fn with_targets_turned(&mut self, start: Theorem) -> Result<Theorem> {
        if !self.keeps_order {
            return Ok(start);
        }
        let turned = self.each_summand(start.right(), |expander, summand| {
            let tools = &mut expander.tools;
            if let Some((label, target)) = tools.kernel.terms.step(summand)
                && tools.spend(2)
                && let Some(commuted) = tools.commute(target)?
            {
                return tools.kernel.congruence(Op::Prefix(label), &[commuted]);
            }
            tools.kernel.reflexivity(summand)
        })?;
        self.tools.kernel.transitivity(start, turned)
    }
}
