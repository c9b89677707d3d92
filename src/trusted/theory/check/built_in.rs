//! Type checking of the built-in functions.

use super::Checker;
use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::{ExprId, Ident};
use crate::trusted::theory::data_code::{Builtin, Datum};
use std::rc::Rc;

pub const FUNCTIONS: [(&str, &str); 10] = [
    ("if", "if(condition, a, b)"),
    ("min", "min(a, b)` or `min(set)"),
    ("max", "max(a, b)` or `max(set)"),
    ("has", "has(set, member)"),
    ("size", "size(set)"),
    ("get", "get(map, key, default)"),
    ("head", "head(list)"),
    ("tail", "tail(list)"),
    ("last", "last(list)"),
    ("acyclic", "acyclic(x, y . condition)"),
];
pub const ORDERED: &str = "a number, an address or a constant";

impl Checker<'_> {
    pub(super) fn built_in(
        &mut self,
        name: &Ident,
        arguments: &[ExprId],
        span: Span,
        hint: Option<&Type>,
    ) -> Option<(Datum, Type)> {
        let (builtin, operands, found) = match (&*name.text, arguments) {
            ("if", &[condition, yes, no]) => {
                let (condition, branches) = (self.expect(condition, &Type::Bool), self.alike(&[yes, no], hint));
                let (branches, found) = branches?;
                (Builtin::If, [vec![condition?], branches].concat(), found)
            }
            (which @ ("min" | "max"), [first, _, ..]) => match self.alike(arguments, hint)? {
                (codes, found) if found.is_ordered() => {
                    (if which == "min" { Builtin::Min } else { Builtin::Max }, self.ordered(codes, &found), found)
                }
                (_, found) => return self.mismatch(*first, ORDERED, &found),
            },
            (which @ ("min" | "max"), &[set]) => {
                let hint = hint.map(|member| Type::Set(Rc::new(member.clone())));
                match self.infer(set, hint.as_ref())? {
                    (code, Type::Set(member)) if member.is_ordered() => {
                        let builtin = if which == "min" { Builtin::Least } else { Builtin::Greatest };
                        (builtin, self.ordered(vec![code], &member), (*member).clone())
                    }
                    (_, found) => return self.mismatch(set, "a set of numbers, addresses or constants", &found),
                }
            }
            ("size", &[collection]) => match self.infer(collection, None)? {
                (code, Type::List(_) | Type::Set(_) | Type::Map(..)) => (Builtin::Size, vec![code], Type::Number),
                (_, found) => return self.mismatch(collection, "a list, a set or a map", &found),
            },
            ("has", &[collection, key]) => match self.infer(collection, None)? {
                (code, Type::List(wanted) | Type::Set(wanted) | Type::Map(wanted, _)) => {
                    (Builtin::Has, vec![code, self.expect(key, &wanted)?], Type::Bool)
                }
                (_, found) => return self.mismatch(collection, "a list, a set or a map", &found),
            },
            ("get", &[map, key, ref default @ ..]) if default.len() < 2 => match self.infer(map, None)? {
                (code, Type::Map(from, to)) => {
                    let (key, default) = (self.expect(key, &from), self.all(default, &to));
                    (Builtin::Get, [vec![code, key?], default?].concat(), (*to).clone())
                }
                (code, Type::List(item)) => {
                    let (index, default) = (self.expect(key, &Type::Number), self.all(default, &item));
                    (Builtin::Item, [vec![code, index?], default?].concat(), (*item).clone())
                }
                (_, found) => return self.mismatch(map, "a map or a list", &found),
            },
            (which @ ("head" | "tail" | "last"), &[list]) => match self.infer(list, None)? {
                (code, Type::List(item)) if which == "head" => (Builtin::Head, vec![code], (*item).clone()),
                (code, Type::List(item)) if which == "last" => (Builtin::Last, vec![code], (*item).clone()),
                (code, found @ Type::List(_)) => (Builtin::Tail, vec![code], found),
                (_, found) => return self.mismatch(list, "a list", &found),
            },
            (other, _) if super::formula::OPERATORS.iter().any(|(known, _)| *known == other) => {
                return Some((self.formula_operator(name, arguments, span)?, Type::Bool));
            }
            (other, _) => {
                let error = match FUNCTIONS.iter().find(|(known, _)| *known == other) {
                    Some((_, form)) => Diagnostic::error(format!("as a value, `{other}` is written `{form}`"))
                        .at(span, "wrong number of arguments"),
                    None if self.local(other).is_some() => Diagnostic::error(format!("`{other}` takes no arguments"))
                        .at(span, "a parameter")
                        .help("a map is read with `get(map, key)`"),
                    None => return self.unknown_value(name, arguments, hint),
                };
                return self.error(error);
            }
        };
        Some((Datum::Apply(builtin, operands), found))
    }
}
