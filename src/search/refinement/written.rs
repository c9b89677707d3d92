//! A refinement that was proved `by` lemmas: which of them answers each step, and pays each owed action.

use super::outline::CaseRule;
use super::pair_terms;
use crate::support::stop::Result;
use crate::trusted::kernel::cycle::{Discharge, Duty};
use crate::trusted::kernel::premises::{Ground, Source};
use crate::trusted::kernel::unfolding::Unfolding;
use crate::trusted::term::{Action, FxIndexMap, FxIndexSet, Label, Term, Terms};
use crate::trusted::topology::Set;

#[derive(Clone, Default)]
pub struct Account {
    /// The premises about the claim's own sides.
    pub cases: FxIndexSet<Source>,
    pub answers: Vec<Answer>,
    pub owed: FxIndexMap<Action, Paid>,
    /// The places of the equations that bear on it, ascending.
    pub equations: Vec<usize>,
}

/// What becomes of a step, on some of its topologies.
#[derive(Clone)]
pub struct Answer {
    pub label: Label,
    pub rule: CaseRule,
    /// The right side afterwards.
    pub right: Term,
    pub reasons: Vec<Source>,
}

#[derive(Clone, Default)]
pub struct Paid {
    /// The reasons for what follows the action, where a first step does it.
    pub at_once: FxIndexSet<Source>,
    /// The premises that owe it in turn, after a `tau` step or as a case.
    pub later: FxIndexSet<Source>,
}

impl Account {
    /// What the claim does by itself, and through proved lemmas.
    pub fn new(terms: &mut Terms, unfolding: &Unfolding) -> Result<Account> {
        let (sides, space) = (&unfolding.sides, unfolding.sides.view_space());
        let proved = unfolding.cases.iter().filter(|case| matches!(case.source, Source::Proved(_)));
        let cases = serving(&mut space.assumed().clone(), &space.everything(), proved)?.into_iter().collect();
        let mut account =
            Account { cases, equations: unfolding.equations.iter().copied().collect(), ..Account::default() };
        account.equations.sort_unstable();
        for demand in &unfolding.demands {
            let mut open = sides.topologies().and(&demand.exists)?;
            for (allowed, next) in &demand.answers {
                let reasons = serving(&mut open, allowed, unfolding.grounds_of(*next))?;
                if !reasons.is_empty() {
                    let rule = CaseRule::of(terms, sides.claim(), demand, next.1 == 0);
                    let right = pair_terms(terms, sides, *next).1;
                    account.answers.push(Answer { label: demand.step.0, rule, right, reasons });
                }
            }
        }
        for owed in unfolding.owed.iter().filter(|owed| !owed.due.is_empty()) {
            let paid = account.owed.entry(terms.labels.action(owed.summand.0)).or_default();
            let mut unpaid = owed.due.clone();
            let (silent, visible): (Vec<_>, Vec<_>) = owed.payments.iter().partition(|payment| payment.is_silent);
            for payment in visible.into_iter().chain(silent) {
                let accepted = unfolding.grounds_of(payment.next).iter().filter(|ground| payment.accepts(ground));
                let reasons = serving(&mut unpaid, &payment.exists, accepted)?;
                if payment.is_silent { &mut paid.later } else { &mut paid.at_once }.extend(reasons);
            }
        }
        Ok(account)
    }

    /// Adds the claims of its cycle that it passed a duty to.
    pub fn add(&mut self, terms: &Terms, duty: Duty, discharge: &Discharge) {
        for ground in &discharge.passed_to {
            match duty {
                Duty::AnswerSteps => self.cases.insert(ground.source),
                Duty::Pay((label, _)) => {
                    self.owed.entry(terms.labels.action(label)).or_default().later.insert(ground.source)
                }
            };
        }
    }

    /// The refinements that it names, in the order in which they were given. With the equations, they suffice for the
    /// proof.
    pub fn premises(&self) -> Vec<Source> {
        let answering = self.answers.iter().flat_map(|answer| &answer.reasons);
        let paying = self.owed.values().flat_map(|paid| paid.at_once.iter().chain(&paid.later));
        let mut premises: Vec<Source> = self.cases.iter().chain(answering).chain(paying).copied().collect();
        premises.retain(|&source| source != Source::Itself);
        premises.sort_unstable();
        premises.dedup();
        premises
    }
}

/// Whether a duty is open for a reason of the claim's own, and not because the claims that could take it over fail.
pub fn is_at_fault(unfolding: &Unfolding, duty: Duty, discharge: &Discharge) -> Result<bool> {
    let mut open = discharge.open.clone();
    for case in &unfolding.cases {
        open = open.without(&case.topologies)?;
    }
    for owed in unfolding.owed.iter().filter(|owed| duty == Duty::Pay(owed.summand)) {
        for payment in &owed.payments {
            let others = unfolding.grounds_of(payment.next).iter().filter(|ground| ground.source != Source::Itself);
            serving(&mut open, &payment.exists, others)?;
        }
    }
    Ok(!open.is_empty())
}

/// Takes from `open` what the grounds cover within `allowed`, and gives those that took something.
fn serving<'a>(open: &mut Set, allowed: &Set, grounds: impl IntoIterator<Item = &'a Ground>) -> Result<Vec<Source>> {
    let mut reasons = Vec::new();
    for ground in grounds {
        let served = allowed.and(&ground.topologies)?;
        if open.meets(&served)? {
            *open = open.without(&served)?;
            reasons.push(ground.source);
        }
    }
    Ok(reasons)
}
