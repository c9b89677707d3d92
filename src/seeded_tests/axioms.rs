//! Every theorem of the kernel holds on the operational semantics, in the sense that its grade promises.

use super::generate::{Random, axioms};
use super::naive::Graph;
use super::{DECLARATIONS, open, parse, show};
use crate::script::Prover;
use crate::search::normalize::Normalizer;
use crate::support::progress::Quiet;
use crate::trusted::kernel::{Outcome, Theorem, evaluate};
use crate::trusted::rules::{Argument, Grade, Rule};
use crate::trusted::term::{Address, Kind, Op, Term};

/// Whether the theorem had few enough states to be judged.
fn assert_sound(prover: &mut Prover, theorem: Theorem) -> bool {
    let sides = [theorem.left(), theorem.right()];
    let Some(graph) = Graph::new(&mut prover.kernel.terms, sides, theorem.grade() == Grade::Anonymous) else {
        return false;
    };
    let holds = if theorem.grade() == Grade::Strong {
        graph.is_strongly_bisimilar()
    } else {
        graph.is_branching_bisimilar(true)
    };
    assert!(holds, "{:?} is unsound on{}", theorem.rules().names(), show(prover, sides));
    true
}

#[test]
fn every_axiom_is_sound_alone_and_in_context() {
    let mut prover = open(DECLARATIONS, None);
    for rule in axioms() {
        let mut random = Random::new(rule as u64);
        let mut judged = 0;
        for round in 0..160 {
            let kernel = &mut prover.kernel;
            let theorem = if round < 60 { random.instance(kernel, rule, 0) } else { random.in_context(kernel, rule) };
            judged += usize::from(assert_sound(&mut prover, theorem));
        }
        assert!(judged > 120, "only {judged} instances of {rule:?} were judged");
    }
}

/// This also shows that the test above can fail.
#[test]
fn each_repaired_axiom_is_unsound_without_its_side_condition() {
    let mut prover = open(DECLARATIONS, None);
    let terms = &mut prover.kernel.terms;
    let repaired = [Rule::Ch5, Rule::Ch6, Rule::Dep3, Rule::TRes3, Rule::TRes4, Rule::WUng1];
    for rule in repaired.into_iter().chain([Rule::Law9, Rule::Law18, Rule::Law19, Rule::Law20]) {
        let (axiom, mut random) = (rule.entry().axiom.as_ref().unwrap(), Random::new(7));
        let is_counterexample = |_| {
            let arguments = random.arguments(terms, rule, 0);
            let sides = [&axiom.left, &axiom.right].map(|side| match evaluate(terms, side, &arguments) {
                Ok(Outcome::Value(Argument::Term(term))) if terms.is(Kind::Network, term) => Some(term),
                _ => None,
            });
            let [Some(left), Some(right)] = sides else { return false };
            Graph::new(terms, [left, right], true).is_some_and(|graph| !graph.is_branching_bisimilar(true))
        };
        assert!((0..5000).any(is_counterexample), "{rule:?} needs no side condition");
    }
}

/// The operand has a step for each action, so a set that it does not tell from the other side is safe for any.
#[test]
fn the_laws_that_move_a_set_ask_no_more_and_no_less_than_they_need() {
    let every_step = "({? -> B}, nrcv(m)).0 + ({? -> B}, nrcv(n(A))).({}, a).0
        + ({? -> B}, nrcv(n(B))).0 + ({? -> B}, nrcv(n(?))).0 + sum k: Msg . ({A -> B}, nsnd(k, A)).0
        + ({B -> B}, a).0 + ({}, c(A)).({B -> B}, b).0 + ({}, c(B)).({}, b).0 + ({}, c(?)).({}, b).0";
    let items = ["m", "n(A)", "n(B)", "n(?)", "a", "c(A)", "c(B)", "c(?)"];
    for (rule, items) in [(Rule::Law18, &items[..4]), (Rule::Law19, &items), (Rule::Law20, &items)] {
        for bits in 0..1 << items.len() {
            let chosen: Vec<&str> = (0..items.len()).filter(|at| bits >> at & 1 == 1).map(|at| items[at]).collect();
            let (mut prover, [wrapper]) = parse([&format!("abstract({{{}}}, {every_step})", chosen.join(", "))]);
            let terms = &mut prover.kernel.terms;
            let (Op::Abstract(set), operand) = (terms.op(wrapper), terms.child(wrapper, 0)) else { unreachable!() };
            let arguments: [Argument; 3] = match rule {
                Rule::Law20 => [set.into(), operand.into(), Term::ZERO.into()],
                _ => [Address(0).into(), set.into(), operand.into()],
            };
            let axiom = rule.entry().axiom.as_ref().unwrap();
            let sides = [&axiom.left, &axiom.right].map(|side| match evaluate(terms, side, &arguments) {
                Ok(Outcome::Value(Argument::Term(term))) => term,
                _ => panic!("a side of {rule:?} is no term"),
            });
            let holds = Graph::new(terms, sides, false).unwrap().is_strongly_bisimilar();
            assert_eq!(prover.kernel.axiom(rule, &arguments).is_ok(), holds, "{rule:?} with {chosen:?}");
        }
    }
}

#[test]
fn the_expansion_law_gives_what_the_axioms_give() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(1);
    for round in 0..400 {
        let term = random.composition(&mut prover.kernel.terms, 1 + round % 4);
        let [derived, stepwise] = [0, usize::MAX].map(|pairs| {
            Normalizer::new(&mut prover.kernel, &Quiet).with_stepwise_pairs(pairs).head_normal_form(term).unwrap()
        });
        assert!(derived.rules().has(Rule::Exp) && !stepwise.rules().has(Rule::Exp));
        assert_eq!(derived.right(), stepwise.right(), "{}", show(&prover, [derived.right(), stepwise.right()]));
    }
}

#[test]
fn head_normal_forms_are_strongly_bisimilar_to_their_terms() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(2);
    let mut judged = 0;
    for _ in 0..600 {
        let term = random.network(&mut prover.kernel.terms, 4, 0);
        let head = Normalizer::new(&mut prover.kernel, &Quiet).head_normal_form(term).unwrap();
        assert_eq!(head.grade(), Grade::Strong);
        judged += usize::from(assert_sound(&mut prover, head));
    }
    assert!(judged > 500);
}

#[test]
fn the_step_rule_gives_what_the_axioms_of_a_node_give() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(17);
    for round in 0..600 {
        let term = random.composition(&mut prover.kernel.terms, round % 3);
        let by_axioms = Normalizer::new(&mut prover.kernel, &Quiet).head_normal_form(term).unwrap();
        let by_step = prover.kernel.step(term, None).unwrap();
        assert!(!by_axioms.rules().has(Rule::Step));
        let sides = [by_axioms.right(), by_step.right()];
        if let Some(graph) = Graph::new(&mut prover.kernel.terms, sides, false) {
            assert!(graph.is_strongly_bisimilar(), "{}", show(&prover, sides));
        }
    }
}
