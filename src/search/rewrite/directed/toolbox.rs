//! The rules and lemmas that a directed search may use, and the work that it has left.

use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::redex::{apply, optional};
use crate::search::rewrite::task::{Citation, Permitted};
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Op, Term, Terms};
use std::rc::Rc;

/// A lemma is a shared graph, and matching walks it as a tree.
const MOST_MATCHED: usize = 2000;

pub struct Toolbox<'a> {
    pub kernel: &'a mut Kernel,
    pub rules: RuleSet,
    pub lemmas: &'a [Citation],
    pub cited: FxIndexSet<Rc<str>>,
    pub work_left: usize,
    progress: &'a dyn Progress,
    terms_before: usize,
}

impl<'a> Toolbox<'a> {
    pub fn new(kernel: &'a mut Kernel, permitted: &'a Permitted, work: usize, progress: &'a dyn Progress) -> Self {
        let (rules, lemmas, terms_before) = (permitted.rules, &permitted.lemmas[..], kernel.terms.count());
        Toolbox { kernel, rules, lemmas, cited: FxIndexSet::default(), work_left: work, progress, terms_before }
    }

    /// Whether work is left after this much.
    pub fn spend(&mut self, work: usize) -> bool {
        self.progress.report_rewriting(self.kernel.terms.count() - self.terms_before);
        self.work_left = self.work_left.saturating_sub(work);
        self.work_left > 0
    }

    /// Pays for one visit to the top of a term.
    pub fn visit(&mut self, term: Term) -> bool {
        self.spend(1 + self.kernel.terms.children(term).len() / 2)
    }

    /// The axiom at the root of `term`, if it is permitted and applies.
    pub fn apply(&mut self, rule: Rule, term: Term) -> Result<Option<Theorem>> {
        if self.rules.has(rule) { apply(self.kernel, rule, term) } else { Ok(None) }
    }

    /// The equation as an instance of one lemma, read either way.
    pub fn cite(&mut self, sides: [Term; 2]) -> Result<Option<Theorem>> {
        for lemma in self.lemmas {
            self.spend(1);
            for is_reversed in [false, true] {
                let (mut values, mut room) = (Vec::new(), MOST_MATCHED);
                let wanted = if is_reversed { [sides[1], sides[0]] } else { sides };
                let terms = &self.kernel.terms;
                if !bind(terms, lemma.theorem.left(), wanted[0], &mut values, &mut room)
                    || !bind(terms, lemma.theorem.right(), wanted[1], &mut values, &mut room)
                {
                    continue;
                }
                let instance = optional(self.kernel.instantiate(lemma.theorem, &values))?;
                if let Some(instance) = instance.filter(|instance| [instance.left(), instance.right()] == wanted) {
                    self.cited.insert(Rc::clone(&lemma.name));
                    return Ok(Some(if is_reversed { self.kernel.symmetry(instance)? } else { instance }));
                }
            }
        }
        Ok(None)
    }

    /// `t || u = u || t`, or the same for `|`, by whatever is permitted.
    pub fn commute(&mut self, term: Term) -> Result<Option<Theorem>> {
        let op = self.kernel.terms.op(term);
        let rule = match op {
            Op::Parallel => Rule::Law1,
            Op::CommunicationMerge => Rule::S1,
            _ => return Ok(None),
        };
        if self.rules.has(rule) {
            return self.apply(rule, term);
        }
        let [first, second] = [0, 1].map(|index| self.kernel.terms.child(term, index));
        let turned = self.kernel.terms.make(op, &[second, first]);
        let cited = self.cite([term, turned])?;
        if cited.is_some() || op != Op::Parallel || !self.rules.has(Rule::Br) || !self.rules.has(Rule::S1) {
            return Ok(cited);
        }
        self.kernel.commuted(first, second).map(Some)
    }

    /// `(t || u) || v = t || (u || v)`, or the same for `|`, by whatever is permitted.
    pub fn associate(&mut self, op: Op, [first, second, third]: [Term; 3]) -> Result<Option<Theorem>> {
        let terms = &mut self.kernel.terms;
        let (front, back) = (terms.make(op, &[first, second]), terms.make(op, &[second, third]));
        let sides = [terms.make(op, &[front, third]), terms.make(op, &[first, back])];
        let rule = if op == Op::Parallel { Rule::Law2 } else { Rule::Law3 };
        if self.rules.has(rule) { self.apply(rule, sides[0]) } else { self.cite(sides) }
    }

    /// Whether `associate` works on any operands.
    pub fn associates(&mut self, op: Op) -> Result<bool> {
        let unknowns = [0, 1, 2].map(|index| self.kernel.terms.make(Op::Bound(index), &[]));
        let cited = self.cited.len();
        let theorem = self.associate(op, unknowns)?;
        self.cited.truncate(cited);
        Ok(theorem.is_some())
    }
}

/// Guesses the values of the `forall` variables of `pattern`. The kernel's instance tells if they are right.
fn bind(terms: &Terms, pattern: Term, term: Term, values: &mut Vec<(u32, Term)>, room: &mut usize) -> bool {
    if !terms.has_variable(pattern) {
        return pattern == term;
    }
    if let Op::Variable(variable) = terms.op(pattern) {
        let known = values.iter().find(|(other, _)| *other == variable).map(|&(_, value)| value);
        values.extend(known.is_none().then_some((variable, term)));
        return known.is_none_or(|known| known == term);
    }
    let (parts, operands) = (terms.children(pattern), terms.children(term));
    *room = room.saturating_sub(1);
    if *room == 0 || terms.op(pattern) != terms.op(term) || parts.len() != operands.len() {
        return false;
    }
    parts.iter().zip(operands).all(|(&part, &operand)| deep(|| bind(terms, part, operand, values, room)))
}
