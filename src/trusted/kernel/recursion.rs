//! The rules that solve recursive equations: Fold, RSP and Cluster.

use super::{Inference, Kernel, Theorem, conditions, require};
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::term::linear::components;
use crate::trusted::term::{Label, Op, State, Step, System, Term};
use std::rc::Rc;

impl Kernel {
    /// ```text
    ///  t = u[t/X]
    /// -------------  X is serial and guarded in u; `tau` guards only if the premise is strong
    /// t = rec X . u
    /// ```
    pub fn fold(&mut self, premise: Theorem, recursion: Term) -> Result<Theorem> {
        require(self.terms.op(recursion) == Op::Rec, Rejection::Mismatch)?;
        let body = self.terms.child(recursion, 0);
        require(self.terms.substitute(body, premise.left) == premise.right, Rejection::Mismatch)?;
        require(conditions::is_serial(&self.terms, body, true), Rejection::NotSerial)?;
        require(conditions::is_guarded(&self.terms, body, premise.grade == Grade::Strong), Rejection::Unguarded)?;
        self.conclude(premise.left, recursion, Some(Rule::Fold), &[premise], || Inference::Fold(premise, recursion))
    }

    /// ```text
    /// ti = the right side of Xi, with each tj for Xj     (for every i)
    /// ----------------------------------------------  the premises are strong, or no `tau` summands form a cycle
    ///                    ti = Xi
    /// ```
    pub fn rsp(&mut self, system: System, premises: &[Theorem]) -> Result<Vec<Theorem>> {
        let linear = self.terms.linear(system);
        require(premises.len() == linear.len(), Rejection::Mismatch)?;
        let basis = self.basis([Rule::Rsp], premises)?;
        let solutions: Vec<Term> = premises.iter().map(|premise| premise.left).collect();
        for (state, premise) in linear.states().zip(premises) {
            require(self.terms.row_term(linear.row(state), &solutions) == premise.right, Rejection::Mismatch)?;
        }
        if basis.grade != Grade::Strong {
            let labels = &self.terms.labels;
            let has_cycle =
                linear.tau_components(labels).iter().any(|component| linear.is_tau_cycle(component, labels));
            require(!has_cycle, Rejection::Unguarded)?;
        }
        let premises: Rc<[Theorem]> = premises.into();
        let conclusion = |(state, solution): (State, Term)| {
            let name = self.terms.generated(system, state);
            self.conclude_on(basis, solution, name, || Inference::Rsp(system, Rc::clone(&premises), state))
        };
        linear.states().zip(solutions).map(conclusion).collect()
    }

    /// ```text
    /// ---------------------------  X1..Xn reach each other by `tau` summands among themselves, and
    /// ({}, tau).Xi = ({}, tau).E   E sums all their other summands
    /// ```
    /// T2 gives any other prefix. `members` is ascending.
    pub fn cluster(&mut self, system: System, members: &[State]) -> Result<Vec<Theorem>> {
        let linear = self.terms.linear(system);
        let is_ascending = members.is_sorted_by(|first, second| first < second);
        require(is_ascending && members.iter().all(|member| linear.states().contains(member)), Rejection::IllSorted)?;
        let labels = &self.terms.labels;
        let inside =
            |&(label, target): &(Label, State)| members.binary_search(&target).ok().filter(|_| labels.is_tau(label));
        let successors =
            |index: u32| linear.row(members[index as usize]).iter().filter_map(inside).map(|next| next as u32);
        require(components(members.len(), successors).len() == 1, Rejection::NotACluster)?;
        let exits: Vec<(Label, State)> = members
            .iter()
            .flat_map(|&member| linear.row(member))
            .filter(|step| inside(step).is_none())
            .copied()
            .collect();
        let exits: Vec<Step> =
            exits.into_iter().map(|(label, target)| (label, self.terms.generated(system, target))).collect();
        let exits = self.terms.sum_of_steps(exits);
        let right = self.terms.prefix(Label::TAU, exits);
        let shared: Rc<[State]> = members.into();
        let conclusion = |(index, &member): (u32, &State)| {
            let name = self.terms.generated(system, member);
            let left = self.terms.prefix(Label::TAU, name);
            self.conclude(left, right, Some(Rule::Cluster), &[], || {
                Inference::Cluster(system, Rc::clone(&shared), index)
            })
        };
        (0..).zip(members).map(conclusion).collect()
    }
}
