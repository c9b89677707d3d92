//! The printer's output parses back to the same term, and no text makes the front end panic.

use super::generate::Random;
use super::{DECLARATIONS, open};
use crate::report::diagnostics::Renderer;
use crate::report::layout::fit::fit_term;
use crate::report::print::Printer;
use crate::script::{Prover, Settings};
use crate::trusted::term::{Op, Term, Terms};
use crate::trusted::theory::{Extras, Input};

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
        Op::Abstract(set) => {
            format!("abstract {:?} {:?}", terms.signature.messages_in(set), terms.signature.actions_in(set))
        }
        Op::Encap(set) => format!("encap {:?}", terms.signature.messages_in(set)),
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
        let parsed = target.theory.program.term(&mut target.kernel.terms, target.theory.subject.unwrap(), &[]).unwrap();
        assert_eq!(structure(&target.kernel.terms, parsed), structure(terms, term), "{text}");
    }
}

#[test]
fn fitted_terms_stay_within_the_width() {
    let (mut prover, mut random) = (open(DECLARATIONS, None), Random::new(9));
    for _ in 0..600 {
        let term = random.network(&mut prover.kernel.terms, 6, 0);
        let text = fit_term(&Printer::new(&prover.kernel.terms).term(term), 0, 72);
        assert!(text.lines().all(|line| line.len() <= 72), "{text}");
    }
}

#[test]
fn a_damaged_script_loads_or_gets_errors_that_point_into_it() {
    let samples =
        [include_str!("../../tests/cases/true/data.rcnt"), include_str!("../../tests/fixtures/version_1.rcnt")];
    let scraps = [
        "(",
        ")",
        "{",
        "}",
        "[[",
        ";",
        ".",
        ",",
        "?",
        "->*",
        "rec X .",
        "sum",
        "é",
        "\u{338}",
        "\u{200b}",
        "–",
        "\\",
        "\"",
        "/*",
        "%",
        "\n",
        "99999999999999999999",
    ];
    let (mut random, mut refused) = (fastrand::Rng::with_seed(15), 0);
    for round in 0..3000 {
        let mut text: Vec<char> = samples[round % 2].chars().collect();
        for _ in 0..random.u8(1..4) {
            let start = random.usize(..text.len() - 8);
            let scrap = if random.bool() { scraps[random.usize(..scraps.len())] } else { "" };
            text.splice(start..start + random.usize(..8), scrap.chars());
        }
        let input = Input::Text(text.into_iter().collect());
        let Err(unloadable) = Prover::open(input, Extras::default(), Settings::default()) else { continue };
        let mut renderer = Renderer::new(false);
        assert!(!unloadable.errors.is_empty());
        assert!(unloadable.errors.iter().all(|error| renderer.render(&unloadable.sources, error).contains("<text>:")));
        refused += 1;
    }
    assert!(refused > 2000);
}
