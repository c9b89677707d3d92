//! What an induction never has to deal with: steps that cannot be taken, and premises that never apply.
//!
//! Each answer `true` rests on a refutation. The searches are short, since most have none to find.

use super::solver;
use crate::support::limits::{Budget, IDLE_WORK};
use crate::trusted::induction::logic::{Logic, Sort, Term, Variable};
use crate::trusted::induction::{Demand, Obligation, Obligations, Occasion};
use crate::trusted::theory::data_code::DataCode;

pub struct Idle<'a> {
    obligations: &'a Obligations,
    /// A copy, so that the obligations keep their terms.
    logic: Logic,
    budget: Budget,
}

impl<'a> Idle<'a> {
    pub fn new(obligations: &'a Obligations, budget: Budget) -> Idle<'a> {
        Idle { obligations, logic: obligations.logic().clone(), budget }
    }

    /// Whether the hypotheses for the state after this occasion contradict each other, or there is no such state.
    pub fn is_impossible(&self, occasion: usize) -> bool {
        self.conjuncts_after(occasion).next().is_none_or(|first| self.contradict(first.hypotheses.clone()))
    }

    /// Whether the conjunct with this index is true in any state at all, but only thanks to `under`.
    pub fn follows_from_under(&self, conjunct: usize) -> bool {
        let unknowns = self.obligations.unknowns();
        let ([size, under], fails) = (unknowns.assumed, !unknowns.conjuncts[conjunct]);
        under != Term::TRUE && self.contradict(vec![fails, size, under]) && !self.contradict(vec![fails, size])
    }

    /// Whether this premise is asked, and is false in every reachable state wherever it is asked.
    /// That is shown by an induction of its own, which assumes the lemma.
    pub fn never_applies(&mut self, premise: DataCode) -> bool {
        let obligations = self.obligations;
        if !obligations.premises(None).iter().any(|asked| asked.code == premise) {
            return false;
        }
        let before = self.is_false_everywhere(premise, None);
        obligations.occasions().iter().enumerate().all(|(index, occasion)| {
            let Some(last) = self.conjuncts_after(index).last() else { return true };
            let assumed = if matches!(occasion, Occasion::Start) { Term::TRUE } else { before };
            let after = self.is_false_everywhere(premise, Some(index));
            after == assumed || self.contradict([&[!after, assumed, last.goal], &last.hypotheses[..]].concat())
        })
    }

    fn conjuncts_after(&self, occasion: usize) -> impl Iterator<Item = &'a Obligation> + use<'a> {
        self.obligations.list().iter().filter(move |own| own.occasion == occasion && own.demand != Demand::Soundness)
    }

    fn is_false_everywhere(&mut self, premise: DataCode, after: Option<usize>) -> Term {
        let mut denials = Vec::new();
        for asked in self.obligations.premises(after).iter().filter(|asked| asked.code == premise) {
            let mut denial = !self.logic.and(asked.conditions.iter().copied());
            for level in (0..Variable::LEVELS).rev() {
                for variable in [Variable(level, Sort::Int), Variable(level, Sort::Loc)] {
                    if self.logic.has_free(denial, variable) {
                        denial = self.logic.forall(variable, denial);
                    }
                }
            }
            denials.push(denial);
        }
        self.logic.and(denials)
    }

    fn contradict(&self, formulas: Vec<Term>) -> bool {
        let problem = self.obligations.problem_in(&self.logic, formulas);
        problem.is_ok_and(|problem| solver::refute(&problem, IDLE_WORK, self.budget).is_some())
    }
}
