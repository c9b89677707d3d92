//! Everything that the user reads: diagnostics, verdicts, derivations, witnesses and exports.

pub mod axioms;
pub mod derivation;
pub mod derive;
pub mod diagnostics;
mod difference;
pub mod dot;
pub mod export;
mod failure;
pub mod json;
pub mod latex;
mod obligations;
mod page;
mod state;
pub mod text;

pub use page::Page;

#[derive(Clone, Copy)]
pub struct Look {
    pub width: usize,
    pub color: bool,
}

impl Default for Look {
    fn default() -> Self {
        Look { width: 100, color: false }
    }
}
