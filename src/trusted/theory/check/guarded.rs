//! Every cycle of defined names must pass a prefix, so that a name has finitely many first steps.

use crate::support::diagnostic::{Diagnostic, Span};
use crate::trusted::syntax::ast::Definition;
use crate::trusted::term::FxIndexMap;
use crate::trusted::term::linear::components;

const MOST_NAMES_SHOWN: usize = 8;

/// For each definition, its calls that are behind no prefix.
type UnguardedCalls = [Vec<(usize, Span)>];

pub fn cycles(definitions: &[&Definition], calls: &UnguardedCalls) -> Vec<Diagnostic> {
    let groups = components(calls.len(), |caller| calls[caller as usize].iter().map(|&(callee, _)| callee as u32));
    groups.iter().filter_map(|group| cycle_in(group, calls)).map(|cycle| report(definitions, &cycle)).collect()
}

/// Definitions, each with its call of the next.
fn cycle_in(group: &[u32], calls: &UnguardedCalls) -> Option<Vec<(usize, Span)>> {
    let mut walked: FxIndexMap<usize, Span> = FxIndexMap::default();
    let mut caller = group[0] as usize;
    while !walked.contains_key(&caller) {
        let &(callee, span) =
            calls[caller].iter().find(|(callee, _)| group.binary_search(&(*callee as u32)).is_ok())?;
        walked.insert(caller, span);
        caller = callee;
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
