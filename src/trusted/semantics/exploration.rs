//! All states that some terms reach, as a linear specification.

use super::compose::AllSteps;
use super::graph::{Graph, Reading};
use super::numbering::States;
use super::skeleton::Skeleton;
use crate::support::progress::Progress;
use crate::support::stop::{Result, Stop};
use crate::trusted::term::{Linear, State, StoreId, Term, Terms};
use rustc_hash::FxHashMap;
use std::rc::Rc;

/// Each state's row holds exactly its steps, so no state has a fault. Nothing else can make one.
pub struct Exploration {
    store: StoreId,
    /// The states of each skeleton, with the number of the first.
    groups: Vec<(State, States)>,
    linear: Rc<Linear>,
    roots: Vec<State>,
}

impl Exploration {
    /// Breadth first. Roots share states if they have one skeleton.
    pub fn new(terms: &mut Terms, roots: &[Term], progress: &dyn Progress) -> Result<Exploration> {
        let mut graphs: Vec<Graph> = Vec::new();
        let mut places: Vec<(usize, State)> = Vec::new();
        for &root in roots {
            let opened = terms.opened(root, &mut FxHashMap::default())?;
            let skeleton = Skeleton::of(terms, opened).0;
            let shared = graphs.iter().position(|graph| graph.states().skeleton == skeleton);
            match shared.and_then(|index| Some((index, graphs[index].state_of(terms, opened)?))) {
                Some(place) => {
                    graphs[place.0].watch(root);
                    places.push(place);
                }
                None => {
                    places.push((graphs.len(), 0));
                    graphs.push(Graph::new(terms, root, Reading::default())?);
                }
            }
        }
        let (mut groups, mut linear) = (Vec::new(), Linear::default());
        for mut graph in graphs {
            if let Err(stop) = expand_all(terms, &mut graph, &linear, progress) {
                return Err(graph.explained(terms, stop));
            }
            let (states, own) = graph.into_linear();
            groups.push((linear.len() as State, states));
            linear.append(own);
        }
        let roots = places.into_iter().map(|(group, state)| groups[group].0 + state).collect();
        Ok(Exploration { store: terms.id(), groups, linear: Rc::new(linear), roots })
    }

    /// Words a limit.
    pub fn what_grew(&self, terms: &Terms) -> Option<String> {
        self.groups.iter().map(|(_, states)| states).max_by_key(|states| states.len())?.what_grew(terms)
    }

    pub fn store(&self) -> StoreId {
        self.store
    }

    pub fn linear(&self) -> &Rc<Linear> {
        &self.linear
    }

    /// The state of each root: that of the root with the names of its networks and nodes unfolded.
    pub fn roots(&self) -> &[State] {
        &self.roots
    }

    pub fn term(&self, terms: &mut Terms, state: State) -> Term {
        let (first, states) = &self.groups[self.groups.partition_point(|(first, _)| *first <= state) - 1];
        states.term(terms, state - first)
    }
}

/// The states of `earlier` count towards the limit.
fn expand_all(terms: &mut Terms, graph: &mut Graph, earlier: &Linear, progress: &dyn Progress) -> Result<()> {
    while graph.size().0 < graph.states().len() {
        let (next, steps) = graph.size();
        graph.expand(terms, &mut AllSteps, next as State)?.require_none()?;
        if earlier.len() + graph.states().len() > terms.budget.states {
            return Err(Stop::over_budget("states", terms.budget.states));
        }
        progress.report("exploring", earlier.len() + next, earlier.steps().len() + steps);
    }
    Ok(())
}
