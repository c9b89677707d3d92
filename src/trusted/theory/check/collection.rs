//! Type checking of lists, sets and maps.

use super::Checker;
use super::sort::too_deep;
use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::SORT_DEPTH;
use crate::trusted::syntax::ast::{Entry, ExprId, Ranging};
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum};
use crate::trusted::theory::operators::{LONGEST_LIST, TOO_LONG};
use std::rc::Rc;

impl Checker<'_> {
    pub(super) fn list(&mut self, items: &[ExprId], span: Span, hint: Option<&Type>) -> Option<(Datum, Type)> {
        if items.len() > LONGEST_LIST {
            return self.error(TOO_LONG.at(span));
        }
        let item_hint = if let Some(Type::List(item)) = hint { Some(&**item) } else { None };
        let (codes, item) = match item_hint {
            _ if !items.is_empty() => self.alike(items, item_hint)?,
            Some(item) => (Vec::new(), item.clone()),
            None => return self.untyped("[]", "list", span, hint),
        };
        self.collection(Datum::Apply(Builtin::List, codes), Type::List(Rc::new(item)), span)
    }

    pub(super) fn braces(&mut self, entries: &[Entry], span: Span, hint: Option<&Type>) -> Option<(Datum, Type)> {
        let (mut members, mut keys, mut values) = (Vec::new(), Vec::new(), Vec::new());
        for entry in entries {
            match *entry {
                Entry::Bare(member) => members.push(member),
                Entry::Maplet(key, value) => {
                    keys.push(key);
                    values.push(value);
                }
                Entry::Link(..) => {}
            }
        }
        let (key_hint, value_hint) = hints(hint);
        let (builtin, operands, found) = match hint {
            Some(found @ Type::Set(_)) if entries.is_empty() => (Builtin::Set, Vec::new(), found.clone()),
            Some(found @ Type::Map(..)) if entries.is_empty() => (Builtin::Map, Vec::new(), found.clone()),
            _ if entries.is_empty() => return self.untyped("{}", "set", span, hint),
            _ if members.len() == entries.len() => {
                let (codes, member) = self.alike(&members, key_hint)?;
                (Builtin::Set, codes, Type::Set(Rc::new(member)))
            }
            _ if keys.len() == entries.len() => {
                let (keys, values) = (self.alike(&keys, key_hint), self.alike(&values, value_hint));
                let ((keys, key), (values, value)) = (keys?, values?);
                let operands = keys.into_iter().zip(values).flat_map(<[DataCode; 2]>::from).collect();
                (Builtin::Map, operands, Type::Map(Rc::new(key), Rc::new(value)))
            }
            _ => return self.neither(span),
        };
        self.collection(Datum::Apply(builtin, operands), found, span)
    }

    pub(super) fn comprehension(
        &mut self,
        entry: Entry,
        variables: &[Ranging],
        condition: Option<ExprId>,
        span: Span,
        hint: Option<&Type>,
    ) -> Option<(Datum, Type)> {
        let (key, value) = match entry {
            Entry::Bare(member) => (member, None),
            Entry::Maplet(key, value) => (key, Some(value)),
            Entry::Link(..) => return self.neither(span),
        };
        let (key_hint, value_hint) = hints(hint);
        let (variables, (condition, key, value)) = self.with_listed(variables, condition, |checker| {
            let key = checker.infer(key, key_hint);
            let value = value.map(|value| checker.infer(value, value_hint));
            (condition.map(|condition| checker.expect(condition, &Type::Bool)), key, value)
        });
        let (key, key_type) = key?;
        let condition = if let Some(checked) = condition { Some(checked?) } else { None };
        let (value, found) = match value {
            Some(checked) => checked.map(|(code, own)| (Some(code), Type::Map(Rc::new(key_type), Rc::new(own))))?,
            None => (None, Type::Set(Rc::new(key_type))),
        };
        self.collection(Datum::Collect { variables: variables?, condition, key, value }, found, span)
    }

    fn collection(&mut self, datum: Datum, found: Type, span: Span) -> Option<(Datum, Type)> {
        if found.depth() > SORT_DEPTH { self.error(too_deep(span)) } else { Some((datum, found)) }
    }

    fn neither<T>(&mut self, span: Span) -> Option<T> {
        let error = Diagnostic::error("this is neither a set nor a map").at(span, "here");
        self.error(error.help("a set is written `{a, b}`, and a map `{a: 1, b: 2}`"))
    }

    fn untyped<T>(&mut self, written: &str, what: &str, span: Span, hint: Option<&Type>) -> Option<T> {
        self.error(match hint {
            Some(wanted) => {
                Diagnostic::error(format!("expected {wanted}, found `{written}`")).at(span, format!("an empty {what}"))
            }
            None => {
                Diagnostic::error(format!("the sort of `{written}` is not known here")).at(span, "here").help(format!(
                    "pass it as an argument, compare it with a value, or give its sort: `let x: Sort = {written} in`"
                ))
            }
        })
    }
}

/// For members or keys, and for values.
fn hints(hint: Option<&Type>) -> (Option<&Type>, Option<&Type>) {
    match hint {
        Some(Type::Set(member)) => (Some(member), None),
        Some(Type::Map(key, value)) => (Some(key), Some(value)),
        _ => (None, None),
    }
}
