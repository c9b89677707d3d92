//! The order of the attempts: few states before many, and a strong proof before a weaker one.

use super::blocks::{Blocks, Leeway};
use super::conclude::conclude;
use super::equations::Equations;
use super::graph::Graph;
use super::pairs::Pairing;
use crate::search::normalize::tactics::Tactics;
use crate::search::rewrite::{Derived, Permitted, optional};
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::kernel::{Kernel, Theorem};
use crate::trusted::rules::{Grade, Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Kind, Op, State, Term};

/// The sides may share a part whose states never end, so they are first compared on their first states.
const STATES: [usize; 3] = [64, 512, 4096];
/// A name may call itself inside an operator, so the descent into operands need not end by itself.
const MOST_DESCENTS: usize = 16;
/// What it may take to conclude from equations. A hint does without the first ones if it can.
const CONCLUDING: [Rule; 7] = [Rule::Ch5, Rule::Cluster, Rule::T2, Rule::Ch7, Rule::Ch6, Rule::Unfold, Rule::Rsp];

#[derive(Clone, Copy)]
pub struct Argument<'a> {
    pub permitted: &'a Permitted,
    /// Head normal forms that need not be derived again.
    pub heads: &'a [Theorem],
    pub progress: &'a dyn Progress,
}

pub enum Outcome {
    Proved(Derived),
    /// Both sides solve a system that has other solutions too.
    Unguarded,
    Unsolved,
}

impl Argument<'_> {
    /// Whether the rules hold one that concludes from recursive equations.
    pub fn is_named_by(rules: RuleSet) -> bool {
        [Rule::Rsp, Rule::Fold, Rule::Cluster].into_iter().any(|rule| rules.has(rule))
    }

    pub fn prove(self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<Outcome> {
        self.prove_within(kernel, sides, &mut FxIndexSet::default())
    }

    /// `entered` are the pairs whose operands have been tried.
    fn prove_within(
        self,
        kernel: &mut Kernel,
        sides: [Term; 2],
        entered: &mut FxIndexSet<[Term; 2]>,
    ) -> Result<Outcome> {
        let outcome = self.solve(kernel, sides)?;
        if matches!(outcome, Outcome::Proved(_)) {
            return Ok(outcome);
        }
        // A weak equation may have hidden a strong one, which guards more and lets Cluster apply.
        let mut strong = self.permitted.clone();
        strong.lemmas.retain(|lemma| lemma.theorem.grade() == Grade::Strong && !lemma.is_behind_prefix);
        if strong.lemmas.len() < self.permitted.lemmas.len()
            && let proved @ Outcome::Proved(_) = (Argument { permitted: &strong, ..self }).solve(kernel, sides)?
        {
            return Ok(proved);
        }
        Ok(self.in_operands(kernel, sides, entered)?.map_or(outcome, Outcome::Proved))
    }

    /// A least set of further rules that conclude from the equations at hand, if there is one.
    pub fn rules_to_add(self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<Option<RuleSet>> {
        let mut suffices = |added: RuleSet| -> Result<bool> {
            let wider = Permitted { rules: self.permitted.rules.union(added), lemmas: self.permitted.lemmas.clone() };
            Ok(Argument { permitted: &wider, ..self }.prove(kernel, sides)?.derived().is_some())
        };
        let mut added = RuleSet::from_iter(CONCLUDING).without(self.permitted.rules);
        if !suffices(added)? {
            return Ok(None);
        }
        for rule in CONCLUDING {
            let fewer = added.without(RuleSet::NONE.with(rule));
            if fewer != added && suffices(fewer)? {
                added = fewer;
            }
        }
        Ok(Some(added))
    }

    /// For sides with one operator at their root. Behind a prefix, `solve` has looked already.
    fn in_operands(
        self,
        kernel: &mut Kernel,
        sides: [Term; 2],
        entered: &mut FxIndexSet<[Term; 2]>,
    ) -> Result<Option<Derived>> {
        if entered.len() == MOST_DESCENTS || !entered.insert(sides) {
            return Ok(None);
        }
        let mut equations = Equations::new(kernel, self.permitted, &[], self.progress)?;
        let opened = [equations.opened(sides[0])?, equations.opened(sides[1])?];
        let [left, right] = opened.map(Theorem::right);
        let op = kernel.terms.op(left);
        if op != kernel.terms.op(right) || matches!(op, Op::Sum | Op::Rec) || op.arity() == Some(0) {
            return Ok(None);
        }
        let (mut parts, mut lemmas) = (Vec::new(), FxIndexSet::default());
        for index in 0..kernel.terms.children(left).len() {
            let operands = [left, right].map(|side| kernel.terms.child(side, index));
            let part = if operands[0] == operands[1] {
                Some(Derived { theorem: kernel.reflexivity(operands[0])?, lemmas: Vec::new() })
            } else if !operands.iter().all(|&operand| kernel.terms.is(Kind::Network, operand)) {
                None
            } else if op.is_prefix() {
                self.in_operands(kernel, operands, entered)?
            } else {
                self.prove_within(kernel, operands, entered)?.derived()
            };
            let Some(part) = part else { return Ok(None) };
            parts.push(part.theorem);
            lemmas.extend(part.lemmas);
        }
        let Some(middle) = optional(kernel.congruence(op, &parts))? else { return Ok(None) };
        let links = [opened[0], middle, kernel.symmetry(opened[1])?];
        Ok(Some(Derived { theorem: kernel.chain(&links)?, lemmas: lemmas.into_iter().collect() }))
    }

    fn solve(self, kernel: &mut Kernel, sides: [Term; 2]) -> Result<Outcome> {
        let mut equations = Equations::new(kernel, self.permitted, self.heads, self.progress)?;
        let mut attempts = Attempts { rules: self.permitted.rules, is_unguarded: false };
        for most in STATES {
            let graph = Graph::explore(&mut equations, sides, &[], most)?;
            let is_whole = graph.is_whole;
            let twins = [graph.state_of(&mut equations, sides[0])?, graph.state_of(&mut equations, sides[1])?];
            let twins = [twins[0].ok_or(Rejection::Mismatch)?, twins[1].ok_or(Rejection::Mismatch)?];
            if let Some(theorem) = attempts.all(equations.kernel(), graph, twins)? {
                return Ok(Outcome::Proved(Derived { theorem, lemmas: equations.cited() }));
            }
            if is_whole {
                break;
            }
        }
        Ok(if attempts.is_unguarded { Outcome::Unguarded } else { Outcome::Unsolved })
    }
}

impl Outcome {
    pub fn derived(self) -> Option<Derived> {
        if let Outcome::Proved(derived) = self { Some(derived) } else { None }
    }
}

struct Attempts {
    rules: RuleSet,
    is_unguarded: bool,
}

impl Attempts {
    fn all(&mut self, kernel: &mut Kernel, mut graph: Graph, twins: [State; 2]) -> Result<Option<Theorem>> {
        let rules = self.rules;
        let strong = Leeway { constraints: rules.has(Rule::Ch6) || rules.has(Rule::Ch7), inert_steps: false };
        let branching = Leeway { inert_steps: rules.has(Rule::T2), ..strong };
        let mut found = self.with_blocks(kernel, &graph, &Blocks::single(&graph), twins)?;
        if found.is_none() {
            found = self.with_leeway(kernel, &graph, strong, twins)?;
        }
        if found.is_none() && (rules.has(Rule::Cluster) || branching != strong) {
            if rules.has(Rule::Cluster) {
                graph.remove_clusters(kernel)?;
            }
            found = self.with_leeway(kernel, &graph, branching, twins)?;
        }
        if found.is_none() && rules.has(Rule::Ch5) && graph.add_anonymous_sends(kernel)? {
            found = self.with_leeway(kernel, &graph, branching, twins)?;
        }
        Ok(found)
    }

    /// Constraints are cut up only if they must be.
    fn with_leeway(
        &mut self,
        kernel: &mut Kernel,
        graph: &Graph,
        leeway: Leeway,
        twins: [State; 2],
    ) -> Result<Option<Theorem>> {
        for constraints in [false, true].into_iter().filter(|&needed| leeway.constraints || !needed) {
            if let Some(blocks) = Blocks::refined(kernel, graph, Leeway { constraints, ..leeway })?
                && let Some(theorem) = self.with_blocks(kernel, graph, &blocks, twins)?
            {
                return Ok(Some(theorem));
            }
        }
        Ok(None)
    }

    fn with_blocks(
        &mut self,
        kernel: &mut Kernel,
        graph: &Graph,
        blocks: &Blocks,
        twins: [State; 2],
    ) -> Result<Option<Theorem>> {
        let Some(system) = (Pairing { kernel, graph, blocks, rules: self.rules }).system(twins)? else {
            return Ok(None);
        };
        match conclude(kernel, &system, self.rules) {
            Err(Stop::Rejected(Rejection::Unguarded)) => {
                self.is_unguarded = true;
                Ok(None)
            }
            outcome => outcome,
        }
    }
}
