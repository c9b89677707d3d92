//! Replays a failing topology, and finds a shortest run on it to the place where refinement breaks.

use super::game::{Game, Topology};
use super::{Semantics, Transition};
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::linear::components;
use crate::trusted::term::{Action, Constraint, FxIndexMap, Labels, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// Different sends that the tour of a loop tries to show.
const MOST_SENDS_IN_LOOP: usize = 8;

#[derive(Clone, Copy)]
pub struct Move {
    pub source: Term,
    pub step: Transition,
    /// The state of the right side after the step.
    pub specification: Term,
}

#[derive(Clone, Copy)]
pub enum Fault {
    /// No `tau` steps lead to this owed summand of the spec.
    OwedImpossible(Transition),
    /// They do, but each way there breaks the spec elsewhere.
    OwedOnlyInVain(Transition),
    /// The right side has no match for this step.
    NotAllowed(Transition),
    /// A `tau` step, while the topology meets the constraint of no summand of the spec.
    WaitNotCovered(Transition),
    /// The left side has no match for this step of the right side.
    NotMatched(Transition),
}

/// What becomes of the network once an owed action is impossible.
pub struct Ending {
    pub approach: Vec<Move>,
    /// Empty if no `tau` step is left.
    pub cycle: Vec<Move>,
    /// No step of any kind is left.
    pub is_deadlock: bool,
}

/// A failure that has been replayed. Nothing else can make one.
pub struct Failure {
    pub topology: Topology,
    pub run: Vec<Move>,
    /// The two sides at the end of the run.
    pub place: (Term, Term),
    pub fault: Fault,
    pub ending: Option<Ending>,
    _replayed: (),
}

/// Succeeds only if `topology` meets the assumption and, on it, `claim.0` does not refine `claim.1`.
pub fn replay(
    terms: &mut Terms,
    claim: (Term, Term),
    under: &[Constraint],
    symmetric: bool,
    topology: Topology,
) -> Result<Failure> {
    let is_assumed =
        under.iter().all(|&part| topology.meets(&terms.labels, part)) && (!symmetric || topology.is_symmetric());
    if !is_assumed {
        return Err(Rejection::WitnessFails.into());
    }
    let game = Game::play(terms, &mut Semantics::default(), &topology, claim)?;
    if game.refines[0] {
        return Err(Rejection::WitnessFails.into());
    }
    let labels = &mut terms.labels;
    let impossible: FxHashMap<usize, Transition> = game.unreachable_debts(labels, |_| true).into_iter().rev().collect();
    let mut blamed: Vec<Vec<(Transition, usize)>> = Vec::new();
    let mut faults: Vec<Option<Fault>> = Vec::new();
    for position in 0..game.positions.len() {
        blamed.push(blamed_steps(&game, labels, position));
        let owed = impossible.get(&position).map(|&summand| Fault::OwedImpossible(summand));
        faults.push(unanswerable(&game, labels, position).or(owed));
    }
    let follow = |position: usize| blamed[position].clone();
    let in_vain = |position: usize| game.unpaid.get(&position).map(|&summand| Fault::OwedOnlyInVain(summand));
    let (run, end, fault) = shortest(&game, 0, follow, |position| faults[position])
        .or_else(|| shortest(&game, 0, follow, in_vain))
        .ok_or(Rejection::WitnessFails)?;
    let ending = matches!(fault, Fault::OwedImpossible(_)).then(|| ending(&game, labels, end)).flatten();
    Ok(Failure { topology, run, place: game.positions[end], fault, ending, _replayed: () })
}

/// The steps of the left side in challenges that cannot be met, each with a failing position after it.
fn blamed_steps(game: &Game, labels: &mut Labels, position: usize) -> Vec<(Transition, usize)> {
    let challenges = &game.challenges[position];
    let mut steps = Vec::new();
    for challenge in challenges.iter().filter(|_| !game.refines[position]) {
        if challenge.is_met(labels, |next| game.refines[next]) {
            continue;
        }
        for &(_, next) in challenge.answers.iter().filter(|&&(_, next)| !game.refines[next]) {
            let is_answer = |step: &Transition| {
                step.target == game.positions[next].0
                    && labels.action(step.label) == labels.action(challenge.step.label)
            };
            let own = challenges.iter().filter(|other| !other.by_right_side).map(|other| other.step).find(is_answer);
            steps.extend(if challenge.by_right_side { own } else { Some(challenge.step) }.map(|step| (step, next)));
        }
    }
    steps
}

fn unanswerable(game: &Game, labels: &mut Labels, position: usize) -> Option<Fault> {
    let challenge = game.challenges[position].iter().find(|challenge| !challenge.is_met(labels, |_| true))?;
    Some(match labels.action(challenge.step.label) {
        _ if challenge.by_right_side => Fault::NotMatched(challenge.step),
        Action::Tau => Fault::WaitNotCovered(challenge.step),
        _ => Fault::NotAllowed(challenge.step),
    })
}

/// A shortest run from `start` to a position where `goal` finds something.
fn shortest<T>(
    game: &Game,
    start: usize,
    follow: impl Fn(usize) -> Vec<(Transition, usize)>,
    goal: impl Fn(usize) -> Option<T>,
) -> Option<(Vec<Move>, usize, T)> {
    let mut entered: FxIndexMap<usize, Option<(usize, Transition)>> = FxIndexMap::from_iter([(start, None)]);
    for index in 0.. {
        let end = *entered.get_index(index)?.0;
        if let Some(found) = goal(end) {
            let (mut run, mut position) = (Vec::new(), end);
            while let Some((source, step)) = entered[&position] {
                run.push(step_between(game, source, step, position));
                position = source;
            }
            run.reverse();
            return Some((run, end, found));
        }
        for (step, next) in follow(end) {
            entered.entry(next).or_insert(Some((end, step)));
        }
    }
    None
}

fn step_between(game: &Game, source: usize, step: Transition, target: usize) -> Move {
    Move { source: game.positions[source].0, step, specification: game.positions[target].1 }
}

/// The way to the nearest set of states that `tau` steps never leave, and a tour of it.
fn ending(game: &Game, labels: &Labels, start: usize) -> Option<Ending> {
    let silent = |position: usize| -> Vec<(Transition, usize)> {
        let waits =
            |step: Transition| Some((step, game.positions.get_index_of(&(step.target, game.positions[position].1))?));
        game.challenges[position]
            .iter()
            .map(|challenge| challenge.step)
            .filter(|step| labels.is_tau(step.label))
            .filter_map(waits)
            .collect()
    };
    let mut is_final = vec![false; game.positions.len()];
    for component in
        components(is_final.len(), |position| silent(position as usize).into_iter().map(|(_, next)| next as u32))
    {
        let stays = |&member: &u32| {
            silent(member as usize).iter().all(|&(_, next)| component.binary_search(&(next as u32)).is_ok())
        };
        let is_closed = component.iter().all(stays);
        component.iter().for_each(|&member| is_final[member as usize] = is_closed);
    }
    let (approach, entry, ()) = shortest(game, start, silent, |position| is_final[position].then_some(()))?;
    let (mut cycle, mut position) = (Vec::new(), entry);
    let mut shown: FxHashSet<Action> = FxHashSet::default();
    while shown.len() < MOST_SENDS_IN_LOOP {
        let unseen = |position: usize| silent(position).into_iter().find(|(step, _)| !shown.contains(&step.origin));
        let Some((run, source, (step, next))) = shortest(game, position, silent, unseen) else { break };
        cycle.extend(run.into_iter().chain([step_between(game, source, step, next)]));
        shown.insert(step.origin);
        position = next;
    }
    cycle.extend(shortest(game, position, silent, |position| (position == entry).then_some(()))?.0);
    Some(Ending { approach, cycle, is_deadlock: game.challenges[entry].is_empty() })
}
