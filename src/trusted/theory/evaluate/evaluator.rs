//! One evaluation: from a template, and values for its slots, to a term.

use super::Program;

use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::{
    Action, Address, Closure, Constraint, Instance, Internal, Kind, Message, MessageSet, Op, Selection, Term, Terms,
    Value,
};
use crate::trusted::theory::code::{ActionCode, Call, Effect, Selected, Template, TermCode};
use crate::trusted::theory::data_code::{DataCode, LinkCode};
use crate::trusted::theory::errors::unknown_address;
use crate::trusted::theory::machine::{Machine, Memory};

pub(super) struct Evaluator<'a> {
    pub program: &'a Program,
    pub terms: &'a mut Terms,
    pub memory: &'a mut Memory,
    /// The name or the closure whose body this is.
    pub within: Option<Op>,
    pub extent: Extent,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Extent {
    Whole,
    /// `0` is put for all that follows a prefix. The result only serves to look for errors.
    FirstActions,
}

impl Evaluator<'_> {
    pub(super) fn machine(&mut self) -> Machine<'_> {
        Machine::new(&self.program.code.data, &self.program.declarations, self.memory)
    }

    pub(super) fn term(&mut self, code: TermCode) -> Result<Term> {
        let term = deep(|| self.template(code))?;
        if matches!(self.terms.op(term), Op::Deploy(_) | Op::Sense(_) | Op::Rec | Op::Abstract(_) | Op::Parallel) {
            self.terms.origins.places.entry(term).or_insert(self.program.span(code));
        }
        Ok(term)
    }

    /// A term that only a step, or a sensed link, leads to. An error in it waits until it is reached.
    fn later(&mut self, code: TermCode) -> Result<Term> {
        let may_wait = self.within.is_some() || self.program.code.entry(code).kind == Kind::Process;
        match self.term(code) {
            Err(Stop::Invalid(_)) if may_wait && self.program.site(code).is_closed => {
                Ok(self.enclose(Op::Faulty, code))
            }
            result => result,
        }
    }

    pub(super) fn enclose(&mut self, op: fn(u32) -> Op, code: TermCode) -> Term {
        let values = self.program.site(code).slots.iter().map(|&slot| self.memory.slots[slot].clone()).collect();
        let term = self.terms.enclose(op, Closure { code: code.0, kind: self.program.code.entry(code).kind, values });
        self.note_caller(self.terms.op(term));
        term
    }

    fn note_caller(&mut self, called: Op) {
        let caller = self.within.and_then(|within| self.terms.origins.name_around(within));
        self.terms.origins.callers.entry(called).or_insert(caller);
    }

    fn template(&mut self, code: TermCode) -> Result<Term> {
        let program = self.program;
        let template = &program.code.entry(code).template;
        let op = match template {
            Template::Plain(op, _) => *op,
            Template::Name(call) => {
                let arguments =
                    self.machine().arguments(&program.declarations.definitions[call.family].1, &call.arguments)?;
                let op =
                    Op::Name(self.terms.signature.name(Instance { family: call.family, arguments: arguments.into() }));
                self.note_caller(op);
                op
            }
            Template::Prefix(links, action, _) => {
                let action = self.action(action)?;
                // A step whose constraint is ill-formed does not exist.
                let Some(links) = self.constraint(links, action.has_unknown_sender())? else { return Ok(Term::ZERO) };
                Op::Prefix(self.terms.labels.label(links, action))
            }
            Template::Restrict(links, _) => match self.constraint(links, false)? {
                Some(links) => Op::Restrict(links),
                None => return Ok(Term::ZERO),
            },
            Template::Send(message, _) => Op::Send(self.message(*message)?),
            Template::Receive(message, _) => Op::Receive(self.message(*message)?),
            Template::Do(Some(call), _) => Op::Do(self.internal(call)?),
            Template::Do(None, _) => Op::Silent,
            Template::Sense(address, _) => Op::Sense(self.known_address(*address, code)?),
            Template::Addressed(op, address, _) => op(self.known_address(*address, code)?),
            Template::Scoped(Effect::Encap, items, _) => Op::Encap(self.selection(items)?),
            Template::Scoped(Effect::Abstract, items, _) => Op::Abstract(self.selection(items)?),
            Template::Sum(binders, body) => return self.sum(code, binders, *body),
            Template::Par { binders, condition, body, idle } => {
                return match self.par(binders, *condition, *body)? {
                    Some(network) => Ok(network),
                    None => idle.map_or(Ok(Term::ZERO), |idle| self.term(idle)),
                };
            }
            Template::Idle(sum) => return Ok(self.enclose(Op::Deferred, *sum)),
            Template::If(condition, [yes, no]) => {
                let chosen = if self.machine().holds(*condition)? { yes } else { no };
                return self.term(*chosen);
            }
            Template::Let(value, body) => {
                let value = self.machine().value(*value)?;
                return self.with(vec![value], *body);
            }
        };
        if op.is_prefix() && self.extent == Extent::FirstActions {
            return Ok(self.terms.make(op, &[Term::ZERO]));
        }
        let is_guard = op.is_prefix() || matches!(op, Op::Sense(_));
        let mut operands: smallvec::SmallVec<[Term; 4]> = smallvec::SmallVec::new();
        for &operand in template.operands() {
            operands.push(if is_guard { self.later(operand)? } else { self.term(operand)? });
        }
        Ok(self.terms.make(op, &operands))
    }

    /// `body`, with values for the next slots.
    pub(super) fn with(&mut self, values: Vec<Value>, body: TermCode) -> Result<Term> {
        let depth = self.memory.slots.len();
        self.memory.slots.extend(values);
        let result = self.term(body);
        self.memory.slots.truncate(depth);
        result
    }

    fn known_address(&mut self, address: DataCode, user: TermCode) -> Result<Address> {
        match self.machine().address(address)? {
            Address::UNKNOWN => {
                let error = unknown_address("this operator", self.program.code.data.span(address));
                Err(error.at(self.program.span(user), "").into())
            }
            address => Ok(address),
        }
    }

    fn message(&mut self, code: DataCode) -> Result<Message> {
        let value = self.machine().value(code)?;
        self.terms.signature.message_of(value).ok_or(Rejection::IllSorted.into())
    }

    fn internal(&mut self, call: &Call) -> Result<Internal> {
        let family = &self.program.declarations.actions[call.family];
        let arguments = self.machine().arguments(family, &call.arguments)?;
        Ok(self.terms.signature.internal(Instance { family: call.family, arguments: arguments.into() }))
    }

    pub(super) fn selection(&mut self, items: &[Selected]) -> Result<MessageSet> {
        let (mut messages, mut actions) = (Selection::default(), Selection::default());
        for item in items {
            match item {
                Selected::AllMessages => messages.families.extend(0..self.program.declarations.message_names),
                Selected::Messages(family) => messages.families.push(*family),
                Selected::Message(code) => {
                    let message = self.message(*code)?;
                    messages.members.push(self.terms.signature.member(message));
                }
                Selected::Actions(family) => actions.families.push(*family),
                Selected::Action(call) => actions.members.push((call.family, self.internal(call)?)),
            }
        }
        let messages = Selection::new(messages.families, messages.members);
        let set = self.terms.signature.select(messages, Selection::new(actions.families, actions.members));
        let says_msg = items.iter().any(|item| matches!(item, Selected::AllMessages));
        self.terms.origins.says_msg.entry(set).or_insert(says_msg);
        Ok(set)
    }

    fn action(&mut self, action: &ActionCode) -> Result<Action> {
        Ok(match action {
            ActionCode::Tau => Action::Tau,
            ActionCode::Internal(call) => Action::Internal(self.internal(call)?),
            ActionCode::Send(message, sender) => {
                Action::Send(self.message(*message)?, self.machine().address(*sender)?)
            }
            ActionCode::Receive(message) => Action::Receive(self.message(*message)?),
        })
    }

    pub(super) fn constraint(&mut self, links: &[LinkCode], allows_unknown: bool) -> Result<Option<Constraint>> {
        let literals = self.machine().literals(links, allows_unknown)?;
        Ok(self.terms.labels.constraint(literals))
    }
}
