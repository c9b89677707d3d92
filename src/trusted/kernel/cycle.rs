//! Refinements that cite each other: all hold, or none is concluded.
//!
//! On each topology, add the pairs of all the claims to the greatest refinement. A step may be answered by any of them.
//! But a claim has *duties* that a cycle does not discharge: that all its steps are answered, and that each owed action
//! is reached. It may pass a duty to a case, or an owed action along a `tau` step, only on topologies where the other
//! claim has discharged it already. That is a least fixed point, so each chain ends at a claim that does the work.

use super::Kernel;
use super::premises::{Cited, Ground, Premises, Source};
use super::refinement::Refinement;
use super::unfolding::Unfolding;
use crate::support::stop::{Rejection, Result};
use crate::support::sweep::Worklist;
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::{FxIndexMap, Step, Terms};
use crate::trusted::topology::{Set, Space};

/// The instances of a lemma, with what they cite.
pub struct Member {
    pub claims: Vec<Claim>,
    pub cited: Cited,
    /// The places of the members that it cites.
    pub assumed: Vec<usize>,
}

/// Claims are numbered through all members, also in `Source::Assumed`.
pub struct Cycle {
    /// One for each claim, if no duty is open.
    pub refinements: Option<Vec<Refinement>>,
    pub unfoldings: Vec<Unfolding>,
    /// By the number of a claim.
    pub duties: FxIndexMap<(usize, Duty), Discharge>,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Duty {
    AnswerSteps,
    /// To reach the action of this summand of the spec.
    Pay(Step),
}

pub struct Discharge {
    pub open: Set,
    /// The claims that the duty was passed to, each with the topologies that it closed.
    pub passed_to: Vec<Ground>,
}

/// A duty, by its place, that may be passed to another claim on these topologies.
struct Handover {
    duty: usize,
    topologies: Set,
}

impl Kernel {
    pub fn refines_together(&mut self, members: &[Member]) -> Result<Cycle> {
        let mut numbered: Vec<Vec<(usize, &Claim)>> = Vec::new();
        let mut claims: Vec<&Claim> = Vec::new();
        for member in members {
            numbered.push((claims.len()..).zip(&member.claims).collect());
            claims.extend(&member.claims);
        }
        let mut unfoldings = Vec::new();
        for member in members {
            let assumed = member.assumed.iter().map(|&place| numbered.get(place).ok_or(Rejection::IllSorted));
            let assumed: Vec<_> = assumed.collect::<std::result::Result<_, _>>()?;
            let premises = Premises::new(&mut self.terms, &member.cited, assumed.into_iter().flatten().copied())?;
            for claim in &member.claims {
                unfoldings.push(self.unfolding(claim, &premises)?);
            }
        }
        let duties = discharged(&self.terms, &unfoldings)?;
        let refinement = |(claim, unfolding): (&Claim, &Unfolding)| Refinement {
            claim: claim.clone(),
            topologies: unfolding.sides.view_space().assumed().clone(),
            rules: RuleSet::default().with(Rule::Step),
        };
        let is_closed = duties.values().all(|duty| duty.open.is_empty());
        let refinements = is_closed.then(|| claims.into_iter().zip(&unfoldings).map(refinement).collect());
        Ok(Cycle { refinements, unfoldings, duties })
    }
}

fn discharged(terms: &Terms, unfoldings: &[Unfolding]) -> Result<FxIndexMap<(usize, Duty), Discharge>> {
    let mut duties = FxIndexMap::default();
    // By the duty that would take them over.
    let mut handovers: FxIndexMap<(usize, Duty), Vec<Handover>> = FxIndexMap::default();
    for (claim, unfolding) in unfoldings.iter().enumerate() {
        let mut add = |duty: Duty, open: Set, ways: &[Ground]| {
            let (place, _) = duties.insert_full((claim, duty), Discharge { open, passed_to: Vec::new() });
            for Ground { source, topologies } in ways {
                if let Source::Assumed(other) = *source {
                    let handover = Handover { duty: place, topologies: topologies.clone() };
                    handovers.entry((other, duty)).or_default().push(handover);
                }
            }
        };
        add(Duty::AnswerSteps, unfolding.unanswered()?, &unfolding.cases);
        for owed in &unfolding.owed {
            let mut ways = unfolding.cases.clone();
            for payment in owed.payments.iter().filter(|payment| payment.is_silent) {
                for ground in unfolding.grounds_of(payment.next) {
                    ways.push(Ground { source: ground.source, topologies: ground.topologies.and(&payment.exists)? });
                }
            }
            add(Duty::Pay(owed.summand), unfolding.unpaid(owed)?, &ways);
        }
    }

    let space = |claim: usize| unfoldings[claim].sides.view_space();
    let mut changed = Worklist::descending(0..duties.len());
    while let Some(place) = changed.next() {
        let (other, duty) = duties.keys()[place];
        let closed = space(other).assumed().without(&duties[place].open)?;
        for handover in handovers.get(&(other, duty)).into_iter().flatten() {
            let offered = translated(&closed, space(other), space(duties.keys()[handover.duty].0))?;
            let own = &mut duties[handover.duty];
            let topologies = own.open.and(&handover.topologies)?.and(&offered)?;
            if !topologies.is_empty() {
                own.open = own.open.without(&topologies)?;
                own.passed_to.push(Ground { source: Source::Assumed(other), topologies });
                changed.add(handover.duty);
            }
        }
        terms.check_budget()?;
    }
    Ok(duties)
}

/// A set of one space as a set of another. They agree on the topologies that both have.
fn translated(set: &Set, from: &Space, to: &Space) -> Result<Set> {
    if from.is_symmetric() == to.is_symmetric() { Ok(set.clone()) } else { to.import(&from.export(set)) }
}
