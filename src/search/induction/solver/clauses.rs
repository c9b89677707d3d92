//! Formulas as clauses of the SAT solver.
//!
//! A formula and its negation have a variable each, which says "this is asserted". A false variable asserts nothing,
//! so the theories hear only of the atoms that an assignment needs. A choice between terms has a variable too,
//! which says that an asserted atom mentions it.

use super::theories::{Fuel, Theories};
use crate::trusted::induction::checker::{Inference, definition};
use crate::trusted::induction::logic::{Flaw, Logic, Op, Sort, Term};
use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use rustc_hash::{FxHashMap, FxHashSet};

/// Adding a clause or a variable costs about as much as this many steps of a search.
const COST_OF_ADDING: u64 = 30;

pub struct Learning {
    pub learnt: Vec<Vec<Lit>>,
    fuel: Fuel,
}

impl Callbacks for Learning {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.fuel.spend(COST_OF_ADDING + 4 * clause.len() as u64);
        self.fuel.heed_budget();
        self.learnt.push(clause.to_vec());
    }

    fn stop(&self) -> bool {
        self.fuel.is_out()
    }
}

pub struct Clauses {
    pub logic: Logic,
    pub sat: batsat::Solver<Learning>,
    pub theories: Theories,
    pub fuel: Fuel,
    /// Each with the inference that gives it, unless the checker has it anyway.
    pub given: Vec<(Vec<Lit>, Option<Inference>)>,
    /// By variable.
    pub meanings: Vec<Term>,
    /// For a `Forall`, the negation of its body at its witness. For a choice, its two equations.
    pub consequences: FxHashMap<Term, Vec<Term>>,
    /// By `Term::index`.
    literals: Vec<Option<Lit>>,
    /// These have a variable, and no clauses yet.
    pending: Vec<Term>,
    /// The applications whose bounds have been added.
    bounded: FxHashSet<Term>,
}

impl Clauses {
    pub fn new(logic: Logic, fuel: Fuel) -> Clauses {
        let options = SolverOpts { min_learnts_lim: 5000, ..SolverOpts::default() };
        Clauses {
            logic,
            sat: batsat::Solver::new(options, Learning { learnt: Vec::new(), fuel: fuel.clone() }),
            theories: Theories::new(fuel.clone()),
            fuel,
            given: Vec::new(),
            meanings: Vec::new(),
            consequences: FxHashMap::default(),
            literals: Vec::new(),
            pending: Vec::new(),
            bounded: FxHashSet::default(),
        }
    }

    /// While the SAT solver holds an assignment.
    pub fn is_asserted(&self, formula: Term) -> bool {
        self.existing(formula).is_some_and(|literal| self.sat.raw_value_lit(literal) == lbool::TRUE)
    }

    /// If all premises are asserted, so is one of the conclusions.
    pub fn add(&mut self, premises: &[Term], conclusions: &[Term], reason: Option<Inference>) -> Result<(), Flaw> {
        self.fuel.heed_budget();
        self.push(premises, conclusions, reason);
        while let Some(term) = self.pending.pop() {
            self.encode(term)?;
        }
        Ok(())
    }

    fn push(&mut self, premises: &[Term], conclusions: &[Term], reason: Option<Inference>) {
        self.fuel.spend(COST_OF_ADDING);
        let mut clause: Vec<Lit> = premises.iter().map(|&premise| !self.literal(premise)).collect();
        clause.extend(conclusions.iter().map(|&conclusion| self.literal(conclusion)));
        self.sat.add_clause_reuse(&mut clause.clone());
        self.given.push((clause, reason));
    }

    fn existing(&self, term: Term) -> Option<Lit> {
        *self.literals.get(term.index())?
    }

    fn literal(&mut self, term: Term) -> Lit {
        if let Some(known) = self.existing(term) {
            return known;
        }
        self.fuel.spend(COST_OF_ADDING);
        let literal = Lit::new(self.sat.new_var(lbool::FALSE, true), true);
        self.literals.resize(2 * self.logic.size(), None);
        self.literals[term.index()] = Some(literal);
        self.meanings.push(term);
        self.pending.push(term);
        if self.existing(!term).is_some() {
            self.push(&[term, !term], &[], None);
        }
        literal
    }

    fn encode(&mut self, term: Term) -> Result<(), Flaw> {
        let operands = self.logic.operands(term).to_vec();
        match (self.logic.op(term), term.is_negated()) {
            (Op::And, false) => operands.iter().for_each(|&conjunct| self.push(&[term], &[conjunct], None)),
            (Op::And, true) => self.push(&[term], &operands.iter().map(|&part| !part).collect::<Vec<_>>(), None),
            (Op::Forall(_), false) => {}
            (Op::Forall(_), true) => {
                let witness = self.logic.make(&Op::Witness, &[!term])?;
                let failure = !self.logic.instance(!term, witness)?;
                self.consequences.insert(term, vec![failure]);
                self.push(&[term], &[failure], Some(Inference::Witness(!term)));
            }
            (Op::If, _) => {
                let cases = definition(&mut self.logic, term)?;
                self.push(&[term], &[operands[0], !operands[0]], None);
                for case in &cases {
                    self.push(&[term, !case[0]], &[case[1]], None);
                }
                self.consequences.insert(term, cases.iter().map(|case| case[1]).collect());
            }
            _ => self.encode_atom(term, operands)?,
        }
        Ok(())
    }

    fn encode_atom(&mut self, atom: Term, mut parts: Vec<Term>) -> Result<(), Flaw> {
        let literal = self.literal(atom);
        self.theories.watch(&self.logic, atom, literal).ok_or(Flaw::Overflow)?;
        let mut seen = FxHashSet::default();
        while let Some(part) = parts.pop() {
            match self.logic.op(part) {
                _ if !seen.insert(part) => {}
                Op::If => self.push(&[atom], &[part], None),
                Op::Witness => {}
                _ => {
                    parts.extend(self.logic.operands(part));
                    if self.logic.sort(part) == Sort::Int && self.bounded.insert(part) {
                        definition(&mut self.logic, part)?.iter().for_each(|bound| self.push(&[], bound, None));
                    }
                }
            }
        }
        Ok(())
    }
}
