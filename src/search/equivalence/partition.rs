//! Partition refinement by signatures, on a graph without `tau` cycles.
//!
//! A state's signature gives, for each action and block, the set of points on which the state can move
//! there after inert steps. Only states whose signature may have changed are looked at again, and the
//! largest part of a block keeps its number, so a long chain takes near-linear time.

use crate::support::stop::Result;
use crate::trusted::term::{Action, FxIndexMap, FxIndexSet, Label, Labels, Linear, State};
use crate::trusted::topology::{Set, Space};
use rustc_hash::FxHashMap;
use std::collections::hash_map::Entry::Vacant;
use std::rc::Rc;

pub type Block = u32;
/// An action, a block, and an index into `Points::sets`. The first two are packed, to sort fast.
type Entry = (u64, u32);
type Signature = Rc<[Entry]>;

const TAU: u32 = 0;

/// The steps that are not seen while they stay inside a block. Such a `tau` step is inert, and must lead to an
/// earlier state.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Unseen {
    Nothing,
    Tau,
    /// What follows a receive is no behaviour of the state before it.
    TauAndReceives,
}

/// The blocks, with the history of how they split.
pub struct Partition {
    block_of: Vec<Block>,
    /// For each block, the one that it split from, and in which round.
    origins: Vec<(Block, u32)>,
}

impl Partition {
    pub fn new(graph: &Linear, labels: &Labels, space: &mut Space, unseen: Unseen) -> Result<Partition> {
        let size = graph.len();
        let mut refiner = Refiner {
            graph,
            points: Points::new(graph, labels, space)?,
            unseen,
            partition: Partition { block_of: vec![0; size], origins: vec![(0, 0)] },
            members: vec![graph.states().collect()],
            positions: graph.states().collect(),
            signatures: vec![None],
            dirty_in: vec![0; size],
            slots: vec![0; size],
        };
        let sources = Sources::new(graph, labels);
        let mut moved: Vec<State> = graph.states().collect();
        let mut round = 0;
        while !moved.is_empty() {
            round += 1;
            let dirty = refiner.dirty_states(&sources, &moved, round);
            moved = refiner.split(&dirty, round)?;
        }
        Ok(refiner.partition)
    }

    pub fn blocks(&self) -> usize {
        self.origins.len()
    }

    pub fn block(&self, state: State) -> Block {
        self.block_of[state as usize]
    }

    pub fn block_after_round(&self, state: State, round: u32) -> Block {
        let mut block = self.block(state);
        while self.origins[block as usize].1 > round {
            block = self.origins[block as usize].0;
        }
        block
    }

    /// The round that separated two states.
    pub fn separation(&self, first: State, second: State) -> Option<u32> {
        let (mut blocks, mut round) = ([self.block(first), self.block(second)], None);
        while blocks[0] != blocks[1] {
            let younger = usize::from(blocks[1] > blocks[0]);
            let (parent, born) = self.origins[blocks[younger] as usize];
            (blocks[younger], round) = (parent, Some(born));
        }
        round
    }
}

/// Sets of points as small numbers, so that signatures compare and hash fast.
struct Points {
    /// By label: the number of its action and of its set.
    of_label: FxHashMap<Label, (u32, u32)>,
    actions: FxIndexSet<Action>,
    sets: FxIndexSet<Set>,
    unions: FxHashMap<(u32, u32), u32>,
}

impl Points {
    fn new(graph: &Linear, labels: &Labels, space: &mut Space) -> Result<Points> {
        let mut points = Points {
            of_label: FxHashMap::default(),
            actions: FxIndexSet::from_iter([Action::Tau]),
            sets: FxIndexSet::default(),
            unions: FxHashMap::default(),
        };
        for &(label, _) in graph.steps() {
            if let Vacant(entry) = points.of_label.entry(label) {
                let (links, action) = labels.parts(label);
                let set = points.sets.insert_full(space.meeting(labels, links)?).0;
                entry.insert((points.actions.insert_full(action).0 as u32, set as u32));
            }
        }
        Ok(points)
    }

    fn is_receive(&self, action: u32) -> bool {
        matches!(self.actions[action as usize], Action::Receive(_))
    }

    fn union(&mut self, first: u32, second: u32) -> Result<u32> {
        if first == second {
            return Ok(first);
        }
        if let Some(&known) = self.unions.get(&(first, second)) {
            return Ok(known);
        }
        let union = self.sets[first as usize].or(&self.sets[second as usize])?;
        let union = self.sets.insert_full(union).0 as u32;
        self.unions.insert((first, second), union);
        Ok(union)
    }
}

/// The graph backwards: for each state, the sources of its steps, with a mark on those that are `tau`.
struct Sources {
    starts: Vec<u32>,
    sources: Vec<u32>,
}

impl Sources {
    fn new(graph: &Linear, labels: &Labels) -> Sources {
        let mut starts = vec![0; graph.len() + 1];
        graph.steps().iter().for_each(|&(_, target)| starts[target as usize] += 1);
        (1..starts.len()).for_each(|state| starts[state] += starts[state - 1]);
        let mut sources = vec![0; graph.steps().len()];
        for source in graph.states() {
            for &(label, target) in graph.row(source) {
                starts[target as usize] -= 1;
                sources[starts[target as usize] as usize] = source << 1 | u32::from(labels.is_tau(label));
            }
        }
        Sources { starts, sources }
    }

    fn of(&self, state: State) -> impl Iterator<Item = (State, bool)> {
        let range = self.starts[state as usize] as usize..self.starts[state as usize + 1] as usize;
        self.sources[range].iter().map(|marked| (marked >> 1, marked & 1 == 1))
    }
}

struct Refiner<'a> {
    graph: &'a Linear,
    points: Points,
    unseen: Unseen,
    partition: Partition,
    members: Vec<Vec<State>>,
    /// Where each state is in the members of its block.
    positions: Vec<u32>,
    /// By block: the signature of those members that are not dirty.
    signatures: Vec<Option<Signature>>,
    /// The last round in which each state was dirty.
    dirty_in: Vec<u32>,
    /// For a dirty state, its group in this round.
    slots: Vec<u32>,
}

impl Refiner<'_> {
    /// The states whose signature may have changed, ascending. One that is alone in its block needs none.
    fn dirty_states(&mut self, sources: &Sources, moved: &[State], round: u32) -> Vec<State> {
        let mut dirty = Vec::new();
        let mut mark = |dirty: &mut Vec<State>, state: State| {
            if std::mem::replace(&mut self.dirty_in[state as usize], round) != round
                && self.members[self.partition.block(state) as usize].len() > 1
            {
                dirty.push(state);
            }
        };
        for &state in moved {
            mark(&mut dirty, state);
            sources.of(state).for_each(|(source, _)| mark(&mut dirty, source));
        }
        let mut index = 0;
        while let Some(&state) = dirty.get(index).filter(|_| self.unseen != Unseen::Nothing) {
            let is_inert = |&(source, is_tau): &(State, bool)| {
                is_tau && self.partition.block(source) == self.partition.block(state)
            };
            sources.of(state).filter(is_inert).for_each(|(source, _)| mark(&mut dirty, source));
            index += 1;
        }
        dirty.sort_unstable();
        dirty
    }

    /// Splits the blocks of the dirty states, and gives the states that moved.
    fn split(&mut self, dirty: &[State], round: u32) -> Result<Vec<State>> {
        let mut groups: FxIndexMap<(Block, Signature), Vec<State>> = FxIndexMap::default();
        let mut entries: Vec<Entry> = Vec::new();
        for &state in dirty {
            self.signature(state, round, &groups, &mut entries)?;
            let group = groups.entry((self.partition.block(state), entries[..].into()));
            self.slots[state as usize] = group.index() as u32;
            group.or_default().push(state);
        }
        let mut by_block: FxIndexMap<Block, Vec<(Signature, Vec<State>)>> = FxIndexMap::default();
        for ((block, signature), states) in groups {
            by_block.entry(block).or_default().push((signature, states));
        }
        let mut moved = Vec::new();
        for (block, groups) in by_block {
            for (signature, states) in self.leavers(block, groups, round) {
                self.move_out(block, signature, &states, round);
                moved.extend(states);
            }
        }
        Ok(moved)
    }

    fn signature(
        &mut self,
        state: State,
        round: u32,
        groups: &FxIndexMap<(Block, Signature), Vec<State>>,
        entries: &mut Vec<Entry>,
    ) -> Result<()> {
        let block = self.partition.block(state);
        let mut inherited: smallvec::SmallVec<[&Signature; 8]> = smallvec::SmallVec::new();
        entries.clear();
        for &(label, target) in self.graph.row(state) {
            let (action, set) = self.points.of_label[&label];
            let reached = self.partition.block(target);
            if self.unseen == Unseen::TauAndReceives && reached == block && self.points.is_receive(action) {
                continue;
            } else if !(self.unseen != Unseen::Nothing && action == TAU && reached == block) {
                entries.push((u64::from(action) << 32 | u64::from(reached), set));
            } else if self.dirty_in[target as usize] == round {
                inherited.extend(
                    groups.get_index(self.slots[target as usize] as usize).map(|((_, signature), _)| signature),
                );
            } else {
                inherited.extend(&self.signatures[block as usize]);
            }
        }
        inherited.sort_unstable_by_key(|signature| signature.as_ptr());
        inherited.dedup_by_key(|signature| signature.as_ptr());
        entries.extend(inherited.into_iter().flat_map(|signature| signature.iter()));
        entries.sort();
        let mut kept = 0;
        for index in 0..entries.len() {
            if kept > 0 && entries[kept - 1].0 == entries[index].0 {
                entries[kept - 1].1 = self.points.union(entries[kept - 1].1, entries[index].1)?;
            } else {
                entries[kept] = entries[index];
                kept += 1;
            }
        }
        entries.truncate(kept);
        Ok(())
    }

    /// All groups of the block but the largest. The states whose signature did not change form one too.
    fn leavers(
        &mut self,
        block: Block,
        mut groups: Vec<(Signature, Vec<State>)>,
        round: u32,
    ) -> Vec<(Signature, Vec<State>)> {
        let members = &self.members[block as usize];
        let old = self.signatures[block as usize].clone();
        let unchanged = groups
            .iter()
            .position(|(signature, _)| Some(signature) == old.as_ref())
            .map(|index| groups.remove(index).1);
        let staying = members.len() - groups.iter().map(|(_, states)| states.len()).sum::<usize>();
        let largest = (0..groups.len()).rev().max_by_key(|&index| groups[index].1.len());
        if let Some(largest) = largest.filter(|&index| groups[index].1.len() > staying) {
            self.signatures[block as usize] = Some(groups.swap_remove(largest).0);
            let clean = members.iter().copied().filter(|&state| self.dirty_in[state as usize] != round);
            groups.extend(
                old.filter(|_| staying > 0).map(|old| (old, clean.chain(unchanged.into_iter().flatten()).collect())),
            );
        }
        groups
    }

    fn move_out(&mut self, block: Block, signature: Signature, states: &[State], round: u32) {
        let new = self.members.len() as Block;
        let members = &mut self.members[block as usize];
        for (position, &state) in (0..).zip(states) {
            let hole = self.positions[state as usize];
            members.swap_remove(hole as usize);
            if let Some(&filler) = members.get(hole as usize) {
                self.positions[filler as usize] = hole;
            }
            (self.positions[state as usize], self.partition.block_of[state as usize]) = (position, new);
        }
        self.members.push(states.to_vec());
        self.signatures.push((states.len() > 1).then_some(signature));
        self.partition.origins.push((block, round));
    }
}
