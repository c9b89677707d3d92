//! What grew, when a limit is reached.

use crate::support::wording::grouped;
use crate::trusted::term::{Op, Term, Terms, Value};
use rustc_hash::FxHashSet;
use std::collections::BTreeMap;

/// Of more states, an even sample is taken.
const MOST_STATES_COUNTED: usize = 200_000;

/// The part with most states, and if it is a node or a call, its parameter with most values.
pub fn what_grew(terms: &Terms, states: &[Term], width: usize) -> Option<String> {
    let stride = (states.len() / width).div_ceil(MOST_STATES_COUNTED);
    let mut seen: Vec<FxHashSet<Term>> = vec![FxHashSet::default(); width];
    for parts in states.chunks_exact(width).rev().step_by(stride) {
        for (seen, &part) in seen.iter_mut().zip(parts) {
            seen.insert(part);
        }
    }
    let (position, locals) = seen.iter().enumerate().rev().max_by_key(|(_, locals)| locals.len())?;
    let (owner, prefix) = match terms.op(states[position]) {
        Op::Deploy(address) => {
            let name = terms.signature.address_name(address);
            (format!("the node at {name} has most states, at least {}; ", grouped(locals.len())), format!("{name}."))
        }
        _ => Default::default(),
    };
    let mut values: BTreeMap<String, FxHashSet<&Value>> = BTreeMap::new();
    for &local in locals {
        let process = if let Op::Deploy(_) = terms.op(local) { terms.child(local, 0) } else { local };
        let Some(call) = terms.call_shown(process) else { continue };
        for (name, value) in
            terms.signature.definitions[call.family].1.names.iter().flatten().zip(call.arguments.iter())
        {
            tally(terms, format!("{prefix}{name}"), value, &mut values);
        }
    }
    let Some((path, most)) =
        values.iter().rev().max_by_key(|(_, values)| values.len()).filter(|(_, most)| most.len() > 1)
    else {
        return owner.strip_suffix("; ").map(str::to_owned);
    };
    let largest = most.iter().max_by_key(|&&value| (size(value), value))?;
    let (count, example) = (grouped(most.len()), terms.signature.brief(largest));
    Some(format!("{owner}the parameter `{path}` has most values, at least {count}, such as {example}"))
}

/// The fields of a record are counted each on their own.
fn tally<'a>(terms: &Terms, path: String, value: &'a Value, values: &mut BTreeMap<String, FxHashSet<&'a Value>>) {
    if let Value::Record(constructor, fields) = value
        && let names = &terms.signature.constructors[*constructor as usize].names
        && names.iter().all(Option::is_some)
    {
        names
            .iter()
            .flatten()
            .zip(fields.iter())
            .for_each(|(name, field)| tally(terms, format!("{path}.{name}"), field, values));
    } else {
        values.entry(path).or_default().insert(value);
    }
}

fn size(value: &Value) -> usize {
    match value {
        Value::List(items) | Value::Set(items) => items.len(),
        Value::Map(entries) => entries.len(),
        _ => 0,
    }
}
