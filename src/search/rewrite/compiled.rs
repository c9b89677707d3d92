//! A rule as the e-graph holds it.

use super::task::Citation;
use crate::trusted::rules::{Pattern, Rule, VariableSort};

/// Each does all that the earlier ones do.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effort {
    /// Axioms from left to right, and one way to split each sum.
    Directed,
    /// Also from right to left, except where that fits almost any term and makes something up.
    Sober,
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
