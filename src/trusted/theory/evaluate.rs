//! Running checked code, with values for its parameters, to a ground term.

use super::check_label::{WHERE_UNKNOWN_STANDS, unknown_address};
use super::code::{ActionCode, Builtin, Call, Code, DataCode, Datum, LinkCode, MessagesCode, Template, TermCode};
use super::operators;
use crate::report::print::Printer;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::support::wording::grouped;
use crate::trusted::syntax::ast::Binary;
use crate::trusted::term::{
    Action, Address, Constraint, Definitions, Family, Instance, Link, Literal, Message, Name, Op, Shape, Signature,
    Sort, Term, Terms, Value,
};
use rustc_hash::FxHashMap;
use std::cell::RefCell;

/// Of a long chain of calls, this many are shown from each end.
const CALLS_SHOWN: usize = 4;

pub struct Program {
    code: Code,
    bodies: Vec<TermCode>,
    /// Where each definition is named.
    headers: Vec<Span>,
    /// For each instance, the one whose body first called it.
    callers: RefCell<FxHashMap<Name, Option<Name>>>,
    /// Where each node, `sense` and `rec` was first made.
    places: RefCell<FxHashMap<Term, Span>>,
}

impl Program {
    pub fn new(code: Code, bodies: Vec<TermCode>, headers: Vec<Span>) -> Program {
        Program { code, bodies, headers, callers: RefCell::default(), places: RefCell::default() }
    }

    pub fn term(&self, terms: &mut Terms, code: TermCode) -> Result<Term> {
        Evaluator { program: self, terms, values: Vec::new(), within: None }.term(code)
    }

    /// `None` if it is ill-formed.
    pub fn constraint(&self, terms: &mut Terms, links: &[LinkCode]) -> Result<Option<Constraint>> {
        Evaluator { program: self, terms, values: Vec::new(), within: None }.constraint(links, false)
    }

    pub fn span(&self, code: TermCode) -> Span {
        self.code.template(code).1
    }

    /// Where a name is defined, or where a node, a `sense` or a `rec` is written.
    pub fn place(&self, terms: &Terms, term: Term) -> Option<Span> {
        match terms.op(term) {
            Op::Name(name) => Some(self.headers[terms.signature.name_instance(name).family]),
            _ => self.places.borrow().get(&term).copied(),
        }
    }

    fn calls_to(&self, terms: &mut Terms, last: Name) -> String {
        let callers = self.callers.borrow();
        let mut chain: Vec<Name> = std::iter::successors(Some(last), |name| *callers.get(name)?).collect();
        chain.reverse();
        let skipped = chain.len().saturating_sub(2 * CALLS_SHOWN);
        if skipped > 0 {
            chain.drain(CALLS_SHOWN..CALLS_SHOWN + skipped);
        }
        let chain: Vec<Term> = chain.into_iter().map(|name| terms.make(Op::Name(name), &[])).collect();
        let mut names: Vec<String> = chain.into_iter().map(|name| Printer::brief(terms).term(name)).collect();
        if skipped > 0 {
            names.insert(CALLS_SHOWN, format!("{} more", grouped(skipped)));
        }
        format!("the calls that led here: {}", names.join(", then "))
    }
}

impl Definitions for Program {
    fn body(&self, terms: &mut Terms, name: Name) -> Result<Term> {
        let Instance { family, arguments } = terms.signature.name_instance(name).clone();
        self.callers.borrow_mut().entry(name).or_insert(None);
        match (Evaluator { program: self, terms, values: arguments, within: Some(name) }).term(self.bodies[family]) {
            Err(Stop::Invalid(error)) => Err(error.note(self.calls_to(terms, name)).into()),
            other => other,
        }
    }
}

struct Evaluator<'a> {
    program: &'a Program,
    terms: &'a mut Terms,
    values: Vec<Value>,
    within: Option<Name>,
}

impl Evaluator<'_> {
    fn term(&mut self, code: TermCode) -> Result<Term> {
        let (template, span) = self.program.code.template(code);
        let term = deep(|| self.template(template, *span))?;
        if matches!(self.terms.op(term), Op::Deploy(_) | Op::Sense(_) | Op::Rec) {
            self.program.places.borrow_mut().entry(term).or_insert(*span);
        }
        Ok(term)
    }

    fn node(&mut self, op: Op, operands: &[TermCode]) -> Result<Term> {
        let children =
            operands.iter().map(|&operand| self.term(operand)).collect::<Result<smallvec::SmallVec<[Term; 2]>>>()?;
        Ok(self.terms.make(op, &children))
    }

    fn template(&mut self, template: &Template, span: Span) -> Result<Term> {
        let (op, operands): (Op, &[TermCode]) = match template {
            Template::Plain(op, operands) => (*op, operands),
            Template::Name(call) => {
                let instance = self.instance(call, |signature| &signature.definitions[call.family].1)?;
                let name = self.terms.signature.name(instance);
                self.program.callers.borrow_mut().entry(name).or_insert(self.within);
                (Op::Name(name), &[])
            }
            Template::Prefix(links, action, body) => {
                let action = self.action(action)?;
                // A step whose constraint is ill-formed does not exist.
                let Some(links) = self.constraint(links, action.has_unknown_sender())? else { return Ok(Term::ZERO) };
                (Op::Prefix(self.terms.labels.label(links, action)), std::slice::from_ref(body))
            }
            Template::Restrict(links, body) => {
                let Some(links) = self.constraint(links, false)? else { return Ok(Term::ZERO) };
                (Op::Restrict(links), std::slice::from_ref(body))
            }
            Template::Send(call, body) => (Op::Send(self.message(call)?), std::slice::from_ref(body)),
            Template::Receive(call, body) => (Op::Receive(self.message(call)?), std::slice::from_ref(body)),
            Template::Do(call, body) => {
                let instance = self.instance(call, |signature| &signature.actions[call.family])?;
                (Op::Do(self.terms.signature.internal(instance)), std::slice::from_ref(body))
            }
            Template::Addressed(op, code, operands) => match self.address(*code)? {
                Address::UNKNOWN => return Err(unknown_address("this operator", self.span(*code)).at(span, "").into()),
                address => (op(address), operands),
            },
            Template::Scoped(op, items, body) => {
                let members = items.iter().map(|item| self.messages(item)).collect::<Result<Vec<Vec<Message>>>>()?;
                (op(self.terms.signature.message_set(members.into_iter().flatten())), std::slice::from_ref(body))
            }
            Template::Sum(sort, body) => return self.sum(sort, *body),
            Template::If(condition, yes, no) => {
                return self.holds(*condition).and_then(|holds| self.term(if holds { *yes } else { *no }));
            }
        };
        self.node(op, operands)
    }

    fn sum(&mut self, sort: &Sort, body: TermCode) -> Result<Term> {
        let mut summands = Vec::new();
        for value in sort.values(&self.terms.signature.known_addresses()) {
            self.values.push(value);
            summands.push(self.term(body)?);
            self.values.pop();
            self.terms.check_budget()?;
        }
        Ok(self.terms.sum(summands))
    }

    fn span(&self, code: DataCode) -> Span {
        self.program.code.datum(code).1
    }

    fn instance(&mut self, call: &Call, family: impl Fn(&Signature) -> &Family) -> Result<Instance> {
        let arguments = call.arguments.iter().map(|&argument| self.value(argument)).collect::<Result<Vec<Value>>>()?;
        let family = family(&self.terms.signature);
        for ((value, sort), &code) in arguments.iter().zip(&family.parameters).zip(&call.arguments) {
            if !sort.contains(value) {
                let value = Printer::brief(self.terms).value(value);
                let error = Diagnostic::error(format!("the value {value} is outside the sort {}", describe(sort)));
                let error = error.at(self.span(code), format!("this argument of `{}` is {value}", family.name));
                return Err(error
                    .help("guard it with `if`, bound it with `min`, `max` or `%`, or widen the sort")
                    .into());
            }
        }
        Ok(Instance { family: call.family, arguments })
    }

    fn message(&mut self, call: &Call) -> Result<Message> {
        let instance = self.instance(call, |signature| signature.message_family(call.family))?;
        self.terms.signature.message(&instance).ok_or(Rejection::IllSorted.into())
    }

    fn messages(&mut self, item: &MessagesCode) -> Result<Vec<Message>> {
        Ok(match item {
            MessagesCode::All => self.terms.signature.messages().collect(),
            MessagesCode::Family(family) => self.terms.signature.messages_of(*family).collect(),
            MessagesCode::One(call) => vec![self.message(call)?],
        })
    }

    fn action(&mut self, action: &ActionCode) -> Result<Action> {
        Ok(match action {
            ActionCode::Tau => Action::Tau,
            ActionCode::Internal(call) => {
                let instance = self.instance(call, |signature| &signature.actions[call.family])?;
                Action::Internal(self.terms.signature.internal(instance))
            }
            ActionCode::Send(call, sender) => Action::Send(self.message(call)?, self.address(*sender)?),
            ActionCode::Receive(call) => Action::Receive(self.message(call)?),
        })
    }

    fn constraint(&mut self, links: &[LinkCode], allows_unknown: bool) -> Result<Option<Constraint>> {
        let mut literals = Vec::with_capacity(links.len());
        for code in links {
            let link = Link { from: self.address(code.from)?, to: self.address(code.to)? };
            let multi_hop = code.arrow.multi_hop;
            let misplaced = |end: DataCode| {
                Diagnostic::error("`?` cannot stand in this link")
                    .at(self.span(end), "this is `?`")
                    .help(WHERE_UNKNOWN_STANDS)
            };
            if !link.to.is_known() {
                return Err(misplaced(code.to).into());
            } else if !link.from.is_known() && (multi_hop || !allows_unknown) {
                return Err(misplaced(code.from).into());
            } else if multi_hop && link.from == link.to {
                let error = Diagnostic::error("a multi-hop link joins two different addresses");
                let label = format!("both ends are {}", Printer::brief(self.terms).address(link.to));
                return Err(error.at(self.span(code.to), label).help("guard the summand with `if`").into());
            }
            literals.push(Literal { link, multi_hop, up: code.arrow.up });
        }
        Ok(self.terms.labels.constraint(literals))
    }

    fn address(&mut self, code: DataCode) -> Result<Address> {
        match self.value(code)? {
            Value::Address(address) => Ok(address),
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    fn holds(&mut self, condition: DataCode) -> Result<bool> {
        Ok(self.value(condition)? == Value::Bool(true))
    }

    fn value(&mut self, code: DataCode) -> Result<Value> {
        match self.program.code.datum(code) {
            (Datum::Literal(value), _) => Ok(value.clone()),
            (Datum::Slot(slot), _) => Ok(self.values[*slot].clone()),
            (Datum::Apply(builtin, operands), span) => deep(|| self.apply(*builtin, operands, *span)),
        }
    }

    fn apply(&mut self, builtin: Builtin, operands: &[DataCode], span: Span) -> Result<Value> {
        match (builtin, operands) {
            (Builtin::If, &[condition, yes, no]) => {
                self.holds(condition).and_then(|holds| self.value(if holds { yes } else { no }))
            }
            (Builtin::Binary(Binary::And), &[left, right]) => Ok(Value::Bool(self.holds(left)? && self.holds(right)?)),
            (Builtin::Binary(Binary::Or), &[left, right]) => Ok(Value::Bool(self.holds(left)? || self.holds(right)?)),
            (Builtin::Get, &[map, key, ref default @ ..]) => {
                let (map, key) = (self.value(map)?, self.value(key)?);
                match (operators::lookup(&map, &key), default) {
                    (Some(value), _) => Ok(value),
                    (None, &[default]) => self.value(default),
                    (None, _) => {
                        let printer = Printer::brief(self.terms);
                        let error = Diagnostic::error(format!(
                            "the map {} has no entry for {}",
                            printer.value(&map),
                            printer.value(&key)
                        ));
                        Err(error
                            .at(span, "read here")
                            .help("test with `has(map, key)` first, or give a default: `get(map, key, default)`")
                            .into())
                    }
                }
            }
            _ => {
                let values = operands.iter().map(|&operand| self.value(operand)).collect::<Result<Vec<Value>>>()?;
                operators::apply(builtin, values).map_err(|message| Diagnostic::error(message).at(span, "here").into())
            }
        }
    }
}

/// A sort's name, with its bounds where the name does not show them.
fn describe(sort: &Sort) -> String {
    let definition = match &*sort.shape {
        Shape::Range(low, high) => format!("{low}..{high}"),
        Shape::Set(element) => format!("set({})", describe(element)),
        Shape::Map(key, value) => format!("map({}, {})", describe(key), describe(value)),
        _ => return sort.name.to_string(),
    };
    if sort.name.contains(['(', '.']) { definition } else { format!("{} = {definition}", sort.name) }
}
