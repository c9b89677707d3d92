//! Refinement by one step: `t <= s` follows from refinements of what the first steps lead to.
//!
//! On each topology, add the pair (t, s) to the greatest refinement, which holds every premise. If that pair
//! then meets the three clauses, the sum is still a refinement. Premises are never chained, as `<=` is not
//! transitive.

use super::refinement::{Demand, Obligations, Pair, Refinement, Sides};
use super::{Kernel, require};
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::{Action, FxIndexMap, Labels, Op, Term, Terms};
use crate::trusted::topology::{Set, Space};
use rustc_hash::FxHashMap;

const FIRST_PAIR: Pair = (0, 0);

/// The claim of a lemma that was proved. Only the judge makes one.
pub struct Premise(pub(in crate::trusted) Claim);

/// What the rule concluded, and what it met on the way. Only `refinement` is evidence.
pub struct Unfolding {
    pub refinement: Refinement,
    /// The premises about the claim's own sides.
    pub cases: Vec<Ground>,
    /// On the topologies that no case covers.
    pub sides: Sides,
    pub demands: Vec<Demand>,
    pub owed: Vec<Owed>,
    /// For each pair that an answer leads to.
    pub grounds: FxIndexMap<Pair, Vec<Ground>>,
}

/// Why a pair holds on some topologies.
#[derive(Clone)]
pub struct Ground {
    /// Its place among the premises, or `None` for the claim itself.
    pub premise: Option<usize>,
    pub topologies: Set,
}

/// A visible summand of the spec.
pub struct Owed {
    pub action: Action,
    pub due: Set,
    pub payments: Vec<Payment>,
}

/// A step that does an owed action, or a `tau` step to a state that owes it in turn.
pub struct Payment {
    pub exists: Set,
    pub next: Pair,
    pub is_silent: bool,
}

/// The premises that are read as the claim is, by their sides.
struct Premises<'a> {
    all: &'a [Premise],
    by_sides: FxHashMap<[Term; 2], Vec<usize>>,
}

impl Kernel {
    /// The claim holds where a premise says so, and where its first steps meet the three clauses.
    pub fn refines_by(&mut self, claim: &Claim, premises: &[Premise]) -> Result<Unfolding> {
        let mut sides = self.sides(claim)?;
        let terms = &mut self.terms;
        let premises = Premises::new(terms, claim, premises)?;
        let assumed = sides.topologies().clone();
        let own_sides = unfolded_sides(terms, claim)?;
        let cases = premises.about(&terms.labels, sides.space(), own_sides)?;
        let mut rest = assumed.clone();
        for case in &cases {
            rest = rest.without(&case.topologies)?;
        }
        sides.focus(&rest)?;

        let (mut demands, mut owed) = (Vec::new(), Vec::new());
        if !rest.is_empty() {
            for number in 0..sides.expand(terms, FIRST_PAIR, &rest)? {
                demands.push(sides.demand(&terms.labels, FIRST_PAIR, number)?);
            }
            if claim.has_specification(terms) {
                owed = owed_actions(&terms.labels, &mut sides, &demands)?;
            }
        }
        let mut grounds = FxIndexMap::default();
        for demand in &demands {
            for (allowed, next) in &demand.answers {
                if grounds.contains_key(next) || !rest.and(&demand.exists)?.meets(allowed)? {
                    continue;
                }
                let (left, right) =
                    (sides.left().states().term(terms, next.0), sides.right().states().term(terms, next.1));
                let next_sides = [unfolded(terms, left)?, unfolded(terms, right)?];
                let own = match next_sides == own_sides {
                    true => vec![Ground { premise: None, topologies: rest.clone() }],
                    false => premises.about(&terms.labels, sides.space(), next_sides)?,
                };
                grounds.insert(*next, own);
            }
        }

        let held = held(sides.view_space(), &grounds)?;
        let mut open = sides.view_space().nothing();
        for demand in &demands {
            open = open.or(&demand.unanswered(&rest, &held)?)?;
        }
        for action in &owed {
            open = open.or(&action.unpaid(&grounds)?)?;
        }
        let topologies = assumed.without(&sides.view_space().for_some_sender(&open)?)?;
        let refinement = Refinement { claim: claim.clone(), topologies, rules: RuleSet::default().with(Rule::Step) };
        Ok(Unfolding { refinement, cases, sides, demands, owed, grounds })
    }
}

#[cfg(test)]
impl Premise {
    pub fn assumed(claim: Claim) -> Premise {
        Premise(claim)
    }
}

impl Owed {
    /// The points where it is due, and no payment has a ground.
    pub fn unpaid(&self, grounds: &FxIndexMap<Pair, Vec<Ground>>) -> Result<Set> {
        let mut unpaid = self.due.clone();
        for payment in &self.payments {
            for ground in grounds.get(&payment.next).into_iter().flatten().filter(|ground| payment.accepts(ground)) {
                unpaid = unpaid.without(&payment.exists.and(&ground.topologies)?)?;
            }
        }
        Ok(unpaid)
    }
}

impl Payment {
    /// A `tau` step back to the claim comes no nearer to the action.
    pub fn accepts(&self, ground: &Ground) -> bool {
        !self.is_silent || ground.premise.is_some()
    }
}

impl<'a> Premises<'a> {
    fn new(terms: &mut Terms, claim: &Claim, all: &'a [Premise]) -> Result<Premises<'a>> {
        let mut by_sides: FxHashMap<[Term; 2], Vec<usize>> = FxHashMap::default();
        for (index, Premise(premise)) in all.iter().enumerate() {
            require(premise.store == terms.id(), Rejection::IllSorted)?;
            let sides = unfolded_sides(terms, premise)?;
            // One sum of prefixes can be a spec or a network, and only `0` means the same as both.
            let is_same_kind =
                sides[1] == Term::ZERO || premise.has_specification(terms) == claim.has_specification(terms);
            if is_same_kind && premise.assumption.lossy == claim.assumption.lossy {
                by_sides.entry(sides).or_default().push(index);
            }
        }
        Ok(Premises { all, by_sides })
    }

    /// Those with these sides, each with the topologies of the space that meet its own assumption.
    fn about(&self, labels: &Labels, space: &mut Space, sides: [Term; 2]) -> Result<Vec<Ground>> {
        let mut grounds = Vec::new();
        for &index in self.by_sides.get(&sides).into_iter().flatten() {
            let assumption = &self.all[index].0.assumption;
            let mut topologies = space.assumed().clone();
            for &constraint in &assumption.constraints {
                topologies = topologies.and(&space.meeting(labels, constraint)?)?;
            }
            if assumption.symmetric {
                topologies = topologies.and(&space.symmetric_topologies()?)?;
            }
            grounds.push(Ground { premise: Some(index), topologies });
        }
        Ok(grounds)
    }
}

/// Each pair with all the topologies on which it has a ground.
pub fn held(space: &Space, grounds: &FxIndexMap<Pair, Vec<Ground>>) -> Result<Obligations> {
    let mut held = Obligations::default();
    for (&pair, own) in grounds {
        held.insert(pair, own.iter().try_fold(space.nothing(), |all, ground| all.or(&ground.topologies))?);
    }
    Ok(held)
}

/// Clause 3, for the first pair, whose `demands` are the steps of its left side.
fn owed_actions(labels: &Labels, sides: &mut Sides, demands: &[Demand]) -> Result<Vec<Owed>> {
    let mut owed = Vec::new();
    for (summand, after) in sides.right().row(0).to_vec() {
        let (condition, action) = labels.parts(summand);
        if action == Action::Tau {
            continue;
        }
        let mut payments = Vec::new();
        for demand in demands {
            let (label, target) = demand.step;
            if labels.action(label) == action {
                payments.push(Payment { exists: demand.exists.clone(), next: (target, after), is_silent: false });
            } else if labels.is_tau(label) {
                let exists = sides.view_space().for_some_sender(&demand.exists)?;
                payments.push(Payment { exists, next: (target, 0), is_silent: true });
            }
        }
        let due = sides.space().meeting(labels, condition)?.and(sides.topologies())?;
        owed.push(Owed { action, due, payments });
    }
    Ok(owed)
}

fn unfolded_sides(terms: &mut Terms, claim: &Claim) -> Result<[Term; 2]> {
    Ok([unfolded(terms, claim.left)?, unfolded(terms, claim.right)?])
}

/// A name and its definition are the same side.
fn unfolded(terms: &mut Terms, mut term: Term) -> Result<Term> {
    while let Op::Name(_) = terms.op(term) {
        term = terms.definition(term)?;
    }
    terms.opened(term, &mut FxHashMap::default())
}
