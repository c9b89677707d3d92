//! Finite sorts and their values.

use super::Address;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Value {
    Bool(bool),
    Int(i64),
    Address(Address),
    /// An index into `Signature::constants`.
    Constant(u32),
    /// Ascending, without repeats.
    Set(Rc<[Value]>),
    /// Ascending by key, without repeated keys.
    Map(Rc<[(Value, Value)]>),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Bool,
    Loc,
    /// Both bounds are included.
    Range(i64, i64),
    Enumeration(std::ops::Range<u32>),
    Set(Sort),
    Map(Sort, Sort),
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sort {
    pub name: Rc<str>,
    pub shape: Rc<Shape>,
}

impl Sort {
    pub fn new(name: &str, shape: Shape) -> Sort {
        Sort { name: name.into(), shape: Rc::new(shape) }
    }

    pub fn contains(&self, value: &Value) -> bool {
        match (&*self.shape, value) {
            (Shape::Bool, Value::Bool(_)) | (Shape::Loc, Value::Address(_)) => true,
            (Shape::Range(low, high), Value::Int(number)) => (low..=high).contains(&number),
            (Shape::Enumeration(constants), Value::Constant(constant)) => constants.contains(constant),
            (Shape::Set(element), Value::Set(members)) => members.iter().all(|member| element.contains(member)),
            (Shape::Map(from, to), Value::Map(entries)) => {
                entries.iter().all(|(key, value)| from.contains(key) && to.contains(value))
            }
            _ => false,
        }
    }

    /// The number of values when `Loc` has `addresses` of them, or `u128::MAX` if there are more.
    pub fn size(&self, addresses: usize) -> u128 {
        let power = |base: u128, exponent: u128| base.saturating_pow(u32::try_from(exponent).unwrap_or(u32::MAX));
        match &*self.shape {
            Shape::Bool => 2,
            Shape::Loc => addresses as u128,
            Shape::Range(low, high) => u128::from(high.abs_diff(*low)) + 1,
            Shape::Enumeration(constants) => constants.len() as u128,
            Shape::Set(element) => power(2, element.size(addresses)),
            Shape::Map(from, to) => power(to.size(addresses).saturating_add(1), from.size(addresses)),
        }
    }

    /// Every value, in ascending order for simple sorts. The caller has checked `size`.
    pub fn values(&self, addresses: &[Address]) -> Vec<Value> {
        match &*self.shape {
            Shape::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Shape::Loc => addresses.iter().map(|&address| Value::Address(address)).collect(),
            Shape::Range(low, high) => (*low..=*high).map(Value::Int).collect(),
            Shape::Enumeration(constants) => constants.clone().map(Value::Constant).collect(),
            Shape::Set(element) => {
                let choices = element.values(addresses).into_iter().map(|member| vec![None, Some(member)]);
                let set = |picks: Vec<Option<Value>>| sorted(picks.into_iter().flatten());
                tuples(choices).into_iter().map(set).map(Value::Set).collect()
            }
            Shape::Map(from, to) => {
                let choices = from.values(addresses).into_iter().map(|key| {
                    let entries = to.values(addresses).into_iter().map(|value| Some((key.clone(), value)));
                    std::iter::once(None).chain(entries).collect()
                });
                let map = |picks: Vec<Option<(Value, Value)>>| sorted(picks.into_iter().flatten());
                tuples(choices).into_iter().map(map).map(Value::Map).collect()
            }
        }
    }
}

pub fn sorted<T: Ord>(items: impl IntoIterator<Item = T>) -> Rc<[T]> {
    let mut items: Vec<T> = items.into_iter().collect();
    items.sort();
    items.dedup();
    items.into()
}

/// Every way to pick one item from each list.
pub fn tuples<T: Clone>(lists: impl IntoIterator<Item = Vec<T>>) -> Vec<Vec<T>> {
    lists.into_iter().fold(vec![Vec::new()], |starts, list| {
        let extend = |start: &Vec<T>, item: &T| start.iter().chain([item]).cloned().collect();
        starts.iter().flat_map(|start| list.iter().map(move |item| extend(start, item))).collect()
    })
}
