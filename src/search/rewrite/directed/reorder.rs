//! Reordering and regrouping the operands of `||` or `|`, in a number of steps that is quadratic in theirs.

use super::toolbox::Toolbox;
use crate::search::normalize::tactics::Tactics;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::Rule;
use crate::trusted::term::{Op, Term, Terms};

/// A term is a shared graph, so it may have exponentially many operands.
const MOST_OPERANDS: usize = 512;

/// The operands of a nest of `op`, from left to right. `None` if they are too many.
pub fn operands(terms: &Terms, op: Op, term: Term) -> Option<Vec<Term>> {
    let (mut pending, mut operands) = (vec![term], Vec::new());
    while let Some(next) = pending.pop() {
        if terms.op(next) == op {
            pending.extend(terms.children(next).iter().rev());
        } else {
            operands.push(next);
        }
        if operands.len() + pending.len() > MOST_OPERANDS {
            return None;
        }
    }
    Some(operands)
}

/// Rewrites the operands of a nest of `op`, each by the next of `parts`.
pub fn rewritten(
    tools: &mut Toolbox<'_>,
    op: Op,
    term: Term,
    parts: &mut std::vec::IntoIter<Theorem>,
) -> Result<Theorem> {
    if tools.kernel.terms.op(term) != op {
        return parts.next().map_or_else(|| tools.kernel.reflexivity(term), Ok);
    }
    let [first, second] = [0, 1].map(|index| tools.kernel.terms.child(term, index));
    let both = [deep(|| rewritten(tools, op, first, parts))?, deep(|| rewritten(tools, op, second, parts))?];
    tools.kernel.congruence(op, &both)
}

/// Removes each `[[0]]@l` from a nest of `||`, by Law6.
pub fn without_idle_nodes(tools: &mut Toolbox<'_>, term: Term) -> Result<Theorem> {
    if tools.kernel.terms.op(term) != Op::Parallel || !tools.spend(1) {
        return tools.kernel.reflexivity(term);
    }
    let [first, second] = [0, 1].map(|index| tools.kernel.terms.child(term, index));
    let both = [deep(|| without_idle_nodes(tools, first))?, deep(|| without_idle_nodes(tools, second))?];
    let inside = tools.kernel.congruence(Op::Parallel, &both)?;
    if let Some(removed) = tools.apply(Rule::Law6, inside.right())? {
        return tools.kernel.transitivity(inside, removed);
    }
    if let Some(turned) = tools.commute(inside.right())?
        && let Some(removed) = tools.apply(Rule::Law6, turned.right())?
    {
        return tools.kernel.chain(&[inside, turned, removed]);
    }
    Ok(inside)
}

/// Equates two nests of `op` that have the same operands.
pub fn rearranged(tools: &mut Toolbox<'_>, op: Op, [term, goal]: [Term; 2]) -> Result<Option<Theorem>> {
    if term == goal {
        return tools.kernel.reflexivity(term).map(Some);
    }
    if tools.kernel.terms.op(goal) != op {
        return Ok(None);
    }
    let [front, back] = [0, 1].map(|index| tools.kernel.terms.child(goal, index));
    let is_whole = tools.kernel.terms.op(term) == op && tools.kernel.terms.child(term, 1) == back;
    if tools.kernel.terms.op(back) == op && !is_whole {
        let [middle, last] = [0, 1].map(|index| tools.kernel.terms.child(back, index));
        let Some(regrouped) = tools.associate(op, [front, middle, last])? else { return Ok(None) };
        let Some(start) = deep(|| rearranged(tools, op, [term, regrouped.left()]))? else { return Ok(None) };
        return tools.kernel.transitivity(start, regrouped).map(Some);
    }
    let Some(moved) = moved_last(tools, op, term, back)? else { return Ok(None) };
    let others = tools.kernel.terms.child(moved.right(), 0);
    let Some(rest) = deep(|| rearranged(tools, op, [others, front]))? else { return Ok(None) };
    let rest = tools.kernel.inside(moved.right(), 0, rest)?;
    tools.kernel.transitivity(moved, rest).map(Some)
}

/// `term = others op wanted`, where `wanted` is one of the operands of the nest `term`.
fn moved_last(tools: &mut Toolbox<'_>, op: Op, term: Term, wanted: Term) -> Result<Option<Theorem>> {
    if tools.kernel.terms.op(term) != op || !tools.spend(1) {
        return Ok(None);
    }
    let [first, second] = [0, 1].map(|index| tools.kernel.terms.child(term, index));
    if second == wanted {
        return tools.kernel.reflexivity(term).map(Some);
    }
    if let Some(moved) = deep(|| moved_last(tools, op, second, wanted))? {
        let others = tools.kernel.terms.child(moved.right(), 0);
        let Some(regrouped) = tools.associate(op, [first, others, wanted])? else { return Ok(None) };
        let links = [tools.kernel.inside(term, 1, moved)?, tools.kernel.symmetry(regrouped)?];
        return tools.kernel.chain(&links).map(Some);
    }
    if first == wanted {
        return tools.commute(term);
    }
    let Some(moved) = deep(|| moved_last(tools, op, first, wanted))? else { return Ok(None) };
    let others = tools.kernel.terms.child(moved.right(), 0);
    let start = tools.kernel.inside(term, 0, moved)?;
    let Some(turned) = tools.commute(start.right())? else { return Ok(None) };
    let Some(regrouped) = tools.associate(op, [second, others, wanted])? else { return Ok(None) };
    // The others keep their order, so that no later move has to restore it.
    let Some(restored) = tools.commute(tools.kernel.terms.child(regrouped.left(), 0))? else { return Ok(None) };
    let links = [start, turned, tools.kernel.symmetry(regrouped)?, tools.kernel.inside(regrouped.left(), 0, restored)?];
    tools.kernel.chain(&links).map(Some)
}
