//! Going along a run, with what the formula has left to ask.

use super::links::{Links, Scope};
use super::plan::{Choice, Event, Plan};
use super::stepper::{Offer, Stepper};
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::hunt::{Goal, Monitor, Outcome, Point, Watch};
use crate::trusted::term::{Action, FxIndexSet, Step, Term, Terms};
use crate::trusted::theory::data_code::{Datum, Modality, Needs};
use crate::trusted::topology::Topology;
use std::rc::Rc;

/// Steps to choose from and new terms, of which no usual move has so many.
const CHOICES_OF_A_MOVE: u64 = 200;

pub struct Walker<'a> {
    pub subject: &'a Subject,
    pub terms: &'a mut Terms,
    pub monitor: Monitor,
    pub stepper: Stepper,
    pub scope: Scope,
    /// The events that it has taken.
    pub moves: u64,
    /// The steps that it had to choose from.
    offered: u64,
}

#[derive(Clone)]
pub struct Position {
    pub parts: Vec<Term>,
    pub links: Links,
    pub topology: Rc<Topology>,
    /// That of the step which has led here, if one has.
    pub action: Option<Action>,
    /// On arrival, those that the last event has followed. After a look, those that the next may follow.
    pub watches: Vec<Watch>,
}

/// Why a run is worth showing.
#[derive(Clone)]
pub enum End {
    /// The last point meets this goal, so the formula is false.
    Failure(Goal),
    Error(Box<Diagnostic>),
}

/// How like the planned step another must be, to be taken in its place.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Fit {
    SameAction,
    SameFamily,
    Any,
}

/// Where a run that is taken again is looked at.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Looks {
    Everywhere,
    /// Only where a look may change what the formula asks next, and at the end.
    Sparingly,
}

/// A plan as it was taken: without the events that were impossible, and without those past its end.
#[derive(Clone)]
pub struct Walk {
    pub plan: Plan,
    /// The start, and the position after each event, except a last one that is an error.
    pub positions: Vec<Position>,
    pub end: Option<End>,
}

impl Position {
    pub fn point(&self) -> Point<'_> {
        Point { parts: &self.parts, topology: &self.topology }
    }
}

impl End {
    /// An error in the script ends a run. Any other reason to stop is handed on.
    pub fn or_error(outcome: Result<Option<End>>) -> Result<Option<End>> {
        match outcome {
            Err(Stop::Invalid(error)) => Ok(Some(End::Error(error))),
            other => other,
        }
    }
}

impl<'a> Walker<'a> {
    pub fn new(subject: &'a Subject, terms: &'a mut Terms) -> Result<Walker<'a>> {
        let monitor = Monitor::new(subject, terms)?;
        let scope = Scope::new(terms.signature.addresses.len(), &terms.labels, monitor.network.assumption());
        Ok(Walker { subject, stepper: Stepper::new(&monitor.network), terms, monitor, scope, moves: 0, offered: 0 })
    }

    /// Takes the plan as far as it goes.
    pub fn walk(&mut self, plan: &Plan, fit: Fit, looks: Looks) -> Result<Walk> {
        let (parts, links) = (self.monitor.network.start().to_vec(), plan.start.clone());
        let start = Position { parts, topology: Rc::new(links.topology()), links, action: None, watches: Vec::new() };
        let mut walk = Walk { plan: Plan { events: Vec::new(), ..plan.clone() }, positions: vec![start], end: None };
        walk.end = End::or_error(self.extend(&mut walk, &plan.events, fit, looks))?;
        Ok(walk)
    }

    fn extend(&mut self, walk: &mut Walk, events: &[Event], fit: Fit, looks: Looks) -> Result<Option<End>> {
        self.moves += 1;
        let (mut end, mut is_seen) = (self.pursue(&mut walk.positions[0], vec![Goal::of(self.subject)?])?, true);
        for event in events {
            if end.is_some() {
                break;
            }
            // An event that is an error stays in the plan.
            walk.plan.events.push(event.clone());
            let taken = self.follow(walk.last(), event, fit)?;
            walk.plan.events.pop();
            let Some((event, next)) = taken else { continue };
            is_seen = looks == Looks::Everywhere || self.invariants(&next).is_none();
            let next = walk.push(event, next);
            end = if is_seen { self.look(next)? } else { None };
        }
        match walk.positions.last_mut() {
            Some(last) if !is_seen => self.look(last),
            _ => Ok(end),
        }
    }

    /// Takes the event, or the step most like it.
    fn follow(&mut self, position: &Position, event: &Event, fit: Fit) -> Result<Option<(Event, Position)>> {
        let mut choice = match event {
            Event::Step(choice) => *choice,
            Event::To(links) => return Ok(self.change(position, links).map(|next| (event.clone(), next))),
        };
        let mut own = None;
        if let Some(actor) = choice.actor {
            let fits = |offer: &Offer| match fit {
                Fit::SameAction => offer.look.action == choice.look.action,
                Fit::SameFamily => offer.look.family == choice.look.family,
                Fit::Any => true,
            };
            let offers = self.offers(position, actor)?.into_iter().filter(fits);
            let Some(offer) = offers.min_by_key(|offer| choice.look.distance(&offer.look)) else { return Ok(None) };
            (choice.look, own) = (offer.look, Some(offer.step));
        }
        Ok(self.step(position, &choice, own)?.map(|next| (Event::Step(choice), next)))
    }

    pub fn offers(&mut self, position: &Position, actor: usize) -> Result<Vec<Offer>> {
        let semantics = &mut self.monitor.network.semantics;
        let offers = self.stepper.offers(self.terms, semantics, position.parts[actor], &position.links)?;
        self.offered += offers.len() as u64;
        Ok(offers)
    }

    /// What it has cost, in moves. That is more than it has made only if a wide `sum` gives each of them many choices.
    pub fn work(&self) -> u64 {
        self.moves.max((self.offered + self.terms.count() as u64) / CHOICES_OF_A_MOVE)
    }

    /// `None` if the step is blocked, or the formula does not ask about it.
    pub fn step(&mut self, position: &Position, choice: &Choice, own: Option<Step>) -> Result<Option<Position>> {
        let (semantics, here) = (&mut self.monitor.network.semantics, (&position.parts[..], &position.links));
        let Some((action, parts)) = self.stepper.take(self.terms, semantics, here, choice, own)? else {
            return Ok(None);
        };
        let watches = position.watches.iter().filter(|watch| watch.steps.has(self.terms, action)).cloned().collect();
        let (links, topology) = (position.links.clone(), Rc::clone(&position.topology));
        Ok(self.arrive(Position { parts, links, topology, action: Some(action), watches }))
    }

    /// `None` if `under` rules the links out, or the formula does not ask about such a change.
    pub fn change(&mut self, position: &Position, links: &Links) -> Option<Position> {
        let topology = Rc::new(self.scope.allows(links).then(|| links.topology())?);
        let change = self.monitor.network.change(&position.topology, &topology);
        let watches = position.watches.iter().filter(|watch| watch.steps.changes.meet(change)).cloned().collect();
        self.arrive(Position { parts: position.parts.clone(), links: links.clone(), topology, action: None, watches })
    }

    fn arrive(&mut self, position: Position) -> Option<Position> {
        self.moves += u64::from(!position.watches.is_empty());
        Some(position).filter(|position| !position.watches.is_empty())
    }

    /// Asks the formula about a position that was just reached.
    pub fn look(&mut self, position: &mut Position) -> Result<Option<End>> {
        let goals: FxIndexSet<Goal> = position.watches.drain(..).map(|watch| watch.goal).collect();
        self.pursue(position, goals)
    }

    fn pursue(&mut self, position: &mut Position, goals: impl IntoIterator<Item = Goal>) -> Result<Option<End>> {
        self.monitor.network.require_evaluable(self.terms, &position.parts)?;
        for goal in goals {
            match self.monitor.outcome(self.terms, &goal, position.point())? {
                Outcome::Met => return Ok(Some(End::Failure(goal))),
                Outcome::Missed => {}
                Outcome::Open(watches) => position.watches.extend(watches),
            }
        }
        Ok(None)
    }

    /// What the invariants read, if nothing else is watched. A look then changes no watch, and may be left out.
    pub fn invariants(&self, position: &Position) -> Option<Needs> {
        let data = &self.subject.theory.program.code.data;
        position.watches.iter().try_fold(Needs::default(), |all, watch| match data.datum(watch.operator) {
            Datum::Modal(modality, _, body)
                if watch.operator == watch.goal.formula && *modality != Modality::Inevitably =>
            {
                (!data.needs(*body).steps).then_some(Needs { links: all.links || data.needs(*body).links, ..all })
            }
            _ => None,
        })
    }

    /// The walk in the form that trusted code replays.
    pub fn points(&mut self, walk: &Walk) -> Vec<(Term, Topology)> {
        let skeleton = self.monitor.network.skeleton();
        let point = |own: &Position| (skeleton.build(self.terms, &own.parts), Topology::clone(&own.topology));
        walk.positions.iter().map(point).collect()
    }
}

impl Walk {
    pub fn ends_like(&self, other: &End) -> bool {
        match (&self.end, other) {
            (Some(End::Failure(_)), End::Failure(_)) => true,
            (Some(End::Error(own)), End::Error(other)) => own.span() == other.span(),
            _ => false,
        }
    }

    pub fn last(&self) -> &Position {
        &self.positions[self.positions.len() - 1]
    }

    pub fn push(&mut self, event: Event, position: Position) -> &mut Position {
        self.plan.events.push(event);
        self.positions.push_mut(position)
    }
}
