//! What to tell the author of a step that its rules do not prove.

use super::Attempt;
use super::truth::Truth;
use crate::script::{Prover, Status, Verdict};
use crate::search::recursion::Argument;
use crate::search::rewrite::{self, End, Permitted, Stuck};
use crate::support::diagnostic::{Diagnostic, Span};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::support::wording::{counted, grouped, listed};
use crate::trusted::rules::RuleSet;
use crate::trusted::term::Term;
use crate::trusted::theory::Hints;

const OTHER_RULES: &str = "this step is true, but the rules named did not suffice";
const ONLY_SERIAL: &str =
    "RSP, Fold and Cluster take finitely many equations, whose recursion passes through prefixes and `+` alone";
pub const WITHOUT_INDUCTION: &str = "try smaller steps in a `proof ... qed` chain. The axioms have no induction, so a law \
    that does not follow from those of `rcnt axioms Law` may be provable only for particular terms";

impl Prover {
    /// Adds to the error whether the step is true, and if so which rules it lacks.
    pub(super) fn with_reason(
        &mut self,
        mut error: Diagnostic,
        truth: Truth,
        equation: [Term; 2],
        permitted: &Permitted,
        progress: &dyn Progress,
    ) -> Attempt {
        if Argument::is_named_by(permitted.rules) && matches!(truth, Truth::Unknown(Some(_))) {
            error.notes.push(ONLY_SERIAL.to_owned());
        }
        match truth {
            Truth::True(theorem) => {
                error.message = OTHER_RULES.to_owned();
                let needed = listed(&theorem.rules().without(permitted.rules).names(), "and");
                let automatic = format!("it also needs {needed}; or leave out `by`, and it is proved automatically");
                let help = self.rules_to_add(equation, permitted, theorem.rules(), progress);
                Attempt::Failed(Some(error.help(help.unwrap_or(automatic))), None)
            }
            Truth::False(disproof) => {
                error.message = "this step is false, so no rules prove it".to_owned();
                Attempt::Failed(Some(error), Some(disproof))
            }
            Truth::Unknown(why) => {
                let error = match (self.rules_to_add(equation, permitted, RuleSet::all(), progress), why) {
                    (Some(help), _) => Diagnostic { message: OTHER_RULES.to_owned(), ..error.help(help) },
                    (None, Some(why)) => error.note(format!("whether it is true is not known: {why}")),
                    (None, None) => error.help(WITHOUT_INDUCTION),
                };
                Attempt::Failed(Some(error), None)
            }
        }
    }

    /// What a step lacks that names RSP, Fold or Cluster, or that cites the equations for them.
    pub(super) fn mend_recursion(
        &mut self,
        equation: [Term; 2],
        (hints, permitted): (&Hints, &Permitted),
        truth: &Truth,
        place: Span,
        progress: &dyn Progress,
    ) -> Result<Option<Attempt>> {
        let is_named = Argument::is_named_by(permitted.rules);
        if matches!(truth, Truth::False(_)) || !is_named && permitted.lemmas.is_empty() {
            return Ok(None);
        }
        let error =
            |message: &str| Diagnostic::error(message).at(place, "not proved").at(hints.span, "with these rules");
        if let Some(rules) = self.rules_to_conclude(equation, permitted, progress)?
            && (is_named || Argument::is_named_by(rules))
        {
            let help = format!("add {}", listed(&rules.names(), "and"));
            return Ok(Some(Attempt::Failed(Some(error(OTHER_RULES).help(help)), None)));
        }
        if !is_named || !matches!(truth, Truth::True(_)) {
            return Ok(None);
        }
        let Some(completion) = self.equations_to_add(equation, permitted, progress)? else { return Ok(None) };
        let message = format!("this step is true, but it lacks {}", counted(completion.equations.len(), "equation"));
        Ok(Some(Attempt::Lacking(error(&message), completion)))
    }

    /// The fewest rules to add, if rewriting succeeds with any. The `likely` ones are tried first.
    fn rules_to_add(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        likely: RuleSet,
        progress: &dyn Progress,
    ) -> Option<String> {
        let missing = rewrite::missing_rules(&mut self.kernel, equation, permitted, likely, progress)?;
        Some(format!("add {}", listed(&missing.names(), "and")))
    }

    pub(super) fn describe_stuck(
        &self,
        stuck: &Stuck,
        hints: Option<&Hints>,
        place: Span,
        verdict: &mut Verdict,
    ) -> Diagnostic {
        let mut error = Diagnostic::error("this step was not proved").at(place, "not proved");
        error.places.extend(hints.map(|hints| (hints.span, "with these rules".to_owned())));
        let nodes = grouped(stuck.nodes);
        error = error.note(match stuck.end {
            End::Saturated => format!("saturation ended at {nodes} e-nodes: the rules give nothing more"),
            End::OutOfBudget => format!("the budget ran out at {nodes} e-nodes, before saturation ended"),
            End::Refused => format!("the rules joined the two sides at {nodes} e-nodes, but not soundly"),
        });
        verdict.remainders.push((place, stuck.remainder));
        error.notes.extend(stuck.refusal.map(|rejection| format!("the kernel refused what was found: {rejection}")));
        error.notes.extend(self.failed_citations(hints));
        error
    }

    pub(super) fn failed_citations(&self, hints: Option<&Hints>) -> Vec<String> {
        let cited = hints.iter().flat_map(|hints| &hints.lemmas);
        let failed = cited.filter(|&&index| self.judge.status(index) != Status::Proved);
        let note = |&index: &usize| format!("`{}` was not proved, so it gives nothing", self.theory.lemmas[index].name);
        failed.map(note).collect()
    }
}

impl Attempt {
    pub(super) fn with_notes(mut self, notes: impl IntoIterator<Item = String>) -> Attempt {
        if let Attempt::Failed(Some(error), _) | Attempt::Lacking(error, _) = &mut self {
            error.notes.extend(notes);
        }
        self
    }
}
