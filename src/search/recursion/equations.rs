//! The equation of a term: a cited lemma about it, or else its expansion by the permitted rules.

use crate::search::equivalence::Tie;
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::{Citation, Directed, Expander, Permitted, Toolbox, optional};
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{FxIndexMap, FxIndexSet, Label, Op, Term, Terms};
use rustc_hash::FxHashSet;
use std::rc::Rc;

const WORK_TO_EXPAND: usize = 2_000_000;
/// A term without an equation is compared with others, in case it is only written differently.
const MOST_COMPARISONS: usize = 200;
const WORK_TO_COMPARE: usize = 2000;

/// One reading of a cited lemma. Its tie starts at an opened term.
#[derive(Clone)]
struct Reading {
    tie: Tie,
    lemma: Rc<str>,
    is_forward: bool,
    /// Its start, as the lemma writes it.
    subject: Term,
}

pub struct Equations<'a> {
    expander: Expander<'a>,
    permitted: &'a Permitted,
    progress: &'a dyn Progress,
    readings: FxIndexMap<Term, Vec<Reading>>,
    /// The opened terms for which nothing was found.
    unknown: FxIndexSet<Term>,
    comparisons_left: usize,
}

/// Whether the term shows any of its first steps.
pub fn is_expanded(terms: &Terms, term: Term) -> bool {
    matches!(terms.op(term), Op::Zero | Op::Sum | Op::Prefix(_))
}

impl<'a> Equations<'a> {
    /// `heads` are head normal forms that need not be derived again.
    pub fn new(
        kernel: &'a mut Kernel,
        permitted: &'a Permitted,
        heads: &[Theorem],
        progress: &'a dyn Progress,
    ) -> Result<Equations<'a>> {
        let mut equations = Equations {
            expander: Expander::new(Toolbox::new(kernel, permitted, WORK_TO_EXPAND, progress), heads)?,
            permitted,
            progress,
            readings: FxIndexMap::default(),
            unknown: FxIndexSet::default(),
            comparisons_left: MOST_COMPARISONS,
        };
        // A later lemma tends to build on the earlier ones, and a `~` lemma on those with `=`.
        for lemma in permitted.lemmas.iter().rev() {
            equations.read(lemma)?;
        }
        for readings in equations.readings.values_mut() {
            readings.sort_by_key(|reading| matches!(reading.tie, Tie::Equal(_)));
        }
        Ok(equations)
    }

    pub fn kernel(&mut self) -> &mut Kernel {
        self.expander.tools.kernel
    }

    pub fn cited(&self) -> Vec<Rc<str>> {
        let is_cited = |name: &Rc<str>| self.expander.tools.cited.contains(name);
        let names = self.permitted.lemmas.iter().map(|lemma| Rc::clone(&lemma.name)).filter(is_cited);
        FxIndexSet::from_iter(names).into_iter().collect()
    }

    /// The terms that the cited lemmas give an equation for.
    pub fn subjects(&self) -> Vec<Term> {
        let readings = self.readings.values().flatten().filter(|reading| reading.is_forward);
        readings.map(|reading| reading.subject).collect()
    }

    /// Unfolds the names that only abbreviate a network.
    pub fn opened(&mut self, term: Term) -> Result<Theorem> {
        self.expander.opened(term)
    }

    fn read(&mut self, lemma: &Citation) -> Result<()> {
        let (theorem, terms) = (lemma.theorem, &self.expander.tools.kernel.terms);
        let is_silent = |side: Term| terms.op(side) == Op::Prefix(Label::TAU);
        let is_behind_tau = is_silent(theorem.left()) && is_silent(theorem.right());
        let mut ties = Vec::new();
        ties.extend((!lemma.is_behind_prefix).then_some(Tie::Equal(theorem)));
        if lemma.is_behind_prefix || is_behind_tau && self.permitted.rules.has(Rule::T2) {
            ties.push(Tie::Behind(theorem));
        }
        for tie in ties {
            let terms = &self.expander.tools.kernel.terms;
            let [left, right] = tie.ends(terms).map(|end| is_expanded(terms, end));
            let is_turned = left && !right;
            for (tie, is_forward) in [(tie, !is_turned), (tie.reversed(self.kernel())?, is_turned)] {
                let subject = tie.ends(&self.kernel().terms)[0];
                let opened = self.opened(subject)?;
                let tie = Tie::Equal(self.kernel().symmetry(opened)?).then(self.kernel(), tie)?;
                let reading = Reading { tie, lemma: Rc::clone(&lemma.name), is_forward, subject };
                self.readings.entry(opened.right()).or_default().push(reading);
            }
        }
        Ok(())
    }

    /// Ties the term to a sum with as many prefixes as can be found. If `is_root`, the two are equal.
    pub fn of(&mut self, term: Term, is_root: bool) -> Result<Tie> {
        self.find(term, is_root, &mut FxHashSet::default())
    }

    fn find(&mut self, term: Term, is_root: bool, visited: &mut FxHashSet<Term>) -> Result<Tie> {
        let opened = self.opened(term)?;
        if !visited.insert(opened.right()) {
            return self.kernel().reflexivity(term).map(Tie::Equal);
        }
        let forward = self.by_lemma(opened, true, is_root, visited)?;
        if let Some(tie) = forward.filter(|&tie| self.ends_expanded(tie)) {
            return Ok(tie);
        }
        let own = self.by_rules(term, visited)?;
        if self.ends_expanded(Tie::Equal(own)) {
            return Ok(Tie::Equal(own));
        }
        let backward = self.by_lemma(opened, false, is_root, visited)?;
        if let Some(tie) = backward.filter(|&tie| self.ends_expanded(tie)).or(forward) {
            return Ok(tie);
        }
        // The rules may have rewritten it to a term that a lemma is about.
        let rewritten = self.opened(own.right())?;
        let rewritten = self.kernel().transitivity(own, rewritten)?;
        let next = if rewritten.right() == opened.right() { self.by_comparing(opened)? } else { Some(rewritten) };
        let Some(next) = next else {
            self.unknown.insert(opened.right());
            return Ok(Tie::Equal(opened));
        };
        let rest = deep(|| self.find(next.right(), is_root, visited))?;
        Tie::Equal(next).then(self.kernel(), rest)
    }

    fn ends_expanded(&self, tie: Tie) -> bool {
        let terms = &self.expander.tools.kernel.terms;
        is_expanded(terms, tie.ends(terms)[1])
    }

    /// The first lemma that leads to an equation, or else the first that leads anywhere.
    fn by_lemma(
        &mut self,
        opened: Theorem,
        is_forward: bool,
        is_root: bool,
        visited: &mut FxHashSet<Term>,
    ) -> Result<Option<Tie>> {
        let mut first = None;
        for reading in self.readings.get(&opened.right()).cloned().unwrap_or_default() {
            if reading.is_forward != is_forward || is_root && matches!(reading.tie, Tie::Behind(_)) {
                continue;
            }
            let next = reading.tie.ends(&self.kernel().terms)[1];
            let rest = deep(|| self.find(next, is_root, visited))?;
            let tie = Tie::Equal(opened).then(self.kernel(), reading.tie)?.then(self.kernel(), rest)?;
            let is_found = self.ends_expanded(tie);
            if is_found || is_forward && first.is_none() {
                self.expander.tools.cited.insert(reading.lemma);
                first = Some(tie);
            }
            if is_found {
                break;
            }
        }
        Ok(first)
    }

    fn by_rules(&mut self, term: Term, visited: &FxHashSet<Term>) -> Result<Theorem> {
        let head = self.expander.head(term)?;
        if self.kernel().terms.is_head_normal(head.right()) {
            return Ok(head);
        }
        if self.permitted.rules.has(Rule::Step)
            && let Some(steps) = optional(self.kernel().step(term, None))?
        {
            return Ok(steps);
        }
        if self.kernel().terms.op(head.right()) != Op::Sum {
            return Ok(head);
        }
        let mut parts = Vec::new();
        for summand in self.kernel().terms.summands(head.right()) {
            let is_prefix = self.kernel().terms.step(summand).is_some();
            let found = if is_prefix { None } else { Some(deep(|| self.find(summand, true, &mut visited.clone()))?) };
            parts.push(match found {
                Some(Tie::Equal(theorem)) => theorem,
                _ => self.kernel().reflexivity(summand)?,
            });
        }
        let rest = self.kernel().sum(&parts)?;
        self.kernel().transitivity(head, rest)
    }

    /// Goes on to a term that was met before and is equal by the permitted rules, as one with its nodes reordered.
    fn by_comparing(&mut self, opened: Theorem) -> Result<Option<Theorem>> {
        let (term, kernel) = (opened.right(), &mut *self.expander.tools.kernel);
        if self.unknown.contains(&term) {
            return Ok(None);
        }
        let directed =
            Directed { permitted: self.permitted, heads: &[], work: WORK_TO_COMPARE, progress: self.progress };
        for &other in self.readings.keys().chain(&self.unknown) {
            if other == term || kernel.terms.op(other) != kernel.terms.op(term) || self.comparisons_left == 0 {
                continue;
            }
            self.comparisons_left -= 1;
            if let Some(derived) = directed.prove(kernel, [term, other])? {
                self.expander.tools.cited.extend(derived.lemmas);
                return kernel.transitivity(opened, derived.theorem).map(Some);
            }
        }
        Ok(None)
    }
}
