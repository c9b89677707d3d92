//! The terms of the logic mean what the operational rules do.

use super::generate::{DECLARATIONS, Generator, PARAMETERS};
use super::{is_inductive, open};
use crate::script::Status;
use crate::support::progress::Quiet;

const ASSUMPTIONS: [&str; 5] = ["{}", "lossy", "symmetric", "connected, lossy", "only {A - B}"];

/// The variables are unknowns to the translation, and a premise gives each its value.
#[test]
fn a_condition_follows_from_the_values_of_its_variables_just_when_it_is_true() {
    let (mut generator, mut counts, mut missed) = (Generator::new(1), [0, 0], 0);
    for _ in 0..400 {
        let values = PARAMETERS.map(|(letter, ..)| generator.value(letter, 1));
        generator.read("");
        let condition = generator.value('b', 3);
        generator.scope.clear();
        let [mut header, mut premise] = [Vec::new(), Vec::new()];
        for ((_, name, sort), value) in PARAMETERS.iter().zip(&values) {
            header.push(format!("{name}: {sort}"));
            premise.push(format!("{name} == {value}"));
        }
        let (header, premise) = (header.join(", "), premise.join(" and "));
        let lemma = |sign| format!("forall {header} . N |= always({premise} implies {sign} {condition}) by induction;");
        let script = format!(
            "locations A, B, C; {DECLARATIONS} net N = encap(Msg, [[0]]@A); fun condition({header}): Bool = {condition};
            lemma value: N |= condition({}); lemma yes: {} lemma no: {}",
            values.join(", "),
            lemma(""),
            lemma("not"),
        );
        let mut prover = open(&script);
        let verdict = prover.check(0, &Quiet);
        assert!(!verdict.is_invalid, "{:?} in\n{script}", verdict.diagnostics);
        let is_false = usize::from(verdict.status == Status::Refuted);
        assert!(!is_inductive(&prover, 2 - is_false), "{script}");
        missed += usize::from(!is_inductive(&prover, 1 + is_false));
        counts[is_false] += 1;
    }
    assert!(
        counts[0] > 100 && counts[1] > 100 && missed < 20,
        "{counts:?} are true and false, and {missed} were missed"
    );
}

#[test]
fn what_is_proved_for_any_size_holds_on_two_three_and_four_addresses() {
    let (mut generator, mut proved, mut explored, mut faulty) = (Generator::new(3), 0, 0, 0);
    for round in 0..40 {
        let protocol = generator.protocol(round % 4 == 0);
        let (steps, under) = (generator.pick(&["Any", "Any + Move"]), generator.pick(&ASSUMPTIONS));
        let claim = |invariant: &str| format!("N |= always({steps}, {invariant}) under {under}");
        let mut invariants: Vec<String> = Vec::new();
        for candidate in ["true".to_owned()].into_iter().chain((0..12).map(|_| generator.invariant())) {
            let known = if invariants.is_empty() { "true".to_owned() } else { invariants.join(" and ") };
            let lemmas = format!(
                "lemma known: {}, any_size; lemma new: {}, any_size by known;",
                claim(&known),
                claim(&candidate)
            );
            if is_inductive(&open(&format!("locations A, B; {protocol}{lemmas}")), 1) {
                invariants.push(format!("({candidate})"));
            }
        }
        if invariants.is_empty() {
            faulty += 1;
            continue;
        }
        proved += invariants.len() - 1;
        // On four addresses, a few links keep the topologies few.
        let line = if under.starts_with("only") { "" } else { ", only {A - C - B - D}" };
        for (addresses, links) in [("A, B", ""), ("A, C, B", ""), ("C, A, B, D", line)] {
            let script =
                format!("locations {addresses}; {protocol} lemma all: {}{links};", claim(&invariants.join(" and ")));
            let verdict = open(&script).check(0, &Quiet);
            assert!(matches!(verdict.status, Status::Proved | Status::Limit), "{:?} in\n{script}", verdict.diagnostics);
            explored += usize::from(verdict.status == Status::Proved);
        }
    }
    assert!(
        proved > 60 && explored > 30 && faulty > 3,
        "{proved} proved, {explored} explored in full, {faulty} faulty"
    );
}
