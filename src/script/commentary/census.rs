//! Which part of a network has most states, and which of its parameters most values.

use crate::support::wording::grouped;
use crate::trusted::term::{Address, Op, Sort, Term, Terms, Value};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Of more states, an even sample is taken.
const MOST_STATES_COUNTED: usize = 200_000;

pub struct Census<'a> {
    /// The address of that part, if it is a node.
    node: Option<Address>,
    local_states: usize,
    /// One state in so many was counted.
    pub stride: usize,
    pub parameter: Option<Parameter<'a>>,
}

/// A parameter, or a field of one.
pub struct Parameter<'a> {
    /// As a formula would read it.
    pub path: String,
    pub sort: &'a Sort,
    pub values: FxHashSet<&'a Value>,
}

/// By the names that lead to them.
type Parameters<'a> = BTreeMap<Vec<&'a str>, (&'a Sort, FxHashSet<&'a Value>)>;

impl<'a> Census<'a> {
    /// `states` holds `width` terms for each state, and is not empty.
    pub fn take(terms: &'a Terms, states: &[Term], width: usize) -> Census<'a> {
        let stride = (states.len() / width).div_ceil(MOST_STATES_COUNTED);
        let (position, locals) = busiest_part(states.chunks_exact(width).rev().step_by(stride), width);
        let node = if let Op::Deploy(address) = terms.op(states[position]) { Some(address) } else { None };

        let mut parameters = Parameters::new();
        for &local in &locals {
            let process = if let Op::Deploy(_) = terms.op(local) { terms.child(local, 0) } else { local };
            let Some(call) = terms.call_shown(process) else { continue };
            let header = &terms.signature.definitions[call.family].1;
            for ((name, sort), value) in
                header.names.iter().flatten().zip(&header.parameters).zip(call.arguments.iter())
            {
                tally(terms, vec![name], sort, value, &mut parameters);
            }
        }
        let widest = parameters.into_iter().rev().max_by_key(|(_, (_, values))| values.len());
        let parameter = widest.filter(|(_, (_, values))| values.len() > 1).map(|(mut names, (sort, values))| {
            names.splice(..0, node.map(|address| terms.signature.address_name(address)));
            Parameter { path: names.join("."), sort, values }
        });
        Census { node, local_states: locals.len(), stride, parameter }
    }

    pub fn describe(&self, terms: &Terms) -> Option<String> {
        let mut clauses = Vec::new();
        if let Some(address) = self.node {
            let name = terms.signature.address_name(address);
            clauses.push(format!("the node at {name} has most states, at least {}", grouped(self.local_states)));
        }
        if let Some(Parameter { path, values, .. }) = &self.parameter {
            let largest = values.iter().max_by_key(|&&value| (items(value), value))?;
            let (count, example) = (grouped(values.len()), terms.signature.brief(largest));
            clauses.push(format!("the parameter `{path}` has most values, at least {count}, such as {example}"));
        }
        (!clauses.is_empty()).then(|| clauses.join("; "))
    }
}

/// The first of the parts with most different terms, and those terms.
pub fn busiest_part<'s>(states: impl Iterator<Item = &'s [Term]>, width: usize) -> (usize, FxHashSet<Term>) {
    let mut seen: Vec<FxHashSet<Term>> = vec![FxHashSet::default(); width];
    for parts in states {
        for (seen, &part) in seen.iter_mut().zip(parts) {
            seen.insert(part);
        }
    }
    seen.into_iter().enumerate().rev().max_by_key(|(_, locals)| locals.len()).unwrap_or_default()
}

/// The fields of a record are counted each on their own.
fn tally<'a>(terms: &'a Terms, path: Vec<&'a str>, sort: &'a Sort, value: &'a Value, parameters: &mut Parameters<'a>) {
    if let Value::Record(constructor, fields) = value
        && let family = &terms.signature.constructors[*constructor as usize]
        && family.names.iter().all(Option::is_some)
    {
        for ((name, sort), field) in family.names.iter().flatten().zip(&family.parameters).zip(fields.iter()) {
            tally(terms, [&path[..], &[name]].concat(), sort, field, parameters);
        }
    } else {
        parameters.entry(path).or_insert((sort, FxHashSet::default())).1.insert(value);
    }
}

/// 0 for a value that is no collection.
pub fn items(value: &Value) -> usize {
    match value {
        Value::List(items) | Value::Set(items) => items.len(),
        Value::Map(entries) => entries.len(),
        _ => 0,
    }
}
