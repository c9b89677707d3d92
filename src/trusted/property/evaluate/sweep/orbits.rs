//! The states that the threads of a sweep have reached: one of each orbit.
//!
//! An *orbit* is a state with its images under renamings of interchangeable addresses. A renaming carries steps to steps,
//! errors to errors and ends to ends. So if no end or error is reached from one state of an orbit, none is from any.

use crate::support::stop::Result;
use crate::trusted::term::{Address, Digest, Exporter, Op, PortableTerm, PortableTerms, Renaming, Term, Terms};
use rustc_hash::{FxBuildHasher, FxHashMap, FxHashSet};
use smallvec::SmallVec;
use std::hash::BuildHasher;
use std::sync::{Mutex, PoisonError};

/// Two threads seldom want the same one.
const SHARDS: usize = 256;

/// A term for each part.
pub type PortableState = SmallVec<[PortableTerm; 6]>;

pub struct Orbits {
    pub terms: PortableTerms,
    /// Each with an order of the parts that brings the nodes of an image back to their places. Any order would be sound,
    /// since the parts are the operands of one `||` wherever an address is interchangeable.
    renamings: Vec<(Renaming, Vec<usize>)>,
    reached: Vec<Mutex<FxHashSet<PortableState>>>,
}

/// Adds the states of one store.
pub struct Entrance<'a> {
    orbits: &'a Orbits,
    /// Beside the renamings.
    exporters: Vec<Exporter<'a>>,
    /// For each part that was met, where its images start: one for each renaming.
    starts: FxHashMap<Term, usize>,
    images: Vec<(Digest, PortableTerm)>,
}

impl Orbits {
    /// `parts` are those of the first state.
    pub fn new(terms: &Terms, parts: &[Term], interchangeable: &[Vec<Address>]) -> Orbits {
        let address = |place: usize| if let Op::Deploy(own) = terms.op(parts[place]) { own } else { Address::UNKNOWN };
        let by_address = |renaming: &Renaming| {
            let mut places: Vec<usize> = (0..parts.len()).collect();
            places.sort_by_key(|&place| renaming.address(address(place)));
            places
        };
        let mut renamings = Vec::new();
        for renaming in Renaming::all_within(interchangeable, terms.budget.most_renamings as usize) {
            let mut order = vec![0; parts.len()];
            for (place, source) in by_address(&Renaming::default()).into_iter().zip(by_address(&renaming)) {
                order[place] = source;
            }
            renamings.push((renaming, order));
        }
        Orbits { terms: PortableTerms::default(), renamings, reached: (0..SHARDS).map(|_| Mutex::default()).collect() }
    }

    pub fn entrance(&self) -> Entrance<'_> {
        let exporters = self.renamings.iter().map(|(renaming, _)| Exporter::new(&self.terms, renaming)).collect();
        Entrance { orbits: self, exporters, starts: FxHashMap::default(), images: Vec::new() }
    }
}

impl Entrance<'_> {
    /// If no state of its orbit was reached before, gives the one that stands for them all. The caller must sweep that.
    #[inline]
    pub fn reach(&mut self, terms: &Terms, parts: &[Term]) -> Result<Option<PortableState>> {
        let mut starts: SmallVec<[usize; 8]> = SmallVec::new();
        for &part in parts {
            starts.push(self.start_of_images(terms, part)?);
        }
        let (renamings, images, starts) = (&self.orbits.renamings, &self.images[..], &starts[..]);
        let image = |index: usize| renamings[index].1.iter().map(move |&place| images[starts[place] + index]);
        let least =
            (1..renamings.len()).fold(0, |least, index| if image(index).lt(image(least)) { index } else { least });
        let state: PortableState = image(least).map(|(_, term)| term).collect();
        // A shard's own table goes by the lowest and the highest bits.
        let shard = &self.orbits.reached[(FxBuildHasher.hash_one(&state) >> 32) as usize % SHARDS];
        let is_new = shard.lock().unwrap_or_else(PoisonError::into_inner).insert(state.clone());
        Ok(is_new.then_some(state))
    }

    #[inline]
    fn start_of_images(&mut self, terms: &Terms, part: Term) -> Result<usize> {
        if let Some(&start) = self.starts.get(&part) {
            return Ok(start);
        }
        let start = self.images.len();
        for exporter in &mut self.exporters {
            self.images.push(exporter.export(terms, part)?);
        }
        self.starts.insert(part, start);
        Ok(start)
    }
}
