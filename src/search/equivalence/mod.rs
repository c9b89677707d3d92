//! Deciding `=` and `~` between finite-state terms: a kernel proof, or a replayed witness.

mod distinguish;
pub mod minimize;
mod partition;
mod passages;
mod prove;
mod quotient;
pub mod rounds;

use crate::search::linearize::Linearizer;
use crate::search::linearize::absorb::same_steps;
use crate::search::linearize::tactics::Tactics;
use crate::search::rewrite::{Directed, Permitted};
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::{Origin, RuleSet};
use crate::trusted::semantics::difference::Difference;
use crate::trusted::term::{Label, Op, Term};
use quotient::{Classes, Mode};

/// The work that is spent on a proof without RSP.
const READABLE_WORK: usize = 40_000;

pub enum Decision {
    /// `t = u`, or for `~` the equation `({}, tau).t = ({}, tau).u`.
    Equal(Theorem),
    Different(Box<Inequality>),
}

pub struct Inequality {
    pub difference: Difference,
    pub rounds: Vec<rounds::Round>,
    /// The sides are related by `~`.
    pub only_at_root: bool,
}

/// Like `decide`, but first looks for the proof that a person would write: one that unfolds the sides only
/// as far as they differ, and so needs RSP only if they differ inside a recursion.
pub fn decide_readably(linearizer: &mut Linearizer<'_>, sides: [Term; 2], rooted: bool) -> Result<Decision> {
    let equation = if rooted { sides } else { sides.map(|side| linearizer.kernel.terms.prefix(Label::TAU, side)) };
    let (free, progress) = (Permitted::default(), linearizer.progress);
    let by_names = Directed { permitted: &free, heads: &[], work: READABLE_WORK, progress };
    if let Ok(Some(derived)) = by_names.prove(linearizer.kernel, equation) {
        return Ok(Decision::Equal(derived.theorem));
    }
    // A head normal form that took a derived rule is too large to be found axiom by axiom.
    let mut heads = vec![linearizer.head_normal_form(sides[0])?, linearizer.head_normal_form(sides[1])?];
    linearizer.require_evaluable_targets(heads[0].right())?;
    heads.retain(|head| head.rules().iter().any(|rule| rule.entry().origin == Origin::Derived));
    // Nobody will read this proof, and an expansion needs no RSP in any case.
    if rooted
        && !linearizer.kernel.keeps_log()
        && let Some(theorem) = by_first_steps(linearizer, sides)?
    {
        return Ok(Decision::Equal(theorem));
    }
    let permitted = Permitted { rules: RuleSet::all().without(RuleSet::laws()), lemmas: Vec::new() };
    match (Directed { permitted: &permitted, heads: &heads, ..by_names }).prove(linearizer.kernel, equation) {
        Ok(Some(derived)) => Ok(Decision::Equal(derived.theorem)),
        // A limit that matters is met again.
        _ => decide(linearizer, sides, rooted),
    }
}

/// Prefers the strongest proof: by first steps alone, then strong, then branching, and with Ch5 last.
pub fn decide(linearizer: &mut Linearizer<'_>, sides: [Term; 2], rooted: bool) -> Result<Decision> {
    if let Some(equation) = by_first_steps(linearizer, sides)? {
        return Ok(Decision::Equal(if rooted {
            equation
        } else {
            linearizer.kernel.congruence(Op::Prefix(Label::TAU), &[equation])?
        }));
    }
    let space = linearizer.explore(&sides)?;
    let roots = [space.roots[0].0, space.roots[1].0];
    let finest = Mode::needed(&space.linear, &linearizer.kernel.terms.labels);
    let mut mode = Mode::Strong;
    loop {
        let mut classes = Classes::new(linearizer.kernel, &space.linear, mode)?;
        let are_related = classes.of(roots[0]) == classes.of(roots[1]);
        if are_related && (!rooted || classes.agree_on_first_steps(linearizer.kernel, roots)?) {
            return prove::equal(linearizer, &space, &classes, rooted).map(Decision::Equal);
        }
        if mode == finest {
            let (difference, rounds) = distinguish::witness(linearizer.kernel, &space, &mut classes, sides, rooted)?;
            return Ok(Decision::Different(Box::new(Inequality { difference, rounds, only_at_root: are_related })));
        }
        mode = if mode == Mode::Strong { Mode::Branching } else { Mode::Anonymous };
    }
}

/// Settles an expansion without exploring, so also when the states never end.
fn by_first_steps(linearizer: &mut Linearizer<'_>, [left, right]: [Term; 2]) -> Result<Option<Theorem>> {
    if left == right {
        return linearizer.kernel.reflexivity(left).map(Some);
    }
    let (left, right) = (linearizer.head_normal_form(left)?, linearizer.head_normal_form(right)?);
    linearizer.require_evaluable_targets(left.right())?;
    let kernel = &mut *linearizer.kernel;
    let Some(middle) = same_steps(kernel, left.right(), right.right(), false)? else { return Ok(None) };
    let back = kernel.symmetry(right)?;
    kernel.chain(&[left, middle, back]).map(Some)
}
