//! Going through the values of bound variables.

use super::Machine;
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::SUM_INSTANCES;
use crate::support::stack::deep;
use crate::support::stop::{Exhausted, Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Address, Quantifiers, Shape, Value};
use crate::trusted::theory::data_code::{DataCode, Domain, Ranging};
use crate::trusted::theory::errors::endless;
use crate::trusted::theory::operators::is_acyclic;
use std::collections::BTreeMap;

impl Machine<'_> {
    /// The values of a variable, in order. Those before it are in their slots.
    pub fn values_of(&mut self, variable: &Ranging) -> Result<impl Iterator<Item = Value> + use<>> {
        let (listed, members) = match &variable.domain {
            Domain::Sort(sort) if sort.is_endless() => return Err(endless(&variable.name, sort, variable.span).into()),
            Domain::Sort(sort) => (Some(self.declarations.each_value(sort)), Vec::new()),
            Domain::Collection { collection, .. } => (None, self.value(*collection)?.members()),
        };
        Ok(listed.into_iter().flatten().chain(members))
    }

    /// The choices of values for a `sum` or a `par` that agree with those `given`. `code` is one of its collections.
    pub fn choices(
        &mut self,
        variables: &[Ranging],
        given: &[Option<Value>],
        code: DataCode,
    ) -> Result<Vec<Vec<Value>>> {
        let (first, mut choices) = (self.memory.slots.len(), Vec::new());
        let are_few = self.for_each(variables, given, code, &mut |machine| {
            choices.push(machine.memory.slots[first..].to_vec());
            Ok(choices.len() as u128 <= SUM_INSTANCES)
        })?;
        if !are_few {
            let error =
                Diagnostic::error(format!("this binder has more than {} choices of values", grouped(SUM_INSTANCES)));
            let error = error.at(self.data.span(code), "with the members of this").help("use smaller collections");
            return Err(Stop::Limit(Box::new(error), Exhausted::Other));
        }
        Ok(choices)
    }

    #[inline(never)]
    pub(super) fn quantify(
        &mut self,
        is_universal: bool,
        variables: &[Ranging],
        body: DataCode,
        code: DataCode,
    ) -> Result<bool> {
        let tries_all = self.memory.quantifiers == Quantifiers::TryAll
            && variables.iter().any(|variable| variable.sort().may_hold_addresses());
        let (was_surplus, mut is_decided) = (self.is_surplus, false);
        // Other sorts may have too many values to remember a result for each.
        let remembers = variables.iter().all(|variable| *variable.sort().shape == Shape::Loc);
        let local = if let [only] = variables { self.local_query(body, only.slot) } else { None };
        let outcome = self.for_each(variables, &[], code, &mut |machine| {
            machine.is_surplus = was_surplus || is_decided;
            let holds = match local {
                Some(query) => machine.holds_locally(body, query)?,
                None if remembers => machine.holds_remembered(body)?,
                None => machine.holds(body)?,
            };
            is_decided |= holds != is_universal;
            Ok(tries_all || !is_decided)
        });
        self.is_surplus = was_surplus;
        match outcome {
            Err(Stop::Invalid(_)) if tries_all => Err(Rejection::OrderOfAddresses.into()),
            Err(stop) => Err(stop),
            Ok(_) => Ok(is_decided != is_universal),
        }
    }

    #[inline(never)]
    pub(super) fn collect(
        &mut self,
        variables: &[Ranging],
        condition: Option<DataCode>,
        key: DataCode,
        value: Option<DataCode>,
        code: DataCode,
    ) -> Result<Value> {
        let (mut members, mut entries): (Vec<Value>, BTreeMap<Value, Value>) = Default::default();
        self.for_each(variables, &[], code, &mut |machine| {
            if condition.map_or(Ok(true), |condition| machine.holds(condition))? {
                let key = machine.value(key)?;
                let Some(value) = value else {
                    members.push(key);
                    return Ok(true);
                };
                let value = machine.value(value)?;
                if let Some(other) = entries.insert(key.clone(), value.clone()).filter(|other| *other != value) {
                    let [key, first, second] = [key, other, value].map(|value| machine.declarations.brief(&value));
                    let error = Diagnostic::error(format!("the key {key} gets two values, {first} and {second}"));
                    return Err(error.at(machine.data.span(code), "in this map").into());
                }
            }
            Ok(true)
        })?;
        Ok(if value.is_some() { Value::Map(entries.into_iter().collect()) } else { Value::Set(sorted(members)) })
    }

    /// Every pair is evaluated, so the order of the addresses hides no error.
    #[inline(never)]
    pub(super) fn acyclic(&mut self, variables: &[Ranging; 2], relation: DataCode) -> Result<bool> {
        let mut successors = vec![Vec::new(); self.declarations.addresses.len()];
        self.for_each(variables, &[], relation, &mut |machine| {
            if machine.holds_remembered(relation)? {
                let [.., Value::Address(from), Value::Address(to)] = machine.memory.slots[..] else {
                    return Err(Rejection::IllSorted.into());
                };
                successors[usize::from(from.0)].push(usize::from(to.0));
            }
            Ok(true)
        })?;
        Ok(is_acyclic(&successors))
    }

    /// Visits each choice of values in the next slots, until a visit gives `false`. Gives whether none did.
    /// A variable that is `given` a value has no other. If it ranges over a sort, that holds the value.
    fn for_each(
        &mut self,
        variables: &[Ranging],
        given: &[Option<Value>],
        code: DataCode,
        visit: &mut dyn FnMut(&mut Self) -> Result<bool>,
    ) -> Result<bool> {
        let Some((variable, rest)) = variables.split_first() else { return visit(self) };
        let (own, given) = given.split_first().unwrap_or((&None, &[]));
        let mut enter = |machine: &mut Self, value: Value| {
            machine.spend(code)?;
            machine.memory.slots.push(value);
            let goes_on =
                if rest.is_empty() { visit(machine) } else { deep(|| machine.for_each(rest, given, code, visit)) };
            machine.memory.slots.pop();
            goes_on
        };
        match (own, &variable.domain) {
            (Some(value), Domain::Sort(_)) => return enter(self, value.clone()),
            (Some(value), Domain::Collection { collection, .. }) => {
                return if self.value(*collection)?.has(value) { enter(self, value.clone()) } else { Ok(true) };
            }
            // By far the commonest sort needs no general iterator.
            (None, Domain::Sort(sort)) if *sort.shape == Shape::Loc => {
                for index in 0..self.declarations.addresses.len() as u8 {
                    if !enter(self, Value::Address(Address(index)))? {
                        return Ok(false);
                    }
                }
            }
            (None, _) => {
                for value in self.values_of(variable)? {
                    if !enter(self, value)? {
                        return Ok(false);
                    }
                }
            }
        }
        Ok(true)
    }
}
