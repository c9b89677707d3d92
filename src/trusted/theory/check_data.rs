//! Type checking of data expressions. All ranges are one type; bounds are checked when values are made.

use super::check_term::{Checker, Local};
use super::code::{Builtin, DataCode, Datum};
use super::scope::{DEEPEST_SORT, Meaning};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stack::deep;
use crate::trusted::syntax::ast::{Binary, Entry, Expr, ExprId, Ident};
use crate::trusted::term::{Address, Shape, Sort, Value};
use std::fmt;
use std::rc::Rc;

const FUNCTIONS: [(&str, &str); 6] = [
    ("if", "if(condition, a, b)"),
    ("min", "min(a, b)"),
    ("max", "max(a, b)"),
    ("has", "has(set, member)"),
    ("size", "size(set)"),
    ("get", "get(map, key, default)"),
];

#[derive(Clone, Debug)]
pub enum Type {
    Bool,
    Number,
    Loc,
    Enumeration(Sort),
    Set(Rc<Type>),
    Map(Rc<Type>, Rc<Type>),
}

type Typed = (DataCode, Type);

impl Type {
    pub fn of(sort: &Sort) -> Type {
        match &*sort.shape {
            Shape::Bool => Type::Bool,
            Shape::Loc => Type::Loc,
            Shape::Range(..) => Type::Number,
            Shape::Enumeration(_) => Type::Enumeration(sort.clone()),
            Shape::Set(element) => Type::Set(Rc::new(Type::of(element))),
            Shape::Map(key, value) => Type::Map(Rc::new(Type::of(key)), Rc::new(Type::of(value))),
        }
    }

    fn depth(&self) -> usize {
        match self {
            Type::Set(element) => 1 + element.depth(),
            Type::Map(key, value) => 1 + key.depth().max(value.depth()),
            _ => 0,
        }
    }

    fn name(&self) -> String {
        match self {
            Type::Bool => "Bool".to_owned(),
            Type::Number => "number".to_owned(),
            Type::Loc => "Loc".to_owned(),
            Type::Enumeration(sort) => sort.name.to_string(),
            Type::Set(element) => format!("set({})", element.name()),
            Type::Map(key, value) => format!("map({}, {})", key.name(), value.name()),
        }
    }
}

impl PartialEq for Type {
    fn eq(&self, other: &Type) -> bool {
        match (self, other) {
            (Type::Bool, Type::Bool) | (Type::Number, Type::Number) | (Type::Loc, Type::Loc) => true,
            // An alias has another name for the same constants.
            (Type::Enumeration(one), Type::Enumeration(other)) => one.shape == other.shape,
            (Type::Set(one), Type::Set(other)) => one == other,
            (Type::Map(key, value), Type::Map(other_key, other_value)) => key == other_key && value == other_value,
            _ => false,
        }
    }
}

impl fmt::Display for Type {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Type::Number => out.write_str("a number"),
            Type::Loc => out.write_str("an address (`Loc`)"),
            _ => write!(out, "a `{}`", self.name()),
        }
    }
}

impl Checker<'_> {
    pub fn expect(&mut self, expr: ExprId, wanted: &Type) -> Option<DataCode> {
        let (code, found) = self.infer(expr, Some(wanted))?;
        if found == *wanted { Some(code) } else { self.mismatch(expr, &wanted.to_string(), &found) }
    }

    fn mismatch<T>(&mut self, expr: ExprId, wanted: &str, found: &Type) -> Option<T> {
        self.error(
            Diagnostic::error(format!("expected {wanted}, found {found}"))
                .at(self.tree.span(expr), format!("this is {found}")),
        )
    }

    /// The hint gives `{}` its type, and says what an unknown name should have been.
    fn infer(&mut self, expr: ExprId, hint: Option<&Type>) -> Option<Typed> {
        let (datum, found) = deep(|| self.datum(expr, hint))?;
        Some((self.code.add_datum(datum, self.tree.span(expr)), found))
    }

    fn all(&mut self, operands: &[ExprId], wanted: &Type) -> Option<Vec<DataCode>> {
        let checked: Vec<Option<DataCode>> = operands.iter().map(|&operand| self.expect(operand, wanted)).collect();
        checked.into_iter().collect()
    }

    /// Operands of one type, which the first that is not `{}` decides.
    fn alike(&mut self, operands: &[ExprId], hint: Option<&Type>) -> Option<(Vec<DataCode>, Type)> {
        let is_empty =
            |&operand: &ExprId| matches!(self.tree.expr(operand), Expr::Braces(entries) if entries.is_empty());
        let leader = operands.iter().position(|operand| !is_empty(operand)).unwrap_or(0);
        let (code, found) = self.infer(operands[leader], hint)?;
        let (before, after) = (self.all(&operands[..leader], &found), self.all(&operands[leader + 1..], &found));
        Some(([before?, vec![code], after?].concat(), found))
    }

    fn datum(&mut self, expr: ExprId, hint: Option<&Type>) -> Option<(Datum, Type)> {
        let span = self.tree.span(expr);
        Some(match *self.tree.expr(expr) {
            Expr::Number(number) => (Datum::Literal(Value::Int(number)), Type::Number),
            Expr::Unknown => (Datum::Literal(Value::Address(Address::UNKNOWN)), Type::Loc),
            Expr::Call(ref name, ref arguments) if arguments.is_empty() => self.constant(name, hint)?,
            Expr::Call(ref name, ref arguments) => self.function(name, arguments, span, hint)?,
            Expr::Not(operand) => (Datum::Apply(Builtin::Not, self.all(&[operand], &Type::Bool)?), Type::Bool),
            Expr::Negate(operand) => {
                (Datum::Apply(Builtin::Negate, self.all(&[operand], &Type::Number)?), Type::Number)
            }
            Expr::Braces(ref entries) => self.collection(entries, span, hint)?,
            Expr::Plus(ref operands) => match self.alike(operands, hint)? {
                (codes, found @ (Type::Number | Type::Set(_) | Type::Map(..))) => {
                    (Datum::Apply(Builtin::Plus, codes), found)
                }
                (_, found) => return self.mismatch(operands[0], "a number, a set or a map", &found),
            },
            Expr::Binary(operator, _, left, right) => {
                let (operands, found) = self.binary(operator, [left, right], span, hint)?;
                (Datum::Apply(Builtin::Binary(operator), operands), found)
            }
            _ => return self.not_a_value(span),
        })
    }

    fn not_a_value<T>(&mut self, span: Span) -> Option<T> {
        self.error(Diagnostic::error("expected a value, found a term").at(span, "this is not a value"))
    }

    fn binary(
        &mut self,
        operator: Binary,
        operands: [ExprId; 2],
        span: Span,
        hint: Option<&Type>,
    ) -> Option<(Vec<DataCode>, Type)> {
        Some(match operator {
            Binary::And | Binary::Or => (self.all(&operands, &Type::Bool)?, Type::Bool),
            Binary::Equal | Binary::Unequal => (self.alike(&operands, None)?.0, Type::Bool),
            Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast => match self.alike(&operands, None)? {
                (codes, Type::Number | Type::Loc | Type::Enumeration(_)) => (codes, Type::Bool),
                (_, found) => return self.mismatch(operands[0], "a number, an address or a constant", &found),
            },
            Binary::Modulo => (self.all(&operands, &Type::Number)?, Type::Number),
            Binary::Minus | Binary::Times => {
                let (left, found) = self.infer(operands[0], hint)?;
                let other = match &found {
                    Type::Number | Type::Set(_) => found.clone(),
                    Type::Map(key, _) => Type::Set(Rc::clone(key)),
                    _ => return self.mismatch(operands[0], "a number, a set or a map", &found),
                };
                (vec![left, self.expect(operands[1], &other)?], found)
            }
            Binary::Parallel | Binary::LeftMerge | Binary::CommunicationMerge => {
                return self.error(
                    Diagnostic::error("expected a value, found a merge of terms")
                        .at(span, "this is not a value")
                        .help("conditions are joined with `or` and `and`"),
                );
            }
        })
    }

    fn constant(&mut self, name: &Ident, hint: Option<&Type>) -> Option<(Datum, Type)> {
        match (&*name.text, self.local(&name.text), self.scope.get(&name.text)) {
            (truth @ ("true" | "false"), ..) => Some((Datum::Literal(Value::Bool(truth == "true")), Type::Bool)),
            (_, Some(Local::Data(slot, found)), _) => Some((Datum::Slot(*slot), found.clone()?)),
            (_, _, Some(Meaning::Constant(value, sort))) => Some((Datum::Literal(value.clone()), Type::of(sort))),
            (_, Some(_), _) => self.not_a_value(name.span),
            _ => self.fail(|checker| {
                let constants = checker.scope.names(|meaning| matches!(meaning, Meaning::Constant(..)));
                let wanted = if hint == Some(&Type::Loc) { "address" } else { "value" };
                checker.scope.misused(
                    name,
                    wanted,
                    checker.local_names().into_iter().chain(constants).chain(["true", "false"]),
                )
            }),
        }
    }

    fn function(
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
                (codes, found @ (Type::Number | Type::Loc | Type::Enumeration(_))) => {
                    (if which == "min" { Builtin::Min } else { Builtin::Max }, codes, found)
                }
                (_, found) => return self.mismatch(*first, "a number, an address or a constant", &found),
            },
            ("size", &[collection]) => match self.infer(collection, None)? {
                (code, Type::Set(_) | Type::Map(..)) => (Builtin::Size, vec![code], Type::Number),
                (_, found) => return self.mismatch(collection, "a set or a map", &found),
            },
            ("has", &[collection, key]) => match self.infer(collection, None)? {
                (code, Type::Set(wanted) | Type::Map(wanted, _)) => {
                    (Builtin::Has, vec![code, self.expect(key, &wanted)?], Type::Bool)
                }
                (_, found) => return self.mismatch(collection, "a set or a map", &found),
            },
            ("get", &[map, key, ref default @ ..]) if default.len() < 2 => match self.infer(map, None)? {
                (code, Type::Map(from, to)) => {
                    let (key, default) = (self.expect(key, &from), self.all(default, &to));
                    (Builtin::Get, [vec![code, key?], default?].concat(), (*to).clone())
                }
                (_, found) => return self.mismatch(map, "a map", &found),
            },
            (other, _) => {
                return self.fail(|checker| match FUNCTIONS.iter().find(|(known, _)| *known == other) {
                    Some((_, form)) => Some(
                        Diagnostic::error(format!("as a value, `{other}` is written `{form}`"))
                            .at(span, "wrong number of arguments"),
                    ),
                    None if checker.local(other).is_some() => Some(
                        Diagnostic::error(format!("`{other}` takes no arguments"))
                            .at(span, "a parameter")
                            .help("a map is read with `get(map, key)`"),
                    ),
                    None => checker.scope.misused(name, "function", FUNCTIONS.map(|(known, _)| known)),
                });
            }
        };
        Some((Datum::Apply(builtin, operands), found))
    }

    fn collection(&mut self, entries: &[Entry], span: Span, hint: Option<&Type>) -> Option<(Datum, Type)> {
        let members: Vec<ExprId> = entries
            .iter()
            .filter_map(|entry| if let Entry::Bare(member) = entry { Some(*member) } else { None })
            .collect();
        let (keys, values): (Vec<ExprId>, Vec<ExprId>) = entries
            .iter()
            .filter_map(|entry| if let Entry::Maplet(key, value) = entry { Some((*key, *value)) } else { None })
            .unzip();
        let (key_hint, value_hint) = match hint {
            Some(Type::Set(element)) => (Some(&**element), None),
            Some(Type::Map(key, value)) => (Some(&**key), Some(&**value)),
            _ => (None, None),
        };
        let error = |message: &str, help: &str| Diagnostic::error(message).at(span, "here").help(help);
        let (builtin, operands, found) = match hint {
            Some(found @ Type::Set(_)) if entries.is_empty() => (Builtin::Set, Vec::new(), found.clone()),
            Some(found @ Type::Map(..)) if entries.is_empty() => (Builtin::Map, Vec::new(), found.clone()),
            Some(wanted) if entries.is_empty() => {
                return self
                    .error(Diagnostic::error(format!("expected {wanted}, found `{{}}`")).at(span, "an empty set"));
            }
            None if entries.is_empty() => {
                return self.error(error(
                    "the sort of `{}` is not known here",
                    "pass it as an argument, or compare it with a set or a map",
                ));
            }
            _ if members.len() == entries.len() => {
                let (codes, element) = self.alike(&members, key_hint)?;
                (Builtin::Set, codes, Type::Set(Rc::new(element)))
            }
            _ if keys.len() == entries.len() => {
                let (keys, values) = (self.alike(&keys, key_hint), self.alike(&values, value_hint));
                let ((keys, key), (values, value)) = (keys?, values?);
                (
                    Builtin::Map,
                    keys.into_iter().zip(values).flat_map(<[DataCode; 2]>::from).collect(),
                    Type::Map(Rc::new(key), Rc::new(value)),
                )
            }
            _ => {
                return self.error(error(
                    "this is neither a set nor a map",
                    "a set is written `{a, b}`, and a map `{a: 1, b: 2}`",
                ));
            }
        };
        if found.depth() > DEEPEST_SORT {
            return self.error(
                Diagnostic::error(format!("sets and maps nest at most {DEEPEST_SORT} deep")).at(span, "nested deeper"),
            );
        }
        Some((Datum::Apply(builtin, operands), found))
    }
}
