//! *Looks*: the parts of a condition whose value follows from the process at one address.

use super::Machine;
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::{Address, Value};
use crate::trusted::theory::data_code::{DataCode, Datum, Expressions};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Look {
    pub address: Address,
    pub query: Query,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Query {
    /// An `at` or an `l.x.y`, with the look's address in the place of its own.
    Path(DataCode),
    /// The body of a quantifier that `is_local`, as in `forall l: Loc . l.inbox == []`, inside so many calls.
    Local { body: DataCode, slot: u32, calls: u32 },
}

impl Machine<'_> {
    pub(super) fn answer(&mut self, Look { address, query }: Look) -> Result<Value> {
        match query {
            Query::Path(path) => self.follow(path, address),
            Query::Local { body, slot, calls } => {
                let outer = (self.frame, self.calls);
                (self.frame, self.calls) = (self.memory.slots.len(), calls);
                // The body reads none of the slots before its own.
                self.memory.slots.resize(self.frame + slot as usize + 1, Value::Address(address));
                let holds = self.holds(body);
                self.memory.slots.truncate(self.frame);
                (self.frame, self.calls) = outer;
                holds.map(Value::Bool)
            }
        }
    }

    pub(super) fn follow(&mut self, path: DataCode, address: Address) -> Result<Value> {
        match self.data.datum(path) {
            Datum::At(_, process) => self.nodes()?.is_at(address, *process, path).map(Value::Bool),
            Datum::Read(_, field) => self.read(address, field, path),
            Datum::Field(record, field) => {
                let record = self.follow(*record, address)?;
                self.field(&record, field, path)
            }
            _ => Err(Rejection::IllSorted.into()),
        }
    }
}

/// If the expression is a path, the address in it.
pub fn looked_at(data: &Expressions, code: DataCode) -> Option<DataCode> {
    match data.datum(code) {
        Datum::At(address, _) | Datum::Read(address, _) => Some(*address),
        Datum::Field(record, _) => looked_at(data, *record),
        _ => None,
    }
}

pub fn is_same_path(data: &Expressions, first: DataCode, second: DataCode) -> bool {
    match (data.datum(first), data.datum(second)) {
        (Datum::At(_, own), Datum::At(_, other)) => own == other,
        (Datum::Read(_, own), Datum::Read(_, other)) => own.positions == other.positions,
        (Datum::Field(first, own), Datum::Field(second, other)) => {
            own.positions == other.positions && is_same_path(data, *first, *second)
        }
        _ => false,
    }
}

/// Whether a condition depends on nothing but the address in this slot, and the node there.
pub fn is_local(data: &Expressions, body: DataCode, slot: usize) -> bool {
    let stays_there = |code: DataCode| match data.datum(code) {
        Datum::Slot(other) => *other >= slot,
        Datum::Read(address, _) | Datum::At(address, _) => {
            matches!(data.datum(*address), Datum::Slot(own) if *own == slot)
        }
        Datum::Call(function, _) => data.functions[*function].body.is_some_and(|called| !data.needs(called).nodes),
        _ => true,
    };
    data.needs(body).is_data() && data.with_operands(vec![body]).into_iter().all(stays_there)
}
