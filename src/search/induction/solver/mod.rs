//! The built-in solver. Nothing here is trusted: its refutations go to the checker.
//!
//! It finds a model of the formulas without their quantifiers, adds instances that the model misses, and starts again.
//!
//! | File | Job |
//! |---|---|
//! | `clauses` | Formulas as clauses of the SAT solver, batsat |
//! | `theories`, `addresses`, `simplex`, `ratio` | Equality and arithmetic, while the SAT solver runs |
//! | `model`, `ground` | Models, and the lemmas on functions and integers that they call for |
//! | `triggers`, `instances` | Instances of quantified formulas |
//! | `trim`, `refutation` | The part of the search that the checker has to see |

mod addresses;
mod clauses;
mod ground;
mod instances;
mod model;
mod ratio;
mod refutation;
mod simplex;
mod theories;
mod triggers;
mod trim;

pub use ground::{Ground, prefix};
pub use model::{Arguments, Element, Model};
pub use theories::Fuel;

use crate::support::limits::Budget;
use crate::trusted::induction::checker::Refutation;
use crate::trusted::induction::logic::{Flaw, Problem};
use instances::Instantiator;

/// `None` if there is no refutation, or none within so much work. The result depends on nothing else.
pub fn refute(problem: &Problem, work: u64, budget: Budget) -> Option<Refutation> {
    search(problem, Fuel::new(work, budget)).ok()
}

fn search(problem: &Problem, fuel: Fuel) -> Result<Refutation, Flaw> {
    let (mut ground, mut instantiator) = (Ground::new(problem, fuel)?, Instantiator::default());
    while let Some(model) = ground.solve()? {
        if !instantiator.round(&mut ground, &model)? {
            return Err(Flaw::Unfinished);
        }
    }
    refutation::write(problem, &ground.clauses)
}
