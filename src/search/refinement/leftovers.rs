//! The lemmas that a written refinement still needs.
//!
//! A step often has several answers, of which only some lead to a true claim. The solver tells which.
//!
//! A lemma is asked for only if those of the script do not cover what is needed, so asking again and again comes to an
//! end: there are finitely many pairs of states and topologies.

use super::pair_terms;
use crate::support::stop::Result;
use crate::trusted::kernel::premises::{Ground, Source};
use crate::trusted::kernel::refinement::{Demand, Obligations, Pair};
use crate::trusted::kernel::unfolding::{Owed, Payment, Unfolding};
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

/// How the lemma in hand stands to a claim of the script that is no proved premise of it.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Standing {
    /// It cites that one, which cites it back.
    OnCycle,
    /// It cites that one, which has yet to be proved.
    Awaited,
    NotCited,
}

#[derive(Default)]
pub struct Missing {
    pub lemmas: Vec<Leftover>,
    /// The numbers of the claims that are to be cited too.
    pub citations: FxIndexSet<usize>,
}

/// The assumed claims of the unfolding are those of the script, each with its standing. `open` has the topologies on
/// which the proof fails, and `truth` those on which each pair holds. Without it, any answer is taken to be true.
pub fn leftovers(
    terms: &mut Terms,
    unfolding: Unfolding,
    standings: &[Standing],
    open: &Set,
    truth: Option<&Obligations>,
) -> Result<Missing> {
    let mut finder = Finder::new(terms, unfolding, standings, open, truth)?;
    let mut stuck = finder.unfolding.sides.view_space().nothing();
    for demand in std::mem::take(&mut finder.unfolding.demands) {
        stuck = stuck.or(&finder.answer(&demand)?)?;
    }
    for owed in std::mem::take(&mut finder.unfolding.owed) {
        stuck = stuck.or(&finder.pay(&owed)?)?;
    }
    let stuck = finder.unfolding.sides.view_space().for_some_sender(&stuck)?;
    // Where the claim itself is asked for, no other lemma is needed.
    for leftover in std::mem::take(&mut finder.missing.lemmas) {
        let sides = &mut finder.unfolding.sides;
        if !sides.space().cube(&leftover.links)?.and(sides.topologies())?.within(&stuck)? {
            finder.missing.lemmas.push(leftover);
        }
    }
    let claim = finder.unfolding.sides.claim();
    let sides = (claim.left, claim.right);
    for links in finder.constraints(&stuck, &stuck, &[])? {
        finder.missing.lemmas.push(Leftover { sides, links, is_case: true });
    }
    Ok(finder.missing)
}

struct Finder<'a> {
    terms: &'a mut Terms,
    unfolding: Unfolding,
    standings: &'a [Standing],
    open: Set,
    truth: Option<&'a Obligations>,
    /// Where each pair is cited, or has been asked for.
    held: Obligations,
    /// The same, without the claim itself and its cycle, which need not come nearer to an owed action.
    paying: Obligations,
    missing: Missing,
}

impl<'a> Finder<'a> {
    fn new(
        terms: &'a mut Terms,
        unfolding: Unfolding,
        standings: &'a [Standing],
        open: &Set,
        truth: Option<&'a Obligations>,
    ) -> Result<Finder<'a>> {
        let is_cited =
            |source: Source| !matches!(source, Source::Assumed(claim) if standings[claim] == Standing::NotCited);
        let pays = |source: Source| match source {
            Source::Itself => false,
            Source::Proved(_) => true,
            Source::Assumed(claim) => standings[claim] == Standing::Awaited,
        };
        let union = |grounds: &[Ground], counts: &dyn Fn(Source) -> bool| {
            let mut counted = grounds.iter().filter(|ground| counts(ground.source));
            counted.try_fold(unfolding.sides.view_space().nothing(), |all, ground| all.or(&ground.topologies))
        };
        let open = open.and(unfolding.sides.topologies())?.without(&union(&unfolding.cases, &pays)?)?;
        let (mut held, mut paying) = (Obligations::default(), Obligations::default());
        for (&pair, grounds) in &unfolding.grounds {
            held.insert(pair, union(grounds, &is_cited)?);
            paying.insert(pair, union(grounds, &pays)?);
        }
        Ok(Finder { terms, unfolding, standings, open, truth, held, paying, missing: Missing::default() })
    }

    /// Gives the points that no lemma can answer.
    fn answer(&mut self, demand: &Demand) -> Result<Set> {
        let mut open = demand.unanswered(&self.open, &self.held)?;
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
        let mut unpaid = owed.due.and(&self.open)?;
        let payments = owed.payments.iter().filter(|payment| self.held.contains_key(&payment.next));
        let payments: Vec<&Payment> = payments.collect();
        for payment in &payments {
            let accepted = if payment.is_silent { &self.paying } else { &self.held };
            unpaid = unpaid.without(&payment.exists.and(&accepted[&payment.next])?)?;
        }
        for payment in &payments {
            let serves = payment.exists.and(&self.provable(payment.next))?.without(&self.held[&payment.next])?;
            self.ask_for(payment.next, &unpaid.and(&serves)?, &[])?;
            unpaid = unpaid.without(&serves)?;
        }
        // What is left to the cycle is for another of its lemmas to pay.
        for payment in payments {
            if !self.is_claim(payment.next) {
                unpaid = unpaid.without(&payment.exists.and(&self.held[&payment.next])?)?;
            }
        }
        Ok(unpaid)
    }

    fn is_claim(&self, pair: Pair) -> bool {
        self.unfolding.grounds_of(pair).iter().any(|ground| ground.source == Source::Itself)
    }

    /// Where a new lemma about the pair would be true, and could be cited.
    fn provable(&mut self, pair: Pair) -> Set {
        let nowhere = self.unfolding.sides.view_space().nothing();
        if !self.held.contains_key(&pair) || self.is_claim(pair) {
            return nowhere;
        }
        let (left, right) = pair_terms(self.terms, &self.unfolding.sides, pair);
        let mut subterms = FxIndexSet::from_iter([left, right]);
        self.terms.add_subterms(&mut subterms);
        // A deferred term is known by its place in the script, so a copy of its text is another term.
        if subterms.iter().any(|&term| matches!(self.terms.op(term), Op::Deferred(_) | Op::Faulty(_))) {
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
        if self.cite_for(pair, &needed)? {
            return Ok(());
        }
        let true_on = if self.truth.is_some() { self.provable(pair) } else { needed.clone() };
        let sides = pair_terms(self.terms, &self.unfolding.sides, pair);
        for links in self.constraints(&needed, &true_on, links)? {
            let topologies = self.unfolding.sides.space().cube(&links)?;
            self.hold(pair, &topologies)?;
            self.missing.lemmas.push(Leftover { sides, links, is_case: false });
        }
        Ok(())
    }

    /// Cites lemmas of the script about the pair, if they cover all that is needed. Gives whether they do.
    fn cite_for(&mut self, pair: Pair, needed: &Set) -> Result<bool> {
        let (mut rest, mut chosen) = (needed.clone(), Vec::new());
        for Ground { source, topologies } in self.unfolding.grounds_of(pair) {
            if let Source::Assumed(claim) = *source
                && self.standings[claim] == Standing::NotCited
                && rest.meets(topologies)?
            {
                if needed.within(topologies)? {
                    chosen.clear();
                }
                rest = rest.without(topologies)?;
                chosen.push((claim, topologies.clone()));
            }
        }
        for (claim, topologies) in chosen.into_iter().filter(|_| rest.is_empty()) {
            self.hold(pair, &topologies)?;
            self.missing.citations.insert(claim);
        }
        Ok(rest.is_empty())
    }

    fn hold(&mut self, pair: Pair, topologies: &Set) -> Result<()> {
        for pairs in [&mut self.held, &mut self.paying] {
            pairs[&pair] = pairs[&pair].or(topologies)?;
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
