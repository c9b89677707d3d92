//! Running checked code, with values for its variables, to a ground term.

mod evaluator;
mod faults;
mod ranging;
mod recursion;

use super::code::{Binders, Code, DataVariable, Selected, Template, TermCode};
use super::data_code::LinkCode;
use super::machine::Memory;
use super::receives::{Plan, too_wide};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::stop::{Exhausted, Rejection, Result, Stop};
use crate::trusted::term::{
    Closure, Constraint, Declarations, Definitions, Ending, Instance, MessageSet, Op, Query, Spelling, Term, Terms,
    Value,
};
use evaluator::{Evaluator, Extent};
use std::sync::{Arc, OnceLock};

/// A deferred `sum` is written out for the axioms only up to this size.
const MOST_UNFOLDED: u128 = 4096;

const WITHOUT_LISTING: &str =
    "the axioms need every summand: close the network with `encap(Msg, ...)`, and write `by Step`";

/// How any script can write the idle network.
const IDLE: &str = "par l: Loc if false . 0";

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

    /// Whether a node that stands at this `sum` is asked only about the messages that are sent.
    pub fn has_plan(&self, sum: TermCode) -> bool {
        self.site(sum).plan.is_some()
    }

    /// The deferred or faulty term that has this `Spelling::place` and these values, if evaluation could make one.
    pub fn enclosed(&self, terms: &mut Terms, owner: &str, number: u32, values: Vec<Value>) -> Result<Option<Term>> {
        let owner = self.code.owners.iter().find(|other| *other.name == *owner);
        let Some(code) = owner.and_then(|owner| self.code.terms_of(owner).get(number as usize).copied()) else {
            return Ok(None);
        };
        let variables = self.variables_used(code);
        let fits = |(variable, value): (&&DataVariable, &Value)| {
            variable.sort.as_ref().is_some_and(|sort| sort.contains(value))
        };
        let all_fit = variables.len() == values.len() && variables.iter().zip(&values).all(fits);
        if !self.site(code).is_closed || !all_fit {
            return Ok(None);
        }
        let closure = Closure { code: code.0, kind: self.code.entry(code).kind, values: values.into() };
        if self.site(code).plan.is_some() {
            return Ok(Some(terms.enclose(Op::Deferred, closure)));
        }
        let faulty = terms.enclose(Op::Faulty, closure);
        match terms.definition(faulty) {
            Err(Stop::Invalid(_)) => Ok(Some(faulty)),
            other => other.map(|_| None),
        }
    }

    /// Those from outside, outermost first.
    fn variables_used(&self, code: TermCode) -> Vec<&DataVariable> {
        let slots = &self.site(code).slots;
        let mut variables: Vec<&DataVariable> =
            self.code.scope(code).filter(|variable| slots.contains(&variable.slot)).collect();
        variables.reverse();
        variables
    }

    /// The variables, the body and the plan of a deferred `sum`.
    fn deferred(&self, closure: &Closure) -> Result<(&Binders, TermCode, &Plan)> {
        let code = TermCode(closure.code);
        match (&self.code.entry(code).template, &self.site(code).plan) {
            (Template::Sum(binders, body), Some(plan)) => Ok((binders, *body, plan)),
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    fn run<T>(
        &self,
        terms: &mut Terms,
        values: &[Value],
        within: Option<Op>,
        job: impl FnOnce(&mut Evaluator<'_>) -> Result<T>,
    ) -> Result<T> {
        let constants = std::mem::take(&mut terms.constants);
        let mut memory = Memory {
            slots: values.to_vec(),
            constants,
            budget: terms.budget,
            quantifiers: terms.quantifiers,
            ..Memory::default()
        };
        let result = job(&mut Evaluator { program: self, terms, memory: &mut memory, within, extent: Extent::Whole });
        terms.constants = memory.constants;
        match (result, within) {
            (Err(Stop::Invalid(mut error)), Some(defined)) => {
                error.notes.extend(terms.commentary().calls_to(terms, defined));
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
                self.require_ending(terms, name)?;
                self.run(terms, &arguments, Some(defined), |evaluator| evaluator.term(self.code.bodies[family]))
            }
            Op::Deferred(number) => {
                let (binders, body, _) = self.deferred(terms.closure(number))?;
                let most = u128::from(terms.budget.most_listed).max(MOST_UNFOLDED);
                if binders.size() > most && self.code.is_idle(TermCode(terms.closure(number).code)) {
                    let error = Diagnostic::error(
                        "the idle network has a summand for each message, and they are too many to list",
                    );
                    let error = error.at(binders.span, "this leaves no operand").help(WITHOUT_LISTING);
                    return Err(Stop::Limit(Box::new(error), Exhausted::Other));
                } else if binders.size() > most {
                    // Its steps can still be found for each message, so the script is not at fault.
                    let limit = binders
                        .endless()
                        .map(|error| Stop::Limit(Box::new(error.help(WITHOUT_LISTING)), Exhausted::Other));
                    return Err(limit.unwrap_or_else(|| too_wide(binders.size(), most)));
                }
                let (_, values) = self.reopen(terms.closure(number));
                self.run(terms, &values, Some(defined), |evaluator| evaluator.listed_sum(binders, body))
            }
            Op::Faulty(number) => {
                let (code, values) = self.reopen(terms.closure(number));
                self.run(terms, &values, Some(defined), |evaluator| evaluator.term(code))
            }
            _ => Err(Rejection::IllSorted.into()),
        }
    }

    fn summands(&self, terms: &mut Terms, number: u32, query: Query) -> Result<Term> {
        let (binders, body, plan) = self.deferred(terms.closure(number))?;
        let message = match query {
            Query::Own => None,
            Query::Receive(message) => Some(terms.signature.message_value(message)),
        };
        let choices = plan.choices(&self.declarations, message.as_ref(), terms.quantifiers)?;
        if choices.is_empty() {
            return Ok(Term::ZERO);
        }
        let (_, values) = self.reopen(terms.closure(number));
        self.run(terms, &values, Some(Op::Deferred(number)), |evaluator| evaluator.chosen_sum(binders, choices, body))
    }

    fn size(&self, closure: &Closure) -> Result<u128> {
        Ok(self.deferred(closure)?.0.size())
    }

    fn instance(&self, terms: &mut Terms, number: u32, index: usize) -> Result<Term> {
        let (binders, body, _) = self.deferred(terms.closure(number))?;
        let mut listed = self.declarations.choice(binders.sorts(), index).into_iter();
        let mut choice = Vec::new();
        for variable in &binders.variables {
            choice.push(variable.listed_sort().and_then(|_| listed.next()));
        }
        let (_, values) = self.reopen(terms.closure(number));
        self.run(terms, &values, Some(Op::Deferred(number)), |evaluator| {
            evaluator.chosen_sum(binders, vec![choice], body)
        })
    }

    fn ending(&self, terms: &mut Terms, number: u32) -> Result<Ending> {
        let (code, values) = self.reopen(terms.closure(number));
        self.run(terms, &values, Some(Op::Faulty(number)), |evaluator| evaluator.ending(code))
    }

    fn spelling(&self, closure: &Closure) -> Spelling {
        let code = TermCode(closure.code);
        let (owner, span) = (self.code.owner(code), self.span(code));
        let number = self.code.terms_of(owner).iter().position(|&other| other == code).unwrap_or(0);
        let spelled =
            |variable: &DataVariable| Some((Arc::clone(&variable.name), Arc::clone(&variable.sort.as_ref()?.name)));
        let variables = self.variables_used(code).into_iter().filter_map(spelled).collect();
        let written = &owner.text[(span.start - owner.span.start) as usize..(span.end - owner.span.start) as usize];
        let text = if self.code.is_idle(code) { IDLE } else { written };
        Spelling { place: (Arc::clone(&owner.name), number as u32), text: text.to_owned(), variables }
    }

    fn numbers(&self) -> Vec<i64> {
        self.code.data.numbers()
    }

    fn header(&self, family: usize) -> Span {
        self.headers[family]
    }
}
