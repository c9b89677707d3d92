//! A lemma with its evidence, in each output format but the page.

pub mod dot;
mod equations;
pub mod instances;
pub mod json;
pub mod latex;
mod runs;
pub mod text;
