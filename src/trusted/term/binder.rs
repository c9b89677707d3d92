//! Substitution without capture.

use super::{Op, Term, Terms};
use crate::support::stack::deep;
use rustc_hash::{FxHashMap, FxHashSet};

/// One pass over a term that replaces some leaves. `depth` counts the binders passed.
struct Replacement<'a> {
    concerns: &'a dyn Fn(&Terms, Term, u32) -> bool,
    leaf: &'a dyn Fn(&mut Terms, Op, u32) -> Term,
    done: FxHashMap<(Term, u32), Term>,
}

impl Replacement<'_> {
    fn apply(&mut self, terms: &mut Terms, term: Term, depth: u32) -> Term {
        if !(self.concerns)(terms, term, depth) {
            return term;
        }
        let op = terms.op(term);
        if op.arity() == Some(0) {
            return (self.leaf)(terms, op, depth);
        }
        if let Some(&result) = self.done.get(&(term, depth)) {
            return result;
        }
        let inner = depth + u32::from(op == Op::Rec);
        let mut children = terms.children(term).to_vec();
        for child in &mut children {
            *child = deep(|| self.apply(terms, *child, inner));
        }
        let result = terms.make(op, &children);
        self.done.insert((term, depth), result);
        result
    }
}

impl Terms {
    /// Replaces each variable that is free in `term`. `by` gets its index as seen from the root, and the depth.
    fn replace_free(&mut self, term: Term, by: &dyn Fn(&mut Terms, u32, u32) -> Term) -> Term {
        let leaf = |terms: &mut Terms, op: Op, depth: u32| match op {
            Op::Bound(index) => by(terms, index - depth, depth),
            _ => terms.make(op, &[]),
        };
        let concerns = |terms: &Terms, term: Term, depth: u32| terms.openness(term) > depth;
        Replacement { concerns: &concerns, leaf: &leaf, done: FxHashMap::default() }.apply(self, term, 0)
    }

    /// `term`, to stand under `binders` more `rec`s.
    pub fn lifted(&mut self, term: Term, binders: u32) -> Term {
        self.replace_free(term, &|terms, index, depth| terms.make(Op::Bound(index + depth + binders), &[]))
    }

    /// The body of a `rec`, with `value` for its variable.
    pub fn substitute(&mut self, body: Term, value: Term) -> Term {
        self.replace_free(body, &|terms, index, depth| match index {
            0 => terms.lifted(value, depth),
            _ => terms.make(Op::Bound(index - 1 + depth), &[]),
        })
    }

    /// `term` with values for `forall` variables.
    pub fn instantiate(&mut self, term: Term, values: &[(u32, Term)]) -> Term {
        let leaf = |terms: &mut Terms, op: Op, depth: u32| match values.iter().find(|(id, _)| op == Op::Variable(*id)) {
            Some(&(_, value)) => terms.lifted(value, depth),
            None => terms.make(op, &[]),
        };
        let concerns = |terms: &Terms, term: Term, _: u32| terms.has_variable(term);
        Replacement { concerns: &concerns, leaf: &leaf, done: FxHashMap::default() }.apply(self, term, 0)
    }

    /// Whether the variable of the enclosing `rec` occurs in `body` on a path whose operators all `pass`.
    pub fn occurs(&self, body: Term, pass: impl Fn(Op) -> bool) -> bool {
        let mut seen: FxHashSet<(Term, u32)> = FxHashSet::default();
        let mut pending = vec![(body, 0)];
        while let Some((term, index)) = pending.pop() {
            let op = self.op(term);
            if op == Op::Bound(index) {
                return true;
            }
            if self.openness(term) > index && pass(op) && seen.insert((term, index)) {
                let inner = index + u32::from(op == Op::Rec);
                pending.extend(self.children(term).iter().map(|&child| (child, inner)));
            }
        }
        false
    }
}
