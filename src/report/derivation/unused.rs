//! Dropping the facts and notes of a derivation that only a detour used.

use super::chain::{Derivation, Reason, Support};

/// The supports that are left get new numbers.
pub fn without_unused(mut derivation: Derivation) -> Derivation {
    let is_used = used_supports(&mut derivation);
    let mut new_numbers = Vec::new();
    let mut kept = Vec::new();
    for (support, is_used) in derivation.supports.into_iter().zip(is_used) {
        new_numbers.push(kept.len());
        if is_used {
            kept.push(support);
        }
    }
    derivation.supports = kept;

    let in_supports = derivation.supports.iter_mut().flat_map(reasons);
    let in_chain = derivation.chain.lines.iter_mut().map(|line| &mut line.reason);
    for reason in in_supports.chain(in_chain) {
        reason.supports = reason.supports.iter().map(|&old| new_numbers[old]).collect();
    }
    derivation
}

fn used_supports(derivation: &mut Derivation) -> Vec<bool> {
    let mut is_used = vec![false; derivation.supports.len()];
    for line in &derivation.chain.lines {
        mark(&mut is_used, &line.reason);
    }
    // A support cites only earlier ones, so one pass backwards finds all.
    for (index, support) in derivation.supports.iter_mut().enumerate().rev() {
        if is_used[index] {
            for reason in reasons(support) {
                mark(&mut is_used, reason);
            }
        }
    }
    is_used
}

fn mark(is_used: &mut [bool], reason: &Reason) {
    for &index in reason.supports.iter() {
        is_used[index] = true;
    }
}

fn reasons(support: &mut Support) -> Vec<&mut Reason> {
    match support {
        Support::Fact(chain) => chain.lines.iter_mut().map(|line| &mut line.reason).collect(),
        Support::Rsp { reason, .. } => vec![reason],
        Support::Solutions(..) | Support::Clusters(_) => Vec::new(),
    }
}
