//! Putting together what was found on parts of the topologies of a claim, perhaps by several threads.

use super::kernel::refinement::Refinement;
use super::semantics::claim::Claim;
use super::symmetry;
use super::term::{Address, Quantifiers, SharedValue, Terms, Value};
use super::theory::{Lemma, Theory};
use super::topology::{Manager, Portable, Set, Space};
use crate::support::limits::Budget;
use crate::support::stop::{Rejection, Result};
use std::sync::Arc;

/// An instance of a lemma, in no particular store.
#[derive(Clone)]
pub struct Subject {
    pub theory: Arc<Theory>,
    pub index: usize,
    pub instance: Choice,
    /// Only what is found with `Quantifiers::TryAll` carries over to the images of a topology.
    pub quantifiers: Quantifiers,
}

/// Values for the data variables of a lemma.
#[derive(Clone, PartialEq, Eq)]
pub struct Choice(Values);

#[derive(Clone, PartialEq, Eq)]
enum Values {
    /// By its index among all.
    Numbered(usize),
    /// Sorts without a bound have no such index.
    Given(Arc<[SharedValue]>),
}

/// Topologies on which a claim, read without its `!`, holds, and others on which it fails.
/// Only the kernel and the evaluation of formulas give them.
pub struct Findings {
    subject: Subject,
    holds: Portable,
    fails: Portable,
}

/// The union of findings about one subject.
pub struct Coverage {
    subject: Subject,
    pub space: Space,
    /// The claim's own copy, which nothing outside can change.
    assumed: Set,
    holds: Set,
    fails: Set,
    /// Groups of addresses, of which any two can be swapped without changing the claim.
    interchangeable: Vec<Vec<Address>>,
}

impl Subject {
    pub fn new(theory: &Arc<Theory>, index: usize, instance: usize) -> Subject {
        let instance = Choice(Values::Numbered(instance));
        Subject { theory: Arc::clone(theory), index, instance, quantifiers: Quantifiers::StopEarly }
    }

    /// `None` unless each value is in the sort of its variable.
    pub fn with_values(theory: &Arc<Theory>, index: usize, values: &[Value]) -> Option<Subject> {
        let sorts = theory.lemmas[index].parameters.iter().map(|(_, sort)| sort);
        let values = SharedValue::tuple(&theory.program.declarations, sorts, values)?;
        Some(Subject { instance: Choice(Values::Given(values.into())), ..Subject::new(theory, index, 0) })
    }

    /// A new store in which to decide it.
    pub fn store(&self, budget: Budget) -> Terms {
        let mut terms = self.theory.store(budget);
        terms.quantifiers = self.quantifiers;
        terms
    }

    pub fn lemma(&self) -> &Lemma {
        &self.theory.lemmas[self.index]
    }

    pub fn values(&self) -> Vec<Value> {
        match &self.instance.0 {
            Values::Numbered(number) => self.theory.instance(self.lemma(), *number),
            Values::Given(values) => values.iter().map(SharedValue::value).collect(),
        }
    }

    pub fn claim(&self, terms: &mut Terms) -> Result<Claim> {
        self.theory.claim(terms, self.lemma(), &self.values())
    }

    /// Whether its formula lets the topology change.
    pub fn moves(&self) -> bool {
        self.lemma().formula.is_some_and(|formula| self.theory.program.code.data.needs(formula).moves)
    }
}

impl PartialEq for Subject {
    fn eq(&self, other: &Subject) -> bool {
        Arc::ptr_eq(&self.theory, &other.theory)
            && (self.index, &self.instance, self.quantifiers) == (other.index, &other.instance, other.quantifiers)
    }
}

impl Findings {
    pub(super) fn new(subject: Subject, space: &Space, holds: &Set, fails: &Set) -> Findings {
        Findings { subject, holds: space.export(holds), fails: space.export(fails) }
    }

    /// They hold no failures: only a `Game` shows one.
    pub fn of_refinement(
        subject: &Subject,
        terms: &mut Terms,
        space: &Space,
        refinement: &Refinement,
    ) -> Result<Findings> {
        let (lemma, claim) = (subject.lemma(), refinement.claim());
        let is_own = lemma.is_refinement()
            && terms.quantifiers == subject.quantifiers
            && subject.theory.has_instance(terms, lemma, &subject.values());
        if !is_own || *claim != subject.claim(terms)? || space.is_symmetric() != claim.assumption.symmetric {
            return Err(Rejection::OtherClaim.into());
        }
        Ok(Findings::new(subject.clone(), space, refinement.topologies(), &space.nothing()))
    }
}

impl Coverage {
    pub fn new(subject: &Subject, budget: Budget) -> Result<Coverage> {
        let mut terms = subject.store(budget);
        let claim = subject.claim(&mut terms)?;
        let space =
            Space::new(&Manager::new(terms.signature.addresses.len(), budget), &terms.labels, &claim.assumption)?;
        let interchangeable = match subject.quantifiers == Quantifiers::TryAll && !subject.moves() {
            true => symmetry::interchangeable(
                &subject.theory,
                subject.lemma(),
                subject.values(),
                &mut terms,
                &claim,
                &space,
            )?,
            false => Vec::new(),
        };
        let (assumed, holds, fails) = (space.assumed().clone(), space.nothing(), space.nothing());
        Ok(Coverage { subject: subject.clone(), space, assumed, holds, fails, interchangeable })
    }

    pub fn add(&mut self, findings: &Findings) -> Result<()> {
        if findings.subject != self.subject {
            return Err(Rejection::OtherClaim.into());
        }
        self.holds = self.holds.or(&self.space.import(&findings.holds)?)?;
        self.fails = self.fails.or(&self.space.import(&findings.fails)?)?;
        Ok(())
    }

    /// Adds the topologies that differ from a decided one only by swaps of interchangeable addresses.
    pub fn use_symmetry(&mut self) -> Result<()> {
        self.holds = self.with_images(self.holds.clone())?;
        self.fails = self.with_images(self.fails.clone())?;
        Ok(())
    }

    /// The least set around this one that no such swap changes.
    pub fn with_images(&self, mut set: Set) -> Result<Set> {
        loop {
            let before = set.clone();
            for pair in self.interchangeable.iter().flat_map(|group| group.windows(2)) {
                set = set.or(&self.space.swapped(&set, pair[0], pair[1])?)?;
            }
            if set == before {
                return Ok(set);
            }
        }
    }

    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    pub fn interchangeable(&self) -> &[Vec<Address>] {
        &self.interchangeable
    }

    pub fn holds(&self) -> &Set {
        &self.holds
    }

    pub fn fails(&self) -> &Set {
        &self.fails
    }

    /// Whether the claim, read without its `!`, holds on all its topologies, if that is known.
    pub fn outcome(&self) -> Result<Option<bool>> {
        if self.fails.meets(&self.assumed)? {
            return Ok(Some(false));
        }
        Ok(self.assumed.within(&self.holds)?.then_some(true))
    }
}
