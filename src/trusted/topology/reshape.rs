//! Sets that are made from others by changing links.

use super::{Set, Space, Topology};
use crate::support::stop::Result;
use crate::trusted::term::{Address, Link};

impl Space {
    /// The set with the two addresses in each other's place.
    pub fn swapped(&self, set: &Set, first: Address, second: Address) -> Result<Set> {
        let swap = |address: Address| address.swapped(first, second);
        let rename = |link: Link| Link { from: swap(link.from), to: swap(link.to) };
        self.import(&self.export(set).renamed(rename))
    }

    /// The links between different addresses, in the order in which diagrams test them.
    /// Under `symmetric`, each stands for its reverse too.
    pub fn proper_links(&self) -> Vec<Link> {
        let variables = self.addresses as u32..(self.addresses + self.addresses.pow(2)) as u32;
        let links = variables.map(|variable| self.link_of(variable));
        links.filter(|link| link.from < link.to || link.from > link.to && !self.symmetric).collect()
    }

    /// The topologies in which every link works both ways.
    pub fn symmetric_topologies(&self) -> Result<Set> {
        let mut symmetric = self.everything();
        for link in self.proper_links().into_iter().rev().filter(|link| link.from < link.to) {
            let back = self.link(Link { from: link.to, to: link.from })?;
            symmetric = symmetric.and(&self.branch(link, &self.everything().without(&back)?, &back)?)?;
        }
        Ok(symmetric)
    }

    /// The set of just this topology.
    pub fn only(&mut self, topology: &Topology) -> Result<Set> {
        let mut literals = topology.literals(&Vec::from_iter(self.known()));
        literals.sort_by_key(|literal| self.variable(literal.link));
        self.cube(&literals)
    }

    /// The topologies that come from one of the set when a single proper link goes up, or down.
    /// Links from an address to itself may change with it, so that each change is of just one kind.
    pub fn with_one_link_set(&self, set: &Set, up: bool) -> Result<Set> {
        let (mut image, set) = (self.nothing(), set.exists(&self.loops()?)?);
        for link in self.proper_links() {
            let is_up = self.link(link)?;
            let changed = match up {
                true => set.without(&is_up)?.exists(&is_up)?.and(&is_up)?,
                false => set.and(&is_up)?.exists(&is_up)?.without(&is_up)?,
            };
            image = image.or(&changed)?;
        }
        Ok(image)
    }

    /// The points with one setting of all proper links that the set allows. The set is not empty.
    pub fn some_member(&self, set: &Set) -> Result<Set> {
        let (mut member, mut rest) = (self.everything(), set.clone());
        for link in self.proper_links() {
            let is_up = self.link(link)?;
            let chosen = if rest.within(&is_up)? { is_up } else { self.everything().without(&is_up)? };
            (member, rest) = (member.and(&chosen)?, rest.and(&chosen)?);
        }
        Ok(member)
    }
}
