//! The terms that the sides lead to, each with its equation.

use super::equations::Equations;
use crate::search::equivalence::{Tie, poses};
use crate::search::normalize::absorb::same_steps;
use crate::search::normalize::tactics::Tactics;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::Grade;
use crate::trusted::term::data::sorted;
use crate::trusted::term::linear::components;
use crate::trusted::term::{FxIndexMap, FxIndexSet, Label, Linear, Op, State, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// The states of the two sides. No step leads to them, and their equations hold at the root.
pub const ROOTS: [State; 2] = [0, 1];

type Steps = Rc<[(Label, State)]>;

#[derive(Clone)]
pub struct Node {
    pub term: Term,
    /// From `term` to `form`.
    pub tie: Tie,
    /// The sum of `steps` and `rest`.
    pub form: Term,
    pub steps: Steps,
    /// The summands whose steps are not known, ascending.
    pub rest: Rc<[Term]>,
}

#[derive(Clone)]
pub struct Graph {
    nodes: Vec<Node>,
    /// For each state past the roots, by its opened term: the theorem that opens it as it was first written.
    spellings: FxIndexMap<Term, Theorem>,
    /// Otherwise the last states were given no equation.
    pub is_whole: bool,
}

impl Graph {
    /// `others` get states too.
    pub fn explore(equations: &mut Equations<'_>, sides: [Term; 2], others: &[Term], most: usize) -> Result<Graph> {
        let mut graph = Graph { nodes: Vec::new(), spellings: FxIndexMap::default(), is_whole: true };
        for &term in sides.iter().chain(others) {
            graph.state_for(equations, term)?;
        }
        for side in sides {
            graph.add(equations, side, true)?;
        }
        while let Some((_, spelling)) = graph.spellings.get_index(graph.nodes.len() - ROOTS.len()) {
            let term = spelling.left();
            if graph.nodes.len() < most {
                graph.add(equations, term, false)?;
                continue;
            }
            let kernel = equations.kernel();
            let (tie, rest) = (Tie::Equal(kernel.reflexivity(term)?), kernel.terms.summands(term).into());
            graph.nodes.push(Node { term, tie, form: term, steps: Rc::new([]), rest });
            graph.is_whole = false;
        }
        Ok(graph)
    }

    pub fn node(&self, state: State) -> &Node {
        &self.nodes[state as usize]
    }

    pub fn states(&self) -> std::ops::Range<State> {
        0..self.nodes.len() as State
    }

    /// The state that steps lead to for this term, however its names are unfolded.
    pub fn state_of(&self, equations: &mut Equations<'_>, term: Term) -> Result<Option<State>> {
        let opened = equations.opened(term)?.right();
        Ok(self.spellings.get_index_of(&opened).map(|index| (index + ROOTS.len()) as State))
    }

    pub fn reached_from(&self, start: State) -> FxIndexSet<State> {
        let (mut reached, mut next) = (FxIndexSet::from_iter([start]), 0);
        while let Some(&state) = reached.get_index(next) {
            reached.extend(self.node(state).steps.iter().map(|&(_, target)| target));
            next += 1;
        }
        reached
    }

    pub fn linear(&self) -> Linear {
        let mut linear = Linear::default();
        self.nodes.iter().for_each(|node| linear.push(node.steps.iter().copied()));
        linear
    }

    /// With the theorem that the term equals that of the state.
    fn state_for(&mut self, equations: &mut Equations<'_>, term: Term) -> Result<(State, Theorem)> {
        let opened = equations.opened(term)?;
        let entry = self.spellings.entry(opened.right());
        let (state, first) = ((entry.index() + ROOTS.len()) as State, *entry.or_insert(opened));
        let kernel = equations.kernel();
        if first.left() == term {
            return Ok((state, kernel.reflexivity(term)?));
        }
        let closed = kernel.symmetry(first)?;
        Ok((state, kernel.transitivity(opened, closed)?))
    }

    fn add(&mut self, equations: &mut Equations<'_>, term: Term, is_root: bool) -> Result<()> {
        let tie = equations.of(term, is_root)?;
        let terms = &equations.kernel().terms;
        let (mut steps, mut rest, mut parts) = (Vec::new(), Vec::new(), Vec::new());
        for summand in terms.summands(tie.ends(terms)[1]) {
            let Some((label, target)) = equations.kernel().terms.step(summand) else {
                rest.push(summand);
                parts.push(equations.kernel().reflexivity(summand)?);
                continue;
            };
            let (state, respelled) = self.state_for(equations, target)?;
            steps.push((label, state));
            parts.push(equations.kernel().congruence(Op::Prefix(label), &[respelled])?);
        }
        let kernel = equations.kernel();
        let respelled = kernel.sum(&parts)?;
        let tie = tie.then(kernel, Tie::Equal(respelled))?;
        self.nodes.push(Node { term, tie, form: respelled.right(), steps: sorted(steps), rest: rest.into() });
        Ok(())
    }

    /// Gives the states on each cycle of `tau` steps the sum of its exits, if their equations are strong.
    pub fn remove_clusters(&mut self, kernel: &mut Kernel) -> Result<()> {
        let strong: Vec<Option<Theorem>> = self.nodes.iter().map(Node::strong_equation).collect();
        let mut by_form: FxHashMap<Term, (Theorem, Node)> = FxHashMap::default();
        let silent = |state: State| -> Vec<State> {
            let steps = self.node(state).steps.iter().filter(|_| strong[state as usize].is_some());
            steps.filter(|&&(label, _)| kernel.terms.labels.is_tau(label)).map(|&(_, target)| target).collect()
        };
        let mut cycles = components(self.nodes.len(), |state| silent(state).into_iter());
        cycles.retain(|members| members.len() > 1 || silent(members[0]).contains(&members[0]));
        for members in cycles {
            let premises: Vec<Theorem> = members.iter().filter_map(|&member| strong[member as usize]).collect();
            let (steps, rest) = self.exits(&kernel.terms, &members);
            for ((member, premise), theorem) in members.iter().zip(&premises).zip(kernel.cluster_of(&premises)?) {
                let (tie, node) = (Tie::Behind(theorem), &mut self.nodes[*member as usize]);
                let form = tie.ends(&kernel.terms)[1];
                *node = Node { term: node.term, tie, form, steps: Rc::clone(&steps), rest: Rc::clone(&rest) };
                by_form.insert(premise.right(), (*premise, node.clone()));
            }
        }
        // A term with the very equation of a member is another name for it.
        for node in &mut self.nodes[ROOTS.len()..] {
            if let (Tie::Equal(own), Some((premise, member))) = (node.tie, by_form.get(&node.form)) {
                let links = [own, kernel.symmetry(*premise)?];
                let tie = Tie::Equal(kernel.chain(&links)?).then(kernel, member.tie)?;
                *node = Node { term: node.term, tie, ..member.clone() };
            }
        }
        Ok(())
    }

    fn exits(&self, terms: &Terms, members: &[State]) -> (Steps, Rc<[Term]>) {
        let is_exit =
            |(label, target): &(Label, State)| !terms.labels.is_tau(*label) || members.binary_search(target).is_err();
        let nodes = members.iter().map(|&member| self.node(member));
        let steps = nodes.clone().flat_map(|node| node.steps.iter().copied()).filter(is_exit);
        (sorted(steps), sorted(nodes.flat_map(|node| node.rest.iter().copied())))
    }

    /// Adds, by Ch5, the anonymous sends that the sends of known nodes count as. False if there are none.
    pub fn add_anonymous_sends(&mut self, kernel: &mut Kernel) -> Result<bool> {
        let poses = poses(&mut kernel.terms, &self.linear());
        let targets: Vec<Term> = self.nodes.iter().map(|node| node.term).collect();
        for node in &mut self.nodes {
            let mut steps = node.steps.to_vec();
            for &(label, target) in node.steps.iter() {
                steps.extend(poses.get(&label).into_iter().flatten().map(|&pose| (pose, target)));
            }
            let [before, after] = [&node.steps[..], &steps].map(|row| kernel.terms.row_term(row, &targets));
            let widened = same_steps(kernel, before, after, true)?.ok_or(Rejection::Mismatch)?;
            let rest = kernel.terms.sum(node.rest.iter().copied());
            let widened = kernel.beside(widened, rest)?;
            node.tie = node.tie.then(kernel, Tie::Equal(widened))?;
            (node.form, node.steps) = (widened.right(), sorted(steps));
        }
        Ok(!poses.is_empty())
    }
}

impl Node {
    fn strong_equation(&self) -> Option<Theorem> {
        match self.tie {
            Tie::Equal(theorem) if theorem.grade() == Grade::Strong => Some(theorem),
            _ => None,
        }
    }
}
