//! The meaning of the operators on data. Operands have passed the type checker.

use super::data_code::Builtin;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::Value;
use crate::trusted::term::data::{pairs, sorted};

pub const LONGEST_LIST: usize = 1_000_000;
pub const TOO_LONG: NoValue = NoValue::TooLarge("this list has more than 1,000,000 items");
const OVERFLOW: NoValue = NoValue::TooLarge("this number does not fit in 64 bits");

#[derive(Clone, Copy, Debug)]
pub enum NoValue {
    Undefined(&'static str),
    TooLarge(&'static str),
}

impl From<&'static str> for NoValue {
    fn from(message: &'static str) -> NoValue {
        NoValue::Undefined(message)
    }
}

impl NoValue {
    pub fn at(self, span: Span) -> Diagnostic {
        match self {
            NoValue::Undefined(message) => Diagnostic::error(message).at(span, "here"),
            NoValue::TooLarge(message) => Diagnostic::error(message).at(span, "here").beyond_evaluation(),
        }
    }
}

/// For all but `if`, `and`, `or`, `implies` and `get`, whose operands are not all evaluated.
pub fn apply(builtin: Builtin, operands: &[Value]) -> Result<Value, NoValue> {
    Ok(match (builtin, operands) {
        (Builtin::Not, [Value::Bool(truth)]) => Value::Bool(!truth),
        (Builtin::Negate, [Value::Int(value)]) => number(value.checked_neg())?,
        (Builtin::Min, _) => operands.iter().min().cloned().ok_or("no operands")?,
        (Builtin::Max, _) => operands.iter().max().cloned().ok_or("no operands")?,
        (Builtin::Least, [Value::Set(members)]) => members.first().ok_or("the empty set has no `min`")?.clone(),
        (Builtin::Greatest, [Value::Set(members)]) => members.last().ok_or("the empty set has no `max`")?.clone(),
        (Builtin::Last, [Value::List(items)]) => items.last().ok_or("the empty list has no last item")?.clone(),
        (Builtin::Has, [collection, member]) => Value::Bool(collection.has(member)),
        (Builtin::Head, [Value::List(items)]) => items.first().ok_or("the empty list has no head")?.clone(),
        (Builtin::Tail, [Value::List(items)]) => {
            Value::List(items.get(1..).ok_or("the empty list has no tail")?.into())
        }
        (Builtin::List, _) => Value::List(operands.into()),
        (Builtin::Size, [Value::List(members) | Value::Set(members)]) => Value::Int(members.len() as i64),
        (Builtin::Size, [Value::Map(entries)]) => Value::Int(entries.len() as i64),
        (Builtin::Set, _) => Value::Set(sorted(operands.iter().cloned())),
        (Builtin::Map, _) => Value::map(pairs(operands)),
        (Builtin::Plus, [first, rest @ ..]) => rest.iter().try_fold(first.clone(), plus)?,
        (Builtin::Binary(operator), [left, right]) => binary(operator, left, right)?,
        _ => return Err("these operands do not fit the operator".into()),
    })
}

fn number(result: Option<i64>) -> Result<Value, NoValue> {
    result.map(Value::Int).ok_or(OVERFLOW)
}

fn plus(left: Value, right: &Value) -> Result<Value, NoValue> {
    fn joined<'a, T: Clone>(left: &'a [T], right: &'a [T]) -> impl Iterator<Item = T> + 'a {
        left.iter().chain(right).cloned()
    }
    match (&left, right) {
        (Value::Int(left), Value::Int(right)) => number(left.checked_add(*right)),
        (Value::Set(left), Value::Set(right)) => Ok(Value::Set(sorted(joined(left, right)))),
        (Value::Map(left), Value::Map(right)) => Ok(Value::map(joined(left, right))),
        (Value::List(left), Value::List(right)) if left.len() + right.len() > LONGEST_LIST => Err(TOO_LONG),
        (Value::List(left), Value::List(right)) => Ok(Value::List(joined(left, right).collect())),
        _ => Err("these values cannot be added".into()),
    }
}

fn binary(operator: Binary, left: &Value, right: &Value) -> Result<Value, NoValue> {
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
        (Binary::Modulo, _, Value::Int(0)) => return Err("this takes a remainder by 0".into()),
        (Binary::Modulo, Value::Int(left), Value::Int(right)) => {
            Value::Int(left.checked_rem_euclid(*right).unwrap_or(0))
        }
        (_, Value::Set(members), Value::Set(others)) => {
            Value::Set(members.iter().filter(|member| keeps(others, member)).cloned().collect())
        }
        (_, Value::Map(entries), Value::Set(keys)) => {
            Value::Map(entries.iter().filter(|(key, _)| keeps(keys, key)).cloned().collect())
        }
        _ => return Err("these operands do not fit the operator".into()),
    })
}

/// Whether a relation on the numbers below its length has no cycle. Each has the list of those that it leads to.
pub fn is_acyclic(successors: &[Vec<usize>]) -> bool {
    let mut is_left = vec![true; successors.len()];
    let is_sink = |is_left: &[bool], own: usize| is_left[own] && !successors[own].iter().any(|&next| is_left[next]);
    while let Some(sink) = (0..successors.len()).find(|&own| is_sink(&is_left, own)) {
        is_left[sink] = false;
    }
    !is_left.contains(&true)
}
