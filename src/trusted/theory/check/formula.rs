//! Type checking of what only a formula may hold: nodes, links and steps.

use super::Checker;
use super::links::Links;
use super::record::unknown;
use super::scope::Meaning;
use super::types::Type;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::{Binary, Entry, Expr, ExprId, Ident};
use crate::trusted::term::{Family, FxIndexSet, Kind};
use crate::trusted::theory::data_code::{DataCode, Datum, Field, Modality, Scalar, StepsItem};

pub const OPERATORS: [(&str, &str); 6] = [
    ("at", "at(address, Process)"),
    ("can", "can(steps, formula)"),
    ("after", "after(steps, formula)"),
    ("possibly", "possibly(steps, formula)"),
    ("always", "always(steps, formula)"),
    ("inevitably", "inevitably(steps, formula)"),
];
const DEEPEST_STEP_SET: usize = 100;

/// How to write an operator of another temporal logic.
pub fn foreign_operator(name: &str) -> Option<&'static str> {
    Some(match name {
        "eventually" | "finally" | "F" => "write `inevitably(f)` for every run, or `possibly(f)` for some run",
        "AF" => "write `inevitably(f)`",
        "EF" | "reachable" => "write `possibly(f)`",
        "AG" | "G" | "globally" | "invariant" => "write `always(f)`",
        "EG" => "write `not inevitably(not f)`",
        "never" => "write `always(not f)`",
        "next" | "X" | "AX" | "EX" => "write `after(Any, f)` for every step, or `can(Any, f)` for some step",
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn formula(&mut self, expr: ExprId) -> Option<DataCode> {
        self.context.is_formula = true;
        let code = self.expect(expr, &Type::Bool);
        self.context.is_formula = false;
        self.formulas.extend(code);
        code
    }

    /// Like a formula, but of any type.
    pub fn observation(&mut self, expr: ExprId) -> Option<DataCode> {
        self.context.is_formula = true;
        let code = self.infer(expr, None).map(|(code, _)| code);
        self.context.is_formula = false;
        self.formulas.extend(code);
        code
    }

    pub(super) fn outside_formula<T>(&mut self, what: &str, span: Span) -> Option<T> {
        let error = Diagnostic::error(format!("{what} belongs in a formula")).at(span, "not allowed here");
        self.error(error.help("a formula stands after `|=`, or in a `prop`"))
    }

    pub(super) fn topology_test(&mut self, expr: ExprId) -> Option<(Datum, Type)> {
        if !self.context.is_formula {
            return self.outside_formula("a constraint, as a condition,", self.tree.span(expr));
        }
        Some((Datum::Links(self.constraint(expr, Links::Any)?), Type::Bool))
    }

    pub(super) fn formula_operator(&mut self, name: &Ident, arguments: &[ExprId], span: Span) -> Option<Datum> {
        if !self.context.is_formula {
            return self.outside_formula(&format!("`{}`", name.text), name.span);
        }
        let modality = match &*name.text {
            "can" => Some(Modality::Can),
            "after" => Some(Modality::After),
            "possibly" => Some(Modality::Possibly),
            "always" => Some(Modality::Always),
            "inevitably" => Some(Modality::Inevitably),
            _ => None,
        };
        match (modality, arguments) {
            (None, &[address, process]) => self.at(address, process),
            (Some(Modality::Can), &[steps]) => {
                let truth = self.code.data.add(Datum::Literal(Scalar::Bool(true)), span);
                Some(Datum::Modal(Modality::Can, self.steps(steps, 0)?, truth))
            }
            (Some(modality), &[body]) if modality != Modality::After => {
                Some(Datum::Modal(modality, vec![StepsItem::Any], self.expect(body, &Type::Bool)?))
            }
            (Some(modality), &[steps, body]) => {
                let (steps, body) = (self.steps(steps, 0), self.expect(body, &Type::Bool));
                Some(Datum::Modal(modality, steps?, body?))
            }
            _ => {
                let (known, form) = OPERATORS.iter().find(|(known, _)| **known == *name.text)?;
                self.error(
                    Diagnostic::error(format!("`{known}` is written `{form}`")).at(span, "wrong number of arguments"),
                )
            }
        }
    }

    fn at(&mut self, address: ExprId, process: ExprId) -> Option<Datum> {
        let address = self.known_address(address, "`at`");
        let Some(name) = self.bare_name(process) else {
            let error = Diagnostic::error("`at` takes the name of a process").at(self.tree.span(process), "not a name");
            return self.error(error.help("read its arguments apart: `at(A, P) and A.x == 1`"));
        };
        let Some(&Meaning::Definition(index, Kind::Process)) = self.scope.get(&name.text) else {
            return self.fail(|checker| {
                let processes = checker.scope.names(|own| matches!(own, Meaning::Definition(_, Kind::Process)));
                checker.scope.misused(name, "process", processes)
            });
        };
        Some(Datum::At(address?, index))
    }

    fn steps(&mut self, expr: ExprId, depth: usize) -> Option<Vec<StepsItem>> {
        let span = self.tree.span(expr);
        let parts = match *self.tree.expr(expr) {
            _ if depth > DEEPEST_STEP_SET => {
                return self.error(Diagnostic::error("this set of steps is nested too deep").at(span, "here"));
            }
            Expr::Plus(ref parts) => parts.clone(),
            Expr::Braces(ref entries) if entries.iter().all(|entry| matches!(entry, Entry::Bare(_))) => {
                entries.iter().flat_map(|entry| entry.parts()).collect()
            }
            Expr::Binary(Binary::Minus, _, first, second) => {
                let (first, second) = (self.steps(first, depth + 1), self.steps(second, depth + 1));
                return Some(vec![StepsItem::Difference(first?, second?)]);
            }
            Expr::Call(ref name, ref arguments) => return Some(vec![self.steps_item(name, arguments, expr)?]),
            _ => {
                let error = Diagnostic::error("expected a set of steps").at(span, "this is not one");
                return self
                    .error(error.help("write `Any`, `tau`, an action, a message, `Move`, `LinkDown` or `LinkUp`"));
            }
        };
        let checked: Vec<Option<Vec<StepsItem>>> = parts.into_iter().map(|part| self.steps(part, depth + 1)).collect();
        Some(checked.into_iter().collect::<Option<Vec<_>>>()?.into_iter().flatten().collect())
    }

    fn steps_item(&mut self, name: &Ident, arguments: &[ExprId], expr: ExprId) -> Option<StepsItem> {
        const BUILT_IN: [&str; 6] = ["Any", "tau", "Move", "LinkDown", "LinkUp", "Msg"];
        let is_named = self.scope.get(&name.text).is_some() || self.local(&name.text).is_some();
        Some(match &*name.text {
            other if is_named || other == "Msg" || other == "if" => {
                StepsItem::Selected(self.selected(expr, true)?, self.tree.span(expr))
            }
            "Any" if arguments.is_empty() => StepsItem::Any,
            "tau" | "τ" if arguments.is_empty() => StepsItem::Tau,
            "Move" if arguments.is_empty() => StepsItem::Move,
            "LinkDown" if arguments.is_empty() => StepsItem::LinkDown,
            "LinkUp" if arguments.is_empty() => StepsItem::LinkUp,
            _ => {
                return self.fail(|checker| {
                    let declared = checker.scope.names(|own| matches!(own, Meaning::Action(_) | Meaning::Message(_)));
                    checker.scope.misused(name, "action or message", declared.chain(BUILT_IN))
                });
            }
        })
    }

    fn processes(&self) -> impl Iterator<Item = (usize, &Family)> {
        let definitions = self.declarations.definitions.iter().enumerate();
        definitions.filter(|(_, (kind, _))| *kind == Kind::Process).map(|(index, (_, family))| (index, family))
    }

    /// Each type that a parameter of this name has, with the processes that have it so.
    fn parameter_types(&self, name: &str) -> Vec<(Type, Vec<(usize, usize)>)> {
        let mut types: Vec<(Type, Vec<(usize, usize)>)> = Vec::new();
        for (index, family) in self.processes() {
            let Some(position) = family.position(name) else { continue };
            let own = Type::of(&family.parameters[position]);
            match types.iter_mut().find(|(other, _)| *other == own) {
                Some((_, positions)) => positions.push((index, position)),
                None => types.push((own, vec![(index, position)])),
            }
        }
        types
    }

    pub(super) fn is_ambiguous_parameter(&self, field: ExprId) -> bool {
        self.bare_name(field).is_some_and(|name| self.parameter_types(&name.text).len() > 1)
    }

    /// The `x` of `l.x`. If processes give it different types, the field after it or the hint chooses.
    pub(super) fn parameter(
        &mut self,
        name: &Ident,
        later: Option<ExprId>,
        hint: Option<&Type>,
    ) -> Option<(Field, Type)> {
        let all = self.parameter_types(&name.text);
        let next_field = later.and_then(|later| {
            self.bare_name(later).or_else(|| self.bare_name(*self.tree.expr(later).children().first()?))
        });
        let fits = |own: &Type| match (next_field, own) {
            _ if all.len() == 1 => true,
            (Some(next), Type::Built(sort)) => {
                self.constructors_of(sort).any(|(_, own)| own.position(&next.text).is_some())
            }
            (Some(_), _) => false,
            (None, _) => hint == Some(own),
        };
        let mut fitting: Vec<_> = all.iter().filter(|(own, _)| fits(own)).cloned().collect();
        if let (Some((found, positions)), true) = (fitting.pop(), fitting.is_empty()) {
            return Some((Field { name: (*name.text).into(), positions }, found));
        }
        let error = if all.is_empty() {
            let names = self.processes().flat_map(|(_, family)| family.names.iter().flatten());
            let names: FxIndexSet<&str> = names.map(|name| &**name).collect();
            unknown(format!("no process has a parameter `{}`", name.text), name, "parameter", &Vec::from_iter(names))
        } else {
            let error = Diagnostic::error(format!("the parameter `{}` has different sorts", name.text))
                .at(name.span, "read here");
            let process = |positions: &[(usize, usize)]| &self.declarations.definitions[positions[0].0].1.name;
            let notes = all.iter().map(|(own, positions)| format!("in `{}` it is {own}", process(positions)));
            notes
                .fold(error, Diagnostic::note)
                .help("rename one of them, or say which is meant: `let x: Sort = A.x in`")
        };
        self.error(error)
    }
}
