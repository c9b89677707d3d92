//! Refinement by one step: `t <= s` follows from refinements of what the first steps lead to.
//!
//! On each topology, add the pair (t, s) to the greatest refinement, which holds every premise. If that pair
//! then meets the three clauses, the sum is still a refinement. Premises are never chained, as `<=` is not
//! transitive.

use super::Kernel;
use super::premises::{Cited, Ground, Premises, Source};
use super::refinement::{Demand, Obligations, Pair, Refinement, Sides};
use crate::support::stop::{Rejection, Result, require};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::{Action, FxIndexMap, FxIndexSet, Step, Terms};
use crate::trusted::topology::Set;

const FIRST_PAIR: Pair = (0, 0);

/// The first steps of a claim, and the premises that bear on them. It is no evidence.
pub struct Unfolding {
    /// The premises about the claim's own sides.
    pub cases: Vec<Ground>,
    /// On the topologies that no proved case covers.
    pub sides: Sides,
    pub demands: Vec<Demand>,
    pub owed: Vec<Owed>,
    /// For each pair that an answer leads to.
    pub grounds: FxIndexMap<Pair, Vec<Ground>>,
    /// The places of the equations about any of these sides.
    pub equations: FxIndexSet<usize>,
}

/// A visible summand of the spec.
pub struct Owed {
    pub summand: Step,
    pub due: Set,
    pub payments: Vec<Payment>,
}

/// A step that does an owed action, or a `tau` step to a state that owes it in turn.
pub struct Payment {
    pub exists: Set,
    pub next: Pair,
    pub is_silent: bool,
}

impl Kernel {
    /// The claim holds where a premise says so, and where its first steps meet the three clauses.
    pub fn refines_by(&mut self, claim: &Claim, cited: &Cited) -> Result<(Refinement, Unfolding)> {
        let premises = Premises::new(&mut self.terms, cited, [])?;
        let unfolding = self.unfolding(claim, &premises)?;
        let mut open = unfolding.unanswered()?;
        for owed in &unfolding.owed {
            open = open.or(&unfolding.unpaid(owed)?)?;
        }
        let topologies = unfolding.sides.view_space().assumed().without(&open)?;
        let refinement = Refinement { claim: claim.clone(), topologies, rules: RuleSet::default().with(Rule::Step) };
        Ok((refinement, unfolding))
    }

    pub fn unfolding(&mut self, claim: &Claim, premises: &Premises<'_>) -> Result<Unfolding> {
        require(claim.store == self.terms.id(), Rejection::IllSorted)?;
        let expanded = premises.expanded(&mut self.terms, claim)?;
        let mut sides = self.sides(&expanded)?;
        let terms = &mut self.terms;
        let own_key = premises.key(terms, claim, [claim.left, claim.right])?;
        let mut equations: FxIndexSet<usize> = premises.equations_about(own_key).collect();
        let cases = premises.about(terms, claim, sides.space(), own_key)?;
        let mut rest = sides.topologies().clone();
        for case in cases.iter().filter(|case| matches!(case.source, Source::Proved(_))) {
            rest = rest.without(&case.topologies)?;
        }
        sides.focus(&rest)?;

        let mut demands = Vec::new();
        for number in 0..sides.expand(terms, FIRST_PAIR, &rest)? {
            demands.push(sides.demand(&terms.labels, FIRST_PAIR, number)?);
        }
        let owed = if claim.has_specification(terms) { owed_actions(terms, &mut sides, &demands)? } else { Vec::new() };
        let mut grounds = FxIndexMap::default();
        for demand in &demands {
            for (allowed, next) in &demand.answers {
                if grounds.contains_key(next) || !rest.and(&demand.exists)?.meets(allowed)? {
                    continue;
                }
                let reached = [sides.left().states().term(terms, next.0), sides.right().states().term(terms, next.1)];
                let key = premises.key(terms, claim, reached)?;
                equations.extend(premises.equations_about(key));
                let own = match key == own_key {
                    true => vec![Ground { source: Source::Itself, topologies: rest.clone() }],
                    false => premises.about(terms, claim, sides.space(), key)?,
                };
                grounds.insert(*next, own);
            }
        }
        Ok(Unfolding { cases, sides, demands, owed, grounds, equations })
    }
}

impl Unfolding {
    /// The topologies on which some step has no answer with a ground.
    pub fn unanswered(&self) -> Result<Set> {
        let (space, mut held) = (self.sides.view_space(), Obligations::default());
        for (&pair, own) in &self.grounds {
            held.insert(pair, own.iter().try_fold(space.nothing(), |all, ground| all.or(&ground.topologies))?);
        }
        let mut open = space.nothing();
        for demand in &self.demands {
            open = open.or(&demand.unanswered(self.sides.topologies(), &held)?)?;
        }
        space.for_some_sender(&open)
    }

    /// The topologies on which the action is due, and no payment has a ground that it accepts.
    pub fn unpaid(&self, owed: &Owed) -> Result<Set> {
        let mut unpaid = owed.due.clone();
        for payment in &owed.payments {
            for ground in self.grounds_of(payment.next).iter().filter(|ground| payment.accepts(ground)) {
                unpaid = unpaid.without(&payment.exists.and(&ground.topologies)?)?;
            }
        }
        self.sides.view_space().for_some_sender(&unpaid)
    }

    pub fn grounds_of(&self, pair: Pair) -> &[Ground] {
        self.grounds.get(&pair).map_or(&[], Vec::as_slice)
    }
}

impl Payment {
    /// A `tau` step to a claim that is not proved may come no nearer to the action.
    pub fn accepts(&self, ground: &Ground) -> bool {
        !self.is_silent || matches!(ground.source, Source::Proved(_))
    }
}

/// Clause 3, for the first pair, whose `demands` are the steps of its left side.
fn owed_actions(terms: &mut Terms, sides: &mut Sides, demands: &[Demand]) -> Result<Vec<Owed>> {
    let mut owed = Vec::new();
    for (summand, after) in sides.right().row(0).to_vec() {
        let labels = &terms.labels;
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
        owed.push(Owed { summand: (summand, sides.right().states().term(terms, after)), due, payments });
    }
    Ok(owed)
}
