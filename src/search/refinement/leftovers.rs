//! The lemmas that a written refinement still needs.
//!
//! A step often has several answers, of which only some lead to a true claim. The solver tells which.

use super::pair_terms;
use crate::support::stop::Result;
use crate::trusted::kernel::refinement::{Demand, Obligations, Pair};
use crate::trusted::kernel::unfolding::{Ground, Owed, Unfolding, held};
use crate::trusted::term::{FxIndexSet, Literal, Op, Term, Terms};
use crate::trusted::topology::Set;

/// The lemmas that are offered for one answer. The next run offers more.
const MOST_CASES: usize = 12;

pub struct Leftover {
    pub sides: (Term, Term),
    /// What it assumes beside the assumption of the claim.
    pub links: Vec<Literal>,
    /// It is about the claim's own sides, because no lemma about a next state would do.
    pub is_case: bool,
}

/// `truth` has the topologies on which each pair holds. Without it, any answer is taken to be true.
pub fn leftovers(terms: &mut Terms, unfolding: Unfolding, truth: Option<&Obligations>) -> Result<Vec<Leftover>> {
    let mut finder = Finder { terms, unfolding, truth, found: Vec::new() };
    let mut stuck = finder.unfolding.sides.view_space().nothing();
    for demand in std::mem::take(&mut finder.unfolding.demands) {
        stuck = stuck.or(&finder.answer(&demand)?)?;
    }
    for owed in std::mem::take(&mut finder.unfolding.owed) {
        stuck = stuck.or(&finder.pay(&owed)?)?;
    }
    let stuck = finder.unfolding.sides.view_space().for_some_sender(&stuck)?;
    // Where the claim itself is asked for, no other lemma is needed.
    for leftover in std::mem::take(&mut finder.found) {
        let sides = &mut finder.unfolding.sides;
        if !sides.space().cube(&leftover.links)?.and(sides.topologies())?.within(&stuck)? {
            finder.found.push(leftover);
        }
    }
    let claim = finder.unfolding.sides.claim();
    let sides = (claim.left, claim.right);
    for links in finder.constraints(&stuck, &stuck, &[])? {
        finder.found.push(Leftover { sides, links, is_case: true });
    }
    Ok(finder.found)
}

struct Finder<'a> {
    terms: &'a mut Terms,
    /// Each leftover joins its grounds.
    unfolding: Unfolding,
    truth: Option<&'a Obligations>,
    found: Vec<Leftover>,
}

impl Finder<'_> {
    /// Gives the points that no lemma can answer.
    fn answer(&mut self, demand: &Demand) -> Result<Set> {
        let sides = &self.unfolding.sides;
        let mut open = demand.unanswered(sides.topologies(), &held(sides.view_space(), &self.unfolding.grounds)?)?;
        if open.is_empty() {
            return Ok(open);
        }
        let mut answers = Vec::new();
        for (allowed, next) in &demand.answers {
            answers.push((allowed.and(&self.provable(*next))?, *next));
        }
        // One lemma is better than several. Waiting is the first answer, and giving up is preferred, as in the paper.
        for index in (0..answers.len()).rev().filter(|_| self.truth.is_some()) {
            if open.within(&answers[index].0)? {
                answers.swap(0, index);
                break;
            }
        }
        let links = self.terms.labels.literals(self.terms.labels.parts(demand.step.0).0).to_vec();
        for (serves, next) in answers {
            self.ask_for(next, &open.and(&serves)?, &links)?;
            open = open.without(&serves)?;
        }
        Ok(open)
    }

    /// Gives the points on which no lemma can pay.
    fn pay(&mut self, owed: &Owed) -> Result<Set> {
        let mut unpaid = owed.unpaid(&self.unfolding.grounds)?;
        for payment in &owed.payments {
            let serves = payment.exists.and(&self.provable(payment.next))?;
            self.ask_for(payment.next, &unpaid.and(&serves)?, &[])?;
            unpaid = unpaid.without(&serves)?;
        }
        Ok(unpaid)
    }

    /// Where a new lemma about the pair would be true, and could be cited.
    fn provable(&mut self, pair: Pair) -> Set {
        let nowhere = self.unfolding.sides.view_space().nothing();
        let Some(grounds) = self.unfolding.grounds.get(&pair) else { return nowhere };
        let is_claim = grounds.iter().any(|ground| ground.premise.is_none());
        let (left, right) = pair_terms(self.terms, &self.unfolding.sides, pair);
        let mut subterms = FxIndexSet::from_iter([left, right]);
        self.terms.add_subterms(&mut subterms);
        // A deferred term is known by its place in the script, so a copy of its text is another term.
        if is_claim || subterms.iter().any(|&term| matches!(self.terms.op(term), Op::Deferred(_) | Op::Faulty(_))) {
            return nowhere;
        }
        match self.truth {
            Some(truth) => truth.get(&pair).cloned().unwrap_or(nowhere),
            None => self.unfolding.sides.topologies().clone(),
        }
    }

    /// Adds lemmas about the pair for these points, which a step with these links needs.
    fn ask_for(&mut self, pair: Pair, points: &Set, links: &[Literal]) -> Result<()> {
        if points.is_empty() {
            return Ok(());
        }
        let needed = self.unfolding.sides.view_space().for_some_sender(points)?;
        let true_on = if self.truth.is_some() { self.provable(pair) } else { needed.clone() };
        let sides = pair_terms(self.terms, &self.unfolding.sides, pair);
        for links in self.constraints(&needed, &true_on, links)? {
            let topologies = self.unfolding.sides.space().cube(&links)?;
            self.unfolding
                .grounds
                .entry(pair)
                .or_default()
                .push(Ground { premise: Some(self.found.len()), topologies });
            self.found.push(Leftover { sides, links, is_case: false });
        }
        Ok(())
    }

    /// Constraints that cover `needed` and stay within `true_on`. The links of the step come first, then those
    /// with the paths that a summand of the spec names, and then any.
    fn constraints(&mut self, needed: &Set, true_on: &Set, links: &[Literal]) -> Result<Vec<Vec<Literal>>> {
        if needed.is_empty() {
            return Ok(Vec::new());
        }
        let (labels, sides) = (&self.terms.labels, &mut self.unfolding.sides);
        let links: Vec<Literal> = links.iter().copied().filter(|literal| literal.link.from.is_known()).collect();
        let mut candidates = vec![links.clone()];
        if sides.claim().has_specification(self.terms) {
            let conditions = sides.right().row(0).iter().map(|&(summand, _)| labels.literals(labels.parts(summand).0));
            candidates.extend(conditions.map(|condition| [&links, condition].concat()));
        }
        let space = sides.space();
        let harmless = space.everything().without(space.assumed())?.or(true_on)?;
        let (mut chosen, mut rest) = (Vec::new(), needed.clone());
        for candidate in candidates {
            let topologies = space.cube(&candidate)?;
            if topologies.meets(&rest)? && topologies.within(&harmless)? {
                rest = rest.without(&topologies)?;
                chosen.push(candidate);
            }
        }
        chosen.extend(space.partial_cover(&rest, &harmless, MOST_CASES)?.0);
        Ok(chosen)
    }
}
