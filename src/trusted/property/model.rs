//! The points of one network, and the steps between them.

use super::steps::{Changes, StepSet};
use crate::support::limits::{Budget, Budgeted};
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, Stop};
use crate::trusted::coverage::Subject;
use crate::trusted::semantics::graph::{Edge, Graph, Reading};
use crate::trusted::symmetry;
use crate::trusted::term::{Address, Label, MessageSet, State, Term, Terms, Value};
use crate::trusted::theory::data_code::DataCode;
use crate::trusted::topology::{Manager, Part, Set, Space, Topology};
use rustc_hash::FxHashMap;

pub struct Model {
    pub terms: Terms,
    subject: Subject,
    formula: DataCode,
    graph: Graph,
    part: Part,
    /// Its space assumes more than the claim does.
    is_narrowed: bool,
    /// By label: where on the part such a step exists, for some choice of the links from `?`.
    existence: Vec<Option<Set>>,
    /// The labels of the steps that were taken, each once, and by label whether it is among them.
    taken: Vec<Label>,
    is_taken: Vec<bool>,
    /// Where changes lead from each set.
    images: FxHashMap<(Changes, Set), Set>,
}

impl Budgeted for Model {
    fn budget_mut(&mut self) -> &mut Budget {
        &mut self.terms.budget
    }
}

impl Model {
    /// The subject is a lemma with `|=` or `!|=`.
    pub fn new(subject: &Subject, budget: Budget) -> Result<Model> {
        Model::assuming(subject, budget, None)
    }

    /// For questions about one topology, where no set could hold all that meet `under`. It gives no findings.
    pub fn on_one_topology(subject: &Subject, budget: Budget, topology: &Topology) -> Result<Model> {
        Model::assuming(subject, budget, Some(topology))
    }

    fn assuming(subject: &Subject, budget: Budget, only: Option<&Topology>) -> Result<Model> {
        let formula = subject.lemma().formula.ok_or(Rejection::OtherClaim)?;
        let mut terms = subject.store(budget);
        let mut claim = subject.claim(&mut terms)?;
        if let Some(topology) = only {
            let literals = topology.literals(&terms.signature.known_addresses());
            claim.assumption.constraints = Vec::from_iter(terms.labels.constraint(literals));
        }
        let graph =
            Graph::new(&mut terms, claim.left, Reading { is_lossy: claim.assumption.lossy, sorts_by_action: false })?;
        let part = Part::new(&Manager::new(terms.signature.addresses.len(), budget), &terms.labels, &claim.assumption)?;
        let (existence, taken, is_taken, images) = Default::default();
        let (subject, is_narrowed) = (subject.clone(), only.is_some());
        Ok(Model { terms, subject, formula, graph, part, is_narrowed, existence, taken, is_taken, images })
    }

    pub(super) fn require_all_topologies(&self) -> Result<()> {
        if self.is_narrowed { Err(Rejection::OtherClaim.into()) } else { Ok(()) }
    }

    pub fn subject(&self) -> &Subject {
        &self.subject
    }

    pub fn formula(&self) -> DataCode {
        self.formula
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    pub fn space(&mut self) -> &mut Space {
        &mut self.part.space
    }

    pub fn term(&mut self, state: State) -> Term {
        self.graph.states().term(&mut self.terms, state)
    }

    /// The state that the term is, reachable or not, if it has the operators of the first at its top.
    pub fn state_of(&mut self, term: Term) -> Option<State> {
        self.graph.state_of(&self.terms, term)
    }

    pub(super) fn terms_and_parts(&mut self, state: State) -> (&mut Terms, &[Term]) {
        (&mut self.terms, self.graph.states().parts(state))
    }

    /// The state that has these closed terms for its parts.
    pub(super) fn state_with(&mut self, parts: &[Term]) -> State {
        self.graph.number(parts)
    }

    /// Groups of addresses that neither the claim nor these values tell apart.
    pub(super) fn interchangeable(&mut self, values: Vec<Value>) -> Result<Vec<Vec<Address>>> {
        let (subject, claim) = (&self.subject, self.subject.claim(&mut self.terms)?);
        let fixed = [subject.values(), values].concat();
        symmetry::interchangeable(&subject.theory, subject.lemma(), fixed, &mut self.terms, &claim, &self.part.space)
    }

    /// Keeps only the first. The numbers of the others mean nothing afterwards.
    pub(super) fn forget_states(&mut self) {
        self.graph.clear();
    }

    /// Forgets all states, and gets ready for runs that start on these topologies, which meet `under`.
    pub fn focus(&mut self, topologies: &Set) -> Result<()> {
        let assumed = self.part.space.assumed();
        let reachable = if self.subject.moves() { assumed.clone() } else { topologies.and(assumed)? };
        self.part.focus(reachable);
        self.graph.clear();
        self.existence.clear();
        self.taken.clear();
        self.is_taken.clear();
        Ok(())
    }

    /// Works out the steps of a state, which is an error if it has a fault whatever the links.
    #[inline]
    pub fn expand(&mut self, state: State) -> Result<()> {
        self.graph.expand(&mut self.terms, &mut self.part, state)?.require_not_everywhere()
    }

    /// Gives the limit that expanding all of these would reach, if it is plain to see.
    pub(super) fn require_room_for(&mut self, states: &[State], progress: &dyn Progress) -> Result<()> {
        self.graph.require_room_for(&mut self.terms, &mut self.part, states, progress)
    }

    /// The test of `expand`, for the parts of a state whose steps are not needed.
    pub fn require_evaluable(&mut self, state: State) -> Result<()> {
        self.graph.require_evaluable(&mut self.terms, state)
    }

    /// Says what grew, if this is a limit.
    pub fn explained(&mut self, stop: Stop) -> Stop {
        self.graph.explained(&mut self.terms, stop)
    }

    /// Visits each step of the network that is in `steps`, with those of the topologies on which it exists.
    #[inline]
    pub fn each_step(
        &mut self,
        steps: &StepSet,
        state: State,
        topologies: &Set,
        mut visit: impl FnMut(Edge, Set) -> Result<()>,
    ) -> Result<()> {
        if !steps.has_actions() || topologies.is_empty() {
            return Ok(());
        }
        // What a fault stands for is not known, so it may be in `steps`.
        let faults = self.graph.expand(&mut self.terms, &mut self.part, state)?;
        faults.require_unmet(|links| topologies.meets(self.part.meeting(&self.terms.labels, links)?))?;
        for index in 0..self.graph.row(state).len() {
            let (label, target) = self.graph.row(state)[index];
            let exists = topologies.and(self.existence(label)?)?;
            if exists.is_empty() {
                continue;
            }
            if !std::mem::replace(&mut self.is_taken[label.index()], true) {
                self.taken.push(label);
            }
            if steps.has(&self.terms, self.terms.labels.action(label)) {
                visit((label, target), exists)?;
            }
        }
        Ok(())
    }

    /// Visits the points that one step, or one change of topology, leads to. No set is empty.
    #[inline]
    pub fn each_successor(
        &mut self,
        steps: &StepSet,
        state: State,
        topologies: &Set,
        mut visit: impl FnMut(State, Set) -> Result<()>,
    ) -> Result<()> {
        self.each_step(steps, state, topologies, |(_, target), exists| visit(target, exists))?;
        if steps.changes.is_empty() {
            return Ok(());
        }
        let changed = self.changed(steps.changes, topologies)?;
        if changed.is_empty() { Ok(()) } else { visit(state, changed) }
    }

    /// Those of the topologies on which a step from `state` leads to a point that `goal` has.
    /// It gives for each state a set, which needs to be right only where a step leads.
    pub fn leading_to(
        &mut self,
        steps: &StepSet,
        state: State,
        topologies: &Set,
        goal: impl Fn(State) -> Result<Set>,
    ) -> Result<Set> {
        let mut leading = self.part.space.nothing();
        if !steps.changes.is_empty() {
            leading = topologies.and(&self.changed(steps.changes.reversed(), &goal(state)?)?)?;
        }
        self.each_step(steps, state, topologies, |(_, target), exists| {
            leading = leading.or(&exists.and(&goal(target)?)?)?;
            Ok(())
        })?;
        Ok(leading)
    }

    /// The topologies that one of the changes leads to. Both ends meet `under`.
    pub fn changed(&mut self, changes: Changes, topologies: &Set) -> Result<Set> {
        let space = &self.part.space;
        if changes.is_empty() || topologies.is_empty() {
            return Ok(space.nothing());
        } else if changes == Changes::ALL && topologies.within(space.assumed())? {
            return Ok(space.assumed().clone());
        }
        if let Some(known) = self.images.get(&(changes, topologies.clone())) {
            return Ok(known.clone());
        }
        let mut sources = topologies.and(space.assumed())?;
        let mut image = space.nothing();
        for (is_wanted, up) in [(changes.link_down, false), (changes.link_up, true)] {
            if is_wanted {
                image = image.or(&space.with_one_link_set(&sources, up)?)?;
            }
        }
        // Few topologies have a neighbour in common, so this soon ends.
        while changes.other && !sources.is_empty() && !space.assumed().within(&image)? {
            let source = space.some_member(&sources)?;
            let neighbours = space.with_one_link_set(&source, false)?.or(&space.with_one_link_set(&source, true)?)?;
            image = image.or(&space.everything().without(&neighbours)?)?;
            sources = sources.without(&source)?;
        }
        let image = image.and(space.assumed())?;
        self.images.insert((changes, topologies.clone()), image.clone());
        Ok(image)
    }

    /// Whether a step that was taken has one of these actions or messages.
    pub fn has_taken(&self, set: MessageSet) -> bool {
        self.taken.iter().any(|&label| self.terms.selects(set, self.terms.labels.action(label)))
    }

    #[inline]
    fn existence(&mut self, label: Label) -> Result<&Set> {
        if self.existence.len() <= label.index() {
            self.existence.resize(label.index() + 1, None);
            self.is_taken.resize(label.index() + 1, false);
        }
        Ok(match &mut self.existence[label.index()] {
            Some(known) => known,
            unknown => {
                let points = self.part.meeting(&self.terms.labels, self.terms.labels.parts(label).0)?.clone();
                unknown.insert(self.part.space.for_some_sender(&points)?)
            }
        })
    }
}
