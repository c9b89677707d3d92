//! An equation to be proved, and what shows it false.

use super::verdict::Evidence;
use crate::search::equivalence::Inequality;
use crate::trusted::term::Term;

#[derive(Clone, Copy)]
pub struct Goal {
    pub sides: [Term; 2],
    pub rooted: bool,
}

pub struct Disproof {
    pub sides: [Term; 2],
    pub inequality: Box<Inequality>,
    pub instance: Vec<(u32, Term)>,
}

impl Disproof {
    pub fn evidence(self, is_about_step: bool) -> Evidence {
        Evidence::Difference { sides: self.sides, inequality: self.inequality, instance: self.instance, is_about_step }
    }
}
