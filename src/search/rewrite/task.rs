//! What a `by` step may use, and what its search gives back.

use crate::support::stop::Rejection;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::RuleSet;
use crate::trusted::term::Term;
use std::rc::Rc;

/// An earlier lemma, as a rule.
#[derive(Clone)]
pub struct Citation {
    pub name: Rc<str>,
    pub theorem: Theorem,
    /// The lemma is `t ~ u`, and its theorem has both sides behind `({}, tau)`.
    pub is_behind_prefix: bool,
}

#[derive(Clone, Default)]
pub struct Permitted {
    pub rules: RuleSet,
    pub lemmas: Vec<Citation>,
}

pub struct Derived {
    pub theorem: Theorem,
    pub lemmas: Vec<Rc<str>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum End {
    /// The rules gave nothing new.
    Saturated,
    OutOfBudget,
    /// egg found the sides equal, and the kernel did not accept its explanation.
    Refused,
}

pub struct Stuck {
    pub end: End,
    pub nodes: usize,
    /// The smallest subterms at which the sides still differ.
    pub remainder: [Term; 2],
    /// The kernel turned down a Fold, or the explanation as a whole.
    pub refusal: Option<Rejection>,
}

pub type Search = Result<Derived, Stuck>;
