//! Merging the names of a large linear specification in one step.

use super::{Kernel, Theorem, require};
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::Rule;
use crate::trusted::term::{Label, Labels, Linear, State, System};

/// Two linear specifications X and K, and for each name of X one of K, its class.
#[derive(Clone, Copy)]
pub struct Quotient<'a> {
    pub states: System,
    pub classes: System,
    pub class_of: &'a [State],
    /// A `tau` summand that stays in its class is then *inert*, and is left out, also in K.
    pub is_branching: bool,
}

impl Kernel {
    /// ```text
    /// --------------------------------  the classes are sound, as below
    /// ({}, tau).Xi = ({}, tau).K(i)
    ///
    /// ---------  the same, and Kj has just the points of the summands of Xi, each leading to its class
    ///  Xi = Kj
    /// ```
    /// One is given for each goal: an i, and for the second form a j. The classes are sound if each class has every point of its
    /// members, and each `tau` component of X without an inert way out has every point of its class.
    ///
    /// Cluster, T2, Ch6, Ch7 and RSP derive this with a few terms for each summand. None is made here, so it
    /// cannot be logged.
    pub fn merged(&mut self, quotient: Quotient<'_>, goals: &[(State, Option<State>)]) -> Result<Vec<Theorem>> {
        let (states, classes) = (self.terms.linear(quotient.states), self.terms.linear(quotient.classes));
        let is_class = |class: &State| classes.states().contains(class);
        require(
            quotient.class_of.len() == states.len() && quotient.class_of.iter().all(is_class),
            Rejection::IllSorted,
        )?;
        let classes_split_points = self.require_sound(quotient, &states, &classes)?;
        let class_of = |state: State| quotient.class_of[state as usize];

        let mut theorems = Vec::new();
        for &(state, rooted) in goals {
            require(states.states().contains(&state) && rooted.iter().all(is_class), Rejection::IllSorted)?;
            let mut splits_points = classes_split_points;
            let mut left = self.terms.generated(quotient.states, state);
            let mut right = self.terms.generated(quotient.classes, rooted.unwrap_or(class_of(state)));
            if let Some(first) = rooted {
                let own = by_target(states.row(state).iter().map(|&(label, target)| (label, class_of(target))));
                let (other, labels) = (by_target(classes.row(first).iter().copied()), &mut self.terms.labels);
                require(covers(labels, &own, &other) && covers(labels, &other, &own), Rejection::Mismatch)?;
                splits_points |= own != other;
            } else {
                (left, right) = (self.terms.prefix(Label::TAU, left), self.terms.prefix(Label::TAU, right));
            }
            let mut rules = vec![Rule::Rsp];
            if quotient.is_branching {
                rules.extend([Rule::T2, Rule::Cluster]);
            }
            if splits_points {
                rules.extend([Rule::Ch6, Rule::Ch7]);
            }
            theorems.push(self.conclude_unlogged(self.basis(rules, &[])?, left, right)?);
        }
        Ok(theorems)
    }

    /// Gives whether some summand is matched only point by point.
    fn require_sound(&mut self, quotient: Quotient<'_>, states: &Linear, classes: &Linear) -> Result<bool> {
        let Quotient { class_of, is_branching, .. } = quotient;
        let components = match is_branching {
            true => states.tau_components(&self.terms.labels),
            false => states.states().map(|state| vec![state]).collect(),
        };
        let mut splits_points = false;
        for members in components {
            let (class, labels) = (class_of[members[0] as usize], &mut self.terms.labels);
            require(members.iter().all(|&member| class_of[member as usize] == class), Rejection::NotACluster)?;
            let is_inert = |label: Label, reached: State| is_branching && reached == class && labels.is_tau(label);
            let steps = members.iter().flat_map(|&member| states.row(member));
            let leaves_inertly = |&(label, target): &(Label, State)| {
                is_inert(label, class_of[target as usize]) && members.binary_search(&target).is_err()
            };
            let is_last = !steps.clone().any(leaves_inertly);
            let counts = |&(label, reached): &(Label, State)| !is_inert(label, reached);
            let own = by_target(steps.map(|&(label, target)| (label, class_of[target as usize])).filter(counts));
            let of_class = by_target(classes.row(class).iter().copied().filter(counts));
            require(covers(labels, &of_class, &own), Rejection::Mismatch)?;
            require(!is_last || covers(labels, &own, &of_class), Rejection::Mismatch)?;
            splits_points |=
                if is_last { own != of_class } else { own.iter().any(|step| of_class.binary_search(step).is_err()) };
            self.terms.check_budget()?;
        }
        Ok(splits_points)
    }
}

/// Steps as pairs of a target and a label, ascending.
pub(super) fn by_target<T: Ord>(steps: impl Iterator<Item = (Label, T)>) -> Vec<(T, Label)> {
    let mut sorted: Vec<(T, Label)> = steps.map(|(label, target)| (target, label)).collect();
    sorted.sort_unstable();
    sorted.dedup();
    sorted
}

/// Whether `host` has each point of each step of `guest`.
pub(super) fn covers<T: Ord + Copy>(labels: &mut Labels, host: &[(T, Label)], guest: &[(T, Label)]) -> bool {
    host == guest
        || guest.iter().filter(|step| host.binary_search(step).is_err()).all(|&(target, label)| {
            let (links, action) = labels.parts(label);
            let to_target =
                host[host.partition_point(|step| step.0 < target)..].iter().take_while(|step| step.0 == target);
            let alike = to_target.map(|step| labels.parts(step.1)).filter(|&(_, own)| own == action);
            let covered: Vec<_> = alike.map(|(links, _)| links).collect();
            labels.uncovered(links, &covered).is_empty()
        })
}
