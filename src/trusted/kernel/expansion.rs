//! The rules that give first steps by the operational rules: Exp and Step.
//!
//! Both are derivable from the axioms, and property tests hold them equal. They are much faster, because
//! they ask a part only for the receives of a message that is being sent.

use super::quotient::{by_target, covers};
use super::{Inference, Kernel, Theorem, require};
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::semantics::compose::{AllSteps, Answer, Composer, Parts};
use crate::trusted::semantics::exploration::Exploration;
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::semantics::{Joint, Semantics};
use crate::trusted::term::{Label, Message, Query, Selection, State, System, Term, Terms};
use std::rc::Rc;

impl Kernel {
    /// ```text
    /// t1 = h1  ...  tn = hn     strong, each hi a sum of prefixes
    /// ----------------------    f is built from `||`, `hide`, `abstract` and `encap`
    /// f(t1..tn) = the sum of its first steps
    /// ```
    pub fn expansion(&mut self, term: Term, parts: &[Theorem]) -> Result<Theorem> {
        let mut rest = parts;
        let (skeleton, operands) = Skeleton::cut(&self.terms, term, &mut |operand| {
            let is_part = !self.terms.op(operand).is_static() || rest.first().is_some_and(|part| part.left == operand);
            rest = if is_part { rest.get(1..).unwrap_or(&[]) } else { rest };
            is_part
        });
        require(parts.iter().map(|part| part.left).eq(operands), Rejection::Mismatch)?;
        for part in parts {
            require(part.grade == Grade::Strong, Rejection::NotStrong)?;
            require(self.terms.is_head_normal(part.right), Rejection::NotHeadNormal)?;
        }
        let state: Vec<(Term, Term)> = parts.iter().map(|part| (part.left, part.right)).collect();
        let (terms, mut joint) = (&mut self.terms, Joint::new(&skeleton));
        let expanded = &mut ExpandedParts { semantics: &mut self.semantics, steps: Vec::new() };
        Composer {
            terms,
            skeleton: &skeleton,
            parts: expanded,
            filter: &mut AllSteps,
            state: &state,
            joint: &mut joint,
        }
        .all_steps()?
        .require_none()?;
        let mut steps = Vec::new();
        for (label, locals) in joint.iter() {
            let targets: Vec<Term> = locals.iter().map(|local| local.0).collect();
            steps.push((label, skeleton.build(terms, &targets)));
        }
        let sum = terms.sum_of_steps(steps);
        self.conclude(term, sum, Some(Rule::Exp), parts, || Inference::Expansion(term, parts.into()))
    }

    /// ```text
    /// -----  t is closed and has no fault, and h is a sum of prefixes with the same points, actions and targets as the steps of t
    /// t = h
    /// ```
    /// Without `sum`, h is the steps of t as they come.
    pub fn step(&mut self, term: Term, sum: Option<Term>) -> Result<Theorem> {
        let terms = &mut self.terms;
        require(terms.openness(term) == 0 && !terms.has_variable(term), Rejection::IllSorted)?;
        let steps = self.semantics.all_steps(terms, term)?;
        let own = terms.sum_of_steps(steps.iter().copied());
        let sum = sum.unwrap_or(own);
        if sum != own {
            let claimed = terms.steps(sum).ok_or(Rejection::NotHeadNormal)?;
            let (steps, claimed) = (by_target(steps.into_iter()), by_target(claimed.into_iter()));
            let labels = &mut terms.labels;
            require(covers(labels, &steps, &claimed) && covers(labels, &claimed, &steps), Rejection::Mismatch)?;
        }
        self.conclude(term, sum, Some(Rule::Step), &[], || Inference::Step(term, sum))
    }

    /// Step for every state of an exploration, and then RSP: the term of a state equals its name in `system`.
    /// No term is made for the other states, so this cannot be logged.
    pub fn explored(&mut self, exploration: &Exploration, system: System, state: State) -> Result<Theorem> {
        require(exploration.store() == self.terms.id(), Rejection::IllSorted)?;
        let linear = self.terms.linear(system);
        require(Rc::ptr_eq(&linear, exploration.linear()) && linear.states().contains(&state), Rejection::Mismatch)?;
        let (term, name) = (exploration.term(&mut self.terms, state), self.terms.generated(system, state));
        self.conclude_unlogged(self.basis([Rule::Step, Rule::Rsp], &[])?, term, name)
    }
}

/// Parts that are each a term with its head normal form. One that does not move stays as it was written.
struct ExpandedParts<'a> {
    semantics: &'a mut Semantics,
    steps: Vec<(Label, (Term, Term))>,
}

impl Parts for ExpandedParts<'_> {
    type Local = (Term, Term);

    fn steps(&mut self, terms: &mut Terms, (_, sum): (Term, Term), query: Query) -> Result<Answer<'_, (Term, Term)>> {
        let (steps, faults) = self.semantics.steps(terms, sum, query)?;
        self.steps.splice(.., steps.iter().map(|&(label, target)| (label, (target, sum))));
        Ok((&self.steps, faults))
    }

    fn audible(&mut self, terms: &mut Terms, (_, sum): (Term, Term)) -> Result<Rc<Selection<Message>>> {
        self.semantics.audible(terms, sum)
    }
}
