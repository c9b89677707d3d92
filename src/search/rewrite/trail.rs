//! How theorems were made, so that a proof can be taken apart into single steps. A replay leaves its own trail: the
//! kernel's log is kept only at times, and a verdict names the same rules with it and without.

use super::task::Derived;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::term::{FxIndexMap, FxIndexSet, Op, Term, Terms};
use rustc_hash::FxHashMap;
use std::collections::BTreeMap;
use std::rc::Rc;

/// A longer proof is not taken apart.
const MOST_STEPS: usize = 1000;
const MOST_LOGGED: usize = 5000;

#[derive(Clone)]
pub enum Origin {
    Use(Rc<Derived>),
    Symmetry(Theorem),
    Transitivity(Theorem, Theorem),
    Congruence(Op, Rc<[Theorem]>),
}

/// By the two sides. The first origin is kept, so none leads back to itself.
#[derive(Default)]
pub struct Trail {
    origins: FxHashMap<[Term; 2], Origin>,
    steps: FxHashMap<[Term; 2], Rc<[Step]>>,
}

/// One use of one rule, in its context. The kernel is asked for the context only if the step is kept.
#[derive(Clone)]
pub struct Step {
    pub from: Term,
    pub to: Term,
    /// In either direction.
    way: Rc<Way>,
}

enum Way {
    Use(Rc<Derived>),
    /// `inner` rewrites the operand at `index`. In a sum, `sibling` holds all other summands.
    Inside {
        op: Op,
        index: usize,
        sibling: Option<Term>,
        inner: Step,
    },
}

impl Trail {
    /// The expansion of a node counts as one step, and so does any rule with a premise. The log has the names of the
    /// lemmas, so the trail has none.
    pub fn from_log(kernel: &Kernel, proof: Theorem) -> Option<Trail> {
        let (mut pending, mut by_age) = (vec![proof], BTreeMap::new());
        while let Some(theorem) = pending.pop() {
            if theorem.is_trivial() || by_age.contains_key(&theorem.number()) {
                continue;
            }
            let is_node = matches!(kernel.terms.op(theorem.left()), Op::Deploy(_));
            let (origin, premises) = match *kernel.inference(theorem.number())? {
                Inference::Symmetry(premise) if !is_node => (Origin::Symmetry(premise), vec![premise]),
                Inference::Transitivity(first, second) if !is_node => {
                    (Origin::Transitivity(first, second), vec![first, second])
                }
                Inference::Congruence(op, ref parts) => (Origin::Congruence(op, parts[..].into()), parts.to_vec()),
                _ => (Origin::Use(Rc::new(Derived { theorem, lemmas: Vec::new() })), Vec::new()),
            };
            by_age.insert(theorem.number(), (theorem, origin));
            pending.extend(premises);
            if by_age.len() > MOST_LOGGED {
                return None;
            }
        }
        let mut trail = Trail::default();
        by_age.into_values().for_each(|(theorem, origin)| _ = trail.note(theorem, origin));
        Some(trail)
    }

    pub fn origin(&self, theorem: Theorem) -> Option<Origin> {
        self.origins.get(&[theorem.left(), theorem.right()]).cloned()
    }

    fn note(&mut self, theorem: Theorem, origin: Origin) -> Theorem {
        if !theorem.is_trivial() {
            self.origins.entry([theorem.left(), theorem.right()]).or_insert(origin);
        }
        theorem
    }

    pub fn used(&mut self, derived: &Rc<Derived>) -> Theorem {
        self.note(derived.theorem, Origin::Use(Rc::clone(derived)))
    }

    pub fn symmetry(&mut self, kernel: &mut Kernel, premise: Theorem) -> Result<Theorem> {
        Ok(self.note(kernel.symmetry(premise)?, Origin::Symmetry(premise)))
    }

    pub fn transitivity(&mut self, kernel: &mut Kernel, first: Theorem, second: Theorem) -> Result<Theorem> {
        Ok(self.note(kernel.transitivity(first, second)?, Origin::Transitivity(first, second)))
    }

    pub fn congruence(&mut self, kernel: &mut Kernel, op: Op, premises: &[Theorem]) -> Result<Theorem> {
        match premises {
            [only] if op == Op::Sum => Ok(*only),
            _ => Ok(self.note(kernel.congruence(op, premises)?, Origin::Congruence(op, premises.into()))),
        }
    }

    /// From the left side to the right one, past no term twice. `None` if they are too many.
    pub fn steps(&mut self, terms: &mut Terms, theorem: Theorem) -> Option<Rc<[Step]>> {
        let sides = [theorem.left(), theorem.right()];
        if theorem.is_trivial() {
            return Some(Rc::new([]));
        }
        if let Some(known) = self.steps.get(&sides) {
            return Some(Rc::clone(known));
        }
        let steps = without_loops(sides[0], deep(|| self.all_steps(terms, theorem))?);
        (steps.len() <= MOST_STEPS).then(|| Rc::clone(self.steps.entry(sides).or_insert(steps.into())))
    }

    fn all_steps(&mut self, terms: &mut Terms, theorem: Theorem) -> Option<Vec<Step>> {
        Some(match self.origin(theorem)? {
            Origin::Use(derived) => vec![Step::of(derived)],
            Origin::Symmetry(premise) => self.steps(terms, premise)?.iter().rev().map(Step::reversed).collect(),
            Origin::Transitivity(first, second) => [self.steps(terms, first)?, self.steps(terms, second)?].concat(),
            Origin::Congruence(op, premises) => {
                let mut operands: Vec<Term> = premises.iter().map(|premise| premise.left()).collect();
                let mut steps = Vec::new();
                for (index, &premise) in premises.iter().enumerate() {
                    let inner = self.steps(terms, premise).filter(|inner| steps.len() + inner.len() <= MOST_STEPS)?;
                    steps.extend(inner.iter().map(|step| step.inside(terms, op, &operands, index)));
                    operands[index] = premise.right();
                }
                steps
            }
        })
    }
}

fn without_loops(start: Term, steps: Vec<Step>) -> Vec<Step> {
    let mut arrivals: FxIndexMap<Term, Option<Step>> = FxIndexMap::from_iter([(start, None)]);
    for step in steps {
        match arrivals.get_index_of(&step.to) {
            Some(visited) => arrivals.truncate(visited + 1),
            None => _ = arrivals.insert(step.to, Some(step)),
        }
    }
    arrivals.into_values().flatten().collect()
}

impl Step {
    pub fn of(derived: Rc<Derived>) -> Step {
        Step { from: derived.theorem.left(), to: derived.theorem.right(), way: Rc::new(Way::Use(derived)) }
    }

    pub fn reversed(&self) -> Step {
        Step { from: self.to, to: self.from, way: Rc::clone(&self.way) }
    }

    /// The same step in the place of `operands[index]`.
    pub fn inside(&self, terms: &mut Terms, op: Op, operands: &[Term], index: usize) -> Step {
        let mut others = operands[..index].iter().chain(&operands[index + 1..]).copied();
        let (index, sibling) = if op == Op::Sum { (0, Some(terms.sum(others))) } else { (index, others.next()) };
        let [from, to] = [self.from, self.to].map(|own| match sibling {
            None => terms.make(op, &[own]),
            Some(sibling) if index == 0 => terms.make(op, &[own, sibling]),
            Some(sibling) => terms.make(op, &[sibling, own]),
        });
        Step { from, to, way: Rc::new(Way::Inside { op, index, sibling, inner: self.clone() }) }
    }

    /// The instance of a rule that it uses.
    pub fn instance(&self) -> &Rc<Derived> {
        let mut step = self;
        loop {
            match &*step.way {
                Way::Use(derived) => return derived,
                Way::Inside { inner, .. } => step = inner,
            }
        }
    }

    fn theorem(&self, kernel: &mut Kernel) -> Result<Theorem> {
        let theorem = match &*self.way {
            Way::Use(derived) => derived.theorem,
            Way::Inside { op, index, sibling, inner } => {
                let mut premises = Vec::from_iter(sibling.map(|sibling| kernel.reflexivity(sibling)).transpose()?);
                premises.insert(*index, deep(|| inner.theorem(kernel))?);
                kernel.congruence(*op, &premises)?
            }
        };
        if theorem.left() == self.from { Ok(theorem) } else { kernel.symmetry(theorem) }
    }
}

/// The steps follow one another from `start`.
pub fn proved(kernel: &mut Kernel, start: Term, steps: &[Step]) -> Result<Derived> {
    let mut theorem = kernel.reflexivity(start)?;
    let mut lemmas = FxIndexSet::default();
    for step in steps {
        let next = step.theorem(kernel)?;
        theorem = kernel.transitivity(theorem, next)?;
        lemmas.extend(step.instance().lemmas.iter().cloned());
    }
    Ok(Derived { theorem, lemmas: lemmas.into_iter().collect() })
}
