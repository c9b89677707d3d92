//! Refinements that cite each other. They share one kernel, which checks them when the first has its turn.

use super::attempt::Attempt;
use crate::script::Prover;
use crate::script::verdict::NamedCycle;
use crate::search::refinement::written::{Account, is_at_fault};
use crate::support::stop::{Rejection, Result};
use crate::trusted::coverage::Subject;
use crate::trusted::judge::Citing;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::{FxIndexMap, StoreId, Value};
use std::rc::Rc;

pub struct CheckedCycle {
    store: StoreId,
    /// By lemma, and then by the values of its data variables.
    attempts: FxIndexMap<usize, FxIndexMap<Vec<Value>, Attempt>>,
    /// By lemma: the first instance that fails for a reason of its own.
    culprits: FxIndexMap<usize, usize>,
}

impl Prover {
    /// Checks the lemma's cycle, if it is on one, unless the kernel in hand has done so. Gives the instance to begin
    /// with: if the cycle fails, the one that says most about why.
    pub(in crate::script) fn enter_cycle(&mut self, index: usize) -> usize {
        let Some(members) = self.order.cycle(index) else { return 0 };
        let is_in_hand =
            |cycle: &CheckedCycle| cycle.store == self.kernel.terms.id() && cycle.attempts.contains_key(&index);
        if !matches!(&self.cycle, Some(Ok(cycle)) if is_in_hand(cycle)) {
            let members = members.to_vec();
            self.kernel = Kernel::new(self.theory.store(self.settings.budget), self.settings.keeps_proofs);
            self.cycle = Some(self.check_cycle(&members));
        }
        let Some(Ok(cycle)) = &self.cycle else { return 0 };
        let first_open = || cycle.attempts[&index].values().position(|attempt| !attempt.open.is_empty());
        cycle.culprits.get(&index).copied().or_else(first_open).unwrap_or(0)
    }

    pub(super) fn attempt_on_cycle(&self, subject: &Subject) -> Result<Attempt> {
        let cycle = self.cycle.as_ref().ok_or(Rejection::OtherClaim)?.as_ref().map_err(Clone::clone)?;
        let attempt = cycle.attempts.get(&subject.index).and_then(|own| own.get(&subject.values()));
        Ok(attempt.ok_or(Rejection::OtherClaim)?.clone())
    }

    /// Whether a lemma on a cycle fails for a reason of its own.
    pub(super) fn is_culprit(&self, index: usize) -> bool {
        self.cycle.iter().flatten().any(|cycle| cycle.culprits.contains_key(&index)) || self.cites_weak_equation(index)
    }

    /// The lemmas of this one's cycle that make it fail. If none does by itself, those whose duties stay open.
    pub(super) fn culprits(&self, index: usize) -> Vec<usize> {
        let cycle = self.cycle.iter().flatten().find(|cycle| cycle.attempts.contains_key(&index));
        let Some(cycle) = cycle else { return Vec::new() };
        let members = || cycle.attempts.keys().copied();
        let is_open = |member: &usize| cycle.attempts[member].values().any(|attempt| !attempt.open.is_empty());
        let culprits: Vec<usize> = members().filter(|&member| self.is_culprit(member)).collect();
        if culprits.is_empty() { members().filter(is_open).collect() } else { culprits }
    }

    fn check_cycle(&mut self, members: &[usize]) -> Result<CheckedCycle> {
        let citing = |&index: &usize| -> Citing {
            let on_cycle =
                self.theory.lemmas[index].cited().into_iter().filter(|own| members.binary_search(own).is_ok());
            (index, self.usable(index).into_iter().chain(on_cycle).collect())
        };
        let lemmas: Vec<Citing> = members.iter().map(citing).collect();
        let claims = self.judge.cycle(&mut self.kernel, &lemmas)?;
        let cycle = self.kernel.refines_together(&claims)?;
        let is_allowed = !members.iter().any(|&member| self.cites_weak_equation(member));
        let mut refinements = cycle.refinements.filter(|_| is_allowed).into_iter().flatten();

        let name = |&index: &usize| -> Rc<str> { (*self.theory.lemmas[index].name).into() };
        let named: NamedCycle =
            lemmas.iter().map(|(own, cited)| (name(own), cited.iter().map(name).collect())).collect();
        let assumed = self.citations_of(members).refinements;
        let (attempts, culprits) = Default::default();
        let mut checked = CheckedCycle { store: self.kernel.terms.id(), attempts, culprits };
        let (mut unfoldings, mut duties) = (cycle.unfoldings.iter().enumerate(), cycle.duties.iter().peekable());
        for (&index, member) in members.iter().zip(&claims) {
            let (proved, mut attempts) = (self.citations_of(&self.usable(index)), FxIndexMap::default());
            for (claim, unfolding) in unfoldings.by_ref().take(member.claims.len()) {
                let mut account = Account::new(&mut self.kernel.terms, unfolding)?;
                let mut open = unfolding.sides.view_space().nothing();
                while let Some((&(_, duty), discharge)) = duties.next_if(|((own, _), _)| *own == claim) {
                    account.add(&self.kernel.terms, duty, discharge);
                    open = open.or(&discharge.open)?;
                    if is_at_fault(unfolding, duty, discharge)? {
                        checked.culprits.entry(index).or_insert(attempts.len());
                    }
                }
                let attempt = Attempt::new(open, account, &proved, &assumed);
                let attempt = Attempt { refinement: refinements.next(), cycle: Some(Rc::clone(&named)), ..attempt };
                attempts.insert(assumed[claim].values.clone(), attempt);
            }
            checked.attempts.insert(index, attempts);
        }
        Ok(checked)
    }
}
