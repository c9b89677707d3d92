//! Deciding `=` and `~` `under lossy`: classes that trusted code has checked, or a replayed witness.

use super::distinguish::{Inequality, witness};
use super::quotient::{Classes, Mode};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::semantics::lossy::{Class, LossyBisimilarity, LossyStates};
use crate::trusted::term::{FxIndexMap, FxIndexSet, Term, Terms};

pub enum LossyDecision {
    Equal(Box<LossyProof>),
    Different(Box<Inequality>),
}

pub struct LossyProof {
    pub bisimilarity: LossyBisimilarity,
    pub class_count: usize,
    states: LossyStates,
    class_of: Vec<Class>,
}

impl LossyProof {
    /// The terms of each class, from that of the sides on.
    pub fn classes(&self, terms: &mut Terms) -> Vec<FxIndexSet<Term>> {
        let mut classes: FxIndexMap<Class, FxIndexSet<Term>> = FxIndexMap::default();
        for (&class, state) in self.class_of.iter().zip(self.states.terms(terms)) {
            classes.entry(class).or_default().insert(state);
        }
        classes.into_values().collect()
    }
}

pub fn decide(kernel: &mut Kernel, sides: [Term; 2], rooted: bool, progress: &dyn Progress) -> Result<LossyDecision> {
    let states = LossyStates::new(&mut kernel.terms, sides, progress)?;
    let mut classes = Classes::new(kernel, states.linear(), Mode::Lossy)?;
    if !classes.relate(kernel, states.roots(), rooted)? {
        let written = states.terms(&mut kernel.terms);
        let inequality = witness(&mut kernel.terms, &written, states.roots(), &mut classes, sides, rooted)?;
        return Ok(LossyDecision::Different(Box::new(inequality)));
    }
    let class_of: Vec<Class> = states.linear().states().map(|state| classes.of(state)).collect();
    let bisimilarity = states.relate(&mut kernel.terms, &class_of, rooted)?;
    let class_count = classes.partition.blocks();
    Ok(LossyDecision::Equal(Box::new(LossyProof { bisimilarity, class_count, states, class_of })))
}
