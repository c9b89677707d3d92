//! What a condition reads at a point: the nodes of its state, and the links of its one topology.

use crate::support::stop::Result;
use crate::trusted::property::StateReader;
use crate::trusted::term::{Address, Literal, Term, Value};
use crate::trusted::theory::data_code::{DataCode, Field};
use crate::trusted::theory::machine::Nodes;
use crate::trusted::topology::Topology;

pub struct PointReader<'a> {
    pub state: StateReader<'a>,
    pub topology: &'a Topology,
}

impl Nodes for PointReader<'_> {
    fn is_at(&mut self, address: Address, process: usize, read: DataCode) -> Result<bool> {
        self.state.is_at(address, process, read)
    }

    fn argument(&mut self, address: Address, field: &Field, read: DataCode) -> Result<Option<Value>> {
        self.state.argument(address, field, read)
    }

    fn process(&self, address: Address) -> Option<Term> {
        self.state.process(address)
    }

    fn describe(&self, address: Address) -> String {
        self.state.describe(address)
    }

    fn meets(&self, literals: &[Literal]) -> Result<bool> {
        Ok(literals.iter().all(|&literal| self.topology.satisfies(literal)))
    }
}
