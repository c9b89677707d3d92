//! Finding evidence. A fault here can lose a proof, but cannot make a false one.

pub mod describe;
pub mod equivalence;
pub mod hunt;
pub mod induction;
pub mod linear;
pub mod normalize;
pub mod recursion;
pub mod refinement;
pub mod rewrite;
pub mod story;
pub mod survey;
pub mod witness;
