//! `sum` and `par`: a body, for each choice of values.

use super::evaluator::Evaluator;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::data::tuples;
use crate::trusted::term::{Listing, Op, Term, Value, require_short_lists};
use crate::trusted::theory::code::{Binders, TermCode};
use crate::trusted::theory::data_code::DataCode;
use crate::trusted::theory::receives::Choice;

impl Evaluator<'_> {
    /// A sum that receives is evaluated only for the messages that are sent, and an error in it counts only for
    /// those. So it may be written out only if that shows no error sooner.
    pub(super) fn sum(&mut self, code: TermCode, binders: &Binders, body: TermCode) -> Result<Term> {
        if self.program.site(code).plan.is_none() {
            return self.listed_sum(binders, body);
        }
        if binders.copies <= u128::from(self.terms.budget.most_listed) {
            match self.listed_sum(binders, body) {
                Ok(sum)
                    if self.terms.listing == Listing::Evaluable || self.program.starts_plainly(self.terms, sum)? =>
                {
                    return Ok(sum);
                }
                Ok(_) | Err(Stop::Invalid(_)) => {}
                Err(stop) => return Err(stop),
            }
        }
        Ok(self.enclose(Op::Deferred, code))
    }

    pub(super) fn listed_sum(&mut self, binders: &Binders, body: TermCode) -> Result<Term> {
        let choices = self.all_choices(binders)?;
        let summands = self.instances(choices, body)?;
        Ok(self.terms.sum(summands))
    }

    /// The sum of only those summands that agree with one of the choices.
    pub(super) fn chosen_sum(&mut self, binders: &Binders, chosen: Vec<Choice>, body: TermCode) -> Result<Term> {
        let mut choices = Vec::with_capacity(chosen.len());
        for given in chosen {
            match binders.collections().next() {
                Some(collection) => choices.extend(self.machine().choices(&binders.variables, &given, collection)?),
                None => choices.push(given.into_iter().flatten().collect()),
            }
        }
        let summands = self.instances(choices, body)?;
        Ok(self.terms.sum(summands))
    }

    /// `None` if no operand is left.
    pub(super) fn par(
        &mut self,
        binders: &Binders,
        condition: Option<DataCode>,
        body: TermCode,
    ) -> Result<Option<Term>> {
        let mut kept = Vec::new();
        for values in self.all_choices(binders)? {
            let depth = self.memory.slots.len();
            self.memory.slots.extend(values);
            let is_met = condition.map_or(Ok(true), |condition| self.machine().holds(condition));
            let values = self.memory.slots.split_off(depth);
            kept.extend(is_met?.then_some(values));
        }
        let operands = self.instances(kept, body)?.into_iter();
        Ok(operands.reduce(|left, right| self.terms.make(Op::Parallel, &[left, right])))
    }

    pub(super) fn all_choices(&mut self, binders: &Binders) -> Result<Vec<Vec<Value>>> {
        if binders.size() == 0 {
            return Ok(Vec::new());
        }
        if let Some(error) = binders.endless() {
            return Err(error.into());
        }
        require_short_lists(binders.sorts())?;
        match binders.collections().next() {
            Some(collection) => self.machine().choices(&binders.variables, &[], collection),
            None => Ok(tuples(binders.sorts().map(|sort| self.program.declarations.values(sort)))),
        }
    }

    fn instances(&mut self, choices: Vec<Vec<Value>>, body: TermCode) -> Result<Vec<Term>> {
        let mut instances = Vec::with_capacity(choices.len());
        for values in choices {
            instances.push(self.with(values, body)?);
            self.terms.check_budget()?;
        }
        Ok(instances)
    }
}
