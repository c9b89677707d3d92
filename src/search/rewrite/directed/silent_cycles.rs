//! Fair abstraction: removing the cycles of steps that are silent, or that an `abstract` makes so.

use super::constraints;
use super::toolbox::Toolbox;
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::redex::optional;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::{Argument, Rule};
use crate::trusted::term::{Action, Constraint, MessageSet, Op, Term, Terms};
use rustc_hash::FxHashSet;

/// Equates `rec X . t`, or `abstract(M, rec X . t)`, with the same operators around a body that has no silent way
/// to X. `None` if there is no such way, or the permitted rules do not remove it.
pub fn removed(tools: &mut Toolbox<'_>, term: Term) -> Result<Option<Theorem>> {
    let terms = &tools.kernel.terms;
    let (set, recursion) = match terms.op(term) {
        Op::Abstract(set) => (Some(set), terms.child(term, 0)),
        _ => (None, term),
    };
    if terms.op(recursion) != Op::Rec {
        return Ok(None);
    }
    let passes = |op: Op| matches!(op, Op::Sum | Op::Rec) || is_silent(terms, set, op);
    if !terms.occurs(terms.child(recursion, 0), passes) {
        return Ok(None);
    }
    let mut remover = Remover { tools };
    optional(match set {
        Some(set) => remover.under_abstract(set, recursion),
        None => remover.without_cycles(recursion),
    })
}

fn is_silent(terms: &Terms, set: Option<MessageSet>, op: Op) -> bool {
    let Op::Prefix(label) = op else { return false };
    terms.labels.is_tau(label) || set.is_some_and(|set| terms.selects(set, terms.labels.action(label)))
}

/// A rule that is not permitted, and the end of the work, are rejections.
struct Remover<'t, 'a> {
    tools: &'t mut Toolbox<'a>,
}

impl Remover<'_, '_> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.tools.kernel.terms
    }

    fn axiom(&mut self, rule: Rule, arguments: &[Argument]) -> Result<Theorem> {
        if !self.tools.rules.has(rule) || !self.tools.spend(1) {
            return Err(Rejection::Mismatch.into());
        }
        self.tools.kernel.axiom(rule, arguments)
    }

    fn under_abstract(&mut self, set: MessageSet, recursion: Term) -> Result<Theorem> {
        let silenced = self.silenced(set, recursion)?;
        let with_tau = self.terms().child(silenced.right(), 0);
        let inside = self.without_cycles(with_tau)?;
        let outside = self.tools.kernel.congruence(Op::Abstract(set), &[inside])?;
        self.tools.kernel.transitivity(silenced, outside)
    }

    /// `abstract(M, t) = abstract(M, u)`, where `u` has `tau` for the actions of M on its silent ways to a variable.
    /// `abstract` goes down to each such prefix, and comes up again over `tau`.
    fn silenced(&mut self, set: MessageSet, term: Term) -> Result<Theorem> {
        let terms = self.terms();
        let (op, whole) = (terms.op(term), terms.make(Op::Abstract(set), &[term]));
        let is_on_the_way = op == Op::Rec || terms.openness(term) > 0;
        if !is_on_the_way || !(matches!(op, Op::Sum | Op::Rec) || is_silent(terms, Some(set), op)) {
            return self.tools.kernel.reflexivity(whole);
        }
        let (down, operands) = self.inwards(set, term)?;
        let mut parts = Vec::new();
        for operand in operands {
            let is_closed = self.terms().openness(operand) == 0;
            let abstracted = self.terms().make(Op::Abstract(set), &[operand]);
            parts.push(match is_closed {
                true => self.tools.kernel.reflexivity(abstracted)?,
                false => deep(|| self.silenced(set, operand))?,
            });
        }
        let terms = self.terms();
        let changed: Vec<Term> = parts.iter().map(|part| terms.child(part.right(), 0)).collect();
        let outer = terms.op(down.right());
        let result = terms.make(outer, &changed);
        if result == term {
            return self.tools.kernel.reflexivity(whole);
        }
        let middle = self.tools.kernel.congruence(outer, &parts)?;
        let up = match changed[..] {
            [first, second] => self.axiom(Rule::Abs3, &[set.into(), first.into(), second.into()])?,
            _ => self.inwards(set, result)?.0,
        };
        let up = self.tools.kernel.symmetry(up)?;
        self.tools.kernel.chain(&[down, middle, up])
    }

    /// Takes `abstract` through the operator at the top of `term`, and gives the operands that it comes to.
    fn inwards(&mut self, set: MessageSet, term: Term) -> Result<(Theorem, Vec<Term>)> {
        if self.terms().op(term) == Op::Sum {
            let (first, second) = self.terms().halves(term);
            return Ok((self.axiom(Rule::Abs3, &[set.into(), first.into(), second.into()])?, vec![first, second]));
        }
        let terms = self.terms();
        let rule = match terms.step(term).map(|(label, _)| terms.labels.action(label)) {
            None => Rule::Hid,
            Some(Action::Receive(_)) => Rule::Abs1,
            Some(Action::Send(..)) => Rule::Abs2,
            Some(Action::Tau) => Rule::Abs5,
            Some(Action::Internal(_)) => Rule::Abs6,
        };
        let (whole, operand) = (terms.make(Op::Abstract(set), &[term]), terms.child(term, 0));
        Ok((self.tools.apply(rule, whole)?.ok_or(Rejection::Mismatch)?, vec![operand]))
    }

    fn without_cycles(&mut self, recursion: Term) -> Result<Theorem> {
        let body = self.terms().child(recursion, 0);
        let flat = self.without_inner_recursions(body)?;
        let mut theorem = self.tools.kernel.congruence(Op::Rec, &[flat])?;
        let mut seen = FxHashSet::default();
        while seen.insert(theorem.right()) {
            let Some(next) = self.shorter_way(theorem.right())? else { return Ok(theorem) };
            theorem = self.tools.kernel.transitivity(theorem, next)?;
        }
        Err(Rejection::Unguarded.into())
    }

    /// WUng1 and WUng2 do not look into an inner `rec`. One on a silent way to X loses its cycles, and is unfolded.
    fn without_inner_recursions(&mut self, term: Term) -> Result<Theorem> {
        let terms = &self.tools.kernel.terms;
        let op = terms.op(term);
        let leads_back = terms.occurs(term, |op| matches!(op, Op::Sum | Op::Rec) || is_silent(terms, None, op));
        if !leads_back || op == Op::Bound(0) || !self.tools.visit(term) {
            return self.tools.kernel.reflexivity(term);
        }
        if op == Op::Rec {
            let guarded = deep(|| self.without_cycles(term))?;
            let body = self.terms().child(guarded.right(), 0);
            let unfolded = self.axiom(Rule::Unfold, &[body.into()])?;
            let rest = deep(|| self.without_inner_recursions(unfolded.right()))?;
            return self.tools.kernel.chain(&[guarded, unfolded, rest]);
        }
        let mut parts = Vec::new();
        for operand in self.terms().children(term).to_vec() {
            parts.push(deep(|| self.without_inner_recursions(operand))?);
        }
        self.tools.kernel.congruence(op, &parts)
    }

    /// One use of Ung, WUng1 or WUng2. `None` if no silent way leads to X.
    fn shorter_way(&mut self, recursion: Term) -> Result<Option<Theorem>> {
        let terms = self.terms();
        let (body, variable) = (terms.child(recursion, 0), terms.make(Op::Bound(0), &[]));
        if terms.summands(body).contains(&variable) {
            let rest = without(terms, body, variable);
            return self.axiom(Rule::Ung, &[rest.into()]).map(Some);
        }
        let mut ways = silent_ways(terms, body);
        for way in &ways {
            if let Some(next) = silent_ways(terms, way.target).first() {
                let (beside, rest) = (without(terms, way.target, next.summand), without(terms, body, way.summand));
                let arguments = [way.links.into(), next.links.into(), next.target.into(), beside.into(), rest.into()];
                return self.axiom(Rule::WUng1, &arguments).map(Some);
            }
        }
        // Two loops that differ in their links would only feed each other.
        if ways.len() > 1 {
            let merged = constraints::merged(self.tools, body)?;
            if !merged.is_trivial() {
                return self.tools.kernel.congruence(Op::Rec, &[merged]).map(Some);
            }
        }
        let terms = self.terms();
        // WUng2 gives a way the exits of the others. Taking the poorest each time makes them all one summand.
        ways.sort_by_key(|way| terms.summands(way.target).len());
        let Some(way) = ways.first() else { return Ok(None) };
        let (beside, rest) = (without(terms, way.target, variable), without(terms, body, way.summand));
        self.axiom(Rule::WUng2, &[way.links.into(), beside.into(), rest.into()]).map(Some)
    }
}

/// A summand `(links, tau).target` from which `+` and `tau` lead to X.
struct Way {
    summand: Term,
    links: Constraint,
    target: Term,
}

fn silent_ways(terms: &Terms, sum: Term) -> Vec<Way> {
    let way = |summand: Term| {
        let (label, target) = terms.step(summand)?;
        let leads_back = terms.occurs(summand, |op| op == Op::Sum || is_silent(terms, None, op));
        leads_back.then(|| Way { summand, links: terms.labels.parts(label).0, target })
    };
    terms.summands(sum).into_iter().filter_map(way).collect()
}

fn without(terms: &mut Terms, sum: Term, summand: Term) -> Term {
    let others = terms.summands(sum).into_iter().filter(|&other| other != summand);
    terms.sum(others)
}
