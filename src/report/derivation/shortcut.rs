//! Where one step takes back another, a direct proof is shown, if there is one.

use crate::search::rewrite::{Citation, Directed, Permitted, much_shorter};
use crate::support::progress::Quiet;
use crate::trusted::kernel::{Inference, Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexMap, Term};
use rustc_hash::FxHashSet;

const WORK: usize = 100_000;
/// The chain of a larger proof is shown as it was written.
const MOST_THEOREMS: usize = 100_000;
/// A larger proof that was found is not searched for detours.
const MOST_THEOREMS_FOUND: usize = 5000;

/// For a written chain. It uses no rule or lemma that the chain does not.
pub fn direct_proof(kernel: &mut Kernel, links: &[Theorem]) -> Option<Theorem> {
    let [first, .., last] = links else { return None };
    let (mut earlier, mut lemmas, mut is_undone) = (FxHashSet::default(), FxIndexMap::default(), false);
    for &link in links {
        let uses = axiom_uses(kernel, link, MOST_THEOREMS, &mut lemmas)?;
        is_undone |= uses.iter().any(|&(from, to)| earlier.contains(&(to, from)));
        earlier.extend(uses);
    }
    if !is_undone {
        return None;
    }
    let rules = links.iter().fold(RuleSet::default(), |rules, link| rules.union(link.rules()));
    let permitted = Permitted { rules, lemmas: lemmas.into_values().collect() };
    let directed = Directed { permitted: &permitted, heads: &[], work: WORK, progress: &Quiet };
    Some(directed.prove(kernel, [first.left(), last.right()]).ok()??.theorem)
}

/// The proof of one step, or a much shorter one if it uses an instance of an axiom in both directions. An expansion
/// of nodes does so to keep them in order, and reads best as it is, unless it also moves silent steps.
pub fn straightened(kernel: &mut Kernel, proof: Theorem) -> Theorem {
    let rules = proof.rules();
    let expands = [Rule::Dep0, Rule::Exp, Rule::Step].into_iter().any(|rule| rules.has(rule));
    if expands && !rules.has(Rule::T2) || rules.has(Rule::Rsp) || rules.has(Rule::Cluster) {
        return proof;
    }
    let uses = axiom_uses(kernel, proof, MOST_THEOREMS_FOUND, &mut FxIndexMap::default());
    let uses: FxHashSet<(Term, Term)> = uses.into_iter().flatten().collect();
    if uses.iter().any(|&(from, to)| uses.contains(&(to, from))) {
        return much_shorter(kernel, proof).unwrap_or(proof);
    }
    proof
}

/// Each instance of an axiom in the proof, in the direction of its use. Notes the cited lemmas on the way.
fn axiom_uses(
    kernel: &Kernel,
    proof: Theorem,
    most: usize,
    lemmas: &mut FxIndexMap<u32, Citation>,
) -> Option<Vec<(Term, Term)>> {
    let (mut pending, mut seen, mut uses) = (vec![(proof, true)], FxHashSet::default(), Vec::new());
    while let Some((theorem, is_forward)) = pending.pop() {
        if !seen.insert((theorem.number(), is_forward)) {
            continue;
        }
        if seen.len() > most {
            return None;
        }
        match kernel.inference(theorem.number())? {
            Inference::Axiom(..) if is_forward => uses.push((theorem.left(), theorem.right())),
            Inference::Axiom(..) => uses.push((theorem.right(), theorem.left())),
            Inference::Symmetry(premise) => pending.push((*premise, !is_forward)),
            Inference::Instance(premise, _) | Inference::Fold(premise, _) => pending.push((*premise, is_forward)),
            Inference::Transitivity(first, second) => pending.extend([(*first, is_forward), (*second, is_forward)]),
            Inference::Congruence(_, premises) => pending.extend(premises.iter().map(|&premise| (premise, is_forward))),
            Inference::Lemma(_, name) => {
                lemmas.insert(theorem.number(), Citation { name: name.clone(), theorem, is_behind_prefix: false });
            }
            _ => {}
        }
    }
    Some(uses)
}
