//! A refinement that was proved `by` lemmas: which of them answers each step, and pays each owed action.

use super::outline::CaseRule;
use super::pair_terms;
use crate::support::stop::Result;
use crate::trusted::kernel::refinement::Pair;
use crate::trusted::kernel::unfolding::{Ground, Unfolding};
use crate::trusted::term::{Action, FxIndexMap, FxIndexSet, Label, Term, Terms};
use crate::trusted::topology::Set;

/// A premise by its place, or `None` for the claim itself.
pub type Reason = Option<usize>;

#[derive(Default)]
pub struct Account {
    /// The premises about the claim's own sides.
    pub cases: Vec<Reason>,
    pub answers: Vec<Answer>,
    pub owed: FxIndexMap<Action, Paid>,
}

/// What becomes of a step, on some of its topologies.
pub struct Answer {
    pub label: Label,
    pub rule: CaseRule,
    /// The right side afterwards.
    pub right: Term,
    pub reasons: Vec<Reason>,
}

#[derive(Default)]
pub struct Paid {
    /// The reasons for what follows the action, where a first step does it.
    pub at_once: FxIndexSet<Reason>,
    /// The premises that owe it in turn, after a `tau` step.
    pub later: FxIndexSet<Reason>,
}

impl Account {
    pub fn new(terms: &mut Terms, unfolding: &Unfolding) -> Result<Account> {
        let Unfolding { sides, grounds, .. } = unfolding;
        let space = sides.view_space();
        let grounds_of = |pair: &Pair| grounds.get(pair).into_iter().flatten();
        let cases = serving(&mut space.assumed().clone(), &space.everything(), &unfolding.cases)?;
        let mut account = Account { cases, ..Account::default() };
        for demand in &unfolding.demands {
            let mut open = sides.topologies().and(&demand.exists)?;
            for (allowed, next) in &demand.answers {
                let reasons = serving(&mut open, allowed, grounds_of(next))?;
                if !reasons.is_empty() {
                    let rule = CaseRule::of(terms, sides.claim(), demand, next.1 == 0);
                    let right = pair_terms(terms, sides, *next).1;
                    account.answers.push(Answer { label: demand.step.0, rule, right, reasons });
                }
            }
        }
        for owed in unfolding.owed.iter().filter(|owed| !owed.due.is_empty()) {
            let paid = account.owed.entry(owed.action).or_default();
            let mut unpaid = owed.due.clone();
            let (silent, visible): (Vec<_>, Vec<_>) = owed.payments.iter().partition(|payment| payment.is_silent);
            for payment in visible.into_iter().chain(silent) {
                let accepted = grounds_of(&payment.next).filter(|ground| payment.accepts(ground));
                let reasons = serving(&mut unpaid, &payment.exists, accepted)?;
                if payment.is_silent { &mut paid.later } else { &mut paid.at_once }.extend(reasons);
            }
        }
        Ok(account)
    }

    /// The premises that it names, in the order in which they were given. They suffice for the proof.
    pub fn premises(&self) -> Vec<usize> {
        let answering = self.answers.iter().flat_map(|answer| &answer.reasons);
        let paying = self.owed.values().flat_map(|paid| paid.at_once.iter().chain(&paid.later));
        let mut premises: Vec<usize> = self.cases.iter().chain(answering).chain(paying).flatten().copied().collect();
        premises.sort_unstable();
        premises.dedup();
        premises
    }
}

/// Takes from `open` what the grounds cover within `allowed`, and gives those that took something.
fn serving<'a>(open: &mut Set, allowed: &Set, grounds: impl IntoIterator<Item = &'a Ground>) -> Result<Vec<Reason>> {
    let mut reasons = Vec::new();
    for ground in grounds {
        let served = allowed.and(&ground.topologies)?;
        if open.meets(&served)? {
            *open = open.without(&served)?;
            reasons.push(ground.premise);
        }
    }
    Ok(reasons)
}
