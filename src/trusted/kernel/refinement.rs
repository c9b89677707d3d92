//! Refinement: checking that a set of obligations is closed.
//!
//! An obligation is a pair (t, s) with a set of topologies, and says that t refines s on each of them.
//! If every obligation follows in one step from the set, they all hold.

use super::{Kernel, Theorem, require};
use crate::support::stop::{Rejection, Result};
use crate::support::sweep::Worklist;
use crate::trusted::rules::{Grade, Rule, RuleSet};
use crate::trusted::semantics::claim::Claim;
use crate::trusted::semantics::compose::AllSteps;
use crate::trusted::semantics::graph::{Edge, Graph};
use crate::trusted::term::{Action, Constraint, FxIndexMap, FxIndexSet, Kind, Labels, State, Term, Terms};
use crate::trusted::topology::{Part, Set, Space};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

/// A state of each side.
pub type Pair = (State, State);
pub type Obligations = FxIndexMap<Pair, Set>;
/// Obligations with their states written out.
pub type WrittenObligations = FxIndexMap<(Term, Term), Set>;

/// A claim that is proved on some topologies.
#[derive(Clone)]
pub struct Refinement {
    pub(super) claim: Claim,
    pub(super) topologies: Set,
    pub(super) rules: RuleSet,
}

impl Refinement {
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn topologies(&self) -> &Set {
        &self.topologies
    }

    pub fn rules(&self) -> RuleSet {
        self.rules
    }
}

/// The states of the two sides of a claim, on a part of its topologies. State 0 of each is the side itself.
pub struct Sides {
    claim: Claim,
    part: Part,
    left: Graph,
    right: Graph,
    has_specification: bool,
    /// Those that gave the steps.
    rules: RuleSet,
    /// By state of a spec: where a `tau` step may wait.
    may_wait: FxHashMap<State, Set>,
}

/// A step of one side, which needs an answer wherever it exists.
pub struct Demand {
    pub step: Edge,
    pub is_left: bool,
    pub exists: Set,
    /// Each answer may be given on a set of topologies, and leads to a pair.
    pub answers: SmallVec<[(Set, Pair); 2]>,
}

impl Kernel {
    /// The sides with the steps that the operational rules give them.
    pub fn sides(&mut self, claim: &Claim) -> Result<Sides> {
        let [left, right] = claim.graphs(&mut self.terms)?;
        self.sides_with(claim, left, right, RuleSet::default().with(Rule::Step))
    }

    /// The sides with the steps of `expansions`, which are strong head normal forms.
    pub fn expanded_sides(&mut self, claim: &Claim, expansions: &[Theorem]) -> Result<Sides> {
        let (terms, mut rows, mut rules) = (&mut self.terms, FxHashMap::default(), RuleSet::default());
        for expansion in expansions {
            require(expansion.grade == Grade::Strong, Rejection::NotStrong)?;
            require(expansion.store == terms.id() && terms.is(Kind::Network, expansion.left), Rejection::IllSorted)?;
            rows.insert(expansion.left, terms.steps(expansion.right).ok_or(Rejection::NotHeadNormal)?);
            rules = rules.union(expansion.rules);
        }
        // A spec has no axioms of its own, so its summands are read off.
        let right = match claim.has_specification(terms) {
            true => claim.right_graph(terms)?,
            false => Graph::given(terms, claim.right, rows.clone(), claim.reading()),
        };
        let left = Graph::given(terms, claim.left, rows, claim.reading());
        self.sides_with(claim, left, right, rules)
    }

    fn sides_with(&self, claim: &Claim, left: Graph, right: Graph, rules: RuleSet) -> Result<Sides> {
        require(claim.store == self.terms.id(), Rejection::IllSorted)?;
        let part = Part::new(&self.manager, &self.terms.labels, &claim.assumption)?;
        let has_specification = claim.has_specification(&self.terms);
        Ok(Sides { claim: claim.clone(), part, left, right, has_specification, rules, may_wait: FxHashMap::default() })
    }

    /// The claim holds where its own pair is among the obligations, if they are closed.
    pub fn refines(&mut self, sides: &mut Sides, obligations: &Obligations) -> Result<Refinement> {
        let (terms, nowhere) = (&mut self.terms, sides.part.space.nothing());
        require(sides.claim.store == terms.id(), Rejection::IllSorted)?;
        for (&pair, topologies) in obligations.iter().filter(|(_, topologies)| !topologies.is_empty()) {
            // Links from `?` are chosen anew at each step, so no obligation may depend on them.
            require(sides.part.space.for_some_sender(topologies)? == *topologies, Rejection::IllSorted)?;
            require(topologies.within(sides.part.topologies())?, Rejection::IllSorted)?;
            for number in 0..sides.expand(terms, pair, topologies)? {
                let demand = sides.demand(&terms.labels, pair, number)?;
                require(demand.unanswered(topologies, obligations)?.is_empty(), Rejection::MissingObligation)?;
            }
        }
        require(sides.postponed(terms, obligations)?.is_empty(), Rejection::OwedActionPostponed)?;
        let topologies = obligations.get(&(0, 0)).unwrap_or(&nowhere).clone();
        Ok(Refinement { claim: sides.claim.clone(), topologies, rules: sides.rules })
    }
}

impl Sides {
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn left(&self) -> &Graph {
        &self.left
    }

    pub fn right(&self) -> &Graph {
        &self.right
    }

    pub fn topologies(&self) -> &Set {
        self.part.topologies()
    }

    pub fn view_space(&self) -> &Space {
        &self.part.space
    }

    pub fn space(&mut self) -> &mut Space {
        &mut self.part.space
    }

    /// Forgets all states, and turns to other topologies among those that are assumed.
    pub fn focus(&mut self, topologies: &Set) -> Result<()> {
        self.part.focus(topologies.and(self.part.space.assumed())?);
        self.left.clear();
        self.right.clear();
        self.may_wait.clear();
        Ok(())
    }

    /// The same obligations by the numbers of their states, within the topologies in hand.
    pub fn numbered(&mut self, terms: &mut Terms, written: &WrittenObligations) -> Result<Obligations> {
        let mut obligations = Obligations::default();
        for (&(left, right), topologies) in written {
            let right_kind = if self.has_specification { Kind::Specification } else { Kind::Network };
            require(terms.is(Kind::Network, left) && terms.is(right_kind, right), Rejection::IllSorted)?;
            let left = if left == self.claim.left { Some(0) } else { self.left.state_of(terms, left) };
            let right = if right == self.claim.right { Some(0) } else { self.right.state_of(terms, right) };
            let known =
                obligations.entry(left.zip(right).ok_or(Rejection::Mismatch)?).or_insert(self.part.space.nothing());
            *known = known.or(&topologies.and(self.part.topologies())?)?;
        }
        Ok(obligations)
    }

    /// Works out the steps of both states, and gives the number of their demands. It is an error if either has a fault
    /// on one of the topologies.
    pub fn expand(&mut self, terms: &mut Terms, pair: Pair, topologies: &Set) -> Result<usize> {
        let of_left = self.left.expand(terms, &mut self.part, pair.0)?;
        let of_right = match self.has_specification {
            true => self.right.expand(terms, &mut AllSteps, pair.1)?,
            false => self.right.expand(terms, &mut self.part, pair.1)?,
        };
        for faults in [of_left, of_right] {
            faults.require_unmet(|links| topologies.meets(self.part.meeting(&terms.labels, links)?))?;
        }
        Ok(self.demands(pair))
    }

    /// How many an expanded pair has.
    pub fn demands(&self, (left, right): Pair) -> usize {
        self.left.row(left).len() + if self.has_specification { 0 } else { self.right.row(right).len() }
    }

    /// Gives the error of the demand's target, if that is one whatever the links.
    pub fn require_evaluable(&mut self, terms: &mut Terms, demand: &Demand) -> Result<()> {
        if demand.is_left { &mut self.left } else { &mut self.right }.require_evaluable(terms, demand.step.1)
    }

    /// One thing that an expanded pair must answer: clause 1 or 2 against a spec, and a step of either side
    /// against a network. Those of the left side come first.
    pub fn demand(&mut self, labels: &Labels, (left, right): Pair, number: usize) -> Result<Demand> {
        let (left_steps, right_steps) = (self.left.row(left), self.right.row(right));
        let is_left = number < left_steps.len();
        let (step, others) = if is_left {
            (left_steps[number], right_steps)
        } else {
            (right_steps[number - left_steps.len()], left_steps)
        };
        let (links, action) = labels.parts(step.0);
        let mut answers = SmallVec::new();
        if is_left && action == Action::Tau {
            if !self.may_wait.contains_key(&right) {
                let conditions = right_steps.iter().map(|&(label, _)| labels.parts(label).0);
                let is_free = !self.has_specification || right_steps.is_empty();
                let anywhere = is_free.then_some(Constraint::EMPTY);
                self.may_wait.insert(right, self.part.union(labels, anywhere.into_iter().chain(conditions))?);
            }
            answers.push((self.may_wait[&right].clone(), (step.1, right)));
        }
        for &(label, target) in labels.with_action(others, action, |other| other.0) {
            let is_always_allowed = self.has_specification && action != Action::Tau;
            let allowed =
                self.part.meeting(labels, if is_always_allowed { Constraint::EMPTY } else { labels.parts(label).0 })?;
            answers.push((allowed.clone(), if is_left { (step.1, target) } else { (target, step.1) }));
        }
        Ok(Demand { step, is_left, exists: self.part.meeting(labels, links)?.clone(), answers })
    }

    /// Clause 3: each pair, with the topologies on which it is held and yet cannot reach an action that its
    /// spec owes. Reaching is a least fixed point, so a `tau` loop does not count.
    pub fn postponed(&mut self, terms: &mut Terms, obligations: &Obligations) -> Result<Vec<(Pair, Set)>> {
        let (mut late, nowhere) = (Vec::new(), self.part.space.nothing());
        let held = |pair: Pair| obligations.get(&pair).unwrap_or(&nowhere);
        let mut paired: FxIndexMap<State, FxIndexSet<State>> = FxIndexMap::default();
        // A state is passed only where it has some obligation. In a closed set that loses no path.
        let mut in_play = vec![nowhere.clone(); self.left.states().len()];
        for (&(state, specification), topologies) in
            obligations.iter().filter(|(_, set)| self.has_specification && !set.is_empty())
        {
            paired.entry(specification).or_default().insert(state);
            in_play[state as usize] = in_play[state as usize].or(topologies)?;
        }
        let labels = &terms.labels;
        for (specification, mut states) in paired {
            let owed: Vec<Edge> =
                self.right.row(specification).iter().copied().filter(|step| !labels.is_tau(step.0)).collect();
            let sources =
                if owed.is_empty() { Vec::new() } else { self.close_under_tau(labels, &in_play, &mut states) };
            for (label, after) in owed {
                let (condition, action) = labels.parts(label);
                let is_owed = self.part.meeting(labels, condition)?.clone();
                let (mut due, mut unpaid) = (Vec::new(), Vec::new());
                for &state in &states {
                    let mut open = in_play[state as usize].and(&is_owed)?;
                    due.push(open.clone());
                    for &(label, target) in labels.with_action(self.left.row(state), action, |step| step.0) {
                        let exists = self.part.meeting(labels, labels.parts(label).0)?;
                        open = open.without(&exists.and(held((state, specification)))?.and(held((target, after)))?)?;
                    }
                    unpaid.push(open);
                }
                self.pay_backwards(labels, &due, &mut unpaid, &sources)?;
                for (unpaid, &state) in unpaid.iter().zip(&states) {
                    let missed = held((state, specification)).and(unpaid)?;
                    late.extend((!missed.is_empty()).then_some(((state, specification), missed)));
                }
            }
        }
        Ok(late)
    }

    /// Adds the states in play that `tau` steps lead to, and gives those steps, sorted by target.
    fn close_under_tau(&self, labels: &Labels, in_play: &[Set], states: &mut FxIndexSet<State>) -> Vec<SilentStep> {
        let (mut steps, mut source) = (Vec::new(), 0);
        while let Some(&state) = states.get_index(source) {
            for &(label, target) in labels.with_action(self.left.row(state), Action::Tau, |step| step.0) {
                if target != state && !in_play[target as usize].is_empty() {
                    let target = states.insert_full(target).0 as u32;
                    steps.push(SilentStep { target, source: source as u32, links: labels.parts(label).0 });
                }
            }
            source += 1;
        }
        steps.sort_unstable_by_key(|step| step.target);
        steps
    }

    /// Takes from `unpaid` the topologies on which `tau` steps lead to a state where the action is paid.
    fn pay_backwards(&mut self, labels: &Labels, due: &[Set], unpaid: &mut [Set], steps: &[SilentStep]) -> Result<()> {
        let mut changed = Worklist::descending(0..due.len());
        while let Some(state) = changed.next() {
            let paid = due[state].without(&unpaid[state])?;
            if paid.is_empty() {
                continue;
            }
            let incoming = steps[steps.partition_point(|step| (step.target as usize) < state)..].iter();
            for step in incoming.take_while(|step| step.target as usize == state) {
                let source = step.source as usize;
                if !unpaid[source].is_empty() {
                    let exists = self.part.meeting(labels, step.links)?.clone();
                    let rest = unpaid[source].without(&paid.and(&self.part.space.for_some_sender(&exists)?)?)?;
                    if rest != unpaid[source] {
                        unpaid[source] = rest;
                        changed.add(source);
                    }
                }
            }
        }
        Ok(())
    }
}

/// A `tau` step between two states of a list.
struct SilentStep {
    target: u32,
    source: u32,
    links: Constraint,
}

impl Demand {
    /// The points of `topologies` where the step exists and no answer leads to a pair that is `held`.
    pub fn unanswered(&self, topologies: &Set, held: &Obligations) -> Result<Set> {
        let mut open = topologies.and(&self.exists)?;
        for (allowed, next) in &self.answers {
            if let Some(next) = held.get(next).filter(|_| !open.is_empty()) {
                open = open.without(&allowed.and(next)?)?;
            }
        }
        Ok(open)
    }
}
