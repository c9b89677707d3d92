//! Checking sorts, and evaluating their bounds.

use super::Checker;
use super::scope::Meaning;
use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::SORT_DEPTH;
use crate::trusted::syntax::ast::{Binary, Expr, ExprId, Ident};
use crate::trusted::term::{Sort, Value};

impl Checker<'_> {
    /// `None` after an error.
    pub(super) fn sort(&mut self, expr: ExprId) -> Option<Sort> {
        self.apart(|checker| checker.sort_within(expr, 0))
    }

    pub(super) fn shallow(&mut self, sort: Sort, span: Span) -> Option<Sort> {
        if sort.depth > SORT_DEPTH { self.error(too_deep(span)) } else { Some(sort) }
    }

    fn sort_within(&mut self, expr: ExprId, depth: usize) -> Option<Sort> {
        let span = self.tree.span(expr);
        match *self.tree.expr(expr) {
            _ if depth > SORT_DEPTH => self.error(too_deep(span)),
            Expr::Binary(Binary::Range, _, low, high) => {
                let (low, high) = (self.bound(low), self.bound(high));
                let (low, high) = (low?, high?);
                if low > high {
                    let error = Diagnostic::error(format!("the range {low}..{high} is empty"));
                    return self.error(error.at(span, "write the lower bound first"));
                }
                Some(Sort::range(low, high))
            }
            Expr::Call(ref name, ref parts) => {
                let sort = self.named_sort(name, parts, depth + 1)?;
                self.shallow(sort, span)
            }
            Expr::Braces(_) => {
                let error = Diagnostic::error("an enumeration needs a name").at(span, "not allowed here");
                self.error(error.help("declare it: `sort Name = {...};`"))
            }
            _ => {
                self.error(Diagnostic::error("this is no sort").at(span, "a number").help("a range is written `0..3`"))
            }
        }
    }

    fn named_sort(&mut self, name: &Ident, parts: &[ExprId], depth: usize) -> Option<Sort> {
        match (&*name.text, parts) {
            ("Loc", []) => Some(Sort::loc(self.declarations.addresses.len())),
            ("Bool", []) => Some(Sort::bool()),
            ("Msg", []) => self.message_sort(name.span),
            ("set", &[member]) => Some(Sort::set(self.sort_within(member, depth)?)),
            ("map", &[key, value]) => Some(Sort::map(self.sort_within(key, depth)?, self.sort_within(value, depth)?)),
            ("Nat", []) if self.scope.get("Nat").is_none() => Some(Sort::nat()),
            ("Int", []) if self.scope.get("Int").is_none() => Some(Sort::int()),
            ("list", &[item]) => Some(Sort::unbounded_list(self.sort_within(item, depth)?)),
            ("list", &[item, most]) => {
                let (item, bound) = (self.sort_within(item, depth)?, self.bound(most)?);
                let Ok(bound) = u32::try_from(bound) else {
                    let error = Diagnostic::error(format!("a list cannot hold at most {bound} items"));
                    return self.error(error.at(self.tree.span(most), "this is no length"));
                };
                Some(Sort::list(item, bound as usize))
            }
            (other, _) => match self.meaning(name) {
                Some(Meaning::Sort(sort)) if parts.is_empty() => Some(sort),
                declared if !parts.is_empty() || declared.is_none() && ["set", "map", "list"].contains(&other) => {
                    let error = Diagnostic::error("this is no sort").at(name.span, "here");
                    self.error(
                        error.help("the sorts with arguments are `set(S)`, `map(K, V)`, `list(S)` and `list(S, n)`"),
                    )
                }
                Some(Meaning::Broken) => None,
                _ => self.fail(|checker| {
                    let sorts =
                        checker.scope.names(|own| matches!(own, Meaning::Sort(_) | Meaning::Pending("a sort", _)));
                    checker.scope.misused(name, "sort", sorts.chain(["Loc", "Bool", "Msg", "Nat", "Int"]))
                }),
            },
        }
    }

    fn bound(&mut self, expr: ExprId) -> Option<i64> {
        if let Expr::Number(number) = *self.tree.expr(expr) {
            return Some(number);
        }
        let code = self.expect(expr, &Type::Number)?;
        let Value::Int(number) = self.evaluate_now(code)? else { return None };
        Some(number)
    }
}

pub fn too_deep(span: Span) -> Diagnostic {
    Diagnostic::error("this sort is nested too deep").at(span, format!("sorts nest at most {SORT_DEPTH} deep"))
}
