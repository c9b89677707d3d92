//! Errors in the script that show only on some points. They are no steps, and never become any.

use crate::support::diagnostic::Diagnostic;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Constraint, Labels};
use std::rc::Rc;

/// On the points that meet `links`, the steps depend on an evaluation that fails.
#[derive(Clone)]
pub struct Fault {
    pub links: Constraint,
    pub error: Rc<Diagnostic>,
}

/// What comes with every list of steps. The steps exist, but they are all only on the points that meet no fault.
#[derive(Clone, Default)]
#[must_use = "the steps beside these are incomplete wherever a fault is met"]
pub struct Faults(Option<Rc<Vec<Fault>>>);

impl Fault {
    /// An error in the script as a fault on all points. Any other reason to stop is handed on.
    pub fn everywhere(stop: Stop) -> Result<Fault> {
        match stop {
            Stop::Invalid(error) => Ok(Fault { links: Constraint::EMPTY, error: error.into() }),
            other => Err(other),
        }
    }

    pub fn on(&self, links: Constraint) -> Fault {
        Fault { links, error: Rc::clone(&self.error) }
    }
}

impl Faults {
    /// Of those with the same links, the first is kept.
    pub fn new(mut faults: Vec<Fault>) -> Faults {
        if faults.is_empty() {
            return Faults::default();
        }
        faults.sort_by_key(|fault| fault.links);
        faults.dedup_by_key(|fault| fault.links);
        Faults(Some(Rc::new(faults)))
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    #[inline]
    pub fn list(&self) -> &[Fault] {
        self.0.as_deref().map_or(&[], Vec::as_slice)
    }

    pub fn are_everywhere(&self) -> bool {
        self.list().iter().any(|fault| fault.links == Constraint::EMPTY)
    }

    /// Those of `added |> t`, from those of `t`.
    pub fn restricted(&self, labels: &mut Labels, added: Constraint) -> Faults {
        let restricted = |fault: &Fault| Some(fault.on(labels.union(fault.links, added)?));
        Faults::new(self.list().iter().filter_map(restricted).collect())
    }

    /// Gives the error of the first fault whose links are met.
    #[inline]
    pub fn require_unmet(&self, mut is_met: impl FnMut(Constraint) -> Result<bool>) -> Result<()> {
        for fault in self.list() {
            if is_met(fault.links)? {
                return Err(Diagnostic::clone(&fault.error).into());
            }
        }
        Ok(())
    }

    /// For a caller that needs the steps on all points.
    pub fn require_none(&self) -> Result<()> {
        self.require_unmet(|_| Ok(true))
    }

    /// For a caller that needs no steps, and only refuses a state that is an error whatever the links.
    #[inline]
    pub fn require_not_everywhere(&self) -> Result<()> {
        self.require_unmet(|links| Ok(links == Constraint::EMPTY))
    }
}
