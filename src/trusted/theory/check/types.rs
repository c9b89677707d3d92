//! The types of expressions. All ranges are one type, and so are all lists of one type: bounds are checked
//! when values are made.

use crate::trusted::term::{Shape, Sort};
use std::fmt;
use std::rc::Rc;

#[derive(Clone, Debug, PartialEq)]
pub enum Type {
    Bool,
    Number,
    Loc,
    /// A sort of constructors.
    Built(Sort),
    List(Rc<Type>),
    Set(Rc<Type>),
    Map(Rc<Type>, Rc<Type>),
}

impl Type {
    pub fn of(sort: &Sort) -> Type {
        match &*sort.shape {
            Shape::Bool => Type::Bool,
            Shape::Loc => Type::Loc,
            Shape::Range(..) | Shape::Nat | Shape::Int => Type::Number,
            Shape::Constructors(_) => Type::Built(sort.clone()),
            Shape::List(item, _) => Type::List(Rc::new(Type::of(item))),
            Shape::Set(member) => Type::Set(Rc::new(Type::of(member))),
            Shape::Map(key, value) => Type::Map(Rc::new(Type::of(key)), Rc::new(Type::of(value))),
        }
    }

    pub fn depth(&self) -> usize {
        match self {
            Type::Built(sort) => sort.depth,
            Type::List(inner) | Type::Set(inner) => 1 + inner.depth(),
            Type::Map(key, value) => 1 + key.depth().max(value.depth()),
            _ => 0,
        }
    }

    /// Whether `<`, `min` and their kin apply.
    pub fn is_ordered(&self) -> bool {
        self.depth() == 0 && *self != Type::Bool
    }

    /// A sort that holds every value of the type, named as a script can write it.
    pub fn widest_sort(&self, addresses: usize) -> Sort {
        match self {
            Type::Bool => Sort::bool(),
            // A script may have declared another `Int`.
            Type::Number => Sort { name: format!("{} - 1..{}", i64::MIN + 1, i64::MAX).into(), ..Sort::int() },
            Type::Loc => Sort::loc(addresses),
            Type::Built(sort) => sort.clone(),
            Type::List(item) => Sort::unbounded_list(item.widest_sort(addresses)),
            Type::Set(member) => Sort::set(member.widest_sort(addresses)),
            Type::Map(key, value) => Sort::map(key.widest_sort(addresses), value.widest_sort(addresses)),
        }
    }

    fn text(&self) -> String {
        match self {
            Type::Bool => "Bool".to_owned(),
            Type::Number => "number".to_owned(),
            Type::Loc => "Loc".to_owned(),
            Type::Built(sort) => sort.name.to_string(),
            Type::List(item) => format!("list({})", item.text()),
            Type::Set(member) => format!("set({})", member.text()),
            Type::Map(key, value) => format!("map({}, {})", key.text(), value.text()),
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Number => out.write_str("a number"),
            Type::Loc => out.write_str("an address (`Loc`)"),
            _ => write!(out, "a `{}`", self.text()),
        }
    }
}
