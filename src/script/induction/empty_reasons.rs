//! Warnings for an induction that succeeds for a reason that was not meant.

use crate::script::idle_parts::{idle_premise, no_topology, parts_of, with_claim};
use crate::search::induction::idle::Idle;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::trusted::induction::{Obligations, Occasion};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::theory::data_code::{Builtin, Datum};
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
        if let Datum::Apply(Builtin::Binary(Binary::Implies), operands) = data.datum(part)
            && !untested.iter().any(|outer| outer.holds(data.span(part)))
            && idle.never_applies(operands[0])
        {
            untested.push(data.span(part));
            warnings.push(with_claim(idle_premise(data.span(operands[0])), lemma));
        }
    }
    warnings.sort_by_key(Diagnostic::span);
    warnings
}
