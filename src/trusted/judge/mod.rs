//! The judge: the only maker of `proved` and `refuted`, for `check` and `verify` alike.
//!
//! Each piece of evidence can be made only by the kernel or by the operational rules, and knows what it is
//! about. The judge reads the claim from the script, and holds the one against the other.
//!
//! | Evidence | Shows | Must agree in |
//! |---|---|---|
//! | `Theorem` | `=` or `~` holds | The sides; for `~`, behind `({}, tau)` |
//! | `LossyBisimilarity` | `=` or `~` holds `under lossy` | The sides, and whether it is rooted |
//! | `Difference` | `=` or `~` does not | The sides, with closed terms for network variables; loss; for `~`, it is not about the first step |
//! | `Refinement` | `<=` holds | The sides and the assumption; it covers all assumed topologies |
//! | `Failure` | `<=` does not | The sides and the assumption |
//! | `Coverage` | `<=` or `\|=` holds, or `\|=` does not | The lemma and its values; to hold, it covers all assumed topologies |
//! | `Invariant` | `\|=` holds, `by induction` | The lemma; all that it cites are proved. Nothing else proves such a lemma. |
//! | `Violation` | `\|=` does not | The lemma, with values in its sorts; the script, or, to refute it under `any_size`, one enlarged from it |

mod citing;

pub use citing::Citing;

use super::coverage::{Coverage, Subject};
use super::hunt::Violation;
use super::induction::{Invariant, Solver};
use super::kernel::refinement::Refinement;
use super::kernel::{Kernel, Theorem};
use super::rules::{Grade, Rule, RuleSet};
use super::semantics::difference::Difference;
use super::semantics::game::Failure;
use super::semantics::lossy::LossyBisimilarity;
use super::semantics::modal::Medium;
use super::syntax::ast::Relation;
use super::term::{Kind, Label, Term, Terms, Value};
use super::theory::{Lemma, Theory};
use super::topology::Space;
use crate::support::stop::Rejection::{OpenObligation, OtherClaim};
use crate::support::stop::{Result, require};
use rustc_hash::FxHashSet;
use std::sync::Arc;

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

#[derive(Clone, Copy)]
pub enum Evidence<'a> {
    Theorem(Theorem),
    Lossy(&'a LossyBisimilarity),
    /// With terms for the network variables.
    Difference(&'a Difference, &'a [(u32, Term)]),
    Refinement(&'a Refinement),
    Failure(&'a Failure),
    Coverage(&'a Coverage),
    Violation(&'a Violation),
}

pub struct Judge {
    theory: Arc<Theory>,
    /// By lemma.
    records: Vec<Record>,
}

#[derive(Clone)]
struct Record {
    /// The values of its data variables for which it is proved. A lemma without any has one such list: the empty one.
    proved: FxHashSet<Vec<Value>>,
    is_inductive: bool,
    /// The solver whose word its induction rests on, or that of a lemma which it cites.
    trusts: Option<Solver>,
    is_refuted: bool,
    /// The weakest among its theorems.
    grade: Grade,
    rules: RuleSet,
}

impl Judge {
    pub fn new(theory: Arc<Theory>) -> Judge {
        let record = Record {
            proved: FxHashSet::default(),
            is_inductive: false,
            trusts: None,
            is_refuted: false,
            grade: Grade::Strong,
            rules: RuleSet::default(),
        };
        Judge { records: vec![record; theory.lemmas.len()], theory }
    }

    /// Takes evidence about a lemma, with these values for its data variables. Gives the status of that instance.
    pub fn weigh(
        &mut self,
        kernel: &mut Kernel,
        index: usize,
        values: &[Value],
        evidence: Evidence<'_>,
    ) -> Result<Status> {
        let (theory, terms) = (&*self.theory, &mut kernel.terms);
        let lemma = &theory.lemmas[index];
        // One run refutes a claim at any values of its sorts, even if they are too many to have instances.
        let is_counterexample = matches!(evidence, Evidence::Violation(_)) && !lemma.negated;
        require(is_counterexample || theory.has_instance(terms, lemma, values), OtherClaim)?;
        let is_own_script = |subject: &Subject| Arc::ptr_eq(&subject.theory, &self.theory);
        let is_this_claim = |subject: &Subject| subject.index == index && subject.values() == values;
        let (holds, grade, rules) = match (evidence, lemma.relation) {
            (Evidence::Theorem(theorem), Relation::Rooted | Relation::Branching) => {
                let claimed = equation(theory, terms, lemma, values)?;
                require(theorem.store() == terms.id(), OtherClaim)?;
                require([theorem.left(), theorem.right()] == claimed, OtherClaim)?;
                (true, theorem.grade(), theorem.rules())
            }
            (Evidence::Lossy(related), Relation::Lossy { rooted }) => {
                require(related.store() == terms.id() && related.is_rooted() == rooted, OtherClaim)?;
                require(related.sides() == theory.sides(terms, lemma, values)?, OtherClaim)?;
                (true, Grade::Strong, RuleSet::default())
            }
            (Evidence::Difference(difference, instance), _) => {
                let (medium, rooted) = bisimilarity(lemma.relation).ok_or(OtherClaim)?;
                require(difference.formula().medium == medium, OtherClaim)?;
                let is_network = |term: Term| terms.is(Kind::Network, term) && terms.openness(term) == 0;
                require(instance.iter().all(|&(_, value)| is_network(value)), OtherClaim)?;
                let sides = theory.sides(terms, lemma, values)?.map(|side| terms.instantiate(side, instance));
                require(difference.store() == terms.id() && difference.sides() == sides, OtherClaim)?;
                require(sides.iter().all(|&side| !terms.has_variable(side)), OtherClaim)?;
                // A difference in the first step says nothing about `~`.
                require(rooted || !difference.formula().rooted, OtherClaim)?;
                (false, Grade::Strong, RuleSet::default())
            }
            (Evidence::Refinement(refinement), Relation::Refines) => {
                let claim = theory.claim(terms, lemma, values)?;
                require(*refinement.claim() == claim, OtherClaim)?;
                let space = Space::new(&kernel.manager, &terms.labels, &claim.assumption)?;
                require(space.assumed().within(refinement.topologies())?, OtherClaim)?;
                (true, Grade::Strong, refinement.rules())
            }
            (Evidence::Failure(failure), Relation::Refines) => {
                require(*failure.claim() == theory.claim(terms, lemma, values)?, OtherClaim)?;
                (false, Grade::Strong, RuleSet::default())
            }
            (Evidence::Coverage(coverage), Relation::Refines | Relation::Satisfies) => {
                require(is_own_script(coverage.subject()) && is_this_claim(coverage.subject()), OtherClaim)?;
                let rules = lemma.is_refinement().then_some(Rule::Step).into_iter().collect();
                (coverage.outcome()?.ok_or(OtherClaim)?, Grade::Strong, rules)
            }
            (Evidence::Violation(violation), Relation::Satisfies) => {
                let subject = violation.subject();
                let is_on_more_addresses = is_counterexample && lemma.any_size && subject.theory.enlarges(&self.theory);
                require(is_own_script(subject) || is_on_more_addresses, OtherClaim)?;
                require(is_this_claim(subject), OtherClaim)?;
                require(Subject::with_values(&subject.theory, index, values).is_some(), OtherClaim)?;
                (false, Grade::Strong, RuleSet::default())
            }
            _ => return Err(OtherClaim.into()),
        };
        let record = &mut self.records[index];
        (record.grade, record.rules) = (record.grade.max(grade), record.rules.union(rules));
        if holds == lemma.negated {
            record.is_refuted = true;
            return Ok(Status::Refuted);
        }
        record.proved.insert(values.to_vec());
        Ok(Status::Proved)
    }

    pub fn weigh_invariant(&mut self, index: usize, invariant: &Invariant) -> Result<()> {
        require(invariant.is_about(&self.theory, index), OtherClaim)?;
        let cited = self.theory.lemmas[index].cited();
        require(cited.iter().all(|&cited| self.status(cited) == Status::Proved), OpenObligation)?;
        let trusts = invariant.trusts().or(cited.iter().find_map(|&cited| self.trusts(cited)));
        (self.records[index].is_inductive, self.records[index].trusts) = (true, trusts);
        Ok(())
    }

    pub fn trusts(&self, index: usize) -> Option<Solver> {
        self.records[index].trusts
    }

    /// A lemma is proved once all its instances are. One by induction claims more than its instances show.
    pub fn status(&self, index: usize) -> Status {
        let (record, lemma) = (&self.records[index], &self.theory.lemmas[index]);
        let has_all_instances = record.proved.len() as u128 == lemma.instances();
        if record.is_refuted {
            Status::Refuted
        } else if record.is_inductive || has_all_instances && !lemma.is_by_induction() {
            Status::Proved
        } else {
            Status::Unproved
        }
    }

    /// The rules that the evidence for a lemma used.
    pub fn rules(&self, index: usize) -> RuleSet {
        self.records[index].rules
    }

    /// The weakest among its theorems.
    pub fn grade(&self, index: usize) -> Grade {
        self.records[index].grade
    }
}

/// The bisimilarity that a relation is, and whether it has the root condition.
pub fn bisimilarity(relation: Relation) -> Option<(Medium, bool)> {
    match relation {
        Relation::Rooted => Some((Medium::Reliable, true)),
        Relation::Branching => Some((Medium::Reliable, false)),
        Relation::Lossy { rooted } => Some((Medium::Lossy, rooted)),
        Relation::Refines | Relation::Satisfies => None,
    }
}

/// The sides of the theorem that proves a claim with `=` or `~`.
fn equation(theory: &Theory, terms: &mut Terms, lemma: &Lemma, values: &[Value]) -> Result<[Term; 2]> {
    let sides = theory.sides(terms, lemma, values)?;
    Ok(if lemma.relation == Relation::Rooted { sides } else { sides.map(|side| terms.prefix(Label::TAU, side)) })
}

#[cfg(test)]
mod tests;
