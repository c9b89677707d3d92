//! A rule as the e-graph holds it.

use super::task::Citation;
use crate::trusted::rules::{Pattern, Rule, VariableSort};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Effort {
    /// Axioms from left to right, and one way to split each sum.
    Directed,
    /// Both directions, and many ways.
    Wide,
}

pub enum Source {
    Axiom(Rule),
    /// Unfolding a `net` name, which is always free.
    Definition,
    /// With the `forall` variable, and the binders above it, that each pattern variable stands for.
    Lemma(Citation, Vec<(u32, u32)>),
}

/// One direction of a rule.
pub struct Compiled {
    pub source: Source,
    pub pattern: Pattern,
    pub sorts: Vec<VariableSort>,
    pub needs: Effort,
}
