//! Whether a step is true, whatever rules it names.

use super::small_terms;
use crate::script::Prover;
use crate::script::goal::{Disproof, Goal};
use crate::search::equivalence::{self, Decision};
use crate::search::normalize::Normalizer;
use crate::support::diagnostic::Span;
use crate::support::limits::Budgeted;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::{Rule, RuleSet};

/// To name the rules that a step lacks, the expansion law is avoided for this many pairs of summands.
const STEPWISE_PAIRS_FOR_DIAGNOSIS: usize = 200_000;
/// The states that are explored by the axioms alone, to tell which of them a failed step lacks.
const STATES_FOR_DIAGNOSIS: usize = 150_000;

pub enum Truth {
    True(Theorem),
    False(Disproof),
    /// With the reason, if the terms are closed.
    Unknown(Option<String>),
}

impl Prover {
    /// A proof by the `named` rules is preferred.
    pub(super) fn truth(&mut self, goal: Goal, named: RuleSet, progress: &dyn Progress) -> Result<Truth> {
        if goal.sides.iter().any(|&side| self.kernel.terms.has_variable(side)) {
            return Ok(small_terms::counterexample(&mut self.kernel, goal).map_or(Truth::Unknown(None), Truth::False));
        }
        let mut normalizer =
            Normalizer::new(&mut self.kernel, progress).with_stepwise_pairs(STEPWISE_PAIRS_FOR_DIAGNOSIS);
        let missing = |theorem: Theorem| theorem.rules().without(named).iter().count();
        let mut decision = equivalence::decide_readably(&mut normalizer, goal.sides, goal.rooted);
        // That proof may take short cuts, such as Step, which the named rules can do without.
        if let Ok(Decision::Equal(theorem)) = decision
            && missing(theorem) > 0
            && (named.has(Rule::Rsp) || !theorem.rules().has(Rule::Rsp))
        {
            let most_states = if named.has(Rule::Rsp) { usize::MAX } else { STATES_FOR_DIAGNOSIS };
            let by_axioms = self.kernel.within_states(most_states, |kernel| {
                let normalizer = Normalizer::new(kernel, progress).with_stepwise_pairs(STEPWISE_PAIRS_FOR_DIAGNOSIS);
                equivalence::decide(&mut normalizer.by_axioms_alone(), goal.sides, goal.rooted)
            });
            if let Ok(Decision::Equal(other)) = by_axioms
                && missing(other) < missing(theorem)
            {
                decision = Ok(Decision::Equal(other));
            }
        }
        Ok(match decision {
            Ok(Decision::Equal(theorem)) => Truth::True(theorem),
            Ok(Decision::Different(inequality)) => {
                Truth::False(Disproof { sides: goal.sides, inequality, instance: Vec::new() })
            }
            Err(stop @ (Stop::Limit(..) | Stop::Growth { .. })) => {
                let why = self.diagnose(stop, Span::default()).message;
                Truth::Unknown(Some(why))
            }
            Err(stop) => return Err(stop),
        })
    }
}
