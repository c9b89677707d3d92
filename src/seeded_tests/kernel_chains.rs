//! No chain of kernel rules joins two terms that differ, whatever stands in the place of their errors.

use super::generate::{Random, axioms};
use super::naive::Graph;
use super::{DECLARATIONS, open, seeds, show};
use crate::search::normalize::Normalizer;
use crate::support::progress::Quiet;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::term::{FxIndexSet, Kind, Op, Term, Terms};
use rustc_hash::FxHashMap;

const FAULTY: &str = "
    actions v(0..1);
    proc Bad = v(2).0;
    proc Worse = snd(m).0 + v(2).0;
    net Wrong = ({}, v(2)).0;
";

fn faulty_names(terms: &mut Terms, sides: [Term; 2]) -> Vec<Term> {
    let mut subterms = FxIndexSet::from_iter(sides);
    terms.add_subterms(&mut subterms);
    subterms
        .into_iter()
        .filter(|&term| matches!(terms.op(term), Op::Name(_)) && terms.definition(term).is_err())
        .collect()
}

fn replaced(terms: &mut Terms, term: Term, known: &mut FxHashMap<Term, Term>) -> Term {
    if let Some(&result) = known.get(&term) {
        return result;
    }
    let children: Vec<Term> =
        terms.children(term).to_vec().into_iter().map(|child| replaced(terms, child, known)).collect();
    let result = terms.make(terms.op(term), &children);
    *known.entry(term).or_insert(result)
}

/// The sides, with a random term without errors for each faulty name.
fn completed(random: &mut Random, terms: &mut Terms, sides: [Term; 2]) -> [Term; 2] {
    let mut known = FxHashMap::default();
    for name in faulty_names(terms, sides) {
        let stand_in = loop {
            let term =
                if terms.is(Kind::Process, name) { random.process(terms, 2) } else { random.network(terms, 2, 0) };
            if faulty_names(terms, [term; 2]).is_empty() {
                break term;
            }
        };
        known.insert(name, stand_in);
    }
    sides.map(|side| replaced(terms, side, &mut known))
}

/// Goes on from the right side to its first steps: by Step, by the axioms, or by Exp. Each may meet an error.
fn expanded(random: &mut Random, kernel: &mut Kernel, start: Theorem) -> Theorem {
    let next = match random.0.u8(..5) {
        0 => return start,
        1 | 2 => kernel.step(start.right(), None),
        way => Normalizer::new(kernel, &Quiet)
            .with_stepwise_pairs(if way == 3 { 0 } else { 3000 })
            .head_normal_form(start.right()),
    };
    next.map_or(start, |next| kernel.transitivity(start, next).unwrap())
}

#[test]
fn no_chain_of_rules_joins_terms_that_some_completion_tells_apart() {
    // The rules of a node look into processes, so they get more than their share.
    let rules: Vec<Rule> = axioms().flat_map(|rule| vec![rule; if rule.family() == "Dep" { 6 } else { 1 }]).collect();
    let (mut judged, mut with_errors) = (0, 0);
    for seed in seeds(20) {
        let (mut prover, mut random) = (open(&format!("{DECLARATIONS}{FAULTY}"), None), Random::new(seed));
        for &rule in &rules {
            let kernel = &mut prover.kernel;
            let mut theorem = random.in_context(kernel, rule);
            for _ in 0..2 {
                theorem = expanded(&mut random, kernel, theorem);
                theorem = kernel.symmetry(theorem).unwrap();
            }
            let sides = [theorem.left(), theorem.right()];
            let whole = completed(&mut random, &mut kernel.terms, sides);
            let Some(graph) = Graph::new(&mut kernel.terms, whole, theorem.grade() == Grade::Anonymous) else {
                continue;
            };
            let holds = if theorem.grade() == Grade::Strong {
                graph.is_strongly_bisimilar()
            } else {
                graph.is_branching_bisimilar(true)
            };
            assert!(
                holds,
                "seed {seed}: {:?} join{}\nwhich differ as{}",
                theorem.rules().names(),
                show(&prover, sides),
                show(&prover, whole)
            );
            judged += 1;
            with_errors += usize::from(whole != sides);
        }
    }
    println!("{judged} chains, {with_errors} of them on terms with errors");
    assert!(with_errors * 5 > judged, "only {with_errors} of {judged} chains had an error");
}
