//! Numbers for the states of one network, each a vector with a term for each part.

use super::joint::Joint;
use super::skeleton::Skeleton;
use crate::support::stop::Result;
use crate::trusted::term::{Label, State, Term, Terms};
use hashbrown::HashTable;

/// The vector itself, in equal bit fields, if they are wide enough for it. Otherwise its hash, with the top bit set.
/// Most searches then need not read the vectors, which costs a cache miss each.
type Key = [u32; 4];

const IS_HASH: u32 = 1 << 31;
/// A table that was large once would be slow to clear each time.
const LARGEST_TABLE_KEPT: usize = 1 << 12;

/// Vectors of one skeleton, numbered from 0.
pub struct States {
    pub skeleton: Skeleton,
    width: usize,
    vectors: Vec<Term>,
}

pub(super) struct Numbering {
    pub states: States,
    numbers: HashTable<(Key, State)>,
    field_bits: u32,
    /// Those of one row, kept for their memory.
    keys: Vec<Key>,
}

impl States {
    pub fn len(&self) -> usize {
        self.vectors.len() / self.width
    }

    #[inline]
    pub fn parts(&self, state: State) -> &[Term] {
        &self.vectors[state as usize * self.width..][..self.width]
    }

    /// Words a limit.
    pub fn what_grew(&self, terms: &Terms) -> Option<String> {
        terms.commentary().what_grew(terms, &self.vectors, self.width)
    }

    pub fn require_no_runaway(&self, terms: &Terms) -> Result<()> {
        terms.commentary().runaway(terms, &self.vectors, self.width).map_or(Ok(()), Err)
    }

    pub fn term(&self, terms: &mut Terms, state: State) -> Term {
        self.skeleton.build(terms, self.parts(state))
    }
}

impl Numbering {
    pub fn new(skeleton: Skeleton) -> Numbering {
        let width = skeleton.parts();
        let states = States { skeleton, width, vectors: Vec::new() };
        Numbering { states, numbers: HashTable::new(), field_bits: (127 / width).min(32) as u32, keys: Vec::new() }
    }

    pub fn clear(&mut self) {
        self.states.vectors.clear();
        self.numbers = HashTable::with_capacity(self.numbers.len().min(LARGEST_TABLE_KEPT));
    }

    pub fn number(&mut self, parts: &[Term]) -> State {
        self.number_by(self.key(parts), parts)
    }

    /// Adds an edge for each step.
    pub fn number_targets(&mut self, steps: &Joint<Term>, edges: &mut Vec<(Label, State)>) {
        let mut keys = std::mem::take(&mut self.keys);
        keys.clear();
        keys.extend(steps.iter().map(|(_, parts)| self.key(parts)));
        // These loads do not wait for one another, and bring into the cache what the search will need.
        let fetched =
            keys.iter().map(|&key| self.numbers.find(hash(key), |_| true).map_or(0, |entry| entry.0[0] ^ entry.1));
        std::hint::black_box(fetched.fold(0, |all, word| all ^ word));
        edges.extend(steps.iter().zip(&keys).map(|((label, parts), &key)| (label, self.number_by(key, parts))));
        self.keys = keys;
    }

    #[inline(always)]
    fn number_by(&mut self, key: Key, parts: &[Term]) -> State {
        let is_same =
            |&(own, state): &(Key, State)| own == key && (key[3] < IS_HASH || self.states.parts(state) == parts);
        match self.numbers.find(hash(key), is_same) {
            Some(&(_, state)) => state,
            None => self.add(key, parts),
        }
    }

    fn add(&mut self, key: Key, parts: &[Term]) -> State {
        let state = self.numbers.len() as State;
        self.states.vectors.extend_from_slice(parts);
        self.numbers.insert_unique(hash(key), (key, state), |&(key, _)| hash(key));
        state
    }

    #[inline(always)]
    fn key(&self, parts: &[Term]) -> Key {
        let (mut packed, mut all_bits): (u128, u64) = (0, 0);
        for part in parts {
            packed = packed << (self.field_bits & 63) | part.index() as u128;
            all_bits |= part.index() as u64;
        }
        if all_bits >> self.field_bits == 0 {
            return [packed as u32, (packed >> 32) as u32, (packed >> 64) as u32, (packed >> 96) as u32];
        }
        let hash = parts.iter().fold(0, |hash, part| mix(hash, part.index() as u64));
        [hash as u32, (hash >> 32) as u32, 0, IS_HASH]
    }
}

#[inline]
fn hash(key: Key) -> u64 {
    let [low, high] = [0, 2].map(|start| u64::from(key[start]) | u64::from(key[start + 1]) << 32);
    let product = u128::from(low ^ 0x243f_6a88_85a3_08d3) * u128::from(mix(1, high) | 1);
    (product >> 64) as u64 ^ product as u64
}

#[inline]
pub(super) fn mix(hash: u64, word: u64) -> u64 {
    (hash.rotate_left(26) ^ word).wrapping_mul(0x9e37_79b9_7f4a_7c15)
}
