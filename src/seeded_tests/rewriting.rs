//! Each use of an axiom is found again, and each line of its derivation checks as a step of its own.

use super::generate::{Random, axioms};
use super::{DECLARATIONS, open, show};
use crate::report::derivation::chain::Detail;
use crate::report::derivation::derive::derive;
use crate::script::Prover;
use crate::search::normalize::Normalizer;
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::{Permitted, missing_rules, prove, prove_quickly};
use crate::support::progress::Quiet;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Op, Term};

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
        let known = Normalizer::new(&mut prover.kernel, &Quiet).head_normal_form(term).unwrap();
        assert_found_and_explained(&mut prover, known, round % 2 == 0);
    }
}

/// `term` with one more silent step behind one of its prefixes, or one prefix cut in two by Ch6.
fn padded(random: &mut Random, kernel: &mut Kernel, term: Term) -> Term {
    let (op, mut operands) = (kernel.terms.op(term), kernel.terms.children(term).to_vec());
    let at = random.0.usize(..operands.len());
    if op == Op::Sum || operands[at] != Term::ZERO && random.0.bool() {
        operands[at] = padded(random, kernel, operands[at]);
        return kernel.terms.make(op, &operands);
    }
    let other = random.label(&mut kernel.terms);
    let terms = &mut kernel.terms;
    let (links, action) = terms.labels.parts(terms.step(term).unwrap().0);
    let more = terms.labels.filtered(terms.labels.parts(other).0, |literal| literal.link.from.is_known());
    if let Some(stronger) = terms.labels.union(links, more).filter(|_| random.0.u8(..3) == 0) {
        let label = terms.labels.label(stronger, action);
        let covered = terms.prefix(label, operands[0]);
        return terms.sum([term, covered]);
    }
    let silent = terms.labels.silent(more);
    let longer = terms.prefix(silent, operands[0]);
    terms.make(op, &[longer])
}

#[test]
fn a_derivation_is_not_much_longer_than_the_steps_that_made_its_claim() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(12);
    for round in 0..60 {
        let (kernel, made) = (&mut prover.kernel, 3 + round % 4);
        let label = random.label(&mut kernel.terms);
        let start = kernel.terms.prefix(label, Term::ZERO);
        let end = (0..made).fold(start, |term, _| padded(&mut random, kernel, term));
        let theorem = by(&mut prover, [start, end], RuleSet::from_iter([Rule::Ch6, Rule::T2]));
        let derivation = derive(&mut prover.kernel, &[theorem], true, Detail::Full);
        let shown: usize = derivation.chains().map(|chain| chain.lines.len()).sum();
        assert!(shown <= 3 * made, "{shown} steps for {made} on{}", show(&prover, [start, end]));
    }
}

#[test]
fn the_missing_rules_suffice_and_are_no_more_than_those_that_made_the_claim() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(13);
    let rules: Vec<Rule> = axioms().filter(|&rule| rule > Rule::Ch5).collect();
    for _ in 0..12 {
        let kernel = &mut prover.kernel;
        let parts = [(); 2].map(|()| {
            let rule = rules[random.0.usize(..rules.len())];
            random.instance(kernel, rule, 0)
        });
        let known = kernel.sum(&parts).unwrap();
        let sides = [known.left(), known.right()];
        let missing = missing_rules(kernel, sides, &Permitted::default(), RuleSet::all(), &Quiet).unwrap_or_default();
        assert!(
            missing.iter().count() <= known.rules().iter().count(),
            "{:?}{}",
            missing.names(),
            show(&prover, sides)
        );
        by(&mut prover, sides, missing);
    }
}

#[test]
fn what_saturation_leaves_is_made_of_parts_of_the_claim() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(14);
    let rules = RuleSet::from_iter([Rule::Ch6, Rule::Ch7, Rule::T2, Rule::Br, Rule::Law13, Rule::Law14]);
    let mut stuck_claims = 0;
    for _ in 0..20 {
        let kernel = &mut prover.kernel;
        let sides = [(); 2].map(|()| random.network(&mut kernel.terms, 3, 0));
        let permitted = Permitted { rules, lemmas: Vec::new() };
        let Err(stuck) = prove_quickly(kernel, sides, &permitted, &Quiet).unwrap() else { continue };
        stuck_claims += 1;
        for (side, left_over) in sides.into_iter().zip(stuck.remainder) {
            let mut parts = FxIndexSet::from_iter([side]);
            prover.kernel.terms.add_subterms(&mut parts);
            let is_own = prover.kernel.terms.summands(left_over).iter().all(|summand| parts.contains(summand));
            assert!(is_own, "{}", show(&prover, [side, left_over]));
        }
    }
    assert!(stuck_claims > 15);
}
