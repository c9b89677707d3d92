//! A record of where each premise was asked, for the warnings. It makes no term, and no verdict depends on it.

use crate::trusted::induction::logic::Term;
use crate::trusted::theory::data_code::DataCode;

/// One evaluation of the left side of an `implies`, of the relation of an `acyclic`, or of whether a collection that
/// is ranged over has a member.
pub struct Premise {
    pub code: DataCode,
    /// All are true if it is reached, and is true. The variables of the quantifiers around it are free in them.
    pub conditions: Vec<Term>,
}

#[derive(Default)]
pub struct Premises {
    /// Those under which the present expression is evaluated.
    pub conditions: Vec<Term>,
    asked: Vec<Premise>,
}

impl Premises {
    pub fn note(&mut self, code: DataCode, truth: Term) {
        self.asked.push(Premise { code, conditions: [&self.conditions[..], &[truth]].concat() });
    }

    /// Those since the last call.
    pub fn take(&mut self) -> Vec<Premise> {
        std::mem::take(&mut self.asked)
    }
}
