//! What a written refinement cites, looked up by its sides.
//!
//! On one topology, terms that are strongly bisimilar have the same steps into such terms, so `<=` cannot tell them
//! apart. An equation of a weaker grade may drop a `tau` step that exists on some topologies only.

use super::{Theorem, require};
use crate::support::stop::{Rejection, Result};
use crate::trusted::rules::Grade;
use crate::trusted::semantics::claim::Claim;
use crate::trusted::term::linear::components;
use crate::trusted::term::{FxIndexSet, Label, Op, Term, Terms};
use crate::trusted::topology::{Set, Space};
use rustc_hash::FxHashMap;

/// The claim of a lemma that was proved. Only the judge makes one.
pub struct Premise(pub(in crate::trusted) Claim);

/// The proved lemmas that a refinement cites.
#[derive(Default)]
pub struct Cited {
    pub refinements: Vec<Premise>,
    pub equations: Vec<Theorem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Source {
    /// The claim in hand.
    Itself,
    /// By its place among the cited refinements.
    Proved(usize),
    /// A claim that is not proved yet, by the number that it was given.
    Assumed(usize),
}

/// Why a pair holds on some topologies.
#[derive(Clone)]
pub struct Ground {
    pub source: Source,
    pub topologies: Set,
}

pub struct Premises<'a> {
    /// By `key`.
    claims: FxHashMap<[Term; 2], Vec<(Source, &'a Claim)>>,
    /// For each side of an equation, one of the terms that the equations make equal to it. `0` stands for itself.
    representatives: FxHashMap<Term, Term>,
    /// The places of the equations, by the representative of their sides.
    equations: FxHashMap<Term, Vec<usize>>,
    /// A sum of prefixes that an equation gives for a term.
    expansions: FxHashMap<Term, Term>,
}

#[cfg(test)]
impl Premise {
    pub fn assumed(claim: Claim) -> Premise {
        Premise(claim)
    }
}

impl<'a> Premises<'a> {
    pub fn new(
        terms: &mut Terms,
        cited: &'a Cited,
        assumed: impl IntoIterator<Item = (usize, &'a Claim)>,
    ) -> Result<Premises<'a>> {
        let mut premises = Premises::of_equations(terms, &cited.equations)?;
        let proved = cited.refinements.iter().enumerate().map(|(place, premise)| (Source::Proved(place), &premise.0));
        for (source, claim) in proved.chain(assumed.into_iter().map(|(number, claim)| (Source::Assumed(number), claim)))
        {
            require(claim.store == terms.id(), Rejection::IllSorted)?;
            let key = premises.key(terms, claim, [claim.left, claim.right])?;
            // The instances of a family may all state one claim.
            let known = premises.claims.entry(key).or_default();
            if known.iter().all(|(_, other)| *other != claim) {
                known.push((source, claim));
            }
        }
        Ok(premises)
    }

    fn of_equations(terms: &mut Terms, theorems: &[Theorem]) -> Result<Premises<'a>> {
        let mut pairs = Vec::new();
        for (place, theorem) in theorems.iter().enumerate() {
            require(theorem.store == terms.id(), Rejection::IllSorted)?;
            require(theorem.grade == Grade::Strong, Rejection::NotStrong)?;
            let sides = [theorem.left, theorem.right];
            require(sides.iter().all(|&side| terms.openness(side) == 0), Rejection::IllSorted)?;
            let mut equal = vec![sides];
            // That is how `~` is stated. A strong equation matches the one step with the other.
            if sides.iter().all(|&side| terms.op(side) == Op::Prefix(Label::TAU)) {
                equal.push(sides.map(|side| terms.children(side)[0]));
            }
            for [left, right] in equal {
                pairs.push((place, unfolded(terms, left)?, unfolded(terms, right)?));
            }
        }
        let representatives = representatives(pairs.iter().map(|&(_, left, right)| [left, right]));
        let (mut equations, mut expansions) = (FxHashMap::<Term, Vec<usize>>::default(), FxHashMap::default());
        for (place, left, right) in pairs {
            equations.entry(representatives[&left]).or_default().push(place);
            if terms.is_head_normal(right) {
                expansions.entry(left).or_insert(right);
            } else if terms.is_head_normal(left) {
                expansions.entry(right).or_insert(left);
            }
        }
        Ok(Premises { claims: FxHashMap::default(), representatives, equations, expansions })
    }

    /// The claim, with each network for which an equation gives a sum of prefixes replaced by that.
    pub(super) fn expanded(&self, terms: &mut Terms, claim: &Claim) -> Result<Claim> {
        let has_specification = claim.has_specification(terms);
        let mut expanded =
            |side: Term| -> Result<Term> { Ok(self.expansions.get(&unfolded(terms, side)?).copied().unwrap_or(side)) };
        let right = if has_specification { claim.right } else { expanded(claim.right)? };
        Ok(Claim { left: expanded(claim.left)?, right, ..claim.clone() })
    }

    /// What pairs that count as the same have in common, for the sides of `claim` or states that they reach.
    /// Equations are about networks, so they leave a spec alone.
    pub(super) fn key(&self, terms: &mut Terms, claim: &Claim, [left, right]: [Term; 2]) -> Result<[Term; 2]> {
        let (left, right) = (unfolded(terms, left)?, unfolded(terms, right)?);
        let representative = |side: Term| self.representatives.get(&side).copied().unwrap_or(side);
        Ok([representative(left), if claim.has_specification(terms) { right } else { representative(right) }])
    }

    /// The places of the equations about a key.
    pub(super) fn equations_about(&self, key: [Term; 2]) -> impl Iterator<Item = usize> {
        key.into_iter().filter_map(|side| self.equations.get(&side)).flatten().copied()
    }

    /// Those with this key that are read as `claim` is, each with the topologies of the claim's space that meet its
    /// own assumption.
    pub(super) fn about(&self, terms: &Terms, claim: &Claim, space: &mut Space, key: [Term; 2]) -> Result<Vec<Ground>> {
        let mut grounds = Vec::new();
        for &(source, premise) in self.claims.get(&key).into_iter().flatten() {
            // One sum of prefixes can be a spec or a network, and only `0` means the same as both.
            let is_same_kind =
                key[1] == Term::ZERO || premise.has_specification(terms) == claim.has_specification(terms);
            if !is_same_kind || premise.assumption.lossy != claim.assumption.lossy {
                continue;
            }
            let mut topologies = space.assumed().clone();
            for &constraint in &premise.assumption.constraints {
                topologies = topologies.and(&space.meeting(&terms.labels, constraint)?)?;
            }
            if premise.assumption.symmetric {
                topologies = topologies.and(&space.symmetric_topologies()?)?;
            }
            grounds.push(Ground { source, topologies });
        }
        Ok(grounds)
    }
}

/// For each term, the first of those that the pairs connect it with. `0` comes before all.
fn representatives(pairs: impl Iterator<Item = [Term; 2]>) -> FxHashMap<Term, Term> {
    let (mut sides, mut neighbours) = (FxIndexSet::from_iter([Term::ZERO]), vec![Vec::new()]);
    for pair in pairs {
        let [left, right] = pair.map(|side| sides.insert_full(side).0);
        neighbours.resize(sides.len(), Vec::new());
        neighbours[left].push(right as u32);
        neighbours[right].push(left as u32);
    }
    let mut representatives = FxHashMap::default();
    for class in components(sides.len(), |side| neighbours[side as usize].iter().copied()) {
        representatives.extend(class.iter().map(|&side| (sides[side as usize], sides[class[0] as usize])));
    }
    representatives
}

/// A name and its definition are the same side.
fn unfolded(terms: &mut Terms, mut term: Term) -> Result<Term> {
    while let Op::Name(_) = terms.op(term) {
        term = terms.definition(term)?;
    }
    terms.opened(term, &mut FxHashMap::default())
}
