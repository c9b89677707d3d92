//! What a script declares. It never changes after loading, and all stores of the script share it.

use super::Address;
use super::data::{Value, sorted, tuples};
use super::sort::{Family, Shape, Sort};
use crate::support::limits::FIELDS_OF_A_VALUE;
use crate::support::limits::LISTED_ITEMS;
use crate::support::stop::{Result, Stop};
use crate::support::wording::grouped;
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
    /// `Msg`, and the other sorts of constructors.
    pub built_sorts: Vec<Sort>,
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
    #[cfg(test)]
    pub fn all_addresses(&self) -> Vec<Address> {
        [self.known_addresses(), vec![Address::UNKNOWN]].concat()
    }

    pub fn sort_built_by(&self, constructor: u32) -> Option<&Sort> {
        self.built_sorts.iter().find(|sort| sort.contains(&Value::Constant(constructor)))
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

    /// The choice of values with this index among all `tuples`, without making the others.
    pub fn choice<'a>(&self, sorts: impl DoubleEndedIterator<Item = &'a Sort>, index: usize) -> Vec<Value> {
        self.nth_tuple(sorts, index as u128, false)
    }

    /// Every value that the constructor makes.
    pub fn built_by(&self, constructor: u32, with_unknown: bool) -> Vec<Value> {
        let (count, with_unknown) = self.count_built_by(constructor, with_unknown);
        if count == 0 {
            // Beside a field without values, the others may be of any size.
            return Vec::new();
        }
        let fields = &self.constructors[constructor as usize].parameters;
        let choices = tuples(fields.iter().map(|field| self.list(field, with_unknown)));
        choices.into_iter().map(|fields| Value::built(constructor, fields)).collect()
    }

    /// How many values it makes, and whether `?` is an address in them.
    fn count_built_by(&self, constructor: u32, with_unknown: bool) -> (u128, bool) {
        let with_unknown = with_unknown || (constructor as usize) < self.message_names;
        (self.constructors[constructor as usize].size().count(with_unknown), with_unknown)
    }

    fn list(&self, sort: &Sort, with_unknown: bool) -> Vec<Value> {
        match &*sort.shape {
            Shape::Constructors(own) => own.clone().flat_map(|own| self.built_by(own, with_unknown)).collect(),
            _ => (0..sort.size.count(with_unknown)).map(|index| self.nth(sort, index, with_unknown)).collect(),
        }
    }

    /// The index is below the size. Its digits choose the parts of the value, the lowest digit the last part.
    /// A sort without a bound is never listed, and gives samples, with repeats.
    fn nth(&self, sort: &Sort, mut index: u128, with_unknown: bool) -> Value {
        let count = |sort: &Sort| sort.size.count(with_unknown);
        match &*sort.shape {
            Shape::Bool => Value::Bool(index == 1),
            Shape::Loc if index == self.addresses.len() as u128 => Value::Address(Address::UNKNOWN),
            Shape::Loc => Value::Address(Address(index as u8)),
            Shape::Range(low, _) => Value::Int(low.wrapping_add(index as i64)),
            Shape::Nat => Value::Int(index as i64 & i64::MAX),
            Shape::Int => Value::Int(index as i64),
            Shape::Constructors(own) if sort.depth == 0 => Value::Constant(own.start + index as u32),
            Shape::Constructors(own) => {
                let mut constructor = own.start;
                if sort.is_endless() {
                    // Else the first that makes endlessly many would give all samples.
                    let inhabited: Vec<u32> =
                        own.clone().filter(|&own| self.count_built_by(own, with_unknown).0 > 0).collect();
                    constructor = inhabited[(index % inhabited.len() as u128) as usize];
                    index = index / inhabited.len() as u128 % self.count_built_by(constructor, with_unknown).0;
                }
                while let Some(later) = index.checked_sub(self.count_built_by(constructor, with_unknown).0) {
                    (constructor, index) = (constructor + 1, later);
                }
                let fields = self.constructors[constructor as usize].parameters.iter();
                let with_unknown = self.count_built_by(constructor, with_unknown).1;
                Value::built(constructor, self.nth_tuple(fields, index, with_unknown))
            }
            Shape::List(item, bound) => {
                if bound.is_none() && count(item) == 1 {
                    index %= LISTED_ITEMS as u128;
                }
                let (mut length, mut lists) = (0, 1);
                while index >= lists {
                    (length, index, lists) = (length + 1, index - lists, count(item).saturating_mul(lists));
                }
                Value::List(self.nth_tuple(std::iter::repeat_n(item, length), index, with_unknown).into())
            }
            Shape::Set(member) => {
                let members = places(index, 2, count(member)).map(|(place, _)| self.nth(member, place, with_unknown));
                Value::Set(sorted(members))
            }
            Shape::Map(from, to) => {
                // Each key is a digit, which is 0 if the key is absent.
                let digits = places(index, count(to).saturating_add(1), count(from));
                let entry = |(key, digit): (u128, u128)| {
                    (self.nth(from, key, with_unknown), self.nth(to, digit - 1, with_unknown))
                };
                Value::map(digits.map(entry))
            }
        }
    }

    fn nth_tuple<'a>(
        &self,
        sorts: impl DoubleEndedIterator<Item = &'a Sort>,
        mut index: u128,
        with_unknown: bool,
    ) -> Vec<Value> {
        let mut values = Vec::new();
        for sort in sorts.rev() {
            let count = sort.size.count(with_unknown);
            values.push(self.nth(sort, index % count, with_unknown));
            index /= count;
        }
        values.reverse();
        values
    }

    /// The sort, and those of all the parts of its values.
    pub fn parts<'a>(&'a self, sort: &'a Sort) -> Vec<&'a Sort> {
        let (mut parts, mut opened, mut next) = (vec![sort], FxHashSet::default(), 0);
        while let Some(&part) = parts.get(next) {
            match &*part.shape {
                Shape::List(inner, _) | Shape::Set(inner) => parts.push(inner),
                Shape::Map(keys, values) => parts.extend([keys, values]),
                Shape::Constructors(all) => {
                    let new = all.clone().filter(|&own| opened.insert(own));
                    parts.extend(new.flat_map(|own| &self.constructors[own as usize].parameters));
                }
                Shape::Bool | Shape::Loc | Shape::Range(..) | Shape::Nat | Shape::Int => {}
            }
            next += 1;
        }
        parts
    }

    pub fn has_addresses(&self, sort: &Sort) -> bool {
        self.parts(sort).iter().any(|part| *part.shape == Shape::Loc)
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
    pub fn some_value(&self, sort: &Sort) -> Result<Option<Value>> {
        require_few_fields(&sort.name, sort.first_fields)?;
        Ok(self.first(sort, false))
    }

    /// One message of the family, if there is any.
    pub fn some_message(&self, family: usize) -> Result<Option<Value>> {
        let header = &self.constructors[family];
        require_few_fields(&header.name, header.first_fields())?;
        Ok(self.first_built_by(family as u32, true))
    }

    fn first(&self, sort: &Sort, with_unknown: bool) -> Option<Value> {
        match &*sort.shape {
            Shape::Bool | Shape::Loc => self.list(sort, with_unknown).into_iter().next(),
            Shape::Range(low, _) => Some(Value::Int(*low)),
            Shape::Nat | Shape::Int => Some(Value::Int(0)),
            Shape::Constructors(own) => own.clone().find_map(|own| self.first_built_by(own, with_unknown)),
            Shape::List(..) => Some(Value::List([].into())),
            Shape::Set(_) => Some(Value::Set([].into())),
            Shape::Map(..) => Some(Value::map([])),
        }
    }

    fn first_built_by(&self, constructor: u32, with_unknown: bool) -> Option<Value> {
        let with_unknown = with_unknown || (constructor as usize) < self.message_names;
        let fields = self.constructors[constructor as usize].parameters.iter();
        Some(Value::built(constructor, fields.map(|field| self.first(field, with_unknown)).collect::<Option<_>>()?))
    }
}

fn require_few_fields(name: &str, fields: usize) -> Result<()> {
    if fields <= FIELDS_OF_A_VALUE {
        return Ok(());
    }
    let message = format!("even the first value of `{name}` has more than {} fields", grouped(FIELDS_OF_A_VALUE));
    Err(Stop::limit(message, "use fewer records inside records, or put a constructor without fields first"))
}

/// The digits that are not 0, each after its place from the left, of a number that is written with `width` digits.
fn places(number: u128, base: u128, width: u128) -> impl Iterator<Item = (u128, u128)> {
    let rests = std::iter::successors(Some(number), move |rest| Some(rest / base)).take_while(|&rest| rest > 0);
    (0..width).rev().zip(rests.map(move |rest| rest % base)).filter(|&(_, digit)| digit > 0)
}
