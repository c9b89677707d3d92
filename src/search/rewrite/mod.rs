//! `by` steps: rewriting in one direction first, and equality saturation for what that leaves.

mod compiled;
mod directed;
mod graph;
mod join;
mod matcher;
mod missing;
mod neighbours;
mod quick;
mod redex;
mod replay;
mod rewrites;
mod saturate;
mod shorten;
mod sums;
mod task;
mod trail;
mod view;

pub use directed::{Directed, Expander, Toolbox};
pub use missing::missing_rules;
pub use quick::prove_quickly;
pub use redex::optional;
pub use shorten::{much_shorter, tree_size};
pub use task::{Citation, Derived, End, Permitted, Search, Stuck};

use crate::search::normalize::tactics::Tactics;
use crate::support::progress::{Progress, Quiet};
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::{FxIndexSet, Term};
use directed::Approach;
use quick::directed_work;

pub fn prove(kernel: &mut Kernel, sides: [Term; 2], permitted: &Permitted) -> Result<Search> {
    prove_with_progress(kernel, sides, permitted, &Quiet)
}

pub fn prove_with_progress(
    kernel: &mut Kernel,
    sides: [Term; 2],
    permitted: &Permitted,
    progress: &dyn Progress,
) -> Result<Search> {
    let at_once = prove_quickly(kernel, sides, permitted, progress)?;
    let Err(mut stuck) = at_once else { return Ok(at_once) };
    let directed = Directed { permitted, heads: &[], work: directed_work(kernel, sides), progress };
    let Approach { moved: [left, right], remainder } = directed.approach(kernel, sides)?;
    let expanded = [left.theorem.right(), right.theorem.right()];
    if expanded != sides
        && let Ok(middle) = saturate::prove(kernel, expanded, permitted, saturate::LARGE, progress)?
    {
        let back = kernel.symmetry(right.theorem)?;
        let theorem = kernel.chain(&[left.theorem, middle.theorem, back])?;
        let lemmas: FxIndexSet<_> = [left.lemmas, middle.lemmas, right.lemmas].into_iter().flatten().collect();
        return Ok(Ok(Derived { theorem, lemmas: lemmas.into_iter().collect() }));
    }
    // Expanding may have destroyed the very subterm that a lemma or Fold applies to.
    if stuck.end != End::Saturated {
        match saturate::prove(kernel, sides, permitted, saturate::LARGE, progress)? {
            Ok(derived) => return Ok(Ok(derived)),
            Err(later) => stuck = later,
        }
    }
    if expanded != sides && remainder[0] != remainder[1] {
        stuck.remainder = remainder;
    }
    Ok(Err(stuck))
}
