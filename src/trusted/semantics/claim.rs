//! A refinement claim.

use super::compose::Filter;
use super::graph::{Graph, Reading};
use crate::support::stop::Result;
use crate::trusted::term::{Kind, Label, Labels, StoreId, Term, Terms};
use crate::trusted::topology::{Assumption, Part};

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub store: StoreId,
    pub left: Term,
    pub right: Term,
    pub assumption: Assumption,
}

impl Claim {
    /// `0` is read as a network. Both readings give it the same meaning.
    pub fn has_specification(&self, terms: &Terms) -> bool {
        !terms.is(Kind::Network, self.right)
    }

    pub fn reading(&self) -> Reading {
        Reading { is_lossy: self.assumption.lossy, sorts_by_action: true }
    }

    pub fn graphs(&self, terms: &mut Terms) -> Result<[Graph; 2]> {
        Ok([Graph::new(terms, self.left, self.reading())?, self.right_graph(terms)?])
    }

    /// The constraints of a spec speak of the topology, so loss does not touch them.
    pub fn right_graph(&self, terms: &mut Terms) -> Result<Graph> {
        let is_lossy = self.assumption.lossy && !self.has_specification(terms);
        Graph::new(terms, self.right, Reading { is_lossy, ..self.reading() })
    }
}

impl Filter for Part {
    #[inline]
    fn admits(&mut self, labels: &mut Labels, label: Label) -> Result<bool> {
        self.has_step(labels, label)
    }
}
