//! A proved refinement, retold as the paper would: `t <= s under C` splits into one obligation for each
//! summand of t, with constraints that accumulate, until each is one that was met before.
//!
//! Every obligation here lies within one that the kernel checked.

use super::{Proof, pair_terms};
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::refinement::{Demand, Pair};
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::{Action, Constraint, FxIndexMap, Label, Literal, Term, Terms};
use crate::trusted::topology::Set;

const MOST_OBLIGATIONS: usize = 150;

pub struct Obligation {
    pair: Pair,
    pub sides: (Term, Term),
    pub under: Constraint,
    /// `None` if the outline was cut off before this one.
    pub cases: Option<Vec<Case>>,
    /// The actions that some of its topologies owe.
    pub owed: Vec<Action>,
}

pub struct Case {
    pub label: Label,
    /// Links that were split on, so that one rule serves all topologies of the case.
    pub split: Vec<Literal>,
    pub rule: CaseRule,
    pub next: usize,
    /// The next obligation was met before.
    pub is_reference: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum CaseRule {
    Wait,
    MoveOn,
    Match,
    /// The step is the right side's.
    MatchBack,
}

impl CaseRule {
    /// The rule behind an answer, after which the right side stays where it is, or not.
    pub fn of(terms: &Terms, claim: &Claim, demand: &Demand, stays: bool) -> CaseRule {
        match terms.labels.is_tau(demand.step.0) {
            _ if !demand.is_left => CaseRule::MatchBack,
            true if stays => CaseRule::Wait,
            true if claim.has_specification(terms) => CaseRule::MoveOn,
            _ => CaseRule::Match,
        }
    }
}

pub fn outline(terms: &mut Terms, proof: &mut Proof) -> Result<Vec<Obligation>> {
    let claim = proof.sides.claim();
    let has_specification = claim.has_specification(terms);
    let assumed = claim.assumption.constraints.iter().flat_map(|&links| terms.labels.literals(links));
    let under = terms.labels.constraint(assumed.copied().filter(|literal| !literal.multi_hop).collect());
    let root = Obligation {
        pair: (0, 0),
        sides: (claim.left, claim.right),
        under: under.unwrap_or(Constraint::EMPTY),
        cases: None,
        owed: Vec::new(),
    };
    let mut outliner = Outliner { terms, proof, obligations: vec![root] };
    let mut index = 0;
    while index < outliner.obligations.len().min(MOST_OBLIGATIONS) && !outliner.proof.obligations.is_empty() {
        let Obligation { pair, under, .. } = outliner.obligations[index];
        let mut cases = Vec::new();
        for number in 0..outliner.proof.sides.demands(pair) {
            let labels = &mut outliner.terms.labels;
            let demand = outliner.proof.sides.demand(labels, pair, number)?;
            if let Some(links) = labels.union(under, labels.parts(demand.step.0).0) {
                outliner.cases(pair, &demand, links, Vec::new(), &mut cases)?;
            }
        }
        outliner.obligations[index].cases = Some(cases);
        if has_specification {
            outliner.obligations[index].owed = outliner.owed(pair, under)?;
        }
        index += 1;
    }
    Ok(outliner.obligations)
}

struct Outliner<'a> {
    terms: &'a mut Terms,
    proof: &'a mut Proof,
    obligations: Vec<Obligation>,
}

impl Outliner<'_> {
    fn assumed(&mut self, links: Constraint) -> Result<Set> {
        self.proof.sides.space().meeting(&self.terms.labels, links)?.and(self.proof.sides.topologies())
    }

    fn owed(&mut self, pair: Pair, under: Constraint) -> Result<Vec<Action>> {
        let topologies = self.assumed(under)?;
        let mut owed: Vec<Action> = Vec::new();
        for (label, _) in self.proof.sides.right().row(pair.1).to_vec() {
            let (condition, action) = self.terms.labels.parts(label);
            let is_due = !self.proof.sides.space().meeting(&self.terms.labels, condition)?.and(&topologies)?.is_empty();
            owed.extend((action != Action::Tau && is_due && owed.last() != Some(&action)).then_some(action));
        }
        Ok(owed)
    }

    fn cases(
        &mut self,
        pair: Pair,
        demand: &Demand,
        links: Constraint,
        split: Vec<Literal>,
        cases: &mut Vec<Case>,
    ) -> Result<()> {
        let topologies = self.assumed(links)?;
        if topologies.is_empty() || cases.len() > MOST_OBLIGATIONS {
            return Ok(());
        }
        let mut served: FxIndexMap<Pair, Set> = FxIndexMap::default();
        for (allowed, next) in &demand.answers {
            if let Some(held) = self.proof.obligations.get(next) {
                let known = served.entry(*next).or_insert_with(|| self.proof.sides.space().nothing());
                *known = known.or(&allowed.and(held)?)?;
            }
        }
        // Waiting is the first answer. Giving up is shown where it serves, as in the paper.
        for (&next, set) in served.iter().rev() {
            if topologies.within(set)? {
                let rule = CaseRule::of(self.terms, self.proof.sides.claim(), demand, next.1 == pair.1);
                let (next, is_reference) = self.obligation(next, links);
                cases.push(Case { label: demand.step.0, split, rule, next, is_reference });
                return Ok(());
            }
        }
        let literal = self.link_to_split(&served, &topologies, links)?;
        for half in [literal, literal.negated()] {
            if let Some(links) = self.terms.labels.with(links, half) {
                crate::support::stack::deep(|| self.cases(pair, demand, links, [&split[..], &[half]].concat(), cases))?;
            }
        }
        Ok(())
    }

    /// A link that is still open in `topologies` and that bears on which answer serves.
    fn link_to_split(
        &mut self,
        served: &FxIndexMap<Pair, Set>,
        topologies: &Set,
        links: Constraint,
    ) -> Result<Literal> {
        for set in served.values() {
            let Some(cube) = self.proof.sides.space().short_cube(&set.and(topologies)?) else { continue };
            for literal in cube {
                let is_open = !topologies.within(&self.proof.sides.space().cube(&[literal])?)?;
                if is_open && !self.terms.labels.sets(links, literal) {
                    return Ok(literal);
                }
            }
        }
        Err(Rejection::MissingObligation.into())
    }

    /// The number of an obligation that covers this one, and whether it was there before.
    fn obligation(&mut self, pair: Pair, links: Constraint) -> (usize, bool) {
        let under = self.terms.labels.filtered(links, |literal| literal.link.from.is_known());
        let covers = |other: &Obligation| other.pair == pair && self.terms.labels.includes(under, other.under);
        if let Some(index) = self.obligations.iter().position(covers) {
            return (index, true);
        }
        let sides = pair_terms(self.terms, &self.proof.sides, pair);
        self.obligations.push(Obligation { pair, sides, under, cases: None, owed: Vec::new() });
        (self.obligations.len() - 1, false)
    }
}
