//! Type checking of expressions: names, operators, functions and binders.

use super::built_in::{FUNCTIONS, ORDERED};
use super::scope::Meaning;
use super::types::Type;
use super::{Checker, Local};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stack::deep;
use crate::trusted::syntax::ast::{Binary, Binder, Entry, Expr, ExprId, FunctionKind, Ident, Variable};
use crate::trusted::term::Address;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Scalar};
use std::rc::Rc;

pub type Typed = (DataCode, Type);

impl Checker<'_> {
    pub(super) fn expect(&mut self, expr: ExprId, wanted: &Type) -> Option<DataCode> {
        let (code, found) = self.infer(expr, Some(wanted))?;
        if found == *wanted { Some(code) } else { self.mismatch(expr, &wanted.to_string(), &found) }
    }

    pub(super) fn mismatch<T>(&mut self, expr: ExprId, wanted: &str, found: &Type) -> Option<T> {
        let error = Diagnostic::error(format!("expected {wanted}, found {found}"));
        self.error(error.at(self.tree.span(expr), format!("this is {found}")))
    }

    /// The hint gives `{}` and `[]` their type, and says what an unknown name should have been.
    pub(super) fn infer(&mut self, expr: ExprId, hint: Option<&Type>) -> Option<Typed> {
        let (datum, found) = deep(|| self.datum(expr, hint))?;
        self.note_type(self.tree.span(expr), &found);
        let is_empty = matches!(&datum, Datum::Apply(_, operands) if operands.is_empty());
        let code = self.code.data.add(datum, self.tree.span(expr));
        if is_empty {
            self.code.data.empty_collections.insert(code, found.widest_sort(self.declarations.addresses.len()));
        }
        Some((code, found))
    }

    pub(super) fn all(&mut self, operands: &[ExprId], wanted: &Type) -> Option<Vec<DataCode>> {
        let checked: Vec<Option<DataCode>> = operands.iter().map(|&operand| self.expect(operand, wanted)).collect();
        checked.into_iter().collect()
    }

    /// Operands of one type, which the first that shows its type decides.
    pub(super) fn alike(&mut self, operands: &[ExprId], hint: Option<&Type>) -> Option<(Vec<DataCode>, Type)> {
        let leader = self.leader(operands);
        let (code, found) = self.infer(operands[leader], hint)?;
        Some((self.around(operands, leader, code, &found)?, found))
    }

    /// Takes note of operands whose order is used, since the order of addresses rules out symmetry.
    pub(super) fn ordered(&mut self, operands: Vec<DataCode>, found: &Type) -> Vec<DataCode> {
        if *found == Type::Loc {
            self.code.data.ordered_addresses.extend(&operands);
        }
        operands
    }

    fn leader(&self, operands: &[ExprId]) -> usize {
        operands.iter().position(|&operand| !self.needs_hint(operand, 0)).unwrap_or(0)
    }

    /// The operands, of which `leader` has been checked as `code`.
    fn around(&mut self, operands: &[ExprId], leader: usize, code: DataCode, wanted: &Type) -> Option<Vec<DataCode>> {
        let (before, after) = (self.all(&operands[..leader], wanted), self.all(&operands[leader + 1..], wanted));
        Some([before?, vec![code], after?].concat())
    }

    fn needs_hint(&self, expr: ExprId, depth: usize) -> bool {
        let all_need = |parts: &[ExprId]| depth < 3 && parts.iter().all(|&part| self.needs_hint(part, depth + 1));
        match self.tree.expr(expr) {
            Expr::List(items) => all_need(items),
            Expr::Braces(entries) => {
                all_need(&entries.iter().filter_map(|entry| entry.parts().pop()).collect::<Vec<_>>())
            }
            &Expr::Prefix(_, field) => self.context.is_formula && self.is_ambiguous_parameter(field),
            _ => false,
        }
    }

    fn datum(&mut self, expr: ExprId, hint: Option<&Type>) -> Option<(Datum, Type)> {
        let span = self.tree.span(expr);
        let may_be_constraint = self.context.is_formula && hint == Some(&Type::Bool);
        Some(match *self.tree.expr(expr) {
            Expr::Number(number) => (Datum::Literal(Scalar::Int(number)), Type::Number),
            Expr::Unknown => (Datum::Literal(Scalar::Address(Address::UNKNOWN)), Type::Loc),
            Expr::Call(ref name, ref arguments) => self.named(name, arguments, span, hint)?,
            Expr::Not(operand) => (Datum::Apply(Builtin::Not, self.all(&[operand], &Type::Bool)?), Type::Bool),
            Expr::Negate(operand) => {
                (Datum::Apply(Builtin::Negate, self.all(&[operand], &Type::Number)?), Type::Number)
            }
            Expr::Braces(ref entries) => match entries.first() {
                Some(Entry::Link(..)) => self.topology_test(expr)?,
                Some(&Entry::Bare(first)) if self.is_two_way_link(first, may_be_constraint) => {
                    self.topology_test(expr)?
                }
                None if may_be_constraint => self.topology_test(expr)?,
                _ => self.braces(entries, span, hint)?,
            },
            Expr::List(ref items) => self.list(items, span, hint)?,
            Expr::Comprehension(entry, ref variables, condition) => {
                self.comprehension(entry, variables, condition, span, hint)?
            }
            Expr::Prefix(record, fields) => self.fields(record, fields, hint)?,
            Expr::Plus(ref operands) => self.plus(operands, hint)?,
            Expr::Binary(Binary::Is, _, value, constructor) => (self.test(value, constructor)?, Type::Bool),
            Expr::Binary(operator, _, left, right) => {
                let (operands, found) = self.binary(operator, [left, right], span, hint)?;
                (Datum::Apply(Builtin::Binary(operator), operands), found)
            }
            Expr::Let(ref variable, value, body) => {
                let (value, body) = self.with_let(variable, value, |checker| checker.infer(body, hint));
                let (body, found) = body?;
                (Datum::Let(value?, self.context.slots, body), found)
            }
            Expr::Binder(binder @ (Binder::Forall | Binder::Exists), ref variables, body) => {
                let (variables, body) =
                    self.with_listed(variables, Some(body), |checker| checker.expect(body, &Type::Bool));
                let is_universal = binder == Binder::Forall;
                (Datum::Quantified { is_universal, variables: variables?, body: body? }, Type::Bool)
            }
            Expr::Acyclic(ref names, ref parts) => (self.acyclic(names, parts, span)?, Type::Bool),
            Expr::Named(name, _) => return self.misplaced_name(name),
            _ => return self.not_a_value(span),
        })
    }

    /// The value of a `let`, and what `inside` gives with the variable in scope.
    pub(super) fn with_let<T>(
        &mut self,
        variable: &Variable,
        value: ExprId,
        inside: impl FnOnce(&mut Self) -> T,
    ) -> (Option<DataCode>, T) {
        let checked = match variable.sort {
            None => self
                .infer(value, None)
                .map(|(code, found)| (code, (found.clone(), found.widest_sort(self.declarations.addresses.len())))),
            Some(sort) => self.sort(sort).and_then(|sort| {
                let (code, typed) = (self.expect(value, &Type::of(&sort))?, (Type::of(&sort), sort.clone()));
                Some((self.code.data.add(Datum::Within(code, sort), self.tree.span(value)), typed))
            }),
        };
        let (code, typed) = checked.unzip();
        (code, self.binding_data(vec![(&variable.name, typed)], inside))
    }

    fn not_a_value<T>(&mut self, span: Span) -> Option<T> {
        self.error(Diagnostic::error("expected a value, found a term").at(span, "this is not a value"))
    }

    fn plus(&mut self, operands: &[ExprId], hint: Option<&Type>) -> Option<(Datum, Type)> {
        let leader = self.leader(operands);
        let (code, found) = self.infer(operands[leader], hint)?;
        let datum = match &found {
            Type::Built(sort) if leader == 0 && sort.depth > 0 => self.update(code, sort, &operands[1..])?,
            Type::Number | Type::List(_) | Type::Set(_) | Type::Map(..) => {
                Datum::Apply(Builtin::Plus, self.around(operands, leader, code, &found)?)
            }
            _ => return self.mismatch(operands[leader], "a number, a record, a list, a set or a map", &found),
        };
        Some((datum, found))
    }

    fn binary(
        &mut self,
        operator: Binary,
        operands: [ExprId; 2],
        span: Span,
        hint: Option<&Type>,
    ) -> Option<(Vec<DataCode>, Type)> {
        Some(match operator {
            Binary::And | Binary::Or | Binary::Implies => (self.all(&operands, &Type::Bool)?, Type::Bool),
            Binary::Equal | Binary::Unequal => (self.alike(&operands, None)?.0, Type::Bool),
            Binary::Less | Binary::AtMost | Binary::Greater | Binary::AtLeast => match self.alike(&operands, None)? {
                (codes, found) if found.is_ordered() => (self.ordered(codes, &found), Type::Bool),
                (_, found) => return self.mismatch(operands[0], ORDERED, &found),
            },
            Binary::Modulo => (self.all(&operands, &Type::Number)?, Type::Number),
            Binary::Minus | Binary::Times => {
                if operator == Binary::Minus {
                    self.refuse_complement(operands)?;
                }
                let (left, found) = self.infer(operands[0], hint)?;
                let other = match &found {
                    Type::Number | Type::Set(_) => found.clone(),
                    Type::Map(key, _) => Type::Set(Rc::clone(key)),
                    _ => return self.mismatch(operands[0], "a number, a set or a map", &found),
                };
                (vec![left, self.expect(operands[1], &other)?], found)
            }
            Binary::Parallel | Binary::LeftMerge | Binary::CommunicationMerge => {
                let error =
                    Diagnostic::error("expected a value, found a merge of terms").at(span, "this is not a value");
                return self.error(error.help("conditions are joined with `or` and `and`"));
            }
            Binary::Is | Binary::Range => return self.not_a_value(span),
        })
    }

    fn named(&mut self, name: &Ident, arguments: &[ExprId], span: Span, hint: Option<&Type>) -> Option<(Datum, Type)> {
        match (&*name.text, self.local(&name.text).cloned()) {
            _ if !arguments.is_empty() => {}
            (truth @ ("true" | "false"), _) => {
                return Some((Datum::Literal(Scalar::Bool(truth == "true")), Type::Bool));
            }
            (_, Some(Local::Data(slot, found))) => {
                self.mark_used(&name.text);
                return Some((Datum::Slot(slot), found?));
            }
            _ => {}
        }
        // Only what can be called in an expression hides one of the first six functions.
        let is_basic = !arguments.is_empty() && FUNCTIONS[..6].iter().any(|(known, _)| **known == *name.text);
        let wants_message = hint.is_some() && hint == self.messages.clone().map(Type::Built).as_ref();
        match self.meaning(name) {
            Some(Meaning::Constant(scalar, found)) if arguments.is_empty() => {
                self.passes_over_local(name);
                Some((Datum::Literal(scalar), found))
            }
            Some(Meaning::Constructor(index, sort)) => Some((self.build(index, arguments, span)?, Type::Built(sort))),
            Some(Meaning::Message(index)) if !is_basic || wants_message => {
                let sort = self.message_sort(span)?;
                Some((self.build(index as u32, arguments, span)?, Type::Built(sort)))
            }
            Some(Meaning::Function(_, FunctionKind::Prop, _) | Meaning::Pending("a `prop`", _))
                if !self.context.is_formula =>
            {
                self.outside_formula(&format!("the `prop` `{}`", name.text), name.span)
            }
            Some(Meaning::Function(index, _, found)) => {
                let header = self.code.data.functions[index].header.clone();
                Some((Datum::Call(index, self.arguments(&header, arguments, span)?), found))
            }
            Some(Meaning::Broken) => None,
            _ if is_basic => self.built_in(name, arguments, span, hint),
            None if !arguments.is_empty() => self.built_in(name, arguments, span, hint),
            _ if self.local(&name.text).is_some() && arguments.is_empty() => self.not_a_value(name.span),
            _ => self.unknown_value(name, arguments, hint),
        }
    }

    pub(super) fn unknown_value<T>(&mut self, name: &Ident, arguments: &[ExprId], hint: Option<&Type>) -> Option<T> {
        if let Some(error) = self.newcomers_slip(name, arguments) {
            return self.error(error);
        }
        if let Some(help) = super::formula::foreign_operator(&name.text)
            && self.context.is_formula
            && !arguments.is_empty()
            && self.scope.get(&name.text).is_none()
        {
            let error = Diagnostic::error(format!("unknown operator `{}`", name.text)).at(name.span, "not declared");
            return self.error(error.help(help));
        }
        self.fail(|checker| {
            if arguments.is_empty() {
                let is_value =
                    |own: &Meaning| matches!(own, Meaning::Constant(..) | Meaning::Function(..) | Meaning::Pending(..));
                let candidates = checker.local_names().into_iter().chain(checker.scope.names(is_value));
                let wanted = if hint == Some(&Type::Loc) { "address" } else { "value" };
                return checker.scope.misused(name, wanted, candidates.chain(["true", "false"]));
            }
            let is_called = |own: &Meaning| {
                matches!(
                    own,
                    Meaning::Function(..) | Meaning::Constructor(..) | Meaning::Message(_) | Meaning::Pending(..)
                )
            };
            let operators = super::formula::OPERATORS.iter().filter(|_| checker.context.is_formula);
            let built_in = FUNCTIONS.iter().chain(operators).map(|(known, _)| *known);
            checker.scope.misused(name, "function", checker.scope.names(is_called).chain(built_in))
        })
    }

    pub(super) fn build(&mut self, constructor: u32, arguments: &[ExprId], span: Span) -> Option<Datum> {
        let family = self.declarations.constructors[constructor as usize].clone();
        Some(Datum::Build(constructor, self.arguments(&family, arguments, span)?))
    }
}
