//! Each use of an axiom is found again, and each line of its derivation checks as a step of its own.

use super::generate::{Random, axioms};
use super::{DECLARATIONS, open, show};
use crate::report::derivation::Detail;
use crate::report::derive::derive;
use crate::script::Prover;
use crate::search::linearize::Linearizer;
use crate::search::rewrite::{Permitted, prove};
use crate::support::progress::Quiet;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::RuleSet;
use crate::trusted::term::Term;

fn by(prover: &mut Prover, sides: [Term; 2], rules: RuleSet) -> Theorem {
    match prove(&mut prover.kernel, sides, &Permitted { rules, lemmas: Vec::new() }).unwrap() {
        Ok(derived) => {
            assert_eq!([derived.theorem.left(), derived.theorem.right()], sides);
            assert!(derived.theorem.rules().without(rules).is_empty());
            derived.theorem
        }
        Err(stuck) => panic!("{:?} {:?} with {:?} on{}", stuck.end, stuck.refusal, rules.names(), show(prover, sides)),
    }
}

fn assert_found_and_explained(prover: &mut Prover, known: Theorem, is_reversed: bool) {
    let sides = if is_reversed { [known.right(), known.left()] } else { [known.left(), known.right()] };
    let theorem = by(prover, sides, known.rules());
    for detail in [Detail::Brief, Detail::Full] {
        let derivation = derive(&mut prover.kernel, &[theorem], true, detail);
        assert_eq!([derivation.chain.start, derivation.chain.end()], sides);
        for chain in derivation.chains() {
            let terms: Vec<Term> = chain.terms().collect();
            assert!(terms.iter().all(|&term| prover.kernel.terms.openness(term) == 0));
            assert!((1..terms.len()).all(|index| !terms[..index].contains(&terms[index])));
            for (line, pair) in chain.lines.iter().zip(terms.windows(2)) {
                // Steps that cite a fact are checked where derivations are pasted back.
                if line.reason.supports.is_empty() {
                    by(prover, [pair[0], pair[1]], line.reason.rules);
                }
            }
        }
    }
}

#[test]
fn one_use_of_an_axiom_is_found_in_any_context() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(10);
    for (round, rule) in axioms().flat_map(|rule| [rule; 40]).enumerate() {
        let known = random.in_context(&mut prover.kernel, rule);
        assert_found_and_explained(&mut prover, known, round % 2 == 0);
    }
}

#[test]
fn whole_head_normal_forms_are_found() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(11);
    for round in 0..150 {
        let term = random.network(&mut prover.kernel.terms, 2, 0);
        let known = Linearizer::new(&mut prover.kernel, &Quiet).head_normal_form(term).unwrap();
        assert_found_and_explained(&mut prover, known, round % 2 == 0);
    }
}
