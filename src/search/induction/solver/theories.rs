//! What the SAT solver asks while it runs: whether the atoms that it has made true can hold together.

use super::addresses::{Addresses, Clash};
use super::simplex::{Simplex, Trouble};
use crate::support::limits::Budget;
use crate::trusted::induction::checker::Inference;
use crate::trusted::induction::logic::{Logic, Op, Term};
use batsat::{Lit, Theory, TheoryArg};
use rustc_hash::FxHashMap;
use std::cell::Cell;
use std::rc::Rc;

/// What is left of a budget. It counts steps, never time.
#[derive(Clone)]
pub struct Fuel(Rc<Cell<u64>>, Budget);

impl Fuel {
    /// It also runs out when the job is to stop, which whoever asked has to report.
    pub fn new(work: u64, budget: Budget) -> Fuel {
        Fuel(Rc::new(Cell::new(work)), budget)
    }

    pub fn left(&self) -> u64 {
        self.0.get()
    }

    pub fn heed_budget(&self) {
        if self.1.check_memory().is_err() {
            self.0.set(0);
        }
    }

    pub fn spend(&self, work: u64) {
        self.0.set(self.0.get().saturating_sub(work));
    }

    pub fn is_out(&self) -> bool {
        self.left() == 0
    }
}

#[derive(Clone, Copy)]
enum Atom {
    Bound { unknown: usize, is_upper: bool, value: i128, formula: Term },
    Same([Term; 2]),
    Different([Term; 2]),
}

pub struct Theories {
    pub simplex: Simplex,
    pub addresses: Addresses,
    /// Each conflict as a clause, with the reason why that is valid.
    pub lemmas: Vec<(Vec<Lit>, Inference)>,
    /// By SAT variable.
    atoms: Vec<Option<Atom>>,
    inequalities: FxHashMap<Term, Lit>,
    equations: FxHashMap<([Term; 2], bool), Lit>,
    /// How much of the SAT solver's trail has been taken in.
    seen: usize,
    /// For each decision: `seen`, and the marks of both theories.
    levels: Vec<[usize; 3]>,
    fuel: Fuel,
}

impl Theories {
    pub fn new(fuel: Fuel) -> Theories {
        Theories {
            simplex: Simplex::default(),
            addresses: Addresses::default(),
            lemmas: Vec::new(),
            atoms: Vec::new(),
            inequalities: FxHashMap::default(),
            equations: FxHashMap::default(),
            seen: 0,
            levels: Vec::new(),
            fuel,
        }
    }

    /// From now on, the formula is asserted whenever the literal is true. Gives `None` on overflow.
    pub fn watch(&mut self, logic: &Logic, formula: Term, literal: Lit) -> Option<()> {
        let holds = !formula.is_negated();
        let atom = match (logic.op(formula), logic.operands(formula)) {
            (&Op::AtMost(bound), &[term]) => {
                self.inequalities.insert(formula, literal);
                let value = bound.checked_add(i128::from(!holds))?;
                Atom::Bound { unknown: self.simplex.unknown(logic, term)?, is_upper: holds, value, formula }
            }
            (Op::Equal, &[left, right]) => {
                self.equations.insert(([left, right], holds), literal);
                if holds { Atom::Same([left, right]) } else { Atom::Different([left, right]) }
            }
            _ => return Some(()),
        };
        let index = literal.var().idx() as usize;
        self.atoms.resize(self.atoms.len().max(index + 1), None);
        self.atoms[index] = Some(atom);
        Some(())
    }

    fn take_in(&mut self, trail: &[Lit]) -> Result<(), Option<(Vec<Lit>, Inference)>> {
        while let Some(literal) = trail.get(self.seen) {
            let atom = self.atoms.get(literal.var().idx() as usize).filter(|_| literal.sign());
            match atom.copied().flatten() {
                Some(Atom::Same(ends)) => self.addresses.join(ends).map_err(|clash| self.transitivity(clash))?,
                Some(Atom::Different(ends)) => self.addresses.part(ends).map_err(|clash| self.transitivity(clash))?,
                Some(Atom::Bound { unknown, is_upper, value, formula }) => self
                    .simplex
                    .assert(unknown, is_upper, value, formula)
                    .map_err(|trouble| self.arithmetic(trouble))?,
                None => {}
            }
            self.seen += 1;
        }
        self.simplex.check(self.fuel.left()).map_err(|trouble| self.arithmetic(trouble))
    }

    fn transitivity(&self, Clash(chain): Clash) -> Option<(Vec<Lit>, Inference)> {
        let denied = |left: Term, right: Term, holds| !self.equations[&([left.min(right), left.max(right)], holds)];
        let mut clause: Vec<Lit> = chain.windows(2).map(|pair| denied(pair[0], pair[1], true)).collect();
        clause.push(denied(chain[0], chain[chain.len() - 1], false));
        Some((clause, Inference::Transitivity(chain)))
    }

    fn arithmetic(&self, trouble: Trouble) -> Option<(Vec<Lit>, Inference)> {
        let Trouble::Conflict(multiples) = trouble else { return None };
        let clause = multiples.iter().map(|(_, inequality)| !self.inequalities[inequality]).collect();
        Some((clause, Inference::Arithmetic(multiples)))
    }
}

impl Theory for Theories {
    fn partial_check(&mut self, solver: &mut TheoryArg) {
        if self.fuel.is_out() {
            return;
        }
        let news = (solver.model().len() - self.seen) as u64;
        match self.take_in(solver.model()) {
            Ok(()) => {}
            Err(Some(lemma)) => {
                solver.raise_conflict(&lemma.0, false);
                self.lemmas.push(lemma);
            }
            // The simplex gave up halfway, so its values mean nothing.
            Err(None) => self.fuel.spend(u64::MAX),
        }
        self.fuel
            .spend(1 + 4 * news + std::mem::take(&mut self.simplex.work) + std::mem::take(&mut self.addresses.work));
    }

    fn final_check(&mut self, solver: &mut TheoryArg) {
        self.partial_check(solver);
    }

    fn create_level(&mut self) {
        self.levels.push([self.seen, self.simplex.mark(), self.addresses.mark()]);
    }

    fn pop_levels(&mut self, count: usize) {
        if let Some([seen, simplex, addresses]) = self.levels.drain(self.levels.len() - count..).next() {
            self.seen = seen;
            self.simplex.undo(simplex);
            self.addresses.undo(addresses);
        }
    }

    fn n_levels(&self) -> usize {
        self.levels.len()
    }

    fn explain_propagation(&mut self, _: Lit) -> &[Lit] {
        unreachable!("the theories only report conflicts")
    }
}
