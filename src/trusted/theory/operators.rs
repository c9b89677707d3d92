//! The meaning of the operators on data. Operands have passed the type checker.

use super::code::Builtin;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::Value;
use crate::trusted::term::data::sorted;
use std::collections::BTreeMap;

const OVERFLOW: &str = "this number does not fit in 64 bits";

/// For all but `if`, `and`, `or` and `get`, whose operands are not all evaluated.
pub fn apply(builtin: Builtin, operands: Vec<Value>) -> Result<Value, &'static str> {
    let number = |result: Option<i64>| result.map(Value::Int).ok_or(OVERFLOW);
    Ok(match (builtin, &operands[..]) {
        (Builtin::Not, [Value::Bool(truth)]) => Value::Bool(!truth),
        (Builtin::Negate, [Value::Int(value)]) => number(value.checked_neg())?,
        (Builtin::Min, _) => operands.into_iter().min().ok_or("no operands")?,
        (Builtin::Max, _) => operands.into_iter().max().ok_or("no operands")?,
        (Builtin::Has, [Value::Set(members), member]) => Value::Bool(members.binary_search(member).is_ok()),
        (Builtin::Has, [map, key]) => Value::Bool(lookup(map, key).is_some()),
        (Builtin::Size, [Value::Set(members)]) => Value::Int(members.len() as i64),
        (Builtin::Size, [Value::Map(entries)]) => Value::Int(entries.len() as i64),
        (Builtin::Set, _) => Value::Set(sorted(operands)),
        (Builtin::Map, _) => map(operands.as_chunks::<2>().0.iter().map(|[key, value]| (key.clone(), value.clone()))),
        (Builtin::Plus, [first, rest @ ..]) => rest.iter().try_fold(first.clone(), |sum, next| match (sum, next) {
            (Value::Int(sum), Value::Int(next)) => number(sum.checked_add(*next)),
            (Value::Set(sum), Value::Set(next)) => Ok(Value::Set(sorted(sum.iter().chain(next.iter()).cloned()))),
            (Value::Map(sum), Value::Map(next)) => Ok(map(sum.iter().chain(next.iter()).cloned())),
            _ => Err("these values cannot be added"),
        })?,
        (Builtin::Binary(operator), [left, right]) => binary(operator, left, right)?,
        _ => return Err("these operands do not fit the operator"),
    })
}

fn binary(operator: Binary, left: &Value, right: &Value) -> Result<Value, &'static str> {
    let keeps = |others: &[Value], member: &Value| others.binary_search(member).is_ok() == (operator == Binary::Times);
    Ok(match (operator, left, right) {
        (Binary::Equal, ..) => Value::Bool(left == right),
        (Binary::Unequal, ..) => Value::Bool(left != right),
        (Binary::Less, ..) => Value::Bool(left < right),
        (Binary::AtMost, ..) => Value::Bool(left <= right),
        (Binary::Greater, ..) => Value::Bool(left > right),
        (Binary::AtLeast, ..) => Value::Bool(left >= right),
        (Binary::Minus, Value::Int(left), Value::Int(right)) => Value::Int(left.checked_sub(*right).ok_or(OVERFLOW)?),
        (Binary::Times, Value::Int(left), Value::Int(right)) => Value::Int(left.checked_mul(*right).ok_or(OVERFLOW)?),
        (Binary::Modulo, _, Value::Int(0)) => return Err("this takes a remainder by 0"),
        (Binary::Modulo, Value::Int(left), Value::Int(right)) => {
            Value::Int(left.checked_rem_euclid(*right).unwrap_or(0))
        }
        (_, Value::Set(members), Value::Set(others)) => {
            Value::Set(members.iter().filter(|member| keeps(others, member)).cloned().collect())
        }
        (_, Value::Map(entries), Value::Set(keys)) => {
            Value::Map(entries.iter().filter(|(key, _)| keeps(keys, key)).cloned().collect())
        }
        _ => return Err("these operands do not fit the operator"),
    })
}

pub fn lookup(map: &Value, key: &Value) -> Option<Value> {
    let Value::Map(entries) = map else { return None };
    entries.binary_search_by(|(other, _)| other.cmp(key)).ok().map(|index| entries[index].1.clone())
}

/// Of two entries with one key, the later wins.
fn map(entries: impl Iterator<Item = (Value, Value)>) -> Value {
    Value::Map(entries.collect::<BTreeMap<Value, Value>>().into_iter().collect())
}
