//! The terms that one use of a rule leads to. The matcher works here on a graph in which nothing is united.

use super::compiled::Effort;
use super::graph::{self, Graph, World};
use super::rewrites;
use super::task::{Derived, Permitted};
use super::trail::Step;
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::term::{Op, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};
use std::rc::Rc;

/// What it costs to make one step, in steps of matching.
const WORK_PER_STEP: usize = 4;

pub struct Neighbours<'k> {
    graph: Graph<'k>,
    /// Instances that are tried as they are, in both directions, by the first summand that they rewrite.
    given: FxHashMap<Term, Vec<Step>>,
    known: FxHashMap<Term, Rc<[Step]>>,
}

impl<'k> Neighbours<'k> {
    /// `nodes` bounds the work, as it does that of a saturation.
    pub fn new(
        kernel: &'k mut Kernel,
        sides: [Term; 2],
        permitted: &'k Permitted,
        (effort, nodes): (Effort, usize),
        progress: &'k dyn Progress,
    ) -> Neighbours<'k> {
        let mut graph = Graph::new(World::new(kernel, permitted, progress)).with_explanations_enabled();
        graph::set_goal(&mut graph, sides);
        rewrites::load(&mut graph, permitted);
        let limit = graph.analysis.size() + nodes;
        graph.analysis.begin(effort, limit);
        Neighbours { graph, given: FxHashMap::default(), known: FxHashMap::default() }
    }

    pub fn terms(&mut self) -> &mut Terms {
        &mut self.graph.analysis.kernel.terms
    }

    pub fn is_spent(&self) -> bool {
        self.graph.analysis.is_spent()
    }

    pub fn give(&mut self, instance: &Rc<Derived>) {
        let forward = Step::of(Rc::clone(instance));
        for step in [forward.reversed(), forward] {
            if let Some(&first) = self.terms().summands(step.from).first() {
                self.given.entry(first).or_default().push(step);
            }
        }
    }

    /// The steps from each of the terms, as far as the work reaches.
    pub fn steps_from(&mut self, batch: &[Term]) -> Result<Vec<Step>> {
        batch.iter().for_each(|&term| _ = graph::add(&mut self.graph, term));
        self.graph.analysis.view = Rc::new(graph::view(&self.graph));
        let steps = batch.iter().flat_map(|&term| self.anywhere_in(term).to_vec()).collect();
        self.graph.analysis.fault.take().map_or(Ok(steps), Err)
    }

    fn anywhere_in(&mut self, term: Term) -> Rc<[Step]> {
        if let Some(known) = self.known.get(&term) {
            return Rc::clone(known);
        }
        let mut steps = self.at_the_top(term);
        let (op, operands) = (self.terms().op(term), self.terms().children(term).to_vec());
        for (index, &operand) in operands.iter().enumerate() {
            for inner in deep(|| self.anywhere_in(operand)).iter() {
                if self.graph.analysis.spend(WORK_PER_STEP + operands.len() / 2) {
                    steps.push(inner.inside(self.terms(), op, &operands, index));
                }
            }
        }
        let mut targets = FxHashSet::from_iter([term]);
        steps.retain(|step| targets.insert(step.to));
        Rc::clone(self.known.entry(term).or_insert(steps.into()))
    }

    /// The steps that rewrite the whole term, or some of its summands.
    fn at_the_top(&mut self, term: Term) -> Vec<Step> {
        let summands = self.terms().summands(term);
        let mut candidates: Vec<Step> =
            summands.iter().filter_map(|summand| self.given.get(summand)).flatten().cloned().collect();
        for instance in rewrites::instances_at(&mut self.graph.analysis, term) {
            let forward = Step::of(Rc::new(instance));
            candidates.extend([forward.reversed(), forward]);
        }
        let terms = self.terms();
        let mut steps = Vec::new();
        for step in candidates {
            let rewritten = terms.summands(step.from);
            if step.from == term {
                steps.push(step);
            } else if !rewritten.is_empty() && rewritten.iter().all(|part| summands.binary_search(part).is_ok()) {
                let rest = terms.sum(summands.iter().copied().filter(|part| rewritten.binary_search(part).is_err()));
                steps.push(step.inside(terms, Op::Sum, &[step.from, rest], 0));
            }
        }
        steps
    }
}
