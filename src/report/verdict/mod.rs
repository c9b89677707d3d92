//! A lemma with its evidence, in each output format but the page.

pub mod dot;
pub mod instances;
pub mod json;
pub mod latex;
mod recursion;
mod runs;
pub mod text;
