//! Checking prefixes, actions and messages.

use super::links::Links;
use super::scope::Meaning;
use super::types::Type;
use super::{Checker, Local};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::{Expr, ExprId, Ident};
use crate::trusted::term::{Address, Kind};
use crate::trusted::theory::code::{ActionCode, Call, Selected, Template, TermCode};
use crate::trusted::theory::data_code::{DataCode, Datum, Scalar};
use crate::trusted::theory::errors::{misplaced, unknown_address};

impl Checker<'_> {
    pub(super) fn prefix(&mut self, head: ExprId, body: TermCode, kind: Kind) -> Option<Template> {
        let span = self.tree.span(head);
        match (self.tree.expr(head), kind) {
            (Expr::Pair(..), Kind::Process) => self.error(
                misplaced("a prefix with a constraint", span, kind)
                    .help("a process has the prefixes `snd(m).p`, `rcv(m).p` and `action.p`"),
            ),
            (&Expr::Pair(constraint, action), _) => {
                let checked = self.action(action);
                let links = match &checked {
                    _ if kind == Kind::Specification => Links::MultiHop,
                    Some(ActionCode::Internal(_)) => Links::Known,
                    Some(ActionCode::Send(_, sender)) if self.is_fixed(*sender) && !self.is_unknown(*sender) => {
                        Links::Known
                    }
                    _ => Links::WithSender,
                };
                let links = self.constraint(constraint, links);
                if kind == Kind::Specification && matches!(checked, Some(ActionCode::Send(..) | ActionCode::Receive(_)))
                {
                    return self.error(misplaced("a network action", self.tree.span(action), kind));
                }
                Some(Template::Prefix(links?, checked?, body))
            }
            (Expr::Call(name, arguments), Kind::Process) => match (&*name.text, &arguments[..]) {
                ("snd", &[message]) => Some(Template::Send(self.message(message)?, body)),
                ("rcv", &[message]) => Some(Template::Receive(self.received(message)?, body)),
                ("snd" | "rcv", _) => {
                    self.error(Diagnostic::error(format!("`{}` takes one message", name.text)).at(span, "here"))
                }
                ("tau" | "τ", []) => Some(Template::Do(None, body)),
                ("tau" | "τ" | "nsnd" | "nrcv", _) => self.error(
                    misplaced(&format!("`{}`", name.text), name.span, kind)
                        .help("a process has `snd(m)`, `rcv(m)`, `tau` and declared actions"),
                ),
                _ => Some(Template::Do(Some(self.internal(name, arguments, span, &["snd", "rcv", "tau"])?), body)),
            },
            (Expr::Call(name, _), _) if ["snd", "rcv"].contains(&&*name.text) => {
                self.error(misplaced(&format!("`{}`", name.text), span, kind))
            }
            (Expr::Call(name, arguments), _) => {
                self.action(head)?;
                let action = format!("{}{}", name.text, if arguments.is_empty() { "" } else { "(..)" });
                let error = Diagnostic::error("outside a process, a prefix pairs a constraint with an action")
                    .at(span, "this has no constraint");
                let deployed = if kind == Kind::Network { ", or deploy a process: `[[P]]@A`" } else { "" };
                self.error(error.help(format!("write `({{}}, {action})`{deployed}")))
            }
            _ => self
                .error(Diagnostic::error("only an action or a label can stand before `.`").at(span, "this is neither")),
        }
    }

    fn action(&mut self, expr: ExprId) -> Option<ActionCode> {
        let span = self.tree.span(expr);
        let Expr::Call(name, arguments) = self.tree.expr(expr) else {
            return self.error(
                Diagnostic::error("expected an action")
                    .at(span, "this is not an action")
                    .help("a label is `({A -> B}, action)`"),
            );
        };
        match (&*name.text, &arguments[..]) {
            ("tau" | "τ", []) => Some(ActionCode::Tau),
            ("nrcv", &[message]) => Some(ActionCode::Receive(self.message(message)?)),
            ("nsnd", &[message, sender]) => {
                let (message, sender) = (self.message(message), self.expect(sender, &Type::Loc));
                Some(ActionCode::Send(message?, sender?))
            }
            ("snd" | "rcv" | "nsnd" | "nrcv", _) => self.error(
                Diagnostic::error("a network sends with `nsnd(m, A)` and receives with `nrcv(m)`")
                    .at(span, "this is neither"),
            ),
            _ => Some(ActionCode::Internal(self.internal(name, arguments, span, &["tau", "nsnd", "nrcv"])?)),
        }
    }

    fn internal(&mut self, name: &Ident, arguments: &[ExprId], span: Span, others: &[&str]) -> Option<Call> {
        let Some(&Meaning::Action(index)) = self.scope.get(&name.text) else {
            return self.fail(|checker| {
                let actions = checker.scope.names(|meaning| matches!(meaning, Meaning::Action(_)));
                checker.scope.misused(name, "action", actions.chain(others.iter().copied()))
            });
        };
        self.passes_over_local(name);
        let family = self.declarations.actions[index].clone();
        Some(Call { family: index, arguments: self.arguments(&family, arguments, span)? })
    }

    /// Whether a variable of sort `Msg` has this name. One of another sort does not hide a message.
    fn is_message_variable(&self, name: &Ident) -> bool {
        let is_message = |own: &Type| matches!(own, Type::Built(sort) if Some(sort) == self.messages.as_ref());
        matches!(self.local(&name.text), Some(Local::Data(_, Some(own))) if is_message(own))
    }

    fn message(&mut self, expr: ExprId) -> Option<DataCode> {
        let span = self.tree.span(expr);
        let wanted = Type::Built(self.message_sort(span)?);
        let Expr::Call(name, arguments) = self.tree.expr(expr) else { return self.expect(expr, &wanted) };
        let is_variable = arguments.is_empty() && self.is_message_variable(name);
        match self.scope.get(&name.text) {
            Some(&Meaning::Message(index)) if !is_variable => {
                if !self.is_message_variable(name) {
                    self.passes_over_local(name);
                }
                let built = self.build(index as u32, arguments, span)?;
                Some(self.code.data.add(built, span))
            }
            _ if self.local(&name.text).is_some() && arguments.is_empty() => self.expect(expr, &wanted),
            Some(Meaning::Function(..)) => self.expect(expr, &wanted),
            Some(Meaning::Constant(_, own)) if *own == wanted => self.expect(expr, &wanted),
            None if !arguments.is_empty() && ["if", "get", "head", "last", "min", "max"].contains(&&*name.text) => {
                self.expect(expr, &wanted)
            }
            _ if &*name.text == "Msg" => self.error(
                Diagnostic::error("`Msg` is all messages, and one is expected here").at(span, "not one message"),
            ),
            _ => self.fail(|checker| {
                let messages = checker.scope.names(|meaning| matches!(meaning, Meaning::Message(_)));
                checker.scope.misused(name, "message", messages.chain(checker.local_names()).chain(["Msg"]))
            }),
        }
    }

    /// Other calculi bind a variable here, so an unknown argument is most likely that mistake.
    fn received(&mut self, expr: ExprId) -> Option<DataCode> {
        let before = self.errors.len();
        let call = self.message(expr);
        let is_unknown_value = |error: &&mut Diagnostic| {
            ["unknown address", "unknown value"].iter().any(|start| error.message.starts_with(start))
        };
        for error in self.errors[before..].iter_mut().filter(is_unknown_value) {
            error.help = error.help.take().filter(|help| help.starts_with("did you mean"));
            error
                .notes
                .push("`rcv` binds no variable: to receive any value, write `sum x: Sort . rcv(m(x)).p`".to_owned());
        }
        call
    }

    /// An item of a set of messages, or also of internal actions.
    pub(super) fn selected(&mut self, expr: ExprId, allows_actions: bool) -> Option<Selected> {
        let Expr::Call(name, arguments) = self.tree.expr(expr) else {
            return self.message(expr).map(Selected::Message);
        };
        let (span, is_bare) = (self.tree.span(expr), arguments.is_empty());
        let whole = match self.scope.get(&name.text) {
            _ if is_bare && self.is_message_variable(name) => None,
            _ if is_bare && &*name.text == "Msg" => Some(Selected::AllMessages),
            Some(&Meaning::Message(index)) if is_bare => Some(Selected::Messages(index)),
            Some(Meaning::Action(_)) if !allows_actions => {
                let error = Diagnostic::error(format!("`{}` is an action, and `encap` takes messages", name.text));
                return self.error(error.at(span, "not a message").help("`abstract` makes an action silent"));
            }
            Some(&Meaning::Action(index)) if is_bare => Some(Selected::Actions(index)),
            Some(Meaning::Action(_)) => return self.internal(name, arguments, span, &[]).map(Selected::Action),
            _ => None,
        };
        if whole.is_some() {
            self.passes_over_local(name);
        }
        whole.or_else(|| self.message(expr).map(Selected::Message))
    }

    pub(super) fn known_address(&mut self, expr: ExprId, user: &str) -> Option<DataCode> {
        let address = self.expect(expr, &Type::Loc)?;
        if self.is_unknown(address) { self.error(unknown_address(user, self.tree.span(expr))) } else { Some(address) }
    }

    fn is_fixed(&self, code: DataCode) -> bool {
        matches!(self.code.data.datum(code), Datum::Literal(_))
    }

    pub(super) fn is_unknown(&self, code: DataCode) -> bool {
        matches!(self.code.data.datum(code), Datum::Literal(Scalar::Address(Address::UNKNOWN)))
    }
}
