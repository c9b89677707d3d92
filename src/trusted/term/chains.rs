//! The call that a process has reached: the one that ends it, if it is a plain chain of prefixes.
//!
//! The answer is that for the process with all its sums written out, whether or not they are.

use super::{FxIndexSet, Instance, Op, Term, Terms, Value};
use crate::support::limits::SUM_INSTANCES;
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use crate::support::wording::grouped;

/// Its multiples are spread over all of a sort that is too large to go through.
const SCATTER: u64 = 0x9e37_79b9_7f4a_7c15;

/// How a chain of prefixes ends.
#[derive(PartialEq)]
pub enum Ending {
    Term(Term),
    /// A call of this definition that cannot be made, as some of its arguments are errors.
    FaultyCall(usize, Vec<Result<Value>>),
    Choice,
}

impl Terms {
    /// `Ending::Term` is never a prefix, a sum, deferred or faulty.
    #[inline]
    pub fn ending(&mut self, mut process: Term) -> Result<Ending> {
        loop {
            process = match self.op(process) {
                Op::Send(_) | Op::Receive(_) | Op::Do(_) | Op::Silent => self.child(process, 0),
                Op::Sense(_) => return Ok(Ending::Choice),
                Op::Sum | Op::Deferred(_) => match self.without_choice(process)? {
                    Some(chain) => chain,
                    None => return Ok(Ending::Choice),
                },
                Op::Faulty(closure) => match self.definitions().ending(self, closure)? {
                    Ending::Term(rest) => rest,
                    other => return Ok(other),
                },
                _ => return Ok(Ending::Term(process)),
            };
        }
    }

    /// For display: the call, if the term shows it as it stands.
    pub fn call_shown(&self, mut process: Term) -> Option<&Instance> {
        while matches!(self.op(process), Op::Send(_) | Op::Receive(_) | Op::Do(_) | Op::Silent) {
            process = self.child(process, 0);
        }
        if let Op::Name(name) = self.op(process) { Some(self.signature.name_instance(name)) } else { None }
    }

    /// The term with its sums written out, if each has at most one summand. It does not look into a network.
    pub fn without_choice(&mut self, term: Term) -> Result<Option<Term>> {
        if let Some(&known) = self.chains.get(&term) {
            return Ok(known);
        }
        let chain = match self.op(term) {
            Op::Sense(_) | Op::Prefix(_) => return Ok(None),
            op @ (Op::Send(_) | Op::Receive(_) | Op::Do(_) | Op::Silent) => {
                let rest = deep(|| self.without_choice(self.child(term, 0)))?;
                return Ok(rest.map(|rest| self.make(op, &[rest])));
            }
            Op::Sum => self.sole_summand_of_sum(term)?,
            Op::Deferred(closure) => self.sole_instance(closure)?,
            _ => return Ok(Some(term)),
        };
        self.chains.insert(term, chain);
        Ok(chain)
    }

    fn sole_summand_of_sum(&mut self, sum: Term) -> Result<Option<Term>> {
        let mut sole = Term::ZERO;
        for index in 0..self.children(sum).len() {
            let Some(joined) = self.joined(sole, self.child(sum, index))? else { return Ok(None) };
            sole = joined;
        }
        Ok(Some(sole))
    }

    fn sole_instance(&mut self, closure: u32) -> Result<Option<Term>> {
        let definitions = self.definitions();
        let (size, mut sole) = (definitions.size(self.closure(closure))?, Term::ZERO);
        let mut error = None;
        for count in 0..size.min(SUM_INSTANCES) as u64 {
            let index = match count % 2 {
                _ if size <= SUM_INSTANCES => count,
                0 => count / 2,
                _ => (u128::from(count.wrapping_mul(SCATTER)) % size) as u64,
            };
            let is_choice = match definitions.instance(self, closure, index as usize) {
                Err(own @ Stop::Invalid(_)) => error.replace(own).is_some(),
                summand => match self.joined(sole, summand?)? {
                    Some(joined) => {
                        sole = joined;
                        false
                    }
                    None => true,
                },
            };
            // A summand with an error counts as different from all others.
            if is_choice || error.is_some() && sole != Term::ZERO {
                return Ok(None);
            }
            self.check_budget()?;
        }
        if let Some(error) = error {
            return Err(error);
        }
        if size > SUM_INSTANCES {
            return Err(Stop::limit(
                format!(
                    "{} values do not tell whether a node that waits in a `sum` has a choice",
                    grouped(SUM_INSTANCES)
                ),
                "`at` and `l.x` look through a chain of prefixes; give the `sum` a name with `proc`, and call that",
            ));
        }
        Ok(Some(sole))
    }

    /// `sole + summand`, unless that is a choice.
    fn joined(&mut self, sole: Term, summand: Term) -> Result<Option<Term>> {
        Ok(match deep(|| self.without_choice(summand))? {
            Some(own) if own == Term::ZERO || own == sole => Some(sole),
            Some(own) if sole == Term::ZERO => Some(own),
            Some(own) if self.op(own) == self.op(sole) && self.holds_deferred([own, sole]) => {
                return Err(Stop::limit(
                    "whether two summands are one network depends on a `sum` that is not written out",
                    "a formula reads the nodes of a network without `+` around it; write the summand once",
                ));
            }
            _ => None,
        })
    }

    fn holds_deferred(&self, terms: [Term; 2]) -> bool {
        let mut subterms = FxIndexSet::from_iter(terms);
        self.add_subterms(&mut subterms);
        subterms.into_iter().any(|term| matches!(self.op(term), Op::Deferred(_)))
    }
}
