//! Warnings for an induction that succeeds for a reason that was not meant.

use crate::script::idle_parts::{idle_premise, no_topology, parts_of, with_claim};
use crate::search::induction::idle::Idle;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::trusted::induction::{Obligations, Occasion};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions, Ranging};
use crate::trusted::theory::{Lemma, Theory};

/// The lemma is proved.
pub fn warnings(theory: &Theory, lemma: &Lemma, obligations: &Obligations, budget: Budget) -> Vec<Diagnostic> {
    let mut idle = Idle::new(obligations, budget);
    let are_all_impossible = |is_meant: fn(&Occasion) -> bool| {
        let mut occasions = obligations.occasions().iter().enumerate();
        occasions.all(|(index, occasion)| !is_meant(occasion) || idle.is_impossible(index))
    };
    // The cited lemmas are true of the start, so only `under` can be at fault there.
    if are_all_impossible(|occasion| matches!(occasion, Occasion::Start)) {
        return vec![no_topology(lemma)];
    }
    if are_all_impossible(|occasion| matches!(occasion, Occasion::Path { .. })) {
        let warning = Diagnostic::warning("the network can never take a step")
            .at(lemma.claim_span, "so this says no more than that the start meets the invariant")
            .note("the conditions of each step contradict each other, `under`, the invariant or a cited lemma");
        return vec![warning];
    }

    let data = &theory.program.code.data;
    let (mut warnings, mut untested) = (Vec::new(), Vec::<Span>::new());
    for part in parts_of(data, lemma) {
        for (premise, warning) in premises(data, part) {
            if !untested.iter().any(|outer| outer.holds(data.span(part))) && idle.never_applies(premise) {
                untested.push(data.span(part));
                warnings.push(with_claim(warning, lemma));
            }
        }
    }
    for (index, conjunct) in obligations.conjuncts().iter().enumerate() {
        let span = data.span(conjunct.code);
        if !untested.iter().any(|&inner| span.holds(inner)) && idle.follows_from_under(index) {
            let warning = Diagnostic::warning("this part of the invariant follows from `under` alone");
            warnings.push(with_claim(warning.at(span, "it is true whatever the nodes hold"), lemma));
        }
    }
    warnings.sort_by_key(Diagnostic::span);
    warnings
}

/// What has to apply for this part to ask anything, each with the warning if it never does.
fn premises(data: &Expressions, part: DataCode) -> Vec<(DataCode, Diagnostic)> {
    let with =
        |code: DataCode, message: &str, label: &str| (code, Diagnostic::warning(message).at(data.span(code), label));
    match data.datum(part) {
        Datum::Apply(Builtin::Binary(Binary::Implies), operands) => {
            vec![(operands[0], idle_premise(data.span(operands[0])))]
        }
        Datum::Acyclic { relation, .. } => {
            vec![with(
                *relation,
                "the relation of this `acyclic` is always empty where it is asked",
                "this holds for no two addresses",
            )]
        }
        Datum::Quantified { is_universal: true, variables, .. } => {
            let message = "this `forall` ranges over a collection that is always empty where it is asked";
            let collections = variables.iter().filter_map(Ranging::collection);
            collections.map(|collection| with(collection, message, "so nothing is ever asked of a member")).collect()
        }
        _ => Vec::new(),
    }
}
