//! Refinement: checking that a set of obligations is closed.
//!
//! An obligation is a pair (t, s) with a set of topologies, and says that t refines s on each of them.
//! If every obligation follows in one step from the set, they all hold.

use super::{Kernel, Theorem, require};
use crate::rules::{Grade, RuleSet};
use crate::stop::{Rejection, Result};
use crate::term::{Action, Constraint, FxIndexMap, FxIndexSet, Kind, Step, Term, Terms};
use crate::topology::{Assumption, Set, Space};
use rustc_hash::FxHashMap;
use std::collections::VecDeque;

pub type Pair = (Term, Term);
pub type Obligations = FxIndexMap<Pair, Set>;
/// The first steps of each term that is named in an obligation.
pub type Rows = FxHashMap<Term, Vec<Step>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub left: Term,
    pub right: Term,
    pub assumption: Assumption,
}

impl Claim {
    /// `0` is read as a network. Both readings give it the same meaning.
    pub fn has_specification(&self, terms: &Terms) -> bool {
        !terms.is(Kind::Network, self.right)
    }
}

/// A proved refinement.
pub struct Refinement {
    rules: RuleSet,
}

impl Refinement {
    pub fn rules(&self) -> RuleSet {
        self.rules
    }
}

/// A step of one side, which needs an answer wherever it exists.
pub struct Demand {
    pub step: Step,
    pub exists: Set,
    /// Each answer may be given on a set of topologies, and leads to a pair.
    pub answers: Vec<(Set, Pair)>,
}

impl Kernel {
    /// `expansions` are strong head normal forms of the networks in `obligations`.
    pub fn refines(&mut self, claim: &Claim, obligations: &Obligations, expansions: &[Theorem]) -> Result<Refinement> {
        let terms = &mut self.terms;
        let mut space = Space::new(&self.manager, &terms.labels, &claim.assumption)?;
        let has_specification = claim.has_specification(terms);
        let mut rows = Rows::default();
        for expansion in expansions {
            require(expansion.grade == Grade::Strong, Rejection::NotStrong)?;
            require(terms.is(Kind::Network, expansion.left), Rejection::IllSorted)?;
            rows.insert(expansion.left, terms.steps(expansion.right).ok_or(Rejection::NotHeadNormal)?);
        }
        let nowhere = space.nothing();
        let held = |pair: Pair| obligations.get(&pair).unwrap_or(&nowhere);
        require(space.assumed().within(held((claim.left, claim.right)))?, Rejection::MissingObligation)?;
        let mut paired: FxIndexMap<Term, Vec<Term>> = FxIndexMap::default();
        for (&pair, topologies) in obligations {
            // Links from `?` are chosen anew at each step, so no obligation may depend on them.
            require(space.for_some_sender(topologies)? == *topologies, Rejection::IllSorted)?;
            if has_specification {
                require(terms.is(Kind::Specification, pair.1) && terms.openness(pair.1) == 0, Rejection::IllSorted)?;
                add_specification_row(terms, &mut rows, pair.1)?;
                paired.entry(pair.1).or_default().push(pair.0);
            }
            for demand in demands(terms, &mut space, &rows, pair, has_specification)? {
                require(demand.unanswered(topologies, held)?.is_empty(), Rejection::MissingObligation)?;
            }
        }
        for (&specification, states) in &paired {
            let late = postponed(terms, &mut space, &rows, specification, states, held)?;
            require(late.is_empty(), Rejection::OwedActionPostponed)?;
        }
        Ok(Refinement {
            rules: expansions.iter().fold(RuleSet::default(), |rules, expansion| rules.union(expansion.rules)),
        })
    }
}

pub fn add_specification_row(terms: &mut Terms, rows: &mut Rows, specification: Term) -> Result<()> {
    if !rows.contains_key(&specification) {
        let summands = terms.unfolded_summands(specification)?;
        let steps: Option<Vec<Step>> = summands.into_iter().map(|summand| terms.step(summand)).collect();
        rows.insert(specification, steps.ok_or(Rejection::NotHeadNormal)?);
    }
    Ok(())
}

/// What the pair must answer: clauses 1 and 2 against a spec, and both directions against a network.
pub fn demands(
    terms: &Terms,
    space: &mut Space,
    rows: &Rows,
    pair: Pair,
    has_specification: bool,
) -> Result<Vec<Demand>> {
    let labels = &terms.labels;
    let row = |term: Term| rows.get(&term).ok_or(Rejection::NotHeadNormal);
    let (left, right) = (row(pair.0)?, row(pair.1)?);
    let mut may_wait = space.everything();
    if has_specification && !right.is_empty() {
        may_wait = space.union(labels, right.iter().map(|&(label, _)| labels.parts(label).0))?;
    }
    let mut demands = Vec::new();
    let right_demands = right.iter().filter(|_| !has_specification).map(|step| (step, left, false));
    for (&step, others, is_left) in left.iter().map(|step| (step, right, true)).chain(right_demands) {
        let (links, action) = labels.parts(step.0);
        let mut answers = Vec::new();
        if is_left && action == Action::Tau {
            answers.push((may_wait.clone(), (step.1, pair.1)));
        }
        for &(label, target) in others.iter().filter(|other| labels.action(other.0) == action) {
            let is_always_allowed = has_specification && action != Action::Tau;
            let allowed =
                space.meeting(labels, if is_always_allowed { Constraint::EMPTY } else { labels.parts(label).0 })?;
            answers.push((allowed, if is_left { (step.1, target) } else { (target, step.1) }));
        }
        demands.push(Demand { step, exists: space.meeting(labels, links)?, answers });
    }
    Ok(demands)
}

impl Demand {
    /// The points of `topologies` where the step exists and no answer leads to a pair that is `held`.
    pub fn unanswered<'a>(&self, topologies: &Set, held: impl Fn(Pair) -> &'a Set) -> Result<Set> {
        let mut open = topologies.and(&self.exists)?;
        for (allowed, next) in &self.answers {
            if !open.is_empty() {
                open = open.without(&allowed.and(held(*next))?)?;
            }
        }
        Ok(open)
    }
}

/// Clause 3: each of `states`, with the topologies on which it is held to refine `specification` and yet
/// cannot reach an action that is owed. Reaching is a least fixed point, so a `tau` loop does not count.
pub fn postponed<'a>(
    terms: &Terms,
    space: &mut Space,
    rows: &Rows,
    specification: Term,
    states: &[Term],
    held: impl Fn(Pair) -> &'a Set,
) -> Result<Vec<(Term, Set)>> {
    let labels = &terms.labels;
    let row = |term: Term| rows.get(&term).map_or(&[][..], Vec::as_slice);
    let owed: Vec<Step> = row(specification).iter().copied().filter(|step| !labels.is_tau(step.0)).collect();
    let mut late = Vec::new();
    if owed.is_empty() {
        return Ok(late);
    }
    let mut closure: FxIndexSet<Term> = states.iter().copied().collect();
    let mut sources: Vec<Vec<(usize, Set)>> = Vec::new();
    let mut index = 0;
    while let Some(&state) = closure.get_index(index) {
        for &(label, target) in row(state).iter().filter(|step| labels.is_tau(step.0) && step.1 != state) {
            let target = closure.insert_full(target).0;
            sources.resize_with(closure.len(), Vec::new);
            let exists = space.meeting(labels, labels.parts(label).0)?;
            sources[target].push((index, space.for_some_sender(&exists)?));
        }
        index += 1;
    }
    sources.resize_with(closure.len(), Vec::new);
    for (label, after) in owed {
        let (condition, action) = labels.parts(label);
        let is_owed = space.meeting(labels, condition)?;
        let mut reaches = vec![space.nothing(); closure.len()];
        for (reached, &state) in reaches.iter_mut().zip(&closure) {
            for &(label, target) in row(state).iter().filter(|step| labels.action(step.0) == action) {
                let exists = space.meeting(labels, labels.parts(label).0)?.and(&is_owed)?;
                *reached = reached.or(&exists.and(held((state, specification)))?.and(held((target, after)))?)?;
            }
        }
        spread_backwards(&mut reaches, &sources)?;
        for (reached, &state) in reaches.iter().zip(closure.iter().take(states.len())) {
            let missed = held((state, specification)).and(&is_owed)?.without(reached)?;
            late.extend((!missed.is_empty()).then_some((state, missed)));
        }
    }
    Ok(late)
}

fn spread_backwards(reaches: &mut [Set], sources: &[Vec<(usize, Set)>]) -> Result<()> {
    let mut is_queued: Vec<bool> = reaches.iter().map(|reached| !reached.is_empty()).collect();
    let mut queue: VecDeque<usize> = (0..reaches.len()).rev().filter(|&state| is_queued[state]).collect();
    while let Some(state) = queue.pop_front() {
        is_queued[state] = false;
        for (source, exists) in &sources[state] {
            let grown = reaches[*source].or(&exists.and(&reaches[state])?)?;
            if grown != reaches[*source] {
                reaches[*source] = grown;
                if !std::mem::replace(&mut is_queued[*source], true) {
                    queue.push_back(*source);
                }
            }
        }
    }
    Ok(())
}
