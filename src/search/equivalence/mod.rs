//! Deciding `=` and `~` between finite-state terms: a kernel proof, or a replayed witness.

mod distinguish;
pub mod minimize;
mod partition;
mod prove;
mod quotient;

use crate::search::linearize::Linearizer;
use crate::search::linearize::absorb::same_steps;
use crate::search::linearize::tactics::Tactics;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::semantics::difference::Difference;
use crate::trusted::term::{Label, Op, Term};
use quotient::{Classes, Mode};

pub enum Decision {
    /// `t = u`, or for `~` the equation `({}, tau).t = ({}, tau).u`.
    Equal(Theorem),
    Different(Box<Inequality>),
}

pub struct Inequality {
    pub difference: Difference,
    /// The sides are related by `~`.
    pub only_at_root: bool,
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
            let difference = distinguish::witness(linearizer.kernel, &space, &mut classes, sides, rooted)?;
            return Ok(Decision::Different(Box::new(Inequality { difference, only_at_root: are_related })));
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
    let kernel = &mut *linearizer.kernel;
    let Some(middle) = same_steps(kernel, left.right(), right.right(), false)? else { return Ok(None) };
    let back = kernel.symmetry(right)?;
    kernel.chain(&[left, middle, back]).map(Some)
}
