//! Rewriting in one direction: both sides are expanded by the permitted axioms until they meet.
//!
//! This is how a person proves an expansion, so it is also the proof that reads best. It is incomplete, and
//! what it cannot close goes on to egg.

mod constraints;
mod expand;
mod meet;
mod reorder;
mod silent_cycles;
mod toolbox;

pub use expand::Expander;
pub use toolbox::Toolbox;

use super::redex::optional;
use super::task::{Derived, Permitted};
use crate::search::normalize::absorb::Host;
use crate::search::normalize::tactics::Tactics;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Kind, Op, Term, Terms};
use meet::Meeting;

/// How deep a failed search looks for the place where the sides differ.
const DEEPEST_DIFFERENCE: usize = 64;

#[derive(Clone, Copy)]
pub struct Directed<'a> {
    pub permitted: &'a Permitted,
    /// Head normal forms that need not be derived again.
    pub heads: &'a [Theorem],
    /// Roughly, the number of axioms that one attempt may apply.
    pub work: usize,
    pub progress: &'a dyn Progress,
}

/// How near the sides came.
pub struct Approach {
    /// Each side equals the right side of its theorem.
    pub moved: [Derived; 2],
    pub remainder: [Term; 2],
}

/// How an attempt expands. `Expander` says what each choice means.
#[derive(Clone, Copy)]
struct Manner {
    keeps_order: bool,
    is_fair: bool,
}

struct Attempt {
    derived: Derived,
    work: usize,
    swaps: usize,
}

impl Directed<'_> {
    pub fn prove(self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<Option<Derived>> {
        self.plainest(kernel, sides, Manner { keeps_order: true, is_fair: false })
    }

    /// For sides that `prove` could not join, as one goes round a cycle of silent steps. That costs the strong grade.
    pub fn prove_fairly(self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<Option<Derived>> {
        let mut subterms = FxIndexSet::from_iter(sides);
        kernel.terms.add_subterms(&mut subterms);
        let may_recur = |&term: &Term| matches!(kernel.terms.op(term), Op::Rec | Op::Name(_));
        if !self.permitted.rules.has(Rule::WUng2) || !subterms.iter().any(may_recur) {
            return Ok(None);
        }
        self.plainest(kernel, sides, Manner { keeps_order: true, is_fair: true })
    }

    /// A proof that was found is tried again with less, so that it takes no step only to take it back.
    fn plainest(self, kernel: &mut Kernel, sides: [Term; 2], manner: Manner) -> Result<Option<Derived>> {
        let Some(mut best) = self.attempt(kernel, sides, manner)? else { return Ok(None) };
        let work = self.work.min(4 * best.work + 1000);
        let mut permitted = self.permitted.clone();
        for spare in [RuleSet::laws(), RuleSet::from_iter([Rule::Ch6, Rule::Ch7])] {
            let fewer = Permitted { rules: permitted.rules.without(spare), lemmas: permitted.lemmas.clone() };
            let used = best.derived.theorem.rules();
            if used.without(spare) == used {
                permitted = fewer;
            } else if let Some(plainer) =
                (Directed { permitted: &fewer, work, ..self }).attempt(kernel, sides, manner)?
                && plainer.derived.theorem.grade() <= best.derived.theorem.grade()
            {
                (best, permitted) = (plainer, fewer);
            }
        }
        let manner = Manner { keeps_order: false, ..manner };
        if best.swaps > 0
            && let Some(unturned) = (Directed { permitted: &permitted, work, ..self }).attempt(kernel, sides, manner)?
            && unturned.swaps < best.swaps
        {
            best = unturned;
        }
        Ok(Some(best.derived))
    }

    fn attempt(self, kernel: &mut Kernel, sides: [Term; 2], manner: Manner) -> Result<Option<Attempt>> {
        let mut expander = Expander::new(Toolbox::new(kernel, self.permitted, self.work, self.progress), self.heads)?;
        (expander.keeps_order, expander.is_fair) = (manner.keeps_order, manner.is_fair);
        let mut meeting = Meeting::new(expander);
        let Some(theorem) = meeting.meet(sides)? else { return Ok(None) };
        let tools = meeting.expander.tools;
        let derived = Derived { theorem, lemmas: tools.cited.into_iter().collect() };
        Ok(Some(Attempt { derived, work: self.work - tools.work_left, swaps: meeting.swaps }))
    }

    /// For sides that `prove` could not join.
    pub fn approach(self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<Approach> {
        let expander = Expander::new(Toolbox::new(kernel, self.permitted, self.work, self.progress), self.heads)?;
        let mut meeting = Meeting::new(expander);
        let (moved, remainder) = nearest(&mut meeting, sides, &mut Vec::new())?;
        let lemmas: Vec<_> = meeting.expander.tools.cited.into_iter().collect();
        Ok(Approach { moved: moved.map(|theorem| Derived { theorem, lemmas: lemmas.clone() }), remainder })
    }
}

/// Expands the sides, and goes on into their operands for as long as they differ in one place only.
fn nearest(
    meeting: &mut Meeting<'_>,
    sides: [Term; 2],
    path: &mut Vec<[Term; 2]>,
) -> Result<([Theorem; 2], [Term; 2])> {
    path.push(sides);
    let kernel = &mut *meeting.expander.tools.kernel;
    let mut moved = [kernel.reflexivity(sides[0])?, kernel.reflexivity(sides[1])?];
    if only_difference(&kernel.terms, sides).is_none() {
        let heads = meeting.expander.until_shared(sides)?;
        if let Some(aligned) = meeting.aligned(heads.map(Theorem::right), true)? {
            let kernel = &mut *meeting.expander.tools.kernel;
            moved = [kernel.transitivity(heads[0], aligned[0])?, kernel.transitivity(heads[1], aligned[1])?];
        }
    }
    let tools = &mut meeting.expander.tools;
    let [left, right] = moved.map(Theorem::right);
    let remainder = [lacking(tools, left, right)?, lacking(tools, right, left)?];
    let Some(index) = only_difference(&tools.kernel.terms, remainder) else { return Ok((moved, remainder)) };
    let operands = remainder.map(|side| tools.kernel.terms.child(side, index));
    if path.len() == DEEPEST_DIFFERENCE || path.contains(&operands) {
        return Ok((moved, remainder));
    }
    let (inner, smallest) = nearest(meeting, operands, path)?;
    let kernel = &mut *meeting.expander.tools.kernel;
    for side in [0, 1] {
        let Some(inside) = optional(kernel.inside(remainder[side], index, inner[side]))? else { continue };
        let others = kernel.terms.summands(moved[side].right()).into_iter().filter(|&other| other != remainder[side]);
        let others = kernel.terms.sum(others);
        let next = kernel.beside(inside, others)?;
        moved[side] = kernel.transitivity(moved[side], next)?;
    }
    // A variable is not shown outside its `rec`.
    let is_open = smallest.iter().any(|&side| kernel.terms.openness(side) > 0);
    Ok((moved, if is_open { remainder } else { smallest }))
}

/// The one operand in which two terms with the same operator differ, if it is a network term.
fn only_difference(terms: &Terms, [left, right]: [Term; 2]) -> Option<usize> {
    if terms.op(left) != terms.op(right) || terms.op(left) == Op::Sum {
        return None;
    }
    let mut differing = (0..terms.children(left).len()).filter(|&at| terms.child(left, at) != terms.child(right, at));
    let index = differing.next().filter(|_| differing.next().is_none())?;
    [left, right].iter().all(|&side| terms.is(Kind::Network, terms.child(side, index))).then_some(index)
}

/// The summands of `sum` that `other` neither has, nor covers by the permitted axioms.
fn lacking(tools: &mut Toolbox<'_>, sum: Term, other: Term) -> Result<Term> {
    let terms = &mut tools.kernel.terms;
    let others = terms.summands(other);
    let prefixes: Vec<Term> = others.iter().copied().filter(|&summand| terms.step(summand).is_some()).collect();
    let prefixes = terms.sum(prefixes);
    let host = Host::new(terms, prefixes, false)?;
    let mut lacking = Vec::new();
    for summand in terms.summands(sum).into_iter().filter(|summand| others.binary_search(summand).is_err()) {
        let may_be_covered = tools.kernel.terms.step(summand).is_some() && tools.spend(1 + others.len() / 32);
        let covered = if may_be_covered { host.absorb(tools.kernel, summand)? } else { None };
        if covered.is_none_or(|covered| !covered.rules().without(tools.rules).is_empty()) {
            lacking.push(summand);
        }
    }
    Ok(tools.kernel.terms.sum(lacking))
}
