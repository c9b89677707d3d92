//! What shows that a claim fails: states, runs and differences.

pub mod changes;
pub mod difference;
pub mod exact;
pub mod failure;
pub mod hunt;
pub mod moves;
mod part;
pub mod property;
pub mod state;
pub mod topologies;
pub mod trace;
