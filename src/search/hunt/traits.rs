//! What a step is like, told in a way that no store of terms has a part in. So a run that one thread has found means the
//! same to another, and a step can be recognised after those before it have changed.

use crate::support::stack::deep;
use crate::trusted::term::{Action, Address, Instance, Op, Term, Terms, Value};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::{BuildHasher, Hash};

/// A bit for each thing that a step does, such as to send a request, or to lower the field `seq` of an entry in `rt`.
/// Unrelated things may share a bit.
pub type Traits = u128;

/// Hashes of terms by their structure.
#[derive(Default)]
pub struct Prints(FxHashMap<Term, u64>);

/// All bits of the result depend on all bits of the value.
pub fn mixed(value: impl Hash) -> u64 {
    let hash = FxBuildHasher.hash_one(value);
    let hash = (hash ^ hash >> 32).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    hash ^ hash >> 29
}

fn bit(thing: impl Hash) -> Traits {
    1 << (mixed(thing) >> 57)
}

pub fn each_trait(mut traits: Traits) -> impl Iterator<Item = u32> {
    std::iter::from_fn(move || {
        let first = (traits != 0).then(|| traits.trailing_zeros())?;
        traits &= traits - 1;
        Some(first)
    })
}

impl Prints {
    pub fn of(&mut self, terms: &Terms, term: Term) -> u64 {
        if let Some(&known) = self.0.get(&term) {
            return known;
        }
        let (op, signature) = (terms.op(term), &terms.signature);
        let own = match op {
            Op::Name(name) => of_instance(signature.name_instance(name)),
            Op::Deferred(closure) | Op::Faulty(closure) => {
                mixed((terms.closure(closure).code, &terms.closure(closure).values))
            }
            Op::Send(message) | Op::Receive(message) => of_instance(signature.message_instance(message)),
            Op::Do(internal) => of_instance(signature.internal_instance(internal)),
            Op::Prefix(label) => {
                let (links, action) = terms.labels.parts(label);
                mixed((terms.labels.literals(links), of_action(terms, action)))
            }
            Op::Restrict(links) => mixed(terms.labels.literals(links)),
            Op::Sense(address) | Op::Deploy(address) | Op::Local(address) | Op::Hide(address) => address.0.into(),
            Op::Bound(index) => index.into(),
            _ => 0,
        };
        let mut print = mixed((std::mem::discriminant(&op), own));
        for &operand in terms.children(term) {
            let operand = deep(|| self.of(terms, operand));
            // The order of summands is that in which the store met them.
            print = if op == Op::Sum { print.wrapping_add(operand) } else { mixed((print, operand)) };
        }
        self.0.insert(term, print);
        print
    }
}

fn of_instance(instance: &Instance) -> u64 {
    mixed((instance.family, &instance.arguments))
}

fn instance_in(terms: &Terms, action: Action) -> Option<&Instance> {
    match action {
        Action::Tau => None,
        Action::Internal(internal) => Some(terms.signature.internal_instance(internal)),
        Action::Send(message, _) | Action::Receive(message) => Some(terms.signature.message_instance(message)),
    }
}

pub fn of_action(terms: &Terms, action: Action) -> u64 {
    mixed((std::mem::discriminant(&action), instance_in(terms, action).map(of_instance)))
}

/// The same for all actions that differ only in their arguments.
pub fn family(terms: &Terms, action: Action) -> u64 {
    mixed((std::mem::discriminant(&action), instance_in(terms, action).map(|instance| instance.family)))
}

/// The items of the collections that a node holds in its arguments and their fields.
pub fn bulk(terms: &Terms, part: Term) -> usize {
    fn of_value(value: &Value) -> usize {
        match value {
            Value::Record(_, fields) => fields.iter().map(of_value).sum(),
            Value::List(items) | Value::Set(items) => items.len(),
            Value::Map(entries) => entries.iter().map(|(_, value)| 1 + of_value(value)).sum(),
            _ => 0,
        }
    }
    call_of(terms, part).map_or(0, |call| call.arguments.iter().map(of_value).sum())
}

fn call_of(terms: &Terms, part: Term) -> Option<&Instance> {
    terms.children(part).last().and_then(|&process| terms.call_shown(process))
}

/// The traits of the step of one part.
pub fn of_step(terms: &Terms, source: Term, action: Action, target: Term) -> Traits {
    let family = family(terms, action);
    let Op::Deploy(node) = terms.op(source) else { return bit(family) };
    let mut traits = bit(family);
    for (position, argument) in instance_in(terms, action).iter().flat_map(|own| own.arguments.iter().enumerate()) {
        let own = Value::Address(node);
        if *argument == own || argument.has(&own) {
            traits |= bit((family, position));
        }
    }
    match (call_of(terms, source), call_of(terms, target)) {
        (Some(old), Some(new)) if old.family == new.family => {
            traits | of_fields(node, old.family as u64, &old.arguments, &new.arguments)
        }
        (old, new) => traits | bit([old, new].map(|call| call.map(|call| call.family))),
    }
}

fn of_fields(node: Address, place: u64, old: &[Value], new: &[Value]) -> Traits {
    let changes = old.iter().zip(new).enumerate();
    changes.fold(0, |all, (position, (old, new))| all | of_change(node, mixed((place, position)), old, new))
}

/// Of a number it tells only the direction, and of an address only whether it is the node's own.
fn of_change(node: Address, place: u64, old: &Value, new: &Value) -> Traits {
    let own = Value::Address(node);
    match (old, new) {
        _ if old == new => 0,
        (Value::Int(old), Value::Int(new)) => bit((place, old < new)),
        (Value::Address(_), _) => bit((place, *new == own)),
        (Value::Record(first, old), Value::Record(second, new)) if first == second => of_fields(node, place, old, new),
        (Value::List(before), Value::List(after)) | (Value::Set(before), Value::Set(after)) => {
            bit((place, before.len().cmp(&after.len()), old.has(&own) != new.has(&own)))
        }
        (Value::Map(before), Value::Map(after)) => {
            let of_entry = |(key, value): &(Value, Value)| match old.get(key) {
                Some(earlier) => of_change(node, mixed((place, *key == own)), earlier, value),
                None => bit((place, *key == own)),
            };
            let has_lost = before.iter().any(|(key, _)| new.get(key).is_none());
            after.iter().map(of_entry).fold(if has_lost { bit(place) } else { 0 }, |all, own| all | own)
        }
        (Value::Bool(_), _) => bit((place, new)),
        _ => bit((place, new.constructed().map(|(constructor, _)| constructor))),
    }
}
