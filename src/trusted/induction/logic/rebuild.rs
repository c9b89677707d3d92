//! Making a term from parts that are not trusted, and substitution.

use super::store::Logic;
use super::term::{Flaw, Op, Sort, Term, Variable};
use crate::support::stack::deep;
use rustc_hash::FxHashMap;

impl Logic {
    /// The operands are terms of this store. Nothing else is taken for granted.
    pub fn make(&mut self, op: &Op, operands: &[Term]) -> Result<Term, Flaw> {
        use Sort::{Bool, Int, Loc};
        self.require_room()?;
        let sorts: Vec<Sort> = operands.iter().map(|&operand| self.sort(operand)).collect();
        let all_are = |sort: Sort| sorts.iter().all(|&own| own == sort);
        if operands.iter().zip(&sorts).any(|(operand, &sort)| operand.is_negated() && sort != Bool) {
            return Err(Flaw::IllFormed);
        }
        match (op, &sorts[..]) {
            (Op::And, _) if all_are(Bool) => Ok(self.and(operands.iter().copied())),
            (Op::Equal, [Loc, Loc]) => self.equal(operands[0], operands[1]),
            (Op::AtMost(bound), [Int]) => self.bounded(&[(1, operands[0])], *bound),
            (Op::Forall(variable), [Bool]) => Ok(self.forall(*variable, operands[0])),
            (Op::Variable(variable), []) => self.variable(*variable),
            (Op::Apply(symbol), _) if self.has_symbol(*symbol) && self.declaration(*symbol).parameters == sorts => {
                Ok(self.apply(*symbol, operands))
            }
            (Op::If, [Bool, Int, Int] | [Bool, Loc, Loc]) => Ok(self.choose(operands[0], operands[1], operands[2])),
            (Op::Sum(coefficients, constant), _) if all_are(Int) && coefficients.len() == operands.len() => {
                let multiples: Vec<_> = coefficients.iter().copied().zip(operands.iter().copied()).collect();
                self.sum(&multiples, *constant)
            }
            (Op::Witness, [Bool]) => {
                let (variable, _) = self.as_closed_forall(operands[0])?;
                Ok(self.intern(Op::Witness, operands, variable.1))
            }
            _ => Err(Flaw::IllFormed),
        }
    }

    fn as_closed_forall(&self, formula: Term) -> Result<(Variable, Term), Flaw> {
        match *self.op(formula) {
            Op::Forall(variable) if !formula.is_negated() && self.is_closed(formula) => {
                Ok((variable, self.operands(formula)[0]))
            }
            _ => Err(Flaw::IllFormed),
        }
    }

    /// The body of a closed `Forall`, at a closed term. So no variable is captured.
    pub fn instance(&mut self, forall: Term, value: Term) -> Result<Term, Flaw> {
        let (variable, body) = self.as_closed_forall(forall)?;
        if self.sort(value) != variable.1 || value.is_negated() || !self.is_closed(value) {
            return Err(Flaw::IllFormed);
        }
        self.substitute(body, variable, value, &mut FxHashMap::default())
    }

    fn substitute(
        &mut self,
        term: Term,
        variable: Variable,
        value: Term,
        done: &mut FxHashMap<Term, Term>,
    ) -> Result<Term, Flaw> {
        if !self.has_free(term, variable) {
            return Ok(term);
        } else if *self.op(term) == Op::Variable(variable) {
            return Ok(value);
        } else if let Some(known) = done.get(&term.positive()) {
            return Ok(known.negated_if(term.is_negated()));
        }
        let (op, mut operands) = (self.op(term).clone(), self.operands(term).to_vec());
        for operand in &mut operands {
            *operand = deep(|| self.substitute(*operand, variable, value, done))?;
        }
        let result = self.make(&op, &operands)?;
        done.insert(term.positive(), result);
        Ok(result.negated_if(term.is_negated()))
    }

    /// A term of a store with the same symbols, made again in this one.
    pub(super) fn copy(&mut self, from: &Logic, term: Term, done: &mut FxHashMap<Term, Term>) -> Result<Term, Flaw> {
        if let Some(known) = done.get(&term.positive()) {
            return Ok(known.negated_if(term.is_negated()));
        }
        let mut operands = from.operands(term).to_vec();
        for operand in &mut operands {
            *operand = deep(|| self.copy(from, *operand, done))?;
        }
        let result = self.make(from.op(term), &operands)?;
        done.insert(term.positive(), result);
        Ok(result.negated_if(term.is_negated()))
    }
}
