//! Trying the proof that is written for one instance of a refinement.

use crate::script::verdict::{Citation, NamedCycle};
use crate::script::{Prover, Status};
use crate::search::refinement::written::Account;
use crate::support::stop::Result;
use crate::trusted::coverage::Subject;
use crate::trusted::kernel::premises::{Cited, Source};
use crate::trusted::kernel::refinement::Refinement;
use crate::trusted::rules::Grade;
use crate::trusted::term::{FxIndexMap, FxIndexSet};
use crate::trusted::topology::Set;

#[derive(Clone)]
pub struct Attempt {
    /// If the proof works.
    pub refinement: Option<Refinement>,
    /// The topologies on which the instance's own step fails.
    pub open: Set,
    pub account: Account,
    /// What the account names.
    pub cited: FxIndexMap<Source, Citation>,
    pub equations: Vec<Citation>,
    pub cycle: Option<NamedCycle>,
}

/// The instances behind a `Cited`, in its order.
#[derive(Default)]
pub struct Citations {
    pub refinements: Vec<Citation>,
    pub equations: Vec<Citation>,
}

impl Attempt {
    /// `assumed` has the claims of the cycle, if there is one.
    pub fn new(open: Set, account: Account, proved: &Citations, assumed: &[Citation]) -> Attempt {
        let named = |source: Source| match source {
            Source::Itself => None,
            Source::Proved(place) => Some((source, proved.refinements[place].clone())),
            Source::Assumed(claim) => Some((source, assumed[claim].clone())),
        };
        let cited = account.premises().into_iter().filter_map(named).collect();
        let equations = account.equations.iter().map(|&place| proved.equations[place].clone()).collect();
        Attempt { refinement: None, open, account, cited, equations, cycle: None }
    }
}

impl Prover {
    /// For a lemma that is on no cycle.
    pub(super) fn attempt_alone(&mut self, subject: &Subject) -> Result<Attempt> {
        let claim = subject.claim(&mut self.kernel.terms)?;
        let usable = self.usable(subject.index);
        let cited = self.cited(&usable)?;
        let (refinement, unfolding) = self.kernel.refines_by(&claim, &cited)?;
        let open = unfolding.sides.view_space().assumed().without(refinement.topologies())?;
        let account = Account::new(&mut self.kernel.terms, &unfolding)?;
        let refinement = (open.is_empty() && !self.cites_weak_equation(subject.index)).then_some(refinement);
        Ok(Attempt { refinement, ..Attempt::new(open, account, &self.citations_of(&usable), &[]) })
    }

    /// The lemmas after its `by` that are proved, other than weak equations and those of its own cycle.
    pub(super) fn usable(&self, index: usize) -> Vec<usize> {
        let cycle = self.order.cycle(index).unwrap_or_default();
        let is_usable = |&other: &usize| {
            self.judge.status(other) == Status::Proved && !self.is_weak(other) && cycle.binary_search(&other).is_err()
        };
        let named: FxIndexSet<usize> = self.theory.lemmas[index].cited().into_iter().collect();
        named.into_iter().filter(is_usable).collect()
    }

    /// Whether it is a proved equation that a refinement may not cite.
    pub(super) fn is_weak(&self, index: usize) -> bool {
        self.judge.status(index) == Status::Proved && self.judge.grade(index) != Grade::Strong
    }

    pub(super) fn cites_weak_equation(&self, index: usize) -> bool {
        self.theory.lemmas[index].cited().into_iter().any(|other| self.is_weak(other))
    }

    /// Every instance of each of the lemmas.
    pub(super) fn cited(&mut self, lemmas: &[usize]) -> Result<Cited> {
        let mut cited = Cited::default();
        for &index in lemmas {
            for values in self.theory.instances(&self.theory.lemmas[index]) {
                self.judge.cite_into(&mut cited, &mut self.kernel, index, &values)?;
            }
        }
        Ok(cited)
    }

    pub(super) fn citations_of(&self, lemmas: &[usize]) -> Citations {
        let mut citations = Citations::default();
        for lemma in lemmas.iter().map(|&index| &self.theory.lemmas[index]) {
            let list = if lemma.is_refinement() { &mut citations.refinements } else { &mut citations.equations };
            let name: std::rc::Rc<str> = (*lemma.name).into();
            list.extend(self.theory.instances(lemma).into_iter().map(|values| Citation { name: name.clone(), values }));
        }
        citations
    }
}
