//! All that can make a verdict false: from the text of a script to the judge.

pub mod certificate;
pub mod coverage;
pub mod hunt;
pub mod induction;
pub mod judge;
pub mod kernel;
pub mod linear;
pub mod property;
pub mod rules;
pub mod semantics;
pub mod source;
mod symmetry;
pub mod syntax;
pub mod term;
pub mod theory;
pub mod topology;
