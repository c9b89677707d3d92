//! Names that stand among the summands of other names.
//!
//! If each of n names adds a summand to the next, their head normal forms have n² summands in all. So deep
//! in such a chain, only the first is wanted, and the chain is unfolded in leaps that double in length.

use super::Normalizer;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::term::{Op, Term};
use rustc_hash::FxHashMap;

const DEPTH_BEFORE_LEAPS: usize = 64;

#[derive(Default)]
pub struct Unfolding {
    depth: usize,
    leaps: FxHashMap<(Term, u32), Theorem>,
}

impl Normalizer<'_> {
    /// The head normal form of a name, or of a `local`.
    pub(super) fn through_names(&mut self, term: Term) -> Result<Theorem> {
        let mut start = self.leap(term, 0)?;
        let levels = if self.unfolding.depth < DEPTH_BEFORE_LEAPS { 0 } else { u32::BITS };
        for level in 0..levels {
            let further = self.each_summand(start.right(), |normalizer, summand| normalizer.leap(summand, level))?;
            if further.is_trivial() {
                break;
            }
            start = self.kernel.transitivity(start, further)?;
        }
        self.unfolding.depth += 1;
        let head = self.go_on(start);
        self.unfolding.depth -= 1;
        head
    }

    /// Unfolds a summand 2^level times over.
    fn leap(&mut self, term: Term, level: u32) -> Result<Theorem> {
        let op = self.kernel.terms.op(term);
        match (self.heads.get(&term).or(self.unfolding.leaps.get(&(term, level))), op, level) {
            (Some(&known), ..) => Ok(known),
            (_, _, 0) if op.is_defined() => self.kernel.definition(term),
            (_, Op::Local(address), 0) => self.local(term, address),
            _ if op.is_defined() || matches!(op, Op::Local(_)) => {
                let first = self.leap(term, level - 1)?;
                let second =
                    self.each_summand(first.right(), |normalizer, summand| normalizer.leap(summand, level - 1))?;
                let both = self.kernel.transitivity(first, second)?;
                Ok(*self.unfolding.leaps.entry((term, level)).or_insert(both))
            }
            _ => self.kernel.reflexivity(term),
        }
    }
}
