//! One system that both sides solve: an equation for each pair of states that the sides reach together.
//!
//! The equation of a pair has the steps that both states take, and the inert steps of each. For the other state, such a
//! step leads back to itself, and T2 removes it.

use super::blocks::Blocks;
use super::graph::{Graph, Node, ROOTS};
use crate::search::equivalence::{Tie, remove_inert_step};
use crate::search::normalize::absorb::{Host, same_steps};
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::{Directed, Permitted};
use crate::support::progress::Quiet;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{Action, FxIndexSet, Label, Linear, Op, State, Term};
use rustc_hash::FxHashMap;

const MOST_PAIRS: usize = 50_000;
const WORK_TO_MERGE: usize = 5000;

/// The first equation is that of the two sides.
#[derive(Default)]
pub struct System {
    pub linear: Linear,
    /// For each equation: the summands that both states have as they are.
    pub constants: Vec<Term>,
    /// For each equation and side: from the term of its state to the right side, with that side's terms in it.
    pub ties: Vec<[Tie; 2]>,
}

type Pair = [State; 2];
type JointStep = (Label, Pair);
/// The steps, the constant and the ties of one pair.
type Equation = (Vec<JointStep>, Term, [Tie; 2]);

pub struct Pairing<'a> {
    pub kernel: &'a mut Kernel,
    pub graph: &'a Graph,
    pub blocks: &'a Blocks,
    pub rules: RuleSet,
}

impl Pairing<'_> {
    /// `twins` are the states that steps lead to for the two sides. `None` if some pair has no common equation.
    pub fn system(&mut self, twins: Pair) -> Result<Option<System>> {
        let mut pairs = FxIndexSet::from_iter([[0, 1].map(|side| self.start(ROOTS[side], twins[side]))]);
        let mut system = System::default();
        while let Some(&pair) = pairs.get_index(system.ties.len()) {
            let (row, constant, ties) = match self.equation(pair, &pairs)? {
                Some(equation) if pairs.len() <= MOST_PAIRS => equation,
                _ => return Ok(None),
            };
            system.linear.push(row.into_iter().map(|(label, next)| (label, pairs.insert_full(next).0 as State)));
            system.constants.push(constant);
            system.ties.push(ties);
        }
        Ok(Some(system))
    }

    /// A root needs no equation of its own if that of its twin holds at the root.
    fn start(&self, root: State, twin: State) -> State {
        let [own, other] = [root, twin].map(|state| self.graph.node(state));
        let is_same = (own.term, own.form) == (other.term, other.form) && matches!(other.tie, Tie::Equal(_));
        if is_same && self.steps(twin, true).is_empty() { twin } else { root }
    }

    fn steps(&self, state: State, inert: bool) -> Vec<(Label, State)> {
        let is_inert = |step| !ROOTS.contains(&state) && self.blocks.is_inert(&self.kernel.terms.labels, state, step);
        self.graph.node(state).steps.iter().copied().filter(|&step| is_inert(step) == inert).collect()
    }

    fn equation(&mut self, pair: Pair, known: &FxIndexSet<Pair>) -> Result<Option<Equation>> {
        let [left, right] = pair.map(|state| self.graph.node(state));
        if left.term == right.term {
            return Ok(Some((Vec::new(), left.term, [Tie::Equal(self.kernel.reflexivity(left.term)?); 2])));
        }
        if left.form == right.form {
            return Ok(Some((Vec::new(), left.form, [left.tie, right.tie])));
        }
        let constant = left.rest.iter().copied().filter(|summand| right.rest.binary_search(summand).is_ok());
        let constant = self.kernel.terms.sum(constant);
        let joint = self.joint_steps(pair, known);
        let inert = [0, 1].map(|side| -> Vec<JointStep> {
            let steps = self.steps(pair[side], true).into_iter();
            steps.map(|(label, target)| (label, with(pair, side, target))).collect()
        });
        let mut ties = Vec::new();
        for (side, node) in [left, right].into_iter().enumerate() {
            let own = joint.iter().chain(&inert[side]).map(|&(label, next)| (label, self.graph.node(next[side]).term));
            let own = self.kernel.terms.sum_of_steps(own);
            let idle: FxIndexSet<Label> = inert[1 - side].iter().map(|&(label, _)| label).collect();
            let tie = match Vec::from_iter(idle).split_last() {
                None => self.with_all_steps(node, own, constant)?,
                Some((&last, others)) => self.with_idle_steps(node, [own, constant], last, others)?,
            };
            let Some(tie) = tie else { return Ok(None) };
            ties.push(tie);
        }
        Ok(Some((joint.into_iter().chain(inert.concat()).collect(), constant, [ties[0], ties[1]])))
    }

    /// Each step gets one partner with its label, or else all that share a point with it.
    fn joint_steps(&mut self, pair: Pair, known: &FxIndexSet<Pair>) -> FxIndexSet<JointStep> {
        let steps = pair.map(|state| self.steps(state, false));
        let labels = &mut self.kernel.terms.labels;
        let (mut joint, mut partnered) = (FxIndexSet::default(), FxIndexSet::default());
        for side in [0, 1] {
            let mut groups: FxHashMap<(Action, u32), Vec<(Label, State)>> = FxHashMap::default();
            for &(label, target) in &steps[1 - side] {
                groups.entry((labels.action(label), self.blocks.of(target))).or_default().push((label, target));
            }
            for &(label, target) in &steps[side] {
                let (links, action) = labels.parts(label);
                let Some(rivals) = groups.get(&(action, self.blocks.of(target))) else { continue };
                if partnered.contains(&(side, label, target)) {
                    continue;
                }
                let next = |other: State| with([other; 2], side, target);
                let alike = rivals.iter().filter(|&&(other, _)| other == label).map(|&(_, other)| other);
                if let Some(other) = alike.min_by_key(|&other| (other != target, !known.contains(&next(other)))) {
                    joint.insert((label, next(other)));
                    partnered.insert((1 - side, label, other));
                    continue;
                }
                for &(rival, other) in rivals.iter().filter(|_| self.blocks.leeway.constraints) {
                    let both = labels.union(links, labels.parts(rival).0);
                    joint.extend(both.map(|both| (labels.label(both, action), next(other))));
                }
            }
        }
        joint
    }

    fn all_steps(&mut self, node: &Node) -> Term {
        self.kernel.terms.sum_of_steps(node.steps.iter().map(|&(label, target)| (label, self.graph.node(target).term)))
    }

    fn if_permitted(&self, theorem: Option<Theorem>) -> Option<Theorem> {
        theorem.filter(|theorem| theorem.rules().without(self.rules).is_empty())
    }

    /// Ties the node to `steps + constant`, which must be all that it can do.
    fn with_all_steps(&mut self, node: &Node, steps: Term, constant: Term) -> Result<Option<Tie>> {
        let all = self.all_steps(node);
        let is_possible = all == steps || self.blocks.leeway.constraints;
        if !is_possible || self.kernel.terms.summands(constant) != *node.rest {
            return Ok(None);
        }
        let same = same_steps(self.kernel, all, steps, false)?;
        let same = match same {
            // Covering takes both axioms where merging may do with one.
            Some(_) if self.if_permitted(same).is_none() => self.by_merging([all, steps])?,
            _ => same,
        };
        let Some(same) = same else { return Ok(None) };
        let same = self.kernel.beside(same, constant)?;
        node.tie.then(self.kernel, Tie::Equal(same)).map(Some)
    }

    fn by_merging(&mut self, sums: [Term; 2]) -> Result<Option<Theorem>> {
        let rules = [Rule::Ch6, Rule::Ch7].into_iter().filter(|&rule| self.rules.has(rule)).collect();
        let permitted = Permitted { rules, lemmas: Vec::new() };
        let directed = Directed { permitted: &permitted, heads: &[], work: WORK_TO_MERGE, progress: &Quiet };
        Ok(directed.prove(self.kernel, sums)?.map(|derived| derived.theorem))
    }

    /// Ties the node to a part of what it can do, beside silent steps to itself with `last` and `others`.
    fn with_idle_steps(
        &mut self,
        node: &Node,
        [steps, constant]: [Term; 2],
        last: Label,
        others: &[Label],
    ) -> Result<Option<Tie>> {
        let all = self.all_steps(node);
        let absorbed = Host::new(&self.kernel.terms, all, false)?.absorb(self.kernel, steps)?;
        let Some(absorbed) = self.if_permitted(absorbed) else { return Ok(None) };
        let kernel = &mut *self.kernel;
        let absorbed = kernel.beside(absorbed, node.form)?;
        let part = kernel.terms.sum([steps, constant]);

        let unchanged = kernel.reflexivity(node.form)?;
        let (mut widened, mut idle) = (kernel.congruence(Op::Prefix(Label::TAU), &[unchanged])?, Term::ZERO);
        for &label in others {
            widened = remove_inert_step(kernel, label, idle, node.form, unchanged, widened)?;
            let step = kernel.terms.prefix(label, node.form);
            idle = kernel.terms.sum([idle, step]);
        }
        let to_form = Tie::Behind(remove_inert_step(kernel, last, idle, part, absorbed, widened)?);

        let mut parts = vec![kernel.reflexivity(part)?];
        for &label in others.iter().chain([&last]) {
            parts.push(node.tie.prefixed(kernel, label)?);
        }
        let back = Tie::Equal(kernel.sum(&parts)?).then(kernel, to_form)?.reversed(kernel)?;
        node.tie.then(kernel, back).map(Some)
    }
}

fn with(mut pair: Pair, side: usize, state: State) -> Pair {
    pair[side] = state;
    pair
}
