//! The reachable states of some terms, and the proof that they solve their linear specification.

use super::Normalizer;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::semantics::exploration::Exploration;
use crate::trusted::term::{FxIndexSet, Linear, Op, State, System, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

enum States {
    ByOperationalRules(Exploration),
    /// The targets of head normal forms.
    ByAxioms(FxIndexSet<Term>),
}

pub struct StateSpace {
    states: States,
    pub linear: Rc<Linear>,
    /// For each term that was asked for: its state, and the theorem that equates the two.
    pub roots: Vec<(State, Theorem)>,
}

/// A linear specification whose names are proved equal to the states of a space.
pub struct Solution {
    pub system: System,
    /// By state, unless the kernel gives them on demand.
    theorems: Option<Vec<Theorem>>,
}

impl StateSpace {
    pub fn term(&self, terms: &mut Terms, state: State) -> Term {
        match &self.states {
            States::ByOperationalRules(exploration) => exploration.term(terms, state),
            States::ByAxioms(states) => states[state as usize],
        }
    }

    /// Says what grew, if this is a limit.
    pub fn explained(&self, terms: &Terms, mut stop: Stop) -> Stop {
        if let (Stop::Limit(limit, _), States::ByOperationalRules(exploration)) = (&mut stop, &self.states)
            && limit.notes.is_empty()
        {
            limit.notes.extend(exploration.what_grew(terms));
        }
        stop
    }

    pub fn terms(&self, terms: &mut Terms) -> Vec<Term> {
        self.linear.states().map(|state| self.term(terms, state)).collect()
    }
}

impl Solution {
    /// The term of the state equals its name.
    pub fn theorem(&self, kernel: &mut Kernel, space: &StateSpace, state: State) -> Result<Theorem> {
        match (&self.theorems, &space.states) {
            (Some(theorems), _) => Ok(theorems[state as usize]),
            (None, States::ByOperationalRules(exploration)) => kernel.explored(exploration, self.system, state),
            (None, States::ByAxioms(_)) => Err(Rejection::Mismatch.into()),
        }
    }
}

impl Normalizer<'_> {
    pub fn explore(&mut self, roots: &[Term]) -> Result<StateSpace> {
        if self.explores_by_axioms {
            return self.explore_by_axioms(roots);
        }
        let exploration = Exploration::new(&mut self.kernel.terms, roots, self.progress)?;
        let (mut opened, mut theorems) = (FxHashMap::default(), FxHashMap::default());
        let mut states = Vec::new();
        for (&root, &state) in roots.iter().zip(exploration.roots()) {
            states.push((state, self.open(root, &mut opened, &mut theorems)?));
        }
        let linear = Rc::clone(exploration.linear());
        Ok(StateSpace { states: States::ByOperationalRules(exploration), linear, roots: states })
    }

    fn explore_by_axioms(&mut self, roots: &[Term]) -> Result<StateSpace> {
        let (mut states, mut opened_roots) = (FxIndexSet::default(), Vec::new());
        for &root in roots {
            let theorem = self.open(root, &mut FxHashMap::default(), &mut FxHashMap::default())?;
            opened_roots.push((states.insert_full(theorem.right()).0 as State, theorem));
        }
        let (mut linear, budget) = (Linear::default(), self.kernel.terms.budget);
        while let Some(&state) = states.get_index(linear.len()) {
            let head = self.head(state)?;
            let steps = self.kernel.terms.steps(head.right()).ok_or(Rejection::NotHeadNormal)?;
            linear.push(steps.into_iter().map(|(label, target)| (label, states.insert_full(target).0 as State)));
            if states.len() > budget.states {
                return Err(Stop::over_budget("states", budget.states));
            }
            self.progress.report("exploring", linear.len(), linear.steps().len());
        }
        Ok(StateSpace { states: States::ByAxioms(states), linear: Rc::new(linear), roots: opened_roots })
    }

    /// Whether a job with so many states is small enough for the axioms.
    pub fn suits_axioms(&self, states: usize) -> bool {
        states <= self.kernel.terms.budget.states_by_axioms as usize || self.explores_by_axioms
    }

    /// Whether its proofs make no term for each state.
    pub fn proves_in_bulk(&self, space: &StateSpace) -> bool {
        !self.suits_axioms(space.linear.len()) && !self.kernel.keeps_log()
    }

    /// Names the states, and proves each equal to its name.
    pub fn prove_linear(&mut self, space: &StateSpace) -> Result<Solution> {
        let system = self.kernel.terms.define(Rc::clone(&space.linear))?;
        let by_axioms = self.suits_axioms(space.linear.len());
        if self.proves_in_bulk(space) {
            return Ok(Solution { system, theorems: None });
        }
        let (mut heads, mut transitions) = (Vec::with_capacity(space.linear.len()), 0);
        for (state, term) in space.linear.states().zip(space.terms(&mut self.kernel.terms)) {
            heads.push(match space.states {
                States::ByAxioms(_) => self.head(term)?,
                States::ByOperationalRules(_) if by_axioms => self.first_steps(term)?,
                States::ByOperationalRules(_) => self.kernel.step(term, None)?,
            });
            transitions += space.linear.row(state).len();
            self.progress.report("proving", heads.len(), transitions);
        }
        Ok(Solution { system, theorems: Some(self.kernel.rsp(system, &heads)?) })
    }

    /// `term = Terms::opened(term)`.
    fn open(
        &mut self,
        term: Term,
        opened: &mut FxHashMap<Term, Term>,
        done: &mut FxHashMap<Term, Theorem>,
    ) -> Result<Theorem> {
        if let Some(&known) = done.get(&term) {
            return Ok(known);
        }
        let theorem = match self.kernel.terms.op(term) {
            _ if self.kernel.terms.opened(term, opened)? == term => self.kernel.reflexivity(term)?,
            Op::Name(_) => {
                let unfolded = self.kernel.definition(term)?;
                let rest = deep(|| self.open(unfolded.right(), opened, done))?;
                self.kernel.transitivity(unfolded, rest)?
            }
            op if op.is_static() => {
                let operands = self.kernel.terms.children(term).to_vec().into_iter();
                let parts = operands
                    .map(|operand| deep(|| self.open(operand, opened, done)))
                    .collect::<Result<Vec<Theorem>>>()?;
                self.kernel.congruence(op, &parts)?
            }
            _ => return Err(Rejection::Mismatch.into()),
        };
        done.insert(term, theorem);
        Ok(theorem)
    }
}
