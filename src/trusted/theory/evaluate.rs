//! Running checked code, with values for its variables, to a ground term.

use super::code::{ActionCode, Binders, Call, Code, Selected, Template, TermCode};
use super::data_code::{DataCode, LinkCode};
use super::errors::unknown_address;
use super::machine::{Machine, Memory};
use super::receives::{Plan, too_wide};
use crate::support::diagnostic::Span;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::support::wording::{counted, grouped};
use crate::trusted::term::data::tuples;
use crate::trusted::term::{
    Action, Address, Closure, Constraint, Declarations, Definitions, Instance, Internal, Kind, Message, MessageSet,
    Name, Op, Query, Selection, Spelling, Term, Terms, Value,
};
use std::sync::{Arc, OnceLock};

/// Of a long chain of calls, this many are shown from each end, unless that takes more than a few lines.
const CALLS_SHOWN: usize = 4;
const LONGEST_CHAIN_TEXT: usize = 300;
/// A deferred `sum` is written out for the axioms only up to this size.
const MOST_UNFOLDED: u128 = 4096;

pub struct Program {
    pub declarations: Arc<Declarations>,
    pub code: Code,
    /// Where each definition is named.
    headers: Vec<Span>,
    /// Beside the templates.
    sites: Vec<OnceLock<Box<Site>>>,
}

/// What deferring a template takes.
struct Site {
    is_closed: bool,
    /// The slots that it uses, ascending.
    slots: Vec<usize>,
    plan: Option<Plan>,
}

impl Program {
    pub fn new(declarations: Declarations, code: Code, headers: Vec<Span>) -> Program {
        let sites = code.templates.iter().map(|_| OnceLock::new()).collect();
        Program { declarations: Arc::new(declarations), code, headers, sites }
    }

    /// `values` are those of the variables in scope, here and below.
    pub fn term(&self, terms: &mut Terms, code: TermCode, values: &[Value]) -> Result<Term> {
        self.run(terms, values, None, |evaluator| evaluator.term(code))
    }

    /// `None` if it is ill-formed.
    pub fn constraint(&self, terms: &mut Terms, links: &[LinkCode], values: &[Value]) -> Result<Option<Constraint>> {
        self.run(terms, values, None, |evaluator| evaluator.constraint(links, false))
    }

    pub fn selection(&self, terms: &mut Terms, item: &Selected, values: &[Value]) -> Result<MessageSet> {
        self.run(terms, values, None, |evaluator| evaluator.selection(std::slice::from_ref(item)))
    }

    pub fn span(&self, code: TermCode) -> Span {
        self.code.entry(code).span
    }

    /// The closure that has this `Spelling::place` and these values, if the script has one.
    pub fn closure_at(&self, owner: &str, number: u32, values: Vec<Value>) -> Option<Closure> {
        let owner = self.code.owners.iter().find(|other| *other.name == *owner)?;
        let code = *self.code.terms_of(owner).get(number as usize)?;
        let site = self.site(code);
        let closure = Closure { code: code.0, kind: self.code.entry(code).kind, values: values.into() };
        (site.is_closed && site.slots.len() == closure.values.len()).then_some(closure)
    }

    fn run<T>(
        &self,
        terms: &mut Terms,
        values: &[Value],
        within: Option<Op>,
        job: impl FnOnce(&mut Evaluator<'_>) -> Result<T>,
    ) -> Result<T> {
        let constants = std::mem::take(&mut terms.constants);
        let mut memory = Memory { slots: values.to_vec(), constants, budget: terms.budget, ..Memory::default() };
        let result = job(&mut Evaluator { program: self, terms, memory: &mut memory, within });
        terms.constants = memory.constants;
        match (result, within) {
            (Err(Stop::Invalid(mut error)), Some(defined)) => {
                error.notes.extend(calls_to(terms, defined));
                Err(Stop::Invalid(error))
            }
            (result, _) => result,
        }
    }

    fn site(&self, code: TermCode) -> &Site {
        self.sites[code.0 as usize].get_or_init(|| {
            Box::new(Site {
                is_closed: self.code.is_closed(code),
                slots: self.code.free_slots(code),
                plan: Plan::new(&self.code, code),
            })
        })
    }

    /// The code of a closure, and a value for each slot in scope. Those that it does not use are arbitrary.
    fn reopen(&self, closure: &Closure) -> (TermCode, Vec<Value>) {
        let code = TermCode(closure.code);
        let mut values = vec![Value::Bool(false); self.code.slots_in_scope(code)];
        for (&slot, value) in self.site(code).slots.iter().zip(closure.values.iter()) {
            values[slot] = value.clone();
        }
        (code, values)
    }
}

impl Definitions for Program {
    fn body(&self, terms: &mut Terms, defined: Op) -> Result<Term> {
        match defined {
            Op::Name(name) => {
                let Instance { family, arguments } = terms.signature.name_instance(name).clone();
                terms.origins.callers.entry(defined).or_insert(None);
                self.run(terms, &arguments, Some(defined), |evaluator| evaluator.term(self.code.bodies[family]))
            }
            Op::Deferred(number) => {
                let (code, values) = self.reopen(terms.closure(number));
                let most = terms.most_listed.max(MOST_UNFOLDED);
                self.run(terms, &values, Some(defined), |evaluator| match &self.code.entry(code).template {
                    Template::Sum(binders, _) if binders.size() > most && self.site(code).plan.is_some() => {
                        Err(too_wide(binders.size(), most))
                    }
                    Template::Sum(binders, body) => evaluator.listed_sum(binders, *body),
                    _ => evaluator.term(code),
                })
            }
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    fn summands(&self, terms: &mut Terms, number: u32, query: Query) -> Result<Option<Term>> {
        let code = TermCode(terms.closure(number).code);
        let (Some(plan), Template::Sum(_, body)) = (&self.site(code).plan, &self.code.entry(code).template) else {
            return Ok(None);
        };
        let message = query.map(|message| terms.signature.message_value(message));
        let choices = plan.choices(&self.declarations, message.as_ref())?;
        if choices.is_empty() {
            return Ok(Some(Term::ZERO));
        }
        let (_, values) = self.reopen(terms.closure(number));
        let summands =
            self.run(terms, &values, Some(Op::Deferred(number)), |evaluator| evaluator.instances(choices, *body))?;
        Ok(Some(terms.sum(summands)))
    }

    fn spelling(&self, closure: &Closure) -> Spelling {
        let code = TermCode(closure.code);
        let (owner, span) = (self.code.owner(code), self.span(code));
        let number = self.code.terms_of(owner).iter().position(|&other| other == code).unwrap_or(0);
        let used = self.code.scope(code).filter(|variable| self.site(code).slots.contains(&variable.slot));
        let mut variables: Vec<_> =
            used.map(|variable| (Arc::clone(&variable.name), Arc::clone(&variable.sort))).collect();
        variables.reverse();
        let text = &owner.text[(span.start - owner.span.start) as usize..(span.end - owner.span.start) as usize];
        Spelling { place: (Arc::clone(&owner.name), number as u32), text: text.to_owned(), variables }
    }

    fn header(&self, family: usize) -> Span {
        self.headers[family]
    }
}

/// The name that is being evaluated, or in whose body the closure was made.
fn caller(terms: &Terms, defined: Op) -> Option<Name> {
    if let Op::Name(name) = defined { Some(name) } else { *terms.origins.callers.get(&defined)? }
}

fn calls_to(terms: &Terms, defined: Op) -> Option<String> {
    let last = caller(terms, defined)?;
    let mut chain: Vec<Name> =
        std::iter::successors(Some(last), |&name| *terms.origins.callers.get(&Op::Name(name))?).collect();
    chain.reverse();
    let (length, skipped) = (chain.len(), chain.len().saturating_sub(2 * CALLS_SHOWN));
    if skipped > 0 {
        chain.drain(CALLS_SHOWN..CALLS_SHOWN + skipped);
    }
    let mut names: Vec<String> = chain.into_iter().map(|name| terms.signature.brief_name(name)).collect();
    if skipped > 0 {
        names.insert(CALLS_SHOWN, format!("{} more", grouped(skipped)));
    }
    let text = names.join(", then ");
    Some(match text.len() > LONGEST_CHAIN_TEXT && length > 1 {
        true => format!(
            "after {}, the call that led here: {}",
            counted(length - 1, "other"),
            terms.signature.brief_name(last)
        ),
        false => format!("the calls that led here: {text}"),
    })
}

struct Evaluator<'a> {
    program: &'a Program,
    terms: &'a mut Terms,
    memory: &'a mut Memory,
    /// The name or the closure whose body this is.
    within: Option<Op>,
}

impl Evaluator<'_> {
    fn machine(&mut self) -> Machine<'_> {
        Machine::new(&self.program.code.data, &self.program.declarations, self.memory)
    }

    fn term(&mut self, code: TermCode) -> Result<Term> {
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
            Err(Stop::Invalid(_)) if may_wait && self.program.site(code).is_closed => Ok(self.defer(code)),
            result => result,
        }
    }

    fn defer(&mut self, code: TermCode) -> Term {
        let values = self.program.site(code).slots.iter().map(|&slot| self.memory.slots[slot].clone()).collect();
        let term = self.terms.defer(Closure { code: code.0, kind: self.program.code.entry(code).kind, values });
        self.note_caller(self.terms.op(term));
        term
    }

    fn note_caller(&mut self, called: Op) {
        let caller = self.within.and_then(|within| caller(self.terms, within));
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
            Template::Scoped(op, items, _) => op(self.selection(items)?),
            Template::Sum(binders, body) => return self.sum(code, binders, *body),
            Template::Par(binders, body) => {
                let parts = self.instances(self.all_choices(binders), *body)?.into_iter();
                return Ok(parts
                    .reduce(|left, right| self.terms.make(Op::Parallel, &[left, right]))
                    .unwrap_or(Term::ZERO));
            }
            Template::If(condition, [yes, no]) => {
                let chosen = if self.machine().holds(*condition)? { yes } else { no };
                return self.term(*chosen);
            }
            Template::Let(value, body) => {
                let value = self.machine().value(*value)?;
                return self.with(vec![value], *body);
            }
        };
        let is_guard =
            matches!(op, Op::Prefix(_) | Op::Send(_) | Op::Receive(_) | Op::Do(_) | Op::Silent | Op::Sense(_));
        let mut operands: smallvec::SmallVec<[Term; 4]> = smallvec::SmallVec::new();
        for &operand in template.operands() {
            operands.push(if is_guard { self.later(operand)? } else { self.term(operand)? });
        }
        Ok(self.terms.make(op, &operands))
    }

    fn sum(&mut self, code: TermCode, binders: &Binders, body: TermCode) -> Result<Term> {
        let program = self.program;
        let can_wait = || program.site(code).plan.is_some();
        if binders.copies > self.terms.most_listed && can_wait() {
            return Ok(self.defer(code));
        }
        match self.listed_sum(binders, body) {
            // The faulty summand may be for a message that is never sent.
            Err(Stop::Invalid(_)) if can_wait() => Ok(self.defer(code)),
            result => result,
        }
    }

    fn listed_sum(&mut self, binders: &Binders, body: TermCode) -> Result<Term> {
        let summands = self.instances(self.all_choices(binders), body)?;
        Ok(self.terms.sum(summands))
    }

    fn all_choices(&self, binders: &Binders) -> Vec<Vec<Value>> {
        if binders.size() == 0 {
            return Vec::new();
        }
        tuples(binders.sorts.iter().map(|sort| self.program.declarations.values(sort)))
    }

    fn instances(&mut self, choices: Vec<Vec<Value>>, body: TermCode) -> Result<Vec<Term>> {
        let mut instances = Vec::with_capacity(choices.len());
        for values in choices {
            instances.push(self.with(values, body)?);
            self.terms.check_budget()?;
        }
        Ok(instances)
    }

    /// `body`, with values for the next slots.
    fn with(&mut self, values: Vec<Value>, body: TermCode) -> Result<Term> {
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

    fn selection(&mut self, items: &[Selected]) -> Result<MessageSet> {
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
        Ok(self.terms.signature.select(messages, Selection::new(actions.families, actions.members)))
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

    fn constraint(&mut self, links: &[LinkCode], allows_unknown: bool) -> Result<Option<Constraint>> {
        let literals = self.machine().literals(links, allows_unknown)?;
        Ok(self.terms.labels.constraint(literals))
    }
}
