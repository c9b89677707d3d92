//! Deciding `=` and `~` between finite-state terms: a kernel proof, or a replayed witness.

mod distinguish;
pub mod lossy;
pub mod minimize;
mod partition;
mod passages;
mod prove;
mod quotient;
pub mod rounds;
mod tie;

pub use quotient::poses;
pub use tie::{Tie, remove_inert_step};

pub use distinguish::Inequality;

use crate::search::normalize::absorb::same_steps;
use crate::search::normalize::tactics::Tactics;
use crate::search::normalize::{Normalizer, StateSpace};
use crate::search::rewrite::{Directed, Permitted};
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::{Origin, RuleSet};
use crate::trusted::term::{Label, Op, Term};
use quotient::{Classes, Mode};

/// The work that is spent on a proof without RSP.
const READABLE_WORK: usize = 40_000;

pub enum Decision {
    /// `t = u`, or for `~` the equation `({}, tau).t = ({}, tau).u`.
    Equal(Theorem),
    Different(Box<Inequality>),
}

/// Like `decide`, but first looks for the proof that a person would write: one that unfolds the sides only
/// as far as they differ, and so needs RSP only if they differ inside a recursion.
pub fn decide_readably(normalizer: &mut Normalizer<'_>, sides: [Term; 2], rooted: bool) -> Result<Decision> {
    match without_exploring(normalizer, sides, rooted)? {
        Some(theorem) => Ok(Decision::Equal(theorem)),
        None => by_exploring(normalizer, sides, rooted),
    }
}

pub fn without_exploring(normalizer: &mut Normalizer<'_>, sides: [Term; 2], rooted: bool) -> Result<Option<Theorem>> {
    let equation = if rooted { sides } else { sides.map(|side| normalizer.kernel.terms.prefix(Label::TAU, side)) };
    let (free, progress) = (Permitted::default(), normalizer.progress);
    let by_names = Directed { permitted: &free, heads: &[], work: READABLE_WORK, progress };
    if let Ok(Some(derived)) = by_names.prove(normalizer.kernel, equation) {
        return Ok(Some(derived.theorem));
    }
    // A head normal form that took a derived rule is too large to be found axiom by axiom.
    let mut heads = vec![normalizer.head_normal_form(sides[0])?, normalizer.head_normal_form(sides[1])?];
    normalizer.require_evaluable_targets(heads[0].right())?;
    heads.retain(|head| head.rules().iter().any(|rule| rule.entry().origin == Origin::Derived));
    // Nobody will read this proof, and an expansion needs no RSP in any case.
    if rooted
        && !normalizer.kernel.keeps_log()
        && let Some(theorem) = by_first_steps(normalizer, sides, rooted)?
    {
        return Ok(Some(theorem));
    }
    let permitted = Permitted { rules: RuleSet::all().without(RuleSet::laws()), lemmas: Vec::new() };
    match (Directed { permitted: &permitted, heads: &heads, ..by_names }).prove(normalizer.kernel, equation) {
        Ok(Some(derived)) => Ok(Some(derived.theorem)),
        // A limit that matters is met again.
        _ => by_first_steps(normalizer, sides, rooted),
    }
}

/// Prefers the strongest proof: by first steps alone, then strong, then branching, and with Ch5 last.
pub fn decide(normalizer: &mut Normalizer<'_>, sides: [Term; 2], rooted: bool) -> Result<Decision> {
    match by_first_steps(normalizer, sides, rooted)? {
        Some(theorem) => Ok(Decision::Equal(theorem)),
        None => by_exploring(normalizer, sides, rooted),
    }
}

fn by_exploring(normalizer: &mut Normalizer<'_>, sides: [Term; 2], rooted: bool) -> Result<Decision> {
    let space = normalizer.explore(&sides)?;
    compare(normalizer, &space, sides, rooted).map_err(|stop| space.explained(normalizer.terms(), stop))
}

fn compare(normalizer: &mut Normalizer<'_>, space: &StateSpace, sides: [Term; 2], rooted: bool) -> Result<Decision> {
    let roots = [space.roots[0].0, space.roots[1].0];
    let finest = Mode::needed(&space.linear, &normalizer.kernel.terms.labels);
    let mut mode = Mode::Strong;
    loop {
        let mut classes = Classes::new(normalizer.kernel, &space.linear, mode)?;
        if classes.relate(normalizer.kernel, roots, rooted)? {
            return prove::equal(normalizer, space, &classes, rooted).map(Decision::Equal);
        }
        if mode == finest {
            let states = space.terms(normalizer.terms());
            let inequality = distinguish::witness(normalizer.terms(), &states, roots, &mut classes, sides, rooted)?;
            return Ok(Decision::Different(Box::new(inequality)));
        }
        mode = if mode == Mode::Strong { Mode::Branching } else { Mode::Anonymous };
    }
}

/// Settles an expansion without exploring, so also when the states never end.
fn by_first_steps(normalizer: &mut Normalizer<'_>, [left, right]: [Term; 2], rooted: bool) -> Result<Option<Theorem>> {
    let mut equation = normalizer.kernel.reflexivity(left)?;
    if left != right {
        let (left, right) = (normalizer.head_normal_form(left)?, normalizer.head_normal_form(right)?);
        normalizer.require_evaluable_targets(left.right())?;
        let kernel = &mut *normalizer.kernel;
        let Some(middle) = same_steps(kernel, left.right(), right.right(), false)? else { return Ok(None) };
        let back = kernel.symmetry(right)?;
        equation = kernel.chain(&[left, middle, back])?;
    }
    if rooted {
        Ok(Some(equation))
    } else {
        normalizer.kernel.congruence(Op::Prefix(Label::TAU), &[equation]).map(Some)
    }
}

/// Proves many equations from one exploration, in their order, up to the first that is false or needs Ch5.
/// The kernel keeps no log.
pub fn prove_together(normalizer: &mut Normalizer<'_>, equations: &[[Term; 2]], rooted: bool) -> Result<Vec<Theorem>> {
    let mut space = normalizer.explore(equations.as_flattened())?;
    let mut classes = Classes::new(normalizer.kernel, &space.linear, Mode::Strong)?;
    let mut count = related_pairs(normalizer, &space, &mut classes, rooted)?;
    if count < equations.len() {
        let mut coarser = Classes::new(normalizer.kernel, &space.linear, Mode::Branching)?;
        let more = related_pairs(normalizer, &space, &mut coarser, rooted)?;
        if more > count {
            (classes, count) = (coarser, more);
        }
    }
    space.roots.truncate(2 * count);
    prove::equal_in_bulk(normalizer, &space, &classes, rooted)
}

/// How many pairs of roots are related, counting from the first.
fn related_pairs(
    normalizer: &mut Normalizer<'_>,
    space: &StateSpace,
    classes: &mut Classes,
    rooted: bool,
) -> Result<usize> {
    for (index, pair) in space.roots.chunks(2).enumerate() {
        if !classes.relate(normalizer.kernel, [pair[0].0, pair[1].0], rooted)? {
            return Ok(index);
        }
    }
    Ok(space.roots.len() / 2)
}
