//! Values that threads can share, and that are known to be in their sorts.

use super::data::Value;
use super::portable::PortableValue;
use super::{Declarations, Shape, Sort};

/// It was found to be in a sort, down to its fields and addresses, and has no `?`.
#[derive(Clone, PartialEq, Eq)]
pub struct SharedValue(PortableValue);

impl SharedValue {
    pub fn new(declarations: &Declarations, sort: &Sort, value: &Value) -> Option<SharedValue> {
        is_in(declarations, sort, value).then(|| SharedValue(PortableValue::of(value)))
    }

    /// One value of each sort.
    pub fn tuple<'a>(
        declarations: &Declarations,
        sorts: impl ExactSizeIterator<Item = &'a Sort>,
        values: &[Value],
    ) -> Option<Vec<SharedValue>> {
        if sorts.len() != values.len() {
            return None;
        }
        sorts.zip(values).map(|(sort, value)| SharedValue::new(declarations, sort, value)).collect()
    }

    pub fn value(&self) -> Value {
        self.0.value()
    }
}

fn is_in(declarations: &Declarations, sort: &Sort, value: &Value) -> bool {
    let has = |sort: &Sort, part: &Value| is_in(declarations, sort, part);
    match (&*sort.shape, value) {
        _ if !sort.contains(value) => false,
        (_, Value::Bool(_) | Value::Int(_)) => true,
        (_, Value::Address(address)) => declarations.known_addresses().contains(address),
        (Shape::List(item, _), Value::List(items)) | (Shape::Set(item), Value::Set(items)) => {
            items.iter().all(|own| has(item, own))
        }
        (Shape::Map(keys, values), Value::Map(entries)) => {
            entries.iter().all(|(key, value)| has(keys, key) && has(values, value))
        }
        _ => value.constructed().is_some_and(|(constructor, fields)| {
            let sorts = &declarations.constructors[constructor as usize].parameters;
            sorts.len() == fields.len() && sorts.iter().zip(fields).all(|(sort, field)| has(sort, field))
        }),
    }
}
