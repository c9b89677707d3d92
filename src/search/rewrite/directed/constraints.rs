//! Sums of prefixes that differ only in how their constraints are cut up: Ch5, Ch6 and Ch7.

use super::toolbox::Toolbox;
use crate::search::normalize::absorb::same_steps;
use crate::search::normalize::tactics::Tactics;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::rules::Rule;
use crate::trusted::term::{Action, Constraint, FxIndexMap, Term, Terms};

/// Merging compares every two constraints of a group, so larger groups are left as they are.
const MOST_MERGED: usize = 32;

/// The action and the target that the summands of a group share. `None` for those that are no prefixes.
type Key = Option<(Action, Term)>;

fn groups(terms: &mut Terms, sum: Term) -> FxIndexMap<Key, Term> {
    let mut groups: FxIndexMap<Key, Vec<Term>> = FxIndexMap::default();
    for summand in terms.summands(sum) {
        let key = terms.step(summand).map(|(label, target)| (terms.labels.action(label), target));
        groups.entry(key).or_default().push(summand);
    }
    groups.into_iter().map(|(key, members)| (key, terms.sum(members))).collect()
}

/// Joins steps for as long as that makes the sum smaller.
pub fn merged(tools: &mut Toolbox<'_>, sum: Term) -> Result<Theorem> {
    let mut parts = Vec::new();
    for group in groups(&mut tools.kernel.terms, sum).into_values() {
        parts.push(merged_towards(tools, group, Term::ZERO)?);
    }
    tools.kernel.sum(&parts)
}

pub fn equate(tools: &mut Toolbox<'_>, sides: [Term; 2]) -> Result<Option<Theorem>> {
    let [left, right] = sides.map(|side| groups(&mut tools.kernel.terms, side));
    if left.get(&None) != right.get(&None) {
        return Ok(None);
    }
    if left.len() == right.len() {
        let mut parts = Vec::new();
        for (key, &own) in &left {
            let Some(&other) = right.get(key) else { break };
            let Some(part) = equate_groups(tools, [own, other])? else { break };
            parts.push(part);
        }
        if parts.len() == left.len() {
            return tools.kernel.sum(&parts).map(Some);
        }
    }
    if !tools.rules.has(Rule::Ch5) {
        return Ok(None);
    }
    let prefixes = [&left, &right].map(|groups| {
        let prefixes = groups.iter().filter(|(key, _)| key.is_some()).map(|(_, &group)| group);
        tools.kernel.terms.sum(prefixes)
    });
    let Some(equation) = by_covering(tools, prefixes, true)? else { return Ok(None) };
    tools.kernel.beside(equation, left.get(&None).copied().unwrap_or(Term::ZERO)).map(Some)
}

/// Merging reads best. Covering also splits steps, and always succeeds if the points are the same.
fn equate_groups(tools: &mut Toolbox<'_>, [left, right]: [Term; 2]) -> Result<Option<Theorem>> {
    let forth = merged_towards(tools, left, right)?;
    let back = merged_towards(tools, right, forth.right())?;
    if forth.right() != back.right() {
        return by_covering(tools, [left, right], false);
    }
    let back = tools.kernel.symmetry(back)?;
    tools.kernel.transitivity(forth, back).map(Some)
}

fn by_covering(tools: &mut Toolbox<'_>, [left, right]: [Term; 2], anonymous: bool) -> Result<Option<Theorem>> {
    let is_permitted = [Rule::Ch5, Rule::Ch6, Rule::Ch7].into_iter().any(|rule| tools.rules.has(rule));
    if !is_permitted || !tools.visit(left) {
        return Ok(None);
    }
    let before = tools.kernel.terms.count();
    let equation = same_steps(tools.kernel, left, right, anonymous)?;
    tools.spend(tools.kernel.terms.count() - before);
    Ok(equation.filter(|equation| equation.rules().without(tools.rules).is_empty()))
}

/// Merges within one group, and leaves alone the summands that `goal` has.
fn merged_towards(tools: &mut Toolbox<'_>, group: Term, goal: Term) -> Result<Theorem> {
    let mut theorem = tools.kernel.reflexivity(group)?;
    while theorem.right() != goal
        && let Some(merge) = one_merge(tools, theorem.right(), goal)?
    {
        let terms = &mut tools.kernel.terms;
        let used = terms.summands(merge.left());
        let rest = terms.sum(terms.summands(theorem.right()).into_iter().filter(|summand| !used.contains(summand)));
        let next = tools.kernel.beside(merge, rest)?;
        theorem = tools.kernel.transitivity(theorem, next)?;
    }
    Ok(theorem)
}

fn one_merge(tools: &mut Toolbox<'_>, group: Term, goal: Term) -> Result<Option<Theorem>> {
    let Some(steps) = tools.kernel.terms.steps(group).filter(|steps| (2..=MOST_MERGED).contains(&steps.len())) else {
        return Ok(None);
    };
    tools.spend(steps.len());
    let (may_drop, may_join) = (tools.rules.has(Rule::Ch6), tools.rules.has(Rule::Ch7));
    let kernel = &mut *tools.kernel;
    let (action, target) = (kernel.terms.labels.action(steps[0].0), steps[0].1);
    let constraints: Vec<Constraint> = steps.iter().map(|step| kernel.terms.labels.parts(step.0).0).collect();
    let (summands, kept) = (kernel.terms.summands(group), kernel.terms.summands(goal));
    let mut pairs = Vec::new();
    for (summand, &larger) in summands.iter().zip(&constraints) {
        if kept.binary_search(summand).is_err() {
            pairs.extend(constraints.iter().filter(|&&smaller| smaller != larger).map(|&smaller| (smaller, larger)));
        }
    }
    let covered = pairs.iter().find(|&&(smaller, larger)| kernel.terms.labels.includes(larger, smaller));
    if let Some(&(smaller, larger)) = covered.filter(|_| may_drop) {
        return kernel.axiom(Rule::Ch6, &[smaller.into(), larger.into(), action.into(), target.into()]).map(Some);
    }
    // Twins first: they differ in the sign of one link, and in nothing else.
    let size = |links: Constraint| kernel.terms.labels.literals(links).len();
    pairs.sort_by_key(|&(smaller, larger)| size(smaller) != size(larger));
    for (smaller, larger) in pairs.into_iter().filter(|_| may_join) {
        let labels = &mut kernel.terms.labels;
        let mut unshared = labels.literals(smaller).iter().copied().filter(|&literal| !labels.sets(larger, literal));
        let (Some(literal), None) = (unshared.next(), unshared.next()) else { continue };
        if !labels.sets(larger, literal.negated()) {
            continue;
        }
        let shared = labels.filtered(larger, |other| other != literal.negated());
        let Some(twin) = labels.with(shared, literal).filter(|&twin| twin == smaller || may_drop) else { continue };
        let (from, to) = (literal.link.from, literal.link.to);
        let joined = kernel.axiom(Rule::Ch7, &[shared.into(), from.into(), to.into(), action.into(), target.into()])?;
        if twin == smaller {
            return Ok(Some(joined));
        }
        // The smaller constraint covers the missing twin.
        let with_twin =
            kernel.axiom_reversed(Rule::Ch6, &[smaller.into(), twin.into(), action.into(), target.into()])?;
        let label = kernel.terms.labels.label(larger, action);
        let partner = kernel.terms.prefix(label, target);
        let links = [kernel.beside(with_twin, partner)?, kernel.beside(joined, with_twin.left())?];
        return kernel.chain(&links).map(Some);
    }
    Ok(None)
}
