//! Which states the permitted rules can equate. A summand whose steps are not known equals only itself.

use super::graph::Graph;
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::data::sorted;
use crate::trusted::term::{Constraint, FxIndexSet, Label, Labels, State, Term};
use crate::trusted::topology::{Assumption, Set, Space};
use std::collections::BTreeMap;
use std::rc::Rc;

/// In all rounds together. A long chain of states that look alike takes a round for each.
const MOST_SIGNATURES: usize = 1_000_000;

/// What need not be alike in two equations.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Leeway {
    /// How constraints are cut up: Ch6 and Ch7.
    pub constraints: bool,
    /// Silent steps that lose no option: T2.
    pub inert_steps: bool,
}

pub struct Blocks {
    pub leeway: Leeway,
    block_of: Vec<u32>,
    /// The place of each state's cycle of `tau` steps. No such step leads to a later place.
    rank: Vec<usize>,
}

/// All that a state can do after inert steps.
#[derive(Clone, Default)]
struct Options {
    steps: Rc<[(Label, u32)]>,
    rest: Rc<[Term]>,
}

/// With leeway for constraints, a label has none, and stands beside its points.
type Signature = (u32, Vec<(Label, u32, Option<Set>)>, Rc<[Term]>);

impl Blocks {
    /// This is enough where the labels alone tell which steps belong together.
    pub fn single(graph: &Graph) -> Blocks {
        let states = graph.states().len();
        Blocks { leeway: Leeway::default(), block_of: vec![0; states], rank: vec![0; states] }
    }

    /// `None` if that takes too long.
    pub fn refined(kernel: &mut Kernel, graph: &Graph, leeway: Leeway) -> Result<Option<Blocks>> {
        let mut blocks = Blocks { leeway, ..Blocks::single(graph) };
        let components = graph.linear().tau_components(&kernel.terms.labels);
        for (rank, members) in components.iter().enumerate() {
            members.iter().for_each(|&member| blocks.rank[member as usize] = rank);
        }
        let order = components.concat();
        let mut space = Space::new(&kernel.manager, &kernel.terms.labels, &Assumption::default())?;
        let mut count = 1;
        for _ in 0..MOST_SIGNATURES / order.len() {
            kernel.terms.check_budget()?;
            let labels = &mut kernel.terms.labels;
            let (mut signatures, mut next) = (FxIndexSet::<Signature>::default(), Vec::new());
            for (options, &block) in blocks.options(labels, graph, &order).into_iter().zip(&blocks.block_of) {
                let steps = match leeway.constraints {
                    true => by_points(labels, &mut space, &options.steps)?,
                    false => options.steps.iter().map(|&(label, target)| (label, target, None)).collect(),
                };
                next.push(signatures.insert_full((block, steps, options.rest)).0 as u32);
            }
            if signatures.len() == count {
                return Ok(Some(blocks));
            }
            (count, blocks.block_of) = (signatures.len(), next);
        }
        Ok(None)
    }

    pub fn of(&self, state: State) -> u32 {
        self.block_of[state as usize]
    }

    /// A step on a cycle is never inert: only Cluster removes it.
    pub fn is_inert(&self, labels: &Labels, source: State, (label, target): (Label, State)) -> bool {
        self.leeway.inert_steps
            && labels.is_tau(label)
            && self.of(source) == self.of(target)
            && self.rank[source as usize] != self.rank[target as usize]
    }

    fn options(&self, labels: &Labels, graph: &Graph, order: &[State]) -> Vec<Options> {
        let mut options = vec![Options::default(); order.len()];
        for &state in order {
            let node = graph.node(state);
            let (mut steps, mut rest) = (Vec::new(), node.rest.to_vec());
            for &(label, target) in node.steps.iter() {
                if self.is_inert(labels, state, (label, target)) {
                    steps.extend_from_slice(&options[target as usize].steps);
                    rest.extend_from_slice(&options[target as usize].rest);
                } else {
                    steps.push((label, self.of(target)));
                }
            }
            options[state as usize] = Options { steps: sorted(steps), rest: sorted(rest) };
        }
        options
    }
}

fn by_points(labels: &mut Labels, space: &mut Space, steps: &[(Label, u32)]) -> Result<Vec<(Label, u32, Option<Set>)>> {
    let mut groups: BTreeMap<(Label, u32), Vec<Constraint>> = BTreeMap::new();
    for &(label, block) in steps {
        let (links, action) = labels.parts(label);
        groups.entry((labels.label(Constraint::EMPTY, action), block)).or_default().push(links);
    }
    groups.into_iter().map(|((label, block), group)| Ok((label, block, Some(space.union(labels, group)?)))).collect()
}
