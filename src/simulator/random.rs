//! Runs chosen by a seed.

use super::history::History;
use super::{Simulator, all_links, with_links};
use crate::report::witness::trace::Trace;
use crate::support::stop::Result;
use crate::trusted::topology::Topology;

/// While the nodes move, one move in this many changes a link.
const MOVES_PER_CHANGE: u32 = 4;

impl Simulator {
    /// Starts anew, with each link up or down by the toss of a coin.
    pub fn start_anywhere(&mut self) {
        let mut links = all_links(&self.prover.theory.program.declarations);
        links.retain(|_| self.generator.bool());
        self.history = History::new(Trace::new(self.trace().start, Topology::new(links)));
    }

    /// Makes this many moves, unless the network gets stuck before.
    pub fn run_at_random(&mut self, moves: usize, nodes_move: bool) -> Result<()> {
        let links = if nodes_move { all_links(&self.prover.theory.program.declarations) } else { Vec::new() };
        for _ in 0..moves {
            let mut steps = self.steps()?;
            if steps.moves.is_empty() && (links.is_empty() || self.is_stuck_everywhere()?) {
                self.history.remark_on_end(match () {
                    () if steps.omits_receives => "It ends there, until a message comes from outside.",
                    () if nodes_move => "It ends there, in a deadlock.",
                    () => "It ends there: no step is possible on this topology.",
                });
                break;
            }
            if !links.is_empty() && (steps.moves.is_empty() || self.generator.u32(..MOVES_PER_CHANGE) == 0) {
                let link = links[self.index_below(links.len())];
                let before = self.history.point().1;
                self.change_topology(with_links(before, &[link], !before.has(link.from, link.to)));
            } else {
                let index = self.index_below(steps.moves.len());
                self.take(steps.moves.swap_remove(index))?;
            }
        }
        Ok(())
    }

    /// The same on machines of any word size.
    fn index_below(&mut self, bound: usize) -> usize {
        self.generator.u64(..bound as u64) as usize
    }
}
