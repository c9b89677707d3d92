//! What shows that a refinement holds, and what a written one still lacks.

pub mod leftovers;
pub mod obligations;
