//! Refinement on one topology, decided directly from its definition.

use super::claim::Claim;
use super::compose::{AllSteps, Filter};
use super::graph::{Edge, Graph};
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::term::{Action, Constraint, FxIndexMap, FxIndexSet, Label, Labels, State, Terms};
use crate::trusted::topology::Topology;
use rustc_hash::FxHashMap;

/// Admits the steps that exist on one topology.
pub struct OnTopology<'a> {
    pub topology: &'a Topology,
    pub is_lossy: bool,
}

impl Filter for OnTopology<'_> {
    fn admits(&mut self, labels: &mut Labels, label: Label) -> Result<bool> {
        let label = if self.is_lossy { labels.lossy(label) } else { label };
        Ok(self.topology.meets(labels, labels.parts(label).0))
    }
}

/// That a claim fails on a topology which meets its assumption. Only a `Game` can make one.
pub struct Failure {
    claim: Claim,
    topology: Topology,
}

impl Failure {
    pub fn claim(&self) -> &Claim {
        &self.claim
    }

    pub fn topology(&self) -> &Topology {
        &self.topology
    }
}

/// A step that needs an answer.
pub struct Challenge {
    pub step: Edge,
    pub by_right_side: bool,
    /// The step's links from `?`.
    senders: Constraint,
    /// The links from `?` that each answer needs, and the position that it leads to.
    pub answers: Vec<(Constraint, usize)>,
}

/// The pairs of states that can be reached together, and which of them refine.
pub struct Game {
    /// The first is the claim.
    pub positions: FxIndexSet<(State, State)>,
    pub graphs: [Graph; 2],
    /// Those of the left side come first, sorted by action.
    pub challenges: Vec<Vec<Challenge>>,
    /// The summands that each spec owes on this topology.
    pub owed: FxHashMap<State, Vec<Edge>>,
    pub refines: Vec<bool>,
    /// The owed summand for whose sake a position was given up.
    pub unpaid: FxHashMap<usize, Edge>,
    pub has_specification: bool,
    /// For each position, those with a `tau` step to it that waits.
    waiting: Vec<Vec<usize>>,
}

impl Game {
    /// Succeeds only if the topology meets the assumption and the claim fails on it. The game tells how.
    pub fn refute(terms: &mut Terms, claim: &Claim, topology: Topology) -> Result<(Failure, Game)> {
        if !claim.assumption.is_met_by(&terms.labels, &topology) || claim.store != terms.id() {
            return Err(Rejection::WitnessFails.into());
        }
        let game = Game::play(terms, claim, &topology)?;
        if game.refines[0] {
            return Err(Rejection::WitnessFails.into());
        }
        Ok((Failure { claim: claim.clone(), topology }, game))
    }

    fn play(terms: &mut Terms, claim: &Claim, topology: &Topology) -> Result<Game> {
        let mut game = Game {
            positions: FxIndexSet::from_iter([(0, 0)]),
            graphs: claim.graphs(terms)?,
            challenges: Vec::new(),
            owed: FxHashMap::default(),
            refines: Vec::new(),
            unpaid: FxHashMap::default(),
            has_specification: claim.has_specification(terms),
            waiting: Vec::new(),
        };
        if let Err(stop) = game.explore(terms, &mut OnTopology { topology, is_lossy: claim.assumption.lossy }) {
            return Err(game.graphs[0].explained(terms, stop));
        }
        game.solve(&mut terms.labels);
        Ok(game)
    }

    fn explore(&mut self, terms: &mut Terms, filter: &mut OnTopology<'_>) -> Result<()> {
        let topology = filter.topology;
        while let Some(&(left, right)) = self.positions.get_index(self.challenges.len()) {
            if self.positions.len() > terms.budget.states {
                return Err(Stop::over_budget("states", terms.budget.states));
            }
            for faults in
                [self.graphs[0].expand(terms, filter, left)?, self.graphs[1].expand(terms, &mut AllSteps, right)?]
            {
                faults.require_unmet(|links| Ok(topology.meets(&terms.labels, links)))?;
            }
            let challenges = self.challenges_of(&mut terms.labels, topology, left, right);
            self.challenges.push(challenges);
            terms.check_budget()?;
        }
        Ok(())
    }

    fn challenges_of(&mut self, labels: &mut Labels, topology: &Topology, left: State, right: State) -> Vec<Challenge> {
        let (left_enabled, right_steps) = (self.graphs[0].row(left), self.graphs[1].row(right));
        let right_enabled: Vec<Edge> =
            right_steps.iter().copied().filter(|step| topology.meets(labels, labels.parts(step.0).0)).collect();
        let may_wait = !self.has_specification || right_steps.is_empty() || !right_enabled.is_empty();
        if self.has_specification {
            self.owed
                .entry(right)
                .or_insert_with(|| right_enabled.iter().copied().filter(|step| !labels.is_tau(step.0)).collect());
        }
        let of_right = right_enabled.iter().filter(|_| !self.has_specification).map(|step| (*step, true));
        let steps: Vec<(Edge, bool)> = left_enabled.iter().map(|step| (*step, false)).chain(of_right).collect();
        let mut challenges = Vec::new();
        for (step, by_right_side) in steps {
            let action = labels.action(step.0);
            let mut answers = Vec::new();
            if action == Action::Tau && may_wait && !by_right_side {
                let next = self.positions.insert_full((step.1, right)).0;
                self.waiting.resize_with(self.positions.len(), Vec::new);
                self.waiting[next].push(self.challenges.len());
                answers.push((Constraint::EMPTY, next));
            }
            let others = match by_right_side {
                true => left_enabled,
                false if self.has_specification && action != Action::Tau => right_steps,
                false => &right_enabled,
            };
            for other in labels.with_action(others, action, |other| other.0) {
                let next = if by_right_side { (other.1, step.1) } else { (step.1, other.1) };
                answers.push((senders(labels, other), self.positions.insert_full(next).0));
            }
            challenges.push(Challenge { step, by_right_side, senders: senders(labels, &step), answers });
        }
        challenges
    }

    /// The greatest fixed point: positions are given up until all that remain are in order.
    fn solve(&mut self, labels: &mut Labels) {
        let size = self.positions.len();
        self.refines = vec![true; size];
        self.waiting.resize_with(size, Vec::new);
        let mut dependants: Vec<Vec<(usize, usize)>> = vec![Vec::new(); size];
        let mut suspects: Vec<(usize, usize)> = Vec::new();
        for (position, challenges) in self.challenges.iter().enumerate() {
            for (index, challenge) in challenges.iter().enumerate() {
                suspects.push((position, index));
                challenge.answers.iter().for_each(|&(_, next)| dependants[next].push((position, index)));
            }
        }
        loop {
            while let Some((position, index)) = suspects.pop() {
                if self.refines[position] && !self.challenges[position][index].is_met(labels, |next| self.refines[next])
                {
                    self.refines[position] = false;
                    suspects.extend(&dependants[position]);
                }
            }
            let late = self.unreachable_debts(labels, |position| self.refines[position]);
            if late.is_empty() {
                return;
            }
            for (position, summand) in late {
                self.refines[position] = false;
                self.unpaid.insert(position, summand);
                suspects.extend(&dependants[position]);
            }
        }
    }

    /// The `good` positions from which no `tau` steps lead to an owed action between `good` positions.
    pub fn unreachable_debts(&self, labels: &Labels, good: impl Fn(usize) -> bool) -> Vec<(usize, Edge)> {
        let mut by_specification: FxIndexMap<State, Vec<usize>> = FxIndexMap::default();
        for (position, &(_, right)) in self.positions.iter().enumerate() {
            by_specification.entry(right).or_default().push(position);
        }
        let mut late = Vec::new();
        for (specification, positions) in by_specification {
            for summand in self.owed.get(&specification).into_iter().flatten() {
                let pays = |challenge: &Challenge| {
                    self.positions.get_index_of(&(challenge.step.1, summand.1)).is_some_and(&good)
                };
                let doing = |position: usize| {
                    labels
                        .with_action(&self.challenges[position], labels.action(summand.0), |challenge| challenge.step.0)
                };
                let ready =
                    positions.iter().copied().filter(|&position| good(position) && doing(position).iter().any(pays));
                // Something is owed, so every `tau` step may wait: `waiting` holds them all.
                let mut reaching: FxIndexSet<usize> = ready.collect();
                let mut index = 0;
                while let Some(&position) = reaching.get_index(index) {
                    reaching.extend(&self.waiting[position]);
                    index += 1;
                }
                let missing = positions.iter().filter(|&&position| good(position) && !reaching.contains(&position));
                late.extend(missing.map(|&position| (position, *summand)));
            }
        }
        late
    }
}

impl Challenge {
    /// Whether, for each choice of links from `?`, some answer leads to a `good` position.
    pub fn is_met(&self, labels: &mut Labels, good: impl Fn(usize) -> bool) -> bool {
        let covered: Vec<Constraint> =
            self.answers.iter().filter(|&&(_, next)| good(next)).map(|&(links, _)| links).collect();
        labels.uncovered(self.senders, &covered).is_empty()
    }
}

fn senders(labels: &mut Labels, step: &Edge) -> Constraint {
    labels.filtered(labels.parts(step.0).0, |literal| !literal.link.from.is_known())
}
