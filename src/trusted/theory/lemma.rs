//! Checked lemmas: their claims, and the proofs that are written for them.

use super::code::TermCode;
use super::data_code::{DataCode, LinkCode};
use crate::support::diagnostic::Span;
use crate::trusted::rules::RuleSet;
use crate::trusted::syntax::ast::Relation;
use crate::trusted::term::Sort;
use std::sync::Arc;

/// What follows `by`.
#[derive(Clone, Default)]
pub struct Hints {
    pub rules: RuleSet,
    /// Indices of lemmas. Only a refinement cites itself or later ones.
    pub lemmas: Vec<usize>,
    pub span: Span,
}

pub enum Method {
    /// One step, with its hints if it has any.
    Step(Option<Hints>),
    Chain(TermCode, Vec<ChainStep>),
    /// With the indices of the earlier lemmas that it cites.
    Induction(Vec<usize>),
}

pub struct ChainStep {
    pub rooted: bool,
    pub term: TermCode,
    pub hints: Option<Hints>,
}

/// A constraint after `under`.
pub enum Assumed {
    Links(Vec<LinkCode>),
    /// These links, with all others between different addresses down.
    Only(Vec<LinkCode>),
}

pub struct Lemma {
    pub name: Arc<str>,
    pub name_span: Span,
    pub claim_span: Span,
    /// The data variables after `forall`. The claim is made for all their values.
    pub parameters: Vec<(Arc<str>, Sort)>,
    /// For `|=`, the right side is `0`.
    pub sides: [TermCode; 2],
    pub formula: Option<DataCode>,
    pub relation: Relation,
    pub negated: bool,
    pub under: Vec<Assumed>,
    pub symmetric: bool,
    /// On the declared addresses, `under` says this too.
    pub connected: bool,
    pub lossy: bool,
    /// The claim is also about any further addresses. Its method is then `Induction`.
    pub any_size: bool,
    pub method: Method,
}

impl Lemma {
    pub fn cited(&self) -> Vec<usize> {
        let hints: Vec<&Option<Hints>> = match &self.method {
            Method::Induction(cited) => return cited.clone(),
            Method::Step(hints) => vec![hints],
            Method::Chain(_, steps) => steps.iter().map(|step| &step.hints).collect(),
        };
        hints.into_iter().flatten().flat_map(|hints| hints.lemmas.iter().copied()).collect()
    }

    /// How many choices of values its data variables have, or `u128::MAX` if there are more.
    pub fn instances(&self) -> u128 {
        self.parameters.iter().map(|(_, sort)| sort.size.listed).fold(1, u128::saturating_mul)
    }

    pub fn is_by_induction(&self) -> bool {
        matches!(self.method, Method::Induction(_))
    }

    pub fn is_refinement(&self) -> bool {
        self.relation == Relation::Refines
    }

    /// `=` or `~`, or their negation, but not `under lossy`.
    pub fn is_equation(&self) -> bool {
        matches!(self.relation, Relation::Rooted | Relation::Branching)
    }
}
