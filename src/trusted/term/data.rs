//! Values.

use super::Address;
use std::collections::BTreeMap;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Address(Address),
    /// A constructor without fields: an index into `Declarations::constructors`.
    Constant(u32),
    /// A constructor with its fields, each of which is in its sort.
    Record(u32, Rc<[Value]>),
    List(Rc<[Value]>),
    /// Ascending, without repeats.
    Set(Rc<[Value]>),
    /// Ascending by key, without repeated keys.
    Map(Rc<[(Value, Value)]>),
}

impl Value {
    pub fn built(constructor: u32, fields: Vec<Value>) -> Value {
        if fields.is_empty() { Value::Constant(constructor) } else { Value::Record(constructor, fields.into()) }
    }

    /// The inverse of `built`.
    pub fn constructed(&self) -> Option<(u32, &[Value])> {
        match self {
            Value::Constant(constructor) => Some((*constructor, &[])),
            Value::Record(constructor, fields) => Some((*constructor, fields)),
            _ => None,
        }
    }

    /// Of two entries with one key, the later wins.
    pub fn map(entries: impl IntoIterator<Item = (Value, Value)>) -> Value {
        Value::Map(entries.into_iter().collect::<BTreeMap<Value, Value>>().into_iter().collect())
    }

    pub fn is_empty_collection(&self) -> bool {
        match self {
            Value::List(items) | Value::Set(items) => items.is_empty(),
            Value::Map(entries) => entries.is_empty(),
            _ => false,
        }
    }

    /// The items of a list, the members of a set or the keys of a map.
    pub fn members(&self) -> Vec<Value> {
        match self {
            Value::List(members) | Value::Set(members) => members.to_vec(),
            Value::Map(entries) => entries.iter().map(|(key, _)| key.clone()).collect(),
            _ => Vec::new(),
        }
    }

    /// Whether it is one of the `members`.
    pub fn has(&self, member: &Value) -> bool {
        match self {
            Value::List(items) => items.contains(member),
            Value::Set(members) => members.binary_search(member).is_ok(),
            _ => self.get(member).is_some(),
        }
    }

    pub fn get(&self, key: &Value) -> Option<&Value> {
        let Value::Map(entries) = self else { return None };
        let index = entries.binary_search_by(|(other, _)| other.cmp(key)).ok()?;
        Some(&entries[index].1)
    }

    /// The value with `new` for each `old` inside it; `None` if that merges two keys of a map.
    pub fn renamed(&self, old: Address, new: Address) -> Option<Value> {
        let each =
            |values: &[Value]| -> Option<Vec<Value>> { values.iter().map(|part| part.renamed(old, new)).collect() };
        Some(match self {
            Value::Address(address) if *address == old => Value::Address(new),
            Value::Record(constructor, fields) => Value::built(*constructor, each(fields)?),
            Value::List(items) => Value::List(each(items)?.into()),
            Value::Set(members) => Value::Set(sorted(each(members)?)),
            Value::Map(entries) => {
                let mut renamed = Vec::new();
                for (key, value) in entries.iter() {
                    renamed.push((key.renamed(old, new)?, value.renamed(old, new)?));
                }
                map_with_distinct_keys(renamed)?
            }
            _ => self.clone(),
        })
    }

    /// The value with the two addresses in each other's place.
    pub fn swapped(&self, first: Address, second: Address) -> Value {
        let swap = |value: &Value| value.swapped(first, second);
        match self {
            Value::Address(address) => Value::Address(address.swapped(first, second)),
            Value::Record(constructor, fields) => Value::Record(*constructor, fields.iter().map(swap).collect()),
            Value::List(items) => Value::List(items.iter().map(swap).collect()),
            Value::Set(members) => Value::Set(sorted(members.iter().map(swap))),
            Value::Map(entries) => Value::map(entries.iter().map(|(key, value)| (swap(key), swap(value)))),
            _ => self.clone(),
        }
    }

    /// The values that become this one when `hidden` is renamed to `?`; `None` if there are over `most`.
    pub fn preimages(&self, hidden: Address, most: usize) -> Option<Vec<Value>> {
        let combine = |choices: Vec<Vec<Value>>| {
            let count = choices.iter().fold(1, |count: usize, choice| count.saturating_mul(choice.len()));
            (count <= most).then(|| tuples(choices))
        };
        let each =
            |values: &[Value]| combine(values.iter().map(|part| part.preimages(hidden, most)).collect::<Option<_>>()?);
        Some(match self {
            Value::Address(Address::UNKNOWN) => vec![self.clone(), Value::Address(hidden)],
            Value::Address(address) if *address == hidden => Vec::new(),
            Value::Record(constructor, fields) => {
                each(fields)?.into_iter().map(|fields| Value::built(*constructor, fields)).collect()
            }
            Value::List(items) => each(items)?.into_iter().map(|items| Value::List(items.into())).collect(),
            Value::Set(members) => {
                // Each member comes from at least one of its preimages.
                let mut choices = Vec::new();
                for member in members.iter() {
                    let sources =
                        member.preimages(hidden, most).filter(|sources| sources.len() <= most.ilog2() as usize)?;
                    choices.push(subsets(sources).into_iter().skip(1).map(Value::Set).collect());
                }
                let union = |sets: Vec<Value>| Value::Set(sorted(sets.iter().flat_map(Value::members)));
                combine(choices)?.into_iter().map(union).collect()
            }
            Value::Map(entries) => {
                let flat: Vec<Value> = entries.iter().flat_map(|(key, value)| [key.clone(), value.clone()]).collect();
                each(&flat)?.iter().map(|flat| Value::map(pairs(flat))).collect()
            }
            _ => vec![self.clone()],
        })
    }
}

pub fn map_with_distinct_keys(mut entries: Vec<(Value, Value)>) -> Option<Value> {
    entries.sort();
    entries.windows(2).all(|pair| pair[0].0 != pair[1].0).then(|| Value::Map(entries.into()))
}

/// Keys and values, from a list that has them in turn.
pub fn pairs(flat: &[Value]) -> impl Iterator<Item = (Value, Value)> {
    flat.as_chunks::<2>().0.iter().map(|[key, value]| (key.clone(), value.clone()))
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Rc<[T]> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items.dedup();
    items.into()
}

/// The empty one comes first.
fn subsets(members: Vec<Value>) -> Vec<Rc<[Value]>> {
    let choices = members.into_iter().map(|member| vec![None, Some(member)]);
    tuples(choices).into_iter().map(|picks| sorted(picks.into_iter().flatten())).collect()
}

/// Every way to pick one item from each list.
pub fn tuples<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    let mut tuples = vec![Vec::new()];
    for list in lists {
        let starts = std::mem::take(&mut tuples);
        for start in &starts {
            for item in &list {
                tuples.push(start.iter().chain([item]).cloned().collect());
            }
        }
    }
    tuples
}
