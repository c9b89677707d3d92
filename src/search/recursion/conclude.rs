//! From a system that both sides solve to their equality: by congruence if it has no cycle, and else by RSP or Fold.

use super::pairs::System;
use crate::search::equivalence::Tie;
use crate::search::normalize::tactics::Tactics;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::linear::components;
use crate::trusted::term::{Label, Op, State, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Fold takes one `rec`, which writes an equation out again on each path to it.
const MOST_UNROLLED: usize = 500;

/// `None` if that takes a rule which is not permitted. The kernel rejects a system that is not guarded.
pub fn conclude(kernel: &mut Kernel, system: &System, rules: RuleSet) -> Result<Option<Theorem>> {
    let linear = &system.linear;
    let targets = |state: State| linear.row(state).iter().map(|&(_, target)| target);
    let order = components(linear.len(), targets);
    let has_loop = |state: State| targets(state).any(|target| target == state);
    let has_cycle = order.len() < linear.len() || linear.states().any(has_loop);
    if has_cycle && !rules.has(Rule::Rsp) && !rules.has(Rule::Fold) {
        return Ok(None);
    }
    let solutions = [solution(kernel, system, 0)?, solution(kernel, system, 1)?];
    if !has_cycle {
        return by_congruence(kernel, system, &solutions, &order.concat()).map(Some);
    }
    if rules.has(Rule::Rsp) {
        let named = kernel.terms.define(Rc::new(linear.clone()))?;
        return kernel.same_solutions(named, [&solutions[0], &solutions[1]]).map(Some);
    }
    let mut tree = Tree { system, nodes: Vec::new() };
    if tree.unroll(0, &mut FxHashMap::default()).is_none() {
        return Ok(None);
    }
    let [left, right] = [tree.fold(kernel, &solutions[0], 0)?, tree.fold(kernel, &solutions[1], 0)?];
    let back = kernel.symmetry(right)?;
    kernel.transitivity(left, back).map(Some)
}

/// For each equation, the theorem that one side solves it. A term that is tied to its right side only behind a prefix
/// does not solve it, but that right side does.
fn solution(kernel: &mut Kernel, system: &System, side: usize) -> Result<Vec<Theorem>> {
    let (mut equations, mut to_solution) = (Vec::new(), Vec::new());
    for ties in &system.ties {
        let [term, right] = ties[side].ends(&kernel.terms);
        let (equation, tie) = match ties[side] {
            Tie::Equal(equation) => (equation, Tie::Equal(kernel.reflexivity(term)?)),
            behind => (kernel.reflexivity(right)?, behind),
        };
        equations.push(equation);
        to_solution.push(tie);
    }
    for (state, equation) in (0..).zip(&mut equations) {
        let retargeted = retargeted(kernel, system, state, |target| to_solution[target as usize])?;
        *equation = kernel.transitivity(*equation, retargeted)?;
    }
    Ok(equations)
}

fn retargeted(kernel: &mut Kernel, system: &System, state: State, tie: impl Fn(State) -> Tie) -> Result<Theorem> {
    let mut parts = Vec::new();
    for &(label, target) in system.linear.row(state) {
        parts.push(tie(target).prefixed(kernel, label)?);
    }
    let steps = kernel.sum(&parts)?;
    kernel.beside(steps, system.constants[state as usize])
}

/// In `order`, no step leads to a later equation.
fn by_congruence(
    kernel: &mut Kernel,
    system: &System,
    solutions: &[Vec<Theorem>; 2],
    order: &[State],
) -> Result<Theorem> {
    let mut equal: FxHashMap<State, Theorem> = FxHashMap::default();
    for &state in order {
        let links = [
            solutions[0][state as usize],
            retargeted(kernel, system, state, |target| Tie::Equal(equal[&target]))?,
            kernel.symmetry(solutions[1][state as usize])?,
        ];
        equal.insert(state, kernel.chain(&links)?);
    }
    Ok(equal[&0])
}

/// The system as one term. A step leads to a later node, or back to one around it.
struct Tree<'a> {
    system: &'a System,
    nodes: Vec<Unrolled>,
}

struct Unrolled {
    state: State,
    steps: Vec<(Label, usize)>,
    is_called_back: bool,
}

impl Tree<'_> {
    fn unroll(&mut self, state: State, open: &mut FxHashMap<State, usize>) -> Option<usize> {
        if let Some(&around) = open.get(&state) {
            self.nodes[around].is_called_back = true;
            return Some(around);
        }
        let index = Some(self.nodes.len()).filter(|&index| index < MOST_UNROLLED)?;
        self.nodes.push(Unrolled { state, steps: Vec::new(), is_called_back: false });
        open.insert(state, index);
        for &(label, target) in self.system.linear.row(state) {
            let next = deep(|| self.unroll(target, open))?;
            self.nodes[index].steps.push((label, next));
        }
        open.remove(&state);
        Some(index)
    }

    /// The solution of a node equals its term, in which the nodes around it are their solutions.
    fn fold(&self, kernel: &mut Kernel, solution: &[Theorem], index: usize) -> Result<Theorem> {
        let node = &self.nodes[index];
        let mut parts = vec![kernel.reflexivity(self.system.constants[node.state as usize])?];
        for &(label, next) in &node.steps {
            let target = match next > index {
                true => deep(|| self.fold(kernel, solution, next))?,
                false => kernel.reflexivity(solution[self.nodes[next].state as usize].left())?,
            };
            parts.push(kernel.congruence(Op::Prefix(label), &[target])?);
        }
        let inside = kernel.sum(&parts)?;
        let premise = kernel.transitivity(solution[node.state as usize], inside)?;
        if !node.is_called_back {
            return Ok(premise);
        }
        let recursion = self.term(&mut kernel.terms, solution, index, &mut Vec::new());
        kernel.fold(premise, recursion)
    }

    /// `binders` are the nodes whose `rec` stands around this one, from the outside in.
    fn term(&self, terms: &mut Terms, solution: &[Theorem], index: usize, binders: &mut Vec<usize>) -> Term {
        let node = &self.nodes[index];
        binders.extend(node.is_called_back.then_some(index));
        let mut summands = vec![self.system.constants[node.state as usize]];
        for &(label, next) in &node.steps {
            let target = match binders.iter().rev().position(|&binder| binder == next) {
                Some(distance) => terms.make(Op::Bound(distance as u32), &[]),
                None if next > index => deep(|| self.term(terms, solution, next, binders)),
                None => solution[self.nodes[next].state as usize].left(),
            };
            summands.push(terms.prefix(label, target));
        }
        let body = terms.sum(summands);
        if !node.is_called_back {
            return body;
        }
        binders.pop();
        terms.make(Op::Rec, &[body])
    }
}
