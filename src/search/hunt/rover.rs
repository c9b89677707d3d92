//! Making random runs, in one store.

use super::corpus::{Corpus, DEEPEST_LEAD, Harvest, Kind, Lead, Sighting, weighted};
use super::links::{Links, Nodes, members, some_member};
use super::plan::{Choice, Event, Look, Plan};
use super::stepper::Offer;
use super::temperament::Temperament;
use super::traits;
use super::walker::{End, Fit, Looks, Position, Walk, Walker};
use crate::support::stop::Result;
use crate::trusted::term::Op;
use fastrand::Rng;
use std::sync::Arc;

/// A change that was drawn may break `under`, or not be of a kind that the formula asks about.
const TRIES_FOR_A_CHANGE: usize = 12;
/// A run ends once so many changes in a row have not got the nodes going again.
const MOST_IDLE_CHANGES: usize = 6;
/// Or once its new node states hold so many items. A queue that grows at each step would fill the memory.
const MOST_BULK: usize = 500_000;
/// Or once the choices of its moves have cost as much as so many further moves.
const MOST_WORK_BESIDE_MOVES: u64 = 2_000;

pub struct Rover<'a, 'w> {
    pub walker: &'a mut Walker<'w>,
    pub random: Rng,
}

/// A part with one of its own steps, or else a message from outside.
type Beginning = Option<(usize, Offer)>;

/// A random move, and where it has led. `None` if there was none to make.
type Moved = Option<(Event, Position)>;

impl Rover<'_, '_> {
    /// One run, from the start or from a lead of the corpus. `None` if no topology was found that meets `under`.
    pub fn run(&mut self, corpus: &Corpus, harvest: &mut Harvest) -> Result<Option<Walk>> {
        let lead = corpus.lead(&mut self.random);
        let mut habits = Temperament::draw(&mut self.random, &self.walker.scope, lead.map(|(lead, _)| lead.cast));
        let plan = match lead {
            Some((lead, kind)) => {
                kind.into_iter().for_each(|kind| harvest.add(kind, Sighting { count: 1, lead: lead.clone() }));
                habits.length = habits.length.min(DEEPEST_LEAD);
                Plan { start: lead.plan.start.clone(), events: lead.plan.events[..lead.length].to_vec() }
            }
            None => {
                let Some(start) = self.draw(&habits) else { return Ok(None) };
                Plan { start, events: Vec::new() }
            }
        };
        let mut walk = self.walker.walk(&plan, Fit::SameAction, Looks::Sparingly)?;
        let first_new = walk.plan.events.len();
        self.go_on(&mut walk, &habits)?;
        self.reap(&walk, (first_new, habits.cast), corpus, harvest);
        Ok(Some(walk))
    }

    pub fn draw(&mut self, habits: &Temperament) -> Option<Links> {
        self.walker.scope.draw(&mut self.random, habits.cast, habits.density, habits.has_loops)
    }

    /// Adds random moves, unless the walk has ended.
    pub fn go_on(&mut self, walk: &mut Walk, habits: &Temperament) -> Result<()> {
        if walk.end.is_none() {
            walk.end = End::or_error(self.wander(walk, habits))?;
        }
        Ok(())
    }

    fn wander(&mut self, walk: &mut Walk, habits: &Temperament) -> Result<Option<End>> {
        let (mut idle_changes, mut bulk) = (0, 0);
        for _ in 0..habits.length {
            let wants_change = self.random.f64() < habits.change_rate;
            let mut moved = if wants_change { self.change(walk.last(), habits) } else { None };
            if moved.is_none() {
                moved = self.step(walk, habits)?;
                idle_changes = if moved.is_none() { idle_changes + 1 } else { 0 };
            }
            if moved.is_none() && idle_changes <= MOST_IDLE_CHANGES {
                moved = self.change(walk.last(), habits);
            }
            let Some((event, next)) = moved else { break };
            let changed = next.parts.iter().zip(&walk.last().parts).filter(|(new, old)| new != old);
            bulk += changed.map(|(&new, _)| traits::bulk(self.walker.terms, new)).sum::<usize>();
            if bulk > MOST_BULK {
                break;
            }
            let is_unchanged =
                next.parts == walk.last().parts && self.walker.invariants(&next).is_some_and(|needs| !needs.links);
            let next = walk.push(event, next);
            if !is_unchanged && let Some(end) = self.walker.look(next)? {
                return Ok(Some(end));
            }
            if self.walker.work() > self.walker.moves + MOST_WORK_BESIDE_MOVES {
                break;
            }
        }
        Ok(None)
    }

    fn step(&mut self, walk: &mut Walk, habits: &Temperament) -> Result<Moved> {
        if !walk.last().watches.iter().any(|watch| watch.steps.has_actions()) {
            return Ok(None);
        }
        let mut options = self.options(walk, habits)?;
        let loss_rate = if self.walker.monitor.network.assumption().lossy { habits.loss_rate } else { 0.0 };
        while let Some(index) = weighted(&mut self.random, options.iter().map(|option| option.0)) {
            let own = options.swap_remove(index).1;
            let rate = if own.is_some() { loss_rate } else { 1.0 - habits.density / 2.0 };
            let missed = members(self.walker.scope.everyone()).filter(|_| rate > 0.0 && self.random.f64() < rate);
            let choice = Choice {
                actor: own.map(|(actor, _)| actor),
                look: own.map_or(Look::default(), |(_, offer)| offer.look),
                missed: missed.fold(0, |all, node| all | 1 << node),
                salt: self.random.u64(..),
            };
            // An event that is an error stays in the plan.
            walk.plan.events.push(Event::Step(choice));
            let next = self.walker.step(walk.last(), &choice, own.map(|(_, offer)| offer.step))?;
            walk.plan.events.pop();
            if let Some(next) = next {
                return Ok(Some((Event::Step(choice), next)));
            }
        }
        Ok(None)
    }

    /// Each with its weight.
    fn options(&mut self, walk: &mut Walk, habits: &Temperament) -> Result<Vec<(f64, Beginning)>> {
        let mut options = Vec::new();
        let mut others = Vec::new();
        for part in 0..walk.last().parts.len() {
            let offers = self.walker.offers(walk.last(), part).inspect_err(|_| {
                let choice = Choice { actor: Some(part), look: Look::default(), missed: 0, salt: 0 };
                walk.plan.events.push(Event::Step(choice));
            })?;
            let (now, before) = (walk.last().parts[part], &walk.positions[walk.positions.len().saturating_sub(2)]);
            let haste = if now == before.parts[part] { 1.0 } else { habits.haste };
            let is_left_out = matches!(self.walker.terms.op(now), Op::Deploy(node) if habits.cast >> node.0 & 1 == 0);
            let weighed = offers.into_iter().map(|offer| (haste * habits.weight(part, &offer), Some((part, offer))));
            if is_left_out { &mut others } else { &mut options }.extend(weighed);
        }
        // What waits for a dead end needs all nodes to finish.
        if self.walker.invariants(walk.last()).is_none() {
            options.extend(others.into_iter().map(|(_, own)| (f64::MIN_POSITIVE, own)));
        }
        options.extend(self.walker.stepper.is_open.then_some((habits.haste, None)));
        Ok(options)
    }

    fn change(&mut self, position: &Position, habits: &Temperament) -> Moved {
        let tries =
            if position.watches.iter().all(|watch| watch.steps.changes.is_empty()) { 0 } else { TRIES_FOR_A_CHANGE };
        for _ in 0..tries {
            let links = match self.random.u8(..8) {
                0 => self.draw(habits),
                1 | 2 => self.with_node_moved(&position.links, habits),
                _ => self.with_link_turned(&position.links, habits),
            };
            if let Some(links) = links
                && let Some(next) = self.walker.change(position, &links)
            {
                return Some((Event::To(links), next));
            }
        }
        None
    }

    fn with_node_moved(&mut self, links: &Links, habits: &Temperament) -> Option<Links> {
        let (node, scope) = (some_member(&mut self.random, habits.cast)?, &self.walker.scope);
        Some(links.edited(|rows| {
            for other in members(habits.cast & !(1 << node)) {
                for link in [(node, other), (other, node)] {
                    scope.set(rows, link, self.random.f64() < habits.density);
                }
            }
        }))
    }

    /// Links break as often as they come up, so that their density stays.
    fn with_link_turned(&mut self, links: &Links, habits: &Temperament) -> Option<Links> {
        let (from, up) = (some_member(&mut self.random, habits.cast)?, self.random.bool());
        let others: Nodes = if up { habits.cast & !links.rows()[from] } else { links.rows()[from] };
        let to = some_member(&mut self.random, others & !(1 << from))?;
        Some(links.edited(|rows| self.walker.scope.set(rows, (from, to), up)))
    }

    /// Notes the kinds of step and the node states from `first_new` on.
    fn reap(&mut self, walk: &Walk, (first_new, cast): (usize, Nodes), corpus: &Corpus, harvest: &mut Harvest) {
        // The last position of a run that has ended leads nowhere.
        let usable = (walk.positions.len() - 1).saturating_sub(usize::from(walk.end.is_some())).min(DEEPEST_LEAD);
        let plan = Arc::new(Plan { start: walk.plan.start.clone(), events: walk.plan.events[..usable].to_vec() });
        let lead = |length: usize| Lead { plan: Arc::clone(&plan), length, cast };
        let (mut frontier, mut history, rare) = (None, 0, corpus.rare_traits());
        for (index, event) in plan.events.iter().enumerate() {
            let &Event::Step(Choice { look: Look { traits, .. }, .. }) = event else { continue };
            let kind = Kind { traits, history };
            history |= traits & rare;
            if index < first_new {
                continue;
            }
            harvest.census.extend((first_new == 0).then_some(traits));
            harvest.add(kind, Sighting { count: 1, lead: lead(index + 1) });
            let (before, after) = (&walk.positions[index].parts, &walk.positions[index + 1].parts);
            for (_, &part) in before.iter().zip(after).filter(|(old, new)| old != new) {
                let print = self.walker.stepper.prints.of(self.walker.terms, part);
                if !corpus.has_node_state(print) && harvest.node_states.insert(print) {
                    frontier = Some(index + 1);
                }
            }
        }
        harvest.frontiers.extend(frontier.map(lead));
    }
}
