//! Exploring a small network beside a proof by induction. A slip that keeps a protocol from starting leaves it few
//! states, and all that its invariant ever meets can then be seen.

use super::scenes::Scenes;
use crate::search::induction::invariant::needs_paths;
use crate::support::limits::{Budget, FEW_VALUES};
use crate::support::progress::Progress;
use crate::trusted::coverage::Subject;
use crate::trusted::linear::{self, Action, StageKind};
use crate::trusted::property::{Model, Occurrences};
use crate::trusted::theory::Theory;
use std::cell::Cell;
use std::sync::Arc;

/// `any_size` is explored on so many. With more, the topologies that have a path would take too long.
const ADDRESSES: usize = 4;
const MOST_ADDRESSES: usize = 6;
const MOST_CHOICES: u128 = 16;
const MOST_STATES: usize = 500;
/// Steps, and decision nodes gone through.
const MOST_WORK: u64 = 50_000;

pub struct Census {
    pub addresses: usize,
    pub occurrences: Occurrences,
}

/// Ends a search whose few states have many steps.
#[derive(Default)]
struct Allowance {
    is_spent: Cell<bool>,
}

/// `None` unless it is soon complete.
pub fn take(theory: &Arc<Theory>, index: usize, budget: Budget) -> Option<Census> {
    let most = if needs_paths(theory, &theory.lemmas[index]) { ADDRESSES } else { MOST_ADDRESSES };
    if theory.program.declarations.addresses.len() > most || has_wide_sum(theory, index) {
        return None;
    }
    let theory = Scenes::new(theory, index).with_at_least(ADDRESSES);
    let choices = Some(theory.lemmas[index].instances()).filter(|&count| count <= MOST_CHOICES)?;
    let mut occurrences = Occurrences::default();
    for choice in 0..choices as usize {
        let subject = Subject::new(&theory, index, choice);
        let mut model = Model::new(&subject, budget.with_most_states(MOST_STATES)).ok()?;
        let topologies = model.space().everything();
        let examination = model.examine(&topologies, &Allowance::default()).ok().filter(|own| own.limit.is_none())?;
        occurrences.add(&examination.occurrences);
    }
    Some(Census { addresses: theory.program.declarations.addresses.len(), occurrences })
}

/// Whether a node chooses among many values, other than by receiving them. One state may then have too many steps.
fn has_wide_sum(theory: &Theory, index: usize) -> bool {
    let Ok(network) = linear::network(&theory.program, theory.lemmas[index].sides[0]) else { return true };
    let paths = network.places.iter().flat_map(|place| &place.paths);
    let mut stages = paths.filter(|path| !matches!(path.action, Action::Receive(_))).flat_map(|path| &path.stages);
    stages.any(|stage| matches!(stage.kind, StageKind::Choose(binders) if binders.size() > FEW_VALUES))
}

impl Progress for Allowance {
    fn report(&self, _: &'static str, _: usize, transitions: usize) {
        self.is_spent.update(|is_spent| is_spent || transitions as u64 > MOST_WORK);
    }

    fn report_diagrams(&self, nodes: u64) {
        self.is_spent.update(|is_spent| is_spent || nodes > MOST_WORK);
    }

    fn is_wanted(&self) -> bool {
        !self.is_spent.get()
    }
}
