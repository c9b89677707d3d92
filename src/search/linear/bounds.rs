//! The condition that a `sum` over a sort takes a value.

use super::expression::{Expr, Head, Variable};
use super::vocabulary::Vocabulary;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{Address, Shape, Sort};
use crate::trusted::theory::data_code::Builtin;

/// It tests only what `known`, a sort that holds the value, leaves open. Without one, not even the fields of a record
/// are known to be in their sorts.
pub fn narrowed(words: &Vocabulary<'_>, value: &Expr, known: Option<&Sort>, sort: &Sort, may_be_unknown: bool) -> Expr {
    let for_each = |known: Option<&Sort>, sort: &Sort, part: &dyn Fn(Expr) -> Expr, member: &Sort| {
        let variable = Variable::new("x", member);
        let condition = narrowed(words, &part(variable.read()), known, sort, may_be_unknown);
        match condition.as_truth() {
            Some(true) => condition,
            _ => Expr::condition(Head::Forall(variable), vec![value.clone(), condition]),
        }
    };
    let (first, second, known_most) = match known.map(|known| &*known.shape) {
        Some(Shape::List(item, most)) => (Some(item), None, *most),
        Some(Shape::Set(member)) => (Some(member), None, None),
        Some(Shape::Map(key, value)) => (Some(key), Some(value), None),
        _ => (None, None, None),
    };
    match &*sort.shape {
        Shape::Loc if may_be_unknown => value.compare(Binary::Unequal, &words.address(Address::UNKNOWN)),
        Shape::Bool | Shape::Loc => Expr::truth(true),
        Shape::Range(..) | Shape::Nat | Shape::Int => {
            let ((low, high), (known_low, known_high)) = (limits(Some(sort)), limits(known));
            let above = (low > known_low).then(|| value.compare(Binary::AtLeast, &Expr::number(low)));
            let below = (high < known_high).then(|| value.compare(Binary::AtMost, &Expr::number(high)));
            Expr::all(above.into_iter().chain(below))
        }
        Shape::Constructors(own) => {
            let may_be_unknown = may_be_unknown && *sort != words.messages;
            let field =
                |field: Expr| narrowed(words, &field, known.and(Some(&field.sort)), &field.sort, may_be_unknown);
            Expr::all(own.clone().map(|constructor| {
                let other = (own.len() > 1).then(|| value.is_built_by(constructor).negated());
                Expr::any(other.into_iter().chain([Expr::all(words.fields(constructor, value).into_iter().map(field))]))
            }))
        }
        Shape::List(item, most) => {
            let most = most.filter(|&most| known_most.is_none_or(|known| known > most));
            let is_short = most.map(|most| value.count().compare(Binary::AtMost, &Expr::number(most as i64)));
            Expr::all(is_short.into_iter().chain([for_each(first, item, &|item| item, item)]))
        }
        Shape::Set(member) => for_each(first, member, &|member| member, member),
        Shape::Map(from, to) => {
            let get = |key: Expr| Expr::new(Head::Apply(Builtin::Get), vec![value.clone(), key], to);
            Expr::all([for_each(first, from, &|key| key, from), for_each(second, to, &get, from)])
        }
    }
}

fn limits(sort: Option<&Sort>) -> (i64, i64) {
    match sort.map(|sort| &*sort.shape) {
        Some(&Shape::Range(low, high)) => (low, high),
        Some(Shape::Nat) => (0, i64::MAX),
        _ => (i64::MIN, i64::MAX),
    }
}
