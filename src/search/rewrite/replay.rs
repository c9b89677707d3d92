//! From egg's explanation, in its shared tree form, to a kernel theorem.

use super::graph::{Graph, Node, Reason};
use super::join::join;
use super::task::Derived;
use super::trail::Trail;
use crate::support::stack::deep;
use crate::support::stop::{Rejection, Result};
use crate::trusted::kernel::Theorem;
use crate::trusted::term::{FxIndexMap, FxIndexSet, Op, Term};
use egg::{Id, TreeTerm};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

pub fn replay(graph: &mut Graph<'_>, ends: [Id; 2]) -> Result<(Derived, Trail)> {
    let mut replayer =
        Replayer { graph, trail: Trail::default(), lemmas: FxIndexSet::default(), congruences: FxHashMap::default() };
    let explanation = replayer.graph.explain_id_equivalence(ends[0], ends[1]);
    let start = replayer.graph.analysis.term(ends[0]);
    let theorem = replayer.theorem(&explanation.explanation_trees, start)?;
    Ok((Derived { theorem, lemmas: replayer.lemmas.into_iter().collect() }, replayer.trail))
}

/// Equations between sums of summands. `join` finds the order in which to use them.
#[derive(Default)]
struct Moves {
    equations: FxIndexMap<(Term, Term), Theorem>,
    reasons: FxHashSet<usize>,
}

struct Replayer<'a, 'k> {
    graph: &'a mut Graph<'k>,
    trail: Trail,
    lemmas: FxIndexSet<Rc<str>>,
    /// By the address of a step, which is kept alive beside its theorem.
    congruences: FxHashMap<*const TreeTerm<Node>, (Rc<TreeTerm<Node>>, Theorem)>,
}

impl Replayer<'_, '_> {
    fn theorem(&mut self, steps: &[Rc<TreeTerm<Node>>], start: Term) -> Result<Theorem> {
        let mut moves = Moves::default();
        let end = deep(|| self.gather(steps, start, &mut moves))?;
        let equations: Vec<Theorem> = moves.equations.into_values().filter(|equation| !equation.is_trivial()).collect();
        join(self.graph.analysis.kernel, &mut self.trail, [start, end], &equations)
    }

    /// Collects what the steps use outside all operators but `+`, and gives the term that they end in.
    fn gather(&mut self, steps: &[Rc<TreeTerm<Node>>], start: Term, moves: &mut Moves) -> Result<Term> {
        let mut current = start;
        // Congruences in a row are one move, which points to the newer term as the rules do.
        let mut inside: Option<Theorem> = None;
        for step in steps.iter().skip(1) {
            let rule = step.forward_rule.or(step.backward_rule);
            if rule.is_none() && step.node.op != Op::Sum {
                let next = self.congruence(step)?;
                let kernel = &mut *self.graph.analysis.kernel;
                inside = Some(inside.map_or(Ok(next), |so_far| self.trail.transitivity(kernel, so_far, next))?);
                current = next.right();
                continue;
            }
            self.add_towards_newer(inside.take(), moves)?;
            current = match rule {
                Some(name) => {
                    let ends = self.reason(name.as_str().parse().map_err(|_| Rejection::Mismatch)?, moves)?;
                    self.graph.analysis.term(ends[usize::from(step.forward_rule.is_some())])
                }
                None => {
                    let mut ends = Vec::new();
                    for (steps, &child) in step.child_proofs.iter().zip(&step.node.children) {
                        ends.push(deep(|| self.gather(steps, self.graph.analysis.term(child), moves))?);
                    }
                    self.graph.analysis.kernel.terms.sum(ends)
                }
            };
        }
        self.add_towards_newer(inside, moves)?;
        Ok(current)
    }

    fn add_towards_newer(&mut self, equation: Option<Theorem>, moves: &mut Moves) -> Result<()> {
        let Some(mut equation) = equation else { return Ok(()) };
        let world = &mut self.graph.analysis;
        if world.id(equation.left()) > world.id(equation.right()) {
            equation = self.trail.symmetry(world.kernel, equation)?;
        }
        moves.equations.insert((equation.left(), equation.right()), equation);
        Ok(())
    }

    fn reason(&mut self, index: usize, moves: &mut Moves) -> Result<[Id; 2]> {
        let (ends, reason) = self.graph.analysis.reasons[index].clone();
        match reason {
            _ if !moves.reasons.insert(index) => {}
            Reason::Equation(derived) => {
                self.lemmas.extend(derived.lemmas.iter().cloned());
                let theorem = self.trail.used(&derived);
                moves.equations.insert((theorem.left(), theorem.right()), theorem);
            }
            // Each pair was equal before this union, so its explanation does not lead back here.
            Reason::Sums(pairs) => {
                for &[first, second] in pairs.iter() {
                    let explanation = self.graph.explain_id_equivalence(first, second);
                    deep(|| self.gather(&explanation.explanation_trees, self.graph.analysis.term(first), moves))?;
                }
            }
        }
        Ok(ends)
    }

    fn congruence(&mut self, step: &Rc<TreeTerm<Node>>) -> Result<Theorem> {
        if let Some(&(_, known)) = self.congruences.get(&Rc::as_ptr(step)) {
            return Ok(known);
        }
        let mut premises = Vec::new();
        for (steps, &child) in step.child_proofs.iter().zip(&step.node.children) {
            premises.push(self.theorem(steps, self.graph.analysis.term(child))?);
        }
        let theorem = self.trail.congruence(self.graph.analysis.kernel, step.node.op, &premises)?;
        self.congruences.insert(Rc::as_ptr(step), (Rc::clone(step), theorem));
        Ok(theorem)
    }
}
