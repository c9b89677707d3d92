//! Conditions on one node, as in `forall l: Loc . l.inbox == []`. Many states share that node's state, and so the result.

use super::Machine;
use crate::support::stop::Result;
use crate::trusted::term::{Address, Term, Value};
use crate::trusted::theory::data_code::{DataCode, Datum, Expressions};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct LocalTruths {
    /// By the body of a quantifier.
    is_local: FxHashMap<DataCode, bool>,
    /// By that body, the address, and the process there.
    known: FxHashMap<(DataCode, Address, Term), bool>,
}

/// That a condition depends on nothing but the address in the last slot, and the node there.
#[derive(Clone, Copy)]
pub struct Local(DataCode);

impl Machine<'_> {
    pub(super) fn local(&mut self, body: DataCode, slot: usize) -> Option<Local> {
        self.nodes.as_ref()?;
        let is_local =
            self.memory.local_truths.is_local.entry(body).or_insert_with(|| reads_only(self.data, body, slot));
        is_local.then_some(Local(body))
    }

    pub(super) fn holds_locally(&mut self, Local(body): Local) -> Result<bool> {
        let Some(&Value::Address(address)) = self.memory.slots.last() else { return self.holds(body) };
        let Some(process) = self.nodes()?.process(address) else { return self.holds(body) };
        if let Some(&known) = self.memory.local_truths.known.get(&(body, address, process)) {
            return Ok(known);
        }
        let holds = self.holds(body)?;
        self.memory.local_truths.known.insert((body, address, process), holds);
        Ok(holds)
    }
}

fn reads_only(data: &Expressions, body: DataCode, slot: usize) -> bool {
    let is_local = |code: DataCode| match data.datum(code) {
        Datum::Slot(other) => *other >= slot,
        Datum::Read(address, _) | Datum::At(address, _) => {
            matches!(data.datum(*address), Datum::Slot(own) if *own == slot)
        }
        Datum::Call(function, _) => data.functions[*function].body.is_some_and(|called| !data.needs(called).nodes),
        _ => true,
    };
    data.needs(body).is_data() && data.with_operands(vec![body]).into_iter().all(is_local)
}
