//! Each normal form behaves as its term does, and the minimal one is minimal.

use super::generate::Random;
use super::naive::Graph;
use super::{DECLARATIONS, open};
use crate::progress::Quiet;
use crate::report::export::Export;
use crate::script::Status;
use crate::script::normalize::Request;
use crate::syntax::print::Printer;

fn subjects(seed: u64, count: u32) -> Vec<String> {
    let (mut session, mut random) = (open(DECLARATIONS, None), Random::new(seed));
    let terms = &mut session.kernel.terms;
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
        let mut session = open(DECLARATIONS, Some(subject));
        let request = Request { minimize: round % 2 == 0, as_term: round % 3 == 1, skips_proof: false };
        let Ok(form) = session.normalize(request, &Quiet) else {
            assert!(request.as_term, "no normal form for {subject}");
            continue;
        };
        let (terms, theorem) = (&mut session.kernel.terms, form.theorem.unwrap());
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
            let mut session = open(DECLARATIONS, Some(subject));
            let form =
                session.normalize(Request { minimize: round % 2 == 0, skips_proof, as_term: false }, &Quiet).unwrap();
            let mut script = Vec::new();
            Export { session: &session, form: &form, width: 100 }.script(&mut script).unwrap();
            String::from_utf8(script).unwrap()
        });
        assert_eq!(checked, unchecked.replace("not checked", "checked"));
        assert_eq!(open(&checked, None).check(0, &Quiet).status, Status::Proved, "{checked}");
    }
}
