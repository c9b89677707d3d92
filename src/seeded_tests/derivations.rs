//! A derivation checks when it is pasted in the place of its lemma.

use super::generate::{Random, axioms};
use super::{DECLARATIONS, open};
use crate::report::derivation::chain::Detail;
use crate::report::layout::Pane;
use crate::report::print::Printer;
use crate::report::verdict::text;
use crate::script::Status;
use crate::search::equivalence::minimize::LabelMerger;
use crate::search::normalize::Normalizer;
use crate::support::progress::Quiet;
use crate::trusted::kernel::Kernel;

use crate::trusted::term::{Op, Term};

const EXPANSION_RULES: &str = "by Ch, Dep, TRes, LM, S, Sync, Br, Res, Ecp, Abs, Unfold, Ung";

fn claim(kernel: &Kernel, [left, right]: [Term; 2], sign: &str) -> String {
    let printer = Printer::new(&kernel.terms);
    format!("{} {sign} {}", printer.operand(left), printer.term(right))
}

/// The derivation of a true claim, unless that has too many states.
fn pasted_back(claim: &str, proof: &str, detail: Detail) -> Option<String> {
    let mut prover = open(&format!("{DECLARATIONS}lemma l: {claim} {proof};"), None);
    let mut verdict = prover.check(0, &Quiet);
    // The states of a recursion through `||` or `abstract` never end.
    if proof.is_empty() && verdict.status == Status::Limit {
        return None;
    }
    assert_eq!(verdict.status, Status::Proved, "{claim} {proof}");

    let mut pane = Pane::new(100);
    text::proof(&mut pane, 0, &mut prover, &mut verdict, detail);
    let mut prover = open(&format!("{DECLARATIONS}lemma original: {claim};\n{}", pane.text), None);
    let theory = prover.theory.clone();
    let last = theory.lemmas.len() - 1;
    let [original, pasted] = [0, last].map(|index| theory.sides(&mut prover.kernel.terms, &theory.lemmas[index], &[]));
    assert_eq!(original, pasted, "{claim}\n{}", pane.text);
    for index in 1..=last {
        let verdict = prover.check(index, &Quiet);
        assert_eq!(verdict.status, Status::Proved, "{} of {claim} {proof}\n{}", verdict.name, pane.text);
    }
    Some(pane.text)
}

/// One to three nodes, perhaps closed, and their first steps with constraints merged.
fn expansion(random: &mut Random, kernel: &mut Kernel) -> [Term; 2] {
    let terms = &mut kernel.terms;
    let addresses = terms.signature.known_addresses();
    let mut network = Term::ZERO;
    for index in 0..random.0.usize(1..=3) {
        let process = random.process(terms, 2);
        let node = terms.make(Op::Deploy(addresses[index % addresses.len()]), &[process]);
        network = if index == 0 { node } else { terms.make(Op::Parallel, &[network, node]) };
    }
    for wrapper in [Op::Encap, Op::Abstract].into_iter().take(random.0.usize(..3)) {
        let set = random.messages(terms);
        network = terms.make(wrapper(set), &[network]);
    }
    let head = Normalizer::new(kernel, &Quiet).head_normal_form(network).unwrap();
    let steps = kernel.terms.steps(head.right()).unwrap();
    let merged = LabelMerger::new(kernel).unwrap().row(&mut kernel.terms.labels, &steps, |_| &[]).unwrap();
    [network, kernel.terms.sum_of_steps(merged)]
}

#[test]
fn expansions_are_short_and_paste_back() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(20);
    for round in 0..200 {
        let sides = expansion(&mut random, &mut prover.kernel);
        let summands = prover.kernel.terms.summands(sides[1]).len();
        let claim = claim(&prover.kernel, sides, "=");
        let proof = if round % 4 == 0 { "" } else { EXPANSION_RULES };
        let shown = pasted_back(&claim, proof, Detail::Brief).expect("an expansion needs no recursion");
        assert!(shown.lines().count() <= 80 + 6 * (1 + summands), "{shown}");
        if round % 10 == 0 {
            pasted_back(&claim, proof, Detail::Full);
        }
    }
}

#[test]
fn uses_of_an_axiom_paste_back() {
    let mut prover = open(DECLARATIONS, None);
    let mut random = Random::new(21);
    let (mut pasted, mut all) = (0, 0);
    for (round, rule) in axioms().flat_map(|rule| [rule; 8]).enumerate() {
        let known = random.in_context(&mut prover.kernel, rule);
        let sides = if round % 2 == 0 { [known.left(), known.right()] } else { [known.right(), known.left()] };
        let claim = claim(&prover.kernel, sides, if round % 5 == 0 { "~" } else { "=" });
        let detail = if round % 3 == 0 { Detail::Full } else { Detail::Brief };
        pasted_back(&claim, &format!("by {}", rule.name()), detail).expect("no RSP was allowed");
        pasted += usize::from(pasted_back(&claim, "", detail).is_some());
        all += 1;
    }
    assert!(pasted * 10 > all * 9, "only {pasted} of {all} claims were proved automatically");
}
