//! An automatic proof by RSP names every state, three times over. It is shown as a person would write it: an equation
//! for each state, the exits of each cluster, and RSP once.

use crate::search::recursion::Argument;
use crate::search::rewrite::Permitted;
use crate::support::progress::Quiet;
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::rules::Rule;
use crate::trusted::term::{FxIndexSet, Op};
use rustc_hash::FxHashSet;
use std::rc::Rc;

/// A larger proof keeps its names, of which only the first are shown.
const MOST_STATES: usize = 200;

/// `None` if the proof stays as it is.
pub fn restated(kernel: &mut Kernel, theorem: Theorem) -> Option<Theorem> {
    let heads = equations_of_states(kernel, theorem).filter(|heads| heads.len() <= MOST_STATES)?;
    let sides = [theorem.left(), theorem.right()];
    let mut subterms = FxIndexSet::from_iter(sides);
    kernel.terms.add_subterms(&mut subterms);
    if subterms.iter().any(|&term| matches!(kernel.terms.op(term), Op::Generated(_))) {
        return None;
    }
    let mut rules = theorem.rules();
    if rules.has(Rule::Ch6) || rules.has(Rule::Ch7) {
        rules = rules.with(Rule::Ch6).with(Rule::Ch7);
    }
    let permitted = Permitted { rules, lemmas: Vec::new() };
    let outcome = Argument { permitted: &permitted, heads: &heads, progress: &Quiet }.prove(kernel, sides);
    Some(outcome.ok()?.derived()?.theorem)
}

/// The premises of the earliest use of RSP on generated names.
fn equations_of_states(kernel: &Kernel, theorem: Theorem) -> Option<Rc<[Theorem]>> {
    let (mut pending, mut seen, mut uses) = (vec![theorem], FxHashSet::default(), Vec::new());
    while let Some(theorem) = pending.pop() {
        if !theorem.rules().has(Rule::Rsp) || !seen.insert(theorem.number()) {
            continue;
        }
        match kernel.inference(theorem.number())? {
            Inference::Symmetry(premise) => pending.push(*premise),
            Inference::Transitivity(first, second) => pending.extend([*first, *second]),
            Inference::Congruence(_, premises) => pending.extend(premises.iter()),
            Inference::Rsp(_, premises, _) => uses.push((theorem.number(), premises)),
            _ => {}
        }
    }
    uses.into_iter().min_by_key(|&(number, _)| number).map(|(_, premises)| Rc::clone(premises))
}
