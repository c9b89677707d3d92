//! Checking `<=`, with the warnings and hints that go with it.

use super::verdict::Counts;
use super::{Aim, Evidence, Prover, Verdict};
use crate::search::linearize::Linearizer;
use crate::search::refinement::run::{Fault, FaultKind};
use crate::search::refinement::{self, Finding, Outcome};
use crate::search::survey::{FEW_STATES, Survey, probe};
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
        let (lemma, claim) = (subject.lemma(), subject.claim(&mut self.kernel.terms)?);
        // Obligations can be shown, or stored, only if all topologies are taken at once.
        let most_states = if self.settings.keeps_proofs && !lemma.negated { usize::MAX } else { FEW_STATES };
        let decide = |prover: &mut Prover, most_states: usize| match prover.settings.plan.always_splits {
            true => Ok(None),
            false => refinement::decide(&mut Linearizer::new(&mut prover.kernel, progress), &claim, most_states),
        };
        let seeks_failure = self.settings.aim != Aim::Count;
        let mut outcome = decide(self, if seeks_failure { FEW_STATES } else { most_states })?;
        if outcome.is_none() && seeks_failure && most_states > FEW_STATES {
            if let Some(survey) = probe(subject, self.settings.budget, self.settings.plan, progress)? {
                return self.surveyed_refinement(subject, survey, verdict);
            }
            outcome = decide(self, most_states)?;
        }
        Ok(match outcome {
            None => {
                self.kernel = Kernel::new(self.theory.store(self.settings.budget), false);
                self.surveyed_refinement(subject, self.survey(subject, progress)?, verdict)?
            }
            Some(Outcome { topologies, failing, finding }) => {
                verdict.topologies = Some(Counts { all: topologies, failing, ..Counts::default() });
                match finding {
                    Finding::Holds(proof) if proof.owes_nothing => (Evidence::Refinement(proof), true),
                    Finding::Holds(proof) => (Evidence::Refinement(proof), false),
                    Finding::Fails(counterexample) => (Evidence::Failure(counterexample), false),
                }
            }
        })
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

/// What to do about a refuted claim.
pub fn help_for(evidence: &Evidence) -> Option<String> {
    let waits = matches!(evidence, Evidence::Failure(found) if found.run.fault.kind == FaultKind::WaitNotCovered);
    waits.then(|| UNCOVERED_WAIT.to_owned())
}
