//! Refinement: checking that a set of obligations is closed.
//!
//! An obligation is a pair (t, s) with a set of topologies, and says that t refines s on each of them.
//! If every obligation follows in one step from the set, they all hold.

use super::{Kernel, Theorem, require};
use crate::support::stop::{Rejection, Result};
use crate::support::sweep::Sweep;
use crate::trusted::rules::{Grade, RuleSet};
use crate::trusted::term::{Action, Constraint, FxIndexMap, FxIndexSet, Kind, Labels, Step, Term, Terms};
use crate::trusted::topology::{Assumption, Set, Space};
use rustc_hash::FxHashMap;
use std::cmp::Reverse;

pub type Pair = (Term, Term);
pub type Obligations = FxIndexMap<Pair, Set>;
/// The first steps of each term that is named in an obligation, sorted by action.
#[derive(Default)]
pub struct Rows(FxHashMap<Term, Vec<Step>>);

impl Rows {
    pub fn insert(&mut self, labels: &Labels, term: Term, mut steps: Vec<Step>) {
        steps.sort_by_key(|step| labels.action(step.0));
        self.0.insert(term, steps);
    }

    pub fn has(&self, term: Term) -> bool {
        self.0.contains_key(&term)
    }

    pub fn of(&self, term: Term) -> &[Step] {
        self.0.get(&term).map_or(&[], Vec::as_slice)
    }

    fn doing(&self, labels: &Labels, term: Term, action: Action) -> &[Step] {
        labels.with_action(self.of(term), action, |step| step.0)
    }

    /// A spec has no axioms of its own, so its summands are read off.
    pub fn add_specification(&mut self, terms: &mut Terms, specification: Term) -> Result<()> {
        if !self.has(specification) {
            let summands = terms.unfolded_summands(specification)?;
            let steps: Option<Vec<Step>> = summands.into_iter().map(|summand| terms.step(summand)).collect();
            self.insert(&terms.labels, specification, steps.ok_or(Rejection::NotHeadNormal)?);
        }
        Ok(())
    }
}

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
            rows.insert(&terms.labels, expansion.left, terms.steps(expansion.right).ok_or(Rejection::NotHeadNormal)?);
        }
        let nowhere = space.nothing();
        let held = |pair: Pair| obligations.get(&pair).unwrap_or(&nowhere);
        require(space.assumed().within(held((claim.left, claim.right)))?, Rejection::MissingObligation)?;

        for (&pair, topologies) in obligations {
            // Links from `?` are chosen anew at each step, so no obligation may depend on them.
            require(space.for_some_sender(topologies)? == *topologies, Rejection::IllSorted)?;
            if has_specification {
                require(terms.is(Kind::Specification, pair.1) && terms.openness(pair.1) == 0, Rejection::IllSorted)?;
                rows.add_specification(terms, pair.1)?;
            }
            for demand in demands(terms, &mut space, &rows, pair, has_specification)? {
                require(demand.unanswered(topologies, held)?.is_empty(), Rejection::MissingObligation)?;
            }
        }
        if has_specification {
            require(postponed(terms, &mut space, &rows, obligations)?.is_empty(), Rejection::OwedActionPostponed)?;
        }
        Ok(Refinement {
            rules: expansions.iter().fold(RuleSet::default(), |rules, expansion| rules.union(expansion.rules)),
        })
    }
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
    require(rows.has(pair.0) && rows.has(pair.1), Rejection::NotHeadNormal)?;
    let (left, right) = (rows.of(pair.0), rows.of(pair.1));
    let mut may_wait = space.everything();
    if has_specification && !right.is_empty() {
        may_wait = space.union(labels, right.iter().map(|&(label, _)| labels.parts(label).0))?;
    }
    let mut demands = Vec::new();
    let right_demands = right.iter().filter(|_| !has_specification).map(|step| (step, pair.0, false));
    for (&step, other, is_left) in left.iter().map(|step| (step, pair.1, true)).chain(right_demands) {
        let (links, action) = labels.parts(step.0);
        let mut answers = Vec::new();
        if is_left && action == Action::Tau {
            answers.push((may_wait.clone(), (step.1, pair.1)));
        }
        for &(label, target) in rows.doing(labels, other, action) {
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

/// Clause 3: each pair, with the topologies on which it is held and yet cannot reach an action that its
/// spec owes. Reaching is a least fixed point, so a `tau` loop does not count.
pub fn postponed(terms: &Terms, space: &mut Space, rows: &Rows, obligations: &Obligations) -> Result<Vec<(Pair, Set)>> {
    let (labels, nowhere) = (&terms.labels, space.nothing());
    let held = |pair: Pair| obligations.get(&pair).unwrap_or(&nowhere);

    let mut paired: FxIndexMap<Term, FxIndexSet<Term>> = FxIndexMap::default();
    // A state is passed only where it has some obligation. In a closed set that loses no path.
    let mut in_play: FxHashMap<Term, Set> = FxHashMap::default();
    for (&(state, specification), topologies) in obligations {
        paired.entry(specification).or_default().insert(state);
        in_play.insert(state, in_play.get(&state).unwrap_or(&nowhere).or(topologies)?);
    }
    let mut late = Vec::new();
    for (specification, mut states) in paired {
        let owed: Vec<Step> = rows.of(specification).iter().copied().filter(|step| !labels.is_tau(step.0)).collect();
        let sources = if owed.is_empty() { Vec::new() } else { close_under_tau(terms, space, rows, &mut states)? };
        for (label, after) in owed {
            let (condition, action) = labels.parts(label);
            let is_owed = space.meeting(labels, condition)?;
            let mut debts = Vec::new();
            for &state in &states {
                let due = in_play.get(&state).unwrap_or(&nowhere).and(&is_owed)?;
                let mut unpaid = due.clone();
                for &(label, target) in rows.doing(labels, state, action) {
                    let exists = space.meeting(labels, labels.parts(label).0)?;
                    unpaid = unpaid.without(&exists.and(held((state, specification)))?.and(held((target, after)))?)?;
                }
                debts.push(Debt { due, unpaid });
            }
            pay_backwards(&mut debts, &sources)?;
            for (debt, &state) in debts.iter().zip(&states) {
                let missed = held((state, specification)).and(&debt.unpaid)?;
                late.extend((!missed.is_empty()).then_some(((state, specification), missed)));
            }
        }
    }
    Ok(late)
}

/// Where one state owes an action, and where no way to it is known yet.
struct Debt {
    due: Set,
    unpaid: Set,
}

/// For each state, the states with `tau` steps to it, and the topologies on which there is one.
type Sources = Vec<FxIndexMap<usize, Set>>;

fn close_under_tau(terms: &Terms, space: &mut Space, rows: &Rows, states: &mut FxIndexSet<Term>) -> Result<Sources> {
    let (labels, mut sources, mut index) = (&terms.labels, Sources::new(), 0);
    while let Some(&state) = states.get_index(index) {
        for &(label, target) in rows.doing(labels, state, Action::Tau) {
            let target = states.insert_full(target).0;
            sources.resize_with(states.len(), FxIndexMap::default);
            let exists = space.meeting(labels, labels.parts(label).0)?;
            let known = sources[target].entry(index).or_insert_with(|| space.nothing());
            *known = known.or(&space.for_some_sender(&exists)?)?;
        }
        index += 1;
    }
    sources.resize_with(states.len(), FxIndexMap::default);
    Ok(sources)
}

fn pay_backwards(debts: &mut [Debt], sources: &Sources) -> Result<()> {
    let mut changed = Sweep::from_iter((0..debts.len()).map(Reverse));
    while let Some(Reverse(state)) = changed.next() {
        let paid = debts[state].due.without(&debts[state].unpaid)?;
        for (&source, exists) in sources[state].iter().filter(|&(&source, _)| source != state) {
            let newly = debts[source].unpaid.and(exists)?.and(&paid)?;
            if !newly.is_empty() {
                debts[source].unpaid = debts[source].unpaid.without(&newly)?;
                changed.add(Reverse(source));
            }
        }
    }
    Ok(())
}
