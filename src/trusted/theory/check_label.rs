//! Checking prefixes, constraints, actions and messages.

use super::check_data::Type;
use super::check_term::{Checker, misplaced};
use super::code::{ActionCode, Call, DataCode, Datum, LinkCode, MessagesCode, Template, TermCode};
use super::scope::Meaning;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::wording::{counted, listed};
use crate::trusted::syntax::ast::{Arrow, Binary, Entry, Expr, ExprId, Ident};
use crate::trusted::term::{Address, Family, Kind, Value};
use rustc_hash::FxHashMap;

pub const WHERE_UNKNOWN_STANDS: &str =
    "`?` is the sender: a link may start from it only in a label of `nrcv(m)`, `nsnd(m, ?)` or `tau`";

/// Which links a constraint may hold.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Links {
    /// One-hop links, also from `?`.
    WithSender,
    Known,
    MultiHop,
    /// After `under`: one-hop or multi-hop.
    Any,
}

/// An end of a link, where the text shows which it is.
#[derive(PartialEq, Eq, Hash)]
enum End {
    Fixed(Value),
    Slot(usize),
}

impl Checker<'_> {
    pub fn prefix(&mut self, head: ExprId, body: TermCode, kind: Kind) -> Option<Template> {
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
                ("tau" | "τ" | "nsnd" | "nrcv", _) => self.error(
                    misplaced(&format!("`{}`", name.text), name.span, kind)
                        .help("a process has `snd(m)`, `rcv(m)` and declared actions"),
                ),
                _ => Some(Template::Do(self.internal(name, arguments, span, &["snd", "rcv"])?, body)),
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
        self.call(index, &self.signature.actions[index].clone(), arguments, span)
    }

    fn message(&mut self, expr: ExprId) -> Option<Call> {
        let span = self.tree.span(expr);
        let Expr::Call(name, arguments) = self.tree.expr(expr) else {
            return self.error(Diagnostic::error("expected a message").at(span, "this is not a message"));
        };
        let Some(&Meaning::Message(index)) = self.scope.get(&name.text) else {
            return self.fail(|checker| match &*name.text {
                "Msg" => Some(
                    Diagnostic::error("`Msg` is all messages, and one is expected here").at(span, "not one message"),
                ),
                _ => {
                    let messages = checker.scope.names(|meaning| matches!(meaning, Meaning::Message(_)));
                    checker.scope.misused(name, "message", messages.chain(["Msg"]))
                }
            });
        };
        self.call(index, &self.signature.message_family(index).clone(), arguments, span)
    }

    /// Other calculi bind a variable here, so an unknown argument is most likely that mistake.
    fn received(&mut self, expr: ExprId) -> Option<Call> {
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

    /// An item of the first argument of `abstract` or `encap`.
    pub fn messages(&mut self, expr: ExprId) -> Option<MessagesCode> {
        if let Expr::Call(name, arguments) = self.tree.expr(expr)
            && arguments.is_empty()
        {
            match self.scope.get(&name.text) {
                _ if &*name.text == "Msg" => return Some(MessagesCode::All),
                Some(&Meaning::Message(index)) => return Some(MessagesCode::Family(index)),
                _ => {}
            }
        }
        self.message(expr).map(MessagesCode::One)
    }

    pub fn call(&mut self, index: usize, family: &Family, arguments: &[ExprId], span: Span) -> Option<Call> {
        if arguments.len() != family.parameters.len() {
            let sorts: Vec<&str> = family.parameters.iter().map(|sort| &*sort.name).collect();
            let takes = match sorts[..] {
                [] => "no arguments".to_owned(),
                [only] => format!("one {only}"),
                _ => format!("{} arguments: {}", sorts.len(), listed(&sorts, "and")),
            };
            let error = Diagnostic::error(format!("`{}` takes {takes}", family.name));
            return self.error(error.at(span, format!("this has {}", counted(arguments.len(), "argument"))));
        }
        let checked: Vec<_> = arguments
            .iter()
            .zip(&family.parameters)
            .map(|(&argument, sort)| self.expect(argument, &Type::of(sort)))
            .collect();
        Some(Call { family: index, arguments: checked.into_iter().collect::<Option<_>>()? })
    }

    pub fn known_address(&mut self, expr: ExprId, user: &str) -> Option<DataCode> {
        let address = self.expect(expr, &Type::Loc)?;
        if self.is_unknown(address) { self.error(unknown_address(user, self.tree.span(expr))) } else { Some(address) }
    }

    fn is_fixed(&self, code: DataCode) -> bool {
        matches!(self.code.datum(code).0, Datum::Literal(_))
    }

    fn is_unknown(&self, code: DataCode) -> bool {
        matches!(self.code.datum(code).0, Datum::Literal(Value::Address(Address::UNKNOWN)))
    }

    fn end(&self, code: DataCode) -> Option<End> {
        match &self.code.datum(code).0 {
            Datum::Literal(value) => Some(End::Fixed(value.clone())),
            Datum::Slot(slot) => Some(End::Slot(*slot)),
            Datum::Apply(..) => None,
        }
    }

    pub fn constraint(&mut self, expr: ExprId, allowed: Links) -> Option<Vec<LinkCode>> {
        let Expr::Braces(entries) = self.tree.expr(expr) else {
            let error = Diagnostic::error("expected a constraint").at(self.tree.span(expr), "this is not a constraint");
            return self.error(error.help("a constraint is a set of links, such as `{A -> B, B -/> A}` or `{}`"));
        };
        let mut links: Vec<Option<LinkCode>> = Vec::new();
        let mut settings: FxHashMap<(End, End, bool), (bool, Span)> = FxHashMap::default();
        let mut previous: Option<(Option<DataCode>, Arrow)> = None;
        for entry in entries {
            let (from, arrow, to, span) = match (*entry, previous) {
                (Entry::Link(from, arrow, to), _) => {
                    (self.expect(from, &Type::Loc), arrow, to, self.tree.span(from).to(self.tree.span(to)))
                }
                (Entry::Bare(to), Some((from, arrow))) if !self.is_comparison(to) => {
                    (from, arrow, to, self.tree.span(to))
                }
                (Entry::Bare(other) | Entry::Maplet(other, _), _) => {
                    let error = Diagnostic::error("expected a link").at(self.tree.span(other), "this has no arrow");
                    return self.error(error.help("a link is written `A -> B`, or `A -/> B` if it is down"));
                }
            };
            previous = Some((from, arrow));
            let to = self.expect(to, &Type::Loc);
            let link = from.zip(to).and_then(|(from, to)| self.link(LinkCode { from, arrow, to }, span, allowed));
            if let Some((from, to)) = link.as_ref().and_then(|link| self.end(link.from).zip(self.end(link.to)))
                && let (up, first) = *settings.entry((from, to, arrow.multi_hop)).or_insert((arrow.up, span))
                && up != arrow.up
            {
                let state = |up: bool| if up { "set up here" } else { "set down here" };
                let error = Diagnostic::error("this constraint sets a link both up and down");
                return self.error(
                    error
                        .at(span, state(arrow.up))
                        .at(first, state(up))
                        .help("no topology meets it; remove one of the two"),
                );
            }
            links.push(link);
        }
        links.into_iter().collect()
    }

    fn is_comparison(&self, expr: ExprId) -> bool {
        matches!(self.tree.expr(expr), Expr::Binary(Binary::Greater | Binary::Less | Binary::Minus, ..))
    }

    fn link(&mut self, link: LinkCode, span: Span, allowed: Links) -> Option<LinkCode> {
        let arrow = if link.arrow.up { "->" } else { "-/>" };
        let error = |message: &str| Diagnostic::error(message).at(span, "not allowed here");
        match (link.arrow.multi_hop, allowed) {
            _ if self.is_unknown(link.to) => self.error(error("a link cannot end at `?`").help(WHERE_UNKNOWN_STANDS)),
            _ if self.is_unknown(link.from) && allowed != Links::WithSender => {
                self.error(error("a link from `?` cannot stand here").help(WHERE_UNKNOWN_STANDS))
            }
            (true, Links::WithSender | Links::Known) => self.error(
                error(&format!("a multi-hop link (`{arrow}*`) belongs in a `spec` or after `under`"))
                    .help(format!("a network's steps depend on single links: write `{arrow}`")),
            ),
            (false, Links::MultiHop) => {
                self.error(error("a `spec` speaks of paths, not of single links").help(format!("write `{arrow}*`")))
            }
            (true, _) if self.end(link.from).is_some() && self.end(link.from) == self.end(link.to) => {
                self.error(error("a multi-hop link joins two different addresses"))
            }
            _ => Some(link),
        }
    }
}

pub fn unknown_address(user: &str, span: Span) -> Diagnostic {
    Diagnostic::error(format!("{user} needs a known address"))
        .at(span, "this is `?`, the unknown address")
        .help("use one of the declared `locations`")
}
