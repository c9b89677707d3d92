//! A written refinement proves nothing that the solver refutes, and its leftovers complete a true one.

mod cycles;

use super::open;
use super::refinement::{constraint, script};
use crate::report::certificate::Writer;
use crate::report::layout::Pane;
use crate::report::verdict::text;
use crate::script::{Evidence, Prover, Status, Verdict};
use crate::search::refinement::solver;
use crate::support::progress::Quiet;
use crate::trusted::kernel::premises::{Cited, Premise};
use fastrand::Rng;

/// Definitions and lemmas about their states, of which some are false; and a claim, with the proof that cites them all.
fn written(random: &mut Rng, is_spec: bool) -> (String, String, String) {
    let text = script(random, is_spec);
    let (definitions, claim) = text.split_once("lemma claim: ").unwrap();
    // Some states have no name.
    let mut items = match random.u8(..4) {
        0 => definitions.replace(").S1", ").({}, a).S0"),
        1 => definitions.replace(").N1", ").(rec X . ({}, tau).X + ({}, a).N0)").replace(").S1", ").0"),
        _ => definitions.to_owned(),
    };
    let [lefts, rights] = [" N", " S"].map(|name| definitions.matches(name).count());
    let mut names = vec!["Step".to_owned()];
    for number in 0..random.usize(..10) {
        let star = if random.bool() { "*" } else { "" };
        let word = ["{}", "{}", "{}", "symmetric", "lossy"][random.usize(..5)];
        let (left, right, links) = (random.usize(..lefts), random.usize(..rights), constraint(random, star, false));
        items += &format!("lemma l{number}: N{left} <= S{right} under {links}, {word};\n");
        names.push(format!("l{number}"));
    }
    (items, claim.trim_end_matches(';').to_owned(), names.join(", "))
}

/// The verdict on each lemma, and the certificate.
fn check_all(prover: &mut Prover) -> (Vec<Verdict>, String) {
    let mut writer = Writer::default();
    let mut verdicts = Vec::new();
    for index in 0..prover.theory.lemmas.len() {
        verdicts.push(prover.check_each(index, &Quiet, &mut |prover, verdict| writer.add(&mut prover.kernel, verdict)));
    }
    (verdicts, writer.finish())
}

/// Whether the last lemma is true. On no topology where it is false does the rule give it.
fn is_true(prover: &mut Prover, verdicts: &[Verdict], text: &str) -> bool {
    let (theory, kernel) = (&prover.theory, &mut prover.kernel);
    let mut claim = |index: usize| theory.claim(&mut kernel.terms, &theory.lemmas[index], &[]).unwrap();
    let last = verdicts.len() - 1;
    let proved = (0..last).filter(|&index| verdicts[index].status == Status::Proved);
    let refinements: Vec<Premise> = proved.map(|index| Premise::assumed(claim(index))).collect();
    let claim = claim(last);
    let (by_rule, _) = kernel.refines_by(&claim, &Cited { refinements, ..Cited::default() }).unwrap();
    let mut sides = kernel.sides(&claim).unwrap();
    let truth = solver::solve(&mut kernel.terms, &mut sides, &Quiet).unwrap();
    assert!(by_rule.topologies().within(&truth[0]).unwrap(), "{text}");
    truth[0] == *sides.topologies()
}

#[test]
fn written_proofs_agree_with_the_solver_and_their_leftovers_paste_back() {
    for is_spec in [true, false] {
        let mut random = Rng::with_seed(31);
        let (mut refuted, mut pasted, mut at_once) = (0, 0, 0);
        for _ in 0..400 {
            let (items, claim, names) = written(&mut random, is_spec);
            let mut text = format!("{items}lemma claim: {claim} by {names};");
            let mut prover = open(&text, None);
            let (mut verdicts, mut certificate) = check_all(&mut prover);
            let given = verdicts.len() - 1;
            if !is_true(&mut prover, &verdicts, &text) {
                assert_eq!(verdicts[given].status, Status::Refuted, "{text}");
                refuted += 1;
                continue;
            }
            if verdicts[given].status == Status::Unproved {
                let mut pane = Pane::new(100);
                text::witness(&mut pane, 0, &prover, &verdicts[given].evidence);
                text = format!("{items}{}", pane.text);
                (verdicts, certificate) = check_all(&mut open(&text, None));
                pasted += 1;
            } else {
                at_once += 1;
            }
            assert!(verdicts[given..].iter().all(|verdict| verdict.status == Status::Proved), "{text}");
            assert!(matches!(verdicts[verdicts.len() - 1].evidence, Evidence::Written(_)), "{text}");
            let verified = open(&text, None).verify(&[verdicts.len() - 1], certificate.as_bytes(), &Quiet).unwrap();
            assert_eq!(verified[0].status, Status::Proved, "{text}");
        }
        assert!(refuted > 50 && pasted > 15 && at_once > 50, "{refuted} refuted, {pasted} pasted, {at_once} at once");
    }
}
