//! What a script declares. It never changes after loading, and all stores of the script share it.

use super::Address;
use super::data::{Value, subsets, tuples};
use super::sort::{Family, Shape, Sort};
use rustc_hash::FxHashSet;
use std::sync::Arc;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    Process,
    Network,
    Specification,
}

#[derive(Default)]
pub struct Declarations {
    pub addresses: Vec<Arc<str>>,
    /// The messages come first.
    pub constructors: Vec<Family>,
    /// How many of the constructors are messages.
    pub message_names: usize,
    pub actions: Vec<Family>,
    pub definitions: Vec<(Kind, Family)>,
    /// Every name that the script declares, which generated names must avoid.
    pub taken: FxHashSet<Arc<str>>,
    /// The names of the network variables after `forall`.
    pub network_variables: Vec<Arc<str>>,
}

impl Declarations {
    pub fn known_addresses(&self) -> Vec<Address> {
        (0..self.addresses.len() as u8).map(Address).collect()
    }

    /// The declared addresses, then `?`.
    pub fn all_addresses(&self) -> Vec<Address> {
        [self.known_addresses(), vec![Address::UNKNOWN]].concat()
    }

    pub fn address_name(&self, address: Address) -> &str {
        self.addresses.get(address.0 as usize).map_or("?", |name| name)
    }

    /// The values that `sum` ranges over, ascending for simple sorts. The caller has checked the size.
    pub fn values(&self, sort: &Sort) -> Vec<Value> {
        self.list(sort, false)
    }

    /// The same, without making a list of numbers or addresses.
    pub fn each_value(&self, sort: &Sort) -> impl Iterator<Item = Value> + use<> {
        let (numbers, addresses, others) = match *sort.shape {
            Shape::Range(low, high) => (Some(low..=high), 0, Vec::new()),
            Shape::Loc => (None, self.addresses.len() as u8, Vec::new()),
            _ => (None, 0, self.values(sort)),
        };
        let addresses = (0..addresses).map(|index| Value::Address(Address(index)));
        numbers.into_iter().flatten().map(Value::Int).chain(addresses).chain(others)
    }

    /// Every value that the constructor makes.
    pub fn built_by(&self, constructor: u32, with_unknown: bool) -> Vec<Value> {
        let with_unknown = with_unknown || (constructor as usize) < self.message_names;
        let fields = &self.constructors[constructor as usize].parameters;
        let choices = tuples(fields.iter().map(|field| self.list(field, with_unknown)));
        choices.into_iter().map(|fields| Value::built(constructor, fields)).collect()
    }

    fn list(&self, sort: &Sort, with_unknown: bool) -> Vec<Value> {
        match &*sort.shape {
            Shape::Bool => vec![Value::Bool(false), Value::Bool(true)],
            Shape::Loc if with_unknown => self.all_addresses().into_iter().map(Value::Address).collect(),
            Shape::Loc => self.known_addresses().into_iter().map(Value::Address).collect(),
            Shape::Range(low, high) => (*low..=*high).map(Value::Int).collect(),
            Shape::Constructors(own) => own.clone().flat_map(|own| self.built_by(own, with_unknown)).collect(),
            Shape::List(item, most) => {
                let items = if *most == 0 { Vec::new() } else { self.list(item, with_unknown) };
                let lengths = 0..=if items.is_empty() { 0 } else { *most };
                let lists = lengths.flat_map(|length| tuples(std::iter::repeat_n(items.clone(), length)));
                lists.map(|items| Value::List(items.into())).collect()
            }
            Shape::Set(member) => subsets(self.list(member, with_unknown)).into_iter().map(Value::Set).collect(),
            Shape::Map(from, to) => {
                let choices = self.list(from, with_unknown).into_iter().map(|key| {
                    let entries = self.list(to, with_unknown).into_iter().map(|value| Some((key.clone(), value)));
                    std::iter::once(None).chain(entries).collect()
                });
                tuples(choices).into_iter().map(|picks| Value::map(picks.into_iter().flatten())).collect()
            }
        }
    }

    /// Whether `values(sort)` holds `value`.
    pub fn ranges_over(&self, sort: &Sort, value: &Value) -> bool {
        sort.contains(value) && !self.has_bare_unknown(value)
    }

    fn has_bare_unknown(&self, value: &Value) -> bool {
        match value {
            Value::Address(address) => !address.is_known(),
            Value::Record(constructor, _) if (*constructor as usize) < self.message_names => false,
            Value::Record(_, parts) | Value::List(parts) | Value::Set(parts) => {
                parts.iter().any(|part| self.has_bare_unknown(part))
            }
            Value::Map(entries) => {
                entries.iter().any(|(key, value)| self.has_bare_unknown(key) || self.has_bare_unknown(value))
            }
            _ => false,
        }
    }

    /// One of `values(sort)`, if there is any.
    pub fn some_value(&self, sort: &Sort) -> Option<Value> {
        self.first(sort, false)
    }

    fn first(&self, sort: &Sort, with_unknown: bool) -> Option<Value> {
        match &*sort.shape {
            Shape::Bool | Shape::Loc => self.list(sort, with_unknown).into_iter().next(),
            Shape::Range(low, _) => Some(Value::Int(*low)),
            Shape::Constructors(own) => own.clone().find_map(|own| self.first_built_by(own, with_unknown)),
            Shape::List(..) => Some(Value::List([].into())),
            Shape::Set(_) => Some(Value::Set([].into())),
            Shape::Map(..) => Some(Value::map([])),
        }
    }

    pub fn first_built_by(&self, constructor: u32, with_unknown: bool) -> Option<Value> {
        let with_unknown = with_unknown || (constructor as usize) < self.message_names;
        let fields = self.constructors[constructor as usize].parameters.iter();
        Some(Value::built(constructor, fields.map(|field| self.first(field, with_unknown)).collect::<Option<_>>()?))
    }
}
