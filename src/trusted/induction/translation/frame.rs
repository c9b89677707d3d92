//! What an expression is evaluated in.

use super::context::Context;
use super::value::Symbolic;
use crate::support::stop::Result;
use crate::trusted::induction::logic::Term;
use std::rc::Rc;

/// The state and the topology that a formula reads.
pub trait World<'a> {
    /// The call that a node has reached, with its definition as the constructor, and the check of finding that out.
    fn call(&self, context: &mut Context<'a>, address: Term) -> Result<(Symbolic<'a>, Term)>;

    fn link(&self, context: &mut Context<'a>, from: Term, to: Term, is_multi_hop: bool) -> Term;
}

#[derive(Clone, Default)]
pub struct Frame<'a> {
    pub slots: Vec<Symbolic<'a>>,
    pub world: Option<Rc<dyn World<'a> + 'a>>,
    /// The functions that are being evaluated.
    pub calls: Vec<usize>,
}

/// What `acyclic` means where it stands. The first two are for places whose falsity makes the whole formula false.
#[derive(Clone, Copy, PartialEq)]
pub enum Stance {
    /// Its rank rises along the relation, which says more.
    Ranked,
    /// Some rank does. This is only for a formula that is assumed.
    Assumed,
    Refused,
}

impl<'a> Frame<'a> {
    pub fn new(slots: Vec<Symbolic<'a>>, world: Option<Rc<dyn World<'a> + 'a>>) -> Frame<'a> {
        Frame { slots, world, calls: Vec::new() }
    }

    pub fn with(&self, values: impl IntoIterator<Item = Symbolic<'a>>) -> Frame<'a> {
        let mut longer = self.clone();
        longer.slots.extend(values);
        longer
    }
}
