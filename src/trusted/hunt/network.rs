//! The steps of a state on one topology.

use crate::support::stop::{Rejection, Result, require};
use crate::trusted::coverage::Subject;
use crate::trusted::property::{Changes, StepSet};
use crate::trusted::semantics::compose::{Answer, Composer, Filter, Parts};
use crate::trusted::semantics::game::OnTopology;
use crate::trusted::semantics::skeleton::Skeleton;
use crate::trusted::semantics::{Joint, Semantics};
use crate::trusted::term::{Label, Labels, Link, Message, Query, Selection, Step, Term, Terms};
use crate::trusted::topology::{Assumption, Topology};
use std::rc::Rc;
use std::sync::Arc;

/// Listing the steps of a point is given up after so many tests of a label, and eight for each pair of parts.
const MOST_LABELS_TESTED: usize = 2000;

/// A state, by its parts, with a topology.
#[derive(Clone, Copy)]
pub struct Point<'a> {
    pub parts: &'a [Term],
    pub topology: &'a Topology,
}

/// The left side of a claim, in one store.
pub struct Network {
    pub semantics: Semantics,
    skeleton: Skeleton,
    start: Vec<Term>,
    assumption: Assumption,
}

impl Network {
    pub fn new(subject: &Subject, terms: &mut Terms) -> Result<Network> {
        let declarations = &subject.theory.program.declarations;
        require(Arc::ptr_eq(declarations, &terms.signature.declarations), Rejection::OtherClaim)?;
        let claim = subject.claim(terms)?;
        require(terms.openness(claim.left) == 0 && !terms.has_variable(claim.left), Rejection::IllSorted)?;
        let opened = terms.opened(claim.left, &mut Default::default())?;
        let (skeleton, start) = Skeleton::of(terms, opened);
        Ok(Network { semantics: Semantics::default(), skeleton, start, assumption: claim.assumption })
    }

    pub fn skeleton(&self) -> &Skeleton {
        &self.skeleton
    }

    pub fn start(&self) -> &[Term] {
        &self.start
    }

    pub fn assumption(&self) -> &Assumption {
        &self.assumption
    }

    /// Gives the error of a part that is one whatever the links.
    pub fn require_evaluable(&mut self, terms: &mut Terms, parts: &[Term]) -> Result<()> {
        parts.iter().try_for_each(|&part| self.semantics.steps(terms, part, Query::Own)?.1.require_not_everywhere())
    }

    /// Where the steps of the network that are in `steps` lead. `None` if they are too many to list.
    pub fn targets(&mut self, terms: &mut Terms, steps: &StepSet, point: Point<'_>) -> Result<Option<Vec<Vec<Term>>>> {
        if !steps.has_actions() {
            return Ok(Some(Vec::new()));
        }
        let on_topology = OnTopology { topology: point.topology, is_lossy: self.assumption.lossy };
        let filter = &mut Rationed { on_topology, left: Some(MOST_LABELS_TESTED + 8 * point.parts.len().pow(2)) };
        let (skeleton, joint) = (&self.skeleton, &mut Joint::new(&self.skeleton));
        let faults =
            Composer { terms, skeleton, parts: &mut self.semantics, filter, state: point.parts, joint }.all_steps()?;
        // The filter has left only the faults that the point meets.
        faults.require_none()?;
        let wanted = joint.iter().filter(|&(label, _)| steps.has(terms, terms.labels.action(label)));
        Ok(filter.left.map(|_| wanted.map(|(_, parts)| parts.to_vec()).collect()))
    }

    /// The one kind of change that leads from a topology to another. Both meet `under`.
    pub fn change(&self, before: &Topology, after: &Topology) -> Changes {
        let is_counted = |link: &&Link| link.from < link.to || link.from > link.to && !self.assumption.symmetric;
        let only_in = |own: &Topology, other: &Topology| {
            own.links().iter().filter(is_counted).filter(|link| !other.has(link.from, link.to)).count()
        };
        let counts = (only_in(before, after), only_in(after, before));
        let (link_down, link_up) = (counts == (1, 0), counts == (0, 1));
        Changes { link_down, link_up, other: !link_down && !link_up }
    }
}

/// The labels of the steps between two states on a topology. Under `is_lossy` they have only links that are up.
/// A step that is listed exists, whatever faults lie beside it.
pub fn labels_between(
    terms: &mut Terms,
    semantics: &mut Semantics,
    [source, target]: [Term; 2],
    topology: &Topology,
    is_lossy: bool,
) -> Result<Vec<Label>> {
    let (skeleton, state) = &Skeleton::of(terms, source);
    let Some(wanted) = &skeleton.parts_of(terms, target) else { return Ok(Vec::new()) };
    let parts = &mut Towards { semantics, wanted, kept: Vec::new() };
    let (filter, joint) = (&mut OnTopology { topology, is_lossy }, &mut Joint::new(skeleton));
    _ = Composer { terms, skeleton, parts, filter, state, joint }.all_steps()?;
    let labels = joint.iter().filter(|(_, reached)| reached == wanted).map(|(label, _)| label);
    Ok(labels.map(|label| if is_lossy { terms.labels.lossy(label) } else { label }).collect())
}

/// Refuses all steps once its tests are used up.
struct Rationed<'a> {
    on_topology: OnTopology<'a>,
    left: Option<usize>,
}

impl Filter for Rationed<'_> {
    fn admits(&mut self, labels: &mut Labels, label: Label) -> Result<bool> {
        self.left = self.left.and_then(|left| left.checked_sub(1));
        Ok(self.left.is_some() && self.on_topology.admits(labels, label)?)
    }
}

/// Keeps only the steps that lead to a part of one state. Otherwise each listener may double the ways of a broadcast.
struct Towards<'a> {
    semantics: &'a mut Semantics,
    wanted: &'a [Term],
    kept: Vec<Step>,
}

impl Parts for Towards<'_> {
    type Local = Term;

    fn steps(&mut self, terms: &mut Terms, part: Term, query: Query) -> Result<Answer<'_, Term>> {
        let (steps, faults) = self.semantics.steps(terms, part, query)?;
        self.kept = steps.iter().copied().filter(|(_, target)| self.wanted.contains(target)).collect();
        Ok((&self.kept, faults))
    }

    fn audible(&mut self, terms: &mut Terms, part: Term) -> Result<Rc<Selection<Message>>> {
        self.semantics.audible(terms, part)
    }
}
