//! Checking that an expression is a term of the kind that its place needs.

use super::guarded::UnguardedCall;
use super::links::Links;
use super::scope::{Meaning, keyword};
use super::types::Type;
use super::{Checker, Local};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stack::deep;
use crate::support::wording::counted;
use crate::trusted::syntax::ast::{Binary, Binder, Entry, Expr, ExprId, Ident};
use crate::trusted::term::{Kind, Op};
use crate::trusted::theory::code::{self, Call, Effect, Template, TermCode};
use crate::trusted::theory::data_code::{DataCode, Datum};
use crate::trusted::theory::errors::misplaced;

/// Where a term stands.
#[derive(Clone, Copy)]
pub(super) struct Place {
    kind: Kind,
    /// The `rec`s around it.
    binders: u32,
    /// How many of them are outside the nearest prefix, and outside the nearest operator other than `+`.
    guarded: u32,
    covered: u32,
    has_prefix: bool,
    /// It stands in an `if`, or in a binder that may have no values.
    pub is_conditional: bool,
    /// How many copies of it the `sum`s around it make.
    pub copies: u128,
}

impl Checker<'_> {
    pub(super) fn definition(&mut self, index: usize) -> TermCode {
        let definition = self.definitions[index];
        let sorts = self.declarations.definitions[index].1.parameters.clone();
        let names = definition.parameters.iter().map(|parameter| &parameter.name);
        self.current_definition = Some(index);
        let body = self.owning(&definition.name.text, self.tree.span(definition.body), |checker| {
            checker.binding_sorts(names, sorts.into_iter().map(Some), |checker| {
                checker.closed_term(definition.body, definition.kind)
            })
        });
        self.current_definition = None;
        body
    }

    pub fn closed_term(&mut self, expr: ExprId, kind: Kind) -> TermCode {
        let top =
            Place { kind, binders: 0, guarded: 0, covered: 0, has_prefix: false, is_conditional: false, copies: 1 };
        let code = self.term(expr, top);
        self.roots.push(code);
        code
    }

    /// After an error the code is `0`, and is never run.
    pub(super) fn term(&mut self, expr: ExprId, place: Place) -> TermCode {
        let template = deep(|| self.template(expr, place)).unwrap_or(Template::Plain(Op::Zero, Vec::new()));
        self.add_template(template, self.tree.span(expr), place.kind)
    }

    pub(super) fn add_template(&mut self, template: Template, span: Span, kind: Kind) -> TermCode {
        self.code.templates.push(code::Entry { template, span, kind, scope: self.context.innermost });
        TermCode(self.code.templates.len() as u32 - 1)
    }

    fn template(&mut self, expr: ExprId, place: Place) -> Option<Template> {
        let (tree, span) = (self.tree, self.tree.span(expr));
        let operand = Place { covered: place.binders, ..place };
        match tree.expr(expr) {
            Expr::Number(0) => Some(Template::Plain(Op::Zero, Vec::new())),
            Expr::Plus(parts) => Some(Template::Plain(Op::Sum, self.summands(parts, place))),
            Expr::Call(name, arguments) => self.call_term(name, arguments, span, place),
            Expr::Binder(Binder::Sum, variables, body) => {
                let (binders, _, body) = self.ranging(variables, None, *body, place)?;
                Some(Template::Sum(binders, body))
            }
            Expr::Par(variables, condition, body) => {
                self.require(Kind::Network, "`par`", span, place)?;
                let (binders, condition, body) = self.ranging(variables, *condition, *body, operand)?;
                let has_collection = variables.iter().any(|variable| variable.collection().is_some());
                let idle = if condition.is_some() || has_collection { Some(self.idle(binders.span)?) } else { None };
                Some(Template::Par { binders, condition, body, idle })
            }
            Expr::Named(name, _) => self.misplaced_name(*name),
            Expr::Let(variable, value, body) => {
                let (value, body) = self.with_let(variable, *value, |checker| checker.term(*body, place));
                Some(Template::Let(value?, body))
            }
            Expr::List(items) if matches!(items[..], [only] if matches!(tree.expr(only), Expr::List(_))) => {
                let error = Diagnostic::error("a node needs an address").at(span, "no address follows this");
                self.error(error.help("write `[[P]]@A`"))
            }
            Expr::Prefix(head, _) if matches!(tree.expr(*head), Expr::Deploy(..)) => {
                let error =
                    Diagnostic::error("a node cannot stand before `.`").at(tree.span(*head), "the node ends here");
                self.error(error.help("an address that is read from a field needs brackets: `[[P]]@(s.me)`"))
            }
            Expr::Prefix(head, body) => {
                let body = self.term(*body, Place { guarded: place.binders, has_prefix: true, ..place });
                self.prefix(*head, body, place.kind)
            }
            Expr::Rec(variable, body) => {
                if place.kind == Kind::Process {
                    let error = misplaced("`rec`", variable.span, place.kind);
                    return self.error(error.help("give the loop a name with `proc`, and call that name"));
                }
                let inner = Place { binders: place.binders + 1, ..place };
                let body = self
                    .binding(vec![(variable, Local::Recursion(place.binders))], |checker| checker.term(*body, inner));
                Some(Template::Plain(Op::Rec, vec![body]))
            }
            Expr::Binary(
                operator @ (Binary::Parallel | Binary::LeftMerge | Binary::CommunicationMerge),
                at,
                left,
                right,
            ) => {
                let (op, symbol) = match operator {
                    Binary::Parallel => (Op::Parallel, "`||`"),
                    Binary::LeftMerge => (Op::LeftMerge, "`||_`"),
                    _ => (Op::CommunicationMerge, "`|`"),
                };
                self.require(Kind::Network, symbol, *at, place)?;
                let (first, before) = (self.term(*left, operand), self.errors.len());
                let second = self.term(*right, operand);
                for error in before..self.errors.len() {
                    self.blame_earlier_binder(error, &[*left], symbol.trim_matches('`'), *right);
                }
                Some(Template::Plain(op, vec![first, second]))
            }
            Expr::Deploy(process, address) => {
                self.require(Kind::Network, "a node", span, place)?;
                let process = self.term(*process, Place { kind: Kind::Process, ..place });
                Some(Template::Addressed(Op::Deploy, self.known_address(*address, "a node")?, vec![process]))
            }
            Expr::Restrict(constraint, body) => {
                self.require(Kind::Network, "`|>`", tree.span(*constraint), place)?;
                let body = self.term(*body, operand);
                Some(Template::Restrict(self.constraint(*constraint, Links::Known)?, body))
            }
            Expr::Pair(..) => {
                self.error(Diagnostic::error("a label is not a term").at(span, "nothing follows it").help("add `.0`"))
            }
            Expr::Binary(Binary::Minus, at, ..) => self.error(
                Diagnostic::error("terms cannot be subtracted")
                    .at(*at, "not an operator on terms")
                    .help("a comment starts with `//`"),
            ),
            _ => self.error(Diagnostic::error("expected a term").at(span, "this is not a term")),
        }
    }

    fn require(&mut self, kind: Kind, what: &str, span: Span, place: Place) -> Option<()> {
        if place.kind == kind { Some(()) } else { self.error(misplaced(what, span, place.kind)) }
    }

    fn summands(&mut self, parts: &[ExprId], place: Place) -> Vec<TermCode> {
        let mut summands = Vec::with_capacity(parts.len());
        for (index, &part) in parts.iter().enumerate() {
            let before = self.errors.len();
            summands.push(self.term(part, place));
            for error in before..self.errors.len() {
                self.blame_earlier_binder(error, &parts[..index], "+", part);
            }
        }
        summands
    }

    /// If the error is about an unknown name that an earlier operand binds, says where that binder ends.
    fn blame_earlier_binder(&mut self, error: usize, earlier: &[ExprId], operator: &str, part: ExprId) {
        let Some(span) = self.errors[error].span().filter(|_| self.errors[error].message.starts_with("unknown")) else {
            return;
        };
        let name = self.sources.text(span);
        let binds = |&summand: &ExprId| {
            let (word, variables, body) = match self.tree.expr(summand) {
                Expr::Binder(Binder::Sum, variables, body) => ("sum", variables, body),
                Expr::Par(variables, _, body) => ("par", variables, body),
                _ => return None,
            };
            let is_bound = variables.iter().any(|variable| *variable.name.text == *name);
            is_bound.then(|| (word, self.tree.span(summand), self.tree.span(*body)))
        };
        let Some((word, sum, body)) = earlier.iter().rev().find_map(binds) else { return };
        let binder = self.sources.text(Span { end: body.start, ..sum }).trim_end_matches(['(', ' ', '\n']);
        let summands =
            self.sources.text(Span { start: sum.start + binder.len() as u32, ..sum }.to(self.tree.span(part))).trim();
        let is_short = summands.len() < 60
            && !summands.contains('\n')
            && summands.matches('(').count() == summands.matches(')').count();
        let inside = if is_short { summands.to_owned() } else { format!("... {operator} ...") };
        let operands = if operator == "+" { "summands" } else { "operands" };
        let message = format!("`{name}` is not in scope here: `{word}` ends before `{operator}`");
        self.errors[error] = Diagnostic::error(message)
            .at(span, format!("outside the `{word}`"))
            .at(sum, format!("the `{word}` covers only this"))
            .help(format!("put the {operands} in brackets: `{binder} ({inside})`"));
    }

    fn call_term(&mut self, name: &Ident, arguments: &[ExprId], span: Span, place: Place) -> Option<Template> {
        let operand = Place { covered: place.binders, ..place };
        let word = match &*name.text {
            "ν" => "hide",
            "τ" if !arguments.is_empty() => "abstract",
            other => other,
        };
        let (kind, form) = match word {
            "if" => (place.kind, "if(condition, t, u)"),
            "sense" => (Kind::Process, "sense(B, p, q)"),
            "local" => (Kind::Network, "local(A, t, p)"),
            "hide" => (Kind::Network, "hide(A, t)"),
            "abstract" => (Kind::Network, "abstract(m, t)"),
            "encap" => (Kind::Network, "encap(m, t)"),
            _ => return self.name_term(name, arguments, span, place),
        };
        self.require(kind, &format!("`{word}`"), name.span, place)?;
        match (word, arguments) {
            ("if", &[condition, yes, ref no @ ..]) if no.len() < 2 => {
                let place = Place { is_conditional: true, ..place };
                let yes = self.term(yes, place);
                let no = Template::Plain(Op::Sum, no.iter().map(|&no| self.term(no, place)).collect());
                Some(Template::If(self.expect(condition, &Type::Bool)?, [yes, self.add_template(no, span, kind)]))
            }
            ("sense", &[address, yes, no]) => {
                let branches = [self.term(yes, place), self.term(no, place)];
                Some(Template::Sense(self.known_address(address, "`sense`")?, branches))
            }
            ("local", &[address, fallback, process]) => {
                let fallback = self.term(fallback, Place { guarded: place.binders, has_prefix: true, ..place });
                let process = self.term(process, Place { kind: Kind::Process, ..place });
                Some(Template::Addressed(Op::Local, self.known_address(address, "a node")?, vec![fallback, process]))
            }
            ("hide", &[addresses, body]) => {
                let mut code = self.term(body, operand);
                for address in self.one_or_set(addresses)?.into_iter().rev() {
                    let hidden = Template::Addressed(Op::Hide, self.known_address(address, "`hide`")?, vec![code]);
                    code = self.add_template(hidden, span, kind);
                }
                Some(Template::Plain(Op::Sum, vec![code]))
            }
            ("abstract" | "encap", &[messages, body]) => {
                let body = self.term(body, operand);
                let messages: Vec<_> = self
                    .one_or_set(messages)?
                    .into_iter()
                    .map(|item| self.selected(item, word == "abstract"))
                    .collect();
                let effect = if word == "encap" { Effect::Encap } else { Effect::Abstract };
                Some(Template::Scoped(effect, messages.into_iter().collect::<Option<_>>()?, body))
            }
            _ => {
                let error = Diagnostic::error(format!("`{word}` is written `{form}`"))
                    .at(span, format!("this has {}", counted(arguments.len(), "argument")));
                self.error(if kind == Kind::Network {
                    error.help("several messages or addresses stand between braces: `{m, n}`")
                } else {
                    error
                })
            }
        }
    }

    /// Whether an argument is more than a constant or a parameter of the caller.
    fn is_computed(&self, argument: DataCode, caller: usize) -> bool {
        match self.code.data.datum(argument) {
            Datum::Literal(_) => false,
            Datum::Slot(slot) => *slot >= self.definitions[caller].parameters.len(),
            _ => true,
        }
    }

    fn one_or_set(&mut self, expr: ExprId) -> Option<Vec<ExprId>> {
        let Expr::Braces(entries) = self.tree.expr(expr) else { return Some(vec![expr]) };
        let items: Option<Vec<ExprId>> =
            entries.iter().map(|entry| if let Entry::Bare(item) = entry { Some(*item) } else { None }).collect();
        items.or_else(|| {
            self.error(
                Diagnostic::error("expected a set, such as `{m, n}`").at(self.tree.span(expr), "this is not a set"),
            )
        })
    }

    fn name_term(&mut self, name: &Ident, arguments: &[ExprId], span: Span, place: Place) -> Option<Template> {
        let text = &name.text;
        let error = |message: String, label: &str| Diagnostic::error(message).at(name.span, label);
        if !matches!(self.local(text), Some(Local::Data(..))) {
            self.mark_used(text);
        }
        match (self.local(text).cloned(), self.scope.get(text)) {
            (Some(Local::Recursion(_) | Local::Variable(_)), _) if place.kind == Kind::Process => {
                self.error(misplaced(&format!("the network variable `{text}`"), name.span, place.kind))
            }
            (Some(Local::Recursion(_) | Local::Variable(_)), _) if !arguments.is_empty() => {
                self.error(error(format!("`{text}` takes no arguments"), "a variable"))
            }
            (Some(Local::Recursion(level)), _) if (place.guarded..place.covered).contains(&level) => self.error(
                error(format!("`{text}` is unguarded"), "under an operator, with no prefix before it")
                    .help("a `rec` variable stands behind a prefix, or bare among summands"),
            ),
            (Some(Local::Recursion(level)), _) => {
                Some(Template::Plain(Op::Bound(place.binders - 1 - level), Vec::new()))
            }
            (Some(Local::Variable(variable)), _) => Some(Template::Plain(Op::Variable(variable), Vec::new())),
            (_, Some(&Meaning::Definition(index, kind))) => {
                let family = self.declarations.definitions[index].1.clone();
                self.passes_over_local(name);
                if kind != place.kind {
                    return self.error(wrong_kind(name, kind, place.kind));
                }
                let arguments = self.definition_arguments(&family, arguments, span)?;
                if let Some(caller) = self.current_definition.filter(|_| !place.has_prefix) {
                    let computes = arguments.iter().any(|&argument| self.is_computed(argument, caller));
                    let Place { is_conditional, .. } = place;
                    self.unguarded_calls[caller].push(UnguardedCall {
                        callee: index,
                        span: name.span,
                        is_conditional,
                        computes,
                    });
                }
                Some(Template::Name(Call { family: index, arguments }))
            }
            (Some(Local::Data(..)), _) => {
                self.error(error(format!("`{text}` is a value, not a term"), "a term is expected here"))
            }
            (None, meaning)
                if matches!(meaning, Some(Meaning::Action(_))) || ["snd", "rcv", "tau"].contains(&&**text) =>
            {
                self.error(Diagnostic::error("an action is not a term").at(span, "nothing follows it").help("add `.0`"))
            }
            (None, _) => self.fail(|checker| {
                let defined = checker.scope.names(|meaning| matches!(meaning, Meaning::Definition(..)));
                let operators =
                    ["sense", "local", "hide", "abstract", "encap", "if"].into_iter().filter(|_| !arguments.is_empty());
                let wanted = if checker.scope.get(text).is_some() { "term" } else { "name" };
                checker.scope.misused(name, wanted, defined.chain(checker.local_names()).chain(operators))
            }),
        }
    }
}

fn wrong_kind(name: &Ident, kind: Kind, wanted: Kind) -> Diagnostic {
    let text = &name.text;
    match (kind, wanted) {
        (Kind::Process, Kind::Network) => {
            Diagnostic::error(format!("`{text}` is a process, and must be deployed on a node"))
                .at(name.span, "a network term is expected here")
                .help(format!("write `[[{text}]]@A`, where A is the node's address"))
        }
        (Kind::Specification, Kind::Network) => Diagnostic::error(format!("`{text}` is a `spec`, not a network"))
            .at(name.span, "a network term is expected here")
            .help("a spec stands alone on the right of `<=`, or in another spec"),
        _ => misplaced(&format!("the `{}` name `{text}`", keyword(kind)), name.span, wanted),
    }
}
