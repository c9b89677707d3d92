//! The rules that solve recursive equations: Fold, RSP and Cluster.

use super::{Inference, Kernel, Theorem, conditions, require};
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::{Grade, Rule};
use crate::trusted::term::linear::components;
use crate::trusted::term::{FxIndexSet, Label, Linear, Op, State, Step, System, Term};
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
        self.require_guarded(&linear, basis.grade)?;
        let premises: Rc<[Theorem]> = premises.into();
        let conclusion = |(state, solution): (State, Term)| {
            let name = self.terms.generated(system, state);
            self.conclude_on(basis, solution, name, || Inference::Rsp(system, Rc::clone(&premises), state))
        };
        linear.states().zip(solutions).map(conclusion).collect()
    }

    /// ```text
    /// ti = ci + row i, with each tj for Xj     ui = ci + row i, with each uj for Xj     (for every i)
    /// ----------------------------------------------------------------------------  guarded, as for `rsp`
    ///                                   t0 = u0
    /// ```
    /// The constant ci is whatever the two right sides share.
    pub fn same_solutions(&mut self, system: System, premises: [&[Theorem]; 2]) -> Result<Theorem> {
        let linear = self.terms.linear(system);
        require(linear.len() > 0 && premises.iter().all(|own| own.len() == linear.len()), Rejection::Mismatch)?;
        let basis = self.basis([Rule::Rsp], &premises.concat())?;
        let solutions = premises.map(|own| own.iter().map(|premise| premise.left).collect::<Vec<Term>>());
        for state in linear.states() {
            let rights = premises.map(|own| own[state as usize].right);
            let [first, second] = rights.map(|right| self.terms.summands(right));
            let constant = self.terms.sum(first.into_iter().filter(|summand| second.binary_search(summand).is_ok()));
            for (solution, right) in solutions.iter().zip(rights) {
                let steps = self.terms.row_term(linear.row(state), solution);
                require(self.terms.sum([constant, steps]) == right, Rejection::Mismatch)?;
            }
        }
        self.require_guarded(&linear, basis.grade)?;
        let inference = || Inference::SameSolutions(system, premises.map(Box::from));
        self.conclude_on(basis, solutions[0][0], solutions[1][0], inference)
    }

    fn require_guarded(&self, linear: &Linear, grade: Grade) -> Result<()> {
        let labels = &self.terms.labels;
        let has_cycle = || linear.tau_components(labels).iter().any(|component| linear.is_tau_cycle(component, labels));
        require(grade == Grade::Strong || !has_cycle(), Rejection::Unguarded)
    }

    /// ```text
    ///  t1 = s1  ...  tn = sn        strong; the ti reach each other by `tau` summands of the si,
    /// ---------------------------   and E sums all the other summands
    /// ({}, tau).ti = ({}, tau).E
    /// ```
    pub fn cluster_of(&mut self, premises: &[Theorem]) -> Result<Vec<Theorem>> {
        let basis = self.basis([Rule::Cluster], premises)?;
        require(premises.iter().all(|premise| premise.grade == Grade::Strong), Rejection::NotStrong)?;
        let members: FxIndexSet<Term> = premises.iter().map(|premise| premise.left).collect();
        require(members.len() == premises.len(), Rejection::Mismatch)?;
        let terms = &self.terms;
        let inside = |summand: Term| {
            let (_, target) = terms.step(summand).filter(|&(label, _)| terms.labels.is_tau(label))?;
            Some(members.get_index_of(&target)? as u32)
        };
        let successors = |index: u32| terms.summands(premises[index as usize].right).into_iter().filter_map(inside);
        require(components(premises.len(), successors).len() == 1, Rejection::NotACluster)?;
        let summands = premises.iter().flat_map(|premise| terms.summands(premise.right));
        let exits: Vec<Term> = summands.filter(|&summand| inside(summand).is_none()).collect();
        let exits = self.terms.sum(exits);
        let right = self.terms.prefix(Label::TAU, exits);
        let shared: Rc<[Theorem]> = premises.into();
        let conclusion = |(index, member): (u32, Term)| {
            let left = self.terms.prefix(Label::TAU, member);
            self.conclude_on(basis, left, right, || Inference::ClusterOf(Rc::clone(&shared), index))
        };
        (0..).zip(members).map(conclusion).collect()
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
        let steps = members.iter().flat_map(|&member| linear.row(member));
        let exits: Vec<(Label, State)> = steps.filter(|step| inside(step).is_none()).copied().collect();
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
