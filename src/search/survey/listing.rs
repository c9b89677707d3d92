//! The topologies of a claim in parts: one by one, or by the setting of a few links.

use crate::support::stop::Result;
use crate::trusted::coverage::Coverage;
use crate::trusted::term::{Address, FxIndexSet, Link, Literal};
use crate::trusted::topology::{Set, Space};
use rustc_hash::{FxBuildHasher, FxHashSet};
use std::hash::BuildHasher;

const MOST_TOPOLOGIES: usize = 1 << 21;
/// Those with fewest links go first, as they tend to be small and to fail. The others are mixed, so that the time
/// taken tells the time left.
const SPARSEST_FIRST: usize = 64;
/// A coarse listing takes links for as long as it stays within both of these.
const MOST_COARSE_CLASSES: usize = 24;
const MOST_COARSE_LINKS: usize = 12;

/// A part, with a bit for each link of its listing.
pub type Mask = u64;

pub struct Listing {
    /// Of its parts.
    pub count: usize,
    /// Each part is one topology.
    pub is_fine: bool,
    /// No swap leads out of them. A fine listing has all that `under` leaves open, in the order of the diagrams.
    open_links: Vec<Link>,
    /// For each swap of two addresses, where it takes each bit.
    swaps: Vec<Vec<usize>>,
}

impl Listing {
    /// `None` if there is no choice of topologies, or too wide a one.
    pub fn fine(coverage: &mut Coverage) -> Result<Option<Listing>> {
        let assumed = coverage.space.assumed().clone();
        let count = usize::try_from(coverage.space.count(&assumed)?).unwrap_or(usize::MAX);
        if !(2..=MOST_TOPOLOGIES).contains(&count) {
            return Ok(None);
        }
        let links = open_links(&mut coverage.space)?;
        Ok((links.len() <= Mask::BITS as usize).then(|| Listing {
            count,
            is_fine: true,
            ..Listing::over(coverage, links)
        }))
    }

    /// A few large parts. Their diagrams are smaller than those of the whole, and threads can share them out.
    pub fn coarse(coverage: &mut Coverage) -> Result<Listing> {
        let mut listing = Listing::over(coverage, Vec::new());
        for link in open_links(&mut coverage.space)? {
            let orbit = coverage.interchangeable().iter().flat_map(|group| group.windows(2));
            let mut links: FxIndexSet<Link> = listing.open_links.iter().copied().chain([link]).collect();
            let mut index = 0;
            while let Some(&known) = links.get_index(index).filter(|_| links.len() <= MOST_COARSE_LINKS) {
                links.extend(orbit.clone().map(|pair| swapped(&coverage.space, known, pair)));
                index += 1;
            }
            if links.len() > MOST_COARSE_LINKS {
                break;
            }
            let finer = Listing::over(coverage, links.into_iter().collect());
            if finer.representatives(&coverage.space).len() > MOST_COARSE_CLASSES {
                break;
            }
            listing = finer;
        }
        Ok(listing)
    }

    fn over(coverage: &Coverage, open_links: Vec<Link>) -> Listing {
        let swap = |pair: &[Address]| -> Option<Vec<usize>> {
            let bit_of = |link: Link| open_links.iter().position(|&other| other == link);
            open_links.iter().map(|&link| bit_of(swapped(&coverage.space, link, pair))).collect()
        };
        let swaps = coverage.interchangeable().iter().flat_map(|group| group.windows(2)).filter_map(swap).collect();
        Listing { count: 1 << open_links.len().min(MOST_COARSE_LINKS), is_fine: false, open_links, swaps }
    }

    pub fn has_symmetry(&self) -> bool {
        self.swaps.iter().any(|swap| !swap.is_sorted())
    }

    pub fn part(&self, space: &mut Space, mask: Mask) -> Result<Set> {
        let literal = |(bit, link): (usize, &Link)| Literal::new(link.from, link.to, mask >> bit & 1 == 1);
        let literals: Vec<Literal> = self.open_links.iter().enumerate().map(literal).collect();
        space.cube(&literals)?.and(space.assumed())
    }

    /// One part of each class, in the order in which to check them.
    pub fn representatives(&self, space: &Space) -> Vec<Mask> {
        let mut masks = Vec::new();
        match self.is_fine {
            true => self.list(space, space.assumed(), 0, 0, &mut masks),
            false => masks.extend(0..self.count as Mask),
        }
        masks.sort_unstable_by_key(|&mask| (mask.count_ones(), mask));
        masks.dedup();
        let mut seen = FxHashSet::default();
        masks.retain(|&mask| self.swaps.is_empty() || self.mark_class(mask, &mut seen));
        if !self.is_fine {
            // The longest jobs should not be the last.
            masks.reverse();
        }
        let sparsest = masks.len().min(SPARSEST_FIRST);
        masks[sparsest..].sort_by_key(|mask| FxBuildHasher.hash_one(mask));
        masks
    }

    /// Whether the class is new.
    fn mark_class(&self, mask: Mask, seen: &mut FxHashSet<Mask>) -> bool {
        let is_new = seen.insert(mask);
        let mut pending = Vec::from_iter(is_new.then_some(mask));
        while let Some(member) = pending.pop() {
            for swap in &self.swaps {
                let image = swap.iter().enumerate().map(|(from, to)| (member >> from & 1) << to).sum();
                pending.extend(seen.insert(image).then_some(image));
            }
        }
        is_new
    }

    /// Adds the members of `set`, which no longer depends on the links before `bit`.
    fn list(&self, space: &Space, set: &Set, bit: usize, mask: Mask, masks: &mut Vec<Mask>) {
        let mut set = set.clone();
        let Some(&link) = self.open_links.get(bit).filter(|_| !set.is_empty()) else {
            return masks.extend((!set.is_empty()).then_some(mask));
        };
        let (down, up) = loop {
            match space.split(&set) {
                Some((first, down, up)) if first == link => break (down, up),
                // A link that is not open has one side that is empty, or is a link from an address to itself.
                Some((first, down, up)) if space.variable(first) < space.variable(link) => {
                    set = if down.is_empty() { up } else { down }
                }
                _ => break (set.clone(), set),
            }
        };
        self.list(space, &down, bit + 1, mask, masks);
        self.list(space, &up, bit + 1, mask | 1 << bit, masks);
    }

    /// Topologies that look random, and are the same on each run.
    pub fn samples(&self, space: &mut Space, count: usize) -> Result<Vec<Mask>> {
        let mut random = fastrand::Rng::with_seed(1);
        let mut samples = Vec::new();
        for _ in 0..count {
            let (mut rest, mut mask) = (space.assumed().clone(), 0);
            for (bit, link) in self.open_links.iter().enumerate() {
                let up = space.cube(&[Literal::new(link.from, link.to, true)])?;
                let is_up = rest.within(&up)? || random.bool() && rest.meets(&up)?;
                rest = if is_up { rest.and(&up)? } else { rest.without(&up)? };
                mask |= Mask::from(is_up) << bit;
            }
            samples.push(mask);
        }
        Ok(samples)
    }
}

fn open_links(space: &mut Space) -> Result<Vec<Link>> {
    let mut links = Vec::new();
    for link in space.proper_links() {
        let up = space.cube(&[Literal::new(link.from, link.to, true)])?;
        links.extend((space.assumed().meets(&up)? && !space.assumed().within(&up)?).then_some(link));
    }
    Ok(links)
}

/// Under `symmetric`, it is given in the direction that stands for both.
fn swapped(space: &Space, link: Link, pair: &[Address]) -> Link {
    let (from, to) = (link.from.swapped(pair[0], pair[1]), link.to.swapped(pair[0], pair[1]));
    if space.is_symmetric() && from > to { Link { from: to, to: from } } else { Link { from, to } }
}
