//! From the classes of a state space to a kernel proof that its two roots are equal.
//!
//! Three linear specifications take part: X has a name for each state, Y one for each `tau` component, and
//! K one for each class. Each state is tied to its X by RSP, each X to its Y by Cluster and RSP, and each
//! Y to its K by Ch6, Ch7, T2 and RSP. Every state and step is visited a fixed number of times.

use super::quotient::{Classes, Mode, distinct};
use super::tie::{Tie, remove_inert_step};
use crate::search::normalize::absorb::{Host, same_steps};
use crate::search::normalize::tactics::Tactics;
use crate::search::normalize::{Normalizer, StateSpace};
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::quotient::Quotient;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::term::{Label, Linear, Op, State, System, Term};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Rewrites the target of each step by its tie.
fn retarget(kernel: &mut Kernel, row: &[(Label, State)], tie: impl Fn(State) -> Tie) -> Result<Theorem> {
    let parts =
        row.iter().map(|&(label, target)| tie(target).prefixed(kernel, label)).collect::<Result<Vec<Theorem>>>()?;
    kernel.sum(&parts)
}

pub fn equal(normalizer: &mut Normalizer<'_>, space: &StateSpace, classes: &Classes, rooted: bool) -> Result<Theorem> {
    if normalizer.proves_in_bulk(space) && classes.mode != Mode::Anonymous {
        return Ok(equal_in_bulk(normalizer, space, classes, rooted)?[0]);
    }
    let solution = normalizer.prove_linear(space)?;
    let states = solution.system;
    let kernel = &mut *normalizer.kernel;
    let (components, to_components) = match classes.mode {
        Mode::Strong => (states, None),
        _ => remove_cycles(kernel, states, classes).map(|(system, ties)| (system, Some(ties)))?,
    };
    let to_classes = merge_classes(kernel, components, classes)?;
    let to_class = |kernel: &mut Kernel, state: State| -> Result<Tie> {
        let onward = to_classes[classes.component_of[state as usize] as usize];
        to_components.as_ref().map_or(Ok(onward), |ties| ties[state as usize].then(kernel, onward))
    };
    let mut sides = Vec::new();
    for &(root, opened) in &space.roots {
        let to_state = solution.theorem(kernel, space, root)?;
        let to_name = kernel.transitivity(opened, to_state)?;
        let tie = to_class(kernel, root)?;
        sides.push(match Tie::Equal(to_name).then(kernel, tie)? {
            tie if !rooted => tie.prefixed(kernel, Label::TAU)?,
            Tie::Equal(theorem) if classes.mode == Mode::Strong => theorem,
            _ => {
                let row = space.linear.row(root);
                let ties = row.iter().map(|&(_, target)| Ok((target, to_class(kernel, target)?)));
                let ties = ties.collect::<Result<FxHashMap<State, Tie>>>()?;
                let links =
                    [to_name, kernel.definition(to_name.right())?, retarget(kernel, row, |target| ties[&target])?];
                kernel.chain(&links)?
            }
        });
    }
    let middle = same_steps(kernel, sides[0].right(), sides[1].right(), classes.mode == Mode::Anonymous)?;
    let links = [sides[0], middle.ok_or(Rejection::Mismatch)?, kernel.symmetry(sides[1])?];
    kernel.chain(&links)
}

/// The roots come in pairs, and both of a pair equal one name of K. For `=` that is an added name, with the first steps of the left root.
pub fn equal_in_bulk(
    normalizer: &mut Normalizer<'_>,
    space: &StateSpace,
    classes: &Classes,
    rooted: bool,
) -> Result<Vec<Theorem>> {
    let class_of: Vec<State> = space.linear.states().map(|state| classes.of(state)).collect();
    let mut quotient = classes.quotient(&normalizer.kernel.terms.labels);
    let mut firsts = Vec::new();
    for pair in space.roots.chunks(2) {
        firsts.extend([rooted.then_some(quotient.len() as State); 2]);
        quotient.push(space.linear.row(pair[0].0).iter().map(|&(label, target)| (label, classes.of(target))));
    }
    let sides = roots_to_classes(normalizer, space, (Rc::new(quotient), &class_of), classes.mode, &firsts)?;
    let mut theorems = Vec::new();
    for pair in sides.chunks(2) {
        let back = normalizer.kernel.symmetry(pair[1])?;
        theorems.push(normalizer.kernel.transitivity(pair[0], back)?);
    }
    Ok(theorems)
}

/// For each term that the space was made for: it equals its name among `firsts`, or without one, its own
/// class behind `({}, tau)`.
pub fn roots_to_classes(
    normalizer: &mut Normalizer<'_>,
    space: &StateSpace,
    (classes, class_of): (Rc<Linear>, &[State]),
    mode: Mode,
    firsts: &[Option<State>],
) -> Result<Vec<Theorem>> {
    let solution = normalizer.prove_linear(space)?;
    let kernel = &mut *normalizer.kernel;
    let quotient = Quotient {
        states: solution.system,
        classes: kernel.terms.define(classes)?,
        class_of,
        is_branching: mode != Mode::Strong,
    };
    let goals: Vec<(State, Option<State>)> =
        space.roots.iter().map(|root| root.0).zip(firsts.iter().copied()).collect();
    let to_classes = kernel.merged(quotient, &goals)?;
    let mut theorems = Vec::new();
    for ((&(root, opened), first), to_class) in space.roots.iter().zip(firsts).zip(to_classes) {
        let to_state = solution.theorem(kernel, space, root)?;
        let mut to_name = kernel.transitivity(opened, to_state)?;
        if first.is_none() {
            to_name = kernel.congruence(Op::Prefix(Label::TAU), &[to_name])?;
        }

        theorems.push(kernel.transitivity(to_name, to_class)?);
    }
    Ok(theorems)
}

/// Y, and a tie from each name of X to the name of its component.
fn remove_cycles(kernel: &mut Kernel, states: System, classes: &Classes) -> Result<(System, Vec<Tie>)> {
    let linear = &classes.linear;
    // Each component is stood for by the sum of its exits if it is a cycle, and otherwise by its one name.
    let mut to_stand_in: Vec<Option<Tie>> = vec![None; linear.len()];
    for members in &classes.components {
        if linear.is_tau_cycle(members, &kernel.terms.labels) {
            for (&member, theorem) in members.iter().zip(kernel.cluster(states, members)?) {
                to_stand_in[member as usize] = Some(Tie::Behind(theorem));
            }
        } else {
            let name = kernel.terms.generated(states, members[0]);
            to_stand_in[members[0] as usize] = Some(Tie::Equal(kernel.reflexivity(name)?));
        }
    }
    let to_stand_in: Vec<Tie> = to_stand_in.into_iter().flatten().collect();
    let mut equations = Vec::new();
    for (component, members) in (0..).zip(&classes.components) {
        let labels = &kernel.terms.labels;
        let is_exit = |&(label, target): &(Label, State)| {
            !labels.is_tau(label) || classes.component_of[target as usize] != component
        };
        let exits = distinct(members.iter().flat_map(|&member| linear.row(member)).copied().filter(is_exit));
        let mut equation = retarget(kernel, &exits, |target| to_stand_in[target as usize])?;
        if let Tie::Equal(name) = to_stand_in[members[0] as usize] {
            let unfolded = kernel.definition(name.left())?;
            equation = kernel.transitivity(unfolded, equation)?;
        }
        equations.push(equation);
    }
    let system = kernel.terms.define(Rc::clone(&classes.collapsed))?;
    let solved = kernel.rsp(system, &equations)?;
    let onward = |(tie, &component): (Tie, &State)| tie.then(kernel, Tie::Equal(solved[component as usize]));
    Ok((system, to_stand_in.into_iter().zip(&classes.component_of).map(onward).collect::<Result<_>>()?))
}

/// A tie from each name of Y to the name of its class.
fn merge_classes(kernel: &mut Kernel, components: System, classes: &Classes) -> Result<Vec<Tie>> {
    let graph = &classes.collapsed;
    let system = kernel.terms.define(Rc::new(classes.quotient(&kernel.terms.labels)))?;
    let names: Vec<Term> =
        graph.states().map(|state| kernel.terms.generated(system, classes.partition.block(state))).collect();
    let mut merger =
        Merger { anonymous: classes.mode == Mode::Anonymous, hosts: FxHashMap::default(), known: FxHashMap::default() };
    // The guess for a name of Y is its right side over the names of K. The guesses solve Y.
    let mut from_class = Vec::new();
    for state in graph.states() {
        let (inert, rest): (Vec<_>, Vec<_>) =
            graph.row(state).iter().partition(|&&step| classes.is_inert(&kernel.terms.labels, state, step));
        let inert: Vec<Label> =
            distinct(inert.into_iter().map(|(label, _)| (label, 0))).into_iter().map(|(label, _)| label).collect();
        let rest = kernel.terms.row_term(&rest, &names);
        from_class.push(merger.tie(kernel, names[state as usize], &inert, rest)?.reversed(kernel)?);
    }
    let equation = |state: State| retarget(kernel, graph.row(state), |target| from_class[target as usize]);
    let equations = graph.states().map(equation).collect::<Result<Vec<Theorem>>>()?;
    let solved = kernel.rsp(components, &equations)?;
    let tie = |(tie, theorem): (Tie, Theorem)| tie.then(kernel, Tie::Equal(theorem))?.reversed(kernel);
    from_class.into_iter().zip(solved).map(tie).collect()
}

struct Merger {
    anonymous: bool,
    /// For a class K: its summands, and for each summand h the theorem `K = K + h`.
    hosts: FxHashMap<Term, (Host, FxHashMap<Term, Theorem>)>,
    /// `tau.(K + Σ inert steps) = tau.K`, by the sum on the left.
    known: FxHashMap<Term, Theorem>,
}

impl Merger {
    /// Ties `Σ (C, tau).K + rest` to K, where the sum is over `inert` and K has every point of `rest`.
    fn tie(&mut self, kernel: &mut Kernel, class: Term, inert: &[Label], rest: Term) -> Result<Tie> {
        let Some((&last, others)) = inert.split_last() else {
            let unfolded = kernel.definition(class)?;
            let same = same_steps(kernel, rest, unfolded.right(), self.anonymous)?.ok_or(Rejection::Mismatch)?;
            let folded = kernel.symmetry(unfolded)?;
            return kernel.transitivity(same, folded).map(Tie::Equal);
        };
        // T2 removes one inert step, and needs the others in its target. So they are first added to K.
        let unchanged = kernel.reflexivity(class)?;
        let mut widened = kernel.congruence(Op::Prefix(Label::TAU), &[unchanged])?;
        let mut steps = Term::ZERO;
        for &label in others {
            let step = kernel.terms.prefix(label, class);
            let (with_step, key) = (kernel.terms.sum([steps, step]), kernel.terms.sum([steps, step, class]));
            widened = match self.known.get(&key) {
                Some(&known) => known,
                None => remove_inert_step(kernel, label, steps, class, unchanged, widened)?,
            };
            self.known.insert(key, widened);
            steps = with_step;
        }
        let absorbed = self.absorb(kernel, class, rest)?;
        remove_inert_step(kernel, last, steps, rest, absorbed, widened).map(Tie::Behind)
    }

    /// `K = K + rest`, in time that does not depend on the size of K.
    fn absorb(&mut self, kernel: &mut Kernel, class: Term, rest: Term) -> Result<Theorem> {
        if !self.hosts.contains_key(&class) {
            let unfolded = kernel.definition(class)?;
            let mut members = FxHashMap::default();
            let whole = kernel.beside(unfolded, class)?;
            list_members(kernel, whole, unfolded.right(), &mut members)?;
            self.hosts.insert(class, (Host::new(&kernel.terms, unfolded.right(), self.anonymous)?, members));
        }
        let (host, members) = &self.hosts[&class];
        let covered = host.absorb(kernel, rest)?.ok_or(Rejection::Mismatch)?;
        let mut used: Vec<Theorem> =
            kernel.terms.summands(covered.left()).iter().map(|summand| members[summand]).collect();
        used.push(kernel.reflexivity(class)?);
        let with_used = kernel.sum(&used)?;
        let without_used = kernel.symmetry(with_used)?;
        let links = [with_used, kernel.beside(covered, class)?, kernel.beside(without_used, rest)?];
        kernel.chain(&links)
    }
}

/// From `K = K + part`, the same for each summand of `part`.
fn list_members(kernel: &mut Kernel, whole: Theorem, part: Term, members: &mut FxHashMap<Term, Theorem>) -> Result<()> {
    if kernel.terms.op(part) != Op::Sum {
        members.insert(part, whole);
        return Ok(());
    }
    let (low, high) = kernel.terms.halves(part);
    let back = kernel.symmetry(whole)?;
    for half in [low, high] {
        let narrowed = kernel.beside(back, half)?;
        let narrowed = kernel.transitivity(whole, narrowed)?;
        list_members(kernel, narrowed, half, members)?;
    }
    Ok(())
}
