//! Describing a set of topologies: a member, and a short formula.

use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::term::{Link, Literal};
use crate::trusted::topology::{Set, Space, Topology};
use rustc_hash::FxHashMap;
use std::collections::BTreeSet;
use std::rc::Rc;

pub type Cube = Vec<Literal>;

/// A cover with the set that it stands for.
type Cover = (Rc<[Cube]>, Set);

const MOST_CUBES_SHOWN: usize = 6;

/// The topologies on which a claim fails, for a reader.
pub struct FailingTopologies {
    /// Among the assumed topologies, each that meets one of these fails.
    pub formula: Vec<Cube>,
    /// And no other does.
    pub is_exact: bool,
    /// Just one topology fails.
    pub is_sole: bool,
    /// No topology is undecided.
    pub is_complete: bool,
}

impl Space {
    pub fn describe_failing(&mut self, failing: &Set, is_complete: bool) -> Result<FailingTopologies> {
        let harmless = self.everything().without(self.assumed())?.or(failing)?;
        let (formula, is_exact) = self.partial_cover(failing, &harmless, MOST_CUBES_SHOWN)?;
        let is_sole = is_complete && self.count(failing)? == 1u8.into();
        Ok(FailingTopologies { formula, is_exact: is_exact && is_complete, is_sole, is_complete })
    }

    /// A member of `set` with as few links as possible.
    pub fn sparsest(&self, set: &Set) -> Option<Topology> {
        self.nearest(set, &Topology::new(Vec::new()))
    }

    /// The same, also as a set. `set` is not empty.
    pub fn sparsest_member(&mut self, set: &Set) -> Result<(Topology, Set)> {
        let topology = self.sparsest(set).ok_or(Rejection::WitnessFails)?;
        let point = self.only(&topology)?;
        Ok((topology, point))
    }

    /// A member of `set` that differs from `other` in as few links as possible.
    pub fn nearest(&self, set: &Set, other: &Topology) -> Option<Topology> {
        let differs = |literal: &Literal| literal.up != other.has(literal.link.from, literal.link.to);
        let path = self.cheapest_path(set, |literal| usize::from(differs(&literal)))?;
        let reverse = |link: Link| self.is_symmetric().then_some(Link { from: link.to, to: link.from });
        let changed = path.into_iter().filter(differs).flat_map(|literal| [Some(literal.link), reverse(literal.link)]);
        let changed: BTreeSet<Link> = changed.flatten().collect();
        Some(Topology::new(changed.symmetric_difference(&other.links().iter().copied().collect()).copied().collect()))
    }

    /// A short constraint, all of whose points are in `set`.
    pub fn short_cube(&self, set: &Set) -> Option<Cube> {
        self.cheapest_path(set, |_| 1)
    }

    /// A few constraints that together hold all of `lower` and stay within `upper`, none of them redundant
    /// (the algorithm of Minato and Morreale). `None` if that takes more than `most`.
    pub fn cover(&self, lower: &Set, upper: &Set, most: usize) -> Result<Option<Vec<Cube>>> {
        let Some((cubes, _)) = self.cover_between(lower, upper, most, &mut FxHashMap::default())? else {
            return Ok(None);
        };
        let mut cubes = cubes.to_vec();
        cubes.iter_mut().for_each(|cube| cube.sort_unstable());
        cubes.sort_by(|first, second| (first.len(), first).cmp(&(second.len(), second)));
        Ok(Some(cubes))
    }

    /// Up to `most` constraints within `upper` that each hold a part of `lower`, and whether they hold all.
    pub fn partial_cover(&mut self, lower: &Set, upper: &Set, most: usize) -> Result<(Vec<Cube>, bool)> {
        if let Some(cubes) = self.cover(lower, upper, most)? {
            return Ok((cubes, true));
        }
        let (mut cubes, mut rest) = (Vec::new(), lower.clone());
        while let Some(mut cube) = self.short_cube(&rest).filter(|_| cubes.len() < most) {
            for literal in cube.clone() {
                let wider: Cube = cube.iter().copied().filter(|&other| other != literal).collect();
                if self.cube(&wider)?.within(upper)? {
                    cube = wider;
                }
            }
            rest = rest.without(&self.cube(&cube)?)?;
            cube.sort_unstable();
            cubes.push(cube);
        }
        Ok((cubes, rest.is_empty()))
    }

    fn cover_between(
        &self,
        lower: &Set,
        upper: &Set,
        most: usize,
        known: &mut FxHashMap<(Set, Set), Cover>,
    ) -> Result<Option<Cover>> {
        if lower.is_empty() {
            return Ok(Some((Rc::new([]), self.nothing())));
        }
        let first_links = [lower, upper].into_iter().filter_map(|set| self.split(set)).map(|(link, ..)| link);
        let top = first_links.min_by_key(|&link| self.variable(link));
        let Some(link) = top.filter(|_| !upper.is_everything()) else {
            return Ok(Some((Rc::new([Vec::new()]), self.everything())));
        };
        let key = (lower.clone(), upper.clone());
        if let Some(cover) = known.get(&key) {
            return Ok(Some(cover.clone()));
        }
        let halves = |set: &Set| match self.split(set) {
            Some((first, low, high)) if first == link => (low, high),
            _ => (set.clone(), set.clone()),
        };
        let ((lower_down, lower_up), (upper_down, upper_up)) = (halves(lower), halves(upper));
        let mut part = |lower: Set, upper: &Set| deep(|| self.cover_between(&lower, upper, most, known));
        let Some(down) = part(lower_down.without(&upper_up)?, &upper_down)? else { return Ok(None) };
        let Some(up) = part(lower_up.without(&upper_down)?, &upper_up)? else { return Ok(None) };
        let remaining = lower_down.without(&down.1)?.or(&lower_up.without(&up.1)?)?;
        let Some(either) = part(remaining, &upper_down.and(&upper_up)?)? else { return Ok(None) };
        if down.0.len() + up.0.len() + either.0.len() > most {
            return Ok(None);
        }
        let with = |cube: &Cube, up: bool| [&cube[..], &[Literal::new(link.from, link.to, up)]].concat();
        let cubes = up.0.iter().map(|cube| with(cube, true)).chain(down.0.iter().map(|cube| with(cube, false)));
        let cover =
            (cubes.chain(either.0.iter().cloned()).collect(), self.branch(link, &down.1, &up.1)?.or(&either.1)?);
        Ok(Some(known.entry(key).or_insert(cover).clone()))
    }

    fn cheapest_path(&self, set: &Set, price: impl Fn(Literal) -> usize) -> Option<Cube> {
        let through =
            |link: Link, up: bool, rest: usize| rest.saturating_add(price(Literal::new(link.from, link.to, up)));
        let join = |link: Link, low: usize, high: usize| through(link, false, low).min(through(link, true, high));
        let mut known = FxHashMap::default();
        let mut cost = |set: &Set| self.fold(set, &[usize::MAX, 0], &mut &join, &mut known);
        let (mut path, mut rest) = (Vec::new(), set.clone());
        while let Some((link, low, high)) = self.split(&rest) {
            let up = through(link, true, cost(&high)) < through(link, false, cost(&low));
            path.push(Literal::new(link.from, link.to, up));
            rest = if up { high } else { low };
        }
        rest.is_everything().then_some(path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::support::limits::{ADDRESSES, Budget};
    use crate::trusted::term::{Address, Labels};
    use crate::trusted::topology::{Assumption, Manager};

    #[test]
    fn a_set_that_tests_every_link_is_described_on_a_small_stack() {
        let work = || {
            let manager = Manager::new(ADDRESSES, Budget::default());
            let mut space = Space::new(&manager, &Labels::default(), &Assumption::default()).unwrap();
            let addresses = || (0..ADDRESSES as u8).map(Address);
            let mut links: Cube =
                addresses().flat_map(|from| addresses().map(move |to| Literal::new(from, to, true))).collect();
            links.sort_by_key(|literal| space.variable(literal.link));
            let complete = space.cube(&links).unwrap();
            let others = space.everything().without(&complete).unwrap();
            assert!(others.or(&complete).unwrap().is_everything());
            assert!(complete.within(&space.cube(&links[1..]).unwrap()).unwrap());
            assert_eq!(space.count(&complete).unwrap(), 1u8.into());
            assert_eq!(space.sparsest(&complete).unwrap().links().len(), links.len());
            links.sort_unstable();
            assert_eq!(space.partial_cover(&complete, &complete, 4).unwrap(), (vec![links], true));
            let (cubes, is_exact) = space.partial_cover(&others, &others, 4).unwrap();
            assert_eq!((cubes.len(), is_exact), (4, false));
        };
        std::thread::Builder::new().stack_size(128 << 10).spawn(work).unwrap().join().unwrap();
    }
}
