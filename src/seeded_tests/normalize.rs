//! Each normal form behaves as its term does, and the minimal one is minimal.

use super::generate::Random;
use super::naive::Graph;
use super::{DECLARATIONS, open};
use crate::report::normalize::Export;
use crate::report::print::Printer;
use crate::script::Status;
use crate::script::normalize::Request;
use crate::search::normalize::Normalizer;
use crate::support::progress::Quiet;
use crate::trusted::semantics::Semantics;

fn subjects(seed: u64, count: u32) -> Vec<String> {
    let (mut prover, mut random) = (open(DECLARATIONS, None), Random::new(seed));
    let terms = &mut prover.kernel.terms;
    let subject = |round: u32| {
        let term = if round.is_multiple_of(3) { random.composition(terms, 2) } else { random.network(terms, 4, 0) };
        Graph::new(terms, [term; 2], false).map(|_| Printer::new(terms).term(term))
    };
    (0..count).filter_map(subject).collect()
}

#[test]
fn normal_forms_behave_as_their_terms() {
    let mut judged = 0;
    for (round, subject) in subjects(6, 400).iter().enumerate() {
        let mut prover = open(DECLARATIONS, Some(subject));
        let request = Request { minimize: round % 2 == 0, as_term: round % 3 == 1, ..Request::default() };
        let Ok(form) = prover.normalize(request, &Quiet) else {
            assert!(request.as_term, "no normal form for {subject}");
            continue;
        };
        let (terms, theorem) = (&mut prover.kernel.terms, form.theorem.unwrap());
        assert_eq!(theorem.left(), form.subject);
        if let Some(classes) = form.classes {
            assert_eq!(classes, Graph::new(terms, [form.subject; 2], true).unwrap().classes(), "{subject}");
            assert!((classes..=classes + 1).contains(&form.linear.len()), "{subject}");
        }
        if let Some(graph) = Graph::new(terms, [form.subject, theorem.right()], true) {
            assert!(
                if request.minimize { graph.is_branching_bisimilar(true) } else { graph.is_strongly_bisimilar() },
                "{subject}"
            );
            judged += 1;
        }
    }
    assert!(judged > 300);
}

#[test]
fn the_printed_script_checks_and_does_not_depend_on_the_proof() {
    for (round, subject) in subjects(7, 100).iter().enumerate() {
        let [checked, unchecked] = [false, true].map(|skips_proof| {
            let mut prover = open(DECLARATIONS, Some(subject));
            let form = prover
                .normalize(Request { minimize: round % 2 == 0, skips_proof, ..Request::default() }, &Quiet)
                .unwrap();
            let mut script = Vec::new();
            Export { prover: &prover, form: &form, width: 100 }.script(&mut script).unwrap();
            String::from_utf8(script).unwrap()
        });
        assert_eq!(checked, unchecked.replace("not checked", "checked"));
        assert_eq!(open(&checked, None).check(0, &Quiet).status, Status::Proved, "{checked}");
    }
}

#[test]
fn vectors_give_the_states_and_steps_that_terms_give() {
    let (mut prover, mut random) = (open(DECLARATIONS, None), Random::new(14));
    for round in 0..300 {
        let root = random.composition(&mut prover.kernel.terms, 1 + round % 4);
        let space = Normalizer::new(&mut prover.kernel, &Quiet).explore(&[root]).unwrap();
        let terms = &mut prover.kernel.terms;
        let states = space.terms(terms);
        for state in space.linear.states() {
            let mut row: Vec<_> =
                space.linear.row(state).iter().map(|&(label, target)| (label, states[target as usize])).collect();
            row.sort();
            assert_eq!(row, Semantics::default().all_steps(terms, states[state as usize]).unwrap());
        }
    }
}
