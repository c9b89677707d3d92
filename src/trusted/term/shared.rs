//! Values that threads can share.

use super::data::{Value, sorted};
use super::{Address, Declarations, Shape, Sort};

/// It was found to be in a sort, down to its fields and addresses, and has no `?`.
#[derive(Clone, PartialEq, Eq)]
pub struct SharedValue(Form);

#[derive(Clone, PartialEq, Eq)]
enum Form {
    Bool(bool),
    Int(i64),
    Address(Address),
    Built(u32, Vec<SharedValue>),
    List(Vec<SharedValue>),
    Set(Vec<SharedValue>),
    Map(Vec<[SharedValue; 2]>),
}

impl SharedValue {
    pub fn new(declarations: &Declarations, sort: &Sort, value: &Value) -> Option<SharedValue> {
        let part = |sort: &Sort, value: &Value| SharedValue::new(declarations, sort, value);
        let each = |sort: &Sort, values: &[Value]| values.iter().map(|value| part(sort, value)).collect::<Option<_>>();
        Some(SharedValue(match (&*sort.shape, value) {
            _ if !sort.contains(value) => return None,
            (_, &Value::Bool(truth)) => Form::Bool(truth),
            (_, &Value::Int(number)) => Form::Int(number),
            (_, &Value::Address(address)) if declarations.known_addresses().contains(&address) => {
                Form::Address(address)
            }
            (Shape::List(item, _), Value::List(items)) => Form::List(each(item, items)?),
            (Shape::Set(member), Value::Set(members)) => Form::Set(each(member, members)?),
            (Shape::Map(keys, values), Value::Map(entries)) => {
                let entry = |(key, value): &(Value, Value)| Some([part(keys, key)?, part(values, value)?]);
                Form::Map(entries.iter().map(entry).collect::<Option<_>>()?)
            }
            _ => {
                let (constructor, fields) = value.constructed()?;
                let sorts = &declarations.constructors[constructor as usize].parameters;
                Form::Built(constructor, SharedValue::tuple(declarations, sorts.iter(), fields)?)
            }
        }))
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
        match &self.0 {
            Form::Bool(truth) => Value::Bool(*truth),
            Form::Int(number) => Value::Int(*number),
            Form::Address(address) => Value::Address(*address),
            Form::Built(constructor, fields) => Value::built(*constructor, fields.iter().map(Self::value).collect()),
            Form::List(items) => Value::List(items.iter().map(Self::value).collect()),
            Form::Set(members) => Value::Set(sorted(members.iter().map(Self::value))),
            Form::Map(entries) => Value::map(entries.iter().map(|[key, value]| (key.value(), value.value()))),
        }
    }
}
