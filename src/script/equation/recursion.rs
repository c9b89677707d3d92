//! Written steps that name RSP, Fold or Cluster, and what to tell the author of one that fails.

use crate::script::Prover;
use crate::search::equivalence::{Decision, decide};
use crate::search::normalize::Normalizer;
use crate::search::recursion::{Argument, Completion, Outcome, completion};
use crate::search::rewrite::{self, Derived, Directed, Permitted};
use crate::support::limits::Budgeted;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::support::wording::listed;
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::{Grade, Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Term};

/// The work that is spent on a proof without RSP and Cluster, where they are named.
const WORK_WITHOUT_RECURSION: usize = 40_000;
/// The states that are explored to see that such a step is false, before saturation is tried.
const STATES_TO_REFUTE: usize = 2000;

impl Prover {
    pub(super) fn by_recursion(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        progress: &dyn Progress,
    ) -> Result<Outcome> {
        let directed = Directed { permitted, heads: &[], work: WORK_WITHOUT_RECURSION, progress };
        // An equation for RSP may be just the first steps of one side.
        if permitted.rules == RuleSet::NONE.with(Rule::Step) {
            for (network, sum) in [(0, 1), (1, 0)] {
                if let Ok(steps) = self.kernel.step(equation[network], None)
                    && let Some(rest) = directed.prove(&mut self.kernel, [steps.right(), equation[sum]])?
                {
                    let theorem = self.kernel.transitivity(steps, rest.theorem)?;
                    let theorem = if network == 0 { theorem } else { self.kernel.symmetry(theorem)? };
                    return Ok(Outcome::Proved(Derived { theorem, ..rest }));
                }
            }
        }
        if !Argument::is_named_by(permitted.rules) {
            return Ok(Outcome::Unsolved);
        }
        let plain = if permitted.rules.has(Rule::Rsp) || permitted.rules.has(Rule::Cluster) {
            directed.prove(&mut self.kernel, equation)?
        } else {
            rewrite::prove_quickly(&mut self.kernel, equation, permitted, progress)?.ok()
        };
        match plain {
            Some(derived) => Ok(Outcome::Proved(derived)),
            None => {
                let outcome = Argument { permitted, heads: &[], progress }.prove(&mut self.kernel, equation);
                Ok(within_limits(outcome)?.unwrap_or(Outcome::Unsolved))
            }
        }
    }

    pub(super) fn is_plainly_false(&mut self, equation: [Term; 2], progress: &dyn Progress) -> Result<bool> {
        if equation.iter().any(|&side| self.kernel.terms.has_variable(side)) {
            return Ok(false);
        }
        let compare = |kernel: &mut Kernel| decide(&mut Normalizer::new(kernel, progress), equation, true);
        let decision = self.kernel.within_states(STATES_TO_REFUTE, compare);
        Ok(matches!(within_limits(decision)?, Some(Decision::Different(_))))
    }

    /// A least set of rules that conclude from the equations which the step has, if there is one.
    pub(super) fn rules_to_conclude(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        progress: &dyn Progress,
    ) -> Result<Option<RuleSet>> {
        let rules = Argument { permitted, heads: &[], progress }.rules_to_add(&mut self.kernel, equation);
        Ok(within_limits(rules)?.flatten().filter(|rules| !rules.is_empty()))
    }

    /// For a step that is true.
    pub(super) fn equations_to_add(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        progress: &dyn Progress,
    ) -> Result<Option<Completion>> {
        Ok(within_limits(completion(&mut self.kernel, equation, permitted, progress))?.flatten())
    }
}

/// For a step whose outcome is `Unguarded`.
pub fn why_unguarded(permitted: &Permitted) -> String {
    let weak = permitted.lemmas.iter().filter(|lemma| lemma.is_behind_prefix || lemma.theorem.grade() != Grade::Strong);
    let weak: FxIndexSet<String> = weak.map(|lemma| format!("`{}`", lemma.name)).collect();
    let weak: Vec<&str> = weak.iter().map(String::as_str).collect();
    let culprits = match weak[..] {
        [] => "these need T2, Cluster or Ch5".to_owned(),
        [only] => format!("{only} is not strong"),
        _ => format!("{} are not strong", listed(&weak, "and")),
    };
    format!(
        "both sides solve the same equations, but those are unguarded: they have a cycle of `tau` steps, which guards \
         only strong equations, and {culprits}"
    )
}

/// Rewriting may still do without the terms that are too large, or have an error.
fn within_limits<T>(result: Result<T>) -> Result<Option<T>> {
    match result {
        Ok(found) => Ok(Some(found)),
        Err(stop @ Stop::Rejected(_)) => Err(stop),
        Err(_) => Ok(None),
    }
}
