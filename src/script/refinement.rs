//! Checking `<=`, with the warnings and hints that go with it.

use super::{Evidence, Prover, Verdict};
use crate::search::linearize::Linearizer;
use crate::search::refinement::run::{Fault, FaultKind};
use crate::search::refinement::{self, Finding, Outcome};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::term::{Action, Plain, Term, Value};
use crate::trusted::theory::Lemma;
use num_bigint::BigUint;

const UNCOVERED_WAIT: &str = "a spec allows `tau` steps only where the constraint of some summand is met; cover the \
    other topologies with a summand such as `({A -/>* B}, tau).0`, or exclude them with \
    `under`";
const OPEN_RECEIVE: &str = "shut out messages from outside with `encap`, and make sends silent with `abstract`: \
    `abstract(Msg, encap(Msg, ...))`";
const VISIBLE_SEND: &str = "make sends silent with `abstract`, around an `encap` that shuts out messages from \
    outside: `abstract(Msg, encap(Msg, ...))`";

impl Prover {
    pub(super) fn check_refinement(
        &mut self,
        lemma: &Lemma,
        values: &[Value],
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let claim = self.theory.claim(&mut self.kernel.terms, lemma, values)?;
        let Outcome { topologies, failing, finding } =
            refinement::decide(&mut Linearizer::new(&mut self.kernel, progress), &claim)?;
        let warning = |message: &str, label: &str| Diagnostic::warning(message).at(lemma.claim_span, label);
        let advice = match &finding {
            _ if topologies == BigUint::ZERO => {
                Some(warning("no topology meets `under`", "so `<=` holds for an empty reason"))
            }
            Finding::Holds(proof) if proof.owes_nothing => Some(
                warning(
                    "the spec owes no action on any topology that meets `under`",
                    "so `<=` holds for an empty reason",
                )
                .note("it says only that the network does nothing forbidden, as `0` would"),
            ),
            Finding::Fails(counterexample)
                if claim.has_specification(&self.kernel.terms) || claim.right == Term::ZERO =>
            {
                self.hint_for(&counterexample.run.fault)
                    .map(|(message, help)| warning(&message, "in this claim").help(help))
            }
            _ => None,
        };
        verdict.topologies = Some((topologies, failing));
        verdict.diagnostics.extend(advice);
        Ok(match finding {
            Finding::Holds(proof) => Evidence::Refinement(proof),
            Finding::Fails(counterexample) => Evidence::Failure(counterexample),
        })
    }

    fn hint_for(&self, fault: &Fault) -> Option<(String, &'static str)> {
        let terms = &self.kernel.terms;
        let action = Some(terms.labels.action(fault.label)).filter(|_| fault.kind == FaultKind::NotAllowed)?;
        let help = match action {
            Action::Receive(_) => OPEN_RECEIVE,
            Action::Send(..) => VISIBLE_SEND,
            Action::Tau | Action::Internal(_) => return None,
        };
        Some((
            format!(
                "the network action `{}` meets a spec, which has none",
                terms.signature.spell_action(&Plain, action)
            ),
            help,
        ))
    }
}

/// What to do about a refuted claim.
pub fn help_for(evidence: &Evidence) -> Option<String> {
    let waits = matches!(evidence, Evidence::Failure(found) if found.run.fault.kind == FaultKind::WaitNotCovered);
    waits.then(|| UNCOVERED_WAIT.to_owned())
}
