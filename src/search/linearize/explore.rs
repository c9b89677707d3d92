//! The reachable states of a term, as a linear specification.

use super::Linearizer;
use super::packed::{self, Packed};
use crate::support::stack::deep;
use crate::support::stop::{Result, Stop};
use crate::trusted::kernel::Theorem;
use crate::trusted::term::{FxIndexSet, Linear, Op, State, System, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

enum States {
    Terms(FxIndexSet<Term>),
    Packed(Packed),
}

pub struct StateSpace {
    states: States,
    pub linear: Rc<Linear>,
    /// For each term that was asked for: its state, and the theorem that equates the two.
    pub roots: Vec<(State, Theorem)>,
}

impl StateSpace {
    pub fn term(&self, terms: &mut Terms, state: State) -> Term {
        match &self.states {
            States::Terms(states) => states[state as usize],
            States::Packed(packed) => packed.term(terms, state),
        }
    }

    pub fn terms(&self, terms: &mut Terms) -> Vec<Term> {
        self.linear.states().map(|state| self.term(terms, state)).collect()
    }
}

impl Linearizer<'_> {
    /// Breadth first. The result is not yet proved.
    pub fn explore(&mut self, roots: &[Term]) -> Result<StateSpace> {
        self.watch(roots);
        let opened =
            roots.iter().map(|&root| self.open(root, &mut FxHashMap::default())).collect::<Result<Vec<Theorem>>>()?;
        if let [only] = opened[..]
            && let Some((packed, linear)) = packed::explore(self, only.right())?
        {
            return Ok(StateSpace { states: States::Packed(packed), linear: Rc::new(linear), roots: vec![(0, only)] });
        }
        let budget = self.kernel.terms.budget;
        let mut states: FxIndexSet<Term> = FxIndexSet::default();
        let number = |states: &mut FxIndexSet<Term>, term: Term| states.insert_full(term).0 as State;
        let roots = opened.into_iter().map(|theorem| (number(&mut states, theorem.right()), theorem)).collect();
        let (mut linear, mut steps) = (Linear::default(), Vec::new());
        while let Some(&state) = states.get_index(linear.len()) {
            self.steps(state, &mut steps)?;
            linear.push(steps.iter().map(|&(label, target)| (label, number(&mut states, target))));
            self.check_size(states.len(), linear.steps().len(), budget.transitions())?;
            self.progress.report("exploring", linear.len(), linear.steps().len());
        }
        Ok(StateSpace { states: States::Terms(states), linear: Rc::new(linear), roots })
    }

    /// Tells where to look for the cause if states keep growing.
    pub fn watch(&mut self, roots: &[Term]) {
        self.growth.roots.extend(roots);
    }

    /// A limit that is reached because of growing recursion is reported as that.
    pub fn check_size(&mut self, states: usize, transitions: usize, most_transitions: usize) -> Result<()> {
        let terms = &mut self.kernel.terms;
        let within = match terms.check_budget() {
            _ if states > terms.budget.states => Err(Stop::over_budget("states", terms.budget.states)),
            _ if transitions > most_transitions => Err(Stop::over_budget("transitions", most_transitions)),
            other => other,
        };
        within.map_err(|stop| self.growth.explanation(terms).unwrap_or(stop))
    }

    /// Names the states, and proves each equal to its name.
    pub fn prove_linear(&mut self, space: &StateSpace) -> Result<(System, Vec<Theorem>)> {
        let (mut heads, mut transitions) = (Vec::with_capacity(space.linear.len()), 0);
        for state in space.linear.states() {
            let term = space.term(&mut self.kernel.terms, state);
            heads.push(self.head_normal_form(term)?);
            transitions += space.linear.row(state).len();
            self.progress.report("proving", heads.len(), transitions);
        }
        let system = self.kernel.terms.define(Rc::clone(&space.linear))?;
        Ok((system, self.kernel.rsp(system, &heads)?))
    }

    /// Unfolds the names that stand for whole networks or nodes, since no step leads back to such a name.
    fn open(&mut self, term: Term, done: &mut FxHashMap<Term, Theorem>) -> Result<Theorem> {
        if let Some(&known) = done.get(&term) {
            return Ok(known);
        }
        let theorem = match self.kernel.terms.op(term) {
            op if op.is_static() => {
                let operands = self.kernel.terms.children(term).to_vec();
                let parts = operands.into_iter().map(|operand| deep(|| self.open(operand, done)));
                let parts = parts.collect::<Result<Vec<Theorem>>>()?;
                self.kernel.congruence(op, &parts)?
            }
            Op::Name(_) => {
                let unfolded = self.kernel.definition(term)?;
                match self.kernel.terms.op(unfolded.right()) {
                    op if op.is_static() || matches!(op, Op::Name(_) | Op::Deploy(_) | Op::Rec) => {
                        let rest = deep(|| self.open(unfolded.right(), done))?;
                        self.kernel.transitivity(unfolded, rest)?
                    }
                    _ => self.kernel.reflexivity(term)?,
                }
            }
            _ => self.kernel.reflexivity(term)?,
        };
        done.insert(term, theorem);
        Ok(theorem)
    }
}
