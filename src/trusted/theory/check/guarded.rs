//! A name must have finitely many first steps. So a cycle of names passes a prefix, or else it must be able to
//! end: a condition stands before one of its calls, and one of them computes an argument. That it does end is
//! checked for each instance, when it is made.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::Definition;
use crate::trusted::term::FxIndexMap;
use crate::trusted::term::linear::components;

const MOST_NAMES_SHOWN: usize = 8;

/// A call that is behind no prefix.
#[derive(Clone, Copy)]
pub struct UnguardedCall {
    pub callee: usize,
    pub span: Span,
    /// It stands in an `if`, or in a binder that may have no values.
    pub is_conditional: bool,
    /// An argument is more than a constant or a parameter of the caller.
    pub computes: bool,
}

/// By caller.
type UnguardedCalls = [Vec<UnguardedCall>];

fn groups(calls: &UnguardedCalls) -> Vec<Vec<u32>> {
    components(calls.len(), |caller| calls[caller as usize].iter().map(|call| call.callee as u32))
}

/// What `Code::cycles` holds.
pub fn cycles(calls: &UnguardedCalls) -> Vec<Option<usize>> {
    let mut cycles = vec![None; calls.len()];
    for (number, group) in groups(calls).iter().enumerate().filter(|(_, group)| cycle_in(group, calls).is_some()) {
        group.iter().for_each(|&member| cycles[member as usize] = Some(number));
    }
    cycles
}

pub fn endless_cycles(definitions: &[&Definition], calls: &UnguardedCalls) -> Vec<Diagnostic> {
    let without = |may_end: fn(&UnguardedCall) -> bool| -> Vec<Diagnostic> {
        let others = |own: &Vec<UnguardedCall>| own.iter().copied().filter(|call| !may_end(call)).collect();
        let calls: Vec<Vec<UnguardedCall>> = calls.iter().map(others).collect();
        let cycles = groups(&calls).into_iter().filter_map(|group| cycle_in(&group, &calls));
        cycles.map(|cycle| report(definitions, &cycle)).collect()
    };
    let mut errors = without(|call| call.computes);
    let unconditional = without(|call| call.is_conditional);
    let is_new = |error: &Diagnostic| errors.iter().all(|known| known.span() != error.span());
    let unconditional: Vec<Diagnostic> = unconditional.into_iter().filter(is_new).collect();
    let help = "put an action before one of these calls, or an `if` that ends the recursion";
    errors.extend(unconditional.into_iter().map(|error| error.help(help)));
    errors
}

/// Definitions, each with its call of the next.
fn cycle_in(group: &[u32], calls: &UnguardedCalls) -> Option<Vec<(usize, Span)>> {
    let mut walked: FxIndexMap<usize, Span> = FxIndexMap::default();
    let mut caller = group[0] as usize;
    while !walked.contains_key(&caller) {
        let call = calls[caller].iter().find(|call| group.binary_search(&(call.callee as u32)).is_ok())?;
        walked.insert(caller, call.span);
        caller = call.callee;
    }
    let start = walked.get_index_of(&caller)?;
    Some(walked.into_iter().skip(start).collect())
}

fn report(definitions: &[&Definition], cycle: &[(usize, Span)]) -> Diagnostic {
    let name = |index: usize| &*definitions[cycle[index % cycle.len()].0].name.text;
    let shown = 0..cycle.len().min(MOST_NAMES_SHOWN);
    let names: Vec<&str> = shown.clone().map(name).chain((cycle.len() > MOST_NAMES_SHOWN).then_some("...")).collect();
    let error = Diagnostic::error(format!("unguarded recursion: the cycle {} passes no prefix", names.join(", ")));
    let error = shown.fold(error, |error, index| {
        error.at(cycle[index].1, format!("{} calls {} at once", name(index), name(index + 1)))
    });
    error.help("put an action before one of these calls")
}
