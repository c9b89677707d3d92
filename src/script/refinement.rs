//! Checking `<=`, with the warnings and hints that go with it.

use super::verdict::Counts;
use super::{Aim, Evidence, Prover, Verdict};
use crate::search::normalize::Normalizer;
use crate::search::refinement::run::{Fault, FaultKind};
use crate::search::refinement::{self, AtOnce, Finding, Outcome};
use crate::search::survey::{FEW_STATES, Survey, Tried, probe};
use crate::support::diagnostic::Diagnostic;
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::{Action, Plain, Term};
use crate::trusted::theory::code::Template;
use crate::trusted::theory::{Lemma, Method};
use num_bigint::BigUint;

const EMPTY_REASON: &str = "so `<=` holds for an empty reason";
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
        subject: &Subject,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<Evidence> {
        let lemma = subject.lemma();
        let written = match &lemma.method {
            Method::Step(Some(hints)) => self.check_written_refinement(subject, hints, progress, verdict)?,
            _ => None,
        };
        let (evidence, owes_nothing) = match written {
            Some(outcome) => outcome,
            None => self.decide_refinement(subject, progress, verdict)?,
        };
        verdict.diagnostics.extend(self.advice(lemma, verdict, &evidence, owes_nothing));
        verdict.diagnostics.extend(self.about_restriction(lemma));
        Ok(evidence)
    }

    /// The paper writes `C |> t <= s` for what is `t <= s under C` here.
    fn about_restriction(&self, lemma: &Lemma) -> Option<Diagnostic> {
        let program = &self.theory.program;
        let [left, right] = lemma.sides.map(|side| &program.code.templates[side.0 as usize].template);
        let (Template::Restrict(..), false) = (left, matches!(right, Template::Restrict(..))) else { return None };
        let place = program.span(lemma.sides[0]);
        let text = self.sources.text(place);
        let links = text.find('{').and_then(|start| text.get(start..=text.find('}')?)).unwrap_or("C");
        let links = links.split_whitespace().collect::<Vec<&str>>().join(" ");
        let warning = Diagnostic::warning("`|>` restricts one step, and assumes nothing about the topology")
            .at(place, "where these links are not met, this has no step, and it is still held against the right side")
            .help(format!(
                "to assume the links throughout, leave out `{links} |>`, and end the claim in `under {links}`"
            ));
        Some(warning)
    }

    /// Gives the evidence, and whether a spec owes nothing.
    fn decide_refinement(
        &mut self,
        subject: &Subject,
        progress: &dyn Progress,
        verdict: &mut Verdict,
    ) -> Result<(Evidence, bool)> {
        let claim = subject.claim(&mut self.kernel.terms)?;
        let decide = |kernel: &mut Kernel, most_states: usize| {
            refinement::decide(&mut Normalizer::new(kernel, progress), &claim, most_states)
        };
        // Obligations can be shown, or stored, only if all topologies are taken at once.
        let wants_obligations = self.settings.keeps_proofs && !subject.lemma().negated;
        let seeks_failure = self.settings.aim != Aim::Count;
        let may_take_at_once = !self.settings.plan.always_splits;
        let mut tried = Tried::default();
        if may_take_at_once && (seeks_failure || !wants_obligations) {
            match decide(&mut self.kernel, FEW_STATES)? {
                AtOnce::Decided(outcome) => return Ok(evidence_of(outcome, verdict)),
                AtOnce::TooLarge { nodes_per_state } => tried.nodes_per_state = Some(nodes_per_state),
            }
        }
        if wants_obligations && seeks_failure {
            if let Some(survey) = probe(subject, self.settings.budget, self.settings.plan, progress)? {
                return self.surveyed_refinement(subject, survey, verdict);
            }
            tried.has_probed = true;
        }
        if may_take_at_once
            && wants_obligations
            && let AtOnce::Decided(outcome) = decide(&mut self.kernel, usize::MAX)?
        {
            return Ok(evidence_of(outcome, verdict));
        }
        self.kernel = Kernel::new(self.theory.store(self.settings.budget), false);
        let survey = self.survey(subject, tried, progress)?;
        self.surveyed_refinement(subject, survey, verdict)
    }

    /// The same, part by part.
    fn surveyed_refinement(
        &mut self,
        subject: &Subject,
        mut survey: Survey,
        verdict: &mut Verdict,
    ) -> Result<(Evidence, bool)> {
        self.count_topologies(&mut survey, verdict)?;
        let Some(topology) = survey.coverage.space.sparsest(&survey.failing) else {
            return Ok((Evidence::Surveyed(Box::new(survey.coverage)), !survey.owes));
        };
        let is_complete = survey.is_complete()?;
        let described = survey.coverage.space.describe_failing(&survey.failing, is_complete)?;
        let claim = subject.claim(&mut self.kernel.terms)?;
        Ok((Evidence::Failure(refinement::counterexample(&mut self.kernel.terms, &claim, topology, described)?), false))
    }

    fn advice(&self, lemma: &Lemma, verdict: &Verdict, evidence: &Evidence, owes_nothing: bool) -> Option<Diagnostic> {
        let warning = |message: &str, label: &str| Diagnostic::warning(message).at(lemma.claim_span, label);
        match evidence {
            _ if verdict.topologies.as_ref()?.all == BigUint::ZERO => {
                Some(warning("no topology meets `under`", EMPTY_REASON))
            }
            _ if owes_nothing => Some(
                warning("the spec owes no action on any topology that meets `under`", EMPTY_REASON)
                    .note("it says only that the network does nothing forbidden, as `0` would"),
            ),
            Evidence::Failure(counterexample) => {
                let claim = counterexample.failure.claim();
                let is_against_spec = claim.has_specification(&self.kernel.terms) || claim.right == Term::ZERO;
                let (message, help) = self.hint_for(&counterexample.run.fault).filter(|_| is_against_spec)?;
                Some(warning(&message, "in this claim").help(help))
            }
            _ => None,
        }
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

/// Also gives whether a spec owes nothing.
fn evidence_of(Outcome { topologies, failing, finding }: Outcome, verdict: &mut Verdict) -> (Evidence, bool) {
    verdict.topologies = Some(Counts { all: topologies, failing, ..Counts::default() });
    match finding {
        Finding::Holds(proof) => {
            let owes_nothing = proof.owes_nothing;
            (Evidence::Refinement(proof), owes_nothing)
        }
        Finding::Fails(counterexample) => (Evidence::Failure(counterexample), false),
    }
}

/// What to do about a refuted claim.
pub fn help_for(evidence: &Evidence) -> Option<String> {
    let waits = matches!(evidence, Evidence::Failure(found) if found.run.fault.kind == FaultKind::WaitNotCovered);
    waits.then(|| UNCOVERED_WAIT.to_owned())
}
