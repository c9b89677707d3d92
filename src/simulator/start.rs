//! Where a simulation starts: at a term, or on the run of a lemma.

use super::all_links;
use crate::report::witness::trace::Trace;
use crate::script::{Prover, Verdict};
use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Rejection, Result};
use crate::trusted::judge::bisimilarity;
use crate::trusted::topology::{Assumption, Topology};
use std::sync::Arc;

/// An empty run of the prover's subject. Without a given topology, all links are up.
pub fn of_subject(prover: &mut Prover) -> Result<(Trace, Assumption)> {
    let (program, terms) = (&prover.theory.program, &mut prover.kernel.terms);
    let subject = program.term(terms, prover.theory.subject.ok_or(Rejection::IllSorted)?, &[])?;
    // The definitions that this unfolds are needed to show the nodes.
    terms.opened(subject, &mut Default::default())?;
    let links = match &prover.theory.topology {
        None => all_links(&program.declarations),
        Some(links) => {
            let clash = || Diagnostic::error("`--topology` sets a link both up and down");
            let constraint = program.constraint(terms, links, &[])?.ok_or_else(clash)?;
            let literals = terms.labels.literals(constraint).iter();
            literals.filter(|literal| literal.up).map(|literal| literal.link).collect()
        }
    };
    Ok((Trace::new(subject, Topology::new(links)), Assumption::default()))
}

/// The run of a lemma that was just checked, with what the lemma assumes.
pub fn of_lemma(prover: &mut Prover, index: usize, verdict: &Verdict) -> Result<(Trace, Assumption)> {
    if let Some(shown) = verdict.evidence.induction_witness() {
        // The run may have more addresses than the script declares.
        prover.theory = Arc::clone(&shown.subject.theory);
    }
    let lemma = &prover.theory.lemmas[index];
    let Some(trace) = Trace::of(prover, &verdict.evidence) else {
        let label = match () {
            () if bisimilarity(lemma.relation).is_some() => "an equation has none",
            () if lemma.is_by_induction() => "no run or step was found to break it",
            () => "no topology was found to fail",
        };
        let error = Diagnostic::error(format!("lemma `{}` has no run to open", lemma.name));
        let help = "give a term to start from, or see the lemma's evidence with `rcnt check --explain`";
        return Err(error.at(lemma.claim_span, label).help(help).into());
    };
    let claim = prover.theory.claim(&mut prover.kernel.terms, lemma, &verdict.instance())?;
    Ok((trace, claim.assumption))
}
