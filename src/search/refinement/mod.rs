//! Deciding `<=` on all topologies at once: a closed set of obligations for the kernel, or the exact set
//! of failing topologies with a replayed run on one of them.

pub mod leftovers;
pub mod outline;
pub mod run;
pub mod solver;
pub mod written;

use crate::search::describe::FailingTopologies;
use crate::search::normalize::Normalizer;
use crate::support::limits::Budgeted;
use crate::support::stop::{Result, Stop};
use crate::trusted::kernel::Theorem;
use crate::trusted::kernel::refinement::{Obligations, Pair, Refinement, Sides, WrittenObligations};
use crate::trusted::semantics::claim::Claim;
use crate::trusted::semantics::game::{Failure, Game};
use crate::trusted::term::{FxIndexSet, Term, Terms};
use crate::trusted::topology::Topology;
use num_bigint::BigUint;
use run::Run;

pub enum AtOnce {
    Decided(Outcome),
    /// With how many decision nodes there were for each state.
    TooLarge {
        nodes_per_state: usize,
    },
}

pub struct Outcome {
    /// How many meet the assumption.
    pub topologies: BigUint,
    pub failing: BigUint,
    pub finding: Finding,
}

pub enum Finding {
    Holds(Box<Proof>),
    Fails(Box<Counterexample>),
}

pub struct Proof {
    pub refinement: Refinement,
    pub sides: Sides,
    pub obligations: Obligations,
    /// Empty if the steps came from the operational rules.
    pub expansions: Vec<Theorem>,
    /// The right side is a spec, and no assumed topology owes any action.
    pub owes_nothing: bool,
}

pub struct Counterexample {
    pub failure: Failure,
    pub run: Run,
    pub topologies: FailingTopologies,
}

/// The terms of a pair. The first state of each side is written as in the claim.
pub fn pair_terms(terms: &mut Terms, sides: &Sides, (left, right): Pair) -> (Term, Term) {
    let left = if left == 0 { sides.claim().left } else { sides.left().states().term(terms, left) };
    (left, if right == 0 { sides.claim().right } else { sides.right().states().term(terms, right) })
}

/// On all topologies at once, unless that takes more than `most_states`, or than the budget allows.
pub fn decide(normalizer: &mut Normalizer<'_>, claim: &Claim, most_states: usize) -> Result<AtOnce> {
    let mut sides = normalizer.kernel.sides(claim)?;
    let assumed = sides.topologies().clone();
    let topologies = sides.space().count(&assumed)?;
    let progress = normalizer.progress;
    let solved = normalizer.terms().within_states(most_states, |terms| solver::solve(terms, &mut sides, progress));
    let mut obligations = match solved {
        Err(stop) if stop.is_about_size() => {
            let nodes_per_state = sides.space().nodes() / sides.left().size().0.max(1);
            return Ok(AtOnce::TooLarge { nodes_per_state });
        }
        solved => solved?,
    };
    let failing = assumed.without(&obligations[0])?;
    let count = sides.space().count(&failing)?;
    if let Some(topology) = sides.space().sparsest(&failing) {
        let described = sides.space().describe_failing(&failing, true)?;
        drop((sides, obligations));
        let finding = Finding::Fails(counterexample(normalizer.terms(), claim, topology, described)?);
        return Ok(AtOnce::Decided(Outcome { topologies, failing: count, finding }));
    }
    obligations.retain(|_, topologies| !topologies.is_empty());
    let mut expansions = Vec::new();
    if !obligations.is_empty() && normalizer.suits_axioms(obligations.len()) {
        let written = written_out(normalizer.terms(), &sides, &obligations);
        expansions = expansions_of(normalizer, claim, &written)?;
        if !expansions.is_empty() {
            sides = normalizer.kernel.expanded_sides(claim, &expansions)?;
            obligations = sides.numbered(normalizer.terms(), &written)?;
        }
    }
    let refinement = normalizer.kernel.refines(&mut sides, &obligations)?;
    let owes_nothing = owes_nothing(normalizer.terms(), &mut sides, &obligations)?;
    let proof = Proof { refinement, sides, obligations, expansions, owes_nothing };
    Ok(AtOnce::Decided(Outcome { topologies, failing: count, finding: Finding::Holds(Box::new(proof)) }))
}

/// The head normal form of each network in the obligations. None, if one has a fault that `under` rules out.
fn expansions_of(normalizer: &mut Normalizer<'_>, claim: &Claim, written: &WrittenObligations) -> Result<Vec<Theorem>> {
    let has_specification = claim.has_specification(normalizer.terms());
    let networks = written.keys().flat_map(|&(left, right)| [Some(left), (!has_specification).then_some(right)]);
    let mut expansions = Vec::new();
    for term in networks.flatten().collect::<FxIndexSet<Term>>() {
        match normalizer.first_steps(term) {
            Err(Stop::Invalid(_)) => return Ok(Vec::new()),
            expansion => expansions.push(expansion?),
        }
    }
    Ok(expansions)
}

/// The claim fails on `topology`, which is one of `topologies`.
pub fn counterexample(
    terms: &mut Terms,
    claim: &Claim,
    topology: Topology,
    topologies: FailingTopologies,
) -> Result<Box<Counterexample>> {
    let (failure, game) = Game::refute(terms, claim, topology)?;
    let run = run::shortest_to_fault(terms, &failure, &game)?;
    Ok(Box::new(Counterexample { failure, run, topologies }))
}

/// A side of the claim may be a name, which a step leads back to only in its unfolded form. Both forms are given.
fn written_out(terms: &mut Terms, sides: &Sides, obligations: &Obligations) -> WrittenObligations {
    let root = (sides.claim().left, sides.claim().right);
    let mut written = WrittenObligations::default();
    for (&(left, right), topologies) in obligations {
        let lefts = [Some(sides.left().states().term(terms, left)), (left == 0).then_some(root.0)];
        let rights = [Some(sides.right().states().term(terms, right)), (right == 0).then_some(root.1)];
        for left in lefts.into_iter().flatten().rev() {
            written.extend(rights.into_iter().flatten().rev().map(|right| ((left, right), topologies.clone())));
        }
    }
    written
}

pub fn owes_nothing(terms: &Terms, sides: &mut Sides, obligations: &Obligations) -> Result<bool> {
    if !sides.claim().has_specification(terms) {
        return Ok(false);
    }
    let labels = &terms.labels;
    for (&(_, specification), topologies) in obligations {
        for (label, _) in sides.right().row(specification).to_vec() {
            if !labels.is_tau(label) && sides.space().meeting(labels, labels.parts(label).0)?.meets(topologies)? {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
