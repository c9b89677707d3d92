//! Verdicts on `=` and `~` agree with the naive checker.

use super::generate::{Random, axioms};
use super::naive::Graph;
use super::{DECLARATIONS, open, show};
use crate::script::Prover;
use crate::search::equivalence::{Decision, decide};
use crate::search::normalize::Normalizer;
use crate::support::progress::Quiet;
use crate::support::stop::Stop;
use crate::trusted::kernel::Kernel;
use crate::trusted::kernel::quotient::Quotient;
use crate::trusted::term::{Label, Linear, State, Term, Terms};
use std::rc::Rc;

/// The verdicts on `~` and on `=`, if there are few enough states for the naive checker.
fn assert_agrees(prover: &mut Prover, sides: [Term; 2]) -> Option<[bool; 2]> {
    let graph = Graph::new(&mut prover.kernel.terms, sides, true)?;
    // The naive checker sees through `abstract` inside a `rec`, which the prover reports as growth.
    if let Err(Stop::Growth(growth)) = Normalizer::new(&mut prover.kernel, &Quiet).explore(&sides)
        && growth.operator == "abstract"
    {
        return None;
    }
    Some([false, true].map(|rooted| {
        let decision = decide(&mut Normalizer::new(&mut prover.kernel, &Quiet), sides, rooted);
        let is_equal = match decision.unwrap_or_else(|stop| panic!("{stop:?} on{}", show(prover, sides))) {
            Decision::Equal(theorem) => {
                assert_eq!([theorem.left(), theorem.right()], prover.equation(sides, rooted));
                true
            }
            Decision::Different(inequality) => {
                assert_eq!(inequality.only_at_root, graph.is_branching_bisimilar(false), "{}", show(prover, sides));
                false
            }
        };
        assert_eq!(is_equal, graph.is_branching_bisimilar(rooted), "rooted: {rooted}{}", show(prover, sides));
        is_equal
    }))
}

/// A specification over few labels, and a copy in which one step is added, dropped or bent.
pub fn near_twins(random: &mut Random, terms: &mut Terms) -> [Term; 2] {
    let labels: Vec<Label> = (0..random.0.usize(2..7)).map(|_| random.label(terms)).chain([Label::TAU]).collect();
    let size = random.0.u32(1..9);
    let step = |random: &mut Random| (labels[random.0.usize(..labels.len())], random.0.u32(..size));
    let rows: Vec<Vec<(Label, State)>> =
        (0..size).map(|_| (0..random.0.u8(..4)).map(|_| step(random)).collect()).collect();
    let mut changed = rows.clone();
    let row = &mut changed[random.0.usize(..rows.len())];
    if random.0.bool() {
        row.pop();
    }
    if random.0.bool() {
        row.push(step(random));
    }
    [(rows, 0), (changed, random.0.u32(..size.min(2)))].map(|(rows, start)| {
        let mut linear = Linear::default();
        rows.into_iter().for_each(|row| linear.push(row));
        let system = terms.define(Rc::new(linear)).unwrap();
        terms.generated(system, start)
    })
}

#[test]
fn verdicts_on_similar_specifications_agree() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(3);
    let mut outcomes = Vec::new();
    for _ in 0..4000 {
        let sides = near_twins(&mut random, &mut prover.kernel.terms);
        outcomes.extend(assert_agrees(&mut prover, sides));
    }
    for kind in [[true, true], [true, false], [false, false]] {
        assert!(outcomes.iter().filter(|&&outcome| outcome == kind).count() > 150, "too few cases of {kind:?}");
    }
}

#[test]
fn verdicts_on_unrelated_terms_agree() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(4);
    let mut judged = 0;
    for round in 0..600 {
        let sides = [(); 2].map(|()| random.network(&mut prover.kernel.terms, 2 + round % 3, 0));
        judged += usize::from(assert_agrees(&mut prover, sides).is_some());
    }
    assert!(judged > 500);
}

#[test]
fn whatever_an_axiom_proves_is_proved_without_hints() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(5);
    let mut judged = 0;
    for rule in axioms().flat_map(|rule| [rule; 20]) {
        let theorem = random.in_context(&mut prover.kernel, rule);
        if let Some(outcome) = assert_agrees(&mut prover, [theorem.left(), theorem.right()]) {
            assert_eq!(outcome, [true, true]);
            judged += 1;
        }
    }
    assert!(judged > 900);
}

/// Binders that are bare, nested or unused give terms that the axioms and the operational rules unfold differently.
#[test]
fn equations_between_tangled_recursions_are_decided_rightly() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(16);
    let mut outcomes = Vec::new();
    for round in 0..20_000 {
        let sides = [(); 2].map(|()| random.recursion(&mut prover.kernel.terms, 2 + round % 4, 0));
        outcomes.extend(assert_agrees(&mut prover, sides));
    }
    assert_eq!(outcomes.len(), 20_000);
    assert!(outcomes.iter().filter(|&&outcome| outcome == [true, true]).count() > 1000);
}

#[test]
fn whatever_the_kernel_merges_in_bulk_is_bisimilar() {
    let mut kernel = Kernel::new(open(DECLARATIONS, None).theory.store(Default::default()), false);
    let (mut random, mut accepted) = (Random::new(22), 0);
    for round in 0..40_000 {
        let labels = [Label::TAU, random.label(&mut kernel.terms), random.label(&mut kernel.terms)];
        let [(size, states), (count, classes)] = [4, 2].map(|most| {
            let (size, mut linear) = (random.0.u32(1..=most), Linear::default());
            for _ in 0..size {
                let steps = random.0.u8(..3);
                linear.push((0..steps).map(|_| (labels[random.0.usize(..3)], random.0.u32(..size))));
            }
            (size, kernel.terms.define(Rc::new(linear)).unwrap())
        });
        let class_of: Vec<State> = (0..size).map(|_| random.0.u32(..count)).collect();
        let quotient = Quotient { states, classes, class_of: &class_of, is_branching: round % 4 > 0 };
        if let Ok(&[theorem]) = kernel.merged(quotient, &[(0, random.0.bool().then_some(0))]).as_deref() {
            let graph = Graph::new(&mut kernel.terms, [theorem.left(), theorem.right()], false).unwrap();
            assert!(if quotient.is_branching {
                graph.is_branching_bisimilar(true)
            } else {
                graph.is_strongly_bisimilar()
            });
            accepted += usize::from(size > 1);
        }
    }
    assert!(accepted > 300, "{accepted}");
}
