//! Values and processes in a form that threads can share, and that means the same to every store.

use super::data::{Value, sorted};
use super::{Address, Closure, FxIndexMap, Instance, Kind, Op, Renaming, Term, Terms};
use crate::support::limits::Budget;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, require};
use rustc_hash::{FxBuildHasher, FxHashMap};
use std::hash::BuildHasher;
use std::rc::Rc;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Beside 1 for each operand, and for each part of a value.
const WEIGHT_OF_A_TERM: usize = 20;

#[derive(Clone, PartialEq, Eq, Hash)]
pub enum PortableValue {
    Bool(bool),
    Int(i64),
    Address(Address),
    Built(u32, Vec<PortableValue>),
    List(Vec<PortableValue>),
    Set(Vec<PortableValue>),
    Map(Vec<[PortableValue; 2]>),
}

/// A term of a `PortableTerms`.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct PortableTerm(u32);

/// A hash of a term's content. Unlike its number, it does not depend on which thread came first.
pub type Digest = u64;

/// An operator, with what it holds in the place of a store's numbers.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Head {
    /// It holds no such number.
    Plain(Op),
    Name(usize, Vec<PortableValue>),
    Send(usize, Vec<PortableValue>),
    Receive(usize, Vec<PortableValue>),
    Do(usize, Vec<PortableValue>),
    Deferred(u32, Kind, Vec<PortableValue>),
}

/// Hash-consed, as a store is.
#[derive(Default)]
pub struct PortableTerms(Mutex<Table>);

#[derive(Default)]
struct Table {
    terms: FxIndexMap<(Head, Vec<PortableTerm>), Digest>,
    weight: usize,
}

/// Carries the terms of one store to a table, with their addresses renamed.
pub struct Exporter<'a> {
    table: &'a PortableTerms,
    renaming: &'a Renaming,
    known: FxHashMap<Term, (Digest, PortableTerm)>,
}

/// Carries terms from a table to one store.
pub struct Importer<'a> {
    table: &'a PortableTerms,
    known: FxHashMap<PortableTerm, Term>,
}

impl PortableValue {
    pub fn of(value: &Value) -> PortableValue {
        let each = |values: &[Value]| values.iter().map(PortableValue::of).collect();
        match value {
            Value::Bool(truth) => PortableValue::Bool(*truth),
            Value::Int(number) => PortableValue::Int(*number),
            Value::Address(address) => PortableValue::Address(*address),
            Value::Constant(constructor) => PortableValue::Built(*constructor, Vec::new()),
            Value::Record(constructor, fields) => PortableValue::Built(*constructor, each(fields)),
            Value::List(items) => PortableValue::List(each(items)),
            Value::Set(members) => PortableValue::Set(each(members)),
            Value::Map(entries) => {
                PortableValue::Map(entries.iter().map(|(key, value)| [key, value].map(PortableValue::of)).collect())
            }
        }
    }

    pub fn value(&self) -> Value {
        match self {
            PortableValue::Bool(truth) => Value::Bool(*truth),
            PortableValue::Int(number) => Value::Int(*number),
            PortableValue::Address(address) => Value::Address(*address),
            PortableValue::Built(constructor, fields) => {
                Value::built(*constructor, fields.iter().map(Self::value).collect())
            }
            PortableValue::List(items) => Value::List(values(items)),
            PortableValue::Set(members) => Value::Set(sorted(members.iter().map(Self::value))),
            PortableValue::Map(entries) => Value::map(entries.iter().map(|[key, value]| (key.value(), value.value()))),
        }
    }
}

fn values(portable: &[PortableValue]) -> Rc<[Value]> {
    portable.iter().map(PortableValue::value).collect()
}

fn weight(values: &[PortableValue]) -> usize {
    let of_parts = |value: &PortableValue| match value {
        PortableValue::Built(_, parts) | PortableValue::List(parts) | PortableValue::Set(parts) => weight(parts),
        PortableValue::Map(entries) => weight(entries.as_flattened()),
        _ => 0,
    };
    values.len() + values.iter().map(of_parts).sum::<usize>()
}

impl Head {
    /// Only the operators of nodes and processes have one. A faulty piece has none, since its image may not be faulty.
    fn of(terms: &Terms, op: Op, renaming: &Renaming) -> Result<Head> {
        let renamed = |values: &[Value]| values.iter().map(|value| PortableValue::of(&renaming.value(value))).collect();
        let call =
            |head: fn(usize, Vec<PortableValue>) -> Head, call: &Instance| head(call.family, renamed(&call.arguments));
        Ok(match op {
            Op::Zero | Op::Sum | Op::Silent | Op::Rec | Op::Bound(_) => Head::Plain(op),
            Op::Sense(address) => Head::Plain(Op::Sense(renaming.address(address))),
            Op::Deploy(address) => Head::Plain(Op::Deploy(renaming.address(address))),
            Op::Name(name) => call(Head::Name, terms.signature.name_instance(name)),
            Op::Send(message) => call(Head::Send, terms.signature.message_instance(message)),
            Op::Receive(message) => call(Head::Receive, terms.signature.message_instance(message)),
            Op::Do(internal) => call(Head::Do, terms.signature.internal_instance(internal)),
            Op::Deferred(number) => {
                let closure = terms.closure(number);
                Head::Deferred(closure.code, closure.kind, renamed(&closure.values))
            }
            _ => return Err(Rejection::NotPortable.into()),
        })
    }

    fn term(self, terms: &mut Terms, operands: &[Term]) -> Term {
        let call = |family: usize, arguments: Vec<PortableValue>| Instance { family, arguments: values(&arguments) };
        let op = match self {
            Head::Plain(op) => op,
            Head::Name(family, arguments) => Op::Name(terms.signature.name(call(family, arguments))),
            Head::Send(family, arguments) => Op::Send(terms.signature.message(call(family, arguments))),
            Head::Receive(family, arguments) => Op::Receive(terms.signature.message(call(family, arguments))),
            Head::Do(family, arguments) => Op::Do(terms.signature.internal(call(family, arguments))),
            Head::Deferred(code, kind, held) => {
                return terms.enclose(Op::Deferred, Closure { code, kind, values: values(&held) });
            }
        };
        terms.make(op, operands)
    }

    fn values(&self) -> &[PortableValue] {
        match self {
            Head::Plain(_) => &[],
            Head::Name(_, values) | Head::Send(_, values) | Head::Receive(_, values) | Head::Do(_, values) => values,
            Head::Deferred(_, _, values) => values,
        }
    }
}

impl PortableTerms {
    /// The panic of another thread ends the job anyway.
    fn lock(&self) -> MutexGuard<'_, Table> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn add(&self, head: Head, operands: Vec<PortableTerm>, digest: Digest, budget: Budget) -> Result<PortableTerm> {
        let own_weight = WEIGHT_OF_A_TERM + operands.len() + weight(head.values());
        let mut table = self.lock();
        let (index, earlier) = table.terms.insert_full((head, operands), digest);
        if earlier.is_none() {
            table.weight += own_weight;
        }
        require(table.weight <= budget.shared_weight(), Rejection::NotPortable)?;
        Ok(PortableTerm(index as u32))
    }
}

impl<'a> Exporter<'a> {
    pub fn new(table: &'a PortableTerms, renaming: &'a Renaming) -> Exporter<'a> {
        Exporter { table, renaming, known: FxHashMap::default() }
    }

    pub fn export(&mut self, terms: &Terms, term: Term) -> Result<(Digest, PortableTerm)> {
        match self.known.get(&term) {
            Some(&known) => Ok(known),
            None => deep(|| self.export_new(terms, term)),
        }
    }

    fn export_new(&mut self, terms: &Terms, term: Term) -> Result<(Digest, PortableTerm)> {
        let head = Head::of(terms, terms.op(term), self.renaming)?;
        let mut operands = Vec::new();
        for &operand in terms.children(term) {
            operands.push(self.export(terms, operand)?);
        }
        // A store has summands in the order in which it met them.
        if terms.op(term) == Op::Sum {
            operands.sort_unstable();
        }
        let (digests, operands): (Vec<Digest>, Vec<PortableTerm>) = operands.into_iter().unzip();
        let digest = FxBuildHasher.hash_one((&head, digests));
        let exported = (digest, self.table.add(head, operands, digest, terms.budget)?);
        self.known.insert(term, exported);
        Ok(exported)
    }
}

impl<'a> Importer<'a> {
    pub fn new(table: &'a PortableTerms) -> Importer<'a> {
        Importer { table, known: FxHashMap::default() }
    }

    #[inline]
    pub fn import(&mut self, terms: &mut Terms, portable: PortableTerm) -> Result<Term> {
        match self.known.get(&portable) {
            Some(&known) => Ok(known),
            None => deep(|| self.import_new(terms, portable)),
        }
    }

    #[cold]
    fn import_new(&mut self, terms: &mut Terms, portable: PortableTerm) -> Result<Term> {
        let entry = self.table.lock().terms.get_index(portable.0 as usize).map(|(entry, _)| entry.clone());
        let (head, portable_operands) = entry.ok_or(Rejection::NotPortable)?;
        let mut operands = Vec::new();
        for operand in portable_operands {
            operands.push(self.import(terms, operand)?);
        }
        let term = head.term(terms, &operands);
        self.known.insert(portable, term);
        Ok(term)
    }
}
