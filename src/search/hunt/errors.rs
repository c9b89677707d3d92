//! A shortest run to a given error, on sets of topologies.

use super::catch::{Catch, Quarry};
use crate::search::witness::{Conclusion, Witness, legs::Leg};
use crate::support::diagnostic::Diagnostic;
use crate::support::limits::{Budget, Budgeted};
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::hunt::{Goal, Monitor, Outcome, Point};
use crate::trusted::judge::bisimilarity;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::semantics::graph::{Edge, Graph};
use crate::trusted::term::{Constraint, Kind, State, Term, Terms};
use crate::trusted::topology::{Manager, Part, Set};
use rustc_hash::FxHashMap;

const MOST_STATES: usize = 200_000;
const MOST_STEPS: usize = 4_000_000;

/// Points that are new, with the index of the visit and the step that led to them.
type Visit = (State, Set, Option<(usize, Edge)>);

struct Seeker<'a> {
    error: &'a Diagnostic,
    terms: Terms,
    graph: Graph,
    part: Part,
    moves: bool,
    /// For a formula: its parts that are asked about in every state.
    monitor: Option<(Monitor, Vec<Goal>)>,
}

/// The error lies in a side that is a network, or in a part of the formula that is asked about all along a run.
pub fn nearest(subject: &Subject, error: &Diagnostic, budget: Budget) -> Option<Catch> {
    let on_side = |side: fn(&Claim) -> Term| nearest_from(subject, side, error, budget).ok().flatten();
    let has_two_sides = subject.lemma().formula.is_none();
    on_side(|claim| claim.left).or_else(|| has_two_sides.then(|| on_side(|claim| claim.right))?)
}

fn nearest_from(
    subject: &Subject,
    side: fn(&Claim) -> Term,
    error: &Diagnostic,
    budget: Budget,
) -> Result<Option<Catch>> {
    let mut terms = subject.store(budget);
    let claim = subject.claim(&mut terms)?;
    if !terms.is(Kind::Network, side(&claim)) {
        return Ok(None);
    }
    let graph = Graph::new(&mut terms, side(&claim), claim.reading())?;
    let part = Part::new(&Manager::new(terms.signature.addresses.len(), budget), &terms.labels, &claim.assumption)?;
    let monitor = Goal::of(subject).ok().map(|goal| Ok::<_, Stop>((Monitor::new(subject, &mut terms)?, vec![goal])));
    // An equation holds no topology fixed.
    let moves = subject.moves() || bisimilarity(subject.lemma().relation).is_some();
    let mut seeker = Seeker { error, terms, graph, part, moves, monitor: monitor.transpose()? };
    let Some((path, end)) = seeker.within_states(MOST_STATES, Seeker::breadth_first)? else { return Ok(None) };
    let witness = seeker.witness(&path, end, claim.assumption.lossy)?;
    Ok(Some(Catch { quarry: Quarry::Error(Box::new(error.clone())), witness, terms: seeker.terms }))
}

impl Budgeted for Seeker<'_> {
    fn budget_mut(&mut self) -> &mut Budget {
        &mut self.terms.budget
    }
}

impl Seeker<'_> {
    /// The steps to the error, and the topologies on which it lies there.
    fn breadth_first(&mut self) -> Result<Option<(Vec<Edge>, Set)>> {
        let assumed = self.part.topologies().clone();
        let mut visits: Vec<Visit> = vec![(0, assumed.clone(), None)];
        let (mut seen, mut index) = (FxHashMap::from_iter([(0, assumed.clone())]), 0);
        while let Some((state, set, step)) = visits.get(index).cloned().filter(|_| self.graph.size().1 < MOST_STEPS) {
            if let Some(end) = self.error_at(state, &set, index == 0)? {
                let back = std::iter::successors(step, |&(before, _)| visits[before].2);
                let mut path: Vec<Edge> = back.map(|(_, edge)| edge).collect();
                path.reverse();
                return Ok(Some((path, end)));
            }
            for edge in self.graph.row(state).to_vec() {
                let exists = set.and(&self.meeting(self.terms.labels.parts(edge.0).0)?)?;
                let known = seen.entry(edge.1).or_insert_with(|| self.part.space.nothing());
                let new = if self.moves && !exists.is_empty() { &assumed } else { &exists }.without(known)?;
                if !new.is_empty() {
                    *known = known.or(&new)?;
                    visits.push((edge.1, new, Some((index, edge))));
                }
            }
            index += 1;
        }
        Ok(None)
    }

    fn meeting(&mut self, links: Constraint) -> Result<Set> {
        let points = self.part.meeting(&self.terms.labels, links)?.clone();
        self.part.space.for_some_sender(&points)
    }

    /// Some of the topologies, on all of which the state has the error.
    fn error_at(&mut self, state: State, topologies: &Set, is_first: bool) -> Result<Option<Set>> {
        let is_wanted = |error: &Diagnostic| (error.span(), &error.message) == (self.error.span(), &self.error.message);
        let faults = self.graph.expand(&mut self.terms, &mut self.part, state)?;
        let wanted: Vec<Constraint> =
            faults.list().iter().filter(|own| is_wanted(&own.error)).map(|own| own.links).collect();
        if let Some((monitor, goals)) = &mut self.monitor
            && wanted.is_empty()
            && let Some(topology) = self.part.space.sparsest(topologies)
        {
            let point = Point { parts: self.graph.states().parts(state), topology: &topology };
            for goal in if is_first { std::mem::take(goals) } else { goals.clone() } {
                match monitor.outcome(&mut self.terms, &goal, point) {
                    Err(Stop::Invalid(error)) if is_wanted(&error) => return self.part.space.only(&topology).map(Some),
                    Ok(Outcome::Open(watches)) if is_first => {
                        goals.extend(
                            watches.into_iter().filter(|own| own.operator == own.goal.formula).map(|own| own.goal),
                        );
                    }
                    Ok(_) | Err(Stop::Invalid(_)) => {}
                    Err(stop) => return Err(stop),
                }
            }
        }
        let mut faulty = self.part.space.nothing();
        for links in wanted {
            faulty = faulty.or(&topologies.and(&self.meeting(links)?)?)?;
        }
        Ok(Some(faulty).filter(|set| !set.is_empty()))
    }

    /// Keeps each topology for as long as it can, and gives it few links.
    fn witness(&mut self, path: &[Edge], end: Set, is_lossy: bool) -> Result<Witness> {
        // From the end: the topologies on which all of a stretch exists, and the number of its steps.
        let mut stretches = vec![(end, 0)];
        for &(label, _) in path.iter().rev() {
            let exists = self.meeting(self.terms.labels.parts(label).0)?.and(self.part.topologies())?;
            match stretches.last_mut() {
                Some((set, steps)) if set.meets(&exists)? => (*set, *steps) = (set.and(&exists)?, *steps + 1),
                _ => stretches.push((exists, 1)),
            }
        }
        let (space, states) = (&self.part.space, self.graph.states());
        let first = stretches.last().and_then(|(set, _)| space.sparsest(set)).ok_or(Rejection::WitnessFails)?;
        let start = (states.term(&mut self.terms, 0), first);
        let (mut last, mut legs, mut path) = (start.clone(), Vec::new(), path.iter());
        for (set, steps) in stretches.into_iter().rev() {
            let next = space.nearest(&set, &last.1).ok_or(Rejection::WitnessFails)?;
            legs.extend((next != last.1).then(|| Leg::To(next.clone())));
            last.1 = next;
            for &(label, target) in path.by_ref().take(steps) {
                last.0 = states.term(&mut self.terms, target);
                legs.push(Leg::Step(self.terms.labels.action(label), last.0));
            }
        }
        Witness::at(&last, Conclusion::of_error(self.error)).after(&mut self.terms, &start, legs, is_lossy)
    }
}
