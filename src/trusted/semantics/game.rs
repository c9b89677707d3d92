//! Refinement on one topology, decided directly from its definition.

use super::{Semantics, Transition, uncovered};
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{
    Action, Address, Constraint, FxIndexMap, FxIndexSet, Kind, Labels, Link, Literal, Term, Terms,
};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry::Vacant;
use std::rc::Rc;

/// The links that are up, ascending.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Topology(Vec<Link>);

impl Topology {
    pub fn new(mut links: Vec<Link>) -> Topology {
        links.sort_unstable();
        links.dedup();
        Topology(links)
    }

    pub fn links(&self) -> &[Link] {
        &self.0
    }

    pub fn has(&self, from: Address, to: Address) -> bool {
        self.0.binary_search(&Link { from, to }).is_ok()
    }

    pub fn is_symmetric(&self) -> bool {
        self.0.iter().all(|link| self.has(link.to, link.from))
    }

    /// Links from `?` are not the topology's business.
    pub fn meets(&self, labels: &Labels, constraint: Constraint) -> bool {
        labels.literals(constraint).iter().all(|&Literal { link, multi_hop, up }| {
            !link.from.is_known() || up == if multi_hop { self.connects(link) } else { self.has(link.from, link.to) }
        })
    }

    fn connects(&self, ends: Link) -> bool {
        let mut reached = FxIndexSet::from_iter([ends.from]);
        let mut index = 0;
        while let Some(&from) = reached.get_index(index) {
            reached.extend(self.0.iter().filter(|link| link.from == from).map(|link| link.to));
            index += 1;
        }
        reached.contains(&ends.to)
    }
}

/// A step that needs an answer.
pub struct Challenge {
    pub step: Transition,
    pub by_right_side: bool,
    /// The step's links from `?`.
    senders: Constraint,
    /// The links from `?` that each answer needs, and the position that it leads to.
    pub answers: Vec<(Constraint, usize)>,
}

/// The pairs of states that can be reached together, and which of them refine.
pub struct Game {
    /// The first is the claim.
    pub positions: FxIndexSet<(Term, Term)>,
    /// Those of the left side come first, sorted by action.
    pub challenges: Vec<Vec<Challenge>>,
    /// The summands that each spec owes on this topology.
    pub owed: FxHashMap<Term, Vec<Transition>>,
    pub refines: Vec<bool>,
    /// The owed summand for whose sake a position was given up.
    pub unpaid: FxHashMap<usize, Transition>,
    pub has_specification: bool,
    /// For each position, those with a `tau` step to it that waits.
    waiting: Vec<Vec<usize>>,
}

impl Game {
    pub fn play(
        terms: &mut Terms,
        semantics: &mut Semantics,
        topology: &Topology,
        claim: (Term, Term),
    ) -> Result<Game> {
        let mut game = Game {
            positions: FxIndexSet::from_iter([claim]),
            challenges: Vec::new(),
            owed: FxHashMap::default(),
            refines: Vec::new(),
            unpaid: FxHashMap::default(),
            has_specification: !terms.is(Kind::Network, claim.1),
            waiting: Vec::new(),
        };
        let mut rows: FxHashMap<Term, Rc<[Transition]>> = FxHashMap::default();
        while let Some(&(left, right)) = game.positions.get_index(game.challenges.len()) {
            if game.positions.len() > terms.budget.states {
                return Err(Stop::over_budget("states", terms.budget.states));
            }
            for term in [left, right] {
                if let Vacant(row) = rows.entry(term) {
                    let mut steps = semantics.steps(terms, term)?;
                    steps.sort_by_key(|step| terms.labels.action(step.label));
                    row.insert(steps.into());
                }
            }
            let challenges = game.challenges_of(&mut terms.labels, topology, right, &rows[&left], &rows[&right]);
            game.challenges.push(challenges);
        }
        game.solve(&mut terms.labels);
        Ok(game)
    }

    fn challenges_of(
        &mut self,
        labels: &mut Labels,
        topology: &Topology,
        right: Term,
        left_steps: &[Transition],
        right_steps: &[Transition],
    ) -> Vec<Challenge> {
        let enabled = |steps: &[Transition]| -> Vec<Transition> {
            steps.iter().copied().filter(|step| topology.meets(labels, labels.parts(step.label).0)).collect()
        };
        let (left_enabled, right_enabled) = (enabled(left_steps), enabled(right_steps));
        let may_wait = !self.has_specification || right_steps.is_empty() || !right_enabled.is_empty();
        if self.has_specification {
            self.owed
                .entry(right)
                .or_insert_with(|| right_enabled.iter().copied().filter(|step| !labels.is_tau(step.label)).collect());
        }
        let of_right = right_enabled.iter().filter(|_| !self.has_specification).map(|step| (*step, true));
        let steps: Vec<(Transition, bool)> = left_enabled.iter().map(|step| (*step, false)).chain(of_right).collect();
        let mut challenges = Vec::new();
        for (step, by_right_side) in steps {
            let action = labels.action(step.label);
            let mut answers = Vec::new();
            if action == Action::Tau && may_wait && !by_right_side {
                let next = self.positions.insert_full((step.target, right)).0;
                self.waiting.resize_with(self.positions.len(), Vec::new);
                self.waiting[next].push(self.challenges.len());
                answers.push((Constraint::EMPTY, next));
            }
            let others = match by_right_side {
                true => &left_enabled,
                false if self.has_specification && action != Action::Tau => right_steps,
                false => &right_enabled,
            };
            for other in labels.with_action(others, action, |other| other.label) {
                let next = if by_right_side { (other.target, step.target) } else { (step.target, other.target) };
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
    pub fn unreachable_debts(&self, labels: &Labels, good: impl Fn(usize) -> bool) -> Vec<(usize, Transition)> {
        let mut by_specification: FxIndexMap<Term, Vec<usize>> = FxIndexMap::default();
        for (position, &(_, right)) in self.positions.iter().enumerate() {
            by_specification.entry(right).or_default().push(position);
        }
        let mut late = Vec::new();
        for (specification, positions) in by_specification {
            for summand in self.owed.get(&specification).into_iter().flatten() {
                let pays = |challenge: &Challenge| {
                    self.positions.get_index_of(&(challenge.step.target, summand.target)).is_some_and(&good)
                };
                let doing = |position: usize| {
                    labels.with_action(&self.challenges[position], labels.action(summand.label), |challenge| {
                        challenge.step.label
                    })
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
        uncovered(labels, self.senders, &covered).is_empty()
    }
}

fn senders(labels: &mut Labels, step: &Transition) -> Constraint {
    labels.filtered(labels.parts(step.label).0, |literal| !literal.link.from.is_known())
}
