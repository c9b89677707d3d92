//! Topologies as rows of bits, and random ones that meet `under`.

use crate::trusted::term::{Address, Labels, Link, Literal};
use crate::trusted::topology::{Assumption, Topology};
use fastrand::Rng;
use std::sync::Arc;

/// Paths that `under` asks for may be built in a way that others forbid, so a topology gets several tries.
const TRIES: usize = 32;

/// A bit for each address.
pub type Nodes = u64;

/// For each address, those that hear it.
#[derive(Clone, PartialEq, Eq)]
pub struct Links(Arc<[Nodes]>);

/// What `under` says, by the address that a link or a path starts from.
pub struct Scope {
    pub is_symmetric: bool,
    up: Vec<Nodes>,
    down: Vec<Nodes>,
    paths: Vec<Nodes>,
    no_paths: Vec<Nodes>,
}

pub fn members(mut nodes: Nodes) -> impl Iterator<Item = usize> + Clone {
    std::iter::from_fn(move || {
        let first = (nodes != 0).then(|| nodes.trailing_zeros() as usize)?;
        nodes &= nodes - 1;
        Some(first)
    })
}

/// The same on machines of any word size.
pub fn below(random: &mut Rng, bound: usize) -> usize {
    random.u64(..bound as u64) as usize
}

pub fn some_member(random: &mut Rng, nodes: Nodes) -> Option<usize> {
    members(nodes).nth(below(random, nodes.count_ones().max(1) as usize))
}

impl Links {
    pub fn rows(&self) -> &[Nodes] {
        &self.0
    }

    pub fn has(&self, from: usize, to: usize) -> bool {
        self.0[from] >> to & 1 == 1
    }

    /// Links from `?` are not the topology's business.
    pub fn satisfies(&self, Literal { link, up, .. }: Literal) -> bool {
        !link.from.is_known() || self.has(link.from.0.into(), link.to.0.into()) == up
    }

    pub fn each(&self) -> impl Iterator<Item = (usize, usize)> + '_ {
        self.0.iter().enumerate().flat_map(|(from, &row)| members(row).map(move |to| (from, to)))
    }

    pub fn edited(&self, edit: impl FnOnce(&mut [Nodes])) -> Links {
        let mut rows = self.0.to_vec();
        edit(&mut rows);
        Links(rows.into())
    }

    /// The links that are up in just one of the two.
    pub fn difference(&self, other: &Links) -> Links {
        Links(self.0.iter().zip(&*other.0).map(|(own, other)| own ^ other).collect())
    }

    pub fn topology(&self) -> Topology {
        Topology::new(self.each().map(|(from, to)| Link { from: Address(from as u8), to: Address(to as u8) }).collect())
    }
}

impl Scope {
    pub fn new(addresses: usize, labels: &Labels, assumption: &Assumption) -> Scope {
        let [mut up, mut down, mut paths, mut no_paths] = std::array::from_fn(|_| vec![0; addresses]);
        for literal in assumption.constraints.iter().flat_map(|&part| labels.literals(part)) {
            let rows = match (literal.multi_hop, literal.up) {
                (false, true) => &mut up,
                (false, false) => &mut down,
                (true, true) => &mut paths,
                (true, false) => &mut no_paths,
            };
            let (from, to) = (usize::from(literal.link.from.0), usize::from(literal.link.to.0));
            rows[from] |= 1 << to;
            rows[to] |= Nodes::from(assumption.symmetric) << from;
        }
        Scope { is_symmetric: assumption.symmetric, up, down, paths, no_paths }
    }

    pub fn everyone(&self) -> Nodes {
        Nodes::MAX.checked_shr(Nodes::BITS - self.up.len() as u32).unwrap_or(0)
    }

    /// The most links from one address that `under` leaves open.
    pub fn most_open(&self) -> usize {
        let open = |from: usize| self.everyone() & !(self.up[from] | self.down[from] | 1 << from);
        (0..self.up.len()).map(|from| open(from).count_ones() as usize).max().unwrap_or(0)
    }

    /// With just the links that `under` names as up.
    pub fn least(&self) -> Links {
        Links(self.up[..].into())
    }

    /// Under `symmetric`, it sets the reverse too.
    pub fn set(&self, rows: &mut [Nodes], (from, to): (usize, usize), up: bool) {
        for (from, to) in [(from, to), (to, from)].into_iter().take(1 + usize::from(self.is_symmetric)) {
            rows[from] = rows[from] & !(1 << to) | Nodes::from(up) << to;
        }
    }

    /// The links were all made by `set`.
    pub fn allows(&self, Links(rows): &Links) -> bool {
        let is_kept = |from: usize| self.up[from] & !rows[from] == 0 && self.down[from] & rows[from] == 0;
        (0..rows.len()).all(|from| is_kept(from) && self.unreached(rows, from) == 0) && self.forbids_no_path_of(rows)
    }

    /// The links that `under` needs, and each other link within `among` with the probability `density`.
    pub fn draw(&self, random: &mut Rng, among: Nodes, density: f64, has_loops: bool) -> Option<Links> {
        (0..TRIES).find_map(|_| {
            let mut rows = self.up.clone();
            // Where paths are forbidden, the links that are needed go first.
            if self.no_paths.iter().any(|&ends| ends != 0) {
                self.connect(random, &mut rows)?;
            }
            let pairs = members(among).flat_map(|from| members(among).map(move |to| (from, to)));
            let is_drawn =
                |&(from, to): &(usize, usize)| if from == to { has_loops } else { from < to || !self.is_symmetric };
            let mut links: Vec<(usize, usize)> = pairs.filter(is_drawn).filter(|_| random.f64() < density).collect();
            while !links.is_empty() {
                let link = links.swap_remove(below(random, links.len()));
                self.raise(&mut rows, link);
            }
            self.connect(random, &mut rows)?;
            Some(Links(rows.into())).filter(|links| self.allows(links))
        })
    }

    /// Up to so many, from sparse to dense. They are the same on each run.
    pub fn samples(&self, count: usize) -> Vec<Links> {
        let random = &mut Rng::with_seed(1);
        (0..count).filter_map(|index| self.draw(random, self.everyone(), index as f64 / count as f64, false)).collect()
    }

    /// Raises links until there is every path that `under` asks for.
    pub fn connect(&self, random: &mut Rng, rows: &mut [Nodes]) -> Option<()> {
        for start in 0..rows.len() {
            while self.unreached(rows, start) != 0 {
                let (reached, wanted) = (reach(rows, start), self.unreached(rows, start));
                let ends = if random.bool() { wanted } else { self.everyone() & !reached };
                let leading_to = |ends: Nodes| {
                    members(reached).flat_map(move |from| members(ends & !self.down[from]).map(move |to| (from, to)))
                };
                let mut links: Vec<(usize, usize)> = leading_to(ends).collect();
                if links.is_empty() {
                    links.extend(leading_to(self.everyone() & !reached));
                }
                loop {
                    let link = (!links.is_empty()).then(|| links.swap_remove(below(random, links.len())))?;
                    if self.raise(rows, link) {
                        break;
                    }
                }
            }
        }
        Some(())
    }

    /// Gives whether `under` lets the link be up.
    fn raise(&self, rows: &mut [Nodes], (from, to): (usize, usize)) -> bool {
        let was_up = rows[from] >> to & 1 == 1;
        self.set(rows, (from, to), true);
        let is_allowed = self.down[from] >> to & 1 == 0 && self.forbids_no_path_of(rows);
        self.set(rows, (from, to), was_up || is_allowed);
        is_allowed
    }

    fn unreached(&self, rows: &[Nodes], from: usize) -> Nodes {
        if self.paths[from] == 0 { 0 } else { self.paths[from] & !reach(rows, from) }
    }

    fn forbids_no_path_of(&self, rows: &[Nodes]) -> bool {
        self.no_paths.iter().enumerate().all(|(from, &ends)| ends == 0 || reach(rows, from) & ends == 0)
    }
}

/// The start, and all that a path leads to.
fn reach(rows: &[Nodes], start: usize) -> Nodes {
    let (mut reached, mut last): (Nodes, Nodes) = (1 << start, 1 << start);
    while last != 0 {
        last = members(last).fold(0, |next, from| next | rows[from]) & !reached;
        reached |= last;
    }
    reached
}
