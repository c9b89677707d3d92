//! A run as a list of choices, which any store can take again.

use super::links::{Links, Nodes};
use super::traits::Traits;

#[derive(Clone)]
pub struct Plan {
    pub start: Links,
    pub events: Vec<Event>,
}

#[derive(Clone)]
pub enum Event {
    Step(Choice),
    To(Links),
}

#[derive(Clone, Copy)]
pub struct Choice {
    /// The part that begins the step. `None` for a message from outside.
    pub actor: Option<usize>,
    pub look: Look,
    /// Those that miss the message though they are in range: under `lossy`, or if it comes from outside.
    pub missed: Nodes,
    /// It chooses among the ways to receive.
    pub salt: u64,
}

/// What tells the own step of a part from its others, from the coarsest to the finest.
#[derive(Clone, Copy, Default)]
pub struct Look {
    pub family: u64,
    pub traits: Traits,
    pub action: u64,
    pub target: u64,
}

impl Look {
    /// The lower, the more alike.
    pub fn distance(&self, other: &Look) -> impl Ord + use<> {
        let traits = (self.traits ^ other.traits).count_ones();
        (self.action != other.action, self.target != other.target, self.family != other.family, traits, other.target)
    }
}

impl Plan {
    /// The first topology, and then that after each change.
    pub fn topologies(&self) -> impl Iterator<Item = &Links> {
        let changes =
            self.events.iter().filter_map(|event| if let Event::To(links) = event { Some(links) } else { None });
        std::iter::once(&self.start).chain(changes)
    }

    pub fn last_topology(&self) -> &Links {
        self.topologies().last().unwrap_or(&self.start)
    }

    /// The same run, in which changes and steps take turns.
    pub fn with_a_topology_for_each_step(&self) -> Plan {
        let (mut links, mut events) = (&self.start, Vec::new());
        for event in &self.events {
            match event {
                Event::To(next) => links = next,
                Event::Step(_) => events.extend([Event::To(links.clone()), event.clone()]),
            }
        }
        events.push(Event::To(links.clone()));
        Plan { start: self.start.clone(), events }
    }

    /// The plan with each topology replaced. `replace` is given its number.
    pub fn with_topologies(&self, mut replace: impl FnMut(usize, &Links) -> Links) -> Plan {
        let (mut plan, mut number) = (Plan { start: replace(0, &self.start), events: self.events.clone() }, 0);
        for event in &mut plan.events {
            if let Event::To(links) = event {
                number += 1;
                *links = replace(number, links);
            }
        }
        plan
    }
}
