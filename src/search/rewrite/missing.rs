//! The rules that a failed step lacks.
//!
//! The rules of a first proof are cut down until each is needed. Fewer may still do, if they are others. So the search
//! collects *obstacles*, sets of rules without which all others do not suffice, and tries the smallest set that has a
//! rule of each.

use super::directed::Directed;
use super::quick::{directed_work, prove_quickly};
use super::saturate;
use super::task::{Derived, Permitted};
use crate::support::progress::Progress;
use crate::support::stop::Result;
use crate::trusted::kernel::Kernel;
use crate::trusted::rules::{Rule, RuleSet};
use crate::trusted::term::{FxIndexSet, Term};

/// Another set is sought only with up to this many rules.
const MOST_RULES: usize = 7;
/// Past this, no other set is sought, and the directed search alone cuts down the one in hand.
const MOST_NODES: usize = 40_000;
/// What a try costs, beside the e-nodes of one that fails.
const NODES_PER_TRY: usize = 100;

/// A least set of further rules with which the quick search succeeds. It starts from the `likely` ones.
pub fn missing_rules(
    kernel: &mut Kernel,
    sides: [Term; 2],
    permitted: &Permitted,
    likely: RuleSet,
    progress: &dyn Progress,
) -> Option<RuleSet> {
    let mut subterms = FxIndexSet::from_iter(sides);
    kernel.terms.add_subterms(&mut subterms);
    let mut search = Search {
        kernel,
        sides,
        permitted,
        progress,
        nodes_per_try: NODES_PER_TRY + subterms.len(),
        nodes: 0,
        failed: vec![permitted.rules],
    };
    let first = search.used_of(likely).or_else(|| search.used_of(RuleSet::all()))?;
    // The directed search expands all that differs, where one rule might have done.
    let by_saturation = if count(first) > 1 { search.used_by_saturation() } else { None };
    let mut best = search.cut_down(by_saturation.filter(|&other| count(other) < count(first)).unwrap_or(first));
    let mut obstacles = Vec::new();
    while count(best) > 1 && search.nodes < MOST_NODES {
        let Some(guess) =
            (0..count(best).min(MOST_RULES + 1)).find_map(|most| one_of_each(&obstacles, RuleSet::NONE, most))
        else {
            break;
        };
        if let Some(used) = search.used_of(guess) {
            best = used;
            break;
        }
        let Some(obstacle) = search.obstacle_to(guess) else { break };
        obstacles.push(obstacle);
    }
    (!best.is_empty()).then_some(best)
}

fn only(rule: Rule) -> RuleSet {
    RuleSet::NONE.with(rule)
}

fn count(rules: RuleSet) -> usize {
    rules.iter().count()
}

/// `chosen` and at most `more` other rules, such that each obstacle has one of them.
fn one_of_each(obstacles: &[RuleSet], chosen: RuleSet, more: usize) -> Option<RuleSet> {
    let Some(obstacle) = obstacles.iter().find(|&&obstacle| obstacle.without(chosen) == obstacle) else {
        return Some(chosen);
    };
    obstacle.iter().find_map(|rule| one_of_each(obstacles, chosen.with(rule), more.checked_sub(1)?))
}

struct Search<'a> {
    kernel: &'a mut Kernel,
    sides: [Term; 2],
    permitted: &'a Permitted,
    progress: &'a dyn Progress,
    nodes_per_try: usize,
    nodes: usize,
    failed: Vec<RuleSet>,
}

impl Search<'_> {
    /// Those of the `added` rules that a proof uses, if there is one.
    fn used_of(&mut self, added: RuleSet) -> Option<RuleSet> {
        let rules = self.permitted.rules.union(added);
        if self.failed.contains(&rules) {
            return None;
        }
        self.nodes += self.nodes_per_try;
        let wider = Permitted { rules, lemmas: self.permitted.lemmas.clone() };
        match self.prove(&wider) {
            Ok(Some(derived)) => return Some(derived.theorem.rules().without(self.permitted.rules)),
            Ok(None) => {}
            // A hint is not worth meeting a limit again.
            Err(_) => self.nodes = MOST_NODES,
        }
        self.failed.push(rules);
        None
    }

    fn prove(&mut self, permitted: &Permitted) -> Result<Option<Derived>> {
        if self.nodes >= MOST_NODES {
            let work = directed_work(self.kernel, self.sides);
            return Directed { permitted, heads: &[], work, progress: self.progress }.prove(self.kernel, self.sides);
        }
        let search = prove_quickly(self.kernel, self.sides, permitted, self.progress)?;
        self.nodes += search.as_ref().err().map_or(0, |stuck| stuck.nodes);
        Ok(search.ok())
    }

    fn used_by_saturation(&mut self) -> Option<RuleSet> {
        let all = Permitted { rules: RuleSet::all(), lemmas: self.permitted.lemmas.clone() };
        let derived = saturate::prove(self.kernel, self.sides, &all, saturate::SMALL, self.progress).ok()?.ok()?;
        self.used_of(derived.theorem.rules())
    }

    /// The last rules are left out first, so that those of the paper stay rather than the general laws.
    fn cut_down(&mut self, mut rules: RuleSet) -> RuleSet {
        for &rule in Rule::ALL.iter().rev() {
            if rules.has(rule) {
                rules = self.used_of(rules.without(only(rule))).unwrap_or(rules);
            }
        }
        rules
    }

    /// One that has no rule of `guess`, which does not suffice. It takes a rule from each proof until none is found.
    fn obstacle_to(&mut self, guess: RuleSet) -> Option<RuleSet> {
        let mut obstacle = RuleSet::NONE;
        while let Some(used) = self.used_of(RuleSet::all().without(obstacle)) {
            obstacle = obstacle.with(used.without(guess).iter().next().filter(|_| self.nodes < MOST_NODES)?);
        }
        // A smaller obstacle rules out more guesses.
        for rule in obstacle.iter() {
            let fewer = obstacle.without(only(rule));
            if self.nodes < MOST_NODES && !fewer.is_empty() && self.used_of(RuleSet::all().without(fewer)).is_none() {
                obstacle = fewer;
            }
        }
        Some(obstacle)
    }
}
