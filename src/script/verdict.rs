//! What checking a lemma gives.

use crate::search::equivalence::Inequality;
use crate::search::refinement::{Counterexample, Proof};
use crate::support::diagnostic::Diagnostic;
use crate::trusted::kernel::Theorem;
use crate::trusted::kernel::refinement::Claim;
use crate::trusted::rules::RuleSet;
use crate::trusted::term::{FxIndexSet, Term};
use crate::trusted::theory::Lemma;
use num_bigint::BigUint;
use std::rc::Rc;

/// The outcome of checking one lemma.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The kernel built its theorem or, for a negative claim, its witness was replayed.
    Proved,
    /// Its opposite is proved.
    Refuted,
    /// The proof that was given does not work. The claim may still be true.
    Unproved,
    /// A size limit was reached first.
    Limit,
}

impl Status {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Status::Proved => "proved",
            Status::Refuted => "refuted",
            Status::Unproved => "unproved",
            Status::Limit => "limit",
        }
    }
}

pub enum Evidence {
    None,
    Equation {
        theorem: Theorem,
        /// Its steps, in order.
        steps: Vec<Theorem>,
        /// Otherwise the claim is `~`, and all these have their sides behind `({}, tau)`.
        rooted: bool,
    },
    Difference {
        /// Those of the claim, with `instance` filled in, or those of a false step.
        sides: [Term; 2],
        inequality: Box<Inequality>,
        /// Values for `forall` variables.
        instance: Vec<(u32, Term)>,
        is_about_step: bool,
    },
    Refinement(Claim, Box<Proof>),
    Failure(Claim, Box<Counterexample>),
}

pub struct Verdict {
    pub name: Rc<str>,
    pub file: u32,
    pub status: Status,
    pub rules: RuleSet,
    pub lemmas: FxIndexSet<Rc<str>>,
    pub evidence: Evidence,
    /// For a refinement claim: the topologies that meet `under`, and those of them that fail.
    pub topologies: Option<(BigUint, BigUint)>,
    pub diagnostics: Vec<Diagnostic>,
    /// The script was found to be at fault while this lemma was checked.
    pub is_invalid: bool,
}

impl Verdict {
    pub fn new(lemma: &Lemma) -> Verdict {
        Verdict {
            name: Rc::clone(&lemma.name),
            file: lemma.name_span.file,
            status: Status::Unproved,
            rules: RuleSet::default(),
            lemmas: FxIndexSet::default(),
            evidence: Evidence::None,
            topologies: None,
            diagnostics: Vec::new(),
            is_invalid: false,
        }
    }

    /// The only way to `Proved` or `Refuted`: the evidence says whether the relation holds.
    pub fn conclude(&mut self, lemma: &Lemma, evidence: Evidence) {
        let holds = match &evidence {
            Evidence::Equation { theorem, .. } => {
                self.rules = theorem.rules();
                Some(true)
            }
            Evidence::Refinement(_, proof) => {
                self.rules = proof.refinement.rules();
                Some(true)
            }
            Evidence::Difference { is_about_step: false, .. } | Evidence::Failure(..) => Some(false),
            Evidence::Difference { .. } | Evidence::None => None,
        };
        self.status = holds
            .map_or(Status::Unproved, |holds| if holds == lemma.negated { Status::Refuted } else { Status::Proved });
        self.evidence = evidence;
        if self.status == Status::Refuted && self.diagnostics.is_empty() {
            let label = match self.evidence {
                Evidence::Equation { .. } => "the sides are equal",
                Evidence::Refinement(..) => "it refines on every topology",
                Evidence::Failure(..) => "it fails on some topology",
                _ => "the sides differ",
            };
            self.diagnostics
                .push(Diagnostic::error(format!("lemma `{}` is false", lemma.name)).at(lemma.claim_span, label));
        }
    }

    /// The names used: axioms, then lemmas.
    pub fn used(&self) -> Vec<&str> {
        self.rules.names().into_iter().chain(self.lemmas.iter().map(|name| &**name)).collect()
    }
}
