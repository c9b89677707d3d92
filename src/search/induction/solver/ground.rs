//! Deciding the assertions together with the instances that have been added so far.

use super::clauses::Clauses;
use super::model::{Instances, Model};
use super::theories::Fuel;
use crate::trusted::induction::checker::{Inference, congruence};
use crate::trusted::induction::logic::{Flaw, Logic, Op, Problem, Term, Variable};
use batsat::{SolverInterface, lbool};

pub struct Ground {
    pub clauses: Clauses,
    pub instances: Instances,
    assertions: Vec<Term>,
}

/// The variables of the `Forall`s that a formula starts with, and what follows them.
pub fn prefix(logic: &Logic, mut formula: Term) -> (Vec<Variable>, Term) {
    let mut variables = Vec::new();
    while let (&Op::Forall(variable), false) = (logic.op(formula), formula.is_negated()) {
        variables.push(variable);
        formula = logic.operands(formula)[0];
    }
    (variables, formula)
}

impl Ground {
    pub fn new(problem: &Problem, fuel: Fuel) -> Result<Ground, Flaw> {
        let clauses = Clauses::new(problem.logic().clone(), fuel);
        let mut ground = Ground { clauses, instances: Instances::default(), assertions: Vec::new() };
        problem.assertions().iter().try_for_each(|&assertion| ground.assert(assertion))?;
        Ok(ground)
    }

    /// The checker accepts a refutation only if it uses no assertions but the problem's.
    pub fn assert(&mut self, formula: Term) -> Result<(), Flaw> {
        self.assertions.push(formula);
        self.clauses.add(&[], &[formula], None)
    }

    /// `values` are for the variables of the formula's `prefix`.
    pub fn instantiate(&mut self, forall: Term, values: Vec<Term>) -> Result<(), Flaw> {
        let mut formula = forall;
        for (variable, &value) in prefix(&self.clauses.logic, forall).0.into_iter().zip(&values) {
            // The rest of the prefix may have been simplified away.
            if formula.is_negated() || *self.clauses.logic.op(formula) != Op::Forall(variable) {
                break;
            }
            let instance = self.clauses.logic.instance(formula, value)?;
            self.clauses.add(&[formula], &[instance], Some(Inference::Instance(formula, value)))?;
            formula = instance;
        }
        self.instances.entry(forall).or_default().push((values, formula));
        Ok(())
    }

    /// `None` if there is no model. Numbers are made whole, and functions functional, only where a model needs it.
    pub fn solve(&mut self) -> Result<Option<Model>, Flaw> {
        loop {
            let clauses = &mut self.clauses;
            let answer = clauses.sat.solve_limited_preserving_trail_th(&mut clauses.theories, &[]);
            if answer == lbool::FALSE {
                return Ok(None);
            } else if answer == lbool::UNDEF || clauses.fuel.is_out() {
                return Err(Flaw::TooLarge);
            }
            let model = Model::read(clauses, &self.assertions, &self.instances);
            clauses.sat.pop_model(&mut clauses.theories);
            if let Some(term) = model.fraction {
                let (multiples, value) = clauses.theories.simplex.cut(term).ok_or(Flaw::Overflow)?;
                let split = clauses.logic.bounded(&multiples, value.floor())?;
                clauses.add(&[], &[split, !split], None)?;
            } else if model.clashes.is_empty() {
                return Ok(Some(model));
            } else {
                model.clashes.iter().try_for_each(|&[left, right]| self.add_congruence(left, right))?;
            }
        }
    }

    fn add_congruence(&mut self, left: Term, right: Term) -> Result<(), Flaw> {
        let mut clause = congruence(&mut self.clauses.logic, left, right)?;
        clause.retain(|&formula| formula != Term::FALSE);
        // Two formulas clash only while both are asserted.
        let premises = if clause.ends_with(&[!left, right]) { vec![left, !right] } else { Vec::new() };
        clause.truncate(clause.len() - premises.len());
        self.clauses.add(&premises, &clause, Some(Inference::Congruence(left, right)))
    }
}
