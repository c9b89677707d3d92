//! What can be told about a piece of the script that has, or may have, an error.

use super::Program;
use super::evaluator::Evaluator;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::{Ending, Name, Op, Term, Terms, Value};
use crate::trusted::theory::code::{Template, TermCode};

impl Program {
    /// Whether nothing faulty or deferred comes before the first actions of the term.
    pub(super) fn starts_plainly(&self, terms: &mut Terms, term: Term) -> Result<bool> {
        let operands = match terms.op(term) {
            op if op.is_prefix() => return Ok(true),
            Op::Deferred(_) | Op::Faulty(_) => return Ok(false),
            Op::Name(name) => return self.name_starts_plainly(terms, term, name),
            // The fallback is behind a step.
            Op::Local(_) => 1..2,
            _ => 0..terms.children(term).len(),
        };
        for index in operands {
            if !deep(|| self.starts_plainly(terms, terms.child(term, index)))? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn name_starts_plainly(&self, terms: &mut Terms, term: Term, name: Name) -> Result<bool> {
        if let Some(&known) = terms.plain_starts.get(&term) {
            return Ok(known);
        }
        // The whole definition could hold the very sum that is being written out.
        let start = self.require_ending(terms, name).and_then(|()| self.first_actions(terms, name));
        let is_plain = match start {
            Err(Stop::Invalid(_)) => false,
            start => self.starts_plainly(terms, start?)?,
        };
        terms.plain_starts.insert(term, is_plain);
        Ok(is_plain)
    }
}

impl Evaluator<'_> {
    /// Goes past the prefixes of a process, also those that are errors, as far as the text shows the way.
    pub(super) fn ending(&mut self, code: TermCode) -> Result<Ending> {
        match self.term(code) {
            Err(Stop::Invalid(_)) => {}
            term => return term.map(Ending::Term),
        }
        let program = self.program;
        deep(|| match &program.code.entry(code).template {
            Template::Name(call) => {
                let family = &program.declarations.definitions[call.family].1;
                let mut arguments = Vec::new();
                for (position, &argument) in call.arguments.iter().enumerate() {
                    arguments.push(self.machine().argument(family, position, argument));
                }
                Ok(Ending::FaultyCall(call.family, arguments))
            }
            Template::Send(_, rest) | Template::Receive(_, rest) | Template::Do(_, rest) => self.ending(*rest),
            Template::If(condition, [yes, no]) => {
                let chosen = if self.machine().holds(*condition)? { yes } else { no };
                self.ending(*chosen)
            }
            Template::Let(value, body) => {
                let value = self.machine().value(*value)?;
                self.memory.slots.push(value);
                self.ending(*body)
            }
            Template::Plain(Op::Sum, summands) => {
                self.ending_of_sum(summands.iter().map(|&summand| (Vec::new(), summand)))
            }
            Template::Sum(binders, body) => {
                let choices = self.all_choices(binders)?;
                self.ending_of_sum(choices.into_iter().map(|values| (values, *body)))
            }
            Template::Sense(..) => Ok(Ending::Choice),
            _ => Err(Rejection::IllSorted.into()),
        })
    }

    /// Each summand comes with values for the next slots. One with an error counts as different from all others.
    fn ending_of_sum(&mut self, summands: impl Iterator<Item = (Vec<Value>, TermCode)>) -> Result<Ending> {
        let mut faulty = None;
        for (values, summand) in summands {
            let is_choice = match self.with(values.clone(), summand) {
                Err(Stop::Invalid(_)) => faulty.replace((values, summand)).is_some(),
                term => self.terms.without_choice(term?)? != Some(Term::ZERO),
            };
            if is_choice {
                return Ok(Ending::Choice);
            }
        }
        let (values, only) = faulty.ok_or(Rejection::IllSorted)?;
        self.memory.slots.extend(values);
        self.ending(only)
    }
}
