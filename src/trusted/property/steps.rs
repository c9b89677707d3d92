//! A set of steps, with its arguments evaluated.

use crate::support::stop::Result;
use crate::trusted::term::{Action, MessageSet, Terms, Value};
use crate::trusted::theory::Program;
use crate::trusted::theory::data_code::StepsItem;

pub struct StepSet {
    /// The steps of the network that it holds are the union of these.
    items: Vec<Item>,
    pub changes: Changes,
}

enum Item {
    Any,
    Tau,
    Selected(MessageSet),
    Difference(StepSet, StepSet),
}

/// Three kinds of change to the topology, which share no step. `Move` is all three.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Changes {
    pub link_down: bool,
    pub link_up: bool,
    /// No link changes, or several do.
    pub other: bool,
}

impl Changes {
    pub const ALL: Changes = Changes { link_down: true, link_up: true, other: true };

    pub fn is_empty(self) -> bool {
        self == Changes::default()
    }

    /// Whether the two have a kind in common.
    pub fn meet(self, other: Changes) -> bool {
        self.link_down && other.link_down || self.link_up && other.link_up || self.other && other.other
    }

    /// The same steps, read from their targets to their sources.
    pub fn reversed(self) -> Changes {
        Changes { link_down: self.link_up, link_up: self.link_down, ..self }
    }
}

impl StepSet {
    /// `values` are those of the variables in scope.
    pub fn new(program: &Program, terms: &mut Terms, items: &[StepsItem], values: &[Value]) -> Result<StepSet> {
        let mut set = StepSet { items: Vec::new(), changes: Changes::default() };
        for item in items {
            match item {
                StepsItem::Any => set.items.push(Item::Any),
                StepsItem::Tau => set.items.push(Item::Tau),
                StepsItem::Selected(selected, _) => {
                    set.items.push(Item::Selected(program.selection(terms, selected, values)?))
                }
                StepsItem::Move => set.changes = Changes::ALL,
                StepsItem::LinkDown => set.changes.link_down = true,
                StepsItem::LinkUp => set.changes.link_up = true,
                StepsItem::Difference(first, second) => {
                    let first = StepSet::new(program, terms, first, values)?;
                    let second = StepSet::new(program, terms, second, values)?;
                    set.changes.link_down |= first.changes.link_down && !second.changes.link_down;
                    set.changes.link_up |= first.changes.link_up && !second.changes.link_up;
                    set.changes.other |= first.changes.other && !second.changes.other;
                    set.items.push(Item::Difference(first, second));
                }
            }
        }
        Ok(set)
    }

    /// Whether it may hold a step of the network.
    pub fn has_actions(&self) -> bool {
        !self.items.is_empty()
    }

    #[inline]
    pub fn has(&self, terms: &Terms, action: Action) -> bool {
        self.items.iter().any(|item| match item {
            Item::Any => true,
            Item::Tau => action == Action::Tau,
            Item::Selected(set) => terms.selects(*set, action),
            Item::Difference(first, second) => first.has(terms, action) && !second.has(terms, action),
        })
    }
}
