//! Checking that an expression is a term of the kind that its place needs.

use super::check_data::Type;
use super::check_label::Links;
use super::code::{Code, Template, TermCode};
use super::scope::{Meaning, Scope, check_not_built_in, defined_twice, keyword, size_text};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits;
use crate::support::stack::deep;
use crate::support::wording::{counted, grouped};
use crate::trusted::syntax::MOST_ERRORS;
use crate::trusted::syntax::ast::{Binary, Entry, Expr, ExprId, Ident, Parameter, Tree};
use crate::trusted::term::{Kind, Op, Signature};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// What a name means between its binder and the end of the binder's scope.
#[derive(Clone)]
pub enum Local {
    /// `None` if its sort has an error.
    Data(usize, Option<Type>),
    /// Counted from the outermost `rec`.
    Recursion(u32),
    Variable(u32),
}

/// Where a term stands.
#[derive(Clone, Copy)]
pub struct Place {
    kind: Kind,
    /// The `rec`s around it.
    binders: u32,
    /// How many of them are outside the nearest prefix, and outside the nearest operator other than `+`.
    guarded: u32,
    covered: u32,
    has_prefix: bool,
    /// How many copies of it the `sum`s around it make.
    copies: u128,
}

/// For each definition, its calls that are behind no prefix.
pub type UnguardedCalls = Vec<Vec<(usize, Span)>>;

pub struct Checker<'a> {
    pub tree: &'a Tree,
    pub scope: &'a Scope<'a>,
    pub signature: &'a mut Signature,
    pub errors: &'a mut Vec<Diagnostic>,
    pub code: Code,
    locals: FxHashMap<Rc<str>, Vec<Local>>,
    slots: usize,
    calls: UnguardedCalls,
    current: Option<usize>,
}

impl<'a> Checker<'a> {
    pub fn new(
        tree: &'a Tree,
        scope: &'a Scope<'a>,
        signature: &'a mut Signature,
        errors: &'a mut Vec<Diagnostic>,
    ) -> Checker<'a> {
        let calls = vec![Vec::new(); scope.definitions.len()];
        Checker {
            tree,
            scope,
            signature,
            errors,
            code: Code::default(),
            locals: FxHashMap::default(),
            slots: 0,
            calls,
            current: None,
        }
    }

    pub fn finish(self) -> (Code, UnguardedCalls) {
        (self.code, self.calls)
    }

    /// Always `None`, for the caller to return.
    pub fn fail<T>(&mut self, error: impl FnOnce(&Self) -> Option<Diagnostic>) -> Option<T> {
        // Looking for a near name is slow, and later errors are not shown anyway.
        if self.errors.len() < MOST_ERRORS {
            self.errors.extend(error(self));
        }
        None
    }

    pub fn error<T>(&mut self, error: Diagnostic) -> Option<T> {
        self.fail(|_| Some(error))
    }

    pub fn local(&self, name: &str) -> Option<&Local> {
        self.locals.get(name)?.last()
    }

    pub fn local_names(&self) -> Vec<&str> {
        let mut names: Vec<&str> =
            self.locals.iter().filter(|(_, uses)| !uses.is_empty()).map(|(name, _)| &**name).collect();
        names.sort_unstable();
        names
    }

    /// Runs `inside` with the names in scope.
    pub fn binding<T>(&mut self, names: Vec<(&Ident, Local)>, inside: impl FnOnce(&mut Self) -> T) -> T {
        let mut firsts: FxHashMap<&str, Span> = FxHashMap::default();
        for (name, local) in &names {
            let repeated = firsts.insert(&name.text, name.span).map(|first| defined_twice(name, first));
            self.fail::<()>(|_| check_not_built_in(name).or(repeated));
            self.locals.entry(Rc::clone(&name.text)).or_default().push(local.clone());
        }
        let slots = names.iter().filter(|(_, local)| matches!(local, Local::Data(..))).count();
        self.slots += slots;
        let result = inside(self);
        self.slots -= slots;
        for (name, _) in names {
            self.locals.get_mut(&name.text).and_then(Vec::pop);
        }
        result
    }

    pub fn definition(&mut self, index: usize) -> TermCode {
        let definition = self.scope.definitions[index];
        let sorts = &self.signature.definitions[index].1.parameters;
        let parameters = definition.parameters.iter().zip(sorts).enumerate();
        let names = parameters
            .map(|(slot, (parameter, sort))| (&parameter.name, Local::Data(slot, Some(Type::of(sort)))))
            .collect();
        self.current = Some(index);
        let body = self.binding(names, |checker| checker.closed_term(definition.body, definition.kind));
        self.current = None;
        body
    }

    pub fn closed_term(&mut self, expr: ExprId, kind: Kind) -> TermCode {
        self.term(expr, Place { kind, binders: 0, guarded: 0, covered: 0, has_prefix: false, copies: 1 })
    }

    /// After an error the code is `0`, and is never run.
    fn term(&mut self, expr: ExprId, place: Place) -> TermCode {
        let template = deep(|| self.template(expr, place)).unwrap_or(Template::Plain(Op::Zero, Vec::new()));
        self.code.add_template(template, self.tree.span(expr))
    }

    fn template(&mut self, expr: ExprId, place: Place) -> Option<Template> {
        let (tree, span) = (self.tree, self.tree.span(expr));
        let operand = Place { covered: place.binders, ..place };
        match tree.expr(expr) {
            Expr::Number(0) => Some(Template::Plain(Op::Zero, Vec::new())),
            Expr::Plus(parts) => {
                Some(Template::Plain(Op::Sum, parts.iter().map(|&part| self.term(part, place)).collect()))
            }
            Expr::Call(name, arguments) => self.call_term(name, arguments, span, place),
            Expr::Sum(binders, body) => self.sum(binders, *body, place),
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
                Some(Template::Plain(op, vec![self.term(*left, operand), self.term(*right, operand)]))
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

    fn sum(&mut self, binders: &'a [Parameter], body: ExprId, mut place: Place) -> Option<Template> {
        let sorts: Vec<_> = binders.iter().map(|binder| self.scope.sort(&binder.sort, self.errors)).collect();
        let addresses = self.signature.addresses.len();
        place.copies =
            sorts.iter().flatten().map(|sort| sort.size(addresses).max(1)).fold(place.copies, u128::saturating_mul);
        if place.copies > limits::SUM_INSTANCES {
            let message = format!(
                "this sum has {} summands, and the limit is {}",
                size_text(place.copies),
                grouped(limits::SUM_INSTANCES)
            );
            let span = binders[0].name.span.to(binders[binders.len() - 1].sort.span());
            return self
                .error(Diagnostic::error(message).at(span, "counting the sums around it").help("use smaller sorts"));
        }
        let names = binders.iter().zip(&sorts).zip(self.slots..);
        let names = names
            .map(|((binder, sort), slot)| (&binder.name, Local::Data(slot, sort.as_ref().map(Type::of))))
            .collect();
        let mut code = self.binding(names, |checker| checker.term(body, place));
        let mut sorts = sorts.into_iter().collect::<Option<Vec<_>>>()?;
        for sort in sorts.drain(1..).rev() {
            code = self.code.add_template(Template::Sum(sort, code), self.tree.span(body));
        }
        Some(Template::Sum(sorts.pop()?, code))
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
                let yes = self.term(yes, place);
                let no = Template::Plain(Op::Sum, no.iter().map(|&no| self.term(no, place)).collect());
                Some(Template::If(self.expect(condition, &Type::Bool)?, yes, self.code.add_template(no, span)))
            }
            ("sense", &[address, yes, no]) => {
                let branches = vec![self.term(yes, place), self.term(no, place)];
                Some(Template::Addressed(Op::Sense, self.known_address(address, "`sense`")?, branches))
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
                    code = self.code.add_template(hidden, span);
                }
                Some(Template::Plain(Op::Sum, vec![code]))
            }
            ("abstract" | "encap", &[messages, body]) => {
                let body = self.term(body, operand);
                let messages: Vec<_> = self.one_or_set(messages)?.into_iter().map(|item| self.messages(item)).collect();
                let op = if word == "encap" { Op::Encap } else { Op::Abstract };
                Some(Template::Scoped(op, messages.into_iter().collect::<Option<_>>()?, body))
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
            (_, Some(&Meaning::Definition(index))) => {
                let (kind, family) = self.signature.definitions[index].clone();
                if kind != place.kind {
                    return self.error(wrong_kind(name, kind, place.kind));
                }
                if let Some(caller) = self.current.filter(|_| !place.has_prefix) {
                    self.calls[caller].push((index, name.span));
                }
                Some(Template::Name(self.call(index, &family, arguments, span)?))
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
                let defined = checker.scope.names(|meaning| matches!(meaning, Meaning::Definition(_)));
                let operators =
                    ["sense", "local", "hide", "abstract", "encap", "if"].into_iter().filter(|_| !arguments.is_empty());
                let wanted = if checker.scope.get(text).is_some() { "term" } else { "name" };
                checker.scope.misused(name, wanted, defined.chain(checker.local_names()).chain(operators))
            }),
        }
    }
}

pub fn misplaced(what: &str, span: Span, kind: Kind) -> Diagnostic {
    let (place, help) = match kind {
        Kind::Process => (
            "a deployed process",
            "a process holds only `0`, action prefixes, `+`, `sense`, `sum`, `if` and `proc` names",
        ),
        Kind::Network => ("a network term", "it belongs in a process; deploy that on a node: `[[P]]@A`"),
        Kind::Specification => (
            "a `spec`",
            "a spec holds only `0`, prefixes with internal actions or `tau`, `+`, `rec`, `sum`, `if` and `spec` names",
        ),
    };
    Diagnostic::error(format!("{what} cannot stand in {place}")).at(span, "not allowed here").help(help)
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
