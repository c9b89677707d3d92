//! One topology.

use crate::trusted::term::{Address, Constraint, FxIndexSet, Labels, Link, Literal};

/// The links that are up, ascending.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Topology(Vec<Link>);

impl Topology {
    pub fn new(mut links: Vec<Link>) -> Topology {
        links.sort_unstable();
        links.dedup();
        Topology(links)
    }

    pub fn links(&self) -> &[Link] {
        &self.0
    }

    pub fn has(&self, from: Address, to: Address) -> bool {
        self.0.binary_search(&Link { from, to }).is_ok()
    }

    /// One for each link between these addresses.
    pub fn literals(&self, addresses: &[Address]) -> Vec<Literal> {
        let from = |&from: &Address| addresses.iter().map(move |&to| Literal::new(from, to, self.has(from, to)));
        addresses.iter().flat_map(from).collect()
    }

    pub fn is_symmetric(&self) -> bool {
        self.0.iter().all(|link| self.has(link.to, link.from))
    }

    pub fn meets(&self, labels: &Labels, constraint: Constraint) -> bool {
        labels.literals(constraint).iter().all(|&literal| self.satisfies(literal))
    }

    /// Links from `?` are not the topology's business.
    pub fn satisfies(&self, Literal { link, multi_hop, up }: Literal) -> bool {
        !link.from.is_known() || up == if multi_hop { self.connects(link) } else { self.has(link.from, link.to) }
    }

    fn connects(&self, ends: Link) -> bool {
        let mut reached = FxIndexSet::from_iter([ends.from]);
        let mut index = 0;
        while let Some(&from) = reached.get_index(index) {
            reached.extend(self.0.iter().filter(|link| link.from == from).map(|link| link.to));
            index += 1;
        }
        reached.contains(&ends.to)
    }
}
