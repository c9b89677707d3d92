//! Warnings for an induction that succeeds for a reason that was not meant.

use super::census::{self, Census};
use crate::script::idle_parts::{idle_premise, no_topology, parts_of, with_claim};
use crate::search::induction::idle::Idle;
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::limits::Budget;
use crate::support::wording::counted;
use crate::trusted::induction::{Obligations, Occasion};
use crate::trusted::linear::{self, StageKind};
use crate::trusted::syntax::ast::Binary;
use crate::trusted::theory::data_code::{Builtin, DataCode, Datum, Expressions, Ranging};
use crate::trusted::theory::{Assumed, Lemma, Theory};
use std::cell::LazyCell;
use std::sync::Arc;

/// The lemma is proved.
pub fn warnings(theory: &Arc<Theory>, index: usize, obligations: &Obligations, budget: Budget) -> Vec<Diagnostic> {
    let lemma = &theory.lemmas[index];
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
    let census = LazyCell::new(|| census::take(theory, index, budget));
    for part in parts_of(data, lemma) {
        for (premise, warning) in premises(data, part) {
            if untested.iter().any(|outer| outer.holds(data.span(part))) {
                continue;
            }
            let found = match idle.never_applies(premise) {
                true => Some(warning),
                // One that reads no node is about the addresses or the links, of which the census has only some.
                false if !data.needs(premise).nodes => None,
                false => census.as_ref().and_then(|census| idle_on_few_nodes(census, premise, warning, lemma)),
            };
            if let Some(warning) = found {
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
    warnings.extend(idle_addresses(theory, lemma));
    warnings
}

/// The warning for a premise that all runs on so many addresses leave false.
fn idle_on_few_nodes(census: &Census, premise: DataCode, warning: Diagnostic, lemma: &Lemma) -> Option<Diagnostic> {
    match census.occurrences.premises.get(&premise) {
        Some(false) if lemma.any_size => {
            let message = format!("on {}, {}", counted(census.addresses, "node"), warning.message);
            let label = "if that is so on more nodes too, the conclusion is never tested";
            Some(Diagnostic::warning(message).at(warning.span()?, label))
        }
        Some(false) => Some(warning),
        _ => None,
    }
}

/// The warning for an `any_size` whose further addresses take no part.
fn idle_addresses(theory: &Theory, lemma: &Lemma) -> Option<Diagnostic> {
    let (message, help) = if !lemma.any_size {
        return None;
    } else if !grows_with_the_addresses(theory, lemma) {
        ("this network gets no further nodes", "`par l: Loc . [[...]]@l` puts a node on every address")
    } else if lemma.under.iter().any(|assumed| matches!(assumed, Assumed::Only(_))) {
        ("`only` leaves them without links", "without `only`, the links that are not named may be up or down")
    } else {
        return None;
    };
    let warning = Diagnostic::warning(format!("`any_size` adds addresses, but {message}"));
    Some(warning.at(lemma.claim_span, "so the network is no larger than it is written").help(help))
}

/// Whether a `par` may have more values if there are more addresses.
fn grows_with_the_addresses(theory: &Theory, lemma: &Lemma) -> bool {
    let (code, declarations) = (&theory.program.code, &theory.program.declarations);
    let has_variable = |collection| {
        let parts = code.expressions_reached(&[], Some(collection));
        parts.into_iter().any(|part| matches!(code.data.datum(part), Datum::Slot(_)))
    };
    let may_grow = |variable: &Ranging| {
        declarations.has_addresses(variable.sort()) && variable.collection().is_none_or(has_variable)
    };
    let Ok(network) = linear::network(&theory.program, lemma.sides[0]) else { return true };
    let mut stages = network.groups.iter().flat_map(|group| &group.stages);
    stages.any(|stage| matches!(stage.kind, StageKind::Choose(binders) if binders.variables.iter().any(may_grow)))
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
