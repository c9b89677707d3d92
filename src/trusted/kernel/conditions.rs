//! Side conditions, and the functions that look inside their arguments.

use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::{Argument, Function};
use crate::trusted::term::{Address, Instance, Message, MessageSet, Op, Shape, Signature, Sort, Term, Terms, Value};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;
use std::sync::Arc;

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
        (Function::OnlyActions, &[A::Messages(set)]) => terms.signature.messages_in(set).is_empty(),
        (Function::BlindTo, &[A::Messages(set), A::Address(hidden)]) => is_blind_to(&terms.signature, set, hidden),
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

/// Whether the set holds a message or an action just if it holds the same outside `hide(hidden, ..)`. Hiding keeps
/// the family, so only single members can tell the two apart. Nothing is known of an action in which hiding merges
/// two keys, so the set must touch no family that has one. A receive of that kind is no step.
fn is_blind_to(signature: &Signature, set: MessageSet, hidden: Address) -> bool {
    let (messages, actions) = (signature.messages_in(set), signature.actions_in(set));
    let single_messages = messages.members.iter().map(|&(_, message)| signature.message_instance(message));
    let single_actions = actions.members.iter().map(|&(_, action)| signature.internal_instance(action));
    let mut touched = actions.families.iter().chain(actions.members.iter().map(|(family, _)| family));
    has_all_lookalikes(single_messages, hidden)
        && has_all_lookalikes(single_actions, hidden)
        && !touched.any(|&family| has_addresses_in_keys(signature, &signature.actions[family].parameters))
}

/// Whether each of the members comes with all that look the same outside `hide(hidden, ..)`.
fn has_all_lookalikes<'a>(members: impl Iterator<Item = &'a Instance>, hidden: Address) -> bool {
    let members: FxHashSet<(usize, Value)> =
        members.map(|member| (member.family, Value::List(member.arguments.clone()))).collect();
    let mut outside: FxHashSet<(usize, Value)> = FxHashSet::default();
    for (family, arguments) in &members {
        let Some(renamed) = arguments.renamed(hidden, Address::UNKNOWN) else { return false };
        outside.insert((*family, renamed));
    }
    outside.into_iter().all(|(family, renamed)| {
        // The bound only keeps the list short: one that is cut off could not be among the members.
        let Some(lookalikes) = renamed.preimages(hidden, 2 * members.len()) else { return false };
        lookalikes.into_iter().all(|lookalike| members.contains(&(family, lookalike)))
    })
}

fn has_addresses_in_keys(signature: &Signature, sorts: &[Sort]) -> bool {
    let mut pending: Vec<(&Sort, bool)> = sorts.iter().map(|sort| (sort, false)).collect();
    let mut seen = FxHashSet::default();
    while let Some((sort, is_in_key)) = pending.pop() {
        if !seen.insert((Arc::as_ptr(&sort.shape), is_in_key)) {
            continue;
        }
        match &*sort.shape {
            Shape::Loc if is_in_key => return true,
            Shape::Loc | Shape::Bool | Shape::Range(..) | Shape::Nat | Shape::Int => {}
            Shape::List(item, _) | Shape::Set(item) => pending.push((item, is_in_key)),
            Shape::Map(key, value) => pending.extend([(key, true), (value, is_in_key)]),
            Shape::Constructors(range) => {
                let fields = range.clone().flat_map(|index| &signature.constructors[index as usize].parameters);
                pending.extend(fields.map(|field| (field, is_in_key)));
            }
        }
    }
    false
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
