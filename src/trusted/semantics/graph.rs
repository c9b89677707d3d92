//! The states of one network, each a vector with a term for each part, and their steps, made on demand.

use super::compose::{Composer, Filter, Parts};
use super::fault::Faults;
use super::joint::Joint;
use super::numbering::{Numbering, States, mix};
use super::skeleton::Skeleton;
use super::stepper::Semantics;
use crate::support::limits::IDS;
use crate::support::progress::Progress;
use crate::support::stop::{Rejection, Result, Stop, require_within};
use crate::trusted::term::{Label, Labels, Linear, Query, State, Step, Term, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

/// A step to a numbered state.
pub type Edge = (Label, State);

/// A longer row is sorted to find its repeats.
const LONGEST_ROW_SCANNED: usize = 256;
/// Up to this length, it is quicker to compare each pair of steps than to hash them.
const LONGEST_ROW_COMPARED: usize = 6;

pub struct Graph {
    numbering: Numbering,
    /// By state.
    rows: Vec<Row>,
    edges: Vec<Edge>,
    expanded: usize,
    semantics: Semantics,
    /// Steps that are taken as given, in the place of the operational rules.
    given: Option<FxHashMap<Term, Vec<Step>>>,
    joint: Joint<Term>,
    reading: Reading,
}

#[derive(Clone)]
enum Row {
    Unexpanded,
    /// Where in `edges` the steps start and end.
    Faultless(u32, u32),
    Faulty(Box<(u32, u32, Faults)>),
}

impl Row {
    #[inline]
    fn bounds(&self) -> (u32, u32) {
        match self {
            Row::Unexpanded => panic!("a state is expanded before its steps are read"),
            Row::Faultless(start, end) => (*start, *end),
            Row::Faulty(row) => (row.0, row.1),
        }
    }
}

/// How the steps of a graph are read and kept.
#[derive(Clone, Copy, Default)]
pub struct Reading {
    /// Any link may be down for a step, so a label keeps only the links that it needs up.
    pub is_lossy: bool,
    pub sorts_by_action: bool,
}

impl Graph {
    /// State 0 is `root`, with the names of its networks and nodes unfolded.
    pub fn new(terms: &mut Terms, root: Term, reading: Reading) -> Result<Graph> {
        if terms.openness(root) > 0 || terms.has_variable(root) {
            return Err(Rejection::IllSorted.into());
        }
        let opened = terms.opened(root, &mut FxHashMap::default())?;
        let mut graph = Graph::starting_at(Skeleton::of(terms, opened), reading);
        graph.semantics.growth.roots.push(root);
        Ok(graph)
    }

    /// State 0 is `root` as it stands, and only the terms in `given` can be expanded.
    pub fn given(terms: &Terms, root: Term, given: FxHashMap<Term, Vec<Step>>, reading: Reading) -> Graph {
        Graph { given: Some(given), ..Graph::starting_at(Skeleton::cut(terms, root, &mut |_| true), reading) }
    }

    fn starting_at((skeleton, parts): (Skeleton, Vec<Term>), reading: Reading) -> Graph {
        let mut graph = Graph {
            joint: Joint::new(&skeleton),
            numbering: Numbering::new(skeleton),
            rows: Vec::new(),
            edges: Vec::new(),
            expanded: 0,
            semantics: Semantics::default(),
            given: None,
            reading,
        };
        graph.number(&parts);
        graph
    }

    /// Forgets all steps, and all states but the first. What is known of the parts is kept.
    pub fn clear(&mut self) {
        let first = self.numbering.states.parts(0).to_vec();
        self.numbering.clear();
        self.rows.clear();
        self.edges.clear();
        self.expanded = 0;
        self.number(&first);
    }

    pub fn states(&self) -> &States {
        &self.numbering.states
    }

    /// The numbers of expanded states, and of their steps.
    pub fn size(&self) -> (usize, usize) {
        (self.expanded, self.edges.len())
    }

    /// The state that the term is, if it has this graph's skeleton.
    pub fn state_of(&mut self, terms: &Terms, term: Term) -> Option<State> {
        let is_closed = terms.openness(term) == 0 && !terms.has_variable(term);
        let parts = self.numbering.states.skeleton.parts_of(terms, term).filter(|_| is_closed);
        parts.map(|parts| self.number(&parts))
    }

    /// Where to look too, if the states keep growing.
    pub fn watch(&mut self, root: Term) {
        self.semantics.growth.roots.push(root);
    }

    /// The steps of a state that has been expanded.
    #[inline]
    pub fn row(&self, state: State) -> &[Edge] {
        let (start, end) = self.rows[state as usize].bounds();
        &self.edges[start as usize..end as usize]
    }

    /// Gives the error of a part of the state that is one whatever the links.
    pub fn require_evaluable(&mut self, terms: &mut Terms, state: State) -> Result<()> {
        for &part in self.numbering.states.parts(state) {
            let (_, faults) = self.semantics.steps(terms, part, Query::Own)?;
            faults.require_not_everywhere()?;
        }
        Ok(())
    }

    /// Works out the steps that the filter admits. Until `clear`, it must be the same filter each time.
    #[inline]
    pub fn expand(&mut self, terms: &mut Terms, filter: &mut impl Filter, state: State) -> Result<Faults> {
        match &self.rows[state as usize] {
            Row::Unexpanded => self.add_row(terms, filter, state),
            Row::Faultless(..) => Ok(Faults::default()),
            Row::Faulty(row) => Ok(row.2.clone()),
        }
    }

    /// Gives the limit that expanding these distinct states in turn would reach, unless one of them is an error first.
    /// Their targets would take gigabytes on the way, so where a limit is likely their steps are only counted.
    pub fn require_room_for(
        &mut self,
        terms: &mut Terms,
        filter: &mut impl Filter,
        states: &[State],
        progress: &dyn Progress,
    ) -> Result<()> {
        let (mut expanded, mut transitions) = self.size();
        let likely = transitions.saturating_add(states.len().saturating_mul(transitions / expanded.max(1)));
        if likely <= terms.budget.transitions() || self.given.is_some() {
            return Ok(());
        }
        // Steps that differ may have one hash, so the count is never too high.
        let mut hashes: FxHashSet<u64> = FxHashSet::default();
        for &state in states {
            let faults = match &self.rows[state as usize] {
                Row::Faultless(..) => continue,
                Row::Faulty(row) if !row.2.are_everywhere() => continue,
                Row::Faulty(_) => return Ok(()),
                Row::Unexpanded => self.compose(terms, filter, state)?,
            };
            if self.as_read(&mut terms.labels, faults).are_everywhere() {
                return Ok(());
            }
            hashes.clear();
            for (label, parts) in self.joint.iter() {
                let label = if self.reading.is_lossy { terms.labels.lossy(label) } else { label };
                hashes.insert(
                    parts.iter().fold(mix(0, label.index() as u64), |hash, part| mix(hash, part.index() as u64)),
                );
            }
            (expanded, transitions) = (expanded + 1, transitions + hashes.len());
            require_within(terms.budget, expanded, transitions)?;
            progress.report("exploring", expanded, transitions);
            progress.require_wanted()?;
            terms.check_budget()?;
        }
        Ok(())
    }

    /// A limit that is reached because of growing recursion is reported as that. Any other says what grew.
    pub fn explained(&self, terms: &mut Terms, stop: Stop) -> Stop {
        let Stop::Limit(mut limit, exhausted) = stop else { return stop };
        if let Some(growth) = self.semantics.growth.explanation(terms) {
            return growth;
        }
        if self.expanded > 1 {
            limit.notes.extend(self.numbering.states.what_grew(terms));
        }
        Stop::Limit(limit, exhausted)
    }

    fn add_row(&mut self, terms: &mut Terms, filter: &mut impl Filter, state: State) -> Result<Faults> {
        let start = self.edges.len();
        let mut faults = Faults::default();
        let parts = self.numbering.states.parts(state);
        if let Some(given) = &self.given {
            for (label, target) in given.get(&parts[0]).ok_or(Rejection::NotHeadNormal)?.clone() {
                let target = self.number(&[target]);
                self.edges.push((label, target));
            }
        } else {
            faults = self.compose(terms, filter, state)?;
            self.numbering.number_targets(&self.joint, &mut self.edges);
            self.rows.resize(self.numbering.states.len(), Row::Unexpanded);
        }
        self.tidy_row(&mut terms.labels, start);
        let faults = self.as_read(&mut terms.labels, faults);
        let (start, end) = (start as u32, self.edges.len() as u32);
        self.rows[state as usize] = if faults.is_empty() {
            Row::Faultless(start, end)
        } else {
            Row::Faulty(Box::new((start, end, faults.clone())))
        };
        self.expanded += 1;
        if self.rows.len() > IDS {
            return Err(Stop::over_budget("states", terms.budget.states));
        }
        require_within(terms.budget, self.expanded, self.edges.len())?;
        if self.expanded.is_power_of_two() {
            self.numbering.states.require_no_runaway(terms)?;
        }
        terms.check_budget()?;
        Ok(faults)
    }

    /// Leaves the steps in `joint`.
    #[inline]
    fn compose(&mut self, terms: &mut Terms, filter: &mut impl Filter, state: State) -> Result<Faults> {
        let (skeleton, state) = (&self.numbering.states.skeleton, self.numbering.states.parts(state));
        Composer { terms, skeleton, parts: &mut self.semantics, filter, state, joint: &mut self.joint }.all_steps()
    }

    #[inline]
    fn as_read(&self, labels: &mut Labels, faults: Faults) -> Faults {
        if !self.reading.is_lossy || faults.is_empty() {
            return faults;
        }
        let up_only = faults.list().iter().map(|fault| fault.on(labels.filtered(fault.links, |literal| literal.up)));
        Faults::new(up_only.collect())
    }

    /// Applies the reading to the last row, and removes its repeats.
    fn tidy_row(&mut self, labels: &mut Labels, start: usize) {
        let row = &mut self.edges[start..];
        if self.reading.is_lossy {
            row.iter_mut().for_each(|(label, _)| *label = labels.lossy(*label));
        }
        if row.len() > LONGEST_ROW_SCANNED || may_repeat(row) {
            let mut distinct = row.to_vec();
            distinct.sort_unstable();
            distinct.dedup();
            if distinct.len() < row.len() {
                self.edges.splice(start.., distinct);
            }
        }
        if self.reading.sorts_by_action {
            self.edges[start..].sort_by_key(|&(label, _)| labels.action(label));
        }
    }

    /// There is a closed term for each part.
    pub(in crate::trusted) fn number(&mut self, parts: &[Term]) -> State {
        let state = self.numbering.number(parts);
        self.rows.resize(self.numbering.states.len(), Row::Unexpanded);
        state
    }

    /// All states have been expanded, in the order of their numbers.
    pub(super) fn into_linear(self) -> (States, Linear) {
        (self.numbering.states, Linear::from_rows(self.rows.iter().map(|row| row.bounds().1).collect(), self.edges))
    }
}

/// Never false for a row with a repeat, and seldom true for a short one without.
fn may_repeat(row: &[Edge]) -> bool {
    if row.len() <= LONGEST_ROW_COMPARED {
        return (1..row.len()).any(|index| row[..index].contains(&row[index]));
    }
    let mut seen = [0u64; 32];
    row.iter().enumerate().any(|(index, edge)| {
        let bit = (mix(mix(0, edge.0.index() as u64), u64::from(edge.1)) >> 53) as usize;
        let was_set = seen[bit / 64] >> (bit % 64) & 1 == 1;
        seen[bit / 64] |= 1 << (bit % 64);
        was_set && row[..index].contains(edge)
    })
}
