//! The searches that are cheap enough to try often.

use super::directed::Directed;
use super::saturate;
use super::task::{End, Permitted, Search};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::{FxIndexSet, Term};

/// The work of the directed search, beside a multiple of the goal's size.
const DIRECTED_WORK: usize = 400_000;
const DIRECTED_WORK_PER_GOAL_NODE: usize = 60;

/// The directed search, and then a few rounds of saturation on the sides as they are written.
pub fn prove_quickly(
    kernel: &mut Kernel,
    sides: [Term; 2],
    permitted: &Permitted,
    progress: &dyn Progress,
) -> Result<Search> {
    let directed = Directed { permitted, heads: &[], work: directed_work(kernel, sides), progress };
    if let Some(derived) = directed.prove(kernel, sides)? {
        return Ok(Ok(derived));
    }
    let stuck = match saturate::prove(kernel, sides, permitted, saturate::SMALL, progress)? {
        Ok(derived) => return Ok(Ok(derived)),
        Err(stuck) => stuck,
    };
    if let Some(derived) = directed.prove_fairly(kernel, sides)? {
        return Ok(Ok(derived));
    }
    if stuck.end == End::OutOfBudget
        && let Ok(derived) = saturate::prove(kernel, sides, permitted, saturate::SOBER, progress)?
    {
        return Ok(Ok(derived));
    }
    Ok(Err(stuck))
}

pub fn directed_work(kernel: &Kernel, sides: [Term; 2]) -> usize {
    let mut subterms = FxIndexSet::from_iter(sides);
    kernel.terms.add_subterms(&mut subterms);
    DIRECTED_WORK + DIRECTED_WORK_PER_GOAL_NODE * subterms.len()
}
