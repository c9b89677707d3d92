//! A shortest run, on a failing topology, to the place where refinement breaks.

use crate::search::story::{Story, Storyteller};
use crate::support::stop::{Rejection, Result};
use crate::trusted::semantics::game::{Failure, Game};
use crate::trusted::semantics::graph::Edge;
use crate::trusted::term::linear::components;
use crate::trusted::term::{Action, FxIndexMap, Label, Labels, State, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Different sends that the tour of a loop tries to show.
const MOST_SENDS_IN_LOOP: usize = 8;

#[derive(Clone, Copy)]
pub struct Move {
    pub source: Term,
    pub label: Label,
    pub target: Term,
    pub story: Story,
    /// The state of the right side after the step.
    pub specification: Term,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum FaultKind {
    /// No `tau` steps lead to this owed summand of the spec.
    OwedImpossible,
    /// They do, but each way there breaks the spec elsewhere.
    OwedOnlyInVain,
    /// The right side has no match for this step.
    NotAllowed,
    /// A `tau` step, while the topology meets the constraint of no summand of the spec.
    WaitNotCovered,
    /// The left side has no match for this step of the right side.
    NotMatched,
}

pub struct Fault {
    pub kind: FaultKind,
    pub label: Label,
    /// If the step is the left side's.
    pub step: Option<Move>,
    /// The state of the right side.
    pub specification: Term,
}

/// What becomes of the network once an owed action is impossible.
pub struct Ending {
    pub approach: Vec<Move>,
    /// Empty if no `tau` step is left.
    pub cycle: Vec<Move>,
    /// No step of any kind is left.
    pub is_deadlock: bool,
}

pub struct Run {
    pub moves: Vec<Move>,
    pub fault: Fault,
    pub ending: Option<Ending>,
}

/// A step of the left side between two positions.
type Hop = (usize, Edge, usize);

pub fn shortest_to_fault(terms: &mut Terms, failure: &Failure, game: &Game) -> Result<Run> {
    let labels = &mut terms.labels;
    let impossible: FxHashMap<usize, Edge> = game.unreachable_debts(labels, |_| true).into_iter().rev().collect();
    let (mut blamed, mut faults) = (Vec::new(), Vec::new());
    for position in 0..game.positions.len() {
        blamed.push([blamed_steps(game, labels, position), steps_to_pay(game, labels, position)].concat());
        let owed = impossible.get(&position).map(|&summand| (FaultKind::OwedImpossible, summand));
        faults.push(unanswerable(game, labels, position).or(owed));
    }
    let follow = |position: usize| blamed[position].clone();
    let in_vain = |position: usize| game.unpaid.get(&position).map(|&summand| (FaultKind::OwedOnlyInVain, summand));
    let (hops, end, (kind, step)) = shortest(0, follow, |position| faults[position])
        .or_else(|| shortest(0, follow, in_vain))
        .ok_or(Rejection::WitnessFails)?;
    let mut teller = Teller { terms, failure, game, storyteller: Storyteller::default() };
    let is_own = matches!(kind, FaultKind::NotAllowed | FaultKind::WaitNotCovered);
    let fault = Fault {
        kind,
        label: step.0,
        step: if is_own { Some(teller.tell((end, step, end))?) } else { None },
        specification: teller.specification(game.positions[end].1),
    };
    let ending = if kind == FaultKind::OwedImpossible { Some(teller.ending(end)?) } else { None };
    Ok(Run { moves: teller.tell_each(hops)?, fault, ending })
}

/// The steps of the left side in challenges that cannot be met, each with a failing position after it.
fn blamed_steps(game: &Game, labels: &mut Labels, position: usize) -> Vec<(Edge, usize)> {
    let challenges = &game.challenges[position];
    let mut steps = Vec::new();
    for challenge in challenges.iter().filter(|_| !game.refines[position]) {
        if challenge.is_met(labels, |next| game.refines[next]) {
            continue;
        }
        for &(_, next) in challenge.answers.iter().filter(|&&(_, next)| !game.refines[next]) {
            let is_answer = |step: &Edge| {
                step.1 == game.positions[next].0 && labels.action(step.0) == labels.action(challenge.step.0)
            };
            let own = challenges.iter().filter(|other| !other.by_right_side).map(|other| other.step).find(is_answer);
            steps.extend(if challenge.by_right_side { own } else { Some(challenge.step) }.map(|step| (step, next)));
        }
    }
    steps
}

/// If the position was given up for an owed summand, the steps towards its action and by it, to failing positions.
fn steps_to_pay(game: &Game, labels: &Labels, position: usize) -> Vec<(Edge, usize)> {
    let Some(&(owed, after)) = game.unpaid.get(&position) else { return Vec::new() };
    let onward = |step: Edge| {
        let right = match labels.action(step.0) {
            Action::Tau => game.positions[position].1,
            action if action == labels.action(owed) => after,
            _ => return None,
        };
        game.positions.get_index_of(&(step.1, right)).filter(|&next| !game.refines[next]).map(|next| (step, next))
    };
    game.challenges[position].iter().filter_map(|challenge| onward(challenge.step)).collect()
}

fn unanswerable(game: &Game, labels: &mut Labels, position: usize) -> Option<(FaultKind, Edge)> {
    let challenge = game.challenges[position].iter().find(|challenge| !challenge.is_met(labels, |_| true))?;
    let kind = match labels.action(challenge.step.0) {
        _ if challenge.by_right_side => FaultKind::NotMatched,
        Action::Tau => FaultKind::WaitNotCovered,
        _ => FaultKind::NotAllowed,
    };
    Some((kind, challenge.step))
}

/// A shortest run from `start` to a position where `goal` finds something.
fn shortest<T>(
    start: usize,
    follow: impl Fn(usize) -> Vec<(Edge, usize)>,
    mut goal: impl FnMut(usize) -> Option<T>,
) -> Option<(Vec<Hop>, usize, T)> {
    let mut entered: FxIndexMap<usize, Option<(usize, Edge)>> = FxIndexMap::from_iter([(start, None)]);
    for index in 0.. {
        let end = *entered.get_index(index)?.0;
        if let Some(found) = goal(end) {
            let (mut hops, mut position) = (Vec::new(), end);
            while let Some((source, step)) = entered[&position] {
                hops.push((source, step, position));
                position = source;
            }
            hops.reverse();
            return Some((hops, end, found));
        }
        for (step, next) in follow(end) {
            entered.entry(next).or_insert(Some((end, step)));
        }
    }
    None
}

struct Teller<'a> {
    terms: &'a mut Terms,
    failure: &'a Failure,
    game: &'a Game,
    storyteller: Storyteller,
}

impl Teller<'_> {
    fn specification(&mut self, state: State) -> Term {
        if state == 0 { self.failure.claim().right } else { self.game.graphs[1].states().term(self.terms, state) }
    }

    fn tell(&mut self, (from, (label, target), to): Hop) -> Result<Move> {
        let states = self.game.graphs[0].states();
        let (source, target) = (states.term(self.terms, self.game.positions[from].0), states.term(self.terms, target));
        let story = self.storyteller.tell(self.terms, source, (label, target), self.failure.topology())?;
        Ok(Move { source, label, target, story, specification: self.specification(self.game.positions[to].1) })
    }

    fn tell_each(&mut self, hops: Vec<Hop>) -> Result<Vec<Move>> {
        hops.into_iter().map(|hop| self.tell(hop)).collect()
    }

    /// The way to the nearest set of states that `tau` steps never leave, and a tour of it.
    fn ending(&mut self, start: usize) -> Result<Ending> {
        let game = self.game;
        let waits = |position: usize| -> Vec<(Edge, usize)> {
            let next = |step: Edge| Some((step, game.positions.get_index_of(&(step.1, game.positions[position].1))?));
            let steps = game.challenges[position].iter().map(|challenge| challenge.step);
            steps.filter(|step| self.terms.labels.is_tau(step.0)).filter_map(next).collect()
        };
        let all_waits: Vec<Vec<(Edge, usize)>> = (0..game.positions.len()).map(waits).collect();
        let silent = |position: usize| all_waits[position].clone();
        let mut is_final = vec![false; all_waits.len()];
        for component in
            components(all_waits.len(), |position| all_waits[position as usize].iter().map(|&(_, next)| next as u32))
        {
            let stays = |&member: &u32| {
                all_waits[member as usize].iter().all(|&(_, next)| component.binary_search(&(next as u32)).is_ok())
            };
            let is_closed = component.iter().all(stays);
            component.iter().for_each(|&member| is_final[member as usize] = is_closed);
        }
        let (approach, entry, ()) =
            shortest(start, silent, |position| is_final[position].then_some(())).ok_or(Rejection::WitnessFails)?;
        let (mut cycle, mut position) = (Vec::new(), entry);
        let mut shown: FxHashSet<Action> = FxHashSet::default();
        while shown.len() < MOST_SENDS_IN_LOOP {
            let unseen = |source: usize| {
                let mut told = all_waits[source]
                    .iter()
                    .filter_map(|&(step, next)| Some(((source, step, next), self.tell((source, step, next)).ok()?)));
                told.find(|(_, step)| !shown.contains(&step.story.origin))
            };
            let Some((hops, _, (hop, step))) = shortest(position, silent, unseen) else { break };
            cycle.extend(hops.into_iter().chain([hop]));
            shown.insert(step.story.origin);
            position = hop.2;
        }
        cycle.extend(
            shortest(position, silent, |position| (position == entry).then_some(())).ok_or(Rejection::WitnessFails)?.0,
        );
        Ok(Ending {
            approach: self.tell_each(approach)?,
            cycle: self.tell_each(cycle)?,
            is_deadlock: game.challenges[entry].is_empty(),
        })
    }
}
