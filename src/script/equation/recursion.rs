//! Written steps that name RSP, Fold or Cluster, and what to tell the author of one that fails.

use crate::script::Prover;
use crate::search::recursion::{Argument, Outcome};
use crate::search::rewrite::{self, Directed, Permitted};
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::support::wording::listed;
use crate::trusted::rules::{Grade, Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Term};

/// The work that is spent on a proof without RSP and Cluster, where they are named.
const WORK_WITHOUT_RECURSION: usize = 40_000;
/// What it may take to conclude from equations. A hint does without the first ones if it can.
const CONCLUDING: [Rule; 7] = [Rule::Ch5, Rule::Cluster, Rule::T2, Rule::Ch7, Rule::Ch6, Rule::Unfold, Rule::Rsp];

impl Prover {
    pub(super) fn by_recursion(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        progress: &dyn Progress,
    ) -> Result<Outcome> {
        if !Argument::is_named_by(permitted.rules) {
            return Ok(Outcome::Unsolved);
        }
        let plain = if permitted.rules.has(Rule::Rsp) || permitted.rules.has(Rule::Cluster) {
            Directed { permitted, heads: &[], work: WORK_WITHOUT_RECURSION, progress }
                .prove(&mut self.kernel, equation)?
        } else {
            rewrite::prove_quickly(&mut self.kernel, equation, permitted, progress)?.ok()
        };
        match plain {
            Some(derived) => Ok(Outcome::Proved(derived)),
            None => self.argue(equation, permitted, progress),
        }
    }

    fn argue(&mut self, equation: [Term; 2], permitted: &Permitted, progress: &dyn Progress) -> Result<Outcome> {
        let outcome = Argument { permitted, heads: &[], progress }.prove(&mut self.kernel, equation);
        Ok(within_limits(outcome)?.unwrap_or(Outcome::Unsolved))
    }

    /// A least set of rules that conclude from the equations which the step has, if there is one.
    pub(super) fn rules_to_conclude(
        &mut self,
        equation: [Term; 2],
        permitted: &Permitted,
        progress: &dyn Progress,
    ) -> Result<Option<RuleSet>> {
        let mut suffices = |added: RuleSet| -> Result<bool> {
            let wider = Permitted { rules: permitted.rules.union(added), lemmas: permitted.lemmas.clone() };
            Ok(self.argue(equation, &wider, progress)?.derived().is_some())
        };
        let mut added = RuleSet::from_iter(CONCLUDING).without(permitted.rules);
        if !suffices(added)? {
            return Ok(None);
        }
        for rule in CONCLUDING {
            let fewer = added.without(RuleSet::NONE.with(rule));
            if fewer != added && suffices(fewer)? {
                added = fewer;
            }
        }
        Ok(Some(added).filter(|added| !added.is_empty()))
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
