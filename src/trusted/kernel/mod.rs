//! The kernel: the only maker of theorems.
//!
//! | Method | Concludes | From |
//! |---|---|---|
//! | `reflexivity` | t = t | |
//! | `symmetry` | u = t | t = u |
//! | `transitivity` | t = v | t = u, u = v |
//! | `congruence` | f(t1..tn) = f(u1..un) | ti = ui |
//! | `definition` | N = its right side | |
//! | `axiom` | an instance of an axiom | its side condition |
//! | `instantiate` | t = u, with terms for `forall` variables | t = u |
//! | `lemma` | t = u, the claim of a lemma | the judge has found it proved |
//! | `fold` | t = rec X . u | t = u\[t/X\] |
//! | `rsp` | ti = Xi | each ti satisfies the equation of Xi |
//! | `same_solutions` | t0 = u0 | the ti satisfy the equations of one system, and so do the ui |
//! | `cluster` | tau.Xi = tau.E | the Xi reach each other by `tau` |
//! | `cluster_of` | tau.ti = tau.E | strong equations by which the ti do so |
//! | `expansion` | t = its head normal form | those of its parts |
//! | `step` | t = its head normal form | the operational rules |
//! | `explored` | ti = Xi | the operational rules gave each equation |
//! | `merged` | Xi = Kj | each name of X has the points of its class in K |
//! | `refines` | t <= s | a closed set of obligations |
//! | `refines_by` | t <= s | proved refinements of what its first steps lead to, and strong equations |
//! | `refines_together` | ti <= si | the same, and each other, where that is no way round an obligation |
//!
//! An equation with free variables holds for all closed network terms in their place. Ch1-4 and the
//! renaming of bound variables are no rules: terms that differ only by them are one term.
//!
//! A term with an error is unknown, like a variable. A rule that would have to look into it gives that error.

mod conditions;
pub mod cycle;
mod expansion;
mod instance;
pub mod premises;
pub mod quotient;
mod recursion;
pub mod refinement;
#[cfg(test)]
mod tests;
pub mod unfolding;

pub use conditions::Outcome;
pub use instance::evaluate;

use crate::support::limits::{Budget, Budgeted};
use crate::support::stop::{Rejection, Result, Stop, require};
use crate::trusted::rules::{Argument, Grade, Rule, RuleSet};
use crate::trusted::semantics::Semantics;
use crate::trusted::term::{Kind, Op, State, StoreId, System, Term, Terms, Value};
use crate::trusted::topology::Manager;
use std::rc::Rc;

/// A proved equation. Its fields are private to the kernel, so no other code can make one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Theorem {
    left: Term,
    right: Term,
    grade: Grade,
    rules: RuleSet,
    number: u32,
    store: StoreId,
}

impl Theorem {
    pub fn left(self) -> Term {
        self.left
    }

    pub fn right(self) -> Term {
        self.right
    }

    pub fn grade(self) -> Grade {
        self.grade
    }

    /// The rules used, not counting those inside cited lemmas.
    pub fn rules(self) -> RuleSet {
        self.rules
    }

    /// Its place in the log, if the kernel keeps one.
    pub fn number(self) -> u32 {
        self.number
    }

    pub fn store(self) -> StoreId {
        self.store
    }

    pub fn is_trivial(self) -> bool {
        self.left == self.right
    }
}

/// What a conclusion rests on: all the rules used, and the weakest grade among them.
#[derive(Clone, Copy)]
struct Basis {
    grade: Grade,
    rules: RuleSet,
}

impl Basis {
    const STRONG: Basis = Basis { grade: Grade::Strong, rules: RuleSet::NONE };
}

/// A call that made a theorem.
#[derive(Clone, Debug)]
pub enum Inference {
    Reflexivity(Term),
    Symmetry(Theorem),
    Transitivity(Theorem, Theorem),
    Congruence(Op, Box<[Theorem]>),
    Definition(Term),
    Axiom(Rule, Box<[Argument]>),
    Instance(Theorem, Box<[(u32, Term)]>),
    /// With the values of its data variables.
    Lemma(Rc<[Value]>, Rc<str>),
    Fold(Theorem, Term),
    /// One of the conclusions, which stand together in the log.
    Rsp(System, Rc<[Theorem]>, u32),
    /// The same.
    Cluster(System, Rc<[State]>, u32),
    SameSolutions(System, [Box<[Theorem]>; 2]),
    /// One of the conclusions, as for `Rsp`.
    ClusterOf(Rc<[Theorem]>, u32),
    Expansion(Term, Box<[Theorem]>),
    Step(Term, Term),
}

pub struct Kernel {
    pub terms: Terms,
    semantics: Semantics,
    pub manager: Manager,
    /// Kept only when a derivation or a certificate is wanted.
    log: Option<Vec<Inference>>,
}

impl Budgeted for Kernel {
    fn budget_mut(&mut self) -> &mut Budget {
        &mut self.terms.budget
    }
}

impl Kernel {
    pub fn new(terms: Terms, keeps_log: bool) -> Kernel {
        let manager = Manager::new(terms.signature.addresses.len(), terms.budget);
        Kernel { terms, semantics: Semantics::default(), manager, log: keeps_log.then(Vec::new) }
    }

    pub fn keeps_log(&self) -> bool {
        self.log.is_some()
    }

    pub fn inference(&self, number: u32) -> Option<&Inference> {
        self.log.as_ref()?.get(number as usize)
    }

    pub fn reflexivity(&mut self, term: Term) -> Result<Theorem> {
        self.conclude(term, term, None, &[], || Inference::Reflexivity(term))
    }

    pub fn symmetry(&mut self, premise: Theorem) -> Result<Theorem> {
        if premise.is_trivial() {
            return Ok(premise);
        }
        self.conclude(premise.right, premise.left, None, &[premise], || Inference::Symmetry(premise))
    }

    pub fn transitivity(&mut self, first: Theorem, second: Theorem) -> Result<Theorem> {
        require(first.right == second.left && first.store == second.store, Rejection::Mismatch)?;
        if first.is_trivial() {
            return Ok(second);
        }
        if second.is_trivial() {
            return Ok(first);
        }
        self.conclude(first.left, second.right, None, &[first, second], || Inference::Transitivity(first, second))
    }

    /// Takes one premise for each operand. An anonymous premise passes only a prefix, `+`, and a `rec`
    /// whose variable is serial.
    pub fn congruence(&mut self, op: Op, premises: &[Theorem]) -> Result<Theorem> {
        require(op.arity().is_none_or(|arity| arity > 0 && arity == premises.len()), Rejection::Mismatch)?;
        for premise in premises.iter().filter(|premise| premise.grade == Grade::Anonymous) {
            let passes = match op {
                Op::Sum | Op::Prefix(_) => true,
                Op::Rec => {
                    [premise.left, premise.right].iter().all(|&body| conditions::is_serial(&self.terms, body, false))
                }
                _ => false,
            };
            require(passes, Rejection::AnonymousContext)?;
        }
        let (lefts, rights): (Vec<Term>, Vec<Term>) =
            premises.iter().map(|premise| (premise.left, premise.right)).unzip();
        let (left, right) = (self.terms.make(op, &lefts), self.terms.make(op, &rights));
        self.conclude(left, right, None, premises, || Inference::Congruence(op, premises.into()))
    }

    pub fn definition(&mut self, name: Term) -> Result<Theorem> {
        let body = self.terms.definition(name)?;
        self.conclude(name, body, None, &[], || Inference::Definition(name))
    }

    /// `arguments` follow the order of the axiom's `forall`.
    pub fn axiom(&mut self, rule: Rule, arguments: &[Argument]) -> Result<Theorem> {
        let axiom = rule.entry().axiom.as_ref().ok_or(Rejection::IllSorted)?;
        let (left, right) = instance::sides(&mut self.terms, axiom, arguments)?;
        self.conclude(left, right, Some(rule), &[], || Inference::Axiom(rule, arguments.into()))
    }

    pub fn instantiate(&mut self, premise: Theorem, values: &[(u32, Term)]) -> Result<Theorem> {
        require(values.iter().all(|&(_, value)| self.terms.is(Kind::Network, value)), Rejection::IllSorted)?;
        let left = self.terms.instantiate(premise.left, values);
        let right = self.terms.instantiate(premise.right, values);
        self.conclude(left, right, None, &[premise], || Inference::Instance(premise, values.into()))
    }

    /// The claim of a lemma that was proved, with this grade, in a store of its own. Only the judge calls this.
    pub(in crate::trusted) fn lemma(
        &mut self,
        [left, right]: [Term; 2],
        grade: Grade,
        name: &str,
        values: &[Value],
    ) -> Result<Theorem> {
        self.conclude_on(Basis { grade, ..Basis::STRONG }, left, right, || Inference::Lemma(values.into(), name.into()))
    }

    fn conclude(
        &mut self,
        left: Term,
        right: Term,
        rule: Option<Rule>,
        premises: &[Theorem],
        inference: impl FnOnce() -> Inference,
    ) -> Result<Theorem> {
        let basis = self.basis(rule, premises)?;
        self.conclude_on(basis, left, right, inference)
    }

    fn conclude_on(
        &mut self,
        basis: Basis,
        left: Term,
        right: Term,
        inference: impl FnOnce() -> Inference,
    ) -> Result<Theorem> {
        let mut theorem = self.theorem(basis, left, right)?;
        if let Some(log) = &mut self.log {
            if log.len() >= self.terms.budget.most_ids {
                return Err(Stop::limit("there are more proof steps than can be recorded", "make the model smaller"));
            }
            theorem.number = log.len() as u32;
            log.push(inference());
        }
        Ok(theorem)
    }

    /// For a rule that has no `Inference`.
    fn conclude_unlogged(&mut self, basis: Basis, left: Term, right: Term) -> Result<Theorem> {
        require(self.log.is_none(), Rejection::IllSorted)?;
        self.theorem(basis, left, right)
    }

    fn basis(&self, rules: impl IntoIterator<Item = Rule>, premises: &[Theorem]) -> Result<Basis> {
        let mut basis = Basis::STRONG;
        for rule in rules {
            basis = Basis { grade: basis.grade.max(rule.entry().grade), rules: basis.rules.with(rule) };
        }
        for premise in premises {
            require(premise.store == self.terms.id(), Rejection::IllSorted)?;
            basis = Basis { grade: basis.grade.max(premise.grade), rules: basis.rules.union(premise.rules) };
        }
        Ok(basis)
    }

    /// Every theorem is made here.
    fn theorem(&self, basis: Basis, left: Term, right: Term) -> Result<Theorem> {
        // A process equals only itself, which congruence for `local` needs.
        let kind = if left == right && self.terms.is(Kind::Process, left) { Kind::Process } else { Kind::Network };
        require(self.terms.is(kind, left) && self.terms.is(kind, right), Rejection::IllSorted)?;
        self.terms.check_budget()?;
        let Basis { grade, rules } = if left == right { Basis::STRONG } else { basis };
        Ok(Theorem { left, right, grade, rules, number: 0, store: self.terms.id() })
    }
}
