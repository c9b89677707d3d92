//! The equations that a recursive argument lacks: those of one side, for terms of the other, or else the first steps of the
//! terms that have no equation. They are proved, and the argument is tried with them.

use super::blocks::{Blocks, Leeway};
use super::equations::{Equations, is_expanded};
use super::graph::{Graph, ROOTS};
use super::solve::Argument;
use crate::search::equivalence::{Decision, Tie, decide_readably};
use crate::search::normalize::Normalizer;
use crate::search::rewrite::{Citation, Permitted, optional};
use crate::support::progress::Progress;
use crate::support::stack::deep;
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexMap, FxIndexSet, Label, State, Term, Terms};

const MOST_EQUATIONS: usize = 48;
const MOST_STATES: usize = 4096;

#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Equation {
    pub sides: [Term; 2],
    /// Its sign is `=`, not `~`.
    pub rooted: bool,
}

/// What completes an argument.
#[derive(Default)]
pub struct Completion {
    pub equations: Vec<Equation>,
    pub rules: RuleSet,
}

/// For closed sides that are equal. Further rules are named only if no equations will do without them.
pub fn completion(
    kernel: &mut Kernel,
    sides: [Term; 2],
    permitted: &Permitted,
    progress: &dyn Progress,
) -> Result<Option<Completion>> {
    let draft = Draft { sides, permitted: permitted.clone(), added: Vec::new(), progress };
    let mut drafts = Vec::new();
    for complete in [Draft::with_solutions, Draft::with_expansions] {
        let mut draft = draft.clone();
        complete(&mut draft, kernel)?;
        drafts.extend((1..=MOST_EQUATIONS).contains(&draft.added.len()).then_some(draft));
    }
    drafts.sort_by_key(|draft| draft.added.len());
    let mut with_rules = None;
    for draft in drafts {
        match (Argument { permitted: &draft.permitted, heads: &[], progress }).rules_to_add(kernel, sides)? {
            Some(rules) if rules.is_empty() => return Ok(Some(Completion { equations: draft.added, rules })),
            Some(rules) => _ = with_rules.get_or_insert(Completion { equations: draft.added, rules }),
            None => {}
        }
    }
    Ok(with_rules)
}

#[derive(Clone)]
struct Draft<'a> {
    sides: [Term; 2],
    /// With the added equations as lemmas.
    permitted: Permitted,
    added: Vec<Equation>,
    progress: &'a dyn Progress,
}

impl Draft<'_> {
    /// Proves the equation as a lemma without `by` would be, with `=` if that holds.
    fn add(&mut self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<()> {
        for rooted in [true, false] {
            if let Decision::Equal(theorem) =
                decide_readably(&mut Normalizer::new(kernel, self.progress), sides, rooted)?
            {
                self.permitted.lemmas.push(Citation { name: "".into(), theorem, is_behind_prefix: !rooted });
                self.added.push(Equation { sides, rooted });
                break;
            }
        }
        Ok(())
    }

    fn with_expansions(&mut self, kernel: &mut Kernel) -> Result<()> {
        loop {
            let (expansions, before) = (self.expansions(kernel)?, self.added.len());
            if before + expansions.len() > MOST_EQUATIONS {
                return Ok(());
            }
            for expansion in expansions {
                if self.added.iter().all(|known| known.sides != expansion) {
                    self.add(kernel, expansion)?;
                }
            }
            if self.added.len() == before {
                return Ok(());
            }
        }
    }

    /// Of the terms without an equation that only one side reaches.
    fn expansions(&self, kernel: &mut Kernel) -> Result<Vec<[Term; 2]>> {
        let mut equations = Equations::new(kernel, &self.permitted, &[], self.progress)?;
        let subjects = equations.subjects();
        let graph = Graph::explore(&mut equations, self.sides, &subjects, MOST_STATES)?;
        let [left, right] = ROOTS.map(|root| graph.reached_from(root));
        let nodes = left.symmetric_difference(&right).map(|&state| graph.node(state));
        let stuck: FxIndexSet<Term> = nodes.filter(|node| !node.rest.is_empty()).map(|node| node.term).collect();
        let mut expansions = Vec::new();
        for term in stuck.into_iter().filter(|_| graph.is_whole) {
            let Some(head) = optional(equations.kernel().step(term, None))? else { continue };
            let mut steps = equations.kernel().terms.steps(head.right()).unwrap_or_default();
            for (_, target) in &mut steps {
                *target = graph.state_of(&mut equations, *target)?.map_or(*target, |state| graph.node(state).term);
            }
            expansions.push([term, equations.kernel().terms.sum_of_steps(steps)]);
        }
        Ok(expansions)
    }

    fn with_solutions(&mut self, kernel: &mut Kernel) -> Result<()> {
        let Some(mut guesser) = Guesser::new(kernel, self)? else { return Ok(()) };
        let lacking = guesser.lacking(&mut kernel.terms);
        if lacking.len() <= MOST_EQUATIONS {
            for sides in lacking {
                self.add(kernel, sides)?;
            }
        }
        Ok(())
    }
}

/// Guesses a solution, among the states of one side, for each equation of the other: the specification.
struct Guesser {
    written: Graph,
    /// Which side that is.
    specification: usize,
    twins: [State; 2],
    /// For each written state, its class by the operational rules.
    class_of: Vec<u32>,
    /// The best term of each class, with its written state if it has one.
    members: FxIndexMap<u32, Solution>,
    solutions: FxIndexMap<State, Solution>,
    /// Solutions, each with the state whose equation it must meet.
    wanted: FxIndexSet<(Solution, State)>,
}

type Solution = (Term, Option<State>);

impl Guesser {
    fn new(kernel: &mut Kernel, draft: &Draft<'_>) -> Result<Option<Guesser>> {
        let mut equations = Equations::new(kernel, &draft.permitted, &[], draft.progress)?;
        let subjects = equations.subjects();
        let written = Graph::explore(&mut equations, draft.sides, &subjects, MOST_STATES)?;
        let [Some(left), Some(right)] =
            [written.state_of(&mut equations, draft.sides[0])?, written.state_of(&mut equations, draft.sides[1])?]
        else {
            return Ok(None);
        };
        let reached = ROOTS.map(|root| written.reached_from(root));
        let stuck = |side: usize| reached[side].iter().filter(|&&state| !written.node(state).rest.is_empty()).count();
        let specification = usize::from(stuck(1) <= stuck(0));
        let terms: Vec<Term> = written.states().map(|state| written.node(state).term).collect();

        let by_step = Permitted { rules: RuleSet::NONE.with(Rule::Step), lemmas: Vec::new() };
        let mut equations = Equations::new(kernel, &by_step, &[], draft.progress)?;
        let mut real = Graph::explore(&mut equations, draft.sides, &terms, MOST_STATES)?;
        let mut states = Vec::new();
        for &term in &terms {
            states.extend(real.state_of(&mut equations, term)?);
        }
        let candidates = real.reached_from(states[1 - specification]);
        real.remove_clusters(kernel)?;
        let leeway = Leeway { constraints: true, inert_steps: true };
        let Some(blocks) = Blocks::refined(kernel, &real, leeway)? else { return Ok(None) };

        // A term that has an equation already is best, and then one that needs no `~`.
        let as_written = |state: State| states.iter().rposition(|&own| own == state).map(|own| own as State);
        let mut candidates = Vec::from_iter(candidates.into_iter().map(|state| (state, as_written(state))));
        candidates.sort_by_key(|&(state, own)| {
            let has_equation = own.is_some_and(|own| subjects.contains(&written.node(own).term));
            let node = real.node(state);
            let is_waiting = node.steps.iter().any(|&step| blocks.is_inert(&kernel.terms.labels, state, step));
            (!has_equation, is_waiting, matches!(node.tie, Tie::Behind(_)))
        });
        let mut members = FxIndexMap::default();
        for (state, own) in candidates {
            members.entry(blocks.of(state)).or_insert((real.node(state).term, own));
        }
        Ok(Some(Guesser {
            written,
            specification,
            twins: [left, right],
            class_of: states.into_iter().map(|state| blocks.of(state)).collect(),
            members,
            solutions: FxIndexMap::default(),
            wanted: FxIndexSet::default(),
        }))
    }

    /// Stops once there are too many. Empty if the specification lacks an equation itself.
    fn lacking(&mut self, terms: &mut Terms) -> FxIndexSet<[Term; 2]> {
        let (specification, other) = (self.specification, 1 - self.specification);
        let term = self.written.node(ROOTS[other]).term;
        self.solutions.insert(self.twins[specification], (term, Some(self.twins[other])));
        self.wanted.insert(((term, Some(ROOTS[other])), ROOTS[specification]));
        let (mut lacking, mut unmet, mut next) = (FxIndexSet::default(), Vec::new(), 0);
        while lacking.len() <= MOST_EQUATIONS {
            // The cited equations name solutions too, so all of them are followed before any is guessed.
            while let Some(&((term, own), state)) = self.wanted.get_index(next) {
                next += 1;
                if term != self.written.node(state).term && !own.is_some_and(|own| self.follow(own, state)) {
                    unmet.insert(0, (term, state));
                }
            }
            let Some((term, state)) = unmet.pop() else { break };
            if !is_expanded(terms, self.written.node(state).form) {
                return FxIndexSet::default();
            }
            lacking.insert([term, self.right_side(terms, state)]);
        }
        lacking
    }

    /// Whether the two equations have the same steps. If so, their targets are wanted.
    fn follow(&mut self, own: State, state: State) -> bool {
        let [solution, equation] = [own, state].map(|state| self.written.node(state));
        let kind = |&(label, target): &(Label, State)| (label, self.class_of[target as usize]);
        let [own_kinds, kinds] = [solution, equation].map(|node| FxIndexSet::from_iter(node.steps.iter().map(kind)));
        if own_kinds != kinds || solution.rest != equation.rest {
            return false;
        }
        for step in solution.steps.iter() {
            for &(_, next) in equation.steps.iter().filter(|other| kind(other) == kind(step)) {
                let solution = (self.written.node(step.1).term, Some(step.1));
                self.solutions.entry(next).or_insert(solution);
                self.wanted.insert((solution, next));
            }
        }
        true
    }

    /// The right side of an equation of the specification, with a solution for each of its names.
    fn right_side(&mut self, terms: &mut Terms, state: State) -> Term {
        let node = self.written.node(state).clone();
        let mut summands = node.rest.to_vec();
        for &(label, next) in node.steps.iter() {
            let own = self.written.node(next);
            let member = self.members.get(&self.class_of[next as usize]);
            let target = match self.solutions.get(&next).or(member).copied() {
                _ if is_expanded(terms, own.term) && own.term == own.form => deep(|| self.right_side(terms, next)),
                Some(solution) if is_expanded(terms, own.form) => {
                    self.solutions.insert(next, solution);
                    self.wanted.insert((solution, next));
                    solution.0
                }
                _ => own.term,
            };
            summands.push(terms.prefix(label, target));
        }
        terms.sum(summands)
    }
}
