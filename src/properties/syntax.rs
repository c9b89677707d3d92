//! The printer's output parses back to the same term, however it is broken into lines.

use super::generate::Random;
use super::{DECLARATIONS, open};
use crate::syntax::layout::fit_term;
use crate::syntax::print::Printer;
use crate::term::{Op, Term, Terms};

/// A text that does not depend on the order in which a store met the term's parts.
fn structure(terms: &Terms, term: Term) -> String {
    let printer = Printer::new(terms);
    let mut children: Vec<String> = terms.children(term).iter().map(|&child| structure(terms, child)).collect();
    let head = match terms.op(term) {
        Op::Sum => {
            children.sort();
            "sum".to_owned()
        }
        Op::Prefix(label) => printer.label(label),
        Op::Restrict(links) => printer.constraint(links),
        Op::Name(_) => printer.term(term),
        Op::Do(internal) => format!("{:?}", terms.signature.internal_instance(internal)),
        Op::Abstract(set) => format!("abstract {:?}", terms.signature.members(set).collect::<Vec<_>>()),
        Op::Encap(set) => format!("encap {:?}", terms.signature.members(set).collect::<Vec<_>>()),
        other => format!("{other:?}"),
    };
    format!("{head}[{}]", children.join(","))
}

#[test]
fn printed_terms_parse_back() {
    let (mut source, mut random) = (open(DECLARATIONS, None), Random::new(8));
    for round in 0..600 {
        let terms = &mut source.kernel.terms;
        let term = random.network(terms, 6, 0);
        let text = fit_term(&Printer::new(terms).term(term), 0, 30 + round % 100);
        let mut target = open(DECLARATIONS, Some(&text));
        let parsed = target.theory.program.term(&mut target.kernel.terms, target.theory.subject.unwrap()).unwrap();
        assert_eq!(structure(&target.kernel.terms, parsed), structure(terms, term), "{text}");
    }
}

#[test]
fn fitted_terms_stay_within_the_width() {
    let (mut session, mut random) = (open(DECLARATIONS, None), Random::new(9));
    for _ in 0..600 {
        let term = random.network(&mut session.kernel.terms, 6, 0);
        let text = fit_term(&Printer::new(&session.kernel.terms).term(term), 0, 72);
        assert!(text.lines().all(|line| line.len() <= 72), "{text}");
    }
}
