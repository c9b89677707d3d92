//! Deciding `<=` on all topologies at once: a closed set of obligations for the kernel, or the exact set
//! of failing topologies with a replayed run on one of them.

pub mod outline;
mod solver;

use crate::search::describe::Cube;
use crate::search::linearize::Linearizer;
use crate::support::stop::Result;
use crate::trusted::kernel::Theorem;
use crate::trusted::kernel::refinement::{Claim, Obligations, Refinement, Rows};
use crate::trusted::semantics::game::Topology;
use crate::trusted::semantics::run::{self, Failure};
use crate::trusted::term::{FxIndexSet, Term};
use crate::trusted::topology::{Set, Space};
use num_bigint::BigUint;
use solver::Solver;

const MOST_CUBES_SHOWN: usize = 6;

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
    pub obligations: Obligations,
    pub expansions: Vec<Theorem>,
    pub rows: Rows,
    pub space: Space,
    /// The spec has visible actions, but no assumed topology owes any.
    pub owes_nothing: bool,
}

pub struct Counterexample {
    pub failure: Failure,
    /// Among the assumed topologies, each that meets one of these fails.
    pub formula: Vec<Cube>,
    /// And no other does.
    pub is_exact: bool,
    /// Just one topology fails.
    pub is_sole: bool,
}

pub fn decide(linearizer: &mut Linearizer<'_>, claim: &Claim) -> Result<Outcome> {
    let kernel = &*linearizer.kernel;
    let mut space = Space::new(&kernel.manager, &kernel.terms.labels, &claim.assumption)?;
    let assumed = space.assumed().clone();
    let topologies = space.count(&assumed)?;
    let mut solver = Solver::explore(linearizer, space, claim)?;
    solver.solve(linearizer)?;
    let Solver { mut space, rows, held: mut obligations, .. } = solver;
    let failing = assumed.without(&obligations[0])?;
    let count = space.count(&failing)?;
    let finding = if let Some(links) = space.sparsest(&failing) {
        let under = &claim.assumption;
        let sides = (claim.left, claim.right);
        let failure =
            run::replay(linearizer.terms(), sides, &under.constraints, under.symmetric, Topology::new(links))?;
        let harmless = space.everything().without(&assumed)?.or(&failing)?;
        let (formula, is_exact) = space.partial_cover(&failing, &harmless, MOST_CUBES_SHOWN)?;
        Finding::Fails(Box::new(Counterexample { failure, formula, is_exact, is_sole: count == BigUint::from(1u8) }))
    } else {
        obligations.retain(|_, topologies| !topologies.is_empty());
        let has_specification = claim.has_specification(linearizer.terms());
        let networks: FxIndexSet<Term> = obligations
            .keys()
            .flat_map(|&(left, right)| [Some(left), (!has_specification).then_some(right)])
            .flatten()
            .collect();
        let expansions =
            networks.into_iter().map(|term| linearizer.head_normal_form(term)).collect::<Result<Vec<Theorem>>>()?;
        let refinement = linearizer.kernel.refines(claim, &obligations, &expansions)?;
        let owes_nothing = has_specification && owes_nothing(linearizer, &mut space, &rows, &obligations)?;
        Finding::Holds(Box::new(Proof { refinement, obligations, expansions, rows, space, owes_nothing }))
    };
    Ok(Outcome { topologies, failing: count, finding })
}

fn owes_nothing(
    linearizer: &Linearizer<'_>,
    space: &mut Space,
    rows: &Rows,
    obligations: &Obligations,
) -> Result<bool> {
    let labels = &linearizer.kernel.terms.labels;
    let mut has_action = false;
    for (&(_, specification), topologies) in obligations {
        for &(label, _) in rows.of(specification).iter().filter(|step| !labels.is_tau(step.0)) {
            has_action = true;
            let owed: Set = space.meeting(labels, labels.parts(label).0)?.and(topologies)?;
            if !owed.is_empty() {
                return Ok(false);
            }
        }
    }
    Ok(has_action)
}
