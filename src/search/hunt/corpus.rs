//! What the runs so far have met, and the places from which it pays to go on. Its size has a fixed bound.

use super::links::{Nodes, below};
use super::plan::Plan;
use super::traits::{Traits, each_trait};
use crate::trusted::term::FxIndexMap;
use fastrand::Rng;
use fixedbitset::FixedBitSet;
use rustc_hash::FxHashSet;
use std::collections::VecDeque;
use std::sync::Arc;

/// A trait is rare if fewer than one step in so many has it.
const RARITY: u64 = 60;
const MOST_KINDS: usize = 2048;
const MOST_FRONTIERS: usize = 128;
/// Going on from further into a run costs too much for getting there again.
pub const DEEPEST_LEAD: usize = 600;
const BITS_FOR_NODE_STATES: usize = 1 << 24;

/// A fault is often a chain of rare events. So after each of those, all kinds of step are new again.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Kind {
    pub traits: Traits,
    /// The rare traits of the steps before it.
    pub history: Traits,
}

/// The first events of a run.
#[derive(Clone)]
pub struct Lead {
    pub plan: Arc<Plan>,
    pub length: usize,
    pub cast: Nodes,
}

/// How often a kind of step was taken or gone on from, and a short way to it.
pub struct Sighting {
    pub count: u64,
    pub lead: Lead,
}

/// What some runs have met.
#[derive(Default)]
pub struct Harvest {
    pub kinds: FxIndexMap<Kind, Sighting>,
    /// The prints of the node states that were new.
    pub node_states: FxHashSet<u64>,
    /// For each run, up to the last of those.
    pub frontiers: Vec<Lead>,
    /// The traits of the steps, in the runs that did not follow a lead.
    pub census: Vec<Traits>,
}

pub struct Corpus {
    kinds: FxIndexMap<Kind, Sighting>,
    node_states: FixedBitSet,
    frontiers: VecDeque<Lead>,
    /// The steps of the census, and by trait those that have it.
    steps: u64,
    steps_with: [u64; Traits::BITS as usize],
}

impl Harvest {
    pub fn add(&mut self, kind: Kind, sighting: Sighting) {
        add(&mut self.kinds, kind, sighting);
    }
}

fn add(kinds: &mut FxIndexMap<Kind, Sighting>, kind: Kind, Sighting { count, lead }: Sighting) {
    let known = kinds.entry(kind).or_insert_with(|| Sighting { count: 0, lead: lead.clone() });
    known.count += count;
    // A way that is a little longer takes over too, so that a common kind is not always met in one state.
    if lead.length <= known.lead.length + known.lead.length / 4 {
        known.lead = lead;
    }
}

impl Default for Corpus {
    fn default() -> Corpus {
        let node_states = FixedBitSet::with_capacity(BITS_FOR_NODE_STATES);
        let steps_with = [0; Traits::BITS as usize];
        Corpus { kinds: FxIndexMap::default(), node_states, frontiers: VecDeque::new(), steps: 0, steps_with }
    }
}

impl Corpus {
    pub fn has_node_state(&self, print: u64) -> bool {
        self.node_states[bit_of(print)]
    }

    pub fn add(&mut self, harvest: Harvest) {
        harvest.kinds.into_iter().for_each(|(kind, sighting)| add(&mut self.kinds, kind, sighting));
        harvest.node_states.into_iter().for_each(|print| self.node_states.insert(bit_of(print)));
        self.frontiers.extend(harvest.frontiers);
        for traits in harvest.census {
            self.steps += 1;
            each_trait(traits).for_each(|bit| self.steps_with[bit as usize] += 1);
        }
    }

    pub fn rare_traits(&self) -> Traits {
        let rare = (0..).zip(self.steps_with).filter(|&(_, count)| count * RARITY < self.steps);
        rare.fold(0, |all, (bit, _): (u32, _)| all | 1 << bit)
    }

    /// Forgets the commonest kinds, the oldest frontiers, and the node states once they fill half their table.
    pub fn trim(&mut self) {
        self.kinds.sort_by_key(|_, sighting| sighting.count);
        self.kinds.truncate(MOST_KINDS);
        self.frontiers.drain(..self.frontiers.len().saturating_sub(MOST_FRONTIERS));
        if self.node_states.count_ones(..) > BITS_FOR_NODE_STATES / 2 {
            self.node_states.clear();
        }
    }

    /// Where to go on from, with the kind of step that it was kept for. Half of all runs start anew.
    pub fn lead(&self, random: &mut Rng) -> Option<(&Lead, Option<Kind>)> {
        match random.u8(..8) {
            0 if !self.frontiers.is_empty() => Some((&self.frontiers[below(random, self.frontiers.len())], None)),
            1..=3 => {
                let rarity = |sighting: &Sighting| 1.0 / sighting.count as f64;
                let index = weighted(random, self.kinds.values().map(rarity))?;
                self.kinds.get_index(index).map(|(&kind, sighting)| (&sighting.lead, Some(kind)))
            }
            _ => None,
        }
    }
}

fn bit_of(print: u64) -> usize {
    (print % BITS_FOR_NODE_STATES as u64) as usize
}

/// The index of one of the weights. `None` if all are 0.
pub fn weighted(random: &mut Rng, weights: impl Iterator<Item = f64> + Clone) -> Option<usize> {
    let (mut left, mut chosen) = (random.f64() * weights.clone().sum::<f64>(), None);
    for (index, weight) in weights.enumerate().filter(|&(_, weight)| weight > 0.0) {
        (chosen, left) = (Some(index), left - weight);
        if left < 0.0 {
            break;
        }
    }
    chosen
}
