//! Running checked code, with values for its variables, to a ground term.

mod calls;
mod evaluator;

use super::code::{Code, Selected, Template, TermCode};
use super::data_code::LinkCode;
use super::machine::Memory;
use super::receives::{Plan, too_wide};
use crate::support::diagnostic::Span;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::{
    Closure, Constraint, Declarations, Definitions, Instance, MessageSet, Op, Query, Spelling, Term, Terms, Value,
};
use calls::calls_to;
use evaluator::Evaluator;
use std::sync::{Arc, OnceLock};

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
