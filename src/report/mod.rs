//! Everything that the user reads: diagnostics, verdicts, derivations, witnesses and exports.

pub mod axioms;
pub mod certificate;
pub mod changes;
pub mod derivation;
pub mod derive;
pub mod diagnostics;
mod difference;
pub mod dot;
mod equations;
mod exact;
pub mod export;
mod failure;
mod fragment;
pub mod html;
mod hunt;
pub mod induction;
pub mod instances;
pub mod json;
pub mod latex;
pub mod latex_text;
pub mod layout;
mod leftovers;
pub mod linear;
mod lossy;
pub mod moves;
mod naming;
mod obligations;
mod page;
mod part;
mod presentation;
pub mod print;
mod property;
pub mod remainder;
mod runs;
mod shortcut;
pub mod state;
pub mod text;
mod tidy;
pub mod topologies;
pub mod trace;
mod unused;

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
