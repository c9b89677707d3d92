//! Checking the arguments of a call, which go by position or by name.

use super::record::unknown;
use super::types::Type;
use super::{Checker, Local};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::wording::{counted, listed};
use crate::trusted::syntax::ast::{Expr, ExprId};
use crate::trusted::term::Family;
use crate::trusted::theory::data_code::{DataCode, Datum};

/// What becomes of a parameter that a call by name leaves out.
#[derive(Clone, Copy, PartialEq, Eq)]
enum LeftOut {
    IsAnError,
    TakesItsVariable,
}

impl Checker<'_> {
    /// One for each parameter of a constructor, a message, an action or a function, in order.
    pub(super) fn arguments(&mut self, family: &Family, arguments: &[ExprId], span: Span) -> Option<Vec<DataCode>> {
        self.each_argument(family, arguments, span, LeftOut::IsAnError)
    }

    /// The same for a `proc`, a `net` or a `spec`.
    pub(super) fn definition_arguments(
        &mut self,
        family: &Family,
        arguments: &[ExprId],
        span: Span,
    ) -> Option<Vec<DataCode>> {
        self.each_argument(family, arguments, span, LeftOut::TakesItsVariable)
    }

    pub(super) fn misplaced_name<T>(&mut self, name: ExprId) -> Option<T> {
        let error = Diagnostic::error("the arguments of a built-in have no names");
        self.error(error.at(self.tree.span(name), "leave this name out"))
    }

    fn each_argument(
        &mut self,
        family: &Family,
        arguments: &[ExprId],
        span: Span,
        left_out: LeftOut,
    ) -> Option<Vec<DataCode>> {
        let has_names = arguments.iter().any(|&argument| matches!(self.tree.expr(argument), Expr::Named(..)));
        let may_leave_out =
            has_names || arguments.is_empty() && left_out == LeftOut::TakesItsVariable && self.sees_all(family);
        if arguments.len() > family.parameters.len() || arguments.len() < family.parameters.len() && !may_leave_out {
            return self.error(wrong_number(family, arguments.len(), span));
        }
        let given = self.by_position(family, arguments)?;
        let check = |(position, given): (usize, Option<ExprId>)| match given {
            Some(value) => self.expect(value, &Type::of(&family.parameters[position])),
            None => self.missing_argument(family, position, span, left_out),
        };
        let checked: Vec<Option<DataCode>> = given.into_iter().enumerate().map(check).collect();
        checked.into_iter().collect()
    }

    /// Whether a variable is in scope for each parameter.
    fn sees_all(&self, family: &Family) -> bool {
        family.names.iter().flatten().all(|name| matches!(self.local(name), Some(Local::Data(..))))
    }

    /// An argument without a name is for the parameter in whose place it stands.
    fn by_position(&mut self, family: &Family, arguments: &[ExprId]) -> Option<Vec<Option<ExprId>>> {
        let mut given: Vec<Option<ExprId>> = vec![None; family.parameters.len()];
        for (place, &argument) in arguments.iter().enumerate() {
            let (position, value) = match *self.tree.expr(argument) {
                Expr::Named(name, value) => (self.position_of(family, name)?, value),
                _ => (place, argument),
            };
            if let Some(first) = given[position].replace(value) {
                let error = Diagnostic::error(format!("{} is given twice", parameter_text(family, position)));
                return self
                    .error(error.at(self.tree.span(value), "again here").at(self.tree.span(first), "first here"));
            }
        }
        Some(given)
    }

    fn position_of(&mut self, family: &Family, name: ExprId) -> Option<usize> {
        let Some(name) = self.bare_name(name) else {
            let error = Diagnostic::error("expected the name of a parameter");
            return self.error(error.at(self.tree.span(name), "this is not a name"));
        };
        let Some(position) = family.position(&name.text) else {
            let known: Vec<&str> = family.names.iter().flatten().map(|name| &**name).collect();
            let message = format!("`{}` has no parameter `{}`", family.name, name.text);
            return self.error(unknown(message, name, "parameter", &known));
        };
        self.note_type(name.span, &Type::of(&family.parameters[position]));
        Some(position)
    }

    fn missing_argument(
        &mut self,
        family: &Family,
        position: usize,
        span: Span,
        left_out: LeftOut,
    ) -> Option<DataCode> {
        let error = Diagnostic::error(format!("{} is left out", parameter_text(family, position)));
        let Some(name) = family.names[position].as_deref().filter(|_| left_out == LeftOut::TakesItsVariable) else {
            return self.error(error.at(span, "in this call").help("only a `proc`, a `net` or a `spec` allows that"));
        };
        let Some(Local::Data(slot, found)) = self.local(name).cloned() else {
            let error = error.at(span, format!("no variable `{name}` is in scope here"));
            return self.error(error.help(format!("add `{name}: ...`")));
        };
        let (found, wanted) = (found?, Type::of(&family.parameters[position]));
        if found != wanted {
            let error = error.at(span, format!("it takes {wanted}, and the variable `{name}` is {found}"));
            return self.error(error.help(format!("add `{name}: ...`")));
        }
        self.mark_used(name);
        Some(self.code.data.add(Datum::Slot(slot), span))
    }
}

fn parameter_text(family: &Family, position: usize) -> String {
    match &family.names[position] {
        Some(name) => format!("the argument `{name}` of `{}`", family.name),
        None => format!("argument {} of `{}`", position + 1, family.name),
    }
}

fn wrong_number(family: &Family, given: usize, span: Span) -> Diagnostic {
    let sorts: Vec<&str> = family.parameters.iter().map(|sort| &*sort.name).collect();
    let takes = match sorts[..] {
        [] => "no arguments".to_owned(),
        [only] => format!("one {only}"),
        _ => format!("{} arguments: {}", sorts.len(), listed(&sorts, "and")),
    };
    Diagnostic::error(format!("`{}` takes {takes}", family.name))
        .at(span, format!("this has {}", counted(given, "argument")))
}
