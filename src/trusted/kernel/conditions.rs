//! Side conditions, and the functions that look inside their arguments.

use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::{Argument, Function};
use crate::trusted::term::{Message, Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

#[derive(Clone, PartialEq)]
pub enum Outcome {
    Value(Argument),
    Truth(bool),
    List(Rc<[Message]>),
    /// A constraint that sets a link both ways. Only `union` and `well_formed` accept it.
    IllFormed,
}

pub fn inspect(terms: &mut Terms, function: Function, values: &[Argument]) -> Result<Outcome> {
    use Argument as A;
    Ok(Outcome::Truth(match (function, values) {
        (Function::MessagesOf, &[A::Term(process)]) => return Ok(Outcome::List(terms.head(process)?.messages)),
        (Function::Definition, &[A::Term(name)]) => return Ok(Outcome::Value(terms.definition(name)?.into())),
        (Function::Union, &[A::Messages(first), A::Messages(second)]) => {
            return Ok(Outcome::Value(terms.signature.union(first, second).into()));
        }
        (Function::Disjoint, &[A::Messages(first), A::Messages(second)]) => terms.signature.are_disjoint(first, second),
        (Function::Senses, &[A::Term(process)]) => terms.head(process)?.senses,
        (Function::Includes, &[A::Constraint(larger), A::Constraint(smaller)]) => {
            terms.labels.includes(larger, smaller)
        }
        (Function::NoLinkFrom, &[A::Constraint(links), A::Address(address)]) => {
            !terms.labels.has_link_from(links, address)
        }
        (Function::Communicates, &[A::Action(action)]) => action.message().is_some(),
        (Function::Has, &[A::Messages(set), A::Message(message)]) => terms.signature.has(set, message),
        (Function::Has, &[A::Messages(set), A::Action(action)]) => terms.selects(set, action),
        (Function::OccursIn, &[A::Term(body)]) => terms.occurs(body, |_| true),
        (Function::AllInclude, &[A::Term(sum), A::Constraint(links)]) => terms.steps(sum).is_some_and(|steps| {
            steps.iter().all(|&(label, _)| terms.labels.includes(terms.labels.parts(label).0, links))
        }),
        (Function::SilentlyReaches, &[A::Term(body)]) => {
            terms.occurs(body, |op| op == Op::Sum || is_tau_prefix(terms, op))
        }
        (Function::Serial, &[A::Term(body)]) => is_serial(terms, body, false),
        _ => return Err(Rejection::IllSorted.into()),
    }))
}

fn is_tau_prefix(terms: &Terms, op: Op) -> bool {
    matches!(op, Op::Prefix(label) if terms.labels.is_tau(label))
}

/// Whether a serial variable is behind a prefix, or is a fallback, wherever it occurs.
pub fn is_guarded(terms: &Terms, body: Term, tau_guards: bool) -> bool {
    !terms.occurs(body, |op| matches!(op, Op::Sum | Op::Rec) || !tau_guards && is_tau_prefix(terms, op))
}

/// Whether the variable of the enclosing `rec` occurs only under prefix, `+`, `rec` and, if allowed, as a
/// fallback. An inner `rec` around it must be serial too: unfolding it would carry the variable elsewhere.
pub fn is_serial(terms: &Terms, body: Term, allow_fallback: bool) -> bool {
    serial(terms, body, allow_fallback, &mut FxHashMap::default())
}

fn serial(terms: &Terms, body: Term, allow_fallback: bool, known: &mut FxHashMap<Term, bool>) -> bool {
    if let Some(&answer) = known.get(&body) {
        return answer;
    }
    let mut seen: FxHashSet<(Term, u32, bool)> = FxHashSet::default();
    let mut pending = vec![(body, 0, true)];
    let mut answer = true;
    while let Some((term, index, is_clean)) = pending.pop() {
        if terms.openness(term) <= index || !seen.insert((term, index, is_clean)) {
            continue;
        }
        let op = terms.op(term);
        answer &= is_clean || op != Op::Bound(index);
        let stays_clean = match op {
            Op::Sum | Op::Prefix(_) => true,
            Op::Local(_) => allow_fallback,
            Op::Rec => deep(|| serial(terms, terms.child(term, 0), allow_fallback, known)),
            _ => false,
        };
        let inner = index + u32::from(op == Op::Rec);
        pending.extend(terms.children(term).iter().map(|&child| (child, inner, is_clean && stays_clean)));
    }
    known.insert(body, answer);
    answer
}
