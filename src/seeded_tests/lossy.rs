//! Verdicts on `=` and `~` `under lossy` agree with the naive checker, and only a bisimulation is accepted.

use super::equivalence::near_twins;
use super::generate::Random;
use super::naive::Graph;
use super::{DECLARATIONS, open, show};
use crate::script::Prover;
use crate::search::equivalence::lossy::{LossyDecision, decide};
use crate::support::progress::Quiet;
use crate::trusted::semantics::lossy::LossyStates;
use crate::trusted::term::{Action, Label, Term};

/// The verdicts on `~` and on `=`, and whether loss changes the first.
fn assert_agrees(prover: &mut Prover, sides: [Term; 2]) -> Option<([bool; 2], bool)> {
    let graph = Graph::new(&mut prover.kernel.terms, sides, true)?;
    let reliable = [false, true].map(|rooted| graph.is_branching_bisimilar(rooted));
    let graph = graph.lossy();
    let verdicts = [false, true].map(|rooted| {
        let decision = decide(&mut prover.kernel, sides, rooted, &Quiet);
        let decision = decision.unwrap_or_else(|stop| panic!("{stop:?} on{}", show(prover, sides)));
        let is_equal = matches!(decision, LossyDecision::Equal(_));
        assert_eq!(is_equal, graph.is_branching_bisimilar(rooted), "rooted: {rooted}{}", show(prover, sides));
        assert!(is_equal || !reliable[usize::from(rooted)], "the reliable relation is finer{}", show(prover, sides));
        is_equal
    });
    Some((verdicts, verdicts[0] != reliable[0]))
}

#[test]
fn verdicts_on_similar_specifications_agree() {
    let (mut prover, mut random, mut outcomes) = (open(DECLARATIONS, None), Random::new(41), Vec::new());
    for _ in 0..3000 {
        let sides = near_twins(&mut random, &mut prover.kernel.terms);
        outcomes.extend(assert_agrees(&mut prover, sides));
    }
    for kind in [[true, true], [true, false], [false, false]] {
        assert!(outcomes.iter().filter(|outcome| outcome.0 == kind).count() > 100, "too few cases of {kind:?}");
    }
    assert!(outcomes.iter().filter(|outcome| outcome.1).count() > 30, "loss seldom matters");
}

#[test]
fn verdicts_on_nodes_agree() {
    let (mut prover, mut random, mut outcomes) = (open(DECLARATIONS, None), Random::new(42), Vec::new());
    for round in 0..400 {
        let sides = [(); 2].map(|()| random.composition(&mut prover.kernel.terms, round % 2));
        outcomes.extend(assert_agrees(&mut prover, sides));
    }
    assert!(outcomes.len() > 300 && outcomes.iter().any(|outcome| outcome.1), "{}", outcomes.len());
}

#[test]
fn whatever_classes_are_accepted_relate_bisimilar_terms() {
    let (mut prover, mut random, mut accepted) = (open(DECLARATIONS, None), Random::new(43), [0, 0]);
    let terms = &mut prover.kernel.terms;
    for _ in 0..3000 {
        let sides = near_twins(&mut random, terms);
        let states = LossyStates::new(terms, sides, &Quiet).unwrap();
        let (graph, linear) = (Graph::new(terms, sides, true).unwrap().lossy(), states.linear());
        let is_seen =
            |&(label, _): &(Label, u32)| !matches!(terms.labels.action(label), Action::Tau | Action::Receive(_));
        let has_visible_step = linear.steps().iter().any(is_seen);
        for round in 0..20 {
            let class_of: Vec<u32> = linear.states().map(|_| random.0.u32(..=round % 3)).collect();
            if states.relate(terms, &class_of, round % 2 == 1).is_ok() {
                assert!(graph.is_branching_bisimilar(round % 2 == 1));
                accepted[usize::from(has_visible_step)] += 1;
            }
        }
    }
    assert!(accepted.iter().all(|&count| count > 200), "{accepted:?}");
}
